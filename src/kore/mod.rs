//! The forms in which K's own tools exchange terms: KORE, the language of the backends, and KAST in JSON.
//!
//! `scanner` and `json` read either into a `Pattern`, whose names `Labels` finds in a signature. `write` gives a term
//! in both forms. `sentences`, `axiom` and `notation` take a `definition.kore` apart.

mod axiom;
pub mod json;
pub mod label;
mod labels;
mod names;
mod notation;
mod pattern;
mod scanner;
mod sentences;
mod write;

pub use axiom::Sides;
pub use labels::Labels;
pub use names::{decode, k_label, split_parameter};
pub use notation::notation;
pub use pattern::{Head, Pattern};
pub use scanner::{Attributes, Scanner, as_text};
pub use sentences::{ALIAS_DEPTH, Axiom, Declaration, Sentences};
pub use write::{Formula, Language};
