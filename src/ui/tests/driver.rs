//! Types keys into an explorer, and reads its screen once it has nothing left to do.

use std::sync::mpsc::{self, Receiver};
use std::time::{Duration, Instant};

use crossterm::event::{Event as TerminalEvent, KeyCode, KeyModifiers, MouseEvent, MouseEventKind};
use ratatui::Terminal;
use ratatui::backend::TestBackend;
use ratatui::buffer::{Buffer, Cell};
use unicode_width::UnicodeWidthStr;

use crate::trace::Trace;
use crate::ui::event::Event;
use crate::ui::explorer::{Effect, Explorer};
use crate::ui::input::Key;
use crate::ui::{Preferences, Session, Settings};

/// Only a hung test waits this long.
const PATIENCE: Duration = Duration::from_secs(60);

pub struct Driver {
    pub explorer: Explorer,
    pub effects: Vec<Effect>,
    terminal: Terminal<TestBackend>,
    events: Receiver<Event>,
}

pub fn explore(trace: Trace) -> Driver {
    Driver::new(Session::of(trace), &Preferences::default())
}

/// Each character is a key, and so is a name in braces, as in `r while{Enter}`. Spaces are typed too.
fn parse(mut keys: &str) -> Vec<Key> {
    let mut parsed = Vec::new();
    while let Some(first) = keys.chars().next() {
        let named = keys.strip_prefix('{').and_then(|rest| rest.split_once('}')).filter(|(name, _)| name.len() > 1);
        let named = named.and_then(|(name, rest)| Some((name.parse().ok()?, rest)));
        let (key, rest) = named.unwrap_or((Key::plain(KeyCode::Char(first)), &keys[first.len_utf8()..]));
        parsed.push(key);
        keys = rest;
    }
    parsed
}

impl Driver {
    pub fn new(session: Session, preferences: &Preferences) -> Driver {
        let (sender, events) = mpsc::channel();
        let settings = Settings::from_environment(preferences, |_| None).unwrap();
        let terminal = Terminal::new(TestBackend::new(80, 24)).unwrap();
        let mut driver =
            Driver { explorer: Explorer::new(session, settings, sender), effects: Vec::new(), terminal, events };
        driver.explorer.set_patience(PATIENCE);
        driver.settle();
        driver
    }

    pub fn resize(&mut self, columns: u16, lines: u16) -> &mut Driver {
        self.terminal.backend_mut().resize(columns, lines);
        self.send(Event::Terminal(TerminalEvent::Resize(columns, lines)))
    }

    pub fn send(&mut self, event: Event) -> &mut Driver {
        self.explorer.handle(event);
        self.settle()
    }

    pub fn keys(&mut self, keys: &str) -> &mut Driver {
        for key in parse(keys) {
            self.send(Event::Terminal(TerminalEvent::Key(key.to_event())));
        }
        self
    }

    /// All at once, with no wait for the work that they start.
    pub fn burst(&mut self, keys: &str) -> &mut Driver {
        parse(keys)
            .into_iter()
            .for_each(|key| self.explorer.handle(Event::Terminal(TerminalEvent::Key(key.to_event()))));
        self
    }

    /// At the first place where the screen shows `text`.
    pub fn mouse(&mut self, kind: MouseEventKind, text: &str) -> &mut Driver {
        let (column, row) = self.find(text);
        self.send(Event::Terminal(TerminalEvent::Mouse(MouseEvent {
            kind,
            column,
            row,
            modifiers: KeyModifiers::NONE,
        })))
    }

    pub fn tick(&mut self, now: Instant) -> &mut Driver {
        self.explorer.tick(now);
        self.effects.extend(self.explorer.take_effects());
        if self.explorer.needs_drawing() {
            self.terminal.draw(|frame| self.explorer.draw(frame)).unwrap();
        }
        self
    }

    pub fn settle(&mut self) -> &mut Driver {
        self.run_until("it is idle", |driver| !driver.explorer.is_busy())
    }

    pub fn wait_for(&mut self, text: &str) -> &mut Driver {
        self.run_until(text, |driver| driver.screen().contains(text))
    }

    fn run_until(&mut self, goal: &str, reached: impl Fn(&Driver) -> bool) -> &mut Driver {
        let start = Instant::now();
        while !reached(self.tick(Instant::now())) {
            assert!(start.elapsed() < PATIENCE, "never saw that {goal}:\n{}", self.screen());
            if let Ok(event) = self.events.recv_timeout(Duration::from_millis(10)) {
                self.explorer.handle(event);
            }
        }
        self
    }

    pub fn buffer(&self) -> &Buffer {
        self.terminal.backend().buffer()
    }

    pub fn screen(&self) -> String {
        let line = |cells: &[Cell]| {
            let mut text = String::new();
            for (column, cell) in cells.iter().enumerate() {
                // The cell after a wide character is covered by it.
                text.push_str(if text.width() > column { "" } else { cell.symbol() });
            }
            text.trim_end().to_string() + "\n"
        };
        self.buffer().content.chunks(usize::from(self.buffer().area.width.max(1))).map(line).collect()
    }

    #[track_caller]
    fn find(&self, text: &str) -> (u16, u16) {
        let screen = self.screen();
        let place = screen
            .lines()
            .enumerate()
            .find_map(|(row, line)| Some((line[..line.find(text)?].width() as u16, row as u16)));
        place.unwrap_or_else(|| panic!("no `{text}` in:\n{screen}"))
    }

    /// The cell where `text` starts.
    #[track_caller]
    pub fn cell(&self, text: &str) -> &Cell {
        &self.buffer()[self.find(text)]
    }

    /// Any run of spaces stands for any other.
    fn has(&self, text: &str) -> bool {
        let squeeze = |text: &str| text.split(' ').filter(|word| !word.is_empty()).collect::<Vec<_>>().join(" ");
        squeeze(&self.screen()).contains(&squeeze(text))
    }

    #[track_caller]
    pub fn shows(&mut self, texts: &[&str]) -> &mut Driver {
        for text in texts {
            assert!(self.has(text), "no `{text}` in:\n{}", self.screen());
        }
        self
    }

    #[track_caller]
    pub fn lacks(&mut self, texts: &[&str]) -> &mut Driver {
        for text in texts {
            assert!(!self.has(text), "`{text}` in:\n{}", self.screen());
        }
        self
    }

    #[track_caller]
    pub fn is_at(&mut self, step: u64) -> &mut Driver {
        self.shows(&[&format!("step {step}/")])
    }
}
