//! Attributes that K 7 does not know, or not in that place, or not together.

use super::Findings;
use crate::k::outer::{Attributes, Declaration, ProductionBody, SentenceKind};
use crate::k::{Definition, Outline};
use crate::text::{Span, did_you_mean};

#[derive(Clone, Copy, PartialEq)]
enum Place {
    Module,
    Sort,
    Production,
    Rule,
    Claim,
    Context,
    ContextAlias,
}

impl Place {
    fn name(self) -> &'static str {
        match self {
            Place::Module => "a module",
            Place::Sort => "a sort",
            Place::Production => "a production",
            Place::Rule => "a rule",
            Place::Claim => "a claim",
            Place::Context => "a context",
            Place::ContextAlias => "a context alias",
        }
    }
}

use Place::{Claim, Context, ContextAlias, Module, Production, Rule, Sort};

/// K's attributes by where they may stand. One with `()` needs an argument, and one with `?` may have one.
const ATTRIBUTES: &[(&[Place], &str)] = &[
    (
        &[Production],
        "alias alias-rec applyPriority() assoc avoid bag binder bracket cell cellName() color() colors() constructor \
         deprecated element() exit format() freshGenerator function functional hybrid? idem impure index() initial \
         injective internal klabel() latex() left macro macro-rec maincell memo mlBinder mlOp multiplicity() \
         no-evaluators non-assoc overload() parser() prec() prefer returnsUnit right seqstrict? smt-hook() smtlib() \
         strict? symbol? terminator-symbol() total type() unit() unparseAvoid unused update() wrapElement()",
    ),
    (&[Rule], "anywhere cool heat non-executable owise preserves-definedness simplification? smt-lemma syntactic()"),
    (&[Claim], "circularity depends() trusted"),
    (&[Module], "haskell not-lr1"),
    (&[Sort], "locations"),
    (&[ContextAlias], "context()"),
    (&[Production, Sort], "cellCollection hook() token"),
    (&[Production, Rule], "comm initializer stream?"),
    (&[Module, Production], "private public"),
    (&[Module, Claim], "all-path one-path"),
    (&[Module, Production, Rule], "concrete? symbolic?"),
    (&[Production, Rule, Context, ContextAlias], "priority() result()"),
    (&[Production, Rule, Claim, Context, ContextAlias], "unboundVariables()"),
    (&[Sort, Production, Rule, Claim, Context, ContextAlias], "group() label()"),
];

/// Pairs that one sentence cannot have both of.
const RIVALS: &[(&str, &str)] = &[
    ("owise", "simplification"),
    ("priority", "simplification"),
    ("anywhere", "simplification"),
    ("anywhere", "symbolic"),
    ("klabel", "overload"),
];

fn known() -> impl Iterator<Item = (&'static str, &'static str, &'static [Place])> {
    ATTRIBUTES.iter().flat_map(|&(places, entries)| {
        entries.split_whitespace().map(move |entry| {
            let (key, mark) = entry.split_at(entry.find(['(', '?']).unwrap_or(entry.len()));
            (key, mark, places)
        })
    })
}

/// Where `key` is written in the last list of attributes in `span`.
pub(super) fn span_of(key: &str, span: &Span) -> Span {
    let text = span.text();
    let is_whole = |&(at, _): &(usize, &str)| {
        let is_word = |letter: char| letter.is_alphanumeric() || letter == '-';
        text[..at].trim_end().ends_with(['[', ',']) && !text[at + key.len()..].starts_with(is_word)
    };
    let found = text.rmatch_indices(key).find(is_whole).map(|(at, _)| span.range.start + at);
    found.map_or_else(|| span.clone(), |start| span.file.span(start..start + key.len()))
}

pub fn check(definition: &Definition, findings: &mut Findings) {
    let mut checker = Checker { known: known().collect(), findings };
    for (_, module) in definition.written.own_modules() {
        checker.list(&module.attributes, Module, &module.span);
        for (declaration, span) in module.declarations.iter().zip(&module.declaration_spans) {
            if let Declaration::Sort { attributes, .. } = declaration {
                checker.list(attributes, Sort, span);
            }
        }
        for sentence in &module.sentences {
            let place = match sentence.kind {
                SentenceKind::Rule => Rule,
                SentenceKind::Claim => Claim,
                SentenceKind::Context => Context,
                SentenceKind::ContextAlias => ContextAlias,
                SentenceKind::Configuration => {
                    let tops = Outline::parse(&sentence.body).unwrap_or_default();
                    tops.iter()
                        .flat_map(Outline::all)
                        .for_each(|cell| checker.list(&cell.properties, Production, &cell.span));
                    continue;
                }
            };
            // What looked like attributes may have been the end of the term.
            let parsed = definition.written.sentences.iter().map(|(_, draft)| &draft.heading);
            let is_own = |span: &Span| span.range == sentence.span.range && span.file.name == sentence.span.file.name;
            if sentence.attributes.keys().next().is_some()
                && !{ parsed }.any(|it| is_own(&it.span) && it.attributes != sentence.attributes)
            {
                checker.list(&sentence.attributes, place, &sentence.span);
            }
        }
    }
    for written in definition.written.own_productions() {
        let (attributes, span) = (&written.production.attributes, &written.production.span);
        checker.list(attributes, Production, span);
        checker.of_production(attributes, matches!(written.production.body, ProductionBody::List { .. }), span);
    }
}

