//! Whether a run that has ended is stuck, which takes its definition to find out.

use crate::trace::abilities::{Ability, Unfinished};
use crate::trace::{Status, Trace};
use crate::ui::worker::{Waker, Worker};

pub struct Ending {
    /// The state that was asked about.
    state: Option<u64>,
    /// The computations that have work left in it, and no step to take.
    pub unfinished: Vec<Unfinished>,
    worker: Worker<Vec<Unfinished>>,
}

impl Ending {
    pub fn new(waker: &Waker) -> Ending {
        Ending { state: None, unfinished: Vec::new(), worker: Worker::new(waker) }
    }

    pub fn catch_up(&mut self, trace: &Trace) {
        let (trace, last) = (trace.clone(), trace.steps());
        if matches!(trace.status(), Status::Finished) && trace.can(Ability::Why) && self.state != Some(last) {
            (self.state, self.unfinished) = (Some(last), Vec::new());
            self.worker.start(move |job| job.reply(trace.ask().stuck(&trace, last).unwrap_or_default()));
        }
    }

    pub fn receive(&mut self) {
        while let Some(unfinished) = self.worker.reply() {
            self.unfinished = unfinished;
        }
    }

    pub fn unfinished_in(&self, state: u64) -> &[Unfinished] {
        if self.state == Some(state) { &self.unfinished } else { &[] }
    }

    /// As in ``stuck at `x + 1` ``.
    pub fn headline(&self) -> Option<String> {
        let position = |it: &Unfinished| match &it.thread {
            Some(thread) if self.unfinished.len() > 1 => format!("thread {thread} at `{}`", it.front),
            _ => format!("at `{}`", it.front),
        };
        let positions: Vec<String> = self.unfinished.iter().map(position).collect();
        (!positions.is_empty())
            .then(|| format!("stuck after {} steps: {}", self.state.unwrap_or(0), positions.join(", ")))
    }
}
