//! The search itself, and the replay of the way to a state that it found.

use std::collections::BTreeMap;
use std::collections::hash_map::Entry;
use std::sync::atomic::Ordering::Relaxed;

use rustc_hash::FxHashMap;
use smallvec::{SmallVec, smallvec};

use super::independence::Independence;
use super::settle::{Reached, Settler};
use super::{Bound, Conclusion, Flaw, Plan, Tally};
use crate::engine::{Compiled, Fired, Machine, Query, RuleId, out_of_memory, with_largest_cell, without_history};
use crate::explain::has_work_left;
use crate::hooks::World;
use crate::host::memory;
use crate::k::Multiplicity;
use crate::term::Term;
use crate::text::Diagnostic;

/// Without threads, so many steps that have no alternative are made without storing the states between them.
const STRETCH: u64 = 1024;
const STATES_PER_WATCH: usize = 256;

struct Node {
    state: Term,
    /// In steps from the start.
    distance: u64,
    parent: u32,
    /// Which of the parent's successors leads here.
    choice: u32,
}

pub struct Checker<'p> {
    pub machine: Machine<'p>,
    pub tally: Tally,
    plan: Plan<'p>,
    never: Option<Query>,
    settler: Option<Settler>,
    /// For each rule, whether its right side takes a value from outside the state.
    unpredictable: Vec<bool>,
    /// The first rule or pattern whose very matching does.
    undecided: Option<RuleId>,
    /// Whether instances are numbered by their creation, which is no part of a state's meaning.
    has_history: bool,
    nodes: Vec<Node>,
    seen: FxHashMap<Term, u32>,
    /// By distance. A node that has come nearer since is still listed where it was.
    frontier: BTreeMap<u64, Vec<u32>>,
}

