//! Spots the commonest cause of a faulty rule: syntax from a module that is not imported.

use rustc_hash::FxHashSet;

use super::modules::{Home, Modules, Scope};
use super::outer::{Declaration, Item, Module, ProductionBody};
use crate::text::Diagnostic;

/// Shorter words are too often a variable or a name.
const SHORTEST_WORD: usize = 4;

/// Adds a note if the sentence with the error needs an import. Every sentence sees `common`.
pub fn explain(error: &mut Diagnostic, modules: &Modules, common: &Scope) {
    let sentence = error.place.as_ref().and_then(|(place, _)| modules.sentence_at(place));
    let found =
        sentence.and_then(|(id, sentence)| note(sentence.body.text(), &modules.scope(id).with(common), modules));
    error.notes.extend(found.or_else(|| undeclared_call(sentence?.1.body.text(), modules)));
}

/// About the first word of `text` that only modules outside `scope` declare.
fn note(text: &str, scope: &Scope, modules: &Modules) -> Option<String> {
    let (seen, unseen): (Vec<_>, Vec<_>) =
        modules.iter().partition(|&(module, _)| scope.sees(Home { module, private: false }));
    let known: FxHashSet<&str> = seen.iter().flat_map(|(_, module)| terminals(module)).collect();
    let words = text.split(|letter: char| letter.is_whitespace() || "()[]{},;".contains(letter));
    words.filter(|word| word.len() >= SHORTEST_WORD && !known.contains(word)).find_map(|word| {
        let declares = |module: &Module| !module.name.starts_with('#') && terminals(module).any(|it| it == word);
        let (_, module) = unseen.iter().find(|(_, module)| declares(module))?;
        Some(format!("`{word}` is declared in the module {}, which is not imported here", module.name))
    })
}

/// A name with a capital that nothing declares is read as a variable, so the error lands on its arguments.
fn undeclared_call(text: &str, modules: &Modules) -> Option<String> {
    let words: Vec<&str> = text.split(|letter: char| !letter.is_alphanumeric() && !"_'#.:".contains(letter)).collect();
    let is_call = |word: &str| {
        word.len() >= SHORTEST_WORD && word.starts_with(char::is_uppercase) && text.contains(&format!("{word}("))
    };
    let is_once = |word: &str| words.iter().filter(|other| other.split(':').next() == Some(word)).count() == 1;
    let is_declared = |word: &str| {
        word.contains("Cell")
            || modules.iter().flat_map(|(_, module)| terminals(module)).any(|it| it.trim_end_matches('(') == word)
    };
    let word = words.iter().find(|word| is_call(word) && is_once(word) && !is_declared(word))?;
    let has_markdown = modules.iter().any(|(_, module)| module.span.file.name.ends_with(".md"));
    let advice = if has_markdown { "; is it in a code block that `--md-selector` leaves out?" } else { "" };
    Some(format!("no `syntax` declares `{word}`, so it is read as a variable{advice}"))
}

fn terminals(module: &Module) -> impl Iterator<Item = &str> {
    let blocks = module.declarations.iter().flat_map(|declaration| match declaration {
        Declaration::Sort { blocks, .. } => &blocks[..],
        _ => &[],
    });
    let items = blocks.flat_map(|block| &block.productions).flat_map(|production| match &production.body {
        ProductionBody::Items(items) => &items[..],
        ProductionBody::List { .. } => &[],
    });
    items.filter_map(|item| if let Item::Terminal(text) = item { Some(text.as_str()) } else { None })
}
