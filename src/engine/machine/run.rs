//! One run of a program: a state, and the choice of each next step.
//!
//! By default it takes a step of the lowest tier, and threads take turns, one step each. With a seed, any possible step
//! is as likely as any other.

use std::sync::atomic::Ordering::Relaxed;

use super::code::{Address, StepId};
use super::compiled::Purpose;
use super::execute::clear;
use super::focus::{FIRST, STATE};
use super::trees::Tree;
use super::{Fired, Halt, Machine, Pause};
use crate::engine::lowered::RuleId;
use crate::engine::shortage::out_of_memory;
use crate::host::memory;
use crate::term::Term;
use crate::text::Diagnostic;

pub struct Run {
    state: Term,
    schedule: Schedule,
    random: Option<u64>,
}

struct Schedule {
    /// The site whose turn it is.
    turn: usize,
    /// Whether the state before the latest step had several.
    is_crowded: bool,
    /// A step that does not use the focus sleeps once it has failed, until a step writes a cell that it reads.
    awake: Vec<bool>,
    /// No step before this one is awake, and none of a lower tier than `awake_tier`.
    first_awake: usize,
    awake_tier: u32,
}

/// A step whose inputs are in the registers from `first` on. None from `used` on holds a term.
#[derive(Clone, Copy)]
struct Chosen {
    step: StepId,
    first: usize,
    used: usize,
}

/// Hears of the steps of a run. Each method says whether the run is to go on.
pub trait Watcher<'p> {
    fn step(&mut self, machine: &Machine<'p>, fired: Fired, state: &Term) -> bool;

    /// Steps of one thread that each change only its computation; `state` is the one after them all.
    /// Each of `legs` but the last leads to a repeated cell with one instance, and the last to the computation.
    fn computations(
        &mut self,
        machine: &Machine<'p>,
        thread: Option<Term>,
        legs: &[Vec<usize>],
        steps: impl Iterator<Item = (RuleId, Term)>,
        state: &Term,
    ) -> bool;
}

impl Run {
    /// `turn` is the site that goes first.
    pub fn new(machine: &Machine<'_>, state: Term, turn: usize, seed: Option<u64>) -> Run {
        let awake = vec![true; machine.compiled.sleepers.len()];
        Run {
            state,
            schedule: Schedule { turn, is_crowded: false, awake, first_awake: 0, awake_tier: 0 },
            random: seed,
        }
    }

    /// After a fault in a function, it is the state that the step started from.
    pub fn state(&self) -> &Term {
        &self.state
    }

    /// Runs to the end, or for `depth` steps, and gives the last state.
    pub fn finish(&mut self, machine: &mut Machine<'_>, depth: Option<u64>) -> Result<Term, Diagnostic> {
        /// The most steps between two looks at the interrupt flag.
        const STRETCH: u64 = 1 << 16;
        let (depth, mut steps) = (depth.unwrap_or(u64::MAX), 0);
        let opens_any_thread = machine.compiled.focus.opens_any_thread(machine.lowered());
        machine.runtime.count_from(&self.state);
        while steps < depth {
            if machine.runtime.interrupt.load(Relaxed) && steps > 0 {
                return Err(Diagnostic::new(format!("interrupted after {steps} steps")));
            } else if memory::is_short() {
                return Err(out_of_memory(format_args!(" after {steps} steps")));
            } else if self.can_open(machine) {
                let limit = (depth - steps).min(STRETCH);
                let (made, next) = self.open_steps(machine, Purpose::OpenState, limit);
                steps += made;
                if let Some(chosen) = next? {
                    self.commit(machine, chosen)?;
                    steps += 1;
                    continue;
                } else if made == limit || memory::is_short() {
                    continue;
                }
            } else if self.schedule.is_crowded && opens_any_thread {
                steps += self.turns_in_place(machine, (depth - steps - 1).min(STRETCH))?;
            }
            if self.step(machine)?.is_none() {
                break;
            }
            steps += 1;
        }
        Ok(self.state.clone())
    }

    #[inline(always)]
    fn can_open(&self, machine: &Machine<'_>) -> bool {
        !self.schedule.is_crowded && self.random.is_none() && machine.compiled.focus.is_alone(&self.state)
    }

