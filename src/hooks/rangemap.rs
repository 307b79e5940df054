//! `RANGEMAP`. A value is the term that prints it: its entries in order, joined from the right.

use std::cmp::Ordering;

use super::call::{Call, Outcome, undefined, wrong_sort};
use super::value::{size, take};
use super::{Implementation, int};
use crate::term::{Term, map};

const UNIT: &str = ".RangeMap";
const ELEMENT: &str = "_r|->_";
const CONCAT: &str = "_RangeMap_";
const RANGE: &str = "RangeMap:Range";

pub fn lookup(name: &str) -> Option<Implementation> {
    Some(match name {
        "unit" => hook!(|call| build(call, Vec::new())),
        "elementRng" => hook!(|call, range, value| build(call, vec![entry(call, range, value)?])),
        "concat" => hook!(|call, left, right| build(call, [read(call, left)?, read(call, right)?].concat())),
        "lookup" => hook!(|call, map, key| Ok(holder(call, map, key)?.value)),
        "find_range" => hook!(|call, map, key| holder(call, map, key)?.range(call)),
        "lookupOrDefault" => {
            hook!(
                |call, map, key, default| Ok(find(call, map, key)?.map_or_else(|| take(default), |entry| entry.value))
            )
        }
        "in_keys" => hook!(|call, key, map| Ok(Term::bool(find(call, map, key)?.is_some()))),
        "updateRng" => hook!(|call, map, range, value| update(call, map, vec![entry(call, range, value)?])),
        "updateAll" => hook!(|call, map, updates| update(call, map, read(call, updates)?)),
        "removeRng" => hook!(|call, map, range| build(call, without(read(call, map)?, &entry(call, range, range)?))),
        "removeAll" => hook!(|call, map, ranges| {
            let remove = |entries, range: &Term| Ok(without(entries, &entry(call, range, range)?));
            build(call, map::iter(call.set(ranges)?).map(map::Entry::key).try_fold(read(call, map)?, remove)?)
        }),
        "difference" => hook!(|call, left, right| build(call, difference(call, left, right)?)),
        "inclusion" => hook!(|call, left, right| Ok(Term::bool(difference(call, left, right)?.is_empty()))),
        "size" => hook!(|call, map| Ok(size(read(call, map)?.len()))),
        "keys" => hook!(|call, map| call.set_of(ranges(call, map)?.into_iter())),
        "keys_list" => hook!(|call, map| call.list_of(ranges(call, map)?.into_iter())),
        "values" => hook!(|call, map| call.list_of(read(call, map)?.into_iter().map(|entry| entry.value))),
        "choice" => hook!(|call, map| match read(call, map)?.into_iter().next() {
            Some(first) => Ok(first.start.0),
            None => Err(undefined("an empty collection has nothing to choose")),
        }),
        _ => return None,
    })
}

/// Integers are in numeric order, strings in that of their characters, and the rest in a fixed one.
#[derive(Clone, PartialEq, Eq)]
struct Key(Term);

impl Ord for Key {
    fn cmp(&self, other: &Key) -> Ordering {
        int::compare(&self.0, &other.0).unwrap_or_else(|_| self.0.cmp(&other.0))
    }
}

impl PartialOrd for Key {
    fn partial_cmp(&self, other: &Key) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

#[derive(Clone)]
struct Entry {
    start: Key,
    end: Key,
    value: Term,
}

impl Entry {
    fn range(&self, call: &Call<'_>) -> Outcome {
        call.library.build(RANGE, [self.start.0.clone(), self.end.0.clone()])
    }

