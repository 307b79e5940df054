//! What can be said of a call that cannot be evaluated.

use super::cases::Case;
use super::matching::Mode;
use super::{Simplifier, definedness};
use crate::prove::symbolic::theory::Clause;
use crate::prove::symbolic::value::{Bindings, Head, Value};
use crate::term::Symbol;
use crate::text::Diagnostic;

impl Simplifier<'_> {
    /// That each call in `needs` has a value, for the functions that can lack one only by never returning.
    pub fn returning_calls(&mut self, ceils: &Value) -> Value {
        let is_safe = |ceil: &&Value| matches!(*ceil.head(), Head::Defined(function) if self.cannot_fail(function));
        Value::all(ceils.open_subterms().filter(is_safe).cloned())
    }

    /// Whether some rule of the function covers any arguments, and each gives a value if its own calls do.
    fn cannot_fail(&mut self, function: Symbol) -> bool {
        if let Some(&known) = self.never_fails.get(&function) {
            return known;
        }
        let (outer_path, known) = (std::mem::take(&mut self.path), self.never_fails.clone());
        self.never_fails.insert(function, true);
        let is_safe = self.is_covered(function).unwrap_or(false);
        if !is_safe {
            // Others may have been judged by taking this one to be safe.
            self.never_fails = known;
            self.never_fails.insert(function, false);
        }
        self.path = outer_path;
        is_safe
    }

    fn is_covered(&mut self, function: Symbol) -> Result<bool, Diagnostic> {
        let args = self.theory.argument_sorts(function).map(|sort| self.unknowns.named("_argument", sort)).collect();
        let call = Value::new(Head::Call(function), args, self.theory.sort_of(function));
        let mut ways = Vec::new();
        for Case { guard, clause, bindings } in self.cases(&call)?.possible {
            let (_, ceils) = self.with_ceils(|this| this.unfold_once(clause, &bindings, &call))?;
            ways.push(Value::all([guard, definedness(&ceils)]));
        }
        let has_value = Value::any(ways);
        let inner = self.returning_calls(&has_value);
        Ok(self.supposing(&inner, |this| this.holds(&has_value)))
    }

    fn unfold_once(&mut self, clause: &Clause<'_>, bindings: &Bindings, call: &Value) -> Result<Value, Diagnostic> {
        let was_guarded = std::mem::replace(&mut self.nesting.is_guarded, true);
        let value = self.result(clause, bindings, call);
        self.nesting.is_guarded = was_guarded;
        value
    }

    /// The instances of `smt-lemma` rules that speak of this call.
    fn lemmas_about(&mut self, call: &Value) -> Result<Vec<Value>, Diagnostic> {
        let mut facts = Vec::new();
        for lemma in &self.theory.smt_lemmas {
            let Ok([right, _]) = &lemma.result else { continue };
            let statement =
                lemma.requires.implies(Value::condition(Head::Equal, vec![lemma.left.clone(), right.clone()]));
            for trigger in lemma.left.open_subterms().filter(|inner| inner.head() == call.head()) {
                for found in self.matches(trigger, call, Mode::Syntactic)? {
                    if statement.is_bound_by(&found.bindings) && found.unsolved.is_empty() {
                        self.skips_simplifications = true;
                        let fact = self.evaluate_partial(&statement, &found.bindings);
                        self.skips_simplifications = false;
                        facts.push(fact.map(|[fact, is_defined]| is_defined.implies(fact))?);
                    }
                }
            }
        }
        Ok(facts)
    }

    /// What the rules of a function say about one call of it, for the solver.
    pub fn explain(&mut self, call: &Value) -> Result<Value, Diagnostic> {
        let &Head::Call(symbol) = call.head() else { return Ok(Value::bool(true)) };
        let is_defined = match self.theory.is_total(symbol) {
            true => Value::bool(true),
            false => Value::condition(Head::Defined(symbol), call.args().to_vec()),
        };
        let mut facts = self.lemmas_about(call)?;
        facts.extend(self.axioms(call));
        for Case { guard, clause, bindings } in self.cases(call)?.possible {
            let (value, ceils) = self.with_ceils(|this| this.unfold_once(clause, &bindings, call))?;
            let has_value = definedness(&ceils);
            facts.push(Value::all([guard.clone(), has_value.clone()]).implies(self.equal(call, &value)));
            if !is_defined.is_true() {
                facts.push(guard.implies(self.equal(&is_defined, &has_value)));
            }
        }
        Ok(Value::all(facts))
    }
}
