//! The steps that pass a filter, counted from block summaries and decoded only where asked.

use std::sync::Arc;

use crate::text::Diagnostic;
use crate::trace::read::steps::StepCache;
use crate::trace::store::block::Block;
use crate::trace::{Filter, Position, Step, Trace};

/// A filter applied to a trace. Every call first catches up with the trace's growth.
/// Errors come only from damaged blocks.
pub struct Shown {
    trace: Trace,
    filter: Filter,
    mask: Mask,
    /// For each block, its last step and how many steps are shown up to there.
    totals: Vec<(u64, u64)>,
    /// With [`Filter::steps`] or [`Filter::lines`], the steps that pass; `totals` is then not consulted.
    picked: Vec<u64>,
    cache: StepCache,
}

#[derive(Default)]
struct Mask {
    rules: Vec<bool>,
    /// Steps without a thread come first.
    threads: Vec<bool>,
    /// With [`Filter::lines`], whether each place is on one.
    places: Vec<bool>,
}

impl Mask {
    #[inline]
    fn passes(&self, step: Step) -> bool {
        self.rules[step.rule.index()] && self.has_thread(step)
    }

    #[inline]
    fn has_thread(&self, step: Step) -> bool {
        self.threads[step.thread.map_or(0, |thread| thread.index() + 1)]
    }

    fn has_place(&self, position: Position) -> bool {
        position.place.is_some_and(|place| self.places.get(place.0 as usize) == Some(&true))
    }
}

impl Shown {
    pub fn new(trace: &Trace, filter: Filter) -> Shown {
        let (mask, cache) = (Mask::default(), StepCache::default());
        Shown { trace: trace.clone(), filter, mask, totals: Vec::new(), picked: Vec::new(), cache }
    }

    pub fn filter(&self) -> &Filter {
        &self.filter
    }

    /// How many steps are shown so far.
    pub fn count(&mut self) -> u64 {
        self.catch_up();
        self.totals.last().map_or(0, |&(_, total)| total)
    }

    /// How many shown steps are at or before `step`.
    pub fn rank(&mut self, step: u64) -> Result<u64, Diagnostic> {
        self.catch_up();
        if self.is_listed() {
            return Ok(self.picked.partition_point(|&picked| picked <= step) as u64);
        }
        let block = self.totals.partition_point(|&(last, _)| last <= step);
        let (base, before) = self.before(block);
        if base == step || !self.shows_any(block) {
            return Ok(before);
        }
        let (_, steps) = self.cache.around(&self.trace, step)?;
        Ok(before + steps[..(step - base) as usize].iter().filter(|&&step| self.mask.passes(step)).count() as u64)
    }

    /// The shown step that has `index` shown steps before it.
    pub fn nth(&mut self, index: u64) -> Result<Option<u64>, Diagnostic> {
        if index >= self.count() {
            return Ok(None);
        } else if self.is_listed() {
            return Ok(Some(self.picked[index as usize]));
        }
        let (base, before) = self.before(self.totals.partition_point(|&(_, total)| total <= index));
        let (_, steps) = self.cache.around(&self.trace, base + 1)?;
        let mut shown = steps.iter().zip(base + 1..).filter(|&(&step, _)| self.mask.passes(step));
        Ok(shown.nth((index - before) as usize).map(|(_, number)| number))
    }

    /// The first shown step after `step`.
    pub fn next(&mut self, step: u64) -> Result<Option<u64>, Diagnostic> {
        self.catch_up();
        if self.is_listed() {
            return Ok(self.picked.get(self.picked.partition_point(|&picked| picked <= step)).copied());
        }
        let block = self.totals.partition_point(|&(last, _)| last <= step);
        if self.shows_any(block) {
            let (base, steps) = self.cache.around(&self.trace, step + 1)?;
            if let Some(gap) = steps[(step - base) as usize..].iter().position(|&step| self.mask.passes(step)) {
                return Ok(Some(step + 1 + gap as u64));
            }
        }
        self.totals.get(block).copied().map_or(Ok(None), |(_, total)| self.nth(total))
    }

