//! Traces of programs that the engine runs.

mod abilities;
mod answers;
mod record;
mod service;
mod setup;
mod stdin;

pub use abilities::RunAbilities;
pub use record::{Recording, open, record_run};
pub use setup::{Setup, Streams};
