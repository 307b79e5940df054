//! Follows every path from a claim's left side, and hands out those that do not end in its goal.
//!
//! A path that never ends breaks no claim. That is why a state that comes again needs no second look, and why
//! claims, the one being proved among them, may stand in for steps once a rule has made the run shorter.

use std::collections::{BTreeSet, VecDeque};

use rustc_hash::FxHashMap;

use super::claim::{Claim, Instance, instances};
use crate::prove::Limits;
use crate::prove::simplifier::Simplifier;
use crate::prove::stepper::engine::moves_preferring_engine;
use crate::prove::stepper::orders::{Orders, is_only_heating};
use crate::prove::stepper::state::{Applied, EventKind, State, assume};
use crate::prove::stepper::step::{Move, find_moves};
use crate::prove::symbolic::value::{Bindings, Value};
use crate::text::Diagnostic;

/// Once a path has failed, how many more states are tried for a counterexample, or for another path.
pub const STATES_AFTER_FAILURE: u64 = 5000;

/// Claims that may stand in for steps, each with its index.
pub type Lemmas<'c, 'p> = [(usize, &'c Claim<'p>)];

pub struct Leaf {
    pub state: State,
    pub ending: Ending,
}

pub enum Ending {
    /// No rule applies, and the goal is not known to hold.
    Stuck,
    /// The prover cannot follow some step from here.
    Unsupported(Diagnostic),
    Bound(Diagnostic),
}

pub struct Search<'c, 'p> {
    claim: &'c Claim<'p>,
    lemmas: &'c Lemmas<'c, 'p>,
    limits: &'c Limits,
    /// States with fewer branches behind them go first, so that short failures are found even beside endless loops.
    waiting: VecDeque<State>,
    leaves: VecDeque<Leaf>,
    /// The depth at which each state was first met.
    seen: FxHashMap<Vec<Value>, u64>,
    has_doubted: bool,
    /// How many more states may be looked at.
    pub allowance: u64,
    pub used: BTreeSet<usize>,
    /// Whether some path may have come to the goal, or may go on for ever.
    pub has_succeeded: bool,
    /// For a replay of concrete values: the steps to try first. The engine then makes the steps.
    pub guide: Option<&'c [Applied]>,
    /// For a `one-path` claim: its values that are not yet known to have a path to the goal.
    uncovered: Value,
    origin: Vec<Value>,
}

impl<'c, 'p> Search<'c, 'p> {
    pub fn new(claim: &'c Claim<'p>, lemmas: &'c Lemmas<'c, 'p>, limits: &'c Limits, start: State) -> Self {
        let (leaves, seen, has_doubted, used, has_succeeded) = Default::default();
        let (uncovered, origin) = (Value::all(start.path.iter().cloned()), start.origin.clone());
        let (waiting, allowance, guide) = (VecDeque::from([start]), u64::MAX, None);
        Search {
            claim,
            lemmas,
            limits,
            waiting,
            leaves,
            seen,
            has_doubted,
            allowance,
            used,
            has_succeeded,
            guide,
            uncovered,
            origin,
        }
    }

    /// A path that fails breaks a `one-path` claim only for values that have no other, so those are all tried first.
    pub fn next_leaf(&mut self, simplifier: &mut Simplifier<'p>) -> Option<Leaf> {
        while (self.leaves.is_empty() || self.claim.is_one_path()) && self.allowance > 0 && !self.uncovered.is_false() {
            if !self.leaves.is_empty() {
                self.allowance = self.allowance.min(STATES_AFTER_FAILURE);
            }
            let Some(state) = self.waiting.pop_front() else { break };
            self.allowance -= 1;
            if let Err(cause) = self.expand(simplifier, state.clone()) {
                let ending = match simplifier.check_time() {
                    Ok(()) => Ending::Unsupported(cause),
                    Err(late) => {
                        self.allowance = 0;
                        Ending::Bound(late)
                    }
                };
                self.leaves.push_back(Leaf { state, ending });
            }
        }
        self.leaves.pop_front().filter(|_| !self.uncovered.is_false())
    }

    /// Whether no path is left that could matter.
    pub fn is_finished(&self) -> bool {
        self.waiting.is_empty() || self.uncovered.is_false()
    }

