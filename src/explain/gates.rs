//! Finds the tests that let a thread pass: those that another thread's write would have made it fail.
//!
//! Each read of a shared place is made again with a value that some other thread gives that place. The thread then
//! runs alone. If it comes back to the way that it really took, the read made no difference to its getting on. If it
//! waits, goes round to the same read, or is gone, the step at which the two ways part is a gate.

use std::collections::BTreeSet;

use rustc_hash::{FxHashMap, FxHashSet};

use super::firing::{Replay, Transition};
use crate::engine::lowered::{Change, Lowered, Site, Turn, VariableId};
use crate::engine::reference::{Event, Interpreter};
use crate::engine::{Fired, Machine, RuleId, Runtime};
use crate::k::{CellId, Configuration};
use crate::term::{CollectionKind, Term, map};

/// A thread that has done none of the three after so many steps is taken to be on its way.
const MOST_STEPS: usize = 400;
const MOST_VALUES: usize = 8;

/// A cell outside the threads, or one entry of its map or set.
#[derive(Clone, PartialEq, Eq, Hash)]
struct Place {
    cell: CellId,
    key: Option<Term>,
}

#[derive(PartialEq)]
struct Write {
    thread: Option<Term>,
    /// The cell's contents, or the entry as a collection of one. None for an entry that is removed.
    value: Option<Term>,
}

/// A run: its first state, and each step with the state that it gives.
pub struct History {
    pub start: Term,
    pub steps: Vec<(Fired, Term)>,
}

impl History {
    pub fn before(&self, step: usize) -> &Term {
        step.checked_sub(1).map_or(&self.start, |earlier| &self.steps[earlier].1)
    }

    fn replay<'p>(&self, runtime: &mut Runtime<'p>, step: usize) -> Option<Replay<'p>> {
        let (fired, after) = &self.steps[step];
        let is_by = |name: Option<&Term>| name == fired.thread.as_ref();
        Replay::of(runtime, &Transition { rule: fired.rule, is_by: &is_by, before: self.before(step), after }).ok()
    }
}

/// The indexes of the steps that are gates. It gives up with fewer once `is_cancelled`.
pub fn gates(machine: &mut Machine<'_>, history: &History, is_cancelled: impl Fn() -> bool) -> BTreeSet<usize> {
    let lowered = machine.lowered();
    let (writes, mut gates) = (writes(&mut machine.runtime, history), BTreeSet::new());
    let threads: FxHashSet<&Term> = history.steps.iter().filter_map(|(fired, _)| fired.thread.as_ref()).collect();
    for name in threads {
        let way = Way::of(lowered, history, name);
        for (place, &step) in way.steps.iter().enumerate().take_while(|_| !is_cancelled()) {
            for read in reads(&mut machine.runtime, history, step) {
                let others =
                    writes.get(&read).into_iter().flatten().filter(|write| write.thread.as_ref() != Some(name));
                for write in others {
                    let state = written(&lowered.definition.configuration, history.before(step), &read, write);
                    gates.extend(state.and_then(|state| way.parting(machine, place, state)));
                }
            }
        }
    }
    gates
}

/// What one thread really did.
struct Way<'h> {
    name: &'h Term,
    /// The indexes of its steps, and their rules.
    steps: Vec<usize>,
    rules: Vec<RuleId>,
    /// For each computation that it had, the most steps that it had made by then.
    latest: FxHashMap<Term, usize>,
}

impl<'h> Way<'h> {
    fn of(lowered: &Lowered<'_>, history: &History, name: &'h Term) -> Way<'h> {
        let mut way = Way { name, steps: Vec::new(), rules: Vec::new(), latest: FxHashMap::default() };
        for (index, (fired, after)) in
            history.steps.iter().enumerate().filter(|(_, (fired, _))| fired.thread.as_ref() == Some(name))
        {
            way.steps.push(index);
            way.rules.push(fired.rule);
            way.latest.extend(site_of(lowered, after, name).map(|site| (site.computation, way.steps.len())));
        }
        way
    }

    /// The step at which the thread leaves its way for good, if after `made` of its steps it finds `state`.
    fn parting(&self, machine: &mut Machine<'_>, made: usize, mut state: Term) -> Option<usize> {
        let lowered = machine.lowered();
        let (mut site, mut parting) = (site_of(lowered, &state, self.name)?, None);
        let read = site.computation.clone();
        for place in made..made + MOST_STEPS {
            let possible = machine.successors_at(&state, site.index, |_| true).ok()?;
            let real = self.rules.get(place).filter(|_| parting.is_none());
            let next = possible
                .into_iter()
                .min_by_key(|next| (lowered.rule(next.fired.rule).priority, Some(&next.fired.rule) != real));
            if parting.is_none() && next.as_ref().map(|next| &next.fired.rule) != Some(real?) {
                parting = Some(self.steps[place]);
            }
            let Some(next) = next else { return parting };
            let Some(moved) = site_of(lowered, &next.state, self.name) else { return parting };
            if self.latest.get(&moved.computation).is_some_and(|&latest| latest > made) {
                return None;
            } else if moved.computation == read {
                return parting;
            }
            (state, site) = (next.state, moved);
        }
        None
    }
}

fn site_of(lowered: &Lowered<'_>, state: &Term, name: &Term) -> Option<Site> {
    lowered.threads.sites(state).into_iter().find(|site| site.thread.as_ref() == Some(name))
}

/// Those of these cells that hold a value, and of which every state has exactly one.
fn shared<'c>(configuration: &'c Configuration, cells: &'c BTreeSet<CellId>) -> impl Iterator<Item = CellId> + 'c {
    let is_single = |&cell: &CellId| configuration.ancestry(cell).all(|outer| !configuration.is_repeated(outer));
    cells.iter().copied().filter(|&cell| configuration.children(cell).is_empty()).filter(is_single)
}

