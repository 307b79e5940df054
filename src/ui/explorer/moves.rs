//! How the explorer moves: within a pane, from step to step, and over spans.

use super::Explorer;
use crate::trace::Direction::{self, Forward};
use crate::trace::Folds;
use crate::ui::input::Action;
use crate::ui::message::Message;
use crate::ui::panes::Pane;
use crate::ui::parts::travel::Drive;
use crate::ui::widgets::Motion;

const NO_SPANS: &str = "this trace has no spans: they are recorded with a run of a K definition";

impl Explorer {
    /// In rows of whatever moves.
    pub(super) fn page_height(&self) -> i64 {
        let area = if self.overlay.is_open() { Some(self.overlay.area) } else { self.panes.area(self.panes.focus) };
        let lines = usize::from(area.unwrap_or_default().height).saturating_sub(3);
        let is_timeline = self.panes.focus == Pane::Timeline && !self.overlay.is_open();
        (if is_timeline { self.panes.timeline.steps_in(lines) } else { lines }) as i64
    }

    pub(super) fn move_focused(&mut self, motion: Motion) {
        if !self.overlay.move_by(motion) {
            self.move_in(self.panes.focus, motion);
        }
    }

    pub(super) fn move_in(&mut self, pane: Pane, motion: Motion) {
        if pane != Pane::Timeline {
            return self.fresh_panes().move_in(pane, motion);
        }
        let last_row = self.walk.last_row();
        match motion {
            Motion::Top => self.go(0),
            // The hidden steps at the end are one more key away.
            Motion::Bottom | Motion::By(1..) if self.walk.at >= last_row => self.go(self.walk.trace.steps()),
            Motion::Bottom => self.go(last_row),
            Motion::By(rows) => self.step_by_rows(rows),
        }
        // Even a run that is over may go on, if it is a file that is written to again.
        if motion == Motion::Bottom {
            self.travel.drive = Drive::Following;
        }
    }

    pub(super) fn step_by_rows(&mut self, count: i64) {
        match self.walk.row_by(count) {
            step if step == self.walk.at && count > 0 => {
                self.say(format!("no later step is shown; {} goes on singly", self.keys.name(Action::NextStep)));
            }
            step => self.go(step),
        }
    }

    /// Steps over spans, or out of `levels` of them. Past the last, that is to the end of the run.
    pub(super) fn step_beside(&mut self, direction: Direction, levels: u32, times: i64) {
        if !self.walk.trace.has_spans() {
            return self.say(NO_SPANS);
        }
        for _ in 0..times.min(1000) {
            let Some(step) = self.walk.beside(direction, levels) else {
                return self.go(if direction == Forward { u64::MAX } else { 0 });
            };
            self.go(step);
        }
    }

    pub(super) fn fold_spans(&mut self, action: Action) {
        self.filters.stop_surveying();
        match action {
            _ if !self.walk.trace.has_spans() => self.say(NO_SPANS),
            _ if !self.walk.offers(Action::Outline) => {
                self.say(format!(
                    "picked steps do not fold; {} clears the filters",
                    self.keys.name(Action::ClearFilters)
                ));
            }
            Action::Fold => self.walk.fold().into_iter().for_each(|first| self.go(first)),
            Action::Unfold => {
                if !self.walk.unfold() && self.walk.span(self.walk.at).is_some() {
                    self.step_by_rows(1);
                }
            }
            _ => self.walk.set_folds(if self.walk.folds().is_outline() { Folds::default() } else { Folds::outline() }),
        }
    }

    pub(super) fn go_to_bookmark(&mut self, direction: Direction) {
        match self.panes.timeline.bookmark_from(self.walk.at, direction) {
            Some(step) => self.go(step),
            None => self.say(format!("there are no bookmarks; {} sets one", self.keys.name(Action::Bookmark))),
        }
    }

    /// A move by the user, which ends whatever else was moving the view or about to.
    pub(super) fn go(&mut self, step: u64) {
        self.travel.halt();
        self.filters.stop_surveying();
        self.requests.abandon();
        self.arrive(step);
    }

    pub(super) fn go_when_there(&mut self, step: u64) {
        self.go(step);
        match self.walk.end() {
            _ if self.walk.at == step => {}
            Some(end) if step > end && step != u64::MAX => {
                self.apply(Message::warn(format!("there is no step {step}; the last is {end}")));
            }
            _ => {
                self.travel.drive = Drive::Awaiting(step);
                self.keep_up();
            }
        }
    }

    pub(super) fn arrive(&mut self, step: u64) {
        let step = step.min(self.walk.trace.steps());
        if step != self.walk.at {
            self.walk.stand_at(step);
            self.panes.moved();
            self.stale = true;
            self.renew_overlay();
        }
    }

    pub(super) fn keep_up(&mut self) {
        self.travel.keep_up(&mut self.walk).into_iter().for_each(|step| self.arrive(step));
    }

    pub(super) fn follow(&mut self) {
        self.travel.drive = Drive::Following;
        self.keep_up();
    }
}
