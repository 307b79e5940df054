//! The current state as trees and as a diff. It holds terms, and so stays on the painter's thread.

use std::ops::Range;

use ratatui::buffer::Buffer;
use ratatui::layout::Rect;

use super::changes::{self, Room};
use super::configuration::{Outline, Part, TreeStyle, TreeView};
use crate::text::Diagnostic;
use crate::trace::{Reader, Trace};
use crate::ui::input::Action;
use crate::ui::look::Look;
use crate::ui::scene::{Base, Scene};
use crate::ui::search::Needle;
use crate::ui::widgets::{Document, Motion};

/// The panes list this many edits and cells; opening one shows the rest.
const EDITS: usize = 60;
const CELLS: usize = 60;

/// Which state is shown, and how much of it.
#[derive(Clone)]
pub struct Subject {
    pub at: u64,
    pub base: Base,
    /// The run that `base` speaks of, if it is another.
    pub other: Option<Trace>,
    pub outline: Outline,
    /// The lines of the configuration's pane.
    pub height: usize,
}

/// How it is to be drawn.
#[derive(Clone, PartialEq)]
pub struct Canvas {
    pub look: Look,
    pub needle: Option<Needle>,
    /// For this run and the other: the inside of its pane, and whether that has the focus.
    pub trees: [Option<(Rect, bool)>; 2],
    /// The columns of the diff, and the most lines for one value.
    pub diff: Option<(usize, usize)>,
}

pub struct TreePicture {
    pub buffer: Buffer,
    /// The rows in view, and how many there are.
    pub extent: (Range<usize>, usize),
    pub breadcrumb: Option<String>,
}

pub struct Picture {
    pub at: u64,
    pub base: Base,
    pub trees: [Option<TreePicture>; 2],
    /// The changes with the lines that were asked for, and with one for each value. None for a state without a base.
    pub changes: Result<Option<[Document; 2]>, Diagnostic>,
}

pub struct States {
    reader: Reader,
    other_reader: Option<Reader>,
    /// The state and base that `scene` was read for. It is worked out once for each move.
    read_for: Option<(u64, Base)>,
    scene: Result<Scene, Diagnostic>,
    other_scene: Option<Scene>,
    pub outline: Outline,
    /// The outline that the rows were made from.
    flowed: Option<Outline>,
    trees: [TreeView; 2],
}

impl States {
    pub fn new(trace: &Trace) -> States {
        States {
            reader: trace.reader(),
            other_reader: None,
            read_for: None,
            scene: Err(Diagnostic::new("no state has been read")),
            other_scene: None,
            outline: Outline::default(),
            flowed: None,
            trees: Default::default(),
        }
    }

    /// Brings the scene and the rows of the trees up to date.
    pub fn turn_to(&mut self, Subject { at, base, other, mut outline, height }: Subject) {
        outline.crowded = self.outline.crowded;
        self.outline = outline;
        if self.read_for.replace((at, base)) != Some((at, base)) {
            self.read(at, base, other);
            self.trees.iter_mut().for_each(|tree| tree.fresh = true);
            self.outline.crowded = false;
            self.flow();
            self.outline.crowded = self.trees[0].rows.len() > height;
        }
        if self.flowed.as_ref() != Some(&self.outline) {
            self.flow();
        }
    }

    fn read(&mut self, at: u64, base: Base, other: Option<Trace>) {
        self.other_scene = None;
        self.scene = match (base, other) {
            (Base::OtherRun(step), Some(other)) => {
                let kept = self.other_reader.take().filter(|reader| reader.trace().is(&other));
                let other = self.other_reader.insert(kept.unwrap_or_else(|| other.reader()));
                Scene::read_pair([&mut self.reader, other], [at, step], EDITS).map(|[own, other]| {
                    self.other_scene = Some(other);
                    own
                })
            }
            (Base::State(base), _) => Scene::read(&mut self.reader, Some(base), at, EDITS),
            _ => Scene::read(&mut self.reader, None, at, EDITS),
        };
    }

    fn flow(&mut self) {
        for (tree, scene) in self.trees.iter_mut().zip([self.scene.as_ref().ok(), self.other_scene.as_ref()]) {
            tree.rows = scene.map(|scene| self.outline.rows(scene)).unwrap_or_default();
        }
        self.flowed = Some(self.outline.clone());
    }

    pub fn paint(&mut self, Canvas { look, needle, trees, diff }: &Canvas) -> Picture {
        let scenes = [self.scene.as_ref().ok(), self.other_scene.as_ref()];
        let trees = [0, 1].map(|side| {
            let ((area, focused), scene, tree) = (trees[side]?, scenes[side]?, &mut self.trees[side]);
            let style = TreeStyle { look, signature: &scene.signature, needle: needle.as_ref(), focused };
            let cursor = self.outline.cursor(&tree.rows).filter(|_| !(focused && side == 1));
            let mut buffer = Buffer::filled(area, look.blank());
            let extent = tree.draw(cursor, &style, area, &mut buffer);
            Some(TreePicture { buffer, extent, breadcrumb: tree.breadcrumb() })
        });
        let changes = |scene: &Scene| {
            let (changed, (columns, lines)) = (scene.diff.as_ref()?, diff.unwrap_or((0, 0)));
            Some([lines, 1].map(|lines| {
                let (room, mut document) =
                    (Room { columns, lines, bytes: (columns * lines).max(400), cells: CELLS }, Document::default());
                if diff.is_some() {
                    changes::write(&mut document, look, &scene.signature, changed, room, |path| {
                        !self.outline.hides(path)
                    });
                }
                document
            }))
        };
        let (at, base) = self.read_for.unwrap_or((0, Base::Nothing));
        let scene = self.other_scene.as_ref().map_or(self.scene.as_ref(), Ok);
        Picture { at, base, trees, changes: scene.map(changes).map_err(Diagnostic::clone) }
    }

    pub fn move_selection(&mut self, motion: Motion) {
        self.outline.move_by(&self.trees[0].rows, motion);
    }

    pub fn scroll_other(&mut self, motion: Motion) {
        let tree = &mut self.trees[1];
        tree.top = motion.apply(tree.top, tree.rows.len());
    }

    pub fn select_top(&mut self) {
        self.outline.select(&self.trees[0].rows, self.trees[0].top);
    }

    /// Folds, unfolds or hides the selection. Gives the name of a cell that it has hidden.
    pub fn edit(&mut self, action: Action, times: usize) -> Option<String> {
        let rows = &self.trees[0].rows;
        match action {
            Action::Fold => self.outline.fold(rows),
            Action::Hide => return self.outline.hide(rows),
            _ => self.outline.unfold(self.scene.as_ref().ok()?, rows, times),
        }
        None
    }

    /// Selects the row on a line of the pane. A click on its fold sign folds or unfolds it.
    pub fn click(&mut self, line: usize, column: usize) {
        let tree = &self.trees[0];
        let Some((index, row)) = tree.lines.get(line).and_then(|&index| Some((index, tree.rows.get(index)?))) else {
            return;
        };
        let on_sign = row.children > 0 && column.saturating_sub(1) / 2 + tree.outdent == row.depth;
        let is_more = row.part != Part::Node;
        let action = if row.page.is_some() && !is_more { Action::Fold } else { Action::Unfold };
        self.outline.select(&tree.rows, index);
        if on_sign || is_more {
            self.edit(action, 1);
        }
    }
}
