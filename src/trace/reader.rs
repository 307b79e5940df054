//! Reading steps, states and output, a window at a time.

use std::ops::RangeInclusive;
use std::sync::Arc;

use super::window::Windows;
use super::{Step, Trace};
use crate::term::{Signature, Term};
use crate::text::Diagnostic;

const STEP_LISTS: usize = 8;

/// One thread's view of a trace. It is cheap to make, and quick near what it has just read.
pub struct Reader {
    trace: Trace,
    steps: StepCache,
    windows: Windows,
}

impl Reader {
    pub(super) fn new(trace: Trace) -> Reader {
        Reader { trace, steps: StepCache::default(), windows: Windows::default() }
    }

    pub fn trace(&self) -> &Trace {
        &self.trace
    }

    /// Covers every state that has been read so far, so ask for it after reading one.
    pub fn signature(&self) -> Arc<Signature> {
        self.trace.signature()
    }

    /// The rule and thread of a step, counted from 1. No state is decoded.
    pub fn step(&mut self, step: u64) -> Result<Step, Diagnostic> {
        self.steps.step(&self.trace, step)
    }

    pub fn state(&mut self, state: u64) -> Result<Term, Diagnostic> {
        self.windows.states(&self.trace, [state]).map(|[state]| state)
    }

    /// The states before and after a step. Unlike two calls of [`Reader::state`], these always
    /// share all that the step left alone.
    pub fn transition(&mut self, step: u64) -> Result<(Term, Term), Diagnostic> {
        let before = step.checked_sub(1).ok_or_else(|| missing("step", step, self.trace.steps()))?;
        self.windows.states(&self.trace, [before, step]).map(Into::into)
    }

    /// The last `limit` bytes that the program had written by `state`.
    pub fn output(&self, state: u64, limit: usize) -> Result<Vec<u8>, Diagnostic> {
        let mut index = self.trace.shared().lock().output.partition_point(|chunk| chunk.first_step <= state);
        let (mut parts, mut len) = (Vec::new(), 0);
        while index > 0 && len < limit {
            index -= 1;
            let (chunk, mut part) = (self.trace.shared().lock().output[index].clone(), Vec::new());
            chunk.read(|step, bytes| part.extend(if step <= state { bytes } else { &[] }))?;
            len += part.len();
            parts.push(part);
        }
        Ok(parts.into_iter().rev().flatten().skip(len.saturating_sub(limit)).collect())
    }

    /// Calls `piece` with each step among `steps` that wrote something, and what it wrote.
    pub fn each_output(&self, steps: RangeInclusive<u64>, mut piece: impl FnMut(u64, &[u8])) -> Result<(), Diagnostic> {
        let chunks: Vec<_> = {
            let output = &self.trace.shared().lock().output;
            let from = &output[output.partition_point(|chunk| chunk.last_step < *steps.start())..];
            from.iter().take_while(|chunk| chunk.first_step <= *steps.end()).cloned().collect()
        };
        chunks.iter().try_for_each(|chunk| {
            chunk.read(|step, bytes| {
                if steps.contains(&step) {
                    piece(step, bytes);
                }
            })
        })
    }
}

/// The steps of the blocks read last, each list with the state before it.
#[derive(Default)]
pub(super) struct StepCache(Vec<(u64, Vec<Step>)>);

impl StepCache {
    pub fn step(&mut self, trace: &Trace, step: u64) -> Result<Step, Diagnostic> {
        let (base, steps) = self.around(trace, step)?;
        Ok(steps[(step - base - 1) as usize])
    }

    /// The steps of the block that holds `step`, and the state before them.
    pub fn around(&mut self, trace: &Trace, step: u64) -> Result<(u64, &[Step]), Diagnostic> {
        match self.0.iter().position(|(base, steps)| *base < step && step <= base + steps.len() as u64) {
            Some(place) => self.0[..=place].rotate_right(1),
            None => {
                let contents = trace.shared().lock();
                let index = contents.block_of(step);
                let block = contents.blocks.get(index).filter(|_| step > 0).cloned();
                let block = block.ok_or_else(|| missing("step", step, contents.steps))?;
                drop(contents);
                self.0.truncate(STEP_LISTS - 1);
                self.0.insert(0, (block.base, block.steps().map_err(|fault| block.error(index, fault))?));
            }
        }
        Ok((self.0[0].0, &self.0[0].1))
    }
}

pub(super) fn missing(what: &str, number: u64, steps: u64) -> Diagnostic {
    Diagnostic::new(format!(
        "there is no {what} {number}: the trace has {steps} step{}",
        if steps == 1 { "" } else { "s" }
    ))
}
