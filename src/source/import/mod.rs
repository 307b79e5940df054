//! Readers of other tools' traces; `docs/importing.md` describes what each accepts.

mod behaviour;
mod fault;
pub mod itf;
mod json;
pub mod kcfg;
pub mod kore;
mod kterms;
mod lines;
#[cfg(test)]
mod testing;
mod thread_path;
pub mod tlc;
mod values;

use std::fs::File;
use std::io::Read;
use std::path::Path;

use super::Options;
use crate::text::{Diagnostic, decode, unreadable};

const MOST_MIB: u64 = 1024;

/// The index of the trace that `--trace` asks for.
fn wanted_trace(options: &Options) -> usize {
    options.trace.map_or(0, |number| number.saturating_sub(1) as usize)
}

/// The whole of a file that a tool wrote. These are often far larger than any source file.
fn read_text(path: &Path) -> Result<String, Diagnostic> {
    let name = path.display().to_string();
    let mut bytes = Vec::new();
    File::open(path)
        .and_then(|file| file.take((MOST_MIB << 20) + 1).read_to_end(&mut bytes))
        .map_err(|error| unreadable(&name, &error))?;
    if bytes.len() as u64 > MOST_MIB << 20 {
        return Err(Diagnostic::new(format!("{name} is larger than {MOST_MIB} MiB, the limit for a file read whole")));
    }
    decode(&name, &bytes)
}
