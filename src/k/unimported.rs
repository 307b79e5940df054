//! The rules of modules that were read with a definition, but that it does not import.

use super::definition::{Definition, Grammar};
use super::dialect::Dialect;
use super::modules::ModuleId;
use super::outer::{Sentence, SentenceKind};
use super::rule::Rule;
use super::sentences::SentenceReader;

/// A large definition may come with thousands of lemmas.
const MOST_RULES: usize = 500;

impl Definition {
    /// Each with the step that it would be, if it is one and the main module's syntax reads it.
    pub fn unimported_rules(&self) -> impl Iterator<Item = (ModuleId, &Sentence, Option<Rule>)> {
        let modules = &self.written.modules;
        let unimported = modules.iter().filter(|(id, _)| !modules.is_library(*id) && !modules.included.contains(id));
        let sentences = unimported.flat_map(|(id, module)| module.sentences.iter().map(move |sentence| (id, sentence)));
        let is_run =
            |sentence: &Sentence| sentence.kind == SentenceKind::Rule && !sentence.attributes.has("simplification");
        let mut reader = match &self.grammar {
            Grammar::Source(scopes) => Some(SentenceReader::new(&self.syntax, &scopes.rules, Dialect::Current, false)),
            Grammar::Kompiled(_) => None,
        };
        sentences.filter(move |(_, sentence)| is_run(sentence)).take(MOST_RULES).map(move |(id, sentence)| {
            let draft = reader
                .as_mut()
                .and_then(|reader| reader.sentence(sentence, &modules[id].name).ok())
                .filter(|draft| !draft.is_equation(&self.syntax));
            (id, sentence, draft.and_then(|draft| draft.resolve(&self.configuration, &self.macros, &self.syntax).ok()))
        })
    }
}
