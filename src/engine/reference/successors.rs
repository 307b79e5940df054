//! The steps that are possible in a state, found by trying every rule at every site.

use super::{Bindings, Interpreter};
use crate::engine::lowered::{RuleId, Site, Step};
use crate::engine::runtime::fault_in;
use crate::engine::{Fired, Successor};
use crate::term::Term;
use crate::text::Diagnostic;

impl Interpreter<'_, '_> {
    /// The states that a step gives at a site, for up to `limit` of its matches.
    pub fn results(
        &mut self,
        step: &Step<'_>,
        state: &Term,
        site: Option<&Site>,
        limit: usize,
    ) -> Result<Vec<Term>, Diagnostic> {
        let (given, mut states) = (Bindings::at_site(step, state, site), Vec::new());
        let outcome = self.each_match(&step.clause, given, &mut |interpreter, bindings| {
            states.push(interpreter.apply(step, bindings)?);
            Ok(states.len() >= limit)
        });
        outcome.map(|_| states).map_err(|fault| fault_in(step.rule, fault))
    }

    /// Every step of the best priority that has any among the `wanted` rules. An error comes with its rule.
    pub fn successors(
        &mut self,
        state: &Term,
        wanted: impl Fn(RuleId) -> bool,
    ) -> Result<Vec<Successor>, (RuleId, Diagnostic)> {
        let (lowered, mut found) = (self.runtime.lowered, Vec::new());
        let (mut steps, sites) =
            (Vec::from_iter(lowered.steps.iter().filter(|step| wanted(step.id))), lowered.threads.sites(state));
        steps.sort_by_key(|step| step.rule.priority);
        for peers in steps.chunk_by(|one, next| one.rule.priority == next.rule.priority) {
            for site in [None].into_iter().chain(sites.iter().map(Some)) {
                for step in peers.iter().filter(|step| step.site.is_some() == site.is_some()) {
                    let states = self.results(step, state, site, usize::MAX).map_err(|fault| (step.id, fault))?;
                    let fired = Fired { rule: step.id, thread: site.and_then(|site| site.thread.clone()) };
                    let site = site.map(|site| site.index);
                    found.extend(states.into_iter().map(|state| Successor { fired: fired.clone(), site, state }));
                }
            }
            if !found.is_empty() {
                break;
            }
        }
        Ok(found)
    }
}
