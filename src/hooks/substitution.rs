//! `SUBSTITUTION`, and the names that variables get in a result.
//!
//! K tells variables apart by identity and names them only when it prints. Here they are plain
//! tokens: a binder that would capture gets a prime, and [`name_variables`] then gives K's names.

use rustc_hash::{FxHashMap, FxHashSet};
use smallvec::{SmallVec, smallvec};

use super::value::take;
use super::{Implementation, Library};
use crate::term::{CollectionKind, Signature, Term, list, map, with_stack};

/// Not an apostrophe, which a language may allow in its own names.
const PRIME: &str = "′";
/// A walk remembers shared nodes only after this many. Most terms are too small for it to pay.
const SMALL_WALK: usize = 4096;

pub fn lookup(name: &str) -> Option<Implementation> {
    Some(match name {
        "substOne" => hook!(|call, body, value, variable| {
            let terms = Terms { signature: call.signature, library: call.library };
            Ok(terms.substitute(body, smallvec![(take(variable), take(value))]))
        }),
        "substMany" => hook!(|call, body, values| {
            let pairs = map::iter(call.map(values)?).map(|entry| (entry.key().clone(), entry.value().clone()));
            Ok(Terms { signature: call.signature, library: call.library }.substitute(body, pairs.collect()))
        }),
        _ => return None,
    })
}

/// What to replace, and with what.
type Pairs = SmallVec<[(Term, Term); 2]>;

/// What a part is to the term that holds it.
#[derive(Clone, Copy)]
enum Part {
    Argument(usize),
    /// Of a map.
    Key,
    /// Anything else in a collection.
    Item,
}

#[derive(Clone, Copy)]
struct Terms<'a> {
    signature: &'a Signature,
    library: &'a Library,
}

impl Terms<'_> {
    fn substitute(self, body: &Term, pairs: Pairs) -> Term {
        let mut walk = Substitution { terms: self, pairs, steps: 0, done: FxHashMap::default(), captures: Vec::new() };
        walk.apply(body).unwrap_or_else(|| body.clone())
    }

    /// `term` with each part for which `change` gives something replaced; nothing if there is none.
    fn rebuild(self, term: &Term, mut change: impl FnMut(Part, &Term) -> Option<Term>) -> Option<Term> {
        let kind = self.signature.collection(term.symbol()).map(|collection| collection.kind);
        if kind.is_some_and(|kind| kind != CollectionKind::List) {
            return with_stack(|| rebuild_map(term, kind == Some(CollectionKind::Set), change));
        }
        // The first argument of an inner node of a list is its size.
        let first = usize::from(kind.is_some() && list::halves(term).is_some());
        let mut rebuilt: Option<Term> = None;
        for (index, argument) in term.args().iter().enumerate().skip(first) {
            let position = if kind.is_none() { Part::Argument(index) } else { Part::Item };
            let new = match argument.args() {
                [] => change(position, argument),
                _ => with_stack(|| change(position, argument)),
            };
            if let Some(new) = new {
                rebuilt.get_or_insert_with(|| term.clone()).args_mut()[index] = new;
            }
        }
        rebuilt
    }

    fn occurs_free(self, variable: &Term, term: &Term) -> bool {
        let mut pending: SmallVec<[&Term; 32]> = smallvec![term];
        let (mut seen, mut steps) = (FxHashSet::default(), 0);
        while let Some(term) = pending.pop() {
            if term == variable {
                return true;
            }
            steps += 1;
            if steps > SMALL_WALK && !term.is_unique() && !seen.insert(term.word()) {
                continue;
            }
            match (self.library.bound_by(term), term.args()) {
                (Some(bound), [_, outside @ .., _]) if bound == variable => pending.extend(outside),
                (Some(_), [_, rest @ ..]) | (_, rest) => pending.extend(rest),
            }
        }
        false
    }
}

fn rebuild_map(term: &Term, is_set: bool, mut change: impl FnMut(Part, &Term) -> Option<Term>) -> Option<Term> {
    let (mut rebuilt, mut changed) = (map::empty(term.symbol()), false);
    let mut renew =
        |role: Part, part: &Term| change(role, part).inspect(|_| changed = true).unwrap_or_else(|| part.clone());
    for entry in map::iter(term) {
        match is_set {
            true => map::add(&mut rebuilt, renew(Part::Item, entry.key())),
            false => map::insert(&mut rebuilt, renew(Part::Key, entry.key()), renew(Part::Item, entry.value())),
        };
    }
    changed.then_some(rebuilt)
}

