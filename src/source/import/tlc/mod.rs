//! The counterexamples in the output of TLC, the model checker of TLA+.

mod assignments;
mod line;
#[cfg(test)]
mod tests;
mod value;

use assignments::Assignments;
use line::{Line, action_and_place, is_introduction, plain, precedes_lone_state};
use value::ValueParser;

use super::behaviour::{Action, Behaviour};
use super::fault::Fault;
use super::lines::Lines;
use super::values::{Dialect, Values};
use crate::source::{Input, Options};
use crate::text::{Diagnostic, Diagnostics};
use crate::trace::{Stop, Subject, Trace, Violation};

const MOST_MESSAGE_LINES: usize = 8;

pub fn recognises(_: &Input, start: &str) -> bool {
    start.lines().map(plain).any(|line| match Line::of(&line, false) {
        Line::Start { .. } => true,
        Line::State { number, action } => number == 1 && !action.is_empty(),
        Line::Text(text) => is_banner(text) || (text.starts_with("Error: ") && precedes_lone_state(text)),
        _ => false,
    })
}

fn is_banner(text: &str) -> bool {
    text.starts_with("TLC2 Version") || text.starts_with("TLC Version")
}

pub fn open(input: Input, options: &Options) -> Result<Trace, Diagnostics> {
    let (wanted, thread_by) = (super::wanted_trace(options) + 1, options.thread_by.clone());
    Trace::produce(input.name.clone(), move |recorder| {
        let behaviour = Behaviour::new(recorder, Values::new(Dialect::Tla), thread_by);
        Output { lines: Lines::new(input), behaviour, wanted, seen: Seen::default() }.read()
    })
}

struct Output<'r> {
    lines: Lines,
    behaviour: Behaviour<'r>,
    /// Which trace to record, counted from 1.
    wanted: usize,
    seen: Seen,
}

/// What the lines so far have said.
#[derive(Default)]
struct Seen {
    /// Whether this is TLC's own output, which would not end with a state, and not an excerpt.
    banner: bool,
    /// Where the line before opened a message, whether that is an error.
    message_start: Option<bool>,
    /// The first error since the last trace, and whether more lines of it may follow.
    error: Vec<String>,
    in_error: bool,
    traces: usize,
    /// TLC's number for the latest state, while its trace may go on.
    number: Option<u64>,
    /// TLC's numbers for the recorded states.
    numbers: Vec<u64>,
    /// The action that led to the state being read.
    pending: Option<Action>,
    assignments: Assignments,
    violation: Vec<String>,
    /// Whether anything shows that the wanted trace has no more states.
    closed: bool,
}

