//! The function calls of a step, as a tree that is fetched only as far as it is opened.

use ratatui::buffer::Buffer;
use ratatui::layout::Rect;

use crate::term::print::Style;
use crate::text::one_line;
use crate::trace::abilities::Refusal;
use crate::trace::calls::{CallId, CallKind, CallPage, CallQuery, ListedCall};
use crate::trace::{Status, Trace};
use crate::ui::input::Action;
use crate::ui::look::{Look, Role, Spans, counted, width};
use crate::ui::widgets::{Document, Framed, Motion, draw_row, scroll_to};
use crate::ui::worker::{Waker, Worker};

const PAGE: usize = 200;
/// For the selected call in full.
const DETAIL_LINES: usize = 6;

enum Row {
    Call(ListedCall),
    /// The calls of a parent from this index on, and how many it has.
    More {
        parent: Option<CallId>,
        from: usize,
        total: usize,
    },
    /// A stretch of a stack that is too deep to list.
    Skipped(usize),
}

/// Rows to put in place of those from `at` to `end`, and the one to select.
struct Splice {
    at: usize,
    end: usize,
    rows: Vec<(usize, Row)>,
    cursor: Option<usize>,
    fault: Option<String>,
}

pub struct Calls {
    trace: Trace,
    step: u64,
    style: Style,
    /// Whether side conditions and rejected equations are listed.
    details: bool,
    /// Each with its depth.
    rows: Vec<(usize, Row)>,
    cursor: usize,
    top: usize,
    /// Why there are no calls to show, or why some never returned.
    fault: Option<String>,
    worker: Worker<Result<Splice, Refusal>>,
}

fn rows_of(page: CallPage, query: &CallQuery, depth: usize) -> Vec<(usize, Row)> {
    let (from, total) = (query.range.end, page.total);
    let more = (from < total).then_some(Row::More { parent: query.parent, from, total });
    page.calls.into_iter().map(Row::Call).chain(more).map(|row| (depth, row)).collect()
}

/// The calls that the rule made. If one failed, its stack is open down to the equations that were tried.
fn first_rows(trace: &Trace, step: u64, query: &CallQuery) -> Result<Splice, Refusal> {
    let mut page = trace.calls(step, query)?;
    let (stack, fault) = (std::mem::take(&mut page.failure), page.fault.take());
    let mut rows = rows_of(page, query, 0);
    let Some(innermost) = stack.last().map(|call| call.id) else {
        let Some((_, Row::Call(only))) = rows.first().filter(|_| rows.len() == 1) else {
            return Ok(Splice { at: 0, end: 0, rows, cursor: None, fault });
        };
        let inner = CallQuery { parent: Some(only.id), ..query.clone() };
        rows.extend(rows_of(trace.calls(step, &inner)?, &inner, 1));
        return Ok(Splice { at: 0, end: 0, rows, cursor: None, fault });
    };
    rows.retain(|(_, row)| !matches!(row, Row::Call(call) if call.id == stack[0].id));
    let (mut depth, mut expected) = (0, 0);
    for call in stack {
        rows.extend((call.depth > expected).then_some((depth, Row::Skipped(call.depth - expected))));
        expected = call.depth + 1;
        rows.push((depth, Row::Call(call)));
        depth += 1;
    }
    let (cursor, inner) = (rows.len() - 1, CallQuery { parent: Some(innermost), ..query.clone() });
    rows.extend(rows_of(trace.calls(step, &inner)?, &inner, depth));
    Ok(Splice { at: 0, end: 0, rows, cursor: Some(cursor), fault })
}

impl Calls {
    /// In the last state of a run that failed, those of the step that could not be made.
    pub fn new(trace: &Trace, state: u64, style: Style, waker: &Waker) -> Calls {
        let (trace, rows, worker) = (trace.clone(), Vec::new(), Worker::new(waker));
        let mut calls = Calls { trace, step: 0, style, details: false, rows, cursor: 0, top: 0, fault: None, worker };
        calls.show(state, style);
        calls
    }

    pub fn show(&mut self, state: u64, style: Style) {
        let has_failed = state == self.trace.steps() && matches!(self.trace.status(), Status::Failed(_));
        (self.step, self.style) = (state + u64::from(has_failed), style);
        self.start_over();
    }

