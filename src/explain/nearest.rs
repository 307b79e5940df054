//! Picks the rules that are worth showing for a state, nearest first.

use std::cmp::Reverse;

use super::attempt::{Ending, Score, Tried, attempt_rule};
use super::finished::is_finished;
use super::roots::{self, Root};
use super::verdict::{Finding, finding};
use crate::engine::lowered::{Lowered, Op, Site};
use crate::engine::{Machine, RuleId, Runtime};
use crate::k::{CellId, Origin};
use crate::term::Term;

/// How many rules that do not fire are shown for each thread.
const NEAR_MISSES: usize = 3;

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Distance {
    Matches,
    /// `<k>` matches, and the condition or another cell does not.
    Blocked,
    /// Some constructors in `<k>` agree.
    Resembles,
    /// The same two, for cooling and the like.
    Generated,
    /// A heating rule whose hole holds a result already, or a rule that says nothing of `<k>`.
    Idle,
    Far,
}

#[derive(Default)]
pub struct Explanation {
    pub findings: Vec<Finding>,
    /// The mistakes in the definition that may be behind them.
    pub roots: Vec<Root>,
}

/// Why a rule can or cannot fire in each thread, the nearest first.
pub fn why(machine: &mut Machine<'_>, state: &Term, rule: RuleId) -> Explanation {
    let (best, runtime) = (best_rule(machine, state), &mut machine.runtime);
    let sites = if runs_at_sites(runtime.lowered, rule) { runtime.lowered.threads.sites(state) } else { Vec::new() };
    let places: Vec<Option<&Site>> = if sites.is_empty() { vec![None] } else { sites.iter().map(Some).collect() };
    let mut attempts: Vec<_> =
        places.into_iter().map(|site| (attempt_rule(runtime, rule, state, site), site)).collect();
    attempts.sort_by_key(|(tried, _)| rank(tried));
    let roots = match attempts.first() {
        Some((tried, Some(site))) => roots::of_rule(runtime, state, site, tried),
        _ => Vec::new(),
    };
    Explanation { findings: attempts.iter().map(|(tried, site)| finding(runtime, tried, *site, best)).collect(), roots }
}

/// For each thread, the rules that fire and those that nearly do; then the same for rules without a thread.
pub fn nearest(machine: &mut Machine<'_>, state: &Term) -> Explanation {
    let (best, runtime) = (best_rule(machine, state), &mut machine.runtime);
    let (mut findings, mut of_waiting, mut roots) = (Vec::new(), Vec::new(), Vec::<Root>::new());
    for site in runtime.lowered.threads.sites(state).iter().map(Some).chain([None]) {
        let all = all_attempts(runtime, state, site);
        if let Some(site) = site {
            let mut own = roots::at_site(runtime, state, site, &all);
            own.retain(|root| roots.iter().all(|known| known.cause != root.cause));
            roots.extend(own);
        }
        let mut attempts = nearest_of(runtime, all, site);
        // Rules without a thread are mostly idle, and matter only where nothing else is to be said.
        if site.is_none() && !(findings.is_empty() && of_waiting.is_empty()) {
            attempts.retain(|tried| tried.attempt.is_complete());
        }
        // A thread that has gone wrong by itself is the likelier reason why the others wait.
        let is_waiting = |first: &Tried<'_>| !first.attempt.is_complete() && lacks_only_shared(runtime.lowered, first);
        let list = if attempts.first().is_some_and(is_waiting) { &mut of_waiting } else { &mut findings };
        list.extend(attempts.iter().map(|tried| finding(runtime, tried, site, best)));
    }
    findings.append(&mut of_waiting);
    if roots.is_empty() && best.is_none() {
        roots.extend(roots::at_end(runtime, state));
    }
    Explanation { findings, roots }
}

