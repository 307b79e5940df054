//! Who moves in a step, and who gets on by it. A fair schedule owes its turn to each thread, and to each rule that runs in none.
//!
//! A thread gets on when it changes something outside itself, or is gone.

use std::collections::BTreeSet;

use indexmap::IndexSet;
use rustc_hash::FxBuildHasher;

use super::plan::Liveness;
use crate::engine::lowered::{Lowered, Site};
use crate::engine::{RuleId, Runtime, Successor, without_history};
use crate::explain::{ThreadPool, is_finished};
use crate::k::{CellType, Configuration};
use crate::term::{Term, map};
use crate::text::Diagnostic;

/// Indexes into the known agents.
pub type Group = BTreeSet<usize>;

#[derive(PartialEq, Eq, Hash)]
enum Agent {
    Thread(Vec<Term>),
    Rule(RuleId),
}

/// What fairness asks about a state.
#[derive(Clone, Default, PartialEq, Eq, Hash)]
pub struct Standing {
    pub enabled: Group,
    /// The threads that have work left.
    pub busy: Group,
}

/// What it asks about a transition.
#[derive(Clone, Default, PartialEq, Eq, Hash)]
pub struct Turn {
    pub movers: Group,
    pub getting_on: Group,
}

/// How a thread fails to get on in a cycle.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Idleness {
    /// It never has a step to make.
    Blocked,
    /// It has one now and then, and others always come first.
    Starved,
    Spinning,
}

/// How a thread is known again in a later state.
enum Identity {
    /// By its keys, which are part of its contents.
    Key,
    /// By its place in the order of creation, since its serial number means nothing. A thread that lasts moves up
    /// only so often, and then keeps its place.
    Rank(ThreadPool),
    /// By the serial numbers around it, which therefore stay in the states.
    Serial,
}

pub struct Agents {
    known: IndexSet<Agent, FxBuildHasher>,
    identity: Identity,
    pub liveness: Liveness,
}

impl Agents {
    pub fn new(lowered: &Lowered<'_>, liveness: Liveness) -> Result<Agents, Diagnostic> {
        let (configuration, levels) = (&lowered.definition.configuration, &lowered.threads.levels);
        if levels.is_empty() {
            let fault =
                Diagnostic::new("--live needs threads to follow: a <k> cell that is not inside a list of cells");
            return Err(fault.or_at(lowered.definition.initial.span()));
        }
        let mut repeated = levels.iter().filter(|level| level.repeated);
        let identity = match repeated.all(|level| configuration.cell_type(level.cell) == Some(CellType::Map)) {
            true => Identity::Key,
            false => ThreadPool::of(lowered).map_or(Identity::Serial, Identity::Rank),
        };
        Ok(Agents { known: IndexSet::default(), identity, liveness })
    }

    pub fn count(&self) -> usize {
        self.known.len()
    }

    pub fn at(&mut self, site: &Site) -> usize {
        let name =
            if let Identity::Rank(_) = self.identity { vec![Term::int(site.index as i64)] } else { site.keys.clone() };
        self.known.insert_full(Agent::Thread(name)).0
    }

    /// What [`without_history`] is to other searches. It keeps the threads apart.
    pub fn without_history(&self, configuration: &Configuration, state: &Term) -> Term {
        match &self.identity {
            Identity::Key => without_history(configuration, state.clone()),
            Identity::Serial => state.clone(),
            Identity::Rank(pool) => {
                let (mut key, threads) = (without_history(configuration, state.clone()), pool.threads(state));
                let ranked = |(entry, rank): (map::Entry<'_>, i64)| {
                    map::single(threads.symbol(), Term::int(rank), entry.value().clone())
                };
                *pool.threads_mut(&mut key) =
                    map::from_entries(threads.symbol(), map::iter(threads).zip(0..).map(ranked).collect());
                key
            }
        }
    }

    /// For a state, and for each of its successors.
    pub fn judge(
        &mut self,
        runtime: &mut Runtime<'_>,
        state: &Term,
        successors: &[Successor],
    ) -> Result<(Standing, Vec<Turn>), Diagnostic> {
        let lowered = runtime.lowered;
        let (sites, mut standing, mut turns) = (lowered.threads.sites(state), Standing::default(), Vec::new());
        for successor in successors {
            let own = sites.iter().find(|site| Some(site.index) == successor.site);
            let first = match own {
                Some(site) => self.at(site),
                None => self.known.insert_full(Agent::Rule(successor.fired.rule)).0,
            };
            let [mut movers, gone] = self.changed(&sites, &lowered.threads.sites(&successor.state));
            movers.insert(first);
            standing.enabled.extend(&movers);
            let is_noticed = || own.is_none_or(|site| changes_more_than(lowered, site, state, &successor.state));
            let getting_on = if !self.liveness.must_end && is_noticed() { &movers | &gone } else { gone.clone() };
            turns.push(Turn { movers: &movers | &gone, getting_on });
        }
        for site in &sites {
            let thread = self.at(site);
            if standing.enabled.contains(&thread) || !is_finished(runtime, &site.computation)? {
                standing.busy.insert(thread);
            }
        }
        Ok((standing, turns))
    }

    /// Adds to a turn the local steps that follow it.
    pub fn settled(&mut self, lowered: &Lowered<'_>, turn: &Turn, before: &Term, after: &Term) -> Turn {
        let [movers, _] = self.changed(&lowered.threads.sites(before), &lowered.threads.sites(after));
        Turn { movers: &turn.movers | &movers, getting_on: turn.getting_on.clone() }
    }

    /// The threads whose computation differs, and those whose identity no longer stands for them.
    fn changed(&mut self, before: &[Site], after: &[Site]) -> [Group; 2] {
        let (mut movers, mut gone) = (Group::new(), Group::new());
        for site in before {
            let (thread, later) = (self.at(site), after.iter().find(|later| later.keys == site.keys));
            movers.extend(later.filter(|later| later.computation != site.computation).map(|_| thread));
            if later.is_none_or(|later| self.at(later) != thread) {
                gone.insert(thread);
            }
        }
        [movers, gone]
    }
}

/// Whether two states differ outside the thread at a site. Without threads, that is outside `<k>`.
fn changes_more_than(lowered: &Lowered<'_>, site: &Site, before: &Term, after: &Term) -> bool {
    let (mut before, mut after) = (before.clone(), after.clone());
    for state in [&mut before, &mut after] {
        let Some(own) = own_cell(lowered, site, state) else { return true };
        *own = Term::DOT_K;
    }
    before != after
}

fn own_cell<'t>(lowered: &Lowered<'_>, site: &Site, state: &'t mut Term) -> Option<&'t mut Term> {
    let (threads, mut keys) = (&lowered.threads, site.keys.iter());
    let levels = threads.levels.iter().take(threads.thread_level.map_or(usize::MAX, |level| level + 1));
    levels.into_iter().try_fold(state, |cell, level| {
        let slot = cell.args_mut().get_mut(level.argument)?;
        if level.repeated { map::get_mut(slot, keys.next()?) } else { Some(slot) }
    })
}

/// The agents that are owed a turn and get none, if a schedule goes round these states for ever with these movers.
pub fn wronged<'a>(liveness: Liveness, standings: impl Iterator<Item = &'a Standing>, movers: &Group) -> Group {
    let combine = |owed: Group, next: Group| if liveness.is_strongly_fair { &owed | &next } else { &owed & &next };
    standings.map(|standing| &standing.enabled - movers).reduce(combine).unwrap_or_default()
}
