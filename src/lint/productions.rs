//! Productions and other `syntax` sentences that `kompile` refuses.

use std::cell::LazyCell;

use rustc_hash::FxHashMap;

use super::Findings;
use super::attributes::span_of;
use crate::k::outer::{Attributes, Declaration, Item, Production, ProductionBody, SortName};
use crate::k::{Definition, Home, ModuleId, Syntax, WrittenProduction};
use crate::term::Sort;
use crate::text::Span;

pub fn check(definition: &Definition, findings: &mut Findings) {
    let (written, syntax) = (&definition.written, &definition.syntax);
    let token_sorts = token_sorts(definition);
    for (id, module) in written.own_modules() {
        let scope = written.modules.sort_scope(id);
        for own in written.productions_of(id) {
            let declarers = token_sorts.get(own.sort.name.as_str()).map_or(&[][..], Vec::as_slice);
            constructor(
                &own,
                declarers.iter().any(|&module| scope.sees(Home { module, private: false })),
                syntax,
                findings,
            );
            shape(&own, syntax, findings);
            associativity(&own, syntax, findings);
            format(&own, findings);
        }
        for declaration in &module.declarations {
            if let Declaration::Sort { sort, .. } = declaration
                && sort.name.contains('{')
                && !sort.name.starts_with("MInt{")
            {
                let message = format!("`{}` has a parameter, which only K's own `MInt` can", sort.name);
                findings.error("parametric-sort", &sort.span, message, "declare one sort for each case");
            }
        }
    }
    symbols(definition, findings);
    lists(definition, findings);
    tags(definition, findings);
    strictness(definition, findings);
}

/// The modules that make each sort a sort of tokens.
fn token_sorts(definition: &Definition) -> FxHashMap<&str, Vec<ModuleId>> {
    let (modules, mut sorts) = (&definition.written.modules, FxHashMap::<&str, Vec<ModuleId>>::default());
    for &id in &modules.included {
        for declaration in &modules[id].declarations {
            if let Declaration::Sort { sort, attributes, blocks, .. } = declaration
                && blocks
                    .iter()
                    .flat_map(|block| &block.productions)
                    .map(|it| &it.attributes)
                    .chain([attributes])
                    .any(|it| it.has("token"))
            {
                sorts.entry(&sort.name).or_default().push(id);
            }
        }
    }
    sorts
}

pub(super) fn items(production: &Production) -> &[Item] {
    if let ProductionBody::Items(items) = &production.body { items } else { &[] }
}

fn argument_sorts(production: &Production) -> Vec<&SortName> {
    items(production)
        .iter()
        .filter_map(|item| if let Item::Sort { sort, .. } = item { Some(sort) } else { None })
        .collect()
}

/// The values of a hooked sort or a sort of tokens are fixed; only functions can be added to it.
fn constructor(own: &WrittenProduction<'_>, is_token_sort: bool, syntax: &Syntax, findings: &mut Findings) {
    let (name, Production { attributes, span, .. }) = (&own.sort.name, own.production);
    if ["function", "bracket", "token"].iter().any(|key| attributes.has(key))
        || attributes.macro_kind().is_some()
        || name.starts_with('#')
    {
        return;
    }
    let is_subsort = matches!(items(own.production), [Item::Sort { .. }]);
    let sort = syntax.find_sort(name).filter(|&sort| sort != Sort::ITEM);
    if sort.is_some_and(|sort| if sort == Sort::K { !is_subsort } else { syntax.sorts[sort.index()].hook.is_some() }) {
        let mend = match (sort, is_subsort) {
            (Some(Sort::K), _) => "declare it in `KItem`".into(),
            (_, true) => format!("declare a sort of your own above both it and {name}"),
            _ => "if rules compute it, add `[function]`".into(),
        };
        findings.error("hooked-sort", span, format!("{name} is a builtin sort, and cannot get new constructors"), mend);
    } else if is_token_sort {
        let mend = "add `[token]` or `[function]`, or move it to a sort above this one";
        findings.error("token-sort", span, format!("{name} is a sort of tokens, and cannot get other terms"), mend);
    }
}

