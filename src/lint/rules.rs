//! Rules and contexts as they are written: their labels, variables and patterns.

use std::collections::BTreeMap;

use rustc_hash::FxHashMap;

use super::Findings;
use super::attributes::span_of;
use crate::k::outer::SentenceKind;
use crate::k::{CellId, Definition, Draft, Expr, Kind, Origin, Role, Syntax, written_name};
use crate::term::{Sort, Symbol};
use crate::text::{Span, did_you_mean, one_line};

pub fn check(definition: &Definition, findings: &mut Findings) {
    let syntax = &definition.syntax;
    for (kind, draft) in &definition.written.sentences {
        variables(draft, *kind, findings);
        draft.subterms().for_each(|expr| term(expr, definition, findings));
        match kind {
            SentenceKind::Rule if draft.heading.attributes.has("simplification") => {
                simplification(draft, syntax, findings)
            }
            SentenceKind::Claim => {}
            _ => pattern(&draft.body.before(), true, syntax, findings),
        }
        if findings.wants_warnings && *kind == SentenceKind::Rule {
            endless(draft, findings);
        }
        let is_wide_hole = |expr: &&Expr| expr.is_named("HOLE") && syntax.sort_of(expr) == Sort::K;
        if let Some(hole) = draft.body.subterms().find(is_wide_hole).filter(|_| *kind == SentenceKind::Context) {
            findings.error("strict", hole.span(), "a `HOLE` of sort K cannot be heated", "write `HOLE:KItem`");
        }
        if draft.heading.attributes.has("non-executable")
            && !draft.head().symbol().is_some_and(|head| syntax.has_attribute(head, "function"))
        {
            let message = "only a function's rule can be `non-executable`";
            findings.error(
                "misplaced-attribute",
                &span_of("non-executable", &draft.heading.span),
                message,
                "leave it out",
            );
        }
    }
    labels(definition, findings);
    concreteness(definition, findings);
    macros(definition, findings);
}

fn endless(draft: &Draft, findings: &mut Findings) {
    let is_run = !draft.heading.attributes.has("simplification") && draft.ensures.is_true();
    if is_run && draft.body.has_rewrite() && draft.body.before() == draft.body.after() {
        let mend = "on a right side, K's own operators carry their sort, as in `+Int` and `andBool`";
        findings.warning("endless-rule", &draft.heading.span, "this rule changes nothing, so it fires for ever", mend);
    }
}

fn variables(draft: &Draft, kind: SentenceKind, findings: &mut Findings) {
    let mut uses: BTreeMap<&str, Vec<&Expr>> = BTreeMap::new();
    for expr in draft.subterms() {
        let Some(name) = expr.as_variable().map(|variable| written_name(&variable.name)) else { continue };
        // A variable is refused only for being marked as unused.
        if !findings.wants_warnings && !name.trim_start_matches(['!', '?', '@']).starts_with('_') {
            continue;
        }
        let places = uses.entry(name).or_default();
        // Reading `#fun` copies its terms.
        if places.iter().all(|place| place.span().range != expr.span().range) {
            places.push(expr);
        }
    }
    for (&name, places) in &uses {
        let (mark, bare) = name.split_at(name.len() - name.trim_start_matches(['!', '?', '@']).len());
        let is_given = kind != SentenceKind::Rule && matches!(name, "HOLE" | "HERE");
        match (bare.strip_prefix('_'), &places[..]) {
            (Some(""), _) => {}
            (Some(plain), [_, second, ..]) => {
                let message = format!("`{name}` is marked as unused, but is used");
                findings.error("used-variable", second.span(), message, format!("call it `{mark}{plain}`"));
            }
            (None, [only]) if !is_given => {
                let near = did_you_mean(name, uses.keys().filter(|&&other| other != name && other.len() > 2).copied())
                    .filter(|_| name.len() > 2);
                let mend = near.unwrap_or_else(|| format!("if that is meant, call it `{mark}_{bare}`"));
                findings.warning("unused-variable", only.span(), format!("`{name}` is used only once"), mend);
            }
            _ => {}
        }
    }
    let is_existential = |expr: &&Expr| expr.as_variable().is_some_and(|variable| variable.name.starts_with('?'));
    if let Some(early) = draft.body.before().subterms().find(is_existential) {
        findings.error("existential", early.span(), "a `?` variable cannot stand on a left side", "leave out the `?`");
    } else if let Some(late) = draft
        .subterms()
        .find(is_existential)
        .filter(|_| !draft.heading.attributes.has("simplification") && kind == SentenceKind::Rule)
    {
        let mend = "it stands for any value; for a fresh one, write `!` for `?`";
        findings.warning("existential", late.span(), "only K's Haskell backend takes a `?` variable", mend);
    }
}

