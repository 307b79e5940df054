//! Final states with their constraints, and the matches of a pattern, in the form that `krun` prints.

use super::branches::{Constrained, Runner};
use crate::engine::lowered::alternatives;
use crate::engine::{conjunction, disjunction, equation};
use crate::k::{Rule, written_name};
use crate::prove::reachability::claim::{Instance, instances};
use crate::prove::stepper::state::{State, assume};
use crate::prove::symbolic::terms::{Presenter, as_equation, concrete_term};
use crate::prove::symbolic::theory::{Clause, Theory};
use crate::prove::symbolic::value::{Head, Value};
use crate::term::Sort;
use crate::text::Diagnostic;

/// What is printed of a final state.
pub enum Wanted<'p> {
    State,
    /// The state, as the value of `Result`.
    Result,
    Matches(Pattern<'p>),
}

/// The cases of a pattern's `#Or`.
pub struct Pattern<'p>(Vec<Clause<'p>>);

impl<'p> Pattern<'p> {
    pub fn new(theory: &Theory<'p>, pattern: &'p Rule) -> Result<Pattern<'p>, Diagnostic> {
        let cases = alternatives(&pattern.left)?;
        cases.iter().map(|left| theory.with_sides(pattern, [left, left])).collect::<Result<_, _>>().map(Pattern)
    }

    /// The variables that have names, and that every case has.
    fn variables(&self) -> Vec<Value> {
        let is_named = |slot: &Value| slot.name().is_some_and(|name| !written_name(name).starts_with('_'));
        let is_common = |slot: &Value| self.0.iter().all(|case| case.left.mentions(slot));
        self.0
            .iter()
            .take(1)
            .flat_map(|case| case.left.slots())
            .filter(|slot| is_named(slot) && is_common(slot))
            .collect()
    }
}

pub struct Results<'p> {
    wanted: Wanted<'p>,
    presenter: Presenter<'p>,
    /// Each is its conjuncts, as text.
    found: Vec<Vec<String>>,
    /// Those of the final states, where they are known.
    exit_codes: Vec<Option<u8>>,
}

impl<'p> Runner<'p> {
    fn instances_of(&mut self, pattern: &Pattern<'_>, end: &Constrained) -> Result<Vec<Instance>, Diagnostic> {
        let (simplifier, mut all) = (&mut self.simplifier, Vec::new());
        simplifier.path.clone_from(&end.state.path);
        for case in &pattern.0 {
            let (found, is_complete) = instances(simplifier, &case.left, &case.requires, &end.state.term)?;
            if !is_complete {
                let message = format!("cannot tell whether this matches `{}`", simplifier.show(&end.state.term));
                return Err(Diagnostic::at(&case.rule.heading.span, message));
            }
            all.extend(found.into_iter().filter(|instance| simplifier.may_hold(&instance.condition)));
        }
        Ok(all)
    }

    /// Whether some instance of a state may match a pattern.
    pub fn may_match(&mut self, pattern: &Pattern<'_>, state: &Constrained) -> Result<bool, Diagnostic> {
        Ok(!self.instances_of(pattern, state)?.is_empty())
    }
}

impl<'p> Results<'p> {
    pub fn new(theory: &'p Theory<'p>, wanted: Wanted<'p>) -> Results<'p> {
        Results { wanted, presenter: Presenter::new(theory), found: Vec::new(), exit_codes: Vec::new() }
    }

    pub fn len(&self) -> usize {
        self.found.len()
    }

    pub fn add(&mut self, runner: &mut Runner<'p>, end: &Constrained) -> Result<(), Diagnostic> {
        let (term, presenter) = (&end.state.term, &mut self.presenter);
        let state = end.term(presenter);
        self.exit_codes.push(runner.simplifier.machine.exit_code(&state));
        let Wanted::Matches(pattern) = &self.wanted else {
            let mut parts = constraints(presenter, &end.state);
            let text = match term.is_concrete() {
                true => runner.simplifier.machine.print_state(&concrete_term(runner.simplifier.theory, term))?,
                false => presenter.krun(term, Sort::ITEM),
            };
            if matches!(self.wanted, Wanted::Result) {
                parts.push(equation(&format!("Result:{}", presenter.signature.sort_name(term.sort())), &text));
            } else {
                let is_named =
                    |unknown: &Value| unknown.name().is_some_and(|name| !name.trim_start_matches('?').starts_with('_'));
                let solved = end.substitution().filter(|(unknown, _)| is_named(unknown));
                parts.extend(solved.map(|(unknown, value)| equality(presenter, unknown, value)).chain([text]));
            }
            self.found.push(parts);
            return Ok(());
        };
        let variables = pattern.variables();
        for Instance { bindings, condition, .. } in runner.instances_of(pattern, end)? {
            let origin = variables.iter().map(|slot| bindings.get(slot).unwrap_or(slot).clone()).collect();
            if let Some(matched) = assume(&mut runner.simplifier, State { origin, ..end.state.clone() }, &condition)? {
                let mut parts = constraints(presenter, &matched);
                parts.extend(
                    variables.iter().zip(&matched.origin).map(|(slot, value)| equality(presenter, slot, value)),
                );
                self.found.push(parts);
            }
        }
        Ok(())
    }

    /// The exit code of the program, if all its branches agree on one.
    pub fn exit_code(&self) -> Option<u8> {
        self.exit_codes.first().copied()?.filter(|_| self.exit_codes.windows(2).all(|pair| pair[0] == pair[1]))
    }

    pub fn text(&self) -> String {
        disjunction(self.found.iter().map(|parts| {
            let mut parts = parts.clone();
            parts.sort();
            conjunction(parts)
        }))
    }
}

fn equality(presenter: &mut Presenter<'_>, left: &Value, right: &Value) -> String {
    let sort = if left.sort() == Sort::K || right.sort() == Sort::K { Sort::K } else { left.sort() };
    equation(&presenter.krun(left, Sort::ITEM), &presenter.krun(right, sort))
}

/// It goes without saying that a call which is shown has a value, and that one with a known constructor has no other.
fn constraints(presenter: &mut Presenter<'_>, state: &State) -> Vec<String> {
    let whole = Value::entry([std::slice::from_ref(&state.term), &state.path].concat());
    let is_implied = |condition: &Value| match (condition.head(), condition.args()) {
        (&Head::Defined(function), args) => {
            whole.open_subterms().any(|inner| *inner.head() == Head::Call(function) && inner.args() == args)
        }
        (Head::Not, [inner]) if matches!(inner.head(), Head::MadeBy(_)) => {
            let equations = state.path.iter().filter(|other| *other.head() == Head::Equal).map(Value::args);
            equations.filter(|sides| sides.contains(&inner.args()[0])).flatten().any(|side| !side.is_opaque())
        }
        _ => false,
    };
    let text = |condition: &Value| match as_equation(condition) {
        _ if matches!(condition.head(), Head::Defined(_)) => presenter.krun(condition, Sort::ITEM),
        // K writes a constructor first, unless the other side is a variable.
        ([left, right], is_equal) => {
            let is_turned = !right.is_opaque() && left.is_opaque() && !left.is_unknown();
            let text = if is_turned { equality(presenter, &right, &left) } else { equality(presenter, &left, &right) };
            if is_equal { text } else { format!("#Not ( {text} )") }
        }
    };
    state.path.iter().filter(|condition| !is_implied(condition)).map(text).collect()
}
