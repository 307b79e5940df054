//! What the panes show at the current step. It is worked out once for each move, not for each frame.

use ratatui::layout::Rect;

use super::Explorer;
use crate::text::{Diagnostic, sanitize_lines};
use crate::trace::abilities::Firing;
use crate::trace::{Reader, Subject};
use crate::ui::jobs::Lane;
use crate::ui::look::{Look, Role, Spans};
use crate::ui::pages::{help, rule};
use crate::ui::panes::Pane;
use crate::ui::panes::changes::{self, Room};
use crate::ui::panes::configuration::TreeView;
use crate::ui::panes::timeline::Fetched;
use crate::ui::walk::Scene;
use crate::ui::widgets::{Document, Framed, Motion, Pager};

/// The panes list this much; opening one shows the rest.
const EDITS: usize = 60;
const CELLS: usize = 60;
const OUTPUT_BYTES: usize = 4096;

/// What the current state is compared with.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Base {
    Nothing,
    State(u64),
    OtherRun(u64),
}

pub struct View {
    /// The state and base that `scene` was read for.
    pub read_for: Option<(u64, Base)>,
    pub rows_are_stale: bool,
    pub scene: Result<Scene, Diagnostic>,
    pub other_scene: Option<Scene>,
    pub tree: TreeView,
    pub other_tree: TreeView,
    pub diff: Pager,
    pub rule: Pager,
    pub output: Pager,
    pub firings: Fetched<Option<Firing>>,
}

impl Default for View {
    fn default() -> View {
        View {
            read_for: None,
            rows_are_stale: true,
            scene: Err(Diagnostic::new("no state has been read")),
            other_scene: None,
            tree: TreeView::default(),
            other_tree: TreeView::default(),
            diff: Pager::default(),
            rule: Pager::default(),
            output: Pager::default(),
            firings: Fetched::new(Lane::Firing, |explorer| &mut explorer.view.firings),
        }
    }
}

impl View {
    /// Call after a change to the outline.
    pub fn reflow(&mut self) {
        self.rows_are_stale = true;
    }
}

/// The last `limit` bytes that the program had written by `state`.
pub fn output(look: &Look, reader: &Reader, state: u64, limit: usize) -> Document {
    let mut document = Document::default();
    match reader.output(state, limit) {
        Ok(bytes) if bytes.is_empty() => document.text(look, "nothing yet", Role::Quiet),
        Ok(bytes) => document.text(look, &sanitize_lines(&String::from_utf8_lossy(&bytes)), Role::Text),
        Err(fault) => document.text(look, &fault.message, Role::Error),
    }
    document
}

impl Explorer {
    pub(super) fn base(&mut self) -> Base {
        let at = self.walk.at;
        if let Some(other) = self.runs.other.as_ref().filter(|_| self.runs.side_by_side) {
            return Base::OtherRun(other.step_beside(at));
        }
        let marked = self.timeline.marked.filter(|&marked| marked != at && marked <= self.walk.trace.steps());
        let earlier = if self.across_hidden { self.walk.previous_shown(at) } else { at.checked_sub(1) };
        marked.or(earlier).map_or(Base::Nothing, Base::State)
    }

    /// Brings the scene and the rows of the trees up to date.
    pub(super) fn refresh(&mut self) {
        let (at, base) = (self.walk.at, self.base());
        let (view, reader) = (&mut self.view, &mut self.walk.reader);
        if view.read_for.replace((at, base)) != Some((at, base)) {
            view.other_scene = None;
            view.scene = match (base, &mut self.runs.other) {
                (Base::OtherRun(step), Some(other)) => Scene::read_pair([reader, &mut other.reader], [at, step], EDITS)
                    .map(|[own, other]| {
                        view.other_scene = Some(other);
                        own
                    }),
                (Base::State(base), _) => Scene::read(reader, Some(base), at, EDITS),
                _ => Scene::read(reader, None, at, EDITS),
            };
            (view.rows_are_stale, view.tree.fresh, view.other_tree.fresh) = (true, true, true);
            let pane = self.areas.iter().find(|(pane, _)| *pane == Pane::Configuration);
            let height = usize::from(Framed::inside(pane.map_or(self.screen, |(_, area)| *area)).height);
            self.outline.crowded = false;
            self.outline.crowded = view.scene.as_ref().is_ok_and(|scene| self.outline.rows(scene).len() > height);
            view.diff.scroll(Motion::Top);
            view.rule.scroll(Motion::Top);
            view.output = Pager::default();
            view.output.scroll(Motion::Bottom);
        }
        if std::mem::take(&mut view.rows_are_stale) {
            view.tree.rows = view.scene.as_ref().map(|scene| self.outline.rows(scene)).unwrap_or_default();
            view.other_tree.rows = view.other_scene.as_ref().map(|scene| self.outline.rows(scene)).unwrap_or_default();
        }
    }

