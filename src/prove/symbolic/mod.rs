//! Symbolic terms, and a definition's lowered rules as such terms.

pub mod terms;
pub mod theory;
pub mod unknowns;
pub mod value;
