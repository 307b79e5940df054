//! The values in the timeline's pinned columns.

use crate::term::{Signature, Term};
use crate::trace::diff;
use crate::trace::tree::{Node, Path, Segment, Styles};

const PIN_BYTES: usize = 48;
/// The search for a cell by its name looks at no more cells than this.
const CELL_BUDGET: usize = 512;

/// The pinned node's value in `after`, and whether that differs in `before`.
pub fn value(signature: &Signature, before: &Term, after: &Term, pin: &Path, styles: &Styles) -> (String, bool) {
    let node = Node::find(signature, after, pin).or_else(|| match &pin.0[..] {
        [Segment::Cell(name)] => {
            only_cell(signature, after, name).or_else(|| changed_cell(signature, before, after, name))
        }
        _ => None,
    });
    match node {
        Some(node) => (
            node.styled(signature, PIN_BYTES, styles.at(&node.path)),
            diff::changed_at(signature, before, after, &node.path),
        ),
        None => ("·".into(), diff::changed_at(signature, before, after, pin)),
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

fn changed_cell(signature: &Signature, before: &Term, after: &Term, name: &str) -> Option<Node> {
    diff::changed_cells(signature, before, after).into_iter().find_map(|mut path| {
        path.0.truncate(path.0.iter().position(|segment| segment.cell_name() == Some(name))? + 1);
        Node::find(signature, after, &path)
    })
}
