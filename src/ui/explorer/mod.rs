//! Joins the explorer's parts: events become actions and messages, and each goes to the part that it is for.
//! Nothing here touches a terminal.

mod actions;
mod messages;
mod moves;
mod selection;
mod switching;

use std::sync::mpsc::Sender;
use std::time::{Duration, Instant};

use crossterm::event::{Event as TerminalEvent, KeyEventKind, MouseButton, MouseEvent, MouseEventKind};
use ratatui::Frame;
use ratatui::buffer::Cell;
use ratatui::layout::{Position, Rect};

use super::event::Event;
use super::input::{Action, Key, KeyMap};
use super::look::{Look, Role};
use super::message::Message;
use super::panes::layout::above;
use super::panes::{Pane, Panes, Stage};
use super::parts::ending::Ending;
use super::parts::filters::Filters;
use super::parts::keyboard::Keyboard;
use super::parts::overlay::Overlay;
use super::parts::runs::Runs;
use super::parts::status::{Situation, draw_remark};
use super::parts::travel::{Drive, Travel};
use super::requests::find::Query;
use super::session::Session;
use super::settings::Settings;
use super::walk::Walk;
use super::widgets::{Motion, draw_row};
use super::worker::{Hush, Waker, Worker};

/// A growing trace is looked at no more often than this, which is kind to a slow link.
const GROWTH_PERIOD: Duration = Duration::from_millis(80);
const WHEEL_LINES: i64 = 3;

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
    waker: Waker,
    keyboard: Keyboard,
    walk: Walk,
    travel: Travel,
    filters: Filters,
    runs: Runs,
    ending: Ending,
    panes: Panes,
    overlay: Overlay,
    query: Option<Query>,
    /// Answers what the user is waiting for, which `doing` names.
    requests: Worker<Message>,
    doing: String,
    /// Shown until the next key.
    remark: Option<(String, Role)>,
    screen: Rect,
    effects: Vec<Effect>,
    stale: bool,
    /// When growth was last looked at, and whether there has been more since.
    growth: (Instant, bool),
}

impl Explorer {
    pub fn new(session: Session, settings: Settings, events: Sender<Event>) -> Explorer {
        let waker = Waker::new(events);
        let panes = Panes::new(&session.trace, &waker, &settings.cells, settings.across_hidden);
        let mut explorer = Explorer {
            look: settings.look,
            keys: settings.keys,
            keyboard: Keyboard::default(),
            walk: Walk::new(session.trace, session.filter),
            travel: Travel::default(),
            filters: Filters::new(&waker),
            runs: Runs::new(session.reload, session.await_save, &waker),
            ending: Ending::new(&waker),
            panes,
            overlay: Overlay::default(),
            query: None,
            requests: Worker::new(&waker),
            doing: String::new(),
            remark: None,
            screen: Rect::ZERO,
            effects: Vec::new(),
            stale: true,
            growth: (Instant::now(), false),
            waker,
        };
        explorer.runs.watch(&explorer.walk.trace);
        explorer.catch_up();
        explorer.remark = settings.cells.complaint(&explorer.walk.trace.signature()).map(|text| (text, Role::Warning));
        if let Some((other, parting)) = session.other {
            explorer.runs.compare_with(&other, parting);
            explorer.go_when_there(parting[0]);
            explorer.say(format!("the runs part at step {}", parting[0].max(parting[1])));
        }
        explorer
    }

