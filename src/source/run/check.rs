//! Searches a program's schedules, and makes a trace of the one that goes wrong.

use std::io;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};

use super::answers::with_transition;
use super::record::thread_name;
use super::service::Desk;
use super::{Recording, Setup};
use crate::engine::check::{Checker, Flaw};
use crate::engine::explain::{Explainer, Verdict, Wait};
use crate::k::{Definition, Rule};
use crate::term::Term;
use crate::text::{Diagnostic, Diagnostics, one_line};
use crate::trace::{Stop, Subject, Trace, Violation};

/// The label of the note that keeps the forbidden pattern, on the state that matches it.
const PATTERN_NOTE: &str = "forbidden pattern";

/// What a search found, and where.
pub struct Counterexample<'a> {
    pub title: String,
    pub flaw: &'a Flaw,
    pub state: usize,
    pub never: Option<&'a Rule>,
}

impl Counterexample<'_> {
    pub fn trace(self, setup: &Arc<Setup>, checker: &mut Checker<'_>) -> Result<Trace, Diagnostics> {
        let program = checker.machine().program;
        Trace::build(&self.title, |recorder| {
            let (mut recording, _) = Recording::new(recorder, setup, program, Box::new(io::empty()));
            recording.describe(setup, program);
            recording.start(checker.start())?;
            let last =
                checker.replay::<Stop>(self.state, |machine, fired, state| recording.push(machine, fired, state))?;
            let (explainer, state) = (&mut checker.explainer, recorder.steps());
            let (headline, details) = match (self.flaw, self.never) {
                (Flaw::Fault(fault), _) => (format!("the next step fails: {}", fault.message), Vec::new()),
                (Flaw::Forbidden, Some(never)) => {
                    recorder.note(Subject::State(state), PATTERN_NOTE, never.heading.span.text());
                    forbidden(explainer, never, &last)
                }
                _ => stuck(explainer, &last),
            };
            recorder.set_violation(Violation { headline, details, state });
            Ok(())
        })
    }
}

fn forbidden(explainer: &mut Explainer<'_>, never: &Rule, state: &Term) -> (String, Vec<String>) {
    let values = explainer.values_in(never, state).into_iter().map(|(name, value)| format!("{name} = {value}"));
    (format!("a forbidden state is reached: {}", one_line(never.heading.span.text())), values.collect())
}

fn stuck(explainer: &mut Explainer<'_>, state: &Term) -> (String, Vec<String>) {
    let (mut waits, definition) = (explainer.waits(state), explainer.machine.program.definition);
    // A thread that has gone wrong by itself is the likelier reason why the others wait.
    waits.sort_by_key(|wait| wait.is_on_others);
    let position = |wait: &Wait| {
        let who = wait.site.thread.as_ref().map(|name| format!("thread {}", thread_name(definition, name)));
        let verb = if wait.is_on_others { "waits" } else { "stops" };
        format!("{} {verb} at `{}`", who.as_deref().unwrap_or("the run"), explainer.machine.show(wait.site.front()))
    };
    let positions: Vec<String> = waits.iter().map(position).collect();
    let headline = match waits.first() {
        Some(first) if first.is_on_others => format!("deadlock: {}", positions.join(", ")),
        Some(_) => format!("stuck: {}", positions.join(", ")),
        None => "stuck: no rule applies, and work is left".into(),
    };
    let detail = |(wait, position): (&Wait, &String)| format!("{position}: {}", obstacle(definition, wait));
    (headline, waits.iter().zip(&positions).map(detail).collect())
}

fn obstacle(definition: &Definition, wait: &Wait) -> String {
    let Some(nearest) = &wait.nearest else { return "no rule comes near".into() };
    let rule = &definition.rules[nearest.rule as usize].heading.name;
    match &nearest.verdict {
        Verdict::Mismatch { cell, pattern, found } => {
            format!("{rule} wants {} in <{cell}>, and finds {}", pattern.text, found.text)
        }
        Verdict::Condition { text, values } => {
            let variables = values.iter().filter(|(left, _)| !left.contains(' '));
            let variables: Vec<String> = variables.map(|(name, value)| format!(", {name} = {value}")).collect();
            format!("{rule} requires {}{}", one_line(text), variables.concat().replacen(", ", ", where ", 1))
        }
        Verdict::Error(cause) => format!("{rule} fails: {cause}"),
        Verdict::Fires | Verdict::Outranked(_) => format!("{rule} matches"),
    }
}

/// In ascending order, the steps that the trace's violation depends on.
pub fn causes(desk: &mut Desk<'_, '_>, cancel: &AtomicBool) -> Result<Vec<u64>, Diagnostic> {
    let (trace, definition) = (desk.reader.trace().clone(), desk.explainer.machine.program.definition);
    let end = trace.violation().ok_or_else(|| Diagnostic::new("this trace is no counterexample"))?.state;
    let note = trace.notes(Subject::State(end)).into_iter().find(|note| note.label == PATTERN_NOTE);
    let pattern = note.map(|note| definition.parse_pattern(PATTERN_NOTE, &note.text)).transpose()?;
    let last = desk.state(end)?;
    let (mut causes, mut steps) = (desk.explainer.causes_in(&last, pattern.as_ref()), Vec::new());
    for number in (1..=end).rev() {
        if cancel.load(Relaxed) {
            return Err(Diagnostic::new("cancelled"));
        } else if with_transition(desk, number, |explainer, step| explainer.step_back(&mut causes, step))? {
            steps.push(number);
        }
    }
    steps.reverse();
    Ok(steps)
}
