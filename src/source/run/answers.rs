//! Puts the engine's findings in a trace's terms.

use super::calls::Calls;
use super::record::thread_name;
use super::service::Inquiry;
use crate::engine::{self, Runtime};
use crate::explain::{self, Finding, Sorted, Transition, Verdict};
use crate::k::Definition;
use crate::term::print::Style;
use crate::term::{Term, sequence};
use crate::text::Diagnostic;
use crate::trace::abilities::{
    Attempt, Choice, Choices, Equation, Explanation, Firing, Outcome, Root, SortedText, Unfinished, Variables,
};
use crate::trace::calls::{CallPage, CallQuery};
use crate::trace::diff::Changes;
use crate::trace::tree::{Segment, styled_text};
use crate::trace::{RuleId, Status};

const FRONT_BYTES: usize = 80;
const COMPUTATION_BYTES: usize = 400;

pub fn why(inquiry: &mut Inquiry<'_, '_>, state: u64, rule: Option<RuleId>) -> Result<Explanation, Diagnostic> {
    let (state, definition) = (inquiry.state(state)?, inquiry.machine.definition());
    let explain::Explanation { findings, roots } = match rule {
        Some(rule) if rule.index() >= definition.rules.len() => return Err(Diagnostic::new("there is no such rule")),
        Some(rule) => explain::why(inquiry.machine, &state, engine::RuleId(rule.0)),
        None => explain::nearest(inquiry.machine, &state),
    };
    let root = |explain::Root { thread, cause, place, mend }| {
        let source = place.map(|place| (place.short_place(), place.unindented()));
        Root { thread: thread.map(|name| thread_name(definition, &name)), cause, source, mend }
    };
    let attempts = findings.into_iter().map(|finding| attempt(definition, finding)).collect();
    Ok(Explanation { attempts, roots: roots.into_iter().map(root).collect() })
}

fn variables(definition: &Definition, rule: engine::RuleId) -> Variables {
    let sorted = |(name, sort): (&str, _)| SortedText {
        text: name.into(),
        sort: definition.syntax.signature.sort_name(sort).into(),
    };
    Variables(explain::sorted_variables(definition, &definition.rules[rule.index()]).into_iter().map(sorted).collect())
}

fn attempt(definition: &Definition, Finding { rule, thread, verdict }: Finding) -> Attempt {
    let sorted = |Sorted { text, sort }| SortedText { text, sort: definition.syntax.signature.sort_name(sort).into() };
    let outcome = match verdict {
        Verdict::Fires => Outcome::Fires,
        Verdict::Outranked(other) => Outcome::Outranked(RuleId(other.0)),
        Verdict::Mismatch { cell, pattern, found } => {
            Outcome::Mismatch { cell, pattern: sorted(pattern), found: sorted(found) }
        }
        Verdict::Condition { text, values } => Outcome::Condition { text, values: equations(values) },
        Verdict::Error(cause) => Outcome::Error(cause),
    };
    Attempt {
        rule: RuleId(rule.0),
        thread: thread.map(|name| thread_name(definition, &name)),
        outcome,
        variables: variables(definition, rule),
    }
}

fn equations(pairs: Vec<explain::Valued>) -> Vec<Equation> {
    pairs.into_iter().map(|(left, value)| Equation { left, value }).collect()
}

/// The rule of a step, and the name of its thread.
fn step(inquiry: &mut Inquiry<'_, '_>, number: u64) -> Result<(engine::RuleId, Option<String>), Diagnostic> {
    let step = inquiry.reader.step(number)?;
    Ok((
        engine::RuleId(step.rule.0),
        step.thread.map(|thread| inquiry.reader.trace().threads()[thread.index()].clone()),
    ))
}

/// Gives `work` a step as the engine sees it.
pub fn with_transition<'p, T>(
    inquiry: &mut Inquiry<'_, 'p>,
    number: u64,
    work: impl FnOnce(&mut Runtime<'p>, &Transition<'_>) -> Result<T, Diagnostic>,
) -> Result<T, Diagnostic> {
    let ((rule, thread), definition) = (step(inquiry, number)?, inquiry.machine.definition());
    let (before, after) = (inquiry.state(number - 1)?, inquiry.state(number)?);
    let is_by = |name: Option<&Term>| name.map(|name| thread_name(definition, name)) == thread;
    work(&mut inquiry.machine.runtime, &Transition { rule, is_by: &is_by, before: &before, after: &after })
}