    fn start_over(&mut self) {
        (self.rows, self.cursor, self.fault) = (Vec::new(), 0, None);
        let (trace, step, query) = (self.trace.clone(), self.step, self.query(None, 0));
        self.worker.abandon();
        if step > 0 {
            self.worker.start(move |job| job.reply(first_rows(&trace, step, &query)));
        }
    }

    fn query(&self, parent: Option<CallId>, from: usize) -> CallQuery {
        CallQuery { parent, levels: 1, range: from..from + PAGE, details: self.details, style: self.style }
    }

    pub fn is_waiting(&self) -> bool {
        self.worker.is_running()
    }

    pub fn receive(&mut self) {
        while let Some(reply) = self.worker.reply() {
            match reply {
                Ok(Splice { at, end, rows, cursor, fault }) => {
                    self.fault = fault.or(self.fault.take());
                    self.rows.splice(at..end, rows);
                    self.cursor = cursor.unwrap_or(self.cursor);
                }
                Err(refusal) => self.fault = Some(refusal),
            }
        }
    }

    pub fn move_by(&mut self, motion: Motion) {
        self.cursor = motion.apply(self.cursor, self.rows.len());
    }

    /// Says whether it has a use for the action.
    pub fn perform(&mut self, action: Action) -> bool {
        match action {
            Action::Open if self.is_open(self.cursor) => self.fold(),
            Action::Unfold if self.is_open(self.cursor) => self.cursor += 1,
            Action::Open | Action::Unfold => self.unfold(),
            Action::Fold => self.fold(),
            Action::Detail => {
                self.details = !self.details;
                self.start_over();
            }
            _ => return false,
        }
        true
    }

    fn is_open(&self, index: usize) -> bool {
        matches!(self.rows.get(index..index + 2), Some([own, next]) if next.0 > own.0)
    }

    fn unfold(&mut self) {
        let (end, Some((depth, row))) = (self.cursor + 1, self.rows.get(self.cursor)) else { return };
        let (at, depth, query) = match *row {
            Row::Call(ListedCall { id, has_children: true, .. }) => (end, depth + 1, self.query(Some(id), 0)),
            Row::More { parent, from, .. } => (self.cursor, *depth, self.query(parent, from)),
            _ => return,
        };
        let (trace, step) = (self.trace.clone(), self.step);
        self.worker.start(move |job| {
            let rows = trace.calls(step, &query).map(|page| rows_of(page, &query, depth));
            job.reply(rows.map(|rows| Splice { at, end, rows, cursor: None, fault: None }));
        });
    }

    /// Folds the selected call, or else selects its parent.
    fn fold(&mut self) {
        let Some(&(depth, _)) = self.rows.get(self.cursor) else { return };
        self.worker.cancel();
        let inside = self.rows[self.cursor + 1..].iter().take_while(|row| row.0 > depth).count();
        self.rows.drain(self.cursor + 1..self.cursor + 1 + inside);
        if inside == 0 {
            self.cursor = self.rows[..self.cursor].iter().rposition(|row| row.0 < depth).unwrap_or(self.cursor);
        }
    }

    /// The rows that are open, for copying.
    pub fn document(&self, look: &Look) -> Document {
        let mut document = Document::default();
        (0..self.rows.len()).for_each(|index| document.line(self.line(look, index, 0, 1000)));
        document
    }

