//! The function calls of one step, as a tree that is read a page at a time.

use std::fmt;
use std::ops::Range;

use crate::term::print::Style;

/// A node's place in its tree. A replay of the same step gives the same numbers.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct CallId(pub u32);

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum CallKind {
    /// A function that has equations.
    Function,
    /// A function that is built in.
    Hook,
    /// A side condition, with the calls that it made below it.
    Condition,
    /// An equation that was tried and did not apply. Its result says why.
    Rejected,
}

impl CallKind {
    pub fn name(self) -> &'static str {
        match self {
            CallKind::Function => "function",
            CallKind::Hook => "hook",
            CallKind::Condition => "condition",
            CallKind::Rejected => "rejected",
        }
    }

    pub fn named(name: &str) -> Option<CallKind> {
        let all = [CallKind::Function, CallKind::Hook, CallKind::Condition, CallKind::Rejected];
        all.into_iter().find(|kind| kind.name() == name)
    }

    /// Whether it is left out unless it is asked for.
    pub fn is_detail(self) -> bool {
        matches!(self, CallKind::Condition | CallKind::Rejected)
    }
}

#[derive(Clone, Debug, PartialEq)]
pub struct Call {
    pub kind: CallKind,
    /// The function with its arguments; or the condition or the equation, as it is written.
    pub text: String,
    /// The name or place of the equation that applied, or that was rejected.
    pub equation: Option<String>,
    /// None for a call that never returned.
    pub result: Option<String>,
}

impl fmt::Display for Call {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        match (self.kind, &self.text, self.result.as_deref()) {
            (CallKind::Rejected, text, reason) => write!(out, "× {text}: {}", reason.unwrap_or_default()),
            (CallKind::Condition, text, result) => write!(out, "requires {text} → {}", result.unwrap_or("fails")),
            (_, text, Some(result)) => write!(out, "{text} → {result}"),
            (_, text, None) => write!(out, "{text} fails"),
        }?;
        self.equation.iter().try_for_each(|equation| write!(out, "  [{equation}]"))
    }
}

/// What a tree must know of its nodes.
pub trait CallNode {
    fn kind(&self) -> CallKind;
    /// Whether the step failed in it.
    fn has_failed(&self) -> bool;
}

impl CallNode for Call {
    fn kind(&self) -> CallKind {
        self.kind
    }

    fn has_failed(&self) -> bool {
        self.result.is_none()
    }
}

/// Which calls to read.
#[derive(Clone, Debug)]
pub struct CallQuery {
    /// None for those that the step's rule made itself.
    pub parent: Option<CallId>,
    /// 1 for its own calls alone; with more, each is followed by those that it made.
    pub levels: usize,
    pub range: Range<usize>,
    /// Whether to list side conditions and rejected equations. Those of a call that failed always are.
    pub details: bool,
    pub style: Style,
}

#[derive(Clone, Debug, Default, PartialEq)]
pub struct CallPage {
    pub calls: Vec<ListedCall>,
    /// How many there are on all pages.
    pub total: usize,
    /// For a query without a parent, the calls in which the step failed, the outermost first. Of a deep stack, its ends.
    pub failure: Vec<ListedCall>,
    /// Why those never returned, if the source can tell.
    pub fault: Option<String>,
}

#[derive(Clone, Debug, PartialEq)]
pub struct ListedCall {
    pub id: CallId,
    /// How many listed calls lie between it and the parent.
    pub depth: usize,
    pub call: Call,
    /// Whether a query for it as the parent would list any.
    pub has_children: bool,
    /// How many calls were made inside it, at any depth.
    pub calls_inside: u32,
}

/// Nodes in the order that they began, so that a subtree is a stretch of them.
#[derive(Debug)]
pub struct CallTree<Node = Call> {
    entries: Vec<Entry<Node>>,
    /// The nodes that have not ended, the outermost first.
    open: Vec<u32>,
    calls: u32,
}

#[derive(Debug)]
struct Entry<Node> {
    node: Node,
    /// The index after its subtree; [`OPEN`] until it ends.
    end: u32,
    /// How many calls had begun before it.
    calls_before: u32,
}

const OPEN: u32 = u32::MAX;
/// How many of the outermost and of the innermost calls of a failure are listed.
const STACK_ENDS: [usize; 2] = [3, 9];

impl<Node> Default for CallTree<Node> {
    fn default() -> CallTree<Node> {
        CallTree { entries: Vec::new(), open: Vec::new(), calls: 0 }
    }
}

impl<Node: CallNode> CallTree<Node> {
    /// Adds a node inside the innermost one that has not ended.
    pub fn begin(&mut self, node: Node) {
        self.open.push(self.entries.len() as u32);
        let calls_before = self.calls;
        self.calls += u32::from(!node.kind().is_detail());
        self.entries.push(Entry { node, end: OPEN, calls_before });
    }

    /// Ends the innermost node that has not ended, and gives it for its result to be filled in.
    pub fn end(&mut self) -> Option<&mut Node> {
        let end = self.entries.len() as u32;
        let entry = &mut self.entries[self.open.pop()? as usize];
        entry.end = end;
        Some(&mut entry.node)
    }

    /// The innermost node that has not ended.
    pub fn innermost(&mut self) -> Option<&mut Node> {
        Some(&mut self.entries[*self.open.last()? as usize].node)
    }

