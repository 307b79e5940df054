//! `krun --search`: the states in which some schedule ends.

use std::sync::atomic::Ordering::Relaxed;

use rustc_hash::FxHashSet;

use super::machine::Machine;
use super::shortage::{out_of_memory, with_largest_cell};
use crate::host::memory;
use crate::k::{CellId, Configuration, Multiplicity};
use crate::term::{Term, map};
use crate::text::Diagnostic;

#[derive(Clone, Copy, Default)]
pub struct Limits {
    /// States this many steps from the start count as final.
    pub depth: Option<u64>,
    /// So does every state, as for `--search-all`.
    pub takes_all: bool,
}

/// Explores breadth first, and calls `found` with each final state until it says to stop.
pub fn final_states<'p>(
    machine: &mut Machine<'p>,
    start: Term,
    limits: Limits,
    mut found: impl FnMut(&mut Machine<'p>, &Term) -> Result<bool, Diagnostic>,
) -> Result<(), Diagnostic> {
    let configuration = &machine.definition().configuration;
    let mut seen = FxHashSet::from_iter([start.clone()]);
    let (mut frontier, mut depth) = (vec![start], 0);
    while !frontier.is_empty() {
        for state in std::mem::take(&mut frontier) {
            if machine.runtime.interrupt.load(Relaxed) {
                return Err(Diagnostic::new(format!("interrupted after {} states", seen.len())));
            } else if memory::is_short() {
                let fault = out_of_memory(format_args!(" after {} states", seen.len()));
                return Err(with_largest_cell(configuration, &state, fault));
            }
            let successors = if limits.depth == Some(depth) { Vec::new() } else { machine.successors(&state)? };
            if (successors.is_empty() || limits.takes_all) && found(machine, &state)? {
                return Ok(());
            }
            let next = successors.into_iter().map(|successor| without_history(configuration, successor.state));
            frontier.extend(next.filter(|state| seen.insert(state.clone())));
        }
        depth += 1;
    }
    Ok(())
}

/// Numbers the instances that have no key by their contents, so that states which differ only in the
/// order of their creation are one.
pub fn without_history(configuration: &Configuration, mut state: Term) -> Term {
    for id in configuration.in_use() {
        if let Multiplicity::Many { serial: Some(counter), .. } = configuration[id].multiplicity {
            let mut way: Vec<CellId> = configuration.ancestry(id).collect();
            way.pop();
            let most = renumber(configuration, &mut state, &way);
            state.args_mut()[configuration.place(counter)].args_mut()[0] = Term::int(most as i64);
        }
    }
    state
}

/// `way` leads from the repeated cell up to a child of `cell`. Gives the most instances in one collection.
fn renumber(configuration: &Configuration, cell: &mut Term, way: &[CellId]) -> usize {
    let Some((&child, further)) = way.split_last() else { return 0 };
    let Some(inner) = cell.args_mut().get_mut(configuration.place(child)) else { return 0 };
    if further.is_empty() {
        let mut instances: Vec<&Term> = map::iter(inner).map(map::Entry::value).collect();
        instances.sort_by(|a, b| a.digest().cmp(&b.digest()).then_with(|| a.cmp(b)));
        let entries = instances
            .into_iter()
            .zip(0..)
            .map(|(instance, serial)| map::single(inner.symbol(), Term::int(serial), instance.clone()));
        *inner = map::from_entries(inner.symbol(), entries.collect());
        map::len(inner)
    } else if !configuration.is_repeated(child) {
        renumber(configuration, inner, further)
    } else if configuration.is_listed(child) {
        // The counter must stay above every number in use, and these are left as they are.
        usize::from(u16::MAX) << 16
    } else {
        let keys: Vec<Term> = map::iter(inner).map(|entry| entry.key().clone()).collect();
        keys.iter()
            .filter_map(|key| map::get_mut(inner, key).map(|instance| renumber(configuration, instance, further)))
            .max()
            .unwrap_or(0)
    }
}
