//! The values in the timeline's pinned columns.

use crate::term::{Signature, Term};
use crate::trace::diff::{self, Diff};
use crate::trace::tree::{Node, Path, Segment, Styles, styled_value};

const PIN_BYTES: usize = 48;
/// The search for a cell by its name looks at no more cells than this.
const CELL_BUDGET: usize = 512;

/// The pinned node's value in `after`, and whether that differs in `before`.
pub fn value(signature: &Signature, before: &Term, after: &Term, pin: &Path, styles: &Styles) -> (String, bool) {
    let name = if let [Segment::Cell(name)] = &pin.0[..] { Some(name) } else { None };
    match Node::find(signature, after, pin).or_else(|| only_cell(signature, after, name?)) {
        Some(node) => (
            node.styled(signature, PIN_BYTES, styles.at(&node.path)),
            diff::changed_at(signature, before, after, &node.path),
        ),
        None => match name.and_then(|name| change_in(signature, before, after, name, styles)) {
            Some(change) => (change, true),
            None => ("·".into(), diff::changed_at(signature, before, after, pin)),
        },
    }
}

/// The cell of this name, unless it lies in one of several instances.
fn only_cell(signature: &Signature, state: &Term, name: &str) -> Option<Node> {
    let (mut open, mut budget) = (vec![Node::root(state)], CELL_BUDGET);
    while let Some(node) = open.pop() {
        let mut children = node.children(signature, 0..budget);
        budget -= children.len();
        let is_instance = |child: &Node| matches!(child.path.last(), Some(Segment::Instance { .. }));
        if children.iter().filter(|child| is_instance(child)).count() > 1 {
            children.retain(|child| !is_instance(child));
        }
        if let Some(cell) = children.iter().find(|child| child.path.cell_name() == Some(name)) {
            return Some(cell.clone());
        }
        open.extend(children.into_iter().filter(|child| child.holds_cells(signature)));
    }
    None
}

/// The first cell of this name that changed; of a map, just the entry that was written.
fn change_in(signature: &Signature, before: &Term, after: &Term, name: &str, styles: &Styles) -> Option<String> {
    Diff::new(signature, before, after, 1).cells.into_iter().find_map(|mut cell| {
        let (edit, style) = (cell.edits.first(), styles.at(&cell.path));
        cell.path.0.truncate(cell.path.0.iter().position(|segment| segment.cell_name() == Some(name))? + 1);
        match edit.map(|edit| (edit.path.last(), &edit.after)) {
            Some((Some(Segment::Entry(key)), Some(value))) => {
                Some(format!("{} |-> {}", key.styled(style), styled_value(signature, value, PIN_BYTES, style)))
            }
            _ => Some(Node::find(signature, after, &cell.path)?.styled(signature, PIN_BYTES, style)),
        }
    })
}
