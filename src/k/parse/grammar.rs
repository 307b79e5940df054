//! A grammar in the form that the parser wants.
//!
//! There are no nonterminals, only slots: the set of rules that may stand in one place. Subsorts,
//! priorities and associativity are all folded into those sets, so they prune while parsing.
//! No rule matches empty text.

use fixedbitset::FixedBitSet;

use super::scanner::TokenKind;
use crate::k::expr::{CellId, Expr};
use crate::term::Symbol;

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Part {
    Token(TokenKind),
    /// An index into [`Grammar::slots`].
    Slot(usize),
}

/// What a rule's text means.
#[derive(Clone, Debug)]
pub enum Action {
    /// The whole input.
    Start,
    /// The production of a symbol. `empty` has an entry for each argument: the term, if it has no text.
    Production {
        symbol: Symbol,
        empty: Vec<Option<Expr>>,
    },
    Token(Symbol),
    Variable,
    /// The sort is named by the last token.
    Cast {
        exact: bool,
    },
    /// The sort is named by the first or the last token.
    Project,
    IsSort,
    Cell {
        cell: CellId,
        symbol: Symbol,
        open_before: bool,
        open_after: bool,
    },
    /// `name(... field: value)`, with a slot for each field.
    Record(Symbol),
    /// `label(arguments)`
    Labelled,
    /// `#token("text", "Sort")`
    QuotedToken,
    /// `name: value` in a record, or `name:` with the term that stands for no text.
    Field(Option<Expr>),
}

#[derive(Clone, Debug)]
pub struct Rule {
    pub parts: Vec<Part>,
    pub action: Action,
}

pub struct Slot {
    pub allowed: FixedBitSet,
    /// The rules that can begin where this slot begins.
    pub predicted: FixedBitSet,
    /// The kinds of token that it can begin with.
    pub first: FixedBitSet,
}

pub struct Grammar {
    /// The first is the start rule.
    pub rules: Vec<Rule>,
    pub slots: Vec<Slot>,
    /// For each kind of token, the rules that begin with it.
    pub beginning_with: Vec<Vec<usize>>,
    /// For each rule, the rules whose first part it can be.
    pub parents: Vec<FixedBitSet>,
    /// For each kind of token, the rules that it may follow the first part of.
    pub continuing_with: Vec<FixedBitSet>,
}

impl Grammar {
    pub fn new(rules: Vec<Rule>, allowed: Vec<FixedBitSet>, token_kinds: usize) -> Grammar {
        let no_rules = FixedBitSet::with_capacity(rules.len());
        let mut beginning_with = vec![Vec::new(); token_kinds];
        let mut begun_by = vec![no_rules.clone(); allowed.len()];
        for (index, rule) in rules.iter().enumerate() {
            match rule.parts[0] {
                Part::Token(kind) => beginning_with[kind.index()].push(index),
                Part::Slot(slot) => begun_by[slot].insert(index),
            }
        }
        let leading: Vec<usize> = (0..allowed.len()).filter(|&slot| !begun_by[slot].is_clear()).collect();

        let mut parents = vec![no_rules.clone(); rules.len()];
        for &slot in &leading {
            allowed[slot].ones().for_each(|child| parents[child].union_with(&begun_by[slot]));
        }
        let slot = |own: &FixedBitSet| {
            let (mut predicted, mut unused) = (own.clone(), leading.clone());
            while let Some(place) = unused.iter().position(|&slot| !begun_by[slot].is_disjoint(&predicted)) {
                predicted.union_with(&allowed[unused.swap_remove(place)]);
            }
            let mut first = FixedBitSet::with_capacity(token_kinds);
            for rule in predicted.ones() {
                if let Part::Token(kind) = rules[rule].parts[0] {
                    first.insert(kind.index());
                }
            }
            Slot { allowed: own.clone(), predicted, first }
        };
        let slots: Vec<Slot> = allowed.iter().map(slot).collect();

        let mut continuing_with = vec![no_rules; token_kinds];
        for (index, rule) in rules.iter().enumerate() {
            match rule.parts[..] {
                [Part::Token(_), ..] | [] => {}
                [_] => continuing_with.iter_mut().for_each(|rules| rules.insert(index)),
                [_, Part::Token(kind), ..] => continuing_with[kind.index()].insert(index),
                [_, Part::Slot(slot), ..] => {
                    slots[slot].first.ones().for_each(|kind| continuing_with[kind].insert(index))
                }
            }
        }
        Grammar { rules, slots, beginning_with, parents, continuing_with }
    }

    pub fn can_begin(&self, part: Part, kind: TokenKind) -> bool {
        match part {
            Part::Token(own) => own == kind,
            Part::Slot(slot) => self.slots[slot].first.contains(kind.index()),
        }
    }
}
