//! Chooses what of a state goes into a picture.

use std::collections::BTreeMap;

use crate::term::{Signature, Term};
use crate::trace::diff::{Diff, Mark};
use crate::trace::tree::{Kind, Node, Path, Segment};

/// Mermaid pads each level of boxes more than the last, so deeper cells are lines in one box.
const UNCHANGED_DEPTH: usize = 3;
const CHANGED_DEPTH: usize = 7;

/// How much a picture may hold.
#[derive(Clone, Copy)]
pub struct Detail {
    /// Boxes in one state.
    pub boxes: usize,
    /// Entries or items in one box.
    pub lines: usize,
    pub line_bytes: usize,
}

/// Which cells get a box.
#[derive(Clone, Copy, PartialEq)]
pub enum Scope {
    All,
    Changed,
    /// Not even the cells around those that changed, but for instances.
    InnermostChanged,
}

pub struct CellBox {
    pub name: String,
    pub mark: Option<Mark>,
    pub content: Content,
}

pub enum Content {
    Cells(Vec<CellBox>),
    Lines(Vec<Line>),
}

pub struct Line {
    pub text: String,
    pub mark: Option<Mark>,
}

/// One state with the steps on either side of it. In a chain, a state can have both.
pub struct Framer<'a> {
    pub signature: &'a Signature,
    /// The step that led here.
    pub arriving: Option<&'a Diff>,
    /// The step that starts here.
    pub leaving: Option<&'a Diff>,
    pub scope: Scope,
    pub detail: Detail,
}

impl Framer<'_> {
    pub fn boxes(&self, state: &Term) -> Vec<CellBox> {
        self.cells(&Node::root(state), &mut { self.detail.boxes })
    }

    /// Marks tell of one step only: the one that led here, if it is given.
    fn mark(&self, path: &Path) -> Option<Mark> {
        match self.arriving {
            Some(diff) => diff.mark(self.signature, path),
            None => self.leaving?.mark_before(self.signature, path),
        }
    }

    fn is_touched(&self, path: &Path) -> bool {
        self.mark(path).or_else(|| self.leaving?.mark_before(self.signature, path)).is_some()
    }

    /// Every place that either step edits, as a path in this state.
    fn edited(&self) -> impl Iterator<Item = &Path> {
        let arriving = self.arriving.iter().flat_map(|diff| &diff.cells).flat_map(|cell| &cell.edits);
        let leaving = self.leaving.iter().flat_map(|diff| &diff.cells).flat_map(|cell| &cell.edits);
        let arriving = arriving.filter(|edit| edit.after.is_some()).map(|edit| &edit.path);
        arriving.chain(leaving.filter(|edit| edit.before.is_some()).map(|edit| &edit.old_path))
    }

    /// Up to `limit` children by position: those that were edited, then the first of the others.
    fn chosen(&self, parent: &Node, count: usize, limit: usize) -> BTreeMap<usize, Node> {
        let mut chosen = BTreeMap::new();
        if count > limit {
            let inside = self.edited().filter(|path| path.starts_with(&parent.path));
            let mut segments: Vec<&Segment> = inside.filter_map(|path| path.0.get(parent.path.0.len())).collect();
            segments.dedup();
            for at in segments.into_iter().filter_map(|child| parent.position(self.signature, child)).take(limit) {
                chosen.extend(parent.children(self.signature, at..at + 1).into_iter().map(|child| (at, child)));
            }
        }
        for (at, child) in parent.children(self.signature, 0..limit).into_iter().enumerate() {
            if chosen.len() < limit {
                chosen.insert(at, child);
            }
        }
        chosen
    }

    fn cells(&self, parent: &Node, room: &mut usize) -> Vec<CellBox> {
        let count = parent.child_count(self.signature);
        let mut children = self.chosen(parent, count, *room);
        let left_out = count - children.len();
        children.retain(|_, child| self.scope == Scope::All || self.is_touched(&child.path));
        *room -= children.len();
        let mut boxes = Vec::new();
        for child in children.values() {
            match self.cell(child, room) {
                CellBox { content: Content::Cells(inner), mark: None | Some(Mark::Changed), .. }
                    if self.scope == Scope::InnermostChanged && child.kind == Kind::Cell =>
                {
                    boxes.extend(inner);
                }
                cell => boxes.push(cell),
            }
        }
        if left_out > 0 {
            boxes.push(CellBox { name: more(left_out).text, mark: None, content: Content::Lines(Vec::new()) });
        }
        boxes
    }

    fn cell(&self, node: &Node, room: &mut usize) -> CellBox {
        let deepest = if self.is_touched(&node.path) { CHANGED_DEPTH } else { UNCHANGED_DEPTH };
        let is_shallow = node.path.0.len() <= deepest || self.scope == Scope::InnermostChanged;
        let opens = node.holds_cells(self.signature) && is_shallow && *room > 0;
        let inner = if opens { self.cells(node, room) } else { Vec::new() };
        let content = if inner.is_empty() { Content::Lines(self.lines(node)) } else { Content::Cells(inner) };
        CellBox { name: node.label(), mark: self.mark(&node.path), content }
    }

    fn lines(&self, cell: &Node) -> Vec<Line> {
        let count = if cell.holds_operands(self.signature) { 0 } else { cell.child_count(self.signature) };
        if count == 0 {
            return vec![Line { text: cell.text(self.signature, self.detail.line_bytes), mark: None }];
        }
        let (mut lines, mut next) = (Vec::new(), 0);
        for (at, child) in self.chosen(cell, count, self.detail.lines) {
            lines.extend((at > next).then(|| more(at - next)));
            next = at + 1;
            let lead = match child.kind {
                Kind::Entry => format!("{} |-> ", child.label()),
                Kind::Cell | Kind::Instance => format!("{}: ", child.label()),
                Kind::Task if at > 0 => "~> ".into(),
                _ => String::new(),
            };
            let value = child.text(self.signature, self.detail.line_bytes);
            let is_nested = child.holds_cells(self.signature) && child.child_count(self.signature) > 0;
            let text = if is_nested { format!("{lead}{{{value}}}") } else { lead + &value };
            lines.push(Line { text, mark: self.mark(&child.path) });
        }
        lines.extend((count > next).then(|| more(count - next)));
        lines
    }
}

fn more(count: usize) -> Line {
    Line { text: format!("… {count} more"), mark: None }
}
