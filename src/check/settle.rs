//! Runs each thread through its local steps, up to where it must deal with the others.
//!
//! Where that is depends on the thread's cells alone, so it is worked out once for each value of them.

use std::rc::Rc;

use indexmap::IndexMap;
use rustc_hash::{FxBuildHasher, FxHashMap, FxHashSet};
use smallvec::{SmallVec, smallvec};

use super::cycles::has_cycle;
use super::independence::{Independence, Reach};
use crate::engine::lowered::{Clause, Lowered};
use crate::engine::{Fired, Machine, RuleId, Successor};
use crate::explain::ThreadPool;
use crate::host::memory;
use crate::term::{Term, map};

/// How many values of a thread are followed at one go. It goes on from there after the next step.
const REACH: usize = 4096;
const REMEMBERED: usize = 1 << 18;

/// A state, and the number of steps to it.
pub type Reached = (Term, u64);

/// The distance of a thread's value, and the value and the step before it.
type Arrival = (u64, Option<(usize, Fired)>);

/// The values that a thread takes, in the order of their distance from the first.
struct Paths {
    values: IndexMap<Term, Arrival, FxBuildHasher>,
    /// Those that are not followed further.
    ends: Vec<usize>,
    has_cycle: bool,
}

pub struct Settler {
    independence: Independence,
    pool: ThreadPool,
    /// Liveness is judged, so a thread that can loop on local steps makes them one at a time.
    keeps_cycles: bool,
    pub has_met_cycle: bool,
    /// Set if liveness is judged, once a step has been made whose fairness the reduction may misjudge.
    pub hides_unfairness: bool,
    known: FxHashMap<Term, Rc<[Reached]>>,
    /// One copy of each end, so that stored states share them and compare quickly.
    copies: FxHashSet<Term>,
}

impl Settler {
    /// None where no step is local. `never` holds the patterns that no state may be hidden from.
    pub fn new(lowered: &Lowered<'_>, never: &[&Clause], keeps_cycles: bool) -> Option<Settler> {
        let (pool, independence) = (ThreadPool::of(lowered)?, Independence::of(lowered, never)?);
        let (has_met_cycle, hides_unfairness, known, copies) = Default::default();
        Some(Settler { independence, pool, keeps_cycles, has_met_cycle, hides_unfairness, known, copies })
    }

