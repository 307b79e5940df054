//! `kstep report`

use std::io::Write;
use std::path::PathBuf;
use std::sync::atomic::AtomicBool;

use clap::{Args, ValueHint};

use super::options::{FilterOptions, TraceOptions};
use super::outcome::{Outcome, output};
use super::{interrupt, reading};
use crate::text::Diagnostic;
use crate::trace::Status;
use crate::{report, source};

#[derive(Args)]
#[command(after_help = "Examples:
  kstep report sum.imp --rule while -o sum.md
  kstep report race.thread --rule assign --join --changed-only")]
pub struct Report {
    /// Write to this file [default: standard output]
    #[arg(short, long, value_name = "FILE", value_hint = ValueHint::FilePath)]
    output: Option<PathBuf>,
    /// Draw one chained diagram, instead of one for each step
    #[arg(long)]
    join: bool,
    /// Draw only the cells that a step changed
    #[arg(long)]
    changed_only: bool,
    /// Draw the unchanged cells even of a large configuration
    #[arg(long, conflicts_with = "changed_only")]
    all_cells: bool,
    /// Draw only the first N shown steps
    #[arg(long, value_name = "N")]
    limit: Option<u64>,
    #[command(flatten)]
    filter: FilterOptions,
    #[command(flatten)]
    trace: TraceOptions,
}

impl Report {
    pub fn run(self) -> Outcome {
        let file = self.output.filter(|path| path.as_os_str() != "-");
        let (trace, filter) = (self.trace.open()?, self.filter.filter());
        file.iter().try_for_each(|path| source::check_spared(path))?;
        reading::wait_for(&trace, u64::MAX, &filter);
        reading::check_filter(&trace, &filter)?;

        let options = report::Options {
            filter,
            join: self.join,
            changed_only: self.changed_only,
            all_cells: self.all_cells,
            limit: self.limit,
        };
        let (never, mut out) = (AtomicBool::new(false), output());
        match file {
            Some(path)
                if path.is_file() && (interrupt::has_happened() || matches!(trace.status(), Status::CutShort(_))) =>
            {
                reading::conclude(&trace)?;
                let message = format!("the trace is not whole, so {} is left as it was", path.display());
                return Err(Diagnostic::new(message).note("name a new file with `-o`").into());
            }
            Some(path) => drop(report::save(&trace, &options, &path, &never)?),
            None => match report::write(&trace, &options, &mut out, &never) {
                Err(report::Error::Output(error)) => return Err(error.into()),
                Err(report::Error::Trace(fault)) => return Err(fault.into()),
                Ok(_) | Err(report::Error::Cancelled) => out.flush()?,
            },
        }
        reading::conclude(&trace)
    }
}
