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

/// The nodes from the start of a proof to a leaf.
pub struct Route {
    pub nodes: Vec<NodeId>,
    pub ending: Ending,
    /// The node from which it joins a route that branched off earlier, if it does.
    pub joins_from: Option<NodeId>,
}

impl Route {
    pub fn leaf(&self) -> &NodeId {
        &self.nodes[self.nodes.len() - 1]
    }
}

/// A breadth-first walk from the last node of a path.
struct Walk<'g> {
    path: &'g [NodeId],
    /// Worst first.
    leaves: Vec<(Ending, &'g NodeId)>,
    /// The links to nodes that the walk had already reached through another branch.
    merges: Vec<[&'g NodeId; 2]>,
    parents: FxHashMap<&'g NodeId, &'g NodeId>,
}

impl<'g> Walk<'g> {
    fn back_from(&self, id: &'g NodeId) -> impl Iterator<Item = &'g NodeId> {
        std::iter::successors(Some(id), |id| self.parents.get(id).copied())
    }

    fn path_to(&self, id: &'g NodeId) -> Vec<NodeId> {
        let back: Vec<&NodeId> = self.back_from(id).collect();
        self.path.iter().chain(back.into_iter().rev().skip(1)).cloned().collect()
    }

    fn path_over(&self, [source, target]: [&'g NodeId; 2]) -> Vec<NodeId> {
        [self.path_to(source), vec![target.clone()]].concat()
    }
}

/// Failing leaves come first, whether stuck or not, and then ids in their order.
fn rank(ending: Ending, id: &NodeId) -> impl Ord + use<> {
    (ending.max(Ending::Stuck), id.len(), id.clone())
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
    fn walk<'g>(&'g self, path: &'g [NodeId]) -> Walk<'g> {
        let mut walk = Walk { path, leaves: Vec::new(), merges: Vec::new(), parents: FxHashMap::default() };
        let behind: FxHashSet<&NodeId> = path.iter().collect();
        let mut pending: VecDeque<&NodeId> = path.last().into_iter().collect();
        while let Some(id) = pending.pop_front() {
            let mut goes_on = false;
            for Link { target, .. } in self.links(id).iter().filter(|link| !self.concludes(link)) {
                let is_reached = walk.parents.contains_key(target);
                if behind.contains(target) || (is_reached && walk.back_from(id).any(|earlier| earlier == target)) {
                    continue;
                } else if is_reached {
                    walk.merges.push([id, target]);
                } else {
                    walk.parents.insert(target, id);
                    pending.push_back(target);
                }
                goes_on = true;
            }
            walk.leaves.extend((!goes_on).then(|| (self.ending(id), id)));
        }
        walk.leaves.sort_by_key(|&(ending, id)| rank(ending, id));
        walk
    }

    /// `path`, continued to the worst leaf that it can reach.
    pub fn worst_route(&self, mut path: Vec<NodeId>) -> Route {
        loop {
            let walk = self.walk(&path);
            match walk.leaves.first() {
                Some(&(ending, leaf)) => return Route { nodes: walk.path_to(leaf), ending, joins_from: None },
                // A walk that meets no leaf has only ended in merges.
                None => path = walk.path_over(walk.merges[0]),
            }
        }
    }

    /// The ways to go on from `path`, worst first: one to each leaf, and one over each link that merges two branches.
    pub fn routes(&self, path: &[NodeId]) -> Vec<Route> {
        let walk = self.walk(path);
        let direct =
            walk.leaves.iter().map(|&(ending, leaf)| Route { nodes: walk.path_to(leaf), ending, joins_from: None });
        let merged = |&merge: &[&NodeId; 2]| Route {
            joins_from: Some(merge[0].clone()),
            ..self.worst_route(walk.path_over(merge))
        };
        let mut routes: Vec<Route> = direct.chain(walk.merges.iter().map(merged)).collect();
        routes.sort_by_key(|route| rank(route.ending, route.leaf()));
        routes
    }

    /// The worst route from `root` that goes through the node `id`.
    pub fn route_through(&self, root: &NodeId, id: &NodeId) -> Option<Route> {
        let walk = self.walk(std::slice::from_ref(root));
        (id == root || walk.parents.contains_key(id)).then(|| self.worst_route(walk.path_to(id)))
    }
}
