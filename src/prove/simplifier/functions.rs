//! Applies the rules of functions, and simplification rules.

use super::cases::{Case, is_allowed};
use super::matching::Mode;
use super::{CeilKind, Nesting, Simplifier};
use crate::prove::symbolic::terms::{concrete_term, from_term};
use crate::prove::symbolic::theory::Clause;
use crate::prove::symbolic::value::{Bindings, Head, Value};
use crate::term::{Sort, Symbol};
use crate::text::Diagnostic;

const MAX_NESTING: usize = 1000;

impl Simplifier<'_> {
    /// Applies a function, or a constructor that has overloads or rules.
    pub fn call(&mut self, symbol: Symbol, args: Vec<Value>, sort: Sort) -> Result<Value, Diagnostic> {
        let theory = self.theory;
        theory.check_pure(symbol)?;
        if args.iter().all(Value::is_concrete) && !theory.reads_state(symbol) {
            let terms = args.iter().map(|arg| concrete_term(theory, arg)).collect();
            match self.machine.apply(symbol, terms) {
                Ok(term) => return Ok(from_term(self, &term)),
                Err(fault) if self.is_running && self.is_opaque_builtin(symbol, &args) => return Err(fault),
                Err(_) => self.check_time()?,
            }
        }
        if !theory.is_function(symbol) {
            return self.construct(symbol, args);
        }
        let call = Value::new(Head::Call(symbol), args, sort);
        let hook = theory.hook_of(&call);
        if let Some(size) = self.size_on_path(hook, &call) {
            return Ok(size);
        }
        let domain = self.domain(hook, call.args());
        domain.iter().for_each(|domain| self.add_ceil(domain.clone(), CeilKind::Defined));
        if let Some(value) = self.by_equations(&call)? {
            return Ok(value);
        } else if theory.reads_state(symbol) {
            // It cannot wait, since the state will have changed.
            let message = format!("`{}` reads the configuration, and its value cannot be told", self.show(&call));
            return Err(Diagnostic::new(message));
        } else if let Some(value) = self.simplify(&call)? {
            return Ok(value);
        } else if let Some(value) = self.builtin(hook, &call) {
            return Ok(value);
        } else if self.is_own_remainder(hook, call.args())? {
            return Ok(call.args()[0].clone());
        } else if domain.is_none() && !theory.is_total(symbol) {
            let is_defined = Value::condition(Head::Defined(symbol), call.args().to_vec());
            let is_defined = self.simplify(&is_defined)?.unwrap_or(is_defined);
            self.add_ceil(is_defined, CeilKind::Defined);
        }
        Ok(call)
    }

    /// Whether it is a builtin whose domain is not known, or one that kstep does not have.
    fn is_opaque_builtin(&self, symbol: Symbol, args: &[Value]) -> bool {
        match self.theory.lowered.symbols.hooked(symbol) {
            Some(hooked) => self.domain(hooked.hook, args).is_none(),
            None => {
                self.theory.syntax.production(symbol).is_some_and(|production| production.hook().is_some())
                    && !self.theory.equations.contains_key(&Head::Call(symbol))
            }
        }
    }

    fn construct(&mut self, symbol: Symbol, args: Vec<Value>) -> Result<Value, Diagnostic> {
        let mut overloads = self.theory.overloads(symbol);
        let symbol = overloads.find(|&narrow| self.fits(narrow, &args).is_true()).unwrap_or(symbol);
        let call = Value::new(Head::Call(symbol), args, self.theory.sort_of(symbol));
        let cases = self.cases(&call)?;
        self.add_ceil(cases.is_defined, CeilKind::Defined);
        match cases.possible.first() {
            None if cases.is_complete => Ok(Value::new(Head::Constructor(symbol), call.args().to_vec(), call.sort())),
            Some(case) if self.holds(&case.guard) => self.result(case.clause, &case.bindings, &call),
            _ if self.may_unfold_for_ever(&call) => Ok(call),
            _ => {
                // Once it is in the state it is taken to have a value, so what its rules need is asked now.
                for Case { guard, clause, bindings } in &cases.possible {
                    self.guarded(guard, |this| this.result(clause, bindings, &call))?;
                }
                Ok(call)
            }
        }
    }

    /// Under an undecided condition, a recursion is followed only while its arguments shrink.
    fn may_unfold_for_ever(&self, call: &Value) -> bool {
        self.nesting.is_guarded && call.size() >= self.nesting.size
    }

    fn by_equations(&mut self, call: &Value) -> Result<Option<Value>, Diagnostic> {
        let &Head::Call(symbol) = call.head() else { return Ok(None) };
        let is_recursive = self.theory.is_recursive(symbol);
        if is_recursive && self.may_unfold_for_ever(call) {
            return Ok(None);
        } else if self.is_running && call.args().iter().any(|arg| self.may_lack_value(arg)) {
            // K's Haskell backend leaves such a call, since its rule might lose the argument.
            return Ok(None);
        }
        let cases = self.cases(call)?;
        match cases.possible.as_slice() {
            [only] if self.holds(&only.guard) => self.result(only.clause, &only.bindings, call).map(Some),
            // The solver is told the rules of a function with an arithmetic value; matching has to see the others.
            [_, ..]
                if cases.is_complete && !is_recursive && (!call.is_arithmetic() || self.theory.reads_state(symbol)) =>
            {
                let is_covered = Value::any(cases.possible.iter().map(|case| case.guard.clone()));
                if self.theory.is_total(symbol) && !self.holds(&is_covered) {
                    return Ok(None);
                }
                self.add_ceil(is_covered, CeilKind::Defined);
                let mut values = Vec::new();
                for Case { guard, clause, bindings } in cases.possible {
                    let value = self.guarded(&guard, |this| this.result(clause, &bindings, call))?;
                    values.push((guard, value));
                }
                Ok(self.first_of(values))
            }
            _ => Ok(None),
        }
    }

    /// Whether a term holds a call of a function with rules that is not total.
    fn may_lack_value(&self, term: &Value) -> bool {
        term.open_subterms().any(|inner| match *inner.head() {
            Head::Call(symbol) => !self.theory.is_total(symbol) && self.theory.lowered.symbols.hooked(symbol).is_none(),
            _ => false,
        })
    }

    pub(super) fn inside(
        &mut self,
        clause: &Clause<'_>,
        call: &Value,
        work: impl FnOnce(&mut Self) -> Result<Value, Diagnostic>,
    ) -> Result<Value, Diagnostic> {
        let outer = self.nesting;
        if outer.depth == MAX_NESTING {
            let message = format!("evaluation is nested {MAX_NESTING} deep in this rule, and may never end");
            return Err(Diagnostic::at(&clause.rule.heading.span, message));
        }
        self.nesting = Nesting { depth: outer.depth + 1, size: call.size(), ..outer };
        let value = work(self);
        self.nesting = outer;
        value.map_err(|cause| cause.or_at(&clause.rule.heading.span))
    }

    pub fn result(&mut self, clause: &Clause<'_>, bindings: &Bindings, call: &Value) -> Result<Value, Diagnostic> {
        let [right, ensures] = clause.result.as_ref().map_err(Diagnostic::clone)?;
        self.inside(clause, call, |this| {
            if !this.is_running || this.is_preparing {
                return match right.is_bound_by(bindings) {
                    true => this.evaluate(right, bindings),
                    false => Err(Diagnostic::new("a proof cannot use a function's rule that makes up a value")),
                };
            }
            let mut bindings = bindings.clone();
            for slot in right.slots().into_iter().chain(ensures.slots()) {
                if let Some(name) = slot.name().filter(|_| !bindings.contains_key(&slot)) {
                    bindings.insert(slot.clone(), this.unknowns.shaped(this.theory, name, slot.sort()));
                }
            }
            let promised = this.evaluate(ensures, &bindings)?;
            this.constrain(promised);
            this.evaluate(right, &bindings)
        })
    }

    /// `isSort(subject)`.
    pub fn test(&mut self, sort: Sort, subject: &Value) -> Result<Value, Diagnostic> {
        let (is_member, call) =
            (self.has_sort(subject, sort), Value::condition(Head::Test(sort), vec![subject.clone()]));
        if is_member.is_true() {
            return Ok(is_member);
        }
        let cases = self.cases(&call)?;
        if !cases.is_complete || (subject.is_opaque() && !cases.possible.is_empty()) {
            let name = self.theory.syntax.signature.sort_name(sort);
            return Err(Diagnostic::new(format!("cannot tell whether `{}` is a {name}", self.show(subject))));
        }
        self.add_ceil(is_member.negated().implies(cases.is_defined), CeilKind::Defined);
        let mut ways = vec![is_member];
        for Case { guard, clause, bindings } in cases.possible {
            let truth = self.guarded(&guard, |this| this.result(clause, &bindings, &call))?;
            ways.push(Value::all([guard, truth]));
        }
        Ok(Value::any(ways))
    }

    /// The result of the first simplification rule that certainly applies.
    pub fn simplify(&mut self, term: &Value) -> Result<Option<Value>, Diagnostic> {
        let rules = self.theory.simplifications.get(term.head()).filter(|_| !self.skips_simplifications);
        for clause in rules.into_iter().flatten() {
            let Ok([right, _]) = &clause.result else { continue };
            let is_commutative = *term.head() == Head::Equal || clause.rule.heading.attributes.has("comm");
            let mirrored = is_commutative.then(|| term.with_args(term.args().iter().rev().cloned().collect()));
            for subject in [term].into_iter().chain(&mirrored) {
                for found in self.matches(&clause.left, subject, Mode::Syntactic)? {
                    let bindings = &found.bindings;
                    let is_usable = found.unsolved.is_empty() && is_allowed(clause, bindings);
                    if !is_usable || !right.is_bound_by(bindings) || !clause.requires.is_bound_by(bindings) {
                        continue;
                    }
                    let requires =
                        self.inside(clause, term, |this| this.evaluate_condition(&clause.requires, bindings))?;
                    if self.holds(&requires) {
                        return self.result(clause, bindings, term).map(Some);
                    }
                }
            }
        }
        Ok(None)
    }
}