    /// What is left on each side of `hole`.
    fn around(self, hole: &Entry) -> impl Iterator<Item = Entry> + use<> {
        let before = Entry { end: (&self.end).min(&hole.start).clone(), ..self.clone() };
        let after = Entry { start: (&self.start).max(&hole.end).clone(), ..self };
        [before, after].into_iter().filter(|part| part.start < part.end)
    }
}

fn entry(call: &Call<'_>, range: &Term, value: &Term) -> Outcome<Entry> {
    let [start, end] = call.library.open(RANGE, range).ok_or_else(|| wrong_sort("a Range"))?.clone().map(Key);
    if start >= end {
        return Err(undefined(format!("the range {} is empty", call.show(range))));
    }
    Ok(Entry { start, end, value: value.clone() })
}

fn read(call: &Call<'_>, map: &Term) -> Outcome<Vec<Entry>> {
    let (mut entries, mut pending) = (Vec::new(), vec![map]);
    while let Some(part) = pending.pop() {
        if let Some([left, right]) = call.library.open(CONCAT, part) {
            pending.extend([right, left]);
        } else if let Some([range, value]) = call.library.open(ELEMENT, part) {
            entries.push(entry(call, range, value)?);
        } else {
            call.library.open::<0>(UNIT, part).ok_or_else(|| wrong_sort("a RangeMap"))?;
        }
    }
    Ok(entries)
}

fn build(call: &Call<'_>, mut entries: Vec<Entry>) -> Outcome {
    entries.sort_by(|left, right| left.start.cmp(&right.start));
    let mut merged: Vec<Entry> = Vec::new();
    for next in entries {
        match merged.last_mut() {
            Some(last) if next.start < last.end => {
                return Err(undefined(format!("both range maps have the key {}", call.show(&next.start.0))));
            }
            Some(last) if next.start == last.end && next.value == last.value => last.end = next.end,
            _ => merged.push(next),
        }
    }
    let mut elements =
        merged.into_iter().rev().map(|entry| call.library.build(ELEMENT, [entry.range(call)?, entry.value]));
    let last = elements.next().unwrap_or_else(|| call.library.build(UNIT, []))?;
    elements.try_fold(last, |rest, element| call.library.build(CONCAT, [element?, rest]))
}

fn find(call: &Call<'_>, map: &Term, key: &Term) -> Outcome<Option<Entry>> {
    let key = Key(key.clone());
    Ok(read(call, map)?.into_iter().find(|entry| entry.start <= key && key < entry.end))
}

fn holder(call: &Call<'_>, map: &Term, key: &Term) -> Outcome<Entry> {
    find(call, map, key)?.ok_or_else(|| undefined(format!("the range map has no key {}", call.show(key))))
}

fn ranges(call: &Call<'_>, map: &Term) -> Outcome<Vec<Term>> {
    read(call, map)?.iter().map(|entry| entry.range(call)).collect()
}

fn without(entries: Vec<Entry>, hole: &Entry) -> Vec<Entry> {
    entries.into_iter().flat_map(|entry| entry.around(hole)).collect()
}

fn update(call: &Call<'_>, map: &Term, updates: Vec<Entry>) -> Outcome {
    build(call, [updates.iter().fold(read(call, map)?, without), updates].concat())
}

/// The parts of `left` where `right` does not have the same value.
fn difference(call: &Call<'_>, left: &Term, right: &Term) -> Outcome<Vec<Entry>> {
    let holes = read(call, right)?;
    let remains =
        |entry: Entry| holes.iter().filter(|hole| hole.value == entry.value).fold(vec![entry.clone()], without);
    Ok(read(call, left)?.into_iter().flat_map(remains).collect())
}

#[cfg(test)]
mod tests {
    use crate::hooks::fixture::check;

    #[test]
    fn ranges_split_and_merge() {
        let ten = "RANGEMAP.elementRng(Range(0, 10), 7)";
        let split = format!("RANGEMAP.updateRng({ten}, Range(3, 5), 8)");
        check(&format!(
            "RANGEMAP.keys_list({split}) => List(Range(0, 3), Range(3, 5), Range(5, 10))
            RANGEMAP.updateRng({split}, Range(3, 5), 7) => {ten}
            RANGEMAP.lookup({split}, 4) => 8
            RANGEMAP.lookup({split}, 10) => undefined: no key `10`
            RANGEMAP.find_range({split}, 5) => Range(5, 10)
            RANGEMAP.difference({split}, {ten}) => RANGEMAP.elementRng(Range(3, 5), 8)
            RANGEMAP.inclusion(RANGEMAP.removeRng({split}, Range(2, 6)), {ten}) => true
            RANGEMAP.removeAll({ten}, Set(Range(0, 4), Range(4, 11))) => RANGEMAP.unit()
            RANGEMAP.concat({ten}, {split}) => undefined: both
            RANGEMAP.elementRng(Range(1, 1), 0) => undefined: empty"
        ));
    }
}
