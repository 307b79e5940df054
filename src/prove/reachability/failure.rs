//! A path that misses the goal, put in terms and words.

use super::claim::{Claim, surely_matches};
use super::instance::FailedRun;
use crate::k::written_name;
use crate::prove::simplifier::Simplifier;
use crate::prove::stepper::cells::{cell_name, paired_cells, thread_of};
use crate::prove::stepper::state::{Applied, Event, EventKind, State};
use crate::prove::symbolic::terms::{Presenter, as_equation};
use crate::prove::symbolic::value::Value;
use crate::term::{Signature, Sort, Term, print};

pub struct PathStep {
    pub applied: Applied,
    pub thread: Option<String>,
    pub state: Term,
}

pub struct FailedPath {
    /// The definition's symbols, and those for unknowns.
    pub signature: Signature,
    pub start: Term,
    pub steps: Vec<PathStep>,
    /// Each condition that was assumed, with the number of the state from which it holds.
    pub assumptions: Vec<(u64, String)>,
    /// The last state on many lines, and the parts of the path condition, as K's prover writes them.
    pub end: String,
    pub predicates: Vec<String>,
    /// How the last state differs from the goal.
    pub differences: Vec<String>,
    /// The names of the cells among those.
    pub cells: Vec<String>,
    /// `X = 1` for each variable of the claim, if values that break it are known.
    pub values: Vec<String>,
    pub has_unknowns: bool,
    /// The run from those values, unless it needs unknowns or trusted claims.
    pub run: Option<FailedRun>,
}

/// `values` are for the claim's variables, whose unknowns were `unknowns`.
pub fn describe<'p>(
    simplifier: &mut Simplifier<'p>,
    claim: &Claim<'p>,
    state: &State,
    unknowns: &[Value],
    values: &[Value],
) -> FailedPath {
    let mut presenter = Presenter::new(simplifier.theory);
    let mut events: Vec<&Event> = state.events().collect();
    events.reverse();
    let (mut steps, mut assumptions, mut conditions) = (Vec::new(), Vec::new(), Vec::new());
    for (place, event) in events.iter().enumerate() {
        if let EventKind::Step(applied) = event.kind {
            let thread = thread_of(simplifier, &events[place - 1].term, &event.term).map(|name| presenter.inline(name));
            steps.push(PathStep { applied, thread, state: presenter.term(&event.term) });
        }
        for condition in event.assumed.conjuncts() {
            assumptions.push((steps.len() as u64, presenter.inline(condition)));
            conditions.push(condition.clone());
        }
    }
    // A last split may have told more about the state than the step to it did.
    let (start, last) = (presenter.term(&events[0].term), presenter.term(&state.term));
    steps.last_mut().into_iter().for_each(|step| step.state = last.clone());
    let end = print::krun(&presenter.signature, &last, Sort::ITEM);
    let predicates = conditions.iter().map(|condition| predicate(&mut presenter, condition)).collect();

    let (cells, differences) =
        differences(simplifier, &mut presenter, state).into_iter().unzip::<_, _, Vec<_>, Vec<_>>();
    let mut shown = Vec::new();
    for ((variable, unknown), value) in claim.variables.iter().zip(unknowns).zip(values) {
        let is_named = written_name(variable.name().unwrap_or("_")) != "_";
        let is_empty = value.items().is_empty() || value.parts().is_empty();
        let matters = !is_empty && conditions.iter().any(|condition| condition.mentions(unknown));
        if let Some(name) = unknown.name().filter(|_| is_named || matters) {
            shown.push(format!("{name} = {}", presenter.inline(value)));
        }
    }
    let cells = cells.into_iter().flatten().collect();
    FailedPath {
        signature: presenter.signature,
        start,
        steps,
        assumptions,
        end,
        predicates,
        differences,
        cells,
        values: shown,
        has_unknowns: events.iter().any(|event| !event.term.is_concrete()),
        run: None,
    }
}

/// Each difference in words, after the name of its cell if it has one.
fn differences(
    simplifier: &mut Simplifier<'_>,
    presenter: &mut Presenter<'_>,
    state: &State,
) -> Vec<(Option<String>, String)> {
    simplifier.path.clone_from(&state.path);
    let Some([goal, ensures]) = state.goals.first() else { return Vec::new() };
    let mut differences = Vec::new();
    for [wanted, found] in paired_cells(simplifier, goal, &state.term) {
        if !surely_matches(simplifier, wanted, found) {
            let cell =
                cell_name(simplifier, found).filter(|_| wanted.head() == found.head()).map(|name| format!("<{name}>"));
            let (found, wanted) = if cell.is_some() { (&found.args()[0], &wanted.args()[0]) } else { (found, wanted) };
            let subject = cell.as_ref().map_or("the result is".into(), |cell| format!("{cell} holds"));
            let [found, wanted] = [found, wanted].map(|value| presenter.inline(value));
            differences.push((cell, format!("{subject} `{found}`, where the goal has `{wanted}`")));
        }
    }
    if differences.is_empty() {
        let words = match ensures.is_true() {
            true => "the cells need different values for one `?` variable".into(),
            false => format!("the cells fit the goal, but it also needs `{}`", presenter.inline(ensures)),
        };
        differences.push((None, words));
    }
    differences
}

/// A condition as K's prover writes it.
fn predicate(presenter: &mut Presenter<'_>, condition: &Value) -> String {
    let ([left, right], is_equal) = as_equation(condition);
    let equation = format!("{{ {} #Equals {} }}", presenter.inline(&left), presenter.inline(&right));
    if is_equal { equation } else { format!("#Not ( {equation} )") }
}
