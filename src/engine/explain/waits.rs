//! What keeps each thread of an end state from finishing.

use super::verdict::Attempt;
use super::{Explainer, Finding, Site};
use crate::k::CellId;
use crate::term::{Term, list, map};
use crate::text::Diagnostic;

pub struct Wait {
    pub site: Site,
    /// The rule that comes nearest to firing.
    pub nearest: Option<Finding>,
    /// Whether that rule lacks only something outside the thread.
    pub is_on_others: bool,
}

impl Explainer<'_> {
    /// Whether some `<k>` cell, in a list of cells too, holds more than a result.
    pub fn has_work_left(&mut self, state: &Term) -> Result<bool, Diagnostic> {
        let configuration = &self.definition.configuration;
        let way: Vec<CellId> =
            configuration.main_cell().into_iter().flat_map(|main| configuration.ancestry(main)).collect();
        let mut cells = if way.is_empty() { Vec::new() } else { vec![state] };
        for &id in way.iter().rev().skip(1) {
            let slots = cells.into_iter().filter_map(|outer| outer.args().get(configuration.place(id)));
            cells = match (configuration.is_listed(id), configuration.is_repeated(id)) {
                (true, _) => slots.flat_map(list::iter).collect(),
                (_, true) => slots.flat_map(map::iter).map(map::Entry::value).collect(),
                _ => slots.collect(),
            };
        }
        for computation in cells.into_iter().filter_map(|cell| cell.args().first()) {
            if !self.is_finished(computation)? {
                return Ok(true);
            }
        }
        Ok(false)
    }

    pub fn waits(&mut self, state: &Term) -> Vec<Wait> {
        let wait = |explainer: &mut Self, (site, attempt): (Site, Option<Attempt>)| Wait {
            nearest: attempt.as_ref().map(|attempt| explainer.finding(attempt, (state, Some(&site)), None)),
            is_on_others: attempt.is_some_and(|attempt| explainer.lacks_only_shared(&attempt)),
            site,
        };
        self.unfinished(state).into_iter().map(|unfinished| wait(self, unfinished)).collect()
    }

    /// The sites with work left, each with its nearest rule.
    pub(super) fn unfinished(&mut self, state: &Term) -> Vec<(Site, Option<Attempt>)> {
        let mut sites = self.sites(state);
        sites.retain(|site| !self.is_finished(&site.computation).unwrap_or(false));
        let nearest = |site: Site| {
            let attempt = self.near_attempts(state, Some(&site)).into_iter().next();
            (site, attempt)
        };
        sites.into_iter().map(nearest).collect()
    }

    pub(super) fn lacks_only_shared(&self, attempt: &Attempt) -> bool {
        let (program, way) = (self.machine.program, &attempt.way);
        let Some(thread) = program.route.thread_level.map(|level| program.route.levels[level].cell) else {
            return false;
        };
        let is_shared = |cell: CellId| self.definition.configuration.ancestry(cell).all(|outer| outer != thread);
        let has_partner = way.instances.len() > 1;
        way.front.is_some_and(|(misses, _)| misses == 0)
            && match &way.miss {
                Some(miss) => is_shared(miss.pair.cell) || has_partner,
                None => has_partner || program.footprints[attempt.rule as usize].reads.iter().copied().any(is_shared),
            }
    }
}
