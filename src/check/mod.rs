//! Explores every schedule of a program, nearest states first, looking for one that is wrong.
//!
//! Every stored state is expanded by all its steps. What keeps their number down is that each step is followed
//! at once by those that no other thread can notice: `independence` says which they are, and `settle` makes them.

mod independence;
mod search;
mod settle;
#[cfg(test)]
mod tests;

pub use search::Checker;

use crate::engine::RuleId;
use crate::k::Rule;
use crate::text::Diagnostic;

/// What is looked for, and how far.
#[derive(Clone, Copy, Default)]
pub struct Plan<'a> {
    pub never: Option<&'a Rule>,
    /// `never` applies to end states alone.
    pub only_final: bool,
    pub ignores_stuck: bool,
    pub unreduced: bool,
    pub max_states: Option<usize>,
    pub max_depth: Option<u64>,
}

pub enum Conclusion {
    Holds,
    NoVerdict(Bound),
    /// In the stored state with this number.
    Found(Flaw, usize),
}

#[derive(Debug, PartialEq)]
pub enum Bound {
    States,
    Depth,
    /// It says what was growing.
    Memory(String),
    Interrupt,
    /// This rule takes a value from outside the state, so not all its outcomes can be tried.
    Unpredictable(RuleId),
}

pub enum Flaw {
    Forbidden,
    Stuck,
    /// A step from the state cannot be evaluated.
    Fault(Diagnostic),
}

#[derive(Clone, Copy, Debug, Default)]
pub struct Tally {
    pub states: usize,
    pub end_states: usize,
    pub transitions: u64,
    /// In steps from the start, of the furthest state that was examined.
    pub depth: u64,
}
