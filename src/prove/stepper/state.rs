//! Symbolic states, and what assuming a condition does to them.

use std::collections::VecDeque;
use std::rc::Rc;

use crate::prove::simplifier::Simplifier;
use crate::prove::symbolic::unknowns::stem_and_number;
use crate::prove::symbolic::value::{Bindings, Head, Value};
use crate::term::{CollectionKind, Sort, Symbol, with_stack};
use crate::text::Diagnostic;

/// What makes a step: an index into the definition's rules, or into its claims.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Applied {
    Rule(usize),
    Claim(usize),
}

/// The latest thing that happened on a path, and through it all before.
pub struct Event {
    pub before: Option<Rc<Event>>,
    pub kind: EventKind,
    pub assumed: Value,
    pub term: Value,
}

#[derive(Clone, Copy, PartialEq)]
pub enum EventKind {
    Start,
    Step(Applied),
    /// The values for which the state is not the goal, or has no step, are singled out.
    Split,
}

impl Drop for Event {
    fn drop(&mut self) {
        with_stack(|| self.before = None);
    }
}

#[derive(Clone)]
pub struct State {
    pub term: Value,
    pub path: Vec<Value>,
    /// The claim's goals and the values of its variables, as far as the path has narrowed those.
    pub goals: Vec<[Value; 2]>,
    pub origin: Vec<Value>,
    pub latest: Option<Rc<Event>>,
    pub depth: u64,
    pub branches: u64,
    /// False once the path may have passed the goal unnoticed.
    pub is_exact: bool,
}

impl State {
    pub fn new(term: Value, goals: Vec<[Value; 2]>, origin: Vec<Value>) -> State {
        State { term, goals, origin, path: Vec::new(), latest: None, depth: 0, branches: 0, is_exact: true }
    }

    pub fn begun(self, requires: Value) -> State {
        self.after(EventKind::Start, requires)
    }

    pub fn after(mut self, kind: EventKind, assumed: Value) -> State {
        self.depth += u64::from(matches!(kind, EventKind::Step(_)));
        self.latest = Some(Rc::new(Event { before: self.latest.take(), kind, assumed, term: self.term.clone() }));
        self
    }

    /// From the latest to the first.
    pub fn events(&self) -> impl Iterator<Item = &Event> {
        std::iter::successors(self.latest.as_deref(), |event| event.before.as_deref())
    }

    /// What made each step, from the first on.
    pub fn steps(&self) -> Vec<Applied> {
        let applied = |event: &Event| if let EventKind::Step(applied) = event.kind { Some(applied) } else { None };
        Vec::from_iter(self.events().filter_map(applied)).into_iter().rev().collect()
    }

    /// The claims applied since the latest step by a rule; none if there has been no such step.
    pub fn recent_claims(&self) -> Option<Vec<usize>> {
        let mut claims = Vec::new();
        for event in self.events() {
            match event.kind {
                EventKind::Step(Applied::Rule(_)) => return Some(claims),
                EventKind::Step(Applied::Claim(claim)) => claims.push(claim),
                EventKind::Start | EventKind::Split => {}
            }
        }
        None
    }

    /// Equal for states that leave the same to prove.
    pub fn identity(&self) -> Vec<Value> {
        let mut path = self.path.clone();
        path.sort_by_key(Value::digest);
        [self.term.clone()].into_iter().chain(self.goals.iter().flatten().cloned()).chain(path).collect()
    }

    fn terms(&mut self) -> impl Iterator<Item = &mut Value> {
        [&mut self.term].into_iter().chain(self.goals.iter_mut().flatten()).chain(&mut self.origin)
    }
}

/// Evaluates again a term that is known to have a value.
fn refresh(simplifier: &mut Simplifier<'_>, term: &Value, bindings: &Bindings) -> Result<Value, Diagnostic> {
    simplifier.with_ceils(|simplifier| simplifier.evaluate(term, bindings)).map(|(value, _)| value)
}