    fn line(&self, look: &Look, index: usize, outdent: usize, columns: usize) -> Spans {
        let (depth, row) = &self.rows[index];
        let indent = " ".repeat(depth.saturating_sub(outdent));
        let remark = |text: String| vec![look.span(format!("{indent}  … {text}"), Role::Quiet)];
        let listed = match row {
            Row::Call(listed) => listed,
            Row::More { from, total, .. } => return remark(format!("{} more", total - from)),
            Row::Skipped(count) => return remark(format!("{} between", counted(*count as u64, "call"))),
        };
        let sign = if self.is_open(index) {
            "▼"
        } else if listed.has_children {
            "▶"
        } else {
            " "
        };
        let call = &listed.call;
        let (lead, joint, role) = match call.kind {
            CallKind::Rejected => ("× ", ": ", Role::Quiet),
            CallKind::Condition => ("requires ", " → ", Role::Quiet),
            CallKind::Function | CallKind::Hook => ("", " → ", Role::Text),
        };
        let joint = if call.result.is_some() { joint } else { " " };
        let result = match &call.result {
            Some(result) if call.kind == CallKind::Rejected => look.span(result, Role::Warning),
            Some(result) => look.span(result, Role::Added),
            None => look.span("fails", Role::Error),
        };
        let inside = (listed.calls_inside > 0 && !self.is_open(index)).then(|| format!("  +{}", listed.calls_inside));
        let inside = vec![look.span(inside.unwrap_or_default(), Role::Quiet)];
        let room = columns.saturating_sub(width(&inside));
        let start = vec![look.span(format!("{indent}{sign} {lead}"), Role::Quiet), look.span(&call.text, role)];
        let start = look.clip(start, room.saturating_sub(result.width() + 3).max(room / 2));
        [look.clip([start, vec![look.span(joint, Role::Quiet), result]].concat(), room), inside].concat()
    }

    fn selected_in_full(&self, look: &Look) -> Document {
        let mut document = Document::default();
        if let Some((_, Row::Call(ListedCall { call, .. }))) = self.rows.get(self.cursor) {
            let mut field = |label: &str, text: &str| {
                document.short_item(vec![look.span(label, Role::Quiet)], vec![look.span(text, Role::Text)], 2);
            };
            let is_rejected = call.kind == CallKind::Rejected;
            field(if is_rejected { "tried  " } else { "call   " }, &call.text);
            call.result.iter().for_each(|result| field(if is_rejected { "but    " } else { "gives  " }, result));
            call.equation.iter().for_each(|equation| field(if is_rejected { "at     " } else { "by     " }, equation));
        }
        document
    }

    pub fn draw(&mut self, look: &Look, area: Rect, buffer: &mut Buffer) {
        Framed::clear(look, area, buffer);
        let inside = Framed::padded(area);
        let (columns, all_lines) = (usize::from(inside.width), usize::from(inside.height));
        let height = if all_lines > 2 * DETAIL_LINES { all_lines - DETAIL_LINES - 1 } else { all_lines };
        self.top = scroll_to(self.top, self.cursor, height, self.rows.len());
        let shown = self.top..self.rows.len().min(self.top + height);
        let deepest = self.rows[shown.clone()].iter().map(|row| row.0).max().unwrap_or(0);
        for (line, index) in shown.clone().enumerate() {
            let spans = self.line(look, index, deepest.saturating_sub(columns / 4), columns);
            draw_row(look, inside, line, spans, (index == self.cursor).then_some(Role::Selection), buffer);
        }
        let mut below = self.selected_in_full(look);
        match &self.fault {
            Some(fault) => below.short_item(
                Vec::new(),
                vec![look.span(one_line(fault), Role::Warning)],
                if self.rows.is_empty() { usize::MAX } else { 2 },
            ),
            None if !self.rows.is_empty() => {}
            None if self.is_waiting() => below.text(look, "replaying the step…", Role::Quiet),
            None if self.step == 0 => below.text(look, "No step has been made yet.", Role::Text),
            None => below.text(look, "This step calls no function.", Role::Text),
        }
        let first_line = if self.rows.is_empty() { 0 } else { height + 1 };
        if !self.rows.is_empty() {
            draw_row(look, inside, height, vec![look.span("─".repeat(columns), Role::Border)], None, buffer);
        }
        for (line, spans) in below.lines(look, columns).into_iter().enumerate() {
            draw_row(look, inside, first_line + line, spans, None, buffer);
        }
        let fate = if self.step > self.trace.steps() { ", which failed" } else { "" };
        let extra = if self.details { ", with conditions and rejected equations" } else { "" };
        let details = vec![look.span(format!("of step {}{fate}{extra}", self.step), Role::Quiet)];
        Framed { name: "Calls", details, focused: true, extent: Some((shown, self.rows.len())) }
            .draw(look, area, buffer);
    }
}
