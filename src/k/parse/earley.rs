//! An Earley parser that gives every reading of the input, as a shared forest.
//!
//! Predictions are not items but one set of rules for each position. An item is kept only if the
//! next token can follow it in some reading of the text so far, which makes lists linear in either
//! direction.

use std::ops::Range;

use fixedbitset::FixedBitSet;
use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use super::grammar::{Grammar, Part};
use super::scanner::{Token, TokenKind};
use crate::term::with_stack;

pub type ItemId = u32;
const NONE: u32 = u32::MAX;
/// An unambiguous text needs a few links for each token; an ambiguous one, a cubic number.
const SPARE_LINKS: usize = 3_000_000;
const LINKS_PER_TOKEN: usize = 40;

/// The first `dot` parts of a rule, read from the tokens `start..end`.
#[derive(Clone, Copy)]
struct Item {
    rule: u32,
    dot: u32,
    start: u32,
    end: u32,
    links: u32,
}

/// One way to reach an item: from `previous`, over `child` or over a token.
#[derive(Clone, Copy)]
struct Link {
    previous: ItemId,
    child: ItemId,
    next: u32,
}

/// The complete items that can fill one slot over one stretch of tokens.
pub type Alternatives = SmallVec<[ItemId; 4]>;

pub enum Stop {
    /// No reading goes on with the token at this index.
    Unexpected {
        at: usize,
        expected: FixedBitSet,
    },
    TooAmbiguous {
        at: usize,
    },
}

pub struct Forest {
    items: Vec<Item>,
    links: Vec<Link>,
}

impl Forest {
    /// The start rule over the whole input.
    pub fn root(&self) -> ItemId {
        self.items.len() as ItemId - 1
    }

    pub fn rule(&self, item: ItemId) -> usize {
        self.items[item as usize].rule as usize
    }

    pub fn tokens(&self, item: ItemId) -> Range<usize> {
        let item = self.items[item as usize];
        item.start as usize..item.end as usize
    }

    /// Each way to divide an item's tokens among its slots.
    pub fn divisions(&self, item: ItemId) -> Vec<Vec<Alternatives>> {
        if self.items.get(item as usize).is_none_or(|item| item.dot == 0) {
            return vec![Vec::new()];
        }
        let link = |index: u32| self.links.get(index as usize);
        let links = std::iter::successors(link(self.items[item as usize].links), |last| link(last.next));
        let mut links: SmallVec<[&Link; 4]> = links.collect();
        links.sort_unstable_by_key(|link| (link.previous, link.child));
        let mut divisions = Vec::new();
        for group in links.chunk_by(|a, b| a.previous == b.previous) {
            let children: Alternatives = group.iter().map(|link| link.child).filter(|&child| child != NONE).collect();
            divisions.extend(with_stack(|| self.divisions(group[0].previous)).into_iter().map(|mut division| {
                division.extend((!children.is_empty()).then(|| children.clone()));
                division
            }));
        }
        divisions
    }
}

struct Position {
    /// Where its items and its waiting items begin.
    items: usize,
    waiting: usize,
    /// An index into `Parser::predictions`.
    predicted: usize,
}

struct Parser<'a> {
    grammar: &'a Grammar,
    forest: Forest,
    positions: Vec<Position>,
    /// Items whose next part is a slot, with that slot. Those of one position are sorted by slot.
    waiting: Vec<(ItemId, usize)>,
    predictions: Vec<FixedBitSet>,
    prediction_of: FxHashMap<SmallVec<[usize; 4]>, usize>,
    /// The items of the position being built, by rule, dot and start.
    current: FxHashMap<(u32, u32, u32), ItemId>,
    /// None when every item is to be kept.
    lookahead: Option<TokenKind>,
    can_end: FxHashMap<(u32, u32, TokenKind), bool>,
}

