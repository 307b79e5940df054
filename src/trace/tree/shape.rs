//! What a term holds, as far as a reader can open it.

use std::ops::Range;

use super::path::{Caption, Key, Segment};
use super::text::text_of;
use crate::term::{CollectionKind, Form, Signature, Symbol, Term, list, map, print, sequence};

/// Larger maps keep their own order, since sorting reads every entry.
const SORT_LIMIT: usize = 256;
const NAME_BYTES: usize = 48;

/// The name that a source gives to a kind of list whose first item is number 1, as in TLA+.
pub const COUNTED_FROM_ONE: &str = "#CountedFromOne";

/// The number of a list's first item.
pub fn first_index(signature: &Signature, list: &Term) -> usize {
    usize::from(signature[list.symbol()].name == COUNTED_FROM_ONE)
}

#[derive(Clone, Copy)]
pub enum Shape<'t> {
    /// Cells, collections of instances, and constants where optional cells are absent.
    Cells(&'t [Term]),
    Map(&'t Term),
    Set(&'t Term),
    List(&'t Term),
    Computation(&'t Term),
    Constructor(&'t Term),
    Atom(&'t Term),
}

/// The value of a cell that holds one; any other term itself.
pub fn content<'t>(signature: &Signature, cell: &'t Term) -> &'t Term {
    match (&signature[cell.symbol()].form, cell.args()) {
        (Form::Cell { holds_cells: false, .. }, [value]) => value,
        _ => cell,
    }
}

pub fn is_cell(signature: &Signature, term: &Term) -> bool {
    matches!(signature[term.symbol()].form, Form::Cell { .. })
}

pub fn is_instances(signature: &Signature, term: &Term) -> bool {
    signature.collection(term.symbol()).is_some_and(|it| matches!(it.kind, CollectionKind::Cells { .. }))
}

/// The first of `slots` that is a cell of this name.
pub fn cell_named<'t>(signature: &Signature, slots: &'t [Term], name: &str) -> Option<&'t Term> {
    slots.iter().find(|slot| is_cell(signature, slot) && signature[slot.symbol()].name == name)
}

pub fn cell_segment(signature: &Signature, cell: &Term) -> Segment {
    Segment::Cell(signature[cell.symbol()].name.as_str().into())
}

/// An instance is known by its key, and called by its `<id>` if it has one.
pub fn instance_segment(signature: &Signature, entry: map::Entry<'_>) -> Segment {
    let id = cell_named(signature, entry.value().args(), "id").map(|id| content(signature, id));
    Segment::Instance {
        cell: signature[entry.value().symbol()].name.as_str().into(),
        key: Key::of(signature, entry.key()),
        name: Caption(text_of(signature, id.unwrap_or(entry.key()), NAME_BYTES).into()),
    }
}

impl<'t> Shape<'t> {
    /// The shape of a value, or of a cell that holds cells.
    pub fn of(signature: &Signature, term: &'t Term) -> Shape<'t> {
        match &signature[term.symbol()].form {
            Form::Root { visible } => Shape::Cells(&term.args()[..term.args().len().min(*visible)]),
            Form::Cell { holds_cells: true, .. } => Shape::Cells(term.args()),
            Form::Cell { .. } => Shape::Cells(std::slice::from_ref(term)),
            Form::Collection(collection) => match collection.kind {
                CollectionKind::Map => Shape::Map(term),
                CollectionKind::Set => Shape::Set(term),
                CollectionKind::List => Shape::List(term),
                CollectionKind::Cells { .. } => Shape::Cells(std::slice::from_ref(term)),
            },
            _ if matches!(term.symbol(), Symbol::SEQUENCE | Symbol::DOT_K) => Shape::Computation(term),
            _ if term.args().is_empty() => Shape::Atom(term),
            _ => Shape::Constructor(term),
        }
    }

    pub fn len(self, signature: &Signature) -> usize {
        match self {
            Shape::Cells(slots) => slots.iter().map(|slot| slot_len(signature, slot)).sum(),
            Shape::Map(entries) | Shape::Set(entries) => map::len(entries),
            Shape::List(items) => list::len(items),
            Shape::Computation(items) => sequence::iter(items).count(),
            Shape::Constructor(term) => operands(term).len(),
            Shape::Atom(_) => 0,
        }
    }

    /// The children at `range`, in the order that they are shown.
    pub fn page(self, signature: &Signature, range: Range<usize>) -> Vec<(Segment, &'t Term)> {
        match self {
            Shape::Cells(slots) => cells_page(signature, slots, range),
            Shape::Map(entries) | Shape::Set(entries) => {
                let child = |entry: map::Entry<'t>| (Segment::Entry(Key::of(signature, entry.key())), entry.value());
                entries_page(signature, entries, range).into_iter().map(child).collect()
            }
            Shape::List(items) => {
                let first = first_index(signature, items);
                range.map_while(|at| Some((Segment::Item(first + at), list::get(items, at)?))).collect()
            }
            Shape::Computation(items) => numbered(sequence::iter(items), range, Segment::Item),
            Shape::Constructor(term) => numbered(operands(term).into_iter(), range, Segment::Argument),
            Shape::Atom(_) => Vec::new(),
        }
    }

    pub fn child(self, signature: &Signature, segment: &Segment) -> Option<&'t Term> {
        match (self, segment) {
            (Shape::Cells(slots), Segment::Cell(name)) => cell_named(signature, slots, name).or_else(|| {
                let mut others = slots.iter().filter(|slot| is_stray(signature, slot));
                others.find(|slot| signature[slot.symbol()].name == **name)
            }),
            (Shape::Cells(slots), Segment::Instance { cell, key, .. }) => {
                let collections = slots.iter().filter(|slot| is_instances(signature, slot));
                let mut keyed = collections.filter_map(|instances| key.get(signature, instances));
                keyed.find(|instance| signature[instance.symbol()].name == **cell)
            }
            (Shape::Map(entries) | Shape::Set(entries), Segment::Entry(key)) => key.get(signature, entries),
            (Shape::List(items), &Segment::Item(index)) => {
                list::get(items, index.checked_sub(first_index(signature, items))?)
            }
            (Shape::Computation(items), &Segment::Item(index)) => sequence::iter(items).nth(index),
            // A computation of one item is that item.
            (Shape::Constructor(term) | Shape::Atom(term), Segment::Item(0)) => Some(term),
            (Shape::Constructor(term), &Segment::Argument(index)) => operands(term).get(index).copied(),
            _ => None,
        }
    }

    /// Where a child is among the pages.
    pub fn position(self, signature: &Signature, segment: &Segment) -> Option<usize> {
        match (self, segment) {
            (Shape::List(items), &Segment::Item(index)) => index.checked_sub(first_index(signature, items)),
            (_, &Segment::Item(index) | &Segment::Argument(index)) => Some(index),
            (Shape::Map(entries) | Shape::Set(entries), Segment::Entry(key)) if map::len(entries) > SORT_LIMIT => {
                let key = match key {
                    Key::Int(number) => Term::int(*number),
                    Key::Other { digest, .. } => {
                        let mut alike = map::with_digest(entries, *digest).map(map::Entry::key);
                        alike.find(|other| Key::of(signature, other) == *key)?.clone()
                    }
                };
                Some(map::position(entries, &key))
            }
            _ => self.page(signature, 0..usize::MAX).iter().position(|(other, _)| other == segment),
        }
    }
}

/// Something other than a cell among cells, such as a variable that stands for the rest of them.
pub fn is_stray(signature: &Signature, slot: &Term) -> bool {
    slot.is_node() && !is_cell(signature, slot) && !is_instances(signature, slot)
}

fn slot_len(signature: &Signature, slot: &Term) -> usize {
    if is_instances(signature, slot) { map::len(slot) } else { usize::from(slot.is_node() || is_cell(signature, slot)) }
}

fn cells_page<'t>(signature: &Signature, slots: &'t [Term], range: Range<usize>) -> Vec<(Segment, &'t Term)> {
    let (mut page, mut start) = (Vec::new(), 0);
    for slot in slots {
        let len = slot_len(signature, slot);
        let inside = range.start.saturating_sub(start)..range.end.saturating_sub(start).min(len);
        start += len;
        if inside.is_empty() {
            continue;
        } else if is_instances(signature, slot) {
            let instances = entries_page(signature, slot, inside).into_iter();
            page.extend(instances.map(|entry| (instance_segment(signature, entry), entry.value())));
        } else {
            page.push((cell_segment(signature, slot), slot));
        }
    }
    page
}

fn entries_page<'t>(signature: &Signature, entries: &'t Term, range: Range<usize>) -> Vec<map::Entry<'t>> {
    if map::len(entries) > SORT_LIMIT {
        return range.map_while(|index| map::nth(entries, index)).collect();
    }
    let mut sorted: Vec<map::Entry<'t>> = map::iter(entries).collect();
    sort_naturally(signature, &mut sorted, |entry| entry.key());
    sorted.into_iter().take(range.end).skip(range.start).collect()
}