    /// The last shown step before `step`.
    pub fn previous(&mut self, step: u64) -> Result<Option<u64>, Diagnostic> {
        self.catch_up();
        if self.is_listed() {
            return Ok(self.picked[..self.picked.partition_point(|&picked| picked < step)].last().copied());
        }
        let latest = step.saturating_sub(1);
        let block = self.totals.partition_point(|&(last, _)| last < latest);
        if latest > 0 && self.shows_any(block) {
            let (base, steps) = self.cache.around(&self.trace, latest)?;
            if let Some(at) = steps[..(latest - base) as usize].iter().rposition(|&step| self.mask.passes(step)) {
                return Ok(Some(base + 1 + at as u64));
            }
        }
        self.before(block).1.checked_sub(1).map_or(Ok(None), |index| self.nth(index))
    }

    /// It costs nothing for a step that has just been found.
    pub fn step(&mut self, number: u64) -> Result<Step, Diagnostic> {
        self.cache.step(&self.trace, number)
    }

    /// Whether the filter takes steps of this thread, and whether it takes this step, wherever it is.
    /// It holds for the steps that had come by the last count.
    pub(super) fn verdict(&self, step: Step) -> (bool, bool) {
        (self.mask.has_thread(step), self.mask.passes(step))
    }

    /// The last step that has come.
    pub(super) fn last_counted(&mut self) -> u64 {
        self.catch_up();
        self.before(self.totals.len()).0
    }

    fn is_listed(&self) -> bool {
        self.filter.steps.is_some() || !self.filter.lines.is_empty()
    }

    /// Adds the steps of `block` that pass to the list. Those of a damaged block are left out.
    fn pick_from(&mut self, block: &Block) {
        let (mask, anywhere) = (&self.mask, self.filter.lines.is_empty());
        if let Some(steps) = &self.filter.steps {
            let inside = steps[steps.partition_point(|&step| step <= block.base)..].iter().copied();
            for number in inside.take_while(|&step| step <= block.last()) {
                if self.cache.step(&self.trace, number).is_ok_and(|step| mask.passes(step))
                    && (anywhere || self.cache.position(&self.trace, number).is_ok_and(|at| mask.has_place(at)))
                {
                    self.picked.push(number);
                }
            }
        } else if block.count > 0
            && let Ok((base, steps, positions)) = self.cache.positions_around(&self.trace, block.last())
        {
            let all = steps.iter().zip(positions).zip(base + 1..);
            let passing = all.filter(|&((&step, &position), _)| mask.has_place(position) && mask.passes(step));
            self.picked.extend(passing.map(|(_, number)| number));
        }
    }

    /// The last step before a block, and how many are shown up to there.
    fn before(&self, block: usize) -> (u64, u64) {
        block.checked_sub(1).map_or((0, 0), |earlier| self.totals[earlier])
    }

    fn shows_any(&self, block: usize) -> bool {
        self.totals.get(block).is_some_and(|&(_, total)| total > self.before(block).1)
    }

    fn catch_up(&mut self) {
        let contents = self.trace.shared().lock();
        if contents.blocks.len() == self.totals.len() {
            return;
        }
        let (rules, threads) = (Arc::clone(&contents.tables.rules), Arc::clone(&contents.tables.threads));
        let blocks = contents.blocks[self.totals.len()..].to_vec();
        if !self.filter.lines.is_empty() {
            let added = &contents.tables.places[self.mask.places.len()..];
            self.mask.places.extend(added.iter().map(|place| self.filter.lines.contains(&place.line())));
        }
        drop(contents);
        if self.mask.threads.len() != threads.len() + 1 {
            self.mask.threads = self.filter.thread_mask(&threads);
        }
        if self.mask.rules.len() != rules.len() {
            let earlier = std::mem::replace(&mut self.mask.rules, self.filter.rule_mask(&rules));
            // The first labelled rule changes the default level.
            if !self.mask.rules.starts_with(&earlier) {
                self.totals.clear();
                self.picked.clear();
                return self.catch_up();
            }
        }
        for block in blocks {
            let total = if self.is_listed() {
                self.pick_from(&block);
                self.picked.len() as u64
            } else {
                let passing = block.tally.iter().filter(|&&(step, _)| self.mask.passes(step));
                self.before(self.totals.len()).1 + passing.map(|&(_, count)| u64::from(count)).sum::<u64>()
            };
            self.totals.push((block.last(), total));
        }
    }
}
