//! What a row says that takes states to find out, and so is fetched behind the drawing thread.

use rustc_hash::FxHashMap;

use super::pins;
use crate::term::{Signature, Term};
use crate::text::Diagnostic;
use crate::trace::abilities::Choices;
use crate::trace::title::Title;
use crate::trace::tree::{Kind, Node, Path, Segment, Styles};
use crate::trace::{Position, Reader, StepSpan};
use crate::ui::worker::{Fetched, Waker};

/// The search for threads looks at no more cells than this.
const CELL_BUDGET: usize = 512;

/// All that a row's details depend on, besides the pins and the style of terms.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct RowKey {
    pub step: u64,
    /// The row above, if what has changed since then is to be told.
    pub above: u64,
    pub folded: Option<StepSpan>,
    /// Whether the rows below it tell the rest of its span.
    pub is_open: bool,
}

pub struct Details {
    pub title: Title,
    pub position: Position,
    /// The value of each pinned node, and whether it has just changed.
    pub pins: Vec<(String, bool)>,
    /// The threads that have work left; none if the state does not show threads.
    pub alive: Option<Vec<String>>,
}

impl Details {
    pub fn read(reader: &mut Reader, key: RowKey, pins: &[Path], styles: &Styles) -> Details {
        Details::try_read(reader, key, pins, styles).unwrap_or_else(|fault| Details {
            title: Title { action: fault.message, ..Title::default() },
            position: Position::default(),
            pins: Vec::new(),
            alive: None,
        })
    }

    fn try_read(reader: &mut Reader, key: RowKey, pins: &[Path], styles: &Styles) -> Result<Details, Diagnostic> {
        let (before, after) = match key.step {
            0 => reader.state(0).map(|state| (state.clone(), state))?,
            step => reader.transition(step)?,
        };
        let title = match key.folded {
            _ if key.step == 0 => Title::default(),
            Some(span) => Title::of_span(reader, span, styles.clone())?,
            None if key.is_open => Title::of_item(reader, key.step, styles.clone())?,
            None => Title::of_step(reader, key.step, key.above, styles.clone())?,
        };
        // Where steps are picked, a pin is compared with the row above.
        let earlier = (key.above < key.step && !pins.is_empty()).then(|| reader.state(key.above).ok()).flatten();
        let (signature, before) = (reader.signature(), earlier.unwrap_or(before));
        let pin = |path: &Path| pins::value(&signature, &before, &after, path, styles);
        Ok(Details {
            title,
            position: reader.position(key.step).unwrap_or_default(),
            pins: pins.iter().map(pin).collect(),
            alive: alive_in(reader, key.step),
        })
    }
}

/// What has been fetched for the rows.
pub struct Facts {
    /// By step, for the rows in and near the view.
    pub keys: FxHashMap<u64, RowKey>,
    pub details: Fetched<RowKey, Details>,
    /// By state; none where the source cannot tell.
    pub choices: Fetched<u64, Option<Choices>>,
}

impl Facts {
    pub fn new(waker: &Waker) -> Facts {
        Facts { keys: FxHashMap::default(), details: Fetched::new(waker), choices: Fetched::new(waker) }
    }

    pub fn details(&self, step: u64) -> Option<&Details> {
        self.details.get(*self.keys.get(&step)?)
    }

    /// Whether another step could have been taken in place of this one.
    pub fn had_choice(&self, step: u64) -> bool {
        let choices = step.checked_sub(1).and_then(|state| self.choices.get(state)?.as_ref());
        choices.is_some_and(|choices| choices.possible.len() > 1)
    }
}

/// The threads that have work left in a state; none if it does not show threads.
pub fn alive_in(reader: &mut Reader, state: u64) -> Option<Vec<String>> {
    if reader.trace().threads().is_empty() {
        return None;
    }
    let state = reader.state(state).ok()?;
    alive(&reader.signature(), &state)
}

fn alive(signature: &Signature, state: &Term) -> Option<Vec<String>> {
    let (mut open, mut budget, mut names) = (vec![Node::root(state)], CELL_BUDGET, None);
    while let Some(node) = open.pop() {
        budget = budget.checked_sub(node.child_count(signature))?;
        for child in node.children(signature, 0..CELL_BUDGET).into_iter().filter(|child| child.holds_cells(signature)) {
            let computation = Node::find(signature, state, &child.path.child(Segment::Cell("k".into())));
            match (child.kind, child.path.last(), computation) {
                (Kind::Instance, Some(Segment::Instance { name, .. }), Some(computation)) => {
                    let busy = !computation.value(signature).is(&Term::DOT_K);
                    names.get_or_insert_with(Vec::new).extend(busy.then(|| name.0.to_string()));
                }
                _ => open.push(child),
            }
        }
    }
    names
}
