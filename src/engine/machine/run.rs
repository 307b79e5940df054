//! One run of a program: a state, and the choice of each next step.
//!
//! By default it takes a step of the lowest tier, and threads take turns, one step each. With a seed, any possible step
//! is as likely as any other.

use std::sync::atomic::Ordering::Relaxed;

use super::code::{Front, StepCode};
use super::frame::{COMPUTATION, FEW_REGISTERS, FRONT_REGISTERS, Frame, STATE};
use super::{Fired, Halt, Machine};
use crate::engine::shortage::out_of_memory;
use crate::host::memory;
use crate::term::{Keeper, Term, sequence};
use crate::text::Diagnostic;

pub struct Run {
    state: Term,
    schedule: Schedule,
    random: Option<u64>,
}

struct Schedule {
    /// The site whose turn it is.
    turn: usize,
    /// A threadless step that has failed sleeps until a step writes a cell that it reads.
    awake: Vec<bool>,
    /// No step before this one is awake, and none of a lower tier than `awake_tier`.
    first_awake: usize,
    awake_tier: u32,
}

/// A step that has matched, and whether it did at a site.
type Found<'p> = Option<(&'p StepCode, bool)>;

impl Run {
    /// `turn` is the site that goes first.
    pub fn new(machine: &Machine<'_>, state: Term, turn: usize, seed: Option<u64>) -> Run {
        let awake = vec![true; machine.compiled.for_runs.threadless.len()];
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
            } else if self.random.is_none() {
                steps += self.front_steps(machine, (depth - steps - 1).min(STRETCH))?;
            }
            if self.step(machine)?.is_none() {
                break;
            }
            steps += 1;
        }
        Ok(self.state.clone())
    }

    /// Where there is one thread, makes up to `limit` steps that only change the front of its `<k>`.
    /// Nobody sees the states between, so it need not go down from the root for each. Gives their number.
    #[inline(always)]
    fn front_steps(&mut self, machine: &mut Machine<'_>, limit: u64) -> Result<u64, Diagnostic> {
        let threads = &machine.lowered().threads;
        let Some(place) = threads.only_computation(&mut self.state) else { return Ok(0) };
        // It is taken out, so that it can change while the other cells are read.
        let (mut computation, mut keeper, mut made) = (std::mem::replace(place, Term::DOT_K), Keeper::default(), 0);
        let mut failed = None;
        while made < limit && failed.is_none() && !memory::is_short() {
            let change = Frame::of::<FEW_REGISTERS, _>(&keeper, |frame| {
                frame.open(&computation);
                new_front(machine, frame, &self.state, self.schedule.awake_tier)
            });
            keeper.clear();
            match change {
                Ok(Some((front, first, second))) => {
                    sequence::replace_front(&mut computation, front.two, first, second);
                    (made, self.schedule.turn) = (made + 1, 1);
                }
                Ok(None) => break,
                Err(step) => failed = Some(step),
            }
        }
        *threads.only_computation(&mut self.state).expect("only the computation has changed") = computation;
        failed.map_or(Ok(made), |step| Err(machine.fault_in(step)))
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
        let compiled = machine.compiled;
        if self.random.is_some() {
            return self.random_step(machine);
        } else if compiled.reads_state {
            machine.runtime.look_at(&self.state);
        }
        let mut keeper = Keeper::default();
        let chosen = Frame::with(
            compiled.registers,
            &keeper,
            #[inline(always)]
            |frame| self.schedule.prepare(machine, frame, &self.state),
        );
        // Nothing may share the state while it is changed, or it would be copied.
        keeper.clear();
        machine.runtime.state = None;
        let (step, fired) = match chosen {
            Ok(Some(chosen)) => chosen,
            Ok(None) => return Ok(None),
            Err(step) => return Err(machine.fault_in(step)),
        };
        machine.commit(step, &mut self.state).map_err(|Halt| machine.fault_in(step))?;
        if machine.runtime.fresh_taken != 0 {
            machine.runtime.count_from(&self.state);
        }
        for &sleeper in &step.wakes {
            self.schedule.wake(machine, sleeper);
        }
        Ok(Some(fired))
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

/// An error is the step that was being tried; the machine holds the reason.
type Tried<'p, T> = Result<T, &'p StepCode>;

/// The new front of the computation in `frame`, if the next step changes only that. `state` has the other cells.
#[inline(always)]
fn new_front<'p>(
    machine: &mut Machine<'p>,
    frame: &Frame<'_, '_>,
    state: &Term,
    awake_tier: u32,
) -> Tried<'p, Option<(&'p Front, Term, Option<Term>)>> {
    let mut at = machine.steps.candidates(machine.run_tree, frame);
    while let Some(step) = machine.steps.candidate(at) {
        let Some(front) = step.front.as_ref().filter(|_| step.tier < awake_tier) else { break };
        let mut second = None;
        let first = match front.reads_cells {
            true => front_among_cells(machine, step, state, &frame.get(COMPUTATION), &mut second),
            false => front_items(machine, step, frame, &mut second),
        };
        if let Some(first) = first.map_err(|Halt| step)? {
            return Ok(Some((front, first, second)));
        }
        at += 1;
    }
    Ok(None)
}

/// The new first item if the step matches, and any after it in `second`.
#[inline(always)]
fn front_items<'p>(
    machine: &mut Machine<'p>,
    step: &'p StepCode,
    frame: &Frame<'_, '_>,
    second: &mut Option<Term>,
) -> Result<Option<Term>, Halt> {
    machine.clear_for_step(frame);
    let Some(front) = &step.front else { return Ok(None) };
    if !machine.first_match(&step.instructions, frame)? {
        return Ok(None);
    }
    let first = machine.build_item(&front.first, frame)?;
    if let Some(recipe) = &front.second {
        *second = Some(machine.build_item(recipe, frame)?);
    }
    Ok(Some(first))
}

