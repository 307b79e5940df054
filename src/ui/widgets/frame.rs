//! The box around a pane, and a row inside it.

use std::ops::Range;

use ratatui::buffer::Buffer;
use ratatui::layout::{Margin, Rect};
use ratatui::style::{Modifier, Style};
use ratatui::text::Line;
use ratatui::widgets::{Block, Clear, Widget};

use crate::ui::look::{Look, Role, Spans};

/// A border with a name, and details after the name.
pub struct Framed<'a> {
    pub name: &'a str,
    pub details: Spans,
    pub focused: bool,
    /// The rows in view and how many there are, told when some are out of view.
    pub extent: Option<(Range<usize>, usize)>,
}

impl Framed<'_> {
    pub fn inside(area: Rect) -> Rect {
        area.inner(Margin::new(1, 1))
    }

    /// The inside, with a blank column at either side.
    pub fn padded(area: Rect) -> Rect {
        area.inner(Margin::new(2, 1))
    }

    /// Blanks `area`, for a box that lies over others.
    pub fn clear(look: &Look, area: Rect, buffer: &mut Buffer) {
        Clear.render(area, buffer);
        buffer.set_style(area, look.theme.style(Role::Text));
    }

    pub fn draw(self, look: &Look, area: Rect, buffer: &mut Buffer) {
        let role = if self.focused { Role::Focus } else { Role::Border };
        let border = look.border(self.focused);
        let mut title = vec![look.span(format!(" {} ", self.name), Role::Title)];
        if !self.details.is_empty() {
            title.push(look.span(border.horizontal_top.repeat(2), role));
            title.push(look.span(" ", Role::Text));
            title.extend(self.details);
            title.push(look.span(" ", Role::Text));
        }
        let plain = Style::reset().patch(look.theme.style(Role::Text));
        let mut block = Block::bordered().border_set(border).border_style(look.theme.style(role)).title_style(plain);
        block = block.title(Line::from(look.clip(title, usize::from(area.width.saturating_sub(2)))));
        if let Some((shown, len)) = self.extent.filter(|(shown, len)| shown.start > 0 || shown.end < *len) {
            let count = |sign: char, rows: usize| if rows > 0 { format!(" {sign}{rows}") } else { String::new() };
            let text = format!("{}{} ", count('↑', shown.start), count('↓', len.saturating_sub(shown.end)));
            block = block.title_bottom(Line::from(look.span(text, Role::Quiet)).right_aligned());
        }
        block.render(area, buffer);
    }
}

/// Draws row number `index` of `area`, if there is one, over a `background` such as the selection.
pub fn draw_row(look: &Look, area: Rect, index: usize, spans: Spans, background: Option<Role>, buffer: &mut Buffer) {
    let Some(row) = area.rows().nth(index) else { return };
    Line::from(look.clip(spans, usize::from(row.width))).render(row, buffer);
    if let Some(role) = background {
        highlight(look, row, role, buffer);
    }
}

pub fn highlight(look: &Look, row: Rect, role: Role, buffer: &mut Buffer) {
    let style = look.theme.style(role);
    // Reversed colours would make a patchwork of the bar.
    let reversed = style.add_modifier.contains(Modifier::REVERSED);
    buffer
        .set_style(row, if reversed { Style::reset().patch(look.theme.style(Role::Text)).patch(style) } else { style });
}
