//! Finds what changed inside one cell's value.

use similar::{Algorithm, capture_diff_slices};

use super::cells::{Sides, differing, differing_entries};
use super::edit::Edit;
use crate::term::{Item, Signature, Symbol, Term, list, with_stack};
use crate::trace::tree::computation::{fronts, without_common_end};
use crate::trace::tree::shape::{Shape, first_index};
use crate::trace::tree::{Key, Path, Segment};

/// Longer changed stretches are compared place by place, with no search for items that moved.
const ALIGN_LIMIT: usize = 200;
/// No more of a changed stretch of a list is read, since sharing lets a list outgrow memory.
const STRETCH_LIMIT: usize = 1 << 20;
/// Values nested deeper than this are shown as changed whole.
const DEPTH_LIMIT: usize = 64;

pub struct Edits<'s> {
    signature: &'s Signature,
    limit: usize,
    /// The places being compared, which differ where an item has moved.
    paths: [Path; 2],
    labels: Vec<Option<String>>,
    pub found: Vec<Edit>,
    pub omitted: usize,
}

impl<'s> Edits<'s> {
    /// The first `limit` edits in the cell at `path`.
    pub fn of(signature: &'s Signature, path: &Path, sides: Sides<'_>, limit: usize) -> Edits<'s> {
        let paths = [path.clone(), path.clone()];
        let mut edits = Edits { signature, limit, paths, labels: Vec::new(), found: Vec::new(), omitted: 0 };
        edits.values(sides);
        if edits.found.is_empty() && edits.omitted == 0 {
            edits.push(sides);
        }
        edits
    }

    fn push(&mut self, sides: Sides<'_>) {
        if self.found.len() >= self.limit {
            self.omitted += 1;
            return;
        }
        let [old_path, path] = self.paths.clone();
        let [before, after] = sides.map(|side| side.cloned());
        let path = if after.is_some() { path } else { old_path.clone() };
        let label = self.labels.iter().flatten().map(String::as_str).collect::<Vec<&str>>().join(" / ");
        let is_unkeyed = self.labels.last() == Some(&None);
        self.found.push(Edit { path, old_path, label, is_unkeyed, before, after });
    }

    fn inside(&mut self, segments: [Segment; 2], label: Option<String>, sides: Sides<'_>) {
        self.labels.push(label);
        self.paths.iter_mut().zip(segments).for_each(|(path, segment)| path.0.push(segment));
        with_stack(|| self.values(sides));
        self.paths.iter_mut().for_each(|path| drop(path.0.pop()));
        self.labels.pop();
    }

    fn values(&mut self, sides: Sides<'_>) {
        let [Some(before), Some(after)] = sides else { return self.push(sides) };
        match (Shape::of(self.signature, before), Shape::of(self.signature, after)) {
            _ if before.is(after) => {}
            _ if self.paths[0].0.len() > DEPTH_LIMIT => self.whole(sides),
            (Shape::Cells(before), Shape::Cells(after)) => {
                for (segment, sides) in differing(self.signature, before, after) {
                    self.inside([segment.clone(), segment.clone()], Some(segment.label()), sides);
                }
            }
            (Shape::Map(_), Shape::Map(_)) => self.entries(sides, true),
            (Shape::Set(_), Shape::Set(_)) => self.entries(sides, false),
            (Shape::List(_), Shape::List(_)) => self.lists(before, after),
            (Shape::Computation(_), Shape::Computation(_) | Shape::Constructor(_) | Shape::Atom(_))
            | (Shape::Constructor(_) | Shape::Atom(_), Shape::Computation(_)) => {
                self.fronts(fronts(before, after), Segment::Item)
            }
            _ => match stacks(self.signature, before, after) {
                Some(items) => self.fronts(items, Segment::Argument),
                None => self.whole(sides),
            },
        }
    }

    fn whole(&mut self, sides: Sides<'_>) {
        if sides[0] != sides[1] {
            self.push(sides);
        }
    }

    fn entries(&mut self, maps: Sides<'_>, labelled: bool) {
        for (entry, sides) in differing_entries(self.signature, maps) {
            if self.found.len() >= self.limit {
                self.omitted += 1;
                continue;
            }
            let segment = Segment::Entry(Key::of(self.signature, entry.key()));
            self.inside([segment.clone(), segment.clone()], labelled.then(|| segment.label()), sides);
        }
    }

    fn lists(&mut self, before: &Term, after: &Term) {
        let prefix = list::common_prefix(before, after);
        let suffix = list::common_suffix(before, after).min(list::len(before).min(list::len(after)) - prefix);
        let middles = [before, after].map(|items| list::slice(items, prefix, list::len(items) - suffix));
        self.omitted += middles.iter().map(list::len).max().unwrap_or(0).saturating_sub(STRETCH_LIMIT);
        let [old, new] = middles.each_ref().map(|middle| list::iter(middle).take(STRETCH_LIMIT).collect::<Vec<_>>());
        self.stretch(first_index(self.signature, after) + prefix, &old, &new, true, Segment::Item);
    }

    /// Compares what lies above the shared rest of two computations or stacks.
    fn fronts(&mut self, [old, new]: [Vec<&Term>; 2], segment: fn(usize) -> Segment) {
        let prefix = old.iter().zip(&new).take_while(|(old, new)| old == new).count();
        self.stretch(prefix, &old[prefix..], &new[prefix..], false, segment);
    }

    /// Compares the items that lie between a common prefix of `start` items and a common suffix.
    fn stretch(&mut self, start: usize, old: &[&Term], new: &[&Term], labelled: bool, segment: fn(usize) -> Segment) {
        let worth_aligning = old.len().min(new.len()) > 1 && old.len().max(new.len()) <= ALIGN_LIMIT;
        let blocks = match worth_aligning {
            true => {
                let operations = capture_diff_slices(Algorithm::Myers, old, new);
                operations.iter().map(|operation| (operation.old_range(), operation.new_range())).collect()
            }
            false => vec![(0..old.len(), 0..new.len())],
        };
        for (from, to) in blocks {
            // Items of a list stay where they are; a computation's are replaced by unrelated ones.
            let paired = if labelled || from.len() == to.len() { from.len().min(to.len()) } else { 0 };
            let pairs = from.clone().zip(to.clone()).take(paired).map(|(from, to)| [Some(from), Some(to)]);
            let removed = from.skip(paired).map(|from| [Some(from), None]);
            for [from, to] in pairs.chain(removed).chain(to.skip(paired).map(|to| [None, Some(to)])) {
                let sides = [from.map(|at| old[at]), to.map(|at| new[at])];
                if sides[0] == sides[1] {
                    continue;
                } else if self.found.len() >= self.limit {
                    self.omitted += 1;
                    continue;
                }
                let places = [from.or(to), to.or(from)].map(|at| start + at.unwrap_or(0));
                self.inside(places.map(segment), labelled.then(|| format!("[{}]", places[1])), sides);
            }
        }
    }
}

/// If both are lists of the definition's own, such as `1 : 2 : .Stack`, their items above the rest that they share.
fn stacks<'t>(signature: &Signature, before: &'t Term, after: &'t Term) -> Option<[Vec<&'t Term>; 2]> {
    let puts_on_top = |symbol: &Symbol| match signature[*symbol].notation.items.as_slice() {
        [Item::Argument(top), Item::Argument(rest)]
        | [Item::Argument(top), Item::Terminal(_), Item::Argument(rest)] => {
            top != rest && *rest == signature[*symbol].sort
        }
        _ => false,
    };
    let push = [before, after]
        .into_iter()
        .filter(|term| term.args().len() == 2)
        .map(Term::symbol)
        .filter(|&it| it != Symbol::SEQUENCE)
        .find(puts_on_top)?;
    let items = |mut rest: &'t Term| {
        let mut items = Vec::new();
        while let ([top, below], true) = (rest.args(), rest.symbol() == push) {
            items.push(top);
            rest = below;
        }
        (items, rest)
    };
    let ((old, old_end), (new, new_end)) = (items(before), items(after));
    (old_end == new_end).then(|| without_common_end([old, new]))
}
