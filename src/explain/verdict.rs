//! Puts what an attempt came to in words.

use super::attempt::{Attempt, Ending, Miss, Tried};
use super::values::{Valued, quoted, variables};
use crate::engine::lowered::{Clause, Site, Step, VariableId};
use crate::engine::reference::Interpreter;
use crate::engine::{RuleId, Runtime};
use crate::k::{Expr, Origin};
use crate::term::{CollectionKind, Sort, Term};

pub struct Finding {
    pub rule: RuleId,
    pub thread: Option<Term>,
    pub verdict: Verdict,
}

pub enum Verdict {
    Fires,
    Outranked(RuleId),
    Mismatch { cell: String, pattern: Sorted, found: Sorted },
    Condition { text: String, values: Vec<Valued> },
    Error(String),
}

pub struct Sorted {
    pub text: String,
    pub sort: Sort,
}

/// `best` is a rule of the best priority that can fire in the state, if one is known.
pub fn finding(runtime: &mut Runtime<'_>, tried: &Tried<'_>, site: Option<&Site>, best: Option<RuleId>) -> Finding {
    let Tried { step, attempt } = tried;
    let lowered = runtime.lowered;
    // A run overrides some priorities, and the rule that it takes is not outranked.
    let goes_first = |other: RuleId| lowered.turn_of(other) < lowered.turn_of(step.id);
    let better = best.filter(|&other| lowered.rule(other).priority < step.rule.priority && goes_first(other));
    let verdict = match (&attempt.ending, better) {
        (Ending::Failed(fault), _) => Verdict::Error(fault.message.clone()),
        (Ending::Missed(miss), _) => mismatch(runtime, miss, &step.clause, attempt),
        (Ending::Refused, _) => false_condition(runtime, step, attempt),
        (Ending::Matched, Some(better)) => Verdict::Outranked(better),
        (Ending::Matched, None) if runtime.lowered.effects(&step.clause.right).touches_world => Verdict::Fires,
        (Ending::Matched, None) => {
            runtime.look_at(&attempt.bindings[VariableId::SUBJECT]);
            let applied = Interpreter::new(runtime).apply(step, &attempt.bindings);
            applied.map_or_else(|fault| Verdict::Error(fault.message), |_| Verdict::Fires)
        }
    };
    Finding { rule: step.id, thread: site.and_then(|site| site.thread.clone()), verdict }
}

fn mismatch(runtime: &Runtime<'_>, miss: &Miss, clause: &Clause, attempt: &Attempt) -> Verdict {
    let (syntax, configuration) = (&runtime.lowered.definition.syntax, &runtime.lowered.definition.configuration);
    let value_of = |expr: &Expr| {
        let name = &expr.as_variable()?.name;
        attempt.bindings.get(VariableId(clause.variables.iter().position(|it| it.name.as_ref() == Some(name))?))
    };
    let pattern = match value_of(&miss.pattern) {
        Some(value) => format!("{}, which is {}", syntax.show(&miss.pattern), runtime.show(value)),
        None => {
            syntax.show(&miss.pattern.replace(&mut |expr| value_of(expr).map(|value| quoted(runtime, value, expr))))
        }
    };
    let mut found = runtime.show(&miss.term);
    if let Some(key) = &miss.missing_key {
        let noun = match syntax.signature.collection(miss.term.symbol()).map(|collection| collection.kind) {
            Some(CollectionKind::Set) => "element",
            Some(CollectionKind::List) => "index",
            _ => "key",
        };
        found = format!("no {noun} {} in {found}", runtime.show(key));
    }
    Verdict::Mismatch {
        cell: configuration[miss.cell.unwrap_or(configuration.root())].name.clone(),
        pattern: Sorted { text: pattern, sort: syntax.sort_of(&miss.pattern) },
        found: Sorted { text: found, sort: syntax.signature[miss.term.symbol()].sort },
    }
}

fn false_condition(runtime: &Runtime<'_>, step: &Step<'_>, attempt: &Attempt) -> Verdict {
    let (rule, requires) = (step.rule, [&step.clause.requires]);
    let is_written = rule.heading.origin != Origin::Generated && !rule.is_heating_or_cooling();
    let (own, whole) = (rule.requires.span(), &rule.heading.span);
    // A macro may have put a term from elsewhere in its place.
    let is_inside = own.file.name == whole.file.name && whole.range.contains(&own.range.start);
    let syntax = &runtime.lowered.definition.syntax;
    let text = if is_written && is_inside { own.text().into() } else { syntax.show(&rule.requires) };
    let mut values = variables(runtime, &step.clause, &requires, &attempt.bindings);
    values.extend(attempt.calls.describe(runtime, &requires));
    Verdict::Condition { text, values }
}
