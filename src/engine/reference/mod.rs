//! The reference interpreter: the lowered form, run as plainly as it can be.
//!
//! It is the specification that the fast machine and the prover are tested against. It tells an observer of each goal,
//! mismatch, call and value, so an explanation is a replay of what happened.

mod evaluate;
mod matching;
mod order;
mod successors;

pub use order::Order;

use super::lowered::{Callee, Clause, Equation, Goal, Site, Step, Template, VariableId};
use super::runtime::Runtime;
use super::update;
use crate::k::Expr;
use crate::term::Term;
use crate::text::Diagnostic;

/// The value of each variable of a clause, once it has one.
#[derive(Clone, Default)]
pub struct Bindings(Vec<Option<Term>>);

impl Bindings {
    /// The first variables have the values `given`.
    pub fn new(clause: &Clause, given: &[Term]) -> Bindings {
        Bindings((0..clause.variables.len()).map(|index| given.get(index).cloned()).collect())
    }

    /// What a step is given: the state, and the keys that lead to its site.
    pub fn at_site(step: &Step<'_>, state: &Term, site: Option<&Site>) -> Bindings {
        let mut bindings = Bindings::new(&step.clause, std::slice::from_ref(state));
        for (&variable, key) in step.site.iter().flatten().zip(site.iter().flat_map(|site| &site.keys)) {
            bindings.set(variable, key.clone());
        }
        bindings
    }

    pub fn get(&self, variable: VariableId) -> Option<&Term> {
        self.0.get(variable.0)?.as_ref()
    }

    fn set(&mut self, variable: VariableId, value: Term) {
        self.0[variable.0] = Some(value);
    }
}

impl std::ops::Index<VariableId> for Bindings {
    type Output = Term;

    fn index(&self, variable: VariableId) -> &Term {
        self.get(variable).expect("an earlier goal of the plan binds it")
    }
}

/// What the interpreter does, in the order in which it does it.
#[derive(Clone, Copy)]
#[allow(dead_code, reason = "an observer reads only what it needs")]
pub enum Event<'e> {
    /// The goal with this index in the plan is tried; a search tries it once for each entry.
    Goal(usize, &'e Goal),
    /// A constructor, a token, an entry or a variable's second use fits.
    Agreement,
    /// Part of a pattern does not fit. The rest of that pattern is still compared.
    Mismatch {
        pattern: &'e Expr,
        term: &'e Term,
        missing_key: Option<&'e Term>,
    },
    /// The goal does not hold.
    Failure(&'e Bindings),
    /// A function is called, or a constructor with rules is built. What it does is told one level deeper.
    Call(Callee, &'e [Term]),
    /// The call tries this equation.
    Equation(&'e Equation<'e>),
    /// The equation applies.
    Match(&'e Bindings),
    /// The equation's result is another call, which takes this one's place and gives its value.
    TailCall(Callee, &'e [Term]),
    Return(&'e Term),
    /// A term of a rule has been evaluated.
    Value(&'e Template, &'e Term),
}

/// Gets each event with its level: the number of calls, and of binders' patterns, that it lies inside.
pub type Observer<'o> = dyn FnMut(usize, Event<'_>) + 'o;

/// Gets each way in which a plan holds, and says whether to stop there.
pub type Found<'f, 'a, 'p> = dyn FnMut(&mut Interpreter<'a, 'p>, &Bindings) -> Result<bool, Diagnostic> + 'f;

pub struct Interpreter<'a, 'p> {
    pub runtime: &'a mut Runtime<'p>,
    /// In which functions see the entries of a collection.
    pub order: Order,
    observer: Option<&'a mut Observer<'a>>,
    level: usize,
}

impl<'a, 'p> Interpreter<'a, 'p> {
    pub fn new(runtime: &'a mut Runtime<'p>) -> Interpreter<'a, 'p> {
        Interpreter { runtime, order: Order::default(), observer: None, level: 0 }
    }

    pub fn observed(runtime: &'a mut Runtime<'p>, observer: &'a mut Observer<'a>) -> Interpreter<'a, 'p> {
        Interpreter { runtime, order: Order::default(), observer: Some(observer), level: 0 }
    }

    fn tell(&mut self, event: Event<'_>) {
        if let Some(observer) = &mut self.observer {
            observer(self.level, event);
        }
    }

    fn one_level_down<T>(&mut self, work: impl FnOnce(&mut Self) -> T) -> T {
        self.level += 1;
        let outcome = crate::term::with_stack(|| work(self));
        self.level -= 1;
        outcome
    }

    /// Calls `found` with each way in which a clause applies to the state that `given` holds. Says whether it stopped.
    pub fn each_match(
        &mut self,
        clause: &Clause,
        given: Bindings,
        found: &mut Found<'_, 'a, 'p>,
    ) -> Result<bool, Diagnostic> {
        self.runtime.look_at(&given[VariableId::SUBJECT]);
        self.solve(&clause.plan, 0, given, found)
    }

    /// The state that a step gives, where it has just matched with these bindings.
    pub fn apply(&mut self, step: &Step<'_>, bindings: &Bindings) -> Result<Term, Diagnostic> {
        let (mut state, fresh_taken) = (bindings[VariableId::SUBJECT].clone(), self.runtime.fresh_taken);
        let mut inputs = self.values(&step.inputs, bindings)?;
        update::edit(self.runtime.lowered, &mut state, &step.edits, &mut inputs)?;
        self.runtime.count_fresh(&mut state);
        // Another match of the step takes the same fresh values.
        self.runtime.fresh_taken = fresh_taken;
        Ok(state)
    }
}