    pub fn handle(&mut self, event: Event) {
        self.stale |= !matches!(event, Event::Grew);
        match event {
            Event::Terminal(TerminalEvent::Key(key)) if key.kind != KeyEventKind::Release => {
                Key::from_event(key).for_each(|key| self.receive_key(key));
            }
            Event::Terminal(TerminalEvent::Paste(text)) => self.overlay.paste(&text),
            Event::Terminal(TerminalEvent::Mouse(mouse)) => self.point(mouse),
            Event::Terminal(_) => {}
            Event::Replied => self.receive_replies(),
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
        if let Some(step) = self.travel.play(&mut self.walk, now) {
            self.stale = true;
            self.arrive(step);
        }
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
        self.waker.has_jobs() || self.growth.1 || self.panes.is_reading()
    }

    #[cfg(test)]
    pub fn set_patience(&mut self, patience: Duration) {
        self.panes.patience = patience;
    }

    /// Hold it while a frame is drawn and written. What that frame starts fetching then does not compete with it.
    pub fn hush(&self) -> Hush {
        self.waker.hush()
    }

    fn catch_up(&mut self) {
        self.stale = true;
        self.runs.acknowledge_growth();
        self.take_successor();
        self.walk.trace.ask().set_style(self.look.terms);
        self.walk.catch_up();
        self.ending.catch_up(&self.walk.trace);
        self.scan_on();
        self.keep_up();
    }

    fn scan_on(&mut self) {
        // A request may be about to change the filter.
        if !self.requests.is_running() {
            self.filters.scan_on(&self.walk);
        }
    }

    fn receive_replies(&mut self) {
        while let Some(message) = self.requests.reply() {
            self.apply(message);
        }
        self.runs.take_watched().into_iter().for_each(|message| self.apply(message));
        self.filters.receive(&mut self.walk);
        self.ending.receive();
        self.panes.receive();
        self.overlay.receive();
        self.scan_on();
    }

    fn receive_key(&mut self, key: Key) {
        match self.keys.action(key) {
            Some(action @ (Action::Quit | Action::Suspend | Action::Redraw)) if key.control => {
                self.perform(action, None)
            }
            _ => {
                self.keyboard.push(key);
                self.release_keys(Instant::now());
            }
        }
    }

    fn release_keys(&mut self, now: Instant) {
        loop {
            let is_waiting = self.requests.is_running() || self.overlay.calls().is_some_and(|calls| calls.is_waiting());
            self.stale |= self.keyboard.release(is_waiting, now);
            let Some(key) = self.keyboard.next_key() else { return };
            self.remark = None;
            if let Some(typed) = self.overlay.type_key(key) {
                self.submit(typed);
            } else if let Some((action, count)) = self.keyboard.action(key, &self.keys) {
                self.perform(action, count);
            }
        }
    }

    /// Clicks and the wheel. Each has a key that does the same.
    fn point(&mut self, mouse: MouseEvent) {
        let position = Position::new(mouse.column, mouse.row);
        let sign = match mouse.kind {
            MouseEventKind::ScrollDown => 1,
            MouseEventKind::ScrollUp => -1,
            MouseEventKind::Down(MouseButton::Left) => return self.click(position),
            _ => return,
        };
        let lines = if self.overlay.takes_text() { sign } else { sign * WHEEL_LINES };
        if !self.overlay.move_by(Motion::By(lines))
            && let Some(pane) = self.panes.under(position)
        {
            self.move_in(pane, Motion::By(if pane == Pane::Timeline { sign } else { lines }));
        }
    }

    fn click(&mut self, position: Position) {
        self.remark = None;
        if self.overlay.is_open() {
            self.overlay.click(position).into_iter().for_each(|typed| self.submit(typed));
        } else if let Some(step) = self.fresh_panes().click(position) {
            self.go(step);
        }
    }

    pub fn draw(&mut self, frame: &mut Frame<'_>) {
        // Steps may have come since the last look, and would be listed below the one that is followed.
        if self.travel.drive == Drive::Following && !self.overlay.is_open() {
            self.keep_up();
        }
        (self.stale, self.screen) = (false, frame.area());
        let (columns, buffer) = (usize::from(self.screen.width), frame.buffer_mut());
        if self.travel.drive == Drive::Untouched {
            self.filters.survey(&mut self.walk, usize::from(self.screen.height) / 2);
        }
        if self.look.blank() != Cell::EMPTY {
            buffer.content.fill(self.look.blank());
        }
        let (mut body, status) = above(self.screen, 1);
        if let Some(banner) = self.situation().banner(columns).filter(|_| body.height > 0) {
            draw_row(&self.look, body, 0, banner, None, buffer);
            body = above(body, body.height - 1).1;
        }
        let mut stage = Stage {
            look: &self.look,
            keys: &self.keys,
            filter: self.filters.describe(&self.walk),
            unfinished: self.ending.unfinished_in(self.walk.at),
            walk: &mut self.walk,
            other: self.runs.beside(),
            needle: self.query.as_ref().filter(|query| query.lit).and_then(|query| query.needle.as_ref()),
            has_focus: !self.overlay.is_open(),
        };
        self.panes.draw(&mut stage, body, buffer);
        let cursor = self.overlay.draw(&self.look, &self.keys, body, buffer);
        if let Some((text, role)) = &self.remark {
            draw_remark(&self.look, text, *role, body, buffer);
        }
        let shown = self.walk.count();
        draw_row(&self.look, status, 0, self.situation().status_line(shown, columns), None, buffer);
        if let Some(cursor) = cursor.filter(|&cursor| self.screen.contains(cursor)) {
            frame.set_cursor_position(cursor);
        }
    }

    fn situation(&self) -> Situation<'_> {
        let Explorer { look, keys, walk, panes, overlay, travel, runs, filters, ending, .. } = self;
        let request = (self.requests.is_running() && !self.keyboard.is_holding()).then_some(self.doing.as_str());
        let (count, has_matches) = (self.keyboard.count, self.query.as_ref().is_some_and(|query| query.lit));
        Situation { look, keys, walk, panes, overlay, travel, runs, filters, ending, request, count, has_matches }
    }

    fn fresh_panes(&mut self) -> &mut Panes {
        self.panes.refresh(&mut self.walk, self.runs.beside().as_deref());
        &mut self.panes
    }
}
