//! How the explorer goes on with another trace: a branch, a reloaded run, or more of a growing file.

use super::Explorer;
use crate::trace::{Folds, Trace};
use crate::ui::parts::ending::Ending;
use crate::ui::parts::travel::Drive;
use crate::ui::walk::Walk;

impl Explorer {
    /// As [`Explorer::go_on_with`], and sets the run that it leaves aside.
    pub(super) fn switch_to(&mut self, trace: Trace, at: u64) {
        self.runs.set_aside(self.walk.trace.clone(), at);
        self.go_on_with(trace, at);
    }

    /// Explores `trace` from step `at`, with the same filters, folds and pins.
    pub(super) fn go_on_with(&mut self, trace: Trace, at: u64) {
        let (filter, is_outline) = (self.filters.carry_over(&self.walk), self.walk.folds().is_outline());
        self.runs.watch(&trace);
        self.walk = Walk::new(trace, filter);
        self.walk.set_folds(if is_outline { Folds::outline() } else { Folds::default() });
        self.ending = Ending::new(&self.waker);
        self.panes.turn_to(&self.walk.trace, &self.waker);
        self.go_when_there(at);
        self.catch_up();
    }

    /// Goes on with the trace that has more of a growing file, if there is one.
    pub(super) fn take_successor(&mut self) {
        let Some(successor) = self.walk.trace.take_successor() else { return };
        let drive = self.travel.drive;
        self.go_on_with(successor, self.walk.at);
        if matches!(drive, Drive::Untouched | Drive::Following) {
            self.travel.drive = drive;
        }
    }

    pub(super) fn leave_branch(&mut self) {
        let Some((origin, at)) = self.runs.origins.pop() else { return self.say("this is the original run") };
        origin.resume();
        self.switch_to(origin, at);
    }
}