/// A rule that can fire; none if there is none, or if looking for one fails.
fn best_rule(machine: &mut Machine<'_>, state: &Term) -> Option<RuleId> {
    Some(machine.possible(state, 1).ok()?.first()?.0.rule)
}

fn runs_at_sites(lowered: &Lowered<'_>, rule: RuleId) -> bool {
    lowered.cases(rule).iter().any(|step| step.site.is_some())
}

pub fn near_attempts<'p>(runtime: &mut Runtime<'p>, state: &Term, site: Option<&Site>) -> Vec<Tried<'p>> {
    let all = all_attempts(runtime, state, site);
    nearest_of(runtime, all, site)
}

/// The nearest first. Of the rules that match, the one that a run takes comes first.
fn all_attempts<'p>(runtime: &mut Runtime<'p>, state: &Term, site: Option<&Site>) -> Vec<Tried<'p>> {
    let lowered = runtime.lowered;
    let rules = lowered.rule_ids().filter(|&rule| runs_at_sites(lowered, rule) == site.is_some());
    let mut attempts: Vec<Tried<'p>> = rules.map(|rule| attempt_rule(runtime, rule, state, site)).collect();
    attempts.sort_by_key(rank);
    let matching = attempts.iter().take_while(|tried| tried.attempt.is_complete()).count();
    attempts[..matching].sort_by_key(|tried| lowered.turn_of(tried.step.id));
    attempts
}

fn nearest_of<'p>(runtime: &mut Runtime<'p>, mut attempts: Vec<Tried<'p>>, site: Option<&Site>) -> Vec<Tried<'p>> {
    let matching = attempts.iter().take_while(|tried| tried.attempt.is_complete()).count();
    let is_done = site.is_some_and(|site| is_finished(runtime, &site.computation).unwrap_or(false));
    let limit = match attempts.first().map(distance) {
        _ if is_done => Distance::Blocked,
        Some(Distance::Matches | Distance::Blocked | Distance::Resembles) => Distance::Resembles,
        Some(Distance::Generated) => Distance::Generated,
        _ => Distance::Idle,
    };
    attempts.retain(|tried| distance(tried) <= limit);
    attempts.truncate(matching + NEAR_MISSES);
    attempts
}

fn rank(tried: &Tried<'_>) -> (Distance, u32, Reverse<u32>) {
    (distance(tried), tried.attempt.score.misses, Reverse(tried.attempt.score.agreements))
}

fn distance(Tried { step, attempt }: &Tried<'_>) -> Distance {
    let is_generated = step.rule.heading.origin == Origin::Generated;
    match attempt.front {
        _ if attempt.is_complete() => Distance::Matches,
        Some(Score { misses: 1.., agreements: 0 }) => Distance::Far,
        None if is_generated => Distance::Far,
        None => Distance::Idle,
        Some(_) if step.rule.heading.attributes.has("heat") => Distance::Idle,
        Some(_) if is_generated => Distance::Generated,
        Some(Score { misses: 0, .. }) => Distance::Blocked,
        Some(_) => Distance::Resembles,
    }
}

/// Whether a rule that fits a thread's `<k>` lacks only something outside the thread.
pub fn lacks_only_shared(lowered: &Lowered<'_>, Tried { step, attempt }: &Tried<'_>) -> bool {
    let Some(thread) = lowered.threads.cell() else { return false };
    let is_shared = |cell: CellId| lowered.definition.configuration.ancestry(cell).all(|outer| outer != thread);
    let is_taken = |op: &Op| matches!(*op, Op::Instance(Some(key)) if attempt.bindings.get(key).is_some());
    let has_partner = step.clause.left.subterms().filter(|inner| is_taken(inner.op())).count() > 1;
    attempt.front.is_some_and(|front| front.misses == 0)
        && match &attempt.ending {
            _ if has_partner => true,
            Ending::Missed(miss) => miss.cell.is_none_or(is_shared),
            _ => lowered.footprint(step.id).reads.iter().copied().any(is_shared),
        }
}
