//! Computations, `a ~> b ~> c`.
//!
//! Each has one form: `.K` when empty, the item itself when there is one, and otherwise
//! [`Symbol::SEQUENCE`] applied to the first item and the rest. So an item needs no wrapping
//! to stand where a computation is expected.

use super::{Symbol, Term};

/// `first ~> rest`, where either may be any computation.
#[inline(always)]
pub fn concat(first: Term, rest: Term) -> Term {
    if rest.is(&Term::DOT_K) {
        first
    } else if first.is(&Term::DOT_K) {
        rest
    } else if first.pair(Symbol::SEQUENCE).is_some() {
        splice(&first, rest)
    } else {
        Term::node(Symbol::SEQUENCE, [first, rest])
    }
}

/// The same, where the first is known to be one item.
#[inline(always)]
pub fn push(item: Term, rest: Term) -> Term {
    if rest.is(&Term::DOT_K) { item } else { Term::node(Symbol::SEQUENCE, [item, rest]) }
}

/// As [`split`], by value.
#[inline(always)]
pub fn pop(computation: Term) -> (Term, Term) {
    match computation.into_pair(Symbol::SEQUENCE) {
        Ok([first, rest]) => (first, rest),
        Err(only) => (only, Term::DOT_K),
    }
}

/// All of `parts`, each of which may be any computation.
pub fn join(parts: impl IntoIterator<Item = Term, IntoIter: DoubleEndedIterator>) -> Term {
    parts.into_iter().rfold(Term::DOT_K, |rest, part| concat(part, rest))
}

#[inline(never)]
fn splice(first: &Term, rest: Term) -> Term {
    let items: smallvec::SmallVec<[&Term; 8]> = iter(first).collect();
    items.into_iter().rfold(rest, |rest, item| Term::node(Symbol::SEQUENCE, [item.clone(), rest]))
}

/// The first item and the rest. Of an empty computation, both are empty.
#[inline(always)]
pub fn split(computation: &Term) -> (&Term, &Term) {
    const EMPTY: &Term = &Term::DOT_K;
    computation.pair(Symbol::SEQUENCE).map_or((computation, EMPTY), |[first, rest]| (first, rest))
}

/// The same for `front ~> rest`, where either may be any computation.
#[inline(always)]
pub fn settle(front: Term, rest: Term) -> (Term, Term) {
    if front.is(&Term::DOT_K) {
        pop(rest)
    } else if front.pair(Symbol::SEQUENCE).is_some() {
        pop(concat(front, rest))
    } else {
        (front, rest)
    }
}

/// The items of a computation, first to last.
pub fn iter(computation: &Term) -> impl Iterator<Item = &Term> {
    let mut rest = Some(computation).filter(|term| !term.is(&Term::DOT_K));
    std::iter::from_fn(move || {
        let current = rest.take()?;
        match current.args() {
            [first, tail] if current.symbol() == Symbol::SEQUENCE => {
                rest = Some(tail);
                Some(first)
            }
            _ => Some(current),
        }
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn settling_gives_the_first_item_whether_or_not_the_parts_are_shared() {
        let of = |items: &[i64]| join(items.iter().map(|&n| Term::int(n)));
        let all = [1, 2, 3, 4];
        for (cut, len) in (0..=4).flat_map(|len| (0..=len).map(move |cut| (cut, len))) {
            let expected = (of(&all[..len.min(1)]), of(&all[len.min(1)..len]));
            let (front, rest) = (of(&all[..cut]), of(&all[cut..len]));
            assert_eq!(settle(front.clone(), rest.clone()), expected);
            assert_eq!(settle(front, rest), expected);
        }
    }

    #[test]
    fn grouping_and_empty_parts_do_not_matter() {
        let [a, b, c] = [1, 2, 3].map(Term::int);
        let left = concat(concat(a.clone(), b.clone()), concat(Term::DOT_K, c.clone()));
        let right = concat(a.clone(), concat(b.clone(), concat(c.clone(), Term::DOT_K)));
        assert_eq!(left, right);
        assert_eq!(iter(&left).collect::<Vec<_>>(), [&a, &b, &c]);
    }
}