pub fn parse(grammar: &Grammar, tokens: &[Token]) -> Result<Forest, Stop> {
    let mut parser = Parser {
        grammar,
        forest: Forest { items: vec![Item { rule: 0, dot: 0, start: 0, end: 0, links: NONE }], links: Vec::new() },
        positions: Vec::new(),
        waiting: Vec::new(),
        predictions: Vec::new(),
        prediction_of: FxHashMap::default(),
        current: FxHashMap::default(),
        lookahead: None,
        can_end: FxHashMap::default(),
    };
    parser.close_position(0);
    if !grammar.can_begin(grammar.rules[0].parts[0], tokens[0].kind) {
        return Err(Stop::Unexpected { at: 0, expected: parser.expected(0) });
    }
    for (at, token) in tokens.iter().enumerate() {
        let first_item = parser.forest.items.len();
        parser.advance_over(token.kind, tokens.get(at + 1).map(|next| next.kind));
        if parser.forest.items.len() == first_item {
            parser.advance_over(token.kind, None);
            return Err(Stop::Unexpected { at: (at + 1).min(tokens.len() - 1), expected: parser.expected(first_item) });
        } else if parser.forest.links.len() > SPARE_LINKS + LINKS_PER_TOKEN * at {
            return Err(Stop::TooAmbiguous { at });
        }
        parser.close_position(first_item);
    }
    Ok(parser.forest)
}

