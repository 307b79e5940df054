//! Traces of programs that the engine runs.

mod abilities;
mod answers;
mod calls;
mod causes;
mod check;
pub mod parser;
mod places;
mod program;
mod proof;
mod record;
mod reshaped;
mod service;
mod setup;
mod stdin;
#[cfg(test)]
mod tests;
mod unknowns;

pub use abilities::RunAbilities;
pub use calls::with_call_stack;
pub use check::Counterexample;
pub use program::open;
pub use proof::{FailedClaim, restore_abilities};
pub use record::{Recording, record_run};
pub use setup::{Setup, Streams};
