//! Equality, order and hashing of terms.

use std::cell::{Cell, RefCell};
use std::cmp::Ordering;
use std::hash::{Hash, Hasher};

use rustc_hash::FxHashSet;

use super::{Term, list, with_stack};

const SPREAD: u64 = 0x9e37_79b9_7f4a_7c15;

#[inline(always)]
fn mix(state: u64, word: u64) -> u64 {
    let product = u128::from(state ^ word) * u128::from(SPREAD);
    (product >> 64) as u64 ^ product as u64
}

impl Term {
    /// A hash of the term's value. It is the same in every run, so maps keep one order.
    #[inline(always)]
    pub fn digest(&self) -> u32 {
        match self.cached_hash() {
            0 if self.is_node() => self.compute_digest(),
            0 => mix(SPREAD, self.word()) as u32,
            cached => cached,
        }
    }

    #[inline(never)]
    fn compute_digest(&self) -> u32 {
        let seed = mix(SPREAD, u64::from(self.symbol().0));
        let hash = if let Some(bytes) = self.bytes() {
            bytes.chunks(8).fold(mix(seed, bytes.len() as u64), |state, chunk| {
                let mut word = [0; 8];
                word[..chunk.len()].copy_from_slice(chunk);
                mix(state, u64::from_le_bytes(word))
            }) as u32
        } else if self.is_rope() {
            with_stack(|| list::digest(self))
        } else {
            let absorb = |state, arg: &Term| mix(state, u64::from(arg.digest()));
            with_stack(|| self.args().iter().fold(seed, absorb)) as u32
        };
        self.cache_hash(hash);
        hash
    }
}

impl PartialEq for Term {
    #[inline(always)]
    fn eq(&self, other: &Term) -> bool {
        self.is(other) || (self.is_node() && other.is_node() && nodes_equal(self, other))
    }
}

#[inline(never)]
fn nodes_equal(left: &Term, right: &Term) -> bool {
    let hashes = (left.cached_hash(), right.cached_hash());
    if left.symbol() != right.symbol() || (hashes.0 != hashes.1 && hashes.0 != 0 && hashes.1 != 0) {
        false
    } else if left.bytes().is_some() || right.bytes().is_some() {
        left.bytes() == right.bytes()
    } else if left.is_unique() || right.is_unique() {
        contents_equal(left, right)
    } else {
        shared_nodes_equal(left, right)
    }
}

/// A comparison that meets this many shared nodes starts to remember the pairs that it found equal.
const UNREMEMBERED_VISITS: usize = 4096;

thread_local! {
    static VISITS: Cell<usize> = const { Cell::new(0) };
    static EQUAL_PAIRS: RefCell<FxHashSet<(u64, u64)>> = RefCell::default();
}

/// Two copies of a term that shares its parts, as closures do, are exponentially large as trees.
#[inline(always)]
fn shared_nodes_equal(left: &Term, right: &Term) -> bool {
    let earlier_visits = VISITS.replace(VISITS.get() + 1);
    if earlier_visits >= UNREMEMBERED_VISITS {
        return remembered_equal(left, right);
    }
    let equal = contents_equal(left, right);
    if earlier_visits == 0 && VISITS.replace(0) > UNREMEMBERED_VISITS {
        EQUAL_PAIRS.take();
    }
    equal
}

#[cold]
fn remembered_equal(left: &Term, right: &Term) -> bool {
    // Noting the pair early is sound, since one unequal pair decides the whole comparison.
    !EQUAL_PAIRS.with_borrow_mut(|pairs| pairs.insert((left.word(), right.word()))) || contents_equal(left, right)
}

#[inline(always)]
fn contents_equal(left: &Term, right: &Term) -> bool {
    if left.is_rope() && right.is_rope() {
        let len = list::len(left);
        len == list::len(right) && with_stack(|| list::common_prefix(left, right)) == len
    } else {
        with_stack(|| left.args() == right.args())
    }
}

impl Eq for Term {}

impl Hash for Term {
    fn hash<H: Hasher>(&self, state: &mut H) {
        state.write_u32(self.digest());
    }
}

/// A fixed total order, which means nothing to a reader.
impl Ord for Term {
    fn cmp(&self, other: &Term) -> Ordering {
        if self.is(other) {
            return Ordering::Equal;
        }
        fn outline(term: &Term) -> impl Ord + '_ {
            (term.symbol(), term.as_small(), term.bytes(), term.is_rope())
        }
        outline(self).cmp(&outline(other)).then_with(|| {
            with_stack(|| match self.is_rope() {
                true => list::iter(self).cmp(list::iter(other)),
                false => self.args().cmp(other.args()),
            })
        })
    }
}

impl PartialOrd for Term {
    fn partial_cmp(&self, other: &Term) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::term::Symbol;

    #[test]
    fn copies_of_a_heavily_shared_term_compare_quickly() {
        let double = |half: Term| {
            let items = [list::single(Symbol(101), half.clone()), list::single(Symbol(101), half)];
            Term::apply(Symbol(100), items)
        };
        let ending_in = |last: i64| {
            let doubled = (0..200).fold(Term::string("leaf"), |half, _| double(half));
            Term::apply(Symbol(100), [doubled, Term::int(last)])
        };
        assert!(ending_in(1) == ending_in(1));
        assert!(ending_in(1) != ending_in(2));
    }
}
