//! Picks the rules that are worth showing for a state, nearest first.

use std::cmp::Reverse;

use super::verdict::Attempt;
use super::{Explainer, Finding, Site};
use crate::k::Origin;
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

impl Explainer<'_> {
    /// Why a rule can or cannot fire in each thread, the nearest first.
    pub fn why(&mut self, state: &Term, rule: u32) -> Vec<Finding> {
        let (sites, possible) = (self.sites(state), self.matches_in(state).ok());
        let own = &self.definition.rules[rule as usize];
        let places: Vec<Option<&Site>> =
            if self.runs_at_sites(own) && !sites.is_empty() { sites.iter().map(Some).collect() } else { vec![None] };
        let mut attempts: Vec<_> =
            places.into_iter().map(|site| (self.attempt(rule, own, state, site), site)).collect();
        attempts.sort_by_key(|(attempt, _)| self.rank(attempt));
        attempts.iter().map(|(attempt, site)| self.finding(attempt, (state, *site), possible.as_deref())).collect()
    }

    /// For each thread, the rules that fire and those that nearly do; then the same for rules without a thread.
    pub fn nearest(&mut self, state: &Term) -> Vec<Finding> {
        let (sites, possible) = (self.sites(state), self.matches_in(state).ok());
        let (mut findings, mut of_waiting) = (Vec::new(), Vec::new());
        for site in sites.iter().map(Some).chain([None]) {
            let mut attempts = self.near_attempts(state, site);
            // Rules without a thread are mostly idle, and matter only where nothing else is to be said.
            if site.is_none() && !(findings.is_empty() && of_waiting.is_empty()) {
                attempts.retain(|attempt| self.distance(attempt) == Distance::Matches);
            }
            // A thread that has gone wrong by itself is the likelier reason why the others wait.
            let is_waiting =
                |first: &Attempt| self.distance(first) != Distance::Matches && self.lacks_only_shared(first);
            let list = if attempts.first().is_some_and(is_waiting) { &mut of_waiting } else { &mut findings };
            list.extend(attempts.iter().map(|attempt| self.finding(attempt, (state, site), possible.as_deref())));
        }
        findings.append(&mut of_waiting);
        findings
    }

    pub(super) fn near_attempts(&mut self, state: &Term, site: Option<&Site>) -> Vec<Attempt> {
        let mut attempts = Vec::new();
        for (rule, index) in self.definition.rules.iter().zip(0..) {
            if self.runs_at_sites(rule) == site.is_some() {
                attempts.push(self.attempt(index, rule, state, site));
            }
        }
        attempts.sort_by_key(|attempt| self.rank(attempt));
        let matching = attempts.iter().take_while(|attempt| self.distance(attempt) == Distance::Matches).count();
        let is_done = site.is_some_and(|site| self.is_finished(&site.computation).unwrap_or(false));
        let limit = match attempts.first().map(|attempt| self.distance(attempt)) {
            _ if is_done => Distance::Blocked,
            Some(Distance::Matches | Distance::Blocked | Distance::Resembles) => Distance::Resembles,
            Some(Distance::Generated) => Distance::Generated,
            _ => Distance::Idle,
        };
        attempts.retain(|attempt| self.distance(attempt) <= limit);
        attempts.truncate(matching + NEAR_MISSES);
        attempts
    }

    fn rank(&self, attempt: &Attempt) -> impl Ord + use<> {
        let way = &attempt.way;
        (self.distance(attempt), way.misses, Reverse(way.agreements))
    }

    fn distance(&self, attempt: &Attempt) -> Distance {
        let heading = &self.definition.rules[attempt.rule as usize].heading;
        let is_generated = heading.origin == Origin::Generated;
        match attempt.way.front {
            _ if matches!(attempt.holds, Ok(Some(true)) | Err(_)) => Distance::Matches,
            Some((1.., 0)) => Distance::Far,
            None if is_generated => Distance::Far,
            None => Distance::Idle,
            Some(_) if heading.attributes.has("heat") => Distance::Idle,
            Some(_) if is_generated => Distance::Generated,
            Some((0, _)) => Distance::Blocked,
            Some(_) => Distance::Resembles,
        }
    }
}
