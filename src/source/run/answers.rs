//! Puts the engine's findings in a trace's terms.

use super::record::thread_name;
use super::service::Desk;
use crate::engine::explain::{self, Explainer, Finding, Sorted, Transition, Verdict};
use crate::k::Definition;
use crate::term::Term;
use crate::text::Diagnostic;
use crate::trace::RuleId;
use crate::trace::abilities::{Attempt, Choice, Choices, Equation, Firing, Outcome, SortedText};

pub fn why(desk: &mut Desk<'_, '_>, state: u64, rule: Option<RuleId>) -> Result<Vec<Attempt>, Diagnostic> {
    let (state, definition) = (desk.state(state)?, desk.explainer.machine.program.definition);
    let findings = match rule {
        Some(rule) if rule.index() >= definition.rules.len() => return Err(Diagnostic::new("there is no such rule")),
        Some(rule) => desk.explainer.why(&state, rule.0),
        None => desk.explainer.nearest(&state),
    };
    Ok(findings.into_iter().map(|finding| attempt(definition, finding)).collect())
}

fn attempt(definition: &Definition, Finding { rule, thread, verdict }: Finding) -> Attempt {
    let sorted = |Sorted { text, sort }| SortedText { text, sort: definition.syntax.signature.sort_name(sort).into() };
    let outcome = match verdict {
        Verdict::Fires => Outcome::Fires,
        Verdict::Outranked(other) => Outcome::Outranked(RuleId(other)),
        Verdict::Mismatch { cell, pattern, found } => {
            Outcome::Mismatch { cell, pattern: sorted(pattern), found: sorted(found) }
        }
        Verdict::Condition { text, values } => Outcome::Condition { text, values: equations(values) },
        Verdict::Error(cause) => Outcome::Error(cause),
    };
    Attempt { rule: RuleId(rule), thread: thread.map(|name| thread_name(definition, &name)), outcome }
}

fn equations(pairs: Vec<explain::Equation>) -> Vec<Equation> {
    pairs.into_iter().map(|(left, value)| Equation { left, value }).collect()
}

/// The rule of a step, and the name of its thread.
fn step(desk: &mut Desk<'_, '_>, number: u64) -> Result<(u32, Option<String>), Diagnostic> {
    let step = desk.reader.step(number)?;
    Ok((step.rule.0, step.thread.map(|thread| desk.reader.trace().threads()[thread.index()].clone())))
}

/// Gives `work` a step as the engine sees it.
pub fn with_transition<'p, T>(
    desk: &mut Desk<'_, 'p>,
    number: u64,
    work: impl FnOnce(&mut Explainer<'p>, &Transition<'_>) -> Result<T, Diagnostic>,
) -> Result<T, Diagnostic> {
    let ((rule, thread), definition) = (step(desk, number)?, desk.explainer.machine.program.definition);
    let (before, after) = (desk.state(number - 1)?, desk.state(number)?);
    let is_by = |name: Option<&Term>| name.map(|name| thread_name(definition, name)) == thread;
    work(desk.explainer, &Transition { rule, is_by: &is_by, before: &before, after: &after })
}

pub fn firing(desk: &mut Desk<'_, '_>, step: u64) -> Result<Firing, Diagnostic> {
    let [bindings, calls] = with_transition(desk, step, Explainer::firing)?.map(equations);
    Ok(Firing { bindings, calls })
}

pub fn choices(desk: &mut Desk<'_, '_>, number: u64) -> Result<Choices, Diagnostic> {
    let (state, definition) = (desk.state(number)?, desk.explainer.machine.program.definition);
    let all = desk.explainer.possible(&state)?;
    let mut next = (number < desk.reader.trace().steps()).then(|| step(desk, number + 1)).transpose()?;
    let mut choices = Choices::default();
    for possible in &all {
        let (rule, thread) = (possible.fired.rule, possible.fired.thread.as_ref());
        let thread = thread.map(|name| thread_name(definition, name));
        let taken = next.as_ref().is_some_and(|next| next.0 == rule && next.1 == thread)
            && (possible.state.is_none() || possible.state == Some(desk.reader.state(number + 1)?));
        next = next.filter(|_| !taken);
        choices.possible.push(Choice { label: definition.rules[rule as usize].heading.name.clone(), thread, taken });
    }
    for site in desk.explainer.sites(&state) {
        if let Some(name) = &site.thread
            && all.iter().all(|possible| possible.site != Some(site.index))
            && !desk.explainer.is_finished(&site.computation)?
        {
            choices.waiting.push((thread_name(definition, name), desk.explainer.machine.show(site.front())));
        }
    }
    Ok(choices)
}
