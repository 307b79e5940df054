//! What the rules cover between them: a case that a `total` function lacks, a rule that cannot fire, two that overlap.

use rustc_hash::FxHashSet;

use super::Findings;
use super::attributes::span_of;
use crate::engine::lowered::{Callee, Clause, Function, Lowered, Op, Template, priority_in_runs};
use crate::k::{Expr, Origin, Role, Rule};
use crate::term::{Form, Sort, Symbol, with_stack};
use crate::text::Span;

/// The search for a missing case gives up after looking at so many rows.
const MOST_ROWS: usize = 200_000;
/// Each rule is compared with so many before it.
const MOST_RIVALS: usize = 2000;

pub fn check(lowered: &Lowered<'_>, findings: &mut Findings) {
    let steps = lowered.preference.iter().map(|&index| (lowered.steps[index].rule, &lowered.steps[index].clause));
    compare(lowered, &Vec::from_iter(steps), false, findings);
    for step in
        lowered.steps.iter().filter(|step| is_written(step.rule) && step.rule.heading.attributes.has("priority"))
    {
        let actual = priority_in_runs(&lowered.symbols, step);
        if actual != step.rule.priority && !lowered.definition.age.has_older_meaning() {
            let message =
                format!("`krun` gives this rule priority {actual}, as it does any whose `<k>` starts with a variable");
            let mend = "if another such rule can match too, tell them apart with `requires` or `[owise]`";
            findings.warning("ignored-priority", &span_of("priority", &step.rule.heading.span), message, mend);
        }
    }
    for (callee, function) in lowered.functions() {
        let Callee::Symbol(symbol) = callee else { continue };
        let is_own = |clause: &Clause| clause.left.source().symbol() == Some(symbol);
        let equations = function.equations.iter().filter(|it| is_own(&it.clause)).map(|it| (it.rule, &it.clause));
        compare(lowered, &Vec::from_iter(equations), true, findings);
        missing_case(lowered, symbol, function, findings);
    }
}

fn is_written(rule: &Rule) -> bool {
    rule.heading.origin != Origin::Generated && !rule.heading.span.is_builtin()
}

/// Whether its left side alone decides that it applies.
fn is_unconditional(clause: &Clause) -> bool {
    let mut seen = FxHashSet::default();
    clause.requires.is_true()
        && clause.context.is_none()
        && clause.can_match()
        && clause.left.variables().all(|variable| seen.insert(variable))
}

/// `rules` are in the order in which a run tries them.
fn compare(lowered: &Lowered<'_>, rules: &[(&Rule, &Clause)], are_equations: bool, findings: &mut Findings) {
    let rules: Vec<_> = rules
        .iter()
        .filter(|(rule, _)| is_written(rule))
        .map(|&(rule, clause)| (rule, clause, is_unconditional(clause)))
        .collect();
    for (index, &(rule, clause, is_plain)) in rules.iter().enumerate() {
        let span = &rule.heading.span;
        if !clause.can_match() {
            let mend = "before `~>`, a variable has to be a `KItem`, and `...` cannot stand; a list is matched only at its ends";
            findings.warning("unreachable-rule", span, "this rule matches nothing in K", mend);
            continue;
        }
        let earlier =
            || rules[index.saturating_sub(MOST_RIVALS)..index].iter().filter(|(other, ..)| !std::ptr::eq(*other, rule));
        let covers = |general: &Clause, special: &Clause| {
            arguments(general, special).all(|(general, special)| covers(lowered, general, special))
        };
        if let Some((winner, ..)) = earlier().find(|(_, other, is_plain)| *is_plain && covers(other, clause)) {
            let mend = match winner.priority == rule.priority {
                true => {
                    "the order of the source does not count; mark the general rule `[owise]`, or give it a `requires`"
                }
                false => "give this one a lower `priority`, or the other a `requires`",
            };
            findings.warning(
                "unreachable-rule",
                span,
                format!("a run never takes this rule: the one at {} always goes first", winner.heading.span),
                mend,
            );
        } else if are_equations && is_plain {
            let overlaps = |other: &Clause, is_plain: bool| {
                covers(clause, other)
                    || (is_plain && arguments(clause, other).all(|(own, other)| overlap(lowered, own, other)))
            };
            let is_rival = |(other, its_clause, is_plain): &&(&Rule, &Clause, bool)| {
                other.priority == rule.priority && other.right != rule.right && overlaps(its_clause, *is_plain)
            };
            if let Some((other, ..)) = earlier().find(is_rival) {
                let message = format!(
                    "this rule and the one at {} both apply to some calls, with different results",
                    other.heading.span
                );
                findings.warning(
                    "overlapping-rules",
                    span,
                    message,
                    "K leaves the choice open; mark one `[owise]`, or give it a `requires`",
                );
            }
        }
    }
}

