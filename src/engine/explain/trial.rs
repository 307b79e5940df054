//! Matches a pattern as it is written, and keeps track of how far it gets.

use std::sync::atomic::Ordering::Relaxed;

use crate::engine::compile::{Parts, parts};
use crate::engine::machine::{Bindings, Machine};
use crate::k::{CellId, Expr, Kind};
use crate::term::{CollectionKind, Sort, Term, list, map, sequence, with_stack};
use crate::text::Diagnostic;

/// Part of a pattern, the term that stands in its place, and the innermost cell around them.
#[derive(Clone)]
pub struct Pair {
    pub pattern: Expr,
    pub term: Term,
    pub cell: CellId,
}

#[derive(Clone)]
pub struct Miss {
    pub pair: Pair,
    /// The key that the collection lacks.
    pub key: Option<Term>,
}

/// One way of matching, whole or up to its first miss.
#[derive(Clone, Default)]
pub struct Way {
    pub bindings: Bindings,
    /// The key of each tagged instance.
    pub instances: Vec<(u32, Term)>,
    pub miss: Option<Miss>,
    /// The rest of a cell is still compared after a miss, to tell a near one from a far one.
    pub misses: u32,
    /// How many constructors, tokens and entries agree.
    pub agreements: u32,
    /// What the first cell came to: its misses and its agreements. That cell is `<k>`, if the pattern has one.
    pub front: Option<(u32, u32)>,
    goals: Vec<Goal>,
}

#[derive(Clone)]
enum Goal {
    Leaf(Pair),
    /// A call, which is compared once its variables have values.
    Call(Pair),
    /// An index and an item of a list, as in `List [ Index <- Item ]`.
    Indexed(Pair),
    Entries(Entries),
}

#[derive(Clone)]
struct Entries {
    whole: Pair,
    kind: CollectionKind,
    wanted: Vec<Expr>,
    /// What no entry of the pattern has taken yet.
    remaining: Term,
    rest: Option<Expr>,
}

impl Way {
    pub fn value(&self, expr: &Expr) -> Option<&Term> {
        let name = &expr.as_variable()?.name;
        self.bindings.iter().find(|(own, _)| own == name).map(|(_, value)| value)
    }

    pub fn knows(&self, expr: &Expr) -> bool {
        expr.free_variables().iter().all(|used| self.value(used).is_some())
            && !expr.subterms().any(|inner| matches!(inner.kind(), Kind::Both | Kind::Instance(_)))
    }

    pub fn evaluate(&self, machine: &mut Machine<'_>, expr: &Expr) -> Result<Term, Diagnostic> {
        self.value(expr).map_or_else(|| machine.evaluate(expr, &self.bindings), |value| Ok(value.clone()))
    }

    fn fail(&mut self, pair: Pair, key: Option<Term>) {
        self.misses += 1;
        self.miss.get_or_insert(Miss { pair, key });
    }

    fn expect(&mut self, agrees: bool, pair: &Pair) -> bool {
        if agrees {
            self.agreements += 1;
        } else {
            self.fail(pair.clone(), None);
        }
        agrees
    }
}

/// The pattern of the key that an entry is stored under, where it has one.
pub fn key_of(kind: CollectionKind, entry: &Expr) -> Option<&Expr> {
    let first = entry.args().first()?;
    match kind {
        CollectionKind::Cells { keyed: true } => first.args().first()?.args().first(),
        CollectionKind::Cells { keyed: false } => None,
        _ => Some(first),
    }
}

pub struct Trial<'m, 'p> {
    pub machine: &'m mut Machine<'p>,
    /// Instances that are settled beforehand: those on the way to a site.
    pub forced: Vec<(u32, Term)>,
}

type Outcome<T = ()> = Result<T, Diagnostic>;

