//! A run as steps and states, whatever it came from.

pub mod abilities;
pub mod diff;
#[cfg(test)]
pub mod sketch;
pub mod tree;

/// An index into a trace's table of rules.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct RuleId(pub u32);

/// A handle to a trace that may still be growing.
#[derive(Clone)]
pub struct Trace;
