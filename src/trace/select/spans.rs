//! Finds steps by their position: over and out of a span, or in a thread.
//!
//! Each block says how deep each thread goes in it, so a search reads only the blocks that may end it.

use std::sync::Arc;

use super::shown::Shown;
use crate::trace::read::steps::StepCache;
use crate::trace::store::block::Block;
use crate::trace::{PlaceId, Position, Step, ThreadId, Trace};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Direction {
    Forward,
    Backward,
}

impl Direction {
    /// The states on this side of `at`, nearest first.
    pub fn away_from(self, at: u64, last: u64) -> impl Iterator<Item = u64> + Send {
        let count = if self == Direction::Forward { last.saturating_sub(at) } else { at };
        self.around(at, last).take(count as usize)
    }

    /// Every state, starting next to `at` and wrapping round to it.
    pub fn around(self, at: u64, last: u64) -> impl Iterator<Item = u64> + Send {
        let states = last + 1;
        (1..=states).map(move |gone| if self == Direction::Forward { at + gone } else { at + states - gone } % states)
    }
}

/// A step, and the later ones of its thread that lie deeper.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct StepSpan {
    pub first: u64,
    pub last: u64,
    pub thread: Option<ThreadId>,
    /// Of its first step.
    pub depth: u32,
    /// False if no step of the thread follows it yet.
    pub is_closed: bool,
    /// Whether the step after it goes on with an outer item, and so takes what it leaves as a value.
    pub is_operand: bool,
}

impl StepSpan {
    /// Whether a step other than its first is in it.
    pub fn holds(&self, number: u64, thread: Option<ThreadId>) -> bool {
        thread == self.thread && self.first < number && number <= self.last
    }
}

/// Damaged blocks are passed over.
pub struct Spans {
    trace: Trace,
    cache: StepCache,
}

/// The least depth of a thread's steps in a block; none if it makes none there.
pub(super) fn least_depth(block: &Block, thread: Option<ThreadId>) -> Option<u32> {
    match block.depths.as_slice() {
        [] => block.tally.iter().any(|(step, _)| step.thread == thread).then_some(0),
        depths => depths.binary_search_by_key(&thread, |depths| depths.thread).ok().map(|at| depths[at].least),
    }
}

impl Spans {
    pub fn new(trace: &Trace) -> Spans {
        Spans { trace: trace.clone(), cache: StepCache::default() }
    }

    pub fn at(&mut self, number: u64) -> Option<(Step, Position)> {
        self.cache.step(&self.trace, number).ok().zip(self.cache.position(&self.trace, number).ok())
    }

    /// The nearest step on one side of `from` that `matches`, among the blocks that `may_match`.
    pub(super) fn scan(
        &mut self,
        mut from: u64,
        direction: Direction,
        mut may_match: impl FnMut(&Block) -> bool,
        mut matches: impl FnMut(u64, Step, Position) -> bool,
    ) -> Option<u64> {
        loop {
            let block = self.next_block(from, direction, &mut may_match)?;
            if let Ok((base, steps, positions)) = self.cache.positions_around(&self.trace, block.last()) {
                let mut test = |&number: &u64| {
                    let index = (number - base - 1) as usize;
                    matches(number, steps[index], positions[index])
                };
                let found = match direction {
                    Direction::Forward => (from.max(base) + 1..=block.last()).find(&mut test),
                    Direction::Backward => (base + 1..from.min(block.last() + 1)).rfind(&mut test),
                };
                if found.is_some() {
                    return found;
                }
            }
            from = if direction == Direction::Forward { block.last() } else { block.base + 1 };
        }
    }

    fn next_block(
        &self,
        from: u64,
        direction: Direction,
        wanted: &mut impl FnMut(&Block) -> bool,
    ) -> Option<Arc<Block>> {
        let blocks = &self.trace.shared().lock().blocks;
        let wanted = |block: &&Arc<Block>| block.count > 0 && wanted(block);
        match direction {
            Direction::Forward => blocks[blocks.partition_point(|block| block.last() <= from)..].iter().find(wanted),
            Direction::Backward => blocks[..blocks.partition_point(|block| block.base + 1 < from)].iter().rfind(wanted),
        }
        .cloned()
    }

    /// The nearest step of a thread that lies no deeper than `depth`.
    pub fn nearest(&mut self, from: u64, direction: Direction, thread: Option<ThreadId>, depth: u32) -> Option<u64> {
        let may_match = |block: &Block| least_depth(block, thread).is_some_and(|least| least <= depth);
        self.scan(from, direction, may_match, |_, step, position| step.thread == thread && position.depth <= depth)
    }

    /// As [`Spans::nearest`], but passes over the steps that only go on with an item and are not shown.
    pub fn over(
        &mut self,
        shown: &mut Shown,
        from: u64,
        direction: Direction,
        thread: Option<ThreadId>,
        depth: u32,
    ) -> Option<u64> {
        let mut number = from;
        loop {
            number = self.nearest(number, direction, thread, depth)?;
            let (step, position) = self.at(number)?;
            if position.starts_item || shown.last_counted() < number || shown.verdict(step).1 {
                return Some(number);
            }
        }
    }

    /// The span that starts at a step. It may hold no other.
    pub fn span(&mut self, first: u64) -> Option<StepSpan> {
        let (Step { thread, .. }, Position { depth, .. }) = self.at(first)?;
        let after = self.nearest(first, Direction::Forward, thread, depth);
        let last = self.nearest(after.unwrap_or(u64::MAX), Direction::Backward, thread, u32::MAX)?;
        let is_operand = after.and_then(|after| self.at(after)).is_some_and(|(_, next)| !next.starts_item);
        Some(StepSpan { first, last, thread, depth, is_closed: after.is_some(), is_operand })
    }

    /// The first step of the innermost span around a step.
    pub fn parent(&mut self, number: u64) -> Option<u64> {
        let (step, position) = self.at(number)?;
        self.nearest(number, Direction::Backward, step.thread, position.depth.checked_sub(1)?)
    }

    /// Where a thread stands in a state: after its latest step, or else at its first.
    pub fn standing(&mut self, state: u64, thread: Option<ThreadId>) -> Option<PlaceId> {
        let latest = self.nearest(state.saturating_add(1), Direction::Backward, thread, u32::MAX);
        latest.and_then(|latest| self.at(latest)?.1.next).or_else(|| {
            let next = self.nearest(state, Direction::Forward, thread, u32::MAX)?;
            self.at(next)?.1.place
        })
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_search_wraps_round_to_where_it_began() {
        assert_eq!(Direction::Forward.around(1, 3).collect::<Vec<_>>(), [2, 3, 0, 1]);
        assert_eq!(Direction::Backward.around(1, 3).collect::<Vec<_>>(), [0, 3, 2, 1]);
        assert_eq!(Direction::Backward.away_from(2, 3).collect::<Vec<_>>(), [1, 0]);
    }
}
