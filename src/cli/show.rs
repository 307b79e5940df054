//! `kstep show`

use std::io::{self, Write};

use clap::Args;

use super::options::{At, TraceOptions};
use super::outcome::{Exit, Outcome, note, output};
use super::reading;
use crate::term::{Signature, Sort, Term, print};
use crate::text::{Diagnostic, sanitize, sanitize_lines};
use crate::trace::diff::{Diff, Mark, tokens};
use crate::trace::{Reader, Subject};

const EDITS_PER_CELL: usize = 10_000;
const VALUE_BYTES: usize = 2000;
/// A longer change is written as two lines, one above the other.
const ONE_LINE_BYTES: usize = 72;

#[derive(Args)]
#[command(after_help = "Examples:
  kstep show sum.imp --at last
  kstep show sum.imp --at 12 --diff
  kstep show sum.imp --at last --since 100")]
pub struct Show {
    /// The state after step N; 0 is the start
    #[arg(long, value_name = "N|last", default_value = "last")]
    at: At,
    /// Print what the step changed, instead of the state
    #[arg(long)]
    diff: bool,
    /// Print what changed since state N, instead of the state
    #[arg(long, value_name = "N")]
    since: Option<u64>,
    #[command(flatten)]
    trace: TraceOptions,
}

impl Show {
    pub fn run(self) -> Outcome {
        let trace = self.trace.open()?;
        let (number, mut reader, mut out) = (reading::resolve(&trace, self.at)?, trace.reader(), output());
        let mut subjects = vec![Subject::State(number)];
        if let Some(since) = self.since {
            let (before, after) = (reader.state(reading::resolve(&trace, At::Step(since))?)?, reader.state(number)?);
            writeln!(out, "from state {since} to state {number}")?;
            write_diff(&reader.signature(), &before, &after, &mut out)?;
        } else if self.diff && number == 0 {
            note("state 0 is the start, so no step has changed anything yet");
        } else if self.diff {
            let (before, after) = reader.transition(number)?;
            writeln!(out, "{}", step_heading(&mut reader, number)?)?;
            write_diff(&reader.signature(), &before, &after, &mut out)?;
            subjects.insert(0, Subject::Step(number));
        } else {
            let state = reader.state(number)?;
            writeln!(out, "{}", sanitize_lines(&print::krun(&reader.signature(), &state, Sort::ITEM)))?;
        }
        for note in subjects.into_iter().flat_map(|subject| trace.notes(subject)) {
            writeln!(out, "{}: {}", sanitize(&note.label), sanitize_lines(&note.text))?;
        }
        out.flush()?;
        // Whether a later fault has been met yet is a matter of timing.
        if self.at == At::Last { reading::conclude(&trace) } else { Ok(Exit::FINE) }
    }
}

/// As in `step 47: assign in thread 1 (thread.k:88)`.
pub fn step_heading(reader: &mut Reader, number: u64) -> Result<String, Diagnostic> {
    let step = reader.step(number)?;
    let (rules, threads) = (reader.trace().rules(), reader.trace().threads());
    let rule = &rules[step.rule.index()];
    let thread = step.thread.map(|thread| format!(" in thread {}", threads[thread.index()])).unwrap_or_default();
    let place = rule.place.as_ref().filter(|&place| !rule.name.contains(place)).map(|place| format!(" ({place})"));
    Ok(sanitize(&format!("step {number}: {}{thread}{}", rule.name, place.unwrap_or_default())).into_owned())
}

pub fn write_diff(signature: &Signature, before: &Term, after: &Term, out: &mut impl Write) -> io::Result<()> {
    let diff = Diff::new(signature, before, after, EDITS_PER_CELL);
    if diff.cells.is_empty() {
        writeln!(out, "no cell differs")?;
    }
    for cell in &diff.cells {
        writeln!(out, "{}", cell.title)?;
        for edit in &cell.edits {
            let line = edit.text(signature, VALUE_BYTES);
            if edit.mark() == Mark::Changed && line.len() > ONE_LINE_BYTES {
                let [old, new] =
                    edit.runs(signature, VALUE_BYTES, print::Style::EXACT).map(|runs| tokens::plain(&runs));
                writeln!(out, "  ~ {0}{old}\n  → {0}{new}", edit.prefix())?;
            } else {
                writeln!(out, "  {line}")?;
            }
        }
        if cell.omitted > 0 {
            writeln!(out, "  … and {} more", cell.omitted)?;
        }
    }
    Ok(())
}
