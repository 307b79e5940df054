//! The steps that are possible in a state.

use rustc_hash::FxHashSet;

use crate::engine::{Fired, Machine};
use crate::term::Term;
use crate::text::Diagnostic;

pub struct Possible {
    pub fired: Fired,
    pub site: Option<usize>,
    /// Its place among all the matches in the state, which [`Machine::take`] takes.
    pub ordinal: usize,
    /// The state that it gives, made only where the rule and the thread do not tell it from the others.
    pub state: Option<Term>,
}

/// Matches of one rule in one thread that give the same state count as one.
pub fn possible(machine: &mut Machine<'_>, state: &Term) -> Result<Vec<Possible>, Diagnostic> {
    let matches = machine.possible(state, usize::MAX)?.into_iter().enumerate();
    let mut all: Vec<Possible> =
        matches.map(|(ordinal, (fired, site))| Possible { fired, site, ordinal, state: None }).collect();
    let key = |possible: &Possible| (possible.fired.rule, possible.fired.thread.clone());
    let mut seen = FxHashSet::default();
    if all.iter().all(|possible| seen.insert(key(possible))) {
        return Ok(all);
    }
    // A right side that fails leaves the matches as they are; taking one will say why.
    for (possible, successor) in all.iter_mut().zip(machine.successors(state).unwrap_or_default()) {
        possible.state = Some(successor.state);
    }
    let mut seen = FxHashSet::default();
    all.retain(|possible| possible.state.as_ref().is_none_or(|next| seen.insert((key(possible), next.clone()))));
    Ok(all)
}
