//! The table of a definition's rewrite rules, by the numbers that traces know them by.

use std::rc::Rc;

use rustc_hash::FxHashMap;

use super::definition::{Axiom, Sentences};
use super::equation::Equation;
use super::rewrite::{Aliases, Rewrite};
use super::symbols::Symbols;
use super::syntax::Scanner;
use crate::source::import::fault::Parsed;
use crate::source::import::kterms::label::numbered_without_origin;
use crate::trace::{Recorder, Rule, RuleId, RuleKind};

/// The modules that K copies rules from for cells that are streams.
const STREAM_MODULES: [&str; 2] = ["STDIN-STREAM", "STDOUT-STREAM"];

pub struct Rules<'a> {
    /// The other axioms are about functions, and are no steps.
    pub rewrites: FxHashMap<usize, (RuleId, Rewrite)>,
    text: &'a str,
    axioms: &'a [usize],
    /// Those that have been asked for.
    equations: FxHashMap<usize, Option<Rc<Equation>>>,
}

impl<'a> Rules<'a> {
    pub fn read(
        text: &'a str,
        sentences: &'a Sentences<'a>,
        symbols: &mut Symbols,
        recorder: &mut Recorder,
    ) -> Parsed<Rules<'a>> {
        let aliases = Aliases { text, offsets: &sentences.aliases };
        let mut rewrites = FxHashMap::default();
        for axiom in &sentences.rewrites {
            let rewrite = Rewrite::read(symbols, &aliases, axiom)?;
            let (text, writes) = rewrite.describe(&mut symbols.configurations);
            let rule = named(axiom, text.contains("#freezer"));
            rewrites.insert(axiom.ordinal, (recorder.add_rule(Rule { text: Some(text), writes, ..rule }), rewrite));
        }
        Ok(Rules { rewrites, text, axioms: &sentences.axioms, equations: FxHashMap::default() })
    }

    pub fn is_equation(&self, ordinal: usize) -> bool {
        ordinal < self.axioms.len() && !self.rewrites.contains_key(&ordinal)
    }

    /// The two sides and the condition of an equation or a rewrite. None for an axiom of another shape.
    pub fn equation(&mut self, symbols: &mut Symbols, ordinal: usize) -> Option<Rc<Equation>> {
        let offset = *self.axioms.get(ordinal)?;
        let read = || {
            let mut scanner = Scanner::new(self.text, offset);
            scanner.skip_pattern().ok()?;
            let name = named(&Axiom { ordinal, offset, attributes: scanner.attributes().ok()? }, false).name;
            if let Some((_, rewrite)) = self.rewrites.get(&ordinal) {
                return Some(Rc::new(rewrite.as_equation(name)));
            }
            let axiom = symbols.pattern(&mut scanner.at(offset), &|_| false).ok()?;
            Equation::of(&symbols.configurations.vocabulary, name, &axiom).map(Rc::new)
        };
        self.equations.entry(ordinal).or_insert_with(read).clone()
    }
}

/// Newer definitions do not mark heating and cooling rules, but only those mention a freezer.
fn named(axiom: &Axiom<'_>, has_freezer: bool) -> Rule {
    let attributes = &axiom.attributes;
    let inside = |key: &str| attributes.text(key)?.strip_prefix(key)?.strip_prefix('(')?.strip_suffix(')');
    let file = inside("Source").and_then(|path| path.rsplit('/').next());
    let line = inside("Location").and_then(|location| location.split(',').next());
    let place = file.zip(line).map(|(file, line)| format!("{file}:{line}"));
    let label = attributes.text("label").map(|label| label.split_once('.').unwrap_or(("", label)));
    let module = label.map(|(module, _)| module).filter(|module| !module.is_empty());
    let is_strictness = has_freezer || attributes.has("heat") || attributes.has("cool");
    let kind = match (label, &place) {
        _ if is_strictness || module.is_some_and(|module| STREAM_MODULES.contains(&module)) => RuleKind::Generated,
        (Some(_), _) => RuleKind::Labelled,
        (None, Some(_)) => RuleKind::Written,
        (None, None) => RuleKind::Generated,
    };
    let name = label.map(|(_, name)| match name.rsplit_once('-').filter(|_| is_strictness) {
        Some((production, role)) => format!("{}-{role}", numbered_without_origin(production)),
        None => name.into(),
    });
    let name = name.or(place.clone()).unwrap_or_else(|| format!("axiom-{}", axiom.ordinal));
    Rule { name, module: module.map(String::from), kind, place, ..Rule::default() }
}