    fn expand(&mut self, simplifier: &mut Simplifier<'p>, state: State) -> Result<(), Diagnostic> {
        simplifier.check_time()?;
        simplifier.path.clone_from(&state.path);
        let Some(state) = self.beside_goal(simplifier, state)? else { return Ok(()) };
        if let Some(cause) = self.limits.passed_by(&state) {
            self.leaves.push_back(Leaf { state, ending: Ending::Bound(cause) });
            return Ok(());
        }
        let Some(mut state) = self.beside_lemmas(simplifier, state)? else { return Ok(()) };
        let mut moves = match self.guide {
            Some(_) => moves_preferring_engine(simplifier, &state.term)?,
            None => find_moves(simplifier, &state.term)?,
        };
        let may_skip = !self.claim.is_one_path() && self.guide.is_none();
        let order = may_skip.then(|| Orders::one_of(simplifier, &state.term, &moves));
        if let Some(steps) = order.flatten()
            && let Some(meeting) = along(simplifier, state.clone(), steps)?
        {
            self.arrive(meeting, true);
            return Ok(());
        }
        let is_reordering = self.guide.is_some() && is_only_heating(&moves);
        if let Some(step) = moves.undecided.drain(..).next() {
            state.is_exact = false;
            if !std::mem::replace(&mut self.has_doubted, true) {
                // Values that break the claim are likeliest among those for which the step is not followed.
                let doubtful = narrowed(simplifier, state.clone(), &step.occasion())?.unwrap_or_else(|| state.clone());
                self.leaves.push_back(Leaf { state: doubtful, ending: Ending::Unsupported(step.cause(simplifier)) });
            }
        }
        // A replay finishes one order of evaluating operands before it tries the next, and its guide's steps before others.
        let is_alone = (moves.possible.len() == 1 && moves.remainder.is_false()) || is_reordering;
        let guided = self.guide.and_then(|guide| guide.get(state.depth as usize).copied());
        moves.possible.sort_by_key(|step| guided == Some(Applied::Rule(step.clause.index)));
        for Move { clause, condition, ensures, term, .. } in moves.possible {
            let goes_first = is_alone || guided == Some(Applied::Rule(clause.index));
            let branches = state.branches + u64::from(!condition.is_true());
            let next = assume(
                simplifier,
                State { term, branches, ..state.clone() },
                &Value::all([condition.clone(), ensures.clone()]),
            )?;
            match next.filter(|_| ensures.is_true() || simplifier.is_consistent()) {
                Some(next) => {
                    let promised = if clause.rule.ensures.is_true() { None } else { Some(ensures) };
                    let assumed = news(&state, &Value::all([condition].into_iter().chain(promised)));
                    self.arrive(next.after(EventKind::Step(Applied::Rule(clause.index)), assumed), goes_first);
                }
                None => self.has_succeeded = true,
            }
        }
        if let Some(state) = narrowed(simplifier, state, &moves.remainder)? {
            self.leaves.push_back(Leaf { state, ending: Ending::Stuck });
        }
        Ok(())
    }

    /// Takes a state that a rule has led to.
    fn arrive(&mut self, state: State, goes_first: bool) {
        let identity = state.identity();
        if let Some(&depth) = self.seen.get(&identity) {
            self.has_succeeded |= depth != state.depth;
            return;
        }
        self.seen.insert(identity, state.depth);
        if goes_first { self.waiting.push_front(state) } else { self.waiting.push_back(state) }
    }

    /// The instances of a state that are not the goal.
    fn beside_goal(&mut self, simplifier: &mut Simplifier<'p>, mut state: State) -> Result<Option<State>, Diagnostic> {
        let (is_goal, is_exact) = goal_condition(simplifier, &state)?;
        state.is_exact &= is_exact;
        let decision = simplifier.decide(&is_goal);
        if self.claim.is_one_path() && decision != Some(false) {
            self.cover(simplifier, &state, is_goal.clone());
        }
        self.has_succeeded |= decision != Some(false) || !is_exact;
        match decision {
            Some(is_goal) => Ok((!is_goal).then_some(state)),
            None => narrowed(simplifier, state, &is_goal.negated()),
        }
    }

    /// Notes the values that this path takes to the goal. Any unknown that it has made up counts with all its values.
    fn cover(&mut self, simplifier: &mut Simplifier<'p>, state: &State, is_goal: Value) {
        // A run has no say in which case of a lemma's `#Or` it comes to.
        let has_cases = |step: &Applied| {
            self.lemmas.iter().any(|&(index, lemma)| *step == Applied::Claim(index) && lemma.goals.len() > 1)
        };
        if !state.is_exact || state.steps().iter().any(has_cases) {
            return;
        }
        let narrowed = self.origin.iter().zip(&state.origin).map(|(first, now)| simplifier.equal(first, now));
        let is_taken = Value::all(narrowed.chain(state.path.iter().cloned()).chain([is_goal]));
        let (uncovered, path) =
            (Value::all([self.uncovered.clone(), is_taken.negated()]), std::mem::take(&mut simplifier.path));
        self.uncovered = if simplifier.may_hold(&uncovered) { uncovered } else { Value::bool(false) };
        simplifier.path = path;
    }

