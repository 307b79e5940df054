//! Symbols for values that come without a grammar. All have one sort, so none is bracketed for its sort.

use crate::term::{
    Collection, CollectionKind, Form, Item, Notation, Piece, Signature, Sort, Symbol, SymbolInfo, Term, map,
};

pub fn set_of(symbol: Symbol, elements: impl IntoIterator<Item = Term>) -> Term {
    let mut set = map::empty(symbol);
    for element in elements {
        map::add(&mut set, element);
    }
    set
}

pub fn add_symbol(signature: &mut Signature, name: &str, form: Form, notation: Notation) -> Symbol {
    signature.add_symbol(SymbolInfo { name: name.into(), sort: Sort::ITEM, form, notation })
}

/// An argument between each two of `terminals`, with no spaces but their own. One may start with `%n`, a new line.
pub fn enclosed(terminals: &[&str]) -> Notation {
    let mut notation = Notation::default();
    for (index, terminal) in terminals.iter().enumerate() {
        if index > 0 {
            notation.format.push(Piece::Item(notation.items.len()));
            notation.items.push(Item::Argument(Sort::ITEM));
        }
        let on_new_line = terminal.strip_prefix("%n");
        notation
            .format
            .extend(on_new_line.map(|_| Piece::Newline).into_iter().chain([Piece::Item(notation.items.len())]));
        notation.items.push(Item::Terminal(on_new_line.unwrap_or(terminal).into()));
    }
    notation
}

/// `written` is the empty collection, what opens it, the format of an entry, the separator, and what closes it.
pub fn add_collection(signature: &mut Signature, name: &str, kind: CollectionKind, written: [&str; 5]) -> Symbol {
    let [empty, open, entry, separator, close] = written;
    let arity = if kind == CollectionKind::Map { 2 } else { 1 };
    let entry = Notation::formatted(vec![Item::Argument(Sort::ITEM); arity], entry).unwrap_or_default();
    let [unit, element, concat] = [Notation::terminal(empty), entry, enclosed(&[open, separator, close])]
        .map(|notation| add_symbol(signature, name, Form::Constructor, notation));
    add_symbol(signature, name, Form::Collection(Collection { kind, unit, element, concat }), Notation::default())
}

/// The head of a state with `visible` cells.
pub fn add_root(signature: &mut Signature, name: &str, visible: usize) -> Symbol {
    let format = (0..visible).flat_map(|item| [Piece::Newline, Piece::Item(item)]).skip(1).collect();
    let notation = Notation { items: vec![Item::Argument(Sort::ITEM); visible], format, ..Notation::default() };
    add_symbol(signature, name, Form::Root { visible }, notation)
}
