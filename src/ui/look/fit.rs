//! Fits styled text to a number of columns, counting wide characters as two.

use ratatui::style::Style;
use ratatui::text::Span;
use unicode_width::UnicodeWidthStr;

use super::{Look, Role};

pub type Spans = Vec<Span<'static>>;

/// One character as the reader sees it.
#[derive(Clone, Copy)]
struct Glyph<'s> {
    text: &'s str,
    style: Style,
}

pub fn width(spans: &[Span<'_>]) -> usize {
    spans.iter().map(|span| if span.content.is_ascii() { span.content.len() } else { span.width() }).sum()
}

fn glyphs<'s>(spans: &'s [Span<'_>]) -> impl Iterator<Item = Glyph<'s>> {
    let graphemes = spans.iter().flat_map(|span| span.styled_graphemes(Style::new()));
    graphemes.map(|grapheme| Glyph { text: grapheme.symbol, style: grapheme.style })
}

fn join(glyphs: &[Glyph<'_>]) -> Spans {
    let span = |run: &[Glyph<'_>]| Span::styled(run.iter().map(|glyph| glyph.text).collect::<String>(), run[0].style);
    glyphs.chunk_by(|left, right| left.style == right.style).map(span).collect()
}

/// Breaks text into lines, at spaces where it can.
pub fn wrap(spans: &[Span<'_>], columns: usize) -> Vec<Spans> {
    let (mut lines, mut line, mut used) = (Vec::new(), Vec::<Glyph<'_>>::new(), 0);
    for glyph in glyphs(spans) {
        if used + glyph.text.width() > columns && !line.is_empty() {
            let space = line.iter().rposition(|glyph| glyph.text == " ").filter(|&at| at > line.len() / 3);
            let rest = line.split_off(space.filter(|_| glyph.text != " ").map_or(line.len(), |at| at + 1));
            lines.push(join(&line));
            used = rest.iter().map(|glyph| glyph.text.width()).sum();
            line = rest;
            if glyph.text == " " {
                continue;
            }
        }
        used += glyph.text.width();
        line.push(glyph);
    }
    lines.push(join(&line));
    lines
}

impl Look {
    /// At most `columns` wide, ending in an ellipsis if that cuts it.
    pub fn clip(&self, spans: Spans, columns: usize) -> Spans {
        if width(&spans) <= columns {
            return spans;
        }
        let ellipsis = Some(self.span("…", Role::Quiet)).filter(|ellipsis| ellipsis.width() <= columns);
        let mut room = columns - ellipsis.as_ref().map_or(0, Span::width);
        let fits = |glyph: &Glyph<'_>| room.checked_sub(glyph.text.width()).map(|left| room = left).is_some();
        let mut clipped = join(&glyphs(&spans).take_while(fits).collect::<Vec<_>>());
        clipped.extend(ellipsis);
        clipped
    }

    /// At most `columns` wide, starting with an ellipsis if that cuts it.
    pub fn clip_start(&self, span: Span<'static>, columns: usize) -> Span<'static> {
        let ends =
            span.content.char_indices().map(|(at, _)| self.styled(format!("…{}", &span.content[at..]), span.style));
        let fitting = [span.clone()].into_iter().chain(ends.skip(1)).find(|end| end.width() <= columns);
        fitting.unwrap_or_default()
    }

    /// From one to `most` lines, the last of them clipped.
    pub fn wrap_at_most(&self, spans: Spans, columns: usize, most: usize) -> Vec<Spans> {
        if most <= 1 {
            return vec![self.clip(spans, columns)];
        }
        let mut lines = wrap(&spans, columns);
        if lines.len() > most {
            let mut last = lines.split_off(most - 1).swap_remove(0);
            last.push(self.span("…", Role::Quiet));
            lines.push(self.clip(last, columns));
        }
        lines
    }

    /// Exactly `columns` wide.
    pub fn column(&self, spans: Spans, columns: usize) -> Spans {
        let mut spans = self.clip(spans, columns);
        spans.push(Span::raw(" ".repeat(columns.saturating_sub(width(&spans)))));
        spans
    }
}

#[cfg(test)]
mod tests {
    use ratatui::text::Line;

    use super::*;
    use crate::ui::look::{Charset, Theme};

    fn wrapped(text: &str, columns: usize) -> Vec<String> {
        wrap(&[Span::raw(text)], columns).into_iter().map(|line| Line::from(line).to_string()).collect()
    }

    #[test]
    fn lines_break_at_spaces_or_else_anywhere() {
        assert_eq!(wrapped("one two three", 7), ["one two", "three"]);
        assert_eq!(wrapped("one two three", 9), ["one two ", "three"]);
        assert_eq!(wrapped("酒屋の在庫", 5), ["酒屋", "の在", "庫"]);
        assert_eq!(wrapped("ab", 0), ["a", "b"]);
    }

    #[test]
    fn a_column_has_its_width_whatever_the_characters() {
        let look = Look::new(Theme::default(), Charset::Unicode);
        let column = |text: &'static str, columns| Line::from(look.column(vec![Span::raw(text)], columns)).to_string();
        assert_eq!([column("酒屋の在庫", 6), column("ab", 4), column("abc", 0)], ["酒屋… ", "ab  ", ""]);
    }
}
