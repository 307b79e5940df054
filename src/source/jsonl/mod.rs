//! JSON Lines traces, which any program can write. `docs/trace-format.md` describes them.

mod read;
mod states;
#[cfg(test)]
mod tests;
mod vocabulary;
mod write;

pub use read::{open, recognises};
pub use write::{write, write_file};

pub const EXTENSIONS: &[&str] = &["jsonl", "ndjson"];
