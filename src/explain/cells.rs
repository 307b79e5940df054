//! Finds a cell's instances in a state.

use crate::k::{CellId, Configuration};
use crate::term::{Term, list, map};

/// Every instance of a cell, also inside lists of cells.
pub fn cells_in<'t>(configuration: &Configuration, state: &'t Term, cell: CellId) -> Vec<&'t Term> {
    let (way, mut cells) = (Vec::from_iter(configuration.ancestry(cell)), vec![state]);
    for &id in way.iter().rev().skip(1) {
        let slots = cells.into_iter().filter_map(|outer| outer.args().get(configuration.place(id)));
        cells = match (configuration.is_listed(id), configuration.is_repeated(id)) {
            (true, _) => slots.flat_map(list::iter).collect(),
            (_, true) => slots.flat_map(map::iter).map(map::Entry::value).collect(),
            _ => slots.filter(|slot| slot.symbol() == configuration[id].symbol).collect(),
        };
    }
    cells
}
