//! Compiles patterns into tests. Entries of maps wait until their keys are known, and only those
//! whose keys never are get searched for.

use super::{Compiler, Location, Parts, Value, parts};
use crate::engine::code::{Build, Heads, Op, Place, Register};
use crate::engine::threads::{self, Route};
use crate::k::{Expr, Kind, Multiplicity, Variable};
use crate::term::{CollectionKind, Sort, Symbol, with_stack};
use crate::text::{Diagnostic, Span};

type Outcome = Result<(), Diagnostic>;

pub(super) enum Waiting {
    /// A call, which can only be compared once its variables have values.
    Call(Expr, Location),
    /// An index of a list, and the pattern of the item there.
    Index(Expr, Expr, Location),
    Map(WaitingMap),
}

pub(super) struct WaitingMap {
    location: Location,
    kind: CollectionKind,
    /// The entries not matched yet.
    entries: Vec<Expr>,
    keys: Vec<Register>,
    rest: Option<Expr>,
}

/// If a step can run at a site: the tag of the instance that it takes at each repeated level.
/// Without threads, only rules that look into `<k>` gain by it.
pub fn site_tags(left: &Expr, route: &Route) -> Option<Vec<u32>> {
    let (mut cell, mut tags) = (left, Vec::new());
    for (index, level) in route.levels.iter().enumerate() {
        if cell.symbol().is_none() || cell.args().is_empty() {
            // A site needs its optional cells, so a rule that leaves them open cannot depend on one.
            return route.thread_level.filter(|&threads| threads < index && route.is_certain_from(index)).map(|_| tags);
        }
        cell = cell.args().get(level.argument)?;
        if level.repeated {
            let instances = cell.args().iter().filter_map(|item| {
                if let Kind::Instance(tag) = item.kind() { Some((*tag, &item.args()[0])) } else { None }
            });
            let inner = route.levels.get(index + 1).map_or(0, |inner| inner.argument);
            let (tag, instance) = instances.min_by_key(|(_, instance)| {
                instance.args().get(inner).is_none_or(|inner| inner.as_variable().is_some())
            })?;
            tags.push(tag);
            cell = instance;
        }
    }
    let looks_inside = cell.symbol().is_some() && cell.args().len() == 1;
    (!route.levels.is_empty()
        && (looks_inside || (route.thread_level.is_some() && route.is_certain_from(route.levels.len()))))
    .then_some(tags)
}

