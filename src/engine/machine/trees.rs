//! The lists of steps that runs and searches try, each linked when it is first needed.

use super::Machine;
use super::code::{Address, StepId};
use super::compiled::Purpose;

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) enum Tree {
    /// The focused steps from one tier to before another.
    Tiers(Purpose, u32, u32),
    /// As they are written.
    Priority {
        priority: u32,
        at_sites: bool,
    },
    /// The steps at sites, by priority.
    Admission,
    Only(StepId),
}

impl Machine<'_> {
    #[inline(always)]
    pub(super) fn tree(&mut self, tree: Tree) -> Address {
        if tree != self.latest_tree.0 {
            self.latest_tree = (tree, self.trees.get(&tree).copied().unwrap_or_else(|| self.link_tree(tree)));
        }
        self.latest_tree.1
    }

    #[cold]
    fn link_tree(&mut self, tree: Tree) -> Address {
        let (compiled, steps) = (self.compiled, &self.compiled.lowered.steps);
        let all = (0..steps.len() as u32).map(StepId);
        let (priority_of, is_at_site) =
            (|id: &StepId| steps[id.index()].rule.priority, |id: &StepId| steps[id.index()].site.is_some());
        let (purpose, ids): (Purpose, Vec<StepId>) = match tree {
            Tree::Tiers(purpose, from, to) => {
                let is_within = |id: &StepId| (from..to).contains(&compiled.steps[id.index()].tier);
                (purpose, compiled.focused.iter().copied().filter(is_within).collect())
            }
            Tree::Priority { priority, at_sites } => (
                Purpose::WholeState,
                all.filter(|id| priority_of(id) == priority && is_at_site(id) == at_sites).collect(),
            ),
            Tree::Admission => {
                let mut ids: Vec<StepId> = all.filter(is_at_site).collect();
                ids.sort_by_key(priority_of);
                (Purpose::Admission, ids)
            }
            Tree::Only(id) => (Purpose::WholeState, vec![id]),
        };
        let address = self.code.link(ids.into_iter().map(|id| compiled.body(id, purpose)));
        self.trees.insert(tree, address);
        address
    }
}
