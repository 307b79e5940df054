//! Heating and cooling rules, from `strict` attributes and from contexts.

use std::collections::BTreeMap;

use super::cells::Configuration;
use super::expr::{Expr, Kind};
use super::outer::Attributes;
use super::rule::{Draft, Heading, Origin};
use super::syntax::{Item, Production, Syntax};
use crate::term::{self, Notation, Sort, Stroke, Symbol};
use crate::text::{Diagnostic, Span};

const HOLE: &str = "HOLE";

/// The contexts that a `strict` or `seqstrict` production stands for, and the equations of `hybrid`.
pub fn expand(
    production: &Production,
    module: &str,
    aliases: &[Draft],
    syntax: &Syntax,
) -> Result<[Vec<Draft>; 2], Diagnostic> {
    let (attributes, span) = (&production.attributes, &production.span);
    let Some(places) = attributes.get("seqstrict").or(attributes.get("strict")) else { return Ok(Default::default()) };
    let args = production.variables();
    let all_results = |places: &[usize], sort: &str| {
        let is_result = |&place: &usize| is_sort(sort, &args[place], span, syntax);
        places
            .iter()
            .map(is_result)
            .try_fold(Expr::bool(true, span), |all, one| Ok::<_, Diagnostic>(syntax.and(all, one?)))
    };

    let (mut contexts, mut earlier) = (Vec::new(), Vec::new());
    for (place, alias_names) in strict_places(places, args.len(), span)? {
        for alias in named_aliases(&alias_names, aliases, production)? {
            let of_alias = &alias.heading.attributes;
            let result = of_alias.argument("result").or(attributes.argument("result")).unwrap_or("KResult");
            let mut hole = Expr::variable(HOLE, syntax.sort_of(&args[place]), span);
            if let Some(label) = of_alias.argument("context") {
                let unknown = || Diagnostic::at(&alias.heading.span, format!("no production has the label `{label}`"));
                let wrapped = Expr::apply(syntax.labelled(label).ok_or_else(unknown)?, vec![hole.clone()], span);
                hole = Expr::new(Kind::Rewrite, vec![hole, wrapped], span);
            }
            let mut with_hole = args.clone();
            with_hole[place] = hole;
            let here = Expr::apply(production.symbol, with_hole, span);
            let body = alias.body.replace(&mut |expr| expr.is_named("HERE").then(|| here.clone()));
            let in_turn = all_results(if attributes.has("seqstrict") { &earlier } else { &[] }, result)?;
            let kept = if of_alias.has("priority") || of_alias.has("owise") { of_alias } else { attributes };
            let kept = kept.only(&["priority", "owise"]).with("result", result);
            let heading = Heading::generated(format!("{}{}", production.shape(), place + 1), module, kept, span);
            contexts.push(Draft::new(heading, body, syntax.and(in_turn, alias.requires.clone())));
        }
        earlier.push(place);
    }

    let hybrid = attributes.get("hybrid").map(|sorts| if sorts.trim().is_empty() { "KResult" } else { sorts });
    let equation = |sort: &str| {
        let test = is_sort(sort.trim(), &Expr::apply(production.symbol, args.clone(), span), span, syntax)?;
        let heading = Heading::generated(format!("{}-hybrid", production.shape()), module, Attributes::default(), span);
        Ok(Draft::new(
            heading,
            Expr::new(Kind::Rewrite, vec![test, Expr::bool(true, span)], span),
            all_results(&earlier, sort.trim())?,
        ))
    };
    Ok([
        contexts,
        hybrid.into_iter().flat_map(|sorts| sorts.split(',')).map(equation).collect::<Result<_, Diagnostic>>()?,
    ])
}

impl Production {
    /// The indexes of the arguments that `strict` or `seqstrict` names.
    pub fn strict_arguments(&self) -> Vec<usize> {
        let text = self.attributes.get("strict").or(self.attributes.get("seqstrict"));
        let places = text.and_then(|text| strict_places(text, self.argument_sorts().count(), &self.span).ok());
        places.into_iter().flatten().map(|(place, _)| place).collect()
    }
}

