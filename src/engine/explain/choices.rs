//! The steps that are possible in a state.

use super::Explainer;
use crate::engine::machine::Machine;
use crate::engine::{Fired, Successor};
use crate::term::Term;
use crate::text::Diagnostic;

pub struct Possible {
    pub fired: Fired,
    pub site: Option<usize>,
    /// Its place among all the matches in the state.
    pub ordinal: usize,
    /// The state that it gives, made only where the rule and the thread do not tell it from the others.
    pub state: Option<Term>,
}

impl Explainer<'_> {
    /// Every match of the rules that can fire. No right side is built.
    pub(super) fn matches_in(&mut self, state: &Term) -> Result<Vec<Possible>, Diagnostic> {
        let mut all = Vec::new();
        self.machine.each_possible(state, 0..self.machine.sites(state), |machine, step, site, frame| {
            let fired = Fired { rule: step.rule, thread: site.and_then(|_| machine.program.route.thread_name(frame)) };
            all.push(Possible { fired, site, ordinal: all.len(), state: None });
            Ok(false)
        })?;
        Ok(all)
    }

    /// Matches of one rule in one thread that give the same state count as one.
    pub fn possible(&mut self, state: &Term) -> Result<Vec<Possible>, Diagnostic> {
        let mut all = self.matches_in(state)?;
        let key = |possible: &Possible| (possible.fired.rule, possible.fired.thread.clone());
        let mut seen = rustc_hash::FxHashSet::default();
        if all.iter().all(|possible| seen.insert(key(possible))) {
            return Ok(all);
        }
        // A right side that fails leaves the matches as they are; taking one will say why.
        for (possible, successor) in all.iter_mut().zip(self.machine.successors(state).unwrap_or_default()) {
            possible.state = Some(successor.state);
        }
        let mut seen = rustc_hash::FxHashSet::default();
        all.retain(|possible| possible.state.as_ref().is_none_or(|next| seen.insert((key(possible), next.clone()))));
        Ok(all)
    }
}

impl Machine<'_> {
    /// Makes the step with this [`Possible::ordinal`], and has no effect for any other.
    pub fn take(&mut self, state: &Term, ordinal: usize) -> Result<Option<Successor>, Diagnostic> {
        let (mut passed, mut taken) = (0, None);
        self.each_possible(state, 0..self.sites(state), |machine, step, site, frame| {
            if passed == ordinal {
                taken = Some(machine.successor(state, step, site, frame)?);
            }
            passed += 1;
            Ok(taken.is_some())
        })?;
        Ok(taken)
    }
}