/// One subterm, wherever it stands.
fn term(expr: &Expr, definition: &Definition, findings: &mut Findings) {
    let (syntax, span) = (&definition.syntax, expr.span());
    let is_as =
        |expr: &Expr| matches!((expr.kind(), expr.args()), (Kind::And, [_, name]) if before(name).ends_with("#as"));
    match (expr.kind(), expr.args()) {
        (Kind::And, [pattern, name]) if is_as(expr) && name.as_variable().is_none() => {
            findings.error(
                "as-pattern",
                pattern.span(),
                "only a variable can follow `#as`",
                "write `#And` to match two patterns",
            );
        }
        (Kind::And, _) if is_as(expr) && expr.has_rewrite() => {
            findings.error(
                "as-pattern",
                span,
                "a rewrite cannot stand inside `#as`",
                "write `pattern #as Name => result`",
            );
        }
        (Kind::Rewrite, [_, right]) if is_as(right) => {
            findings.error("as-pattern", right.span(), "`#as` cannot stand on a right side", "write just the term");
        }
        (&Kind::Apply(symbol), args) => application(symbol, args, expr, syntax, findings),
        (Kind::Sequence, []) if span.text() == "." => {
            findings.warning("deprecated", span, "`.` for the empty computation is deprecated", "write `.K`")
        }
        (&Kind::Cell { cell, .. }, [contents])
            if findings.wants_warnings && !definition.configuration.children(cell).is_empty() =>
        {
            misplaced_cells(cell, contents, definition, findings);
        }
        _ => {}
    }
}

/// The text before a term, without the parentheses that open there.
fn before(expr: &Expr) -> &str {
    expr.span().file.text[..expr.span().range.start]
        .trim_end_matches(|letter: char| letter.is_whitespace() || letter == '(')
}

fn application(symbol: Symbol, args: &[Expr], expr: &Expr, syntax: &Syntax, findings: &mut Findings) {
    let Some(production) = syntax.production(symbol) else { return };
    if production.attributes.has("deprecated") {
        findings.warning(
            "deprecated",
            expr.span(),
            format!("`{}` is deprecated", production.shape()),
            format!("it is marked so at {}", production.span),
        );
    }
    if matches!(production.hook(), Some("INT.tdiv" | "INT.tmod" | "INT.ediv" | "INT.emod"))
        && let [dividend, divisor] = args
        && matches!((dividend.kind(), divisor.kind()), (Kind::Token(..), Kind::Token(_, text)) if &**text == "0")
    {
        findings.error(
            "division-by-zero",
            expr.span(),
            "this divides by zero",
            "`kompile` works out constants, and stops here",
        );
    }
}

fn misplaced_cells(outer: CellId, contents: &Expr, definition: &Definition, findings: &mut Findings) {
    let configuration = &definition.configuration;
    match *contents.kind() {
        Kind::Bag | Kind::Rewrite => {
            contents.args().iter().for_each(|item| misplaced_cells(outer, item, definition, findings))
        }
        Kind::Cell { cell, .. } if configuration.ancestry(cell).all(|around| around != outer) => {
            let (inner, outer) = (&configuration[cell].name, &configuration[outer].name);
            let message =
                format!("K drops `<{inner}>` from this rule, since it is not inside `<{outer}>` in the configuration");
            findings.warning("dropped-cell", contents.span(), message, format!("move it out of `<{outer}>`"));
        }
        _ => {}
    }
}

