//! Goes on from a rule that does not match to the mistake in the definition that is likely to be behind it.
//!
//! Each cause is a fact about the state and the rules. Only its mend is a guess.

mod arguments;
mod calls;
mod context;
mod imports;
mod patterns;
mod results;

use self::context::Context;
pub use self::context::Root;
use super::attempt::{Ending, Tried, attempt_rule};
use crate::engine::Runtime;
use crate::engine::lowered::Site;
use crate::engine::reference::Interpreter;
use crate::term::Term;

/// Why a thread takes no step, or one that fails. `attempts` are those of all rules there, the nearest first.
pub fn at_site(runtime: &mut Runtime<'_>, state: &Term, site: &Site, attempts: &[Tried<'_>]) -> Vec<Root> {
    let mut context = Context { runtime, state, attempts };
    let roots = match attempts.first().filter(|first| first.attempt.is_complete()) {
        Some(first) => failure(&mut context, first).into_iter().collect(),
        None if context.is_result(&site.computation) => imports::matching_rule(&mut context).into_iter().collect(),
        None => stuck(&mut context, site),
    };
    roots.into_iter().map(|root| Root { thread: site.thread.clone(), ..root }).collect()
}

/// Why one rule does not fire at a site.
pub fn of_rule(runtime: &mut Runtime<'_>, state: &Term, site: &Site, tried: &Tried<'_>) -> Vec<Root> {
    let heating = runtime.lowered.steps.iter().filter(|step| step.rule.heading.attributes.has("heat"));
    let attempts: Vec<_> = heating.map(|step| attempt_rule(runtime, step.id, state, Some(site))).collect();
    let context = &mut Context { runtime, state, attempts: &attempts };
    let roots = match tried.attempt.front {
        _ if tried.attempt.is_complete() => failure(context, tried).into_iter().collect(),
        Some(front) if front.misses == 0 => blocked(context, tried).into_iter().collect(),
        _ if context.is_about(tried, site.front()) => patterns::closed_computation(context, tried, site)
            .map_or_else(|| inside(context, &[tried], site.front()), |root| vec![root]),
        _ if patterns::wants_variable_at(tried, site.front()) => {
            patterns::inferred_sort(context, tried).into_iter().collect()
        }
        _ => Vec::new(),
    };
    roots.into_iter().map(|root| Root { thread: site.thread.clone(), ..root }).collect()
}

/// What is wrong with a state in which a run has ended for no other reason that is known.
pub fn at_end(runtime: &mut Runtime<'_>, state: &Term) -> Option<Root> {
    calls::in_state(&Context { runtime, state, attempts: &[] })
}

fn stuck(context: &mut Context<'_, '_, '_>, site: &Site) -> Vec<Root> {
    let (front, attempts) = (site.front(), context.attempts);
    let own: Vec<&Tried<'_>> = attempts.iter().filter(|tried| context.is_about(tried, front)).collect();
    if let Some(root) = imports::matching_rule(context) {
        return vec![root];
    }
    let fitting: Vec<_> =
        own.iter().filter(|tried| tried.attempt.front.is_some_and(|front| front.misses == 0)).collect();
    if !fitting.is_empty() {
        return fitting.into_iter().find_map(|tried| blocked(context, tried)).into_iter().collect();
    }
    let roots = inside(context, &own, front);
    if !roots.is_empty() {
        return roots;
    }
    let is_result = context.is_result(front);
    let root = imports::mentioning_rule(context, front.symbol()).filter(|_| own.is_empty());
    let root = root.or_else(|| own.iter().find_map(|tried| patterns::closed_computation(context, tried, site)));
    let root = root.or_else(|| results::uncooled(context)).or_else(|| results::bare_freezer(context, front));
    // A rule whose `<k>` starts with a variable is about no term in particular.
    let narrow = || attempts.iter().filter(|tried| patterns::wants_variable_at(tried, front));
    let root = root.or_else(|| narrow().find_map(|tried| patterns::inferred_sort(context, tried)));
    let last = || if is_result { results::left_over(context, site) } else { results::without_rule(context, front) };
    root.or_else(|| own.is_empty().then(last)).into_iter().collect()
}

/// For rules that are about `front`, and do not fit one of its subterms.
fn inside(context: &mut Context<'_, '_, '_>, own: &[&Tried<'_>], front: &Term) -> Vec<Root> {
    for tried in own {
        if let Some(root) = calls::in_miss(context, tried) {
            return vec![root];
        } else if let Some((root, is_lazy)) = arguments::unevaluated(context, tried, front) {
            // Where other arguments are strict, this one may well be meant to wait.
            let narrow = is_lazy.then(|| patterns::inferred_sort(context, tried)).flatten();
            return narrow.into_iter().chain([root]).collect();
        }
    }
    let root = own.iter().find_map(|tried| patterns::inferred_sort(context, tried));
    root.or_else(|| own.iter().find_map(|tried| patterns::empty_list(context, tried))).into_iter().collect()
}

/// For a rule that fits `<k>`.
fn blocked(context: &Context<'_, '_, '_>, tried: &Tried<'_>) -> Option<Root> {
    match tried.attempt.ending {
        Ending::Missed(_) => (calls::in_miss(context, tried))
            .or_else(|| patterns::closed_collection(context, tried))
            .or_else(|| patterns::inferred_sort(context, tried)),
        _ => calls::in_rule(context, tried, &tried.step.clause.requires),
    }
}

/// For a rule that matches, if evaluating it fails.
fn failure(context: &mut Context<'_, '_, '_>, tried: &Tried<'_>) -> Option<Root> {
    let (clause, lowered) = (&tried.step.clause, context.runtime.lowered);
    let (fault, failed) = match &tried.attempt.ending {
        Ending::Failed(fault) => (fault.clone(), &clause.requires),
        _ if lowered.effects(&clause.right).touches_world => return None,
        _ => {
            context.runtime.look_at(context.state);
            (Interpreter::new(context.runtime).apply(tried.step, &tried.attempt.bindings).err()?, &clause.right)
        }
    };
    // A call that no rule matches is reported at its function's production.
    let mut productions = context.syntax().productions.iter();
    let function = fault.place.and_then(|(place, _)| productions.find(|production| production.span.is(&place)));
    let unimported = function.and_then(|function| imports::mentioning_rule(context, function.symbol));
    unimported
        .or_else(|| calls::in_rule(context, tried, failed))
        .or_else(|| results::without_equation(function.filter(|it| !it.span.is_builtin())?, &fault.message))
}
