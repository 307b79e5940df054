//! Makes a recorded step again, to tell how it matched and what it called.

use super::attempt::{Ending, attempt_pattern, attempt_rule};
use super::values::{Calls, Valued, variables};
use crate::engine::lowered::Step;
use crate::engine::reference::{Bindings, Event, Interpreter, Observer};
use crate::engine::{RuleId, Runtime};
use crate::k::Rule;
use crate::term::Term;
use crate::text::Diagnostic;

/// A step as a trace has it.
pub struct Transition<'a> {
    pub rule: RuleId,
    /// Says whether the step is one of the thread with this name.
    pub is_by: &'a dyn Fn(Option<&Term>) -> bool,
    pub before: &'a Term,
    pub after: &'a Term,
}

/// The match that a recorded step was made with.
pub struct Replay<'p> {
    pub step: &'p Step<'p>,
    pub bindings: Bindings,
    /// What the step starts from, and how many matches come before this one.
    given: Bindings,
    earlier_matches: usize,
}

impl<'p> Replay<'p> {
    /// Of the ways in which the rule matches, the one that gives the state after the step.
    pub fn of(runtime: &mut Runtime<'p>, transition: &Transition<'_>) -> Result<Replay<'p>, Diagnostic> {
        let (lowered, state) = (runtime.lowered, transition.before);
        let sites = lowered.threads.sites(state);
        let mut places: Vec<_> =
            sites.iter().filter(|site| (transition.is_by)(site.thread.as_ref())).map(Some).collect();
        if places.is_empty() {
            places.push(None);
        }
        let mut found = Vec::new();
        for (step, &site) in
            lowered.cases(transition.rule).iter().flat_map(|step| places.iter().map(move |it| (step, it)))
        {
            let (given, earlier) = (Bindings::at_site(step, state, site), found.len());
            // The run stopped at its match, so a fault in a later one was never met.
            let _ = Interpreter::new(runtime).each_match(&step.clause, given.clone(), &mut |_, bindings| {
                let earlier_matches = found.len() - earlier;
                found.push(Replay { step, bindings: bindings.clone(), given: given.clone(), earlier_matches });
                Ok(false)
            });
        }
        let is_alone = found.len() == 1;
        let gives_after = |replay: &Replay<'_>| {
            runtime.look_at(state);
            Interpreter::new(runtime).apply(replay.step, &replay.bindings).is_ok_and(|next| next == *transition.after)
        };
        if !found.is_empty() {
            let place = if is_alone { None } else { found.iter().position(gives_after) };
            return Ok(found.swap_remove(place.unwrap_or(0)));
        }
        // A side condition that reads input need not hold again.
        let tried = attempt_rule(runtime, transition.rule, state, places[0]);
        if matches!(tried.attempt.ending, Ending::Missed(_)) {
            let name = &tried.step.rule.heading.name;
            return Err(Diagnostic::new(format!("{name} does not match the state before its step")));
        }
        let given = Bindings::at_site(tried.step, state, places[0]);
        Ok(Replay { step: tried.step, bindings: tried.attempt.bindings, given, earlier_matches: 0 })
    }

    /// Matches and applies the rule as the run did, and tells `observer` of it. Gives the state after the step.
    /// Input and files are not as they were, so a step that uses them may go otherwise.
    pub fn observe(&self, runtime: &mut Runtime<'_>, observer: &mut Observer<'_>) -> Result<Option<Term>, Diagnostic> {
        let (mut passed, mut after) = (0, None);
        let mut observer = |level: usize, event: Event<'_>| observer(level, event);
        let mut interpreter = Interpreter::observed(runtime, &mut observer);
        interpreter.each_match(&self.step.clause, self.given.clone(), &mut |interpreter, bindings| {
            if passed == self.earlier_matches {
                after = Some(interpreter.apply(self.step, bindings)?);
            }
            passed += 1;
            Ok(after.is_some())
        })?;
        Ok(after)
    }
}

/// The values of the rule's variables, and those of its calls in the order of their evaluation.
pub fn firing(runtime: &mut Runtime<'_>, transition: &Transition<'_>) -> Result<[Vec<Valued>; 2], Diagnostic> {
    let (replay, mut calls) = (Replay::of(runtime, transition)?, Calls::default());
    // The step was made, so only I/O can fail now. The calls before that are still the step's own.
    let _ = replay.observe(runtime, &mut |level, event| {
        if level == 0 {
            calls.see(event);
        }
    });
    let clause = &replay.step.clause;
    let values = variables(runtime, clause, &[&clause.left, &clause.right], &replay.bindings);
    Ok([values, calls.describe(runtime, &[&clause.requires, &clause.right])])
}

/// The values of a pattern's variables in a state that matches it.
pub fn values_in(runtime: &mut Runtime<'_>, pattern: &Rule, state: &Term) -> Vec<Valued> {
    let cases = runtime.lowered.state_pattern(pattern).unwrap_or_default();
    let matched = attempt_pattern(runtime, &cases, state);
    matched.map_or(Vec::new(), |(clause, attempt)| variables(runtime, clause, &[&clause.left], &attempt.bindings))
}
