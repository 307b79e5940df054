//! Finds the ways in which a symbolic term may match a pattern, each with the condition under which it does.

use super::equality::{is_one_item, pair_ends};
use super::lists::at_end;
use super::{CeilKind, Simplifier, definedness};
use crate::engine::lowered::Meaning;
use crate::prove::symbolic::terms::concrete_term;
use crate::prove::symbolic::theory::Clause;
use crate::prove::symbolic::value::{Bindings, End, Head, Value};
use crate::term::{CollectionKind, Sort, Symbol, map, with_stack};
use crate::text::Diagnostic;

#[derive(Clone, Copy, PartialEq)]
pub enum Mode {
    /// Every instance of the subject that matches is covered by one of the results.
    Unify,
    /// Only what matches as it stands, with functions taken as constructors.
    Syntactic,
}

#[derive(Clone, Default)]
pub struct Match {
    pub bindings: Bindings,
    pub conditions: Vec<Value>,
    /// Patterns with slots that nothing filled, and the terms that they may or may not match.
    pub unsolved: Vec<(Value, Value)>,
    search: Search,
}

/// Whether entries of a map or set were tried in turn.
#[derive(Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord)]
enum Search {
    #[default]
    None,
    /// All their keys are known, and they were tried in the engine's order.
    AsInRuns,
    InAnyOrder,
}

/// Whether a run may come upon another of these matches first, by how it stores a map or set.
pub fn is_left_to_chance(pattern: &Value, matches: &[Match]) -> bool {
    match matches.iter().map(|found| found.search).max().filter(|_| matches.len() > 1) {
        None | Some(Search::None) => false,
        // Which of several entries the engine searches for is its own affair.
        Some(Search::AsInRuns) => pattern.open_subterms().filter(|inner| inner.is_entry()).count() != 1,
        Some(Search::InAnyOrder) => true,
    }
}

#[derive(Clone, Default)]
struct Attempt {
    found: Match,
    pending: Vec<(Value, Value)>,
    /// Maps, sets and cells wait for the slots in their keys.
    collections: Vec<(Value, Value)>,
}

impl Attempt {
    fn given(mut self, condition: Value) -> Option<Attempt> {
        self.found.conditions.extend_from_slice(condition.conjuncts());
        (!condition.is_false()).then_some(self)
    }

    fn then(mut self, pattern: &Value, subject: &Value) -> Attempt {
        self.pending.push((pattern.clone(), subject.clone()));
        self
    }

    fn then_args(mut self, pattern: &Value, args: &[Value]) -> Attempt {
        self.pending.extend(pattern.args().iter().cloned().zip(args.iter().cloned()).rev());
        self
    }

    fn stalled(mut self, pattern: &Value, subject: &Value) -> Attempt {
        self.found.unsolved.push((pattern.clone(), subject.clone()));
        self
    }
}

