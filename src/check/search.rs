//! The search itself.

use std::collections::BTreeMap;
use std::collections::hash_map::Entry;
use std::sync::Arc;
use std::sync::atomic::Ordering::Relaxed;

use rustc_hash::FxHashMap;
use smallvec::{SmallVec, smallvec};

use super::agents::Agents;
use super::cycles::{Graph, Labels, Transition, has_cycle};
use super::forbidden::{Forbidden, Past};
use super::open::{Open, OpenChoices};
use super::plan::{Bound, Conclusion, Cycles, Flaw, Plan, Tally};
use super::settle::{Reached, Settler};
use crate::engine::reference::Interpreter;
use crate::engine::{Compiled, Fired, Machine, RuleId, Successor, out_of_memory, with_largest_cell, without_history};
use crate::explain::has_work_left;
use crate::hooks::World;
use crate::host::memory;
use crate::k::{Expr, Multiplicity};
use crate::term::Term;
use crate::text::{Diagnostic, Severity};

/// Without threads, so many steps that have no alternative are made without storing the states between them.
const STRETCH: u64 = 1024;
const STATES_PER_WATCH: usize = 256;

#[derive(Clone)]
pub(super) struct Node {
    pub state: Term,
    pub past: Past,
    /// In steps from the start.
    pub distance: u64,
    pub parent: u32,
    /// Which of the parent's successors leads here.
    pub choice: u32,
}

pub struct Checker<'p> {
    pub machine: Machine<'p>,
    pub tally: Tally,
    pub(super) plan: Plan<'p>,
    pub(super) forbidden: Forbidden<'p>,
    pub(super) settler: Option<Settler>,
    /// They are followed only where liveness is judged.
    pub(super) agents: Option<Agents>,
    pub(super) nodes: Vec<Node>,
    pub(super) transitions: Vec<Transition>,
    labels: Labels,
    open: OpenChoices,
    open_at_start: Option<Open>,
    /// Whether instances are numbered by their creation, which is no part of a state's meaning.
    has_history: bool,
    seen: FxHashMap<(Term, Past), u32>,
    /// By distance. A node that has come nearer since is still listed where it was.
    frontier: BTreeMap<u64, Vec<u32>>,
}

impl<'p> Checker<'p> {
    pub fn new(compiled: &'p Compiled<'p>, plan: Plan<'p>) -> Result<Checker<'p>, Diagnostic> {
        let (machine, lowered) = (Machine::new(compiled, World::closed()), &compiled.lowered);
        let forbidden = Forbidden::new(lowered, &plan)?;
        let settler = Settler::new(lowered, &Vec::from_iter(forbidden.watched()), plan.live.is_some());
        let configuration = &lowered.definition.configuration;
        let is_numbered = |id| matches!(configuration[id].multiplicity, Multiplicity::Many { serial: Some(_), .. });
        Ok(Checker {
            settler: settler.filter(|_| !plan.unreduced),
            agents: plan.live.map(|liveness| Agents::new(lowered, liveness)).transpose()?,
            open: OpenChoices::new(lowered, plan.keeps_order),
            open_at_start: None,
            has_history: configuration.in_use().any(is_numbered),
            machine,
            plan,
            forbidden,
            tally: Tally::default(),
            nodes: Vec::new(),
            transitions: Vec::new(),
            labels: Labels::default(),
            seen: FxHashMap::default(),
            frontier: BTreeMap::new(),
        })
    }

    /// Sets the first state, given the value of each configuration variable. Warns of patterns that cannot match.
    pub fn begin(&mut self, variables: &[(Arc<str>, Expr)]) -> Result<Vec<String>, Diagnostic> {
        self.open_at_start = self.open.at_start(&mut self.machine, variables);
        if self.open_at_start.is_some() {
            return Ok(Vec::new());
        }
        let start = self.machine.initial(variables)?;
        self.begin_at(start);
        Ok(self.forbidden.impossibilities(self.machine.lowered(), &self.nodes[0].state))
    }

    fn begin_at(&mut self, state: Term) {
        (self.nodes, self.transitions, self.labels, self.seen, self.frontier, self.tally) = Default::default();
        self.reach(Node { state, past: Past::default(), distance: 0, parent: 0, choice: 0 });
    }

    pub fn start(&self) -> &Term {
        &self.nodes[0].state
    }

    /// `watch` is called every so often.
    pub fn run(&mut self, watch: &mut dyn FnMut(&Tally)) -> Conclusion {
        if let Some(open) = self.open_at_start.clone() {
            return Conclusion::NoVerdict(Bound::Open(open));
        }
        let (mut examined, mut depth_watched) = (0, 0);
        'levels: while let Some((distance, level)) = self.frontier.pop_first() {
            for number in level.into_iter().map(|number| number as usize) {
                if self.nodes[number].distance != distance {
                    continue;
                } else if self.plan.max_depth.is_some_and(|most| distance > most) {
                    return Conclusion::NoVerdict(Bound::Depth);
                }
                self.tally.depth = distance;
                let outcome = self.examine(number);
                if let Some(conclusion) = self.conclusion_of(number, outcome) {
                    return conclusion;
                } else if self.settler.take_if(|settler| settler.hides_unfairness).is_some() {
                    self.begin_at(self.start().clone());
                    continue 'levels;
                }
                examined += 1;
                // Long stretches of steps take time too.
                if examined % STATES_PER_WATCH == 0 || distance > depth_watched + STRETCH {
                    depth_watched = distance;
                    watch(&self.tally);
                }
            }
        }
        match (self.judge_cycles(), self.open.order.take()) {
            (Conclusion::Holds(_), Some(open)) => Conclusion::NoVerdict(Bound::Open(open)),
            (conclusion, _) => conclusion,
        }
    }

