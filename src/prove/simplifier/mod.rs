//! Evaluates and matches symbolic terms under a path condition, and asks the solver what it cannot see.
//!
//! An error is something that the prover cannot do, and leaves its claim without a verdict.

mod axioms;
mod builtins;
mod bytes;
mod cases;
mod collections;
mod equality;
mod evaluate;
mod facts;
mod functions;
mod lists;
pub mod matching;

use std::sync::atomic::Ordering::Relaxed;

use rustc_hash::{FxHashMap, FxHashSet};

use crate::engine::{Machine, out_of_memory};
use crate::host::memory;
use crate::prove::smt::script::Script;
use crate::prove::smt::solver::{Answer, Solver};
use crate::prove::symbolic::terms::Presenter;
use crate::prove::symbolic::theory::Theory;
use crate::prove::symbolic::unknowns::Unknowns;
use crate::prove::symbolic::value::{Bindings, Head, Value};
use crate::term::Symbol;
use crate::text::Diagnostic;

/// How many levels of a call that cannot be evaluated are explained to the solver, and how many calls at most.
const UNFOLDING_LEVELS: usize = 3;
const MAX_UNFOLDED_CALLS: usize = 200;

/// `#Ceil`: a condition without which a term has no value.
#[derive(Clone)]
pub struct Ceil {
    pub condition: Value,
    pub kind: CeilKind,
}

#[derive(Clone, Copy, PartialEq)]
pub enum CeilKind {
    Defined,
    /// A key made from a fresh value is not in use. That is what fresh means, so it is assumed.
    Fresh,
    /// The predicate that `#And` joins to a rule's result. It is assumed, as `ensures` is.
    Promised,
    /// Sets side by side share no element. A claim's left side says so, but a rule may add an element again.
    Apart,
}

/// Where in a function's rules an evaluation is.
#[derive(Clone, Copy, Default)]
pub struct Nesting {
    pub depth: usize,
    /// The size of the arguments of the innermost call.
    pub size: usize,
    /// Whether it is under an undecided condition, where a recursion might never meet its base case.
    pub is_guarded: bool,
}

pub struct Simplifier<'p> {
    pub theory: &'p Theory<'p>,
    pub machine: Machine<'p>,
    pub unknowns: Unknowns,
    /// Whether this serves a run with unknowns. That assumes what a proof has to show: that its terms have values.
    pub is_running: bool,
    /// What is assumed now.
    pub path: Vec<Value>,
    /// The state, while its steps are being made.
    pub state: Option<Value>,
    /// Whether a function, on any arguments, gives a value or else never returns.
    pub never_fails: FxHashMap<Symbol, bool>,
    /// What the evaluations so far need.
    pub ceils: Vec<Ceil>,
    pub nesting: Nesting,
    /// Set while a simplification rule is being stated, which would otherwise be used on itself.
    pub skips_simplifications: bool,
    /// The latest question that the solver left open.
    pub unanswered: Option<(Value, String)>,
    solver: Solver,
    /// Set while a question is being prepared, which must not lead to another.
    is_preparing: bool,
    answers: FxHashMap<Value, Answer>,
    explanations: FxHashMap<Value, Value>,
}