struct Checker<'f> {
    known: Vec<(&'static str, &'static str, &'static [Place])>,
    findings: &'f mut Findings,
}

impl Checker<'_> {
    fn list(&mut self, attributes: &Attributes, place: Place, span: &Span) {
        for (index, key) in attributes.keys().enumerate() {
            if attributes.keys().take(index).any(|earlier| earlier == key) {
                self.findings.error(
                    "repeated-attribute",
                    &span_of(key, span),
                    format!("`{key}` is given twice"),
                    "leave one out",
                );
            }
            self.attribute(key, attributes.argument(key), place, span);
        }
        for (one, other) in RIVALS.iter().filter(|(one, other)| attributes.has(one) && attributes.has(other)) {
            let message = format!("`{one}` and `{other}` cannot stand together");
            self.findings.error("conflicting-attributes", &span_of(one, span), message, format!("leave out `{one}`"));
        }
        for (key, needed) in [("syntactic", "simplification"), ("total", "function")] {
            if attributes.has(key) && !attributes.has(needed) {
                let message = format!("`{key}` means nothing without `{needed}`");
                self.findings.error("conflicting-attributes", &span_of(key, span), message, format!("add `{needed}`"));
            }
        }
        let is_name = |name: &str| {
            name.starts_with(|first: char| first.is_ascii_lowercase())
                && name.chars().all(|it| it.is_ascii_alphanumeric() || it == '-')
        };
        if attributes.argument("group").is_some_and(|groups| !groups.split(',').map(str::trim).all(is_name)) {
            let mend = "write names with commas between them; each has letters, digits and `-`, and starts with a small letter";
            self.findings.error("attribute-argument", &span_of("group", span), "this is no list of groups", mend);
        }
    }

    fn attribute(&mut self, key: &str, argument: Option<&str>, place: Place, span: &Span) {
        let Some(&(_, mark, places)) = self.known.iter().find(|(own, ..)| *own == key) else {
            let fitting = self.known.iter().filter(|(.., places)| places.contains(&place)).map(|(key, ..)| *key);
            let mend = did_you_mean(key, fitting)
                .unwrap_or_else(|| format!("leave it out; a tag of your own is written `group({key})`"));
            return self.findings.error(
                "unknown-attribute",
                &span_of(key, span),
                format!("K has no attribute `{key}`"),
                mend,
            );
        };
        if !places.contains(&place) {
            let homes: Vec<&str> = places.iter().map(|place| place.name()).collect();
            let (message, mend) =
                (format!("`{key}` cannot stand on {}", place.name()), format!("it belongs on {}", homes.join(" or ")));
            self.findings.error("misplaced-attribute", &span_of(key, span), message, mend);
        } else if mark == "()" && argument.is_none() && !span.text().contains(&format!("{key}(\"")) {
            self.findings.error(
                "attribute-argument",
                &span_of(key, span),
                format!("`{key}` needs an argument"),
                format!("write `{key}(..)`"),
            );
        } else if mark.is_empty() && argument.is_some() && !span.text().starts_with('<') {
            self.findings.error(
                "attribute-argument",
                &span_of(key, span),
                format!("`{key}` takes no argument"),
                format!("write just `{key}`"),
            );
        }
    }

    fn of_production(&mut self, attributes: &Attributes, is_list: bool, span: &Span) {
        let mut deprecated = |key: &str, mend: &str| {
            self.findings.warning(
                "deprecated",
                &span_of(key, span),
                format!("this use of `{key}` is deprecated"),
                mend,
            );
        };
        for (key, mend) in [("functional", "write `function, total`"), ("latex", "leave it out")] {
            if attributes.has(key) {
                deprecated(key, mend);
            }
        }
        match (attributes.argument("klabel"), attributes.get("symbol")) {
            (Some(label), None) => deprecated(
                "klabel",
                &format!("write `symbol({label})`, or `overload({label})` if it marks an overload"),
            ),
            (Some(label), Some("")) => deprecated("symbol", &format!("write `symbol({label})` for both attributes")),
            (None, Some("")) => deprecated("symbol", "give it the name, as in `symbol(name)`, or leave it out"),
            (Some(_), Some(_)) => {
                let message = "`klabel` and `symbol(..)` cannot stand together";
                self.findings.error("conflicting-attributes", &span_of("klabel", span), message, "leave out `klabel`");
            }
            (None, _) => {}
        }
        if attributes.has("terminator-symbol") && !is_list {
            let message = "only a `List{..}` has a terminator";
            self.findings.error("misplaced-attribute", &span_of("terminator-symbol", span), message, "leave it out");
        }
    }
}
