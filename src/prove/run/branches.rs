//! The ways in which a state with unknowns can go on.

use std::sync::Arc;
use std::time::Duration;

use crate::engine::{Machine, RuleId};
use crate::hooks::World;
use crate::k::{Expr, Rule, written_name};
use crate::prove::reachability::claim::{Claim, start_state, unknowns_for};
use crate::prove::simplifier::Simplifier;
use crate::prove::smt::solver::Solver;
use crate::prove::stepper::cells::thread_of;
use crate::prove::stepper::engine::moves_preferring_engine;
use crate::prove::stepper::state::{State, assume};
use crate::prove::stepper::step::{Move, rewrite};
use crate::prove::symbolic::terms::{Presenter, from_term};
use crate::prove::symbolic::theory::Theory;
use crate::prove::symbolic::value::{Bindings, Head, Value};
use crate::term::Term;
use crate::text::Diagnostic;

const TIME_PER_QUERY: Duration = Duration::from_secs(5);

/// A state, and what the path to it has settled about its unknowns.
#[derive(Clone)]
pub struct Constrained {
    /// Its `origin` holds the values of the `solved`.
    pub(super) state: State,
    solved: Vec<Value>,
}

impl Constrained {
    pub(super) fn substitution(&self) -> impl Iterator<Item = (&Value, &Value)> {
        self.solved.iter().zip(&self.state.origin)
    }

    /// Equal for states that have the same future and are printed alike.
    pub(super) fn identity(&self) -> [Vec<Value>; 2] {
        let mut solved = Vec::from_iter(
            self.substitution().map(|(unknown, value)| Value::entry(vec![unknown.clone(), value.clone()])),
        );
        solved.sort_by_key(Value::digest);
        [self.state.identity(), solved]
    }

    /// The unknowns whose names are taken, with those in `more`.
    fn unknowns(&self, more: &[Value]) -> Vec<Value> {
        let State { term, path, origin, .. } = &self.state;
        let all = Value::entry([std::slice::from_ref(term), path, origin, &self.solved, more].concat());
        all.unknowns().cloned().collect()
    }

    pub fn term(&self, presenter: &mut Presenter<'_>) -> Term {
        presenter.term(&self.state.term)
    }

    /// The latest `count` of the conditions that its instances meet, and how many there are before those.
    pub fn path(&self, presenter: &mut Presenter<'_>, count: usize) -> (Vec<String>, usize) {
        let earlier = self.state.path.len().saturating_sub(count);
        (self.state.path[earlier..].iter().map(|condition| presenter.inline(condition)).collect(), earlier)
    }
}

pub struct Branch {
    /// None for the instances to which no rule applies.
    pub rule: Option<RuleId>,
    pub thread: Option<Value>,
    /// What the branch assumes.
    pub condition: Value,
    pub next: Constrained,
}

#[derive(Clone, Copy, PartialEq)]
pub enum Strategy {
    /// Each instance takes the step that a run prefers.
    First,
    /// Each takes every step that it can.
    All,
}

pub struct Runner<'p> {
    pub(super) simplifier: Simplifier<'p>,
}