struct Substitution<'a> {
    terms: Terms<'a>,
    pairs: Pairs,
    steps: usize,
    /// The results for shared nodes, by their address.
    done: FxHashMap<u64, Option<Term>>,
    /// For each bound variable met so far, whether it is free in a value.
    captures: Vec<(Term, bool)>,
}

impl Substitution<'_> {
    /// The new term, or nothing if it stays as it is.
    fn apply(&mut self, term: &Term) -> Option<Term> {
        if let Some((_, value)) = self.pairs.iter().find(|(old, _)| old == term) {
            return Some(value.clone());
        }
        if term.args().is_empty() {
            return None;
        }
        self.steps += 1;
        if self.steps <= SMALL_WALK || term.is_unique() {
            return self.descend(term);
        }
        if let Some(result) = self.done.get(&term.word()) {
            return result.clone();
        }
        let result = self.descend(term);
        self.done.insert(term.word(), result.clone());
        result
    }

    fn descend(&mut self, term: &Term) -> Option<Term> {
        let (terms, last) = (self.terms, term.args().len() - 1);
        let bound = terms.library.bound_by(term);
        let mut inner = bound.and_then(|bound| self.enter(bound, &term.args()[last]));
        terms.rebuild(term, |position, part| match (position, &mut inner) {
            (Part::Argument(0), Some((renamed, _))) => renamed.take(),
            (Part::Argument(0), None) if bound.is_some() => None,
            (Part::Argument(index), Some((_, pairs))) if index == last => {
                let body = (!pairs.is_empty()).then(|| terms.substitute(part, std::mem::take(pairs)));
                body.filter(|body| !body.is(part))
            }
            (Part::Argument(index), _) => self.apply(part).filter(|new| fits(terms, term, index, new)),
            (Part::Item, _) => self.apply(part),
            // As in K.
            (Part::Key, _) => None,
        })
    }

    /// If other pairs hold under a binder of `bound`: its new name, if it needs one, and those pairs.
    fn enter(&mut self, bound: &Term, body: &Term) -> Option<(Option<Term>, Pairs)> {
        let terms = self.terms;
        let shadows = |old: &Term| old == bound || (!old.args().is_empty() && terms.occurs_free(bound, old));
        let is_shadowed = self.pairs.iter().any(|(old, _)| shadows(old));
        if is_shadowed && self.pairs.len() == 1 {
            return Some((None, Pairs::new()));
        }
        if !is_shadowed && !self.may_capture(bound) {
            return None;
        }
        let mut pairs = self.pairs.clone();
        pairs.retain(|(old, _)| !shadows(old) && terms.occurs_free(old, body));
        let is_in_values = |variable: &Term| pairs.iter().any(|(_, value)| terms.occurs_free(variable, value));
        if !is_in_values(bound) {
            return Some((None, pairs));
        }
        let mut fresh = bound.clone();
        while is_in_values(&fresh) || terms.occurs_free(&fresh, body) {
            fresh = Term::blob(bound.symbol(), &[fresh.bytes().unwrap_or_default(), PRIME.as_bytes()].concat());
        }
        pairs.push((bound.clone(), fresh.clone()));
        Some((Some(fresh), pairs))
    }

    fn may_capture(&mut self, bound: &Term) -> bool {
        if let Some((_, known)) = self.captures.iter().rev().take(32).find(|(variable, _)| variable == bound) {
            return *known;
        }
        let is_free = self.pairs.iter().any(|(_, value)| self.terms.occurs_free(bound, value));
        self.captures.push((bound.clone(), is_free));
        is_free
    }
}

/// A place that is declared to hold a variable, like the left side of an assignment, takes nothing else.
fn fits(terms: Terms<'_>, parent: &Term, index: usize, new: &Term) -> bool {
    let (old, signature) = (&parent.args()[index], terms.signature);
    if !terms.library.is_variable(old) {
        return true;
    }
    let sort = signature[old.symbol()].sort;
    signature[parent.symbol()].notation.argument_sorts().nth(index) != Some(sort)
        || signature.is_subsort(signature[new.symbol()].sort, sort)
}

/// `state` with its variables named as krun prints them. Every binder has a variable of its own, and
/// from left to right, a variable whose name is taken gets the next number after it.
pub fn name_variables(signature: &Signature, library: &Library, state: &Term) -> Term {
    if !library.has_binders() {
        return state.clone();
    }
    let mut naming = Naming::default();
    naming.rename(Terms { signature, library }, state).unwrap_or_else(|| state.clone())
}

#[derive(Default)]
struct Naming {
    /// The new name of each variable in scope, and of each free one met so far.
    bound: FxHashMap<Term, Term>,
    free: FxHashMap<Term, Term>,
    taken: FxHashSet<String>,
    next_number: usize,
}