impl<'p> Checker<'p> {
    pub fn new(compiled: &'p Compiled<'p>, plan: Plan<'p>) -> Result<Checker<'p>, Diagnostic> {
        let (machine, lowered) = (Machine::new(compiled, World::closed()), &compiled.lowered);
        let never = plan.never.map(|pattern| lowered.state_pattern(pattern)).transpose()?;
        // End states are all kept by the reduction, so a pattern for them need not restrict it.
        let watched = never.as_deref().filter(|_| !plan.only_final).unwrap_or_default();
        let independence = if plan.unreduced { None } else { Independence::of(lowered, watched) };
        let configuration = &lowered.definition.configuration;
        let is_numbered = |id| matches!(configuration[id].multiplicity, Multiplicity::Many { serial: Some(_), .. });
        let undecided = lowered.steps.iter().find(|step| lowered.effects_of_matching(&step.clause).takes_input);
        Ok(Checker {
            never: never.map(|cases| Query::new(lowered, &cases, 1, |_| Vec::new())),
            settler: independence.map(|independence| Settler::new(&machine, independence)),
            unpredictable: lowered.rule_ids().map(|rule| lowered.effects_of_rule(rule).takes_input).collect(),
            undecided: undecided.map(|step| step.id),
            has_history: configuration.in_use().any(is_numbered),
            machine,
            plan,
            tally: Tally::default(),
            nodes: Vec::new(),
            seen: FxHashMap::default(),
            frontier: BTreeMap::new(),
        })
    }

    /// `watch` is called every so often.
    pub fn run(&mut self, start: Term, watch: &mut dyn FnMut(&Tally)) -> Conclusion {
        if let Some(rule) = self.undecided {
            return Conclusion::NoVerdict(Bound::Unpredictable(rule));
        }
        self.reach(Node { state: start, distance: 0, parent: 0, choice: 0 });
        let (mut examined, mut depth_watched) = (0, 0);
        while let Some((distance, level)) = self.frontier.pop_first() {
            for number in level.into_iter().map(|number| number as usize) {
                if self.nodes[number].distance != distance {
                    continue;
                } else if self.plan.max_depth.is_some_and(|most| distance > most) {
                    return Conclusion::NoVerdict(Bound::Depth);
                }
                self.tally.depth = distance;
                let outcome = self.examine(number);
                examined += 1;
                // Long stretches of steps take time and memory too.
                let is_due = examined % STATES_PER_WATCH == 0 || distance > depth_watched + STRETCH;
                depth_watched = if is_due { distance } else { depth_watched };
                if is_due {
                    watch(&self.tally);
                }
                return match outcome {
                    _ if self.machine.runtime.interrupt.load(Relaxed) => Conclusion::NoVerdict(Bound::Interrupt),
                    Err(fault) if memory::is_short() => self.out_of_memory(number, fault),
                    Ok(None) if memory::is_short() => self.out_of_memory(number, out_of_memory(format_args!(""))),
                    Err(fault) => Conclusion::Found(Flaw::Fault(fault), number),
                    Ok(Some(conclusion)) => conclusion,
                    Ok(None) if self.nodes.len() > self.plan.max_states.unwrap_or(i32::MAX as usize) => {
                        Conclusion::NoVerdict(Bound::States)
                    }
                    Ok(None) => continue,
                };
            }
        }
        Conclusion::Holds
    }

    fn out_of_memory(&self, number: usize, fault: Diagnostic) -> Conclusion {
        let latest = &self.nodes.last().unwrap_or(&self.nodes[number]).state;
        Conclusion::NoVerdict(Bound::Memory(
            with_largest_cell(&self.machine.definition().configuration, latest, fault).message,
        ))
    }

    /// Tests a state, and stores those that follow it.
    fn examine(&mut self, number: usize) -> Result<Option<Conclusion>, Diagnostic> {
        let (state, distance) = (self.nodes[number].state.clone(), self.nodes[number].distance);
        if self.is_forbidden(&state, false)? {
            return Ok(Some(Conclusion::Found(Flaw::Forbidden, number)));
        }
        let successors = self.machine.successors(&state)?;
        if successors.is_empty() {
            self.tally.end_states += 1;
            if self.is_forbidden(&state, true)? {
                return Ok(Some(Conclusion::Found(Flaw::Forbidden, number)));
            } else if !self.plan.ignores_stuck && has_work_left(&mut self.machine.runtime, &state)? {
                return Ok(Some(Conclusion::Found(Flaw::Stuck, number)));
            }
        }
        for (successor, choice) in successors.into_iter().zip(0..) {
            if self.unpredictable[successor.fired.rule.index()] {
                return Ok(Some(Conclusion::NoVerdict(Bound::Unpredictable(successor.fired.rule))));
            }
            for (state, steps) in self.stand_ins(successor.fired.rule, successor.state) {
                self.tally.transitions += 1;
                self.reach(Node { state, distance: distance + 1 + steps, parent: number as u32, choice });
            }
        }
        Ok(None)
    }

    fn is_forbidden(&mut self, state: &Term, is_final: bool) -> Result<bool, Diagnostic> {
        let Some(never) = self.never.as_ref().filter(|_| is_final == self.plan.only_final) else { return Ok(false) };
        self.machine.is_matched(never, state)
    }

    /// The states that are stored in the place of `state`, which `rule` has given.
    fn stand_ins(&mut self, rule: RuleId, mut state: Term) -> SmallVec<[Reached; 1]> {
        if let Some(settler) = &mut self.settler {
            return settler.settle(&mut self.machine, rule, state);
        }
        let mut steps = 0;
        while let Some((_, next)) =
            (steps < STRETCH && !self.plan.unreduced && !memory::is_short()).then(|| self.forced(&state)).flatten()
        {
            (state, steps) = (next, steps + 1);
        }
        smallvec![(state, steps)]
    }

    /// The only step from a state in which there is nothing to find. A fault is left for `examine` to meet.
    fn forced(&mut self, state: &Term) -> Option<(Fired, Term)> {
        if self.is_forbidden(state, false).ok()? {
            return None;
        }
        let [only] = <[_; 1]>::try_from(self.machine.successors(state).ok()?).ok()?;
        (!self.unpredictable[only.fired.rule.index()]).then_some((only.fired, only.state))
    }

    fn reach(&mut self, node: Node) {
        let (configuration, key) = (&self.machine.definition().configuration, node.state.clone());
        let (key, distance) = (if self.has_history { without_history(configuration, key) } else { key }, node.distance);
        let number = match self.seen.entry(key) {
            Entry::Occupied(known) if self.nodes[*known.get() as usize].distance <= distance => return,
            Entry::Occupied(known) => {
                self.nodes[*known.get() as usize] = node;
                *known.get()
            }
            Entry::Vacant(new) => {
                self.nodes.push(node);
                self.tally.states = self.nodes.len();
                *new.insert(self.nodes.len() as u32 - 1)
            }
        };
        self.frontier.entry(distance).or_default().push(number);
    }

    pub fn start(&self) -> &Term {
        &self.nodes[0].state
    }

    /// Gives `each` every step from the start to a stored state, or to the first forbidden state on the way.
    /// Gives the last state.
    pub fn replay<E: From<Diagnostic>>(
        &mut self,
        end: usize,
        mut each: impl FnMut(&Machine<'p>, Fired, &Term) -> Result<(), E>,
    ) -> Result<Term, E> {
        let parent = |&number: &usize| (number != 0).then(|| self.nodes[number].parent as usize);
        let way: Vec<usize> = std::iter::successors(Some(end), parent).collect();
        for &number in way.iter().rev().skip(1) {
            for (fired, state) in self.steps_to(number)? {
                each(&self.machine, fired, &state)?;
                if self.is_forbidden(&state, false).unwrap_or(false) {
                    return Ok(state);
                }
            }
        }
        Ok(self.nodes[end].state.clone())
    }

    /// The steps to a stored state from its parent.
    fn steps_to(&mut self, number: usize) -> Result<Vec<(Fired, Term)>, Diagnostic> {
        let (node, machine) = (&self.nodes[number], &mut self.machine);
        let parent = &self.nodes[node.parent as usize];
        let lost = || Diagnostic::new("the steps to the state that was found cannot be made again");
        let first = machine.take(&parent.state, node.choice as usize)?.ok_or_else(lost)?;
        let (length, goal) = (node.distance - parent.distance, node.state.clone());
        let mut steps = vec![(first.fired, first.state.clone())];
        if let Some(settler) = &self.settler {
            steps.extend(settler.retrace(machine, &first.state, &goal));
        }
        while (steps.len() as u64) < length {
            steps.push(self.forced(&steps[steps.len() - 1].1).ok_or_else(lost)?);
        }
        if steps[steps.len() - 1].1 == goal { Ok(steps) } else { Err(lost()) }
    }
}
