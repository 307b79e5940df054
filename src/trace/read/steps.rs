//! The rule, thread and position of each step, decoded a block at a time.

use std::sync::Arc;

use crate::text::Diagnostic;
use crate::trace::store::block::Block;
use crate::trace::{Position, Step, Trace};

const KEPT_BLOCKS: usize = 8;

/// The blocks read last, the latest first.
#[derive(Default)]
pub struct StepCache(Vec<Decoded>);

struct Decoded {
    block: Arc<Block>,
    index: usize,
    steps: Vec<Step>,
    /// Empty until they are asked for.
    positions: Vec<Position>,
}

impl StepCache {
    pub fn step(&mut self, trace: &Trace, step: u64) -> Result<Step, Diagnostic> {
        let (base, steps) = self.around(trace, step)?;
        Ok(steps[(step - base - 1) as usize])
    }

    pub fn position(&mut self, trace: &Trace, step: u64) -> Result<Position, Diagnostic> {
        let (base, _, positions) = self.positions_around(trace, step)?;
        Ok(positions[(step - base - 1) as usize])
    }

    /// The steps of the block that holds `step`, and the state before them.
    pub fn around(&mut self, trace: &Trace, step: u64) -> Result<(u64, &[Step]), Diagnostic> {
        let decoded = self.decoded(trace, step)?;
        Ok((decoded.block.base, &decoded.steps))
    }

    /// As [`StepCache::around`], with the position of each step.
    pub fn positions_around(&mut self, trace: &Trace, step: u64) -> Result<(u64, &[Step], &[Position]), Diagnostic> {
        let Decoded { block, index, steps, positions } = self.decoded(trace, step)?;
        if positions.is_empty() {
            *positions = block.positions().map_err(|fault| block.error(*index, fault))?;
        }
        Ok((block.base, steps, positions))
    }

    fn decoded(&mut self, trace: &Trace, step: u64) -> Result<&mut Decoded, Diagnostic> {
        match self.0.iter().position(|decoded| decoded.block.base < step && step <= decoded.block.last()) {
            Some(place) => self.0[..=place].rotate_right(1),
            None => {
                let contents = trace.shared().lock();
                let index = contents.block_of(step);
                let block = contents.blocks.get(index).filter(|_| step > 0).cloned();
                let block = block.ok_or_else(|| missing("step", step, contents.steps))?;
                drop(contents);
                let steps = block.steps().map_err(|fault| block.error(index, fault))?;
                self.0.truncate(KEPT_BLOCKS - 1);
                self.0.insert(0, Decoded { block, index, steps, positions: Vec::new() });
            }
        }
        Ok(&mut self.0[0])
    }
}

pub fn missing(what: &str, number: u64, steps: u64) -> Diagnostic {
    Diagnostic::new(format!(
        "there is no {what} {number}: the trace has {steps} step{}",
        if steps == 1 { "" } else { "s" }
    ))
}
