//! Gives each claim its verdict. Claims may lean on each other, but only on those that stand.

use std::collections::BTreeSet;
use std::sync::atomic::Ordering::Relaxed;
use std::sync::mpsc::{self, RecvTimeoutError};
use std::time::Duration;

use super::claim::{Claim, check_variables, start_state, unknowns_for};
use super::failure::{FailedPath, describe};
use super::instance::failed_run;
use super::search::{Ending, Leaf, Lemmas, STATES_AFTER_FAILURE, Search};
use super::witness::find_witness;
use crate::engine::{Compiled, Machine};
use crate::hooks::World;
use crate::k::{Definition, Rule};
use crate::prove::Limits;
use crate::prove::simplifier::Simplifier;
use crate::prove::smt::solver::Solver;
use crate::prove::stepper::engine::plain_state;
use crate::prove::stepper::state::{Applied, EventKind, State};
use crate::prove::symbolic::theory::Theory;
use crate::prove::symbolic::value::Value;
use crate::text::{Diagnostic, Diagnostics};

/// Once a proof has failed, how many failing paths are tried for a counterexample.
const MAX_FAILURES: usize = 16;
/// How often a claim without a verdict is tried again, as the claims around it fall or come to stand.
const MAX_RETRIES: usize = 3;

/// The bounds of a brief attempt. It has one part in so many of the time.
const BRIEF_SHARE: u32 = 10;
const BRIEF_STATES: u64 = 1000;
const BRIEF_BRANCHES: u64 = 6;

#[derive(Clone, Copy)]
enum Effort {
    Brief,
    Full,
}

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
    let Definition { claims: rules, syntax, .. } = compiled.lowered.definition;
    let faults: Vec<Diagnostic> = rules.iter().filter_map(|rule| check_variables(rule, syntax).err()).collect();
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
    let (mut leans_on, mut retries) = (vec![BTreeSet::new(); rules.len()], vec![0; rules.len()]);
    let mut pending: BTreeSet<usize> = (0..rules.len()).filter(|&index| !is_trusted(&rules[index])).collect();
    while let Some(index) = pending.pop_first() {
        let Ok(claim) = &claims[index] else { continue };
        // That one path has a property says nothing of the others.
        let is_usable = |&(other, lemma): &(usize, &Claim<'_>)| {
            (other == index || verdicts[other].stands()) && (claim.is_one_path() || !lemma.is_one_path())
        };
        let lemmas = claims.iter().enumerate().filter_map(|(other, lemma)| Some((other, lemma.as_ref().ok()?)));
        let lemmas: Vec<(usize, &Claim<'_>)> = lemmas.filter(is_usable).collect();
        let trusted: Vec<_> = lemmas.iter().copied().filter(|(_, lemma)| is_trusted(lemma.rule)).collect();
        let stood = verdicts[index].stands();
        on_start(claim.rule);
        (verdicts[index], leans_on[index]) =
            Attempt { simplifier: &mut simplifier, claim, trusted: &trusted, limits }.verdict(&lemmas);
        let has_fallen = stood && !verdicts[index].stands();
        let has_risen = !stood && verdicts[index].stands();
        for other in (0..rules.len()).filter(|&other| other != index) {
            let has_lost_lemma = has_fallen && leans_on[other].contains(&index);
            match verdicts[other] {
                // A false lemma can lead the proof of a true claim astray.
                Verdict::Undecided(..) if (has_lost_lemma || has_risen) && retries[other] < MAX_RETRIES => {
                    retries[other] += usize::from(pending.insert(other));
                }
                Verdict::Proved if has_lost_lemma => _ = pending.insert(other),
                _ => {}
            }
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
    fn verdict(mut self, lemmas: &Lemmas<'_, 'p>) -> (Verdict, BTreeSet<usize>) {
        // A claim that needs no other is kept clear of them, since they may be false or hard to match.
        let is_sure =
            |(_, lemma): &(usize, &Claim<'_>)| std::ptr::eq(lemma.rule, self.claim.rule) || is_trusted(lemma.rule);
        let sure: Vec<(usize, &Claim<'p>)> = lemmas.iter().copied().filter(is_sure).collect();
        if sure.len() < lemmas.len() {
            match self.in_time(self.limits.time_per_claim / BRIEF_SHARE, |this| this.with(&sure, Effort::Brief)) {
                (Verdict::Undecided(..), _) => {}
                decided => return decided,
            }
        }
        self.in_time(self.limits.time_per_claim, |this| match this.with(lemmas, Effort::Full) {
            // A lemma may say less than the rules do, and may hide the path that really fails.
            (first @ Verdict::Undecided(..), used) if this.trusted.len() < lemmas.len() && !used.is_empty() => {
                match this.with(this.trusted, Effort::Full) {
                    (Verdict::Undecided(..), _) => (first, used),
                    decided => decided,
                }
            }
            decided => decided,
        })
    }

    fn in_time<T>(&mut self, time: Duration, work: impl FnOnce(&mut Self) -> T) -> T {
        let interrupt = self.simplifier.machine.runtime.interrupt.clone();
        interrupt.store(false, Relaxed);
        std::thread::scope(|scope| {
            let (_until_done, done) = mpsc::channel::<()>();
            scope.spawn(move || interrupt.store(done.recv_timeout(time) == Err(RecvTimeoutError::Timeout), Relaxed));
            work(self)
        })
    }

    fn with(&mut self, lemmas: &Lemmas<'_, 'p>, effort: Effort) -> (Verdict, BTreeSet<usize>) {
        let (claim, span) = (self.claim, &self.claim.rule.heading.span);
        let (limits, states, failures) = match effort {
            Effort::Brief => {
                (Limits { branches: self.limits.branches.min(BRIEF_BRANCHES), ..*self.limits }, BRIEF_STATES, 1)
            }
            Effort::Full => (*self.limits, u64::MAX, MAX_FAILURES),
        };
        self.simplifier.start_over();
        let unknowns = unknowns_for(self.simplifier, claim);
        let mut search = match start_state(self.simplifier, claim, unknowns.clone()) {
            Ok(Some(start)) => Search::new(claim, lemmas, &limits, start),
            Ok(None) => return (Verdict::Vacuous, BTreeSet::new()),
            Err(cause) => return (Verdict::Undecided(cause.or_at(span), None), BTreeSet::new()),
        };
        let mut verdict = Verdict::Proved;
        search.allowance = states;
        for _ in 0..failures {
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
        if verdict.stands() && !search.is_finished() {
            verdict = Verdict::Undecided(Diagnostic::at(span, "the proof has too many states"), None);
        }
        (verdict, search.used)
    }

    fn counterexample(&mut self, leaf: &Leaf, unknowns: &[Value]) -> Option<FailedPath> {
        (!matches!(leaf.ending, Ending::Bound(_))).then_some(())?;
        let witness = find_witness(self.simplifier, self.claim, self.trusted, &leaf.state, self.limits).ok()??;
        // The symbolic path is shown only if the run from the values ends as it does.
        let [own, replayed] =
            [&witness.instance, &witness.end].map(|it| plain_state(self.simplifier, &it.term).ok_or(&it.term));
        let shown = if own == replayed { &leaf.state } else { &witness.end };
        let mut path = describe(self.simplifier, self.claim, shown, unknowns, &witness.instance.origin);
        path.run = failed_run(self.simplifier, &witness.end);
        Some(path)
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
                Diagnostic::new(missed).note("for some values, no path of this `one-path` claim is known to meet it")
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
