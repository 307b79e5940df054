//! A list that narrows as one types.

use std::cmp::Reverse;

use crossterm::event::KeyCode;
use nucleo_matcher::pattern::{AtomKind, CaseMatching, Normalization, Pattern};
use nucleo_matcher::{Matcher, Utf32Str};
use ratatui::buffer::Buffer;
use ratatui::layout::{Position, Rect};

use super::{Framed, Motion, Prompt, draw_row, scroll_to};
use crate::ui::input::Key;
use crate::ui::look::{Look, Role, Spans, wrap};

pub struct PickerItem {
    pub name: String,
    pub role: Role,
    /// Under the picker's headings after the first.
    pub columns: Vec<String>,
    /// Text that finds it too, when typed exactly.
    pub keywords: String,
    /// Whether the typed text, taken as it stands, picks it.
    pub ticked: bool,
}

pub struct Picker {
    pub title: String,
    pub headings: Vec<&'static str>,
    pub prompt: Prompt,
    pub footer: String,
    /// How many lines spell out the name under the cursor, where names are too long for the list.
    pub preview_lines: usize,
    pub items: Vec<PickerItem>,
    /// Indices into `items`, the best match first.
    listed: Vec<usize>,
    /// Unset until the user moves into the list.
    pub cursor: Option<usize>,
    top: usize,
    rows: Rect,
}

