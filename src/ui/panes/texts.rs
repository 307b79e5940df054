//! The panes that are plain text about the current step: its diff, its rule, and the output so far.

use ratatui::layout::Rect;

use super::states::Picture;
use crate::text::sanitize_lines;
use crate::trace::abilities::{Ability, Firing, Unfinished};
use crate::trace::{Reader, Subject};
use crate::ui::input::KeyMap;
use crate::ui::look::{Look, Role};
use crate::ui::pages::{help, rule, why};
use crate::ui::walk::Walk;
use crate::ui::widgets::{Document, Pager};
use crate::ui::worker::{Fetched, Waker};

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

/// What the diff pane is written from.
pub struct DiffText<'a> {
    pub look: &'a Look,
    pub keys: &'a KeyMap,
    pub walk: &'a Walk,
    /// None while the state is being read.
    pub picture: Option<&'a Picture>,
    pub unfinished: &'a [Unfinished],
}

/// The most lines that the diff gives to one value.
pub fn lines_for_value(is_zoomed: bool) -> usize {
    if is_zoomed { 12 } else { 3 }
}

impl DiffText<'_> {
    pub fn fitted(&self, area: Rect, is_zoomed: bool) -> Document {
        let columns = usize::from(area.width);
        let document = self.with_lines(lines_for_value(is_zoomed));
        // Seeing every change matters more than seeing much of each.
        let overflows = !is_zoomed && document.lines(self.look, columns).len() > usize::from(area.height);
        if overflows { self.with_lines(1) } else { document }
    }

    /// With up to `lines` lines for each value.
    fn with_lines(&self, lines: usize) -> Document {
        let (at, look, trace, mut document) = (self.walk.at, self.look, &self.walk.trace, Document::default());
        why::unfinished(&mut document, look, self.unfinished, 1);
        if let Some(violation) = trace.violation().filter(|violation| violation.state == at) {
            document.text(look, &violation.details.join("\n"), Role::Warning);
        }
        rule::notes(&mut document, look, &trace.notes(Subject::Step(at)), lines);
        match self.picture.map(|picture| &picture.changes) {
            None => {}
            Some(Ok(Some([roomy, tight]))) => document.append(if lines > 1 { roomy } else { tight }),
            Some(Ok(None)) => {
                document.text(look, &format!("The initial state of {}", trace.title()), Role::Text);
                help::first_keys(&mut document, look, self.keys, |action| self.walk.offers(action));
            }
            Some(Err(fault)) => document.text(look, &fault.to_string(), Role::Error),
        }
        rule::notes(&mut document, look, &trace.notes(Subject::State(at)), lines);
        document
    }
}

/// The rule of the current step, with its bindings once those have been found.
pub struct RulePane {
    pub pager: Pager,
    pub firings: Fetched<u64, Option<Firing>>,
}

impl RulePane {
    pub fn new(waker: &Waker) -> RulePane {
        RulePane { pager: Pager::default(), firings: Fetched::new(waker) }
    }

    pub fn write(&mut self, look: &Look, walk: &mut Walk) {
        let (at, trace, mut document) = (walk.at, walk.trace.clone(), Document::default());
        if let Some(fired) = walk.rule(at) {
            rule::source(&mut document, look, &fired);
            if trace.can(Ability::Why) {
                self.firings
                    .want(&[at], &walk.rows_around(2), move || move |step| trace.ask().firing(&trace, step).ok());
            }
            if let Some(Some(firing)) = self.firings.get(at) {
                rule::firing(&mut document, look, firing, 3);
            }
        }
        self.pager.replace(document);
    }
}
