//! Equality and tests of sorts, taken apart as far as the terms' shapes allow.

use super::Simplifier;
use crate::prove::symbolic::value::{Head, Value};
use crate::term::{CollectionKind, Sort, Symbol, with_stack};

/// Whether a part of a computation or list is exactly one item.
pub fn is_one_item(part: &Value, whole: Sort) -> bool {
    if whole == Sort::K { part.sort() != Sort::K } else { part.is_entry() }
}

/// Takes off the items that must correspond, from both ends of two computations or lists. Gives them in pairs.
pub fn pair_ends<'v>(left: &mut &'v [Value], right: &mut &'v [Value], whole: Sort) -> Vec<(&'v Value, &'v Value)> {
    let correspond =
        |a: &Value, b: &Value| (is_one_item(a, whole) && is_one_item(b, whole)) || (a == b && !a.is_pattern());
    let mut pairs = Vec::new();
    while let ([a, left_rest @ ..], [b, right_rest @ ..]) = (*left, *right)
        && correspond(a, b)
    {
        pairs.push((a, b));
        (*left, *right) = (left_rest, right_rest);
    }
    while let ([left_rest @ .., a], [right_rest @ .., b]) = (*left, *right)
        && correspond(a, b)
    {
        pairs.push((a, b));
        (*left, *right) = (left_rest, right_rest);
    }
    pairs
}

/// An equation in one fixed order, so that the same one is recognised.
fn equation(left: Value, right: Value) -> Value {
    let mut sides = vec![left, right];
    sides.sort_by_key(|side| (side.is_concrete(), side.name().map(str::to_owned), side.digest()));
    Value::condition(Head::Equal, sides)
}

/// The occurs check: whether `part` lies below constructors of `whole`, so that no finite term is both.
fn is_built_on(whole: &Value, part: &Value) -> bool {
    let mut pending = vec![whole];
    while let Some(outer) = pending.pop() {
        if matches!(outer.head(), Head::Constructor(_)) && !outer.is_concrete() {
            if outer.args().contains(part) {
                return true;
            }
            pending.extend(outer.args());
        }
    }
    false
}