/// Reads `1, 2`, `alias` or `alias; 1; other; 2` into argument indexes, each with its aliases.
fn strict_places(text: &str, arity: usize, span: &Span) -> Result<Vec<(usize, String)>, Diagnostic> {
    let parts: Vec<&str> = text.split(';').map(str::trim).collect();
    let groups: Vec<(&str, &str)> = match parts[..] {
        [places] if places.starts_with(|first: char| first.is_ascii_digit()) => vec![("", places)],
        [aliases] => return Ok((0..arity).map(|place| (place, aliases.into())).collect()),
        _ => parts.chunks(2).map(|pair| (pair[0], pair.get(1).copied().unwrap_or_default())).collect(),
    };
    let place = |(aliases, number): (&str, &str)| match number.trim().parse::<usize>() {
        Ok(place) if (1..=arity).contains(&place) => Ok((place - 1, aliases.into())),
        _ => Err(Diagnostic::at(
            span,
            format!("`{}` is not one of this production's {arity} arguments, so it cannot be strict", number.trim()),
        )),
    };
    groups
        .into_iter()
        .flat_map(|(aliases, places)| places.split(',').map(move |number| (aliases, number)))
        .map(place)
        .collect()
}

fn named_aliases(names: &str, aliases: &[Draft], production: &Production) -> Result<Vec<Draft>, Diagnostic> {
    let span = &production.span;
    if names.is_empty() {
        let heading = Heading::generated(String::new(), "", Attributes::default(), span);
        return Ok(vec![Draft::new(heading, Expr::variable("HERE", Sort::K, span), Expr::bool(true, span))]);
    }
    let mut found = Vec::new();
    for name in names.split(',').map(str::trim) {
        let before = found.len();
        let is_named = |alias: &&Draft| {
            alias.heading.name == name || format!("{}.{}", alias.heading.module, alias.heading.name) == name
        };
        found.extend(aliases.iter().filter(is_named).cloned());
        if found.len() == before {
            return Err(Diagnostic::at(span, format!("there is no `context alias [{name}]`")));
        }
    }
    Ok(found)
}

/// `isSort(term)`: the definition's own function of that name, or else the test of the sort.
fn is_sort(sort: &str, term: &Expr, span: &Span, syntax: &Syntax) -> Result<Expr, Diagnostic> {
    let own = syntax.labelled(&format!("is{sort}")).map(Kind::Apply);
    let kind = own.or(syntax.find_sort(sort).map(Kind::IsSort)).ok_or_else(|| {
        Diagnostic::at(span, format!("strictness needs the sort `{sort}`, to tell what is fully evaluated"))
            .note(format!("declare it, as in `syntax {sort} ::= Int`"))
    })?;
    Ok(Expr::new(kind, vec![term.clone()], span))
}

/// Adds what a `heat` or `cool` attribute means: that `HOLE` is not yet a result, or is one.
pub fn add_result_test(rule: &mut Draft, syntax: &Syntax) -> Result<(), Diagnostic> {
    let (attributes, span) = (&rule.heading.attributes, &rule.heading.span);
    if attributes.has("heat") || attributes.has("cool") {
        let hole = rule.body.subterms().find(|expr| expr.is_named(HOLE));
        let hole = hole.ok_or_else(|| Diagnostic::at(span, "heating and cooling need a variable named `HOLE`"))?;
        let test = is_sort(attributes.argument("result").unwrap_or("KResult"), hole, span, syntax)?;
        rule.requires = syntax.and(if attributes.has("heat") { syntax.not(test) } else { test }, rule.requires.clone());
    }
    Ok(())
}

