//! Where kstep reads more than K 7 does.

use super::Findings;
use crate::k::Definition;
use crate::k::outer::{Declaration, SentenceKind};
use crate::text::{Severity, Span};

/// Whether `word` is what stands before `span`.
fn follows(span: &Span, word: &str) -> bool {
    span.file.text[..span.range.start].split_whitespace().next_back() == Some(word)
}

pub fn check(definition: &Definition, findings: &mut Findings) {
    let written = &definition.written;
    written
        .errors_in_k7
        .iter()
        .for_each(|error| findings.add(Severity::Error, "older-k", error.clone().note("only older K reads this")));
    let mut older = |span: &Span, old: &str, new: &str| {
        findings.error("older-k", span, format!("K 7 no longer has {old}"), format!("write {new}"))
    };
    for (_, span, _) in written.requires.iter().filter(|(_, span, _)| follows(span, "require")) {
        older(span, "`require`", "`requires`");
    }
    for span in &written.older_sentences {
        older(
            span,
            "`when`, a `.` for a collection or list, or a second `<k>`",
            "`requires`, `.Map`, `.List` and so on, and one `<k>`",
        );
    }
    for own in written.own_productions().filter(|own| own.production.span.text().starts_with("Token{")) {
        older(&own.production.span, "`Token{..}`", "`r\"..\" [token]`");
    }
    for (_, module) in written.own_modules() {
        module
            .imports
            .iter()
            .filter(|it| follows(&it.span, "import"))
            .for_each(|it| older(&it.span, "`import`", "`imports`"));
        for (declaration, span) in module.declarations.iter().zip(&module.declaration_spans) {
            if matches!(declaration, Declaration::Priority(_))
                && span.text().split_whitespace().nth(1) == Some("priorities")
            {
                older(span, "`syntax priorities`", "`syntax priority`");
            }
        }
    }
    for (name, span, _) in
        written.requires.iter().filter(|&(name, _, is_library)| *is_library && name != "unification.k")
    {
        if let Some(stem) = name.strip_suffix(".k") {
            findings.warning(
                "deprecated",
                span,
                format!("K's library file is no longer called `{name}`"),
                format!("write \"{stem}.md\""),
            );
        }
    }
    for (id, module) in written.modules.iter().filter(|&(id, _)| !written.modules.is_library(id)) {
        if written.modules.iter().any(|(other, library)| other != id && library.name == module.name) {
            findings.error(
                "repeated-module",
                &module.span,
                format!("K's library already has a module {}", module.name),
                "give it another name",
            );
        }
    }
    if findings.wants_warnings {
        unimported(definition, findings);
    }
    for (_, claim) in written.sentences.iter().filter(|(kind, _)| *kind == SentenceKind::Claim) {
        findings.error(
            "claim",
            &claim.heading.span,
            "a claim cannot stand in a definition",
            "move it to a file of its own, for `kstep prove`",
        );
    }
}

/// A module with rules that no other imports. One in another file, or that imports the main module, may be a main module itself.
fn unimported(definition: &Definition, findings: &mut Findings) {
    let (written, modules) = (&definition.written, &definition.written.modules);
    for (id, module) in modules.iter().filter(|(id, _)| !modules.is_library(*id) && !modules.included.contains(id)) {
        let has_rules =
            module.sentences.iter().any(|it| it.kind == SentenceKind::Rule && !it.attributes.has("simplification"));
        let is_imported =
            modules.iter().flat_map(|(_, other)| &other.imports).any(|import| import.module == module.name);
        let is_beside_main = module.span.file.name == modules[written.main].span.file.name;
        if has_rules && is_beside_main && !is_imported && !written.is_within(written.main, id) {
            let message = format!("no module imports {}, so its rules are never used", module.name);
            let mend = format!("add `imports {}` to {}", module.name, modules[written.main].name);
            findings.warning("unimported-module", &module.span, message, mend);
        }
    }
}
