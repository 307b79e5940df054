//! What lies over the panes for a while: a page to read, a tree of calls, a line to type, or a list to pick from.

use crossterm::event::KeyCode;
use ratatui::buffer::Buffer;
use ratatui::layout::{Margin, Position, Rect};

use super::calls::Calls;
use super::pickers::{Picked, Picking};
use crate::ui::input::{Action, Key, KeyMap};
use crate::ui::look::{Look, width};
use crate::ui::pages::{Page, Topic, help};
use crate::ui::panes::layout::above;
use crate::ui::requests::export::Selection;
use crate::ui::widgets::{Framed, Motion, Prompt};

const PAGE_COLUMNS: u16 = 3 * help::COLUMN as u16 + 4;
const PICKER_COLUMNS: u16 = 110;

/// What a line is typed for.
pub enum Question {
    Step,
    Text,
    Pattern,
    Input,
    /// With the name to use if none is typed.
    Save(Selection, String),
    Report(String),
}

pub enum Content {
    Page(Page),
    Calls(Calls),
    Prompt(Prompt, Question),
    Picker(Picking),
}

/// What came of a key that was typed into a prompt or a picker.
pub enum Typed {
    Nothing,
    Line(Question, String),
    Picked(Picked),
}

#[derive(Default)]
pub struct Overlay {
    pub content: Option<Content>,
    /// Where it was last drawn.
    pub area: Rect,
}

/// The width that a page's text wraps to.
pub fn page_columns(screen: Rect) -> usize {
    screen.width.min(PAGE_COLUMNS).saturating_sub(4).into()
}

/// A box of at most this size in the middle of `area`.
fn centred(area: Rect, columns: usize, lines: usize) -> Rect {
    let (width, height) = (columns.min(area.width.into()) as u16, lines.min(area.height.into()) as u16);
    Rect { x: area.x + (area.width - width) / 2, y: area.y + (area.height - height) / 2, width, height }
}

impl Overlay {
    pub fn is_open(&self) -> bool {
        self.content.is_some()
    }

    pub fn close(&mut self) {
        self.content = None;
    }

    pub fn takes_text(&self) -> bool {
        matches!(self.content, Some(Content::Prompt(..) | Content::Picker(_)))
    }

    pub fn topic(&self) -> Option<Topic> {
        if let Some(Content::Page(page)) = &self.content { Some(page.topic) } else { None }
    }

    pub fn calls(&mut self) -> Option<&mut Calls> {
        if let Some(Content::Calls(calls)) = &mut self.content { Some(calls) } else { None }
    }

    /// A page that arrives late does not take the place of something that the user is typing.
    pub fn show(&mut self, page: Page) {
        if !self.takes_text() {
            self.content = Some(Content::Page(page));
        }
    }

    /// Its own text, if that is what the user would copy.
    pub fn selection(&self, look: &Look) -> Option<Selection> {
        match self.content.as_ref()? {
            Content::Page(page) if page.topic != Topic::Selection => Some(Selection::Text(page.pager.document.clone())),
            Content::Calls(calls) => Some(Selection::Text(calls.document(look))),
            _ => None,
        }
    }

    pub fn receive(&mut self) {
        match &mut self.content {
            Some(Content::Calls(calls)) => calls.receive(),
            Some(Content::Picker(picking)) => picking.receive(),
            _ => {}
        }
    }

    /// Says whether there was anything to move in.
    pub fn move_by(&mut self, motion: Motion) -> bool {
        match &mut self.content {
            Some(Content::Page(page)) => page.pager.scroll(motion),
            Some(Content::Calls(calls)) => calls.move_by(motion),
            Some(Content::Picker(picking)) => picking.picker.move_by(motion),
            _ => return false,
        }
        true
    }

    /// Whether it stays open for an action, which then works on it.
    pub fn survives(&self, action: Action) -> bool {
        use Action::*;
        let scrolls = matches!(action, Down | Up | HalfPageDown | HalfPageUp | PageDown | PageUp | Top | Bottom);
        let renews =
            matches!(action, NextShown | PreviousShown | NextStep | PreviousStep | StepOver | StepBack | StepOut)
                || matches!(action, Hexadecimal | ExactForm);
        let follows_step = self.topic().is_none_or(Topic::follows_step);
        scrolls || (renews && follows_step) || matches!(action, Copy | Save | Suspend | Redraw | Quit)
    }

