//! What each action does.

use super::{Effect, Explorer};
use crate::ui::input::Action;
use crate::ui::jobs::Lane;
use crate::ui::look::{Theme, counted};
use crate::ui::panes::Pane;
use crate::ui::panes::configuration::Part;
use crate::ui::search::Direction::{Backward, Forward};
use crate::ui::widgets::Motion;

impl Explorer {
    pub(super) fn perform(&mut self, action: Action, count: Option<u64>) {
        let times = count.map_or(1, |count| count.clamp(1, i64::MAX as u64 / 2) as i64);
        let page = self.page_height().max(2).saturating_mul(times);
        if self.closes_page(action) {
            return;
        }
        match action {
            Action::Down => self.move_focused(Motion::By(times)),
            Action::Up => self.move_focused(Motion::By(-times)),
            Action::HalfPageDown => self.move_focused(Motion::By(page / 2)),
            Action::HalfPageUp => self.move_focused(Motion::By(-page / 2)),
            Action::PageDown => self.move_focused(Motion::By(page)),
            Action::PageUp => self.move_focused(Motion::By(-page)),
            Action::Top | Action::Bottom => match count {
                Some(step) if self.focus == Pane::Timeline && self.overlay.is_none() => self.go_when_there(step),
                _ => self.move_focused(if action == Action::Top { Motion::Top } else { Motion::Bottom }),
            },
            Action::NextShown => self.step_shown(times),
            Action::PreviousShown => self.step_shown(-times),
            Action::NextStep => self.step_singly(times),
            Action::PreviousStep => self.step_singly(-times),
            Action::GoTo => self.prompt_for_step(),

            Action::FilterRule => self.pick_rules(),
            Action::FilterThread => self.pick_threads(),
            Action::Detail => self.next_level(),
            Action::FilterChanges => self.toggle_changes_filter(),
            Action::Causes => self.toggle_causes(),
            Action::ClearFilters => self.clear_filters(),

            Action::Search => self.prompt_for_text(),
            Action::SearchPattern => self.prompt_for_pattern(),
            Action::NextMatch => self.search(Forward, times as usize),
            Action::PreviousMatch => self.search(Backward, times as usize),
            Action::PreviousChange => self.find_change(Backward, times as usize),
            Action::NextChange => self.find_change(Forward, times as usize),
            Action::Bookmark => self.toggle_bookmark(),
            Action::NextBookmark => self.go_to_bookmark(Forward),
            Action::PreviousBookmark => self.go_to_bookmark(Backward),

            Action::WhatFired => self.show_firing(),
            Action::WhyNot => self.show_why(None),
            Action::WhyNotRule => self.pick_rule_to_explain(),
            Action::Outcome => self.show_outcome(),
            Action::Branch => self.pick_branch(),
            Action::BranchBack => self.leave_branch(),

            Action::NextPane => self.cycle_focus(1),
            Action::PreviousPane => self.cycle_focus(-1),
            Action::Zoom => self.zoomed = !self.zoomed,
            Action::Fold | Action::Unfold | Action::Hide => self.edit_outline(action, times as usize),
            Action::Open => self.open_selection(),
            Action::FoldUnchanged => {
                self.outline.toggle_only_changed();
                self.view.reflow();
            }
            Action::Unhide => self.unhide(),
            Action::Pin => self.toggle_pin(),
            Action::Output if self.walk.trace.has_output() => self.hides_output = !self.hides_output,
            Action::Output => self.say("the program has written nothing"),
            Action::NextTheme => self.next_theme(),

            Action::Mark => self.toggle_mark(),
            Action::AcrossHidden => (self.across_hidden, self.timeline.marked) = (!self.across_hidden, None),
            Action::SideBySide => self.toggle_side_by_side(),

            Action::Play => self.toggle_play(),
            Action::Faster => self.change_speed(times),
            Action::Slower => self.change_speed(-times),
            Action::Follow => self.toggle_follow(),
            Action::PauseRun => self.toggle_pause(),
            Action::Input => self.prompt_for_input(),
            Action::Reload => self.reload(),

            Action::Copy => self.copy_selection(),
            Action::Save => self.prompt_to_save(),
            Action::Report => self.prompt_for_report(),
            Action::Help => self.show_help(),
            Action::Cancel => self.cancel(),
            Action::Close | Action::Quit => self.effects.push(Effect::Quit(None)),
            Action::Suspend => self.effects.push(Effect::Suspend),
            Action::Redraw => self.effects.push(Effect::Redraw),
        }
    }

    /// In rows of whatever moves.
    fn page_height(&self) -> i64 {
        let area = self.areas.iter().find(|(pane, _)| *pane == self.focus).map(|(_, area)| area.height);
        let lines = usize::from(self.overlay.as_ref().map(|overlay| overlay.area.height).or(area).unwrap_or(0));
        let lines = lines.saturating_sub(3);
        (if self.focus == Pane::Timeline && self.overlay.is_none() { self.timeline.steps_in(lines) } else { lines })
            as i64
    }

