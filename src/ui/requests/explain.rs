//! The pages that answer questions about a step or a run.

use crate::trace::abilities::Ability;
use crate::trace::{RuleId, Status, Subject};
use crate::ui::input::{Action, KeyMap};
use crate::ui::look::{Look, Role, counted};
use crate::ui::message::Message;
use crate::ui::pages::{Page, Topic, rule, why};
use crate::ui::walk::Walk;
use crate::ui::widgets::Document;

pub fn firing(walk: &mut Walk, look: &Look) -> Message {
    let (trace, look, step) = (walk.trace.clone(), look.clone(), walk.at);
    let Some(fired) = walk.rule(step) else { return Message::say("no rule has fired yet: this is the initial state") };
    Message::ask("finding the bindings", move |_| {
        let mut document = Document::default();
        rule::source(&mut document, &look, &fired);
        rule::notes(&mut document, &look, &trace.notes(Subject::Step(step)), usize::MAX);
        match trace.ask().firing(&trace, step) {
            Ok(firing) => rule::firing(&mut document, &look, &firing, usize::MAX),
            Err(refusal) => {
                document.gap();
                document.text(&look, &refusal, Role::Quiet);
            }
        }
        Message::Show(Page::new(Topic::Firing, "What fired", rule::title(&look, &fired), document))
    })
}

pub fn why_not(walk: &Walk, look: &Look, rule: Option<RuleId>) -> Message {
    let (trace, look, state) = (walk.trace.clone(), look.clone(), walk.at);
    Message::ask("trying rules", move |_| match trace.ask().why(&trace, state, rule) {
        Ok(explanation) => {
            let mut document = Document::default();
            why::write(&mut document, &look, &trace.rules(), &explanation);
            let subject = format!("{}in state {state}", if rule.is_some() { "" } else { "the nearest rules " });
            Message::Show(Page::new(Topic::Why(rule), "Why not?", vec![look.span(subject, Role::Quiet)], document))
        }
        Err(refusal) => Message::Failure("Why not?", refusal),
    })
}

pub fn warnings(walk: &Walk, look: &Look) -> Message {
    let (warnings, mut document) = (walk.trace.warnings(), Document::default());
    if warnings.is_empty() {
        return Message::say("there are no warnings");
    }
    for warning in &warnings {
        document.item(vec![look.span("× ", Role::Warning)], vec![look.span(&warning.text, Role::Text)]);
    }
    document.gap();
    document.text(look, "kompile would refuse this definition. `kstep lint` shows each place.", Role::Quiet);
    let details = vec![look.span(warnings.len().to_string(), Role::Quiet)];
    Message::Show(Page::new(Topic::Warnings, "Warnings", details, document))
}

/// All that is known of how the run ends, for the state where it does. `remark` is the explorer's own.
pub fn outcome(walk: &Walk, look: &Look, keys: &KeyMap, remark: Option<String>) -> Message {
    let (trace, look, keys, state) = (walk.trace.clone(), look.clone(), keys.clone(), walk.at);
    Message::ask("trying rules", move |_| {
        let (steps, status, mut document) = (counted(trace.steps(), "step"), trace.status(), Document::default());
        let has_ended_here = matches!(status, Status::Finished) && state == trace.steps();
        let unfinished = has_ended_here.then(|| trace.ask().stuck(&trace, state).ok()).flatten().unwrap_or_default();
        if let Some(violation) = trace.violation() {
            document.text(&look, &violation.headline, Role::Error);
            document.text(&look, &violation.details.join("\n"), Role::Text);
            document.gap();
        }
        let (summary, role) = match &status {
            Status::Running => (format!("The run has made {steps}, and more may come."), Role::Text),
            Status::Paused => (format!("The run is paused after {steps}."), Role::Text),
            Status::AtLimit(limit) => (format!("The run is {limit}."), Role::Warning),
            Status::Finished if !unfinished.is_empty() => (format!("The run is stuck after {steps}."), Role::Error),
            Status::Finished => (format!("The run ends after {steps}."), Role::Text),
            Status::CutShort(reason) => (format!("The run is cut short after {steps}: {reason}"), Role::Warning),
            Status::Failed(faults) => (format!("The run fails after {steps}.\n\n{faults}"), Role::Warning),
        };
        document.text(&look, &summary, role);
        why::unfinished(&mut document, &look, &unfinished, 2);
        document.text(&look, &trace.notices().join("\n"), Role::Warning);
        rule::notes(&mut document, &look, &trace.notes(Subject::State(state)), usize::MAX);
        document.text(&look, &remark.unwrap_or_default(), Role::Warning);
        let hint = match status {
            Status::Failed(_) if trace.can(Ability::Calls) => {
                Some((Action::Calls, "shows the calls of the step that failed."))
            }
            _ => trace.can(Ability::Why).then_some((Action::WhyNot, "says why no rule fires here.")),
        };
        if let Some(Ok(explanation)) = (!unfinished.is_empty()).then(|| trace.ask().why(&trace, state, None)) {
            why::write(&mut document, &look, &trace.rules(), &explanation);
        } else if let Some((action, text)) = hint {
            document.gap();
            document.text(&look, &format!("{} {text}", keys.name(action)), Role::Quiet);
        }
        Message::Show(Page::new(Topic::Outcome, "Outcome", vec![look.span(trace.title(), Role::Quiet)], document))
    })
}
