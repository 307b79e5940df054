//! Searches a program's schedules, and makes a trace of the one that goes wrong.

use std::io;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};

use super::answers::with_transition;
use super::record::thread_name;
use super::service::Inquiry;
use super::{Recording, Setup};
use crate::check::{Checker, Ending, Flaw, Idleness};
use crate::engine::lowered::Site;
use crate::engine::{Fired, Machine, Query, Runtime};
use crate::explain::{self, Causes, History, ThreadPool, Verdict, Wait};
use crate::k::{Definition, Rule};
use crate::source::lasso;
use crate::term::{Term, print};
use crate::text::{Diagnostic, Diagnostics, one_line};
use crate::trace::{Recorder, Stop, Subject, Trace, Violation};

/// The label of the note that keeps the forbidden pattern, on the state that matches it.
const PATTERN_NOTE: &str = "forbidden pattern";
/// That of a note on the last state of a run that breaks a claim.
const BLAME_NOTE: &str = "misses the goal";
const KEY_BYTES: usize = 200;

/// What a search found, and where.
pub struct Counterexample<'a> {
    pub title: String,
    pub flaw: &'a Flaw,
    pub state: usize,
    pub never: &'a [Rule],
}

impl Counterexample<'_> {
    pub fn trace(self, setup: &Arc<Setup>, checker: &mut Checker<'_>) -> Result<Trace, Diagnostics> {
        let compiled = checker.machine.compiled();
        Trace::build(&self.title, |recorder| {
            let (mut recording, _) = Recording::new(recorder, setup, compiled, Box::new(io::empty()));
            recording.describe(setup, compiled);
            recording.follow(setup, None, compiled, checker.start());
            recording.start(checker.start())?;
            let each = |machine: &Machine<'_>, fired, state: &Term| recording.push(machine, fired, state);
            let ending = checker.replay::<Stop>(self.flaw, self.state, each)?;
            let (runtime, state) = (&mut checker.machine.runtime, recorder.steps());
            let (headline, details) = match ending {
                Ending::Fault(fault) => (format!("the next step fails: {}", fault.message), Vec::new()),
                Ending::Forbidden(pattern, view) => {
                    recorder.note(Subject::State(state), PATTERN_NOTE, self.never[pattern].heading.span.text());
                    forbidden(runtime, &self.never[pattern], &view)
                }
                Ending::Stuck(last) => stuck(runtime, &last),
                Ending::Cycle { start, state: last, idle } => {
                    lasso::close_loop(recorder, start, ", which it repeats");
                    never_gets_on(runtime, &last, &idle, start)
                }
            };
            recorder.set_violation(Violation { headline, details, state });
            Ok(())
        })
    }
}

fn forbidden(runtime: &mut Runtime<'_>, never: &Rule, state: &Term) -> (String, Vec<String>) {
    let values = explain::values_in(runtime, never, state).into_iter().map(|(name, value)| format!("{name} = {value}"));
    (format!("a forbidden state is reached: {}", one_line(never.heading.span.text())), values.collect())
}

fn stuck(runtime: &mut Runtime<'_>, state: &Term) -> (String, Vec<String>) {
    let (mut waits, definition) = (explain::waits(runtime, state), runtime.lowered.definition);
    // A thread that has gone wrong by itself is the likelier reason why the others wait.
    waits.sort_by_key(|wait| wait.is_on_others);
    let position = |wait: &Wait| position(runtime, &wait.site, if wait.is_on_others { "waits" } else { "stops" });
    let positions: Vec<String> = waits.iter().map(position).collect();
    let headline = match waits.first() {
        Some(first) if first.is_on_others => format!("deadlock: {}", positions.join(", ")),
        Some(_) => format!("stuck: {}", positions.join(", ")),
        None => "stuck: no rule applies, and work is left".into(),
    };
    let detail = |(wait, position): (&Wait, &String)| format!("{position}: {}", obstacle(definition, wait));
    (headline, waits.iter().zip(&positions).map(detail).collect())
}

fn position(runtime: &Runtime<'_>, site: &Site, verb: &str) -> String {
    let who = site.thread.as_ref().map(|name| format!("thread {}", thread_name(runtime.lowered.definition, name)));
    format!("{} {verb} at `{}`", who.as_deref().unwrap_or("the run"), runtime.show(site.front()))
}

fn never_gets_on(
    runtime: &mut Runtime<'_>,
    state: &Term,
    idle: &[(Site, Idleness)],
    start: u64,
) -> (String, Vec<String>) {
    let (waits, definition) = (explain::waits(runtime, state), runtime.lowered.definition);
    let (mut positions, mut details) = (Vec::new(), Vec::new());
    for (site, idleness) in idle {
        let wait = waits.iter().find(|wait| wait.site.index == site.index);
        let (verb, reason) = match idleness {
            Idleness::Blocked => ("waits", wait.map_or("it has no step".into(), |wait| obstacle(definition, wait))),
            Idleness::Starved => ("starves", "it can move now and then, and others always come first".into()),
            Idleness::Spinning => ("spins", "it goes round for ever, and does not get on".into()),
        };
        let position = position(runtime, site, verb);
        details.push(format!("{position}: {reason}"));
        positions.push(position);
    }
    (format!("in a fair loop back to state {start}, {}", positions.join(", ")), details)
}

fn obstacle(definition: &Definition, wait: &Wait) -> String {
    let Some(nearest) = &wait.nearest else { return "no rule comes near".into() };
    let rule = &definition.rules[nearest.rule.index()].heading.name;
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
