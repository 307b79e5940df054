//! The table of a definition's rewrite rules, by the numbers that traces know them by.

use rustc_hash::FxHashMap;

use super::definition::{Axiom, Sentences};
use super::rewrite::{Aliases, Rewrite};
use super::symbols::Symbols;
use crate::source::import::fault::Parsed;
use crate::source::import::kterms::label::numbered_without_origin;
use crate::trace::{Recorder, Rule, RuleId, RuleKind};

/// The modules that K copies rules from for cells that are streams.
const STREAM_MODULES: [&str; 2] = ["STDIN-STREAM", "STDOUT-STREAM"];

pub struct Rules {
    /// The other axioms are about functions, and are no steps.
    pub rewrites: FxHashMap<usize, (RuleId, Rewrite)>,
    pub axioms: usize,
}

impl Rules {
    pub fn read(
        text: &str,
        sentences: &Sentences<'_>,
        symbols: &mut Symbols,
        recorder: &mut Recorder,
    ) -> Parsed<Rules> {
        let aliases = Aliases { text, offsets: &sentences.aliases };
        let mut rewrites = FxHashMap::default();
        for axiom in &sentences.rewrites {
            let rewrite = Rewrite::read(symbols, &aliases, axiom)?;
            let (text, writes) = rewrite.describe(&mut symbols.configurations);
            let rule = named(axiom, text.contains("#freezer"));
            rewrites.insert(axiom.ordinal, (recorder.add_rule(Rule { text: Some(text), writes, ..rule }), rewrite));
        }
        Ok(Rules { rewrites, axioms: sentences.axioms })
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
