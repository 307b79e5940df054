//! Names for the unknowns of one proof.

use rustc_hash::{FxHashMap, FxHashSet};

use super::theory::Theory;
use super::value::{Head, Value};
use crate::k::{Contents, Multiplicity, written_name};
use crate::term::Sort;

#[derive(Default)]
pub struct Unknowns {
    /// How many have been named after each stem.
    stems: FxHashMap<String, usize>,
    names: FxHashSet<String>,
}

impl Unknowns {
    /// A new unknown, named after a variable.
    pub fn named(&mut self, variable: &str, sort: Sort) -> Value {
        let stem = written_name(variable).replace('.', "_");
        let count = self.stems.entry(stem.clone()).or_insert(usize::from(stem.ends_with('_')));
        loop {
            let name = if *count == 0 { stem.clone() } else { format!("{stem}{count}") };
            *count += 1;
            if self.names.insert(name.clone()) {
                return Value::new(Head::Unknown(name.into()), Vec::new(), sort);
            }
        }
    }

    /// A new unknown for a variable; for one that stands for a cell, that cell with unknown contents.
    pub fn shaped(&mut self, theory: &Theory<'_>, name: &str, sort: Sort) -> Value {
        let configuration = &theory.definition.configuration;
        let is_its = |&id: &_| {
            configuration[id].sort == sort && !matches!(configuration[id].multiplicity, Multiplicity::Optional { .. })
        };
        let Some(cell) = configuration.ids().find(is_its).map(|id| &configuration[id]) else {
            return self.named(name, sort);
        };
        let mark = if name.starts_with('?') { "?" } else { "_" };
        let name = match cell.contents {
            Contents::Value { .. } => format!("{mark}{}", cell.name.to_uppercase()),
            Contents::Cells { .. } => mark.into(),
        };
        let contents = theory.argument_sorts(cell.symbol).map(|sort| self.shaped(theory, &name, sort)).collect();
        Value::new(Head::Constructor(cell.symbol), contents, sort)
    }
}
