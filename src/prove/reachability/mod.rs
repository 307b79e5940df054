//! Claims: the search for their goals, their verdicts, and the values that break them.

pub mod claim;
pub mod failure;
pub mod instance;
mod search;
pub mod verdict;
mod witness;