fn contents<'t>(configuration: &Configuration, state: &'t Term, cell: CellId) -> Option<&'t Term> {
    super::cells::cells_in(configuration, state, cell).first()?.args().first()
}

fn writes(runtime: &mut Runtime<'_>, history: &History) -> FxHashMap<Place, Vec<Write>> {
    let lowered = runtime.lowered;
    let (configuration, signature) = (&lowered.definition.configuration, &lowered.definition.syntax.signature);
    let mut writes = FxHashMap::<Place, Vec<Write>>::default();
    for (index, (fired, after)) in history.steps.iter().enumerate() {
        for cell in shared(configuration, &lowered.footprint(fired.rule).writes) {
            let mut add = |key: Option<&Term>, value: Option<&Term>| {
                let write = Write { thread: fired.thread.clone(), value: value.cloned() };
                let known = writes.entry(Place { cell, key: key.cloned() }).or_default();
                if !known.contains(&write) && known.iter().filter(|it| it.thread == write.thread).count() < MOST_VALUES
                {
                    known.push(write);
                }
            };
            let Some((old, new)) =
                contents(configuration, history.before(index), cell).zip(contents(configuration, after, cell))
            else {
                continue;
            };
            let has_keys = signature.collection(new.symbol()).is_some_and(|it| it.kind != CollectionKind::List);
            if has_keys && old.symbol() == new.symbol() {
                map::diff(old, new, &mut |old, new| add(new.or(old).map(map::Entry::key), new.map(map::Entry::as_map)));
                // A write may leave an entry as another thread has just made it.
                for key in edited_keys(runtime, history, index, cell) {
                    let entry = map::iter(new).find(|entry| *entry.key() == key);
                    entry.into_iter().for_each(|entry| add(Some(&key), Some(entry.as_map())));
                }
            } else {
                add(None, Some(new));
            }
        }
    }
    // What gives a place its first value, as a declaration does, cannot come after a read of it.
    for (place, known) in &mut writes {
        let is_in_start = contents(configuration, &history.start, place.cell).zip(place.key.as_ref());
        let is_made =
            is_in_start.is_some_and(|(entries, key)| is_map(lowered, entries) && map::get(entries, key).is_none());
        if is_made && known.iter().all(|write| write.value.is_some()) {
            known.remove(0);
        }
    }
    writes
}

/// The keys of the entries that a step puts into a cell, or changes there.
fn edited_keys(runtime: &mut Runtime<'_>, history: &History, step: usize, cell: CellId) -> Vec<Term> {
    let (configuration, Some(replay)) = (&runtime.lowered.definition.configuration, history.replay(runtime, step))
    else {
        return Vec::new();
    };
    let mut way = Vec::from_iter(
        configuration.ancestry(cell).filter(|&id| id != configuration.root()).map(|id| configuration.place(id)),
    );
    way.reverse();
    let way = Vec::from_iter(way.into_iter().chain([0]).map(Turn::Argument));
    let inputs = replay.step.edits.iter().filter_map(|edit| match (edit.path.strip_prefix(&*way)?, edit.change) {
        (&[Turn::Key(key), ..], _) | ([], Change::Put { key, .. }) => Some(&replay.step.inputs[key]),
        _ => None,
    });
    inputs.filter_map(|key| Interpreter::new(runtime).value(key, &replay.bindings).ok()).collect()
}

fn is_map(lowered: &Lowered<'_>, term: &Term) -> bool {
    lowered.definition.syntax.signature.collection(term.symbol()).is_some_and(|it| it.kind == CollectionKind::Map)
}

/// The shared places that a step may have looked at. Any value that it meets may be a key.
fn reads(runtime: &mut Runtime<'_>, history: &History, step: usize) -> Vec<Place> {
    let (lowered, (fired, _)) = (runtime.lowered, &history.steps[step]);
    let cells = Vec::from_iter(shared(&lowered.definition.configuration, &lowered.footprint(fired.rule).reads));
    let Some(Some(replay)) = (!cells.is_empty()).then(|| history.replay(runtime, step)) else { return Vec::new() };
    let variables = (0..replay.step.clause.variables.len()).map(VariableId);
    let mut keys = FxHashSet::from_iter(variables.map(|variable| replay.bindings.get(variable).cloned()).chain([None]));
    let _ = replay.observe(runtime, &mut |_, event| {
        if let Event::Value(_, value) = event {
            keys.insert(Some(value.clone()));
        }
    });
    cells.into_iter().flat_map(|cell| keys.iter().map(move |key| Place { cell, key: key.clone() })).collect()
}

/// `state` with the write made, unless that changes nothing.
fn written(configuration: &Configuration, state: &Term, place: &Place, write: &Write) -> Option<Term> {
    let (mut changed, way) = (state.clone(), Vec::from_iter(configuration.ancestry(place.cell)));
    let cell = way
        .iter()
        .rev()
        .skip(1)
        .try_fold(&mut changed, |outer, &id| outer.args_mut().get_mut(configuration.place(id)))?;
    let contents = cell.args_mut().first_mut()?;
    match (&place.key, &write.value) {
        (None, value) => *contents = value.clone()?,
        (Some(_), Some(entry)) if entry.symbol() != contents.symbol() => return None,
        (Some(key), entry) => {
            map::remove(contents, key);
            entry.iter().for_each(|entry| _ = map::extend(contents, entry));
        }
    }
    (changed != *state).then_some(changed)
}
