//! Breaks text into lines and boxes into rows, so that a diagram is about as wide as a page.

use std::ops::Range;

use unicode_width::{UnicodeWidthChar, UnicodeWidthStr};

use super::boxes::{CellBox, Content};

// All widths are in characters.
const TEXT_WIDTH: usize = 44;
const PAGE_WIDTH: usize = 160;
/// A box's padding, border and mark, and the gap to the next.
const MARGIN: usize = 7;

/// Mermaid's own wrapping differs between versions, and never breaks a long word.
pub fn wrap(mut text: &str) -> Vec<&str> {
    let mut lines = Vec::new();
    loop {
        let mut width = 0;
        let overflows = |character: char| {
            width += character.width().unwrap_or(0);
            width > TEXT_WIDTH
        };
        let Some(end) = text.find(overflows) else { break };
        let end = text[..end].rfind(' ').filter(|&space| space > end / 2).unwrap_or(end);
        lines.push(&text[..end]);
        text = text[end..].trim_start_matches(' ');
    }
    lines.push(text);
    lines
}

/// The rows of the boxes that lie inside `depth` others, and the width of the widest.
pub fn rows(cells: &[CellBox], depth: usize) -> (Vec<Range<usize>>, usize) {
    let room = PAGE_WIDTH.saturating_sub(depth * MARGIN);
    let (mut rows, mut used, mut widest) = (Vec::<Range<usize>>::new(), 0, 0);
    for (index, cell) in cells.iter().enumerate() {
        let width = width(cell, depth);
        match rows.last_mut().filter(|_| used + width <= room) {
            Some(row) => (row.end, used) = (index + 1, used + width),
            None => {
                rows.push(index..index + 1);
                used = width;
            }
        }
        widest = widest.max(used);
    }
    (rows, widest)
}

fn width(cell: &CellBox, depth: usize) -> usize {
    let inside = match &cell.content {
        Content::Cells(inner) => rows(inner, depth + 1).1,
        Content::Lines(lines) => lines.iter().map(|line| line.text.width().min(TEXT_WIDTH)).max().unwrap_or(0),
    };
    inside.max(cell.name.width()) + MARGIN
}

/// Pairs of boxes that tie one row to the next without crossing, and leave no box out.
pub fn ties(upper: &Range<usize>, lower: &Range<usize>) -> impl Iterator<Item = (usize, usize)> {
    let count = upper.len().max(lower.len());
    let pick = move |row: &Range<usize>, index: usize| row.start + index * row.len() / count;
    (0..count).map(move |index| (pick(upper, index), pick(lower, index)))
}
