//! Finds the steps that are possible in a state, and makes one.

use super::code::{Change, Edit, Front, Step, Turn};
use super::frame::Frame;
use super::machine::{Halt, Machine};
use super::threads::ROOT;
use crate::term::{CollectionKind, Term, map, sequence};
use crate::text::Diagnostic;

/// Who made a step.
#[derive(Clone, Debug, PartialEq)]
pub struct Fired {
    /// An index among the definition's rules.
    pub rule: u32,
    /// The thread's `<id>` or key.
    pub thread: Option<Term>,
}

pub struct Successor {
    pub fired: Fired,
    /// The index of the `<k>` cell that the rule ran at, if it ran at one.
    pub site: Option<usize>,
    pub state: Term,
}

impl<'p> Machine<'p> {
    pub(super) fn fresh_counter(&self, state: &Term) -> i64 {
        state.args().get(self.program.counter).and_then(|cell| cell.args().first()?.as_small()).unwrap_or(0)
    }

    /// Adds the fresh values that were taken to the state's counter.
    #[inline(never)]
    pub(super) fn count_fresh(&mut self, state: &mut Term) {
        let taken = std::mem::take(&mut self.fresh_taken);
        self.fresh_base = self.fresh_counter(state) + taken;
        state.args_mut()[self.program.counter].args_mut()[0] = Term::int(self.fresh_base);
    }

    /// The reason for a halt, as a fault of the rule that was being applied.
    #[cold]
    pub(super) fn fault_in(&mut self, step: &Step) -> Diagnostic {
        let (fault, heading) = (self.take_fault(), &self.program.definition.rules[step.rule as usize].heading);
        match fault.place {
            Some(_) => fault.note(format!("it was called by the rule at {}", heading.span)),
            None => fault.or_at(&heading.span),
        }
    }

    /// Makes the machine ready for steps from `state`.
    pub(super) fn begin(&mut self, state: &Term) {
        (self.fresh_base, self.fresh_taken) = (self.fresh_counter(state), 0);
    }

    #[inline(always)]
    pub(super) fn drop_temporaries(&mut self) {
        if !self.stack.is_empty() {
            self.stack.clear();
        }
    }

    #[inline(always)]
    pub(super) fn change_front(&mut self, front: &Front, frame: Frame<'_>, computation: &mut Term) -> Result<(), Halt> {
        let first = self.build(&front.first, frame)?;
        let second = if let Some(second) = &front.second { Some(self.build(second, frame)?) } else { None };
        sequence::replace_front(computation, front.two, first, second);
        self.drop_temporaries();
        Ok(())
    }

    /// Applies a step that has matched in `frame`. After an error, `state` may be changed in part.
    #[inline(always)]
    pub(super) fn commit(&mut self, step: &Step, frame: Frame<'_>, state: &mut Term) -> Result<(), Halt> {
        if let ([input], [Edit { path, change: Change::Set(_) }]) = (&*step.inputs, &*step.edits) {
            let value = self.build(input, frame)?;
            let mut place = &mut *state;
            for turn in path {
                let (Turn::Argument(index) | Turn::Key(index)) = *turn;
                place = &mut place.args_mut()[usize::from(index)];
            }
            *place = value;
        } else {
            self.commit_several(step, frame, state)?;
        }
        if self.fresh_taken != 0 {
            self.count_fresh(state);
        }
        Ok(())
    }

    #[inline(never)]
    fn commit_several(&mut self, step: &Step, frame: Frame<'_>, state: &mut Term) -> Result<(), Halt> {
        let base = self.stack.len();
        for input in &step.inputs {
            let value = self.build(input, frame)?;
            self.stack.push(value);
        }
        for edit in &step.edits {
            self.edit(edit, base, state)?;
        }
        self.stack.truncate(base);
        Ok(())
    }

    #[inline(always)]
    fn edit(&mut self, edit: &Edit, base: usize, state: &mut Term) -> Result<(), Halt> {
        let serial = if let Change::AddInstance { serial: Some(counter), .. } = edit.change {
            next_serial(state, counter.into())
        } else {
            None
        };
        let inputs = &mut self.stack[base..];
        let mut place = state;
        for turn in &edit.path {
            place = match *turn {
                Turn::Argument(index) => &mut place.args_mut()[usize::from(index)],
                Turn::Key(key) => map::get_mut(place, &inputs[usize::from(key)]).expect("the rule matched this key"),
            };
        }
        let mut take = |index: u16| std::mem::replace(&mut inputs[usize::from(index)], Term::DOT_K);
        match edit.change {
            Change::Set(value) => *place = take(value),
            Change::Put { key, value } => drop(map::insert(place, take(key), take(value))),
            Change::Remove(key) => drop(map::remove(place, &take(key))),
            Change::Merge(entries) => return self.merge(place, base + usize::from(entries)),
            Change::AddInstance { value, unless_present, .. } => {
                let instance = take(value);
                if !(unless_present && map::iter(place).any(|entry| *entry.value() == instance)) {
                    self.add_instance(place, instance, serial)?;
                }
            }
        }
        Ok(())
    }

