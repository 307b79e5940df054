//! The ends of lists whose length is unknown.

use super::Simplifier;
use crate::prove::symbolic::value::{End, Head, Value};
use crate::term::Sort;

/// The part at one end, and the others.
pub fn at_end(parts: &[Value], end: End) -> Option<(&Value, &[Value])> {
    if end == End::Front { parts.split_first() } else { parts.split_last() }
}

impl Simplifier<'_> {
    pub fn has_item(&self, list: &Value, end: End) -> Value {
        match list.head() {
            Head::Entry => Value::bool(true),
            Head::Collection(_) => Value::any(list.args().iter().map(|part| self.has_item(part, end))),
            Head::If => self.in_both_cases(list, |case| self.has_item(case, end)),
            _ => Value::condition(Head::HasItem(end), vec![list.clone()]),
        }
    }

    /// The item at one end of a list that has some, and the list without it.
    pub fn split_off(&self, list: &Value, end: End) -> [Value; 2] {
        let sort = list.sort();
        match at_end(list.parts(), end) {
            Some((part, others)) if part.is_entry() => [part.args()[0].clone(), self.collect(sort, others.to_vec())],
            _ => [(Head::Item(end), self.theory.item_sort(sort)), (Head::OtherItems(end), sort)]
                .map(|(head, sort)| Value::new(head, vec![list.clone()], sort)),
        }
    }

    /// A list of `others`, with `part` at one end.
    pub fn with_end(&self, sort: Sort, part: Value, end: End, others: &[Value]) -> Value {
        let mut parts = others.to_vec();
        parts.insert(if end == End::Front { 0 } else { others.len() }, part);
        self.collect(sort, parts)
    }
}
