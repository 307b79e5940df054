//! Walks a parse forest with the sort that each place expects, and gives its well-sorted readings.

use std::ops::Range;
use std::rc::Rc;

use rustc_hash::FxHashMap;

use super::choose::{Marks, Reading, prune};
use super::earley::{Alternatives, Forest, ItemId};
use super::grammar::Action;
use super::scanner::Token;
use super::variables::{Conflict, VariableId, Variables};
use super::{Parser, Purpose};
use crate::k::expr::{Expr, Kind};
use crate::k::syntax::Syntax;
use crate::term::{Sort, with_stack};
use crate::text::{Diagnostic, Span};

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum Expect {
    Within(Sort),
    Exactly(Sort),
    /// The body of a rule. If it is an equation, its right side has the sort of its left.
    Body,
}

impl Expect {
    pub fn sort(self) -> Sort {
        match self {
            Expect::Within(sort) | Expect::Exactly(sort) => sort,
            Expect::Body => Sort::K,
        }
    }
}

/// Why a stretch of text has no reading.
#[derive(Clone)]
pub struct Failure {
    pub tokens: Range<usize>,
    pub cause: Cause,
    /// How many tokens were read well first. The failure that got furthest is the one reported.
    pub progress: usize,
}

impl Failure {
    pub fn after(self, tokens: usize) -> Failure {
        Failure { progress: self.progress + tokens, ..self }
    }
}

#[derive(Clone)]
pub enum Cause {
    Sort { found: Sort, expected: Sort },
    Variable { variable: VariableId, sorts: [Sort; 2] },
    Other(Rc<str>),
    Cycle,
}

pub type Readings = Result<Vec<Reading>, Failure>;
/// The arguments that have been read so far.
type Partial = (Vec<Expr>, Marks);

/// Leaning on unsorted rules costs more than any number of implied lists.
const UNSORTED_COST: u32 = 1000;

/// A program of more tokens is read from its leaves up.
const LONG_PROGRAM: usize = 1000;

/// How readings are kept while the forest is walked.
#[derive(Clone, Copy, PartialEq)]
pub enum Pass {
    /// Each by itself, up to this many for one stretch.
    Exact(usize),
    /// Merged into one, which gives limits on the variables quickly however many readings there are.
    Rough,
    /// There were too many.
    Abandoned,
}

pub struct Inference<'a> {
    pub pass: Pass,
    pub parser: &'a Parser<'a>,
    pub syntax: &'a Syntax,
    pub forest: &'a Forest,
    pub tokens: &'a [Token],
    pub source: &'a Span,
    pub variables: Variables<'a>,
    /// The rule has an attribute that makes it an equation, whatever its left side is.
    pub is_equation: bool,
    pub known: FxHashMap<(ItemId, Option<Expect>), Readings>,
    /// In a long program: by item, how often its readings are asked for.
    pub demand: Vec<Demand>,
}

#[derive(Clone, Copy, PartialEq)]
pub enum Demand {
    Never,
    Once,
    Often,
}

pub fn fail<T>(tokens: &Range<usize>, cause: impl Into<Rc<str>>) -> Result<T, Failure> {
    Err(Failure { tokens: tokens.clone(), cause: Cause::Other(cause.into()), progress: 0 })
}

