//! The table of a definition's rewrite rules, by the numbers that traces know them by.

use std::rc::Rc;

use rustc_hash::FxHashMap;

use super::equation::Equation;
use super::rewrite::Rewrite;
use super::symbols::Symbols;
use crate::kore::{Axiom, Sentences};
use crate::text::fault::Parsed;
use crate::trace::{Recorder, Rule, RuleId, RuleKind};

pub struct Rules<'a> {
    /// The other axioms are about functions, and are no steps.
    pub rewrites: FxHashMap<usize, (RuleId, Rewrite)>,
    sentences: &'a Sentences<'a>,
    /// Those that have been asked for.
    equations: FxHashMap<usize, Option<Rc<Equation>>>,
}

impl<'a> Rules<'a> {
    pub fn read(sentences: &'a Sentences<'a>, symbols: &mut Symbols, recorder: &mut Recorder) -> Parsed<Rules<'a>> {
        let mut rewrites = FxHashMap::default();
        for (ordinal, axiom) in sentences.axioms.iter().enumerate().filter(|(_, axiom)| axiom.is_rewrite) {
            let rewrite = Rewrite::of(symbols, &sentences.sides(axiom.offset)?)?;
            let (text, writes) = rewrite.describe(&mut symbols.configurations);
            let rule = named(axiom, ordinal, text.contains("#freezer"));
            rewrites.insert(ordinal, (recorder.add_rule(Rule { text: Some(text), writes, ..rule }), rewrite));
        }
        Ok(Rules { rewrites, sentences, equations: FxHashMap::default() })
    }

    pub fn is_equation(&self, ordinal: usize) -> bool {
        ordinal < self.sentences.axioms.len() && !self.rewrites.contains_key(&ordinal)
    }

    /// The two sides and the condition of an equation or a rewrite. None for an axiom of another shape.
    pub fn equation(&mut self, symbols: &mut Symbols, ordinal: usize) -> Option<Rc<Equation>> {
        let axiom = self.sentences.axioms.get(ordinal)?;
        let read = || {
            let name = axiom.name(ordinal, false).name;
            if let Some((_, rewrite)) = self.rewrites.get(&ordinal) {
                return Some(Rc::new(rewrite.as_equation(name)));
            }
            Equation::of(symbols, name, &self.sentences.sides(axiom.offset).ok()?).ok().map(Rc::new)
        };
        self.equations.entry(ordinal).or_insert_with(read).clone()
    }
}

fn named(axiom: &Axiom<'_>, ordinal: usize, has_freezer: bool) -> Rule {
    let own = axiom.name(ordinal, has_freezer);
    let kind = match (own.is_generated, own.is_labelled) {
        (true, _) => RuleKind::Generated,
        (_, true) => RuleKind::Labelled,
        _ => RuleKind::Written,
    };
    Rule { name: own.name, module: own.module, kind, place: own.place, ..Rule::default() }
}
