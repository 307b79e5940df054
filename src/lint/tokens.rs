//! Regular expressions that K's scanner does not take.

use rustc_hash::FxHashMap;

use super::Findings;
use super::productions::items;
use crate::k::outer::{Declaration, Item};
use crate::k::{Definition, Home, WrittenProduction, check_regex};
use crate::text::Span;

pub fn check(definition: &Definition, findings: &mut Findings) {
    let written = &definition.written;
    for (_, module) in written.own_modules() {
        for (declaration, span) in module.declarations.iter().zip(&module.declaration_spans) {
            if let Declaration::Lexical { regex, .. } = declaration {
                expression(regex, span, definition, findings);
                if regex.starts_with('^') || (regex.ends_with('$') && !regex.ends_with("\\$")) {
                    findings.error(
                        "regex",
                        span,
                        "a named regular expression cannot have `^` or `$`",
                        "put the anchor in the token that uses it",
                    );
                }
            }
        }
    }
    let mut by_regex: FxHashMap<&str, Vec<WrittenProduction<'_>>> = FxHashMap::default();
    for production in written.modules.included.iter().flat_map(|&id| written.productions_of(id)) {
        regexes(&production).for_each(|regex| by_regex.entry(regex).or_default().push(production));
    }
    for own in written.own_productions() {
        for regex in regexes(&own) {
            expression(regex, &own.production.span, definition, findings);
            let differs = |other: &&WrittenProduction<'_>| {
                let is_seen = || {
                    written
                        .modules
                        .scope(own.module)
                        .with(&written.modules.runtime_scope())
                        .sees(Home { module: other.module, private: false })
                };
                precedence(other) != precedence(&own) && is_seen()
            };
            if let Some(other) = by_regex[regex].iter().find(differs) {
                let message = format!(
                    "the same regular expression has `prec({})` in the sort {}",
                    precedence(other),
                    other.sort.name
                );
                findings.error("token-precedence", &own.production.span, message, "give both one `prec`");
            }
        }
    }
}

fn precedence<'w>(written: &WrittenProduction<'w>) -> &'w str {
    written.production.attributes.argument("prec").unwrap_or("0")
}

fn regexes<'w>(written: &WrittenProduction<'w>) -> impl Iterator<Item = &'w str> + use<'w> {
    items(written.production)
        .iter()
        .filter_map(|item| if let Item::Regex(regex) = item { Some(regex.as_str()) } else { None })
}

fn expression(regex: &str, span: &Span, definition: &Definition, findings: &mut Findings) {
    if let Err(cause) = check_regex(regex, &definition.syntax.lexicals) {
        findings.error(
            "regex",
            span,
            format!("bad regular expression: {cause}"),
            "K's regular expressions are those of flex",
        );
    } else if let Some(wide) = wide_in_class(regex) {
        let message = format!("K's scanner reads bytes, so `{wide}` cannot stand in a range or in `[^..]`");
        findings.error("regex", span, message, "list such characters one by one, in a class without `^`");
    }
}

/// The first character outside ASCII that ends a range, or stands in a negated class.
fn wide_in_class(regex: &str) -> Option<char> {
    let letters: Vec<char> = regex.chars().collect();
    let (mut is_in_class, mut is_negated, mut is_escaped) = (false, false, false);
    for (index, &letter) in letters.iter().enumerate() {
        match letter {
            _ if std::mem::take(&mut is_escaped) => {}
            '\\' => is_escaped = true,
            '[' if !is_in_class => (is_in_class, is_negated) = (true, letters.get(index + 1) == Some(&'^')),
            ']' => is_in_class = false,
            _ if !is_in_class || letter.is_ascii() => {}
            _ if is_negated || letters[index - 1] == '-' || letters.get(index + 1) == Some(&'-') => {
                return Some(letter);
            }
            _ => {}
        }
    }
    None
}
