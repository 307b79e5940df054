//! Reads a term of a collection sort as the entries that it joins.

use crate::k::{Expr, Kind, Syntax};
use crate::term::{CollectionKind, Symbol};

/// What a map, set or list is written as, from left to right.
pub struct Parts<'e> {
    /// The head of the collection's values.
    pub symbol: Symbol,
    pub kind: CollectionKind,
    /// Single entries have their arguments: the key and value, or the element. Other terms have none.
    pub parts: Vec<(&'e Expr, Option<&'e [Expr]>)>,
}

impl<'e> Parts<'e> {
    pub fn entries(&self) -> impl Iterator<Item = &'e [Expr]> + '_ {
        self.parts.iter().filter_map(|&(_, entry)| entry)
    }

    pub fn others(&self) -> Vec<&'e Expr> {
        self.parts.iter().filter(|(_, entry)| entry.is_none()).map(|&(part, _)| part).collect()
    }
}

/// The parts of `expr`, if it has a collection's sort. Any term that joins nothing is its own only part.
pub fn parts<'e>(expr: &'e Expr, syntax: &Syntax) -> Option<Parts<'e>> {
    let symbol = syntax.sorts[syntax.sort_of(expr).index()].value?;
    let collection = syntax.signature.collection(symbol)?;
    let (mut parts, mut pending) = (Vec::new(), vec![expr]);
    while let Some(part) = pending.pop() {
        match *part.kind() {
            Kind::Apply(head) if head == collection.unit => {}
            Kind::Apply(head) if head == collection.element => parts.push((part, Some(part.args()))),
            Kind::Apply(head) if head == collection.concat => pending.extend(part.args().iter().rev()),
            Kind::Instances(_) => pending.extend(part.args().iter().rev()),
            Kind::Instance(_) => parts.push((part, Some(part.args()))),
            _ => parts.push((part, None)),
        }
    }
    Some(Parts { symbol, kind: collection.kind, parts })
}
