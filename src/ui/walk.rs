//! A place in a filtered and folded trace, and the rows of the timeline around it.

use rustc_hash::FxHashMap;

use super::input::Action;
use super::worker::MEMO_LIMIT;
use crate::trace::abilities::Ability;
use crate::trace::{Direction, Filter, Folds, Level, Position, Reader, Rule, Shown, Spans, Step, StepSpan, Trace};

/// Among folds a count is walked row by row, and no further than this.
const LONGEST_WALK: u64 = 2000;

/// The rows are state 0, the shown steps that no fold hides, the current step, and the last state of a run that is over.
pub struct Walk {
    pub trace: Trace,
    pub reader: Reader,
    pub spans: Spans,
    pub at: u64,
    shown: Shown,
    folds: Folds,
    /// What a filter that picks steps has put out of use.
    shelved: Option<Folds>,
    memo: Memo,
}

/// Under a sparse filter every row lies in another block, too many to decode for each frame.
#[derive(Default)]
struct Memo {
    rules: usize,
    next: FxHashMap<u64, u64>,
    previous: FxHashMap<u64, u64>,
    steps: FxHashMap<u64, Step>,
    located: FxHashMap<u64, (Step, Position)>,
    spans: FxHashMap<u64, StepSpan>,
}

impl Walk {
    pub fn new(trace: Trace, filter: Filter) -> Walk {
        let (reader, spans, shown) = (trace.reader(), Spans::new(&trace), Shown::new(&trace, filter));
        Walk { trace, reader, spans, at: 0, shown, folds: Folds::default(), shelved: None, memo: Memo::default() }
    }

    /// Whether the trace has what an action needs.
    pub fn offers(&self, action: Action) -> bool {
        match action {
            Action::FilterThread => !self.trace.threads().is_empty(),
            Action::WhyNot | Action::WhyNotRule | Action::WhatFired => self.trace.can(Ability::Why),
            Action::Leaf => self.trace.ask().has_leaves(),
            Action::Calls => self.trace.can(Ability::Calls),
            Action::Program => !self.trace.sources().is_empty(),
            Action::StepOver | Action::StepBack | Action::StepOut => self.trace.has_spans(),
            Action::Outline => self.trace.has_spans() && !self.filter().picks_steps(),
            _ => true,
        }
    }

    pub fn filter(&self) -> &Filter {
        self.shown.filter()
    }

    pub fn level(&self) -> Level {
        self.filter().level_for(&self.trace.rules())
    }

    pub fn show(&mut self, shown: Shown) {
        let folds = self.shelved.take().unwrap_or_else(|| std::mem::take(&mut self.folds));
        self.shown = shown;
        self.set_folds(folds);
    }

    pub fn folds(&self) -> &Folds {
        &self.folds
    }

    pub fn set_folds(&mut self, folds: Folds) {
        (self.folds, self.shelved) =
            if self.filter().picks_steps() { (Folds::default(), Some(folds)) } else { (folds, None) };
        self.folds.reveal(&mut self.spans, self.at);
        self.memo = Memo::default();
    }

    /// Moves to a step, and opens the folds around it.
    pub fn stand_at(&mut self, step: u64) {
        self.at = step;
        if self.folds.reveal(&mut self.spans, step) {
            self.memo = Memo::default();
        }
    }

    /// Takes in the steps that have come.
    pub fn catch_up(&mut self) {
        self.memo.spans.retain(|_, span| span.is_closed);
        self.folds.catch_up(&mut self.spans);
        self.shelved.iter_mut().for_each(|folds| folds.catch_up(&mut self.spans));
    }

    pub fn count(&mut self) -> u64 {
        self.shown.count()
    }

    /// None for state 0 and in a damaged block.
    pub fn located(&mut self, number: u64) -> Option<(Step, Position)> {
        let located = self.memo.located.get(&number).copied().or_else(|| self.spans.at(number))?;
        self.memo().located.insert(number, located);
        Some(located)
    }

    pub fn step(&mut self, number: u64) -> Option<Step> {
        let step = self.memo.steps.get(&number).copied().or_else(|| self.shown.step(number).ok())?;
        self.memo().steps.insert(number, step);
        Some(step)
    }

    pub fn rule(&mut self, number: u64) -> Option<Rule> {
        let step = self.step(number)?;
        self.trace.rules().get(step.rule.index()).cloned()
    }

    /// The span that a step starts, if it holds any other.
    pub fn span(&mut self, first: u64) -> Option<StepSpan> {
        let span = self.memo.spans.get(&first).copied().or_else(|| self.spans.span(first))?;
        self.memo.spans.insert(first, span);
        (span.last > first).then_some(span)
    }