pub fn firing(inquiry: &mut Inquiry<'_, '_>, number: u64) -> Result<Firing, Diagnostic> {
    let [bindings, calls] = with_transition(inquiry, number, explain::firing)?.map(equations);
    Ok(Firing { variables: variables(inquiry.machine.definition(), step(inquiry, number)?.0), bindings, calls })
}

pub fn calls(inquiry: &mut Inquiry<'_, '_>, step: u64, query: &CallQuery) -> Result<CallPage, Diagnostic> {
    let kept = inquiry.calls.take().filter(|(own, calls)| *own == step && calls.has_details() == query.details);
    let calls = match (kept, inquiry.reader.trace().status()) {
        (Some((_, calls)), _) => calls,
        (None, Status::Failed(faults)) if step == inquiry.reader.trace().steps() + 1 => {
            let (state, message) = (inquiry.state(step - 1)?, faults.0.first().map_or("", |fault| &fault.message));
            let calls = Calls::of_failure(&mut inquiry.machine.runtime, &state, message, query.details);
            calls.ok_or_else(|| Diagnostic::new(format!("no replay meets the run's error again: {message}")))?
        }
        (None, _) => with_transition(inquiry, step, |runtime, step| Calls::of_step(runtime, step, query.details))?,
    };
    Ok(inquiry.calls.insert((step, calls)).1.page(query))
}

pub fn choices(inquiry: &mut Inquiry<'_, '_>, number: u64) -> Result<Choices, Diagnostic> {
    let (state, definition) = (inquiry.state(number)?, inquiry.machine.definition());
    let all = explain::possible(inquiry.machine, &state)?;
    let mut next = (number < inquiry.reader.trace().steps()).then(|| step(inquiry, number + 1)).transpose()?;
    let mut choices = Choices::default();
    for possible in &all {
        let (rule, thread) = (possible.fired.rule, possible.fired.thread.as_ref());
        let thread = thread.map(|name| thread_name(definition, name));
        let taken = next.as_ref().is_some_and(|next| next.0 == rule && next.1 == thread)
            && (possible.state.is_none() || possible.state == Some(inquiry.reader.state(number + 1)?));
        next = next.filter(|_| !taken);
        choices.possible.push(Choice { label: definition.rules[rule.index()].heading.name.clone(), thread, taken });
    }
    for site in inquiry.machine.lowered().threads.sites(&state) {
        if let Some(name) = &site.thread
            && all.iter().all(|possible| possible.site != Some(site.index))
            && !explain::is_finished(&mut inquiry.machine.runtime, &site.computation)?
        {
            choices.waiting.push((thread_name(definition, name), inquiry.machine.runtime.show(site.front())));
        }
    }
    Ok(choices)
}

pub fn stuck(inquiry: &mut Inquiry<'_, '_>, number: u64) -> Result<Vec<Unfinished>, Diagnostic> {
    let (state, definition) = (inquiry.state(number)?, inquiry.machine.definition());
    if !explain::possible(inquiry.machine, &state)?.is_empty() {
        return Ok(Vec::new());
    }
    let signature = &definition.syntax.signature;
    let thread = |site: &engine::lowered::Site| site.thread.as_ref().map(|name| thread_name(definition, name));
    let sites = inquiry.machine.lowered().threads.sites(&state);
    let mut computations: Vec<_> =
        sites.iter().map(|site| (thread(site), "k".into(), site.computation.clone())).collect();
    // Some definitions hand their work on from `<k>` to a cell of their own.
    if let Ok((before, after)) = inquiry.reader.transition(number)
        && let Some((path, [_, left])) = Changes::between(signature, &before, &after, None).computation
        && let Some(cell) = path.last().map(Segment::label).filter(|cell| cell != "k")
    {
        computations.push((None, cell, left.clone()));
    }
    let mut unfinished = Vec::new();
    for (thread, cell, computation) in computations {
        if let Some(front) = sequence::iter(&computation).next()
            && !explain::is_finished(&mut inquiry.machine.runtime, &computation)?
        {
            let front = styled_text(signature, front, FRONT_BYTES, Style::default());
            let computation = styled_text(signature, &computation, COMPUTATION_BYTES, Style::default());
            unfinished.push(Unfinished { thread, cell, front, computation });
        }
    }
    Ok(unfinished)
}
