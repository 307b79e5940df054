//! The explorer's state, and how events change it. Nothing here touches a terminal.

mod actions;
mod draw;
mod explain;
mod export;
mod filters;
mod find;
mod keyboard;
mod mouse;
mod overlay;
mod pickers;
mod runs;
mod status;
mod travel;
mod view;

use std::sync::mpsc::Sender;
use std::time::{Duration, Instant};

use crossterm::event::{Event as TerminalEvent, KeyEventKind};
use ratatui::layout::Rect;

use self::filters::Narrowing;
use self::find::Query;
use self::keyboard::Keyboard;
use self::overlay::Overlay;
use self::runs::Runs;
use self::travel::Travel;
use self::view::View;
use super::event::Event;
use super::input::{Key, KeyMap};
use super::jobs::{Job, Jobs, Lane};
use super::look::{Look, Role};
use super::panes::Pane;
use super::panes::configuration::Outline;
use super::panes::timeline::Timeline;
use super::walk::Walk;
use super::{Session, Settings};

/// A growing trace is looked at no more often than this, which is kind to a slow link.
const GROWTH_PERIOD: Duration = Duration::from_millis(80);

/// What only the terminal can do.
#[derive(Debug, PartialEq)]
pub enum Effect {
    /// With the signal that asked for it, if one did.
    Quit(Option<i32>),
    Suspend,
    Redraw,
    Copy(String),
}

pub struct Explorer {
    look: Look,
    keys: KeyMap,
    keyboard: Keyboard,
    jobs: Jobs,
    walk: Walk,
    runs: Runs,
    travel: Travel,
    pub(super) timeline: Timeline,
    outline: Outline,
    view: View,
    focus: Pane,
    zoomed: bool,
    hides_output: bool,
    across_hidden: bool,
    narrowing: Option<Narrowing>,
    query: Option<Query>,
    overlay: Option<Overlay>,
    /// Shown until the next key.
    message: Option<(String, Role)>,
    /// What the user is waiting for.
    request: String,
    /// Where the panes were last drawn.
    areas: Vec<(Pane, Rect)>,
    screen: Rect,
    effects: Vec<Effect>,
    stale: bool,
    /// When growth was last looked at, and whether there has been more since.
    growth: (Instant, bool),
}

impl Explorer {
    pub fn new(session: Session, settings: Settings, events: Sender<Event>) -> Explorer {
        let mut explorer = Explorer {
            look: settings.look,
            keys: settings.keys,
            keyboard: Keyboard::default(),
            jobs: Jobs::new(events.clone()),
            runs: Runs::new(&session.trace, session.reload, events),
            walk: Walk::new(session.trace, session.filter),
            travel: Travel::default(),
            timeline: Timeline::default(),
            outline: Outline::default(),
            view: View::default(),
            focus: Pane::Timeline,
            zoomed: false,
            hides_output: false,
            across_hidden: false,
            narrowing: None,
            query: None,
            overlay: None,
            message: None,
            request: String::new(),
            areas: Vec::new(),
            screen: Rect::ZERO,
            effects: Vec::new(),
            stale: true,
            growth: (Instant::now(), false),
        };
        explorer.catch_up();
        if let Some((other, steps)) = session.other {
            explorer.compare_with(other, steps);
        }
        explorer
    }

    pub fn handle(&mut self, event: Event) {
        self.stale |= !matches!(event, Event::Grew);
        match event {
            Event::Terminal(TerminalEvent::Key(key)) if key.kind != KeyEventKind::Release => {
                Key::from_event(key).for_each(|key| self.receive(key));
            }
            Event::Terminal(TerminalEvent::Paste(text)) => self.paste(&text),
            Event::Terminal(TerminalEvent::Mouse(mouse)) => self.point(mouse),
            Event::Terminal(_) => {}
            Event::Reply(reply) => {
                if let Some(apply) = self.jobs.accept(reply) {
                    apply(self);
                }
                self.extend_narrowing();
            }
            Event::Grew => self.growth.1 = true,
            Event::Suspend => self.effects.push(Effect::Suspend),
            Event::Resumed => self.effects.push(Effect::Redraw),
            Event::Ended(signal) => self.effects.push(Effect::Quit(Some(signal))),
        }
    }

    /// When [`Explorer::tick`] next has work; none while idle.
    pub fn next_alarm(&self) -> Option<Instant> {
        let growth = self.growth.1.then(|| self.growth.0 + GROWTH_PERIOD);
        [growth, self.travel.next_frame(), self.keyboard.alarm()].into_iter().flatten().min()
    }

    /// Does what is due by `now`.
    pub fn tick(&mut self, now: Instant) {
        if self.growth.1 && (now >= self.growth.0 + GROWTH_PERIOD || self.walk.end().is_some()) {
            self.growth = (now, false);
            self.catch_up();
        }
        self.play(now);
        self.release_keys(now);
    }

    pub fn needs_drawing(&self) -> bool {
        self.stale
    }

    pub fn take_effects(&mut self) -> Vec<Effect> {
        std::mem::take(&mut self.effects)
    }

    #[cfg(test)]
    pub fn is_busy(&self) -> bool {
        !self.jobs.is_idle() || self.growth.1
    }

    fn catch_up(&mut self) {
        self.stale = true;
        self.runs.acknowledge_growth();
        self.take_successor();
        self.extend_narrowing();
        self.keep_up();
    }

    fn say(&mut self, text: impl Into<String>) {
        self.message = Some((text.into(), Role::Text));
    }

    fn complain(&mut self, text: impl ToString) {
        let text = text.to_string();
        self.message = Some((text.strip_prefix("error: ").unwrap_or(&text).into(), Role::Warning));
    }

    /// Starts work that the user waits for, in place of any earlier. `doing` is for the status line.
    fn ask(&mut self, doing: impl Into<String>, work: impl FnOnce(&Job) + Send + 'static) {
        self.request = doing.into();
        self.keyboard.hold();
        self.jobs.start(Lane::Request, work);
    }
}