    /// Opens the state, makes up to `limit` steps in place, and closes it. Gives their number, and the next step if
    /// that has been chosen already.
    fn open_steps(
        &mut self,
        machine: &mut Machine<'_>,
        purpose: Purpose,
        limit: u64,
    ) -> (u64, Result<Option<Chosen>, Diagnostic>) {
        let (focus, start) = (&machine.compiled.focus, machine.tree(Tree::Tiers(purpose, 0, self.schedule.awake_tier)));
        machine.processor.registers[STATE.index()] = self.state.take();
        focus.open(&mut machine.processor.registers, 0, purpose == Purpose::WatchedState);
        (machine.processor.next_step, machine.processor.steps_left) = (start, limit);
        let next = machine.start(start).map(chosen);
        focus.close(&mut machine.processor.registers, 0);
        self.state = machine.processor.registers[STATE.index()].take();
        let made = limit - machine.processor.steps_left;
        if made > 0 || matches!(next, Ok(Some(_))) {
            self.schedule.turn = 1;
        }
        (made, next.map_err(|Halt| machine.fault_in_step()))
    }

    /// Has threads take up to `limit` turns, for as long as each step is of the first tier and is made in place.
    fn turns_in_place(&mut self, machine: &mut Machine<'_>, limit: u64) -> Result<u64, Diagnostic> {
        let (compiled, focus) = (machine.compiled, &machine.compiled.focus);
        let Some(&tier) = compiled.tiers.first().filter(|&&tier| tier < self.schedule.awake_tier) else { return Ok(0) };
        let (start, sites) = (
            machine.tree(Tree::Tiers(Purpose::OpenState, tier, tier + 1)),
            focus.count(&compiled.lowered, &self.state),
        );
        machine.processor.registers[STATE.index()] = self.state.take();
        let (mut site, mut made, mut waiting, mut next) = (self.schedule.turn, 0, 0, Ok(None));
        while made < limit && waiting < sites && !memory::is_short() {
            site = if site < sites { site } else { 0 };
            focus.open(&mut machine.processor.registers, site, false);
            machine.processor.steps_left = 1;
            next = machine.start(start).map(chosen);
            focus.close(&mut machine.processor.registers, site);
            site += 1;
            if machine.processor.steps_left == 0 {
                (made, waiting, self.schedule.turn) = (made + 1, 0, site);
            } else if machine.processor.position.address == Address::NO_MATCH {
                waiting += 1;
            } else {
                break;
            }
        }
        self.state = machine.processor.registers[STATE.index()].take();
        let Some(chosen) = next.map_err(|Halt| machine.fault_in_step())? else { return Ok(made) };
        self.schedule.turn = site;
        self.commit(machine, chosen).map(|()| made + 1)
    }

