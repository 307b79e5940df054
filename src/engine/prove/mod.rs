//! Proves claims by running them on symbolic states.
//!
//! `theory` turns rules into `value`s, which a `reasoner` evaluates and matches under a path condition, asking the
//! `solver` what it cannot see. A `search` takes every `step` from a `claim`'s left side. A path that misses the
//! goal is a counterexample only once `witness` has found values for it, and has seen their run fail.

mod builtins;
mod cells;
mod claim;
mod collections;
mod equality;
mod evaluate;
mod facts;
mod failure;
mod functions;
mod matching;
mod orders;
mod reasoner;
mod search;
mod smt;
mod solver;
mod state;
mod step;
mod terms;
mod theory;
mod value;
mod verdict;
mod witness;

use std::time::Duration;

pub use failure::FailedPath;
pub use state::Applied;
pub use verdict::{Verdict, prove};

use crate::text::Diagnostic;

pub struct Limits {
    /// Steps, and undecided conditions, on one path.
    pub depth: u64,
    pub branches: u64,
    pub time_per_claim: Duration,
    pub time_per_query: Duration,
}

impl Limits {
    fn passed_by(&self, state: &state::State) -> Option<Diagnostic> {
        let (message, flag) = match (state.depth >= self.depth, state.branches > self.branches) {
            (true, _) => (format!("a path has not reached the goal after {} steps", self.depth), "--depth"),
            (_, true) => (format!("a path has branched more than {} times", self.branches), "--branches"),
            _ => return None,
        };
        Some(Diagnostic::new(message).note(format!("a loop needs a claim as its invariant; or raise {flag}")))
    }
}
