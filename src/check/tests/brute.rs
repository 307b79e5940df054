//! Every state of a small model, by the reference interpreter and with no reduction, and plain answers about them.

use std::collections::BTreeSet;
use std::sync::Arc;

use indexmap::IndexSet;

use crate::check::{Cycles, Liveness};
use crate::engine::reference::{Bindings, Interpreter};
use crate::engine::{Compiled, Machine, without_history};
use crate::explain::{ThreadPool, has_work_left, is_finished, sees_departed};
use crate::hooks::World;
use crate::k::{Expr, Rule};
use crate::term::{Term, map};

const MOST_STATES: usize = 1500;

/// A bit for each thread, and for each rule that runs in none.
type Agents = u64;

#[derive(Default)]
struct Edge {
    from: usize,
    to: usize,
    movers: Agents,
    noticed: Agents,
    gone: Agents,
}

pub struct Space<'p> {
    machine: Machine<'p>,
    /// Each with the threads that have been removed on the way to it, in order and no more than two alike.
    states: Vec<(Term, Vec<Term>)>,
    edges: Vec<Edge>,
    enabled: Vec<Agents>,
    busy: Vec<Agents>,
}

impl<'p> Space<'p> {
    /// None if there are too many states. A thread is known by its `<id>`, or if it has twins, by its serial number.
    pub fn of(compiled: &'p Compiled<'p>, variables: &[(Arc<str>, Expr)], has_twins: bool) -> Option<Space<'p>> {
        let (mut machine, lowered) = (Machine::new(compiled, World::closed()), &compiled.lowered);
        let (pool, start) = (ThreadPool::of(lowered).unwrap(), machine.initial(variables).unwrap());
        let (mut states, mut names) = (IndexSet::from([(start, Vec::new())]), IndexSet::new());
        let mut bit = |is_thread: bool, name: Term| 1 << names.insert_full((is_thread, name)).0;
        let (mut edges, mut enabled, mut busy) = (Vec::new(), Vec::new(), Vec::new());
        while let Some((state, departed)) = states.get_index(enabled.len()).cloned() {
            let (from, sites, mut able) = (enabled.len(), lowered.threads.sites(&state), 0);
            let name = |index: usize| {
                if has_twins { sites[index].keys[0].clone() } else { sites[index].thread.clone().unwrap() }
            };
            for next in Interpreter::new(&mut machine.runtime).successors(&state, |_| true).unwrap() {
                let mover = next.site.map_or((false, Term::int(next.fired.rule.0.into())), |site| (true, name(site)));
                let (mut edge, mut departed) =
                    (Edge { from, movers: bit(mover.0, mover.1), ..Edge::default() }, departed.clone());
                let later = lowered.threads.sites(&next.state);
                for site in &sites {
                    match later.iter().find(|later| later.keys == site.keys) {
                        Some(later) if later.computation == site.computation => {}
                        Some(_) => edge.movers |= bit(true, name(site.index)),
                        None => edge.gone |= bit(true, name(site.index)),
                    }
                }
                let [before, after] = [&state, &next.state].map(|state| {
                    let mut rest = state.clone();
                    next.site.map(|site| map::remove(pool.threads_mut(&mut rest), &sites[site].keys[0]));
                    rest
                });
                edge.noticed = if next.site.is_none() || before != after || edge.gone != 0 { edge.movers } else { 0 };
                for (_, thread) in pool.departed(lowered, next.fired.rule, &state, &next.state) {
                    if departed.iter().filter(|earlier| **earlier == thread).count() < 2 {
                        departed.push(thread);
                    }
                }
                departed.sort();
                let state =
                    if has_twins { next.state } else { without_history(&lowered.definition.configuration, next.state) };
                (able, edge.to) = (able | edge.movers, states.insert_full((state, departed)).0);
                edges.push(edge);
            }
            let mut has_work = 0;
            for site in &sites {
                let own = bit(true, name(site.index));
                has_work |=
                    if is_finished(&mut machine.runtime, &site.computation).unwrap() { own & able } else { own };
            }
            enabled.push(able);
            busy.push(has_work);
            if states.len() > MOST_STATES || edges.iter().rev().take(1).any(|edge| edge.movers >> 40 != 0) {
                return None;
            }
        }
        Some(Space { machine, states: states.into_iter().collect(), edges, enabled, busy })
    }

    fn ends(&self) -> Vec<(Term, Vec<Term>)> {
        self.states.iter().zip(&self.enabled).filter(|(_, able)| **able == 0).map(|(state, _)| state.clone()).collect()
    }

    pub fn end_states(&self) -> usize {
        let configuration = &self.machine.definition().configuration;
        BTreeSet::from_iter(self.ends().into_iter().map(|(state, _)| without_history(configuration, state))).len()
    }

    pub fn gets_stuck(&mut self) -> bool {
        self.ends().iter().any(|(state, _)| has_work_left(&mut self.machine.runtime, state).unwrap())
    }

    pub fn reaches(&mut self, pattern: &Rule, only_final: bool) -> bool {
        let lowered = self.machine.lowered();
        let (cases, pool) = (lowered.state_pattern(pattern).unwrap(), ThreadPool::of(lowered).unwrap());
        let sees_departed = only_final && sees_departed(lowered, &cases);
        (if only_final { self.ends() } else { self.states.clone() }).into_iter().any(|(state, departed)| {
            let departed = departed.into_iter().filter(|_| sees_departed).map(|thread| (Term::int(-1), thread));
            let given = Bindings::new(&cases[0], &[pool.with_departed(&state, &Vec::from_iter(departed))]);
            Interpreter::new(&mut self.machine.runtime).each_match(&cases[0], given, &mut |_, _| Ok(true)).unwrap()
        })
    }

    /// The edges of each group of states that lead to each other.
    fn components<'e>(&self, mut edges: Vec<&'e Edge>) -> Vec<Vec<&'e Edge>> {
        let mut components = Vec::new();
        loop {
            // What leads to no cycle, or comes from none, drops out.
            loop {
                let (mut has_way_out, mut has_way_in) =
                    (vec![false; self.states.len()], vec![false; self.states.len()]);
                edges.iter().for_each(|edge| (has_way_out[edge.from], has_way_in[edge.to]) = (true, true));
                let count = edges.len();
                edges.retain(|edge| has_way_in[edge.from] && has_way_out[edge.to]);
                if edges.len() == count {
                    break;
                }
            }
            let Some(root) = edges.first().map(|edge| edge.from) else { return components };
            let [ahead, behind] = [true, false].map(|is_forward| {
                let mut is_reached = Vec::from_iter((0..self.states.len()).map(|state| state == root));
                let mut spread = |edge: &&Edge| {
                    let (near, far) = if is_forward { (edge.from, edge.to) } else { (edge.to, edge.from) };
                    is_reached[near] && !std::mem::replace(&mut is_reached[far], true)
                };
                while edges.iter().chain(edges.iter().rev()).filter(|edge| spread(edge)).count() > 0 {}
                is_reached
            });
            let is_inside = |state: usize| ahead[state] && behind[state];
            let own =
                Vec::from_iter(edges.extract_if(.., |edge| is_inside(edge.from)).filter(|edge| is_inside(edge.to)));
            components.extend((!own.is_empty()).then_some(own));
        }
    }

    pub fn has_cycle(&self) -> bool {
        !self.components(self.edges.iter().collect()).is_empty()
    }

    fn has_fair_cycle(&self, edges: Vec<&Edge>, is_strong: bool) -> bool {
        let movers = |edges: &[&Edge]| edges.iter().fold(0, |all, edge| all | edge.movers | edge.gone);
        self.components(edges).into_iter().any(|edges| {
            let all = movers(&edges);
            if !is_strong {
                return edges.iter().fold(!all, |owed, edge| owed & self.enabled[edge.from]) == 0;
            }
            // Guess who is enabled again and again. All of them must then move.
            let mut guesses = std::iter::successors(Some(all), |&guess: &Agents| Some((guess.checked_sub(1)?) & all));
            guesses.any(|guess| {
                let within = edges.iter().copied().filter(|edge| self.enabled[edge.from] & !guess == 0).collect();
                self.components(within).iter().any(|edges| guess & !movers(edges) == 0)
            })
        })
    }

    /// None if some thread never gets on.
    pub fn liveness(&self, Liveness { is_strongly_fair, must_end }: Liveness) -> Option<Cycles> {
        let is_idle = |thread: Agents| {
            let getting_on = |edge: &Edge| edge.gone | if must_end { 0 } else { edge.noticed };
            let edges = self.edges.iter().filter(|edge| self.busy[edge.from] & !getting_on(edge) & thread != 0);
            self.has_fair_cycle(edges.collect(), is_strongly_fair)
        };
        match (self.has_cycle(), self.has_fair_cycle(self.edges.iter().collect(), is_strongly_fair)) {
            (false, _) => Some(Cycles::Absent),
            (_, false) => Some(Cycles::AllUnfair),
            _ => (!(0..Agents::BITS).any(|bit| is_idle(1 << bit))).then_some(Cycles::Productive),
        }
    }
}
