//! The axioms that are rules, with what `kompile` added for its backends taken off again.

use std::sync::Arc;

use rustc_hash::{FxHashMap, FxHashSet};

use super::placed;
use crate::kore::{Axiom, Pattern, Sentences, Sides, split_parameter};
use crate::text::{Diagnostic, SourceFile};

/// These mark what only a proof uses, or what states a property of a symbol.
const NOT_RUN: [&str; 11] = [
    "assoc",
    "ceil",
    "comm",
    "constructor",
    "functional",
    "idem",
    "non-executable",
    "simplification",
    "subsort",
    "total",
    "unit",
];
/// The variable through which a function that reads the configuration is handed it.
const CONFIGURATION: &str = "#Configuration";

pub struct Compiled<'a> {
    pub file: &'a Arc<SourceFile>,
    pub axiom: &'a Axiom<'a>,
    pub ordinal: usize,
    pub sides: Sides<'a>,
    /// In an equation that reads the configuration, the pattern for that.
    pub context: Option<Pattern<'a>>,
}

pub struct Axioms<'a> {
    pub rules: Vec<Compiled<'a>>,
    /// The labels of the functions that were given the configuration as a last argument.
    pub readers: FxHashSet<String>,
    /// The labels of the sort tests and projections that have only the rules which K generates.
    pub about_sorts: FxHashSet<String>,
}

impl<'a> Compiled<'a> {
    pub fn patterns(&self) -> impl Iterator<Item = &Pattern<'a>> {
        let Sides { left, right, requires, ensures, .. } = &self.sides;
        [left, right].into_iter().chain(requires).chain(ensures).chain(&self.context)
    }

    /// Whether it says that one symbol is a narrower overload of another.
    pub fn is_overload(&self) -> bool {
        self.axiom
            .attributes
            .values("symbol-overload")
            .or(self.axiom.attributes.values("overload"))
            .is_some_and(|pair| pair.len() == 2)
    }

    fn built(&mut self) -> impl Iterator<Item = &mut Pattern<'a>> {
        [&mut self.sides.right].into_iter().chain(&mut self.sides.requires).chain(&mut self.sides.ensures)
    }

    fn uses(&self, variable: &str) -> usize {
        self.patterns().flat_map(Pattern::subpatterns).filter(|part| part.variable() == Some(variable)).count()
    }

    fn is_handed_configuration(&self) -> bool {
        let is_it = |pattern: &Pattern<'_>| pattern.variable() == Some(CONFIGURATION);
        let last = self.sides.left.args.last().filter(|_| !self.sides.is_step);
        last.is_some_and(|last| is_it(last) || (last.connective() == Some("\\and") && last.args.iter().any(is_it)))
    }

    /// kstep's functions look at the state themselves.
    fn stop_handing_configuration(&mut self, readers: &FxHashSet<String>) {
        let is_reader = |call: &Pattern<'_>| call.label().is_some_and(|label| readers.contains(label));
        if is_reader(&self.sides.left) {
            self.context = self.sides.left.args.pop();
        }
        for pattern in self.built() {
            pattern.change(&mut |part| {
                if is_reader(part) {
                    part.args.pop();
                }
            });
        }
        if self.context.as_ref().and_then(Pattern::variable).is_some_and(|name| self.uses(name) == 1) {
            self.context = None;
        }
    }

    /// K names each part of the left side that the right side uses again. The engine finds its least edits, and the
    /// thread of a rule, only where cells are written out.
    fn write_out_names(&mut self) {
        let is_made_up = |name: &str| {
            name == CONFIGURATION
                || name.strip_prefix("_Gen").or(name.strip_prefix('_')).is_some_and(|it| it.parse::<u32>().is_ok())
        };
        let mut counts = FxHashMap::<String, usize>::default();
        for part in [&self.sides.left].into_iter().chain(&self.context).flat_map(Pattern::subpatterns) {
            part.variable()
                .filter(|name| is_made_up(name))
                .into_iter()
                .for_each(|name| *counts.entry(name.into()).or_default() += 1);
        }
        let mut values = Vec::new();
        for pattern in [&mut self.sides.left].into_iter().chain(&mut self.context) {
            pattern.change(&mut |part| {
                if let (Some("\\and"), [named, name]) = (part.connective(), part.args.as_slice())
                    && let Some(name) = name.variable().filter(|&name| counts.get(name) == Some(&1))
                    && named.subpatterns().all(|inner| inner.connective() != Some("\\or"))
                {
                    values.push((name.to_owned(), named.clone()));
                    *part = part.args.swap_remove(0);
                }
            });
        }
        self.built().for_each(|pattern| pattern.substitute(&values));
    }
}

impl<'a> Axioms<'a> {
    pub fn read(files: &[(&'a Arc<SourceFile>, &'a Sentences<'a>)]) -> Result<Axioms<'a>, Diagnostic> {
        let mut rules = Vec::new();
        for &(file, sentences) in files {
            let is_run = |(_, axiom): &(usize, &Axiom<'_>)| !NOT_RUN.iter().any(|key| axiom.attributes.has(key));
            for (ordinal, axiom) in sentences.axioms.iter().enumerate().filter(is_run) {
                let sides = sentences.sides(axiom.offset).map_err(|fault| placed(file, &fault))?;
                // The others define `~>` and injections, which are kstep's own.
                if sides.is_step || sides.left.label().is_some() || axiom.attributes.location().is_some() {
                    rules.push(Compiled { file, axiom, ordinal, sides, context: None });
                }
            }
        }
        let label = |rule: &Compiled<'_>| rule.sides.left.label().map(String::from);
        let readers = rules.iter().filter(|rule| rule.is_handed_configuration()).filter_map(label).collect();
        let sorts = files.iter().flat_map(|(_, sentences)| &sentences.sorts).map(|(name, _)| split_parameter(name).0);
        let about_sorts = about_sorts(&rules, &sorts.collect());
        rules.retain(|rule| rule.sides.left.label().is_none_or(|label| !about_sorts.contains(label)));
        for rule in &mut rules {
            rule.stop_handing_configuration(&readers);
            rule.write_out_names();
        }
        Ok(Axioms { rules, readers, about_sorts })
    }
}

fn about_sorts(rules: &[Compiled<'_>], sorts: &FxHashSet<&str>) -> FxHashSet<String> {
    let mut equations = FxHashMap::<&str, Vec<&Compiled<'_>>>::default();
    for rule in rules.iter().filter(|rule| !rule.sides.is_step) {
        equations.entry(rule.sides.left.label().unwrap_or_default()).or_default().push(rule);
    }
    let is_generated =
        |rule: &&Compiled<'_>| rule.axiom.attributes.location().is_none() && rule.sides.requires.is_empty();
    let is_about_sort = |label: &str, prefix: &str| {
        label.strip_prefix(prefix).is_some_and(|sort| sorts.contains(split_parameter(sort).0))
    };
    equations.retain(|label, own| match own.len() {
        1 => is_about_sort(label, "project:") && own.iter().all(is_generated),
        2 => is_about_sort(label, "is") && own.iter().all(is_generated),
        _ => false,
    });
    equations.into_keys().map(String::from).collect()
}
