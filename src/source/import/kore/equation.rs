//! The axioms that define functions.

use super::symbols::Symbols;
use crate::kore::Sides;
use crate::term::Term;
use crate::text::fault::Parsed;

pub struct Equation {
    pub name: String,
    /// The call that it applies to.
    pub left: Term,
    pub right: Term,
    pub requires: Vec<Term>,
}

impl Equation {
    pub fn of(symbols: &mut Symbols, name: String, sides: &Sides<'_>) -> Parsed<Equation> {
        let requires = sides.requires.iter().map(|condition| symbols.term(condition)).collect::<Parsed<_>>()?;
        Ok(Equation { name, left: symbols.term(&sides.left)?, right: symbols.term(&sides.right)?, requires })
    }
}
