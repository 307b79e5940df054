//! The timeline's own state: its scrolling, pins and marks, and what it has fetched for its rows.

use std::collections::BTreeSet;

use ratatui::buffer::Buffer;
use ratatui::layout::Rect;
use ratatui::text::Line;
use ratatui::widgets::Widget;

use super::details::{Details, Facts, RowKey};
use super::table::{Entry, Table};
use crate::trace::tree::Path;
use crate::trace::{Direction, Level};
use crate::ui::look::{Look, Role};
use crate::ui::walk::Walk;
use crate::ui::widgets::{Framed, draw_row, scroll_to};
use crate::ui::worker::Waker;

/// From this height, hidden steps get a line of their own rather than a column, unless a program shares the space.
const ROOMY: usize = 26;
/// Rows this far out of view are fetched too, so that scrolling finds them ready.
const LOOK_AHEAD: usize = 4;

pub struct Timeline {
    pins: Vec<Path>,
    bookmarks: BTreeSet<u64>,
    /// The step that others are compared with.
    pub marked: Option<u64>,
    facts: Facts,
    /// The lines in view.
    entries: Vec<Entry>,
    /// The column only ever widens, so that it holds still while scrolling.
    rule_columns: usize,
}

impl Timeline {
    pub fn new(waker: &Waker, pins: Vec<Path>) -> Timeline {
        let (bookmarks, entries) = Default::default();
        Timeline { pins, bookmarks, marked: None, facts: Facts::new(waker), entries, rule_columns: 0 }
    }

    pub fn receive(&mut self) {
        self.facts.details.receive();
        self.facts.choices.receive();
    }

    /// Drops what was fetched, after the trace or the way to write it has changed.
    pub fn forget(&mut self) {
        self.facts.details.forget();
        self.facts.choices.forget();
    }

    pub fn refit(&mut self) {
        self.rule_columns = 0;
    }

    pub fn has_several_pins(&self) -> bool {
        self.pins.len() > 1
    }

    pub fn toggle_pin(&mut self, path: Path) {
        let by_name = path.cell_name().map(Path::of_cell);
        match self.pins.iter().position(|pin| *pin == path || Some(pin) == by_name.as_ref()) {
            Some(index) => drop(self.pins.remove(index)),
            None => self.pins.push(path),
        }
        self.facts.details.forget();
    }

    /// Says whether there is a mark now. Away from the mark it ends the comparison, the likelier wish than moving it.
    pub fn toggle_mark(&mut self, step: u64) -> bool {
        self.marked = self.marked.xor(Some(step));
        self.marked.is_some()
    }

    pub fn toggle_bookmark(&mut self, step: u64) {
        if !self.bookmarks.remove(&step) {
            self.bookmarks.insert(step);
        }
    }

    /// They are visited in a ring.
    pub fn bookmark_from(&self, step: u64, direction: Direction) -> Option<u64> {
        match direction {
            Direction::Forward => self.bookmarks.range(step + 1..).next().or(self.bookmarks.first()).copied(),
            Direction::Backward => self.bookmarks.range(..step).next_back().or(self.bookmarks.last()).copied(),
        }
    }

    pub fn had_choice(&self, step: u64) -> bool {
        self.facts.had_choice(step)
    }

    /// The step on a line of the pane, counting the heading.
    pub fn step_on_line(&self, line: usize) -> Option<u64> {
        self.entries.get(line.checked_sub(1)?).map(|entry| entry.step)
    }

    /// How many steps fill `lines` lines.
    pub fn steps_in(&self, lines: usize) -> usize {
        if self.entries.iter().any(|entry| entry.is_gap) { lines / 2 } else { lines }
    }

