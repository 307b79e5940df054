//! The counterexamples in what TLC prints, and in Apalache's imitation of that.

use super::assignments::Assignments;
use super::complaint::Complaint;
use super::line::{self, Line, action_and_place, ends_report, is_banner, is_introduction, precedes_lone_state};
use crate::source::import::apalache;
use crate::source::import::behaviour::Behaviour;
use crate::source::import::lines::Lines;
use crate::source::import::pasted::plain;
use crate::source::import::selection::Selection;
use crate::source::import::specs::Specs;
use crate::source::import::values::Dialect;
use crate::source::{Input, Options};
use crate::text::Diagnostic;
use crate::text::fault::Fault;
use crate::trace::{Recorder, Stop, Subject, Violation};

pub use super::line::landmark;

/// Where an `ALIAS` cannot be evaluated, TLC prints the spec's own variables and this one.
const ALIAS_ERROR: &str = "_ALIASEvalError";

pub fn recognises(_: &Input, start: &str) -> bool {
    start.lines().map(plain).any(|line| match Line::of(&line, false) {
        Line::Start { .. } => true,
        Line::State { number, action } => (number == 1 && !action.is_empty()) || action.contains(" of module "),
        Line::Text(text) => {
            let is_error = |message: &str| precedes_lone_state(message) || message.starts_with("The behavior up to");
            is_banner(text) || text.strip_prefix("Error: ").is_some_and(is_error)
        }
        _ => false,
    })
}

pub fn read(input: Input, options: &Options, recorder: &mut Recorder) -> Result<(), Stop> {
    let behaviour = Behaviour::new(recorder, Dialect::Tla, Specs::near(&input, options), options);
    let formula = super::module::formula_beside(input.path.as_deref());
    let (lines, selection) = (Lines::pasted(input, landmark), Selection::new(options));
    Output { lines, behaviour, selection, formula, messages: Messages::default(), trace: Progress::default() }.read()
}

struct Output<'r> {
    lines: Lines,
    behaviour: Behaviour<'r>,
    selection: Selection,
    /// What Apalache says in another file that the trace violates.
    formula: Option<String>,
    messages: Messages,
    trace: Progress,
}

/// What the lines outside the states have said.
#[derive(Default)]
struct Messages {
    /// Whether this is TLC's own output, which would not end with a state, and not an excerpt.
    banner: bool,
    /// Whether TLC has exited, so that later errors are another program's.
    finished: bool,
    /// Where the line before opened a message, whether that is an error.
    start: Option<bool>,
    /// The latest error that no trace has followed, and whether more lines of it may come.
    error: Complaint,
    in_error: bool,
}

/// How far the wanted trace has been read.
#[derive(Default)]
struct Progress {
    /// TLC's number for the latest state of any trace, while that may go on.
    number: Option<u64>,
    /// TLC's numbers for the recorded states.
    numbers: Vec<u64>,
    /// The heading of the state being read.
    heading: Option<String>,
    assignments: Assignments,
    /// Whether a line that is none of its own has come since that state's latest.
    interrupted: bool,
    /// Whether each line is followed by a blank one, which then does not end a state.
    double_spaced: bool,
    /// How many variables the latest state has, and whether it gave only those that changed.
    variables: usize,
    only_changes: bool,
    /// The error that the trace shows, until that has been recorded.
    cause: Option<Complaint>,
    /// Whether anything shows that there are no more states.
    closed: bool,
}

