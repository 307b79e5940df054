//! Which nodes of a state are rows: folds, hidden cells, pages and the selection.
//!
//! All of it is kept by path, so that it holds in every state.

use std::collections::{BTreeSet, HashMap};
use std::ops::Range;

use crate::term::Symbol;
use crate::trace::diff::Mark;
use crate::trace::tree::{Kind, Node, Path, Segment};
use crate::ui::scene::Scene;
use crate::ui::widgets::Motion;

/// How many children show at first: of a computation, of a collection, and of a cell of cells.
const FIRST_TASKS: usize = 4;
const FIRST_ENTRIES: usize = 16;
const FIRST_CELLS: usize = 64;
/// Cells this near the top are open even in a crowded pane.
const OUTER_LEVELS: usize = 2;
const PAGE: usize = 100;
const MOST_CHILDREN: usize = 300;
/// Past these, only what the user asks for is opened.
const ROW_BUDGET: usize = 600;
const DEPTH_BUDGET: usize = 24;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Part {
    Node,
    /// The node's children that lie before its page,
    Earlier,
    /// and those after it.
    Later,
}

pub struct Row {
    pub node: Node,
    pub part: Part,
    pub depth: usize,
    pub mark: Option<Mark>,
    pub children: usize,
    /// The children that are rows; none if it is folded.
    pub page: Option<Range<usize>>,
}

#[derive(Clone, Default, PartialEq)]
pub struct Outline {
    folds: HashMap<Path, bool>,
    pages: HashMap<Path, Range<usize>>,
    pub hidden: BTreeSet<String>,
    /// The names of cells that stay folded even when they change.
    pub folded: BTreeSet<String>,
    pub only_changed: bool,
    /// Whether the state is too tall for its pane, so that deep cells stay folded until they change.
    pub crowded: bool,
    /// It outlives its node: a state without the node selects the nearest one above.
    pub selection: Option<(Path, Part)>,
}

impl Outline {
    pub fn rows(&self, scene: &Scene) -> Vec<Row> {
        let root = Node::root(&scene.state);
        let mut rows = Vec::new();
        let count = root.child_count(&scene.signature);
        self.add_children(scene, &root, count, self.page(scene, &root, count), 0, &mut rows);
        rows
    }

    fn add_children(
        &self,
        scene: &Scene,
        parent: &Node,
        count: usize,
        page: Range<usize>,
        depth: usize,
        rows: &mut Vec<Row>,
    ) {
        let rest =
            |part| Row { node: parent.clone(), part, depth, mark: None, children: count, page: Some(page.clone()) };
        rows.extend((page.start > 0).then(|| rest(Part::Earlier)));
        for node in parent.children(&scene.signature, page.clone()) {
            if node.path.cell_name().is_some_and(|name| self.hidden.contains(name)) {
                continue;
            }
            let mark = scene.diff.as_ref().and_then(|diff| diff.mark(&scene.signature, &node.path));
            let children = node.child_count(&scene.signature);
            let roomy = rows.len() < ROW_BUDGET && depth < DEPTH_BUDGET;
            let by_default = || self.leads_to_selection(&node.path) || (roomy && self.opens(scene, &node, mark, count));
            let open = children > 0 && self.folds.get(&node.path).copied().unwrap_or_else(by_default);
            let page = open.then(|| self.page(scene, &node, children));
            rows.push(Row { node: node.clone(), part: Part::Node, depth, mark, children, page: page.clone() });
            if let Some(page) = page {
                self.add_children(scene, &node, children, page, depth + 1, rows);
            }
        }
        rows.extend((page.end < count).then(|| rest(Part::Later)));
    }

    fn opens(&self, scene: &Scene, node: &Node, mark: Option<Mark>, siblings: usize) -> bool {
        match node.kind {
            _ if node.holds_operands(&scene.signature) => false,
            _ if node.path.cell_name().is_some_and(|name| self.folded.contains(name)) => false,
            _ if self.only_changed => mark.is_some(),
            Kind::Cell => {
                !self.crowded
                    || mark.is_some()
                    || node.path.0.len() <= OUTER_LEVELS
                    || node.path.cell_name() == Some("k")
            }
            Kind::Instance => mark.is_some() || siblings == 1,
            _ => mark == Some(Mark::Changed),
        }
    }

    fn leads_to_selection(&self, path: &Path) -> bool {
        let inside =
            |(selected, part): &(Path, Part)| selected.starts_with(path) && (selected != path || *part != Part::Node);
        self.selection.as_ref().is_some_and(inside)
    }

