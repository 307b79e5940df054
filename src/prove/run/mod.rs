//! Runs with unknowns, as K's Haskell backend has them: a state stands for all its instances, and a step whose
//! condition they do not settle makes a branch.

pub mod branches;
pub mod explore;
pub mod results;
