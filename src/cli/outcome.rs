//! How a command ends, and where its words go.

use std::fmt::Display;
use std::io::{self, BufWriter, StdoutLock, Write};
use std::process::ExitCode;

use crate::text::{Diagnostic, Diagnostics, io_cause, sanitize};
use crate::trace::Notice;

const MOST_WARNINGS: usize = 5;

pub type Outcome = Result<Exit, Failure>;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Exit(pub u8);

impl Exit {
    pub const FINE: Exit = Exit(0);
    /// A counterexample or a difference.
    pub const FOUND: Exit = Exit(1);
    pub const BAD_INPUT: Exit = Exit(2);
    /// A bound was reached.
    pub const NO_VERDICT: Exit = Exit(3);
    const INTERRUPTED: Exit = Exit(128 + signal_hook::consts::SIGINT as u8);
}

#[derive(Debug)]
pub enum Failure {
    Refused(Diagnostics),
    /// The reader of the output has gone, as `head` does once it has enough.
    OutputClosed,
    /// By Ctrl-C; it says what was going on.
    Interrupted(Diagnostic),
}

impl From<Diagnostics> for Failure {
    fn from(diagnostics: Diagnostics) -> Failure {
        Failure::Refused(diagnostics)
    }
}

impl From<Diagnostic> for Failure {
    fn from(diagnostic: Diagnostic) -> Failure {
        Failure::Refused(diagnostic.into())
    }
}

/// For standard output only: an error on any other file has to name that file.
impl From<io::Error> for Failure {
    fn from(error: io::Error) -> Failure {
        match error.kind() {
            io::ErrorKind::BrokenPipe => Failure::OutputClosed,
            _ => Diagnostic::new(format!("cannot write the output: {}", io_cause(&error))).into(),
        }
    }
}

pub fn finish(outcome: Outcome) -> ExitCode {
    let exit = outcome.unwrap_or_else(|failure| match failure {
        Failure::OutputClosed => Exit::FINE,
        Failure::Interrupted(diagnostic) => {
            to_stderr(diagnostic);
            Exit::INTERRUPTED
        }
        Failure::Refused(diagnostics) => {
            to_stderr(diagnostics);
            Exit::BAD_INPUT
        }
    });
    ExitCode::from(if super::interrupt::has_happened() { Exit::INTERRUPTED } else { exit }.0)
}

/// Standard output. Flush it at the end, or a full disk goes unnoticed.
pub fn output() -> BufWriter<StdoutLock<'static>> {
    BufWriter::with_capacity(64 * 1024, io::stdout().lock())
}

/// For printing a verdict. It is in the exit code too, so a reader that has gone must not change that.
pub fn keep_verdict(printed: io::Result<()>) -> Result<(), Failure> {
    match printed {
        Err(error) if error.kind() != io::ErrorKind::BrokenPipe => Err(error.into()),
        _ => Ok(()),
    }
}

/// Tells the user something that is not part of the result.
pub fn note(text: &str) {
    to_stderr(format_args!("note: {}", sanitize(text)));
}

pub fn warn(text: &str) {
    to_stderr(format_args!("warning: {}", sanitize(text)));
}

/// Prints the first few warnings, and all other notices.
pub fn announce(notices: &[Notice]) {
    let (warnings, others): (Vec<_>, Vec<_>) = notices.iter().partition(|notice| notice.is_warning());
    for warning in warnings.iter().take(MOST_WARNINGS) {
        warn(&warning.text);
    }
    if !warnings.is_empty() {
        note("kompile would refuse this definition; see `kstep lint`");
    }
    others.iter().for_each(|notice| note(&notice.text));
}

pub fn to_stderr(text: impl Display) {
    // With standard error closed there is nobody left to tell, and `eprintln!` would panic.
    let _ = writeln!(io::stderr(), "{text}");
}
