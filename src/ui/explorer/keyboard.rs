//! From key presses to actions: counts, typing ahead, and keys that belong to an overlay.

use std::collections::VecDeque;
use std::time::{Duration, Instant};

use super::Explorer;
use crate::ui::input::{Action, Key};
use crate::ui::jobs::Lane;

/// Keys typed ahead of a request wait this long for it, so that they act on its result.
const TYPE_AHEAD: Duration = Duration::from_millis(300);

#[derive(Default)]
pub struct Keyboard {
    pub count: Option<u64>,
    held: VecDeque<Key>,
    hold_until: Option<Instant>,
}

impl Keyboard {
    pub fn hold(&mut self) {
        self.hold_until = Some(Instant::now() + TYPE_AHEAD);
    }

    pub fn alarm(&self) -> Option<Instant> {
        self.hold_until
    }

    /// Whether a request is young enough not to be worth mentioning.
    pub fn is_holding(&self) -> bool {
        self.hold_until.is_some()
    }
}

impl Explorer {
    pub(super) fn receive(&mut self, key: Key) {
        match self.keys.action(key) {
            Some(action @ (Action::Quit | Action::Suspend | Action::Redraw)) if key.control => {
                self.perform(action, None)
            }
            _ => {
                self.keyboard.held.push_back(key);
                self.release_keys(Instant::now());
            }
        }
    }

    pub(super) fn release_keys(&mut self, now: Instant) {
        loop {
            let waiting = self.jobs.is_running(Lane::Request);
            self.stale |= self.keyboard.hold_until.take_if(|until| !waiting || now >= *until).is_some();
            if self.keyboard.is_holding() {
                return;
            }
            let Some(key) = self.keyboard.held.pop_front() else { return };
            self.press(key);
        }
    }

    fn press(&mut self, key: Key) {
        self.message = None;
        if self.type_into_overlay(key) {
            return;
        }
        let count = self.keyboard.count.take();
        if let Some(digit) = key.character().and_then(|typed| typed.to_digit(10)) {
            self.keyboard.count = Some(count.unwrap_or(0).saturating_mul(10).saturating_add(digit.into()));
        } else if let Some(action) = self.keys.action(key) {
            self.perform(action, count);
        }
    }
}
