//! The lines around the panes: the banner, a remark, and the status line with its hints.

use ratatui::buffer::Buffer;
use ratatui::layout::Rect;

use super::ending::Ending;
use super::filters::Filters;
use super::overlay::{Content, Overlay};
use super::runs::Runs;
use super::travel::{Drive, Travel};
use crate::trace::Status;
use crate::trace::abilities::Ability;
use crate::ui::input::Action::{self, *};
use crate::ui::input::KeyMap;
use crate::ui::look::{Look, Role, Spans, counted, width, wrap};
use crate::ui::panes::layout::above;
use crate::ui::panes::{Pane, Panes};
use crate::ui::walk::Walk;
use crate::ui::widgets::{Framed, draw_row};

const REMARK_LINES: usize = 3;

/// Actions that share one hint, as in `j/k move`.
type Hint = &'static [Action];

const ALWAYS: &[Hint] = &[&[Help], &[Close]];
const TIMELINE: &[Hint] = &[
    &[Down, Up],
    &[FilterRule],
    &[FilterThread],
    &[Search],
    &[StepOver],
    &[Program],
    &[Calls],
    &[Detail],
    &[NextPane],
    &[WhyNot],
    &[WhatFired],
    &[Outline],
    &[Mark],
    &[Play],
    &[GoTo],
    &[Zoom],
    &[Report],
    &[Reload],
];
const OUTLINE: &[Hint] = &[&[Fold, Unfold], &[StepOver], &[StepOut], &[Program], &[Outline]];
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
    &[Hexadecimal],
    &[Copy],
    &[Save],
];
const PROGRAM: &[Hint] = &[
    &[Down, Up],
    &[PreviousChange, NextChange],
    &[FilterChanges],
    &[StepOver],
    &[PreviousShown, NextShown],
    &[StepOut],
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
const CALLS: &[Hint] = &[&[Fold, Unfold], &[Detail], &[PreviousShown, NextShown], &[Down, Up], &[Hexadecimal], &[Copy]];

/// All that the lines speak of.
pub struct Situation<'a> {
    pub look: &'a Look,
    pub keys: &'a KeyMap,
    pub walk: &'a Walk,
    pub panes: &'a Panes,
    pub overlay: &'a Overlay,
    pub travel: &'a Travel,
    pub runs: &'a Runs,
    pub filters: &'a Filters,
    pub ending: &'a Ending,
    /// What the user is waiting for.
    pub request: Option<&'a str>,
    /// The count that has been typed.
    pub count: Option<u64>,
    pub has_matches: bool,
}

pub fn draw_remark(look: &Look, text: &str, role: Role, body: Rect, buffer: &mut Buffer) {
    let mut lines = wrap(&[look.span(text, role)], usize::from(body.width.saturating_sub(2)));
    lines.truncate(REMARK_LINES);
    let area = above(body, lines.len() as u16).1;
    Framed::clear(look, area, buffer);
    for (index, line) in lines.into_iter().enumerate() {
        draw_row(look, area, index, [vec![look.span(" ", role)], line].concat(), None, buffer);
    }
}

