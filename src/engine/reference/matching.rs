//! Works through a plan, goal by goal.

use super::{Bindings, Event, Found, Interpreter};
use crate::engine::lowered::{Find, Goal, Path, Pattern, Shape, Test, VariableId};
use crate::k::{Expr, Kind};
use crate::term::{Symbol, Term, list, map, sequence, with_stack};
use crate::text::Diagnostic;

fn without(map: &Term, keys: &[VariableId], bindings: &Bindings) -> Term {
    let mut rest = map.clone();
    for &key in keys {
        map::remove(&mut rest, &bindings[key]);
    }
    rest
}

fn follow(path: &Path, bindings: &Bindings) -> Term {
    path.arguments.iter().fold(&bindings[path.variable], |term, &index| &term.args()[index]).clone()
}

impl<'a, 'p> Interpreter<'a, 'p> {
    /// Calls `found` with each way in which the goals from `first` on hold. Says whether it stopped.
    pub(super) fn solve(
        &mut self,
        plan: &[Goal],
        first: usize,
        mut bindings: Bindings,
        found: &mut Found<'_, 'a, 'p>,
    ) -> Result<bool, Diagnostic> {
        for (index, goal) in plan.iter().enumerate().skip(first) {
            self.tell(Event::Goal(index, goal));
            if let Test::Entry { map, find, taken, key, value, source } = &goal.test {
                let remaining = without(&bindings[*map], taken, &bindings);
                let wanted = match find {
                    Find::Key(template) => Some(self.value(template, &bindings)?),
                    Find::Site(_) => bindings.get(*key).cloned(),
                    Find::Search => None,
                };
                let mut entries: Vec<(&Term, &Term)> = match &wanted {
                    Some(wanted) => map::get(&remaining, wanted).map(|value| (wanted, value)).into_iter().collect(),
                    None => map::iter(&remaining).map(|entry| (entry.key(), entry.value())).collect(),
                };
                if self.level > 0 {
                    self.order.arrange(&mut entries);
                }
                if entries.is_empty() {
                    self.tell(Event::Mismatch { pattern: source, term: &remaining, missing_key: wanted.as_ref() });
                    self.tell(Event::Failure(&bindings));
                }
                return self.each_entry(plan, index, [*key, *value], &entries, &bindings, found);
            } else if !self.holds(&goal.test, &mut bindings)? {
                self.tell(Event::Failure(&bindings));
                return Ok(false);
            }
        }
        found(self, &bindings)
    }

    /// Goes on from the goal at `index` with each of `entries`.
    fn each_entry(
        &mut self,
        plan: &[Goal],
        index: usize,
        [key, value]: [VariableId; 2],
        entries: &[(&Term, &Term)],
        bindings: &Bindings,
        found: &mut Found<'_, 'a, 'p>,
    ) -> Result<bool, Diagnostic> {
        let fresh_taken = self.runtime.fresh_taken;
        for (place, entry) in entries.iter().enumerate() {
            if place > 0 {
                self.check_interrupt()?;
                self.runtime.fresh_taken = fresh_taken;
                self.tell(Event::Goal(index, &plan[index]));
            }
            self.tell(Event::Agreement);
            let mut bindings = bindings.clone();
            bindings.set(key, entry.0.clone());
            bindings.set(value, entry.1.clone());
            if with_stack(|| self.solve(plan, index + 1, bindings, found))? {
                return Ok(true);
            }
        }
        self.runtime.fresh_taken = fresh_taken;
        Ok(false)
    }

    fn check_interrupt(&self) -> Result<(), Diagnostic> {
        if self.runtime.must_give_up(0) { Err(Diagnostic::new("interrupted while matching")) } else { Ok(()) }
    }

    /// A goal that holds in one way at most.
    fn holds(&mut self, test: &Test, bindings: &mut Bindings) -> Result<bool, Diagnostic> {
        match test {
            Test::Match { subject, pattern } => return Ok(self.matches(pattern, &follow(subject, bindings), bindings)),
            Test::Require(condition) => return Ok(self.value(condition, bindings)?.is(&Term::TRUE)),
            Test::Equal { subject, value } => {
                let found = self.value(value, bindings)?;
                let is_equal = self.runtime.lowered.library.are_equal(&found, &bindings[*subject]);
                return Ok(self.compared(is_equal, value.source(), &bindings[*subject]));
            }
            Test::Item { list, index, item, source } => {
                let (index, list) = (self.value(index, bindings)?, &bindings[*list]);
                let Some(found) = self.runtime.lowered.item_of(list, &index).cloned() else {
                    self.tell(Event::Mismatch { pattern: source, term: list, missing_key: Some(&index) });
                    return Ok(false);
                };
                bindings.set(*item, found);
            }
            Test::Rest { map, taken, rest } => bindings.set(*rest, without(&bindings[*map], taken, bindings)),
            Test::State(variable) => bindings.set(*variable, self.runtime.state()?),
            Test::Fresh { variable, generator } => {
                let number = self.runtime.fresh_number();
                bindings.set(*variable, self.apply_symbol(*generator, vec![number])?);
            }
            Test::Refuse(message) => return Err(Diagnostic::new(&**message)),
            Test::Entry { .. } => unreachable!("`solve` takes entries itself"),
        }
        Ok(true)
    }