fn shape(own: &WrittenProduction<'_>, syntax: &Syntax, findings: &mut Findings) {
    let (Production { attributes, span, .. }, sorts) = (own.production, argument_sorts(own.production));
    if attributes.has("bracket") && !matches!(sorts[..], [only] if only.name == own.sort.name) {
        let message = format!("a `bracket` holds exactly one term, of its own sort {}", own.sort.name);
        findings.error("bracket", span, message, "leave out `bracket` to keep it as a term");
    }
    let is_variable = |sort: &SortName| {
        syntax.find_sort(&sort.name).is_some_and(|sort| syntax.sorts[sort.index()].hook.as_deref() == Some("KVAR.KVar"))
    };
    if attributes.has("binder") && !matches!(sorts[..], [first, _, ..] if is_variable(first)) {
        let message = "a `binder` has its variable first, of sort KVar, and its body last";
        findings.error(
            "binder",
            span,
            message,
            "import KVAR-SYNTAX, and write `KVar` for the variable; substitution binds no other sort",
        );
    }
    if attributes.has("overload") && matches!(items(own.production), [Item::Sort { .. }]) && !attributes.has("symbol") {
        findings.error(
            "overload",
            span,
            "a subsort is no symbol, and cannot be overloaded",
            "add `symbol(..)`, or leave out `overload`",
        );
    }
    if let [Item::Terminal(name), Item::Terminal(open), .., Item::Terminal(close)] = items(own.production)
        && (own.sort.name == "Bool" && open == "(" && close == ")")
        && name.strip_prefix("is").is_some_and(|sort| syntax.find_sort(sort).is_some())
    {
        findings.error(
            "sort-predicate",
            span,
            format!("K declares `{name}` itself, for each sort"),
            "give it another name, or only write its rules",
        );
    }
    if attributes.argument("hook").is_some_and(|hook| hook.ends_with(".concat"))
        && attributes.has("unit")
        && !attributes.has("assoc")
    {
        findings.error(
            "collection",
            &span_of("unit", span),
            "a concatenation with a `unit` must be `assoc`",
            "add `assoc`",
        );
    }
    for (key, label) in ["unit", "element"].into_iter().filter_map(|key| Some((key, attributes.argument(key)?))) {
        if syntax.labelled(label).is_none() {
            let mend = format!("give the collection's {key} `symbol({label})`");
            findings.warning(
                "collection",
                &span_of(key, span),
                format!("no production has the symbol `{label}`"),
                mend,
            );
        }
    }
}

fn associativity(own: &WrittenProduction<'_>, syntax: &Syntax, findings: &mut Findings) {
    let [first, last] = argument_sorts(own.production)[..] else { return };
    let fits = |place: &SortName| {
        let sorts = syntax.find_sort(&own.sort.name).zip(syntax.find_sort(&place.name));
        sorts.is_none_or(|(sort, place)| syntax.signature.is_subsort(sort, place))
    };
    for (key, places) in [("left", &[last][..]), ("right", &[first]), ("non-assoc", &[first, last])] {
        if let Some(place) = places.iter().find(|place| own.production.attributes.has(key) && !fits(place)) {
            let message = format!(
                "`{key}` has no effect, since a term of sort {} cannot stand where {} does",
                own.sort.name, place.name
            );
            findings.error("associativity", &span_of(key, &own.production.span), message, format!("leave out `{key}`"));
        }
    }
}

fn format(own: &WrittenProduction<'_>, findings: &mut Findings) {
    let (Production { attributes, span, .. }, items) = (own.production, items(own.production));
    let format = attributes.get("format").map(|format| format.replace("%%", ""));
    if format.as_ref().is_some_and(|format| format.ends_with('%')) {
        findings.error(
            "format",
            &span_of("format", span),
            "the format ends in the middle of an escape",
            "write `%%` for a percent sign",
        );
    } else if format.is_none()
        && !attributes.has("token")
        && !own.sort.name.starts_with('#')
        && items.iter().any(|item| matches!(item, Item::Regex(_)))
    {
        findings.error("format", span, "K cannot print a production with a regular expression", "add `[token]`");
    }
    let terminals = items.iter().filter(|item| !matches!(item, Item::Sort { .. })).count();
    let wanted = terminals + format.map_or(0, |format| format.matches("%c").count());
    if let Some(given) = attributes
        .get("colors")
        .map(|colors| colors.split(',').count())
        .filter(|&given| given != wanted && !items.is_empty())
    {
        findings.error(
            "format",
            &span_of("colors", span),
            format!("this needs {wanted} colours, and has {given}"),
            "give one for each terminal",
        );
    }
}

/// The names that attributes give to a production, and to the end of its list.
fn labels(attributes: &Attributes) -> impl Iterator<Item = &str> {
    attributes.label().into_iter().chain(attributes.argument("terminator-symbol"))
}

fn symbols(definition: &Definition, findings: &mut Findings) {
    let (written, mut firsts) = (&definition.written, FxHashMap::<&str, WrittenProduction<'_>>::default());
    let semantics = written.modules.sort_scope(written.main);
    let words = |own: &WrittenProduction<'_>| {
        (own.sort.name.clone(), own.production.span.text().split_whitespace().collect::<String>())
    };
    for own in written.own_productions().filter(|own| semantics.sees(Home { module: own.module, private: false })) {
        for label in labels(&own.production.attributes).filter(|_| !own.production.attributes.has("token")) {
            let first = firsts.entry(label).or_insert(own);
            if words(first) != words(&own) {
                let message =
                    format!("the symbol `{label}` is already that of the production at {}", first.production.span);
                findings.error("repeated-symbol", &own.production.span, message, "give one of them another name");
            }
        }
    }
}

