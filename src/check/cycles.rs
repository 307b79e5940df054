//! Looks among the stored transitions for a fair cycle in which some thread never gets on.

use std::collections::VecDeque;

use indexmap::IndexSet;
use petgraph::algo::{kosaraju_scc, toposort};
use petgraph::graph::{DiGraph, EdgeIndex, EdgeReference, NodeIndex};
use petgraph::visit::{EdgeFiltered, EdgeRef};
use rustc_hash::{FxBuildHasher, FxHashMap, FxHashSet};

use super::agents::{Group, Standing, Turn, wronged};
use super::plan::Liveness;

/// From one stored state to another.
#[derive(Clone, Copy)]
pub struct Transition {
    pub from: u32,
    pub to: u32,
    /// An index into the turns, where liveness is judged.
    pub turn: u32,
}

/// Few states and transitions differ in what fairness asks, so each answer is kept once.
#[derive(Default)]
pub struct Labels {
    pub standings: IndexSet<Standing, FxBuildHasher>,
    pub turns: IndexSet<Turn, FxBuildHasher>,
    /// For each stored state, an index into the standings.
    pub of_states: Vec<u32>,
}

pub fn has_cycle(pairs: impl Iterator<Item = (u32, u32)>) -> bool {
    toposort(&DiGraph::<(), ()>::from_edges(pairs), None).is_err()
}

pub struct Graph<'a> {
    /// Its edges are numbered as the transitions are.
    graph: DiGraph<(), u32>,
    labels: &'a Labels,
    liveness: Liveness,
}

/// States that all lead to each other, and among which a schedule can stay without being unfair.
type Component = FxHashSet<NodeIndex>;

impl<'a> Graph<'a> {
    pub fn new(transitions: &[Transition], labels: &'a Labels, liveness: Liveness) -> Graph<'a> {
        Graph { graph: DiGraph::from_edges(transitions.iter().map(|it| (it.from, it.to, it.turn))), labels, liveness }
    }

    fn standing(&self, state: NodeIndex) -> &'a Standing {
        &self.labels.standings[self.labels.of_states[state.index()] as usize]
    }

    fn turn(&self, edge: EdgeReference<'_, u32>) -> &'a Turn {
        &self.labels.turns[*edge.weight() as usize]
    }

    /// Whether `thread`, if one is given, has work left and does not get on by this transition.
    fn idles(&self, thread: Option<usize>, edge: EdgeReference<'_, u32>) -> bool {
        thread.is_none_or(|thread| {
            self.standing(edge.source()).busy.contains(&thread) && !self.turn(edge).getting_on.contains(&thread)
        })
    }

    fn edges_within(
        &self,
        states: &Component,
        from: NodeIndex,
        idle: Option<usize>,
    ) -> impl Iterator<Item = EdgeReference<'_, u32>> {
        self.graph.edges(from).filter(move |&edge| states.contains(&edge.target()) && self.idles(idle, edge))
    }

    fn movers(&self, states: &Component, idle: Option<usize>) -> Group {
        let edges = states.iter().flat_map(|&state| self.edges_within(states, state, idle));
        edges.flat_map(|edge| &self.turn(edge).movers).copied().collect()
    }

    /// Those in which `idle` never gets on.
    fn fair_components(&self, idle: Option<usize>) -> Vec<Component> {
        let (mut is_open, mut fair) = (vec![true; self.graph.node_count()], Vec::new());
        loop {
            let is_kept = |edge: EdgeReference<'_, u32>| is_open[edge.source().index()] && self.idles(idle, edge);
            let components = kosaraju_scc(&EdgeFiltered::from_fn(&self.graph, is_kept));
            let mut is_any_left = false;
            for states in components {
                if !std::mem::take(&mut is_open[states[0].index()]) {
                    continue;
                }
                states.iter().for_each(|state| is_open[state.index()] = false);
                let states = Component::from_iter(states);
                let movers = self.movers(&states, idle);
                if movers.is_empty() {
                    continue;
                }
                let wronged = wronged(self.liveness, states.iter().map(|&state| self.standing(state)), &movers);
                if wronged.is_empty() {
                    fair.push(states);
                    continue;
                }
                // A smaller cycle may keep away from the states in which the wronged could move.
                for state in states.into_iter().filter(|&state| self.standing(state).enabled.is_disjoint(&wronged)) {
                    (is_open[state.index()], is_any_left) = (true, true);
                }
            }
            if !is_any_left {
                return fair;
            }
        }
    }

    pub fn has_fair_cycle(&self) -> bool {
        !self.fair_components(None).is_empty()
    }

    /// The nearest state on a fair cycle in which one of so many agents never gets on, and the transitions of that cycle.
    pub fn idle_cycle(&self, agents: usize, distance: impl Fn(usize) -> u64) -> Option<(usize, Vec<usize>)> {
        let is_thread = |agent: &usize| self.labels.standings.iter().any(|standing| standing.busy.contains(agent));
        let components = (0..agents)
            .filter(is_thread)
            .flat_map(|thread| self.fair_components(Some(thread)).into_iter().map(move |states| (thread, states)));
        let rank = |state: &NodeIndex| (distance(state.index()), *state);
        let entries =
            components.filter_map(|(thread, states)| Some((states.iter().copied().min_by_key(rank)?, thread, states)));
        let (entry, thread, states) = entries.min_by_key(|(entry, ..)| rank(entry))?;
        Some((entry.index(), self.tour(&states, thread, entry).into_iter().map(EdgeIndex::index).collect()))
    }

    /// A cycle through `entry` that is fair by itself.
    fn tour(&self, states: &Component, idle: usize, entry: NodeIndex) -> Vec<EdgeIndex> {
        let movers = self.movers(states, Some(idle));
        let mut owed: Group = states.iter().flat_map(|&state| &self.standing(state).enabled).copied().collect();
        // Under weak fairness, an agent that never moves has to be seen unable to.
        let satisfies = |agent: &usize, edge: EdgeReference<'_, u32>| match movers.contains(agent) {
            true => self.turn(edge).movers.contains(agent),
            false => !self.standing(edge.source()).enabled.contains(agent),
        };
        let (mut tour, mut at) = (Vec::new(), entry);
        while !owed.is_empty() || at != entry {
            let is_goal = |edge: EdgeReference<'_, u32>| match owed.is_empty() {
                true => edge.target() == entry,
                false => owed.iter().any(|agent| satisfies(agent, edge)),
            };
            for edge in self.way(states, idle, at, is_goal) {
                owed.retain(|agent| !satisfies(agent, edge));
                tour.push(edge.id());
                at = edge.target();
            }
        }
        tour
    }

    /// A shortest way from a state that ends with such a transition.
    fn way(
        &self,
        states: &Component,
        idle: usize,
        from: NodeIndex,
        is_goal: impl Fn(EdgeReference<'_, u32>) -> bool,
    ) -> Vec<EdgeReference<'_, u32>> {
        let (mut arrivals, mut pending) = (FxHashMap::from_iter([(from, None)]), VecDeque::from([from]));
        loop {
            let state = pending.pop_front().expect("a component's states lead to all its transitions");
            for edge in
                self.graph.edges(state).filter(|&edge| states.contains(&edge.target()) && self.idles(Some(idle), edge))
            {
                if is_goal(edge) {
                    let mut way = Vec::from_iter(std::iter::successors(Some(edge), |edge| arrivals[&edge.source()]));
                    way.reverse();
                    return way;
                }
                arrivals.entry(edge.target()).or_insert_with(|| {
                    pending.push_back(edge.target());
                    Some(edge)
                });
            }
        }
    }
}