impl<'p> Trial<'_, 'p> {
    /// Calls `ended` with each way, matched or missed, until it says to stop. Says whether it did.
    pub fn run(
        &mut self,
        pattern: &Expr,
        state: &Term,
        ended: &mut dyn FnMut(&mut Machine<'p>, Way) -> Outcome<bool>,
    ) -> Outcome<bool> {
        let (mut way, configuration) = (Way::default(), &self.machine.program.definition.configuration);
        self.compare(&mut way, Pair { pattern: pattern.clone(), term: state.clone(), cell: configuration.root() })?;
        let is_main = |goal: &Goal| matches!(goal, Goal::Leaf(pair) if configuration[pair.cell].is_main);
        if let Some(Goal::Leaf(pair)) = way.goals.iter().position(is_main).map(|place| way.goals.remove(place)) {
            let before = (way.misses, way.agreements);
            self.compare(&mut way, pair)?;
            way.front = Some((way.misses - before.0, way.agreements - before.1));
        }
        self.solve(way, ended)
    }

    fn solve(&mut self, mut way: Way, ended: &mut dyn FnMut(&mut Machine<'p>, Way) -> Outcome<bool>) -> Outcome<bool> {
        while way.miss.is_none() && !way.goals.is_empty() {
            let urgency = |goal: &Goal| match goal {
                Goal::Leaf(_) => 0,
                Goal::Call(pair) if way.knows(&pair.pattern) => 1,
                Goal::Indexed(pair) if way.knows(&pair.pattern.args()[1]) => 1,
                Goal::Entries(map) if map.wanted.is_empty() || known_entry(&way, map).is_some() => 1,
                Goal::Entries(_) => 2,
                Goal::Call(_) | Goal::Indexed(_) => 3,
            };
            let next = (0..way.goals.len()).min_by_key(|&place| urgency(&way.goals[place])).unwrap_or(0);
            match way.goals.remove(next) {
                Goal::Leaf(pair) => self.compare(&mut way, pair)?,
                Goal::Call(pair) => {
                    let value = way.evaluate(self.machine, &pair.pattern)?;
                    way.expect(value == pair.term, &pair);
                }
                Goal::Indexed(pair) => self.indexed(&mut way, pair)?,
                Goal::Entries(map) if map.wanted.is_empty() => self.remainder(&mut way, map)?,
                Goal::Entries(mut map) => match known_entry(&way, &map) {
                    Some(place) => {
                        let entry = map.wanted.remove(place);
                        let key = way.evaluate(self.machine, key_of(map.kind, &entry).unwrap_or(&entry))?;
                        self.take(&mut way, map, &entry, &key)?;
                    }
                    None => return with_stack(|| self.search(way, map, ended)),
                },
            }
        }
        ended(self.machine, way)
    }

    /// Tries each remaining entry for one whose key is not known.
    fn search(
        &mut self,
        mut way: Way,
        mut map: Entries,
        ended: &mut dyn FnMut(&mut Machine<'p>, Way) -> Outcome<bool>,
    ) -> Outcome<bool> {
        let entry = map.wanted.remove(0);
        if map::len(&map.remaining) == 0 {
            way.fail(Pair { pattern: entry, term: map.remaining, cell: map.whole.cell }, None);
            return ended(self.machine, way);
        }
        for candidate in map::iter(&map.remaining) {
            if self.machine.interrupt.load(Relaxed) {
                return Err(Diagnostic::new("interrupted while matching"));
            }
            let mut way = way.clone();
            self.take(&mut way, map.clone(), &entry, candidate.key())?;
            if self.solve(way, ended)? {
                return Ok(true);
            }
        }
        Ok(false)
    }

    fn take(&mut self, way: &mut Way, mut map: Entries, entry: &Expr, key: &Term) -> Outcome {
        let cell = map.whole.cell;
        let Some(value) = map::get(&map.remaining, key).cloned() else {
            way.fail(Pair { pattern: entry.clone(), term: map.remaining, cell }, Some(key.clone()));
            return Ok(());
        };
        map::remove(&mut map.remaining, key);
        way.goals.push(Goal::Entries(map));
        if let Kind::Instance(tag) = entry.kind() {
            way.instances.push((*tag, key.clone()));
            return self.compare(way, Pair { pattern: entry.args()[0].clone(), term: value, cell });
        }
        way.agreements += 1;
        let mut sides = entry.args().iter().cloned().zip([key.clone(), value]);
        sides.try_for_each(|(pattern, term)| self.compare(way, Pair { pattern, term, cell }))
    }

    fn remainder(&mut self, way: &mut Way, map: Entries) -> Outcome {
        match map.rest {
            Some(pattern) => return self.compare(way, Pair { pattern, term: map.remaining, cell: map.whole.cell }),
            None => way.expect(map::len(&map.remaining) == 0, &map.whole),
        };
        Ok(())
    }

    fn indexed(&mut self, way: &mut Way, pair: Pair) -> Outcome {
        let index = way.evaluate(self.machine, &pair.pattern.args()[1])?;
        let item = index.as_small().and_then(|index| list::get(&pair.term, usize::try_from(index).ok()?)).cloned();
        let Some(term) = item else {
            way.fail(pair, Some(index));
            return Ok(());
        };
        self.compare(way, Pair { pattern: pair.pattern.args()[2].clone(), term, cell: pair.cell })
    }

    /// Compares all that needs no search and no value from elsewhere, and leaves the rest as goals.
    fn compare(&mut self, way: &mut Way, pair: Pair) -> Outcome {
        let (program, pattern, term) = (self.machine.program, &pair.pattern, &pair.term);
        let syntax = &program.definition.syntax;
        let inner =
            |pattern: &Expr, term: &Term| Pair { pattern: pattern.clone(), term: term.clone(), cell: pair.cell };
        with_stack(|| {
            match pattern.kind() {
                Kind::Both => return pattern.args().iter().try_for_each(|part| self.compare(way, inner(part, term))),
                Kind::Sequence => return self.sequence(way, &pair),
                Kind::Variable(variable) => match way.value(pattern).map(|value| value == term) {
                    Some(agrees) => _ = way.expect(agrees, &pair),
                    None if syntax.signature.is_subsort(syntax.signature[term.symbol()].sort, variable.sort) => {
                        way.bindings.push((variable.name.clone(), term.clone()));
                    }
                    None => way.fail(pair.clone(), None),
                },
                Kind::Token(symbol, text) => {
                    way.expect(program.symbols.literal(*symbol, text, pattern)? == *term, &pair);
                }
                Kind::Apply(symbol) if !program.symbols.is_function(*symbol) => return self.constructor(way, &pair),
                Kind::Apply(symbol) if syntax.hook(*symbol) == Some("LIST.update") && !way.knows(pattern) => {
                    if term.symbol() == syntax.sorts[syntax.sort_of(pattern).index()].value.unwrap_or(*symbol) {
                        way.goals.push(Goal::Indexed(pair.clone()));
                    }
                    return self.compare(way, inner(&pattern.args()[0], term));
                }
                _ => match parts(pattern, syntax).filter(is_matchable) {
                    Some(parts) if parts.symbol != term.symbol() => way.fail(pair.clone(), None),
                    Some(parts) if parts.kind == CollectionKind::List => return self.list(way, &parts, &pair),
                    Some(parts) => return self.entries(way, &parts, &pair),
                    None => way.goals.push(Goal::Call(pair.clone())),
                },
            }
            Ok(())
        })
    }

    fn constructor(&mut self, way: &mut Way, Pair { pattern, term, cell }: &Pair) -> Outcome {
        let definition = self.machine.program.definition;
        let (symbol, head) = (pattern.symbol().unwrap_or(term.symbol()), term.symbol());
        let own_cell = definition.configuration.with_symbol(symbol);
        let pair = Pair { pattern: pattern.clone(), term: term.clone(), cell: own_cell.unwrap_or(*cell) };
        if head != symbol && !definition.syntax.narrower(symbol).contains(&head) {
            way.fail(pair, None);
            return Ok(());
        }
        way.agreements += u32::from(own_cell.is_none());
        let is_leaf = own_cell.is_some_and(|cell| definition.configuration.children(cell).is_empty());
        for (pattern, term) in pattern.args().iter().cloned().zip(term.args().iter().cloned()) {
            let inner = Pair { pattern, term, cell: pair.cell };
            if is_leaf { way.goals.push(Goal::Leaf(inner)) } else { self.compare(way, inner)? }
        }
        Ok(())
    }

    fn sequence(&mut self, way: &mut Way, pair: &Pair) -> Outcome {
        let (syntax, items, cell) = (&self.machine.program.definition.syntax, pair.pattern.args(), pair.cell);
        let mut rest = pair.term.clone();
        for (index, item) in items.iter().enumerate() {
            if index + 1 == items.len() && syntax.sort_of(item) == Sort::K {
                return self.compare(way, Pair { pattern: item.clone(), term: rest, cell });
            }
            let Some(term) = sequence::iter(&rest).next().cloned() else {
                way.fail(Pair { pattern: item.clone(), term: rest, cell }, None);
                return Ok(());
            };
            rest = if term.is(&rest) { Term::DOT_K } else { rest.args()[1].clone() };
            self.compare(way, Pair { pattern: item.clone(), term, cell })?;
        }
        let end = Pair { pattern: Expr::new(Kind::Sequence, Vec::new(), pair.pattern.span()), term: rest, cell };
        if items.is_empty() || end.term != Term::DOT_K {
            way.expect(end.term == Term::DOT_K, &end);
        }
        Ok(())
    }

    fn list(&mut self, way: &mut Way, parts: &Parts<'_>, pair: &Pair) -> Outcome {
        let (wanted, len, rest) = (parts.entries().count(), list::len(&pair.term), parts.others().pop());
        if !way.expect(len == wanted || (len > wanted && rest.is_some()), pair) {
            return Ok(());
        }
        let front = parts.parts.iter().take_while(|(_, entry)| entry.is_some()).count();
        let inner = |pattern: &Expr, term| Pair { pattern: pattern.clone(), term, cell: pair.cell };
        for (place, entry) in parts.entries().enumerate() {
            let item = list::get(&pair.term, if place < front { place } else { len - wanted + place });
            item.map_or(Ok(()), |item| self.compare(way, inner(&entry[0], item.clone())))?;
        }
        rest.map_or(Ok(()), |rest| self.compare(way, inner(rest, list::slice(&pair.term, front, len - wanted + front))))
    }

    fn entries(&mut self, way: &mut Way, parts: &Parts<'_>, pair: &Pair) -> Outcome {
        let wanted = parts.parts.iter().filter(|(_, entry)| entry.is_some()).map(|&(part, _)| part.clone()).collect();
        let (whole, rest) = (pair.clone(), parts.others().pop().cloned());
        let mut map = Entries { whole, kind: parts.kind, wanted, remaining: pair.term.clone(), rest };
        let forced = self.forced.iter().find_map(|(tag, key)| {
            Some((map.wanted.iter().position(|entry| *entry.kind() == Kind::Instance(*tag))?, key.clone()))
        });
        let Some((place, key)) = forced else {
            way.goals.push(Goal::Entries(map));
            return Ok(());
        };
        let entry = map.wanted.remove(place);
        self.take(way, map, &entry, &key)
    }
}

/// Whether a collection is written as single entries and at most one variable.
fn is_matchable(parts: &Parts<'_>) -> bool {
    let others = parts.others();
    others.len() <= 1 && others.iter().all(|other| other.as_variable().is_some())
}

fn known_entry(way: &Way, map: &Entries) -> Option<usize> {
    map.wanted.iter().position(|entry| key_of(map.kind, entry).is_some_and(|key| way.knows(key)))
}