impl Output<'_> {
    fn read(mut self) -> Result<(), Stop> {
        while self.lines.advance()? {
            let line = plain(&self.lines.text).into_owned();
            self.line(&line)?;
        }
        let ending = self.end();
        let Seen { traces, violation, .. } = self.seen;
        if let (Some((headline, details)), Some(state)) =
            (violation.split_first(), self.behaviour.states().checked_sub(1))
        {
            let headline = headline.trim_end_matches([':', '.']).into();
            self.behaviour.recorder.set_violation(Violation { headline, details: details.into(), state });
        }
        if traces > 1 {
            self.behaviour.recorder.notice(format!("trace {} of {traces}; `--trace N` opens another", self.wanted));
        }
        self.behaviour.finish();
        ending
    }

    fn line(&mut self, text: &str) -> Result<(), Stop> {
        let message_start = self.seen.message_start.take();
        let line = Line::of(text, message_start.is_some());
        if self.seen.pending.is_some() {
            let (assignments, values) = (&mut self.seen.assignments, &self.behaviour.values);
            let awaits_lone_state = assignments.is_empty() && self.seen.number.is_none();
            match line {
                // A state without a heading may come in a message of its own.
                Line::Start { .. } | Line::End | Line::Text("" | ":" | "State :") if awaits_lone_state => return Ok(()),
                Line::Text(trimmed)
                    if !self.lines.is_whole || (!trimmed.is_empty() && assignments.go_on_with(values, text)) =>
                {
                    return assignments.add(values, text, self.lines.number).map_err(|fault| self.malformed(&fault));
                }
                _ => self.commit()?,
            }
        }
        let in_error = std::mem::take(&mut self.seen.in_error);
        match line {
            Line::Start { is_error } => self.seen.message_start = Some(is_error),
            Line::End | Line::Text("") => {}
            // A heading that is cut off may read as another.
            _ if !self.lines.is_whole && self.seen.banner => {}
            Line::State { number, action } => self.heading(Some(number), action),
            Line::BackTo { number, action } => self.end_in_loop(Some(number), action)?,
            Line::Stuttering => self.end_in_loop(None, "")?,
            Line::Text(text) => self.message(text, message_start == Some(true), in_error),
        }
        Ok(())
    }

    fn is_wanted(&self) -> bool {
        self.seen.traces == self.wanted
    }

    fn message(&mut self, text: &str, starts_error: bool, in_error: bool) {
        let seen = &mut self.seen;
        seen.banner |= is_banner(text);
        seen.closed |= seen.traces >= self.wanted;
        let error = text.strip_prefix("Error: ").or(starts_error.then_some(text));
        match error {
            Some(error) if is_introduction(error) => {}
            Some(error) => (seen.error, seen.in_error) = (vec![error.into()], true),
            None if in_error => {
                seen.error.extend((seen.error.len() < MOST_MESSAGE_LINES).then(|| text.into()));
                seen.in_error = true;
            }
            None => {}
        }
        if !seen.error.is_empty() && precedes_lone_state(text) {
            self.heading(None, "");
        }
    }

    fn heading(&mut self, number: Option<u64>, action: &str) {
        let seen = &mut self.seen;
        let earlier = std::mem::replace(&mut seen.number, number);
        let goes_on = number.zip(earlier).is_some_and(|(number, earlier)| number > earlier);
        seen.in_error = false;
        if !goes_on {
            seen.traces += 1;
            let error = std::mem::take(&mut seen.error);
            if seen.traces == self.wanted {
                seen.violation = error;
            }
        }
        if self.is_wanted() {
            self.seen.closed = number.is_none();
            self.seen.numbers.push(number.unwrap_or(1));
            self.seen.pending = Some(self.action(action));
        } else {
            self.seen.closed |= self.seen.traces > self.wanted;
        }
    }

    fn action(&self, heading: &str) -> Action {
        let (name, place) = action_and_place(heading);
        let listed = |name: &str| ValueParser::new(&self.behaviour.values, name, name.find('(')?).arguments().ok();
        Action { arguments: name.and_then(listed).unwrap_or_default(), name: name.map(String::from), place }
    }

    fn commit(&mut self) -> Result<(), Stop> {
        self.seen.assignments.finish(&self.behaviour.values).map_err(|fault| self.malformed(&fault))?;
        for (name, value) in self.seen.assignments.finished.drain(..) {
            // With `-difftrace`, a state lists only the variables that changed.
            self.behaviour.declare(&name, true);
            self.behaviour.assign(&name, &value);
        }
        if let [.., earlier, number] = self.seen.numbers[..]
            && number != earlier + 1
        {
            let gap = format!("TLC's state {number} follows its state {earlier}");
            self.behaviour.recorder.note(Subject::Step(self.behaviour.states()), "gap", gap);
        }
        self.behaviour.commit(self.seen.pending.take().unwrap_or_default())
    }

    /// `target` is TLC's number for the state that follows the last; none if the last repeats.
    fn end_in_loop(&mut self, target: Option<u64>, action: &str) -> Result<(), Stop> {
        if self.seen.number.take().is_none() || !self.is_wanted() {
            return Ok(());
        }
        self.seen.closed = true;
        let Some(target) = target else {
            self.behaviour.close_loop(self.behaviour.states() - 1, " (stuttering)");
            return Ok(());
        };
        let missing = || self.lines.placed(&Fault::at(0, format!("the trace has no state {target} to go back to")));
        let state = self.seen.numbers.iter().position(|&number| number == target).ok_or_else(missing)?;
        let how = action_and_place(action).0.map(|name| format!(", by {name}")).unwrap_or_default();
        self.behaviour.close_loop(state as u64, &how);
        Ok(())
    }

    fn end(&mut self) -> Result<(), Stop> {
        if self.seen.pending.is_some() {
            let Seen { assignments, banner, .. } = &mut self.seen;
            match assignments.finish(&self.behaviour.values) {
                Err(fault) if !fault.ran_out() && self.lines.is_whole => return Err(self.malformed(&fault)),
                Ok(()) if !*banner && assignments.finished.len() >= assignments.variables().max(1) => self.commit()?,
                _ => return Err(self.lines.cut_short("inside a state")),
            }
        }
        let (name, seen) = (&self.lines.name, &self.seen);
        match seen.traces {
            0 => {
                let error = Diagnostic::new(format!("{name} is output of TLC, but holds no trace"));
                let cause = seen.error.first().map(|message| format!("TLC said: {message}"));
                Err(error.note(cause.unwrap_or("TLC prints one only when it finds an error".into())).into())
            }
            count if count < self.wanted => {
                Err(Diagnostic::new(format!("{name} has no trace {}; its last is trace {count}", self.wanted)).into())
            }
            _ if seen.banner && !seen.closed => Err(self.lines.cut_short("where more states may have followed")),
            _ => Ok(()),
        }
    }

    fn malformed(&self, fault: &Fault) -> Stop {
        self.seen.assignments.placed(&self.lines.name, fault).into()
    }
}
