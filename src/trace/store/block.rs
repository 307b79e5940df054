//! A run of consecutive steps, stored together and summarised so that filters can skip it.

use rustc_hash::FxHashMap;

use super::body::Stored;
use super::codec::{Bytes, Fault, Keyframe, put_bytes, put_number};
use crate::text::Diagnostic;
use crate::trace::tables::Extent;
use crate::trace::{PlaceId, Position, Step, ThreadId};

/// The most steps in one block.
pub const MAX_STEPS: u32 = 1 << 16;

#[derive(Clone, Default)]
pub struct Block {
    /// The state before its first step.
    pub base: u64,
    pub count: u32,
    /// State `base`. Without one, `changes` goes on from the block before.
    pub keyframe: Option<Keyframe<Stored>>,
    /// Each distinct step, and how often it occurs.
    pub tally: Vec<(Step, u32)>,
    pub spans: Vec<ThreadSpan>,
    /// By thread; empty if the steps have no positions.
    pub depths: Vec<Depths>,
    /// For each step, its index in `tally`; then, if they have any, the position of each.
    pub order: Stored,
    pub changes: Stored,
    /// How much of the tables it needs.
    pub extent: Extent,
}

/// A thread's first and last step, counted from the block's base.
#[derive(Clone, Copy)]
pub struct ThreadSpan {
    pub thread: ThreadId,
    pub first: u32,
    pub last: u32,
}

/// How deep in spans the steps of one thread lie.
#[derive(Clone, Copy)]
pub struct Depths {
    pub thread: Option<ThreadId>,
    pub least: u32,
    pub most: u32,
}

impl Block {
    /// A block of `steps` with nothing stored yet, and the unpacked bytes of its order.
    pub fn summarise(base: u64, steps: &[Step], positions: &[Position]) -> (Block, Vec<u8>) {
        let mut places: FxHashMap<u64, usize> = FxHashMap::default();
        // By rule, its latest step's place, which is mostly the next one's too.
        let mut latest: Vec<usize> = Vec::new();
        let (mut tally, mut ranges) = (Vec::<(Step, u32)>::new(), Vec::new());
        let mut order = Vec::with_capacity(steps.len() * 4);
        for (&step, number) in steps.iter().zip(1..) {
            let place = match latest.get(step.rule.index()) {
                Some(&place) if tally[place].0 == step => place,
                _ => {
                    let key = u64::from(step.rule.0) | step.thread.map_or(0, |thread| u64::from(thread.0) + 1) << 32;
                    let place = *places.entry(key).or_insert_with(|| {
                        tally.push((step, 0));
                        ranges.push((number, number));
                        tally.len() - 1
                    });
                    latest.resize(latest.len().max(step.rule.index() + 1), place);
                    latest[step.rule.index()] = place;
                    place
                }
            };
            tally[place].1 += 1;
            ranges[place].1 = number;
            put_number(&mut order, place as u64);
        }
        let threads = tally.iter().zip(ranges).filter_map(|((step, _), range)| Some((step.thread?, range)));
        let mut spans: Vec<_> = threads.map(|(thread, (first, last))| ThreadSpan { thread, first, last }).collect();
        spans.sort_by_key(|span| (span.thread, span.first));
        spans.dedup_by(|later, kept| {
            let same = later.thread == kept.thread;
            kept.last = if same { kept.last.max(later.last) } else { kept.last };
            same
        });
        let mut depths = Vec::new();
        if positions.iter().any(|position| *position != Position::default()) {
            depths = depths_by_thread(steps, positions);
            put_positions(&mut order, positions);
        }
        (Block { base, count: steps.len() as u32, tally, spans, depths, ..Block::default() }, order)
    }

    /// Its last step, and the state that this gives.
    pub fn last(&self) -> u64 {
        self.base + u64::from(self.count)
    }

    /// In the order that a file has them.
    pub fn bodies(&self) -> impl Iterator<Item = &Stored> {
        [&self.order, &self.changes].into_iter().chain(self.keyframe.iter().map(|keyframe| &keyframe.bytes))
    }

    pub fn steps(&self) -> Result<Vec<Step>, Fault> {
        const MISMATCH: Fault = Fault("its steps do not agree with its summary");
        let order = self.order.unpacked()?;
        let (mut order, mut left) = (Bytes::new(&order), self.tally.clone());
        let mut steps = Vec::with_capacity(self.count as usize);
        for _ in 0..self.count {
            let (step, count) = left.get_mut(order.number()? as usize).ok_or(MISMATCH)?;
            *count = count.checked_sub(1).ok_or(MISMATCH)?;
            steps.push(*step);
        }
        Ok(steps)
    }

