//! Gives each claim its verdict. Claims may lean on each other, but only on those that stand.

use std::collections::BTreeSet;
use std::sync::atomic::Ordering::Relaxed;
use std::sync::mpsc::{self, RecvTimeoutError};
use std::time::Duration;

use super::claim::{Claim, check_variables, start_state};
use super::failure::{FailedPath, describe};
use super::search::{Ending, Leaf, Lemmas, Search};
use super::witness::find_witness;
use crate::engine::{Compiled, Machine};
use crate::hooks::World;
use crate::k::Rule;
use crate::prove::Limits;
use crate::prove::simplifier::Simplifier;
use crate::prove::smt::solver::Solver;
use crate::prove::stepper::state::{Applied, EventKind, State};
use crate::prove::symbolic::theory::Theory;
use crate::prove::symbolic::value::Value;
use crate::text::{Diagnostic, Diagnostics};

/// Once a proof has failed, how many more states and failing paths are tried for a counterexample.
const STATES_AFTER_FAILURE: u64 = 5000;
const MAX_FAILURES: usize = 16;
/// Claims that have lost their invariant would keep the user from the counterexample, so they get less time.
const HASTE_ONCE_REFUTED: u32 = 10;

pub enum Verdict {
    Proved,
    /// No state meets its left side and its `requires`, so it holds and says nothing.
    Vacuous,
    Trusted,
    Refuted(Box<FailedPath>),
    /// With the path on which the proof stopped, if it began.
    Undecided(Diagnostic, Option<Box<FailedPath>>),
}

impl Verdict {
    pub fn stands(&self) -> bool {
        matches!(self, Verdict::Proved | Verdict::Vacuous | Verdict::Trusted)
    }
}

