//! The state as a tree, one screenful of it at a time.

mod outline;

use std::collections::VecDeque;
use std::ops::Range;

use ratatui::buffer::Buffer;
use ratatui::layout::{Margin, Rect};
use ratatui::text::Text;
use ratatui::widgets::StatefulWidget;
use tui_tree_widget::{Tree, TreeItem, TreeState};

pub use self::outline::{Outline, Part, Row};
use super::changes;
use crate::term::{Signature, print};
use crate::trace::diff::Mark;
use crate::trace::tree::{Kind, Segment};
use crate::ui::look::{Look, Role, Spans, width};
use crate::ui::search::Needle;
use crate::ui::widgets::{draw_row, highlight, scroll_to};

/// For one value.
const MOST_LINES: usize = 6;

/// The rows of one state, and how far they are scrolled.
#[derive(Default)]
pub struct TreeView {
    pub rows: Vec<Row>,
    pub top: usize,
    /// Whether the rows are of a new state, whose changes should be brought into view.
    pub fresh: bool,
    /// How many levels of indentation are left out, because all the rows in view share them.
    pub outdent: usize,
    /// The row on each line of the pane.
    pub lines: Vec<usize>,
}

pub struct TreeStyle<'a> {
    pub look: &'a Look,
    pub signature: &'a Signature,
    pub needle: Option<&'a Needle>,
    pub focused: bool,
}

impl TreeView {
    /// The first column of `inside` is the gutter for marks. Returns the rows in view, and how many there are.
    pub fn draw(
        &mut self,
        cursor: Option<usize>,
        style: &TreeStyle<'_>,
        inside: Rect,
        buffer: &mut Buffer,
    ) -> (Range<usize>, usize) {
        let area = inside.inner(Margin::new(1, 0));
        let (height, len) = (usize::from(area.height), self.rows.len());
        if std::mem::take(&mut self.fresh) && !style.focused {
            self.show_changes(height);
        }
        self.top =
            cursor.map_or(self.top.min(len.saturating_sub(height)), |cursor| scroll_to(self.top, cursor, height, len));
        let shown = self.top.min(len)..len.min(self.top + height);

        let shared = self.rows[shown.clone()].iter().map(|row| row.depth).min().unwrap_or(0);
        self.outdent = shared.saturating_sub(usize::from(area.width) / 24);
        let texts = self.texts(shown.clone(), style, area);
        self.lines =
            shown.clone().zip(&texts).flat_map(|(index, text)| std::iter::repeat_n(index, text.len())).collect();

        // The widget gets the rows in view and the nodes above the first of them, however large the state is.
        let above = self.ancestors(shown.start).split_off(self.outdent);
        let blanks = above.iter().map(|&index| (index, vec![Spans::new()]));
        let mut entries = blanks.chain(shown.clone().zip(texts)).collect::<VecDeque<_>>();
        let mut state = TreeState::default();
        let items = self.items(&mut entries, &mut Vec::new(), &mut state);
        let (closed, open) = (style.look.span("▶ ", Role::Text), style.look.span("▼ ", Role::Text));
        if let Ok(tree) = Tree::new(&items) {
            let tree = tree.node_closed_symbol(&closed.content).node_open_symbol(&open.content);
            // It can scroll only as far as it has once been drawn.
            let sliver = Rect::new(0, 0, 1, 1);
            tree.clone().render(sliver, &mut Buffer::empty(sliver), &mut state);
            state.scroll_down(above.len());
            tree.render(area, buffer, &mut state);
        }
        for (line, index) in
            self.lines.iter().enumerate().filter(|&(line, index)| line == 0 || self.lines[line - 1] != *index)
        {
            let sign = |mark: Mark| style.look.span(if mark == Mark::Added { "+" } else { "*" }, changes::role(mark));
            draw_row(style.look, inside, line, self.rows[*index].mark.map(sign).into_iter().collect(), None, buffer);
        }
        for (line, _) in area.rows().zip(&self.lines).filter(|(_, index)| Some(**index) == cursor) {
            highlight(style.look, line, if style.focused { Role::Selection } else { Role::Current }, buffer);
        }
        (shown, len)
    }

    /// The lines of each row. Long values wrap as far as the pane has lines to spare.
    fn texts(&self, shown: Range<usize>, style: &TreeStyle<'_>, area: Rect) -> Vec<Vec<Spans>> {
        let fitted = |most: usize| -> Vec<Vec<Spans>> {
            let room = |row: &Row| usize::from(area.width).saturating_sub(2 * (row.depth - self.outdent) + 2);
            self.rows[shown.clone()].iter().map(|row| style.lines(row, room(row), most)).collect()
        };
        let height = usize::from(area.height);
        let longest = MOST_LINES.min(height + 1 - shown.len());
        let texts = fitted(longest);
        let fits = |&most: &usize| texts.iter().map(|text| text.len().min(most)).sum::<usize>() <= height;
        match (1..=longest).rfind(fits) {
            Some(most) if most < longest => fitted(most),
            _ => texts,
        }
    }