/// A left side holds no call but at its top, apart from those that build collections, and their keys.
fn pattern(expr: &Expr, is_top: bool, syntax: &Syntax, findings: &mut Findings) {
    let function =
        expr.symbol().and_then(|symbol| syntax.production(symbol)).filter(|production| production.is_function());
    let looked_into: Vec<&Expr> = match (function.map(|function| function.hook().unwrap_or_default()), expr.args()) {
        (Some("SET.element"), _) => Vec::new(),
        (Some("MAP.element"), [_, value]) => vec![value],
        (Some("LIST.update"), [list, _, item]) => vec![list, item],
        (
            Some("LIST.element" | "LIST.concat" | "LIST.unit" | "SET.concat" | "SET.unit" | "MAP.concat" | "MAP.unit")
            | None,
            args,
        ) => args.iter().collect(),
        (Some(_), args) => {
            // Some constants of the library are macros in K, and `project:` functions are K's own.
            let is_exempt = |own: &crate::k::Production| {
                (args.is_empty() && own.span.is_builtin()) || syntax.signature[own.symbol].name.starts_with("project:")
            };
            if let Some(function) = function.filter(|&function| !is_top && !is_exempt(function)) {
                let message = format!("the function `{}` cannot stand in a pattern", function.shape());
                findings.error(
                    "call-in-pattern",
                    expr.span(),
                    message,
                    "match a variable, and compare it with the call in `requires`",
                );
            }
            args.iter().collect()
        }
    };
    let keeps_top = matches!(expr.kind(), Kind::WithConfiguration | Kind::And | Kind::Or);
    for arg in looked_into.into_iter().filter(|_| !matches!(expr.kind(), Kind::Let | Kind::Matches)) {
        crate::term::with_stack(|| pattern(arg, is_top && keeps_top, syntax, findings));
    }
}

fn simplification(draft: &Draft, syntax: &Syntax, findings: &mut Findings) {
    let head = draft.body.before().symbol().and_then(|head| syntax.production(head));
    let is_allowed = |key: &&str| head.is_none_or(|head| head.attributes.has(key));
    if !["function", "functional", "logic", "mlOp"].iter().any(is_allowed)
        && head.is_some_and(|head| head.attributes.macro_kind().is_none())
    {
        let mend = "leave out `simplification` to make it a step; a run never uses a simplification";
        findings.error(
            "simplification",
            &draft.heading.span,
            "a simplification must rewrite a function or a connective",
            mend,
        );
    }
}

fn labels(definition: &Definition, findings: &mut Findings) {
    let own = definition
        .written
        .sentences
        .iter()
        .filter(|(kind, it)| *kind != SentenceKind::ContextAlias && it.heading.origin == Origin::Labelled);
    let of_contexts =
        definition.rules.iter().filter(|rule| rule.heading.origin == Origin::Generated).map(|rule| &rule.heading);
    let mut firsts: FxHashMap<_, _> =
        of_contexts.map(|heading| ((&heading.module, &heading.name), &heading.span)).collect();
    for heading in own.map(|(_, draft)| &draft.heading) {
        let (label, span) = (&heading.name, &heading.span);
        if label.contains(|letter: char| letter == '`' || letter.is_whitespace()) {
            findings.error("label", span, "a label cannot hold a space or a backquote", "rename it");
        } else if let Some(first) = firsts.insert((&heading.module, label), span) {
            findings.error(
                "label",
                span,
                format!("the label `{label}` is already taken, by the sentence at {first}"),
                "rename one",
            );
        }
    }
}

