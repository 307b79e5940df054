//! Which spans are folded, and the rows that this leaves of the shown steps.

use std::collections::BTreeMap;

use super::shown::Shown;
use super::spans::{Direction, Spans, StepSpan, least_depth};
use crate::trace::store::block::Block;
use crate::trace::{Filter, Position, Step, ThreadId, Trace};

/// How many spans around a step are opened to show it.
const REVEALED_DEPTH: usize = 48;

#[derive(Clone, Copy, PartialEq)]
enum Fold {
    Closed,
    Open,
    /// Open for as long as it holds the current step.
    Revealed,
}

#[derive(Clone, Default)]
pub struct Folds {
    /// Whether spans are folded unless they are listed here. Each then has a row, even if its first step is hidden.
    is_outline: bool,
    /// By first step.
    listed: BTreeMap<u64, (StepSpan, Fold)>,
}

impl Folds {
    /// Every span folded.
    pub fn outline() -> Folds {
        Folds { is_outline: true, listed: BTreeMap::new() }
    }

    /// An outline that is opened, the longest spans first, until it has about `rows` rows.
    pub fn screenful(trace: &Trace, filter: Filter, rows: usize) -> Folds {
        let (mut folds, mut spans, mut shown) = (Folds::outline(), Spans::new(trace), Shown::new(trace, filter));
        let mut listed = |folds: &Folds| -> Vec<StepSpan> {
            let next = |&row: &u64| folds.next_row(&mut spans, &mut shown, row, Direction::Forward);
            let firsts: Vec<u64> = std::iter::successors(Some(0), next).skip(1).take(rows + 1).collect();
            firsts.into_iter().filter_map(|first| spans.span(first)).collect()
        };
        let mut listing = listed(&folds);
        while listing.len() < rows {
            let closed = listing.iter().filter(|span| span.last > span.first && folds.is_closed(span.first));
            let Some(&longest) = closed.max_by_key(|span| span.last - span.first) else { break };
            let mut wider = folds.clone();
            wider.open(longest);
            let more = listed(&wider);
            // A few rows too many are better than a run that is all in one.
            if more.len() > rows && 2 * listing.len() > rows {
                break;
            }
            (folds, listing) = (wider, more);
        }
        folds
    }

    pub fn is_outline(&self) -> bool {
        self.is_outline
    }

    /// Whether the rows are just the shown steps.
    pub fn is_flat(&self) -> bool {
        !self.is_outline && self.listed.is_empty()
    }

    pub fn is_closed(&self, first: u64) -> bool {
        self.listed.get(&first).map_or(self.is_outline, |(_, fold)| *fold == Fold::Closed)
    }

    pub fn open(&mut self, span: StepSpan) {
        self.listed.values_mut().filter(|(_, fold)| *fold == Fold::Revealed).for_each(|(_, fold)| *fold = Fold::Open);
        self.listed.remove(&span.first);
        self.listed.extend(self.is_outline.then_some((span.first, (span, Fold::Open))));
    }

    pub fn close(&mut self, span: StepSpan) {
        self.listed.retain(|&first, (inner, _)| first != span.first && !span.holds(first, inner.thread));
        self.listed.extend((!self.is_outline).then_some((span.first, (span, Fold::Closed))));
    }

    /// Opens the spans around a step, and says whether they hid it.
    pub fn reveal(&mut self, spans: &mut Spans, number: u64) -> bool {
        let Some((step, position)) = (!self.is_flat()).then(|| spans.at(number)).flatten() else { return false };
        if !self.hides(number, step.thread, position.depth) {
            return false;
        }
        self.listed.retain(|_, (span, fold)| *fold == Fold::Open || span.holds(number, step.thread) == self.is_outline);
        let mut inner = number;
        for _ in 0..if self.is_outline { REVEALED_DEPTH } else { 0 } {
            let Some(first) = spans.parent(inner).filter(|first| !self.listed.contains_key(first)) else { break };
            self.listed.extend(spans.span(first).map(|span| (first, (span, Fold::Revealed))));
            inner = first;
        }
        true
    }

    /// Lengthens the spans that were still going on.
    pub fn catch_up(&mut self, spans: &mut Spans) {
        for (span, _) in self.listed.values_mut().filter(|(span, _)| !span.is_closed) {
            *span = spans.span(span.first).unwrap_or(*span);
        }
    }

    fn hides(&self, number: u64, thread: Option<ThreadId>, depth: u32) -> bool {
        let mut around = self.listed.range(..number).rev().map(|(_, (span, _))| span);
        let innermost = around.find(|span| span.holds(number, thread));
        if self.is_outline { depth > innermost.map_or(0, |span| span.depth + 1) } else { innermost.is_some() }
    }

    /// Whether a thread's steps in a block may have rows.
    fn may_show(&self, block: &Block, thread: Option<ThreadId>) -> bool {
        let mut own =
            self.listed.range(..=block.last()).map(|(_, (span, _))| span).filter(|span| span.thread == thread);
        if !self.is_outline {
            return !own.any(|span| span.first <= block.base && block.last() <= span.last);
        }
        least_depth(block, thread)
            .is_some_and(|least| least == 0 || own.any(|span| block.base < span.last && least <= span.depth + 1))
    }

    /// The nearest row on one side of `from`. `shown` must not pick steps.
    pub fn next_row(&self, spans: &mut Spans, shown: &mut Shown, from: u64, direction: Direction) -> Option<u64> {
        let known = shown.last_counted();
        let deepest = self.listed.values().map(|(span, _)| span.depth + 1).max().unwrap_or(0);
        let may_match = |block: &Block| {
            let has_head = || self.listed.range(block.base + 1..=block.last()).next().is_some();
            let has_rows = |&(step, _): &(Step, u32)| {
                let (has_thread, passes) = shown.verdict(step);
                (passes || (has_thread && self.is_outline)) && self.may_show(block, step.thread)
            };
            let is_too_deep = self.is_outline && block.depths.iter().map(|it| it.least).min() > Some(deepest);
            block.last() <= known && !is_too_deep && (has_head() || block.tally.iter().any(has_rows))
        };
        let matches = |number: u64, step: Step, position: Position| {
            if self.is_outline && position.depth > deepest {
                return false;
            }
            let (has_thread, passes) = shown.verdict(step);
            let is_head = if self.is_outline { position.starts_item } else { self.listed.contains_key(&number) };
            (passes || (has_thread && is_head)) && !self.hides(number, step.thread, position.depth)
        };
        spans.scan(from, direction, may_match, matches)
    }
}
