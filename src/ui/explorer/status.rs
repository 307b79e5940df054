//! The lines around the panes: the banner, messages, and the status line with its hints.

use super::Explorer;
use super::overlay::{Content, Topic};
use super::travel::Drive;
use crate::trace::Status;
use crate::ui::input::Action::{self, *};
use crate::ui::jobs::Lane;
use crate::ui::look::{Role, Spans, width};
use crate::ui::panes::Pane;

/// Actions that share one hint, as in `j/k move`.
type Hint = &'static [Action];

const ALWAYS: &[Hint] = &[&[Help], &[Close]];
const TIMELINE: &[Hint] = &[
    &[Down, Up],
    &[FilterRule],
    &[FilterThread],
    &[Search],
    &[Detail],
    &[NextPane],
    &[WhyNot],
    &[WhatFired],
    &[Mark],
    &[Play],
    &[GoTo],
    &[Zoom],
    &[Report],
    &[Reload],
];
const CONFIGURATION: &[Hint] = &[
    &[Fold, Unfold],
    &[PreviousChange, NextChange],
    &[Pin],
    &[FilterChanges],
    &[Hide],
    &[FoldUnchanged],
    &[Open],
    &[PreviousShown, NextShown],
    &[NextPane],
    &[Zoom],
    &[Copy],
    &[Save],
];
const TEXT: &[Hint] = &[
    &[Down, Up],
    &[Open],
    &[PreviousShown, NextShown],
    &[Zoom],
    &[AcrossHidden],
    &[Mark],
    &[NextPane],
    &[Copy],
    &[Save],
];
const PAGE: &[Hint] = &[&[Down, Up], &[Copy], &[Save]];
const PAGE_OF_STEP: &[Hint] = &[&[Down, Up], &[PreviousStep, NextStep], &[PreviousShown, NextShown], &[Copy], &[Save]];

impl Explorer {
    /// One line on what is wrong with the run, if anything is.
    pub(super) fn banner(&self, columns: usize) -> Option<Spans> {
        let (trace, look) = (&self.walk.trace, &self.look);
        let first_line = |text: &str| text.lines().next().unwrap_or_default().to_string();
        let (text, role, action) = match (&self.runs.reload_failure, trace.violation(), trace.status()) {
            (Some(failure), ..) => (format!("reload failed, {}", first_line(failure)), Role::Error, Outcome),
            (_, Some(violation), _) => (violation.headline, Role::Error, Outcome),
            (_, _, Status::Failed(faults)) => (first_line(&faults.to_string()), Role::Error, Outcome),
            (_, _, Status::CutShort(reason)) => (format!("cut short: {reason}"), Role::Warning, Outcome),
            (_, _, Status::AtLimit(limit)) => (limit, Role::Warning, PauseRun),
            _ => (trace.notices().into_iter().next()?, Role::Warning, Outcome),
        };
        let hint = self.keyed(&[action], if action == PauseRun { "goes on" } else { "more" });
        let room = columns.saturating_sub(width(&hint) + 1);
        Some([look.column(vec![look.span(format!(" {text}"), role)], room), hint].concat())
    }

    pub(super) fn status_line(&mut self, columns: usize) -> Spans {
        let shown = self.walk.count();
        let look = &self.look;
        let mut line = vec![
            look.span(format!(" step {}/{}", self.walk.at, self.walk.trace.steps()), Role::Title),
            look.span(format!("   {shown} shown"), Role::Text),
        ];
        line.extend(self.activities().into_iter().map(|activity| look.span(format!("  {activity}"), Role::Warning)));
        line.push(look.span(" ", Role::Text));

        let (wanted, last) = self.hints();
        let mut room = columns.saturating_sub(width(&line) + width(&last));
        for hint in wanted.into_iter().map(|hint| self.keyed(hint, hint[0].entry().hint)) {
            let Some(left) = room.checked_sub(width(&hint)) else { break };
            room = left;
            line.extend(hint);
        }
        if width(&line) + width(&last) <= columns {
            line.extend(last);
        }
        line
    }