impl Picker {
    pub fn new(title: impl Into<String>, headings: &[&'static str], prompt: Prompt, items: Vec<PickerItem>) -> Picker {
        let (title, headings, listed) = (title.into(), headings.to_vec(), (0..items.len()).collect());
        Picker {
            title,
            headings,
            prompt,
            footer: String::new(),
            preview_lines: 0,
            items,
            listed,
            cursor: None,
            top: 0,
            rows: Rect::ZERO,
        }
    }

    /// Lists the items that match `query` loosely; with `keep_ticked`, the ticked ones too.
    pub fn narrow(&mut self, query: &str, keep_ticked: bool) {
        let pattern = Pattern::new(query, CaseMatching::Smart, Normalization::Smart, AtomKind::Fuzzy);
        let (mut matcher, mut scratch) = (Matcher::default(), Vec::new());
        let mut rank = |item: &PickerItem| {
            let score = pattern.score(Utf32Str::new(&item.name, &mut scratch), &mut matcher);
            score
                .or(((keep_ticked && item.ticked) || item.keywords.contains(query)).then_some(0))
                .map(|score| Reverse((item.name == query, score)))
        };
        let mut ranked: Vec<_> =
            self.items.iter().enumerate().filter_map(|(index, item)| Some((rank(item)?, index))).collect();
        ranked.sort_unstable();
        self.listed = ranked.into_iter().map(|(_, index)| index).collect();
        self.cursor = self.cursor.filter(|&cursor| cursor < self.listed.len());
    }

    /// The index of the item under the cursor, or else of the best match.
    pub fn best(&self) -> Option<usize> {
        self.listed.get(self.cursor.unwrap_or(0)).copied()
    }

    pub fn move_by(&mut self, motion: Motion) {
        let moved = self.cursor.map_or(0, |cursor| motion.apply(cursor, self.listed.len()));
        self.cursor = (!self.listed.is_empty()).then_some(moved);
    }

    /// Whether the key changed the typed text.
    pub fn press(&mut self, key: Key) -> bool {
        let page = i64::from(self.rows.height.max(1));
        match (key.code, key.control) {
            (KeyCode::Down, _) | (KeyCode::Char('n'), true) => self.move_by(Motion::By(1)),
            (KeyCode::Up, _) | (KeyCode::Char('p'), true) => self.move_by(Motion::By(-1)),
            (KeyCode::PageDown, _) => self.move_by(Motion::By(page)),
            (KeyCode::PageUp, _) => self.move_by(Motion::By(-page)),
            _ => return self.prompt.edit(key),
        }
        false
    }

    /// Whether there is an item at `position`, to which the cursor then moves.
    pub fn point_at(&mut self, position: Position) -> bool {
        let line = self.rows.contains(position).then(|| self.top + usize::from(position.y - self.rows.y));
        line.filter(|&line| line < self.listed.len()).inspect(|&line| self.cursor = Some(line)).is_some()
    }

    fn footer_lines(&self, look: &Look, columns: u16) -> Vec<Spans> {
        let name = self.best().map_or("", |index| &self.items[index].name);
        let mut lines = wrap(&[look.span(name, Role::Text)], usize::from(columns));
        lines.resize(self.preview_lines, Vec::new());
        lines.extend(self.footer.lines().flat_map(|line| wrap(&[look.span(line, Role::Quiet)], usize::from(columns))));
        lines
    }

    /// The height that shows every item in a frame `columns` wide.
    pub fn height(&self, look: &Look, columns: u16) -> usize {
        self.items.len().max(1) + self.footer_lines(look, columns.saturating_sub(4)).len() + 5
    }

    /// Returns where the text cursor stands.
    pub fn draw(&mut self, look: &Look, area: Rect, buffer: &mut Buffer) -> Position {
        let inside = Framed::padded(area);
        let footer = self.footer_lines(look, inside.width);
        let height = usize::from(inside.height).saturating_sub(footer.len() + 3).max(1);
        self.rows = Rect { y: inside.y + 2, height: height as u16, ..inside }.intersection(inside);
        self.top = self.cursor.map_or(0, |cursor| scroll_to(self.top, cursor, height, self.listed.len()));
        let shown = self.top..self.listed.len().min(self.top + height);

        Framed::clear(look, area, buffer);
        let extent = Some((shown.clone(), self.listed.len()));
        Framed { name: &self.title, details: Vec::new(), focused: true, extent }.draw(look, area, buffer);
        let texts = |item: &'_ PickerItem| -> Spans {
            let rest = item
                .columns
                .iter()
                .map(|text| look.span(text, if item.role == Role::Quiet { Role::Quiet } else { Role::Text }));
            [look.span(&item.name, item.role)].into_iter().chain(rest).collect()
        };
        let headings: Spans = self.headings.iter().map(|heading| look.span(heading, Role::Quiet)).collect();
        let mut widths: Vec<usize> = headings.iter().map(|heading| heading.width()).collect();
        for item in &self.items {
            widths.iter_mut().zip(texts(item)).for_each(|(widest, text)| *widest = text.width().max(*widest));
        }
        let others: usize = widths.iter().skip(1).map(|width| width + 2).sum();
        let columns = usize::from(inside.width);
        let most =
            |index: usize| if index == 0 { columns.saturating_sub(others + 2).max(columns / 3) } else { columns / 4 };
        let line = |tick: &str, texts: Spans| -> Spans {
            let last = texts.len().saturating_sub(1);
            let cell = |(index, text): (usize, _)| match index == last {
                true => vec![text],
                false => look.column(look.clip(vec![text], most(index)), widths[index].min(most(index)) + 2),
            };
            [look.span(tick, Role::Added)].into_iter().chain(texts.into_iter().enumerate().flat_map(cell)).collect()
        };
        draw_row(look, inside, 1, line("  ", headings), None, buffer);
        for (row, at) in shown.enumerate() {
            let item = &self.items[self.listed[at]];
            let spans = line(if item.ticked { "√ " } else { "  " }, texts(item));
            draw_row(look, self.rows, row, spans, (self.cursor == Some(at)).then_some(Role::Selection), buffer);
        }
        if self.listed.is_empty() {
            draw_row(look, self.rows, 0, vec![look.span("  nothing matches", Role::Quiet)], None, buffer);
        }
        for (row, line) in footer.into_iter().enumerate() {
            draw_row(look, inside, height + 3 + row, line, None, buffer);
        }
        self.prompt.draw(look, inside, buffer)
    }
}
