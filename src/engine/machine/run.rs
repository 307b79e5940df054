//! One run of a program: a state, and the choice of each next step.
//!
//! By default it takes a step of the lowest tier, and threads take turns, one step each. With a seed, any possible step
//! is as likely as any other.

use std::sync::atomic::Ordering::Relaxed;

use super::code::StepId;
use super::compiled::Purpose;
use super::execute::clear;
use super::focus::{FIRST, STATE};
use super::trees::Tree;
use super::{Fired, Halt, Machine, Pause};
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

impl Run {
    /// `turn` is the site that goes first.
    pub fn new(machine: &Machine<'_>, state: Term, turn: usize, seed: Option<u64>) -> Run {
        let awake = vec![true; machine.compiled.sleepers.len()];
        Run { state, schedule: Schedule { turn, awake, first_awake: 0, awake_tier: 0 }, random: seed }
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
        machine.runtime.count_from(&self.state);
        while steps < depth {
            if machine.runtime.interrupt.load(Relaxed) && steps > 0 {
                return Err(Diagnostic::new(format!("interrupted after {steps} steps")));
            } else if memory::is_short() {
                return Err(out_of_memory(format_args!(" after {steps} steps")));
            } else if self.random.is_none() && machine.compiled.focus.is_alone(&self.state) {
                let (made, goes_on) = self.open_steps(machine, (depth - steps).min(STRETCH))?;
                steps += made;
                if goes_on {
                    continue;
                }
            }
            if self.step(machine)?.is_none() {
                break;
            }
            steps += 1;
        }
        Ok(self.state.clone())
    }

    /// Opens the state and makes up to `limit` steps, where nobody sees the states between.
    /// Gives their number, and false if the next step is one that needs the whole state.
    fn open_steps(&mut self, machine: &mut Machine<'_>, limit: u64) -> Result<(u64, bool), Diagnostic> {
        let (focus, start) =
            (&machine.compiled.focus, machine.tree(Tree::Tiers(Purpose::OpenState, 0, self.schedule.awake_tier)));
        machine.processor.registers[STATE.index()] = self.state.take();
        focus.open(&mut machine.processor.registers);
        (machine.processor.next_step, machine.processor.steps_left) = (start, limit);
        let outcome = machine.start(start).map(chosen);
        focus.close(&mut machine.processor.registers);
        self.state = machine.processor.registers[STATE.index()].take();

        let (mut made, last) = (limit - machine.processor.steps_left, outcome.map_err(|Halt| machine.fault_in_step())?);
        if let Some(last) = last {
            self.commit(machine, last)?;
            made += 1;
        }
        if made > 0 {
            self.schedule.turn = 1;
        }
        Ok((made, made == limit || last.is_some()))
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
        machine.runtime.count_from(&self.state);
        for &sleeper in &machine.compiled.steps[step.index()].wakes {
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
        let threads = &machine.lowered().threads;
        match threads.thread_level.map_or(1, |_| threads.count(&machine.processor.registers[STATE.index()])) {
            1 => self.choose_alone(machine),
            sites => self.choose_in_turn(machine, sites),
        }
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

    #[inline(never)]
    fn choose_in_turn(&mut self, machine: &mut Machine<'_>, sites: usize) -> Result<Option<Chosen>, Halt> {
        let first = if self.turn < sites { self.turn } else { 0 };
        for &tier in &machine.compiled.tiers {
            if self.awake_tier <= tier
                && let found @ Some(_) = self.choose_sleeper(machine, tier)?
            {
                return Ok(found);
            }
            for site in (first..sites).chain(0..first) {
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