    /// Draws inside the frame around `area`.
    pub fn draw(&mut self, walk: &mut Walk, look: &Look, focused: bool, area: Rect, buffer: &mut Buffer) {
        let inside = Framed::inside(area);
        let height = usize::from(inside.height).saturating_sub(1);
        let rows = walk.rows_around(height + LOOK_AHEAD);
        // Where only heating and cooling are hidden, counting them would be noise.
        let tells_hidden =
            !walk.folds().is_outline() && (walk.level() == Level::Labelled || walk.filter().picks_steps());
        let is_roomy = height >= ROOMY && walk.trace.sources().is_empty();
        self.scroll(&rows, walk.at, height, tells_hidden && is_roomy);
        self.fetch(walk, look, &rows);
        let counts_hidden = tells_hidden && !is_roomy;
        let (entries, facts, pins, bookmarks) = (&self.entries, &self.facts, &self.pins, &self.bookmarks);
        let table = Table { look, entries, facts, pins, bookmarks, marked: self.marked, counts_hidden };
        let current = entries.iter().position(|entry| entry.step == walk.at && !entry.is_gap);
        for (index, line) in
            table.lines(walk, usize::from(inside.width), &mut self.rule_columns).into_iter().enumerate()
        {
            let role = if focused { Role::Selection } else { Role::Current };
            draw_row(look, inside, index, line, (current.map(|at| at + 1) == Some(index)).then_some(role), buffer);
        }
        if let Some(border) =
            area.rows().next_back().filter(|_| counts_hidden && entries.iter().any(|it| it.hidden() > 0))
        {
            let border = Rect { width: border.width.saturating_sub(1), ..border };
            Line::from(look.span(" +n hidden above ", Role::Quiet)).right_aligned().render(border, buffer);
        }
    }

    fn scroll(&mut self, rows: &[u64], at: u64, height: usize, with_gaps: bool) {
        let mut entries = Vec::new();
        for (index, &step) in rows.iter().enumerate() {
            let entry = Entry { step, above: index.checked_sub(1).map(|above| rows[above]), is_gap: false };
            entries.extend((with_gaps && entry.hidden() > 0).then_some(Entry { is_gap: true, ..entry }));
            entries.push(entry);
        }
        let place = |wanted: &Entry| {
            entries.partition_point(|entry| (entry.step, !entry.is_gap) < (wanted.step, !wanted.is_gap))
        };
        let cursor = place(&Entry { step: at, above: None, is_gap: false });
        let kept = self.entries.first().filter(|top| (rows[0]..=rows[rows.len() - 1]).contains(&top.step));
        let top = scroll_to(kept.map_or(cursor.saturating_sub(height / 2), place), cursor, height, entries.len());
        self.entries = entries.into_iter().skip(top).take(height).collect();
    }

    fn fetch(&mut self, walk: &mut Walk, look: &Look, rows: &[u64]) {
        let (Some(first), Some(last)) = (self.entries.first(), self.entries.last()) else { return };
        let (first, last) =
            (rows.partition_point(|&row| row < first.step), rows.partition_point(|&row| row <= last.step));
        let within = |reach: usize| &rows[first.saturating_sub(reach)..rows.len().min(last + reach)];
        let key = |&step: &u64| {
            let above = walk.filter().picks_steps().then(|| walk.previous_row(step)).flatten();
            let is_closed = walk.folds().is_closed(step);
            let span = (is_closed || walk.folds().is_outline()).then(|| walk.span(step)).flatten();
            let (folded, is_open) = (span.filter(|_| is_closed), span.is_some() && !is_closed);
            (step, RowKey { step, above: above.unwrap_or(step), folded, is_open })
        };
        self.facts.keys = within(4 * LOOK_AHEAD).iter().map(key).collect();
        let keys = |reach: usize| within(reach).iter().map(|step| self.facts.keys[step]).collect::<Vec<_>>();
        let (needed, nearby) = (keys(LOOK_AHEAD), keys(4 * LOOK_AHEAD));
        let (trace, pins, styles) = (walk.trace.clone(), self.pins.clone(), look.styles());
        self.facts.details.want(&needed, &nearby, move || {
            let mut reader = trace.reader();
            move |key| Details::read(&mut reader, key, &pins, &styles)
        });

        let Some(abilities) = walk.trace.abilities() else { return };
        let states = |rows: &[u64]| {
            let mut states: Vec<u64> = rows.iter().flat_map(|&step| [step.saturating_sub(1), step]).collect();
            states.dedup();
            states
        };
        let trace = walk.trace.clone();
        self.facts.choices.want(&states(within(1)), &states(within(2 * LOOK_AHEAD)), move || {
            move |state| abilities.choices(&trace, state).ok()
        });
    }
}
