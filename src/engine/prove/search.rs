//! Follows every path from a claim's left side, and hands out those that do not end in its goal.
//!
//! A path that never ends breaks no claim. That is why a state that comes again needs no second look, and why
//! claims, the one being proved among them, may stand in for steps once a rule has made the run shorter.

use std::collections::{BTreeSet, VecDeque};

use rustc_hash::FxHashMap;

use super::Limits;
use super::claim::{Claim, Instance};
use super::orders::Orders;
use super::reasoner::{Outcome, Reasoner};
use super::state::{Applied, EventKind, State};
use super::step::Move;
use super::value::{Bindings, Value};
use crate::text::Diagnostic;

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
}

impl<'c, 'p> Search<'c, 'p> {
    pub fn new(claim: &'c Claim<'p>, lemmas: &'c Lemmas<'c, 'p>, limits: &'c Limits, start: State) -> Self {
        let (leaves, seen, has_doubted, used, has_succeeded) = Default::default();
        let (waiting, allowance) = (VecDeque::from([start]), u64::MAX);
        Search { claim, lemmas, limits, waiting, leaves, seen, has_doubted, allowance, used, has_succeeded }
    }

    pub fn next_leaf(&mut self, reasoner: &mut Reasoner<'p>) -> Option<Leaf> {
        while self.leaves.is_empty() && self.allowance > 0 {
            let state = self.waiting.pop_front()?;
            self.allowance -= 1;
            if let Err(cause) = self.expand(reasoner, state.clone()) {
                let ending = match reasoner.check_time() {
                    Ok(()) => Ending::Unsupported(cause),
                    Err(late) => {
                        self.allowance = 0;
                        Ending::Bound(late)
                    }
                };
                self.leaves.push_back(Leaf { state, ending });
            }
        }
        self.leaves.pop_front()
    }

    fn expand(&mut self, reasoner: &mut Reasoner<'p>, state: State) -> Outcome<()> {
        reasoner.check_time()?;
        reasoner.path.clone_from(&state.path);
        let Some(state) = self.beside_goal(reasoner, state)? else { return Ok(()) };
        if let Some(cause) = self.limits.passed_by(&state) {
            self.leaves.push_back(Leaf { state, ending: Ending::Bound(cause) });
            return Ok(());
        }
        let Some(mut state) = self.beside_lemmas(reasoner, state)? else { return Ok(()) };
        let moves = reasoner.moves(&state.term)?;
        let order = (!self.claim.is_one_path()).then(|| Orders::one_of(reasoner, &state.term, &moves));
        if let Some(steps) = order.flatten()
            && let Some(meeting) = along(reasoner, state.clone(), steps)?
        {
            self.arrive(meeting, true);
            return Ok(());
        }
        if let Some(doubt) = moves.doubts.into_iter().next() {
            state.is_exact = false;
            if !std::mem::replace(&mut self.has_doubted, true) {
                self.leaves
                    .push_back(Leaf { state: state.clone(), ending: Ending::Unsupported(doubt.cause(reasoner)) });
            }
        }
        let is_alone = moves.possible.len() == 1 && moves.remainder.is_false();
        for Move { clause, condition, ensures, term } in moves.possible {
            let branches = state.branches + u64::from(!condition.is_true());
            let next = reasoner
                .assume(State { term, branches, ..state.clone() }, &Value::all([condition.clone(), ensures.clone()]))?;
            match next.filter(|_| ensures.is_true() || reasoner.is_consistent()) {
                Some(next) => {
                    let promised = if clause.rule.ensures.is_true() { None } else { Some(ensures) };
                    let assumed = news(&state, &Value::all([condition].into_iter().chain(promised)));
                    self.arrive(next.after(EventKind::Step(Applied::Rule(clause.index)), assumed), is_alone);
                }
                None => self.has_succeeded = true,
            }
        }
        if let Some(state) = narrowed(reasoner, state, &moves.remainder)? {
            self.leaves.push_back(Leaf { state, ending: Ending::Stuck });
        }
        Ok(())
    }

    /// Takes a state that a rule has led to.
    fn arrive(&mut self, state: State, is_alone: bool) {
        let identity = state.identity();
        if let Some(&depth) = self.seen.get(&identity) {
            self.has_succeeded |= depth != state.depth;
            return;
        }
        self.seen.insert(identity, state.depth);
        if is_alone { self.waiting.push_front(state) } else { self.waiting.push_back(state) }
    }

    /// The instances of a state that are not the goal.
    fn beside_goal(&mut self, reasoner: &mut Reasoner<'p>, mut state: State) -> Outcome<Option<State>> {
        let (is_goal, is_exact) = goal_condition(reasoner, &state)?;
        state.is_exact &= is_exact;
        let decision = reasoner.decide(&is_goal);
        self.has_succeeded |= decision != Some(false) || !is_exact;
        match decision {
            Some(is_goal) => Ok((!is_goal).then_some(state)),
            None => narrowed(reasoner, state, &is_goal.negated()),
        }
    }

