//! The control-flow graph of a proof: how each leaf ended, and the paths that lead there.

use std::collections::VecDeque;

use rustc_hash::{FxHashMap, FxHashSet};

pub type NodeId = String;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Mark {
    Target,
    Terminal,
    Stuck,
    Vacuous,
    Bounded,
    Refuted,
}

pub enum Move {
    /// Rewriting. An edge that was merged from several has the depth of each.
    Edge { depths: Vec<u64>, rules: Vec<String> },
    /// The target is the source under a condition.
    Split { condition: String },
    /// One of several rules that all apply.
    Choice { rules: Vec<String> },
    /// The source is a special case of the target.
    Cover,
}

pub struct Link {
    pub target: NodeId,
    pub by: Move,
}

/// How a path ends; the worst comes first.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Ending {
    Failing,
    Stuck,
    Pending,
    Bounded,
    Loop,
    Proved,
    Refuted,
    Vacuous,
}

impl Ending {
    pub fn name(self) -> &'static str {
        self.words().0
    }

    pub fn meaning(self) -> &'static str {
        self.words().1
    }

    fn words(self) -> (&'static str, &'static str) {
        match self {
            Ending::Failing => ("failing", "it is terminal, and does not imply the target"),
            Ending::Stuck => ("failing and stuck", "no rule applies, and it does not imply the target"),
            Ending::Pending => ("pending", "it has not been explored yet"),
            Ending::Bounded => ("bounded", "the bound on loop iterations was reached"),
            Ending::Loop => ("covered", "an earlier node covers it"),
            Ending::Proved => ("proved", "it implies the target"),
            Ending::Refuted => ("refuted", "a separate proof is to show that it cannot be reached"),
            Ending::Vacuous => ("vacuous", "its constraints cannot all hold"),
        }
    }
}

#[derive(Default)]
pub struct Graph {
    pub nodes: Vec<NodeId>,
    pub init: Option<NodeId>,
    pub links: FxHashMap<NodeId, Vec<Link>>,
    marks: FxHashSet<(NodeId, Mark)>,
}

/// The end of a path.
pub struct Leaf<'g> {
    pub id: &'g NodeId,
    pub ending: Ending,
}

/// A breadth-first walk: the leaves that it met, worst first, and the way back from each node.
pub struct Walk<'g> {
    pub leaves: Vec<Leaf<'g>>,
    parents: FxHashMap<&'g NodeId, &'g NodeId>,
}

impl Graph {
    pub fn mark(&mut self, ids: impl IntoIterator<Item = NodeId>, mark: Mark) {
        self.marks.extend(ids.into_iter().map(|id| (id, mark)));
    }

    fn has(&self, id: &NodeId, mark: Mark) -> bool {
        self.marks.contains(&(id.clone(), mark))
    }

    pub fn target(&self) -> Option<&NodeId> {
        self.marks.iter().filter(|(_, mark)| *mark == Mark::Target).map(|(id, _)| id).min()
    }

    /// A graph without its proof starts at the first node that has successors and no predecessor.
    pub fn root(&self) -> Option<&NodeId> {
        let reached: FxHashSet<&NodeId> = self.links.values().flatten().map(|link| &link.target).collect();
        let unreached = || self.nodes.iter().find(|id| !reached.contains(id) && self.links.contains_key(*id));
        self.init.as_ref().or_else(unreached).or(self.nodes.first())
    }

    pub fn links(&self, id: &NodeId) -> &[Link] {
        self.links.get(id).map_or(&[], Vec::as_slice)
    }

    /// Whether the link only says that its source implies the target of the proof.
    pub fn concludes(&self, link: &Link) -> bool {
        matches!(link.by, Move::Cover) && self.has(&link.target, Mark::Target)
    }

    /// How a path ends if it goes no further than `id`.
    pub fn ending(&self, id: &NodeId) -> Ending {
        let by_mark = [
            (Mark::Target, Ending::Proved),
            (Mark::Refuted, Ending::Refuted),
            (Mark::Vacuous, Ending::Vacuous),
            (Mark::Bounded, Ending::Bounded),
            (Mark::Stuck, Ending::Stuck),
            (Mark::Terminal, Ending::Failing),
        ];
        match self.links(id) {
            [] => by_mark.iter().find(|(mark, _)| self.has(id, *mark)).map_or(Ending::Pending, |(_, ending)| *ending),
            links if links.iter().any(|link| self.concludes(link)) => Ending::Proved,
            _ => Ending::Loop,
        }
    }

    /// Walks on from the last node of `path`, without coming back to any node of it.
    pub fn walk<'g>(&'g self, path: &'g [NodeId]) -> Walk<'g> {
        let mut walk = Walk { leaves: Vec::new(), parents: FxHashMap::default() };
        let mut seen: FxHashSet<&NodeId> = path.iter().collect();
        let mut pending: VecDeque<&NodeId> = path.last().into_iter().collect();
        while let Some(id) = pending.pop_front() {
            let mut goes_on = false;
            for link in self.links(id).iter().filter(|link| !self.concludes(link)) {
                if seen.insert(&link.target) {
                    walk.parents.insert(&link.target, id);
                    pending.push_back(&link.target);
                    goes_on = true;
                }
            }
            walk.leaves.extend((!goes_on).then(|| Leaf { id, ending: self.ending(id) }));
        }
        walk.leaves.sort_by_key(|leaf| (leaf.ending.max(Ending::Stuck), leaf.id.len(), leaf.id));
        walk
    }

    /// `path`, continued to the leaf that has this index among those that it can reach.
    pub fn continued(&self, path: &[NodeId], leaf: usize) -> Option<Vec<NodeId>> {
        let walk = self.walk(path);
        let back = std::iter::successors(Some(walk.leaves.get(leaf)?.id), |id| walk.parents.get(id).copied());
        let mut rest: Vec<&NodeId> = back.collect();
        rest.pop();
        Some(path.iter().chain(rest.into_iter().rev()).cloned().collect())
    }
}
