//! Joins the explorer's parts: events become actions and messages, and each goes to the part that it is for.
//! Nothing here touches a terminal.

mod actions;

use std::sync::mpsc::Sender;
use std::time::{Duration, Instant};

use crossterm::event::{Event as TerminalEvent, KeyEventKind, MouseButton, MouseEvent, MouseEventKind};
use ratatui::Frame;
use ratatui::layout::{Position, Rect};

use super::event::Event;
use super::input::{Action, Key, KeyMap};
use super::look::{Look, Role};
use super::message::Message;
use super::pages::{Page, Topic};
use super::panes::layout::above;
use super::panes::{Pane, Panes, Stage};
use super::parts::ending::Ending;
use super::parts::filters::Filters;
use super::parts::keyboard::Keyboard;
use super::parts::overlay::{Content, Overlay, Question, Typed, page_columns};
use super::parts::pickers::{Picked, Picking};
use super::parts::runs::{self, Runs};
use super::parts::status::{Situation, draw_remark};
use super::parts::travel::{Drive, Travel};
use super::requests::explain;
use super::requests::export::{self, Selection};
use super::requests::find::{self, Query};
use super::session::Session;
use super::settings::Settings;
use super::walk::Walk;
use super::widgets::{Document, Motion, Prompt, draw_row};
use super::worker::{Waker, Worker};
use crate::trace::Direction::{self, Forward};
use crate::trace::tree::Path;
use crate::trace::{Folds, Trace};

/// A growing trace is looked at no more often than this, which is kind to a slow link.
const GROWTH_PERIOD: Duration = Duration::from_millis(80);
const WHEEL_LINES: i64 = 3;
const NO_SPANS: &str = "this trace has no spans: they are recorded with a run of a K definition";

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

/// Events and time.
impl Explorer {
    pub fn new(session: Session, settings: Settings, events: Sender<Event>) -> Explorer {
        let waker = Waker::new(events);
        let mut explorer = Explorer {
            look: settings.look,
            keys: settings.keys,
            keyboard: Keyboard::default(),
            walk: Walk::new(session.trace, session.filter),
            travel: Travel::default(),
            filters: Filters::new(&waker),
            runs: Runs::new(session.reload, &waker),
            ending: Ending::new(&waker),
            panes: Panes::new(&waker),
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
        self.waker.has_jobs() || self.growth.1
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
        buffer.set_style(self.screen, self.look.theme.style(Role::Text));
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
        self.panes.refresh(&mut self.walk, self.runs.beside());
        &mut self.panes
    }
}

/// Messages.
impl Explorer {
    fn submit(&mut self, typed: Typed) {
        match typed {
            Typed::Nothing => {}
            Typed::Line(Question::Step, text) => match text.trim() {
                "" => {}
                "last" | "$" => self.go_when_there(u64::MAX),
                "q" => self.perform(Action::Quit, None),
                digits if digits.bytes().all(|byte| byte.is_ascii_digit()) => {
                    self.go_when_there(digits.parse().unwrap_or(u64::MAX))
                }
                other => self.apply(Message::warn(format!("`{other}` is not a step's number"))),
            },
            Typed::Line(question @ (Question::Text | Question::Pattern), text) => {
                // An empty text repeats the last search.
                match Query::new(&text, matches!(question, Question::Pattern), &self.walk.trace) {
                    Ok(query) => self.query = query.or(self.query.take()),
                    Err(fault) => return self.apply(Message::warn(fault.message)),
                }
                self.search(Forward, 1);
            }
            Typed::Line(Question::Input, line) => {
                self.walk.trace.give_input((line != "EOF").then(|| format!("{line}\n")).as_deref());
                self.follow();
            }
            Typed::Line(Question::Save(selection, name), typed) => {
                self.apply(export::save(selection, &self.look, &typed, &name))
            }
            Typed::Line(Question::Report(name), typed) => {
                let message = export::report(&mut self.walk, &typed, &name);
                self.apply(message);
            }
            Typed::Picked(Picked::Filter(filter, complaint)) => {
                self.refilter(|filters, walk| filters.set(walk, filter?));
                complaint.into_iter().for_each(|complaint| self.apply(Message::warn(complaint)));
            }
            Typed::Picked(Picked::Rule(rule)) => self.show(Topic::Why(Some(rule))),
            Typed::Picked(Picked::Step(step)) => self.go_when_there(step),
            Typed::Picked(Picked::Branch { state, choice }) => self.apply(runs::branch(&self.walk, state, choice)),
            Typed::Picked(Picked::Leaf(index)) => self.apply(runs::open_leaf(&self.walk, index)),
            Typed::Picked(Picked::Value(path)) => self.list_writers(path),
            Typed::Picked(Picked::Nothing(text)) => self.apply(Message::warn(format!("nothing matches `{text}`"))),
        }
    }

