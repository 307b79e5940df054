//! `kstep report`

use std::io::Write;
use std::path::PathBuf;
use std::sync::atomic::AtomicBool;

use clap::{Args, ValueHint};

use super::options::{FilterOptions, TraceOptions};
use super::outcome::{Outcome, output};
use super::reading;
use crate::report;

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
        file.iter().try_for_each(|path| self.trace.check_spared_by(path))?;
        let (trace, filter) = (self.trace.open()?, self.filter.filter());
        reading::wait_for(&trace, u64::MAX, &filter);
        reading::check_filter(&trace, &filter)?;

        let options = report::Options { filter, join: self.join, changed_only: self.changed_only, limit: self.limit };
        let (never, mut out) = (AtomicBool::new(false), output());
        match file {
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