impl Simplifier<'_> {
    pub fn equal(&self, left: &Value, right: &Value) -> Value {
        if left == right || (left.is_concrete() && right.is_concrete()) {
            return Value::bool(left == right);
        }
        with_stack(|| match (left.head(), right.head()) {
            (Head::Sequence, _) | (_, Head::Sequence) => self.equal_in_order(left.items(), right.items(), Sort::K),
            (Head::Constructor(first), Head::Constructor(second)) if self.theory.are_kin(*first, *second) => {
                self.pairwise_equal(left.args().iter().zip(right.args()))
            }
            (Head::Entry, Head::Entry) => self.pairwise_equal(left.args().iter().zip(right.args())),
            (Head::Collection(_), _) | (_, Head::Collection(_)) if left.sort() == right.sort() => {
                self.equal_collections(left, right)
            }
            _ if !left.is_opaque() && !right.is_opaque() => Value::bool(false),
            _ if !self.theory.sorts_overlap(left.sort(), right.sort()) => Value::bool(false),
            _ if is_built_on(left, right) || is_built_on(right, left) => Value::bool(false),
            _ => match [left, right] {
                [truth, test] | [test, truth] if truth.as_bool().is_some() && test.sort() == Sort::BOOL => {
                    if truth.is_true() { test.clone() } else { test.negated() }
                }
                [choice, other] | [other, choice] if *choice.head() == Head::If && !choice.is_arithmetic() => {
                    self.in_both_cases(choice, |case| self.equal(case, other))
                }
                _ => equation(left.clone(), right.clone()),
            },
        })
    }

    fn pairwise_equal<'v>(&self, pairs: impl IntoIterator<Item = (&'v Value, &'v Value)>) -> Value {
        Value::all(pairs.into_iter().map(|(left, right)| self.equal(left, right)))
    }

    pub fn in_both_cases(&self, choice: &Value, change: impl Fn(&Value) -> Value) -> Value {
        let [test, then, otherwise] = choice.args() else { return change(choice) };
        with_stack(|| self.choose(test.clone(), change(then), change(otherwise)))
    }

    /// A computation or list of these parts.
    pub fn in_order(&self, parts: &[Value], whole: Sort) -> Value {
        if whole == Sort::K { Value::sequence(parts) } else { self.collect(whole, parts.to_vec()) }
    }

    fn equal_in_order<'v>(&self, mut left: &'v [Value], mut right: &'v [Value], whole: Sort) -> Value {
        let ends = self.pairwise_equal(pair_ends(&mut left, &mut right, whole));
        let middle = match (left, right) {
            ([], parts) | (parts, []) if parts.iter().any(|part| is_one_item(part, whole)) => Value::bool(false),
            ([], parts) | (parts, []) => {
                Value::all(parts.iter().map(|part| equation(part.clone(), self.in_order(&[], whole))))
            }
            _ => equation(self.in_order(left, whole), self.in_order(right, whole)),
        };
        Value::all([ends, middle])
    }

    fn equal_collections(&self, left: &Value, right: &Value) -> Value {
        let (sort, kind) = (left.sort(), self.kind(left));
        if kind == Some(CollectionKind::List) {
            return self.equal_in_order(left.parts(), right.parts(), sort);
        }
        let (mut conditions, mut left_over, mut right_over) = (Vec::new(), Vec::new(), right.parts().to_vec());
        for part in left.parts() {
            let key = self.key(part, kind);
            let is_twin = |other: &Value| other == part || (key.is_some() && self.key(other, kind) == key);
            match right_over.iter().position(is_twin) {
                Some(place) => conditions.push(self.equal(part, &right_over.remove(place))),
                None => left_over.push(part.clone()),
            }
        }
        let is_closed = |parts: &[Value]| parts.iter().all(Value::is_entry);
        let entries = |parts: &[Value]| parts.iter().filter(|part| part.is_entry()).count();
        let is_too_short = |short: &[Value], long: &[Value]| is_closed(short) && entries(long) > short.len();
        conditions.push(match (left_over.as_slice(), right_over.as_slice()) {
            (first, second) if is_too_short(first, second) || is_too_short(second, first) => Value::bool(false),
            ([], parts) | (parts, []) => self.equal_in_order(parts, &[], sort),
            ([first], [second]) if first.is_entry() && second.is_entry() => self.equal(first, second),
            _ => equation(self.collect(sort, left_over), self.collect(sort, right_over)),
        });
        Value::all(conditions)
    }

    pub fn has_sort(&self, subject: &Value, sort: Sort) -> Value {
        match subject.head() {
            _ if self.theory.is_subsort(subject.sort(), sort) => Value::bool(true),
            Head::Constructor(symbol) if !subject.is_concrete() => {
                let overloads = self.theory.syntax.narrower(*symbol).iter();
                let fitting = overloads.filter(|&&narrow| self.theory.is_subsort(self.theory.sort_of(narrow), sort));
                Value::any(fitting.map(|&narrow| with_stack(|| self.fits(narrow, subject.args()))))
            }
            Head::Sequence if subject.args().iter().filter(|item| item.sort() != Sort::K).count() > 1 => {
                Value::bool(false)
            }
            Head::If => self.in_both_cases(subject, |case| self.has_sort(case, sort)),
            _ if subject.is_concrete() || !subject.is_opaque() => Value::bool(false),
            _ if !self.theory.sorts_overlap(subject.sort(), sort) => Value::bool(false),
            _ => Value::condition(Head::HasSort(sort), vec![subject.clone()]),
        }
    }

    /// Whether `args` have the sorts that `symbol` takes.
    pub fn fits(&self, symbol: Symbol, args: &[Value]) -> Value {
        Value::all(args.iter().zip(self.theory.argument_sorts(symbol)).map(|(arg, sort)| self.has_sort(arg, sort)))
    }

    /// For a constructor without overloads.
    pub fn made_by(&self, subject: &Value, symbol: Symbol) -> Value {
        match subject.head() {
            Head::If => self.in_both_cases(subject, |case| self.made_by(case, symbol)),
            Head::Constructor(wide) if self.theory.syntax.narrower(*wide).contains(&symbol) => {
                self.fits(symbol, subject.args())
            }
            head if subject.is_concrete() || !subject.is_opaque() => Value::bool(*head == Head::Constructor(symbol)),
            _ if !self.theory.is_subsort(self.theory.sort_of(symbol), subject.sort()) => Value::bool(false),
            _ => Value::condition(Head::MadeBy(symbol), vec![subject.clone()]),
        }
    }

    /// The term with this constructor that the path says `subject` is.
    pub fn shape_on_path(&self, subject: &Value, symbol: Symbol) -> Option<&Value> {
        let equations = self.path.iter().filter(|condition| *condition.head() == Head::Equal);
        let mut sides = equations.map(Value::args).filter(|sides| sides.contains(subject)).flatten();
        sides.find(|side| *side.head() == Head::Constructor(symbol))
    }

    /// `subject`, where it is known to have `sort`.
    pub fn project(&self, subject: &Value, sort: Sort) -> Value {
        match subject.head() {
            _ if self.theory.is_subsort(subject.sort(), sort) => subject.clone(),
            Head::If => self.in_both_cases(subject, |case| self.project(case, sort)),
            _ => Value::new(Head::Project(sort), vec![subject.clone()], sort),
        }
    }
}