    fn apply(&mut self, message: Message) {
        match message {
            Message::Say(text) => self.remark = Some((text, Role::Text)),
            Message::Warn(text) => self.remark = Some((text, Role::Warning)),
            Message::Failure(_, text) if !text.trim_end().contains('\n') => self.apply(Message::warn(text.trim_end())),
            Message::Failure(name, text) => self.overlay.show(Page::failure(&self.look, name, &text)),
            Message::Show(page) => self.overlay.show(page),
            Message::Ask(request) => {
                self.doing = request.doing.into();
                self.keyboard.hold();
                self.requests.abandon();
                self.requests.start(request.work);
            }
            Message::Progress(doing) => self.doing = doing,
            Message::Found(step, path) => {
                self.arrive(step);
                if !path.0.is_empty() {
                    self.panes.reveal(&path);
                }
            }
            Message::Copy(text) => self.effects.push(Effect::Copy(text)),
            Message::Filtered(shown) => self.walk.show(shown),
            Message::Causes(shown, before) => {
                self.filters.list_causes(&mut self.walk, shown, before);
                let key = self.keys.name(Action::Causes);
                self.say(format!("only the steps that the violation depends on; {key} again shows the rest"));
            }
            Message::Reloaded(Ok(trace)) => {
                self.say("reloaded");
                self.overlay.close();
                (self.runs.reload_failure, self.runs.origins) = (None, Vec::new());
                self.switch_to(trace, self.walk.at);
            }
            Message::Reloaded(Err(faults)) => {
                self.runs.reload_failure = Some(faults.clone());
                self.apply(Message::Failure("Reload failed", faults));
            }
            Message::Fork(state, possible) => self.open(Content::Picker(Picking::branch(state, possible))),
            Message::Leaves(leaves) => self.open(Content::Picker(Picking::leaf(leaves))),
            Message::AtLeaf(path) => {
                self.runs.origins.push((self.walk.trace.clone(), self.walk.at));
                self.runs.set_aside(self.walk.trace.clone(), 0);
                self.go_on_with(path, u64::MAX);
            }
            Message::Values(values) => self.open(Content::Picker(Picking::value(values))),
            Message::Branched(state, branch) => {
                self.runs.origins.push((self.walk.trace.clone(), self.walk.at));
                self.switch_to(branch, state + 1);
                let [back, beside] = [Action::BranchBack, Action::SideBySide].map(|action| self.keys.name(action));
                self.say(format!("on a new branch: {back} goes back, {beside} sets the two side by side"));
            }
        }
    }

    fn say(&mut self, text: impl Into<String>) {
        self.apply(Message::say(text));
    }

    fn open(&mut self, content: Content) {
        if self.travel.next_frame().is_some() {
            self.travel.halt();
        }
        self.overlay.content = Some(content);
    }

    fn prompt(&mut self, label: &str, placeholder: &str, question: Question) {
        self.open(Content::Prompt(Prompt::new(label, placeholder), question));
    }

    fn show(&mut self, topic: Topic) {
        let message = match topic {
            Topic::Help => Message::Show(Page::new(topic, "Help", Vec::new(), Document::default())),
            Topic::Firing => explain::firing(&mut self.walk, &self.look),
            Topic::Why(rule) => explain::why_not(&self.walk, &self.look, rule),
            Topic::Selection => export::in_full(self.selection(), &self.look, page_columns(self.screen)),
            Topic::Outcome => explain::outcome(&self.walk, &self.look, &self.keys, self.runs.reload_failure.clone()),
            Topic::Failure => return,
        };
        if matches!(message, Message::Say(_)) {
            self.overlay.close();
        }
        self.apply(message);
    }

