//! Persistent lists, as height-balanced trees whose every subtree is itself a list.
//!
//! The empty list is its symbol alone, one item is `[item]`, and more are `[measure, left, right]`.

use smallvec::{SmallVec, smallvec};

use super::{Symbol, Term};

const HEIGHT_BITS: u32 = 8;
/// Sharing lets a few steps double a list again and again, so its length needs a limit.
pub const MAX_LEN: usize = 1 << 48;

pub fn empty(symbol: Symbol) -> Term {
    Term::constant(symbol)
}

pub fn single(symbol: Symbol, item: Term) -> Term {
    Term::rope(symbol, [item])
}

pub fn from_items(symbol: Symbol, items: &[Term]) -> Term {
    match items {
        [] => empty(symbol),
        [item] => single(symbol, item.clone()),
        _ => {
            let (left, right) = items.split_at(items.len() / 2);
            pair(from_items(symbol, left), from_items(symbol, right))
        }
    }
}

/// The two shorter lists that a list of several items is made of.
pub fn halves(list: &Term) -> Option<(&Term, &Term)> {
    match list.args() {
        [_, left, right] => Some((left, right)),
        _ => None,
    }
}

fn measure(list: &Term) -> usize {
    match list.args() {
        [measure, _, _] => measure.as_small().unwrap_or(0) as usize,
        [] => 0,
        _ => 1 << HEIGHT_BITS | 1,
    }
}

pub fn len(list: &Term) -> usize {
    measure(list) >> HEIGHT_BITS
}

fn height(list: &Term) -> usize {
    measure(list) & ((1 << HEIGHT_BITS) - 1)
}

fn pair(left: Term, right: Term) -> Term {
    let measure = (len(&left) + len(&right)) << HEIGHT_BITS | (height(&left).max(height(&right)) + 1);
    Term::rope(left.symbol(), [Term::int(measure as i64), left, right])
}

/// Joins two lists whose lengths add up to at most [`MAX_LEN`].
pub fn concat(left: &Term, right: &Term) -> Term {
    match (halves(left), halves(right)) {
        _ if !left.is_node() => right.clone(),
        _ if !right.is_node() => left.clone(),
        (Some((outer, inner)), _) if height(left) > height(right) + 1 => balanced(outer.clone(), concat(inner, right)),
        (_, Some((inner, outer))) if height(right) > height(left) + 1 => balanced(concat(left, inner), outer.clone()),
        _ => pair(left.clone(), right.clone()),
    }
}

/// Pairs trees whose heights differ by at most two, rotating if they do differ by two.
fn balanced(left: Term, right: Term) -> Term {
    let join = |left: &Term, right: &Term| pair(left.clone(), right.clone());
    match (halves(&left), halves(&right)) {
        (Some((outer, inner)), _) if height(&left) > height(&right) + 1 => match halves(inner) {
            Some((a, b)) if height(inner) > height(outer) => pair(join(outer, a), join(b, &right)),
            _ => pair(outer.clone(), join(inner, &right)),
        },
        (_, Some((inner, outer))) if height(&right) > height(&left) + 1 => match halves(inner) {
            Some((a, b)) if height(inner) > height(outer) => pair(join(&left, a), join(b, outer)),
            _ => pair(join(&left, inner), outer.clone()),
        },
        _ => pair(left, right),
    }
}

pub fn get(mut list: &Term, mut index: usize) -> Option<&Term> {
    while let Some((left, right)) = halves(list) {
        if index < len(left) {
            list = left;
        } else {
            index -= len(left);
            list = right;
        }
    }
    list.args().get(index)
}

/// The item at `index`, for changing; other owners of the list keep the old one.
pub fn get_mut(mut list: &mut Term, mut index: usize) -> Option<&mut Term> {
    while let Some(split) = halves(list).map(|(left, _)| len(left)) {
        if index < split {
            list = &mut list.args_mut()[1];
        } else {
            index -= split;
            list = &mut list.args_mut()[2];
        }
    }
    list.args_mut().get_mut(index)
}