impl Compiler<'_> {
    fn is_guard(&self, place: Place) -> bool {
        self.site.is_some()
            && (threads::FIRST..=threads::AFTER_SECOND).contains(&place.register)
            && (place.argument == Place::WHOLE || [threads::FIRST, threads::SECOND].contains(&place.register))
    }

    pub(super) fn test_heads(&mut self, location: &Location, heads: Heads, span: &Span) -> Outcome {
        let direct =
            Place { register: location.register, argument: location.path.first().copied().unwrap_or(Place::WHOLE) };
        if location.path.len() <= 1 && self.is_guard(direct) {
            self.guards.push((direct, heads));
            return Ok(());
        }
        let place = self.place(location, span)?;
        let mut members = heads.iter().enumerate().filter(|&(_, &is)| is).map(|(index, _)| Symbol(index as u32));
        self.ops.push(if let (Some(only), None) = (members.next(), members.next()) {
            Op::Head(place, only)
        } else {
            Op::Heads(place, heads)
        });
        Ok(())
    }

    fn test_sort(&mut self, location: &Location, wanted: Sort, given: Sort, span: &Span) -> Outcome {
        match self.definition.syntax.signature.is_subsort(given, wanted) {
            true => Ok(()),
            false => self.test_heads(location, self.symbols.of_sort(wanted), span),
        }
    }

    fn test_equal(&mut self, location: &Location, expr: &Expr) -> Outcome {
        let (recipe, place) = (self.recipe(expr)?, self.place(location, expr.span())?);
        self.ops.push(Op::Equal(place, recipe));
        Ok(())
    }

    fn is_known(&self, expr: &Expr) -> bool {
        let is_pattern_only = |expr: &Expr| matches!(expr.kind(), Kind::Both | Kind::Instance(_));
        let has_value =
            |used: &&Expr| used.as_variable().is_some_and(|variable| self.known.variables.contains_key(&variable.name));
        expr.free_variables().iter().all(has_value) && !expr.subterms().any(is_pattern_only)
    }

    /// Adds the tests that the term at `location`, which is known to have sort `given`, matches `expr`.
    pub(super) fn pattern(&mut self, expr: &Expr, location: Location, given: Sort) -> Outcome {
        let (span, syntax) = (expr.span(), &self.definition.syntax);
        let location = self
            .known
            .loaded
            .get(&location)
            .filter(|&&register| {
                register != threads::ROOT
                    && self.site.is_some()
                    && location.path.len() == 1
                    && !self.is_guard(Place::whole(location.register))
            })
            .map_or(location, |&register| Location::of(register));
        let is_split = self.known.splits.contains_key(&location)
            && expr.as_variable().is_none_or(|variable| variable.sort != Sort::K);
        with_stack(|| match expr.kind() {
            Kind::Both => expr.args().iter().try_for_each(|part| self.pattern(part, location.clone(), given)),
            Kind::Sequence => self.sequence(expr.args(), location, span),
            _ if is_split && syntax.sort_of(expr) != Sort::K => {
                self.sequence(std::slice::from_ref(expr), location, span)
            }
            Kind::Variable(variable) => self.variable(variable, expr, location, given),
            Kind::Token(symbol, text) => {
                let value = self.symbols.literal(*symbol, text, expr)?;
                self.test_heads(&location, self.symbols.matched_by(value.symbol()), span)?;
                self.test_equal(&location, expr)
            }
            Kind::Apply(symbol) if syntax.has_attribute(*symbol, "logic") => {
                Err(Diagnostic::at(span, "only a proof can match on this"))
            }
            Kind::Apply(symbol) if !self.symbols.is_function(*symbol) => {
                self.constructor(*symbol, expr, location, given)
            }
            Kind::Apply(symbol) if syntax.hook(*symbol) == Some("LIST.update") && !self.is_known(expr) => {
                self.waiting.push(Waiting::Index(expr.args()[1].clone(), expr.args()[2].clone(), location.clone()));
                self.pattern(&expr.args()[0], location, given)
            }
            _ => match parts(expr, syntax).filter(|parts| parts.others() != [expr]) {
                Some(parts) => self.collection(&parts, expr, location, given),
                None => {
                    self.waiting.push(Waiting::Call(expr.clone(), location));
                    Ok(())
                }
            },
        })
    }

    fn variable(&mut self, variable: &Variable, expr: &Expr, location: Location, given: Sort) -> Outcome {
        if self.known.variables.contains_key(&variable.name) {
            return self.test_equal(&location, expr);
        }
        self.test_sort(&location, variable.sort, given, expr.span())?;
        self.known.variables.insert(variable.name.clone(), Value::At(location));
        Ok(())
    }

    fn constructor(&mut self, symbol: Symbol, expr: &Expr, location: Location, given: Sort) -> Outcome {
        let configuration = &self.definition.configuration;
        let cell = configuration.with_symbol(symbol).map(|id| &configuration[id]);
        if !cell.is_some_and(|cell| cell.sort == given && !matches!(cell.multiplicity, Multiplicity::Optional { .. })) {
            self.test_heads(&location, self.symbols.matched_by(symbol), expr.span())?;
        }
        self.known.matched.insert(expr.clone(), location.clone());
        let inner = |(index, arg): (usize, &Expr)| {
            self.pattern(arg, location.argument(index), self.definition.argument_sort(symbol, index))
        };
        expr.args().iter().enumerate().try_for_each(inner)
    }

    fn sequence(&mut self, items: &[Expr], mut location: Location, span: &Span) -> Outcome {
        let syntax = &self.definition.syntax;
        for (index, item) in items.iter().enumerate() {
            let is_computation = syntax.sort_of(item) == Sort::K;
            if index + 1 == items.len() && (is_computation || !self.known.splits.contains_key(&location)) {
                return self.pattern(item, location, Sort::K);
            }
            let (first, rest) = match self.known.splits.get(&location) {
                Some(&registers) => registers,
                None => {
                    let (of, first, rest) = (self.place(&location, span)?, self.register(span)?, self.register(span)?);
                    self.ops.push(Op::Split { of, first, rest });
                    (first, rest)
                }
            };
            if is_computation {
                self.test_sort(&Location::of(first), Sort::ITEM, Sort::K, span)?;
            }
            self.pattern(item, Location::of(first), Sort::K)?;
            location = Location::of(rest);
        }
        self.test_heads(&location, self.symbols.matched_by(Symbol::DOT_K), span)
    }

    fn collection(&mut self, parts: &Parts<'_>, expr: &Expr, location: Location, given: Sort) -> Outcome {
        let (span, others) = (expr.span(), parts.others());
        let sort = self.definition.syntax.sort_of(expr);
        if others.len() > 1 || others.iter().any(|other| other.as_variable().is_none()) {
            self.waiting.push(Waiting::Call(expr.clone(), location));
            return Ok(());
        } else if parts.parts.len() == others.len() && !others.is_empty() {
            return self.pattern(others[0], location, given);
        } else if given != sort {
            self.test_heads(&location, self.symbols.matched_by(parts.symbol), span)?;
        }
        let (rest, len) = (others.first().copied(), parts.entries().count());
        if parts.kind != CollectionKind::List {
            if rest.is_none() {
                let map = self.place(&location, span)?;
                self.ops.push(Op::MapSize(map, len));
            }
            let entries =
                parts.parts.iter().filter(|(_, entry)| entry.is_some()).map(|&(part, _)| part.clone()).collect();
            let mut map = WaitingMap { location, kind: parts.kind, entries, keys: Vec::new(), rest: rest.cloned() };
            self.take_site(&mut map)?;
            self.waiting.push(Waiting::Map(map));
            return Ok(());
        }

        let list = self.place(&location, span)?;
        self.ops.push(Op::ListSize { list, len, exact: rest.is_none() });
        let front = parts.parts.iter().take_while(|(_, entry)| entry.is_some()).count();
        for (place, entry) in parts.entries().enumerate() {
            let (index, item) =
                (if place < front { place as isize } else { place as isize - len as isize }, self.register(span)?);
            self.ops.push(Op::Item { list, index, item });
            self.pattern(&entry[0], Location::of(item), Sort::ITEM)?;
        }
        rest.map_or(Ok(()), |rest| self.rest(rest, Value::Slice(location, front, len - front)))
    }

    /// Matches the instance that the site has entered already, if `map` has it.
    fn take_site(&mut self, map: &mut WaitingMap) -> Outcome {
        let Some((route, tags)) = &self.site else { return Ok(()) };
        let levels = route.levels.iter().enumerate().filter(|(_, level)| level.repeated).map(|(index, _)| index);
        let mut entered = levels.zip(tags.iter().copied());
        let found = entered.find_map(|(level, tag)| {
            Some((level, map.entries.iter().position(|entry| *entry.kind() == Kind::Instance(tag))?))
        });
        let Some((level, place)) = found else { return Ok(()) };
        let entry = map.entries.remove(place);
        self.entry(map, &entry, threads::key_register(level), threads::cell_register(level))
    }

    /// Matches an entry whose key and value are in registers.
    fn entry(&mut self, map: &mut WaitingMap, entry: &Expr, key: Register, value: Register) -> Outcome {
        self.ops.extend(map.keys.iter().map(|&other| Op::Distinct(other, key)));
        map.keys.push(key);
        match (entry.kind(), entry.args()) {
            (Kind::Instance(tag), [instance]) => {
                self.known.keys.insert(*tag, key);
                self.pattern(instance, Location::of(value), self.definition.syntax.sort_of(instance))
            }
            (_, [_, pattern]) => self.pattern(pattern, Location::of(value), Sort::ITEM),
            _ => Ok(()),
        }
    }

    fn rest(&mut self, rest: &Expr, value: Value) -> Outcome {
        let Some(variable) = rest.as_variable() else { return Ok(()) };
        if self.known.variables.contains_key(&variable.name) {
            let (recipe, register) = (self.value(&value, rest.span())?, self.register(rest.span())?);
            self.ops.push(Op::Bind(recipe, register));
            return self.test_equal(&Location::of(register), rest);
        }
        self.known.variables.insert(variable.name.clone(), value);
        Ok(())
    }

    /// The pattern of the key that an entry is stored under, where it has one.
    fn key_of(kind: CollectionKind, entry: &Expr) -> Option<&Expr> {
        let first = entry.args().first()?;
        match kind {
            CollectionKind::Cells { keyed: true } => {
                first.args().first().filter(|_| first.symbol().is_some())?.args().first()
            }
            CollectionKind::Cells { keyed: false } => None,
            _ => Some(first),
        }
    }

    fn known_entry(&self, map: &WaitingMap) -> Option<usize> {
        map.entries.iter().position(|entry| Self::key_of(map.kind, entry).is_some_and(|key| self.is_known(key)))
    }

    /// Matches all that has been waiting.
    pub(super) fn finish_matching(&mut self) -> Outcome {
        while !self.waiting.is_empty() {
            let is_ready = |waiting: &Waiting| match waiting {
                Waiting::Call(expr, _) | Waiting::Index(expr, ..) => self.is_known(expr),
                Waiting::Map(map) => map.entries.is_empty() || self.known_entry(map).is_some(),
            };
            let searchable = || self.waiting.iter().position(|waiting| matches!(waiting, Waiting::Map(_)));
            let next = self.waiting.iter().position(is_ready).or_else(searchable).unwrap_or(0);
            match self.waiting.remove(next) {
                Waiting::Call(expr, _) | Waiting::Index(expr, ..) if !self.is_known(&expr) => {
                    let error = Diagnostic::at(
                        expr.span(),
                        "a left side cannot match on a function whose arguments are unknown",
                    );
                    return Err(
                        error.note("a collection can be matched as single entries and one variable for the rest")
                    );
                }
                Waiting::Call(expr, location) => self.test_equal(&location, &expr)?,
                Waiting::Index(index, pattern, location) => {
                    let (list, item) = (self.place(&location, index.span())?, self.register(index.span())?);
                    let index = self.recipe(&index)?;
                    self.ops.push(Op::ItemAt { list, index, item });
                    self.pattern(&pattern, Location::of(item), Sort::ITEM)?;
                }
                Waiting::Map(WaitingMap { location, keys, rest, entries, .. }) if entries.is_empty() => {
                    rest.map_or(Ok(()), |rest| self.rest(&rest, Value::Without(location, keys)))?;
                }
                Waiting::Map(mut map) => {
                    self.next_entry(&mut map)?;
                    self.waiting.insert(next.min(self.waiting.len()), Waiting::Map(map));
                }
            }
        }
        Ok(())
    }

    fn next_entry(&mut self, map: &mut WaitingMap) -> Outcome {
        let known = self.known_entry(map);
        let entry = map.entries.remove(known.unwrap_or(0));
        let (span, key_pattern) = (entry.span(), Self::key_of(map.kind, &entry));
        let (place, value) = (self.place(&map.location, span)?, self.register(span)?);
        let key = match key_pattern.filter(|_| known.is_some()) {
            Some(key) => self.bind(key)?,
            None => self.register(span)?,
        };
        if known.is_some() {
            self.ops.push(Op::Lookup { map: place, key, value });
        } else {
            self.ops.push(Op::Each { map: place, key, value });
            if !matches!(map.kind, CollectionKind::Cells { .. }) {
                self.pattern(&entry.args()[0], Location::of(key), Sort::ITEM)?;
            }
        }
        self.entry(map, &entry, key, value)
    }

    pub(super) fn value(&mut self, value: &Value, span: &Span) -> Result<Build, Diagnostic> {
        Ok(match value {
            Value::At(location) => Build::Place(self.place(location, span)?),
            Value::Without(location, keys) => Build::Without(self.place(location, span)?, keys.as_slice().into()),
            Value::Slice(location, front, back) => Build::Slice(self.place(location, span)?, *front, *back),
        })
    }
}
