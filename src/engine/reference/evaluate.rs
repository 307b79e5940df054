//! Evaluates templates: arguments from left to right, and then the head.

use super::{Bindings, Event, Interpreter};
use crate::engine::lowered::{Binder, Callee, Goal, Hooked, Meaning, Op, Template};
use crate::engine::runtime::{only_for_proofs, renormalise, unmatched_let};
use crate::engine::update::{self, Instances};
use crate::hooks::Hook;
use crate::term::{CollectionKind, Symbol, Term, sequence, with_stack};
use crate::text::Diagnostic;

/// A term's value, or the call that will give it. An equation that ends in a call does not wait for it.
enum Evaluated {
    Value(Term),
    Call(Template, Callee, Vec<Term>),
}

impl Interpreter<'_, '_> {
    pub fn value(&mut self, template: &Template, bindings: &Bindings) -> Result<Term, Diagnostic> {
        let value = match with_stack(|| self.evaluate(template, bindings))? {
            Evaluated::Value(value) => value,
            Evaluated::Call(call, callee, args) if call.is(template) => self.call(callee, args)?,
            Evaluated::Call(call, callee, args) => {
                self.call(callee, args).inspect(|value| self.tell(Event::Value(&call, value)))?
            }
        };
        self.tell(Event::Value(template, &value));
        Ok(value)
    }

    pub(super) fn values(&mut self, templates: &[Template], bindings: &Bindings) -> Result<Vec<Term>, Diagnostic> {
        templates.iter().map(|template| self.value(template, bindings)).collect()
    }

    fn evaluate(&mut self, template: &Template, bindings: &Bindings) -> Result<Evaluated, Diagnostic> {
        let (lowered, args) = (self.runtime.lowered, template.args());
        let unbuildable = || Diagnostic::new(only_for_proofs(lowered, template));
        let value = match template.op() {
            Op::Variable(variable) => bindings.get(*variable).ok_or_else(unbuildable)?.clone(),
            Op::Literal(value) => value.clone(),
            Op::Construct(symbol) => Term::apply(*symbol, self.values(args, bindings)?),
            Op::Normalise(symbol) => {
                return Ok(Evaluated::Call(template.clone(), Callee::Symbol(*symbol), self.values(args, bindings)?));
            }
            Op::Call(callee) => return Ok(Evaluated::Call(template.clone(), *callee, self.values(args, bindings)?)),
            Op::Hook(_, symbol) => {
                let args = self.values(args, bindings)?;
                self.apply_symbol(*symbol, args)?
            }
            Op::Sequence => sequence::join(self.values(args, bindings)?),
            Op::Collection(symbol, CollectionKind::Cells { .. }) => self.instances(*symbol, args, bindings)?,
            Op::Collection(symbol, _) => self.collection(*symbol, args, bindings)?,
            Op::HasSort(sort) => Term::bool(lowered.has_sort(&self.value(&args[0], bindings)?, *sort)),
            Op::Project(sort) => match self.value(&args[0], bindings)? {
                value if lowered.has_sort(&value, *sort) => value,
                value => return Err(self.runtime.not_of_sort(&value, *sort)),
            },
            Op::If | Op::AndThen | Op::OrElse | Op::Implies => {
                let first = self.value(&args[0], bindings)?;
                match (template.op(), first.as_bool().ok_or_else(|| self.runtime.not_a_truth_value(&first))?) {
                    (Op::If, false) => return self.last(&args[2], bindings),
                    (Op::AndThen, false) => Term::FALSE,
                    (Op::OrElse, true) | (Op::Implies, false) => Term::TRUE,
                    _ => return self.last(&args[1], bindings),
                }
            }
            Op::Let(binder) => match self.bind(binder, &args[1], bindings)? {
                Some(inner) => return self.last(&args[2], &inner),
                None => return Err(Diagnostic::new(unmatched_let(&args[0]))),
            },
            Op::Matches(binder) => Term::bool(self.bind(binder, &args[1], bindings)?.is_some()),
            Op::And => self.value(template.alias().ok_or_else(unbuildable)?.0, bindings)?,
            Op::Entry | Op::Instance(_) | Op::Or | Op::Connective(_) => return Err(unbuildable()),
        };
        Ok(Evaluated::Value(value))
    }

    /// Evaluates the part of a term that gives the value of the whole.
    fn last(&mut self, template: &Template, bindings: &Bindings) -> Result<Evaluated, Diagnostic> {
        let evaluated = with_stack(|| self.evaluate(template, bindings))?;
        if let Evaluated::Value(value) = &evaluated {
            self.tell(Event::Value(template, value));
        }
        Ok(evaluated)
    }

