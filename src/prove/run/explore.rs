//! Follows every branch of a run with unknowns to its end.

use std::collections::VecDeque;
use std::sync::atomic::Ordering::Relaxed;

use rustc_hash::FxHashSet;

use super::branches::{Constrained, Runner, Strategy};
use crate::engine::{Fired, Machine, Run};
use crate::host::memory;
use crate::term::Term;
use crate::text::Diagnostic;

/// How far the engine has come by itself.
pub struct Lead {
    pub state: Term,
    pub steps: u64,
    /// Whether the symbolic stepper has to go on from there, or to say why nothing can.
    pub is_cut_short: bool,
}

/// Runs a state on the engine, which is much faster, for at most `depth` steps or until `after_step` says to stop.
/// A fault that unknowns cannot mend comes with the state in which it arose.
pub fn run_on_engine<'p>(
    machine: &mut Machine<'p>,
    mut run: Run,
    depth: Option<u64>,
    mut after_step: impl FnMut(Fired, &Term, &Machine<'p>) -> bool,
) -> Result<Lead, (Term, Diagnostic)> {
    // A step that fails may leave the run's own state half changed.
    let (mut state, mut steps) = (run.state().clone(), 0);
    let must_stop = |machine: &Machine<'_>| machine.runtime.interrupt.load(Relaxed) || memory::is_short();
    let after_step = |fired: Fired, next: &Term, machine: &mut Machine<'p>| {
        (state, steps) = (next.clone(), steps + 1);
        after_step(fired, next, machine) && depth != Some(steps) && !must_stop(machine)
    };
    let fault = (depth != Some(0)).then(|| run.advance(machine, after_step).err()).flatten();
    match fault {
        Some(fault) if !machine.definition().goes_on_after(&fault) => Err((state, fault)),
        _ => Ok(Lead { state, steps, is_cut_short: fault.is_some() || must_stop(machine) }),
    }
}

impl Runner<'_> {
    /// Explores breadth first, and calls `found` with each final state until it says to stop.
    /// States `depth` steps from the start count as final.
    pub fn final_states(
        &mut self,
        start: Constrained,
        strategy: Strategy,
        depth: Option<u64>,
        mut found: impl FnMut(&mut Self, &Constrained) -> Result<bool, Diagnostic>,
    ) -> Result<(), Diagnostic> {
        let (mut waiting, mut seen) = (VecDeque::from([(start, 0)]), FxHashSet::default());
        while let Some((state, steps)) = waiting.pop_front() {
            if depth == Some(steps) {
                if found(self, &state)? {
                    break;
                }
                continue;
            }
            for branch in self.branches(&state, strategy)? {
                if branch.rule.is_none() {
                    if found(self, &branch.next)? {
                        return Ok(());
                    }
                } else if strategy == Strategy::First || seen.insert(branch.next.identity()) {
                    waiting.push_back((branch.next, steps + 1));
                }
            }
        }
        Ok(())
    }
}
