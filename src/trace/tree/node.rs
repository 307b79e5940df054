//! One node of a state, with the way to it.

use std::ops::Range;

use super::path::{Path, Segment};
use super::shape::{Shape, content};
use super::text::styled_text;
use crate::term::print::Style;
use crate::term::{Form, Signature, Term, print, with_stack};

/// A constructor term up to this long is read at a glance, and does not open.
const SHORT_TERM_BYTES: usize = 40;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Kind {
    Root,
    Cell,
    Instance,
    /// Of a map: the label is its key.
    Entry,
    /// Of a set.
    Element,
    /// Of a list.
    Item,
    /// One of the items joined by `~>`.
    Task,
    Argument,
}

#[derive(Clone, Debug)]
pub struct Node {
    pub path: Path,
    pub kind: Kind,
    /// A cell with its tags, an entry's value, or an item.
    pub term: Term,
}

impl Node {
    pub fn root(state: &Term) -> Node {
        Node { path: Path::default(), kind: Kind::Root, term: state.clone() }
    }

    /// The node at `path` in `state`, if it is there.
    pub fn find(signature: &Signature, state: &Term, path: &Path) -> Option<Node> {
        let mut node = Node::root(state);
        for segment in &path.0 {
            let shape = node.shape(signature);
            (node.kind, node.term) = (kind_of(shape, segment), shape.child(signature, segment)?.clone());
        }
        Some(Node { path: path.clone(), ..node })
    }

    /// What the node holds: for a cell of one value, that value.
    pub fn value(&self, signature: &Signature) -> &Term {
        if matches!(self.kind, Kind::Cell | Kind::Instance) { content(signature, &self.term) } else { &self.term }
    }

    fn shape(&self, signature: &Signature) -> Shape<'_> {
        Shape::of(signature, self.value(signature))
    }

    /// A cell's name, `thread 1`, an entry's key or a list item's index; otherwise empty.
    pub fn label(&self) -> String {
        match (self.kind, self.path.last()) {
            (Kind::Cell | Kind::Instance | Kind::Entry | Kind::Item, Some(segment)) => segment.label(),
            _ => String::new(),
        }
    }

    /// The value in about `limit` bytes. Cells inside are summed up as `name: value`, `k` first.
    pub fn text(&self, signature: &Signature, limit: usize) -> String {
        value_text(signature, self.value(signature), limit)
    }

    pub fn styled(&self, signature: &Signature, limit: usize, style: Style) -> String {
        styled_value(signature, self.value(signature), limit, style)
    }

    /// The colour that the definition gives a cell.
    pub fn color<'s>(&self, signature: &'s Signature) -> Option<&'s str> {
        match &signature[self.term.symbol()].form {
            Form::Cell { color, .. } => color.as_deref(),
            _ => None,
        }
    }

    /// Whether the children are cells.
    pub fn holds_cells(&self, signature: &Signature) -> bool {
        matches!(self.shape(signature), Shape::Cells(_))
    }

    /// Whether the children are the operands of a term, which is best left closed at first.
    pub fn holds_operands(&self, signature: &Signature) -> bool {
        matches!(self.shape(signature), Shape::Constructor(_))
    }

    /// How many children there are to open; none for a short term.
    pub fn child_count(&self, signature: &Signature) -> usize {
        match self.shape(signature) {
            Shape::Constructor(term) if print::inline(signature, term, SHORT_TERM_BYTES).1 => 0,
            shape => shape.len(signature),
        }
    }

    /// One page of the children. The range may reach past the last.
    pub fn children(&self, signature: &Signature, range: Range<usize>) -> Vec<Node> {
        let shape = self.shape(signature);
        let node = |(segment, term): (Segment, &Term)| Node {
            kind: kind_of(shape, &segment),
            path: self.path.child(segment),
            term: term.clone(),
        };
        shape.page(signature, range).into_iter().map(node).collect()
    }

    /// The index of a child, for turning to its page.
    pub fn position(&self, signature: &Signature, child: &Segment) -> Option<usize> {
        let shape = self.shape(signature);
        shape.child(signature, child).and_then(|_| shape.position(signature, child))
    }
}