impl Parser<'_> {
    fn next_part(&self, rule: u32, dot: u32) -> Option<Part> {
        self.grammar.rules[rule as usize].parts.get(dot as usize).copied()
    }

    fn waiting_at(&self, position: u32) -> Range<usize> {
        let end = self.positions.get(position as usize + 1).map_or(self.waiting.len(), |next| next.waiting);
        self.positions[position as usize].waiting..end
    }

    /// The items at `position` whose slot `rule` can fill. A long chain of operators has very many for other slots.
    fn waiting_for(&self, rule: u32, position: u32) -> SmallVec<[ItemId; 8]> {
        let (mut rest, mut found) = (&self.waiting[self.waiting_at(position)], SmallVec::new());
        while let Some(&(_, slot)) = rest.first() {
            let (alike, others) = rest.split_at(rest.partition_point(|&(_, other)| other == slot));
            if self.grammar.slots[slot].allowed.contains(rule as usize) {
                found.extend(alike.iter().map(|&(id, _)| id));
            }
            rest = others;
        }
        found.sort_unstable();
        found
    }

    /// Builds the items of the next position.
    fn advance_over(&mut self, kind: TokenKind, lookahead: Option<TokenKind>) {
        self.lookahead = lookahead;
        self.current.clear();
        let here = self.positions.len() - 1;
        let mut next = self.forest.items.len();
        for id in self.positions[here].items..next {
            let item = self.forest.items[id];
            if self.next_part(item.rule, item.dot) == Some(Part::Token(kind)) {
                self.add(item.rule, item.dot + 1, item.start, id as ItemId, NONE);
            }
        }
        for &rule in &self.grammar.beginning_with[kind.index()] {
            if self.predictions[self.positions[here].predicted].contains(rule) {
                self.add(rule as u32, 1, here as u32, NONE, NONE);
            }
        }
        while let Some(&item) = self.forest.items.get(next) {
            if self.next_part(item.rule, item.dot).is_none() {
                self.complete(next as ItemId, item);
            }
            next += 1;
        }
    }

    fn complete(&mut self, id: ItemId, item: Item) {
        for waiting_id in self.waiting_for(item.rule, item.start) {
            let waiting = self.forest.items[waiting_id as usize];
            self.add(waiting.rule, waiting.dot + 1, waiting.start, waiting_id, id);
        }
        for parent in self.parents(item.rule, item.start) {
            self.add(parent, 1, item.start, NONE, id);
        }
    }

    /// The rules predicted at `start` that can begin with `rule` and go on with the next token.
    fn parents(&self, rule: u32, start: u32) -> SmallVec<[u32; 8]> {
        let predicted = self.predictions[self.positions[start as usize].predicted].as_slice();
        let continuing = self.lookahead.map_or(predicted, |kind| self.grammar.continuing_with[kind.index()].as_slice());
        let mut found = SmallVec::new();
        for (index, parents) in self.grammar.parents[rule as usize].as_slice().iter().enumerate() {
            let mut bits = parents & predicted[index] & continuing[index];
            while bits != 0 {
                found.push(index as u32 * usize::BITS + bits.trailing_zeros());
                bits &= bits - 1;
            }
        }
        found
    }

    fn add(&mut self, rule: u32, dot: u32, start: u32, previous: ItemId, child: ItemId) {
        if !self.is_viable(rule, dot, start) {
            return;
        }
        let (items, end) = (&mut self.forest.items, self.positions.len() as u32);
        let id = *self.current.entry((rule, dot, start)).or_insert_with(|| {
            items.push(Item { rule, dot, start, end, links: NONE });
            items.len() as ItemId - 1
        });
        let next = std::mem::replace(&mut items[id as usize].links, self.forest.links.len() as u32);
        self.forest.links.push(Link { previous, child, next });
    }

    /// Whether the next token can come after such an item.
    fn is_viable(&mut self, rule: u32, dot: u32, start: u32) -> bool {
        let Some(kind) = self.lookahead else { return true };
        if let Some(part) = self.next_part(rule, dot) {
            return self.grammar.can_begin(part, kind);
        } else if let Some(&known) = self.can_end.get(&(rule, start, kind)) {
            return known;
        }
        // Only a cyclic grammar asks again meanwhile, and keeping too much is safe.
        self.can_end.insert((rule, start, kind), true);
        let viable = with_stack(|| {
            let fills_a_slot = self.waiting_for(rule, start).into_iter().any(|id| {
                let waiting = self.forest.items[id as usize];
                self.is_viable(waiting.rule, waiting.dot + 1, waiting.start)
            });
            fills_a_slot || self.parents(rule, start).into_iter().any(|parent| self.is_viable(parent, 1, start))
        });
        self.can_end.insert((rule, start, kind), viable);
        viable
    }

    /// Notes what the items from `first_item` on wait for.
    fn close_position(&mut self, first_item: usize) {
        let first_waiting = self.waiting.len();
        for (id, item) in self.forest.items.iter().enumerate().skip(first_item) {
            if let Some(&Part::Slot(slot)) = self.grammar.rules[item.rule as usize].parts.get(item.dot as usize) {
                self.waiting.push((id as ItemId, slot));
            }
        }
        self.waiting[first_waiting..].sort_unstable_by_key(|&(_, slot)| slot);
        let mut slots: SmallVec<[usize; 4]> = self.waiting[first_waiting..].iter().map(|&(_, slot)| slot).collect();
        slots.dedup();
        let predicted = *self.prediction_of.entry(slots).or_insert_with_key(|slots| {
            let mut rules = FixedBitSet::with_capacity(self.grammar.rules.len());
            slots.iter().for_each(|&slot| rules.union_with(&self.grammar.slots[slot].predicted));
            self.predictions.push(rules);
            self.predictions.len() - 1
        });
        self.positions.push(Position { items: first_item, waiting: first_waiting, predicted });
    }

    /// The kinds of token that the items from `first_item` on could go on with.
    fn expected(&self, first_item: usize) -> FixedBitSet {
        let mut kinds = FixedBitSet::with_capacity(self.grammar.beginning_with.len());
        for item in &self.forest.items[first_item..] {
            match self.next_part(item.rule, item.dot) {
                Some(Part::Token(kind)) => kinds.insert(kind.index()),
                Some(Part::Slot(slot)) => kinds.union_with(&self.grammar.slots[slot].first),
                None => {}
            }
        }
        kinds
    }
}
