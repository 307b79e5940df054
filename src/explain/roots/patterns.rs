//! A left side that says less than its author meant: without `...`, or with a sort that was inferred.

use super::context::{Context, Root};
use crate::engine::lowered::Site;
use crate::explain::attempt::Tried;
use crate::k::{Contents, Expr, Kind, Role, written_name};
use crate::term::{CollectionKind, Sort, Term, list, map, sequence, with_stack};

/// A `<k>` that lists fewer items than there are, and has nothing for the rest.
pub fn closed_computation(context: &mut Context<'_, '_, '_>, tried: &Tried<'_>, site: &Site) -> Option<Root> {
    let items = context.items(tried.step);
    let is_open = items.last().is_some_and(|last| last.unnamed().as_variable().is_some() && last.sort() == Sort::K);
    let next = sequence::iter(&site.computation).nth(items.len()).filter(|_| !is_open)?;
    let cause = format!("this rule's <k> has no `...`, so it does not match while {} follows", context.show(next));
    // A rule for the value of a whole program is meant to wait until nothing follows.
    (!context.is_result(site.front())).then(|| Root::new(cause, Some(&tried.step.rule.heading.span), "write `...</k>`"))
}

/// A cell that holds more of a map, a set or a list than the rule lists, or holds no collection at all.
pub fn closed_collection(context: &Context<'_, '_, '_>, tried: &Tried<'_>) -> Option<Root> {
    let (miss, definition) = (tried.miss().filter(|miss| miss.missing_key.is_none())?, context.definition());
    let (id, draft) = (miss.cell?, definition.written.draft_of(&tried.step.rule.heading)?);
    let cell = &definition.configuration[id];
    let written = draft.body.subterms().find(|expr| matches!(*expr.kind(), Kind::Cell { cell, .. } if cell == id))?;
    let sort = context.syntax().sort_of(&written.args()[0]);
    let (collection, name) = (context.syntax().collection(sort)?, &cell.name);
    if matches!(cell.contents, Contents::Value { sort: Sort::K, .. }) && miss.term.is(&Term::DOT_K) {
        let sort = context.sort_name(sort);
        let cause = format!("the rule takes <{name}> for a {sort}, but it holds `.K`");
        return Some(Root::new(cause, Some(&cell.span), format!("start it as `.{sort}`")));
    }
    context.syntax().signature.collection(miss.term.symbol()).filter(|_| context.sort(&miss.term) == sort)?;
    let is_list = collection.kind == CollectionKind::List;
    let held = if is_list { list::len(&miss.term) } else { map::len(&miss.term) };
    let listed = miss.pattern.subterms().filter(|expr| expr.symbol() == Some(collection.element)).count();
    let is_closed = *written.kind() == Kind::Cell { cell: id, open_before: false, open_after: false };
    let mend = match is_list {
        true => format!("write `...</{name}>` to work at the front of the list, or `<{name}>...` at its end"),
        false => format!("write `<{name}>...` and `...</{name}>`"),
    };
    let cause = format!(
        "this rule's <{name}> has no `...`, so it must list all that the cell holds; it lists {listed} of {held}"
    );
    (is_closed && held > listed).then(|| Root::new(cause, Some(written.span()), mend))
}

/// A rule for a list with elements, where the list is used up.
pub fn empty_list(context: &Context<'_, '_, '_>, tried: &Tried<'_>) -> Option<Root> {
    let (miss, syntax) = (tried.miss()?, context.syntax());
    let role = |symbol| syntax.production(symbol).map(|production| &production.role);
    let is_empty =
        matches!((role(miss.pattern.symbol()?)?, role(miss.term.symbol())?), (Role::ListCons { .. }, Role::ListEnd));
    let end = format!(".{}", context.sort_name(syntax.sort_of(&miss.pattern)));
    let cause = "this rule wants a list with an element, and no rule matches the empty one".into();
    is_empty
        .then(|| Root::new(cause, Some(&tried.step.rule.heading.span), format!("add a rule with `{end}` in its place")))
}

/// Whether all that keeps a rule from fitting `<k>` is the sort of a variable that stands for its first item.
pub fn wants_variable_at(tried: &Tried<'_>, front: &Term) -> bool {
    let is_only = tried.attempt.front.is_some_and(|front| front.misses == 1 && front.agreements > 0);
    is_only && tried.miss().is_some_and(|miss| miss.term.is(front) && miss.pattern.as_variable().is_some())
}

/// A variable that does not take the term, and has got its sort from another place in the rule.
pub fn inferred_sort(context: &Context<'_, '_, '_>, tried: &Tried<'_>) -> Option<Root> {
    let (miss, heading) = (tried.miss()?, &tried.step.rule.heading);
    let variable = miss.pattern.as_variable().filter(|it| !context.runtime.lowered.has_sort(&miss.term, it.sort))?;
    let draft = context.definition().written.draft_of(heading).filter(|_| !tried.step.rule.is_heating_or_cooling())?;
    let mut uses = Vec::new();
    uses_of(context, &variable.name, &draft.body, None, &mut uses);
    uses_of(context, &variable.name, &draft.requires, Some((Sort::BOOL, &draft.requires)), &mut uses);
    let is_cast = |used: &Expr| {
        let after = used.span().file.text[used.span().range.start..].strip_prefix(written_name(&variable.name));
        after
            .and_then(|after| after.strip_prefix(':'))
            .is_some_and(|sort| sort.starts_with(|it: char| it == ':' || it.is_uppercase()))
    };
    if draft.subterms().any(|it| it.is_named(&variable.name) && is_cast(it)) {
        return None;
    }
    let (_, around) = uses.into_iter().find(|&(sort, _)| sort == variable.sort)?;
    let (name, sort, shown) =
        (written_name(&variable.name), context.sort_name(variable.sort), context.show(&miss.term));
    let found = context.sort_name(context.sort(&miss.term));
    let (reason, mend) = match *around.kind() {
        Kind::Cell { cell, .. } => {
            let cell = &context.definition().configuration[cell];
            let mend = format!(
                "a cell has the sort of what it starts with, at {}; widen it with a cast such as `:KItem`",
                cell.span
            );
            (format!("<{}>", cell.name), mend)
        }
        _ => {
            let mend = format!(
                "if {found} is meant to be taken too, use `{name}` only where a wider sort fits, or add a rule for it"
            );
            (format!("`{}`", context.syntax().show(&around.after())), mend)
        }
    };
    let cause =
        format!("`{name}` does not match {shown}, of sort {found}: its sort is inferred as {sort}, from {reason}");
    Some(Root::new(cause, Some(&heading.span), mend))
}

/// For each use of a variable, the sort that its `place` takes and the term that has that place.
fn uses_of<'e>(
    context: &Context<'_, '_, '_>,
    name: &str,
    expr: &'e Expr,
    place: Option<(Sort, &'e Expr)>,
    uses: &mut Vec<(Sort, &'e Expr)>,
) {
    uses.extend(place.filter(|_| expr.is_named(name)));
    let definition = context.definition();
    for (index, arg) in expr.args().iter().enumerate() {
        let place = match *expr.kind() {
            Kind::Apply(symbol) => Some((definition.argument_sort(symbol, index), expr)),
            Kind::Cell { cell, .. } => {
                Some((definition.syntax.cell_contents(definition.configuration[cell].symbol), expr))
            }
            Kind::Rewrite | Kind::And | Kind::Coerce(_) => place,
            _ => None,
        };
        with_stack(|| uses_of(context, name, arg, place, uses));
    }
}
