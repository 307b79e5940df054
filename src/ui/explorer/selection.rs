//! What the explorer does with the selected cell, entry or line, and with a search.

use super::Explorer;
use crate::trace::Direction;
use crate::trace::tree::Path;
use crate::ui::input::Action;
use crate::ui::panes::Pane;
use crate::ui::parts::filters::Filters;
use crate::ui::requests::export::Selection;
use crate::ui::requests::find;

impl Explorer {
    pub(super) fn selection(&mut self) -> Selection {
        let own = self.overlay.selection(&self.look);
        own.unwrap_or_else(|| {
            Selection::in_panes(&self.panes, &mut self.walk, self.runs.beside().as_deref(), &self.look)
        })
    }

    /// If there is none, says how to select one.
    pub(super) fn selected_path(&mut self) -> Option<Path> {
        let path = self.panes.selected_path();
        if path.is_none() {
            let key = self.keys.name(Action::NextPane);
            self.say(format!("first select a cell or an entry: {key} goes to the configuration"));
        }
        path
    }

    pub(super) fn edit_outline(&mut self, action: Action, times: i64) {
        if !matches!(self.panes.focus, Pane::Configuration | Pane::Other) {
            self.say(format!("that works in the configuration: {} goes there", self.keys.name(Action::NextPane)));
        } else if let Some(name) = self.fresh_panes().edit_outline(action, times as usize) {
            self.say(format!("<{name}> is hidden; {} brings it back", self.keys.name(Action::Unhide)));
        }
    }

    pub(super) fn filter_by_selection(&mut self) {
        let selected = self.panes.outline.selection.as_ref().map(|(path, _)| path);
        if self.panes.focus == Pane::Program {
            let line = self.panes.program.cursor;
            (self.panes.focus, self.panes.zoomed) = (Pane::Timeline, false);
            self.refilter(|filters, walk| filters.toggle_line(walk, line));
        } else if self.filters.subject().is_some_and(|subject| selected.is_none_or(|path| path == subject)) {
            self.refilter(Filters::widen);
        } else if let Some(path) = self.selected_path() {
            self.filters.list_changes(&mut self.walk, path);
        }
    }

    /// What stands for causes where a trace does not say what its steps read.
    pub(super) fn list_writers(&mut self, path: Path) {
        let key = self.keys.name(Action::Causes);
        self.say(format!("the steps that wrote {path}; what they read is not known. {key} shows all"));
        self.filters.list_changes(&mut self.walk, path);
    }

    pub(super) fn find_selection(&mut self, direction: Direction, times: i64) {
        self.travel.halt();
        if self.panes.focus == Pane::Program {
            self.apply(find::line(&self.walk, self.panes.program.cursor, direction, times as usize));
        } else if let Some(path) = self.selected_path() {
            self.apply(find::change(&self.walk, path, direction, times as usize));
        }
    }

    pub(super) fn search(&mut self, direction: Direction, times: i64) {
        let Some(query) = &mut self.query else {
            return self.say(format!("there is no search to repeat; {} starts one", self.keys.name(Action::Search)));
        };
        let message = query.search(&self.walk, direction, times as usize);
        self.travel.halt();
        self.apply(message);
    }
}
