//! Turns a definition into steps. It does no terminal I/O.
//!
//! `lowered` settles what each rule means. `reference` runs that form plainly and tells an observer of all that it
//! does; `machine` compiles it and runs it fast. What a step does to the state, and what a hook or a failed call comes
//! to, are in `update` and `runtime`, which both use.

pub mod lowered;
mod machine;
pub mod reference;
mod results;
mod runtime;
mod search;
mod shortage;
#[cfg(test)]
mod tests;
mod update;

pub use lowered::RuleId;
pub use machine::{Compiled, Fired, Machine, Query, Run, Successor, Watcher};
pub use results::{Output, Solutions, conjunction, disjunction, equation};
pub use runtime::Runtime;
pub use search::{Limits, final_states, without_history};
pub use shortage::{out_of_memory, with_largest_cell};