    /// Makes what is open speak of the current step.
    fn renew_overlay(&mut self) {
        if let Some(calls) = self.overlay.calls() {
            calls.show(self.walk.at, self.look.terms);
        } else if let Some(topic) = self.overlay.topic().filter(|topic| topic.follows_step()) {
            self.show(topic);
        }
    }

    fn refilter(&mut self, change: impl FnOnce(&mut Filters, &mut Walk) -> Option<Message>) {
        self.panes.timeline.refit();
        change(&mut self.filters, &mut self.walk).into_iter().for_each(|message| self.apply(message));
    }

    /// Undoes the most recent thing that is still going on.
    fn cancel(&mut self) {
        if self.requests.abandon() {
            self.say("cancelled");
        } else if self.filters.progress(&self.walk).is_some() {
            self.refilter(Filters::widen);
        } else if (self.walk.end().is_none() || self.travel.next_frame().is_some()) && self.travel.halt() {
        } else if self.panes.shows_whole_program() {
            self.panes.toggle_whole_program();
        } else if self.panes.zoomed {
            self.panes.zoomed = false;
        } else if let Some(query) = self.query.as_mut().filter(|query| query.lit) {
            query.lit = false;
        } else if self.panes.timeline.marked.take().is_none() {
            (self.panes.outline.selection, self.panes.focus) = (None, Pane::Timeline);
            self.panes.reflow();
        }
    }
}

/// The selection.
impl Explorer {
    fn selection(&mut self) -> Selection {
        let own = self.overlay.selection(&self.look);
        own.unwrap_or_else(|| {
            Selection::in_panes(&self.panes, &mut self.walk, self.runs.beside().as_deref(), &self.look)
        })
    }

    /// If there is none, says how to select one.
    fn selected_path(&mut self) -> Option<Path> {
        let path = self.panes.selected_path();
        if path.is_none() {
            let key = self.keys.name(Action::NextPane);
            self.say(format!("first select a cell or an entry: {key} goes to the configuration"));
        }
        path
    }

    fn edit_outline(&mut self, action: Action, times: i64) {
        if !matches!(self.panes.focus, Pane::Configuration | Pane::Other) {
            self.say(format!("that works in the configuration: {} goes there", self.keys.name(Action::NextPane)));
        } else if let Some(name) = self.fresh_panes().edit_outline(action, times as usize) {
            self.say(format!("<{name}> is hidden; {} brings it back", self.keys.name(Action::Unhide)));
        }
    }

    fn filter_by_selection(&mut self) {
        let selected = self.panes.outline.selection.as_ref().map(|(path, _)| path);
        if self.panes.focus == Pane::Program {
            let line = self.panes.program.cursor;
            (self.panes.focus, self.panes.zoomed) = (Pane::Timeline, false);
            self.refilter(|filters, walk| filters.toggle_line(walk, line));
        } else if self.filters.subject().is_some_and(|subject| selected.is_none_or(|path| path == subject)) {
            self.refilter(Filters::widen);
        } else if let Some(path) = self.selected_path() {
            self.filters.list_changes(&mut self.walk, path);
        }
    }

    /// What stands for causes where a trace does not say what its steps read.
    fn list_writers(&mut self, path: Path) {
        let key = self.keys.name(Action::Causes);
        self.say(format!("the steps that wrote {path}; what they read is not known. {key} shows all"));
        self.filters.list_changes(&mut self.walk, path);
    }

    fn find_selection(&mut self, direction: Direction, times: i64) {
        self.travel.halt();
        if self.panes.focus == Pane::Program {
            self.apply(find::line(&self.walk, self.panes.program.cursor, direction, times as usize));
        } else if let Some(path) = self.selected_path() {
            self.apply(find::change(&self.walk, path, direction, times as usize));
        }
    }

