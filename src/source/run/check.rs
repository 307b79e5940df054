//! Searches a program's schedules, and makes a trace of the one that goes wrong.

use std::io;
use std::sync::Arc;

use super::abilities::RunAbilities;
use super::causes::PATTERN_NOTE;
use super::record::thread_name;
use super::{Recording, Setup};
use crate::check::{Checker, Ending, Flaw, Idleness};
use crate::engine::lowered::Site;
use crate::engine::{Machine, Runtime};
use crate::explain::{self, Verdict, Wait};
use crate::k::{Definition, Rule};
use crate::source::lasso;
use crate::term::Term;
use crate::text::{Diagnostics, one_line};
use crate::trace::{Stop, Subject, Trace, Violation};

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
            recording.describe(setup, compiled, RunAbilities::of(setup));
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
