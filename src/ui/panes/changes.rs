//! A diff as text: the changed cells, and in each what came, went or changed.

use ratatui::text::Span;

use crate::term::Signature;
use crate::trace::diff::tokens::Run;
use crate::trace::diff::{Diff, Edit, Mark};
use crate::trace::tree::{Path, Segment};
use crate::ui::look::{Look, Role, Spans, counted, width};
use crate::ui::widgets::Document;

/// How much of a diff is written out.
#[derive(Clone, Copy)]
pub struct Room {
    pub columns: usize,
    /// For each value.
    pub lines: usize,
    pub bytes: usize,
    pub cells: usize,
}

impl Room {
    /// For a page that shows a diff in full.
    pub const AMPLE: Room = Room { columns: 400, lines: usize::MAX, bytes: 16 << 20, cells: usize::MAX };
}

/// Cells that are not `wanted` are only counted.
pub fn write(
    document: &mut Document,
    look: &Look,
    signature: &Signature,
    diff: &Diff,
    room: Room,
    wanted: impl Fn(&Path) -> bool,
) {
    let cells: Vec<_> = diff.cells.iter().filter(|cell| wanted(&cell.path)).take(room.cells).collect();
    let titles: Vec<Span<'static>> =
        cells.iter().map(|cell| look.span(shortened(&cell.title, room.columns / 3), Role::Cell)).collect();
    let margin = titles.iter().map(Span::width).filter(|&width| width <= room.columns / 3).max().unwrap_or(0) + 2;
    let blank = || vec![Span::raw(" ".repeat(margin))];
    for (cell, title) in cells.iter().zip(titles) {
        let mut title = Some(vec![title]);
        if let Some(long) = title.take_if(|title| width(title) >= margin) {
            document.line(long);
        }
        let stretch = |edits: &[Edit]| -> Vec<(Mark, Spans)> {
            let each: Vec<_> = edits.iter().flat_map(|edit| lines(look, signature, edit, room, margin)).collect();
            if edits.len() == 1 {
                return each;
            }
            let bodies: Vec<Spans> = each.into_iter().map(|(_, body)| body).collect();
            vec![(edits[0].mark(), bodies.join(&look.span(" ~> ", Role::Quiet)))]
        };
        for (mark, body) in cell.edits.chunk_by(run_on).flat_map(stretch) {
            let mut lead = title.take().map_or_else(blank, |title| look.column(title, margin));
            lead.push(look.span(format!("{} ", mark.sign()), role(mark)));
            document.short_item(lead, body, room.lines);
        }
        if cell.omitted > 0 {
            document.item(
                blank(),
                vec![look.span(format!("… {}", counted(cell.omitted as u64, "more change")), Role::Quiet)],
            );
        }
    }
    match diff.cells.len() - cells.len() {
        0 if cells.is_empty() => document.line(vec![look.span("no difference", Role::Quiet)]),
        0 => {}
        more => document.line(vec![look.span(format!("… {}", counted(more as u64, "more cell")), Role::Quiet)]),
    }
}

/// Whether two edits are neighbouring items of a computation that came, or went, together.
fn run_on(first: &Edit, second: &Edit) -> bool {
    let (Some(Segment::Item(at)), Some(Segment::Item(next))) = (first.path.last(), second.path.last()) else {
        return false;
    };
    let unlabelled = first.label.is_empty() && second.label.is_empty();
    unlabelled && at + 1 == *next && first.mark() == second.mark() && first.mark() != Mark::Changed
}

/// Leaves out the plain cells that lead to a deep one. Instances stay, since they tell cells of one name apart.
fn shortened(title: &str, columns: usize) -> String {
    let mut parts: Vec<&str> = title.split(" / ").collect();
    while parts.join(" / ").len() > columns
        && let Some(plain) = parts[..parts.len() - 1].iter().position(|part| !part.contains([' ', '…']))
    {
        parts[plain] = "…";
        parts.dedup();
    }
    parts.join(" / ")
}

pub fn role(mark: Mark) -> Role {
    match mark {
        Mark::Added => Role::Added,
        Mark::Removed => Role::Removed,
        Mark::Changed => Role::Changed,
    }
}

/// A change that fits is one line, `old → new`; a longer one is a line for each side.
fn lines(look: &Look, signature: &Signature, edit: &Edit, room: Room, margin: usize) -> Vec<(Mark, Spans)> {
    let style = look.styles().at(&edit.path);
    let [before, after] = edit.runs(signature, room.bytes, style);
    let prefix = look.span(edit.styled_prefix(style), Role::Text);
    let side = |runs: &[Run], whole: Role, part: Role| -> Spans {
        let changed = if runs.len() == 1 { whole } else { part };
        runs.iter().map(|run| look.span(&run.text, if run.changed { changed } else { Role::Text })).collect()
    };
    let (old, new) = (side(&before, Role::Removed, Role::RemovedToken), side(&after, Role::Added, Role::AddedToken));
    let joined = [vec![prefix.clone()], old.clone(), vec![look.span(" → ", Role::Changed)], new.clone()].concat();
    let prefixed = |side: Spans| {
        let lead_in = room.columns.saturating_sub(margin + prefix.width()).saturating_mul(room.lines) / 2;
        [vec![prefix.clone()], near_change(look, side, lead_in)].concat()
    };
    match edit.mark() {
        Mark::Added => vec![(Mark::Added, prefixed(new))],
        Mark::Removed => vec![(Mark::Removed, prefixed(old))],
        Mark::Changed if margin + 2 + width(&joined) <= room.columns.min(100) => vec![(Mark::Changed, joined)],
        Mark::Changed => vec![(Mark::Removed, prefixed(old)), (Mark::Added, prefixed(new))],
    }
}

/// Drops the start of a long unchanged beginning, which would push the change out of sight.
fn near_change(look: &Look, mut side: Spans, lead_in: usize) -> Spans {
    if let [first, _, ..] = side.as_mut_slice()
        && first.style == look.span("", Role::Text).style
        && let Some((cut, _)) = first.content.char_indices().nth_back(lead_in)
    {
        *first = look.span(format!("…{}", &first.content[cut..]), Role::Text);
    }
    side
}