    /// None if the search goes on.
    fn conclusion_of(&mut self, number: usize, outcome: Result<Option<Conclusion>, Diagnostic>) -> Option<Conclusion> {
        let bound = match outcome {
            _ if self.machine.runtime.interrupt.load(Relaxed) => Bound::Interrupt,
            Ok(Some(conclusion)) => return Some(conclusion),
            outcome if memory::is_short() => {
                let fault = outcome.err().unwrap_or_else(|| out_of_memory(format_args!("")));
                let latest = &self.nodes[self.nodes.len() - 1].state;
                Bound::Memory(with_largest_cell(&self.machine.definition().configuration, latest, fault).message)
            }
            Err(fault) => {
                // The machine refuses a rule with unknowns, and a value that it makes up may be the one that fails.
                let failing =
                    Interpreter::new(&mut self.machine.runtime).successors(&self.nodes[number].state, |_| true).err();
                match failing.and_then(|(rule, _)| self.open.of_rule(rule)) {
                    Some(open) => Bound::Open(open.clone()),
                    None => return Some(Conclusion::Found(Flaw::Fault(fault), number)),
                }
            }
            Ok(None) if self.nodes.len() > self.plan.max_states.unwrap_or(i32::MAX as usize) => Bound::States,
            Ok(None) => return None,
        };
        Some(Conclusion::NoVerdict(bound))
    }

    /// Tests a state, and stores those that follow it.
    fn examine(&mut self, number: usize) -> Result<Option<Conclusion>, Diagnostic> {
        let node = self.nodes[number].clone();
        if self.forbidden.matching(&mut self.machine, &node.state, node.past, false)?.is_some() {
            return Ok(Some(Conclusion::Found(Flaw::Forbidden, number)));
        }
        self.open.try_orders(&mut self.machine, &node.state);
        let successors = self.machine.successors(&node.state)?;
        if let Some(open) = successors.iter().find_map(|successor| self.open.of_rule(successor.fired.rule)) {
            return Ok(Some(Conclusion::NoVerdict(Bound::Open(open.clone()))));
        } else if successors.is_empty() {
            self.tally.end_states += 1;
            if self.forbidden.matching(&mut self.machine, &node.state, node.past, true)?.is_some() {
                return Ok(Some(Conclusion::Found(Flaw::Forbidden, number)));
            } else if !self.plan.ignores_stuck && has_work_left(&mut self.machine.runtime, &node.state)? {
                return Ok(Some(Conclusion::Found(Flaw::Stuck, number)));
            }
        }
        for (next, turn) in self.expand(number, &node, successors)? {
            self.tally.transitions += 1;
            let to = self.reach(next);
            self.transitions.push(Transition { from: number as u32, to, turn });
        }
        Ok(None)
    }

