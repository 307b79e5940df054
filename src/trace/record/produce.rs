//! Starting a trace from a producer: a function that pushes steps into a [`Recorder`].

use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::Arc;
use std::time::Duration;

use crate::text::{Diagnostic, Diagnostics};
use crate::trace::store::contents::Shared;
use crate::trace::{Recorder, Status, Stop, Trace};

/// As much as a main thread has.
const PRODUCER_STACK: usize = 8 << 20;

impl Trace {
    /// Runs `producer` on a thread of its own, and returns as soon as it has given state 0.
    /// The trace can be explored as it grows, or saved.
    pub fn produce(
        title: impl Into<String>,
        producer: impl FnOnce(&mut Recorder) -> Result<(), Stop> + Send + 'static,
    ) -> Result<Trace, Diagnostics> {
        Trace::fill(title.into(), |shared| Recorder::drive(shared, true, producer))
    }

    /// Runs `producer` to its end on this thread, for terms that cannot leave it.
    pub fn build(
        title: impl Into<String>,
        producer: impl FnOnce(&mut Recorder) -> Result<(), Stop>,
    ) -> Result<Trace, Diagnostics> {
        let shared = Shared::new(title.into());
        shared.end(Recorder::drive(&shared, false, producer));
        Trace::of(&shared).started()
    }

    /// Runs `work`, which adds blocks, on a thread of its own.
    pub(in crate::trace) fn fill(
        title: String,
        work: impl FnOnce(&Arc<Shared>) -> Result<(), Stop> + Send + 'static,
    ) -> Result<Trace, Diagnostics> {
        let shared = Shared::new(title);
        let trace = Trace::of(&shared);
        let run = move || {
            let outcome = catch_unwind(AssertUnwindSafe(|| work(&shared)));
            shared.end(outcome.unwrap_or_else(|_| Err(Diagnostic::new("an internal error ended the run").into())));
        };
        let thread = std::thread::Builder::new().name("producer".into()).stack_size(PRODUCER_STACK);
        thread.spawn(run).map_err(|error| Diagnostic::new(format!("cannot start a thread: {error}")))?;
        trace.started()
    }

    fn started(self) -> Result<Trace, Diagnostics> {
        while !self.shared().wait(Duration::from_secs(3600), |contents| !contents.blocks.is_empty()) {}
        if !self.shared().lock().blocks.is_empty() {
            return Ok(self);
        }
        let empty = Diagnostic::new(format!("{} holds no state", self.title()));
        Err(match self.status() {
            Status::Failed(faults) => faults,
            Status::CutShort(reason) => empty.note(reason).into(),
            _ => empty.into(),
        })
    }
}