    /// Tells of a mismatch, if there is one.
    fn passes(&mut self, fits: bool, pattern: &Expr, term: &Term) -> bool {
        if !fits {
            self.tell(Event::Mismatch { pattern, term, missing_key: None });
        }
        fits
    }

    /// Tells of an agreement or of a mismatch.
    fn compared(&mut self, agrees: bool, pattern: &Expr, term: &Term) -> bool {
        if agrees {
            self.tell(Event::Agreement);
        }
        self.passes(agrees, pattern, term)
    }

    fn matches(&mut self, pattern: &Pattern, term: &Term, bindings: &mut Bindings) -> bool {
        let source = &pattern.source;
        with_stack(|| match &pattern.shape {
            Shape::Bind(variable, heads) => {
                let fits = heads.as_ref().is_none_or(|heads| heads.contains(term.symbol()));
                if fits {
                    bindings.set(*variable, term.clone());
                }
                self.passes(fits, source, term)
            }
            Shape::Same(variable) => {
                let library = &self.runtime.lowered.library;
                self.compared(bindings.get(*variable).is_some_and(|value| library.are_equal(value, term)), source, term)
            }
            Shape::Literal(value) => self.compared(value == term, source, term),
            Shape::Constructor(heads, args) => {
                self.compared(heads.contains(term.symbol()), source, term)
                    && self.all_match(args.iter().zip(term.args()), bindings)
            }
            Shape::Nothing(_) => self.passes(false, source, term),
            Shape::And(parts) => self.all_match(parts.iter().zip(std::iter::repeat(term)), bindings),
            Shape::Map { symbol, size } => {
                self.passes(term.symbol() == *symbol && size.is_none_or(|size| map::len(term) == size), source, term)
            }
            Shape::Sequence(items, rest) => self.sequence(items, rest.as_deref(), source, term, bindings),
            Shape::List { symbol, front, rest, back } => {
                let (wanted, len) = (front.len() + back.len(), (term.symbol() == *symbol).then(|| list::len(term)));
                let Some(len) = len.filter(|&len| len == wanted || (len > wanted && rest.is_some())) else {
                    return self.passes(false, source, term);
                };
                self.tell(Event::Agreement);
                let item = |place: usize| list::get(term, place).into_iter().cloned();
                let middle = rest.as_ref().map(|_| list::slice(term, front.len(), len - back.len()));
                let (first, last) = ((0..front.len()).flat_map(item), (len - back.len()..len).flat_map(item));
                let terms: Vec<Term> = first.chain(last).chain(middle).collect();
                self.all_match(front.iter().chain(back).chain(rest.as_deref()).zip(&terms), bindings)
            }
        })
    }

    /// It goes on after a mismatch, so that an observer can tell a near miss from a far one.
    fn all_match<'t>(&mut self, pairs: impl Iterator<Item = (&'t Pattern, &'t Term)>, bindings: &mut Bindings) -> bool {
        pairs.fold(true, |so_far, (pattern, term)| self.matches(pattern, term, bindings) && so_far)
    }

    fn sequence(
        &mut self,
        items: &[Pattern],
        rest: Option<&Pattern>,
        source: &Expr,
        computation: &Term,
        bindings: &mut Bindings,
    ) -> bool {
        let empty = Term::DOT_K;
        let (mut computation, mut all_fit) = (computation, true);
        for item in items {
            let Some(first) = sequence::iter(computation).next() else {
                return self.passes(false, &item.source, computation);
            };
            all_fit &= self.matches(item, first, bindings);
            computation = if computation.symbol() == Symbol::SEQUENCE { &computation.args()[1] } else { &empty };
        }
        let end_fits = match rest {
            Some(rest) => self.matches(rest, computation, bindings),
            None if items.is_empty() => self.compared(computation.is(&empty), source, computation),
            None => {
                self.passes(computation.is(&empty), &Expr::new(Kind::Sequence, Vec::new(), source.span()), computation)
            }
        };
        all_fit && end_fits
    }
}
