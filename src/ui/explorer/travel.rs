//! Moving through time: by key, by number, by playing and by following a live run.

use std::time::{Duration, Instant};

use super::Explorer;
use crate::trace::Status;
use crate::ui::input::Action;
use crate::ui::jobs::Lane;
use crate::ui::panes::Pane;
use crate::ui::search::Direction;
use crate::ui::widgets::{Motion, Prompt};

/// Shown steps a second.
const SPEEDS: [u32; 8] = [1, 2, 4, 8, 15, 30, 60, 120];
const FIRST_SPEED: usize = 2;

/// What moves the view when no key does.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub enum Drive {
    /// The user has not moved yet, so a violation that arrives is gone to.
    #[default]
    Untouched,
    Still,
    /// With the time of the next step.
    Playing(Instant),
    Following,
    /// Towards a step that has not arrived.
    Awaiting(u64),
}

pub struct Travel {
    pub drive: Drive,
    speed: usize,
    /// Whether the selection was made for the user, and goes with the next step.
    pub selection_is_fleeting: bool,
}

impl Default for Travel {
    fn default() -> Travel {
        Travel { drive: Drive::default(), speed: FIRST_SPEED, selection_is_fleeting: false }
    }
}

impl Travel {
    pub fn next_frame(&self) -> Option<Instant> {
        if let Drive::Playing(next) = self.drive { Some(next) } else { None }
    }

    pub fn speed(&self) -> u32 {
        SPEEDS[self.speed]
    }

    /// Whether anything was moving.
    pub fn halt(&mut self) -> bool {
        !matches!(std::mem::replace(&mut self.drive, Drive::Still), Drive::Still | Drive::Untouched)
    }
}

impl Explorer {
    /// A move by the user, which ends whatever else was moving the view or about to.
    pub(super) fn go(&mut self, step: u64) {
        self.travel.halt();
        self.jobs.cancel(Lane::Request);
        self.arrive(step);
    }

    pub(super) fn arrive(&mut self, step: u64) {
        let step = step.min(self.walk.trace.steps());
        if std::mem::replace(&mut self.walk.at, step) == step {
            return;
        }
        if self.travel.selection_is_fleeting && self.focus != Pane::Configuration {
            self.outline.selection = None;
        }
        self.stale = true;
        self.renew_page();
    }

    pub(super) fn move_in_timeline(&mut self, motion: Motion) {
        let last_shown = self.walk.last_shown();
        match motion {
            Motion::Top => self.go(0),
            // The hidden steps at the end are one more key away.
            Motion::Bottom | Motion::By(1..) if self.walk.at >= last_shown => self.go(self.walk.trace.steps()),
            Motion::Bottom => self.go(last_shown),
            Motion::By(rows) => return self.step_shown(rows),
        }
        // Even a run that is over may go on, if it is a file that is written to again.
        if motion == Motion::Bottom {
            self.travel.drive = Drive::Following;
        }
    }

    pub(super) fn step_shown(&mut self, count: i64) {
        let step = self.walk.shown_by(count);
        if step == self.walk.at && count > 0 {
            return self.say(format!("no later step is shown; {} goes on singly", self.keys.name(Action::NextStep)));
        }
        self.go(step);
    }

    pub(super) fn step_singly(&mut self, count: i64) {
        self.go(self.walk.at.saturating_add_signed(count));
    }

    pub(super) fn prompt_for_step(&mut self) {
        self.prompt(Prompt::new(":", "a step's number, or last"), |explorer, text| match text.trim() {
            "" => {}
            "last" | "$" => explorer.go_when_there(u64::MAX),
            "q" => explorer.perform(Action::Quit, None),
            digits if digits.bytes().all(|byte| byte.is_ascii_digit()) => {
                explorer.go_when_there(digits.parse().unwrap_or(u64::MAX));
            }
            other => explorer.complain(format!("`{other}` is not a step's number")),
        });
    }

    pub(super) fn go_when_there(&mut self, step: u64) {
        self.go(step);
        match self.walk.end() {
            _ if self.walk.at == step => {}
            Some(end) if step > end && step != u64::MAX => {
                self.complain(format!("there is no step {step}; the last is {end}"))
            }
            _ => {
                self.travel.drive = Drive::Awaiting(step);
                self.keep_up();
            }
        }
    }

    /// Moves as far as the trace's growth allows.
    pub(super) fn keep_up(&mut self) {
        let over = self.walk.end().is_some();
        match self.travel.drive {
            Drive::Untouched => {
                self.walk.trace.violation().into_iter().for_each(|violation| self.arrive(violation.state))
            }
            Drive::Following => {
                let newest = self.walk.last_shown().max(self.walk.at);
                self.arrive(newest);
            }
            Drive::Awaiting(step) => self.arrive(step),
            Drive::Still | Drive::Playing(_) => {}
        }
        let drive = self.travel.drive;
        if matches!(drive, Drive::Awaiting(step) if over || step == self.walk.at) {
            self.travel.halt();
        }
    }

    pub(super) fn follow(&mut self) {
        self.travel.drive = Drive::Following;
        self.keep_up();
    }

    pub(super) fn toggle_follow(&mut self) {
        if self.travel.drive == Drive::Following && self.walk.end().is_none() {
            self.travel.halt();
            return;
        }
        self.follow();
        if self.walk.end().is_some() {
            self.say("the run is over");
        }
    }

    pub(super) fn toggle_pause(&mut self) {
        match self.walk.trace.status() {
            Status::Running => self.walk.trace.pause(),
            Status::Paused | Status::AtLimit(_) => self.walk.trace.resume(),
            _ => self.say("the run is over"),
        }
    }

    pub(super) fn toggle_play(&mut self) {
        if self.travel.next_frame().is_some() {
            self.travel.halt();
            return;
        }
        if self.walk.next_shown(self.walk.at).is_none() {
            self.arrive(0);
        }
        self.travel.drive = Drive::Playing(Instant::now());
    }

    pub(super) fn change_speed(&mut self, notches: i64) {
        self.travel.speed = Motion::By(notches).apply(self.travel.speed, SPEEDS.len());
        self.say(format!("playing speed: {} a second", self.travel.speed()));
    }

    pub(super) fn play(&mut self, now: Instant) {
        if self.travel.next_frame().is_none_or(|next| now < next) {
            return;
        }
        self.stale = true;
        self.travel.drive = Drive::Playing(now + Duration::from_secs(1) / self.travel.speed());
        let next = self.walk.shown_by(1);
        self.arrive(next);
        if self.walk.next_shown(next).is_none() {
            self.travel.drive = if self.walk.end().is_some() { Drive::Still } else { Drive::Following };
        }
    }

    pub(super) fn toggle_bookmark(&mut self) {
        if !self.timeline.bookmarks.remove(&self.walk.at) {
            self.timeline.bookmarks.insert(self.walk.at);
        }
    }

    pub(super) fn go_to_bookmark(&mut self, direction: Direction) {
        let (bookmarks, at) = (&self.timeline.bookmarks, self.walk.at);
        let found = match direction {
            Direction::Forward => bookmarks.range(at + 1..).next().or(bookmarks.first()),
            Direction::Backward => bookmarks.range(..at).next_back().or(bookmarks.last()),
        };
        match found {
            Some(&step) => self.go(step),
            None => self.say(format!("there are no bookmarks; {} sets one", self.keys.name(Action::Bookmark))),
        }
    }
}
