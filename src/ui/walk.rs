//! A place in a filtered trace, and the rows of the timeline around it.

use std::sync::Arc;

use rustc_hash::FxHashMap;

use crate::term::{Signature, Term};
use crate::text::Diagnostic;
use crate::trace::compare::{Merged, merge};
use crate::trace::diff::Diff;
use crate::trace::{Filter, Level, Reader, Rule, Shown, Step, Trace};

/// Beyond this many entries a memo is emptied.
pub const MEMO_LIMIT: usize = 4096;

/// The rows are state 0, the shown steps, the current step, and the last state of a run that is over.
pub struct Walk {
    pub trace: Trace,
    pub reader: Reader,
    pub at: u64,
    shown: Shown,
    memo: Memo,
}

/// Under a sparse filter every row lies in another block, too many to decode for each frame.
#[derive(Default)]
struct Memo {
    rules: usize,
    next: FxHashMap<u64, u64>,
    previous: FxHashMap<u64, u64>,
    steps: FxHashMap<u64, Step>,
}

/// The current state, and how it differs from the one that it is compared with.
pub struct Scene {
    pub signature: Arc<Signature>,
    pub state: Term,
    pub diff: Option<Diff>,
}

impl Scene {
    /// The states of two runs, each with how it differs from the other.
    pub fn read_pair(readers: [&mut Reader; 2], at: [u64; 2], edits: usize) -> Result<[Scene; 2], Diagnostic> {
        let [first, second] = readers;
        let states = [first.state(at[0])?, second.state(at[1])?];
        let Merged { signature, states } = merge((&first.signature(), &states[0]), (&second.signature(), &states[1]));
        let signature = Arc::new(signature);
        Ok([0, 1].map(|side| Scene {
            diff: Some(Diff::new(&signature, &states[1 - side], &states[side], edits)),
            state: states[side].clone(),
            signature: Arc::clone(&signature),
        }))
    }

    pub fn read(reader: &mut Reader, base: Option<u64>, at: u64, edits: usize) -> Result<Scene, Diagnostic> {
        let (before, state) = match base {
            Some(base) if base + 1 == at => reader.transition(at).map(|(before, after)| (Some(before), after))?,
            _ => (base.map(|base| reader.state(base)).transpose()?, reader.state(at)?),
        };
        let signature = reader.signature();
        let diff = before.map(|before| Diff::new(&signature, &before, &state, edits));
        Ok(Scene { signature, state, diff })
    }
}

impl Walk {
    pub fn new(trace: Trace, filter: Filter) -> Walk {
        Walk { reader: trace.reader(), at: 0, shown: Shown::new(&trace, filter), trace, memo: Memo::default() }
    }

    pub fn filter(&self) -> &Filter {
        self.shown.filter()
    }

    pub fn level(&self) -> Level {
        self.filter().level.unwrap_or_else(|| Level::default_for(&self.trace.rules()))
    }

    pub fn show(&mut self, shown: Shown) {
        (self.shown, self.memo) = (shown, Memo::default());
    }

    pub fn count(&mut self) -> u64 {
        self.shown.count()
    }

    /// None for state 0 and in a damaged block.
    pub fn step(&mut self, number: u64) -> Option<Step> {
        let step = self.memo.steps.get(&number).copied().or_else(|| self.reader.step(number).ok())?;
        self.memo().steps.insert(number, step);
        Some(step)
    }

    pub fn rule(&mut self, number: u64) -> Option<Rule> {
        let step = self.step(number)?;
        self.trace.rules().get(step.rule.index()).cloned()
    }

    pub fn next_shown(&mut self, step: u64) -> Option<u64> {
        let known = self.memo().next.get(&step).copied();
        let next = known.or_else(|| self.shown.next(step).unwrap_or(Some(step + 1)))?;
        self.memo.next.insert(step, next);
        Some(next)
    }

    /// State 0 stands before the first shown step. A damaged block is walked step by step, each naming the damage.
    pub fn previous_shown(&mut self, step: u64) -> Option<u64> {
        let before = step.checked_sub(1)?;
        let known = self.memo().previous.get(&step).copied();
        let previous = known.unwrap_or_else(|| self.shown.previous(step).unwrap_or(Some(before)).unwrap_or(0));
        self.memo.previous.insert(step, previous);
        Some(previous)
    }

    pub fn is_shown(&mut self, step: u64) -> bool {
        step > 0 && self.next_shown(step - 1) == Some(step)
    }

    pub fn last_shown(&mut self) -> u64 {
        let last = self.shown.count().checked_sub(1);
        last.map_or(0, |index| self.shown.nth(index).ok().flatten().unwrap_or_else(|| self.trace.steps()))
    }

    /// The last state, once no more can come.
    pub fn end(&self) -> Option<u64> {
        self.trace.status().is_over().then(|| self.trace.steps())
    }

    /// The shown step that lies `count` of them away, or as near to it as there is.
    pub fn shown_by(&mut self, count: i64) -> u64 {
        let at = self.at;
        let near = if count > 0 { self.next_shown(at) } else { self.previous_shown(at) };
        let Some(near) = near else { return at };
        let further = count - count.signum();
        let Some(rank) = (further != 0).then(|| self.shown.rank(near).ok()).flatten() else { return near };
        let index = rank.saturating_add_signed(further).min(self.shown.count()).checked_sub(1);
        index.map_or(0, |index| self.shown.nth(index).ok().flatten().unwrap_or(near))
    }

    /// Up to `reach` rows on either side of the current one, and that one.
    pub fn rows_around(&mut self, reach: usize) -> Vec<u64> {
        let mut rows = vec![self.at];
        while rows.len() <= reach
            && let Some(previous) = self.previous_shown(rows[rows.len() - 1])
        {
            rows.push(previous);
        }
        rows.reverse();
        for _ in 0..reach {
            let last = rows[rows.len() - 1];
            let Some(next) = self.next_shown(last).or_else(|| self.end().filter(|&end| end > last)) else { break };
            rows.push(next);
        }
        rows
    }

    fn memo(&mut self) -> &mut Memo {
        // A new rule can change the default level, and with it every row.
        let rules = self.trace.rules().len();
        let size = self.memo.next.len() + self.memo.previous.len() + self.memo.steps.len();
        if rules != self.memo.rules || size > MEMO_LIMIT {
            self.memo = Memo { rules, ..Memo::default() };
        }
        &mut self.memo
    }
}