fn arguments<'c>(one: &'c Clause, other: &'c Clause) -> impl Iterator<Item = (&'c Template, &'c Template)> {
    let is_whole = one.left.args().len() != other.left.args().len();
    let parts = |clause: &'c Clause| if is_whole { std::slice::from_ref(&clause.left) } else { clause.left.args() };
    parts(one).iter().zip(parts(other))
}

/// Whether `general`, which has no variable twice, certainly matches all that `special` does.
fn covers(lowered: &Lowered<'_>, general: &Template, special: &Template) -> bool {
    let (general, special) = (general.unnamed(), special.unnamed());
    let all = |general: &[Template], special: &[Template]| {
        general.len() == special.len()
            && general.iter().zip(special).all(|(general, special)| with_stack(|| covers(lowered, general, special)))
    };
    match (general.op(), general.args()) {
        (Op::Variable(_), _) => lowered.definition.syntax.signature.is_subsort(special.sort(), general.sort()),
        (Op::Sequence, [items @ .., rest]) if rest.as_variable().is_some() && rest.sort() == Sort::K => {
            special.items().get(..items.len()).is_some_and(|front| all(items, front))
        }
        (Op::Sequence, items) => all(items, special.items()),
        (Op::Literal(_) | Op::Construct(_) | Op::Normalise(_), args) => {
            general.op() == special.op() && all(args, special.args())
        }
        (Op::Collection(..), []) => general == special,
        _ => false,
    }
}

/// Whether some term certainly matches both.
fn overlap(lowered: &Lowered<'_>, one: &Template, other: &Template) -> bool {
    let (one, other) = (one.unnamed(), other.unnamed());
    let inner = || one.args().iter().zip(other.args()).all(|(one, other)| with_stack(|| overlap(lowered, one, other)));
    (one.constructor().is_some() && one.op() == other.op() && inner())
        || covers(lowered, one, other)
        || covers(lowered, other, one)
}

fn missing_case(lowered: &Lowered<'_>, symbol: Symbol, function: &Function<'_>, findings: &mut Findings) {
    let syntax = &lowered.definition.syntax;
    let Some(production) = syntax.production(symbol).filter(|production| !production.span.is_builtin()) else { return };
    let has = |key: &str| production.attributes.has(key);
    if !(has("total") || has("functional")) || !has("function") || has("hook") || has("no-evaluators") {
        return;
    }
    let rows =
        function.equations.iter().map(|equation| equation.clause.left.args().iter().map(Some).collect()).collect();
    let sorts: Vec<Sort> = production.argument_sorts().map(|sort| sort.unwrap_or(Sort::K)).collect();
    if let Some(args) = (Cases { lowered, span: &production.span, rows_left: MOST_ROWS }).missing(rows, &sorts) {
        let example = syntax.show(&Expr::apply(symbol, args, &production.span));
        findings.warning(
            "missing-case",
            &production.span,
            format!("this function is `total`, but no rule matches `{example}`"),
            "add a rule, or an `[owise]` one",
        );
    }
}

/// A rule's patterns for the places that are left. None matches anything.
type Row<'t> = Vec<Option<&'t Template>>;

/// Looks for arguments that no row matches. As in K, a side condition counts as true.
struct Cases<'l> {
    lowered: &'l Lowered<'l>,
    span: &'l Span,
    rows_left: usize,
}