    pub(super) fn diff_title(&mut self) -> Spans {
        let (at, base) = (self.walk.at, self.base());
        let span = |text: String| vec![self.look.span(text, Role::Warning)];
        match base {
            Base::OtherRun(_) => span("from A to B".into()),
            Base::State(base) if self.timeline.marked == Some(base) => span(format!("from the mark at {base} to {at}")),
            Base::State(base) if self.across_hidden => {
                span(format!("from {base} to {at}, across {} hidden", at - base - 1))
            }
            _ => self.walk.rule(at).map(|fired| rule::title(&self.look, &fired)).unwrap_or_default(),
        }
    }

    /// `with_rule` puts the rule's text under the changes, for a screen that has no pane for it.
    pub(super) fn write_diff(&mut self, area: Rect, with_rule: bool) {
        let columns = usize::from(area.width);
        let mut document = self.diff_text(columns, if self.zoomed { 12 } else { 3 });
        // Seeing every change matters more than seeing much of each.
        if !self.zoomed && document.lines(&self.look, columns).len() > usize::from(area.height) {
            document = self.diff_text(columns, 1);
        }
        let is_one_step = self.walk.at.checked_sub(1).map(Base::State) == Some(self.base());
        if let Some(fired) =
            self.walk.rule(self.walk.at).filter(|fired| with_rule && is_one_step && fired.text.is_some())
        {
            document.gap();
            rule::source(&mut document, &self.look, &fired);
        }
        self.view.diff.replace(document);
    }

    /// With up to `lines` lines for each value.
    fn diff_text(&self, columns: usize, lines: usize) -> Document {
        let (at, look, trace, mut document) = (self.walk.at, &self.look, &self.walk.trace, Document::default());
        if let Some(violation) = trace.violation().filter(|violation| violation.state == at) {
            document.text(look, &violation.details.join("\n"), Role::Warning);
        }
        rule::notes(&mut document, look, &trace.notes(Subject::Step(at)), lines);
        match self.view.other_scene.as_ref().map_or(self.view.scene.as_ref(), Ok) {
            Ok(Scene { signature, diff: Some(diff), .. }) => {
                let room = Room { columns, lines, bytes: (columns * lines).max(400), cells: CELLS };
                changes::write(&mut document, look, signature, diff, room, |path| !self.outline.hides(path));
            }
            Ok(_) => {
                document.text(look, &format!("The initial state of {}", trace.title()), Role::Text);
                help::first_keys(&mut document, look, &self.keys);
            }
            Err(fault) => document.text(look, &fault.to_string(), Role::Error),
        }
        rule::notes(&mut document, look, &trace.notes(Subject::State(at)), lines);
        document
    }

    pub(super) fn write_rule(&mut self) {
        let (at, mut document) = (self.walk.at, Document::default());
        if let Some(fired) = self.walk.rule(at) {
            rule::source(&mut document, &self.look, &fired);
            if let Some(abilities) = self.walk.trace.abilities() {
                let (trace, nearby) = (self.walk.trace.clone(), self.walk.rows_around(2));
                self.view
                    .firings
                    .want(&mut self.jobs, &[at], &nearby, move || move |step| abilities.firing(&trace, step).ok());
            }
            if let Some(Some(firing)) = self.view.firings.get(at) {
                rule::firing(&mut document, &self.look, firing, 3);
            }
        }
        self.view.rule.replace(document);
    }

    pub(super) fn write_output(&mut self) {
        self.view.output.replace(output(&self.look, &self.walk.reader, self.walk.at, OUTPUT_BYTES));
    }
}