fn kind_of(parent: Shape<'_>, segment: &Segment) -> Kind {
    match (segment, parent) {
        (Segment::Cell(_), _) => Kind::Cell,
        (Segment::Instance { .. }, _) => Kind::Instance,
        (Segment::Entry(_), Shape::Set(_)) => Kind::Element,
        (Segment::Entry(_), _) => Kind::Entry,
        (Segment::Item(_), Shape::List(_)) => Kind::Item,
        (Segment::Item(_), _) => Kind::Task,
        (Segment::Argument(_), _) => Kind::Argument,
    }
}

/// [`styled_value`], in K's own form.
pub fn value_text(signature: &Signature, value: &Term, limit: usize) -> String {
    styled_value(signature, value, limit, Style::EXACT)
}

/// Like [`styled_text`], but cells are summed up without their tags.
pub fn styled_value(signature: &Signature, value: &Term, limit: usize, style: Style) -> String {
    let shape @ Shape::Cells(_) = Shape::of(signature, value) else {
        return styled_text(signature, value, limit, style);
    };
    let mut cells = shape.page(signature, 0..limit / 4 + 2);
    cells.sort_by_key(|(segment, _)| !matches!(segment, Segment::Cell(name) if &**name == "k"));
    let mut text = String::new();
    for (segment, cell) in cells {
        if text.len() >= limit {
            text.push_str(if text.ends_with('…') { "" } else { "…" });
            break;
        }
        text.push_str(if text.is_empty() { "" } else { ", " });
        text.push_str(&segment.label());
        let value = content(signature, cell);
        let inner = with_stack(|| styled_value(signature, value, limit.saturating_sub(text.len() + 2), style));
        let nested = matches!(Shape::of(signature, value), Shape::Cells(_)) && inner != "{}";
        text.push_str(&if nested { format!(": {{{inner}}}") } else { format!(": {inner}") });
    }
    if text.is_empty() { "{}".into() } else { text }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::trace::sketch::Sketch;

    fn outline(signature: &Signature, node: &Node) -> Vec<String> {
        let children = node.children(signature, 0..node.child_count(signature));
        let lines = |child: &Node| match outline(signature, child) {
            inner if inner.is_empty() => vec![format!("{} = {}", child.path, child.text(signature, 40))],
            inner => inner,
        };
        children.iter().flat_map(lines).collect()
    }

    #[test]
    fn cells_instances_entries_and_items_are_nodes() {
        let mut sketch = Sketch::default();
        let state = sketch.state("threads(thread#0(k=a~b id=7)) store={x10:1,x9:[4,5]} out=[]");
        let expected = [
            "threads/thread[7]/k[0] = a",
            "threads/thread[7]/k[1] = b",
            "threads/thread[7]/id = 7",
            "store[x9][0] = 4",
            "store[x9][1] = 5",
            "store[x10] = 1",
            "out = .List",
        ];
        assert_eq!(outline(&sketch.signature, &Node::root(&state)), expected);
        let summary = Node::root(&state).children(&sketch.signature, 0..1)[0].text(&sketch.signature, 80);
        assert_eq!(summary, "thread 7: {k: a ~> b, id: 7}");
    }

    #[test]
    fn a_path_from_one_state_is_found_in_another() {
        let mut sketch = Sketch::default();
        let keys: Vec<String> = (0..100_000).map(|n| format!("v{n}:{n}")).collect();
        let large = sketch.state(&format!("store={{{}}}", keys.join(",")));
        let store = Node::root(&large).children(&sketch.signature, 0..1).remove(0);
        assert_eq!(store.child_count(&sketch.signature), 100_000);
        let entry = store.children(&sketch.signature, 70_000..70_001).remove(0);
        assert_eq!(store.position(&sketch.signature, entry.path.last().unwrap()), Some(70_000));
        assert_eq!(Node::find(&sketch.signature, &large, &entry.path).unwrap().term, entry.term);

        let small = sketch.state(&format!("k=a store={{{}:5,z:1}}", entry.label()));
        assert_eq!(Node::find(&sketch.signature, &small, &entry.path).unwrap().term, Term::int(5));
        let without = sketch.state("store={z:1}");
        assert!(Node::find(&sketch.signature, &without, &entry.path).is_none());
    }

    #[test]
    fn a_long_chain_opens_as_its_operands() {
        let mut sketch = Sketch::default();
        let state = sketch.state("long=alphabetical+betamax+gammaray+deltawing short=a+b");
        let lines = outline(&sketch.signature, &Node::root(&state));
        assert_eq!(lines[..2], ["long.0 = alphabetical", "long.1 = betamax"]);
        assert_eq!(lines[4], "short = a + b");
    }
}