/// A function's rules are all `concrete`, all `symbolic`, or none of them is either.
fn concreteness(definition: &Definition, findings: &mut Findings) {
    let mut by_function: FxHashMap<Symbol, Vec<&Draft>> = FxHashMap::default();
    for (_, draft) in definition.written.sentences.iter().filter(|(kind, _)| *kind == SentenceKind::Rule) {
        let attributes = &draft.heading.attributes;
        if let (Some(concrete), Some(symbolic)) = (attributes.get("concrete"), attributes.get("symbolic"))
            && (concrete.is_empty()
                || symbolic.is_empty()
                || concrete.split(',').any(|one| symbolic.split(',').any(|other| one.trim() == other.trim())))
        {
            findings.error(
                "concrete",
                &draft.heading.span,
                "a variable cannot be both `concrete` and `symbolic`",
                "name other variables in each",
            );
        }
        let head = draft
            .head()
            .symbol()
            .filter(|&head| definition.syntax.has_attribute(head, "function") && !attributes.has("simplification"));
        head.into_iter().for_each(|head| by_function.entry(head).or_default().push(draft));
    }
    for (rules, key) in by_function.values().flat_map(|rules| ["concrete", "symbolic"].map(|key| (rules, key))) {
        let is_uniform = rules.iter().all(|rule| rule.heading.attributes.get(key) == Some(""));
        for rule in rules.iter().filter(|rule| !is_uniform && rule.heading.attributes.has(key)) {
            let mend = format!("mark all of them `{key}`, without arguments, or make this one a `simplification`");
            findings.error(
                "concrete",
                &span_of(key, &rule.heading.span),
                format!("only some rules of this function are `{key}`"),
                mend,
            );
        }
    }
}

/// A macro that is left in a rule, or that has put a call into its pattern.
fn macros(definition: &Definition, findings: &mut Findings) {
    let syntax = &definition.syntax;
    if syntax.productions.iter().all(|production| production.attributes.macro_kind().is_none()) {
        return;
    }
    let is_macro = |expr: &&Expr| {
        expr.symbol()
            .and_then(|symbol| syntax.production(symbol))
            .is_some_and(|it| it.attributes.macro_kind().is_some())
    };
    for rule in
        definition.rules.iter().chain(&definition.equations).filter(|rule| rule.heading.origin != Origin::Generated)
    {
        let mut in_pattern = Findings::default();
        pattern(&rule.left, true, syntax, &mut in_pattern);
        let (whole, places) = (&rule.heading.span, in_pattern.all.into_iter().filter_map(|it| it.diagnostic.place));
        let is_refused = |call: &Span| {
            let mut calls = rule.left.subterms().filter(|expr| expr.span().is(call));
            !call.is_builtin() && !whole.is_builtin() && !lies_in(call, whole) && !calls.any(|it| is_folded(it, syntax))
        };
        if let Some((call, _)) = { places }.find(|(call, _)| is_refused(call)) {
            let message =
                format!("a macro puts the call `{}`, from {call}, into this rule's pattern", one_line(call.text()));
            findings.error(
                "call-in-pattern",
                whole,
                message,
                "match a variable, and compare it with the macro in `requires`",
            );
        }
        if let Some(left_over) =
            [&rule.left, &rule.right, &rule.requires, &rule.ensures].into_iter().flat_map(Expr::subterms).find(is_macro)
        {
            let mend = "a macro is expanded in the text of a rule, where a variable matches only a variable of its sort or a wider one";
            findings.error(
                "unexpanded-macro",
                left_over.span(),
                "this is a macro, and none of its rules applies here",
                mend,
            );
        }
    }
}

fn lies_in(part: &Span, whole: &Span) -> bool {
    part.file.name == whole.file.name && whole.range.contains(&part.range.start)
}

/// Whether a macro has written all of a call with the library's constants. K works those out before it expands macros.
fn is_folded(call: &Expr, syntax: &Syntax) -> bool {
    let is_constant = |expr: &Expr| match expr.kind() {
        Kind::Apply(symbol) => {
            syntax.production(*symbol).is_none_or(|it| it.span.is_builtin() || it.role == Role::Token)
        }
        kind => matches!(kind, Kind::Token(..)),
    };
    call.subterms().all(|expr| lies_in(expr.span(), call.span()) && is_constant(expr))
}
