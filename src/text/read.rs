//! Reads a definition or a program whole.

use std::io::{self, Read};
use std::path::Path;
use std::sync::Arc;

use super::{Diagnostic, SourceFile, decode};
use crate::host::files;

const MAX_SOURCE_MIB: u64 = 64;

/// The decoded text of the file at `path`, named as the path is written.
pub fn read_source(path: impl AsRef<Path>) -> Result<Arc<SourceFile>, Diagnostic> {
    let name = path.as_ref().display().to_string();
    let file = files::open(path).map_err(|error| unreadable(&name, &error))?;
    read_source_from(&name, file)
}

/// The decoded text of a stream, such as standard input.
pub fn read_source_from(name: &str, input: impl Read) -> Result<Arc<SourceFile>, Diagnostic> {
    let limit = MAX_SOURCE_MIB << 20;
    let mut bytes = Vec::new();
    input.take(limit + 1).read_to_end(&mut bytes).map_err(|error| unreadable(name, &error))?;
    if bytes.len() as u64 > limit {
        let message = format!("{name} is larger than {MAX_SOURCE_MIB} MiB, the limit for a definition or a program");
        return Err(Diagnostic::new(message));
    }
    Ok(SourceFile::new(name, decode(name, &bytes)?))
}

/// What the system said, without its error number.
pub fn io_cause(error: &io::Error) -> String {
    let text = error.to_string();
    text.split_once(" (os error").map_or(text.clone(), |(cause, _)| cause.to_lowercase())
}

pub fn unreadable(name: &str, error: &io::Error) -> Diagnostic {
    Diagnostic::new(format!("cannot read {name}: {}", io_cause(error)))
}

pub fn unwritable(name: impl std::fmt::Display, error: &io::Error) -> Diagnostic {
    Diagnostic::new(format!("cannot write {name}: {}", io_cause(error)))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn endless_input_is_refused() {
        let error = read_source_from("pipe", io::repeat(b'a')).unwrap_err();
        assert!(error.message.contains("larger than 64 MiB"), "{error}");
    }

    #[test]
    fn a_missing_file_is_named() {
        assert_eq!(read_source("no/such.k").unwrap_err().message, "cannot read no/such.k: no such file or directory");
    }
}