impl Inference<'_> {
    pub fn span(&self, tokens: &Range<usize>) -> Span {
        self.source.file.span(self.tokens[tokens.start].range.start..self.tokens[tokens.end - 1].range.end)
    }

    pub fn text(&self, token: usize) -> &str {
        &self.source.file.text[self.tokens[token].range.clone()]
    }

    /// The one reading of the whole input. Where there are many, rough passes first narrow the variables.
    pub fn root(&mut self) -> Result<Reading, Failure> {
        let mut walk = |pass| {
            self.pass = pass;
            if self.parser.purpose == Purpose::Programs && self.tokens.len() > LONG_PROGRAM {
                self.read_from_below();
            }
            let readings = self.slot(&[self.forest.root()].into_iter().collect(), Expect::Within(self.parser.start));
            self.known.clear();
            let reading = readings.map(|mut readings| readings.swap_remove(0));
            if let (Ok(reading), Pass::Rough) = (&reading, pass) {
                self.variables.limits = reading.marks.bounds.clone();
            }
            Some(reading).filter(|_| self.pass != Pass::Abandoned)
        };
        let narrowed = |walk: &mut dyn FnMut(Pass) -> Option<Result<Reading, Failure>>| {
            let failed = [Pass::Rough; 3].into_iter().filter_map(&mut *walk).find(Result::is_err);
            failed.or_else(|| walk(Pass::Exact(4096)))
        };
        walk(Pass::Exact(48)).or_else(|| narrowed(&mut walk)).unwrap_or_else(|| {
            fail(&(0..self.tokens.len()), "this has too many readings; give its variables sorts, or add parentheses")
        })
    }

    /// Reads each item before those around it. A long list then needs no deep recursion, and few readings are held.
    fn read_from_below(&mut self) {
        let own_sort = |this: &Self, item| {
            this.own_sort(&this.parser.grammar.rules[this.forest.rule(item)].action, &this.forest.tokens(item)).ok()?
        };
        let (root, mut pending) = (self.forest.root(), vec![self.forest.root()]);
        self.demand = vec![Demand::Never; root as usize + 1];
        while let Some(item) = pending.pop() {
            if matches!(self.parser.grammar.rules[self.forest.rule(item)].action, Action::Token(_)) {
                continue;
            }
            // What takes the sort of its place is read again for each sort.
            let first = if own_sort(self, item).is_some() { Demand::Once } else { Demand::Often };
            for child in self.forest.divisions(item).into_iter().flatten().flatten() {
                let is_new = self.demand[child as usize] == Demand::Never;
                self.demand[child as usize] = if is_new { first } else { Demand::Often };
                pending.extend(is_new.then_some(child));
            }
        }
        for item in 0..root {
            if self.demand[item as usize] != Demand::Never
                && let Some(sort) = own_sort(self, item)
            {
                let readings = self.own_readings(item, None, Expect::Within(sort));
                self.known.insert((item, None), readings);
            }
        }
    }

    /// The readings of a slot.
    pub fn slot(&mut self, alternatives: &Alternatives, expect: Expect) -> Readings {
        let tokens = self.forest.tokens(alternatives[0]);
        self.either(&tokens, alternatives.iter(), |this, &item| with_stack(|| this.item(item, expect)))
    }

    /// All that `read` gives for any of `options`.
    pub fn either<T>(
        &mut self,
        tokens: &Range<usize>,
        options: impl Iterator<Item = T>,
        mut read: impl FnMut(&mut Self, T) -> Readings,
    ) -> Readings {
        // A program with this many readings of one stretch is ambiguous, and more would only delay saying so.
        const MOST_RIVALS: usize = 16;
        let (mut readings, mut failure) = (Vec::new(), None::<Failure>);
        for option in options {
            match read(self, option) {
                Ok(found) if readings.is_empty() => readings = found,
                Ok(found) => readings.extend(found),
                Err(new) => failure = failure.filter(|old| old.progress >= new.progress).or(Some(new)),
            }
            if self.parser.purpose == Purpose::Programs && readings.len() > MOST_RIVALS {
                readings = prune(readings, tokens, &self.variables, self.syntax);
            }
        }
        match failure {
            Some(failure) if readings.is_empty() => Err(failure),
            _ if self.pass == Pass::Rough => {
                let mut merged = readings.swap_remove(0);
                for reading in readings {
                    merged.marks.bounds = self.variables.join(&merged.marks.bounds, &reading.marks.bounds);
                }
                Ok(vec![merged])
            }
            _ => Ok(prune(readings, tokens, &self.variables, self.syntax)),
        }
    }

    fn item(&mut self, item: ItemId, expect: Expect) -> Readings {
        let (tokens, action) = (self.forest.tokens(item), &self.parser.grammar.rules[self.forest.rule(item)].action);
        if matches!(action, Action::Variable) {
            return self.variable(&tokens, expect);
        }
        let own_sort = self.own_sort(action, &tokens)?;
        let fit = own_sort.map(|sort| self.fit(sort, expect, &tokens)).transpose()?;
        let readings = self.own_readings(item, own_sort.is_none().then_some(expect), expect);
        let Some((coerce, cost)) = fit else { return readings };
        Ok(readings?.into_iter().map(|reading| placed(reading, coerce, cost, expect)).collect())
    }

    /// `place` is set if they depend on what is expected.
    fn own_readings(&mut self, item: ItemId, place: Option<Expect>, expect: Expect) -> Readings {
        let (key, is_kept) = ((item, place), place.is_some() || self.demand.get(item as usize) != Some(&Demand::Once));
        if let Some(readings) = if is_kept { self.known.get(&key).cloned() } else { self.known.remove(&key) } {
            return readings;
        }
        let (tokens, action) = (self.forest.tokens(item), &self.parser.grammar.rules[self.forest.rule(item)].action);
        if is_kept {
            self.known.insert(key, Err(Failure { tokens: tokens.clone(), cause: Cause::Cycle, progress: 0 }));
        }
        let divisions = self.forest.divisions(item);
        let readings = self.either(&tokens, divisions.iter(), |this, slots| this.read(action, slots, &tokens, expect));
        if is_kept {
            self.known.insert(key, readings.clone());
        }
        readings
    }

    /// Whether a term of sort `found` may need to become a list to stand here, and what it costs.
    fn fit(&self, found: Sort, expect: Expect, tokens: &Range<usize>) -> Result<(bool, u32), Failure> {
        let (expected, purpose, order) = (expect.sort(), self.parser.purpose, &self.parser.order);
        let is_list = |sort: Sort| self.syntax.sorts[sort.index()].cons.is_some();
        let fits = if matches!(expect, Expect::Exactly(_)) { found == expected } else { order.within(found, expected) };
        if self.syntax.is_lexical(found) {
            Ok((false, 0))
        } else if !fits && purpose == Purpose::UnsortedRules {
            Ok((is_list(expected), UNSORTED_COST))
        } else if !fits {
            Err(Failure { tokens: tokens.clone(), cause: Cause::Sort { found, expected }, progress: 0 })
        } else if purpose == Purpose::Programs {
            // A lone element is not a list of one where any sort will do.
            Ok((false, u32::from(is_list(found) && order.within(Sort::ITEM, expected))))
        } else {
            let coerce = !self.parser.declared_order.within(found, expected) || (is_list(expected) && !is_list(found));
            Ok((coerce, u32::from(coerce && purpose != Purpose::Rules)))
        }
    }

    /// The sort of a rule's text; none if it takes the sort of its place.
    fn own_sort(&self, action: &Action, tokens: &Range<usize>) -> Result<Option<Sort>, Failure> {
        Ok(match action {
            Action::Production { symbol, .. } | Action::Record(symbol) | Action::Cell { symbol, .. } => {
                self.syntax.production(*symbol).and_then(|production| production.sort)
            }
            Action::Token(symbol) => Some(self.syntax.signature[*symbol].sort),
            Action::Cast { .. } | Action::Project => Some(self.named_sort(tokens)),
            Action::IsSort => Some(Sort::BOOL),
            Action::Labelled => self.label(tokens)?.sort,
            Action::QuotedToken => Some(self.quoted_token(tokens)?.0),
            Action::Start | Action::Variable | Action::Field(_) => None,
        })
    }

    /// The name of the variable at a token. Each `_` is a variable of its own.
    pub fn variable_name(&self, token: usize) -> String {
        match self.text(token) {
            name @ ("_" | "?_" | "!_" | "@_") => format!("{name}{}", self.tokens[token].range.start),
            name => name.into(),
        }
    }

    fn variable(&mut self, tokens: &Range<usize>, expect: Expect) -> Readings {
        let (name, expected) = (self.variable_name(tokens.start), expect.sort());
        let mut reading = Reading::new(Expr::variable(&name, Sort::K, &self.span(tokens)), Marks::default());
        let variable = self.variables.occur(name, tokens.start, None);
        let (coerce, cost) = match self.variables.all[variable].declared {
            Some(sort) => {
                let cause = Cause::Variable { variable, sorts: [sort, expected] };
                self.fit(sort, Expect::Within(expected), tokens).map_err(|failure| Failure { cause, ..failure })?
            }
            None => {
                let conflict = |conflict: Conflict| Failure {
                    tokens: tokens.clone(),
                    cause: Cause::Variable { variable, sorts: conflict.sorts },
                    progress: 0,
                };
                reading.marks.bounds = self.variables.within(variable, expected).map_err(conflict)?;
                (!self.parser.order.within(Sort::ITEM, expected), 0)
            }
        };
        Ok(vec![placed(reading, coerce, cost, expect)])
    }

    /// Every way to read all of `slots` at once, each made into a term by `make`.
    pub fn combine(
        &mut self,
        slots: &[(&Alternatives, Expect)],
        tokens: &Range<usize>,
        make: impl Fn(Vec<Expr>) -> Expr,
    ) -> Readings {
        let mut partial: Vec<Partial> = vec![Default::default()];
        for (alternatives, expect) in slots {
            partial = self.extend(partial, alternatives, *expect, tokens)?;
        }
        Ok(partial.into_iter().map(|(args, marks)| Reading::new(make(args), marks)).collect())
    }

    /// Adds each reading of one more slot to each partial reading of `tokens`.
    pub fn extend(
        &mut self,
        partial: Vec<Partial>,
        slot: &Alternatives,
        expect: Expect,
        tokens: &Range<usize>,
    ) -> Result<Vec<Partial>, Failure> {
        let inner = self.forest.tokens(slot[0]);
        let readings = self.slot(slot, expect).map_err(|failure| failure.after(inner.start - tokens.start))?;
        if matches!(self.pass, Pass::Exact(most) if partial.len() * readings.len() > most) {
            self.pass = Pass::Abandoned;
        }
        if self.pass == Pass::Abandoned {
            return fail(tokens, "");
        }
        let (mut longer, mut conflict) = (Vec::new(), None);
        for ((args, marks), reading) in
            partial.iter().flat_map(|start| readings.iter().map(move |reading| (start, reading)))
        {
            match self.variables.meet(&marks.bounds, &reading.marks.bounds) {
                Ok(bounds) => {
                    let (cost, older) = (marks.cost + reading.marks.cost, marks.older || reading.marks.older);
                    let ambiguity = marks.ambiguity.clone().or(reading.marks.ambiguity.clone());
                    let args = [args.as_slice(), std::slice::from_ref(&reading.expr)].concat();
                    let groupings = marks.groupings + reading.marks.groupings;
                    longer.push((args, Marks { bounds, cost, older, groupings, ambiguity }));
                }
                Err(found) => conflict = Some(found),
            }
        }
        let Some(conflict) = conflict.filter(|_| longer.is_empty()) else { return Ok(longer) };
        let name = &self.variables.all[conflict.variable].name;
        let token = inner.clone().find(|&token| self.text(token) == name).unwrap_or(inner.start);
        let cause = Cause::Variable { variable: conflict.variable, sorts: conflict.sorts };
        Err(Failure { tokens: token..token + 1, cause, progress: inner.end - tokens.start })
    }

    pub fn explain(&self, failure: &Failure) -> Diagnostic {
        let name = |sort: &Sort| self.syntax.signature.sort_name(*sort);
        let message = match &failure.cause {
            Cause::Sort { found, expected } => {
                format!("this has sort {}, but its place takes {}", name(found), name(expected))
            }
            Cause::Variable { variable, sorts: [own, here] } => {
                let variable = crate::k::expr::written_name(&self.variables.all[*variable].name);
                format!("`{variable}` has sort {}, but this place takes {}", name(own), name(here))
            }
            Cause::Other(message) => message.to_string(),
            Cause::Cycle => "the grammar reads this in endless ways".into(),
        };
        Diagnostic::at(&self.span(&failure.tokens), message)
    }
}

fn placed(mut reading: Reading, coerce: bool, cost: u32, expect: Expect) -> Reading {
    reading.marks.cost += cost;
    if coerce {
        reading.expr = Expr::new(Kind::Coerce(expect.sort()), vec![reading.expr.clone()], reading.expr.span());
    }
    reading
}
