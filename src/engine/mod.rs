//! Turns a definition into steps. It does no terminal I/O.
//!
//! `compile` makes each rule into the `code` that `matcher` and `evaluate` run. `stepper` finds the
//! rules worth trying through `index`, and a `Run` chooses among the steps that are possible.

pub mod check;
mod code;
mod compile;
mod evaluate;
pub mod explain;
mod footprint;
mod frame;
mod hooks;
mod index;
mod machine;
mod matcher;
mod program;
pub mod prove;
mod results;
mod run;
mod search;
mod stepper;
mod symbols;
#[cfg(test)]
mod tests;
mod threads;

pub use footprint::Footprint;
pub use hooks::World;
pub use machine::{Machine, Query};
pub use program::Program;
pub use results::Solutions;
pub use run::Run;
pub use search::{Limits, final_states};
pub use stepper::{Fired, Successor};
