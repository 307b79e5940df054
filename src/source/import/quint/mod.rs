//! The executions that `quint run` and `quint verify` print.

#[cfg(test)]
mod tests;
mod value;

use value::ValueParser;

use super::behaviour::{Action, Behaviour};
use super::lines::Lines;
use super::pasted::plain;
use super::pattern::Pattern;
use super::selection::Selection;
use super::specs::Specs;
use super::values::Dialect;
use crate::source::{Input, Options};
use crate::text::Diagnostic;
use crate::text::fault::Position;
use crate::trace::{Recorder, Stop, Violation};

const INTRODUCTION: &str = "An example execution:";

pub fn recognises(_: &Input, start: &str) -> bool {
    let openings = [INTRODUCTION, "[violation] Found an issue", "[ok] No violation found", "[error] Runtime error"];
    let is_quints = |line: &str| openings.iter().any(|start| line.trim().starts_with(start)) || heading(line).is_some();
    start.lines().any(|line| is_quints(&plain(line)))
}

pub fn landmark(line: &str) -> Option<usize> {
    static LANDMARK: Pattern<0> = Pattern::new(r"An example execution:|\[(?:State|Frame) [0-9]+\]");
    LANDMARK.start(line)
}

/// The number in `[State 3]`, and what follows on its line.
fn heading(line: &str) -> Option<(u64, &str)> {
    let (number, rest) = line.trim_start().strip_prefix("[State ")?.split_once(']')?;
    let is_record = matches!(rest.trim_start().chars().next(), None | Some('{'));
    Some((number.parse().ok().filter(|_| is_record)?, rest))
}

pub fn read(input: Input, options: &Options, recorder: &mut Recorder) -> Result<(), Stop> {
    let mut behaviour = Behaviour::new(recorder, Dialect::Quint, Specs::near(&input, options), options);
    let (mut lines, mut selection) = (Lines::pasted(input, landmark), Selection::new(options));
    let (mut verdict, mut latest, mut is_introduced) = (Verdict::default(), None, false);
    while lines.advance()? {
        let Some((number, _)) = heading(&lines.text) else {
            is_introduced |= lines.text.trim() == INTRODUCTION;
            if selection.is_wanted() || selection.is_empty() {
                verdict.read(lines.text.trim());
            }
            continue;
        };
        if latest.replace(number).is_none_or(|latest| number <= latest) && selection.begin() && number > 0 {
            behaviour.recorder.notice(format!("this excerpt starts at Quint's state {number}"));
        }
        if selection.is_wanted() {
            verdict = Verdict::default();
            state(&mut lines, &mut behaviour)?;
        }
    }
    if selection.is_empty() && verdict.word.is_none() {
        return Err(lines.cut_short("before the first state"));
    } else if selection.is_empty() {
        let error = Diagnostic::new(format!("{} is output of Quint, but holds no state", lines.name));
        return Err(verdict.told().into_iter().fold(error, |error, (said, _)| error.note(said)).into());
    }
    selection.conclude(&lines.name, behaviour.recorder)?;
    if let Some((headline, details)) = verdict.told() {
        behaviour.recorder.set_violation(Violation { headline, details, state: behaviour.states() - 1 });
    }
    behaviour.finish();
    match is_introduced && verdict.word.is_none() && selection.is_wanted() {
        true => Err(lines.cut_short("before Quint's verdict")),
        false => Ok(()),
    }
}

/// Reads the state whose heading is the current line, up to its closing brace.
fn state(lines: &mut Lines, behaviour: &mut Behaviour<'_>) -> Result<(), Stop> {
    let (before, mut part) = lines.text.split_at(lines.text.find(']').map_or(0, |at| at + 1));
    let start = Position::line(lines.number).after(before.as_bytes());
    let (mut text, mut depth, mut in_string, mut is_closed) = (String::new(), 0_i64, false, false);
    while !is_closed {
        for character in part.chars() {
            in_string ^= character == '"';
            depth += i64::from(character == '{' && !in_string) - i64::from(character == '}' && !in_string);
            is_closed |= depth <= 0 && !character.is_whitespace();
        }
        text.push_str(part);
        if !is_closed {
            if !lines.advance()? {
                return Err(lines.cut_short("inside a state"));
            }
            text.push_str(if in_string { lines.wrapping.joint() } else { "\n" });
            part = &lines.text;
            is_closed = heading(part).is_some();
        }
    }
    // A terminal breaks lines inside words.
    let variables = ValueParser::state(&mut behaviour.values, &text)
        .or_else(|fault| ValueParser::state(&mut behaviour.values, &text.replace('\n', "")).map_err(|_| fault));
    for (name, value) in variables.map_err(|fault| fault.in_file(&lines.name, text.as_bytes(), start))? {
        behaviour.assign(&name, &value);
    }
    behaviour.commit(Action::default())
}

/// What Quint says after the states.
#[derive(Default)]
struct Verdict {
    /// `ok`, `violation`, `failure` or `error`.
    word: Option<String>,
    invariants: Vec<String>,
    /// A runtime error and its place.
    error: Option<String>,
    place: Option<String>,
    summary: Option<String>,
    reproduction: Option<String>,
}

impl Verdict {
    fn read(&mut self, line: &str) {
        static WORD: Pattern<1> = Pattern::new(r"^\[(ok|violation|failure|error)\] ");
        static ERROR: Pattern<1> = Pattern::new(r"\[QNT[0-9]+\]:? (.*)");
        static PLACE: Pattern<1> = Pattern::new(r"([^/\\ ]+\.qnt:[0-9]+:[0-9]+)");
        let first = |pattern: &Pattern<1>| pattern.groups(line).map(|[group]| group.to_owned());
        self.word = self.word.take().or_else(|| first(&WORD));
        self.error = self.error.take().or_else(|| first(&ERROR));
        self.place = self.place.take().or_else(|| first(&PLACE).filter(|_| self.error.is_some()));
        self.invariants.extend(line.strip_prefix('❌').map(|name| name.trim().into()));
        self.summary = self.summary.take().or(line.strip_prefix("error: ").map(String::from));
        if line.starts_with("Use --seed") {
            self.reproduction = Some(line.into());
        }
    }

    fn told(&self) -> Option<(String, Vec<String>)> {
        let headline = match (&self.error, &self.invariants[..], self.word.as_deref()) {
            (_, _, Some("ok")) | (None, [], None) => return None,
            (Some(error), ..) => self.place.as_ref().map_or(error.clone(), |place| format!("{place}: {error}")),
            (_, [invariant], _) => format!("Invariant {invariant} is violated"),
            (_, [], _) => format!("Quint: {}", self.summary.as_deref().unwrap_or("found an issue")),
            (_, invariants, _) => format!("Invariants {} are violated", invariants.join(", ")),
        };
        Some((headline, self.reproduction.iter().cloned().collect()))
    }
}