    fn move_focused(&mut self, motion: Motion) {
        match self.page_mut() {
            Some(page) => page.pager.scroll(motion),
            None => self.move_in(self.focus, motion),
        }
    }

    pub(super) fn move_in(&mut self, pane: Pane, motion: Motion) {
        self.refresh();
        match pane {
            Pane::Timeline => self.move_in_timeline(motion),
            Pane::Configuration => {
                self.outline.move_by(&self.view.tree.rows, motion);
                self.travel.selection_is_fleeting = false;
            }
            Pane::Other => {
                self.view.other_tree.top = motion.apply(self.view.other_tree.top, self.view.other_tree.rows.len())
            }
            Pane::Diff => self.view.diff.scroll(motion),
            Pane::Rule => self.view.rule.scroll(motion),
            Pane::Output => self.view.output.scroll(motion),
        }
    }

    fn cycle_focus(&mut self, by: isize) {
        let panes = self.panes();
        let at = panes.iter().position(|&pane| pane == self.focus).unwrap_or(0);
        self.focus_on(panes[(at + panes.len()).saturating_add_signed(by) % panes.len()]);
    }

    pub(super) fn focus_on(&mut self, pane: Pane) {
        self.focus = pane;
        if pane == Pane::Configuration && self.outline.selection.is_none() {
            self.refresh();
            self.outline.select(&self.view.tree.rows, self.view.tree.top);
            // Merely passing through the pane must not stop it from scrolling to each step's changes.
            self.travel.selection_is_fleeting = true;
        }
    }

    pub(super) fn edit_outline(&mut self, action: Action, times: usize) {
        if !matches!(self.focus, Pane::Configuration | Pane::Other) {
            return self
                .say(format!("that works in the configuration: {} goes there", self.keys.name(Action::NextPane)));
        }
        self.focus_on(self.focus);
        self.refresh();
        let Ok(scene) = &self.view.scene else { return };
        match action {
            Action::Fold => self.outline.fold(&self.view.tree.rows),
            Action::Hide => {
                if let Some(name) = self.outline.hide(&self.view.tree.rows) {
                    self.say(format!("<{name}> is hidden; {} brings it back", self.keys.name(Action::Unhide)));
                }
            }
            _ => self.outline.unfold(scene, &self.view.tree.rows, times),
        }
        self.travel.selection_is_fleeting = false;
        self.view.reflow();
    }

    fn open_selection(&mut self) {
        match (self.focus, &self.outline.selection) {
            (Pane::Timeline | Pane::Rule, _) => self.show_firing(),
            (Pane::Configuration, Some((_, Part::Earlier | Part::Later))) => self.edit_outline(Action::Unfold, 1),
            _ => self.show_selection(),
        }
    }

    fn unhide(&mut self) {
        let count = std::mem::take(&mut self.outline.hidden).len();
        self.say(format!("{} brought back", counted(count as u64, "hidden cell")));
        self.view.reflow();
    }

    fn toggle_pin(&mut self) {
        let Some(path) = self.selected_path() else { return };
        match self.timeline.pins.iter().position(|pin| *pin == path) {
            Some(index) => drop(self.timeline.pins.remove(index)),
            None => self.timeline.pins.push(path),
        }
        self.timeline.forget(&mut self.jobs);
    }

    fn toggle_mark(&mut self) {
        let at = self.walk.at;
        // Away from the mark the key ends the comparison, which is the likelier wish than moving it.
        self.timeline.marked = self.timeline.marked.xor(Some(at));
        if self.timeline.marked.is_some() {
            self.say(format!("marked {at}: move to compare with it; {} again ends that", self.keys.name(Action::Mark)));
        }
    }

    fn next_theme(&mut self) {
        let mut after = Theme::bundled_names().skip_while(|name| *name != self.look.theme.name).skip(1);
        if let Some(theme) = after.next().or(Theme::bundled_names().next()).and_then(Theme::bundled) {
            self.say(format!("theme: {}", theme.name));
            self.look.theme = theme;
            self.view.reflow();
        }
    }

    /// Undoes the most recent thing that is still going on.
    fn cancel(&mut self) {
        if self.jobs.cancel(Lane::Request) {
            self.say("cancelled");
        } else if self.jobs.is_running(Lane::Filter) && self.narrowing.is_some() {
            self.widen();
        } else if (self.walk.end().is_none() || self.travel.next_frame().is_some()) && self.travel.halt() {
        } else if self.zoomed {
            self.zoomed = false;
        } else if let Some(query) = self.query.as_mut().filter(|query| query.lit) {
            query.lit = false;
        } else if self.timeline.marked.take().is_none() {
            (self.outline.selection, self.focus) = (None, Pane::Timeline);
            self.view.reflow();
        }
    }
}