    /// Takes that node out again, with all that is inside it.
    pub fn discard(&mut self) {
        self.open.pop().into_iter().for_each(|index| self.truncate(index as usize));
    }

    /// Takes out only what is inside it.
    pub fn discard_children(&mut self) {
        self.open.last().copied().into_iter().for_each(|index| self.truncate(index as usize + 1));
    }

    fn truncate(&mut self, len: usize) {
        self.calls = self.entries.get(len).map_or(self.calls, |entry| entry.calls_before);
        self.entries.truncate(len);
    }

    /// Adds a node that has `depth` others around it, for a source that lists each call before those that it made.
    pub fn add_at(&mut self, depth: usize, node: Node) {
        while self.open.len() > depth {
            self.end();
        }
        self.begin(node);
    }

    /// Every node in order, with the number of those around it.
    pub fn with_depths(&self) -> impl Iterator<Item = (usize, &Node)> {
        let mut ends: Vec<u32> = Vec::new();
        self.entries.iter().zip(0..).map(move |(entry, index)| {
            while ends.pop_if(|end| *end <= index).is_some() {}
            ends.push(entry.end);
            (ends.len() - 1, &entry.node)
        })
    }

    /// `describe` is called only for the nodes on the page.
    pub fn page(&self, query: &CallQuery, mut describe: impl FnMut(&Node) -> Call) -> CallPage {
        let calls_up_to = |index: usize| self.entries.get(index).map_or(self.calls, |entry| entry.calls_before);
        let mut listed = |depth: usize, index: usize| ListedCall {
            id: CallId(index as u32),
            depth,
            call: describe(&self.entries[index].node),
            has_children: self.children(Some(CallId(index as u32)), query.details).next().is_some(),
            calls_inside: calls_up_to(self.entries[index].end as usize) - calls_up_to(index + 1),
        };
        let (mut page, mut levels) = (CallPage::default(), vec![self.children(query.parent, query.details)]);
        while let Some(level) = levels.last_mut() {
            let Some(index) = level.next() else {
                levels.pop();
                continue;
            };
            page.calls.extend(query.range.contains(&page.total).then(|| listed(levels.len() - 1, index)));
            page.total += 1;
            if levels.len() < query.levels {
                levels.push(self.children(Some(CallId(index as u32)), query.details));
            }
        }
        if query.parent.is_none() {
            let failed_in =
                |parent| self.children(parent, true).last().filter(|&at| self.entries[at].node.has_failed());
            let stack: Vec<usize> =
                std::iter::successors(failed_in(None), |&at| failed_in(Some(CallId(at as u32)))).collect();
            let ends = stack
                .iter()
                .enumerate()
                .filter(|(depth, _)| *depth < STACK_ENDS[0] || depth + STACK_ENDS[1] >= stack.len());
            page.failure = ends.map(|(depth, &index)| listed(depth, index)).collect();
        }
        page
    }

    fn children(&self, parent: Option<CallId>, details: bool) -> impl Iterator<Item = usize> {
        let above = parent.and_then(|parent| self.entries.get(parent.0 as usize));
        let end = above.map_or(self.entries.len(), |above| self.entries.len().min(above.end as usize));
        let inside = move |index: usize| (index < end).then_some(index);
        let first = inside(parent.map_or(0, |parent| parent.0 as usize + 1));
        let all = std::iter::successors(first, move |&index| inside(self.entries[index].end as usize));
        // Where a call found no equation, the rejected ones are the news.
        let is_dead_end = above.is_some_and(|above| above.node.has_failed())
            && all.clone().all(|index| !self.entries[index].node.has_failed());
        all.filter(move |&index| {
            let node = &self.entries[index].node;
            details || is_dead_end || node.has_failed() || !node.kind().is_detail()
        })
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn tree(rows: &[(usize, CallKind, &str, Option<&str>)]) -> CallTree {
        let mut tree = CallTree::default();
        for &(depth, kind, text, result) in rows {
            tree.add_at(depth, Call { kind, text: text.into(), equation: None, result: result.map(String::from) });
        }
        tree
    }

    fn listed(tree: &CallTree, parent: Option<u32>, details: bool) -> Vec<(String, u32)> {
        let query = CallQuery { parent: parent.map(CallId), levels: 1, range: 0..9, details, style: Style::default() };
        tree.page(&query, Clone::clone).calls.into_iter().map(|it| (it.call.text, it.calls_inside)).collect()
    }

    #[test]
    fn details_are_listed_on_request_and_where_a_call_failed() {
        let tree = tree(&[
            (0, CallKind::Function, "f", Some("1")),
            (1, CallKind::Rejected, "f0", Some("no")),
            (1, CallKind::Function, "g", Some("2")),
            (2, CallKind::Hook, "+", Some("2")),
            (0, CallKind::Function, "h", None),
            (1, CallKind::Rejected, "h0", Some("no")),
        ]);
        assert_eq!(listed(&tree, None, false), [("f".into(), 2), ("h".into(), 0)]);
        assert_eq!(listed(&tree, Some(0), false), [("g".into(), 1)]);
        assert_eq!(listed(&tree, Some(0), true), [("f0".into(), 0), ("g".into(), 1)]);
        assert_eq!(listed(&tree, Some(4), false), [("h0".into(), 0)]);
        assert_eq!(tree.with_depths().map(|(depth, _)| depth).collect::<Vec<_>>(), [0, 1, 1, 2, 0, 1]);
    }
}
