//! One run of a program: a state, and the choice of each next step.
//!
//! By default threads take turns, one step each, and of a thread's rules the first that is written goes
//! before heating and cooling. With a seed, any possible step is as likely as any other.

use std::sync::atomic::Ordering::Relaxed;

use super::code::Step;
use super::frame::Frame;
use super::machine::{Halt, Machine};
use super::stepper::Fired;
use super::threads::{self, ROOT};
use crate::term::Term;
use crate::text::Diagnostic;

pub struct Run {
    state: Term,
    /// The site whose turn it is.
    turn: usize,
    /// A threadless rule that has failed sleeps until a step writes a cell that it reads.
    awake: Vec<bool>,
    /// No rule before this one is awake, and none of a better priority than `awake_priority`.
    first_awake: usize,
    awake_priority: u32,
    random: Option<u64>,
}

/// A step that has matched, and the site where it did.
type Found<'p> = Option<(&'p Step, Option<usize>)>;

impl Run {
    /// `turn` is the site that goes first.
    pub fn new(machine: &mut Machine<'_>, state: Term, turn: usize, seed: Option<u64>) -> Run {
        let awake = vec![true; machine.program.threadless.len()];
        Run { state, turn, awake, first_awake: 0, awake_priority: 0, random: seed }
    }

    /// Runs to the end, or for `depth` steps, and gives the last state.
    pub fn finish(mut self, machine: &mut Machine<'_>, depth: Option<u64>) -> Result<Term, Diagnostic> {
        /// The most steps between two looks at the interrupt flag.
        const STRETCH: u64 = 1 << 16;
        let (depth, mut steps) = (depth.unwrap_or(u64::MAX), 0);
        machine.begin(&self.state);
        Frame::with(machine.program.registers, |frame| {
            while steps < depth {
                if machine.interrupt.load(Relaxed) && steps > 0 {
                    return Err(Diagnostic::new(format!("interrupted after {steps} steps")));
                } else if self.random.is_none() {
                    steps += self.hurry(machine, frame, (depth - steps - 1).min(STRETCH))?;
                }
                if self.step_in(machine, frame)?.is_none() {
                    break;
                }
                steps += 1;
            }
            Ok(())
        })?;
        Ok(self.state)
    }

    /// Where there is one thread, makes up to `limit` steps that only change the front of its `<k>`.
    /// Nobody sees the states between, so it need not go down from the root for each. Gives their number.
    #[inline(always)]
    fn hurry(&mut self, machine: &mut Machine<'_>, frame: Frame<'_>, limit: u64) -> Result<u64, Diagnostic> {
        let Some(computation) = machine.program.route.only_computation(&mut self.state) else { return Ok(0) };
        for made in 0..limit {
            threads::open(frame, computation);
            let mut at = machine.index.candidates(frame);
            let (step, front) = loop {
                let Some(step) = machine.index.candidate(at) else { return Ok(made) };
                let Some(front) = step.front.as_ref().filter(|_| step.priority < self.awake_priority) else {
                    return Ok(made);
                };
                if attempt(machine, step, frame)? {
                    break (step, front);
                }
                at += 1;
            };
            machine.change_front(front, frame, computation).map_err(|Halt| machine.fault_in(step))?;
            self.turn = 1;
        }
        Ok(limit)
    }

    /// Makes steps until `after_step` says to stop. Says whether the run came to its end instead.
    #[inline]
    pub fn advance<'p>(
        &mut self,
        machine: &mut Machine<'p>,
        mut after_step: impl FnMut(Fired, &Term, &mut Machine<'p>) -> bool,
    ) -> Result<bool, Diagnostic> {
        machine.begin(&self.state);
        Frame::with(machine.program.registers, |frame| {
            while let Some(fired) = self.step_in(machine, frame)? {
                if !after_step(fired, &self.state, machine) {
                    return Ok(false);
                }
            }
            Ok(true)
        })
    }

    #[inline(always)]
    fn step_in(&mut self, machine: &mut Machine<'_>, frame: Frame<'_>) -> Result<Option<Fired>, Diagnostic> {
        let program = machine.program;
        if self.random.is_some() {
            return self.random_step(machine);
        } else if program.reads_state {
            machine.look_at(&self.state);
        }
        frame.set(ROOT, &self.state);
        let found = if program.route.thread_level.is_none() {
            self.find_alone(machine, frame)
        } else {
            self.find_in_turn(machine, frame)
        };
        let Some((step, site)) = found? else { return Ok(None) };
        let fired = Fired { rule: step.rule, thread: site.and_then(|_| program.route.thread_name(frame)) };
        machine.commit(step, frame, &mut self.state).map_err(|Halt| machine.fault_in(step))?;
        machine.drop_temporaries();
        for &sleeper in &step.wakes {
            self.awake[sleeper as usize] = true;
            self.first_awake = self.first_awake.min(sleeper as usize);
            self.awake_priority = program.threadless[self.first_awake].priority;
        }
        Ok(Some(fired))
    }

