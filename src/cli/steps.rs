//! `kstep steps`

use std::io::{self, Write};
use std::time::{Duration, Instant};

use clap::Args;
use serde::Serialize;
use unicode_width::UnicodeWidthStr;

use super::options::{FilterOptions, TraceOptions};
use super::outcome::{Failure, Outcome, output};
use super::reading;
use crate::term::print::Style;
use crate::text::{sanitize, sanitize_json};
use crate::trace::title::Title;
use crate::trace::tree::Path;
use crate::trace::{Filter, Reader, Shown, Subject, Trace, diff};

/// A short trace is whole by then, so its columns are as wide as it needs and no wider.
const SETTLING: Duration = Duration::from_millis(500);
const SETTLING_STEPS: u64 = 50_000;
const WARNING_DELAY: Duration = Duration::from_secs(2);
const WIDEST_COLUMN: usize = 28;

#[derive(Args)]
#[command(after_help = "Examples:
  kstep steps sum.imp --rule while
  kstep steps sum.imp --line 6
  kstep steps sum.imp --all --count
  kstep steps race.thread --thread 1 --json")]
pub struct Steps {
    /// Print only the number of shown steps
    #[arg(long)]
    count: bool,
    /// Print one JSON object a line: step, rule, kind, thread, changed, title, line, column
    #[arg(long)]
    json: bool,
    #[command(flatten)]
    filter: FilterOptions,
    #[command(flatten)]
    trace: TraceOptions,
}

impl Steps {
    pub fn run(self) -> Outcome {
        let (trace, filter) = (self.trace.open()?, self.filter.filter());
        if !self.count {
            return list(&trace, &filter, self.json);
        }
        reading::wait_for(&trace, u64::MAX, &filter);
        reading::check_filter(&trace, &filter)?;
        let mut out = output();
        writeln!(out, "{}", Shown::new(&trace, filter).count())?;
        out.flush()?;
        reading::conclude(&trace)
    }
}

/// Prints each shown step as it arrives.
pub fn list(trace: &Trace, filter: &Filter, json: bool) -> Outcome {
    trace.wait_at_most(SETTLING_STEPS, SETTLING);
    if trace.status().is_over() {
        reading::check_filter(trace, filter)?;
    }
    let (mut reader, mut shown, mut out) = (trace.reader(), Shown::new(trace, filter.clone()), output());
    let (columns, mut last, mut warning_due) = (Columns::of(trace, filter), 0, Some(Instant::now() + WARNING_DELAY));
    loop {
        let known = trace.steps();
        while let Some(step) = shown.next(last)? {
            let above = if filter.picks_steps() { last } else { step };
            if json {
                write_json(&mut reader, step, above, &mut out)
            } else {
                columns.write(&mut reader, step, above, &mut out)
            }?;
            last = step;
        }
        out.flush()?;
        if warning_due.take_if(|due| *due < Instant::now()).is_some() {
            reading::warn_of_stray_names(trace, filter);
        }
        if trace.wait_for(known + 1) == known {
            reading::check_filter(trace, filter)?;
            return reading::conclude(trace);
        }
    }
}

#[derive(Serialize)]
struct JsonStep<'a> {
    step: u64,
    rule: &'a str,
    kind: &'a str,
    thread: Option<&'a str>,
    changed: Vec<String>,
    title: String,
    line: Option<usize>,
    column: Option<usize>,
}

fn write_json(reader: &mut Reader, number: u64, above: u64, out: &mut impl Write) -> Result<(), Failure> {
    let (step, (before, after)) = (reader.step(number)?, reader.transition(number)?);
    let (rules, threads) = (reader.trace().rules(), reader.trace().threads());
    let rule = &rules[step.rule.index()];
    let (line, column) = reader.place(number).map(|place| place.file.line_and_column(place.range.start)).unzip();
    let row = JsonStep {
        step: number,
        rule: &rule.name,
        kind: rule.kind.name(),
        thread: step.thread.map(|thread| threads[thread.index()].as_str()),
        changed: diff::changed_cells(&reader.signature(), &before, &after).iter().map(Path::to_string).collect(),
        title: Title::of_step(reader, number, above, Style::default())?.to_string(),
        line,
        column,
    };
    let line = serde_json::to_string(&row).map_err(io::Error::from)?;
    Ok(writeln!(out, "{}", sanitize_json(&line))?)
}

/// Widths, taken once from what the trace has at the start.
struct Columns {
    step: usize,
    thread: usize,
    rule: usize,
    /// Zero where the program is not known.
    line: usize,
}

impl Columns {
    fn of(trace: &Trace, filter: &Filter) -> Columns {
        let (rules, firings) = (trace.rules(), trace.firings());
        let used = rules.iter().zip(filter.rule_mask(&rules)).zip(firings).filter(|((_, on), fired)| *on && *fired > 0);
        let width = |name: &str| sanitize(name).width().min(WIDEST_COLUMN);
        Columns {
            step: trace.steps().max(1).ilog10() as usize + 1,
            thread: trace.threads().iter().map(|name| width(name)).max().unwrap_or(0),
            rule: used.map(|((rule, _), _)| width(&rule.name)).max().unwrap_or(0),
            line: trace.sources().iter().map(|source| source.line_count().to_string().len()).max().unwrap_or(0),
        }
    }

    fn write(&self, reader: &mut Reader, number: u64, above: u64, out: &mut impl Write) -> Result<(), Failure> {
        let (step, title) = (reader.step(number)?, Title::of_step(reader, number, above, Style::default())?);
        let place = reader.place(number).map(|place| format!("line {}", place.line()));
        let trace = reader.trace();
        let mut line = format!("{number:>0$}  ", self.step);
        match step.thread {
            Some(thread) => line += &format!("thread {}", padded(&trace.threads()[thread.index()], self.thread)),
            None if self.thread > 0 => line += &padded("", "thread ".len() + self.thread),
            None => {}
        }
        line += &padded(&trace.rules()[step.rule.index()].name, self.rule);
        if self.line > 0 {
            line += &padded(&place.unwrap_or_default(), "line ".len() + self.line);
        }
        line += &title.to_string();
        for note in trace.notes(Subject::Step(number)) {
            line += &format!("  [{}: {}]", sanitize(&note.label), sanitize(&note.text));
        }
        Ok(writeln!(out, "{}", line.trim_end())?)
    }
}

fn padded(name: &str, width: usize) -> String {
    let name = sanitize(name);
    format!("{name}{}  ", " ".repeat(width.saturating_sub(name.width())))
}
