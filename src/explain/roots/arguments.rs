//! An argument that a rule wants as a value, and that no heating rule takes out.

use super::context::{Context, Root};
use crate::engine::lowered::Template;
use crate::explain::attempt::{Miss, Tried};
use crate::k::{Expr, Kind, Production};
use crate::term::{Sort, Symbol, Term, with_stack};

/// A term, and the index of the argument that the way goes on with.
type Turn<'t> = (&'t Term, usize);

/// Also says whether the argument's production is strict in others.
pub fn unevaluated(context: &mut Context<'_, '_, '_>, tried: &Tried<'_>, front: &Term) -> Option<(Root, bool)> {
    let (miss, lowered, syntax) = (tried.miss()?, context.runtime.lowered, context.syntax());
    let way = way_to(miss, context.items(tried.step).first()?, front).filter(|way| !way.is_empty())?;
    let (argument, shown, sort) = (&miss.term, context.show(&miss.term), context.sort(&miss.term));
    let is_result = context.is_result(argument);
    let rewrites = |step: &&_| {
        // A rule that takes any result away does not evaluate it.
        context.starts_with(step, argument) && (!is_result || context.items(step)[0].sort() == sort)
    };
    let rule = lowered.steps.iter().filter(|step| !step.rule.heading.attributes.has("cool")).find(rewrites);
    let heated = way
        .iter()
        .map(|&(term, index)| &term.args()[index])
        .find(|&inner| context.attempts.iter().filter_map(|heating| heating.hole("heat")).any(|hole| hole.is(inner)));
    if let Some(heated) = heated {
        let is_taken_for_result =
            is_result && heated.is(argument) && rule.is_some() && !is_builtin_value(context, sort);
        return is_taken_for_result.then(|| (taken_for_result(context, argument), false));
    }
    let wanted = syntax.sort_of(&miss.pattern);
    let is_wanted = |result: Sort| syntax.signature.is_subsort(wanted, result) || is_builtin_value(context, wanted);
    let wants_result = syntax.find_sort("KResult").is_none_or(is_wanted);
    if is_result || is_builtin_value(context, sort) || (rule.is_none() && !wants_result) {
        return None;
    }
    let &(outer, index) = way.last()?;
    let production = syntax.production(outer.symbol())?;
    if way.len() == 1 {
        let cause =
            format!("nothing evaluates {shown}: `{}` is not strict in argument {}", production.shape(), index + 1);
        let is_lazy = !production.strict_arguments().is_empty();
        let sentence = context_for(context, &way, miss);
        let mend = match rule.filter(|_| context.definition().argument_sort(outer.symbol(), index) == Sort::K) {
            _ if wrapper_for(context, miss).is_some() => format!("write {sentence}"),
            Some(rule) => {
                format!("mark the rule at {} `[anywhere]`, or write {sentence}", rule.rule.heading.span.short_place())
            }
            None => format!("{}, or write {sentence}", strict_attribute(production, index)),
        };
        return Some((Root::new(cause, Some(&production.span), mend), is_lazy));
    }
    let cause =
        format!("nothing evaluates {shown}: no strictness or context reaches that far into {}", context.show(front));
    Some((
        Root::new(cause, Some(&tried.step.rule.heading.span), format!("write {}", context_for(context, &way, miss))),
        false,
    ))
}

/// From `term`, which `pattern` is matched against, down to the subterm that does not fit.
fn way_to<'t>(miss: &Miss, pattern: &Template, term: &'t Term) -> Option<Vec<Turn<'t>>> {
    let pattern = pattern.unnamed();
    if term.is(&miss.term) && *pattern.source() == miss.pattern {
        return Some(Vec::new());
    }
    pattern.constructor().filter(|_| pattern.args().len() == term.args().len())?;
    pattern.args().iter().zip(term.args()).enumerate().find_map(|(index, (pattern, argument))| {
        Some([vec![(term, index)], with_stack(|| way_to(miss, pattern, argument))?].concat())
    })
}

fn is_builtin_value(context: &Context<'_, '_, '_>, sort: Sort) -> bool {
    context.syntax().sorts[sort.index()].hook.as_deref().is_some_and(|hook| hook != "KVAR.KVar")
}

fn strict_attribute(production: &Production, index: usize) -> String {
    let mut places = production.strict_arguments();
    let key = if production.attributes.has("seqstrict") { "seqstrict" } else { "strict" };
    let mut sorts = production.argument_sorts();
    let first = sorts.next();
    if places.is_empty() && sorts.all(|sort| Some(sort) == first) {
        return "add `[strict]`".into();
    }
    places.push(index);
    places.sort_unstable();
    format!("make it `[{key}({})]`", places.iter().map(|place| (place + 1).to_string()).collect::<Vec<_>>().join(", "))
}

/// The sentence that would heat the end of `way`.
fn context_for(context: &Context<'_, '_, '_>, way: &[Turn<'_>], miss: &Miss) -> String {
    let variable = |name: &str| Expr::variable(name, Sort::K, miss.pattern.span());
    let around = |inner: Expr, &(term, index): &Turn<'_>| {
        let args = (0..term.args().len()).map(|place| if place == index { inner.clone() } else { variable("_") });
        Expr::apply(term.symbol(), args.collect(), miss.pattern.span())
    };
    let (hole, span) = (variable("HOLE"), miss.pattern.span());
    let wrapped =
        |wrapper| Expr::new(Kind::Rewrite, vec![hole.clone(), Expr::apply(wrapper, vec![hole.clone()], span)], span);
    let hole = wrapper_for(context, miss).map_or_else(|| hole.clone(), wrapped);
    format!("`context {}`", context.syntax().show(&way.iter().rev().fold(hole, around)))
}

/// The constructor inside which rules turn terms into what the pattern wants, as `lvalue(X => loc(L))` does.
fn wrapper_for(context: &Context<'_, '_, '_>, miss: &Miss) -> Option<Symbol> {
    let wanted = miss.pattern.symbol().filter(|_| !miss.pattern.args().is_empty())?;
    let gives_wanted = |arg: &Expr| *arg.kind() == Kind::Rewrite && arg.args()[1].symbol() == Some(wanted);
    let mut terms = context.definition().written.sentences.iter().flat_map(|(_, draft)| draft.body.subterms());
    terms.find_map(|expr| {
        expr.symbol().filter(|&head| {
            matches!(expr.args(), [only] if gives_wanted(only)) && context.syntax().hook(head).is_none()
        })
    })
}

fn taken_for_result(context: &Context<'_, '_, '_>, argument: &Term) -> Root {
    let (syntax, sort) = (context.syntax(), context.sort(argument));
    let subsorts = syntax.find_sort("KResult").map_or(&[][..], |result| &syntax.sorts[result.index()].written_subsorts);
    let declared = subsorts.iter().find(|(below, _)| syntax.signature.is_subsort(sort, *below));
    let (name, shown) = (context.sort_name(sort), context.show(argument));
    let cause = format!("{shown} is not heated, since every {name} counts as a KResult");
    Root::new(cause, declared.map(|(_, place)| place), "keep only the sorts of values below KResult")
}
