//! The trails that SPIN replays with `-t -p`, and its simulations.
//!
//! A step is SPIN's own, so that both give it the same number: statements that it merged are one step, and so is a
//! move of the never claim, which it does not print.

mod line;
mod steps;
#[cfg(test)]
mod tests;
mod variables;
mod verdict;

pub use line::landmark;
use line::{Line, Process, without_outer_brackets};
use steps::{Step, Steps};
use variables::Write;
use verdict::Verdict;

use super::behaviour::Behaviour;
use super::lines::Lines;
use super::pasted::plain;
use super::selection::Selection;
use super::specs::Specs;
use super::values::Dialect;
use crate::source::{Input, Options};
use crate::text::{Diagnostic, one_line};
use crate::trace::{Recorder, Stop, Violation};

const REPLAY: &str = "replay it with `spin -t -p -g -l MODEL`";
const END: &str = "spin: trail ends after ";
/// The starts of lines that SPIN prints between steps, and the model does not.
const CHATTER: [&str; 7] =
    ["Starting ", "using statement merging", "spin: ", "pan:", "MSC: ", "transition failed", "-----"];

pub fn recognises(_: &Input, start: &str) -> bool {
    let is_spins = |line: &str| match line.contains("proc ").then(|| Line::of(line)) {
        Some(Line::Statement { printed, .. }) => printed.trim().is_empty(),
        _ => line.trim_start().starts_with(END) || line.starts_with("(Spin Version "),
    };
    is_raw_trail(start) || start.lines().any(|line| is_spins(&plain(line)))
}

fn is_chatter(line: &str) -> bool {
    CHATTER.iter().any(|start| line.starts_with(start)) || line.contains(" creates proc ")
}

/// The verifier's own file is lines of three numbers, the first of which mark its options.
fn is_raw_trail(start: &str) -> bool {
    let is_triple = |line: &str| line.split(':').map(|it| it.parse::<i64>().is_ok()).eq([true; 3]);
    start.starts_with('-') && start.lines().take(3).filter(|line| is_triple(line)).count() == 3
}

pub fn read(input: Input, options: &Options, recorder: &mut Recorder) -> Result<(), Stop> {
    let behaviour = Behaviour::new(recorder, Dialect::Promela, Specs::near(&input, options), options);
    let (lines, selection, steps) = (Lines::pasted(input, landmark), Selection::new(options), Steps::new(behaviour));
    let (verdict, part, printed, warning, loop_start) = Default::default();
    Replay { lines, selection, steps, verdict, part, printed, warning, loop_start }.read()
}

#[derive(Clone, Copy, Default, PartialEq)]
enum Part {
    #[default]
    Preamble,
    Steps,
    /// The list of all variables and processes.
    FinalState,
    Afterword,
}

struct Replay<'r> {
    lines: Lines,
    selection: Selection,
    steps: Steps<'r>,
    verdict: Verdict,
    part: Part,
    /// SPIN prints a step after making it, so its output and its warning come first.
    printed: String,
    warning: Option<String>,
    loop_start: Option<u64>,
}