    /// Makes up to `limit` steps, or until `watcher` says to stop. Says whether the run came to its end instead.
    ///
    /// It gives the same steps as [`Run::advance`], but tells many at once where they change only one computation.
    pub fn watch<'p>(
        &mut self,
        machine: &mut Machine<'p>,
        mut limit: u64,
        watcher: &mut impl Watcher<'p>,
    ) -> Result<bool, Diagnostic> {
        /// The most steps that are told at once, and the most that are made singly after an opening was in vain.
        const STRETCH: u64 = 256;
        const LONGEST_WAIT: u32 = 32;
        /// A watcher may take cells that are nested deeper as a whole.
        const DEEPEST: usize = 64;
        let (compiled, mut wait, mut single) = (machine.compiled, 0, 0);
        let may_open = compiled.focus.legs.iter().map(Vec::len).sum::<usize>() < DEEPEST;
        machine.runtime.count_from(&self.state);
        while limit > 0 {
            let mut next = None;
            if single > 0 {
                single -= 1;
            } else if may_open && self.can_open(machine) {
                let (made, outcome) = self.open_steps(machine, Purpose::WatchedState, limit.min(STRETCH));
                (limit, wait) = (limit - made, if made < 2 { (2 * wait + 1).min(LONGEST_WAIT) } else { 0 });
                single = wait;
                if made > 0 && !self.tell_watched(machine, watcher) {
                    return Ok(false);
                }
                next = outcome?;
                if next.is_none() && (made == STRETCH || limit == 0) {
                    continue;
                }
            }
            let fired = match next {
                Some(chosen) => {
                    let fired = self.fired_alone(machine, chosen.step);
                    self.commit(machine, chosen).map(|()| Some(fired))?
                }
                None => self.step(machine)?,
            };
            let Some(fired) = fired else { return Ok(true) };
            limit -= 1;
            if !watcher.step(machine, fired, &self.state) {
                break;
            }
        }
        Ok(false)
    }

    /// For a step that has not changed the only thread yet.
    fn fired_alone(&self, machine: &Machine<'_>, step: StepId) -> Fired {
        let (threads, mut thread) = (&machine.lowered().threads, None);
        if threads.thread_level.is_some() {
            threads.descend(&self.state, 0, |_, key, cell| {
                thread = key.map(|key| threads.name(key, cell)).or(thread.take())
            });
        }
        Fired { rule: machine.compiled.steps[step.index()].rule, thread }
    }

    fn tell_watched<'p>(&self, machine: &mut Machine<'p>, watcher: &mut impl Watcher<'p>) -> bool {
        let (compiled, mut watched) = (machine.compiled, std::mem::take(&mut machine.processor.watched));
        let thread = self.fired_alone(machine, watched[0].0).thread;
        let steps = watched.drain(..).map(|(step, computation)| (compiled.steps[step.index()].rule, computation));
        let goes_on = watcher.computations(machine, thread, &compiled.focus.legs, steps, &self.state);
        machine.processor.watched = watched;
        goes_on
    }

    /// Makes steps until `after_step` says to stop. Says whether the run came to its end instead.
    #[inline]
    pub fn advance<'p>(
        &mut self,
        machine: &mut Machine<'p>,
        mut after_step: impl FnMut(Fired, &Term, &mut Machine<'p>) -> bool,
    ) -> Result<bool, Diagnostic> {
        machine.runtime.count_from(&self.state);
        while let Some(fired) = self.step(machine)? {
            if !after_step(fired, &self.state, machine) {
                return Ok(false);
            }
        }
        Ok(true)
    }

    #[inline(always)]
    fn step(&mut self, machine: &mut Machine<'_>) -> Result<Option<Fired>, Diagnostic> {
        if self.random.is_some() {
            return self.random_step(machine);
        } else if machine.compiled.reads_state {
            machine.runtime.look_at(&self.state);
        }
        machine.processor.registers[STATE.index()] = self.state.take();
        let outcome = self.schedule.choose(machine);
        (self.state, machine.runtime.state) = (machine.processor.registers[STATE.index()].take(), None);
        let Some(chosen) = outcome.map_err(|Halt| machine.fault_in_step())? else { return Ok(None) };
        let fired = machine.fired(chosen.step);
        self.commit(machine, chosen)?;
        Ok(Some(fired))
    }

    #[inline(always)]
    fn commit(&mut self, machine: &mut Machine<'_>, Chosen { step, first, used }: Chosen) -> Result<(), Diagnostic> {
        // Nothing may share the state while it is changed, or it would be copied.
        clear(&mut machine.processor.registers[FIRST.index()..first]);
        machine.commit(step, first, &mut self.state).map_err(|Halt| machine.fault_in_step())?;
        clear(&mut machine.processor.registers[first..used]);
        let step = &machine.compiled.steps[step.index()];
        if machine.runtime.fresh_taken != 0 || step.sets_counter {
            machine.runtime.count_from(&self.state);
        }
        for &sleeper in &step.wakes {
            self.schedule.wake(machine, sleeper);
        }
        Ok(())
    }

    /// Counts the possible steps before making one, so that the others have no effects.
    #[inline(never)]
    fn random_step(&mut self, machine: &mut Machine<'_>) -> Result<Option<Fired>, Diagnostic> {
        let count = machine.possible(&self.state, usize::MAX)?.len() as u64;
        let Some(ordinal) = self.random.as_mut().and_then(|random| next_random(random).checked_rem(count)) else {
            return Ok(None);
        };
        Ok(machine.take(&self.state, ordinal as usize)?.map(|chosen| {
            self.state = chosen.state;
            chosen.fired
        }))
    }
}

#[inline(always)]
fn chosen(pause: Pause) -> Option<Chosen> {
    let Pause::Built { step: Some(step), first, used, .. } = pause else { return None };
    Some(Chosen { step, first, used })
}

