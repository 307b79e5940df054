//! Following a trace to its end in order to write it out.

use std::io;
use std::time::Duration;

use crate::text::{Diagnostic, Diagnostics};
use crate::trace::Trace;

/// How long a writer waits for steps before it writes out what else there is.
const PATIENCE: Duration = Duration::from_millis(400);

#[derive(Debug)]
pub enum ExportError {
    Write(io::Error),
    /// The trace itself cannot be read.
    Read(Diagnostics),
}

impl From<io::Error> for ExportError {
    fn from(error: io::Error) -> ExportError {
        ExportError::Write(error)
    }
}

impl From<Diagnostic> for ExportError {
    fn from(fault: Diagnostic) -> ExportError {
        ExportError::Read(fault.into())
    }
}

/// How a trace stands after a writer has waited for it.
#[derive(Clone, Copy, PartialEq)]
pub enum Pace {
    Flowing,
    /// Nothing has come for a while.
    Idle,
    Over,
}

impl Trace {
    /// Lifts the trace's limits, and from now on drops what has been written out, so that a run of
    /// any length takes bounded room. Nothing but one writer may read the trace afterwards.
    pub fn stream(self) -> Trace {
        self.shared().start_streaming();
        self
    }

    /// Waits a little for steps beyond `state`.
    pub fn pace_after(&self, state: u64) -> Pace {
        let arrived = self.shared().wait(PATIENCE, |contents| contents.steps > state);
        match self.status().is_over() {
            true => Pace::Over,
            false if arrived => Pace::Flowing,
            false => Pace::Idle,
        }
    }

    /// Says that the states before `state` and their output have been written out.
    pub fn written_up_to(&self, state: u64) {
        self.shared().update(|contents| {
            let block = contents.whole_keyframe_before(contents.block_of(state));
            contents.release(state, block, contents.output.partition_point(|chunk| chunk.last_step < state));
        });
    }
}