    /// With one site at most, its candidates can be tried in a single pass.
    #[inline(always)]
    fn find_alone<'p>(&mut self, machine: &mut Machine<'p>, frame: Frame<'_>) -> Result<Found<'p>, Diagnostic> {
        if !machine.program.route.levels.is_empty() && machine.program.route.enter(frame, &self.state, 0).is_some() {
            let mut at = machine.index.candidates(frame);
            while let Some(step) = machine.index.candidate(at) {
                if self.awake_priority <= step.priority
                    && let found @ Some(_) = self.find_threadless(machine, frame, step.priority)?
                {
                    return Ok(found);
                } else if attempt(machine, step, frame)? {
                    return Ok(Some((step, Some(0))));
                }
                at += 1;
            }
        }
        self.find_threadless(machine, frame, u32::MAX)
    }

    #[inline(never)]
    fn find_in_turn<'p>(&mut self, machine: &mut Machine<'p>, frame: Frame<'_>) -> Result<Found<'p>, Diagnostic> {
        let program = machine.program;
        let sites = program.route.sites(&self.state);
        let first = if self.turn < sites { self.turn } else { 0 };
        for &priority in &program.site_priorities {
            if self.awake_priority <= priority
                && let found @ Some(_) = self.find_threadless(machine, frame, priority)?
            {
                return Ok(found);
            }
            for site in (first..sites).chain(0..first) {
                if program.route.enter(frame, &self.state, site).is_none() {
                    continue;
                }
                let mut at = machine.index.candidates(frame);
                while let Some(step) = machine.index.candidate(at) {
                    if step.priority == priority && attempt(machine, step, frame)? {
                        self.turn = site + 1;
                        return Ok(Some((step, Some(site))));
                    }
                    at += 1;
                }
            }
        }
        self.find_threadless(machine, frame, u32::MAX)
    }

    /// Tries the threadless rules that are awake, up to a priority.
    #[inline(never)]
    fn find_threadless<'p>(
        &mut self,
        machine: &mut Machine<'p>,
        frame: Frame<'_>,
        priority: u32,
    ) -> Result<Found<'p>, Diagnostic> {
        let rules = &machine.program.threadless;
        while let Some(step) = rules.get(self.first_awake).filter(|step| step.priority <= priority) {
            if self.awake[self.first_awake] && attempt(machine, step, frame)? {
                return Ok(Some((step, None)));
            }
            self.awake[self.first_awake] = false;
            self.first_awake += 1;
        }
        self.first_awake += self.awake[self.first_awake..].iter().take_while(|&&awake| !awake).count();
        self.awake_priority = rules.get(self.first_awake).map_or(u32::MAX, |step| step.priority);
        Ok(None)
    }

    /// Counts the possible steps before making one, so that the others have no effects.
    #[inline(never)]
    fn random_step(&mut self, machine: &mut Machine<'_>) -> Result<Option<Fired>, Diagnostic> {
        let (sites, mut count) = (0..machine.sites(&self.state), 0);
        machine.each_possible(&self.state, sites.clone(), |_, _, _, _| {
            count += 1;
            Ok(false)
        })?;
        let Some(mut skipped) = self.random.as_mut().and_then(|random| next_random(random).checked_rem(count)) else {
            return Ok(None);
        };
        let mut chosen = None;
        machine.each_possible(&self.state, sites, |machine, step, site, frame| {
            if skipped == 0 {
                chosen = Some(machine.successor(&self.state, step, site, frame)?);
            }
            skipped = skipped.wrapping_sub(1);
            Ok(chosen.is_some())
        })?;
        Ok(chosen.map(|chosen| {
            self.state = chosen.state;
            chosen.fired
        }))
    }
}

#[inline(always)]
fn attempt(machine: &mut Machine<'_>, step: &Step, frame: Frame<'_>) -> Result<bool, Diagnostic> {
    let matched = machine.first_match(&step.ops, frame).map_err(|Halt| machine.fault_in(step))?;
    if !matched {
        machine.fresh_taken = 0;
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
