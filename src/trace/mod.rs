//! A run as steps and states, whatever it came from.

pub mod abilities;

/// An index into a trace's table of rules.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct RuleId(pub u32);

/// A handle to a trace that may still be growing.
#[derive(Clone)]
pub struct Trace;
