//! Claims: the search for their goals, their verdicts, and the values that break them.

mod claim;
pub mod failure;
mod search;
pub mod verdict;
mod witness;
