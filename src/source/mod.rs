//! Makes a trace from a run, a file, a stream or another tool's output.

mod beside;
mod import;
mod input;
mod jsonl;
mod lasso;
mod open;
mod options;
mod run;
mod save;
mod symbols;
#[cfg(test)]
mod tests;
mod unfinished;

pub use input::Input;
#[cfg(any(test, fuzzing))]
pub use open::format_of;
pub use open::{open, setup};
pub use options::Options;
pub use run::{Counterexample, FailedClaim, Setup, Streams, with_call_stack};
pub use save::{Destination, check_spared, save};