    pub fn positions(&self) -> Result<Vec<Position>, Fault> {
        if self.depths.is_empty() {
            return Ok(vec![Position::default(); self.count as usize]);
        }
        let order = self.order.unpacked()?;
        let (mut input, mut last) = (Bytes::new(&order), Position::default());
        for _ in 0..self.count {
            input.number()?;
        }
        let mut positions = Vec::with_capacity(self.count as usize);
        for _ in 0..self.count {
            let word = input.number()?;
            let place = if word & 2 == 0 { last.next } else { input.small()?.checked_sub(1).map(PlaceId) };
            let next = input.small()?.checked_sub(1).map(PlaceId);
            let change = ((word >> 3) as u32) ^ ((word >> 2) as u32 & 1).wrapping_neg();
            last = Position { place, next, depth: last.depth.wrapping_add(change), starts_item: word & 1 == 1 };
            positions.push(last);
        }
        Ok(positions)
    }

    /// Says that this block, which is at `index`, is damaged.
    pub fn damage(&self, index: usize, fault: Fault) -> String {
        let holds = match self.count {
            0 => format!("state {}", self.base),
            _ => format!("steps {} to {}", self.base + 1, self.last()),
        };
        format!("block {} of the trace ({holds}) is damaged: {}", index + 1, fault.0)
    }

    pub fn error(&self, index: usize, fault: Fault) -> Diagnostic {
        Diagnostic::new(self.damage(index, fault))
    }
}

fn depths_by_thread(steps: &[Step], positions: &[Position]) -> Vec<Depths> {
    let mut by_thread: FxHashMap<Option<ThreadId>, Depths> = FxHashMap::default();
    let mut start = 0;
    for turn in steps.chunk_by(|left, right| left.thread == right.thread) {
        let thread = turn[0].thread;
        let depths = by_thread.entry(thread).or_insert(Depths { thread, least: u32::MAX, most: 0 });
        for position in &positions[start..start + turn.len()] {
            (depths.least, depths.most) = (depths.least.min(position.depth), depths.most.max(position.depth));
        }
        start += turn.len();
    }
    let mut depths: Vec<Depths> = by_thread.into_values().collect();
    depths.sort_by_key(|depths| depths.thread);
    depths
}

/// Each is written as its difference from the last, so that a loop or a recursion repeats the same bytes.
fn put_positions(out: &mut Vec<u8>, positions: &[Position]) {
    let numbered = |place: Option<PlaceId>| place.map_or(0, |place| u64::from(place.0) + 1);
    let mut last = Position::default();
    for &position in positions {
        let change = position.depth.wrapping_sub(last.depth) as i32;
        let (zigzag, has_moved) = (((change << 1) ^ (change >> 31)) as u32, position.place != last.next);
        put_number(out, u64::from(zigzag) << 2 | u64::from(has_moved) << 1 | u64::from(position.starts_item));
        if has_moved {
            put_number(out, numbered(position.place));
        }
        put_number(out, numbered(position.next));
        last = position;
    }
}

/// What the program wrote during some steps.
#[derive(Clone)]
pub struct OutputChunk {
    pub first_step: u64,
    pub last_step: u64,
    /// For each piece: its distance in steps from the one before, its length, and its bytes.
    pub pieces: Stored,
}

/// An [`OutputChunk`] being written.
#[derive(Default)]
pub struct OutputDraft {
    pub first_step: u64,
    pub last_step: u64,
    pub pieces: Vec<u8>,
}

impl OutputDraft {
    pub fn add(&mut self, step: u64, bytes: &[u8]) {
        if self.pieces.is_empty() {
            (self.first_step, self.last_step) = (step, step);
        }
        put_number(&mut self.pieces, step - self.last_step);
        put_bytes(&mut self.pieces, bytes);
        self.last_step = step;
    }
}

impl OutputChunk {
    /// Calls `piece` with each step and what it wrote.
    pub fn read(&self, mut piece: impl FnMut(u64, &[u8])) -> Result<(), Diagnostic> {
        let mut read = || {
            let pieces = self.pieces.unpacked()?;
            let (mut pieces, mut step) = (Bytes::new(&pieces), self.first_step);
            while !pieces.is_empty() {
                step = step.saturating_add(pieces.number()?).min(self.last_step);
                piece(step, pieces.bytes()?);
            }
            Ok(())
        };
        read().map_err(|fault| Diagnostic::new(self.damage(fault)))
    }

    pub fn damage(&self, fault: Fault) -> String {
        format!("the block of output from steps {} to {} is damaged: {}", self.first_step, self.last_step, fault.0)
    }
}
