//! Markdown with Mermaid diagrams of the shown steps. The same trace always gives the same text.

mod boxes;
mod diagram;
mod escape;
mod layout;
mod markdown;
mod mermaid;
#[cfg(test)]
mod tests;

use std::fs::{File, Permissions};
use std::io::{self, BufWriter, Seek, Write};
use std::os::unix::fs::PermissionsExt;
use std::path::Path;
use std::sync::atomic::AtomicBool;

pub use self::markdown::write;
use crate::text::{Diagnostic, unwritable};
use crate::trace::{Filter, Trace};

#[derive(Clone, Debug, Default)]
pub struct Options {
    pub filter: Filter,
    /// One chained diagram, instead of one for each step.
    pub join: bool,
    pub changed_only: bool,
    /// Draw unchanged cells even in a large configuration.
    pub all_cells: bool,
    /// The most steps to draw.
    pub limit: Option<u64>,
}

#[derive(Debug)]
pub enum Error {
    Trace(Diagnostic),
    Output(io::Error),
    Cancelled,
}

impl From<Diagnostic> for Error {
    fn from(fault: Diagnostic) -> Error {
        Error::Trace(fault)
    }
}

impl From<io::Error> for Error {
    fn from(error: io::Error) -> Error {
        Error::Output(error)
    }
}

/// Writes a report of the steps so far to `path`, and gives the number drawn. A file that is
/// already there is replaced only by a whole report.
pub fn save(trace: &Trace, options: &Options, path: &Path, cancel: &AtomicBool) -> Result<u64, Diagnostic> {
    replace(trace, options, path, cancel).map_err(|error| match error {
        Error::Trace(fault) => fault,
        Error::Output(error) => unwritable(path.display(), &error),
        Error::Cancelled => Diagnostic::new("the report was cancelled"),
    })
}

fn replace(trace: &Trace, options: &Options, path: &Path, cancel: &AtomicBool) -> Result<u64, Error> {
    let fill = |file: &File| {
        let mut out = BufWriter::new(file);
        let drawn = write(trace, options, &mut out, cancel)?;
        out.flush()?;
        Ok::<u64, Error>(drawn)
    };
    // A device or a pipe cannot be replaced.
    if path.metadata().is_ok_and(|about| !about.is_file()) {
        return fill(&File::create(path)?);
    }
    let path = path.canonicalize().or_else(|_| std::path::absolute(path))?;
    let folder = path.parent().unwrap_or(&path);
    // The slow part goes to a file without a name, which a killed process does not leave behind.
    let mut text = tempfile::tempfile_in(folder)?;
    let drawn = fill(&text)?;
    text.rewind()?;
    let mut draft = tempfile::Builder::new().permissions(Permissions::from_mode(0o666)).tempfile_in(folder)?;
    io::copy(&mut text, draft.as_file_mut())?;
    let _reserved = crate::host::files::reserve(&path)?;
    draft.persist(&path).map_err(io::Error::from)?;
    Ok(drawn)
}
