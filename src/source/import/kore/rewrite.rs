//! A definition's rewrite rules: their two sides, and a text for people.

use rustc_hash::FxHashSet;

use super::equation::Equation;
use super::symbols::Symbols;
use crate::kore::Sides;
use crate::source::import::kterms::{Configurations, Substitution, Vocabulary, substitute};
use crate::term::{Term, with_stack};
use crate::text::fault::Parsed;

const SIDE_BYTES: usize = 2000;

pub struct Rewrite {
    left: Term,
    right: Term,
    requires: Vec<Term>,
    variables: FxHashSet<Term>,
}

impl Rewrite {
    pub fn of(symbols: &mut Symbols, sides: &Sides<'_>) -> Parsed<Rewrite> {
        let Equation { mut left, right, requires, .. } = Equation::of(symbols, String::new(), sides)?;
        let vocabulary = &symbols.configurations.vocabulary;
        let written =
            [&sides.left, &sides.right].into_iter().chain(&sides.requires).flat_map(|side| side.subpatterns());
        let variables = written.filter_map(|part| Some(vocabulary.variable(part.variable()?))).collect();
        // The name that a rule gives the whole configuration is only for its functions.
        while let ("\\and", [configuration, _]) = (vocabulary.head(&left), left.args()) {
            left = configuration.clone();
        }
        Ok(Rewrite { left, right, requires, variables })
    }

    pub fn as_equation(&self, name: String) -> Equation {
        Equation { name, left: self.left.clone(), right: self.right.clone(), requires: self.requires.clone() }
    }

    /// A variable that has a value and is not the rule's.
    pub fn stranger<'v>(&self, values: &'v Substitution) -> Option<&'v Term> {
        values.keys().find(|variable| !self.variables.contains(variable))
    }

    /// The configuration that the rule was applied to.
    pub fn before(&self, vocabulary: &Vocabulary, values: &Substitution) -> Term {
        instantiate(vocabulary, &self.left, values)
    }

    /// The configuration that it gave, with its functions not yet evaluated.
    pub fn after(&self, vocabulary: &Vocabulary, values: &Substitution) -> Term {
        instantiate(vocabulary, &self.right, values)
    }

    /// The instance of a repeated cell whose `<k>` the rule acted on.
    pub fn thread(&self, vocabulary: &Vocabulary, values: &Substitution) -> Option<Term> {
        let mut pending = vec![(&self.left, None)];
        while let Some((term, instance)) = pending.pop() {
            if vocabulary.cell_name(term) == Some("k") {
                return instance.map(|instance| instantiate(vocabulary, instance, values));
            }
            let instance = if vocabulary.wraps_instance(term) { term.args().last() } else { instance };
            pending.extend(term.args().iter().rev().map(|arg| (arg, instance)));
        }
        None
    }

    /// The rule much as it was written: a line for each cell that it reads or changes; and the cells that it changes.
    pub fn describe(&self, configurations: &mut Configurations) -> (String, Vec<String>) {
        let nothing = Substitution::default();
        let vocabulary = &configurations.vocabulary;
        let (left, right) = (self.before(vocabulary, &nothing), self.after(vocabulary, &nothing));
        let mut lines = Description::default();
        // `#as` names appear on the right, so the two sides are compared with them resolved.
        describe(
            configurations,
            &left,
            &substitute(&right, &names(&configurations.vocabulary, &self.left)),
            &mut lines,
        );
        let mut text = format!("rule {}", lines.cells.join("\n     "));
        for condition in &self.requires {
            text.push_str(&format!("\n  requires {}", configurations.text(condition, SIDE_BYTES)));
        }
        (text, lines.writes)
    }
}

#[derive(Default)]
struct Description {
    cells: Vec<String>,
    writes: Vec<String>,
}

fn describe(configurations: &mut Configurations, left: &Term, right: &Term, lines: &mut Description) {
    let vocabulary = &configurations.vocabulary;
    let is_unused = |term: &Term| vocabulary.is_variable(term) && term.text().is_some_and(|name| name.starts_with('_'));
    let same_head = left.symbol() == right.symbol() && left.is_node();
    let cell = vocabulary.cell_name(left).filter(|_| same_head).map(str::to_owned);
    let (name, left, right) = match (&cell, left.args(), right.args()) {
        (Some(name), [inner], [other]) if !vocabulary.is_structure(inner) => (Some(name), inner, other),
        (_, inner, others) if same_head && vocabulary.is_structure(left) => {
            let pairs = inner.iter().zip(others).skip(usize::from(vocabulary.wraps_instance(left) && inner.len() == 2));
            return pairs.for_each(|(left, right)| with_stack(|| describe(configurations, left, right, lines)));
        }
        _ => (None, left, right),
    };
    if left == right && (is_unused(left) || name.is_none()) {
        return;
    }
    lines.writes.extend(name.filter(|_| left != right).cloned());
    let [left, right] = [left, right].map(|side| configurations.text(side, SIDE_BYTES));
    let body = rewrite_text(&left, &right);
    lines.cells.push(name.map_or(body.clone(), |name| format!("<{name}> {body} </{name}>")));
}

/// `left => right`, with `...` again for the variable that K made of it.
fn rewrite_text(left: &str, right: &str) -> String {
    let join = |left: &str, right: &str| if left == right { left.into() } else { format!("{left} => {right}") };
    let framed = left.rsplit_once(" ~> ").filter(|(_, rest)| rest.starts_with("_DotVar")).and_then(|(left, rest)| {
        let right = if right == rest { ".K" } else { right.strip_suffix(rest)?.strip_suffix(" ~> ")? };
        Some(join(left, right) + " ...")
    });
    framed.unwrap_or_else(|| join(left, right))
}

/// The patterns that `#as` gives a name to.
fn names(vocabulary: &Vocabulary, pattern: &Term) -> Substitution {
    let (mut names, mut pending) = (Substitution::default(), vec![pattern]);
    while let Some(term) = pending.pop() {
        if let ("\\and", [named, name]) = (vocabulary.head(term), term.args()) {
            names.insert(name.clone(), instantiate(vocabulary, named, &Substitution::default()));
        }
        pending.extend(term.args());
    }
    names
}

/// Like [`substitute`], and resolves `pattern #as Name` to the value of the name.
pub fn instantiate(vocabulary: &Vocabulary, pattern: &Term, values: &Substitution) -> Term {
    with_stack(|| match pattern.args() {
        [] => values.get(pattern).unwrap_or(pattern).clone(),
        parts if vocabulary.head(pattern) == "\\and" => {
            let bound = parts.iter().find(|part| values.contains_key(part));
            instantiate(vocabulary, bound.unwrap_or(&parts[0]), values)
        }
        args => Term::apply(pattern.symbol(), args.iter().map(|arg| instantiate(vocabulary, arg, values))),
    })
}
