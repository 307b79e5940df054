//! Finds the steps that are possible in a state, and makes one.

use smallvec::SmallVec;

use super::code::StepCode;
use super::frame::{self, Frame, STATE};
use super::{Halt, Machine};
use crate::engine::lowered::RuleId;
use crate::engine::runtime::fault_in;
use crate::engine::update;
use crate::term::{Keeper, Term};
use crate::text::Diagnostic;

/// Who made a step.
#[derive(Clone, Debug, PartialEq)]
pub struct Fired {
    pub rule: RuleId,
    /// The thread's `<id>` or key.
    pub thread: Option<Term>,
}

pub struct Successor {
    pub fired: Fired,
    /// The index of the `<k>` cell that the rule ran at, if it ran at one.
    pub site: Option<usize>,
    pub state: Term,
}

/// A step that has matched in `frame`.
struct Match<'m, 't> {
    step: &'m StepCode,
    site: Option<usize>,
    frame: &'m Frame<'m, 't>,
}

/// Gets each match, and says whether to stop there.
type Found<'f, 'p> = dyn FnMut(&mut Machine<'p>, &Match<'_, '_>) -> Result<bool, Halt> + 'f;

impl<'p> Machine<'p> {
    /// The reason for a halt, as a fault of the rule that was being applied.
    #[cold]
    pub(super) fn fault_in(&mut self, step: &StepCode) -> Diagnostic {
        fault_in(self.lowered().rule(step.rule), self.take_fault())
    }

    /// Fills the registers for a site. Fails if an optional cell on the way is absent.
    #[inline(always)]
    pub(super) fn enter_site<'t>(&self, frame: &Frame<'_, 't>, state: &'t Term, site: usize) -> bool {
        self.enter_cells(frame, state, site).map(|computation| frame.open(computation)).is_some()
    }

    /// Fills the registers for the cells on the way to a site, and gives its computation.
    #[inline(always)]
    pub(super) fn enter_cells<'t>(&self, frame: &Frame<'_, 't>, state: &'t Term, site: usize) -> Option<&'t Term> {
        self.lowered().threads.descend(state, site, |level, key, cell| {
            frame.set(frame::cell_register(level), cell.borrowed());
            key.into_iter().for_each(|key| frame.set(frame::key_register(level), key.borrowed()));
        })
    }

    /// Has a debug build forget what earlier steps have left in the registers.
    #[inline(always)]
    pub(super) fn clear_for_step(&self, frame: &Frame<'_, '_>) {
        frame.forget(frame::cell_register(self.lowered().threads.levels.len()));
    }

    #[inline(always)]
    pub(super) fn fired(&self, step: &StepCode, is_at_site: bool, frame: &Frame<'_, '_>) -> Fired {
        let threads = &self.lowered().threads;
        let name =
            |level| threads.name(&frame.get(frame::key_register(level)), &frame.get(frame::cell_register(level)));
        Fired { rule: step.rule, thread: threads.thread_level.filter(|_| is_at_site).map(name) }
    }

    /// Makes the edits of a step whose inputs are all that is on the stack. After an error, `state` may be changed in part.
    #[inline(always)]
    pub(super) fn commit(&mut self, step: &StepCode, state: &mut Term) -> Result<(), Halt> {
        update::edit(self.runtime.lowered, state, &step.edits, &mut self.stack).map_err(|fault| self.halt(fault))?;
        self.stack.clear();
        if self.runtime.fresh_taken != 0 {
            self.runtime.count_fresh(state);
        }
        Ok(())
    }

    fn successor(&mut self, state: &Term, &Match { step, site, frame }: &Match<'_, '_>) -> Result<Successor, Halt> {
        let (mut next, fresh_taken) = (state.clone(), self.runtime.fresh_taken);
        self.push_all(&step.inputs, frame)?;
        self.commit(step, &mut next)?;
        self.runtime.fresh_taken = fresh_taken;
        Ok(Successor { fired: self.fired(step, site.is_some(), frame), site, state: next })
    }

    /// Runs `work` with a frame for steps from `state`.
    fn with_frame<T>(
        &mut self,
        state: &Term,
        work: impl for<'t> FnOnce(&mut Self, &Frame<'_, 't>, &'t Term) -> T,
    ) -> T {
        self.runtime.look_at(state);
        let keeper = Keeper::default();
        let outcome = Frame::with(self.compiled.registers, &keeper, |frame| {
            frame.set(STATE, state.borrowed());
            work(self, frame, state)
        });
        self.runtime.state = None;
        outcome
    }

    /// Gives `found` each match of a step. Says whether there was one, and whether it stopped.
    fn each_match(&mut self, at: &Match<'_, '_>, found: &mut Found<'_, 'p>) -> Result<(bool, bool), Diagnostic> {
        let mut has_matched = false;
        self.clear_for_step(at.frame);
        let stopped = self.matches(&at.step.instructions, at.frame, &mut |machine: &mut Self| {
            has_matched = true;
            found(machine, at)
        });
        self.runtime.fresh_taken = 0;
        Ok((has_matched, stopped.map_err(|Halt| self.fault_in(at.step))?))
    }

    /// Gives `found` each step that can fire, in a fixed order. Only those of the best priority that has any can.
    fn each_possible(&mut self, state: &Term, found: &mut Found<'_, 'p>) -> Result<(), Diagnostic> {
        let (compiled, sites) = (self.compiled, self.lowered().threads.count(state));
        let mut threadless = compiled.for_searches.threadless.iter().map(|&index| &compiled.steps[index]).peekable();
        let mut levels = compiled.for_searches.site_levels.iter().copied().peekable();
        self.with_frame(state, |machine, frame, state| {
            let mut any = false;
            while let Some(priority) =
                threadless.peek().map(|step| step.priority).into_iter().chain(levels.peek().copied()).min()
            {
                let mut attempt = |machine: &mut Self, step, site| {
                    let (has_matched, stopped) = machine.each_match(&Match { step, site, frame }, found)?;
                    any |= has_matched;
                    Ok::<bool, Diagnostic>(stopped)
                };
                while let Some(step) = threadless.next_if(|step| step.priority == priority) {
                    if attempt(machine, step, None)? {
                        return Ok(());
                    }
                }
                for site in 0..levels.next_if_eq(&priority).map_or(0, |_| sites) {
                    for step in machine.candidates(frame, state, site) {
                        if step.priority == priority && attempt(machine, step, Some(site))? {
                            return Ok(());
                        }
                    }
                }
                if any {
                    break;
                }
            }
            Ok(())
        })
    }

    /// Enters a site, and gives the steps that the top of its `<k>` admits.
    fn candidates<'t>(&mut self, frame: &Frame<'_, 't>, state: &'t Term, site: usize) -> SmallVec<[&'p StepCode; 8]> {
        if !self.enter_site(frame, state, site) {
            return SmallVec::new();
        }
        let first = self.steps.candidates(self.search_tree, frame);
        (first..).map_while(|at| self.steps.candidate(at)).collect()
    }

    /// Every step that is possible in `state`, with the state that it gives.
    pub fn successors(&mut self, state: &Term) -> Result<Vec<Successor>, Diagnostic> {
        let mut all = Vec::new();
        self.each_possible(state, &mut |machine, found| {
            all.push(machine.successor(state, found)?);
            Ok(false)
        })?;
        Ok(all)
    }

    /// Up to `limit` of those steps, each with its site. No right side is built.
    pub fn possible(&mut self, state: &Term, limit: usize) -> Result<Vec<(Fired, Option<usize>)>, Diagnostic> {
        let mut all = Vec::new();
        self.each_possible(state, &mut |machine, found| {
            all.push((machine.fired(found.step, found.site.is_some(), found.frame), found.site));
            Ok(all.len() >= limit)
        })?;
        Ok(all)
    }

    /// Makes the step with this place among those, and has no effect for any other.
    pub fn take(&mut self, state: &Term, ordinal: usize) -> Result<Option<Successor>, Diagnostic> {
        let (mut passed, mut taken) = (0, None);
        self.each_possible(state, &mut |machine, found| {
            if passed == ordinal {
                taken = Some(machine.successor(state, found)?);
            }
            passed += 1;
            Ok(taken.is_some())
        })?;
        Ok(taken)
    }

    /// The rules that the top of a site's `<k>` admits, of any priority.
    pub fn rules_at(&mut self, state: &Term, site: usize) -> SmallVec<[RuleId; 8]> {
        self.with_frame(state, |machine, frame, state| {
            machine.candidates(frame, state, site).into_iter().map(|step| step.rule).collect()
        })
    }

    /// The steps that the `wanted` rules make at a site, whatever may outrank them.
    pub fn successors_at(
        &mut self,
        state: &Term,
        site: usize,
        wanted: impl Fn(RuleId) -> bool,
    ) -> Result<Vec<Successor>, Diagnostic> {
        self.with_frame(state, |machine, frame, state| {
            let mut all = Vec::new();
            for step in machine.candidates(frame, state, site).into_iter().filter(|step| wanted(step.rule)) {
                machine.each_match(&Match { step, site: Some(site), frame }, &mut |machine, found| {
                    all.push(machine.successor(state, found)?);
                    Ok(false)
                })?;
            }
            Ok(all)
        })
    }
}
