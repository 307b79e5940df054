//! The axioms that define functions.

use super::rewrite::instantiate;
use crate::source::import::kterms::{Substitution, Vocabulary, substitute};
use crate::term::Term;

pub struct Equation {
    pub name: String,
    /// The call that it applies to.
    pub left: Term,
    pub right: Term,
    pub requires: Vec<Term>,
}

impl Equation {
    /// K writes `(requires and X0 in p0 and ..) implies f(X0, ..) equals (right and ensures)`.
    pub fn of(vocabulary: &Vocabulary, name: String, axiom: &Term) -> Option<Equation> {
        let (premise, conclusion) = match axiom.args() {
            [premise, conclusion] if vocabulary.head(axiom) == "\\implies" => (Some(premise), conclusion),
            _ => (None, axiom),
        };
        let (mut arguments, mut requires) = (Substitution::default(), Vec::new());
        for part in premise.into_iter().flat_map(|premise| conjuncts(vocabulary, premise)) {
            match (vocabulary.head(part), part.args()) {
                ("\\in", [variable, pattern]) => _ = arguments.insert(variable.clone(), pattern.clone()),
                ("\\equals", [condition, _]) => requires.push(condition.clone()),
                _ => {}
            }
        }
        let equality = conjuncts(vocabulary, conclusion).into_iter().find(|it| vocabulary.head(it) == "\\equals")?;
        let [left, right] = equality.args() else { return None };
        let right = instantiate(vocabulary, right, &Substitution::default());
        Some(Equation { name, left: substitute(left, &arguments), right, requires })
    }
}

fn conjuncts<'t>(vocabulary: &Vocabulary, pattern: &'t Term) -> Vec<&'t Term> {
    let (mut conjuncts, mut pending) = (Vec::new(), vec![pattern]);
    while let Some(term) = pending.pop() {
        if vocabulary.head(term) == "\\and" { pending.extend(term.args().iter().rev()) } else { conjuncts.push(term) }
    }
    conjuncts
}