impl Simplifier<'_> {
    pub fn matches(&mut self, pattern: &Value, subject: &Value, mode: Mode) -> Result<Vec<Match>, Diagnostic> {
        match self.clashes(pattern, subject) {
            true => Ok(Vec::new()),
            false => Ok(self.finish(Attempt::default().then(pattern, subject), mode)?.0),
        }
    }

    /// The matches of a pattern that a run evaluates, and the condition under which its calls have values.
    pub fn matches_partial(&mut self, pattern: &Value, subject: &Value) -> Result<(Vec<Match>, Value), Diagnostic> {
        match self.clashes(pattern, subject) {
            true => Ok((Vec::new(), Value::bool(true))),
            false => self.finish(Attempt::default().then(pattern, subject), Mode::Unify),
        }
    }

    /// The same for the arguments of a call, and for the state if the equation reads that.
    pub fn matches_equation(&mut self, equation: &Clause<'_>, call: &Value) -> Result<(Vec<Match>, Value), Diagnostic> {
        let start = match (&equation.context, &self.state) {
            (None, _) => Attempt::default(),
            (Some(cells), Some(state)) => Attempt::default().then(cells, state),
            (Some(_), None) => {
                let message = "this reads the configuration, so a proof can use it only within a rule's step";
                return Err(Diagnostic::at(&equation.rule.heading.span, message));
            }
        };
        self.finish(spread(start, &equation.left, call), Mode::Unify)
    }

    fn finish(&mut self, start: Attempt, mode: Mode) -> Result<(Vec<Match>, Value), Diagnostic> {
        let (matches, ceils) = self.with_ceils(|this| this.complete(start, mode))?;
        Ok((matches, definedness(&ceils)))
    }

    fn complete(&mut self, start: Attempt, mode: Mode) -> Result<Vec<Match>, Diagnostic> {
        let (mut attempts, mut matches) = (vec![start], Vec::new());
        while let Some(mut attempt) = attempts.pop() {
            self.check_time()?;
            let is_ready = |(pattern, _): &(Value, Value)| pattern.is_bound_by(&attempt.found.bindings);
            let next = if let Some((pattern, subject)) = attempt.pending.pop() {
                self.compare(attempt, &pattern, &subject, mode)?
            } else if !attempt.collections.is_empty() {
                let has_key =
                    |(pattern, _): &(Value, Value)| self.keyed_entry(pattern, &attempt.found.bindings).is_some();
                let place = attempt.collections.iter().position(has_key).unwrap_or(0);
                let (pattern, subject) = attempt.collections.remove(place);
                self.unordered(attempt, &pattern, &subject, mode)?
            } else if let Some(place) = attempt.found.unsolved.iter().position(is_ready) {
                let (pattern, subject) = attempt.found.unsolved.remove(place);
                Vec::from_iter(self.equate(attempt, &pattern, &subject)?)
            } else {
                matches.push(attempt.found);
                continue;
            };
            let is_wanted = |attempt: &Attempt| mode != Mode::Syntactic || attempt.found.conditions.is_empty();
            attempts.extend(next.into_iter().rev().filter(is_wanted));
        }
        Ok(matches)
    }

    /// A quick look at constructors, which is enough to turn most rules down.
    fn clashes(&self, pattern: &Value, subject: &Value) -> bool {
        let any = |patterns: &[Value], subjects: &[Value]| {
            with_stack(|| patterns.iter().zip(subjects).any(|(pattern, subject)| self.clashes(pattern, subject)))
        };
        match (pattern.head(), subject.head()) {
            (Head::Constructor(wanted), Head::Constructor(own)) => {
                !self.theory.are_kin(*wanted, *own) || any(pattern.args(), subject.args())
            }
            (Head::Constructor(_), Head::Literal(_)) | (Head::Literal(_), Head::Constructor(_)) => true,
            (Head::Join(_), Head::Collection(_)) if subject.args().iter().all(Value::is_entry) => {
                let has_no_place = |entry: &Value| subject.args().iter().all(|own| any(entry.args(), own.args()));
                pattern.args().iter().filter(|part| part.is_entry()).any(has_no_place)
            }
            (Head::Sequence, _) | (_, Head::Sequence) => {
                let fronts = pattern.items().iter().zip(subject.items());
                let known =
                    fronts.take_while(|(wanted, own)| wanted.sort() != Sort::K && own.sort() != Sort::K).count();
                any(&pattern.items()[..known], subject.items())
            }
            _ => false,
        }
    }

    fn equate(&mut self, attempt: Attempt, pattern: &Value, subject: &Value) -> Result<Option<Attempt>, Diagnostic> {
        let [value, is_defined] = self.evaluate_part(&attempt, pattern)?;
        Ok(attempt.given(Value::all([is_defined, self.equal(&value, subject)])))
    }

    /// Evaluates a part of a pattern whose slots are filled. A run that comes this far needs a call to have a value.
    fn evaluate_part(&mut self, attempt: &Attempt, pattern: &Value) -> Result<[Value; 2], Diagnostic> {
        let [value, is_defined] = self.evaluate_partial(pattern, &attempt.found.bindings)?;
        if !is_defined.is_true() && !matches!(pattern.head(), Head::Join(_) | Head::Collection(_)) {
            let is_reached = Value::all(attempt.found.conditions.iter().cloned());
            self.add_ceil(is_reached.implies(is_defined.clone()), CeilKind::Defined);
        }
        Ok([value, is_defined])
    }

    fn compare(
        &mut self,
        mut attempt: Attempt,
        pattern: &Value,
        subject: &Value,
        mode: Mode,
    ) -> Result<Vec<Attempt>, Diagnostic> {
        let is_same_call = pattern.head() == subject.head() && pattern.args().len() == subject.args().len();
        let next = match (pattern.head(), subject.head()) {
            // The subject has a value, so nothing more is needed of an equal term.
            _ if pattern == subject && !pattern.is_pattern() => Some(attempt),
            (_, Head::Sequence) if pattern.sort() != Sort::K && !matches!(pattern.head(), Head::MlAnd | Head::MlOr) => {
                return Ok(self.ordered(attempt, pattern.items(), subject.items(), Sort::K));
            }
            (Head::Slot(_), _) if !attempt.found.bindings.contains_key(pattern) => {
                attempt.found.bindings.insert(pattern.clone(), self.project(subject, pattern.sort()));
                attempt.given(self.has_sort(subject, pattern.sort()))
            }
            (Head::MlAnd, _) => Some(pattern.args().iter().fold(attempt, |attempt, one| attempt.then(one, subject))),
            (Head::MlOr, _) => {
                return Ok(pattern.args().iter().map(|one| attempt.clone().then(one, subject)).collect());
            }
            (Head::Entry, _) => Some(attempt.then_args(pattern, subject.args())),
            (Head::Slot(_) | Head::Unknown(_) | Head::Literal(_), _) => self.equate(attempt, pattern, subject)?,
            _ if mode == Mode::Syntactic
                && is_same_call
                && pattern.is_opaque()
                && *pattern.head() != Head::Sequence =>
            {
                Some(attempt.then_args(pattern, subject.args()))
            }
            _ if !pattern.is_pattern() => self.equate(attempt, pattern, subject)?,
            (_, Head::If) if !subject.is_arithmetic() => {
                return Ok(self.branches(&attempt, pattern, subject, Value::clone));
            }
            (Head::Sequence, _) => return Ok(self.ordered(attempt, pattern.items(), subject.items(), Sort::K)),
            (Head::Join(_) | Head::Collection(_), _) => return Ok(self.collection(attempt, pattern, subject)),
            (&Head::Constructor(symbol) | &Head::Call(symbol), _) if !self.theory.is_function(symbol) => {
                return Ok(self.constructor(attempt, symbol, pattern, subject));
            }
            (Head::Constructor(_), _) => Some(attempt.stalled(pattern, subject)),
            _ if mode == Mode::Syntactic || !self.theory.sorts_overlap(pattern.sort(), subject.sort()) => None,
            _ => Some(attempt.stalled(pattern, subject)),
        };
        Ok(Vec::from_iter(next))
    }

    /// One attempt for each case of `#if`, which `place` puts back where the `#if` stood.
    fn branches(
        &self,
        attempt: &Attempt,
        pattern: &Value,
        choice: &Value,
        place: impl Fn(&Value) -> Value,
    ) -> Vec<Attempt> {
        let test = &choice.args()[0];
        let cases = [test.clone(), test.negated()].into_iter().zip(&choice.args()[1..]);
        cases.filter_map(|(guard, case)| attempt.clone().then(pattern, &place(case)).given(guard)).collect()
    }

    fn constructor(&self, attempt: Attempt, symbol: Symbol, pattern: &Value, subject: &Value) -> Vec<Attempt> {
        let theory = self.theory;
        if let Head::Constructor(own) = subject.head() {
            return Vec::from_iter(theory.are_kin(symbol, *own).then(|| attempt.then_args(pattern, subject.args())));
        } else if self.has_sort(subject, pattern.sort()).is_false() || !subject.is_opaque() {
            return Vec::new();
        }
        let overloads = [symbol].into_iter().chain(theory.syntax.narrower(symbol).iter().copied());
        let heads: Vec<Symbol> =
            overloads.filter(|&head| theory.is_subsort(theory.sort_of(head), subject.sort())).collect();
        let is_free = |&head: &Symbol| matches!(theory.lowered.symbols.meaning(head), Meaning::Free);
        if subject.sort() == Sort::K || !heads.iter().all(is_free) {
            return vec![attempt.stalled(pattern, subject)];
        }
        let made_by = |head: Symbol| {
            let field = |(place, sort)| Value::new(Head::Field(head, place), vec![subject.clone()], sort);
            let fields: Vec<Value> = theory.argument_sorts(head).enumerate().map(field).collect();
            attempt.clone().then_args(pattern, &fields).given(self.made_by(subject, head))
        };
        heads.into_iter().filter_map(made_by).collect()
    }

    fn collection(&self, attempt: Attempt, pattern: &Value, subject: &Value) -> Vec<Attempt> {
        let sort = pattern.sort();
        let Some(mut attempt) = attempt.given(self.has_sort(subject, sort)) else { return Vec::new() };
        let subject = self.project(subject, sort);
        if self.kind(pattern) == Some(CollectionKind::List) {
            return self.ordered(attempt, pattern.parts(), subject.parts(), sort);
        }
        let parts = pattern.parts().iter().map(|part| self.as_part(part.clone(), sort));
        attempt.collections.push((pattern.with_args(parts.collect()), subject));
        vec![attempt]
    }

    /// A computation or a list.
    fn ordered<'v>(
        &self,
        mut attempt: Attempt,
        mut patterns: &'v [Value],
        mut parts: &'v [Value],
        whole: Sort,
    ) -> Vec<Attempt> {
        for (pattern, part) in pair_ends(&mut patterns, &mut parts, whole).into_iter().rev() {
            attempt = attempt.then(pattern, part);
        }
        let (pattern, subject) = (self.in_order(patterns, whole), self.in_order(parts, whole));
        Vec::from_iter(match (patterns, parts) {
            ([], _) => attempt.given(self.equal(&pattern, &subject)),
            ([rest], _) if !is_one_item(rest, whole) => Some(attempt.then(rest, &subject)),
            (_, []) if patterns.iter().any(|pattern| is_one_item(pattern, whole)) => None,
            (_, []) => Some(patterns.iter().fold(attempt, |attempt, pattern| attempt.then(pattern, &subject))),
            (_, [first, rest @ ..]) if *first.head() == Head::If && !is_one_item(first, whole) => {
                let place = |case: &Value| self.in_order(&[std::slice::from_ref(case), rest].concat(), whole);
                return self.branches(&attempt, &pattern, first, place);
            }
            _ if whole == Sort::K => Some(attempt.stalled(&pattern, &subject)),
            _ => return self.unknown_end(attempt, &pattern, &subject),
        })
    }

    /// Where a pattern wants an item at an end of a list, and an unknown list stands there: that is empty, or has it.
    fn unknown_end(&self, attempt: Attempt, pattern: &Value, list: &Value) -> Vec<Attempt> {
        let wants_item = |&end: &End| at_end(pattern.parts(), end).is_some_and(|(part, _)| part.is_entry());
        let end = [End::Front, End::Back].into_iter().find(wants_item);
        let Some((end, (part, others))) = end.and_then(|end| Some((end, at_end(list.parts(), end)?))) else {
            return vec![attempt.stalled(pattern, list)];
        };
        let (sort, has_item, [item, rest]) = (list.sort(), self.has_item(part, end), self.split_off(part, end));
        let opened = self.with_end(sort, self.with_end(sort, Value::entry(vec![item]), end, &[rest]), end, others);
        let cases = [(opened, has_item.clone()), (self.collect(sort, others.to_vec()), has_item.negated())];
        cases.into_iter().filter_map(|(list, guard)| attempt.clone().then(pattern, &list).given(guard)).collect()
    }

    /// The places of a map's or set's entries in the order in which a run tries them, if all its keys are known.
    fn order_in_runs(&self, table: &Value) -> Option<Vec<usize>> {
        let kind = self.kind(table).filter(|_| self.is_table(table));
        let keys = table.parts().iter().map(|part| self.key(part, kind).filter(|key| key.is_concrete()));
        let keys: Vec<&Value> = keys.collect::<Option<_>>()?;
        let entries =
            table.parts().iter().zip(&keys).map(|(part, &key)| Value::entry(vec![key.clone(); part.args().len()]));
        let stored = concrete_term(self.theory, &table.with_args(entries.collect()));
        let mut places = Vec::from_iter(0..keys.len());
        places.sort_by_cached_key(|&place| map::position(&stored, &concrete_term(self.theory, keys[place])));
        Some(places)
    }

    /// The place of an entry whose key can be computed.
    fn keyed_entry(&self, pattern: &Value, bindings: &Bindings) -> Option<usize> {
        let kind = self.kind(pattern);
        pattern.args().iter().position(|part| self.key(part, kind).is_some_and(|key| key.is_bound_by(bindings)))
    }

    /// Places one entry of a pattern for a map, set or repeated cell; or, if none is left, the rest.
    fn unordered(
        &mut self,
        mut attempt: Attempt,
        pattern: &Value,
        subject: &Value,
        mode: Mode,
    ) -> Result<Vec<Attempt>, Diagnostic> {
        let (sort, kind, parts) = (pattern.sort(), self.kind(pattern), subject.parts());
        let keyed = self.keyed_entry(pattern, &attempt.found.bindings);
        let Some(chosen) = keyed.or_else(|| pattern.args().iter().position(Value::is_entry)) else {
            return self.remainder(attempt, pattern, subject).map(Vec::from_iter);
        };
        let mut others = pattern.args().to_vec();
        let entry = others.remove(chosen);
        let key = self.key(&entry, kind).filter(|_| keyed.is_some());
        let key = key.map(|key| self.evaluate_part(&attempt, key)).transpose()?.map(|[key, _]| key);
        let is_table = self.is_table(pattern);
        let certain = parts.iter().position(|part| key.is_some() && self.key(part, kind) == key.as_ref());
        let places = match (&key, certain) {
            (_, Some(place)) => vec![(place, Value::bool(true))],
            (Some(key), _) if is_table => self.places(key, parts),
            _ => {
                let order = self.order_in_runs(subject);
                let search = if order.is_some() { Search::AsInRuns } else { Search::InAnyOrder };
                attempt.found.search = attempt.found.search.max(search);
                let order = order.unwrap_or_else(|| Vec::from_iter(0..parts.len()));
                order.into_iter().map(|place| (place, Value::bool(true))).collect()
            }
        };
        let mut attempts = Vec::new();
        for (place, is_there) in places {
            let (mut rest, mut attempt) = (parts.to_vec(), attempt.clone());
            let part = rest.remove(place);
            let taken = match &key {
                _ if part.is_entry() => part,
                _ if mode == Mode::Syntactic => continue,
                Some(key) if is_table => {
                    rest.push(self.without(&part, key));
                    let value = (kind == Some(CollectionKind::Map)).then(|| self.lookup(&part, key));
                    Value::entry([key.clone()].into_iter().chain(value).collect())
                }
                Some(key) => {
                    attempts.extend(attempt.stalled(pattern, subject).given(self.contains(key, &part)));
                    continue;
                }
                None => {
                    attempts.push(attempt.stalled(pattern, subject));
                    continue;
                }
            };
            attempt.collections.push((pattern.with_args(others.clone()), self.collect(sort, rest)));
            attempts.extend(attempt.then(&entry, &taken).given(is_there));
        }
        Ok(attempts)
    }

    /// Matches what a pattern has beside its entries: mostly one slot, but in a claim any collections.
    fn remainder(&mut self, attempt: Attempt, pattern: &Value, subject: &Value) -> Result<Option<Attempt>, Diagnostic> {
        let (mut patterns, mut parts) = (pattern.args().to_vec(), subject.parts().to_vec());
        patterns.retain(|own| {
            let known = attempt.found.bindings.get(own).or((!own.is_pattern()).then_some(own));
            let place = known.and_then(|known| parts.iter().position(|part| part == known));
            place.map(|place| parts.remove(place)).is_none()
        });
        let subject = self.collect(pattern.sort(), parts);
        Ok(match patterns.as_slice() {
            [] => self.equate(attempt, &pattern.with_args(patterns), &subject)?,
            [only] => Some(attempt.then(only, &subject)),
            _ => Some(attempt.stalled(&pattern.with_args(patterns), &subject)),
        })
    }
}

/// Pairs the arguments of an equation's left side with those of a call.
fn spread(mut attempt: Attempt, left: &Value, call: &Value) -> Attempt {
    match left.head() {
        Head::MlAnd => left.args().iter().fold(attempt, |attempt, one| spread(attempt, one, call)),
        Head::Slot(_) => {
            attempt.found.bindings.insert(left.clone(), call.clone());
            attempt
        }
        _ => attempt.then_args(left, call.args()),
    }
}
