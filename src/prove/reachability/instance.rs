//! The run of the values that break a claim, in the engine's own terms.

use super::claim::surely_matches;
use crate::engine::{Fired, without_history};
use crate::prove::simplifier::Simplifier;
use crate::prove::stepper::cells::{cell_name, holds_cells, paired_cells};
use crate::prove::stepper::engine::plain_state;
use crate::prove::stepper::state::{Applied, Event, EventKind, State};
use crate::prove::symbolic::terms::concrete_term;
use crate::prove::symbolic::value::Value;
use crate::term::{CollectionKind, Term};

pub struct FailedRun {
    pub start: Term,
    pub steps: Vec<(Fired, Term)>,
    /// The parts of the last state that keep it from the goal.
    pub blamed: Vec<Blamed>,
}

/// A cell's contents, or one entry of the map in it.
pub struct Blamed {
    pub cell: String,
    pub key: Option<Term>,
}

/// The run that ends in `end`, if the engine can make each of its steps.
pub fn failed_run(simplifier: &mut Simplifier<'_>, end: &State) -> Option<FailedRun> {
    let configuration = &simplifier.theory.definition.configuration;
    let events: Vec<&Event> = end.events().collect();
    let (start, mut steps) = (plain_state(simplifier, &events.last()?.term)?, Vec::<(Fired, Term)>::new());
    for event in events.iter().rev() {
        let EventKind::Step(applied) = event.kind else { continue };
        let wanted = plain_state(simplifier, &event.term)?;
        let successors = simplifier.machine.successors(steps.last().map_or(&start, |(_, state)| state)).ok()?;
        let by_rule = successors.into_iter().filter(|it| applied == Applied::Rule(it.fired.rule.index()));
        let taken = { by_rule }.find(|it| without_history(configuration, it.state.clone()) == wanted)?;
        steps.push((taken.fired, taken.state));
    }
    simplifier.path.clear();
    let mut blamed = Vec::new();
    for [goal, ensures] in &end.goals {
        for [wanted, found] in paired_cells(simplifier, goal, &end.term) {
            blame(simplifier, [wanted, found], ensures, &mut blamed);
        }
    }
    Some(FailedRun { start, steps, blamed })
}

/// A part is to blame if it does not match, or if `ensures` tests what it has matched.
fn is_at_fault(simplifier: &mut Simplifier<'_>, [wanted, found]: [&Value; 2], ensures: &Value) -> bool {
    wanted.slots().iter().any(|slot| ensures.mentions(slot)) || !surely_matches(simplifier, wanted, found)
}

fn blame(simplifier: &mut Simplifier<'_>, [wanted, found]: [&Value; 2], ensures: &Value, blamed: &mut Vec<Blamed>) {
    if !is_at_fault(simplifier, [wanted, found], ensures) {
        return;
    }
    let keys = match (wanted.args(), found.args()) {
        ([wanted], [found]) if simplifier.kind(found) == Some(CollectionKind::Map) => {
            let mut is_right = |entry: &Value| {
                let twin = wanted.parts().iter().find(|own| own.is_entry() && own.args()[0] == entry.args()[0]);
                twin.is_some_and(|twin| !is_at_fault(simplifier, [&twin.args()[1], &entry.args()[1]], ensures))
            };
            Vec::from_iter(found.parts().iter().filter(|entry| !is_right(entry)).map(|entry| &entry.args()[0]))
        }
        _ => Vec::new(),
    };
    let mut pending = vec![found];
    while let Some(part) = pending.pop() {
        match cell_name(simplifier, part) {
            _ if holds_cells(simplifier, part) => pending.extend(part.args()),
            Some(cell) if keys.is_empty() => blamed.push(Blamed { cell: cell.into(), key: None }),
            Some(cell) => {
                let key = |key: &&Value| Some(concrete_term(simplifier.theory, key));
                blamed.extend(keys.iter().map(|it| Blamed { cell: cell.into(), key: key(it) }));
            }
            None => {}
        }
    }
}