/// The state's instances for which `condition` holds; none if it plainly never does.
/// Leaves the simplifier on the new path.
pub fn assume(
    simplifier: &mut Simplifier<'_>,
    mut state: State,
    condition: &Value,
) -> Result<Option<State>, Diagnostic> {
    simplifier.path.clone_from(&state.path);
    let mut pending: VecDeque<Value> = condition.conjuncts().iter().cloned().collect();
    if pending.is_empty() {
        return Ok(Some(state));
    }
    while let Some(next) = pending.pop_front() {
        let next = refresh(simplifier, &next, &Bindings::default())?;
        if next.is_false() || simplifier.path.contains(&next.negated()) {
            return Ok(None);
        } else if next.conjuncts().len() != 1 {
            next.conjuncts().iter().rev().for_each(|one| pending.push_front(one.clone()));
        } else if let Some([unknown, value, beside]) = narrowing(simplifier, &next) {
            let bindings = Bindings::from_iter([(unknown, value)]);
            // Nothing is assumed meanwhile, or each condition would prove itself and be lost.
            let conditions: Vec<Value> = simplifier.path.drain(..).chain([beside]).chain(pending).collect();
            pending =
                conditions.iter().map(|one| refresh(simplifier, one, &bindings)).collect::<Result<_, Diagnostic>>()?;
            for term in state.terms() {
                *term = refresh(simplifier, term, &bindings)?;
            }
        } else if let (&Head::MadeBy(symbol), [subject], true) = (next.head(), next.args(), simplifier.is_running) {
            // A run shows the arguments of a call's value as unknowns of their own.
            let shape = any_made_by(simplifier, symbol);
            simplifier.path.push(simplifier.equal(subject, &shape));
        } else if !simplifier.path.contains(&next) {
            simplifier.path.push(next);
        }
    }
    for term in state.terms() {
        *term = refresh(simplifier, term, &Bindings::default())?;
    }
    state.path.clone_from(&simplifier.path);
    Ok(Some(state))
}

/// A constructor over new unknowns.
fn any_made_by(simplifier: &mut Simplifier<'_>, symbol: Symbol) -> Value {
    let theory = simplifier.theory;
    let args = theory.argument_sorts(symbol).map(|sort| simplifier.unknowns.shaped(theory, "_", sort)).collect();
    Value::new(Head::Constructor(symbol), args, theory.sort_of(symbol))
}

/// Of two equal unknowns the one with the lower standing is replaced: a nameless one first, and a claim's own last.
/// Among the others, the one stays that K's Haskell backend keeps.
fn standing(unknown: &Value) -> (u8, (&str, Option<u64>)) {
    let name = unknown.name().unwrap_or_default();
    let rank = match name.chars().next() {
        Some('_') => 0,
        Some('?') => 1,
        _ => 2,
    };
    (rank, stem_and_number(name))
}

/// If a condition gives an unknown a shape: the unknown, that shape, and what else it says.
fn narrowing(simplifier: &mut Simplifier<'_>, condition: &Value) -> Option<[Value; 3]> {
    let (unknown, value) = match (condition.head(), condition.args()) {
        (Head::Unknown(_), _) => (condition, Value::bool(true)),
        (Head::Not, [unknown]) if unknown.is_unknown() => (unknown, Value::bool(false)),
        (Head::Equal, [left, right]) => {
            let can_replace = |[unknown, value]: &[&Value; 2]| {
                unknown.is_unknown()
                    && simplifier.theory.is_subsort(value.sort(), unknown.sort())
                    && !value.mentions(unknown)
            };
            let options = [[left, right], [right, left]].into_iter().filter(can_replace);
            let [unknown, value] = options.min_by_key(|&[unknown, _]| standing(unknown))?;
            (unknown, value.clone())
        }
        (&Head::HasSort(sort), [unknown])
            if unknown.is_unknown() && simplifier.theory.is_subsort(sort, unknown.sort()) =>
        {
            (unknown, simplifier.unknowns.named(unknown.name()?, sort))
        }
        (&Head::MadeBy(symbol), [unknown]) if unknown.is_unknown() => (unknown, any_made_by(simplifier, symbol)),
        (&Head::HasItem(end), [list]) if list.is_unknown() => {
            let (theory, sort) = (simplifier.theory, list.sort());
            let item = Value::entry(vec![simplifier.unknowns.shaped(theory, "_", theory.item_sort(sort))]);
            let others = simplifier.unknowns.named("_", sort);
            (list, simplifier.with_end(sort, item, end, &[others]))
        }
        (Head::Not, [inner]) if matches!(inner.head(), Head::HasItem(_)) && inner.args()[0].is_unknown() => {
            (&inner.args()[0], simplifier.collect(inner.args()[0].sort(), Vec::new()))
        }
        (Head::Contains, [key, table]) if table.is_unknown() && simplifier.is_table(table) && !key.mentions(table) => {
            let rest = simplifier.unknowns.named(table.name()?, table.sort());
            let value = (simplifier.kind(table) == Some(CollectionKind::Map))
                .then(|| simplifier.unknowns.named("_", Sort::ITEM));
            let entry = Value::entry([key.clone()].into_iter().chain(value).collect());
            let is_apart = simplifier.contains(key, &rest).negated();
            return Some([table.clone(), simplifier.collect(table.sort(), vec![entry, rest]), is_apart]);
        }
        _ => return None,
    };
    Some([unknown.clone(), value, Value::bool(true)])
}
