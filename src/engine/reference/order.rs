//! K leaves open in which order functions see the entries of a map or a set. Trying other orders shows what depends on it.

use crate::hooks::Hook;
use crate::term::{Term, list, map};

#[derive(Clone, Copy, Default)]
pub struct Order {
    /// How many entries go from the front to the back. By default none do, which is the order of a run.
    pub turn: usize,
    pub is_reversed: bool,
    /// The most entries that have been put in order at once.
    pub widest: usize,
}

impl Order {
    pub(super) fn arrange<T>(&mut self, entries: &mut [T]) {
        self.widest = self.widest.max(entries.len());
        entries.rotate_left(self.turn.checked_rem(entries.len()).unwrap_or(0));
        if self.is_reversed {
            entries.reverse();
        }
    }

    /// What a hook gives in this order, if it has given `value` for `collection` in that of a run.
    pub(super) fn apply(&mut self, hook: Hook, collection: &Term, value: Term) -> Term {
        let mut items: Vec<Term> = match hook {
            Hook::Choice => map::iter(collection).map(|entry| entry.key().clone()).collect(),
            _ => list::iter(&value).cloned().collect(),
        };
        self.arrange(&mut items);
        match hook {
            _ if self.turn == 0 && !self.is_reversed => value,
            Hook::Choice => items.swap_remove(0),
            _ => list::from_items(value.symbol(), &items),
        }
    }
}