impl Replay<'_> {
    fn read(mut self) -> Result<(), Stop> {
        let mut broken = String::new();
        while self.lines.advance()? {
            let mut text = self.lines.text.clone();
            if !broken.is_empty() && landmark(&text).is_none() {
                text = [&broken, self.lines.wrapping.joint(), &text].concat();
            } else if !broken.is_empty() {
                self.line(&broken)?;
            }
            broken.clear();
            if self.part != Part::FinalState && line::is_broken(&text) {
                broken = text;
            } else if self.lines.is_whole || !matches!(Line::of(&text), Line::Variable { .. } | Line::Queue { .. }) {
                self.line(&text)?;
            }
        }
        self.end()
    }

    fn line(&mut self, text: &str) -> Result<(), Stop> {
        let line = Line::of(text);
        let is_step = matches!(line, Line::Statement { .. } | Line::Message { .. } | Line::Termination { .. });
        if is_step && self.part != Part::Steps {
            self.part = Part::Steps;
            self.selection.begin();
        }
        if !self.selection.is_wanted() && self.part == Part::Steps {
            self.part = if text.contains(END) || text.contains("#processes") { Part::Afterword } else { self.part };
            return Ok(());
        } else if self.selection.is_past() || (self.selection.is_wanted() && self.part == Part::Afterword) {
            return Ok(());
        }
        let (values, is_final) = (&self.steps.behaviour.values, self.part == Part::FinalState);
        match line {
            Line::Statement { printed, depth, process, text } => {
                self.step(printed, depth, process)?.statements.push(without_outer_brackets(text).into());
            }
            // A simulation prints both sides of a rendezvous before either's message.
            Line::Message { depth, text, .. } if self.steps.is_at(depth) => {
                self.steps.latest().messages.push(one_line(text));
            }
            Line::Message { printed, depth, process, text } => {
                self.step(printed, depth, process)?.messages.push(one_line(text));
            }
            Line::Termination { printed, depth, pid } => {
                let process = self.steps.process(pid);
                self.step(printed, depth, process)?.terminates = true;
            }
            Line::Position { process, is_valid_end } if is_final => {
                let is_valid_end =
                    if self.verdict.is_verifiers_replay { !text.contains("invalid") } else { is_valid_end };
                self.verdict.position(process, is_valid_end);
            }
            Line::Position { .. } => {}
            Line::Variable { owner, name, value } if !self.verdict.is_verifiers_replay && self.is_spins_own(text) => {
                self.steps.write(Write::variable(values, owner, name, value), is_final);
            }
            Line::Queue { owner, name, messages } => {
                self.steps.write(Write::queue(values, owner, name, messages), is_final)
            }
            Line::Error { printed, place, text } => {
                self.print(printed, "");
                match text.contains("truncated in assignment") {
                    true => self.warning = Some(text.into()),
                    false => self.verdict.error(text, place),
                }
            }
            Line::Variable { .. } | Line::Other(_) => self.remark(text.trim())?,
        }
        Ok(())
    }

    /// A model may print `x = 1` too, but SPIN indents that with spaces, and its own lines with tabs.
    fn is_spins_own(&self, line: &str) -> bool {
        let indent = &line[..line.len() - line.trim_start().len()];
        indent.contains('\t') || !self.steps.has_tabs || self.part == Part::FinalState
    }

    fn step(&mut self, printed: &str, depth: u64, process: Process) -> Result<&mut Step, Stop> {
        self.print(printed, "");
        self.steps.has_tabs |= self.lines.text.contains('\t');
        let number = self.steps.advance(depth, process, self.verdict.has_claim)?;
        if self.verdict.has_error() {
            self.verdict.error_state.get_or_insert(number);
        }
        let step = self.steps.latest();
        step.output.push_str(&std::mem::take(&mut self.printed));
        step.warnings.extend(self.warning.take());
        Ok(step)
    }

    fn print(&mut self, text: &str, end: &str) {
        if self.part == Part::Steps && !text.trim().is_empty() {
            self.printed.extend([text.trim(), end]);
        }
    }

    fn remark(&mut self, line: &str) -> Result<(), Stop> {
        if let Some((_, rest)) = line.split_once(END) {
            let depth = rest.split(' ').next().and_then(|depth| depth.parse().ok());
            self.steps.add_claims_moves(depth.filter(|_| self.verdict.has_claim).unwrap_or(0));
            self.verdict.has_ended = true;
            self.begin_final_state();
        } else if line.starts_with("#processes") {
            self.verdict.is_verifiers_replay = !line.starts_with("#processes:");
            self.begin_final_state();
        } else if line.contains("<<<<<START OF CYCLE") {
            self.loop_start = Some(self.steps.count());
        } else if self.part != Part::Preamble
            && (line.ends_with(" processes created") || line.ends_with(" process created"))
        {
            self.part = Part::Afterword;
        } else if line == "timeout" {
            self.verdict.has_ended = true;
        } else if line.starts_with("depth-limit") {
            self.steps.behaviour.recorder.notice(line);
            self.verdict = Verdict::default();
            self.steps.is_limited = true;
        } else if !self.verdict.remark(line) && !is_chatter(line) {
            self.print(line, "\n");
        }
        Ok(())
    }

    fn begin_final_state(&mut self) {
        if self.part == Part::Steps {
            self.part = Part::FinalState;
        }
    }

    fn end(self) -> Result<(), Stop> {
        if self.selection.is_empty() {
            let error = Diagnostic::new(format!("{} comes from SPIN, but prints no steps", self.lines.name));
            let said = self.verdict.told(None).map(|(headline, _)| format!("SPIN said: {headline}"));
            return Err(said
                .into_iter()
                .fold(error, Diagnostic::note)
                .note(format!("if it wrote a trail, {REPLAY}"))
                .into());
        }
        self.selection.conclude(&self.lines.name, self.steps.behaviour.recorder)?;
        let is_limited = self.steps.is_limited;
        let is_complete = self.part != Part::Steps || !self.selection.is_wanted();
        let mut behaviour = self.steps.finish(&self.printed)?;
        let last = behaviour.states() - 1;
        if let Some(start) = self.loop_start.filter(|_| is_complete && !is_limited) {
            behaviour.close_loop(start, if start == last { " (stuttering)" } else { ", which it repeats" });
        }
        if let Some((headline, details)) = self.verdict.told(self.loop_start).filter(|_| !is_limited) {
            behaviour.locate_violation(self.verdict.error_place());
            let state = self.verdict.error_state.unwrap_or(last);
            behaviour.recorder.set_violation(Violation { headline, details, state });
        }
        if is_complete || self.verdict.has_error() {
            Ok(())
        } else {
            Err(self.lines.cut_short("before the trail ends"))
        }
    }
}
