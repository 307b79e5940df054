//! What moves the view when no key does: playing, following a live run, and waiting for a step.

use std::time::{Duration, Instant};

use crate::ui::walk::Walk;
use crate::ui::widgets::Motion;

/// Shown steps a second.
const SPEEDS: [u32; 8] = [1, 2, 4, 8, 15, 30, 60, 120];
const FIRST_SPEED: usize = 2;

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Drive {
    /// The user has not moved yet, so a violation that arrives is gone to.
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
}

impl Default for Travel {
    fn default() -> Travel {
        Travel { drive: Drive::Untouched, speed: FIRST_SPEED }
    }
}

impl Travel {
    pub fn next_frame(&self) -> Option<Instant> {
        if let Drive::Playing(next) = self.drive { Some(next) } else { None }
    }

    pub fn speed(&self) -> u32 {
        SPEEDS[self.speed]
    }

    pub fn change_speed(&mut self, notches: i64) {
        self.speed = Motion::By(notches).apply(self.speed, SPEEDS.len());
    }

    /// Whether anything was moving.
    pub fn halt(&mut self) -> bool {
        !matches!(std::mem::replace(&mut self.drive, Drive::Still), Drive::Still | Drive::Untouched)
    }

    /// Where the trace's growth lets the view move to.
    pub fn keep_up(&mut self, walk: &mut Walk) -> Option<u64> {
        match self.drive {
            Drive::Untouched => walk.trace.violation().map(|violation| violation.state),
            Drive::Following => Some(walk.last_row().max(walk.at)),
            Drive::Awaiting(step) => {
                if walk.end().is_some() || step <= walk.trace.steps() {
                    self.halt();
                }
                Some(step)
            }
            Drive::Still | Drive::Playing(_) => None,
        }
    }

    /// Starts or stops playing. At the end it starts again, from the step that it gives.
    pub fn toggle_play(&mut self, walk: &mut Walk) -> Option<u64> {
        if self.next_frame().is_some() {
            self.halt();
            return None;
        }
        self.drive = Drive::Playing(Instant::now());
        walk.next_row(walk.at).is_none().then_some(0)
    }

    /// The step to show, if it is time for the next.
    pub fn play(&mut self, walk: &mut Walk, now: Instant) -> Option<u64> {
        self.next_frame().filter(|&next| next <= now)?;
        let next = walk.row_by(1);
        self.drive = match (walk.next_row(next), walk.end()) {
            (Some(_), _) => Drive::Playing(now + Duration::from_secs(1) / self.speed()),
            (None, Some(_)) => Drive::Still,
            (None, None) => Drive::Following,
        };
        Some(next)
    }
}
