//! Names for the unknowns of one proof or run.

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
    /// In a run, the unknowns of the state that is being stepped. A `?X` is then named as K's Haskell backend names it.
    pub in_use: Option<Vec<Value>>,
}

/// A name's stem and its number, which is how K orders names.
pub fn stem_and_number(name: &str) -> (&str, Option<u64>) {
    let stem = name.trim_end_matches(|last: char| last.is_ascii_digit());
    name[stem.len()..].parse().map_or((name, None), |number| (stem, Some(number)))
}

impl Unknowns {
    /// A new unknown of a run. It has its variable's name if that is free, and else one more than the highest number.
    pub fn numbered(&mut self, variable: &str, sort: Sort) -> Value {
        let written = if written_name(variable) == "?_" { "?_Gen0" } else { written_name(variable) };
        let (in_use, (stem, _)) = (self.in_use.get_or_insert_default(), stem_and_number(written));
        let numbers = in_use.iter().filter_map(Value::name).map(stem_and_number).filter(|(own, _)| *own == stem);
        let name = match in_use.iter().any(|unknown| unknown.name() == Some(written)) {
            true => format!("{stem}{}", numbers.filter_map(|(_, number)| number?.checked_add(1)).max().unwrap_or(0)),
            false => written.into(),
        };
        let unknown = Value::new(Head::Unknown(name.as_str().into()), Vec::new(), sort);
        in_use.push(unknown.clone());
        self.names.insert(name);
        unknown
    }

    /// A new unknown, named after a variable.
    pub fn named(&mut self, variable: &str, sort: Sort) -> Value {
        if self.in_use.is_some() && variable.starts_with('?') {
            return self.numbered(variable, sort);
        }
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