/// The first step of a tree that matches.
#[inline(always)]
fn attempt(machine: &mut Machine<'_>, tree: Tree) -> Result<Option<Chosen>, Halt> {
    let address = machine.tree(tree);
    machine.start(address).map(chosen)
}

impl Schedule {
    /// Finds the next step from the state in its register, and builds its inputs.
    #[inline(always)]
    fn choose(&mut self, machine: &mut Machine<'_>) -> Result<Option<Chosen>, Halt> {
        let sites = machine.compiled.focus.count(machine.lowered(), &machine.processor.registers[STATE.index()]);
        self.is_crowded = sites != 1;
        if self.is_crowded { self.choose_in_turn(machine, sites) } else { self.choose_alone(machine) }
    }

    /// With one site, all its steps up to the next sleeper that is awake can be tried at once.
    #[inline(always)]
    fn choose_alone(&mut self, machine: &mut Machine<'_>) -> Result<Option<Chosen>, Halt> {
        let (is_there, mut from) = (machine.enter_site(0), 0);
        loop {
            let to = self.awake_tier;
            if is_there && let found @ Some(_) = attempt(machine, Tree::Tiers(Purpose::WholeState, from, to))? {
                self.turn = 1;
                return Ok(found);
            } else if let found @ Some(_) = self.choose_sleeper(machine, to)? {
                return Ok(found);
            } else if to == u32::MAX {
                return Ok(None);
            }
            from = to;
        }
    }

    #[inline(always)]
    fn choose_in_turn(&mut self, machine: &mut Machine<'_>, sites: usize) -> Result<Option<Chosen>, Halt> {
        let first = if self.turn < sites { self.turn } else { 0 };
        for &tier in &machine.compiled.tiers {
            if self.awake_tier <= tier
                && let found @ Some(_) = self.choose_sleeper(machine, tier)?
            {
                return Ok(found);
            }
            for site in (first..first + sites).map(|site| if site < sites { site } else { site - sites }) {
                if machine.enter_site(site)
                    && let found @ Some(_) =
                        attempt(machine, Tree::Tiers(Purpose::WholeState, tier, tier.saturating_add(1)))?
                {
                    self.turn = site + 1;
                    return Ok(found);
                }
            }
        }
        self.choose_sleeper(machine, u32::MAX)
    }

    /// Tries the sleepers that are awake, up to a tier.
    #[inline(never)]
    fn choose_sleeper(&mut self, machine: &mut Machine<'_>, tier: u32) -> Result<Option<Chosen>, Halt> {
        let sleepers = &machine.compiled.sleepers;
        while let Some(&step) =
            sleepers.get(self.first_awake).filter(|_| tier_of_sleeper(machine, self.first_awake) <= tier)
        {
            if self.awake[self.first_awake]
                && let found @ Some(_) = attempt(machine, Tree::Only(step))?
            {
                return Ok(found);
            }
            self.awake[self.first_awake] = false;
            self.first_awake += 1;
        }
        self.first_awake += self.awake[self.first_awake..].iter().take_while(|&&awake| !awake).count();
        self.awake_tier = tier_of_sleeper(machine, self.first_awake);
        Ok(None)
    }

    fn wake(&mut self, machine: &Machine<'_>, sleeper: usize) {
        self.awake[sleeper] = true;
        self.first_awake = self.first_awake.min(sleeper);
        self.awake_tier = tier_of_sleeper(machine, self.first_awake);
    }
}

fn tier_of_sleeper(machine: &Machine<'_>, turn: usize) -> u32 {
    machine.compiled.sleepers.get(turn).map_or(u32::MAX, |step| machine.compiled.steps[step.index()].tier)
}

/// SplitMix64. It is written out because a seed must give the same schedule in every release.
fn next_random(state: &mut u64) -> u64 {
    *state = state.wrapping_add(0x9e37_79b9_7f4a_7c15);
    let mixed = (*state ^ (*state >> 30)).wrapping_mul(0xbf58_476d_1ce4_e5b9);
    let mixed = (mixed ^ (mixed >> 27)).wrapping_mul(0x94d0_49bb_1331_11eb);
    mixed ^ (mixed >> 31)
}