    /// The page that the user turned to; else the first, or one around the selection or the first change.
    fn page(&self, scene: &Scene, node: &Node, count: usize) -> Range<usize> {
        if let Some(page) = self.pages.get(&node.path).filter(|page| page.start < count) {
            return page.start..page.end.min(count);
        }
        let len = match node.value(&scene.signature).symbol() {
            Symbol::SEQUENCE => FIRST_TASKS,
            _ if node.holds_cells(&scene.signature) => FIRST_CELLS,
            _ => FIRST_ENTRIES,
        };
        if count <= len + 1 {
            return 0..count;
        }
        let edits = scene.diff.iter().flat_map(|diff| &diff.cells).flat_map(|cell| &cell.edits);
        let paths = self.selection.iter().map(|(path, _)| path).chain(edits.map(|edit| &edit.path));
        let mut inside =
            paths.filter(|path| path.starts_with(&node.path)).filter_map(|path| path.0.get(node.path.0.len()));
        let wanted = inside.find_map(|child| node.position(&scene.signature, child)).filter(|&at| at >= len);
        let start = wanted.map_or(0, |at| (at - len / 2).min(count - len));
        start..start + len
    }

    /// The index of the selected row, or of the nearest row above it.
    pub fn cursor(&self, rows: &[Row]) -> Option<usize> {
        let (path, part) = self.selection.as_ref()?;
        let exact = rows.iter().position(|row| row.part == *part && row.node.path == *path);
        let above = || rows.iter().rposition(|row| row.part == Part::Node && path.starts_with(&row.node.path));
        exact.or_else(above).or((!rows.is_empty()).then_some(0))
    }

    pub fn select(&mut self, rows: &[Row], index: usize) {
        let Some(row) = rows.get(index) else { return };
        // Pages that follow the selection would slide under it.
        let around =
            rows.iter().filter(|above| above.part != Part::Node && row.node.path.starts_with(&above.node.path));
        self.pages.extend(around.filter_map(|above| Some((above.node.path.clone(), above.page.clone()?))));
        self.selection = Some((row.node.path.clone(), row.part));
    }

    pub fn move_by(&mut self, rows: &[Row], motion: Motion) {
        self.select(rows, motion.apply(self.cursor(rows).unwrap_or(0), rows.len()));
    }

    /// Selects a node wherever it is.
    pub fn reveal(&mut self, path: &Path) {
        self.folds.retain(|folded, open| *open || !path.starts_with(folded));
        self.pages.retain(|paged, _| !path.starts_with(paged));
        self.selection = Some((path.clone(), Part::Node));
    }

    /// Folds the selected row, or else selects its parent.
    pub fn fold(&mut self, rows: &[Row]) {
        let Some(row) = self.cursor(rows).map(|index| &rows[index]) else { return };
        let path = match row.part {
            Part::Node if row.page.is_some() => {
                self.folds.insert(row.node.path.clone(), false);
                self.pages.remove(&row.node.path);
                Some(row.node.path.clone())
            }
            Part::Node => row.node.path.parent(),
            _ => Some(row.node.path.clone()),
        };
        if let Some(path) = path.filter(|path| !path.0.is_empty()) {
            self.selection = Some((path, Part::Node));
        }
    }

    /// Unfolds the selected row; on a row of more children, turns that many `pages`.
    pub fn unfold(&mut self, scene: &Scene, rows: &[Row], pages: usize) {
        let Some(row) = self.cursor(rows).map(|index| &rows[index]) else { return };
        let (Some(page), Part::Earlier | Part::Later) = (row.page.clone(), row.part) else {
            self.folds.extend((row.children > 0).then(|| (row.node.path.clone(), true)));
            return;
        };
        let more = pages.saturating_mul(PAGE);
        let (page, nearest) = if row.part == Part::Later {
            let end = page.end.saturating_add(more).min(row.children);
            (page.start.max(end.saturating_sub(MOST_CHILDREN))..end, page.end.max(end.saturating_sub(PAGE)))
        } else {
            let start = page.start.saturating_sub(more);
            (start..page.end.min(start + MOST_CHILDREN), page.start.min(start + PAGE) - 1)
        };
        self.pages.insert(row.node.path.clone(), page);
        self.selection =
            row.node.children(&scene.signature, nearest..nearest + 1).pop().map(|node| (node.path, Part::Node));
    }

    pub fn toggle_only_changed(&mut self) {
        self.only_changed = !self.only_changed;
        self.folds.clear();
        self.pages.clear();
    }

    /// Hides every cell named like the one around the selection, and returns that name.
    pub fn hide(&mut self, rows: &[Row]) -> Option<String> {
        let cursor = self.cursor(rows)?;
        let path = &rows[cursor].node.path;
        let cell = Path(path.0[..=path.0.iter().rposition(Segment::is_cell)?].to_vec());
        let name = cell.cell_name()?.to_string();
        let stays = |row: &&Row| !row.node.path.0.iter().any(|segment| segment.cell_name() == Some(&name));
        let neighbour = rows[cursor..].iter().find(stays).or_else(|| rows[..cursor].iter().rfind(stays));
        self.selection = neighbour.map(|row| (row.node.path.clone(), row.part));
        self.hidden.insert(name.clone());
        Some(name)
    }

    pub fn hides(&self, path: &Path) -> bool {
        path.0.iter().filter_map(Segment::cell_name).any(|name| self.hidden.contains(name))
    }
}
