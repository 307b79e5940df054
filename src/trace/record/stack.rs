//! One computation as the stack that it works as: which items a step took off, and which it put on.
//!
//! A rule that saves the rest of the computation in another cell and starts afresh is a call. The saved
//! items stay on the stack here, under one that stands for the call, until a rule puts them back.

use smallvec::SmallVec;

use super::origins::PieceId;
use crate::term::{Symbol, Term, sequence};

/// Nearly every step keeps all but this many items.
const NEAR: usize = 4;
/// A step that keeps nothing near the top is looked into this far.
const FAR: usize = 256;

pub struct Item {
    /// The computation from this item on.
    pub rest: Term,
    /// The piece of the program that it is, or on whose behalf it is there.
    pub piece: Option<PieceId>,
    /// Whether work on it is a span of its own, rather than more of the span that left it there.
    pub starts_span: bool,
}

/// What a step does to a stack.
pub struct Rewrite<'t> {
    /// How many items stay.
    pub kept: usize,
    /// How many are new.
    pub count: usize,
    pub computation: &'t Term,
    pub is_call: bool,
}

impl<'t> Rewrite<'t> {
    /// The computation from each new item on, the front first.
    #[inline(always)]
    pub fn pushed(&self) -> impl ExactSizeIterator<Item = &'t Term> {
        let mut rest = self.computation;
        (0..self.count).map(move |_| {
            let after = sequence::split(rest).1;
            std::mem::replace(&mut rest, after)
        })
    }
}

#[derive(Default)]
pub struct Stack {
    /// The front comes last.
    pub items: Vec<Item>,
    /// For each call, how many items lie under it.
    floors: Vec<usize>,
}

#[inline(always)]
pub fn front(computation: &Term) -> &Term {
    sequence::split(computation).0
}

/// A computation, and what is left of it after each item but the last.
#[inline]
fn rests(computation: &Term) -> impl Iterator<Item = &Term> {
    let first = Some(computation).filter(|term| !term.is(&Term::DOT_K));
    std::iter::successors(first, |rest| rest.args().get(1).filter(|_| rest.symbol() == Symbol::SEQUENCE))
}

impl Stack {
    #[inline(always)]
    fn floor(&self) -> usize {
        self.floors.last().copied().unwrap_or(0)
    }

    #[inline]
    pub fn holds(&self, computation: &Term) -> bool {
        self.items[self.floor()..].last().map_or(&Term::DOT_K, |top| &top.rest).is(computation)
    }

    /// How to come to `computation`. `is_saved` says whether the step has stored a term elsewhere.
    #[inline(always)]
    pub fn rewrite_to<'t>(&self, computation: &'t Term, is_saved: impl Fn(&Term) -> bool) -> Rewrite<'t> {
        match self.shared_near(computation) {
            Some((kept, count))
                if kept + 1 >= self.items.len() || !is_saved(&self.items[self.items.len() - 2].rest) =>
            {
                Rewrite { kept, count, computation, is_call: false }
            }
            near => self.jump_to(computation, near, &is_saved),
        }
    }

    /// The same for a step that may be a call, or may keep nothing near the top.
    #[inline(never)]
    fn jump_to<'t>(
        &self,
        computation: &'t Term,
        near: Option<(usize, usize)>,
        is_saved: &dyn Fn(&Term) -> bool,
    ) -> Rewrite<'t> {
        let (len, floor) = (self.items.len(), self.floor());
        let shared = near.or_else(|| self.shared_within(computation, FAR)).or_else(|| self.shared_end(computation));
        let keeps_rest = shared.is_some_and(|(kept, _)| kept + 1 >= len);
        let is_call = !keeps_rest && len >= floor + 2 && is_saved(&self.items[len - 2].rest);
        // Only a jump far out, as by an exception, drops so much and goes on with something unknown.
        let jumps = || len > FAR && len >= floor + NEAR && rests(computation).nth(1).is_some();
        let (kept, count) = match shared {
            _ if is_call => (len - 1, usize::MAX),
            Some(shared) => shared,
            None => jumps().then(|| self.shared_within(computation, len)).flatten().unwrap_or((floor, usize::MAX)),
        };
        Rewrite { kept, count: rests(computation).take(count).count(), computation, is_call }
    }

    /// How many items stay and how many are new, where both are few.
    #[inline(always)]
    fn shared_near(&self, computation: &Term) -> Option<(usize, usize)> {
        let (len, mut rest) = (self.items.len(), computation);
        let among = |lowest: usize, rest: &Term| {
            Some(lowest + 1 + self.items.get(lowest..)?.iter().rposition(|it| it.rest.is(rest))?)
        };
        for count in 0..NEAR {
            let Some([_, after]) = rest.pair(Symbol::SEQUENCE) else {
                let lowest = if self.floors.is_empty() {
                    len.saturating_sub(NEAR)
                } else {
                    len.saturating_sub(2).max(self.floor())
                };
                return Some((among(lowest, rest).filter(|_| !rest.is(&Term::DOT_K))?, count));
            };
            if let Some(kept) = among(len.saturating_sub(NEAR), rest) {
                return Some((kept, count));
            }
            rest = after;
        }
        None
    }

    /// As [`Stack::shared_near`], among the top `reach` items. A long computation is read only as far as is needed.
    /// A last item does not count, since every call may end in the same one.
    fn shared_within(&self, computation: &Term, reach: usize) -> Option<(usize, usize)> {
        let mut unread = rests(computation).take_while(|rest| rest.symbol() == Symbol::SEQUENCE).enumerate().peekable();
        let (mut read, mut window) = (SmallVec::<[(u64, usize); NEAR]>::new(), NEAR);
        while unread.peek().is_some() {
            window *= 4;
            read.extend(unread.by_ref().take(window).map(|(count, rest)| (rest.word(), count)));
            read.sort_unstable();
            let looked_at = if unread.peek().is_none() { reach.max(window) } else { window };
            for (index, item) in self.items.iter().enumerate().rev().take(looked_at) {
                if let Ok(at) = read.binary_search_by_key(&item.rest.word(), |&(word, _)| word) {
                    return Some((index + 1, read[at].1));
                }
            }
        }
        None
    }

    /// The same, where only the last item stays: that of this call, or the one that it saved.
    fn shared_end(&self, computation: &Term) -> Option<(usize, usize)> {
        let (count, last) = rests(computation).enumerate().last()?;
        let mut indices = [Some(self.floor()), self.floor().checked_sub(2)].into_iter().flatten();
        indices
            .find(|&index| self.items.get(index).is_some_and(|item| item.rest.is(last)))
            .map(|index| (index + 1, count))
    }

    /// Takes off the items that a rewrite does not keep. The caller puts the new ones on.
    #[inline(always)]
    pub fn make_way(&mut self, rewrite: &Rewrite<'_>) {
        let piece = self.items.last().and_then(|front| front.piece);
        while self.items.len() > rewrite.kept {
            self.items.pop();
        }
        while self.floors.pop_if(|floor| *floor > rewrite.kept).is_some() {}
        if rewrite.is_call {
            self.items.push(Item { rest: Term::DOT_K, piece, starts_span: false });
            self.floors.push(self.items.len());
        }
    }
}
