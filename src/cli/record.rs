//! `kstep record`

use std::io::{self, IsTerminal, Write};
use std::path::PathBuf;
use std::sync::Arc;
use std::sync::atomic::{AtomicI32, Ordering::Relaxed};
use std::time::{Duration, Instant};

use clap::{Args, ValueHint};
use signal_hook::consts::{SIGHUP, SIGINT, SIGTERM, SIGXFSZ};
use signal_hook::iterator::Signals;

use super::interrupt::is_ignored;
use super::options::TraceOptions;
use super::outcome::{Exit, Outcome, note};
use super::progress::Progress;
use super::reading;
use crate::source::Destination;
use crate::text::{Diagnostic, io_cause};
use crate::trace::Trace;

/// One signal often comes twice, from a parent and through the process group.
const REPEAT_DELAY: Duration = Duration::from_secs(1);

#[derive(Args)]
#[command(after_help = "Examples:
  kstep record sum.imp -o sum.ktrace
  kstep record run.itf.json -o run.jsonl
  ssh lab kstep record p.imp -o - | kstep -

Ctrl-C stops the run and keeps its steps. An existing file is replaced only by a whole trace.")]
pub struct Record {
    /// The file to write: JSON Lines if it ends in .jsonl, else a .ktrace; - for standard output
    #[arg(short, long, value_name = "FILE", value_hint = ValueHint::FilePath)]
    output: PathBuf,
    /// Write JSON Lines whatever FILE is called
    #[arg(long)]
    json: bool,
    #[command(flatten)]
    trace: TraceOptions,
}

impl Record {
    pub fn run(self) -> Outcome {
        self.check_output()?;
        let trace = self.trace.open()?.stream();
        let signal = interrupt_on_signals(&trace)?;
        super::interrupt::hand_over();
        let mut destination = Destination::create(&self.output)?;
        if self.json {
            destination.force_json();
        }
        // In a pipe the terminal may belong to an explorer.
        let to_file = self.output.as_os_str() != "-";
        let progress = to_file.then(|| Progress::of(&trace, "recording"));
        let written = destination.write(&trace);
        drop(progress);
        let exit = match signal.load(Relaxed) {
            0 => Exit::FINE,
            number => Exit(128 + number as u8),
        };
        if let Err(faults) = written {
            let _ = writeln!(io::stderr(), "{faults}");
            return Ok(if exit == Exit::FINE { Exit::BAD_INPUT } else { exit });
        }
        if to_file && io::stderr().is_terminal() {
            note(&format!("recorded up to step {} in {}", trace.steps(), self.output.display()));
        }
        if to_file || exit == Exit::FINE {
            reading::conclude(&trace)?;
        }
        Ok(exit)
    }

    fn check_output(&self) -> Result<(), Diagnostic> {
        if self.output.as_os_str() == "-" && !self.json && io::stdout().is_terminal() {
            let fault = Diagnostic::new("a .ktrace is binary, and standard output is a terminal");
            return Err(fault.note("name a file with `-o`, pipe it into `kstep -`, or add `--json`"));
        }
        Ok(())
    }
}

/// Has a signal end the trace rather than the process, unless the user insists. Gives its number.
fn interrupt_on_signals(trace: &Trace) -> Result<Arc<AtomicI32>, Diagnostic> {
    // Once SIGXFSZ is caught, a limit on file size is an ordinary failed write. SIGHUP stays ignored under `nohup`.
    let wanted = [SIGINT, SIGTERM, SIGXFSZ].into_iter().chain((!is_ignored(SIGHUP)).then_some(SIGHUP));
    let signals = Signals::new(wanted);
    let mut signals =
        signals.map_err(|error| Diagnostic::new(format!("cannot catch signals: {}", io_cause(&error))))?;
    let (trace, caught) = (trace.clone(), Arc::new(AtomicI32::new(0)));
    let seen = caught.clone();
    std::thread::spawn(move || {
        let mut first = None;
        for signal in signals.forever().filter(|&signal| signal != SIGXFSZ) {
            if first.get_or_insert_with(Instant::now).elapsed() > REPEAT_DELAY {
                let _ = signal_hook::low_level::emulate_default_handler(signal);
            }
            seen.store(signal, Relaxed);
            trace.interrupt();
        }
    });
    Ok(caught)
}
