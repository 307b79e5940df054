//! What keeps each thread of an end state from finishing.

use super::attempt::Tried;
use super::finished::is_finished;
use super::nearest::{lacks_only_shared, near_attempts};
use super::verdict::{Finding, finding};
use crate::engine::Runtime;
use crate::engine::lowered::Site;
use crate::term::Term;

pub struct Wait {
    pub site: Site,
    /// The rule that comes nearest to firing.
    pub nearest: Option<Finding>,
    /// Whether that rule lacks only something outside the thread.
    pub is_on_others: bool,
}

pub fn waits(runtime: &mut Runtime<'_>, state: &Term) -> Vec<Wait> {
    let mut waits = Vec::new();
    for (site, tried) in unfinished(runtime, state) {
        let nearest = tried.as_ref().map(|tried| finding(runtime, tried, Some(&site), None));
        let is_on_others = tried.is_some_and(|tried| lacks_only_shared(runtime.lowered, &tried));
        waits.push(Wait { site, nearest, is_on_others });
    }
    waits
}

/// The sites with work left, each with its nearest rule.
pub(super) fn unfinished<'p>(runtime: &mut Runtime<'p>, state: &Term) -> Vec<(Site, Option<Tried<'p>>)> {
    let mut sites = runtime.lowered.threads.sites(state);
    sites.retain(|site| !is_finished(runtime, &site.computation).unwrap_or(false));
    let nearest = |site: Site| {
        let tried = near_attempts(runtime, state, Some(&site)).into_iter().next();
        (site, tried)
    };
    sites.into_iter().map(nearest).collect()
}
