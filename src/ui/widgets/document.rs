//! Styled text that wraps and scrolls.

use std::ops::Range;

use ratatui::buffer::Buffer;
use ratatui::layout::Rect;
use ratatui::text::Span;

use super::{Motion, draw_row};
use crate::ui::look::{Look, Role, Spans, width, wrap};

/// A `lead`, and a `body` that wraps beside it.
#[derive(Clone)]
struct Paragraph {
    lead: Spans,
    body: Spans,
    /// The most lines that it may take.
    lines: usize,
}

#[derive(Clone, Default)]
pub struct Document {
    paragraphs: Vec<Paragraph>,
}

impl Document {
    pub fn line(&mut self, body: Spans) {
        self.item(Vec::new(), body);
    }

    pub fn item(&mut self, lead: Spans, body: Spans) {
        self.short_item(lead, body, usize::MAX);
    }

    pub fn short_item(&mut self, lead: Spans, body: Spans, lines: usize) {
        self.paragraphs.push(Paragraph { lead, body, lines });
    }

    /// Plain text of any number of lines, which keep their indentation when they wrap.
    pub fn text(&mut self, look: &Look, text: &str, role: Role) {
        for line in text.lines() {
            let line = line.replace('\t', "    ");
            let (indent, body) = line.split_at(line.len() - line.trim_start_matches(' ').len());
            self.item(vec![look.span(indent, role)], vec![look.span(body, role)]);
        }
    }

    pub fn append(&mut self, other: &Document) {
        self.paragraphs.extend_from_slice(&other.paragraphs);
    }

    /// An empty line, unless there is nothing above it.
    pub fn gap(&mut self) {
        if !self.paragraphs.is_empty() {
            self.line(Vec::new());
        }
    }

    pub fn heading(&mut self, look: &Look, text: &str) {
        self.gap();
        self.line(vec![look.span(text, Role::Title)]);
    }

    /// Unstyled and unwrapped, for copying.
    pub fn plain(&self) -> String {
        let line = |paragraph: &Paragraph| {
            let text: String = paragraph.lead.iter().chain(&paragraph.body).map(|span| &*span.content).collect();
            format!("{}\n", text.trim_end())
        };
        self.paragraphs.iter().map(line).collect()
    }

    pub fn lines(&self, look: &Look, columns: usize) -> Vec<Spans> {
        let mut lines = Vec::new();
        for Paragraph { lead, body, lines: most } in &self.paragraphs {
            let beside = width(lead) <= columns / 2 || width(lead) + width(body) <= columns;
            let indent = if beside { width(lead) } else { columns.min(8) / 2 };
            if !beside {
                lines.extend(wrap(lead, columns));
            }
            let wrapped = look.wrap_at_most(body.clone(), columns - indent, *most);
            for (index, line) in wrapped.into_iter().enumerate() {
                let margin = if beside && index == 0 { lead.clone() } else { vec![Span::raw(" ".repeat(indent))] };
                lines.push([margin, line].concat());
            }
        }
        lines
    }
}

/// A document, and how far down it is read.
#[derive(Default)]
pub struct Pager {
    pub document: Document,
    /// The lines, and the width that they were wrapped to.
    wrapped: Option<(usize, Vec<Spans>)>,
    top: usize,
}

impl Pager {
    pub fn new(document: Document) -> Pager {
        Pager { document, ..Pager::default() }
    }

    /// Changes the text and keeps the place.
    pub fn replace(&mut self, document: Document) {
        (self.document, self.wrapped) = (document, None);
    }

    pub fn scroll(&mut self, motion: Motion) {
        // Drawing holds it to the last page.
        self.top = motion.apply(self.top, usize::MAX / 2);
    }

    pub fn lines(&mut self, look: &Look, columns: usize) -> &[Spans] {
        self.wrapped.take_if(|(wrapped_to, _)| *wrapped_to != columns);
        &self.wrapped.get_or_insert_with(|| (columns, self.document.lines(look, columns))).1
    }

    /// Returns the lines in view, and how many there are.
    pub fn draw(&mut self, look: &Look, area: Rect, buffer: &mut Buffer) -> (Range<usize>, usize) {
        let height = usize::from(area.height);
        let len = self.lines(look, usize::from(area.width)).len();
        self.top = self.top.min(len.saturating_sub(height));
        let shown = self.top..len.min(self.top + height);
        for (index, line) in self.lines(look, usize::from(area.width))[shown.clone()].iter().enumerate() {
            draw_row(look, area, index, line.clone(), None, buffer);
        }
        (shown, len)
    }
}
