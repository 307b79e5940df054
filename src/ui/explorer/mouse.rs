//! Clicks and the wheel. Each has a key that does the same.

use crossterm::event::{KeyCode, MouseButton, MouseEvent, MouseEventKind};
use ratatui::layout::{Position, Rect};

use super::Explorer;
use super::overlay::Content;
use crate::ui::input::{Action, Key};
use crate::ui::panes::Pane;
use crate::ui::panes::configuration::Part;
use crate::ui::widgets::{Framed, Motion};

const WHEEL_LINES: i64 = 3;

impl Explorer {
    pub(super) fn point(&mut self, mouse: MouseEvent) {
        let position = Position::new(mouse.column, mouse.row);
        let under = self.areas.iter().copied().find(|(_, area)| area.contains(position));
        match mouse.kind {
            MouseEventKind::ScrollDown => self.wheel(under, 1),
            MouseEventKind::ScrollUp => self.wheel(under, -1),
            MouseEventKind::Down(MouseButton::Left) => {
                self.message = None;
                self.click(under, position);
            }
            _ => {}
        }
    }

    fn wheel(&mut self, under: Option<(Pane, Rect)>, sign: i64) {
        match (self.overlay.as_mut().map(|overlay| &mut overlay.content), under) {
            (Some(Content::Page(page)), _) => page.pager.scroll(Motion::By(sign * WHEEL_LINES)),
            (Some(Content::Picker(picker, _)), _) => picker.move_by(Motion::By(sign)),
            (_, Some((Pane::Timeline, _))) => self.move_in(Pane::Timeline, Motion::By(sign)),
            (_, Some((pane, _))) => self.move_in(pane, Motion::By(sign * WHEEL_LINES)),
            (_, None) => {}
        }
    }

    fn click(&mut self, under: Option<(Pane, Rect)>, position: Position) {
        if let Some(overlay) = &mut self.overlay {
            if let Content::Picker(picker, _) = &mut overlay.content
                && picker.point_at(position)
            {
                self.type_into_overlay(Key::plain(KeyCode::Enter));
            } else if !overlay.area.contains(position) {
                self.overlay = None;
            }
            return;
        }
        let Some((pane, area)) = under else { return };
        self.focus_on(pane);
        let inside = Framed::inside(area);
        if !inside.contains(position) {
            return;
        }
        let (line, column) = (usize::from(position.y - inside.y), usize::from(position.x - inside.x));
        match pane {
            Pane::Timeline => self.timeline.step_on_line(line).into_iter().for_each(|step| self.go(step)),
            Pane::Configuration => {
                self.view.tree.lines.get(line).copied().into_iter().for_each(|row| self.click_row(row, column))
            }
            _ => {}
        }
    }

    /// A click on a fold sign folds or unfolds.
    fn click_row(&mut self, index: usize, column: usize) {
        self.refresh();
        let Some(row) = self.view.tree.rows.get(index) else { return };
        let on_sign = row.children > 0 && column.saturating_sub(1) / 2 + self.view.tree.outdent == row.depth;
        let is_more = row.part != Part::Node;
        let action = if row.page.is_some() && !is_more { Action::Fold } else { Action::Unfold };
        self.outline.select(&self.view.tree.rows, index);
        self.travel.selection_is_fleeting = false;
        if on_sign || is_more {
            self.edit_outline(action, 1);
        }
    }
}