/// The heating rule and the cooling rule of a context.
pub fn heat_and_cool(
    context: &Draft,
    configuration: &Configuration,
    syntax: &mut Syntax,
) -> Result<[Draft; 2], Diagnostic> {
    let span = context.body.span();
    let is_main = |expr: &&Expr| matches!(expr.kind(), Kind::Cell { cell, .. } if configuration[*cell].is_main);
    let main_cell = context.body.subterms().find(is_main);
    let written = main_cell.map_or(&context.body, |cell| &cell.args()[0]);
    let hole = written
        .subterms()
        .find(|expr| expr.is_named(HOLE))
        .ok_or_else(|| Diagnostic::at(span, "a context needs a `HOLE`"))?;
    let heated = match context.body.subterms().filter(|expr| *expr.kind() == Kind::Rewrite).collect::<Vec<_>>()[..] {
        [] => hole,
        [rewrite] if rewrite.args()[0].is_named(HOLE) => &rewrite.args()[1],
        _ => return Err(Diagnostic::at(span, "a context can rewrite only its `HOLE`, and only once")),
    };
    let cooled = written.before();
    let frozen = Expr::flat(Kind::Sequence, [heated.clone(), freeze(&cooled, syntax)], span);

    let rule = |direction: &str, sides: [&Expr; 2], requires: Expr| {
        let rewrite = Expr::new(Kind::Rewrite, sides.map(Expr::clone).into(), span);
        let in_cell = |expr: &Expr| is_main(&expr).then(|| expr.with_args(vec![rewrite.clone()]));
        let body = if main_cell.is_some() { context.body.replace(&mut { in_cell }) } else { rewrite };
        let (name, attributes) =
            (format!("{}-{direction}", context.heading.name), context.heading.attributes.clone().with(direction, ""));
        Draft::new(Heading { name, attributes, origin: Origin::Generated, ..context.heading.clone() }, body, requires)
    };
    Ok([
        rule("heat", [&cooled, &frozen], context.requires.clone()),
        rule("cool", [&frozen, &cooled], Expr::bool(true, span)),
    ])
}

/// Declares a freezer for `term`, named as K names it, and applies it to the variables beside the hole.
fn freeze(term: &Expr, syntax: &mut Syntax) -> Expr {
    let others = term.subterms().filter(|expr| !expr.is_named(HOLE));
    let by_name: BTreeMap<(bool, &str), &Expr> = others
        .filter_map(|expr| Some((&*expr.as_variable()?.name, expr)))
        .map(|(name, expr)| ((name.starts_with('_'), name), expr))
        .collect();
    let mut kept: Vec<Expr> = by_name.into_values().cloned().collect();
    // K numbers nameless variables from left to right, after all the named ones.
    kept.sort_by_key(|expr| {
        expr.as_variable().filter(|variable| variable.name.starts_with('_')).map(|_| expr.span().range.start)
    });

    let hole_place = term.variables().position(|variable| &*variable.name == HOLE).unwrap_or(0);
    let hint = term.symbol().map_or(String::new(), |symbol| format!("{}{hole_place}", syntax.signature[symbol].name));
    let numbered =
        (1..).map(|count| format!("#freezer{hint}_{}", if count == 1 { String::new() } else { count.to_string() }));
    let label = numbered.into_iter().find(|label| syntax.labelled(label).is_none()).unwrap_or_default();

    let items = Item::call(&label, kept.iter().map(|expr| syntax.sort_of(expr)));
    let symbol =
        syntax.add_production(&label, Some(Sort::ITEM), items, Attributes::default(), None, term.span()).symbol;
    let stencil = stencil(term, &kept, syntax.builtin("#Hole")).unwrap_or_default();
    // K prints a freezer's arguments as computations.
    let as_computation = |item: &term::Item| {
        if matches!(item, term::Item::Argument(_)) { term::Item::Argument(Sort::K) } else { item.clone() }
    };
    let notation = &mut syntax.signature[symbol].notation;
    *notation = Notation { stencil, ..Notation::spaced(notation.items.iter().map(as_computation).collect()) };
    Expr::apply(symbol, kept, term.span())
}

/// How to show a freezer as the term that it stands for, if that is made of constructors and variables.
fn stencil(term: &Expr, kept: &[Expr], hole: Symbol) -> Option<Vec<Stroke>> {
    let stroke = |expr: &Expr| match expr.kind() {
        Kind::Apply(symbol) => Some(Stroke::Apply(*symbol)),
        _ if expr.is_named(HOLE) => Some(Stroke::Apply(hole)),
        _ => kept.iter().position(|variable| variable == expr).map(Stroke::Argument),
    };
    term.subterms().map(stroke).collect()
}
