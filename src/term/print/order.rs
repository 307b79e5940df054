//! The order in which the entries of a map are printed.

use std::cmp::Ordering;

/// The order of printed entries: by text, but runs of digits by their value.
pub fn natural_order(left: &str, right: &str) -> Ordering {
    fn runs(text: &str) -> impl Iterator<Item = &[u8]> {
        text.as_bytes().chunk_by(|a, b| a.is_ascii_digit() == b.is_ascii_digit())
    }
    let compare = |(a, b): (&[u8], &[u8])| match a[0].is_ascii_digit() && b[0].is_ascii_digit() {
        true => (a.len(), a).cmp(&(b.len(), b)),
        false => a.cmp(b),
    };
    let first_difference = runs(left).zip(runs(right)).map(compare).find(|order| order.is_ne());
    first_difference.unwrap_or(left.len().cmp(&right.len()))
}