impl Output<'_> {
    fn read(mut self) -> Result<(), Stop> {
        while self.lines.advance()? {
            let line = self.lines.text.clone();
            let mut rest = line.as_str();
            while !self.is_inside_state()
                && let Some(at) = line::run_on(rest)
            {
                self.line(&rest[..at])?;
                rest = &rest[at..];
            }
            self.line(rest)?;
        }
        let ending = self.end();
        self.record_cause();
        if let Some(line) = self.trace.assignments.wrapped_string {
            let text = format!("line {line} goes on with a string, and a space may have been lost or gained there");
            self.behaviour.recorder.notice(text);
        }
        self.behaviour.finish();
        ending
    }

    fn is_inside_state(&self) -> bool {
        self.trace.heading.as_deref().is_some_and(|heading| !line::is_broken(heading))
            && !self.trace.assignments.is_empty()
            && !self.trace.interrupted
    }

    fn line(&mut self, text: &str) -> Result<(), Stop> {
        let message_start = self.messages.start.take();
        let line = Line::of(text, message_start.is_some());
        if self.trace.heading.is_some() && self.state_line(&line, text)? {
            return Ok(());
        }
        match line {
            Line::Start { is_error } => self.messages.start = Some(is_error),
            Line::End => self.messages.in_error = false,
            Line::Text("") => {}
            // A heading that is cut off may read as another.
            _ if !self.lines.is_whole && self.messages.banner && !self.trace.closed => {}
            Line::State { number, action } => self.heading(Some(number), action),
            Line::BackTo { number, action } => self.end_in_loop(Some(number), action)?,
            Line::Stuttering => self.end_in_loop(None, "")?,
            Line::Text(text) => self.message(text, message_start == Some(true)),
        }
        Ok(())
    }

    /// Says whether the line belongs to the state being read, and records that if the line shows its end.
    fn state_line(&mut self, line: &Line<'_>, text: &str) -> Result<bool, Stop> {
        let Progress { assignments, heading, interrupted, double_spaced, number, numbers, .. } = &mut self.trace;
        let awaits_lone_state = assignments.is_empty() && number.is_none();
        let trimmed = match *line {
            // A state without a heading may come in a message of its own.
            Line::Start { .. } | Line::End | Line::Text("" | ":" | "State :") if awaits_lone_state => return Ok(true),
            Line::Text(trimmed) if !trimmed.starts_with("Error: ") && !line::is_progress(trimmed) => trimmed,
            _ if !self.lines.is_whole && !self.is_state_whole() => return Ok(true),
            _ => return self.commit().map(|()| false),
        };
        let values = &mut self.behaviour.values;
        if trimmed.is_empty() {
            *double_spaced |= assignments.is_empty() && numbers.len() == 1;
            if *double_spaced {
                return Ok(true);
            }
        } else if let Some(heading) = heading.as_mut().filter(|it| line::is_broken(it) && !trimmed.starts_with("/\\")) {
            let joined = format!("{heading}{text}");
            let is_mended = self.lines.wrapping.joint().is_empty() || line::located(&joined).is_some();
            let ends_name = heading.ends_with(char::is_alphanumeric) && trimmed.starts_with("line ");
            *heading = if is_mended && !ends_name { joined } else { format!("{heading} {text}") };
            heading.truncate(heading.trim_end().len());
            return Ok(true);
        } else {
            let follows = text.starts_with([' ', '\t', '/']) || (assignments.is_empty() && !line::is_elision(trimmed));
            if (follows && !*interrupted) || assignments.is_continued_by(text) || assignments.is_open(values) {
                *interrupted = false;
                assignments.add(values, &self.lines, text)?;
                return Ok(true);
            }
        }
        *interrupted = !assignments.is_empty();
        if self.trace.numbers.len() > 1 && self.is_state_whole() {
            self.commit()?;
        }
        Ok(false)
    }

    /// Whether the state being read has as many variables as the one before, and each has its value.
    fn is_state_whole(&mut self) -> bool {
        let assignments = &mut self.trace.assignments;
        assignments.len() >= self.trace.variables.max(1) && !assignments.is_open(&mut self.behaviour.values)
    }

    fn message(&mut self, text: &str, starts_error: bool) {
        if is_banner(text) {
            self.messages = Messages { banner: true, ..Messages::default() };
        }
        let error = text.strip_prefix("Error: ").or(starts_error.then_some(text)).filter(|_| !self.messages.finished);
        self.trace.closed |= !self.trace.numbers.is_empty() && self.trace.heading.is_none();
        if ends_report(text) || error.is_some_and(|error| !is_introduction(error)) {
            self.record_cause();
        }
        let messages = &mut self.messages;
        messages.finished |= text.starts_with("Finished in ");
        // The places of an error follow its trace.
        if self.trace.cause.as_mut().unwrap_or(&mut messages.error).take_position(text) {
            return;
        }
        match error {
            Some(error) if is_introduction(error) => messages.in_error = false,
            Some(error) => {
                (messages.error, messages.in_error) = (Complaint::default(), true);
                messages.error.add(error);
            }
            None if line::is_progress(text) => messages.in_error = false,
            None if messages.in_error && !line::is_elision(text) => messages.error.add(text),
            None => {}
        }
        let was_wrapped = messages.in_error && precedes_lone_state(&messages.error.ending());
        if !messages.error.is_empty() && (precedes_lone_state(text) || was_wrapped) {
            self.heading(None, "");
        }
    }

    fn heading(&mut self, number: Option<u64>, action: &str) {
        let earlier = std::mem::replace(&mut self.trace.number, number);
        self.messages.in_error = false;
        if number.zip(earlier).is_none_or(|(number, earlier)| number <= earlier) {
            self.record_cause();
            self.trace.closed = !self.trace.numbers.is_empty();
            let error = std::mem::take(&mut self.messages.error);
            self.trace.cause = self.selection.begin().then_some(error);
        }
        if self.selection.is_wanted() {
            self.trace.closed = number.is_none();
            self.trace.numbers.push(number.unwrap_or(1));
            (self.trace.heading, self.trace.interrupted) = (Some(action.into()), false);
        }
    }

    fn commit(&mut self) -> Result<(), Stop> {
        let (Progress { assignments, numbers, .. }, behaviour) = (&mut self.trace, &mut self.behaviour);
        assignments.finish(&mut behaviour.values).map_err(|fault| assignments.placed(&self.lines.name, &fault))?;
        let listed = std::mem::take(&mut assignments.finished);
        listed.iter().for_each(|(name, value)| behaviour.assign(name, value));
        // With `-difftrace`, a state lists only the variables that changed. One with an `ALIAS` may list others.
        let missing = behaviour.unassigned().count();
        let only_changes = missing > 0
            && behaviour.earlier(&behaviour.values.word(ALIAS_ERROR)).is_none()
            && listed.iter().all(|(name, value)| behaviour.earlier(name).is_some_and(|earlier| earlier != value));
        if only_changes {
            behaviour.keep_the_rest();
        }
        match numbers[..] {
            [.., earlier, number] if number != earlier + 1 => {
                let gap = format!("TLC's state {number} follows its state {earlier}");
                behaviour.recorder.note(Subject::Step(behaviour.states()), "gap", gap);
            }
            [first] if first > 1 => behaviour.recorder.notice(format!("this excerpt starts at TLC's state {first}")),
            _ => {}
        }
        self.trace.variables = listed.len() + if only_changes { missing } else { 0 };
        self.trace.only_changes |= only_changes;
        let action = super::action(&mut behaviour.values, &self.trace.heading.take().unwrap_or_default());
        behaviour.commit(action)
    }

    /// `target` is TLC's number for the state that follows the last; none if the last repeats.
    fn end_in_loop(&mut self, target: Option<u64>, action: &str) -> Result<(), Stop> {
        if self.trace.number.take().is_none() || !self.selection.is_wanted() {
            return Ok(());
        }
        self.trace.closed = true;
        let last = self.behaviour.states() - 1;
        let Some(target) = target else {
            self.behaviour.close_loop(last, " (stuttering)");
            return Ok(());
        };
        let name = action_and_place(action).0.map(|name| name.trim_start_matches('<'));
        let name = name.map(|name| name.split_once(" line").map_or(name, |(name, _)| name));
        let how = name.map(|name| format!(", by {name}")).unwrap_or_default();
        match self.trace.numbers.iter().position(|&number| number == target) {
            Some(state) => self.behaviour.close_loop(state as u64, &how),
            None if self.trace.numbers.last().is_some_and(|&latest| (1..latest).contains(&target)) => {
                let text = format!("back to TLC's state {target}{how}, which this excerpt leaves out");
                self.behaviour.recorder.note(Subject::State(last), "loop", text);
            }
            None => {
                let fault = Fault::at(0, format!("the trace has no state {target} to go back to"));
                return Err(self.lines.placed(&fault).into());
            }
        }
        Ok(())
    }

    fn record_cause(&mut self) {
        let Some(cause) = self.trace.cause.take() else { return };
        let Some((headline, details)) = cause.told(&mut self.behaviour.specs) else { return };
        let states = self.behaviour.states();
        if states < self.trace.numbers.len() as u64 {
            return self.behaviour.recorder.notice(format!("TLC said of a later state: {headline}"));
        }
        self.behaviour.locate_violation(cause.place());
        let (state, loop_start) = (states - 1, self.behaviour.lasso_start());
        let known = self.formula.is_some() || loop_start.is_some();
        let apalaches = apalache::violation(None, self.formula.as_deref(), loop_start, state).filter(|_| known);
        self.behaviour.recorder.set_violation(apalaches.unwrap_or(Violation { headline, details, state }));
    }

    fn end(&mut self) -> Result<(), Stop> {
        if self.trace.heading.is_some() {
            self.commit_last()?;
        }
        if self.selection.is_empty() && self.messages.error.place().is_some() {
            self.show_error_alone()?;
        }
        let name = &self.lines.name;
        if self.selection.is_empty() {
            let error = Diagnostic::new(format!("{name} is output of TLC, but holds no trace"));
            return Err(match self.messages.error.told(&mut self.behaviour.specs) {
                Some((said, more)) => more.into_iter().fold(error.note(format!("TLC said: {said}")), Diagnostic::note),
                None if self.messages.banner && !self.messages.finished => {
                    return Err(self.lines.cut_short("before TLC has found an error"));
                }
                None => error.note("TLC prints one only when it finds an error"),
            }
            .into());
        }
        self.selection.conclude(name, self.behaviour.recorder)?;
        match self.messages.banner && !self.trace.closed {
            true => Err(self.lines.cut_short("where more states may have followed")),
            false => Ok(()),
        }
    }

    /// TLC found a fault in the spec and printed no state with it, so the trace is one empty state.
    fn show_error_alone(&mut self) -> Result<(), Stop> {
        self.heading(None, "");
        if self.trace.heading.is_none() {
            return Ok(());
        }
        self.behaviour.recorder.notice("TLC printed no state with this error");
        self.commit()
    }

    /// Records the state that the input ends in, unless it is plainly cut off.
    fn commit_last(&mut self) -> Result<(), Stop> {
        let (is_whole, ends_in_word) = (self.is_state_whole(), self.trace.assignments.ends_in_word());
        let Progress { assignments, interrupted, only_changes, .. } = &mut self.trace;
        match assignments.finish(&mut self.behaviour.values) {
            Err(fault) if !fault.ran_out() && self.lines.is_whole => {
                return Err(assignments.placed(&self.lines.name, &fault).into());
            }
            Ok(()) if is_whole || *interrupted || (*only_changes && !assignments.is_empty()) => {}
            _ => return Err(self.lines.cut_short("inside a state")),
        }
        let is_sure = is_whole && self.behaviour.states() > 0 && (self.lines.is_whole || !ends_in_word);
        if self.messages.banner && !is_sure && !*interrupted {
            let text = "the output ends in this state, so some of it may be missing";
            self.behaviour.recorder.note(Subject::State(self.behaviour.states()), "unfinished", text);
        }
        self.commit()
    }
}
