//! Makes spans of text, which is what keeps it text.

use std::sync::Arc;

use ratatui::buffer::Cell;
use ratatui::style::Style;
use ratatui::symbols::border;
use ratatui::text::Span;

use super::charset::Charset;
use super::theme::{Role, Theme};
use crate::term::print;
use crate::text::sanitize;
use crate::trace::tree::Styles;

const ASCII_BORDER: border::Set<'static> = border::Set {
    top_left: "+",
    top_right: "+",
    bottom_left: "+",
    bottom_right: "+",
    vertical_left: "|",
    vertical_right: "|",
    horizontal_top: "-",
    horizontal_bottom: "-",
};

#[derive(Clone, Debug, PartialEq)]
pub struct Look {
    pub theme: Theme,
    pub charset: Charset,
    pub terms: print::Style,
    pub hex_cells: Arc<[String]>,
}

impl Look {
    pub fn new(theme: Theme, charset: Charset) -> Look {
        Look { theme, charset, terms: print::Style::default(), hex_cells: Arc::default() }
    }

    pub fn styles(&self) -> Styles {
        Styles { everywhere: self.terms, hex_cells: self.hex_cells.clone() }
    }

    /// A cell of the screen with nothing on it.
    pub fn blank(&self) -> Cell {
        Cell::default().set_style(self.theme.style(Role::Text)).clone()
    }

    pub fn span(&self, text: impl AsRef<str>, role: Role) -> Span<'static> {
        // Plain text takes the style of whatever it is drawn on, such as a selected row.
        self.styled(text, if role == Role::Text { Style::new() } else { self.theme.style(role) })
    }

    pub fn styled(&self, text: impl AsRef<str>, style: Style) -> Span<'static> {
        Span::styled(self.charset.spell(sanitize(text.as_ref())).into_owned(), style)
    }

    /// The focused pane's is heavier, so that colour is not the only sign of it.
    pub fn border(&self, focused: bool) -> border::Set<'static> {
        match (self.charset, focused) {
            (Charset::Unicode, false) => border::PLAIN,
            (Charset::Unicode, true) => border::THICK,
            (_, false) => ASCII_BORDER,
            (_, true) => border::Set { horizontal_top: "=", horizontal_bottom: "=", ..ASCII_BORDER },
        }
    }
}

/// As in `1 step` and `2 steps`.
pub fn counted(count: u64, noun: &str) -> String {
    format!("{count} {noun}{}", if count == 1 { "" } else { "s" })
}
