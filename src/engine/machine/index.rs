//! Finds the rules whose guards pass, without trying any other.
//!
//! It is a decision tree over the heads at the top of `<k>`, or of a call's arguments, grown only where runs go.

use rustc_hash::FxHashMap;

use super::code::{EquationCode, Guard, Place, Register, StepCode};
use super::frame::Frame;

const LEAF: u32 = 1 << 31;
const UNGROWN: u32 = 0;
/// A node starts with the register and the argument that it looks at.
const PLACE_WORDS: usize = 2;

pub trait Guarded {
    fn guards(&self) -> &[Guard];
}

impl Guarded for StepCode {
    fn guards(&self) -> &[Guard] {
        &self.guards
    }
}

impl Guarded for EquationCode {
    fn guards(&self) -> &[Guard] {
        &self.guards
    }
}

/// The tree for one list of rules.
#[derive(Clone, Copy)]
pub struct Tree(u32);

/// The rules still possible at a node, and the places that have been looked at.
#[derive(Clone, PartialEq, Eq, Hash)]
struct Situation {
    rules: Vec<usize>,
    seen: Vec<Place>,
}

pub struct Index<'p, Rule> {
    rules: Vec<&'p Rule>,
    symbols: usize,
    /// A node is an offset here: the place that it looks at, then a child for each head.
    table: Vec<u32>,
    /// A leaf is an offset here, marked with [`LEAF`]: its rules, then none.
    leaves: Vec<Option<&'p Rule>>,
    situations: FxHashMap<u32, Situation>,
    nodes: FxHashMap<Situation, u32>,
}

impl<'p, Rule: Guarded> Index<'p, Rule> {
    pub fn new(symbols: usize) -> Index<'p, Rule> {
        let (rules, leaves, situations, nodes) = Default::default();
        Index { rules, symbols, table: vec![UNGROWN], leaves, situations, nodes }
    }

    /// Candidates will come in the order of `rules`.
    pub fn add_tree(&mut self, rules: impl IntoIterator<Item = &'p Rule>) -> Tree {
        let first = self.rules.len();
        self.rules.extend(rules);
        Tree(self.node(Situation { rules: (first..self.rules.len()).collect(), seen: Vec::new() }))
    }

    /// Where the candidates for the terms in `frame` start; see [`Index::candidate`].
    #[inline(always)]
    pub fn candidates(&mut self, Tree(mut node): Tree, frame: &Frame<'_, '_>) -> usize {
        while node & LEAF == 0 {
            let [register, argument, children @ ..] = &self.table[node as usize..] else {
                unreachable!("a node has a place")
            };
            let head = frame.read(Place { register: Register(*register), argument: *argument }).symbol().index();
            node = match children[head] {
                UNGROWN => self.grow(node, head),
                child => child,
            };
        }
        (node & !LEAF) as usize
    }

    /// Candidates follow each other in the order in which they are to be tried, until there is none.
    #[inline(always)]
    pub fn candidate(&self, at: usize) -> Option<&'p Rule> {
        self.leaves[at]
    }

    /// The first guard that is still open. Guards list parents first, so its parent's head is known.
    fn next_place(&self, situation: &Situation) -> Option<Place> {
        let guards = situation.rules.iter().flat_map(|&rule| self.rules[rule].guards());
        guards.map(|&(place, _)| place).find(|place| !situation.seen.contains(place))
    }

    fn node(&mut self, situation: Situation) -> u32 {
        if let Some(&node) = self.nodes.get(&situation) {
            return node;
        }
        let node = if let Some(place) = self.next_place(&situation) {
            let node = self.table.len();
            self.table.extend([place.register.0, place.argument]);
            self.table.resize(node + PLACE_WORDS + self.symbols, UNGROWN);
            self.situations.insert(node as u32, situation.clone());
            node as u32
        } else {
            let leaf = self.leaves.len() as u32 | LEAF;
            self.leaves.extend(situation.rules.iter().map(|&rule| Some(self.rules[rule])).chain([None]));
            leaf
        };
        self.nodes.insert(situation, node);
        node
    }

    #[cold]
    #[inline(never)]
    fn grow(&mut self, node: u32, head: usize) -> u32 {
        let mut situation = self.situations[&node].clone();
        let (place, symbol) = (self.next_place(&situation), crate::term::Symbol(head as u32));
        let admits = |(own, heads): &Guard| Some(*own) != place || heads.contains(symbol);
        situation.rules.retain(|&rule| self.rules[rule].guards().iter().all(admits));
        situation.seen.extend(place);
        let child = self.node(situation);
        self.table[node as usize + PLACE_WORDS + head] = child;
        child
    }
}
