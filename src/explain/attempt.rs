//! Tries a rule at one site, and keeps the way of matching that gets furthest.

use super::values::Calls;
use crate::engine::lowered::{Clause, Goal, Site, Step, Test};
use crate::engine::reference::{Bindings, Event, Interpreter};
use crate::engine::{RuleId, Runtime};
use crate::k::{CellId, Configuration, Expr};
use crate::term::Term;
use crate::text::Diagnostic;

/// The first part of a pattern that does not fit, and the term that stands in its place.
#[derive(Clone)]
pub struct Miss {
    pub pattern: Expr,
    pub term: Term,
    /// The key that the collection lacks.
    pub missing_key: Option<Term>,
    pub cell: Option<CellId>,
}

/// How many constructors, tokens and entries agree, and how many parts do not fit.
#[derive(Clone, Copy, Default)]
pub struct Score {
    pub agreements: u32,
    pub misses: u32,
}

#[derive(Clone)]
pub enum Ending {
    Missed(Miss),
    /// The pattern matches, and the side condition is false.
    Refused,
    Matched,
    Failed(Diagnostic),
}

pub struct Attempt {
    pub bindings: Bindings,
    pub ending: Ending,
    pub score: Score,
    /// That of `<k>` alone, if the pattern has it.
    pub front: Option<Score>,
    pub calls: Calls,
}

impl Attempt {
    /// Whether nothing in the state stands in its way.
    pub fn is_complete(&self) -> bool {
        matches!(self.ending, Ending::Matched | Ending::Failed(_))
    }

    fn progress(&self) -> (bool, bool, u32) {
        (self.is_complete(), !matches!(self.ending, Ending::Missed(_)), self.score.agreements)
    }
}

/// Follows one plan as it is solved.
struct Watcher<'c> {
    configuration: &'c Configuration,
    /// One for each goal up to the present one, with the cell that it matches if it matches one.
    scores: Vec<(Score, Option<CellId>)>,
    cell: Option<CellId>,
    miss: Option<Miss>,
    calls: Calls,
    best: Option<Attempt>,
}

impl Watcher<'_> {
    fn see(&mut self, event: Event<'_>) {
        self.calls.see(event);
        match (event, self.scores.last_mut()) {
            (Event::Goal(index, goal), _) => self.start(index, goal),
            (Event::Agreement, Some((score, _))) => score.agreements += 1,
            (Event::Mismatch { pattern, term, missing_key }, Some((score, _))) => {
                score.misses += 1;
                let (pattern, term, missing_key) = (pattern.clone(), term.clone(), missing_key.cloned());
                self.miss.get_or_insert(Miss { pattern, term, missing_key, cell: self.cell });
            }
            (Event::Failure(bindings), _) => {
                let attempt = self.attempt(bindings.clone(), self.miss.clone().map_or(Ending::Refused, Ending::Missed));
                if self.best.as_ref().is_none_or(|best| attempt.progress() > best.progress()) {
                    self.best = Some(attempt);
                }
            }
            _ => {}
        }
    }

    /// A search comes back to its goal for each entry, which undoes all that followed.
    fn start(&mut self, index: usize, goal: &Goal) {
        self.scores.truncate(index);
        self.scores.push((Score::default(), goal.cell.filter(|_| matches!(goal.test, Test::Match { .. }))));
        (self.cell, self.miss) = (goal.cell, None);
    }

    fn attempt(&self, bindings: Bindings, ending: Ending) -> Attempt {
        let add = |sum: Score, (score, _): &(Score, _)| Score {
            agreements: sum.agreements + score.agreements,
            misses: sum.misses + score.misses,
        };
        let front = self.scores.iter().find(|(_, cell)| cell.is_some_and(|cell| self.configuration[cell].is_main));
        let (score, front) = (self.scores.iter().fold(Score::default(), add), front.map(|(score, _)| *score));
        Attempt { bindings, ending, score, front, calls: self.calls.clone() }
    }
}

pub fn attempt(runtime: &mut Runtime<'_>, clause: &Clause, given: Bindings) -> Attempt {
    let configuration = &runtime.lowered.definition.configuration;
    let (scores, cell, miss, calls, best) = Default::default();
    let (mut watcher, mut matched) = (Watcher { configuration, scores, cell, miss, calls, best }, None);
    let mut observer = |level: usize, event: Event<'_>| {
        if level == 0 {
            watcher.see(event);
        }
    };
    let outcome =
        Interpreter::observed(runtime, &mut observer).each_match(clause, given.clone(), &mut |_, bindings| {
            matched = Some(bindings.clone());
            Ok(true)
        });
    match (outcome, matched) {
        (Err(fault), _) => watcher.attempt(given, Ending::Failed(fault)),
        (_, Some(bindings)) => watcher.attempt(bindings, Ending::Matched),
        _ => watcher.best.expect("a plan that does not hold has a goal that fails"),
    }
}

/// Of the attempts at several cases, the first that is complete, or else the one that gets furthest.
pub fn furthest<Case>(attempts: impl Iterator<Item = (Case, Attempt)>) -> Option<(Case, Attempt)> {
    let mut best: Option<(Case, Attempt)> = None;
    for (case, attempt) in attempts {
        if attempt.is_complete() {
            return Some((case, attempt));
        } else if best.as_ref().is_none_or(|(_, best)| attempt.progress() > best.progress()) {
            best = Some((case, attempt));
        }
    }
    best
}

/// The case of a rule that gets furthest at a site.
pub fn attempt_rule<'p>(runtime: &mut Runtime<'p>, rule: RuleId, state: &Term, site: Option<&Site>) -> Tried<'p> {
    let cases = runtime.lowered.cases(rule).iter();
    let attempts = cases.map(|step| (step, attempt(runtime, &step.clause, Bindings::at_site(step, state, site))));
    let (step, attempt) = furthest(attempts).expect("a rule has at least one case");
    Tried { step, attempt }
}

/// The same for a pattern.
pub fn attempt_pattern<'c>(
    runtime: &mut Runtime<'_>,
    cases: &'c [Clause],
    state: &Term,
) -> Option<(&'c Clause, Attempt)> {
    let given = |clause: &Clause| Bindings::new(clause, std::slice::from_ref(state));
    furthest(cases.iter().map(|clause| (clause, attempt(runtime, clause, given(clause)))))
}

pub struct Tried<'p> {
    pub step: &'p Step<'p>,
    pub attempt: Attempt,
}