#[inline(never)]
fn front_among_cells<'p>(
    machine: &mut Machine<'p>,
    step: &'p StepCode,
    state: &Term,
    computation: &Term,
    second: &mut Option<Term>,
) -> Result<Option<Term>, Halt> {
    let keeper = Keeper::default();
    Frame::of::<FRONT_REGISTERS, _>(&keeper, |frame| {
        frame.set(STATE, state.borrowed());
        machine.enter_cells(frame, state, 0);
        frame.open(computation);
        front_items(machine, step, frame, second)
    })
}

impl Schedule {
    /// Chooses the next step, and puts its inputs on the stack.
    #[inline(always)]
    fn prepare<'p, 't>(
        &mut self,
        machine: &mut Machine<'p>,
        frame: &Frame<'_, 't>,
        state: &'t Term,
    ) -> Tried<'p, Option<(&'p StepCode, Fired)>> {
        frame.set(STATE, state.borrowed());
        let found = match machine.lowered().threads.thread_level {
            None => self.find_alone(machine, frame, state)?,
            Some(_) => self.find_in_turn(machine, frame, state)?,
        };
        let Some((step, is_at_site)) = found else { return Ok(None) };
        machine.push_all(&step.inputs, frame).map_err(|Halt| step)?;
        Ok(Some((step, machine.fired(step, is_at_site, frame))))
    }

    /// With one site at most, its candidates can be tried in a single pass.
    #[inline(always)]
    fn find_alone<'p, 't>(
        &mut self,
        machine: &mut Machine<'p>,
        frame: &Frame<'_, 't>,
        state: &'t Term,
    ) -> Tried<'p, Found<'p>> {
        if !machine.lowered().threads.levels.is_empty() && machine.enter_site(frame, state, 0) {
            let mut at = machine.steps.candidates(machine.run_tree, frame);
            while let Some(step) = machine.steps.candidate(at) {
                if self.awake_tier <= step.tier
                    && let found @ Some(_) = self.find_threadless(machine, frame, step.tier)?
                {
                    return Ok(found);
                } else if attempt(machine, step, frame)? {
                    return Ok(Some((step, true)));
                }
                at += 1;
            }
        }
        self.find_threadless(machine, frame, u32::MAX)
    }

    #[inline(never)]
    fn find_in_turn<'p, 't>(
        &mut self,
        machine: &mut Machine<'p>,
        frame: &Frame<'_, 't>,
        state: &'t Term,
    ) -> Tried<'p, Found<'p>> {
        let (compiled, sites) = (machine.compiled, machine.lowered().threads.count(state));
        let first = if self.turn < sites { self.turn } else { 0 };
        for &tier in &compiled.for_runs.site_levels {
            if self.awake_tier <= tier
                && let found @ Some(_) = self.find_threadless(machine, frame, tier)?
            {
                return Ok(found);
            }
            for site in (first..sites).chain(0..first) {
                if !machine.enter_site(frame, state, site) {
                    continue;
                }
                let mut at = machine.steps.candidates(machine.run_tree, frame);
                while let Some(step) = machine.steps.candidate(at) {
                    if step.tier == tier && attempt(machine, step, frame)? {
                        self.turn = site + 1;
                        return Ok(Some((step, true)));
                    }
                    at += 1;
                }
            }
        }
        self.find_threadless(machine, frame, u32::MAX)
    }

    /// Tries the threadless steps that are awake, up to a tier.
    #[inline(never)]
    fn find_threadless<'p>(
        &mut self,
        machine: &mut Machine<'p>,
        frame: &Frame<'_, '_>,
        tier: u32,
    ) -> Tried<'p, Found<'p>> {
        while let Some(step) = threadless(machine, self.first_awake).filter(|step| step.tier <= tier) {
            if self.awake[self.first_awake] && attempt(machine, step, frame)? {
                return Ok(Some((step, false)));
            }
            self.awake[self.first_awake] = false;
            self.first_awake += 1;
        }
        self.first_awake += self.awake[self.first_awake..].iter().take_while(|&&awake| !awake).count();
        self.awake_tier = threadless(machine, self.first_awake).map_or(u32::MAX, |step| step.tier);
        Ok(None)
    }

    fn wake(&mut self, machine: &Machine<'_>, sleeper: usize) {
        self.awake[sleeper] = true;
        self.first_awake = self.first_awake.min(sleeper);
        self.awake_tier = threadless(machine, self.first_awake).map_or(u32::MAX, |step| step.tier);
    }
}

/// The threadless step that a run tries in this turn.
fn threadless<'p>(machine: &Machine<'p>, turn: usize) -> Option<&'p StepCode> {
    let compiled = machine.compiled;
    compiled.for_runs.threadless.get(turn).map(|&index| &compiled.steps[index])
}

#[inline(always)]
fn attempt<'p>(machine: &mut Machine<'p>, step: &'p StepCode, frame: &Frame<'_, '_>) -> Tried<'p, bool> {
    machine.clear_for_step(frame);
    let matched = machine.first_match(&step.instructions, frame).map_err(|Halt| step)?;
    if !matched {
        machine.runtime.fresh_taken = 0;
    }
    Ok(matched)
}

/// SplitMix64. It is written out because a seed must give the same schedule in every release.
fn next_random(state: &mut u64) -> u64 {
    *state = state.wrapping_add(0x9e37_79b9_7f4a_7c15);
    let mixed = (*state ^ (*state >> 30)).wrapping_mul(0xbf58_476d_1ce4_e5b9);
    let mixed = (mixed ^ (mixed >> 27)).wrapping_mul(0x94d0_49bb_1331_11eb);
    mixed ^ (mixed >> 31)
}
