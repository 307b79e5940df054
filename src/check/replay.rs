//! Makes the steps to what a search has found again, and has the reference interpreter confirm each of them and the flaw.

use super::agents::{Group, Idleness, Standing, Turn, wronged};
use super::forbidden::Past;
use super::plan::Flaw;
use super::search::{Checker, Node};
use crate::engine::lowered::Site;
use crate::engine::reference::Interpreter;
use crate::engine::{Fired, Machine, Successor};
use crate::explain::has_work_left;
use crate::term::Term;
use crate::text::Diagnostic;

type Steps = Vec<(Fired, Term)>;

/// The steps of one transition, and the site of the first. Two threads of one name may make the very same step.
type Passage = (Option<usize>, Steps);

/// How a counterexample ends.
pub enum Ending {
    /// The pattern with this index matches the term, which is the last state with any departed threads that it sees.
    Forbidden(usize, Term),
    Stuck(Term),
    Fault(Diagnostic),
    /// The last state is the one after so many steps. The threads that never get on are at their sites in it.
    Cycle {
        start: u64,
        state: Term,
        idle: Vec<(Site, Idleness)>,
    },
}

fn unconfirmed() -> Diagnostic {
    Diagnostic::new("the search has found a counterexample that a replay does not confirm")
        .note("this is a fault of kstep; --no-reduction may avoid it")
}