impl Cases<'_> {
    fn missing(&mut self, rows: Vec<Row<'_>>, sorts: &[Sort]) -> Option<Vec<Expr>> {
        self.rows_left = self.rows_left.checked_sub(rows.len())?;
        if rows.is_empty() {
            return Some(sorts.iter().map(|&sort| Expr::variable("_", sort, self.span)).collect());
        }
        let ((&sort, others), signature) = (sorts.split_first()?, &self.lowered.definition.syntax.signature);
        if rows.iter().all(|row| self.test(row[0], sort).is_none()) {
            let rest = with_stack(|| self.missing(rows.iter().map(|row| row[1..].to_vec()).collect(), others))?;
            return Some([vec![Expr::variable("_", sort, self.span)], rest].concat());
        }
        for (head, info) in signature.symbols().filter(|(_, info)| signature.is_subsort(info.sort, sort)) {
            if !self.heads_values(head) {
                continue;
            }
            let inner: Vec<Sort> = (0..info.notation.argument_sorts().count())
                .map(|place| self.lowered.definition.argument_sort(head, place))
                .collect();
            let below = rows.iter().filter_map(|row| {
                Some([self.below(self.test(row[0], sort), head, inner.len())?, row[1..].to_vec()].concat())
            });
            let below = below.collect();
            if let Some(mut args) = with_stack(|| self.missing(below, &[&inner, others].concat())) {
                let rest = args.split_off(inner.len());
                let example = match info.form {
                    Form::Token | Form::Collection(_) => {
                        Expr::variable(&format!("Another{}", signature.sort_name(info.sort)), info.sort, self.span)
                    }
                    _ => Expr::apply(head, args, self.span),
                };
                return Some([vec![example], rest].concat());
            }
        }
        None
    }

    /// The pattern, unless it takes every term of `sort` or is one that this search does not look into.
    fn test<'t>(&self, pattern: Option<&'t Template>, sort: Sort) -> Option<&'t Template> {
        let pattern = pattern?.unnamed();
        let is_test = match pattern.op() {
            Op::Variable(_) => !self.lowered.definition.syntax.signature.is_subsort(sort, pattern.sort()),
            op => matches!(op, Op::Literal(_) | Op::Construct(_) | Op::Normalise(_)),
        };
        (is_test && sort != Sort::K).then_some(pattern)
    }

    /// Whether a value can have this head, and none narrower.
    fn heads_values(&self, head: Symbol) -> bool {
        let syntax = &self.lowered.definition.syntax;
        syntax.production(head).is_none_or(|production| {
            let is_term =
                matches!(production.role, Role::Plain | Role::ListCons { .. } | Role::ListEnd | Role::Cell(_));
            let is_narrowed = production.argument_sorts().next().is_none() && syntax.narrowest_constant(head) != head;
            is_term
                && production.sort.is_some()
                && !production.is_function()
                && production.attributes.macro_kind().is_none()
                && !is_narrowed
        })
    }

    /// What a pattern asks of the arguments of a term with this head; none if it cannot match one.
    fn below<'t>(&self, pattern: Option<&'t Template>, head: Symbol, arity: usize) -> Option<Row<'t>> {
        let (syntax, anything) = (&self.lowered.definition.syntax, vec![None; arity]);
        let (Some(pattern), sort) = (pattern, syntax.signature[head].sort) else { return Some(anything) };
        match pattern.op() {
            Op::Variable(_) => syntax.signature.is_subsort(sort, pattern.sort()).then_some(anything),
            // A builtin sort has more values than any rules list; another sort of tokens may not.
            Op::Literal(value) => {
                let is_endless = syntax.sorts[sort.index()].hook.is_some() && sort != Sort::BOOL;
                (value.symbol() == head && !is_endless).then_some(anything)
            }
            _ => self
                .lowered
                .symbols
                .matched_by(pattern.constructor()?)
                .contains(head)
                .then(|| pattern.args().iter().map(Some).collect()),
        }
    }
}
