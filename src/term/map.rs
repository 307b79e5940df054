//! Persistent maps and sets, as path-compressed tries whose every subtree is itself a map.
//!
//! The empty map is its symbol alone, one entry is `[key, value]` (`[key]` in a set), and more are
//! `[prefix, layout, parts..]`. A map has one shape whatever its history, so equal maps are equal
//! terms. Integer keys come first, in numeric order; other keys follow in the order of their hashes.

use smallvec::{SmallVec, smallvec};

use super::{Symbol, Term};

const RANK_BITS: u32 = 60;
/// Stands for the shift of a node whose keys all have one rank.
const TIED: u32 = 0xff;

/// A key and, except in a set, its value.
#[derive(Clone, Copy)]
pub struct Entry<'a>(&'a Term);

impl<'a> Entry<'a> {
    #[inline(always)]
    pub fn key(self) -> &'a Term {
        &self.0.args()[0]
    }

    /// The value; in a set, the element again.
    #[inline(always)]
    pub fn value(self) -> &'a Term {
        let args = self.0.args();
        &args[args.len() - 1]
    }

    /// The map or set that holds just this entry.
    pub fn as_map(self) -> &'a Term {
        self.0
    }
}

/// Where a key lies in the trie.
#[inline(always)]
fn rank(key: &Term) -> u64 {
    const HALF: i64 = 1 << (RANK_BITS - 2);
    match key.as_small() {
        Some(number) if (-HALF..HALF).contains(&number) => (number + HALF) as u64,
        _ => hashed_rank(key.digest()),
    }
}

#[inline(always)]
fn hashed_rank(digest: u32) -> u64 {
    1 << (RANK_BITS - 1) | u64::from(digest)
}

/// The head of a node with several parts, which differ in the four rank bits at `shift`.
#[derive(Clone, Copy)]
struct Branch {
    prefix: u64,
    len: usize,
    shift: u32,
    present: u16,
}

impl Branch {
    #[inline(always)]
    fn of(map: &Term) -> Option<Branch> {
        let [prefix, layout, _, _, ..] = map.args() else { return None };
        let layout = layout.word() >> 1;
        Some(Branch {
            prefix: prefix.word() >> 1,
            len: (layout >> 24) as usize,
            shift: (layout >> 16) as u32 & 0xff,
            present: layout as u16,
        })
    }

    fn layout(self) -> Term {
        Term::int((self.len as i64) << 24 | i64::from(self.shift) << 16 | i64::from(self.present))
    }

    fn build(self, symbol: Symbol, parts: impl IntoIterator<Item = Term>) -> Term {
        let mut args: SmallVec<[Term; 18]> = smallvec![Term::int(self.prefix as i64), self.layout()];
        args.extend(parts);
        Term::apply(symbol, args)
    }

    fn covers(self, rank: u64) -> bool {
        let low_bits = if self.shift == TIED { 0 } else { self.shift + 4 };
        (rank ^ self.prefix) >> low_bits == 0
    }

    #[inline(always)]
    fn bit(self, rank: u64) -> u16 {
        if self.shift == TIED { 0 } else { 1 << (rank >> self.shift & 15) }
    }

    /// The index among the node's arguments where `key` is, or else where it would go.
    #[inline(always)]
    fn locate(self, map: &Term, key: &Term, rank: u64) -> Result<usize, usize> {
        if self.shift == TIED {
            return locate_tied(map, key);
        }
        let bit = self.bit(rank);
        let index = 2 + (self.present & (bit - 1)).count_ones() as usize;
        if self.present & bit == 0 { Err(index) } else { Ok(index) }
    }
}

#[cold]
fn locate_tied(map: &Term, key: &Term) -> Result<usize, usize> {
    let found = parts(map).binary_search_by(|part| Entry(part).key().cmp(key));
    found.map(|index| index + 2).map_err(|index| index + 2)
}

pub fn empty(symbol: Symbol) -> Term {
    Term::constant(symbol)
}

pub fn single(symbol: Symbol, key: Term, value: Term) -> Term {
    Term::apply(symbol, [key, value])
}