/// The items from `start` up to `end`, both cut to the list's length.
pub fn slice(list: &Term, start: usize, end: usize) -> Term {
    if start >= end.min(len(list)) {
        return empty(list.symbol());
    }
    match halves(list) {
        Some((left, right)) if start > 0 || end < len(list) => {
            let split = len(left);
            let rest = slice(right, start.saturating_sub(split), end.saturating_sub(split));
            concat(&slice(left, start, end), &rest)
        }
        _ => list.clone(),
    }
}

pub fn iter(list: &Term) -> impl Iterator<Item = &Term> {
    let mut pending: SmallVec<[&Term; 16]> = smallvec![list];
    std::iter::from_fn(move || {
        let mut next = pending.pop()?;
        while let Some((left, right)) = halves(next) {
            pending.push(right);
            next = left;
        }
        next.args().first()
    })
}

/// How many leading items are equal. Shared subtrees are skipped unread.
pub fn common_prefix(left: &Term, right: &Term) -> usize {
    common_run(left, right, false)
}

/// How many trailing items are equal. Shared subtrees are skipped unread.
pub fn common_suffix(left: &Term, right: &Term) -> usize {
    common_run(left, right, true)
}

fn common_run(left: &Term, right: &Term, from_end: bool) -> usize {
    let mut sides: [SmallVec<[&Term; 16]>; 2] = [smallvec![left], smallvec![right]];
    let mut count = 0;
    while let (Some(&left), Some(&right)) = (sides[0].last(), sides[1].last()) {
        let longer = usize::from(len(right) > len(left));
        match halves([left, right][longer]) {
            Some((front, back)) if !left.is(right) => {
                sides[longer].pop();
                sides[longer].extend(if from_end { [front, back] } else { [back, front] });
            }
            _ if left.is(right) || left.args() == right.args() => {
                count += len(left);
                sides[0].pop();
                sides[1].pop();
            }
            _ => break,
        }
    }
    count
}

/// A polynomial in the items' hashes, so that it does not depend on the shape of the tree.
pub(super) fn digest(list: &Term) -> u32 {
    const BASE: u32 = 0x9e37_79b3;
    match halves(list) {
        Some((left, right)) => {
            // Powers of an odd number repeat within 2^32, so cutting the exponent is exact.
            let shift = BASE.wrapping_pow(len(right) as u32);
            left.digest().wrapping_mul(shift).wrapping_add(right.digest())
        }
        None => list.args()[0].digest().rotate_left(7) ^ BASE,
    }
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;

    const LIST: Symbol = Symbol(100);

    fn grown(items: &[i64]) -> Term {
        items.iter().fold(empty(LIST), |list, &n| concat(&list, &single(LIST, Term::int(n))))
    }

    proptest! {
        #[test]
        fn behaves_like_a_vector(items in prop::collection::vec(0..4i64, 0..80), a in 0..90usize, b in 0..90usize) {
            let terms: Vec<Term> = items.iter().map(|&n| Term::int(n)).collect();
            let list = grown(&items);
            prop_assert_eq!(&list, &from_items(LIST, &terms));
            prop_assert_eq!(list.digest(), from_items(LIST, &terms).digest());
            prop_assert_eq!(get(&list, a), terms.get(a));
            let expected: Vec<&Term> = terms.iter().take(b).skip(a).collect();
            let part = slice(&list, a, b);
            prop_assert_eq!(iter(&part).collect::<Vec<_>>(), expected);

            let mut changed = list.clone();
            if let Some(item) = get_mut(&mut changed, a) {
                *item = Term::int(-1);
                prop_assert_eq!(common_prefix(&list, &changed), a);
                prop_assert_eq!(common_suffix(&list, &changed), items.len() - a - 1);
            }
        }
    }

    #[test]
    fn stays_shallow_when_grown_at_one_end() {
        assert!(height(&grown(&[0; 10_000])) < 21);
    }
}
