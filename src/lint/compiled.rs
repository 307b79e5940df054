//! What `kompile` refuses only in its later passes, or for one backend.

use rustc_hash::FxHashSet;

use super::Findings;
use crate::k::{Contents, Definition, Draft, Expr, Kind, Origin, Rule, Syntax};
use crate::term::{Sort, Symbol};

/// K reads a sentence word by word, and ends it at any of these.
const SENTENCE_STARTS: [&str; 6] = ["syntax", "rule", "claim", "context", "configuration", "endmodule"];
/// K's library has these only in modules that are marked `symbolic`.
const HASKELL_HOOKS: [&str; 2] = ["BYTES.encodeBytes", "BYTES.decodeBytes"];

pub fn check(definition: &Definition, findings: &mut Findings) {
    for (_, draft) in &definition.written.sentences {
        draft.subterms().for_each(|expr| term(expr, &definition.syntax, findings));
        if draft.heading.attributes.has("smt-lemma") {
            smt_lemma(draft, &definition.syntax, findings);
        }
    }
    fresh_cells(definition, findings);
    sort_predicates(definition, findings);
}

fn term(expr: &Expr, syntax: &Syntax, findings: &mut Findings) {
    match (expr.kind(), expr.args()) {
        (Kind::Token(Symbol::STRING, text), _) => {
            if let Some(word) = text.split_whitespace().find(|word| SENTENCE_STARTS.contains(word)) {
                let escaped = format!("\\x{:02x}{}", word.as_bytes()[0], &word[1..]);
                let message = format!("K takes the word `{word}` for the start of a sentence, even in a string");
                findings.error("keyword-in-string", expr.span(), message, format!("write it as `{escaped}`"));
            }
        }
        (Kind::Let, [pattern, _, body]) if pattern.span().is(body.span()) && pattern == body => {
            findings.error("fun", expr.span(), "this `#fun` has no rewrite", "write `#fun(Pattern => Result)(Value)`");
        }
        (&Kind::Apply(symbol), _)
            if syntax
                .hook(symbol)
                .is_some_and(|hook| HASKELL_HOOKS.contains(&hook) && syntax[symbol].span.is_builtin()) =>
        {
            let message = format!("K's library has `{}` only for the Haskell backend", syntax[symbol].shape());
            findings.warning(
                "backend",
                expr.span(),
                message,
                "for the LLVM backend, use `Bytes2String` or `String2Bytes`",
            );
        }
        _ => {}
    }
}

fn smt_lemma(draft: &Draft, syntax: &Syntax, findings: &mut Findings) {
    for expr in draft.body.subterms() {
        let own = expr.symbol().and_then(|symbol| syntax.production(symbol)).filter(|it| !it.span.is_builtin());
        let Some(production) = own.filter(|it| it.attributes.macro_kind().is_none()) else { continue };
        if !production.attributes.has("smtlib") && !production.attributes.has("smt-hook") {
            let message = format!("an `smt-lemma` uses `{}`, which the solver does not know", production.shape());
            findings.error(
                "smt-lemma",
                expr.span(),
                message,
                format!("give the production at {} an `smtlib(..)`", production.span),
            );
        }
    }
}

fn fresh_cells(definition: &Definition, findings: &mut Findings) {
    for cell in &definition.configuration.cells {
        let Contents::Value { initial, .. } = &cell.contents else { continue };
        let is_refused =
            |expr: &&Expr| expr.as_variable().is_some_and(|it| it.name.starts_with('!') && it.sort != Sort::INT);
        for fresh in initial.subterms().filter(is_refused) {
            let mend = "build the value from `!N:Int`, or make it in a rule";
            findings.error(
                "fresh-variable",
                fresh.span(),
                "a fresh variable in the configuration must be an Int",
                mend,
            );
        }
    }
}

/// K gives a function that reads the configuration one more argument, which a sort predicate cannot have.
fn sort_predicates(definition: &Definition, findings: &mut Findings) {
    let is_predicate =
        |rule: &&Rule| matches!(rule.left.kind(), Kind::IsSort(_)) && rule.heading.origin != Origin::Generated;
    let predicates: Vec<&Rule> = definition.equations.iter().filter(is_predicate).collect();
    let mut readers = FxHashSet::default();
    let reads = |rule: &Rule, readers: &FxHashSet<Symbol>| {
        let mut calls = [&rule.right, &rule.requires].into_iter().flat_map(Expr::subterms).filter_map(Expr::symbol);
        rule.context.is_some() || (!readers.is_empty() && calls.any(|call| readers.contains(&call)))
    };
    while !predicates.is_empty() {
        let is_new = |head: &Symbol| !readers.contains(head);
        let added = definition
            .equations
            .iter()
            .filter_map(|rule| rule.left.symbol().filter(|head| is_new(head) && reads(rule, &readers)));
        let added: Vec<Symbol> = added.collect();
        if added.is_empty() {
            break;
        }
        readers.extend(added);
    }
    for rule in predicates.into_iter().filter(|rule| reads(rule, &readers)) {
        let message = "a sort predicate cannot read the configuration, or call a function that does";
        findings.error("sort-predicate", &rule.heading.span, message, "declare a function of your own for this test");
    }
}