    fn merge(&mut self, into: &mut Term, input: usize) -> Result<(), Halt> {
        let entries = self.stack[input].clone();
        let is_map = self
            .program
            .definition
            .syntax
            .signature
            .collection(into.symbol())
            .is_some_and(|it| it.kind == CollectionKind::Map);
        if entries.symbol() != into.symbol() {
            return Err(self.halt(format!("`{}` cannot be joined to a map or set", self.show(&entries))));
        } else if let Some(entry) = map::iter(&entries).find(|entry| is_map && map::get(into, entry.key()).is_some()) {
            return Err(self.halt(format!("the map already has the key `{}`", self.show(entry.key()))));
        }
        map::extend(into, &entries);
        Ok(())
    }

    /// Calls `found` with each step that can fire and its site, in a fixed order, until it says to stop.
    /// Only the steps of the best priority that has any can fire. `sites` limits where to look.
    pub(super) fn each_possible(
        &mut self,
        state: &Term,
        sites: std::ops::Range<usize>,
        mut found: impl FnMut(&mut Self, &'p Step, Option<usize>, Frame<'_>) -> Result<bool, Halt>,
    ) -> Result<(), Diagnostic> {
        let program = self.program;
        self.look_at(state);
        let (mut threadless, mut levels) =
            (program.threadless.iter().peekable(), program.site_priorities.iter().copied().peekable());
        let outcome = Frame::with(program.registers, |frame| {
            frame.set(ROOT, state);
            let any = std::cell::Cell::new(false);
            let mut attempt = |machine: &mut Self, step: &'p Step, site| {
                let stopped = machine.matches(&step.ops, frame, &mut |machine: &mut Self| {
                    any.set(true);
                    found(machine, step, site, frame)
                });
                machine.stack.clear();
                machine.begin(state);
                stopped.map_err(|Halt| machine.fault_in(step))
            };
            while let Some(priority) = threadless
                .peek()
                .map(|step| step.priority)
                .into_iter()
                .chain(levels.peek().copied())
                .min()
                .filter(|_| !any.get())
            {
                while let Some(step) = threadless.next_if(|step| step.priority == priority) {
                    if attempt(self, step, None)? {
                        return Ok(());
                    }
                }
                let here = if levels.next_if_eq(&priority).is_some() { sites.clone() } else { 0..0 };
                for site in here.filter(|&site| program.route.enter(frame, state, site).is_some()) {
                    let mut at = self.index.candidates(frame);
                    while let Some(step) = self.index.candidate(at) {
                        if step.priority == priority && attempt(self, step, Some(site))? {
                            return Ok(());
                        }
                        at += 1;
                    }
                }
            }
            Ok(())
        });
        self.state = None;
        outcome
    }

    /// How many `<k>` cells a state has.
    pub fn sites(&self, state: &Term) -> usize {
        self.program.route.sites(state)
    }

    /// Every step that is possible in `state`, with the state that it gives.
    pub fn successors(&mut self, state: &Term) -> Result<Vec<Successor>, Diagnostic> {
        self.successors_at(state, 0..self.sites(state))
    }

    /// As [`Machine::successors`], as if rules could run only at these sites, or at none.
    pub fn successors_at(&mut self, state: &Term, sites: std::ops::Range<usize>) -> Result<Vec<Successor>, Diagnostic> {
        let mut all = Vec::new();
        self.each_possible(state, sites, |machine, step, site, frame| {
            all.push(machine.successor(state, step, site, frame)?);
            Ok(false)
        })?;
        Ok(all)
    }

    pub(super) fn successor(
        &mut self,
        state: &Term,
        step: &Step,
        site: Option<usize>,
        frame: Frame<'_>,
    ) -> Result<Successor, Halt> {
        let fired = Fired { rule: step.rule, thread: site.and_then(|_| self.program.route.thread_name(frame)) };
        let (mut next, fresh) = (state.clone(), (self.fresh_base, self.fresh_taken));
        self.commit(step, frame, &mut next)?;
        (self.fresh_base, self.fresh_taken) = fresh;
        Ok(Successor { fired, site, state: next })
    }
}

/// Takes the next number from the counter that is this argument of the root.
fn next_serial(state: &mut Term, counter: usize) -> Option<i64> {
    let count = &mut state.args_mut()[counter].args_mut()[0];
    count.as_small().inspect(|&serial| *count = Term::int(serial + 1))
}
