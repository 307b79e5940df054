//! Finds the few rules that are worth matching against a symbolic state.
//!
//! A rule is filed under the constructor that it wants at the front of one cell, which is mostly `<k>`.

use rustc_hash::FxHashMap;

use super::value::{Head, Value};
use crate::k::Syntax;
use crate::term::{Form, Sort, Symbol};

/// One step down from a cell: to its argument, or with none, to any instance of a repeated cell.
type Turn = Option<usize>;

#[derive(Default)]
pub struct RuleIndex {
    /// By the way to a cell, and by the constructor at its front.
    filed: FxHashMap<Vec<Turn>, FxHashMap<Symbol, Vec<usize>>>,
    unfiled: Vec<usize>,
}

/// The first item of a cell's contents, unless an unknown computation may stand before it.
fn front(contents: &Value) -> Option<&Value> {
    contents.items().first().filter(|item| item.sort() != Sort::K)
}

/// The first cell in which a pattern wants a constructor at the front. Leaves the way to it in `way`.
fn wanted(syntax: &Syntax, pattern: &Value, way: &mut Vec<Turn>) -> Option<Symbol> {
    let mut inside = |turn: Turn, inner: &Value| {
        way.push(turn);
        wanted(syntax, inner, way).or_else(|| way.pop().and(None))
    };
    match *pattern.head() {
        Head::Constructor(symbol) => match syntax.signature[symbol].form {
            Form::Root { .. } | Form::Cell { holds_cells: true, .. } => {
                pattern.args().iter().enumerate().find_map(|(place, inner)| inside(Some(place), inner))
            }
            Form::Cell { .. } => match *front(pattern.args().first()?)?.head() {
                Head::Constructor(symbol) => Some(symbol),
                _ => None,
            },
            _ => None,
        },
        Head::Join(_) => {
            pattern.args().iter().filter(|part| part.is_entry()).find_map(|it| inside(None, it.args().first()?))
        }
        _ => None,
    }
}

/// The constructors at the front of the cells that `way` leads to; none if they cannot be told.
fn fronts(syntax: &Syntax, term: &Value, way: &[Turn]) -> Option<Vec<Symbol>> {
    match (way, term.head()) {
        ([], Head::Constructor(_)) => match term.args().first().filter(|contents| !contents.items().is_empty()) {
            None => Some(Vec::new()),
            Some(contents) => match *front(contents)?.head() {
                // Which overload a term has may depend on its arguments.
                Head::Constructor(symbol) => Some([&[symbol], syntax.narrower(symbol)].concat()),
                Head::Literal(_) | Head::Collection(_) => Some(Vec::new()),
                _ => None,
            },
        },
        ([Some(place), further @ ..], Head::Constructor(_)) => {
            term.args().get(*place).map_or(Some(Vec::new()), |inner| fronts(syntax, inner, further))
        }
        ([None, further @ ..], Head::Collection(_)) => {
            let of_instance = |part: &Value| fronts(syntax, part.args().first().filter(|_| part.is_entry())?, further);
            Some(term.args().iter().map(of_instance).collect::<Option<Vec<_>>>()?.concat())
        }
        _ => None,
    }
}

impl RuleIndex {
    pub fn new<'v>(syntax: &Syntax, lefts: impl Iterator<Item = &'v Value>) -> RuleIndex {
        let mut index = RuleIndex::default();
        for (place, left) in lefts.enumerate() {
            let mut way = Vec::new();
            match wanted(syntax, left, &mut way) {
                Some(symbol) => index.filed.entry(way).or_default().entry(symbol).or_default().push(place),
                None => index.unfiled.push(place),
            }
        }
        index
    }

    /// In ascending order, the places of the rules that may match some instance of `state`.
    pub fn candidates(&self, syntax: &Syntax, state: &Value) -> Vec<usize> {
        let mut places = self.unfiled.clone();
        for (way, by_front) in &self.filed {
            match fronts(syntax, state, way) {
                Some(symbols) => places.extend(symbols.iter().filter_map(|symbol| by_front.get(symbol)).flatten()),
                None => places.extend(by_front.values().flatten()),
            }
        }
        places.sort_unstable();
        places.dedup();
        places
    }
}
