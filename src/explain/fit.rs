//! Whether a state that comes from a file has the shape that compiled rules rely on.

use crate::k::{CellId, CellType, Contents, Definition, Multiplicity};
use crate::term::{Term, list, map};

pub fn fits(definition: &Definition, state: &Term) -> bool {
    is_cell(definition, definition.configuration.root(), state)
}

fn is_cell(definition: &Definition, id: CellId, term: &Term) -> bool {
    let (cell, signature) = (&definition.configuration[id], &definition.syntax.signature);
    term.symbol() == cell.symbol
        && match (&cell.contents, term.args()) {
            (Contents::Value { sort, .. }, [value]) => {
                signature.get(value.symbol()).is_some_and(|head| signature.is_subsort(head.sort, *sort))
            }
            (Contents::Value { .. }, _) => false,
            (Contents::Cells { children, .. }, args) => {
                children.len() == args.len()
                    && children.iter().zip(args).all(|(&child, arg)| is_slot(definition, child, arg))
            }
        }
}

fn is_slot(definition: &Definition, id: CellId, term: &Term) -> bool {
    let is_instance = |instance: &Term| is_cell(definition, id, instance);
    match definition.configuration[id].multiplicity {
        Multiplicity::Optional { absent } if term.symbol() == absent => true,
        Multiplicity::One | Multiplicity::Optional { .. } => is_instance(term),
        Multiplicity::Many { collection, .. } if term.symbol() != collection => false,
        Multiplicity::Many { kind: CellType::List, .. } => list::iter(term).all(is_instance),
        Multiplicity::Many { .. } => map::iter(term).map(map::Entry::value).all(is_instance),
    }
}
