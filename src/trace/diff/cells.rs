//! Finds the cells in which two states differ.

use rustc_hash::FxHashMap;

use crate::term::{Signature, Term, map, with_stack};
use crate::trace::tree::shape::{
    Shape, cell_segment, content, instance_segment, is_cell, is_instances, sort_naturally,
};
use crate::trace::tree::{Path, Segment};

/// The two values of something that changed; one is missing if it came or went.
pub type Sides<'t> = [Option<&'t Term>; 2];

/// Calls `found` with the contents of each innermost cell that changed, and of each outermost cell
/// that came or went.
pub fn visit<'t>(signature: &Signature, path: &mut Path, sides: Sides<'t>, found: &mut dyn FnMut(&Path, Sides<'t>)) {
    match sides.map(|side| side.map(|term| Shape::of(signature, term))) {
        [Some(Shape::Cells(before)), Some(Shape::Cells(after))] => {
            for (segment, inner) in differing(signature, before, after) {
                path.0.push(segment);
                with_stack(|| visit(signature, path, inner, found));
                path.0.pop();
            }
        }
        _ if sides[0] != sides[1] => found(path, sides),
        _ => {}
    }
}

/// The contents of the cells directly inside that are not shared by the two sides.
pub fn differing<'t>(signature: &Signature, before: &'t [Term], after: &'t [Term]) -> Vec<(Segment, Sides<'t>)> {
    let mut found = Vec::new();
    let name = |slot: &Term| signature[slot.symbol()].name.as_str();
    let aligned = |(old, new): (&Term, &Term)| old.symbol() == new.symbol() || name(old) == name(new);
    let common = before.iter().zip(after).take_while(|&pair| aligned(pair)).count();
    for (old, new) in before.iter().zip(after).take(common).filter(|(old, new)| !old.is(new)) {
        slot(signature, [Some(old), Some(new)], &mut found);
    }
    let (before, after) = (&before[common..], &after[common..]);
    let mut unmatched: FxHashMap<&str, usize> = before.iter().enumerate().map(|(at, old)| (name(old), at)).collect();
    let mut matched = vec![false; before.len()];
    for new in after {
        let old = unmatched.remove(name(new)).inspect(|&at| matched[at] = true).map(|at| &before[at]);
        if !old.is_some_and(|old| old.is(new)) {
            slot(signature, [old, Some(new)], &mut found);
        }
    }
    for (old, _) in before.iter().zip(matched).filter(|(_, matched)| !matched) {
        slot(signature, [Some(old), None], &mut found);
    }
    found
}

fn slot<'t>(signature: &Signature, sides: Sides<'t>, found: &mut Vec<(Segment, Sides<'t>)>) {
    let instances = sides.map(|side| side.filter(|slot| is_instances(signature, slot)));
    for (entry, pair) in differing_entries(signature, instances) {
        found.push((instance_segment(signature, entry), pair.map(|side| side.map(|cell| content(signature, cell)))));
    }
    let is_single = |slot: &&Term| is_cell(signature, slot) || (slot.is_node() && !is_instances(signature, slot));
    let cells = sides.map(|side| side.filter(is_single));
    if let Some(cell) = cells[1].or(cells[0]) {
        found.push((cell_segment(signature, cell), cells.map(|side| side.map(|cell| content(signature, cell)))));
    }
}

/// Each entry that differs between two maps, in its latest form, with its two values.
pub fn differing_entries<'t>(signature: &Signature, maps: Sides<'t>) -> Vec<(map::Entry<'t>, Sides<'t>)> {
    let mut found = Vec::new();
    let mut add = |old: Option<map::Entry<'t>>, new: Option<map::Entry<'t>>| {
        found.extend(new.or(old).map(|entry| (entry, [old, new].map(|side| side.map(map::Entry::value)))));
    };
    match maps {
        [Some(before), Some(after)] => map::diff(before, after, &mut add),
        [Some(before), None] => map::iter(before).for_each(|entry| add(Some(entry), None)),
        [None, Some(after)] => map::iter(after).for_each(|entry| add(None, Some(entry))),
        [None, None] => {}
    }
    sort_naturally(signature, &mut found, |(entry, _)| entry.key());
    found
}