/// A verdict for each of the definition's claims. `on_start` hears of each attempt.
pub fn prove(
    compiled: &Compiled<'_>,
    limits: &Limits,
    mut on_start: impl FnMut(&Rule),
) -> Result<Vec<Verdict>, Diagnostics> {
    let rules = &compiled.lowered.definition.claims;
    let faults: Vec<Diagnostic> = rules.iter().filter_map(|rule| check_variables(rule).err()).collect();
    if !faults.is_empty() {
        return Err(Diagnostics(faults));
    }
    let solver = Solver::start(limits.time_per_query)?;
    let theory = match Theory::new(&compiled.lowered) {
        Ok(theory) => theory,
        Err(cause) => return Ok(rules.iter().map(|_| Verdict::Undecided(cause.clone(), None)).collect()),
    };
    let mut simplifier = Simplifier::new(&theory, Machine::new(compiled, World::closed()), solver);
    let claims: Vec<Result<Claim<'_>, Diagnostic>> = rules.iter().map(|rule| Claim::new(rule, &theory)).collect();

    let first_guess = |(rule, claim): (&Rule, &Result<Claim<'_>, Diagnostic>)| match claim {
        _ if is_trusted(rule) => Verdict::Trusted,
        Ok(_) => Verdict::Proved,
        Err(cause) => Verdict::Undecided(cause.clone(), None),
    };
    let mut verdicts: Vec<Verdict> = rules.iter().zip(&claims).map(first_guess).collect();
    let mut leans_on = vec![BTreeSet::new(); rules.len()];
    let mut pending: BTreeSet<usize> = (0..rules.len()).filter(|&index| !is_trusted(&rules[index])).collect();
    while let Some(index) = pending.pop_first() {
        let Ok(claim) = &claims[index] else { continue };
        // That one path has a property says nothing of the others.
        let is_usable = |&(other, lemma): &(usize, &Claim<'_>)| {
            verdicts[other].stands() && (claim.is_one_path() || !lemma.is_one_path())
        };
        let lemmas = claims.iter().enumerate().filter_map(|(other, lemma)| Some((other, lemma.as_ref().ok()?)));
        let lemmas: Vec<(usize, &Claim<'_>)> = lemmas.filter(is_usable).collect();
        let trusted: Vec<_> = lemmas.iter().copied().filter(|(_, lemma)| is_trusted(lemma.rule)).collect();
        let is_settled = verdicts.iter().any(|verdict| matches!(verdict, Verdict::Refuted(_)));
        let time = limits.time_per_claim / if is_settled { HASTE_ONCE_REFUTED } else { 1 };
        on_start(claim.rule);
        (verdicts[index], leans_on[index]) =
            Attempt { simplifier: &mut simplifier, claim, trusted: &trusted, limits }.in_time(time, &lemmas);
        if !verdicts[index].stands() {
            pending
                .extend((0..rules.len()).filter(|&other| verdicts[other].stands() && leans_on[other].contains(&index)));
        }
    }
    Ok(verdicts)
}

fn is_trusted(claim: &Rule) -> bool {
    claim.heading.attributes.has("trusted")
}

struct Attempt<'a, 'p> {
    simplifier: &'a mut Simplifier<'p>,
    claim: &'a Claim<'p>,
    trusted: &'a Lemmas<'a, 'p>,
    limits: &'a Limits,
}

impl<'p> Attempt<'_, 'p> {
    /// The verdict, and the claims that it leans on.
    fn in_time(mut self, time: Duration, lemmas: &Lemmas<'_, 'p>) -> (Verdict, BTreeSet<usize>) {
        let interrupt = self.simplifier.machine.runtime.interrupt.clone();
        interrupt.store(false, Relaxed);
        std::thread::scope(|scope| {
            let (_until_done, done) = mpsc::channel::<()>();
            scope.spawn(move || interrupt.store(done.recv_timeout(time) == Err(RecvTimeoutError::Timeout), Relaxed));
            match self.with(lemmas) {
                // A lemma may say less than the rules do, and may hide the path that really fails.
                (first @ Verdict::Undecided(..), used) if self.trusted.len() < lemmas.len() && !used.is_empty() => {
                    match self.with(self.trusted) {
                        (Verdict::Undecided(..), _) => (first, used),
                        decided => decided,
                    }
                }
                decided => decided,
            }
        })
    }

    fn with(&mut self, lemmas: &Lemmas<'_, 'p>) -> (Verdict, BTreeSet<usize>) {
        let (claim, span) = (self.claim, &self.claim.rule.heading.span);
        self.simplifier.start_over();
        let unknown = |slot: &Value| {
            self.simplifier.unknowns.shaped(self.simplifier.theory, slot.name().unwrap_or("_"), slot.sort())
        };
        let unknowns: Vec<Value> = claim.variables.iter().map(unknown).collect();
        let mut search = match start_state(self.simplifier, claim, unknowns.clone()) {
            Ok(Some(start)) => Search::new(claim, lemmas, self.limits, start),
            Ok(None) => return (Verdict::Vacuous, BTreeSet::new()),
            Err(cause) => return (Verdict::Undecided(cause.or_at(span), None), BTreeSet::new()),
        };
        let mut verdict = Verdict::Proved;
        for _ in 0..MAX_FAILURES {
            let Some(leaf) = search.next_leaf(self.simplifier) else { break };
            let unanswered = self.simplifier.unanswered.take();
            if let Some(path) = self.counterexample(&leaf, &unknowns) {
                return (Verdict::Refuted(Box::new(path)), BTreeSet::new());
            } else if verdict.stands() {
                let path = describe(self.simplifier, claim, &leaf.state, &unknowns, &[]);
                verdict = Verdict::Undecided(self.cause(leaf, unanswered).or_at(span), Some(Box::new(path)));
                search.allowance = search.allowance.min(STATES_AFTER_FAILURE);
            }
        }
        (verdict, search.used)
    }

    fn counterexample(&mut self, leaf: &Leaf, unknowns: &[Value]) -> Option<FailedPath> {
        (!matches!(leaf.ending, Ending::Bound(_))).then_some(())?;
        let witness = find_witness(self.simplifier, self.claim, self.trusted, &leaf.state, self.limits).ok()??;
        // The symbolic path is shown only if the run from the values ends as it does.
        let is_faithful = witness.instance.term == witness.end.term;
        let shown = if is_faithful { &leaf.state } else { &witness.end };
        Some(describe(self.simplifier, self.claim, shown, unknowns, &witness.instance.origin))
    }

    fn cause(&self, leaf: Leaf, unanswered: Option<(Value, String)>) -> Diagnostic {
        let missed = "a path misses the goal, but no values were found that break the claim";
        match (leaf.ending, unanswered, self.lemma_on(&leaf.state)) {
            (Ending::Bound(cause) | Ending::Unsupported(cause), ..) => cause,
            (_, Some((question, answer)), _) => {
                Diagnostic::new(format!("the solver {answer} when asked about `{}`", self.simplifier.show(&question)))
                    .note("a simplification rule may help, or more time with --smt-timeout")
            }
            _ if self.claim.is_one_path() => {
                Diagnostic::new(missed).note("a `one-path` claim is proved only if all paths do")
            }
            (.., Some(lemma)) => Diagnostic::new(missed)
                .note(format!("it uses the claim at {}, which may say too little", lemma.heading.span)),
            _ => Diagnostic::new(missed).note("a simplification rule may be missing"),
        }
    }

    fn lemma_on(&self, state: &State) -> Option<&'p Rule> {
        state.events().find_map(|event| match event.kind {
            EventKind::Step(Applied::Claim(index)) => self.simplifier.theory.definition.claims.get(index),
            _ => None,
        })
    }
}
