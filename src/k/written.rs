//! A definition as its author wrote it, before anything is generated from it.

use super::modules::{Home, ModuleId, Modules};
use super::outer::{self, Declaration, Module, SentenceKind, SortName};
use super::rule::{Draft, Heading};
use crate::text::{Diagnostic, SourceFile, Span};

pub struct Written {
    pub modules: Modules,
    pub main: ModuleId,
    pub syntax_module: ModuleId,
    /// The parsed rules, claims and contexts of the author's modules.
    pub sentences: Vec<(SentenceKind, Draft)>,
    /// Every `requires`: the name in it, its place, and whether K's library answered it.
    pub requires: Vec<(String, Span, bool)>,
    /// The sentences that use a spelling of older K.
    pub older_sentences: Vec<Span>,
    /// What went wrong in reading it as K 7, if it took an older dialect.
    pub errors_in_k7: Vec<Diagnostic>,
}

/// A production, in the `syntax` sentence that holds it.
#[derive(Clone, Copy)]
pub struct WrittenProduction<'w> {
    pub module: ModuleId,
    pub sort: &'w SortName,
    pub production: &'w outer::Production,
}

impl Written {
    /// Stands for the source of a compiled definition: one empty module.
    pub(super) fn nothing() -> Result<Written, Diagnostic> {
        let empty = outer::parse_file(&SourceFile::new("", "module COMPILED endmodule"))?;
        let (modules, only) = (Modules::new(empty.modules, 0, "")?, ModuleId(0));
        let (sentences, requires, older_sentences, errors_in_k7) = Default::default();
        Ok(Written { modules, main: only, syntax_module: only, sentences, requires, older_sentences, errors_in_k7 })
    }

    /// The rule with this heading as it is written, unless it is generated or the library's.
    pub fn draft_of(&self, heading: &Heading) -> Option<&Draft> {
        let mut rules = self.sentences.iter().filter(|(kind, _)| *kind == SentenceKind::Rule).map(|(_, draft)| draft);
        rules.find(|draft| draft.heading.span.is(&heading.span))
    }

    /// Whether `module` is `importer`, or imported by it in any way.
    pub fn is_within(&self, module: ModuleId, importer: ModuleId) -> bool {
        self.modules.sort_scope(importer).sees(Home { module, private: false })
    }

    /// The author's modules that `kompile` reads: the main one, the syntax module, and what those import.
    pub fn own_modules(&self) -> impl Iterator<Item = (ModuleId, &Module)> {
        let reach = self.modules.sort_scope(self.main).with(&self.modules.sort_scope(self.syntax_module));
        let is_own =
            move |&module: &ModuleId| !self.modules.is_library(module) && reach.sees(Home { module, private: false });
        self.modules.included.iter().copied().filter(is_own).map(|id| (id, &self.modules[id]))
    }

    pub fn own_productions(&self) -> impl Iterator<Item = WrittenProduction<'_>> {
        self.own_modules().flat_map(|(id, _)| self.productions_of(id))
    }

    pub fn productions_of(&self, module: ModuleId) -> impl Iterator<Item = WrittenProduction<'_>> {
        let sorts = self.modules[module].declarations.iter().filter_map(|declaration| match declaration {
            Declaration::Sort { sort, blocks, .. } => Some((sort, blocks)),
            _ => None,
        });
        sorts.flat_map(move |(sort, blocks)| {
            let productions = blocks.iter().flat_map(|block| &block.productions);
            productions.map(move |production| WrittenProduction { module, sort, production })
        })
    }
}
