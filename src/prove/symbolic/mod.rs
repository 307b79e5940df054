//! Symbolic terms, and a definition's lowered rules as such terms.

mod index;
pub mod terms;
pub mod theory;
pub mod translate;
pub mod unknowns;
pub mod value;