    /// The states that are stored after `node`, which stands for the state with this number, each with its turn.
    pub(super) fn expand(
        &mut self,
        number: usize,
        node: &Node,
        successors: Vec<Successor>,
    ) -> Result<Vec<(Node, u32)>, Diagnostic> {
        let (lowered, mut turns, mut found) =
            (self.machine.lowered(), Vec::new(), Vec::with_capacity(successors.len()));
        if let Some(agents) = &mut self.agents {
            let standing;
            (standing, turns) = agents.judge(&mut self.machine.runtime, &node.state, &successors)?;
            self.labels.of_states.resize(self.nodes.len(), 0);
            self.labels.of_states[number] = self.labels.standings.insert_full(standing).0 as u32;
        }
        for (Successor { fired, state, .. }, choice) in successors.into_iter().zip(0..) {
            let past = self.forbidden.past_after(lowered, node.past, fired.rule, [&node.state, &state]);
            let unsettled = self.agents.is_some().then(|| state.clone());
            for (state, steps) in self.stand_ins(fired.rule, state) {
                let turn = self.agents.as_mut().zip(unsettled.as_ref()).map_or(0, |(agents, unsettled)| {
                    self.labels.turns.insert_full(agents.settled(lowered, &turns[choice as usize], unsettled, &state)).0
                });
                found.push((
                    Node { state, past, distance: node.distance + 1 + steps, parent: number as u32, choice },
                    turn as u32,
                ));
            }
        }
        Ok(found)
    }

    /// The states that are stored in the place of `state`, which `rule` has given.
    fn stand_ins(&mut self, rule: RuleId, mut state: Term) -> SmallVec<[Reached; 1]> {
        if let Some(settler) = &mut self.settler {
            return settler.settle(&mut self.machine, rule, state);
        }
        // Who moves and who departs is noted at the first step alone.
        let longest =
            if self.plan.unreduced || self.agents.is_some() || self.forbidden.has_past() { 0 } else { STRETCH };
        let mut steps = 0;
        while steps < longest
            && !memory::is_short()
            && let Some((_, next)) = self.forced(&state)
        {
            (state, steps) = (next, steps + 1);
        }
        smallvec![(state, steps)]
    }

    /// The only step from a state in which there is nothing to find. A fault is left for `examine` to meet.
    pub(super) fn forced(&mut self, state: &Term) -> Option<(Fired, Term)> {
        if self.forbidden.matching(&mut self.machine, state, Past::default(), false).ok()?.is_some() {
            return None;
        }
        self.open.try_orders(&mut self.machine, state);
        let [only] = <[_; 1]>::try_from(self.machine.successors(state).ok()?).ok()?;
        self.open.of_rule(only.fired.rule).is_none().then_some((only.fired, only.state))
    }

    /// What two states have in common if they are stored as one.
    pub(super) fn key(&self, state: &Term) -> Term {
        let configuration = &self.machine.definition().configuration;
        match &self.agents {
            _ if !self.has_history => state.clone(),
            Some(agents) => agents.without_history(configuration, state),
            None => without_history(configuration, state.clone()),
        }
    }

    /// Gives the number of the state.
    fn reach(&mut self, node: Node) -> u32 {
        let (key, distance) = ((self.key(&node.state), node.past), node.distance);
        let number = match self.seen.entry(key) {
            Entry::Occupied(known) if self.nodes[*known.get() as usize].distance <= distance => return *known.get(),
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
        number
    }

    /// Once every state has been seen.
    fn judge_cycles(&self) -> Conclusion {
        let distance = |number: usize| self.nodes[number].distance;
        let goes_back = self.transitions.iter().any(|it| distance(it.to as usize) <= distance(it.from as usize));
        let spins = self.settler.as_ref().is_some_and(|settler| settler.has_met_cycle);
        if !(spins || (goes_back && has_cycle(self.transitions.iter().map(|it| (it.from, it.to))))) {
            return Conclusion::Holds(Cycles::Absent);
        }
        let Some(agents) = &self.agents else { return Conclusion::Holds(Cycles::Unjudged) };
        let graph = Graph::new(&self.transitions, &self.labels, agents.liveness);
        if !graph.has_fair_cycle() {
            return Conclusion::Holds(Cycles::AllUnfair);
        }
        let found = graph.idle_cycle(agents.count(), distance);
        found.map_or(Conclusion::Holds(Cycles::Productive), |(entry, cycle)| {
            Conclusion::Found(Flaw::Cycle(cycle), entry)
        })
    }

    /// After a search that holds: why its patterns may have asked less than was meant. Without a severity it is a note.
    pub fn doubts(&self) -> Vec<(Option<Severity>, String)> {
        self.forbidden.doubts(&self.machine, self.tally.end_states)
    }

    pub fn is_vacuous(&self) -> bool {
        self.forbidden.is_vacuous()
    }
}
