//! Readers of other tools' traces; `docs/importing.md` describes what each accepts.

mod apalache;
mod behaviour;
mod follow;
pub mod itf;
pub mod kcfg;
pub mod kore;
mod kterms;
mod lines;
pub mod maude;
pub mod pasted;
mod pattern;
pub mod quint;
mod scanner;
mod selection;
mod specs;
pub mod spin;
#[cfg(test)]
mod testing;
mod thread_path;
pub mod tla;
mod values;

use std::io::Read;
use std::path::Path;

pub use follow::open;

use super::{Input, Options};
use crate::host::files;
use crate::text::{Diagnostic, decode, unreadable};
use crate::trace::{Recorder, Stop};

/// Records the trace in another tool's output, reading that to its end.
pub type Importer = fn(Input, &Options, &mut Recorder) -> Result<(), Stop>;

const MOST_MIB: u64 = 1024;

/// The index of the trace that `--trace` asks for.
fn wanted_trace(options: &Options) -> usize {
    options.trace.map_or(0, |number| number.saturating_sub(1) as usize)
}

/// The whole of a file that a tool wrote. These are often far larger than any source file.
fn read_text(path: &Path) -> Result<String, Diagnostic> {
    let name = path.display().to_string();
    read_whole(&name, files::open(path).map_err(|error| unreadable(&name, &error))?)
}

fn read_input(input: Input) -> Result<String, Diagnostic> {
    read_whole(&input.name.clone(), input.into_bytes())
}

fn read_whole(name: &str, input: impl Read) -> Result<String, Diagnostic> {
    let mut bytes = Vec::new();
    input.take((MOST_MIB << 20) + 1).read_to_end(&mut bytes).map_err(|error| unreadable(name, &error))?;
    if bytes.len() as u64 > MOST_MIB << 20 {
        return Err(Diagnostic::new(format!("{name} is larger than {MOST_MIB} MiB, the limit for a file read whole")));
    }
    decode(name, &bytes)
}