/// The set of one element.
pub fn element(symbol: Symbol, element: Term) -> Term {
    Term::apply(symbol, [element])
}

/// The map made of `entries`, each from [`single`] or [`element`]; of equal keys the last wins.
/// Much quicker than inserting them in turn.
pub fn from_entries(symbol: Symbol, entries: Vec<Term>) -> Term {
    fn build(symbol: Symbol, entries: &[(u64, Term)]) -> Term {
        let (low, high) = match entries {
            [] => return empty(symbol),
            [(_, entry)] => return entry.clone(),
            [(low, _), .., (high, _)] => (*low, *high),
        };
        if low == high {
            let mut map = empty(symbol);
            entries.iter().for_each(|(rank, entry)| _ = put(&mut map, entry.clone(), *rank));
            return map;
        }
        let shift = (low ^ high).ilog2() & !3;
        let mut branch = Branch { prefix: low >> (shift + 4) << (shift + 4), len: 0, shift, present: 0 };
        let mut parts: SmallVec<[Term; 16]> = SmallVec::new();
        for group in entries.chunk_by(|left, right| left.0 >> shift == right.0 >> shift) {
            let part = build(symbol, group);
            branch.present |= branch.bit(group[0].0);
            branch.len += len(&part);
            parts.push(part);
        }
        branch.build(symbol, parts)
    }
    let mut ranked: Vec<(u64, Term)> = entries.into_iter().map(|entry| (rank(Entry(&entry).key()), entry)).collect();
    if !ranked.is_sorted_by_key(|(rank, _)| *rank) {
        ranked.sort_by_key(|(rank, _)| *rank);
    }
    build(symbol, &ranked)
}

/// The disjoint smaller maps that a map of several entries is made of; otherwise nothing.
#[inline]
pub fn parts(map: &Term) -> &[Term] {
    map.args().get(2..).unwrap_or(&[])
}

#[inline]
pub fn len(map: &Term) -> usize {
    Branch::of(map).map_or(usize::from(map.is_node()), |branch| branch.len)
}

/// The value under `key`; in a set, the element.
#[inline]
pub fn get<'a>(mut map: &'a Term, key: &Term) -> Option<&'a Term> {
    let rank = rank(key);
    while let Some(branch) = Branch::of(map) {
        map = &map.args()[branch.locate(map, key, rank).ok()?];
    }
    let args = map.args();
    if args.first()? == key { args.last() } else { None }
}

/// The entries whose keys have this digest, leaving out the integers that are ordered by value.
pub fn with_digest(mut map: &Term, digest: u32) -> impl Iterator<Item = Entry<'_>> {
    let wanted = hashed_rank(digest);
    while let Some(branch) = Branch::of(map).filter(|branch| branch.present & branch.bit(wanted) != 0) {
        map = &parts(map)[(branch.present & (branch.bit(wanted) - 1)).count_ones() as usize];
    }
    iter(map).take_while(move |entry| rank(entry.key()) == wanted)
}

/// The value under `key` in a map, for changing; other owners of the map keep the old one.
#[inline]
pub fn get_mut<'a>(mut map: &'a mut Term, key: &Term) -> Option<&'a mut Term> {
    let rank = rank(key);
    while let Some(branch) = Branch::of(map) {
        let index = branch.locate(map, key, rank).ok()?;
        map = &mut map.args_mut()[index];
    }
    if map.args().first()? == key { map.args_mut().get_mut(1) } else { None }
}

/// Binds `key` in a map. Says whether the key is new.
pub fn insert(map: &mut Term, key: Term, value: Term) -> bool {
    let rank = rank(&key);
    put(map, single(map.symbol(), key, value), rank)
}

/// Adds an element to a set. Says whether it is new.
pub fn add(set: &mut Term, item: Term) -> bool {
    let rank = rank(&item);
    put(set, element(set.symbol(), item), rank)
}

/// Puts every entry of `other` into `map`, replacing those with the same key.
/// Says whether the two had no key in common.
pub fn extend(map: &mut Term, other: &Term) -> bool {
    if !map.is_node() && map.symbol() == other.symbol() {
        *map = other.clone();
        return true;
    }
    iter(other).filter(|entry| put(map, entry.0.clone(), rank(entry.key()))).count() == len(other)
}

