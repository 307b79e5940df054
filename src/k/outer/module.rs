//! Reads files and modules, and finds where each sentence ends.

use std::sync::Arc;

use super::{Attributes, Cursor, File, Import, Module, Sentence, SentenceKind, production};
use crate::text::{Diagnostic, SourceFile};

/// The words that end a sentence, by starting the next one.
pub(super) const KEYWORDS: [&str; 7] = ["syntax", "rule", "claim", "context", "configuration", "imports", "endmodule"];

pub fn parse_file(source: &Arc<SourceFile>) -> Result<File, Diagnostic> {
    let whole = source.span(0..source.text.len());
    let mut cursor = Cursor::over(&whole);
    let mut file = File::default();
    while !cursor.ahead().is_empty() {
        if matches!(cursor.peek_word(), "requires" | "require") {
            file.older |= cursor.word("`requires`")? == "require";
            let start = cursor.next_start();
            file.requires.push((cursor.string()?, cursor.span_from(start)));
        } else if cursor.eat_word("module") {
            file.modules.push(module(&mut cursor)?);
        } else {
            return Err(cursor.expected("`module` or `requires`"));
        }
    }
    file.older |= file.modules.iter().flat_map(|module| &module.sentences).any(is_older);
    Ok(file)
}

fn is_older(sentence: &Sentence) -> bool {
    let attributes = &sentence.attributes;
    attributes.has("structural") || attributes.has("transition") || attributes.macro_kind().is_some()
}

fn module(cursor: &mut Cursor<'_>) -> Result<Module, Diagnostic> {
    let start = cursor.next_start();
    let mut module = Module {
        name: cursor.word("a module name")?.into(),
        span: cursor.span_from(start),
        attributes: Attributes::parse(cursor)?,
        imports: Vec::new(),
        declarations: Vec::new(),
        declaration_spans: Vec::new(),
        sentences: Vec::new(),
    };
    loop {
        let start = cursor.next_start();
        let kind = if cursor.eat_word("endmodule") {
            return Ok(module);
        } else if cursor.eat_word("imports") || cursor.eat_word("import") {
            let public = cursor.eat_word("public") || !(cursor.eat_word("private") || module.attributes.has("private"));
            let start = cursor.next_start();
            let name = cursor.word("a module name")?.into();
            module.imports.push(Import { module: name, public, span: cursor.span_from(start) });
            continue;
        } else if cursor.eat_word("syntax") {
            module.declarations.push(production::declaration(cursor)?);
            module.declaration_spans.push(cursor.span_from(start));
            continue;
        } else if cursor.eat_word("rule") {
            SentenceKind::Rule
        } else if cursor.eat_word("claim") {
            SentenceKind::Claim
        } else if cursor.eat_word("configuration") {
            SentenceKind::Configuration
        } else if cursor.eat_word("context") {
            if cursor.eat_word("alias") { SentenceKind::ContextAlias } else { SentenceKind::Context }
        } else {
            return Err(stray_word(cursor, &module));
        };
        module.sentences.push(sentence(cursor, kind, start)?);
    }
}

/// For what starts no sentence. After a `syntax` sentence, it is mostly meant to be a part of that.
fn stray_word(cursor: &Cursor<'_>, module: &Module) -> Diagnostic {
    let error = cursor.expected("`syntax`, `rule`, `configuration`, `context`, `imports` or `endmodule`");
    let (word, piece) = (cursor.peek_word(), cursor.ahead().split_whitespace().next().unwrap_or_default());
    let follows_syntax = module.declaration_spans.last().is_some_and(|last| last.range.end == cursor.at);
    let is_on_its_line = !cursor.rest()[..cursor.next_start() - cursor.at].contains('\n');
    match (word, piece) {
        ("module", _) | (_, "") => error.note(format!("the module {} has no `endmodule`", module.name)),
        (_, ":=" | ":" | "::" | ":==" | "->" | "=>") if follows_syntax => error.note("productions follow `::=`"),
        _ if follows_syntax && is_on_its_line => error.note(format!("a terminal stands in double quotes: \"{piece}\"")),
        _ => error.suggest(word, KEYWORDS),
    }
}

fn sentence(cursor: &mut Cursor<'_>, kind: SentenceKind, start: usize) -> Result<Sentence, Diagnostic> {
    let label = label(cursor);
    let body_start = cursor.next_start();
    let brackets = skip_body(cursor);
    if cursor.at <= body_start {
        return Err(cursor.expected("the body of the sentence"));
    }
    let mut sentence = Sentence {
        kind,
        label,
        body: cursor.span_from(body_start),
        attributes: Attributes::default(),
        span: cursor.span_from(start),
    };
    // A last bracket holds attributes if it reads as a list of them.
    for (before, opening) in brackets.into_iter().rev().filter(|&(_, opening)| opening > body_start) {
        let tail = cursor.span_from(opening);
        let mut tail = Cursor::over(&tail);
        if let Some(attributes) = Attributes::parse(&mut tail).ok().filter(|_| tail.rest().is_empty()) {
            sentence.label = sentence.label.or(attributes.argument("label").map(String::from));
            sentence.attributes = attributes;
            sentence.body.range.end = before;
            break;
        }
    }
    Ok(sentence)
}

fn label(cursor: &mut Cursor<'_>) -> Option<String> {
    let mut ahead = cursor.clone();
    ahead.expect("[").ok()?;
    let label = ahead.take_while(|character| !character.is_whitespace() && !"[]".contains(character));
    let is_label = !label.is_empty() && ahead.eat("]") && ahead.eat(":");
    is_label.then(|| {
        *cursor = ahead;
        label.into()
    })
}

/// Moves to the end of a sentence. For each `[` in it, gives where the text before it ends and where it is.
fn skip_body(cursor: &mut Cursor<'_>) -> Vec<(usize, usize)> {
    let mut brackets = Vec::new();
    loop {
        let (ahead, start) = (cursor.ahead(), cursor.next_start());
        let Some(first) = ahead.chars().next() else { return brackets };
        let stands_alone = |keyword: &&str| {
            let after = ahead.strip_prefix(keyword).map(|rest| rest.chars().next().unwrap_or(' '));
            after.is_some_and(|next| next.is_whitespace() || (next == '[' && matches!(*keyword, "rule" | "claim")))
        };
        if start > cursor.at && KEYWORDS.iter().any(stands_alone) {
            return brackets;
        }
        if first == '[' {
            brackets.push((cursor.at, start));
        }
        if cursor.take_while(|character| character.is_ascii_alphanumeric()).is_empty() {
            cursor.skip_one();
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn sentences(text: &str) -> Vec<Sentence> {
        let file = parse_file(&SourceFile::new("a.k", format!("module A {text} endmodule"))).unwrap();
        file.modules[0].sentences.clone()
    }

    #[test]
    fn splits_label_body_and_attributes() {
        let found = sentences("rule [set]: M[X] => \"a rule \" // rule b\n [owise, priority(3)] rule [1] => A[B]");
        assert_eq!(found[0].label.as_deref(), Some("set"));
        assert_eq!(found[0].body.text(), "M[X] => \"a rule \"");
        assert_eq!(found[0].attributes.get("priority"), Some("3"));
        assert_eq!(found[1].body.text(), "[1] => A[B]");
    }

    #[test]
    fn says_what_it_expected() {
        let error = parse_file(&SourceFile::new("a.k", "module A\n  syntax A ::= \"a\" [left\nendmodule")).unwrap_err();
        let text = error.to_string();
        assert!(text.contains("a.k:3:1") && text.contains("expected `,` or `]`"), "{text}");
    }
}
