//! What lies over the panes for a while: a page to read, a line to type, or a list to pick from.

use crossterm::event::KeyCode;
use ratatui::layout::Rect;

use super::Explorer;
use crate::trace::RuleId;
use crate::ui::input::{Action, Key};
use crate::ui::jobs::Lane;
use crate::ui::look::Spans;
use crate::ui::widgets::{Document, Pager, Picker, Prompt};

pub struct Overlay {
    pub content: Content,
    /// Where it was last drawn.
    pub area: Rect,
}

pub enum Content {
    Page(Page),
    Prompt(Prompt, Submit),
    Picker(Picker, Box<dyn Purpose>),
}

type Submit = Box<dyn FnOnce(&mut Explorer, &str)>;

/// What a page is about, which says how to make it again for another step.
#[derive(Clone, Copy, PartialEq)]
pub enum Topic {
    Help,
    Firing,
    Why(Option<RuleId>),
    Selection,
    Outcome,
    Failure,
}

pub struct Page {
    pub topic: Topic,
    pub name: String,
    pub details: Spans,
    pub pager: Pager,
}

/// What a picker is for.
pub trait Purpose {
    /// The typed text has changed.
    fn typed(&mut self, _explorer: &Explorer, picker: &mut Picker) {
        picker.cursor = Some(0);
        let typed = picker.prompt.text().to_string();
        picker.narrow(&typed, false);
    }

    /// Whether it has a use of its own for `key`.
    fn press(&mut self, _explorer: &Explorer, _picker: &mut Picker, _key: Key) -> bool {
        false
    }

    fn choose(&mut self, explorer: &mut Explorer, picker: &Picker);
}

/// A picker of one item, given by its index.
pub struct PickOne<Chosen>(pub Chosen);

impl<Chosen: FnMut(&mut Explorer, usize)> Purpose for PickOne<Chosen> {
    fn choose(&mut self, explorer: &mut Explorer, picker: &Picker) {
        match picker.best() {
            Some(index) => self.0(explorer, index),
            None => explorer.complain(format!("nothing matches `{}`", picker.prompt.text())),
        }
    }
}

impl Explorer {
    fn open(&mut self, content: Content) {
        if self.travel.next_frame().is_some() && !matches!(content, Content::Page(_)) {
            self.travel.halt();
        }
        self.overlay = Some(Overlay { content, area: Rect::ZERO });
    }

    pub(super) fn prompt(&mut self, prompt: Prompt, submit: impl FnOnce(&mut Explorer, &str) + 'static) {
        self.open(Content::Prompt(prompt, Box::new(submit)));
    }

    pub(super) fn pick(&mut self, mut picker: Picker, mut purpose: impl Purpose + 'static) {
        purpose.typed(self, &mut picker);
        self.open(Content::Picker(picker, Box::new(purpose)));
    }

    pub(super) fn show_page(&mut self, topic: Topic, name: &str, details: Spans, document: Document) {
        self.show_pager(topic, name, details, Pager::new(document));
    }

    /// A page that arrives late does not take the place of something that the user is typing.
    pub(super) fn show_pager(&mut self, topic: Topic, name: &str, details: Spans, pager: Pager) {
        if self.overlay.is_none() || self.page_mut().is_some() {
            self.open(Content::Page(Page { topic, name: name.into(), details, pager }));
        }
    }

    pub(super) fn page_mut(&mut self) -> Option<&mut Page> {
        match &mut self.overlay.as_mut()?.content {
            Content::Page(page) => Some(page),
            _ => None,
        }
    }

    /// Makes an open page speak of the current step.
    pub(super) fn renew_page(&mut self) {
        match self.page_mut().map(|page| page.topic) {
            Some(Topic::Firing) => self.show_firing(),
            Some(Topic::Why(rule)) => self.show_why(rule),
            Some(Topic::Selection) => self.show_selection(),
            Some(Topic::Help | Topic::Outcome | Topic::Failure) | None => {}
        }
    }

    /// Closes an open page unless `action` works on it. Says whether that was all that the action meant.
    pub(super) fn closes_page(&mut self, action: Action) -> bool {
        use Action::*;
        let Some(topic) = self.page_mut().map(|page| page.topic) else { return false };
        let scrolls = matches!(action, Down | Up | HalfPageDown | HalfPageUp | PageDown | PageUp | Top | Bottom);
        let steps = matches!(action, NextShown | PreviousShown | NextStep | PreviousStep)
            && matches!(topic, Topic::Firing | Topic::Why(_) | Topic::Selection);
        if scrolls || steps || matches!(action, Copy | Save | Suspend | Redraw) {
            return false;
        }
        self.overlay = None;
        self.jobs.cancel(Lane::Request);
        let opened_it = matches!(
            (action, topic),
            (Help, Topic::Help) | (WhatFired, Topic::Firing) | (WhyNot, Topic::Why(None)) | (Outcome, Topic::Outcome)
        );
        opened_it || matches!(action, Cancel | Close | Open)
    }

    /// Whether a prompt or a picker took the key.
    pub(super) fn type_into_overlay(&mut self, key: Key) -> bool {
        let Some(overlay) = self.overlay.take_if(|overlay| !matches!(overlay.content, Content::Page(_))) else {
            return false;
        };
        match (overlay.content, key.code) {
            (_, KeyCode::Esc) => {}
            (Content::Prompt(prompt, _), KeyCode::Backspace) if prompt.text().is_empty() => {}
            (Content::Prompt(prompt, submit), KeyCode::Enter) => submit(self, prompt.text()),
            (Content::Picker(picker, mut purpose), KeyCode::Enter) => purpose.choose(self, &picker),
            (mut content, _) => {
                if let Content::Prompt(prompt, _) = &mut content {
                    prompt.edit(key);
                } else if let Content::Picker(picker, purpose) = &mut content
                    && (purpose.press(self, picker, key) || picker.press(key))
                {
                    purpose.typed(self, picker);
                }
                self.overlay = Some(Overlay { content, area: overlay.area });
            }
        }
        true
    }

    /// Lists an open picker's items afresh, unless the user is moving among them.
    pub(super) fn renew_picker(&mut self) {
        let mut overlay = self.overlay.take();
        if let Some(Content::Picker(picker, purpose)) = overlay.as_mut().map(|overlay| &mut overlay.content)
            && picker.cursor.is_none()
        {
            purpose.typed(self, picker);
        }
        self.overlay = overlay;
    }

    /// Pasted text is never taken for keys.
    pub(super) fn paste(&mut self, text: &str) {
        let mut overlay = self.overlay.take();
        match overlay.as_mut().map(|overlay| &mut overlay.content) {
            Some(Content::Prompt(prompt, _)) => prompt.paste(text),
            Some(Content::Picker(picker, purpose)) => {
                picker.prompt.paste(text);
                purpose.typed(self, picker);
            }
            _ => {}
        }
        self.overlay = overlay;
    }
}
