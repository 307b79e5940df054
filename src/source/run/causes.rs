//! The steps of a counterexample that its violation depends on.

use std::sync::atomic::{AtomicBool, Ordering::Relaxed};

use super::answers::with_transition;
use super::service::Inquiry;
use crate::engine::{Fired, Machine, Query};
use crate::explain::{self, Causes, History, ThreadPool};
use crate::k::{Definition, Rule};
use crate::term::{Term, print};
use crate::text::Diagnostic;
use crate::trace::{Recorder, Subject};

/// The label of the note that keeps the forbidden pattern, on the state that matches it.
pub const PATTERN_NOTE: &str = "forbidden pattern";
/// That of a note on the last state of a run that breaks a claim.
const BLAME_NOTE: &str = "misses the goal";
const KEY_BYTES: usize = 200;

fn part_name(definition: &Definition, cell: &str, key: Option<&Term>) -> String {
    let key = key.map(|key| print::inline(&definition.syntax.signature, key, KEY_BYTES).0);
    key.map_or(format!("<{cell}>"), |key| format!("{key} in <{cell}>"))
}

/// Marks a cell of the latest state, or an entry of its map, as one whose causes are wanted.
pub fn note_blamed(recorder: &mut Recorder, definition: &Definition, cell: &str, key: Option<&Term>) {
    recorder.note(Subject::State(recorder.steps()), BLAME_NOTE, part_name(definition, cell, key));
}

/// In ascending order, the steps that the trace's violation depends on.
pub fn causes(inquiry: &mut Inquiry<'_, '_>, cancel: &AtomicBool) -> Result<Vec<u64>, Diagnostic> {
    let (trace, definition) = (inquiry.reader.trace().clone(), inquiry.machine.definition());
    let end = trace.violation().ok_or_else(|| Diagnostic::new("this trace is no counterexample"))?.state;
    let note = trace.notes(Subject::State(end)).into_iter().find(|note| note.label == PATTERN_NOTE);
    let pattern = note.map(|note| definition.parse_pattern(PATTERN_NOTE, &note.text)).transpose()?;
    let (history, last) = (history(inquiry, end)?, inquiry.state(end)?);
    let last =
        pattern.as_ref().map_or(Ok(last.clone()), |pattern| as_matched(inquiry.machine, pattern, &history, last))?;
    let gates = explain::gates(inquiry.machine, &history, || cancel.load(Relaxed));
    let (mut causes, mut steps) = (Causes::of(&mut inquiry.machine.runtime, &last, pattern.as_ref())?, Vec::new());
    let blamed = Vec::from_iter(trace.notes(Subject::State(end)).into_iter().filter(|note| note.label == BLAME_NOTE));
    if !blamed.is_empty() {
        causes.add_parts(definition, &last, |cell, key| {
            blamed.iter().any(|note| note.text == part_name(definition, cell, key))
        });
    }
    for number in (1..=end).rev() {
        if cancel.load(Relaxed) {
            return Err(Diagnostic::new("cancelled"));
        } else if with_transition(inquiry, number, |runtime, step| {
            causes.step_back(runtime, step, gates.contains(&(number as usize - 1)))
        })? {
            steps.push(number);
        }
    }
    steps.reverse();
    Ok(steps)
}

/// The steps up to a state. Without threads, nothing needs them all at once.
fn history(inquiry: &mut Inquiry<'_, '_>, end: u64) -> Result<History, Diagnostic> {
    let (threads, mut steps) = (&inquiry.machine.lowered().threads, Vec::new());
    for number in (1..=end).filter(|_| threads.cell().is_some()) {
        steps.push(with_transition(inquiry, number, |_, step| {
            let names = threads.sites(step.before).into_iter().filter_map(|site| site.thread);
            let thread = names.into_iter().find(|name| (step.is_by)(Some(name)));
            Ok((Fired { rule: step.rule, thread }, step.after.clone()))
        })?);
    }
    Ok(History { start: inquiry.state(0)?, steps })
}

/// The last state, with its departed threads if the pattern matches only so.
fn as_matched(machine: &mut Machine<'_>, pattern: &Rule, history: &History, last: Term) -> Result<Term, Diagnostic> {
    let lowered = machine.lowered();
    let is_matched = machine.is_matched(&Query::of_pattern(lowered, pattern)?, &last)?;
    let Some(pool) = ThreadPool::of(lowered).filter(|_| !is_matched) else { return Ok(last) };
    let steps = history.steps.iter().enumerate();
    let departed =
        steps.flat_map(|(index, (fired, after))| pool.departed(lowered, fired.rule, history.before(index), after));
    Ok(pool.with_departed(&last, &Vec::from_iter(departed)))
}
