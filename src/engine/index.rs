//! Finds the rules whose guards pass at a site, without trying any other.
//!
//! It is a decision tree over the heads at the top of `<k>`, grown only where runs go.

use rustc_hash::FxHashMap;

use super::code::{Place, Step};
use super::frame::Frame;

const LEAF: u32 = 1 << 31;
const UNGROWN: u32 = 0;

/// The steps still possible at a node, and the places that have been looked at.
type Situation = (Vec<u32>, Vec<Place>);

pub struct Index<'p> {
    steps: &'p [Step],
    symbols: usize,
    root: u32,
    /// A node is an offset here: the place that it looks at, then a child for each head.
    table: Vec<u32>,
    /// A leaf is an offset here, marked with [`LEAF`]: its steps, then none.
    leaves: Vec<Option<&'p Step>>,
    situations: FxHashMap<u32, Situation>,
    nodes: FxHashMap<Situation, u32>,
}

impl<'p> Index<'p> {
    pub fn new(steps: &'p [Step], symbols: usize) -> Index<'p> {
        let (leaves, situations, nodes) = Default::default();
        let mut index = Index { steps, symbols, root: UNGROWN, table: vec![UNGROWN], leaves, situations, nodes };
        index.root = index.node(((0..steps.len() as u32).collect(), Vec::new()));
        index
    }

    /// Where the candidates for the site in `frame` start; see [`Index::candidate`].
    #[inline(always)]
    pub fn candidates(&mut self, frame: Frame<'_>) -> usize {
        let mut node = self.root;
        while node & LEAF == 0 {
            let packed = self.table[node as usize];
            let head = frame.read(Place { register: packed as u16, argument: (packed >> 16) as u16 }).symbol().index();
            node = match self.table[node as usize + 1 + head] {
                UNGROWN => self.grow(node, head),
                child => child,
            };
        }
        (node & !LEAF) as usize
    }

    /// Candidates follow each other in the order in which they are to be tried, until there is none.
    #[inline(always)]
    pub fn candidate(&self, at: usize) -> Option<&'p Step> {
        self.leaves[at]
    }

    /// The first guard that is still open. Guards list parents first, so its parent's head is known.
    fn next_place(&self, (steps, seen): &Situation) -> Option<Place> {
        let guards = steps.iter().flat_map(|&step| &self.steps[step as usize].guards);
        guards.map(|&(place, _)| place).find(|place| !seen.contains(place))
    }

    fn node(&mut self, situation: Situation) -> u32 {
        if let Some(&node) = self.nodes.get(&situation) {
            return node;
        }
        let node = if let Some(place) = self.next_place(&situation) {
            let node = self.table.len();
            self.table.push(u32::from(place.register) | u32::from(place.argument) << 16);
            self.table.resize(node + 1 + self.symbols, UNGROWN);
            self.situations.insert(node as u32, situation.clone());
            node as u32
        } else {
            let leaf = self.leaves.len() as u32 | LEAF;
            self.leaves.extend(situation.0.iter().map(|&step| Some(&self.steps[step as usize])).chain([None]));
            leaf
        };
        self.nodes.insert(situation, node);
        node
    }

    #[cold]
    #[inline(never)]
    fn grow(&mut self, node: u32, head: usize) -> u32 {
        let (mut steps, mut seen) = self.situations[&node].clone();
        let place = self.next_place(&self.situations[&node]);
        steps.retain(|&step| {
            self.steps[step as usize].guards.iter().all(|(own, heads)| Some(*own) != place || heads[head])
        });
        seen.extend(place);
        let child = self.node((steps, seen));
        self.table[node as usize + 1 + head] = child;
        child
    }
}