    /// Folds the span that the current step starts, or else the one around it. Gives the step that then stands for it.
    pub fn fold(&mut self) -> Option<u64> {
        let own = self.span(self.at).filter(|_| !self.folds.is_closed(self.at));
        let span = own.or_else(|| self.spans.parent(self.at).and_then(|first| self.span(first)))?;
        self.folds.close(span);
        self.memo = Memo::default();
        Some(span.first)
    }

    /// Says whether the current step starts a folded span.
    pub fn unfold(&mut self) -> bool {
        let Some(span) = self.span(self.at).filter(|_| self.folds.is_closed(self.at)) else { return false };
        self.folds.open(span);
        self.memo = Memo::default();
        true
    }

    /// The nearest step of the current thread on one side that lies at least `levels` further out.
    pub fn beside(&mut self, direction: Direction, levels: u32) -> Option<u64> {
        let Some((step, position)) = self.located(self.at) else {
            return (direction == Direction::Forward).then_some(1);
        };
        self.spans.over(&mut self.shown, self.at, direction, step.thread, position.depth.checked_sub(levels)?)
    }

    pub fn next_row(&mut self, step: u64) -> Option<u64> {
        let next = self.memo().next.get(&step).copied().or_else(|| match self.folds.is_flat() {
            true => self.shown.next(step).unwrap_or(Some(step + 1)),
            false => self.folds.next_row(&mut self.spans, &mut self.shown, step, Direction::Forward),
        })?;
        self.memo.next.insert(step, next);
        Some(next)
    }

    /// State 0 stands before the first row. A damaged block is walked step by step, each naming the damage.
    pub fn previous_row(&mut self, step: u64) -> Option<u64> {
        let before = step.checked_sub(1)?;
        let previous = self.memo().previous.get(&step).copied().or_else(|| match self.folds.is_flat() {
            true => self.shown.previous(step).unwrap_or(Some(before)),
            false => self.folds.next_row(&mut self.spans, &mut self.shown, step, Direction::Backward),
        });
        self.memo.previous.insert(step, previous.unwrap_or(0));
        previous.or(Some(0))
    }

    /// Whether a step has a row even when it is not the current one.
    pub fn has_row(&mut self, step: u64) -> bool {
        step > 0 && self.next_row(step - 1) == Some(step)
    }

    pub fn last_row(&mut self) -> u64 {
        if !self.folds.is_flat() {
            return self.folds.next_row(&mut self.spans, &mut self.shown, u64::MAX, Direction::Backward).unwrap_or(0);
        }
        let last = self.shown.count().checked_sub(1);
        last.map_or(0, |index| self.shown.nth(index).ok().flatten().unwrap_or_else(|| self.trace.steps()))
    }

    /// The last state, once no more can come.
    pub fn end(&self) -> Option<u64> {
        self.trace.status().is_over().then(|| self.trace.steps())
    }

    /// The row that lies `count` of them away, or as near to it as there is.
    pub fn row_by(&mut self, count: i64) -> u64 {
        let mut near = self.at;
        for _ in 0..if self.folds.is_flat() { 1 } else { count.unsigned_abs().min(LONGEST_WALK) } {
            let Some(next) = (if count > 0 { self.next_row(near) } else { self.previous_row(near) }) else {
                return near;
            };
            near = next;
        }
        let further = if self.folds.is_flat() { count - count.signum() } else { 0 };
        let Some(rank) = (further != 0).then(|| self.shown.rank(near).ok()).flatten() else { return near };
        let index = rank.saturating_add_signed(further).min(self.shown.count()).checked_sub(1);
        index.map_or(0, |index| self.shown.nth(index).ok().flatten().unwrap_or(near))
    }

    /// Up to `reach` rows on either side of the current one, and that one.
    pub fn rows_around(&mut self, reach: usize) -> Vec<u64> {
        let mut rows = vec![self.at];
        while rows.len() <= reach
            && let Some(previous) = self.previous_row(rows[rows.len() - 1])
        {
            // Its block is at hand now, and will not be when the row is drawn.
            self.step(previous);
            rows.push(previous);
        }
        rows.reverse();
        for _ in 0..reach {
            let last = rows[rows.len() - 1];
            let Some(next) = self.next_row(last).or_else(|| self.end().filter(|&end| end > last)) else { break };
            self.step(next);
            rows.push(next);
        }
        rows
    }

    fn memo(&mut self) -> &mut Memo {
        // A new rule can change the default level, and with it every row.
        let rules = self.trace.rules().len();
        let size = self.memo.next.len() + self.memo.previous.len() + self.memo.steps.len() + self.memo.located.len();
        if rules != self.memo.rules || size > MEMO_LIMIT {
            self.memo = Memo { rules, ..Memo::default() };
        }
        &mut self.memo
    }
}
