//! Says what has grown, once a run has reached the limit on memory.

use rustc_hash::{FxHashMap, FxHashSet};

use crate::host::memory::{self, MIB};
use crate::k::{CellId, Configuration};
use crate::term::Term;
use crate::text::Diagnostic;

/// Weighing stops after so many nodes: by then the cell that it is in is the large one.
const MOST_NODES: usize = 20_000_000;
const MOST_SHARED: usize = 500_000;
/// A cell is named if it holds at least one part in so many of the limit.
const TELLING_SHARE: usize = 32;
const WORD: usize = size_of::<Term>();

/// `doing` goes on the sentence, as in ` after 12 steps`.
#[cold]
pub fn out_of_memory(doing: std::fmt::Arguments<'_>) -> Diagnostic {
    Diagnostic::new(format!("{}{doing}", memory::shortage())).note(memory::HINT)
}

/// Adds the cell of `state` that takes the memory, if one does.
pub fn with_largest_cell(configuration: &Configuration, state: &Term, mut fault: Diagnostic) -> Diagnostic {
    let (sizes, is_whole) = cell_sizes(configuration, state);
    if let Some((cell, bytes)) = sizes.into_iter().max_by_key(|&(_, bytes)| bytes)
        && (!is_whole || bytes / MIB > memory::limit_mib() / TELLING_SHARE)
    {
        let (about, mib) = (if is_whole { "about" } else { "more than" }, (bytes / MIB).min(memory::limit_mib()));
        fault.message += &format!("; <{}> has grown to {about} {mib} MiB", configuration[cell].name);
    }
    fault
}

/// The bytes directly inside each cell, summed over its instances, and whether all nodes were seen.
fn cell_sizes(configuration: &Configuration, state: &Term) -> (FxHashMap<CellId, usize>, bool) {
    let (mut sizes, mut shared) = (FxHashMap::default(), FxHashSet::default());
    let mut pending = vec![(std::slice::from_ref(state), configuration.root())];
    for _ in 0..MOST_NODES {
        let Some((terms, outer)) = pending.pop() else { return (sizes, true) };
        let Some((term, others)) = terms.split_first() else { continue };
        if others.iter().any(Term::is_node) {
            pending.push((others, outer));
        }
        if !term.is_node() || (!term.is_unique() && shared.contains(&term.word())) {
            continue;
        } else if !term.is_unique() && shared.len() < MOST_SHARED {
            shared.insert(term.word());
        }
        let is_among_cells = !configuration.children(outer).is_empty();
        let cell = if is_among_cells { configuration.with_symbol(term.symbol()).unwrap_or(outer) } else { outer };
        *sizes.entry(cell).or_default() += (2 + term.args().len()) * WORD + term.bytes().map_or(0, <[u8]>::len);
        pending.push((term.args(), cell));
    }
    (sizes, false)
}