    /// The bindings with which the first case of a binder's pattern matches the value of `subject`.
    fn bind(&mut self, binder: &Binder, subject: &Template, outer: &Bindings) -> Result<Option<Bindings>, Diagnostic> {
        let mut given = outer.clone();
        given.set(binder.subject, self.value(subject, outer)?);
        for plan in binder.plans.iter() {
            if let Some(bindings) = self.one_level_down(|this| this.first_match(plan, given.clone()))? {
                return Ok(Some(bindings));
            }
        }
        Ok(None)
    }

    fn first_match(&mut self, plan: &[Goal], given: Bindings) -> Result<Option<Bindings>, Diagnostic> {
        let mut first = None;
        self.solve(plan, 0, given, &mut |_, bindings| {
            first = Some(bindings.clone());
            Ok(true)
        })?;
        Ok(first)
    }

    fn collection(&mut self, symbol: Symbol, parts: &[Template], bindings: &Bindings) -> Result<Term, Diagnostic> {
        let [element, concat] = self.runtime.lowered.joiners(symbol);
        let mut whole = None;
        for part in parts {
            let value = match part.op() {
                Op::Entry => self.values(part.args(), bindings).and_then(|args| self.apply_symbol(element, args))?,
                _ => self.value(part, bindings)?,
            };
            whole = Some(match whole {
                Some(earlier) => self.apply_symbol(concat, vec![earlier, value])?,
                None => value,
            });
        }
        Ok(whole.unwrap_or(Term::constant(symbol)))
    }

    fn instances(&mut self, symbol: Symbol, parts: &[Template], bindings: &Bindings) -> Result<Term, Diagnostic> {
        let mut built = Vec::new();
        for part in parts {
            built.push(match (part.op(), part.args()) {
                (&Op::Instance(Some(key)), [cell]) if bindings.get(key).is_some() => {
                    Instances::Kept { key: bindings[key].clone(), instance: self.value(cell, bindings)? }
                }
                (Op::Instance(_) | Op::Entry, [.., cell]) => Instances::New(self.value(cell, bindings)?),
                _ => Instances::Several(self.value(part, bindings)?),
            });
        }
        update::instances(self.runtime.lowered, symbol, built)
    }

    /// Applies a constructor, function or hook to values.
    pub fn apply_symbol(&mut self, symbol: Symbol, args: Vec<Term>) -> Result<Term, Diagnostic> {
        match self.runtime.lowered.symbols.meaning(symbol) {
            Meaning::Free => Ok(Term::apply(symbol, args)),
            Meaning::Normalised | Meaning::Function => self.call(Callee::Symbol(symbol), args),
            Meaning::Hook(hooked) => self.hook(&hooked, args),
        }
    }

    fn hook(&mut self, hooked: &Hooked, mut args: Vec<Term>) -> Result<Term, Diagnostic> {
        let unordered = matches!(hooked.hook, Hook::Choice | Hook::Listing).then(|| args[0].clone());
        let mut value =
            self.runtime.hook(hooked, &mut args).map_err(|error| self.runtime.failed_hook(hooked, &error))?;
        if let Some(collection) = unordered {
            value = self.order.apply(hooked.hook, &collection, value);
        }
        match self.runtime.lowered.disturbs(hooked) {
            true => renormalise(self.runtime.lowered, &value, &mut |symbol, args| self.apply_symbol(symbol, args)),
            false => Ok(value),
        }
    }

    /// Evaluates a function or a sort test, or normalises a constructor.
    pub fn call(&mut self, mut callee: Callee, mut args: Vec<Term>) -> Result<Term, Diagnostic> {
        self.tell(Event::Call(callee, &args));
        loop {
            match self.one_level_down(|this| this.first_equation(callee, args))? {
                Evaluated::Value(value) => {
                    self.tell(Event::Return(&value));
                    return Ok(value);
                }
                Evaluated::Call(_, next, next_args) => (callee, args) = (next, next_args),
            }
            self.tell(Event::TailCall(callee, &args));
        }
    }

    fn first_equation(&mut self, callee: Callee, args: Vec<Term>) -> Result<Evaluated, Diagnostic> {
        let lowered = self.runtime.lowered;
        let callee = match callee {
            Callee::Symbol(symbol) => Callee::Symbol(lowered.narrowest(symbol, |place| args[place].symbol())),
            Callee::IsSort(sort) if lowered.has_sort(&args[0], sort) => return Ok(Evaluated::Value(Term::TRUE)),
            Callee::IsSort(_) => callee,
        };
        for equation in &lowered.function(callee).equations {
            if self.runtime.must_give_up(self.level - 1) {
                return Err(self.runtime.given_up(callee, self.level - 1));
            }
            self.tell(Event::Equation(equation));
            let clause = &equation.clause;
            if let Some(bindings) = self.first_match(&clause.plan, Bindings::new(clause, &args))? {
                self.tell(Event::Match(&bindings));
                return self.last(&clause.right, &bindings);
            }
        }
        self.runtime.without_equation(callee, args).map(Evaluated::Value)
    }
}
