//! Proves claims, and runs programs with unknowns, on symbolic states.
//!
//! `symbolic` has the lowered rules as terms with unknowns, which the `simplifier` evaluates and matches, asking `smt`
//! what it cannot see. `reachability` takes every step of the `stepper` from a claim's left side. A path that misses
//! the goal is a counterexample only once values have been found for it, and their run has been seen to fail.
//! `run` takes the same steps from a program.

mod reachability;
mod run;
mod simplifier;
mod smt;
mod stepper;
mod symbolic;

use std::time::Duration;

pub use reachability::failure::FailedPath;
pub use reachability::instance::FailedRun;
pub use reachability::verdict::{Verdict, prove};
pub use run::branches::{Branch, Constrained, Runner, Strategy};
pub use run::explore::run_on_engine;
pub use run::results::{Pattern, Results, Wanted};
#[cfg(test)]
pub use stepper::concrete::ConcreteStepper;
pub use stepper::state::Applied;
pub use symbolic::terms::Presenter;
pub use symbolic::theory::Theory;

use crate::text::Diagnostic;

#[derive(Clone, Copy)]
pub struct Limits {
    /// Steps, and undecided conditions, on one path.
    pub depth: u64,
    pub branches: u64,
    pub time_per_claim: Duration,
    pub time_per_query: Duration,
}

impl Limits {
    fn passed_by(&self, state: &stepper::state::State) -> Option<Diagnostic> {
        let (message, flag) = match (state.depth >= self.depth, state.branches > self.branches) {
            (true, _) => (format!("a path has not reached the goal after {} steps", self.depth), "--depth"),
            (_, true) => (format!("a path has branched more than {} times", self.branches), "--branches"),
            _ => return None,
        };
        Some(Diagnostic::new(message).note(format!("a loop needs a claim as its invariant; or raise {flag}")))
    }
}
