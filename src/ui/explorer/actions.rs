//! What each action of the key table does.

use super::{Effect, Explorer};
use crate::trace::Direction::{Backward, Forward};
use crate::trace::Status;
use crate::trace::abilities::Ability;
use crate::ui::input::Action;
use crate::ui::look::counted;
use crate::ui::pages::Topic;
use crate::ui::panes::Pane;
use crate::ui::panes::configuration::Part;
use crate::ui::parts::calls::Calls;
use crate::ui::parts::filters::Filters;
use crate::ui::parts::overlay::{Content, Question};
use crate::ui::parts::pickers::Picking;
use crate::ui::parts::runs;
use crate::ui::parts::travel::Drive;
use crate::ui::requests::export;
use crate::ui::requests::find;
use crate::ui::widgets::Motion;

impl Explorer {
    pub(super) fn perform(&mut self, action: Action, count: Option<u64>) {
        let times = count.map_or(1, |count| count.clamp(1, i64::MAX as u64 / 2) as i64);
        let page = self.page_height().max(2).saturating_mul(times);
        if self.overlay.calls().is_some_and(|calls| calls.perform(action)) {
            return self.keyboard.hold();
        } else if self.overlay.is_open() && !self.overlay.survives(action) {
            let is_all = self.overlay.is_closed_by(action);
            self.overlay.close();
            self.requests.abandon();
            if is_all {
                return;
            }
        }
        let (focus, is_covered) = (self.panes.focus, self.overlay.is_open());
        match action {
            Action::Down => self.move_focused(Motion::By(times)),
            Action::Up => self.move_focused(Motion::By(-times)),
            Action::HalfPageDown => self.move_focused(Motion::By(page / 2)),
            Action::HalfPageUp => self.move_focused(Motion::By(-page / 2)),
            Action::PageDown => self.move_focused(Motion::By(page)),
            Action::PageUp => self.move_focused(Motion::By(-page)),
            Action::Top | Action::Bottom => match (count, focus) {
                (Some(step), Pane::Timeline) if !is_covered => self.go_when_there(step),
                (Some(_), Pane::Program) if !is_covered => {
                    [Motion::Top, Motion::By(times - 1)].into_iter().for_each(|it| self.move_focused(it))
                }
                _ => self.move_focused(if action == Action::Top { Motion::Top } else { Motion::Bottom }),
            },
            Action::NextShown => self.step_by_rows(times),
            Action::PreviousShown => self.step_by_rows(-times),
            Action::NextStep => self.go(self.walk.at.saturating_add_signed(times)),
            Action::PreviousStep => self.go(self.walk.at.saturating_add_signed(-times)),
            Action::GoTo => self.prompt(":", "a step's number, or last", Question::Step),

            Action::StepOver => self.step_beside(Forward, 0, times),
            Action::StepBack => self.step_beside(Backward, 0, times),
            Action::StepOut => self.step_beside(Forward, 1, times),
            Action::Outline | Action::Fold | Action::Unfold if action == Action::Outline || focus == Pane::Timeline => {
                self.fold_spans(action)
            }
            Action::Program if self.walk.offers(action) => self.panes.toggle_whole_program(),
            Action::Program => self.say("this trace does not hold the text of its program"),
            Action::Calls => {
                self.overlay.content =
                    Some(Content::Calls(Calls::new(&self.walk.trace, self.walk.at, self.look.terms, &self.waker)));
                self.keyboard.hold();
            }

            Action::FilterRule => self.open(Content::Picker(Picking::rules(&self.walk, &self.waker))),
            Action::FilterThread => self.open(Content::Picker(Picking::threads(&self.walk, &self.waker))),
            Action::Detail => self.refilter(Filters::next_level),
            Action::FilterChanges => self.filter_by_selection(),
            Action::Causes if self.walk.trace.can(Ability::Causes) => self.refilter(Filters::toggle_causes),
            Action::Causes if self.filters.is_narrowed() => self.refilter(Filters::widen),
            Action::Causes if focus == Pane::Configuration => {
                self.selected_path().into_iter().for_each(|path| self.list_writers(path))
            }
            Action::Causes => self.apply(find::list_values(&self.walk)),
            Action::ClearFilters => self.refilter(Filters::clear),

            Action::Search => self.prompt("/", "text in any state, or a rule's name", Question::Text),
            Action::SearchPattern => {
                self.prompt("pattern: ", "such as <k> X = _ ; ...</k>, with an optional requires", Question::Pattern)
            }
            Action::NextMatch => self.search(Forward, times),
            Action::PreviousMatch => self.search(Backward, times),
            Action::PreviousChange => self.find_selection(Backward, times),
            Action::NextChange => self.find_selection(Forward, times),
            Action::Bookmark => self.panes.timeline.toggle_bookmark(self.walk.at),
            Action::NextBookmark => self.go_to_bookmark(Forward),
            Action::PreviousBookmark => self.go_to_bookmark(Backward),

            Action::WhatFired => self.show(Topic::Firing),
            Action::WhyNot => self.show(Topic::Why(None)),
            Action::WhyNotRule => self.open(Content::Picker(Picking::rule_to_explain(&self.walk.trace))),
            Action::Outcome => {
                self.go(self.walk.trace.violation().map_or(u64::MAX, |violation| violation.state));
                self.show(Topic::Outcome);
            }
            Action::Warnings => self.show(Topic::Warnings),
            Action::Branch => self.apply(runs::find_fork(&self.walk)),
            Action::Leaf => self.apply(runs::list_leaves(&self.walk)),
            Action::BranchBack => self.leave_branch(),

            Action::NextPane => self.fresh_panes().cycle_focus(1),
            Action::PreviousPane => self.fresh_panes().cycle_focus(-1),
            Action::Zoom => self.panes.zoomed = !self.panes.zoomed,
            Action::Outline | Action::Fold | Action::Unfold | Action::Hide => self.edit_outline(action, times),
            Action::Open => match (focus, &self.panes.outline.selection) {
                (Pane::Timeline | Pane::Rule, _) => self.show(Topic::Firing),
                (Pane::Program, _) => self.find_selection(Forward, times),
                (Pane::Configuration, Some((_, Part::Earlier | Part::Later))) => self.edit_outline(Action::Unfold, 1),
                _ => self.show(Topic::Selection),
            },
            Action::FoldUnchanged => self.panes.outline.toggle_only_changed(),
            Action::Unhide => {
                let count = std::mem::take(&mut self.panes.outline.hidden).len();
                self.say(format!("{} brought back", counted(count as u64, "hidden cell")));
            }
            Action::Pin => self.selected_path().into_iter().for_each(|path| self.panes.timeline.toggle_pin(path)),
            Action::Output if self.walk.trace.has_output() => self.panes.hides_output = !self.panes.hides_output,
            Action::Output => self.say("the program has written nothing"),
            Action::Hexadecimal | Action::ExactForm => {
                self.look.terms.hex ^= action == Action::Hexadecimal;
                self.look.terms.exact ^= action == Action::ExactForm;
                self.walk.trace.ask().set_style(self.look.terms);
                self.panes.timeline.forget();
                self.panes.rule.firings.forget();
                self.renew_overlay();
            }
            Action::NextTheme => {
                self.look.theme = self.look.theme.next_bundled();
                self.say(format!("theme: {}", self.look.theme.name));
            }

            Action::Mark => {
                if self.panes.timeline.toggle_mark(self.walk.at) {
                    let (at, key) = (self.walk.at, self.keys.name(action));
                    self.say(format!("marked {at}: move to compare with it; {key} again ends that"));
                }
            }
            Action::AcrossHidden => {
                (self.panes.across_hidden, self.panes.timeline.marked) = (!self.panes.across_hidden, None)
            }
            Action::SideBySide => {
                if !self.runs.toggle_side_by_side() {
                    let [branch, reload] = [Action::Branch, Action::Reload].map(|action| self.keys.name(action));
                    self.say(format!(
                        "there is no second run: branch ({branch}), reload ({reload}), or use `kstep compare`"
                    ));
                }
            }

            Action::Play => self.travel.toggle_play(&mut self.walk).into_iter().for_each(|step| self.arrive(step)),
            Action::Faster | Action::Slower => {
                self.travel.change_speed(if action == Action::Faster { times } else { -times });
                self.say(format!("playing speed: {} a second", self.travel.speed()));
            }
            Action::Follow if self.travel.drive == Drive::Following && self.walk.end().is_none() => {
                _ = self.travel.halt()
            }
            Action::Follow => {
                self.follow();
                self.walk.end().into_iter().for_each(|_| self.say("the run is over"));
            }
            Action::PauseRun => match self.walk.trace.status() {
                Status::Running => self.walk.trace.pause(),
                Status::Paused | Status::AtLimit(_) => self.walk.trace.resume(),
                _ => self.say("the run is over"),
            },
            Action::Input if !self.walk.trace.takes_input() => self.say("no program here is reading from the keyboard"),
            Action::Input => self.prompt("input: ", "a line for the program, or EOF to end its input", Question::Input),
            Action::Reload => self.apply(self.runs.reload()),

            Action::Copy => {
                let message = export::copy(self.selection(), &self.look, self.keys.name(Action::Save));
                self.apply(message);
            }
            Action::Save => {
                let (selection, name) = (self.selection(), export::free_name(&format!("step-{}", self.walk.at), "txt"));
                self.prompt(&format!("save {} as: ", selection.name()), &name.clone(), Question::Save(selection, name));
            }
            Action::Report => {
                let name = export::free_name("report", "md");
                self.prompt("write a report to: ", &name.clone(), Question::Report(name));
            }
            Action::Help => self.show(Topic::Help),
            Action::Close if self.panes.shows_whole_program() => self.panes.toggle_whole_program(),
            Action::Cancel => self.cancel(),
            Action::Close | Action::Quit => self.effects.push(Effect::Quit(None)),
            Action::Suspend => self.effects.push(Effect::Suspend),
            Action::Redraw => self.effects.push(Effect::Redraw),
        }
    }
}
