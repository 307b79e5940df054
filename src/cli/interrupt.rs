//! Ctrl-C for the commands that print from a trace: a function that never returns is named first.

use std::path::Path;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::sync::mpsc::channel;
use std::time::Duration;

use signal_hook::consts::SIGINT;
use signal_hook::iterator::Signals;

use crate::source::{self, Options};
use crate::text::{Diagnostic, Diagnostics, io_cause};
use crate::trace::Trace;

/// The time that a run gets to say where it was.
const GRACE: Duration = Duration::from_millis(300);

static HAPPENED: AtomicBool = AtomicBool::new(false);
static HANDED_OVER: AtomicBool = AtomicBool::new(false);

/// Opens an input. From now on Ctrl-C stops the function that its run is in, and then the process.
pub fn open(input: &Path, options: &Options) -> Result<Trace, Diagnostics> {
    let (stop_flags, announced) = channel();
    let options = Options { stop_flags: Some(stop_flags), ..options.clone() };
    let mut signals = Signals::new([SIGINT])
        .map_err(|error| Diagnostic::new(format!("cannot catch Ctrl-C: {}", io_cause(&error))))?;
    std::thread::spawn(move || {
        signals.forever().next();
        HAPPENED.store(true, Relaxed);
        if HANDED_OVER.load(Relaxed) {
            // It may have come just before the command began to listen.
            let _ = signal_hook::low_level::raise(SIGINT);
            return;
        }
        if let Ok(stop) = announced.try_recv() {
            stop.store(true, Relaxed);
            std::thread::sleep(GRACE);
        }
        let _ = signal_hook::low_level::emulate_default_handler(SIGINT);
    });
    source::open(input, &options)
}

/// Says that the command now answers Ctrl-C itself. It may hear the first one twice.
pub fn hand_over() {
    HANDED_OVER.store(true, Relaxed);
}

pub fn has_happened() -> bool {
    HAPPENED.load(Relaxed)
}

pub fn is_ignored(signal: i32) -> bool {
    // SAFETY: all zeroes is a valid `sigaction`, and without a new action the call only reads.
    unsafe {
        let mut action: libc::sigaction = std::mem::zeroed();
        libc::sigaction(signal, std::ptr::null(), &mut action) == 0 && action.sa_sigaction == libc::SIG_IGN
    }
}
