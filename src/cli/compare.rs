//! `kstep compare`

use std::io::{self, IsTerminal, Write};
use std::path::PathBuf;

use clap::{Args, ValueHint};

use super::explorer::{self, ExplorerOptions};
use super::options::{FilterOptions, SourceOptions};
use super::outcome::{Exit, Failure, Outcome, note, output};
use super::{reading, show};
use crate::source;
use crate::text::{Diagnostic, sanitize};
use crate::trace::compare::{Basis, Difference, Merged, Verdict, compare, merge};
use crate::trace::{Level, Status, Trace};
use crate::ui::Session;

#[derive(Args)]
#[command(after_help = "Examples:
  kstep compare good.ktrace bad.ktrace
  kstep compare race.thread race.thread --seed 1 --seed-b 2
  kstep compare sum.imp sum.imp --definition-b my-imp.k --rule assign
  kstep compare sum5.imp sum6.imp --rules-only

Every step is compared, unless --rule or --thread picks some. On a terminal, the two runs open
side by side where they part.")]
pub struct Compare {
    /// A program or a trace
    #[arg(value_hint = ValueHint::AnyPath)]
    a: PathBuf,
    /// Another
    #[arg(value_hint = ValueHint::AnyPath)]
    b: PathBuf,
    /// Compare rules and threads but not states, as for two different programs
    #[arg(long)]
    rules_only: bool,
    /// Another definition for B
    #[arg(long, value_name = "FILE|NAME", value_hint = ValueHint::AnyPath)]
    definition_b: Option<PathBuf>,
    /// Another seed for B
    #[arg(long, value_name = "N")]
    seed_b: Option<u64>,
    #[command(flatten)]
    filter: FilterOptions,
    #[command(flatten)]
    source: SourceOptions,
    #[command(flatten)]
    looks: ExplorerOptions,
}

impl Compare {
    pub fn run(self) -> Outcome {
        if self.a.as_os_str() == "-" && self.b.as_os_str() == "-" {
            return Err(Diagnostic::new("only one of the two can be standard input").into());
        }
        let (for_a, mut for_b) = (self.source.options(), self.source.options());
        (for_b.definition, for_b.seed) = (self.definition_b.or(for_b.definition), self.seed_b.or(for_b.seed));
        let traces = [&source::open(&self.a, &for_a)?, &source::open(&self.b, &for_b)?];
        let mut basis = Basis { filter: self.filter.filter(), states: !self.rules_only };
        basis.filter.level = Some(Level::All);

        let (verdict, mut out) = (compare(traces, &basis)?, output());
        let ended = match verdict {
            Verdict::Same(_) => &traces[..],
            Verdict::Part(_, Difference::End(side)) => &traces[side..=side],
            Verdict::Part(..) => &[],
        };
        for trace in ended {
            reading::conclude(trace)?;
        }
        let is_whole = ended.iter().all(|trace| matches!(trace.status(), Status::Finished));
        let exit = match verdict {
            _ if !is_whole => {
                writeln!(out, "no verdict: the traces agree until one is cut short")?;
                Exit::NO_VERDICT
            }
            Verdict::Same(steps) => {
                basis.filter.check(traces[0]).or_else(|_| basis.filter.check(traces[1]))?;
                writeln!(out, "the traces are the same; steps compared: {steps}")?;
                Exit::FINE
            }
            Verdict::Part(steps, difference) => {
                let mut exit = Exit::FOUND;
                if io::stdout().is_terminal() {
                    let other = Some((traces[1].clone(), steps));
                    let session = Session { filter: self.filter.filter(), other, ..Session::of(traces[0].clone()) };
                    // The explorer's other threads have to reach standard output to restore the terminal.
                    drop(out);
                    exit = explorer::open(session, self.looks.settings()?, exit)?;
                    out = output();
                }
                write_parting(traces, steps, difference, &mut out)?;
                exit
            }
        };
        out.flush()?;
        Ok(exit)
    }
}

fn write_parting(
    traces: [&Trace; 2],
    steps: [u64; 2],
    difference: Difference,
    out: &mut impl Write,
) -> Result<(), Failure> {
    let (step, cause) = match difference {
        Difference::Rule => (steps[0], "the rules differ"),
        Difference::Thread => (steps[0], "the threads differ"),
        Difference::State => (steps[0], "the states differ"),
        Difference::End(0) => (steps[1], "A has ended"),
        Difference::End(_) => (steps[0], "B has ended"),
    };
    writeln!(out, "the traces part at step {step}: {cause}")?;
    let mut readers = traces.map(Trace::reader);
    for (side, reader) in readers.iter_mut().enumerate() {
        let heading = match steps[side] {
            last if difference == Difference::End(side) => format!("ends in state {last}"),
            0 => "state 0".into(),
            step => show::step_heading(reader, step)?,
        };
        writeln!(out, "{}  {}  {heading}", ["A", "B"][side], sanitize(&traces[side].title()))?;
    }
    let states = [readers[0].state(steps[0])?, readers[1].state(steps[1])?];
    let Merged { signature, states } =
        merge((&traces[0].signature(), &states[0]), (&traces[1].signature(), &states[1]));
    writeln!(out, "\nfrom A's state to B's:")?;
    show::write_diff(&signature, &states[0], &states[1], out)?;
    if steps == [0, 0] {
        out.flush()?;
        note("to compare two different programs by the rules that fire, add --rules-only");
    }
    Ok(())
}
