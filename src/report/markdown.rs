//! The document around the diagrams.

use std::io::{self, Write};
use std::sync::atomic::{AtomicBool, Ordering};

use rustc_hash::FxHashSet;

use super::boxes::Scope;
use super::diagram::{Painter, Scene};
use super::escape::{block, code};
use super::mermaid::Flowchart;
use super::{Error, Options};
use crate::term::print::Style;
use crate::text::Diagnostic;
use crate::trace::diff::Diff;
use crate::trace::title::Title;
use crate::trace::{Reader, Shown, Status, Subject, Trace};

/// More than any box has lines for.
const EDITS_PER_CELL: usize = 64;
/// With more kinds of cell than this, a state that is drawn whole fills many screens.
const MOST_CELLS: usize = 40;

/// Writes a report of the steps so far, and gives the number drawn.
pub fn write(trace: &Trace, options: &Options, out: &mut dyn Write, cancel: &AtomicBool) -> Result<u64, Error> {
    let (mut reader, mut shown) = (trace.reader(), Shown::new(trace, options.filter.clone()));
    let total = trace.steps();
    let count = shown.rank(total)?;
    let drawn = count.min(options.limit.unwrap_or(u64::MAX));
    introduce(trace, total, count, drawn, out)?;
    let cells = trace.signature().cell_names().collect::<FxHashSet<_>>().len();
    let scope = match (cells > MOST_CELLS && !options.all_cells, options.changed_only) {
        (true, _) => Scope::InnermostChanged,
        (false, true) => Scope::Changed,
        (false, false) => Scope::All,
    };
    if scope == Scope::InnermostChanged && !options.changed_only {
        writeln!(
            out,
            "\nOf the {cells} kinds of cell, only those that a step changed are drawn. `--all-cells` draws the rest."
        )?;
    }

    let (mut last, mut left) = (0, drawn);
    let mut next_scene = || -> Result<Option<Scene>, Error> {
        if cancel.load(Ordering::Relaxed) {
            return Err(Error::Cancelled);
        }
        let Some(number) = shown.next(last)?.filter(|_| left > 0) else { return Ok(None) };
        let above = if options.filter.picks_steps() { last } else { number };
        (last, left) = (number, left - 1);
        Ok(Some(scene(&mut reader, number, above)?))
    };
    let mut chain: Option<Chain> = None;
    let mut next = next_scene()?;
    while let Some(scene) = next {
        next = next_scene()?;
        let signature = trace.signature();
        let painter = Painter { signature: &signature, scope };
        if !options.join {
            describe(trace, &scene, out)?;
            write!(out, "\n{}", block("mermaid", &painter.step(&scene, None).text()))?;
        } else if let Some(chain) = &mut chain
            && let Some(chart) = painter.chained(&chain.chart, chain.last, &scene, next.as_ref())
        {
            (chain.chart, chain.last) = (chart, scene.number);
        } else {
            let started = Chain { first: scene.number, last: scene.number, chart: painter.step(&scene, next.as_ref()) };
            if let Some(full) = chain.replace(started) {
                full.write(out)?;
                writeln!(out, "\nMermaid has no room for more in one diagram, so the chain goes on in the next.")?;
            }
        }
    }
    chain.map_or(Ok(()), |chain| chain.write(out))?;
    Ok(drawn)
}

struct Chain {
    first: u64,
    last: u64,
    chart: Flowchart,
}

impl Chain {
    fn write(&self, out: &mut dyn Write) -> io::Result<()> {
        write!(out, "\n## Steps {} to {}\n\n{}", self.first, self.last, block("mermaid", &self.chart.text()))
    }
}

fn scene(reader: &mut Reader, number: u64, above: u64) -> Result<Scene, Diagnostic> {
    let (step, (before, after)) = (reader.step(number)?, reader.transition(number)?);
    let diff = Diff::new(&reader.signature(), &before, &after, EDITS_PER_CELL);
    let rule = reader.trace().rules()[step.rule.index()].clone();
    let thread = step.thread.map(|thread| reader.trace().threads()[thread.index()].clone());
    let title = Title::of_step(reader, number, above, Style::default())?.to_string();
    let line = reader.place(number).map(|place| place.line());
    Ok(Scene { number, rule, title, line, thread, before, after, diff })
}

fn introduce(trace: &Trace, total: u64, shown: u64, drawn: u64, out: &mut dyn Write) -> io::Result<()> {
    writeln!(out, "# {}\n", code(&trace.title()))?;
    write!(out, "Steps shown: {shown} of {total}.")?;
    if drawn < shown {
        write!(out, " Only the first {drawn} are drawn.")?;
    }
    writeln!(out, " Marks: `[~]` changed, `[+]` added, `[-]` removed.")?;
    if let Some(violation) = trace.violation() {
        writeln!(out, "\nViolated in state {}: {}", violation.state, code(&violation.headline))?;
        if !violation.details.is_empty() {
            write!(out, "\n{}", block("text", &violation.details.join("\n")))?;
        }
    }
    let ending = match trace.status() {
        Status::Finished => None,
        Status::CutShort(reason) => Some(reason),
        Status::Failed(faults) => faults.0.first().map(|fault| fault.message.clone()),
        _ => Some("the run had not ended when this was written".into()),
    };
    trace.warnings().iter().try_for_each(|warning| writeln!(out, "\nWarning: {}", code(&warning.text)))?;
    trace.notices().iter().chain(&ending).try_for_each(|notice| writeln!(out, "\nNote: {}", code(notice)))
}

fn describe(trace: &Trace, scene: &Scene, out: &mut dyn Write) -> io::Result<()> {
    let thread = scene.thread.as_ref().map(|thread| format!(" in thread {}", code(thread))).unwrap_or_default();
    writeln!(out, "\n## Step {}: {}{thread}", scene.number, code(&scene.rule.name))?;
    let line = scene.line.map(|line| format!("Line {line}: ")).unwrap_or_default();
    writeln!(out, "\n{line}{}", code(&scene.title))?;
    if let Some(text) = &scene.rule.text {
        if let Some(place) = &scene.rule.place {
            writeln!(out, "\nAt {}:", code(place))?;
        }
        write!(out, "\n{}", block("k", text))?;
    }
    let notes = [Subject::Step(scene.number), Subject::State(scene.number)].map(|subject| trace.notes(subject));
    notes.iter().flatten().try_for_each(|note| writeln!(out, "\n{}", code(&format!("{}: {}", note.label, note.text))))
}
