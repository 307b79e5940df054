//! The symbolic stepper: states with a path condition, and the steps that their instances can take.

pub mod cells;
#[cfg(test)]
pub mod concrete;
pub mod engine;
pub mod orders;
pub mod state;
pub mod step;
