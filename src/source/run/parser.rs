//! A parser of the user's own, as krun's `--parser` and `-pVAR` name one: a command that turns a file into KORE.

use std::io::Write;
use std::path::Path;
use std::process::{Command, Stdio};
use std::sync::Arc;

use crate::k::is_foreign;
use crate::source::{Input, Options};
use crate::text::{Diagnostic, SourceFile, io_cause, read_source_from, unwritable};

/// How many of the last lines that a parser complains with are shown.
const COMPLAINT_LINES: usize = 20;

fn command_for<'o>(variable: &str, options: &'o Options) -> Option<&'o str> {
    options.parsers.iter().rfind(|(own, _)| own == variable).map(|(_, command)| command.as_str())
}

/// The text of a program, or what its parser makes of it.
pub fn program(input: Input, options: &Options) -> Result<Arc<SourceFile>, Diagnostic> {
    let name = input.name.clone();
    match (command_for("PGM", options), input.path.as_deref().filter(|path| path.is_file())) {
        (None, _) => input.into_source(),
        (Some(command), Some(path)) => parse_file(command, &name, path),
        (Some(command), None) => parse_bytes(command, &name, input.into_bytes()),
    }
}

/// The same for the value of `-cVARIABLE`.
pub fn value(variable: &str, text: &str, options: &Options) -> Result<Arc<SourceFile>, Diagnostic> {
    let name = format!("-c{variable}");
    match command_for(variable, options) {
        Some(command) => parse_bytes(command, &name, text.as_bytes()),
        None => Ok(SourceFile::new(name, text)),
    }
}

fn parse_bytes(command: &str, name: &str, mut bytes: impl std::io::Read) -> Result<Arc<SourceFile>, Diagnostic> {
    let copy = tempfile::NamedTempFile::new().and_then(|mut copy| {
        std::io::copy(&mut bytes, &mut copy)?;
        copy.flush().map(|()| copy)
    });
    parse_file(
        command,
        name,
        copy.map_err(|error| unwritable(format!("a copy of {name} for its parser"), &error))?.path(),
    )
}

/// As in krun, the command is split at its spaces, and no shell sees it.
fn parse_file(command: &str, name: &str, path: &Path) -> Result<Arc<SourceFile>, Diagnostic> {
    let mut words = command.split_whitespace();
    let program = words.next().ok_or_else(|| Diagnostic::new(format!("the parser for {name} is an empty command")))?;
    let output = Command::new(program).args(words).arg(path).stdin(Stdio::null()).output();
    let output =
        output.map_err(|error| Diagnostic::new(format!("cannot run the parser `{command}`: {}", io_cause(&error))))?;
    let complaint = String::from_utf8_lossy(&output.stderr);
    let failure = |what: String| {
        let lines: Vec<&str> = complaint.lines().collect();
        let error = Diagnostic::new(format!("the parser `{command}` {what}"));
        lines[lines.len().saturating_sub(COMPLAINT_LINES)..].iter().fold(error, |error, line| error.note(*line))
    };
    if !output.status.success() {
        return Err(failure(format!("failed on {name}, with {}", output.status)));
    }
    let parsed = read_source_from(&format!("{name}, as parsed"), output.stdout.as_slice())?;
    if is_foreign(&parsed.text) { Ok(parsed) } else { Err(failure(format!("gave no term in KORE or KAST for {name}"))) }
}
