//! The configurations and the constraints of a proof, which pyk writes in KAST.

use crate::kore::json;
use crate::source::import::kterms::Vocabulary;
use crate::term::Term;
use crate::text::fault::{Fault, Parsed};
use crate::text::json::Cursor;

/// A configuration and what is assumed of its variables.
pub struct Constrained {
    pub configuration: Term,
    pub constraints: Vec<Term>,
}

pub fn term(cursor: &mut Cursor<'_>, vocabulary: &mut Vocabulary) -> Parsed<Term> {
    json::term(cursor).map(|pattern| vocabulary.term(&pattern))
}

/// `{"config": .., "constraints": [..]}`
pub fn constrained(cursor: &mut Cursor<'_>, vocabulary: &mut Vocabulary) -> Parsed<Constrained> {
    let (start, mut parts) = (cursor.offset, Vec::new());
    cursor.object(|cursor, key| match key {
        "config" => term(cursor, vocabulary).map(|term| parts.push(term)),
        "constraints" => cursor.list(|cursor| term(cursor, vocabulary)).map(|terms| parts.extend(terms)),
        _ => cursor.skip(),
    })?;
    split(vocabulary, parts).ok_or_else(|| Fault::at(start, "this node has no configuration"))
}

/// Tells the configuration from the constraints among the parts of a conjunction.
pub fn split(vocabulary: &mut Vocabulary, parts: Vec<Term>) -> Option<Constrained> {
    let mut constraints = conjuncts(vocabulary, parts);
    let is_logic = |term: &Term| vocabulary.head(term).starts_with('#');
    let at = constraints.iter().position(|term| vocabulary.cell_name(term).is_some());
    let at =
        at.or_else(|| constraints.iter().position(|term| vocabulary.head(term) == "#Bottom" || !is_logic(term)))?;
    Some(Constrained { configuration: constraints.remove(at), constraints })
}

/// The conditions of `{"subst": .., "constraints": [..]}`, but for variables that stand for themselves.
pub fn conditions(cursor: &mut Cursor<'_>, vocabulary: &mut Vocabulary) -> Parsed<Vec<Term>> {
    let mut parts = Vec::new();
    cursor.object(|cursor, key| match key {
        "subst" => cursor.object(|cursor, name| {
            let (variable, value) = (vocabulary.variable(name), term(cursor, vocabulary)?);
            parts.extend((variable != value).then(|| vocabulary.apply("_==K_", vec![variable, value])));
            Ok(())
        }),
        "constraints" => cursor.list(|cursor| term(cursor, vocabulary)).map(|terms| drop(parts.splice(0..0, terms))),
        _ => cursor.skip(),
    })?;
    Ok(conjuncts(vocabulary, parts))
}

/// The parts of a conjunction, with `{ true #Equals B }` written `B`.
fn conjuncts(vocabulary: &mut Vocabulary, mut pending: Vec<Term>) -> Vec<Term> {
    pending.reverse();
    let mut parts = Vec::new();
    while let Some(term) = pending.pop() {
        match (vocabulary.head(&term), term.args()) {
            ("#Top", []) => {}
            ("#And", inner) => pending.extend(inner.iter().rev().cloned()),
            ("#Equals", [left, right]) => parts.push(match (left.as_bool(), right.as_bool()) {
                (Some(true), _) => right.clone(),
                (_, Some(true)) => left.clone(),
                (Some(false), _) => vocabulary.apply("notBool_", vec![right.clone()]),
                (_, Some(false)) => vocabulary.apply("notBool_", vec![left.clone()]),
                _ => term.clone(),
            }),
            _ => parts.push(term.clone()),
        }
    }
    parts
}