    fn threads<'t>(&self, state: &'t Term) -> &'t Term {
        self.pool.threads(state)
    }

    fn put(&self, state: &mut Term, key: &Term, thread: &Term) {
        map::get_mut(self.pool.threads_mut(state), key).into_iter().for_each(|place| *place = thread.clone());
    }

    /// The states that stand for `state`, which `rule` has given: one for each combination of its threads' ends.
    pub fn settle(&mut self, machine: &mut Machine<'_>, rule: RuleId, state: Term) -> SmallVec<[Reached; 1]> {
        self.hides_unfairness |= self.keeps_cycles && self.independence.depends_on_moment[rule.index()];
        if self.may_merge(&state) || (self.independence.may_be_urgent[rule.index()] && self.is_urgent(machine, &state))
        {
            return smallvec![(state, 0)];
        }
        let mut moving: SmallVec<[(Term, Rc<[Reached]>); 2]> = SmallVec::new();
        for (site, entry) in map::iter(self.threads(&state)).enumerate() {
            match self
                .known
                .get(entry.value())
                .map(|ends| (matches!(&**ends, [(end, _)] if end.is(entry.value())), ends))
            {
                Some((true, _)) => {}
                Some((false, ends)) => moving.push((entry.key().clone(), ends.clone())),
                None => moving.push((entry.key().clone(), self.learn(machine, &state, site, entry))),
            }
        }
        let mut all: SmallVec<[Reached; 1]> = smallvec![(state, 0)];
        for (key, ends) in moving {
            // Many threads that all choose are left for later steps to settle, one after another.
            if all.len() > 1 && all.len() * ends.len() > REACH {
                continue;
            }
            let count = all.len();
            (count..count * ends.len()).for_each(|place| all.push(all[place % count].clone()));
            for (place, (state, steps)) in all.iter_mut().enumerate() {
                let (thread, length) = &ends[place / count];
                self.put(state, &key, thread);
                *steps += length;
            }
        }
        all
    }

    /// The local steps from `state` to `settled`, which is one of those that [`Settler::settle`] gives for it.
    pub fn retrace(&self, machine: &mut Machine<'_>, state: &Term, settled: &Term) -> Vec<(Fired, Term)> {
        let (mut steps, mut current) = (Vec::new(), state.clone());
        if state == settled {
            return steps;
        }
        for (site, (entry, end)) in map::iter(self.threads(state)).zip(map::iter(self.threads(settled))).enumerate() {
            let paths = self.follow(machine, state, site, entry);
            let places = std::iter::successors(paths.values.get_index_of(end.value()), |&place| {
                paths.values[place].1.as_ref().map(|(before, _)| *before)
            });
            for place in places.collect::<Vec<_>>().into_iter().rev() {
                if let Some((thread, (_, Some((_, fired))))) = paths.values.get_index(place) {
                    self.put(&mut current, entry.key(), thread);
                    steps.push((fired.clone(), current.clone()));
                }
            }
        }
        steps
    }

    /// Whether a step that outranks the local ones can fire. An error is left for the search to meet.
    fn is_urgent(&self, machine: &mut Machine<'_>, state: &Term) -> bool {
        let (lowered, first) = (machine.lowered(), machine.possible(state, 1));
        first
            .ok()
            .is_none_or(|first| first.iter().any(|(it, _)| lowered.rule(it.rule).priority < self.independence.priority))
    }

    /// Whether local steps could make two threads equal, and so one. Then the moment of each step matters.
    fn may_merge(&self, state: &Term) -> bool {
        let Some(fixed) = &self.independence.fixed_arguments else { return false };
        let mut seen = FxHashSet::default();
        let identity = |entry: map::Entry<'_>| -> Vec<Term> {
            fixed.iter().map(|&place| entry.value().args()[place].clone()).collect()
        };
        !map::iter(self.threads(state)).all(|entry| seen.insert(identity(entry)))
    }

    fn learn(&mut self, machine: &mut Machine<'_>, state: &Term, site: usize, entry: map::Entry<'_>) -> Rc<[Reached]> {
        if self.known.len() >= REMEMBERED {
            self.known.clear();
            self.copies.clear();
        }
        let paths = self.follow(machine, state, site, entry);
        self.has_met_cycle |= paths.has_cycle;
        let end = |(thread, (length, _)): (&Term, &(u64, _))| {
            let copy = self.copies.get(thread).unwrap_or(thread).clone();
            self.copies.insert(copy.clone());
            (copy, *length)
        };
        let ends: Rc<[Reached]> =
            paths.ends.iter().filter_map(|&place| paths.values.get_index(place)).map(end).collect();
        self.known.insert(entry.value().clone(), ends.clone());
        ends
    }

    fn follow(&self, machine: &mut Machine<'_>, state: &Term, site: usize, entry: map::Entry<'_>) -> Paths {
        let mut paths = Paths {
            values: IndexMap::from_iter([(entry.value().clone(), (0, None))]),
            ends: Vec::new(),
            has_cycle: false,
        };
        let (mut scratch, mut place, mut links) = (state.clone(), 0, Vec::new());
        while let Some((thread, &(distance, _))) = paths.values.get_index(place) {
            self.put(&mut scratch, entry.key(), thread);
            let next = if place < REACH && !memory::is_short() {
                self.local_steps(machine, &scratch, site)
            } else {
                Vec::new()
            };
            paths.ends.extend(next.is_empty().then_some(place));
            for Successor { fired, state, .. } in next {
                let thread = map::get(self.threads(&state), entry.key()).unwrap_or(entry.value());
                let value = paths.values.entry(thread.clone());
                links.push((place as u32, value.index() as u32));
                value.or_insert((distance + 1, Some((place, fired))));
            }
            place += 1;
        }
        // A thread that only spins can never affect the others, and may as well stay where it is.
        paths.has_cycle = links.len() >= paths.values.len() && has_cycle(links.into_iter());
        if paths.ends.is_empty() || (paths.has_cycle && self.keeps_cycles) {
            paths.ends = vec![0];
        }
        paths
    }

    /// The thread's steps, if all that could possibly involve it are local. Otherwise none.
    fn local_steps(&self, machine: &mut Machine<'_>, state: &Term, site: usize) -> Vec<Successor> {
        let Independence { reach, priority, has_urgent, .. } = &self.independence;
        let (lowered, (rules, watched)) = (machine.lowered(), self.involving(machine, state, site));
        let is_rival =
            |rule: &RuleId| lowered.rule(*rule).priority <= *priority && reach[rule.index()] == Reach::Shared;
        if watched.is_some() || rules.iter().any(is_rival) {
            return Vec::new();
        }
        // The search meets any fault itself, when it expands this state.
        let is_local = |rule: RuleId| reach[rule.index()] == Reach::Local && rules.contains(&rule);
        let found = machine.successors_at(state, site, is_local).unwrap_or_default();
        // A step that enables an urgent one holds the other threads up, so its moment matters.
        let enables_urgent = |next: &Successor| {
            let (rules, watched) = self.involving(machine, &next.state, site);
            rules.iter().map(|&rule| lowered.rule(rule).priority).chain(watched).any(|own| own < *priority)
        };
        if *has_urgent && found.iter().any(enables_urgent) { Vec::new() } else { found }
    }

    /// The rules that a site's `<k>` admits, and the best priority of its watchers.
    fn involving(&self, machine: &mut Machine<'_>, state: &Term, site: usize) -> (SmallVec<[RuleId; 8]>, Option<u32>) {
        let Some(computation) = machine.lowered().threads.descend(state, site, |_, _, _| {}) else {
            return (SmallVec::new(), None);
        };
        let mut rules = machine.rules_at(state, site);
        rules.retain(|rule| self.independence.may_run(*rule, computation));
        (rules, self.independence.watched(computation))
    }
}
