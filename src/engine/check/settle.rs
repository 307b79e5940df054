//! Runs each thread through its local steps, up to where it must deal with the others.
//!
//! Where that is depends on the thread's cells alone, so it is worked out once for each value of them.

use std::rc::Rc;

use indexmap::IndexMap;
use rustc_hash::{FxBuildHasher, FxHashMap, FxHashSet};
use smallvec::{SmallVec, smallvec};

use super::independence::{Independence, Reach};
use crate::engine::code::Step;
use crate::engine::frame::Frame;
use crate::engine::machine::{Halt, Machine};
use crate::engine::threads::{COMPUTATION, ROOT};
use crate::engine::{Fired, Successor};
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
}

pub struct Settler {
    independence: Independence,
    /// The arguments that lead from the root to the collection of threads.
    way: Vec<usize>,
    known: FxHashMap<Term, Rc<[Reached]>>,
    /// One copy of each end, so that stored states share them and compare quickly.
    copies: FxHashSet<Term>,
}

impl Settler {
    pub fn new(machine: &Machine<'_>, independence: Independence) -> Settler {
        let route = &machine.program.route;
        let levels = &route.levels[..route.thread_level.map_or(0, |level| level + 1)];
        let way = levels.iter().map(|level| level.argument).collect();
        Settler { independence, way, known: FxHashMap::default(), copies: FxHashSet::default() }
    }

    fn threads<'t>(&self, state: &'t Term) -> &'t Term {
        self.way.iter().fold(state, |cell, &argument| &cell.args()[argument])
    }

    fn put(&self, state: &mut Term, key: &Term, thread: &Term) {
        let threads = self.way.iter().fold(state, |cell, &argument| &mut cell.args_mut()[argument]);
        map::get_mut(threads, key).into_iter().for_each(|place| *place = thread.clone());
    }

    /// The states that stand for `state`, which `rule` has given: one for each combination of its threads' ends.
    pub fn settle(&mut self, machine: &mut Machine<'_>, rule: u32, state: Term) -> SmallVec<[Reached; 1]> {
        if self.independence.may_hurry[rule as usize] && self.is_urgent(machine, &state) {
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
        let mut best = u32::MAX;
        let outcome = machine.each_possible(state, 0..machine.sites(state), |_, step, _, _| {
            best = step.priority;
            Ok(true)
        });
        outcome.is_err() || best < self.independence.priority
    }

    fn learn(&mut self, machine: &mut Machine<'_>, state: &Term, site: usize, entry: map::Entry<'_>) -> Rc<[Reached]> {
        if self.known.len() >= REMEMBERED {
            self.known.clear();
            self.copies.clear();
        }
        let paths = self.follow(machine, state, site, entry);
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
        let mut paths = Paths { values: IndexMap::from_iter([(entry.value().clone(), (0, None))]), ends: Vec::new() };
        let (mut scratch, mut place) = (state.clone(), 0);
        while let Some((thread, &(distance, _))) = paths.values.get_index(place) {
            self.put(&mut scratch, entry.key(), thread);
            let next = if place < REACH { self.local_steps(machine, &scratch, site) } else { Vec::new() };
            paths.ends.extend(next.is_empty().then_some(place));
            for Successor { fired, state, .. } in next {
                let thread = map::get(self.threads(&state), entry.key()).unwrap_or(entry.value());
                paths.values.entry(thread.clone()).or_insert((distance + 1, Some((place, fired))));
            }
            place += 1;
        }
        // A thread that only spins can never affect the others, and may as well stay where it is.
        if paths.ends.is_empty() {
            paths.ends.push(0);
        }
        paths
    }

    /// The thread's steps, if all that could possibly involve it are local. Otherwise none.
    fn local_steps(&self, machine: &mut Machine<'_>, state: &Term, site: usize) -> Vec<Successor> {
        let Independence { reach, priority, has_urgent, .. } = &self.independence;
        let mut found = Vec::new();
        let outcome = Frame::with(machine.program.registers, |frame| {
            let (candidates, watched) = self.involving(machine, frame, state, site);
            let is_rival = |step: &&Step| step.priority <= *priority && reach[step.rule as usize] == Reach::Shared;
            if watched.is_some() || candidates.iter().any(is_rival) {
                return Ok(());
            }
            for step in candidates.into_iter().filter(|step| reach[step.rule as usize] == Reach::Local) {
                machine.matches(&step.ops, frame, &mut |machine: &mut Machine<'_>| {
                    found.push(machine.successor(state, step, Some(site), frame)?);
                    Ok(false)
                })?;
                machine.stack.clear();
            }
            Ok(())
        });
        // A step that enables an urgent one holds the other threads up, so its moment matters.
        let mut hurries = |next: &Successor| {
            let (candidates, watched) =
                Frame::with(machine.program.registers, |frame| self.involving(machine, frame, &next.state, site));
            candidates.iter().map(|step| step.priority).chain(watched).any(|own| own < *priority)
        };
        match outcome {
            Ok(()) if *has_urgent && found.iter().any(&mut hurries) => Vec::new(),
            Ok(()) => found,
            // The search meets the same fault when it expands this state.
            Err(Halt) => {
                machine.take_fault();
                Vec::new()
            }
        }
    }

    /// Enters a site. Gives the rules that its `<k>` admits, and the best priority of its watchers.
    fn involving<'p>(
        &self,
        machine: &mut Machine<'p>,
        frame: Frame<'_>,
        state: &Term,
        site: usize,
    ) -> (SmallVec<[&'p Step; 8]>, Option<u32>) {
        frame.set(ROOT, state);
        if machine.program.route.enter(frame, state, site).is_none() {
            return (SmallVec::new(), None);
        }
        let first = machine.index.candidates(frame);
        let candidates = (first..).map_while(|at| machine.index.candidate(at));
        let own = candidates.filter(|step| self.independence.may_run(step.rule, &frame.get(COMPUTATION)));
        (own.collect(), self.independence.watched(&frame.get(COMPUTATION)))
    }
}
