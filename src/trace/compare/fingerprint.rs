//! Hashes states by how they read, so that those of different signatures can be compared.

use std::hash::{BuildHasher, BuildHasherDefault, DefaultHasher, Hash};

use rustc_hash::FxHashMap;

use crate::term::{CollectionKind, Form, Item, Signature, Stroke, Symbol, SymbolInfo, Term, list, map, with_stack};
use crate::trace::tree::shape::{Shape, is_cell};

/// Remembered nodes are forgotten once they outnumber those of one state by this much.
const SLACK: usize = 1 << 16;
const SPREAD: u64 = 0x9e37_79b9_7f4a_7c15;

/// What a reader can tell of a symbol. Labels and sorts are left out, since they change when a
/// module is renamed.
#[derive(Debug, PartialEq, Eq, Hash)]
pub enum Likeness {
    Fixed(Symbol),
    Token,
    /// The terminals, with gaps for the arguments.
    Constructor(Vec<Option<String>>),
    /// A freezer, whose own name holds a K label: the term that it is shown as.
    Stencil(Vec<Likeness>),
    /// In a stencil.
    Argument(usize),
    Cell(String),
    Root,
    Map,
    Set,
    List,
    Instances,
}

impl Likeness {
    fn written_as(info: &SymbolInfo) -> Likeness {
        let terminal = |item: &Item| if let Item::Terminal(text) = item { Some(text.clone()) } else { None };
        Likeness::Constructor(info.notation.items.iter().map(terminal).collect())
    }

    pub fn of(signature: &Signature, symbol: Symbol) -> Likeness {
        let info = &signature[symbol];
        let stroke = |stroke: &Stroke| match *stroke {
            Stroke::Apply(symbol) => signature.get(symbol).map_or(Likeness::Token, Likeness::written_as),
            Stroke::Argument(index) => Likeness::Argument(index),
        };
        match &info.form {
            _ if symbol <= Symbol::SEQUENCE => Likeness::Fixed(symbol),
            Form::Token => Likeness::Token,
            Form::Constructor if info.notation.stencil.is_empty() => Likeness::written_as(info),
            Form::Constructor => Likeness::Stencil(info.notation.stencil.iter().map(stroke).collect()),
            Form::Cell { .. } => Likeness::Cell(info.name.clone()),
            Form::Root { .. } => Likeness::Root,
            Form::Collection(collection) => match collection.kind {
                CollectionKind::Map => Likeness::Map,
                CollectionKind::Set => Likeness::Set,
                CollectionKind::List => Likeness::List,
                CollectionKind::Cells { .. } => Likeness::Instances,
            },
        }
    }
}

/// For the states of one trace in turn. What a state shares with the one before is not read again.
#[derive(Default)]
pub struct Fingerprints {
    symbols: FxHashMap<Symbol, u64>,
    /// Holding the term keeps its address from being used again.
    nodes: FxHashMap<u64, (Term, u64)>,
    state_size: usize,
}

fn hash(value: impl Hash) -> u64 {
    BuildHasherDefault::<DefaultHasher>::default().hash_one(value)
}

fn mix(state: u64, word: u64) -> u64 {
    let product = u128::from(state.rotate_left(23) ^ word ^ SPREAD) * 0xd6e8_feb8_6659_fd93;
    (product >> 64) as u64 ^ product as u64
}

/// A polynomial in the items, so that it does not depend on how a list was put together.
fn join_lists(left: u64, right: u64, right_len: usize) -> u64 {
    const PRIME: u128 = (1 << 61) - 1;
    let (mut shifted, mut power, mut exponent) = (u128::from(left), u128::from(SPREAD) % PRIME, right_len);
    while exponent > 0 {
        if exponent & 1 == 1 {
            shifted = shifted * power % PRIME;
        }
        (power, exponent) = (power * power % PRIME, exponent >> 1);
    }
    ((shifted + u128::from(right)) % PRIME) as u64
}

impl Fingerprints {
    pub fn state(&mut self, signature: &Signature, state: &Term) -> u64 {
        if self.nodes.len() > 2 * self.state_size + SLACK {
            self.nodes.clear();
        }
        let is_fresh = self.nodes.is_empty();
        let fingerprint = self.term(signature, state);
        if is_fresh {
            self.state_size = self.nodes.len();
        }
        fingerprint
    }

    fn term(&mut self, signature: &Signature, term: &Term) -> u64 {
        if let Some(number) = term.as_small() {
            return mix(1, number as u64);
        } else if let Some(&(_, known)) = self.nodes.get(&term.word()) {
            return known;
        }
        let fingerprint = with_stack(|| self.compute(signature, term));
        self.nodes.insert(term.word(), (term.clone(), fingerprint));
        fingerprint
    }

    fn compute(&mut self, signature: &Signature, term: &Term) -> u64 {
        let symbol = term.symbol();
        let head = *self.symbols.entry(symbol).or_insert_with(|| hash(Likeness::of(signature, symbol)));
        match (&signature[symbol].form, Shape::of(signature, term)) {
            (Form::Token, _) => mix(head, hash(term.bytes())),
            // Sums, since neither cells nor entries have an order.
            (Form::Root { .. } | Form::Cell { holds_cells: true, .. }, Shape::Cells(slots)) => {
                let present = slots.iter().filter(|slot| slot.is_node() || is_cell(signature, slot));
                mix(head, present.fold(0, |sum, slot| self.term(signature, slot).wrapping_add(sum)))
            }
            (_, Shape::List(_)) if list::len(term) > 1 => {
                let Some((left, right)) = list::halves(term) else { return head };
                join_lists(self.term(signature, left), self.term(signature, right), list::len(right))
            }
            (Form::Collection(_), _) if map::len(term) > 1 => {
                map::parts(term).iter().fold(0, |sum, part| self.term(signature, part).wrapping_add(sum))
            }
            _ => term.args().iter().fold(head, |state, arg| mix(state, self.term(signature, arg))),
        }
    }
}
