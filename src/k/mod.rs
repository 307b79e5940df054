//! Turns K source into a definition.
//!
//! `files` and `outer` read modules, `syntax` tables their productions, `parse` reads rules and programs in
//! that syntax, and `strictness`, `streams`, `macros` and `cells` leave each rule as two plain terms.
//! `kompiled` makes the same of what `kompile` has written, and `input` reads what a run is given.

pub mod bundled;
mod cells;
mod definition;
mod derived;
mod dialect;
mod expr;
mod files;
mod foreign;
mod input;
mod kompiled;
mod load;
mod locations;
mod macros;
mod missing_import;
mod modules;
pub mod outer;
mod parse;
pub mod prelude;
mod rule;
mod sentences;
mod slips;
mod streams;
mod strictness;
mod syntax;
mod unimported;
mod unknowns;
mod written;

pub use cells::{CellType, Configuration, Contents, Multiplicity, Outline};
pub use definition::Definition;
pub use dialect::Age;
pub use expr::{CellId, Expr, Kind, written_name};
pub use files::Sources;
pub use input::{Given, is_foreign};
pub use load::Request;
pub use modules::{Home, ModuleId};
pub use parse::check_regex;
pub use rule::{Draft, Origin, Rule};
pub use syntax::{Production, Role, Syntax};
pub use written::WrittenProduction;
