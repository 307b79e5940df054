//! What a step did, in a line: the item that it rewrote, and what else it changed.
//!
//! A title is read from the states alone, so every trace has them.

use std::fmt;

use super::diff::Changes;
use super::read::reader::Reader;
use super::select::spans::StepSpan;
use super::tree::computation::{Head, fronts, is_split};
use super::tree::shape::Shape;
use super::tree::{Styles, brief_text};
use crate::term::print::Style;
use crate::term::{Signature, Term};
use crate::text::Diagnostic;

const ITEM_BYTES: usize = 44;

#[derive(Clone, Debug, Default, PartialEq)]
pub struct Title {
    /// What became of the front of the computation, as in `5 <= 1 → false`. Empty if the step left that alone.
    pub action: String,
    /// For a narrow column: `ADD`, where the step only pushed `#next[ADD]`.
    pub gist: Option<String>,
    /// What changed in other cells, as in `x 2→1`.
    pub effects: String,
    /// Whether the effects are those of the hidden steps before this one, which has none of its own.
    pub is_since: bool,
}

impl Title {
    /// A step without effects is given those of the steps between `above` and itself.
    pub fn of_step(reader: &mut Reader, step: u64, above: u64, styles: impl Into<Styles>) -> Result<Title, Diagnostic> {
        let styles: Styles = styles.into();
        let (thread, (before, after)) = (thread_name(reader, step)?, reader.transition(step)?);
        let signature = reader.signature();
        let title = Title::between(&signature, &before, &after, thread.as_deref(), styles.clone());
        if !title.effects.is_empty() || above + 1 >= step {
            return Ok(title);
        }
        // Damage further up is told in its own rows.
        let Ok(earlier) = reader.state(above) else { return Ok(title) };
        let effects =
            Changes::between(&signature, &earlier, &after, thread.as_deref()).without_computations().note(&styles);
        Ok(Title { is_since: !effects.is_empty(), effects, ..title })
    }

    pub fn between(
        signature: &Signature,
        before: &Term,
        after: &Term,
        thread: Option<&str>,
        styles: impl Into<Styles>,
    ) -> Title {
        let styles: Styles = styles.into();
        let changes = Changes::between(signature, before, after, thread);
        let effects = changes.note(&styles);
        let Some((_, [before, after])) = changes.computation else { return Title { effects, ..Title::default() } };
        let (wording, [taken, pushed]) = (Wording { signature, style: styles.in_computation() }, fronts(before, after));
        let action = wording.action(&taken, &pushed, effects.is_empty());
        Title { action, gist: wording.gist(&taken, &pushed), effects, is_since: false }
    }

    /// Just the item that a step starts work on.
    pub fn of_item(reader: &mut Reader, step: u64, styles: impl Into<Styles>) -> Result<Title, Diagnostic> {
        let styles: Styles = styles.into();
        Ok(Title { action: item_of(reader, step, styles.in_computation())?.0, ..Title::default() })
    }

    /// The item that a span evaluates, its value if it leaves one, and all that it changes.
    pub fn of_span(reader: &mut Reader, span: StepSpan, styles: impl Into<Styles>) -> Result<Title, Diagnostic> {
        let styles: Styles = styles.into();
        let ((mut action, is_part), thread) =
            (item_of(reader, span.first, styles.in_computation())?, thread_name(reader, span.first)?);
        let (before, after, signature) = (reader.state(span.first - 1)?, reader.state(span.last)?, reader.signature());
        let changes = Changes::between(&signature, &before, &after, thread.as_deref());
        if let (Some((_, [before, after])), false, true) = (&changes.computation, is_part, span.is_operand)
            && let [taken, left] = fronts(before, after)
            && let ([_], [value]) = (&taken[..], &left[..])
        {
            action += &format!(" → {}", Wording { signature: &signature, style: styles.in_computation() }.item(value));
        }
        Ok(Title { action, effects: changes.without_computations().note(&styles), ..Title::default() })
    }
}

/// The item that a step starts work on, and whether that is only the first part of what it rewrites.
fn item_of(reader: &mut Reader, step: u64, style: Style) -> Result<(String, bool), Diagnostic> {
    let (thread, (before, after), signature) =
        (thread_name(reader, step)?, reader.transition(step)?, reader.signature());
    let changes = Changes::between(&signature, &before, &after, thread.as_deref());
    let [taken, pushed] = changes.computation.map(|(_, [before, after])| fronts(before, after)).unwrap_or_default();
    let Some(&item) = taken.first().or(pushed.first()) else { return Ok(Default::default()) };
    let splits = is_split(item, pushed.iter().copied());
    Ok((Wording { signature: &signature, style }.item(if splits { first_of(item) } else { item }), splits))
}

impl fmt::Display for Title {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        let since = if self.is_since { "meanwhile " } else { "" };
        match (self.action.as_str(), self.effects.as_str()) {
            ("", "") => out.write_str("no change"),
            (action, "") => out.write_str(action),
            ("", effects) => write!(out, "{since}{effects}"),
            (action, effects) => write!(out, "{action} · {since}{effects}"),
        }
    }
}

fn thread_name(reader: &mut Reader, step: u64) -> Result<Option<String>, Diagnostic> {
    Ok(reader.step(step)?.thread.map(|thread| reader.trace().threads()[thread.index()].clone()))
}

/// The first statement of a sequence, whichever way that leans.
fn first_of(sequence: &Term) -> &Term {
    let firsts = std::iter::successors(Some(sequence), |part| part.args().first());
    firsts.take_while(|part| part.symbol() == sequence.symbol()).last().map_or(sequence, |part| &part.args()[0])
}

#[derive(Clone, Copy)]
struct Wording<'s> {
    signature: &'s Signature,
    style: Style,
}

impl Wording<'_> {
    fn item(self, item: &Term) -> String {
        brief_text(self.signature, item, ITEM_BYTES, self.style)
    }

    fn items(self, items: &[&Term]) -> String {
        match items {
            [] => ".K".into(),
            [only] => self.item(only),
            [first, second] => format!("{} ~> {}", self.item(first), self.item(second)),
            [first, ..] => format!("{} ~> …", self.item(first)),
        }
    }

    fn gist(self, taken: &[&Term], pushed: &[&Term]) -> Option<String> {
        let ([], [item]) = (taken, pushed) else { return None };
        match Shape::of(self.signature, item) {
            Shape::Constructor(_) if item.args().len() == 1 => Some(self.item(&item.args()[0])),
            _ => Some(self.item(item)),
        }
    }

    /// Heating and cooling change nothing else, which tells them from a return into a saved freezer.
    fn action(self, taken: &[&Term], pushed: &[&Term], is_all: bool) -> String {
        let is_freezer = |item: &Term| is_all && Head::of(self.signature, item.symbol()) == Head::Freezer;
        match (taken, pushed) {
            ([whole], [part, frozen]) if is_freezer(frozen) => {
                format!("evaluate {} in {}", self.item(part), self.item(whole))
            }
            ([_, frozen], [whole]) if is_freezer(frozen) => format!("resume {}", self.item(whole)),
            ([whole], _) if is_split(whole, pushed.iter().copied()) => format!("next: {}", self.item(first_of(whole))),
            ([], _) => format!("first {}", self.items(pushed)),
            (_, []) => self.items(taken),
            ([_, _], [_]) => format!("{} → {}", self.items(taken), self.items(pushed)),
            ([first, ..], _) => format!("{} → {}", self.item(first), self.items(pushed)),
        }
    }
}
