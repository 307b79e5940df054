//! What a search is asked, and what it can answer.

use super::open::Open;
use crate::k::Rule;
use crate::text::Diagnostic;

/// What is looked for, and how far.
#[derive(Clone, Copy, Default)]
pub struct Plan<'a> {
    pub never: &'a [Rule],
    /// `never` applies to end states alone.
    pub only_final: bool,
    pub ignores_stuck: bool,
    /// Schedules that never end are judged too.
    pub live: Option<Liveness>,
    /// Functions see maps and sets in the order of a run, and no other is tried.
    pub keeps_order: bool,
    pub unreduced: bool,
    pub max_states: Option<usize>,
    pub max_depth: Option<u64>,
}

#[derive(Clone, Copy, Debug, Default)]
pub struct Liveness {
    /// A thread that can move again and again does. Otherwise only one that always can is sure to.
    pub is_strongly_fair: bool,
    /// Only finishing counts as getting on.
    pub must_end: bool,
}

pub enum Conclusion {
    Holds(Cycles),
    NoVerdict(Bound),
    /// In the stored state with this number.
    Found(Flaw, usize),
}

/// Whether some schedule never ends.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Cycles {
    Absent,
    Unjudged,
    AllUnfair,
    /// In the fair ones, every thread gets on.
    Productive,
}

#[derive(Debug, PartialEq)]
pub enum Bound {
    States,
    Depth,
    /// It says what was growing.
    Memory(String),
    Interrupt,
    Open(Open),
}

pub enum Flaw {
    Forbidden,
    Stuck,
    /// A step from the state cannot be evaluated.
    Fault(Diagnostic),
    /// These transitions lead fairly from the state back to it, and some thread never gets on.
    Cycle(Vec<usize>),
}

#[derive(Clone, Copy, Debug, Default)]
pub struct Tally {
    pub states: usize,
    pub end_states: usize,
    pub transitions: u64,
    /// In steps from the start, of the furthest state that was examined.
    pub depth: u64,
}
