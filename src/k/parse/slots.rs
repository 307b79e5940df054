//! Decides which rules may stand in each slot, by sorts, priorities and associativity.

use fixedbitset::FixedBitSet;
use rustc_hash::FxHashMap;

use super::Purpose;
use super::build::Builder;
use super::grammar::{Action, Part, Rule};
use super::scanner::TokenKind;
use crate::k::load::NOTATION;
use crate::k::syntax::{Item, Precedence, Production, Role};
use crate::term::{Sort, Symbol};

/// What a rule gives, and so what a slot may ask for.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) enum Category {
    Sort(Sort),
    /// As a rule: fits every sort. As a slot: takes every sort.
    Any,
    /// Only as a slot: a sort inside a token, where nothing stands for a term.
    Spelling(Sort),
    /// Only as a slot: the rest of one `List{}` in a program.
    Tail(Symbol),
    /// Only as a slot: a term that does not end in a slot.
    Closed,
    Field,
    Nothing,
}

/// A slot of a production in which priorities hold.
#[derive(Clone, Copy)]
pub(super) struct Edge {
    parent: Symbol,
    first: bool,
    last: bool,
}

impl Edge {
    /// Priorities hold at either end of a production, or where its `applyPriority` says.
    pub fn of(production: &Production, item: usize) -> Option<Edge> {
        let edge = Edge { parent: production.symbol, first: item == 0, last: item + 1 == production.items.len() };
        let place = production.items[..=item].iter().filter(|item| matches!(item, Item::Argument { .. })).count();
        let is_listed = |list: &str| list.split(',').any(|listed| listed.trim().parse() == Ok(place));
        production.attributes.argument("applyPriority").map_or(edge.first || edge.last, is_listed).then_some(edge)
    }
}

#[derive(Clone, Copy)]
pub(super) enum Piece {
    Token(TokenKind),
    Slot(Category, Option<Edge>),
}

/// A rule whose slots are not filled in yet.
pub(super) struct Draft {
    pub category: Category,
    pub pieces: Vec<Piece>,
    pub action: Action,
}

impl Builder<'_> {
    /// The rules, and for each slot that they use the rules allowed in it.
    pub(super) fn fill_slots(&self) -> (Vec<Rule>, Vec<FixedBitSet>) {
        let precedence =
            self.syntax.precedence(|home| self.scope.sees(home) && (self.is_ranked || home.module == NOTATION));
        let mut of_category: FxHashMap<Category, FixedBitSet> = FxHashMap::default();
        let mut of_symbol: FxHashMap<usize, Vec<usize>> = FxHashMap::default();
        for (index, draft) in self.drafts.iter().enumerate() {
            if let Action::Production { symbol, .. } | Action::Record(symbol) = draft.action {
                of_symbol.entry(symbol.index()).or_default().push(index);
            }
        }
        let (mut slots, mut slot_of) = (Vec::new(), FxHashMap::default());
        let mut part = |piece: &Piece| match *piece {
            Piece::Token(kind) => Part::Token(kind),
            Piece::Slot(category, edge) => {
                let mut allowed = of_category.entry(category).or_insert_with(|| self.rules_in(category)).clone();
                let barred = edge.map(|edge| self.barred(edge, &precedence)).unwrap_or_default();
                barred
                    .iter()
                    .filter_map(|symbol| of_symbol.get(symbol))
                    .flatten()
                    .for_each(|&rule| allowed.remove(rule));
                Part::Slot(*slot_of.entry(allowed).or_insert_with_key(|allowed| {
                    slots.push(allowed.clone());
                    slots.len() - 1
                }))
            }
        };
        let rule =
            |draft: &Draft| Rule { parts: draft.pieces.iter().map(&mut part).collect(), action: draft.action.clone() };
        (self.drafts.iter().map(rule).collect(), slots)
    }

    fn rules_in(&self, slot: Category) -> FixedBitSet {
        let holds_terms = |sort| !self.syntax.is_lexical(sort) || self.order.within(Sort::K, sort);
        let is_unsorted = self.purpose == Purpose::UnsortedRules;
        let ends_in_slot = |draft: &Draft| {
            matches!(draft.pieces.last(), Some(Piece::Slot(..))) && !matches!(draft.action, Action::Token(_))
        };
        let fits = |draft: &Draft| match (slot, draft.category) {
            (Category::Sort(upper), Category::Sort(lower))
                if is_unsorted && holds_terms(upper) && !self.syntax.is_lexical(lower) =>
            {
                true
            }
            (Category::Sort(upper) | Category::Spelling(upper), Category::Sort(lower)) => {
                self.order.within(lower, upper)
            }
            (Category::Sort(upper), Category::Any) => holds_terms(upper),
            (Category::Closed, _) if ends_in_slot(draft) => false,
            (Category::Any | Category::Closed, Category::Sort(lower)) => self.order.within(lower, Sort::K),
            (Category::Any | Category::Closed, Category::Any) | (Category::Field, Category::Field) => true,
            (Category::Tail(list), _) => matches!(draft.action, Action::Production { symbol, .. } if symbol == list),
            _ => false,
        };
        let mut rules = FixedBitSet::with_capacity(self.drafts.len());
        rules.extend(self.drafts.iter().enumerate().filter(|(_, draft)| fits(draft)).map(|(index, _)| index));
        rules
    }

    /// The indexes of the symbols that may not stand in a slot.
    fn barred(&self, edge: Edge, precedence: &Precedence) -> Vec<usize> {
        let parent = edge.parent.index();
        let mut barred: Vec<usize> = precedence.looser[parent].ones().collect();
        barred.extend(precedence.barred_first[parent].ones().filter(|_| edge.first));
        barred.extend(precedence.barred_last[parent].ones().filter(|_| edge.last));
        // These bind more loosely than anything that a definition declares, in this order.
        let loosest = ["#KRewrite", "#KSequence", "#let"].map(|label| self.syntax.builtin(label));
        if !self.syntax.is_lexical(self.syntax.signature[edge.parent].sort)
            && self.syntax[edge.parent].role != Role::Bracket
        {
            barred.extend(loosest.iter().take_while(|&&symbol| symbol != edge.parent).map(|symbol| symbol.index()));
            // A production without terminals would hide a connective from its priorities. It can go around the operands instead.
            if edge.first && edge.last {
                barred.extend(["#And", "#Or", "#Implies"].map(|label| self.syntax.builtin(label).index()));
            }
        }
        barred
    }
}
