//! Reading steps, states and output, a window at a time.

use std::ops::RangeInclusive;
use std::sync::Arc;

use super::steps::{StepCache, missing};
use super::window::Windows;
use crate::term::{Signature, Term};
use crate::text::{Diagnostic, Span};
use crate::trace::{Position, Step, Trace};

/// One thread's view of a trace. It is cheap to make, and quick near what it has just read.
pub struct Reader {
    trace: Trace,
    steps: StepCache,
    windows: Windows,
}

impl Trace {
    /// Reads steps and states on the calling thread.
    pub fn reader(&self) -> Reader {
        Reader { trace: self.clone(), steps: StepCache::default(), windows: Windows::default() }
    }
}

impl Reader {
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

    pub fn position(&mut self, step: u64) -> Result<Position, Diagnostic> {
        self.steps.position(&self.trace, step)
    }

    /// The piece of the program that a step works on.
    pub fn place(&mut self, step: u64) -> Option<Span> {
        self.position(step).ok()?.place.and_then(|place| self.trace.place(place))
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