/// Puts a few things in krun's order of their keys; integers stay in order of value.
pub fn sort_naturally<'t, T: Copy>(signature: &Signature, things: &mut [T], key: impl Fn(T) -> &'t Term) {
    if !(2..=SORT_LIMIT).contains(&things.len()) || things.iter().all(|&thing| key(thing).as_small().is_some()) {
        return;
    }
    let mut keyed: Vec<(String, T)> =
        things.iter().map(|&thing| (print::inline(signature, key(thing), NAME_BYTES).0, thing)).collect();
    keyed.sort_by(|left, right| print::natural_order(&left.0, &right.0));
    things.iter_mut().zip(keyed).for_each(|(place, (_, thing))| *place = thing);
}

fn numbered<'t>(
    terms: impl Iterator<Item = &'t Term>,
    range: Range<usize>,
    segment: fn(usize) -> Segment,
) -> Vec<(Segment, &'t Term)> {
    terms.enumerate().take(range.end).skip(range.start).map(|(index, term)| (segment(index), term)).collect()
}

/// The arguments, with a chain of one binary symbol laid flat: a block opens as its statements.
fn operands(term: &Term) -> Vec<&Term> {
    let [_, last] = term.args() else { return term.args().iter().collect() };
    let spine = usize::from(last.symbol() == term.symbol());
    let (mut operands, mut rest) = (Vec::new(), term);
    while rest.symbol() == term.symbol() && rest.args().len() == 2 {
        operands.push(&rest.args()[1 - spine]);
        rest = &rest.args()[spine];
    }
    operands.push(rest);
    if spine == 0 {
        operands.reverse();
    }
    operands
}
