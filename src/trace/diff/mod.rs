//! What differs between two states, cell by cell. Shared subtrees are skipped unread.
//!
//! All text that leaves this module is on one line and safe for a terminal.

mod cells;
mod edit;
mod edits;
mod note;
#[cfg(test)]
mod tests;
pub mod tokens;

use rustc_hash::FxHashMap;

use self::cells::Sides;
pub use self::edit::{Edit, Mark};
use self::edits::Edits;
pub use self::note::Changes;
use super::tree::shape::{Shape, content};
use super::tree::{Node, Path, Segment};
use crate::term::{Signature, Term, with_stack};

#[derive(Clone, Debug)]
pub struct CellChange {
    pub path: Path,
    /// As in `thread 1 / k`.
    pub title: String,
    pub edits: Vec<Edit>,
    /// How many more edits there are than were asked for.
    pub omitted: usize,
}

/// What is known of a path on one side.
#[derive(Clone, Copy, Debug)]
struct Marked {
    mark: Mark,
    /// Whether what lies inside is unlisted, and has to be compared when asked about.
    opaque: bool,
}

#[derive(Clone, Debug)]
pub struct Diff {
    pub cells: Vec<CellChange>,
    states: [Term; 2],
    marks: [FxHashMap<Vec<Segment>, Marked>; 2],
}

impl Diff {
    /// Lists up to `limit` edits for each changed cell.
    pub fn new(signature: &Signature, before: &Term, after: &Term, limit: usize) -> Diff {
        let mut diff = Diff { cells: Vec::new(), states: [before.clone(), after.clone()], marks: Default::default() };
        cells::visit(signature, &mut Path::default(), [Some(before), Some(after)], &mut |path, sides| {
            let mark = Mark::of(&sides[0], &sides[1]);
            diff.remember([path, path], Marked { mark, opaque: false });
            diff.add_cell(signature, path, sides, limit);
        });
        diff
    }

    /// How a node of the later state differs from the earlier one.
    pub fn mark(&self, signature: &Signature, path: &Path) -> Option<Mark> {
        self.mark_on(1, signature, path)
    }

    /// What becomes of a node of the earlier state.
    pub fn mark_before(&self, signature: &Signature, path: &Path) -> Option<Mark> {
        self.mark_on(0, signature, path)
    }

    fn mark_on(&self, side: usize, signature: &Signature, path: &Path) -> Option<Mark> {
        let nearest = |len: usize| Some((len, *self.marks[side].get(&path.0[..len])?));
        let (len, Marked { mark, opaque }) = (0..=path.0.len()).rev().find_map(nearest)?;
        if len == path.0.len() || mark != Mark::Changed {
            return Some(mark);
        }
        opaque.then(|| mark_at(signature, &self.states[0], &self.states[1], path))?
    }

    fn remember(&mut self, paths: [&Path; 2], marked: Marked) {
        for ((marks, path), absent) in self.marks.iter_mut().zip(paths).zip([Mark::Added, Mark::Removed]) {
            if marked.mark != absent {
                marks.insert(path.0.clone(), marked);
            }
            for len in (0..path.0.len()).rev() {
                if marks.contains_key(&path.0[..len]) {
                    break;
                }
                marks.insert(path.0[..len].to_vec(), Marked { mark: Mark::Changed, opaque: false });
            }
        }
    }

    fn add_cell(&mut self, signature: &Signature, path: &Path, sides: Sides<'_>, limit: usize) {
        if let [Some(only), None] | [None, Some(only)] = sides
            && let shape @ Shape::Cells(_) = Shape::of(signature, only)
            && (1..=limit).contains(&shape.len(signature))
        {
            for (segment, cell) in shape.page(signature, 0..limit) {
                let inner = sides.map(|side| side.map(|_| content(signature, cell)));
                with_stack(|| self.add_cell(signature, &path.child(segment), inner, limit));
            }
            return;
        }
        let Edits { found: edits, omitted, .. } = Edits::of(signature, path, sides, limit);
        if sides.iter().all(Option::is_some) {
            self.remember([path, path], Marked { mark: Mark::Changed, opaque: omitted > 0 });
            for edit in &edits {
                self.remember([&edit.old_path, &edit.path], Marked { mark: edit.mark(), opaque: true });
            }
        }
        let title = title(signature, &self.states[1], path);
        self.cells.push(CellChange { path: path.clone(), title, edits, omitted });
    }
}

/// The path without the cells that say nothing: those above an instance, and one around everything.
fn title(signature: &Signature, state: &Term, path: &Path) -> String {
    let wrapped = path.0.len() > 1 && Shape::of(signature, state).len(signature) == 1;
    let instance = path.0.iter().position(|segment| matches!(segment, Segment::Instance { .. }));
    let labels: Vec<String> = path.0[instance.unwrap_or(usize::from(wrapped))..].iter().map(Segment::label).collect();
    labels.join(" / ")
}

/// The innermost cells that changed, and the outermost that came or went.
pub fn changed_cells(signature: &Signature, before: &Term, after: &Term) -> Vec<Path> {
    let mut paths = Vec::new();
    cells::visit(signature, &mut Path::default(), [Some(before), Some(after)], &mut |path, _| paths.push(path.clone()));
    paths
}

/// Whether the node at `path` came, went or has another value.
pub fn changed_at(signature: &Signature, before: &Term, after: &Term, path: &Path) -> bool {
    mark_at(signature, before, after, path).is_some()
}

fn mark_at(signature: &Signature, before: &Term, after: &Term, path: &Path) -> Option<Mark> {
    let [old, new] = [before, after].map(|state| Node::find(signature, state, path));
    let mut differs = false;
    let sides = [&old, &new].map(|side| side.as_ref().map(|node| node.value(signature)));
    cells::visit(signature, &mut Path::default(), sides, &mut |_, _| differs = true);
    differs.then(|| Mark::of(&old, &new))
}