fn put(map: &mut Term, leaf: Term, leaf_rank: u64) -> bool {
    let key = Entry(&leaf).key();
    match Branch::of(map) {
        Some(mut branch) if branch.covers(leaf_rank) => match branch.locate(map, key, leaf_rank) {
            Ok(index) => {
                let args = map.args_mut();
                let added = put(&mut args[index], leaf, leaf_rank);
                branch.len += usize::from(added);
                args[1] = branch.layout();
                return added;
            }
            Err(index) => {
                branch.len += 1;
                branch.present |= branch.bit(leaf_rank);
                let (before, after) = parts(map).split_at(index - 2);
                let parts = before.iter().cloned().chain([leaf]).chain(after.iter().cloned());
                *map = branch.build(map.symbol(), parts);
            }
        },
        Some(branch) => *map = fork(map.clone(), branch.prefix, leaf, leaf_rank),
        None => match map.args().first() {
            Some(other) if other != key => *map = fork(map.clone(), rank(other), leaf, leaf_rank),
            _ => return !std::mem::replace(map, leaf).is_node(),
        },
    }
    true
}

/// Joins a map and an entry that lies outside it, at the first digit where their ranks differ.
fn fork(map: Term, map_rank: u64, leaf: Term, leaf_rank: u64) -> Term {
    let (symbol, len) = (map.symbol(), len(&map) + 1);
    let mut branch = Branch { prefix: map_rank, len, shift: TIED, present: 0 };
    let leaf_first = if map_rank == leaf_rank {
        Entry(&leaf).key() < Entry(&map).key()
    } else {
        branch.shift = (map_rank ^ leaf_rank).ilog2() & !3;
        branch.prefix = map_rank >> (branch.shift + 4) << (branch.shift + 4);
        branch.present = branch.bit(map_rank) | branch.bit(leaf_rank);
        leaf_rank < map_rank
    };
    branch.build(symbol, if leaf_first { [leaf, map] } else { [map, leaf] })
}

/// Removes `key`. Says whether it was there.
pub fn remove(map: &mut Term, key: &Term) -> bool {
    let present = get(map, key).is_some();
    if present {
        take(map, key, rank(key));
    }
    present
}

fn take(map: &mut Term, key: &Term, rank: u64) {
    let Some(mut branch) = Branch::of(map) else { return *map = empty(map.symbol()) };
    let Ok(index) = branch.locate(map, key, rank) else { return };
    branch.len -= 1;
    if Branch::of(&map.args()[index]).is_some() {
        let args = map.args_mut();
        take(&mut args[index], key, rank);
        args[1] = branch.layout();
    } else if let [first, second] = parts(map) {
        *map = if index == 2 { second.clone() } else { first.clone() };
    } else {
        branch.present &= !branch.bit(rank);
        let (before, after) = parts(map).split_at(index - 2);
        *map = branch.build(map.symbol(), before.iter().chain(&after[1..]).cloned());
    }
}

/// The entry at `index` in the map's own order.
#[inline]
pub fn nth(mut map: &Term, mut index: usize) -> Option<Entry<'_>> {
    while let Some(branch) = Branch::of(map) {
        if branch.len == parts(map).len() {
            return parts(map).get(index).map(Entry);
        }
        map = parts(map).iter().find(|part| {
            let inside = index < len(part);
            if !inside {
                index -= len(part);
            }
            inside
        })?;
    }
    (map.is_node() && index == 0).then_some(Entry(map))
}

/// The same entry's key, and its value for changing.
#[inline]
pub fn nth_mut(mut map: &mut Term, mut index: usize) -> Option<(&Term, &mut Term)> {
    while let Some(branch) = Branch::of(map) {
        let mut part = 0;
        if branch.len == parts(map).len() {
            (part, index) = (index, 0);
        }
        while let Some(further) = index.checked_sub(len(parts(map).get(part)?)) {
            (part, index) = (part + 1, further);
        }
        map = &mut map.args_mut()[2 + part];
    }
    let [key, value] = map.args_mut() else { return None };
    (index == 0).then_some((key, value))
}

