//! The encoder's table from a node's address to its number.

use crate::term::Term;

const MIN_BUCKETS: usize = 1 << 16;

/// A chained hash table used as a stack. Unlike a general map, it inserts without probing and
/// forgets its newest nodes without touching the rest, and both happen for every new node.
pub(super) struct Numbering {
    /// Each node, and the bucket's earlier one. Owning them keeps their addresses from being reused.
    nodes: Vec<(Term, u32)>,
    /// The newest node of each bucket.
    buckets: Vec<u32>,
}

const NONE: u32 = u32::MAX;

impl Default for Numbering {
    fn default() -> Numbering {
        Numbering { nodes: Vec::new(), buckets: vec![NONE; MIN_BUCKETS] }
    }
}

impl Numbering {
    #[inline(always)]
    pub fn len(&self) -> usize {
        self.nodes.len()
    }

    pub fn node(&self, number: usize) -> &Term {
        &self.nodes[number].0
    }

    /// Neighbours in memory get neighbouring buckets, which spares the cache.
    #[inline(always)]
    fn bucket(&self, term: &Term) -> usize {
        ((term.word() >> 4) + (term.word() >> 20).wrapping_mul(0x9e37)) as usize & (self.buckets.len() - 1)
    }

    #[inline(always)]
    pub fn number_of(&self, term: &Term) -> Option<usize> {
        // A node that is here has this table as a second owner.
        if term.is_unique() {
            return None;
        }
        let mut number = self.buckets[self.bucket(term)] as usize;
        loop {
            let (node, earlier) = self.nodes.get(number)?;
            if node.is(term) {
                return Some(number);
            }
            number = *earlier as usize;
        }
    }

    #[inline(always)]
    pub fn push(&mut self, term: Term) {
        if self.nodes.len() == self.buckets.len() {
            self.grow();
        }
        let bucket = self.bucket(&term);
        let earlier = std::mem::replace(&mut self.buckets[bucket], self.nodes.len() as u32);
        self.nodes.push((term, earlier));
    }

    #[cold]
    fn grow(&mut self) {
        self.buckets = vec![NONE; self.buckets.len() * 4];
        for number in 0..self.nodes.len() {
            let bucket = self.bucket(&self.nodes[number].0);
            self.nodes[number].1 = std::mem::replace(&mut self.buckets[bucket], number as u32);
        }
    }

    pub fn truncate(&mut self, len: usize) {
        while self.nodes.len() > len {
            let Some((node, earlier)) = self.nodes.pop() else { return };
            let bucket = self.bucket(&node);
            self.buckets[bucket] = earlier;
        }
    }
}
