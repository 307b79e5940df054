//! Counts, and keys that are typed ahead of a request.

use std::collections::VecDeque;
use std::time::{Duration, Instant};

use crate::ui::input::{Action, Key, KeyMap};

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

    pub fn push(&mut self, key: Key) {
        self.held.push_back(key);
    }

    /// Stops holding keys once the request is over or old. Says whether that has just happened.
    pub fn release(&mut self, is_waiting: bool, now: Instant) -> bool {
        self.hold_until.take_if(|until| !is_waiting || now >= *until).is_some()
    }

    pub fn next_key(&mut self) -> Option<Key> {
        if self.is_holding() { None } else { self.held.pop_front() }
    }

    /// The action that a key completes, with the count that was typed before it.
    pub fn action(&mut self, key: Key, keys: &KeyMap) -> Option<(Action, Option<u64>)> {
        let count = self.count.take();
        let Some(digit) = key.character().and_then(|typed| typed.to_digit(10)) else {
            return keys.action(key).map(|action| (action, count));
        };
        self.count = Some(count.unwrap_or(0).saturating_mul(10).saturating_add(digit.into()));
        None
    }
}
