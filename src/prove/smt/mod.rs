//! Questions for an SMT solver.

pub mod script;
pub mod solver;
