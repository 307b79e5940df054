//! The box around a pane, and a row inside it.

use std::ops::Range;

use ratatui::buffer::Buffer;
use ratatui::layout::{Margin, Rect};
use ratatui::style::{Modifier, Style};
use ratatui::widgets::{Clear, Widget};

use crate::ui::look::{Look, Role, Spans, width};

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
        if area.width < 2 || area.height < 2 {
            return;
        }
        // A `Block` would go over every cell inside too, which is a tenth of a frame's time.
        let mut edge = look.blank();
        edge.set_style(look.theme.style(role));
        let mut put = |x: u16, y: u16, sign: &str| {
            buffer.cell_mut((x, y)).into_iter().for_each(|cell| *cell = edge.set_symbol(sign).clone())
        };
        let (left, top, right, bottom) = (area.x, area.y, area.right() - 1, area.bottom() - 1);
        for (y, first, line, last) in [
            (top, border.top_left, border.horizontal_top, border.top_right),
            (bottom, border.bottom_left, border.horizontal_bottom, border.bottom_right),
        ] {
            (left..=right).for_each(|x| {
                put(
                    x,
                    y,
                    if x == left {
                        first
                    } else if x == right {
                        last
                    } else {
                        line
                    },
                )
            });
        }
        for y in top + 1..bottom {
            put(left, y, border.vertical_left);
            put(right, y, border.vertical_right);
        }
        let mut write = |spans: Spans, y: u16, is_right: bool| {
            let spans = look.clip(spans, usize::from(area.width - 2));
            let columns = width(&spans) as u16;
            let place = Rect::new(if is_right { right - columns } else { left + 1 }, y, columns, 1);
            Framed::clear(look, place, buffer);
            draw_row(look, place, 0, spans, None, buffer);
        };
        write(title, top, false);
        if let Some((shown, len)) = self.extent.filter(|(shown, len)| shown.start > 0 || shown.end < *len) {
            let count = |sign: char, rows: usize| if rows > 0 { format!(" {sign}{rows}") } else { String::new() };
            let text = format!("{}{} ", count('↑', shown.start), count('↓', len.saturating_sub(shown.end)));
            write(vec![look.span(text, Role::Quiet)], bottom, true);
        }
    }
}

/// Copies a picture to its own place on the screen.
pub fn paste(picture: &Buffer, screen: &mut Buffer) {
    let area = picture.area.intersection(screen.area);
    for y in (area.y..area.bottom()).filter(|_| area.width > 0) {
        let (from, to, len) = (picture.index_of(area.x, y), screen.index_of(area.x, y), usize::from(area.width));
        screen.content[to..to + len].clone_from_slice(&picture.content[from..from + len]);
    }
}

/// Draws row number `index` of `area`, if there is one, over a `background` such as the selection.
pub fn draw_row(look: &Look, area: Rect, index: usize, spans: Spans, background: Option<Role>, buffer: &mut Buffer) {
    let Some(row) = area.rows().nth(index) else { return };
    let spans = look.clip(spans, usize::from(row.width));
    let (row, mut x) = (row.intersection(buffer.area), row.x);
    for span in spans.iter().filter(|_| !row.is_empty()) {
        if !span.content.is_ascii() {
            x = buffer.set_stringn(x, row.y, &span.content, row.right().saturating_sub(x).into(), span.style).0;
            continue;
        }
        // Most text needs no search for the ends and widths of its characters.
        for (byte, column) in span.content.bytes().zip(x..row.right()) {
            buffer[(column, row.y)].set_char(byte.into()).set_style(span.style);
            x = column + 1;
        }
    }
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
