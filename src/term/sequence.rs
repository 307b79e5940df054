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
    } else if first.symbol() == Symbol::SEQUENCE {
        splice(&first, rest)
    } else {
        Term::node(Symbol::SEQUENCE, [first, rest])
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

/// Replaces the first item, or the first two, by `new`. A node that nothing shares is used again.
#[inline(always)]
pub fn replace_front(computation: &mut Term, two: bool, new: Term, second: Option<Term>) {
    let is_item = |term: &Term| !term.is(&Term::DOT_K) && term.symbol() != Symbol::SEQUENCE;
    if computation.is_unique()
        && computation.symbol() == Symbol::SEQUENCE
        && is_item(&new)
        && let [first, rest] = computation.args_mut()
        && (!two || rest.symbol() == Symbol::SEQUENCE)
    {
        *first = new;
        if two {
            *rest = rest.args()[1].clone();
        }
        if let Some(second) = second {
            *rest = concat(second, std::mem::replace(rest, Term::DOT_K));
        }
        return;
    }
    let rest = |term: &Term| if term.symbol() == Symbol::SEQUENCE { term.args()[1].clone() } else { Term::DOT_K };
    let kept = if two { rest(&rest(computation)) } else { rest(computation) };
    *computation = concat(new, concat(second.unwrap_or(Term::DOT_K), kept));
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
    fn replacing_the_front_is_the_same_in_place_or_not() {
        let of = |items: &[i64]| items.iter().rfold(Term::DOT_K, |rest, &n| concat(Term::int(n), rest));
        for (old, new) in (2..5).flat_map(|old| (0..3).map(move |new| (&[1, 2, 3, 4][..old], &[7, 8][..new]))) {
            for (two, shared) in [(false, false), (false, true), (true, false), (true, true)] {
                let mut computation = of(old);
                let other_owner = shared.then(|| computation.clone());
                replace_front(&mut computation, two, of(new), Some(Term::int(9)));
                assert_eq!(computation, of(&[new, &[9], &old[1 + usize::from(two)..]].concat()));
                assert!(other_owner.is_none_or(|kept| kept == of(old)));
            }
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