impl<'p> Runner<'p> {
    /// It stops when `beside` is interrupted. The solver is started only once a condition needs it.
    pub fn new(theory: &'p Theory<'p>, beside: &Machine<'p>) -> Runner<'p> {
        let mut machine = Machine::new(beside.compiled(), World::closed());
        machine.runtime.interrupt = beside.runtime.interrupt.clone();
        let mut simplifier = Simplifier::new(theory, machine, Solver::on_demand(TIME_PER_QUERY));
        simplifier.is_running = true;
        Runner { simplifier }
    }

    /// What the user should know if the solver has left a question open.
    pub fn doubt(&self) -> Option<String> {
        let (question, answer) = self.simplifier.unanswered.as_ref()?;
        let question = self.simplifier.show(question);
        Some(format!("the solver z3 {answer} when asked about `{question}`, so some branches may have no instance"))
    }

    pub fn start(&self, state: &Term) -> Constrained {
        Constrained {
            state: State::new(from_term(&self.simplifier, state), Vec::new(), Vec::new()),
            solved: Vec::new(),
        }
    }

    /// The first state, where the engine cannot make it. There is none if its constraints cannot be met.
    pub fn initial(&mut self, variables: &[(Arc<str>, Expr)]) -> Result<Option<Constrained>, Diagnostic> {
        let (theory, simplifier) = (self.simplifier.theory, &mut self.simplifier);
        let names: Vec<&str> = variables.iter().map(|(name, _)| &**name).collect();
        let (written, mut bindings) = (theory.expression(&theory.definition.initial, &names)?, Bindings::default());
        let mut ceils = Vec::new();
        simplifier.unknowns.in_use = Some(Vec::new());
        for slot in written.slots() {
            if let Some((_, expr)) = variables.iter().find(|(name, _)| slot.name() == Some(name)) {
                let [value, is_defined] = simplifier.evaluate_partial(&theory.expression(expr, &[])?, &bindings)?;
                bindings.insert(slot, value);
                ceils.push(is_defined);
            }
        }
        let [term, promised, is_defined] =
            rewrite(simplifier, &[written.clone(), Value::bool(true)], &written, bindings)?;
        let blank = Constrained { state: State::new(term.clone(), Vec::new(), Vec::new()), solved: Vec::new() };
        self.narrowed(&blank, term, &Value::all(ceils.into_iter().chain([promised, is_defined])), &Bindings::default())
    }

    /// The left side of a claim, with the unknowns that its proof has.
    pub fn start_of_claim(&mut self, rule: &'p Rule) -> Result<Constrained, Diagnostic> {
        let claim = Claim::new(rule, self.simplifier.theory)?;
        self.simplifier.is_running = false;
        let unknowns = unknowns_for(&mut self.simplifier, &claim);
        let start = start_state(&mut self.simplifier, &claim, unknowns)?;
        self.simplifier.is_running = true;
        let start = start.ok_or_else(|| Diagnostic::at(&rule.heading.span, "no state meets this claim's left side"))?;
        Ok(Constrained {
            state: State { path: start.path, ..State::new(start.term, Vec::new(), Vec::new()) },
            solved: Vec::new(),
        })
    }

    /// The steps come in the order in which a run prefers them.
    pub fn branches(&mut self, from: &Constrained, strategy: Strategy) -> Result<Vec<Branch>, Diagnostic> {
        let simplifier = &mut self.simplifier;
        simplifier.check_time()?;
        simplifier.path.clone_from(&from.state.path);
        simplifier.unknowns.in_use = Some(from.unknowns(&[]));
        let mut moves = moves_preferring_engine(simplifier, &from.state.term)?;
        if let Some(step) = moves.undecided.into_iter().next() {
            return Err(step.cause(simplifier));
        }
        let lowered = simplifier.theory.lowered;
        let rule_of = |step: &Move<'_>| RuleId(step.clause.index as u32);
        moves.possible.sort_by_cached_key(|step| (step.clause.rule.priority, lowered.turn_of(rule_of(step))));
        let (mut branches, mut is_left) = (Vec::new(), Value::bool(true));
        for step in moves.possible {
            self.simplifier.path.clone_from(&from.state.path);
            let condition = Value::all([is_left.clone(), step.condition.clone()]);
            if !is_left.is_true() && !self.simplifier.may_hold(&condition) {
                continue;
            } else if strategy == Strategy::First {
                is_left = Value::all([is_left, step.condition.negated()]);
            }
            let (rule, thread) =
                (Some(rule_of(&step)), thread_of(&self.simplifier, &from.state.term, &step.term).cloned());
            let condition = Value::all([condition, step.ensures.clone()]);
            let next = self.narrowed(from, step.term, &condition, &step.bindings)?;
            let next = next.filter(|_| step.ensures.is_true() || self.simplifier.is_consistent());
            branches.extend(next.map(|next| Branch { rule, thread, condition, next }));
        }
        let stuck = self.narrowed(from, from.state.term.clone(), &moves.remainder, &Bindings::default())?;
        branches.extend(stuck.map(|next| Branch { rule: None, thread: None, condition: moves.remainder, next }));
        Ok(branches)
    }

    /// The instances of `term` that meet `condition`. A part of an unknown that a variable has `matched` gets its name.
    fn narrowed(
        &mut self,
        from: &Constrained,
        term: Value,
        condition: &Value,
        matched: &Bindings,
    ) -> Result<Option<Constrained>, Diagnostic> {
        let simplifier = &mut self.simplifier;
        let (mut solved, mut state) = (from.solved.clone(), State { term, ..from.state.clone() });
        if condition.is_true() {
            return Ok(Some(Constrained { state, solved }));
        }
        simplifier.unknowns.in_use = Some(from.unknowns(&[state.term.clone(), condition.clone()]));
        solved.extend(condition.unknowns().cloned());
        state.origin.extend(condition.unknowns().cloned());
        let is_part = |value: &Value| matches!(value.head(), Head::Field(..) | Head::Item(_) | Head::OtherItems(_));
        let mut parts = Vec::from_iter(matched.iter().filter(|(_, value)| is_part(value)));
        parts.sort_by_key(|(slot, _)| slot.name());
        state.origin.extend(parts.iter().map(|(_, value)| (*value).clone()));
        let Some(mut state) = assume(simplifier, state, condition)? else { return Ok(None) };

        let mut names = Vec::new();
        for ((slot, _), part) in parts.iter().zip(state.origin.split_off(solved.len())) {
            let name = slot.name().filter(|name| !written_name(name).starts_with('_'));
            if let Some(name) = name.filter(|_| part.name().is_some_and(|own| own.starts_with('_'))) {
                let named = simplifier.unknowns.numbered(name, part.sort());
                names.push(simplifier.equal(&part, &named));
            }
        }
        let Some(mut state) = assume(simplifier, state, &Value::all(names))? else { return Ok(None) };
        (solved, state.origin) =
            solved.into_iter().zip(state.origin).filter(|(unknown, value)| unknown != value).unzip();
        Ok(Some(Constrained { state, solved }))
    }
}