/// How many entries come before `key` in the map's own order, whether or not it is there.
pub fn position(mut map: &Term, key: &Term) -> usize {
    let (rank_of_key, mut before) = (rank(key), 0);
    while let Some(branch) = Branch::of(map) {
        if !branch.covers(rank_of_key) {
            return before + if branch.prefix < rank_of_key { branch.len } else { 0 };
        }
        let place = branch.locate(map, key, rank_of_key);
        let (Ok(index) | Err(index)) = place;
        before += map.args()[2..index].iter().map(len).sum::<usize>();
        if place.is_err() {
            return before;
        }
        map = &map.args()[index];
    }
    before + usize::from(map.args().first().is_some_and(|other| (rank(other), other) < (rank_of_key, key)))
}

pub fn iter(map: &Term) -> impl Iterator<Item = Entry<'_>> {
    let mut pending: SmallVec<[std::slice::Iter<'_, Term>; 6]> = smallvec![std::slice::from_ref(map).iter()];
    std::iter::from_fn(move || {
        loop {
            match pending.last_mut()?.next() {
                Some(part) if Branch::of(part).is_some() => pending.push(parts(part).iter()),
                Some(part) => return part.is_node().then_some(Entry(part)),
                None => drop(pending.pop()),
            }
        }
    })
}

/// As [`iter`], but itself a term, so that a register can hold it: a part of the map, an index there, and the part around.
pub fn cursor(map: &Term) -> Term {
    if map.is_node() { Term::node(map.symbol(), [map.clone(), Term::int(0), Term::DOT_K]) } else { Term::DOT_K }
}

/// The next key and value.
pub fn advance(cursor: &mut Term) -> Option<(Term, Term)> {
    loop {
        let [part, index, outer] = cursor.args_mut() else { return None };
        let inner = if parts(part).is_empty() { std::slice::from_ref(part) } else { parts(part) };
        let at = index.as_small()?;
        *index = Term::int(at + 1);
        *cursor = match inner.get(at as usize).cloned() {
            None => outer.take(),
            Some(next) if parts(&next).is_empty() => {
                return Some((Entry(&next).key().clone(), Entry(&next).value().clone()));
            }
            Some(next) => Term::node(next.symbol(), [next, Term::int(0), cursor.take()]),
        };
    }
}

/// Calls `changed(before, after)` for each key whose entry was removed, added or changed, in the
/// maps' own order. Shared subtrees are skipped unread, so the cost follows the change.
pub fn diff<'a>(before: &'a Term, after: &'a Term, changed: &mut impl FnMut(Option<Entry<'a>>, Option<Entry<'a>>)) {
    // Where a part starts, and how many rank bits it spans.
    let span = |part: &Term| match Branch::of(part) {
        Some(Branch { prefix, shift: TIED, .. }) => (prefix, 1),
        Some(branch) => (branch.prefix, branch.shift + 4),
        None => (rank(Entry(part).key()), 0),
    };
    let start = |map: &'a Term| -> SmallVec<[&'a Term; 32]> { map.is_node().then_some(map).into_iter().collect() };
    let mut sides = [start(before), start(after)];
    loop {
        let side = match (sides[0].last(), sides[1].last()) {
            (None, None) => return,
            (Some(_), None) => 0,
            (None, Some(_)) => 1,
            (Some(&old), Some(&new)) => {
                let ((old_start, old_bits), (new_start, new_bits)) = (span(old), span(new));
                let leaves = (old_bits, new_bits) == (0, 0) && old_start == new_start;
                if old.is(new) || (leaves && Entry(old).key() == Entry(new).key()) {
                    if old != new {
                        changed(Some(Entry(old)), Some(Entry(new)));
                    }
                    sides.iter_mut().for_each(|side| side.truncate(side.len() - 1));
                    continue;
                } else if leaves {
                    usize::from(Entry(new).key() < Entry(old).key())
                } else if old_start == new_start {
                    usize::from(new_bits > old_bits)
                } else {
                    usize::from(new_start < old_start)
                }
            }
        };
        let Some(part) = sides[side].pop() else { return };
        match (parts(part), side) {
            ([], 0) => changed(Some(Entry(part)), None),
            ([], _) => changed(None, Some(Entry(part))),
            (parts, _) => sides[side].extend(parts.iter().rev()),
        }
    }
}