    /// Scrolls as little as shows the innermost changes. Where they do not fit, the first outside `<k>` wins.
    fn show_changes(&mut self, height: usize) {
        let is_innermost = |&index: &usize| {
            let row = &self.rows[index];
            let mut inside = self.rows[index + 1..].iter().take_while(|inner| inner.depth > row.depth);
            row.mark.is_some() && inside.all(|inner| inner.mark.is_none())
        };
        let in_k = |&index: &usize| self.rows[index].node.path.0.contains(&Segment::Cell("k".into()));
        let (computations, others): (Vec<usize>, Vec<usize>) =
            (0..self.rows.len()).filter(is_innermost).partition(in_k);
        for &index in computations.iter().rev().chain(others.iter().rev()) {
            self.top =
                self.top.min(index.saturating_sub(self.rows[index].depth)).max((index + 1).saturating_sub(height));
        }
    }

    /// The innermost nodes around the top row, which have scrolled out of view.
    pub fn breadcrumb(&self) -> Option<String> {
        let labels: Vec<String> =
            self.ancestors(self.top).into_iter().map(|index| self.rows[index].node.label()).collect();
        (!labels.is_empty()).then(|| format!("in {}", labels[labels.len().saturating_sub(2)..].join(" / ")))
    }

    fn ancestors(&self, index: usize) -> Vec<usize> {
        let depth = self.rows.get(index).map_or(0, |row| row.depth);
        (0..depth).filter_map(|depth| self.rows[..index].iter().rposition(|row| row.depth == depth)).collect()
    }

    fn items(
        &self,
        entries: &mut VecDeque<(usize, Vec<Spans>)>,
        parents: &mut Vec<usize>,
        state: &mut TreeState<usize>,
    ) -> Vec<TreeItem<'static, usize>> {
        let mut items = Vec::new();
        while entries.front().is_some_and(|&(index, _)| self.rows[index].depth == self.outdent + parents.len())
            && let Some((index, text)) = entries.pop_front()
        {
            let row = &self.rows[index];
            parents.push(index);
            let mut children = self.items(entries, parents, state);
            if row.part == Part::Node && row.page.is_some() {
                state.open(parents.clone());
            }
            parents.pop();
            // The widget draws a fold sign only for an item that has a child.
            if children.is_empty() && row.part == Part::Node && row.children > 0 {
                children.push(TreeItem::new_leaf(usize::MAX, ""));
            }
            items.extend(TreeItem::new(index, Text::from_iter(text), children));
        }
        items
    }
}

impl TreeStyle<'_> {
    /// At least one line and at most `most`, each of them at most `room` wide.
    fn lines(&self, row: &Row, room: usize, most: usize) -> Vec<Spans> {
        let (look, node) = (self.look, &row.node);
        let rest = |text: String| vec![vec![look.span(text, Role::Quiet)]];
        match (row.part, &row.page) {
            (Part::Earlier, Some(page)) => return rest(format!("… {} earlier", page.start)),
            (Part::Later, Some(page)) => return rest(format!("… {} more", row.children - page.end)),
            _ => {}
        }
        let is_term = row.children == 0 || node.holds_operands(self.signature);
        let shows_value = row.page.is_none() || is_term;
        // What is folded, or is spelled out by its children, keeps to one line.
        let most = if is_term && row.page.is_none() { most } else { 1 };
        let (role, style) = (row.mark.map_or(Role::Text, changes::role), look.styles().at(&node.path));
        let sign = |text: &str| look.span(if shows_value { text } else { "" }, Role::Quiet);
        let mut spans = match (node.kind, node.path.last()) {
            (Kind::Cell | Kind::Instance, Some(cell)) => {
                vec![look.styled(cell.styled(style).label(), look.theme.cell(node.color(self.signature))), sign(": ")]
            }
            (Kind::Entry, Some(Segment::Entry(key))) => vec![look.span(key.styled(style), role), sign(" |-> ")],
            (Kind::Item, _) => vec![look.span(format!("[{}] ", node.label()), Role::Quiet)],
            (Kind::Task, Some(Segment::Item(1..))) => vec![look.span("~> ", Role::Quiet)],
            _ => Vec::new(),
        };
        // Three bytes make a wide character of two columns.
        let (limit, indent) = (2 * room * most, look.span("  ", Role::Text));
        let marked = |spans: Spans| match self.needle {
            Some(needle) => look.mark_matches(spans, |text| needle.find_all(text)),
            None => spans,
        };
        if most > 1
            && let (text, true) = print::laid_out(
                self.signature,
                node.value(self.signature),
                limit,
                style,
                room.saturating_sub(width(&spans)),
            )
            && (2..=most).contains(&text.lines().count())
        {
            let leads = [spans.clone()].into_iter().chain(std::iter::repeat(vec![indent.clone()]));
            let line = |(lead, line): (Spans, &str)| marked([lead, vec![look.span(line, role)]].concat());
            let lines: Vec<Spans> = leads.zip(text.lines()).map(line).collect();
            if lines.iter().all(|line| width(line) <= room) {
                return lines;
            }
        }
        if shows_value || width(&spans) == 0 {
            let mut text = look.span(node.styled(self.signature, limit, style), role);
            // A search may have found something in the map.
            if is_term && self.needle.is_none() && text.width() + width(&spans) > room * most {
                let (short, is_whole) = print::without_maps(self.signature, node.value(self.signature), limit, style);
                if short.contains("{…}") {
                    text = look.span(short + if is_whole { "" } else { "…" }, role);
                }
            }
            spans.push(text);
        }
        let mut lines = look.wrap_at_most(marked(spans), room.saturating_sub(if most > 1 { 2 } else { 0 }), most);
        lines.iter_mut().skip(1).for_each(|line| line.insert(0, indent.clone()));
        lines
    }
}
