//! `--thread-by`: where the thread of a step is found.

use super::values::Values;
use crate::term::{Term, list, map};
use crate::trace::tree::text_of;

const NAME_BYTES: usize = 48;

/// A variable or an argument, and the fields, keys and positions that lead into its value.
pub struct ThreadPath {
    pub written: String,
}

impl ThreadPath {
    /// The start of the path and the rest.
    pub fn parts(&self) -> (&str, impl Iterator<Item = &str>) {
        let mut parts = self.written.split(['.', '/', '[', ']']).filter(|part| !part.is_empty());
        (parts.next().unwrap_or_default(), parts)
    }

    /// The index of the action's argument that the path starts at, if it is `arg1`, `arg2` and so on.
    pub fn argument(&self) -> Option<usize> {
        let start = self.parts().0;
        start.strip_prefix("arg").unwrap_or(start).parse::<usize>().ok()?.checked_sub(1)
    }

    /// The thread, given the value that the path starts at and the one that was there a step earlier.
    pub fn thread(&self, values: &Values, value: &Term, earlier: Option<&Term>) -> Option<String> {
        let follow = |start| self.parts().1.try_fold(unwrapped(values, start)?, |at, part| inside(values, at, part));
        let value = follow(value)?;
        let is_indexed = [values.function, values.sequence, values.record].contains(&value.symbol());
        match earlier.and_then(follow) {
            Some(earlier) if is_indexed => only_change(values, earlier, value),
            _ => Some(name(values, value)),
        }
    }
}

/// The part of `value` under a field, a key, a variant's tag, or a position counted from 1.
pub fn inside<'t>(values: &'t Values, value: &'t Term, part: &str) -> Option<&'t Term> {
    let part = part.trim_matches('"');
    let found = match values.payload(value) {
        Some((tag, payload)) if tag == part || part == "value" => payload,
        Some((_, payload)) => return inside(values, payload, part),
        None if [values.sequence, values.tuple].contains(&value.symbol()) => {
            list::get(value, part.parse::<usize>().ok()?.checked_sub(1)?)?
        }
        None if [values.record, values.function].contains(&value.symbol()) => {
            let keys = [Some(values.word(part)), Some(values.string(part)), super::values::integer(part)];
            keys.iter().flatten().find_map(|key| map::get(value, key))?
        }
        None => return None,
    };
    unwrapped(values, found)
}

/// Quint wraps each of its picks in an option.
fn unwrapped<'t>(values: &'t Values, value: &'t Term) -> Option<&'t Term> {
    match values.payload(value) {
        Some(("Some", payload)) => Some(payload),
        _ => Some(value).filter(|value| **value != values.word("None")),
    }
}

/// A function such as PlusCal's `pc` names a thread by the one key whose value the step changed.
fn only_change(values: &Values, earlier: &Term, value: &Term) -> Option<String> {
    let mut changed = Vec::new();
    if earlier.symbol() != value.symbol() {
        return None;
    } else if value.symbol() == values.sequence {
        let pairs = list::iter(earlier).zip(list::iter(value)).zip(1..);
        changed.extend(pairs.filter(|((old, new), _)| old != new).map(|(_, position)| Term::int(position)));
    } else {
        map::diff(earlier, value, &mut |old, new| {
            let differs = old.map(map::Entry::value) != new.map(map::Entry::value);
            changed.extend(new.or(old).filter(|_| differs).map(|entry| entry.key().clone()));
        });
    }
    changed.pop().filter(|_| changed.is_empty()).map(|key| name(values, &key))
}

fn name(values: &Values, value: &Term) -> String {
    values.as_string(value).unwrap_or_else(|| text_of(&values.signature, value, NAME_BYTES))
}