    /// Whether an action asks for no more than that it be closed.
    pub fn is_closed_by(&self, action: Action) -> bool {
        use Action::*;
        matches!(
            (action, self.topic()),
            (Cancel | Close | Open, _)
                | (Calls, None)
                | (Help, Some(Topic::Help))
                | (WhatFired, Some(Topic::Firing))
                | (WhyNot, Some(Topic::Why(None)))
                | (Outcome, Some(Topic::Outcome))
                | (Warnings, Some(Topic::Warnings))
        )
    }

    /// None unless a prompt or a picker is open.
    pub fn type_key(&mut self, key: Key) -> Option<Typed> {
        let takes_text = self.takes_text();
        match (self.content.take_if(|_| takes_text)?, key.code) {
            (_, KeyCode::Esc) => {}
            (Content::Prompt(prompt, _), KeyCode::Backspace) if prompt.text().is_empty() => {}
            (Content::Prompt(prompt, question), KeyCode::Enter) => {
                return Some(Typed::Line(question, prompt.text().into()));
            }
            (Content::Picker(picking), KeyCode::Enter) => return Some(Typed::Picked(picking.choose())),
            (mut content, _) => {
                match &mut content {
                    Content::Prompt(prompt, _) => _ = prompt.edit(key),
                    Content::Picker(picking) => picking.press(key),
                    _ => {}
                }
                self.content = Some(content);
            }
        }
        Some(Typed::Nothing)
    }

    /// Pasted text is never taken for keys.
    pub fn paste(&mut self, text: &str) {
        match &mut self.content {
            Some(Content::Prompt(prompt, _)) => prompt.paste(text),
            Some(Content::Picker(picking)) => picking.paste(text),
            _ => {}
        }
    }

    /// A click on an item picks it, and one outside closes the overlay.
    pub fn click(&mut self, position: Position) -> Option<Typed> {
        if let Some(Content::Picker(picking)) = &mut self.content
            && picking.picker.point_at(position)
        {
            return self.type_key(Key::plain(KeyCode::Enter));
        }
        self.content.take_if(|_| !self.area.contains(position));
        None
    }

    /// Returns where the text cursor stands, if there is one.
    pub fn draw(&mut self, look: &Look, keys: &KeyMap, body: Rect, buffer: &mut Buffer) -> Option<Position> {
        let columns = page_columns(body);
        match self.content.as_mut()? {
            Content::Page(page) => {
                // Its text depends on the width.
                if page.topic == Topic::Help {
                    page.pager.replace(help::page(look, keys, columns));
                }
                let lines = page.pager.lines(look, columns);
                let fits = lines.len() <= usize::from(body.height);
                let widest = if fits { lines.iter().map(|line| width(line)).max().unwrap_or(0) } else { columns };
                let title = page.name.len() + width(&page.details) + 6;
                // A narrow margin would show scraps of the panes.
                let wanted = Some(widest.max(title) + 4).filter(|wanted| wanted + 24 < body.width.into());
                self.area = centred(body, wanted.unwrap_or(columns + 4), lines.len() + 2);
                Framed::clear(look, self.area, buffer);
                let extent = Some(page.pager.draw(look, Framed::padded(self.area), buffer));
                let details = page.details.clone();
                Framed { name: page.name, details, focused: true, extent }.draw(look, self.area, buffer);
                None
            }
            Content::Calls(calls) => {
                self.area = body;
                calls.draw(look, body, buffer);
                None
            }
            Content::Prompt(prompt, _) => {
                self.area = above(body, 1).1;
                Framed::clear(look, self.area, buffer);
                Some(prompt.draw(look, self.area.inner(Margin::new(1, 0)), buffer))
            }
            Content::Picker(Picking { picker, .. }) => {
                let columns = if body.width < PICKER_COLUMNS + 24 { body.width } else { PICKER_COLUMNS };
                self.area = centred(body, columns.into(), picker.height(look, columns).min(32));
                Some(picker.draw(look, self.area, buffer))
            }
        }
    }
}