fn lists(definition: &Definition, findings: &mut Findings) {
    let (written, syntax) = (&definition.written, &definition.syntax);
    let mut earlier: Vec<WrittenProduction<'_>> = Vec::new();
    for own in written.own_productions() {
        let (ProductionBody::List { element, .. }, name, span) =
            (&own.production.body, &own.sort.name, &own.production.span)
        else {
            continue;
        };
        let are_together = |first: &&WrittenProduction<'_>| {
            first.sort.name == *name
                && [own.module, written.main]
                    .iter()
                    .any(|&importer| [first.module, own.module].iter().all(|&it| written.is_within(it, importer)))
        };
        let sorts = syntax
            .find_sort(name)
            .zip(syntax.find_sort(&element.name).filter(|&element| !syntax.signature.is_subsort(Sort::ITEM, element)));
        if let Some(first) = earlier.iter().find(are_together) {
            findings.error(
                "list",
                span,
                format!("{name} is already a list, at {}", first.production.span),
                "a sort can be one `List{..}` only",
            );
        } else if ["K", "KItem", "KResult", "Bag"].contains(&name.as_str()) {
            findings.error(
                "list",
                span,
                format!("{name} cannot be a list"),
                format!("declare a sort for the list, below {name}"),
            );
        } else if sorts.is_some_and(|(list, element)| syntax.signature.is_subsort(list, element)) {
            let message = format!("{name} is a list of {0}, and itself below {0}", element.name);
            findings.error("list", span, message, "put the list inside a constructor, such as brackets");
        }
        earlier.push(own);
    }
}

fn tags(definition: &Definition, findings: &mut Findings) {
    let tagged = LazyCell::new(|| definition.syntax.tags());
    let members = |tag: &String| tagged.get(tag.as_str()).map_or(&[][..], Vec::as_slice);
    let mut groups: Vec<(&[String], &Span)> = Vec::new();
    for (_, module) in definition.written.own_modules() {
        for (declaration, span) in module.declarations.iter().zip(&module.declaration_spans) {
            let used = match declaration {
                Declaration::Priority(levels) => levels.concat(),
                Declaration::Associativity(_, tags) => {
                    groups.push((tags, span));
                    tags.clone()
                }
                _ => continue,
            };
            for tag in used.iter().filter(|tag| members(tag).is_empty()) {
                findings.error(
                    "unknown-tag",
                    span,
                    format!("no production has the tag `{tag}`"),
                    format!("give one `group({tag})`"),
                );
            }
        }
    }
    groups.retain(|(tags, _)| findings.wants_warnings && tags.len() > 1);
    let Some(precedence) = (!groups.is_empty()).then(|| definition.syntax.precedence(|_| true)) else { return };
    for (tags, span) in groups {
        let symbols = || tags.iter().flat_map(members);
        if symbols().any(|&one| symbols().any(|&other| precedence.looser[one].contains(other))) {
            let message = "these productions are one group for associativity, but have different priorities";
            findings.warning("associativity", span, message, "group only those of one priority");
        }
    }
}

/// A strict argument has to be one item, and has to be able to become a result.
fn strictness(definition: &Definition, findings: &mut Findings) {
    let (syntax, signature) = (&definition.syntax, &definition.syntax.signature);
    let is_own = |homes: &[Home]| homes.first().is_some_and(|home| !definition.written.modules.is_library(home.module));
    for production in syntax.productions.iter().filter(|production| is_own(&production.homes)) {
        let sorts: Vec<Option<Sort>> = production.argument_sorts().collect();
        let result = syntax.find_sort(production.attributes.argument("result").unwrap_or("KResult"));
        if production.is_function() && !production.strict_arguments().is_empty() {
            let mend = "leave out `function` to have steps evaluate its arguments, or else leave out `strict`";
            findings.warning(
                "strict",
                &production.span,
                "a function is evaluated at once, so `strict` does nothing",
                mend,
            );
        }
        for sort in production.strict_arguments().into_iter().filter_map(|place| sorts[place]) {
            let can_hold = |result: Sort| {
                signature.sorts().any(|own| signature.is_subsort(own, result) && signature.is_subsort(own, sort))
            };
            let name = signature.sort_name(sort);
            if sort == Sort::K {
                findings.error(
                    "strict",
                    &production.span,
                    "an argument of sort K cannot be strict",
                    "give it the sort KItem",
                );
            } else if let Some(result) = result.filter(|&result| {
                findings.wants_warnings && !can_hold(result) && !is_tested_by_rules(definition, result)
            }) {
                let result = signature.sort_name(result);
                let message = format!("this strict argument never comes back, since no {name} is a {result}");
                findings.warning(
                    "strict",
                    &production.span,
                    message,
                    format!("put its values below both, as in `syntax {result} ::= Int`; or name other arguments, as in `strict(1)`"),
                );
            }
        }
    }
}

fn is_tested_by_rules(definition: &Definition, sort: Sort) -> bool {
    definition.equations.iter().any(|equation| *equation.left.kind() == crate::k::Kind::IsSort(sort))
}
