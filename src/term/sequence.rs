//! Computations, `a ~> b ~> c`.
//!
//! Each has one form: `.K` when empty, the item itself when there is one, and otherwise
//! [`Symbol::SEQUENCE`] applied to the first item and the rest. So an item needs no wrapping
//! to stand where a computation is expected.

use super::{Symbol, Term};

/// `first ~> rest`, where either may be any computation.
#[inline]
pub fn concat(first: Term, rest: Term) -> Term {
    if rest.is(&Term::DOT_K) {
        first
    } else if first.is(&Term::DOT_K) {
        rest
    } else if first.symbol() == Symbol::SEQUENCE {
        splice(&first, rest)
    } else {
        Term::apply(Symbol::SEQUENCE, [first, rest])
    }
}

#[inline(never)]
fn splice(first: &Term, rest: Term) -> Term {
    let items: smallvec::SmallVec<[&Term; 8]> = iter(first).collect();
    items.into_iter().rfold(rest, |rest, item| Term::apply(Symbol::SEQUENCE, [item.clone(), rest]))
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
    fn grouping_and_empty_parts_do_not_matter() {
        let [a, b, c] = [1, 2, 3].map(Term::int);
        let left = concat(concat(a.clone(), b.clone()), concat(Term::DOT_K, c.clone()));
        let right = concat(a.clone(), concat(b.clone(), concat(c.clone(), Term::DOT_K)));
        assert_eq!(left, right);
        assert_eq!(iter(&left).collect::<Vec<_>>(), [&a, &b, &c]);
    }
}
