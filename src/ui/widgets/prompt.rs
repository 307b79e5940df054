//! One line of typing.

use crossterm::event::Event;
use ratatui::buffer::Buffer;
use ratatui::layout::{Position, Rect};
use tui_input::backend::crossterm::to_input_request;
use tui_input::{Input, InputRequest};

use super::draw_row;
use crate::ui::input::Key;
use crate::ui::look::{Look, Role};

pub struct Prompt {
    label: String,
    /// Shown while nothing is typed.
    placeholder: String,
    input: Input,
}

impl Prompt {
    pub fn new(label: impl Into<String>, placeholder: impl Into<String>) -> Prompt {
        Prompt { label: label.into(), placeholder: placeholder.into(), input: Input::default() }
    }

    pub fn text(&self) -> &str {
        self.input.value()
    }

    pub fn set_text(&mut self, text: String) {
        self.input = Input::new(text);
    }

    /// Whether the key changed the text.
    pub fn edit(&mut self, key: Key) -> bool {
        let change = to_input_request(&Event::Key(key.to_event())).and_then(|request| self.input.handle(request));
        change.is_some_and(|change| change.value)
    }

    pub fn paste(&mut self, text: &str) {
        for character in text.trim_end_matches(['\r', '\n']).chars() {
            self.input.handle(InputRequest::InsertChar(if character.is_control() { ' ' } else { character }));
        }
    }

    /// Draws it on the first row of `area`, and returns where the cursor stands.
    pub fn draw(&self, look: &Look, area: Rect, buffer: &mut Buffer) -> Position {
        let label = look.span(&self.label, Role::Key);
        let characters: Vec<char> = self.text().chars().collect();
        let (before, after) = characters.split_at(self.input.cursor().min(characters.len()));
        let span = |characters: &[char]| look.span(String::from_iter(characters), Role::Text);
        let room = usize::from(area.width).saturating_sub(label.width() + 2);
        let fitting = (before.len().saturating_sub(room)..before.len()).find(|&at| span(&before[at..]).width() <= room);
        let before = span(&before[fitting.unwrap_or(before.len())..]);
        let column = u16::try_from(label.width() + before.width()).unwrap_or(u16::MAX);
        let rest = if characters.is_empty() { look.span(&self.placeholder, Role::Quiet) } else { span(after) };
        draw_row(look, area, 0, vec![label, before, rest], None, buffer);
        Position::new(area.x + column.min(area.width.saturating_sub(1)), area.y)
    }
}