    fn search(&mut self, direction: Direction, times: i64) {
        let Some(query) = &mut self.query else {
            return self.say(format!("there is no search to repeat; {} starts one", self.keys.name(Action::Search)));
        };
        let message = query.search(&self.walk, direction, times as usize);
        self.travel.halt();
        self.apply(message);
    }
}

/// Moves.
impl Explorer {
    /// In rows of whatever moves.
    fn page_height(&self) -> i64 {
        let area = if self.overlay.is_open() { Some(self.overlay.area) } else { self.panes.area(self.panes.focus) };
        let lines = usize::from(area.unwrap_or_default().height).saturating_sub(3);
        let is_timeline = self.panes.focus == Pane::Timeline && !self.overlay.is_open();
        (if is_timeline { self.panes.timeline.steps_in(lines) } else { lines }) as i64
    }

    fn move_focused(&mut self, motion: Motion) {
        if !self.overlay.move_by(motion) {
            self.move_in(self.panes.focus, motion);
        }
    }

    fn move_in(&mut self, pane: Pane, motion: Motion) {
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

    fn step_by_rows(&mut self, count: i64) {
        match self.walk.row_by(count) {
            step if step == self.walk.at && count > 0 => {
                self.say(format!("no later step is shown; {} goes on singly", self.keys.name(Action::NextStep)));
            }
            step => self.go(step),
        }
    }

    /// Steps over spans, or out of `levels` of them. Past the last, that is to the end of the run.
    fn step_beside(&mut self, direction: Direction, levels: u32, times: i64) {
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

    fn fold_spans(&mut self, action: Action) {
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

    fn go_to_bookmark(&mut self, direction: Direction) {
        match self.panes.timeline.bookmark_from(self.walk.at, direction) {
            Some(step) => self.go(step),
            None => self.say(format!("there are no bookmarks; {} sets one", self.keys.name(Action::Bookmark))),
        }
    }

    /// A move by the user, which ends whatever else was moving the view or about to.
    fn go(&mut self, step: u64) {
        self.travel.halt();
        self.filters.stop_surveying();
        self.requests.abandon();
        self.arrive(step);
    }

    fn go_when_there(&mut self, step: u64) {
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

    fn arrive(&mut self, step: u64) {
        let step = step.min(self.walk.trace.steps());
        if step != self.walk.at {
            self.walk.stand_at(step);
            self.panes.moved();
            self.stale = true;
            self.renew_overlay();
        }
    }

    fn keep_up(&mut self) {
        self.travel.keep_up(&mut self.walk).into_iter().for_each(|step| self.arrive(step));
    }

    fn follow(&mut self) {
        self.travel.drive = Drive::Following;
        self.keep_up();
    }

    /// As [`Explorer::go_on_with`], and sets the run that it leaves aside.
    fn switch_to(&mut self, trace: Trace, at: u64) {
        self.runs.set_aside(self.walk.trace.clone(), at);
        self.go_on_with(trace, at);
    }

    /// Explores `trace` from step `at`, with the same filters, folds and pins.
    fn go_on_with(&mut self, trace: Trace, at: u64) {
        let (filter, is_outline) = (self.filters.carry_over(&self.walk), self.walk.folds().is_outline());
        self.runs.watch(&trace);
        self.walk = Walk::new(trace, filter);
        self.walk.set_folds(if is_outline { Folds::outline() } else { Folds::default() });
        self.ending = Ending::new(&self.waker);
        self.panes.forget(&self.waker);
        self.go_when_there(at);
        self.catch_up();
    }

    /// Goes on with the trace that has more of a growing file, if there is one.
    fn take_successor(&mut self) {
        let Some(successor) = self.walk.trace.take_successor() else { return };
        let drive = self.travel.drive;
        self.go_on_with(successor, self.walk.at);
        if matches!(drive, Drive::Untouched | Drive::Following) {
            self.travel.drive = drive;
        }
    }

    fn leave_branch(&mut self) {
        let Some((origin, at)) = self.runs.origins.pop() else { return self.say("this is the original run") };
        origin.resume();
        self.switch_to(origin, at);
    }
}
