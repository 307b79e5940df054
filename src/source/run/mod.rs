//! Traces of programs that the engine runs.

mod record;
mod setup;

pub use record::{Recording, open, record_run};
pub use setup::{Setup, Streams};