/// As [`diff`], but where the keys are the same it does not compare values: an entry counts as
/// changed unless it is shared. So the cost does not depend on the size of the values.
pub fn edits<'a>(before: &'a Term, after: &'a Term, changed: &mut impl FnMut(Option<Entry<'a>>, Option<Entry<'a>>)) {
    match (Branch::of(before), Branch::of(after)) {
        (Some(old), Some(new))
            if (old.prefix, old.shift, old.present) == (new.prefix, new.shift, new.present) && old.shift != TIED =>
        {
            for (old, new) in parts(before).iter().zip(parts(after)) {
                if !old.is(new) {
                    edits(old, new, changed);
                }
            }
        }
        (None, None) if before.is_node() && before.args().first() == after.args().first() => {
            if !Entry(before).value().is(Entry(after).value()) {
                changed(Some(Entry(before)), Some(Entry(after)));
            }
        }
        _ => diff(before, after, changed),
    }
}

#[cfg(test)]
mod tests {
    use std::collections::BTreeMap;

    use proptest::prelude::*;

    use super::*;

    const MAP: Symbol = Symbol(100);

    /// Integers near and far, strings, and strings whose hashes are forced to tie.
    fn key(n: i64) -> Term {
        let text = Term::string(&n.to_string());
        match n % 4 {
            0 => Term::int(n - 40),
            1 => Term::int(n << 20),
            2 => text,
            _ => {
                text.cache_hash(7);
                text
            }
        }
    }

    fn edit(map: &mut Term, model: &mut BTreeMap<i64, i64>, edits: &[(i64, Option<i64>)]) {
        for &(n, value) in edits {
            match value {
                Some(value) => assert_eq!(insert(map, key(n), Term::int(value)), model.insert(n, value).is_none()),
                None => assert_eq!(remove(map, &key(n)), model.remove(&n).is_some()),
            }
        }
    }

    fn edits() -> impl Strategy<Value = Vec<(i64, Option<i64>)>> {
        prop::collection::vec((0..90i64, prop::option::weighted(0.7, 0..3i64)), 0..120)
    }

    proptest! {
        #[test]
        fn behaves_like_a_map_with_one_shape(first in edits(), second in edits()) {
            let (mut map, mut model) = (empty(MAP), BTreeMap::new());
            edit(&mut map, &mut model, &first);
            let (old_map, old_model) = (map.clone(), model.clone());
            edit(&mut map, &mut model, &second);

            let mut rebuilt = empty(MAP);
            for (&n, &value) in model.iter().rev() {
                insert(&mut rebuilt, key(n), Term::int(value));
            }
            prop_assert_eq!(&map, &rebuilt);
            let entries = model.iter().map(|(&n, &value)| single(MAP, key(n), Term::int(value)));
            prop_assert_eq!(&map, &from_entries(MAP, entries.collect()));
            prop_assert_eq!(len(&map), model.len());
            for n in 0..90 {
                prop_assert_eq!(get(&map, &key(n)).and_then(Term::as_small), model.get(&n).copied());
                let earlier = iter(&map).filter(|entry| (rank(entry.key()), entry.key()) < (rank(&key(n)), &key(n)));
                prop_assert_eq!(position(&map, &key(n)), earlier.count());
            }
            for (index, entry) in iter(&map).enumerate() {
                prop_assert_eq!(nth(&map, index).map(Entry::key), Some(entry.key()));
            }

            let mut changes = 0;
            diff(&old_map, &map, &mut |_, _| changes += 1);
            prop_assert_eq!(changes, (0..90).filter(|n| old_model.get(n) != model.get(n)).count());
        }
    }

    #[test]
    fn integer_keys_come_in_order() {
        let mut set = empty(MAP);
        for n in [300, -2, 17, 0] {
            add(&mut set, Term::int(n));
        }
        let keys: Vec<i64> = iter(&set).filter_map(|entry| entry.key().as_small()).collect();
        assert_eq!(keys, [-2, 0, 17, 300]);
    }
}
