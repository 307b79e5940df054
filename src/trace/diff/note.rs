//! A few words on what differs between two states.

use super::cells::{self, Sides};
use super::edit::{Edit, Mark};
use super::edits::Edits;
use crate::term::print::Style;
use crate::term::{Signature, Term, map};
use crate::trace::tree::computation::Head;
use crate::trace::tree::shape::Shape;
use crate::trace::tree::{Key, Node, Path, Segment, Styles, brief_text, styled_value, text_of};

const VALUE_BYTES: usize = 24;
const MOST_PARTS: usize = 3;
/// A larger environment is not searched for the name of a location.
const ENVIRONMENT_LIMIT: usize = 256;

/// The cells in which two states differ, with the computation that was worked on set apart.
pub struct Changes<'t> {
    signature: &'t Signature,
    after: &'t Term,
    /// Its place, and its value before and after.
    pub computation: Option<(Path, [&'t Term; 2])>,
    others: Vec<(Path, Sides<'t>)>,
}

fn is_named(path: &Path, name: &str) -> bool {
    matches!(path.last(), Some(Segment::Cell(own)) if &**own == name)
}

impl<'t> Changes<'t> {
    /// Of several computations, that of `thread` is the one that was worked on.
    pub fn between(signature: &'t Signature, before: &'t Term, after: &'t Term, thread: Option<&str>) -> Changes<'t> {
        let mut others: Vec<(Path, Sides<'t>)> = Vec::new();
        let sides = [Some(before), Some(after)];
        cells::visit(signature, &mut Path::default(), sides, &mut |path, sides| others.push((path.clone(), sides)));
        let rank = |(path, sides): &(Path, Sides<'t>)| {
            let values = [sides[0]?, sides[1]?].map(|value| Head::of(signature, value.symbol()));
            let cell = if is_named(path, "k") { Head::MainCell } else { Head::Other };
            let is_thread = |it: &Segment| matches!(it, Segment::Instance { name, .. } if Some(&*name.0) == thread);
            Head::is_computation(cell, values).then(|| (cell != Head::MainCell, !path.0.iter().any(is_thread)))
        };
        let best = others.iter().enumerate().filter_map(|(index, change)| Some((rank(change)?, index))).min();
        let computation = best.map(|(_, index)| others.remove(index));
        let computation = computation.and_then(|(path, [before, after])| Some((path, [before?, after?])));
        Changes { signature, after, computation, others }
    }

    /// Leaves out every `<k>`, for states that are many steps apart.
    pub fn without_computations(mut self) -> Changes<'t> {
        self.others.retain(|(path, _)| !is_named(path, "k"));
        self
    }

    /// What changed beside the computation, as in `x 2→1, +thread 1`.
    pub fn note(&self, styles: &Styles) -> String {
        // A new variable is a binding and a location, and is told once.
        let declares = self.others.iter().any(|(path, _)| is_named(path, "store"));
        let told: Vec<_> = self.others.iter().filter(|(path, _)| !(declares && is_named(path, "env"))).collect();
        let mut parts = Vec::new();
        for (path, sides) in told.iter().take(MOST_PARTS) {
            let (edits, style) = (Edits::of(self.signature, path, *sides, MOST_PARTS), styles.at(path));
            if edits.omitted > 0 {
                parts.push(format!("{} ({} changes)", self.name(path, style), edits.found.len() + edits.omitted));
            } else {
                parts.extend(edits.found.iter().map(|edit| self.describe(edit, style)));
            }
        }
        if parts.len() > MOST_PARTS || told.len() > MOST_PARTS {
            parts.truncate(MOST_PARTS);
            parts.push("…".into());
        }
        parts.join(", ")
    }

    fn describe(&self, edit: &Edit, style: Style) -> String {
        let text = |term: &Term| match Shape::of(self.signature, term) {
            Shape::Cells(_) => styled_value(self.signature, term, VALUE_BYTES, style),
            _ => brief_text(self.signature, term, VALUE_BYTES, style),
        };
        let [before, after] = [&edit.before, &edit.after].map(|side| side.as_ref().map(text).unwrap_or_default());
        let is_item = matches!(edit.path.last(), Some(Segment::Item(_)));
        let is_member = edit.is_unkeyed || (is_item && edit.mark() != Mark::Changed);
        let name = match is_member {
            true => self.name(&edit.path.parent().unwrap_or_default(), style),
            false => self.variable_at(&edit.path).unwrap_or_else(|| self.name(&edit.path, style)),
        };
        match edit.mark() {
            Mark::Changed if before == after => format!("{name} changed"),
            Mark::Changed => format!("{name} {before}→{after}"),
            Mark::Added if is_member => format!("{name} +{after}"),
            Mark::Removed if is_member => format!("{name} -{before}"),
            Mark::Added if matches!(edit.path.last(), Some(Segment::Instance { .. })) => format!("+{name}"),
            Mark::Added => format!("+{name} {after}"),
            Mark::Removed => format!("-{name}"),
        }
    }

    /// As in `sent[ann]` and `account[2]/balance`. The thread that made the step goes without saying.
    fn name(&self, path: &Path, style: Style) -> String {
        let own = self.computation.as_ref().map_or(&[][..], |(computation, _)| &computation.0);
        let is_other_instance = |it: &&Segment| matches!(it, Segment::Instance { .. }) && !own.contains(it);
        let (above, rest) = match path.0.iter().rposition(Segment::is_cell) {
            // The cells of a K configuration have names of their own; the fields of a record do not.
            Some(innermost) if innermost > 0 && self.is_configuration(path) => path.0.split_at(innermost),
            _ => (&[][..], path.0.as_slice()),
        };
        let indexed = |segment: &Segment| match segment {
            Segment::Entry(key) => format!("[{}]", key.styled(style)),
            other => format!("[{}]", other.label()),
        };
        let name: String = match rest {
            [Segment::Cell(cell), Segment::Entry(key @ Key::Other { .. })] if matches!(&**cell, "state" | "store") => {
                key.styled(style)
            }
            [first, inner @ ..] => [first.styled(style).label()].into_iter().chain(inner.iter().map(indexed)).collect(),
            [] => "state".into(),
        };
        match above.iter().rfind(is_other_instance) {
            Some(instance) => format!("{}/{name}", Path(vec![instance.styled(style)])),
            None => name,
        }
    }

    fn is_configuration(&self, path: &Path) -> bool {
        self.computation.is_some()
            || path.0.iter().any(|segment| matches!(segment, Segment::Instance { .. }))
            || self.signature.symbols().any(|(symbol, _)| Head::of(self.signature, symbol) == Head::MainCell)
    }

    /// By K's convention, `<env>` beside `<k>` maps variables to the locations of `<store>`. This is the
    /// variable for the entry at `path`, if there is just one.
    fn variable_at(&self, path: &Path) -> Option<String> {
        let [.., Segment::Cell(cell), Segment::Entry(Key::Int(location))] = path.0.as_slice() else { return None };
        let (signature, scope) = (self.signature, self.computation.as_ref()?.0.parent()?);
        let environment = Node::find(signature, self.after, &scope.child(Segment::Cell("env".into())))?;
        let Shape::Map(bindings) = Shape::of(signature, environment.value(signature)) else { return None };
        if &**cell != "store" || map::len(bindings) > ENVIRONMENT_LIMIT {
            return None;
        }
        let mut bound = map::iter(bindings).filter(|binding| binding.value().as_small() == Some(*location));
        bound.next().filter(|_| bound.next().is_none()).map(|binding| text_of(signature, binding.key(), VALUE_BYTES))
    }
}
