//! Finds the keyframe before a state, and keeps the windows that were decoded last.

use std::rc::Rc;
use std::sync::Arc;

use super::steps::missing;
use crate::term::Term;
use crate::text::Diagnostic;
use crate::trace::Trace;
use crate::trace::store::block::Block;
use crate::trace::store::codec::{Decoder, Frame};

/// Enough for the two sides of a keyframe and a marked state.
const WINDOWS: usize = 3;

#[derive(Default)]
pub struct Windows {
    /// The most recently used first.
    recent: Vec<Window>,
    /// A whole keyframe and those that build on it, as far as they have been needed.
    frames: Vec<Rc<Frame>>,
    /// The index of the block with that whole keyframe.
    frames_block: usize,
}

/// The states from one keyframe up to the next.
struct Window {
    first_block: usize,
    base: u64,
    /// The block being decoded, once there is one, and its index.
    block: Option<(Arc<Block>, usize)>,
    decoder: Decoder,
}

impl Windows {
    /// States that are at most a step apart, in ascending order, from one window.
    pub fn states<const N: usize>(&mut self, trace: &Trace, numbers: [u64; N]) -> Result<[Term; N], Diagnostic> {
        let (from, to) = (numbers[0], numbers[N - 1]);
        let holds = |window: &Window| window.base <= from && to <= window.last();
        let place = match self.recent.iter().position(holds) {
            Some(place) => place,
            None => self.open(trace, to)?,
        };
        self.recent[..=place].rotate_right(1);
        let mut states = [Term::DOT_K; N];
        for (state, number) in states.iter_mut().zip(numbers) {
            *state = self.recent[0].read(trace, number).inspect_err(|_| drop(self.recent.remove(0)))?;
        }
        Ok(states)
    }

    /// The place of the window that holds `state` and the step that gives it.
    fn open(&mut self, trace: &Trace, state: u64) -> Result<usize, Diagnostic> {
        let contents = trace.shared().lock();
        let blocks = contents.blocks.get(..=contents.block_of(state));
        let blocks = blocks.ok_or_else(|| missing("state", state, contents.steps))?;
        let first_block = blocks.iter().rposition(|block| block.keyframe.is_some()).unwrap_or(0);
        if let Some(place) = self.recent.iter().position(|window| window.first_block == first_block) {
            return Ok(place);
        }
        let (start, base) = (contents.whole_keyframe_before(first_block), blocks[first_block].base);
        let keyframes = blocks[start..=first_block].iter().zip(start..);
        let keyframes: Vec<_> = keyframes.filter_map(|(block, at)| Some((block.keyframe.clone()?, at))).collect();
        let signature = contents.tables.signature.clone();
        drop(contents);

        self.recent.truncate(WINDOWS - 1);
        if std::mem::replace(&mut self.frames_block, start) != start {
            self.frames.clear();
        }
        for (keyframe, index) in keyframes.iter().skip(self.frames.len()) {
            let frame = keyframe.bytes.unpacked().and_then(|bytes| Frame::read(&signature, &self.frames, &bytes));
            self.frames.push(Rc::new(frame.map_err(|fault| block_at(trace, *index).error(*index, fault))?));
        }
        let decoder = Decoder::after(&self.frames[..keyframes.len()]);
        self.recent.push(Window { first_block, base, block: None, decoder });
        Ok(self.recent.len() - 1)
    }
}

fn block_at(trace: &Trace, index: usize) -> Arc<Block> {
    trace.shared().lock().blocks[index].clone()
}

impl Window {
    /// The last state that needs no further block.
    fn last(&self) -> u64 {
        self.block.as_ref().map_or(self.base, |(block, _)| block.last())
    }

    fn read(&mut self, trace: &Trace, state: u64) -> Result<Term, Diagnostic> {
        loop {
            let index = self.block.as_ref().map_or(self.first_block, |(_, index)| *index);
            let reached = self.decoder.state((state.min(self.last()) - self.base) as usize);
            let reached = reached.map_err(|fault| block_at(trace, index).error(index, fault))?;
            if state <= self.last() {
                return Ok(reached);
            }
            let index = index + usize::from(self.block.is_some());
            let block = block_at(trace, index);
            let changes = block.changes.unpacked().map_err(|fault| block.error(index, fault))?;
            self.decoder.feed(&trace.signature(), changes);
            self.block = Some((block, index));
        }
    }
}
