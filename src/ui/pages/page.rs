//! A text that lies over the panes until it is closed.

use crate::trace::RuleId;
use crate::ui::look::{Look, Role, Spans};
use crate::ui::widgets::{Document, Pager};

/// What a page is about, which says how to make it again for another step.
#[derive(Clone, Copy, PartialEq)]
pub enum Topic {
    Help,
    Firing,
    Why(Option<RuleId>),
    Selection,
    Outcome,
    Warnings,
    Failure,
}

impl Topic {
    pub fn follows_step(self) -> bool {
        matches!(self, Topic::Firing | Topic::Why(_) | Topic::Selection)
    }
}

pub struct Page {
    pub topic: Topic,
    pub name: &'static str,
    pub details: Spans,
    pub pager: Pager,
}

impl Page {
    pub fn new(topic: Topic, name: &'static str, details: Spans, document: Document) -> Page {
        Page { topic, name, details, pager: Pager::new(document) }
    }

    pub fn failure(look: &Look, name: &'static str, text: &str) -> Page {
        let mut document = Document::default();
        let (first, rest) = text.split_once('\n').unwrap_or((text, ""));
        document.text(look, first, Role::Error);
        document.text(look, rest, Role::Text);
        Page::new(Topic::Failure, name, Vec::new(), document)
    }
}