    fn activities(&self) -> Vec<String> {
        let run = match (self.travel.drive, self.walk.trace.status()) {
            (_, Status::Paused | Status::AtLimit(_)) => Some("paused".into()),
            (_, Status::Running) if self.walk.trace.awaits_input() => Some("awaits input".into()),
            (Drive::Following, Status::Running) => Some("following".into()),
            (_, Status::Running) => Some("live".into()),
            _ => None,
        };
        let playing = self.travel.next_frame().map(|_| format!("playing {}/s", self.travel.speed()));
        let branch = Some(self.runs.origins.len()).filter(|&depth| depth > 0).map(|depth| format!("branch {depth}"));
        let request = self.is_waiting().then(|| format!("{}…", self.request));
        let scanned = self.narrowing.as_ref().filter(|_| self.jobs.is_running(Lane::Filter));
        let scanned = scanned.map(|it| format!("scanning {}%", it.scanned * 100 / self.walk.trace.steps().max(1)));
        let count = self.keyboard.count.map(|count| count.to_string());
        [run, playing, branch, request, scanned, count].into_iter().flatten().collect()
    }

    fn is_waiting(&self) -> bool {
        self.jobs.is_running(Lane::Request) && !self.keyboard.is_holding()
    }

    /// The hints in order of need, and those that always end the line.
    fn hints(&self) -> (Vec<Hint>, Spans) {
        let word =
            |key: &str, text: &str| [self.look.span(format!("  {key} "), Role::Key), self.look.span(text, Role::Quiet)];
        let usual = match (self.overlay.as_ref().map(|overlay| &overlay.content), self.focus) {
            (Some(Content::Page(page)), _) => {
                let steps = matches!(page.topic, Topic::Firing | Topic::Why(_) | Topic::Selection);
                return (if steps { PAGE_OF_STEP } else { PAGE }.to_vec(), self.keyed(&[Close], "close"));
            }
            (Some(_), _) => return (Vec::new(), [word("Enter", "accept"), word("Esc", "cancel")].concat()),
            (None, Pane::Timeline) => TIMELINE,
            (None, Pane::Configuration) => CONFIGURATION,
            (None, _) => TEXT,
        };
        let (trace, at) = (&self.walk.trace, self.walk.at);
        let is_counterexample = trace.violation().is_some() && trace.abilities().is_some();
        let timely: [(bool, Hint); 12] = [
            (self.is_waiting(), &[Cancel]),
            (trace.awaits_input(), &[Input]),
            (self.travel.next_frame().is_some(), &[Faster, Slower]),
            (self.query.as_ref().is_some_and(|query| query.lit), &[NextMatch, PreviousMatch]),
            (is_counterexample && self.narrowing.is_none(), &[Causes]),
            (!is_counterexample && self.walk.end() == Some(at) && trace.abilities().is_some(), &[WhyNot]),
            (self.focus == Pane::Timeline && self.timeline.had_choice(at), &[Branch]),
            (!self.runs.origins.is_empty(), &[BranchBack]),
            (self.walk.end().is_none() && self.travel.drive != Drive::Following, &[Follow]),
            (self.walk.end().is_none(), &[PauseRun]),
            (self.zoomed, &[Zoom]),
            (!self.outline.hidden.is_empty(), &[Unhide]),
        ];
        let mut hints: Vec<Hint> = timely.into_iter().filter(|(applies, _)| *applies).map(|(_, hint)| hint).collect();
        hints.extend(usual.iter().filter(|hint| !hints.contains(hint)).collect::<Vec<_>>());
        (hints, ALWAYS.iter().flat_map(|hint| self.keyed(hint, hint[0].entry().hint)).collect())
    }

    fn keyed(&self, actions: &[Action], text: &str) -> Spans {
        let keys: Vec<String> = actions.iter().map(|&action| self.keys.name(action)).collect();
        let separator = if keys[0].starts_with(char::is_alphabetic) { "/" } else { " " };
        vec![self.look.span(format!("  {} ", keys.join(separator)), Role::Key), self.look.span(text, Role::Quiet)]
    }
}