impl<'p> Simplifier<'p> {
    pub fn new(theory: &'p Theory<'p>, machine: Machine<'p>, solver: Solver) -> Simplifier<'p> {
        let (path, ceils, nesting, unanswered, is_preparing) = Default::default();
        let (answers, explanations, unknowns) = Default::default();
        Simplifier {
            theory,
            machine,
            path,
            state: None,
            is_running: false,
            skips_simplifications: false,
            never_fails: FxHashMap::default(),
            ceils,
            nesting,
            unanswered,
            solver,
            is_preparing,
            answers,
            explanations,
            unknowns,
        }
    }

    /// Frees the names of unknowns for another claim, and forgets all that was learnt about them.
    pub fn start_over(&mut self) {
        (self.path, self.ceils, self.nesting, self.unanswered) = Default::default();
        (self.answers, self.explanations, self.unknowns) = Default::default();
    }

    pub fn check_time(&self) -> Result<(), Diagnostic> {
        match self.machine.runtime.interrupt.load(Relaxed) {
            true if self.is_running => Err(Diagnostic::new("interrupted in a step with unknowns")),
            true => Err(Diagnostic::new("the time is up").note("allow more with --timeout")),
            false if memory::is_short() => Err(out_of_memory(format_args!(" in a symbolic step"))),
            false => Ok(()),
        }
    }

    pub fn add_ceil(&mut self, condition: Value, kind: CeilKind) {
        let condition = self.beyond_path(&condition);
        if !condition.is_true() {
            self.ceils.push(Ceil { condition, kind });
        }
    }

    /// Runs `work`, and gives what it needs instead of keeping that.
    pub fn with_ceils<T>(
        &mut self,
        work: impl FnOnce(&mut Self) -> Result<T, Diagnostic>,
    ) -> Result<(T, Vec<Ceil>), Diagnostic> {
        let outer = std::mem::take(&mut self.ceils);
        let outcome = work(self);
        let ceils = std::mem::replace(&mut self.ceils, outer);
        Ok((outcome?, ceils))
    }

    /// A term's value, and the condition under which it has one.
    pub fn evaluate_partial(&mut self, term: &Value, bindings: &Bindings) -> Result<[Value; 2], Diagnostic> {
        let (value, ceils) = self.with_ceils(|this| this.evaluate(term, bindings))?;
        Ok([value, definedness(&ceils)])
    }

    /// That a condition has a value, and that it is `true`.
    pub fn evaluate_condition(&mut self, condition: &Value, bindings: &Bindings) -> Result<Value, Diagnostic> {
        let [truth, is_defined] = self.evaluate_partial(condition, bindings)?;
        Ok(Value::all([is_defined, truth]))
    }

    /// What `condition` says that the path does not say in so many words.
    pub fn beyond_path(&self, condition: &Value) -> Value {
        Value::all(condition.conjuncts().iter().filter(|one| !self.path.contains(one)).cloned())
    }

    /// Whether the path has a condition, or its negation, in so many words.
    pub fn assumed(&self, condition: &Value) -> Option<bool> {
        if self.path.contains(condition) {
            Some(true)
        } else {
            self.path.contains(&condition.negated()).then_some(false)
        }
    }

    /// Whether the path certainly makes `condition` true.
    pub fn holds(&mut self, condition: &Value) -> bool {
        condition.conjuncts().iter().all(|one| self.path.contains(one)) || !self.may_hold(&condition.negated())
    }

    /// False only if the path certainly rules `condition` out.
    pub fn may_hold(&mut self, condition: &Value) -> bool {
        if condition.is_false() || condition.conjuncts().iter().any(|one| self.path.contains(&one.negated())) {
            return false;
        } else if self.is_preparing || condition.conjuncts().iter().all(|one| self.path.contains(one)) {
            return true;
        }
        let question = Value::all(self.path.iter().chain([condition]).cloned());
        let answer = match self.answers.get(&question) {
            Some(answer) => answer.clone(),
            None if self.check_time().is_err() => return true,
            None => {
                let script = self.script(&question);
                let answer = self.solver.check(&script.text());
                self.answers.entry(question).or_insert(answer).clone()
            }
        };
        if let Answer::Unknown(cause) = &answer {
            self.unanswered = Some((condition.clone(), cause.clone()));
        }
        answer != Answer::Unsatisfiable
    }

    pub fn decide(&mut self, condition: &Value) -> Option<bool> {
        if self.holds(condition) { Some(true) } else { (!self.may_hold(condition)).then_some(false) }
    }

    /// False only if the path certainly contradicts itself.
    pub fn is_consistent(&mut self) -> bool {
        let path = std::mem::take(&mut self.path);
        let is_consistent = self.may_hold(&Value::all(path.iter().cloned()));
        self.path = path;
        is_consistent
    }

    /// Runs `work` as if `condition` were on the path.
    pub fn supposing<T>(&mut self, condition: &Value, work: impl FnOnce(&mut Self) -> T) -> T {
        let length = self.path.len();
        self.path.extend_from_slice(condition.conjuncts());
        let outcome = work(self);
        self.path.truncate(length);
        outcome
    }

    /// The conjuncts of `condition` that do not follow from the path.
    pub fn unproved(&mut self, condition: &Value) -> Value {
        match self.holds(condition) {
            true => Value::bool(true),
            false => Value::all(condition.conjuncts().iter().filter(|one| !self.holds(one)).cloned()),
        }
    }

    /// The same for what terms need, where `given` holds. A call that never returns makes a run that never ends, which
    /// breaks no claim. So this gives what is unproved, and what of that is left once such calls are set aside.
    pub fn unmet(&mut self, given: &Value, ceils: &Value) -> [Value; 2] {
        let unproved = self.supposing(given, |this| this.unproved(ceils));
        let given = Value::all([given.clone(), self.returning_calls(&unproved)]);
        let unsure = self.supposing(&given, |this| this.unproved(&unproved));
        [unproved, unsure]
    }

    /// A value for a message.
    pub fn show(&self, value: &Value) -> String {
        Presenter::new(self.theory).inline(value)
    }

    /// Whether there certainly are values for which all of `conditions` hold.
    pub fn is_certainly_satisfiable(&mut self, conditions: &[Value]) -> bool {
        let mut script = Script::new(self.theory);
        conditions.iter().for_each(|condition| script.assert(condition));
        conditions.is_empty() || (script.is_exact() && self.solver.check(&script.text()) == Answer::Satisfiable)
    }

    /// Values for arithmetic unknowns that satisfy `condition`, as far as the solver understands it.
    pub fn model(&mut self, condition: &Value, unknowns: &[Value]) -> Option<Vec<Value>> {
        self.check_time().ok()?;
        let mut script = self.script(condition);
        let names: Vec<String> = unknowns.iter().map(|unknown| script.name(unknown)).collect();
        (self.solver.check(&script.text()) == Answer::Satisfiable).then_some(())?;
        let value = |(name, unknown): (&String, &Value)| Some(Value::literal(self.solver.value(name)?, unknown.sort()));
        names.iter().zip(unknowns).map(value).collect()
    }

    /// The question, with what the rules of functions say about the calls in it.
    fn script(&mut self, question: &Value) -> Script<'p> {
        let mut script = Script::new(self.theory);
        script.assert(question);
        let outer = (std::mem::take(&mut self.path), std::mem::take(&mut self.nesting), self.unanswered.take());
        self.is_preparing = true;
        let (mut latest, mut seen) = (question.clone(), FxHashSet::default());
        for _ in 0..UNFOLDING_LEVELS {
            let call_of = |value: &Value| match *value.head() {
                Head::Call(_) => Some(value.clone()),
                Head::Defined(symbol) => {
                    Some(Value::new(Head::Call(symbol), value.args().to_vec(), self.theory.sort_of(symbol)))
                }
                _ => None,
            };
            let calls = latest.open_subterms().filter_map(call_of).filter(|call| seen.insert(call.clone()));
            let calls: Vec<Value> = calls.collect();
            let facts: Vec<Value> = calls.iter().map(|call| self.explanation(call)).collect();
            latest = Value::all(facts.into_iter().filter(|fact| !fact.is_true()).take(MAX_UNFOLDED_CALLS));
            latest.conjuncts().iter().for_each(|fact| script.assert(fact));
        }
        self.is_preparing = false;
        (self.path, self.nesting, self.unanswered) = outer;
        script
    }

    fn explanation(&mut self, call: &Value) -> Value {
        if let Some(known) = self.explanations.get(call) {
            return known.clone();
        }
        let facts = self.with_ceils(|this| this.explain(call)).map_or_else(|_| Value::bool(true), |(facts, _)| facts);
        self.explanations.insert(call.clone(), facts.clone());
        facts
    }
}

/// The condition under which a term with these needs has a value.
pub fn definedness(ceils: &[Ceil]) -> Value {
    Value::all(ceils.iter().filter(|ceil| ceil.kind != CeilKind::Apart).map(|ceil| ceil.condition.clone()))
}
