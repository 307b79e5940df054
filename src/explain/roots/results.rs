//! A term at the front of `<k>` that no rule takes further, and that does not go back where it came from.

use super::context::{Context, Root};
use crate::engine::lowered::Site;
use crate::explain::attempt::Tried;
use crate::k::{Production, Role};
use crate::term::{Sort, Term, sequence};

/// A heated term that is no result, or a result that does not fit its hole.
pub fn uncooled(context: &mut Context<'_, '_, '_>) -> Option<Root> {
    let attempts = context.attempts;
    if let Some((tried, hole)) = attempts.iter().find_map(|tried| Some((tried, tried.hole("cool")?))) {
        let has_rule = attempts.iter().any(|other| context.is_about(other, hole));
        return (!has_rule && !context.is_result(hole)).then(|| no_result(context, tried, hole));
    }
    let lacks_only_sort = |tried: &&Tried<'_>| {
        let is_only = tried.attempt.front.is_some_and(|front| front.misses == 1 && front.agreements > 0);
        is_only
            && tried.step.rule.heading.attributes.has("cool")
            && tried.miss().is_some_and(|it| it.pattern.is_named("HOLE"))
    };
    let tried = attempts.iter().find(lacks_only_sort)?;
    let miss = tried.miss()?;
    if !context.is_result(&miss.term) {
        return None;
    }
    let [found, wanted] =
        [context.sort(&miss.term), context.syntax().sort_of(&miss.pattern)].map(|sort| context.sort_name(sort));
    let cause = format!(
        "the result {} never cools: its sort {found} does not fit the argument that was heated, of sort {wanted}",
        context.show(&miss.term)
    );
    let mend = format!(
        "if {found} may stand there, add `syntax {wanted} ::= {found}`; if the argument is not to be evaluated, leave it out of `strict`"
    );
    Some(Root::new(cause, Some(&tried.step.rule.heading.span), mend))
}

fn no_result(context: &mut Context<'_, '_, '_>, cooling: &Tried<'_>, hole: &Term) -> Root {
    let (syntax, sort, heading) = (context.syntax(), context.sort(hole), &cooling.step.rule.heading);
    let result = heading.attributes.argument("result").unwrap_or("KResult");
    let cause = format!(
        "{}, of sort {}, never cools: it is no {result}, and no rule rewrites it",
        context.show(hole),
        context.sort_name(sort)
    );
    // A sort that has a strict production holds more than values.
    let mut productions =
        syntax.productions.iter().filter(|it| it.sort.is_some_and(|own| syntax.signature.is_subsort(own, sort)));
    let has_only_values = sort != Sort::ITEM && productions.all(|production| production.strict_arguments().is_empty());
    let production = syntax.production(hole.symbol()).filter(|production| !production.span.is_builtin());
    let has_unevaluated_argument = !hole.args().iter().all(|arg| context.is_result(arg));
    let declaration = format!("`syntax {result} ::= {}`", context.sort_name(sort));
    let mend = match production.and_then(|production| forgotten_attribute(production, has_unevaluated_argument)) {
        Some(mend) => mend.into(),
        None if has_only_values => format!("if it is a value, add {declaration}; if not, write a rule for it"),
        None => format!("write a rule for it; or, if it is a value, declare it in a sort below {result}"),
    };
    Root::new(cause, Some(production.map_or(&heading.span, |production| &production.span)), mend)
}

/// The attribute that a production of this shape mostly has.
fn forgotten_attribute(production: &Production, has_unevaluated_argument: bool) -> Option<&'static str> {
    let words: Vec<Option<&str>> = production.items.iter().map(|item| item.text()).collect();
    let holds_own_sort = production.argument_sorts().eq([production.sort]);
    match (&production.role, &words[..]) {
        (Role::Plain, [Some("("), None, Some(")")]) if holds_own_sort => {
            Some("if the parentheses only group, add `[bracket]`")
        }
        (Role::ListCons { .. }, _) if has_unevaluated_argument && production.strict_arguments().is_empty() => {
            Some("to have its elements evaluated, add `[strict]` to the list")
        }
        _ => None,
    }
}

/// A freezer with nothing before it.
pub fn bare_freezer(context: &Context<'_, '_, '_>, front: &Term) -> Option<Root> {
    let is_its_rule = |tried: &&Tried<'_>| {
        let waits = context.items(tried.step).get(1).is_some_and(|second| second.constructor() == Some(front.symbol()));
        waits && tried.step.rule.heading.attributes.has("cool")
    };
    let cooling = context.attempts.iter().find(is_its_rule)?;
    let cause = format!("{} waits for a result, but the argument that was heated has left none", context.show(front));
    let mend =
        "be strict only in arguments that have a value, as with `[strict(1)]`, or have the argument's rule give one";
    Some(Root::new(cause, Some(&cooling.step.rule.heading.span), mend))
}

/// A result that nothing waits for.
pub fn left_over(context: &Context<'_, '_, '_>, site: &Site) -> Root {
    let next = sequence::iter(&site.computation)
        .nth(1)
        .map_or(String::new(), |next| format!(" before {}", context.show(next)));
    let cause = format!("the result {} stands{next}, which does not wait for one", context.show(site.front()));
    Root::new(cause, None, "have the rule that put it there leave `.K`, or add a rule that takes it away")
}

pub fn without_rule(context: &Context<'_, '_, '_>, front: &Term) -> Root {
    let production = context.syntax().production(front.symbol());
    let kind = match production {
        Some(production) => format!("`{}`", production.shape()),
        None => format!("a term of sort {}", context.sort_name(context.sort(front))),
    };
    let mend = production.and_then(|production| forgotten_attribute(production, false));
    let mend = mend.unwrap_or("write a rule for it; or, if it is a value, declare it in a sort below KResult");
    Root::new(format!("no rule has {kind} at the front of <k>"), production.map(|production| &production.span), mend)
}

/// For a call that has no value, of which `message` tells.
pub fn without_equation(function: &Production, message: &str) -> Option<Root> {
    let mend = match function.strict_arguments().is_empty() {
        true => "add a rule for this case, or one with `[owise]`",
        false => "a function is evaluated at once, and `strict` does nothing there; leave out `function`",
    };
    message.starts_with("no rule").then(|| Root::new(message.into(), Some(&function.span), mend))
}
