//! Equality, order and hashing of terms.

use std::cmp::Ordering;
use std::hash::{Hash, Hasher};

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
    } else if left.is_rope() && right.is_rope() {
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