impl Situation<'_> {
    /// One line on what is wrong with the run, if anything is.
    pub fn banner(&self, columns: usize) -> Option<Spans> {
        let (trace, look) = (&self.walk.trace, self.look);
        let first_line = |text: &str| text.lines().next().unwrap_or_default().to_string();
        let (more, why) = ((Outcome, "more"), (Outcome, "why"));
        let (text, role, (action, hint)) = match (&self.runs.reload_failure, trace.violation(), trace.status()) {
            (Some(failure), ..) => (format!("reload failed, {}", first_line(failure)), Role::Error, more),
            (_, Some(violation), _) => (violation.headline, Role::Error, more),
            (_, _, Status::Failed(faults)) => (first_line(&faults.to_string()), Role::Error, why),
            (_, _, Status::CutShort(reason)) => (format!("cut short: {reason}"), Role::Warning, more),
            (_, _, Status::AtLimit(limit)) => (limit, Role::Warning, (PauseRun, "goes on")),
            _ => match (self.ending.headline(), trace.warnings().first()) {
                (Some(headline), _) => (headline, Role::Error, why),
                (None, Some(first)) => (format!("warning: {}", first.text), Role::Warning, (Warnings, "all")),
                (None, None) => (trace.notices().into_iter().next()?, Role::Warning, more),
            },
        };
        let hint = self.keyed(&[action], hint);
        let room = columns.saturating_sub(width(&hint) + 1);
        Some([look.column(vec![look.span(format!(" {text}"), role)], room), hint].concat())
    }

    pub fn status_line(&self, shown: u64, columns: usize) -> Spans {
        let look = self.look;
        let mut line = vec![
            look.span(format!(" step {}/{}", self.walk.at, self.walk.trace.steps()), Role::Title),
            look.span(format!("   {shown} shown"), Role::Text),
        ];
        line.extend(self.activities().into_iter().map(|activity| look.span(format!("  {activity}"), Role::Warning)));
        line.push(look.span(" ", Role::Text));

        let (wanted, last) = self.hints();
        let mut room = columns.saturating_sub(width(&line) + width(&last));
        for hint in wanted.into_iter().filter(|hint| self.is_offered(hint[0])) {
            let text = match hint[0] {
                PreviousChange if self.panes.focus == Pane::Program => "step here",
                Causes if !self.walk.trace.can(Ability::Causes) => "who wrote",
                action => action.entry().hint,
            };
            let hint = self.keyed(hint, text);
            let Some(left) = room.checked_sub(width(&hint)) else { break };
            room = left;
            line.extend(hint);
        }
        if width(&line) + width(&last) <= columns {
            line.extend(last);
        }
        line
    }

    fn is_offered(&self, action: Action) -> bool {
        if action == Reload { self.runs.can_reload() } else { self.walk.offers(action) }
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
        let request = self.request.map(|request| format!("{request}…"));
        let scanned = self.filters.progress(self.walk).map(|percent| format!("scanning {percent}%"));
        let style = [(self.look.terms.hex, "hex"), (self.look.terms.exact, "exact")];
        let style = style.into_iter().filter(|(is_on, _)| *is_on).map(|(_, name)| name.to_string());
        let warnings = Some(self.walk.trace.warnings().len() as u64).filter(|&count| count > 0);
        let warnings = warnings.map(|count| counted(count, "warning"));
        let others = [
            self.runs.is_watching().then(|| "watching".into()),
            warnings,
            run,
            playing,
            branch,
            request,
            scanned,
            self.count.map(|count| count.to_string()),
        ];
        style.chain(others.into_iter().flatten()).collect()
    }

    /// The hints in order of need, and those that always end the line.
    fn hints(&self) -> (Vec<Hint>, Spans) {
        let word =
            |key: &str, text: &str| [self.look.span(format!("  {key} "), Role::Key), self.look.span(text, Role::Quiet)];
        let closing = |hints: &[Hint]| (hints.to_vec(), self.keyed(&[Close], "close"));
        let usual = match (&self.overlay.content, self.panes.focus) {
            (Some(Content::Page(page)), _) => {
                return closing(if page.topic.follows_step() { PAGE_OF_STEP } else { PAGE });
            }
            (Some(Content::Calls(_)), _) => return closing(CALLS),
            (Some(_), _) => return (Vec::new(), [word("Enter", "accept"), word("Esc", "cancel")].concat()),
            (None, Pane::Program) if self.panes.shows_whole_program() => return closing(PROGRAM),
            (None, Pane::Program) => PROGRAM.to_vec(),
            (None, Pane::Timeline) if self.walk.folds().is_outline() => [OUTLINE, TIMELINE].concat(),
            (None, Pane::Timeline) => TIMELINE.to_vec(),
            (None, Pane::Configuration) => CONFIGURATION.to_vec(),
            (None, _) => TEXT.to_vec(),
        };
        let (trace, at, is_live) = (&self.walk.trace, self.walk.at, self.walk.end().is_none());
        let has_causes = trace.violation().is_some() && trace.can(Ability::Causes);
        let timely: [(bool, Hint); 14] = [
            (self.request.is_some(), &[Cancel]),
            (trace.awaits_input(), &[Input]),
            (self.travel.next_frame().is_some(), &[Faster, Slower]),
            (self.has_matches, &[NextMatch, PreviousMatch]),
            (trace.violation().is_some() && !self.filters.is_narrowed(), &[Causes]),
            (true, &[Leaf]),
            (!trace.warnings().is_empty(), &[Warnings]),
            (!has_causes && self.walk.end() == Some(at), &[WhyNot]),
            (self.panes.focus == Pane::Timeline && self.panes.timeline.had_choice(at), &[Branch]),
            (!self.runs.origins.is_empty(), &[BranchBack]),
            (is_live && self.travel.drive != Drive::Following, &[Follow]),
            (is_live, &[PauseRun]),
            (self.panes.zoomed, &[Zoom]),
            (!self.panes.outline.hidden.is_empty(), &[Unhide]),
        ];
        let mut hints: Vec<Hint> = Vec::new();
        for hint in timely.into_iter().filter(|(applies, _)| *applies).map(|(_, hint)| hint).chain(usual) {
            hints.extend((!hints.contains(&hint)).then_some(hint));
        }
        (hints, ALWAYS.iter().flat_map(|hint| self.keyed(hint, hint[0].entry().hint)).collect())
    }

    fn keyed(&self, actions: &[Action], text: &str) -> Spans {
        let keys: Vec<String> = actions.iter().map(|&action| self.keys.name(action)).collect();
        let separator = if keys[0].starts_with(char::is_alphabetic) { "/" } else { " " };
        vec![self.look.span(format!("  {} ", keys.join(separator)), Role::Key), self.look.span(text, Role::Quiet)]
    }
}