    /// Applies claims to the instances that they cover, and gives the others.
    fn beside_lemmas(&mut self, reasoner: &mut Reasoner<'p>, mut state: State) -> Outcome<Option<State>> {
        let Some(recent) = state.recent_claims() else { return Ok(Some(state)) };
        for &(index, lemma) in self.lemmas.iter().filter(|(index, _)| !recent.contains(index)) {
            let (instances, is_complete) = reasoner.instances(&lemma.left, &lemma.requires, &state.term)?;
            state.is_exact &= is_complete;
            let Some(instance) = instances.into_iter().find(|it| reasoner.may_hold(&it.condition)) else { continue };
            let guard = instance.guard();
            let is_certain = reasoner.holds(&guard);
            self.used.insert(index);
            for goal in &lemma.goals {
                reasoner.path.clone_from(&state.path);
                if let Some(mut next) = apply_lemma(reasoner, &state, &instance, goal)? {
                    next.branches += u64::from(!is_certain);
                    let assumed = if is_certain { Value::bool(true) } else { news(&state, &guard) };
                    self.waiting.push_front(next.after(EventKind::Step(Applied::Claim(index)), assumed));
                }
            }
            match narrowed(reasoner, state, &if is_certain { Value::bool(false) } else { guard.negated() })? {
                Some(rest) => state = rest,
                None => return Ok(None),
            }
        }
        Ok(Some(state))
    }
}

/// The state after one order's steps; none if the goal may lie on the way, where the other orders may miss it.
fn along(reasoner: &mut Reasoner<'_>, mut state: State, steps: Vec<Move<'_>>) -> Outcome<Option<State>> {
    for step in steps {
        let (is_goal, is_exact) = goal_condition(reasoner, &state)?;
        if reasoner.may_hold(&is_goal) {
            return Ok(None);
        }
        state = State { term: step.term, is_exact: state.is_exact && is_exact, ..state };
        state = state.after(EventKind::Step(Applied::Rule(step.clause.index)), step.condition);
    }
    Ok(Some(state))
}

/// When a state is the goal, and whether it is surely not the goal otherwise.
fn goal_condition(reasoner: &mut Reasoner<'_>, state: &State) -> Outcome<(Value, bool)> {
    let (mut ways, mut is_exact) = (Vec::new(), true);
    for [pattern, ensures] in &state.goals {
        let (instances, is_complete) = reasoner.instances(pattern, ensures, &state.term)?;
        ways.extend(instances.iter().map(Instance::guard));
        is_exact &= is_complete;
    }
    Ok((Value::any(ways), is_exact))
}

fn apply_lemma(
    reasoner: &mut Reasoner<'_>,
    state: &State,
    instance: &Instance,
    goal: &[Value; 2],
) -> Outcome<Option<State>> {
    let mut fresh =
        |variable: &Value| (variable.clone(), reasoner.unknown_for(variable.name().unwrap_or("_"), variable.sort()));
    let chosen: Bindings = instance.chosen.iter().map(&mut fresh).collect();
    let mut bindings = instance.bindings.clone();
    bindings.values_mut().for_each(|value| *value = chosen.get(value).unwrap_or(value).clone());
    for slot in goal.iter().flat_map(Value::slots) {
        if !bindings.contains_key(&slot) {
            bindings.extend([fresh(&slot)]);
        }
    }
    let [condition, _] = reasoner.evaluate_partial(&instance.condition, &chosen)?;
    let ([term, is_defined], ensures) = reasoner.supposing(&condition, |this| {
        Ok::<_, Diagnostic>((
            this.evaluate_partial(&goal[0], &bindings)?,
            this.evaluate_condition(&goal[1], &bindings)?,
        ))
    })?;
    let unknown = reasoner.unproved(&condition);
    let next = reasoner.assume(State { term, ..state.clone() }, &Value::all([unknown, is_defined, ensures]))?;
    Ok(next.filter(|_| reasoner.is_consistent()))
}

/// The instances of a state for which `condition` holds.
fn narrowed(reasoner: &mut Reasoner<'_>, state: State, condition: &Value) -> Outcome<Option<State>> {
    let assumed = news(&state, condition);
    Ok(reasoner.assume(state, condition)?.map(|state| state.after(EventKind::Split, assumed)))
}

/// What `condition` adds to the state's path.
fn news(state: &State, condition: &Value) -> Value {
    Value::all(condition.conjuncts().iter().filter(|one| !state.path.contains(one)).cloned())
}
