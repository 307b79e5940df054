//! Finds the steps that are possible in a state, and makes one.

use smallvec::SmallVec;

use super::code::{Address, StepId};
use super::execute::clear;
use super::focus::{self, STATE};
use super::trees::Tree;
use super::{Halt, Machine, Pause};
use crate::engine::lowered::RuleId;
use crate::engine::update;
use crate::term::Term;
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

/// A step that has matched; the machine has paused there.
#[derive(Clone, Copy)]
struct Match {
    step: StepId,
    site: Option<usize>,
}

/// Gets each match, and says whether to stop there.
type Found<'f, 'p> = dyn FnMut(&mut Machine<'p>, Match) -> Result<bool, Halt> + 'f;

impl<'p> Machine<'p> {
    /// Fills the registers for a site. Fails if an optional cell on the way is absent.
    #[inline(always)]
    pub(super) fn enter_site(&mut self, site: usize) -> bool {
        self.compiled.focus.enter(&self.compiled.lowered, &mut self.processor.registers, site)
    }

    /// The registers must hold the step's site, if it has one.
    #[inline(always)]
    pub(super) fn fired(&self, step: StepId) -> Fired {
        let (step, registers) = (&self.compiled.steps[step.index()], &self.processor.registers);
        let innermost = self.compiled.focus.legs.len().checked_sub(2).filter(|_| step.is_at_site);
        let name = |nth: usize| {
            let (key, thread) = (focus::key_register(nth), focus::instance_register(nth));
            self.lowered().threads.name(&registers[key.index()], &registers[thread.index()])
        };
        Fired { rule: step.rule, thread: innermost.map(name) }
    }

    /// Makes the edits of a step, whose inputs start at register `first`. After an error, `state` may be changed in part.
    #[inline(always)]
    pub(super) fn commit(&mut self, step: StepId, first: usize, state: &mut Term) -> Result<(), Halt> {
        let (lowered, inputs) = (self.runtime.lowered, &mut self.processor.registers[first..]);
        update::edit(lowered, state, &lowered.steps[step.index()].edits, inputs).map_err(|fault| self.halt(fault))?;
        if self.runtime.fresh_taken != 0 {
            self.runtime.count_fresh(state);
        }
        Ok(())
    }

    fn successor(&mut self, state: &Term, Match { step, site }: Match) -> Result<Successor, Halt> {
        let (mut next, fresh_taken) = (state.clone(), self.runtime.fresh_taken);
        let Pause::Built { first, end, .. } = self.resume()? else { unreachable!("inputs follow a match") };
        self.commit(step, first, &mut next)?;
        clear(&mut self.processor.registers[first..end]);
        self.runtime.fresh_taken = fresh_taken;
        Ok(Successor { fired: self.fired(step), site, state: next })
    }

    /// Runs `work` with `state` in its register, pausing at each match.
    fn search<T>(&mut self, state: &Term, work: impl FnOnce(&mut Self) -> Result<T, Halt>) -> Result<T, Diagnostic> {
        self.runtime.look_at(state);
        (self.processor.registers[STATE.index()], self.processor.is_searching) = (state.clone(), true);
        let outcome = work(self).map_err(|Halt| self.fault_in_step());
        clear(&mut self.processor.registers[..self.compiled.focus.first_free().index()]);
        (self.runtime.state, self.runtime.fresh_taken, self.processor.is_searching) = (None, 0, false);
        outcome
    }

    /// Gives `found` each match of the code at `address`. Says whether it stopped.
    fn each_match(
        &mut self,
        mut address: Address,
        site: Option<usize>,
        found: &mut Found<'_, 'p>,
    ) -> Result<bool, Halt> {
        while let Pause::Matched { step, next_match } = self.start(address)? {
            if found(self, Match { step, site })? {
                return Ok(true);
            }
            address = next_match;
        }
        Ok(false)
    }

    /// Gives `found` each step that can fire, in a fixed order. Only those of the best priority that has any can.
    fn each_possible(&mut self, state: &Term, found: &mut Found<'_, 'p>) -> Result<(), Diagnostic> {
        let (compiled, sites) = (self.compiled, self.lowered().threads.count(state));
        self.search(state, |machine| {
            // A focus other than `<k>` serves steps at no site too.
            let is_entered = !compiled.focus.is_main() && machine.enter_site(0);
            for &(priority, [has_threadless, has_others]) in &compiled.priorities {
                let mut any = false;
                let sites = (0..sites).filter(|_| has_others).map(Some);
                for site in has_threadless.then_some(None).into_iter().chain(sites) {
                    let address = machine.tree(Tree::Priority { priority, at_sites: site.is_some() });
                    let mut noting = |machine: &mut Self, matched: Match| {
                        any = true;
                        found(machine, matched)
                    };
                    let is_there = is_entered || site.is_none_or(|site| machine.enter_site(site));
                    if is_there && machine.each_match(address, site, &mut noting)? {
                        return Ok(());
                    }
                }
                if any {
                    break;
                }
            }
            Ok(())
        })
    }

    /// Enters a site, and gives the steps that its `<k>` admits.
    fn admitted(&mut self, site: usize) -> Result<SmallVec<[StepId; 8]>, Halt> {
        let (mut steps, address) = (SmallVec::new(), self.tree(Tree::Admission));
        if self.enter_site(site) {
            self.each_match(address, Some(site), &mut |_, found| {
                steps.push(found.step);
                Ok(false)
            })?;
        }
        Ok(steps)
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
            all.push((machine.fired(found.step), found.site));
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

    /// The rules that a site's `<k>` admits, of any priority.
    pub fn rules_at(&mut self, state: &Term, site: usize) -> SmallVec<[RuleId; 8]> {
        let steps = self.search(state, |machine| machine.admitted(site)).expect("guards evaluate nothing");
        steps.into_iter().map(|step| self.compiled.steps[step.index()].rule).collect()
    }

    /// The steps that the `wanted` rules make at a site, whatever may outrank them.
    pub fn successors_at(
        &mut self,
        state: &Term,
        site: usize,
        wanted: impl Fn(RuleId) -> bool,
    ) -> Result<Vec<Successor>, Diagnostic> {
        let steps = &self.compiled.steps;
        self.search(state, |machine| {
            let mut all = Vec::new();
            for step in machine.admitted(site)?.into_iter().filter(|step| wanted(steps[step.index()].rule)) {
                let address = machine.tree(Tree::Only(step));
                machine.each_match(address, Some(site), &mut |machine, found| {
                    all.push(machine.successor(state, found)?);
                    Ok(false)
                })?;
            }
            Ok(all)
        })
    }
}