impl<'p> Checker<'p> {
    /// Gives `each` every step from the start to the flaw in a stored state, or to the first forbidden state on the way.
    pub fn replay<E: From<Diagnostic>>(
        &mut self,
        flaw: &Flaw,
        end: usize,
        mut each: impl FnMut(&Machine<'p>, Fired, &Term) -> Result<(), E>,
    ) -> Result<Ending, E> {
        let parent = |&number: &usize| (number != 0).then(|| self.nodes[number].parent as usize);
        let way: Vec<usize> = std::iter::successors(Some(end), parent).collect();
        let (mut state, mut count) = (self.start().clone(), 0);
        for &number in way.iter().rev().skip(1) {
            let node = self.nodes[number].clone();
            for (fired, next) in self.steps_between(&self.nodes[node.parent as usize].clone(), &node)? {
                self.confirm_step(&state, &fired, &next)?;
                each(&self.machine, fired, &next)?;
                (state, count) = (next, count + 1);
                if let Ok(Some(ending)) = self.forbidden_ending(&state, Past::default(), false) {
                    return Ok(ending);
                }
            }
        }
        let Flaw::Cycle(cycle) = flaw else { return Ok(self.confirm_end(flaw, end)?) };
        let passages = self.steps_round(end, cycle)?;
        let idle = self.confirm_cycle(&state, &passages)?;
        for (fired, next) in passages.into_iter().flat_map(|(_, steps)| steps) {
            each(&self.machine, fired, &next)?;
            state = next;
        }
        Ok(Ending::Cycle { start: count, state, idle })
    }

    /// The steps to a state from its parent.
    fn steps_between(&mut self, parent: &Node, node: &Node) -> Result<Steps, Diagnostic> {
        let first = self.machine.take(&parent.state, node.choice as usize)?.ok_or_else(unconfirmed)?;
        let mut steps = vec![(first.fired, first.state.clone())];
        if let Some(settler) = &self.settler {
            steps.extend(settler.retrace(&mut self.machine, &first.state, &node.state));
        }
        while (steps.len() as u64) < node.distance - parent.distance {
            steps.push(self.forced(&steps[steps.len() - 1].1).ok_or_else(unconfirmed)?);
        }
        if steps[steps.len() - 1].1 == node.state { Ok(steps) } else { Err(unconfirmed()) }
    }

    /// The states on the way may be numbered otherwise than the stored ones, so each transition is looked for anew.
    fn steps_round(&mut self, entry: usize, cycle: &[usize]) -> Result<Vec<Passage>, Diagnostic> {
        let (mut node, mut passages) = (self.nodes[entry].clone(), Vec::new());
        for &index in cycle {
            let (transition, successors) = (self.transitions[index], self.machine.successors(&node.state)?);
            let sites: Vec<Option<usize>> = successors.iter().map(|successor| successor.site).collect();
            let goal = self.key(&self.nodes[transition.to as usize].state);
            let mut choices = self.expand(transition.from as usize, &node, successors)?.into_iter();
            let (next, _) = choices
                .find(|(next, turn)| *turn == transition.turn && self.key(&next.state) == goal)
                .ok_or_else(unconfirmed)?;
            passages.push((sites[next.choice as usize], self.steps_between(&node, &next)?));
            node = next;
        }
        Ok(passages)
    }

    /// The rule gives that state, and none that outranks it matches.
    fn confirm_step(&mut self, before: &Term, fired: &Fired, after: &Term) -> Result<(), Diagnostic> {
        let lowered = self.machine.lowered();
        let is_wanted = |rule| rule == fired.rule || lowered.rule(rule).priority < lowered.rule(fired.rule).priority;
        let possible =
            Interpreter::new(&mut self.machine.runtime).successors(before, is_wanted).map_err(|(_, fault)| fault)?;
        if possible.iter().any(|step| step.fired == *fired && step.state == *after) {
            Ok(())
        } else {
            Err(unconfirmed())
        }
    }

    fn forbidden_ending(&mut self, state: &Term, past: Past, is_final: bool) -> Result<Option<Ending>, Diagnostic> {
        let Some((pattern, view)) = self.forbidden.matching(&mut self.machine, state, past, is_final)? else {
            return Ok(None);
        };
        if self.forbidden.confirms(&mut self.machine, pattern, &view) {
            Ok(Some(Ending::Forbidden(pattern, view)))
        } else {
            Err(unconfirmed())
        }
    }

    fn confirm_end(&mut self, flaw: &Flaw, end: usize) -> Result<Ending, Diagnostic> {
        let Node { state, past, .. } = self.nodes[end].clone();
        let successors = Interpreter::new(&mut self.machine.runtime).successors(&state, |_| true);
        let has_ended = successors.as_ref().is_ok_and(Vec::is_empty);
        match flaw {
            Flaw::Forbidden if has_ended || !self.plan.only_final => {
                self.forbidden_ending(&state, past, self.plan.only_final)?.ok_or_else(unconfirmed)
            }
            Flaw::Stuck if has_ended && has_work_left(&mut self.machine.runtime, &state)? => Ok(Ending::Stuck(state)),
            // It may be a pattern or a test for results that fails, and that is an error all the same.
            Flaw::Fault(fault) => Ok(Ending::Fault(fault.clone())),
            _ => Err(unconfirmed()),
        }
    }

    /// The steps lead back to `start` and are fair. Gives the threads that do not get on, of which there is one at least.
    fn confirm_cycle(&mut self, start: &Term, passages: &[Passage]) -> Result<Vec<(Site, Idleness)>, Diagnostic> {
        let (mut standings, mut whole, mut state) = (Vec::<Standing>::new(), Turn::default(), start);
        let last = passages.last().and_then(|(_, steps)| steps.last());
        let is_closed = last.is_some_and(|(_, last)| self.key(last) == self.key(start));
        let agents = self.agents.as_mut().ok_or_else(unconfirmed)?;
        let steps = passages.iter().flat_map(|(site, steps)| steps.iter().enumerate().map(move |step| (*site, step)));
        for (site, (nth, (fired, next))) in steps {
            let possible =
                Interpreter::new(&mut self.machine.runtime).successors(state, |_| true).map_err(|(_, fault)| fault)?;
            let (standing, turns) = agents.judge(&mut self.machine.runtime, state, &possible)?;
            let is_taken = |(step, _): &(&Successor, Turn)| {
                step.fired == *fired && step.state == *next && (nth > 0 || step.site == site)
            };
            let (_, turn) = possible.iter().zip(turns).find(is_taken).ok_or_else(unconfirmed)?;
            whole.movers.extend(turn.movers);
            whole.getting_on.extend(turn.getting_on);
            standings.push(standing);
            state = next;
        }
        let enabled: Group = standings.iter().flat_map(|standing| &standing.enabled).copied().collect();
        let mut idle = Vec::new();
        for site in self.machine.lowered().threads.sites(state) {
            let thread = agents.at(&site);
            if standings.iter().all(|standing| standing.busy.contains(&thread)) && !whole.getting_on.contains(&thread) {
                let idleness = match (whole.movers.contains(&thread), enabled.contains(&thread)) {
                    (true, _) => Idleness::Spinning,
                    (false, true) => Idleness::Starved,
                    (false, false) => Idleness::Blocked,
                };
                idle.push((site, idleness));
            }
        }
        idle.sort_by_key(|(_, idleness)| *idleness);
        let is_fair = wronged(agents.liveness, standings.iter(), &whole.movers).is_empty();
        if is_closed && is_fair && !idle.is_empty() { Ok(idle) } else { Err(unconfirmed()) }
    }
}
