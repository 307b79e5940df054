//! The symbols that JSON states are made of. Each key that is shown as a cell adds some.

use rustc_hash::FxHashMap;
use serde_json::json;

use crate::source::symbols::{add_collection, add_root, add_symbol};
use crate::term::{CollectionKind, Form, Notation, Signature, Sort, Symbol, Term};

/// A token that is written back as it stands: `null`, a number that is not an integer, or a string beyond ASCII.
pub const LITERAL: &str = "#JsonLiteral";
/// The root of a state that is not shown as cells, and lies whole in its one cell.
pub const WRAPPER: &str = "#JsonWrapper";
/// Past this many symbols, objects with new keys become maps, which need none.
const MAX_SYMBOLS: usize = 20_000;
/// Larger cells are padded to a power of two, so that a growing one needs few symbols.
const EXACT_ARITY: usize = 16;

pub struct Vocabulary {
    pub signature: Signature,
    pub literal: Symbol,
    pub key: Symbol,
    pub list: Symbol,
    pub map: Symbol,
    pub wrapper: Symbol,
    absent: Symbol,
    /// For each name, its symbols by how many cells they hold; none stands for one value.
    cells: FxHashMap<Box<str>, Vec<(Option<usize>, Symbol)>>,
    roots: FxHashMap<usize, Symbol>,
}

impl Default for Vocabulary {
    fn default() -> Vocabulary {
        let mut signature = Signature::default();
        Vocabulary {
            literal: add_symbol(&mut signature, LITERAL, Form::Token, Notation::default()),
            key: add_symbol(&mut signature, "#JsonKey", Form::Token, Notation::default()),
            list: add_collection(&mut signature, "#JsonList", CollectionKind::List, ["[]", "[", "%1", ", ", "]"]),
            map: add_collection(&mut signature, "#JsonMap", CollectionKind::Map, ["{}", "{", "%1: %2", ", ", "}"]),
            wrapper: add_root(&mut signature, WRAPPER, 1),
            absent: add_symbol(&mut signature, "", Form::Constructor, Notation::default()),
            signature,
            cells: FxHashMap::default(),
            roots: FxHashMap::default(),
        }
    }
}

impl Vocabulary {
    /// Whether a cell of this name may be made.
    pub fn admits(&self, name: &str) -> bool {
        self.signature.symbols().len() < MAX_SYMBOLS || self.cells.contains_key(name)
    }

    /// K's strings print with escapes for all but ASCII; JSON's need none.
    pub fn string(&self, text: &str) -> Term {
        if text.is_ascii() { Term::string(text) } else { Term::blob(self.literal, json!(text).to_string().as_bytes()) }
    }

    pub fn leaf(&mut self, name: &str, value: Term) -> Term {
        Term::apply(self.cell_symbol(name, None), [value])
    }

    /// The cell `name` around `cells`; without a name, the root.
    pub fn group(&mut self, name: Option<&str>, mut cells: Vec<Term>) -> Term {
        let arity = if cells.len() <= EXACT_ARITY { cells.len() } else { cells.len().next_power_of_two() };
        cells.resize(arity, Term::constant(self.absent));
        let symbol = match name {
            Some(name) => self.cell_symbol(name, Some(arity)),
            None => *self.roots.entry(arity).or_insert_with(|| add_root(&mut self.signature, "", arity)),
        };
        Term::apply(symbol, cells)
    }

    /// The cells of a term made by [`Vocabulary::group`]; none for any other term.
    pub fn cells_of<'t>(&self, term: &'t Term) -> Option<&'t [Term]> {
        let form = &self.signature[term.symbol()].form;
        let is_group = matches!(form, Form::Cell { holds_cells: true, .. } | Form::Root { .. });
        let len = term.args().partition_point(|cell| cell.symbol() != self.absent);
        (is_group && term.symbol() != self.wrapper).then(|| &term.args()[..len])
    }

    pub fn name_of(&self, cell: &Term) -> &str {
        &self.signature[cell.symbol()].name
    }

    fn cell_symbol(&mut self, name: &str, holds: Option<usize>) -> Symbol {
        if let Some(&(_, symbol)) = self.cells.get(name).into_iter().flatten().find(|(other, _)| *other == holds) {
            return symbol;
        }
        let notation = Notation::cell(name, &vec![Sort::ITEM; holds.unwrap_or(1)]);
        let symbol =
            add_symbol(&mut self.signature, name, Form::Cell { holds_cells: holds.is_some(), color: None }, notation);
        self.cells.entry(name.into()).or_default().push((holds, symbol));
        symbol
    }
}