impl Naming {
    fn rename(&mut self, terms: Terms<'_>, term: &Term) -> Option<Term> {
        if terms.library.is_variable(term) {
            let known = self.bound.get(term).or(self.free.get(term)).cloned();
            return known.or_else(|| {
                let name = self.claim(term);
                self.free.insert(term.clone(), name.clone());
                Some(name)
            });
        }
        let Some(variable) = terms.library.bound_by(term) else {
            return terms.rebuild(term, |_, part| self.rename(terms, part));
        };
        let name = self.claim(variable);
        terms.rebuild(term, |position, part| match position {
            Part::Argument(0) => Some(name.clone()),
            Part::Argument(index) if index + 1 == term.args().len() => {
                let outer = self.bound.insert(variable.clone(), name.clone());
                let body = self.rename(terms, part);
                match outer {
                    Some(outer) => self.bound.insert(variable.clone(), outer),
                    None => self.bound.remove(variable),
                };
                body
            }
            _ => self.rename(terms, part),
        })
    }

    fn claim(&mut self, variable: &Term) -> Term {
        let stem = variable.text().unwrap_or_default().trim_end_matches(PRIME);
        let mut name = stem.to_owned();
        while !self.taken.insert(name.clone()) {
            name = format!("{stem}{}", self.next_number);
            self.next_number += 1;
        }
        Term::blob(variable.symbol(), name.as_bytes())
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::hooks::fixture::{Fixture, check};

    #[test]
    fn only_free_occurrences_are_replaced() {
        check(
            "SUBSTITUTION.substOne(app('x, lambda('x, 'x)), 1, 'x) => app(1, lambda('x, 'x))
            SUBSTITUTION.substOne(let('x, 'x, 'x), 1, 'x) => let('x, 1, 'x)
            SUBSTITUTION.substOne(assign('x, 'x), 1, 'x) => assign('x, 1)
            SUBSTITUTION.substOne(assign('x, 'x), 'y, 'x) => assign('y, 'y)
            SUBSTITUTION.substOne(List(Map('x, 'x), Set('x, 1), 'x), 1, 'x) => List(Map('x, 1), Set(1), 1)
            SUBSTITUTION.substMany(app('x, 'y), Map('x, 'y, 'y, 'x)) => app('y, 'x)
            SUBSTITUTION.substMany(lambda('x, app('x, 'y)), Map('x, 1, 'y, 2)) => lambda('x, app('x, 2))",
        );
    }

    #[test]
    fn binders_never_capture() {
        check(
            "SUBSTITUTION.substOne(lambda('y, app('x, 'y)), 'y, 'x) => lambda('y′, app('y, 'y′))
            SUBSTITUTION.substOne(lambda('y, 'y), 'y, 'x) => lambda('y, 'y)
            SUBSTITUTION.substOne(lambda('y, 'x), lambda('y, 'y), 'x) => lambda('y, lambda('y, 'y))
            SUBSTITUTION.substOne(lambda('y, app('x, 'y′)), 'y, 'x) => lambda('y′′, app('y, 'y′))
            SUBSTITUTION.substOne(lambda('y, let('y′, 'x, 'y)), 'y, 'x) => lambda('y′, let('y′′, 'y, 'y′))",
        );
    }

    #[test]
    fn results_get_the_names_that_krun_prints() {
        let mut k = Fixture::new();
        for pair in [
            "lambda('y, app(lambda('x, lambda('y, app('x, 'y))), 'y));
             lambda('y, app(lambda('x, lambda('y0, app('x, 'y0))), 'y))",
            "app(app('y, lambda('y′, 'y′)), app(lambda('x, 'y), lambda('x, 'x)));
             app(app('y, lambda('y0, 'y0)), app(lambda('x, 'y), lambda('x1, 'x1)))",
        ] {
            let terms = k.terms(pair);
            assert_eq!(name_variables(&k.signature, &k.library, &terms[0]), terms[1]);
        }
    }

    #[test]
    fn deep_and_much_shared_terms_are_fine() {
        let mut k = Fixture::new();
        let [x, one, app] = k.terms("'x; 1; app(1, 1)").try_into().unwrap();
        let double = |leaf: &Term| (0..100_000).fold(leaf.clone(), |a, _| Term::apply(app.symbol(), [a.clone(), a]));
        let result = k.call("SUBSTITUTION.substOne", &mut [double(&x), one.clone(), x]).unwrap();
        assert_eq!(std::iter::successors(Some(&result), |term| term.args().last()).last(), Some(&one));
    }
}
