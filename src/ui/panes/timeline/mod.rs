//! The list of steps.

mod details;
mod lanes;
mod table;

use std::collections::BTreeSet;

use ratatui::buffer::Buffer;
use ratatui::layout::Rect;
use ratatui::text::Line;
use ratatui::widgets::Widget;

use self::details::Details;
pub use self::details::Fetched;
pub use self::lanes::LEGEND;
use crate::trace::abilities::Choices;
use crate::trace::tree::Path;
use crate::ui::jobs::{Jobs, Lane};
use crate::ui::look::{Look, Role};
use crate::ui::walk::Walk;
use crate::ui::widgets::{Framed, draw_row, scroll_to};

/// From this height, hidden steps get a line of their own rather than a column.
const ROOMY: usize = 26;
/// Rows this far out of view are fetched too, so that scrolling finds them ready.
const LOOK_AHEAD: usize = 4;

/// A line of the timeline: a step, or the gap of hidden steps before it.
#[derive(Clone, Copy)]
struct Entry {
    step: u64,
    /// The step of the row above.
    above: Option<u64>,
    is_gap: bool,
}

pub struct Timeline {
    pub pins: Vec<Path>,
    pub bookmarks: BTreeSet<u64>,
    /// The step that others are compared with.
    pub marked: Option<u64>,
    details: Fetched<Details>,
    /// By state; none where the source cannot tell.
    choices: Fetched<Option<Choices>>,
    /// The lines in view.
    entries: Vec<Entry>,
    rule_columns: usize,
}

impl Default for Timeline {
    fn default() -> Timeline {
        Timeline {
            pins: Vec::new(),
            bookmarks: BTreeSet::new(),
            marked: None,
            details: Fetched::new(Lane::Notes, |explorer| &mut explorer.timeline.details),
            choices: Fetched::new(Lane::Choices, |explorer| &mut explorer.timeline.choices),
            entries: Vec::new(),
            rule_columns: 0,
        }
    }
}

impl Timeline {
    /// Drops what was fetched, after the pins or the trace have changed.
    pub fn forget(&mut self, jobs: &mut Jobs) {
        self.details.forget(jobs);
        self.choices.forget(jobs);
    }

    pub fn refit(&mut self) {
        self.rule_columns = 0;
    }

    /// Whether another step could have been taken in place of this one.
    pub fn had_choice(&self, step: u64) -> bool {
        let choices = step.checked_sub(1).and_then(|state| self.choices.get(state)?.as_ref());
        choices.is_some_and(|choices| choices.possible.len() > 1)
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
    pub fn draw(
        &mut self,
        walk: &mut Walk,
        jobs: &mut Jobs,
        look: &Look,
        focused: bool,
        area: Rect,
        buffer: &mut Buffer,
    ) {
        let inside = Framed::inside(area);
        let height = usize::from(inside.height).saturating_sub(1);
        let rows = walk.rows_around(height + LOOK_AHEAD);
        self.scroll(&rows, walk.at, height);
        self.fetch(walk, jobs, &rows);
        let lines = table::lines(self, walk, look, usize::from(inside.width), height < ROOMY);
        let current = self.entries.iter().position(|entry| entry.step == walk.at && !entry.is_gap);
        for (index, line) in lines.into_iter().enumerate() {
            let role = if focused { Role::Selection } else { Role::Current };
            draw_row(look, inside, index, line, (current.map(|at| at + 1) == Some(index)).then_some(role), buffer);
        }
        let hides = |entry: &Entry| entry.above.is_some_and(|above| above + 1 < entry.step);
        if let Some(border) = area.rows().next_back().filter(|_| height < ROOMY && self.entries.iter().any(hides)) {
            let border = Rect { width: border.width.saturating_sub(1), ..border };
            Line::from(look.span(" +n hidden above ", Role::Quiet)).right_aligned().render(border, buffer);
        }
    }

    fn scroll(&mut self, rows: &[u64], at: u64, height: usize) {
        let mut entries = Vec::new();
        for (index, &step) in rows.iter().enumerate() {
            let above = index.checked_sub(1).map(|above| rows[above]);
            let has_gap = height >= ROOMY && above.is_some_and(|above| above + 1 < step);
            entries.extend(has_gap.then_some(Entry { step, above, is_gap: true }));
            entries.push(Entry { step, above, is_gap: false });
        }
        let place = |wanted: &Entry| {
            entries.partition_point(|entry| (entry.step, !entry.is_gap) < (wanted.step, !wanted.is_gap))
        };
        let cursor = place(&Entry { step: at, above: None, is_gap: false });
        let kept = self.entries.first().filter(|top| (rows[0]..=rows[rows.len() - 1]).contains(&top.step));
        let top = scroll_to(kept.map_or(cursor.saturating_sub(height / 2), place), cursor, height, entries.len());
        self.entries = entries.into_iter().skip(top).take(height).collect();
    }

    fn fetch(&mut self, walk: &Walk, jobs: &mut Jobs, rows: &[u64]) {
        let (Some(first), Some(last)) = (self.entries.first(), self.entries.last()) else { return };
        let (first, last) =
            (rows.partition_point(|&row| row < first.step), rows.partition_point(|&row| row <= last.step));
        let within = |reach: usize| &rows[first.saturating_sub(reach)..rows.len().min(last + reach)];
        let (trace, pins) = (walk.trace.clone(), self.pins.clone());
        self.details.want(jobs, within(LOOK_AHEAD), within(4 * LOOK_AHEAD), move || {
            let mut reader = trace.reader();
            move |step| Details::read(&mut reader, step, &pins)
        });

        let Some(abilities) = walk.trace.abilities() else { return };
        let states = |rows: &[u64]| {
            let mut states: Vec<u64> = rows.iter().flat_map(|&step| [step.saturating_sub(1), step]).collect();
            states.dedup();
            states
        };
        let trace = walk.trace.clone();
        self.choices.want(jobs, &states(within(1)), &states(within(2 * LOOK_AHEAD)), move || {
            move |state| abilities.choices(&trace, state).ok()
        });
    }
}