    /// Applies claims to the instances that they cover, and gives the others.
    fn beside_lemmas(
        &mut self,
        simplifier: &mut Simplifier<'p>,
        mut state: State,
    ) -> Result<Option<State>, Diagnostic> {
        let Some(recent) = state.recent_claims() else { return Ok(Some(state)) };
        for &(index, lemma) in self.lemmas.iter().filter(|(index, _)| !recent.contains(index)) {
            let (instances, is_complete) = instances(simplifier, &lemma.left, &lemma.requires, &state.term)?;
            state.is_exact &= is_complete;
            let Some(instance) = instances.into_iter().find(|it| simplifier.may_hold(&it.condition)) else { continue };
            let guard = instance.guard();
            let is_certain = simplifier.holds(&guard);
            self.used.insert(index);
            for goal in &lemma.goals {
                simplifier.path.clone_from(&state.path);
                if let Some(mut next) = apply_lemma(simplifier, &state, &instance, goal)? {
                    next.branches += u64::from(!is_certain);
                    let assumed = if is_certain { Value::bool(true) } else { news(&state, &guard) };
                    self.waiting.push_front(next.after(EventKind::Step(Applied::Claim(index)), assumed));
                }
            }
            match narrowed(simplifier, state, &if is_certain { Value::bool(false) } else { guard.negated() })? {
                Some(rest) => state = rest,
                None => return Ok(None),
            }
        }
        Ok(Some(state))
    }
}

/// The state after one order's steps; none if the goal may lie on the way, where the other orders may miss it.
fn along(simplifier: &mut Simplifier<'_>, mut state: State, steps: Vec<Move<'_>>) -> Result<Option<State>, Diagnostic> {
    for step in steps {
        let (is_goal, is_exact) = goal_condition(simplifier, &state)?;
        if simplifier.may_hold(&is_goal) {
            return Ok(None);
        }
        state = State { term: step.term, is_exact: state.is_exact && is_exact, ..state };
        state = state.after(EventKind::Step(Applied::Rule(step.clause.index)), step.condition);
    }
    Ok(Some(state))
}

/// When a state is the goal, and whether it is surely not the goal otherwise.
fn goal_condition(simplifier: &mut Simplifier<'_>, state: &State) -> Result<(Value, bool), Diagnostic> {
    let (mut ways, mut is_exact) = (Vec::new(), true);
    for [pattern, ensures] in &state.goals {
        let (instances, is_complete) = instances(simplifier, pattern, ensures, &state.term)?;
        ways.extend(instances.iter().map(Instance::guard));
        is_exact &= is_complete;
    }
    Ok((Value::any(ways), is_exact))
}

fn apply_lemma(
    simplifier: &mut Simplifier<'_>,
    state: &State,
    instance: &Instance,
    goal: &[Value; 2],
) -> Result<Option<State>, Diagnostic> {
    let mut fresh = |variable: &Value| {
        (
            variable.clone(),
            simplifier.unknowns.shaped(simplifier.theory, variable.name().unwrap_or("_"), variable.sort()),
        )
    };
    let chosen: Bindings = instance.chosen.iter().map(&mut fresh).collect();
    let mut bindings = instance.bindings.clone();
    bindings.values_mut().for_each(|value| *value = chosen.get(value).unwrap_or(value).clone());
    for slot in goal.iter().flat_map(Value::slots) {
        if !bindings.contains_key(&slot) {
            bindings.extend([fresh(&slot)]);
        }
    }
    let [condition, _] = simplifier.evaluate_partial(&instance.condition, &chosen)?;
    let ([term, is_defined], ensures) = simplifier.supposing(&condition, |this| {
        Ok::<_, Diagnostic>((
            this.evaluate_partial(&goal[0], &bindings)?,
            this.evaluate_condition(&goal[1], &bindings)?,
        ))
    })?;
    let unknown = simplifier.unproved(&condition);
    let next = assume(simplifier, State { term, ..state.clone() }, &Value::all([unknown, is_defined, ensures]))?;
    Ok(next.filter(|_| simplifier.is_consistent()))
}

/// The instances of a state for which `condition` holds.
fn narrowed(simplifier: &mut Simplifier<'_>, state: State, condition: &Value) -> Result<Option<State>, Diagnostic> {
    let assumed = news(&state, condition);
    Ok(assume(simplifier, state, condition)?.map(|state| state.after(EventKind::Split, assumed)))
}

/// What `condition` adds to the state's path.
fn news(state: &State, condition: &Value) -> Value {
    Value::all(condition.conjuncts().iter().filter(|one| !state.path.contains(one)).cloned())
}
