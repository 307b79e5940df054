//! A call that stays as it is, because its production is no function.

use super::context::{Context, Root};
use crate::engine::lowered::{Callee, Op, Template, VariableId};
use crate::explain::attempt::Tried;
use crate::k::outer::SentenceKind;
use crate::k::{Draft, Expr, Kind, Production, Role};
use crate::term::{Form, Symbol, Term};

/// No more of a state is looked through.
const MOST_NODES: usize = 100_000;

/// The production, if the symbol has all that a function has but the attribute.
fn would_be_function<'p>(context: &Context<'_, 'p, '_>, symbol: Symbol) -> Option<&'p Production> {
    let (syntax, written) = (context.syntax(), &context.definition().written);
    let production = syntax.production(symbol).filter(|it| it.role == Role::Plain && !it.span.is_builtin())?;
    if production.is_function()
        || !production.strict_arguments().is_empty()
        || production.attributes.macro_kind().is_some()
    {
        return None;
    }
    let rules = || written.sentences.iter().filter(|(kind, _)| *kind == SentenceKind::Rule).map(|(_, draft)| draft);
    let mentions = |expr: &Expr| expr.subterms().any(|inner| inner.symbol() == Some(symbol));
    let is_equation = |draft: &Draft| *draft.body.kind() == Kind::Rewrite && draft.head().symbol() == Some(symbol);
    if !rules().any(is_equation) {
        return None;
    }
    let is_matched_elsewhere = rules().any(|draft| !is_equation(draft) && mentions(&draft.body.before()));
    let is_called = rules().any(|draft| !is_equation(draft) && (mentions(&draft.body) || mentions(&draft.requires)));
    let has_builtin_sort = production.sort.is_some_and(|sort| syntax.sorts[sort.index()].hook.is_some());
    let is_helper = production.opening_parenthesis().is_some() && is_called && !is_matched_elsewhere;
    (has_builtin_sort || is_helper).then_some(production)
}

fn root(context: &Context<'_, '_, '_>, shown: &str, production: &Production) -> Root {
    let place = Some(&production.span);
    if context.runtime.lowered.function(Callee::Symbol(production.symbol)).equations.is_empty() {
        let cause =
            format!("{shown} is never evaluated: it is no function, so its rules apply only at the front of <k>");
        return Root::new(cause, place, "add `[function]`");
    }
    Root::new(
        format!("{shown} stays as it is: none of its `anywhere` rules applies"),
        place,
        "add a rule for this case",
    )
}

fn of_term(context: &Context<'_, '_, '_>, term: &Term) -> Option<Root> {
    Some(root(context, &context.show(term), would_be_function(context, term.symbol())?))
}

/// In the term that does not fit a pattern, or in the key that is not found.
pub fn in_miss(context: &Context<'_, '_, '_>, tried: &Tried<'_>) -> Option<Root> {
    let miss = tried.miss()?;
    of_term(context, miss.missing_key.as_ref().unwrap_or(&miss.term))
}

/// In a part of a rule that has been evaluated, or among the values that its functions were given.
pub fn in_rule(context: &Context<'_, '_, '_>, tried: &Tried<'_>, part: &Template) -> Option<Root> {
    let calls = part
        .subterms()
        .filter(|inner| matches!(inner.op(), Op::Call(_) | Op::Hook(..) | Op::If | Op::AndThen | Op::OrElse));
    let value = |variable: VariableId| of_term(context, tried.attempt.bindings.get(variable)?);
    calls.flat_map(Template::args).chain([part]).find_map(|used| match used.constructor() {
        Some(symbol) => {
            let shown = format!("`{}`", context.syntax().show(used.source()));
            Some(root(context, &shown, would_be_function(context, symbol)?))
        }
        None => value(used.as_variable()?),
    })
}

/// Among the values that cells and their collections hold. Deeper down, a term may be code that has yet to run.
pub fn in_state(context: &Context<'_, '_, '_>) -> Option<Root> {
    let (signature, mut pending, mut heads) = (&context.syntax().signature, vec![context.state], Vec::new());
    for _ in 0..MOST_NODES {
        let term = pending.pop()?;
        match signature.get(term.symbol()).map(|info| &info.form) {
            Some(Form::Root { .. } | Form::Cell { .. } | Form::Collection(_)) => pending.extend(term.args()),
            Some(Form::Constructor) if !heads.contains(&term.symbol()) => {
                heads.push(term.symbol());
                if let Some(root) = of_term(context, term) {
                    return Some(root);
                }
            }
            _ => {}
        }
    }
    None
}
