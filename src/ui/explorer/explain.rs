//! The pages that answer questions about a step or a run.

use std::sync::Arc;

use super::Explorer;
use super::overlay::Topic;
use crate::trace::abilities::Abilities;
use crate::trace::{RuleId, Status, Subject};
use crate::ui::input::Action;
use crate::ui::look::{Role, counted};
use crate::ui::pages::{rule, why};
use crate::ui::widgets::Document;

/// Refuses every question, in the words of [`Abilities`].
struct Unable;

impl Abilities for Unable {}

impl Explorer {
    pub(super) fn abilities(&self) -> Arc<dyn Abilities> {
        self.walk.trace.abilities().unwrap_or_else(|| Arc::new(Unable))
    }

    /// Its text depends on the width, so it is written when it is drawn.
    pub(super) fn show_help(&mut self) {
        self.show_page(Topic::Help, "Help", Vec::new(), Document::default());
    }

    /// A message of one line is said; a longer one gets a page.
    pub(super) fn show_failure(&mut self, name: &str, text: &str) {
        if !text.trim_end().contains('\n') {
            return self.complain(text.trim_end());
        }
        let mut document = Document::default();
        let (first, rest) = text.split_once('\n').unwrap_or((text, ""));
        document.text(&self.look, first, Role::Error);
        document.text(&self.look, rest, Role::Text);
        self.show_page(Topic::Failure, name, Vec::new(), document);
    }

    pub(super) fn show_firing(&mut self) {
        let (trace, abilities, look, step) =
            (self.walk.trace.clone(), self.abilities(), self.look.clone(), self.walk.at);
        let Some(fired) = self.walk.rule(step) else {
            self.overlay = None;
            return self.say("no rule has fired yet: this is the initial state");
        };
        self.ask("finding the bindings", move |job| {
            let mut document = Document::default();
            rule::source(&mut document, &look, &fired);
            rule::notes(&mut document, &look, &trace.notes(Subject::Step(step)), usize::MAX);
            match abilities.firing(&trace, step) {
                Ok(firing) => rule::firing(&mut document, &look, &firing, usize::MAX),
                Err(refusal) => {
                    document.gap();
                    document.text(&look, &refusal, Role::Quiet);
                }
            }
            job.reply(move |explorer| {
                explorer.show_page(Topic::Firing, "What fired", rule::title(&look, &fired), document)
            });
        });
    }

    pub(super) fn show_why(&mut self, rule: Option<RuleId>) {
        let (trace, abilities, look, state) =
            (self.walk.trace.clone(), self.abilities(), self.look.clone(), self.walk.at);
        self.ask("trying rules", move |job| {
            let page = abilities.why(&trace, state, rule).map(|attempts| why::page(&look, &trace.rules(), &attempts));
            let subject = if rule.is_some() {
                format!("in state {state}")
            } else {
                format!("the nearest rules in state {state}")
            };
            job.reply(move |explorer| match page {
                Ok(page) => {
                    explorer.show_page(Topic::Why(rule), "Why not?", vec![look.span(subject, Role::Quiet)], page)
                }
                Err(refusal) => explorer.show_failure("Why not?", &refusal),
            });
        });
    }

    /// Goes to the violation, or else to the last state, and says all that is known of how the run ends.
    pub(super) fn show_outcome(&mut self) {
        let (trace, look) = (self.walk.trace.clone(), self.look.clone());
        let (status, violation) = (trace.status(), trace.violation());
        self.go(violation.as_ref().map_or(u64::MAX, |violation| violation.state));
        let mut document = Document::default();
        if let Some(violation) = &violation {
            document.text(&look, &violation.headline, Role::Error);
            document.text(&look, &violation.details.join("\n"), Role::Text);
            document.gap();
        }
        let steps = counted(trace.steps(), "step");
        let (summary, role) = match status {
            Status::Running => (format!("The run has made {steps}, and more may come."), Role::Text),
            Status::Paused => (format!("The run is paused after {steps}."), Role::Text),
            Status::AtLimit(limit) => (format!("The run is {limit}."), Role::Warning),
            Status::Finished => (format!("The run ends after {steps}."), Role::Text),
            Status::CutShort(reason) => (format!("The run is cut short after {steps}: {reason}"), Role::Warning),
            Status::Failed(faults) => (format!("The run fails after {steps}.\n\n{faults}"), Role::Warning),
        };
        document.text(&look, &summary, role);
        document.text(&look, &trace.notices().join("\n"), Role::Warning);
        rule::notes(&mut document, &look, &trace.notes(Subject::State(self.walk.at)), usize::MAX);
        document.text(&look, self.runs.reload_failure.as_deref().unwrap_or_default(), Role::Warning);
        if trace.abilities().is_some() {
            document.gap();
            document.text(
                &look,
                &format!("{} says why no rule fires here.", self.keys.name(Action::WhyNot)),
                Role::Quiet,
            );
        }
        self.show_page(Topic::Outcome, "Outcome", vec![look.span(trace.title(), Role::Quiet)], document);
    }
}
