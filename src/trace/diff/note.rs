//! A few words on what a step changed.

use super::cells::{self, Sides};
use super::edits::Edits;
use super::{Edit, Mark};
use crate::term::{Signature, Term, map};
use crate::trace::tree::shape::Shape;
use crate::trace::tree::{Key, Node, Path, Segment, text_of, value_text};

const VALUE_BYTES: usize = 24;
const MOST_PARTS: usize = 3;
/// A larger environment is not searched for the name of a location.
const ENVIRONMENT_LIMIT: usize = 256;

/// As in `x 2→1, +thread 1`. Nearly every step changes `<k>`, so that is told only when it is all.
pub fn note(signature: &Signature, before: &Term, after: &Term) -> String {
    let mut changes: Vec<(Path, Sides<'_>)> = Vec::new();
    let sides = [Some(before), Some(after)];
    cells::visit(signature, &mut Path::default(), sides, &mut |path, sides| changes.push((path.clone(), sides)));
    let is_k = |path: &Path| matches!(path.last(), Some(Segment::Cell(name)) if &**name == "k");
    let (computations, others): (Vec<_>, Vec<_>) = changes.into_iter().partition(|(path, _)| is_k(path));
    let Some((k_path, [_, Some(k)])) = computations.first().filter(|_| others.is_empty()) else {
        let scope = computations.first().and_then(|(path, _)| path.parent());
        // A new location comes with its binding, and the two must not go by one name.
        let name_of = |edit: &Edit| {
            variable_at(signature, after, scope.as_ref().filter(|_| edit.mark() == Mark::Changed)?, &edit.path)
        };
        return list(signature, if others.is_empty() { &computations } else { &others }, &name_of);
    };
    let change = brief_change(signature, k_path, computations[0].1);
    format!("{}: {}", k_path.short(), change.unwrap_or_else(|| value_text(signature, k, 2 * VALUE_BYTES)))
}

/// As in `x→2`, where one word of a computation became another.
fn brief_change(signature: &Signature, path: &Path, sides: Sides<'_>) -> Option<String> {
    let edits = Edits::of(signature, path, sides, 2).found;
    let [Edit { before: Some(before), after: Some(after), .. }] = edits.as_slice() else { return None };
    let [before, after] = [before, after].map(|item| value_text(signature, item, VALUE_BYTES));
    Some(format!("{before}→{after}")).filter(|change| !change.contains(' ') && after != ".K")
}

fn list(signature: &Signature, changes: &[(Path, Sides<'_>)], name_of: &dyn Fn(&Edit) -> Option<String>) -> String {
    let mut parts = Vec::new();
    for (path, sides) in changes.iter().take(MOST_PARTS) {
        let edits = Edits::of(signature, path, *sides, MOST_PARTS);
        if edits.omitted > 0 {
            parts.push(format!("{} ({} changes)", path.short(), edits.found.len() + edits.omitted));
        } else {
            parts.extend(edits.found.iter().map(|edit| describe(signature, edit, name_of(edit))));
        }
    }
    if parts.len() > MOST_PARTS || changes.len() > MOST_PARTS {
        parts.truncate(MOST_PARTS);
        parts.push("…".into());
    }
    parts.join(", ")
}

fn describe(signature: &Signature, edit: &Edit, variable: Option<String>) -> String {
    let text = |side: &Option<Term>| side.as_ref().map(|term| value_text(signature, term, VALUE_BYTES));
    let (before, after) = (text(&edit.before).unwrap_or_default(), text(&edit.after).unwrap_or_default());
    let is_item = matches!(edit.path.last(), Some(Segment::Item(_)));
    let is_member = edit.is_unkeyed || (is_item && edit.mark() != Mark::Changed);
    let name = variable.unwrap_or_else(|| match edit.path.last() {
        _ if is_member => edit.path.parent().unwrap_or_default().short(),
        // A name speaks for itself; a number does not.
        Some(Segment::Entry(Key::Other { .. })) => edit.label.clone(),
        Some(segment) if segment.is_cell() => segment.label(),
        _ => edit.path.short(),
    });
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

/// By K's convention, `<env>` beside `<k>` maps variables to the locations of `<store>`. This is the
/// variable for the entry at `path`, if there is just one.
fn variable_at(signature: &Signature, state: &Term, scope: &Path, path: &Path) -> Option<String> {
    let [.., Segment::Cell(cell), Segment::Entry(Key::Int(location))] = path.0.as_slice() else { return None };
    let environment = Node::find(signature, state, &scope.child(Segment::Cell("env".into())))?;
    let Shape::Map(bindings) = Shape::of(signature, environment.value(signature)) else { return None };
    if &**cell != "store" || map::len(bindings) > ENVIRONMENT_LIMIT {
        return None;
    }
    let mut bound = map::iter(bindings).filter(|binding| binding.value().as_small() == Some(*location));
    bound.next().filter(|_| bound.next().is_none()).map(|binding| text_of(signature, binding.key(), VALUE_BYTES))
}
