//! Picks out the words that changed inside a term.

use similar::{Algorithm, DiffTag, capture_diff_slices};

use crate::term::print::{self, Style};
use crate::term::{Signature, Term};
use crate::trace::tree::shape::Shape;
use crate::trace::tree::styled_value;

/// A longer changed stretch is marked whole. A count, unlike a deadline, gives the same result every time.
const TOKEN_BUDGET: usize = 1000;

/// A stretch of a term's text.
#[derive(Clone, Debug, PartialEq)]
pub struct Run {
    pub text: String,
    pub changed: bool,
}

pub fn plain(runs: &[Run]) -> String {
    runs.iter().map(|run| run.text.as_str()).collect()
}

/// Both terms in about `limit` bytes each. If that would hide the change, the text is of the
/// part that holds it, between two `…`.
pub fn compare(signature: &Signature, before: &Term, after: &Term, limit: usize, style: Style) -> [Vec<Run>; 2] {
    let texts = |terms: [&Term; 2]| terms.map(|term| styled_value(signature, term, limit, style));
    let [mut old, mut new] = texts([before, after]);
    if old == new {
        [old, new] = texts(narrow(signature, before, after, limit)).map(|text| format!("… {text} …"));
    }
    compare_texts(&old, &new)
}

/// Goes down to the first difference, and stops as soon as a side fits in `limit`.
fn narrow<'t>(signature: &Signature, before: &'t Term, after: &'t Term, limit: usize) -> [&'t Term; 2] {
    let mut trail = vec![[before, after]];
    while let Some(&[old, new]) = trail.last()
        && old.symbol() == new.symbol()
        && matches!(Shape::of(signature, old), Shape::Constructor(_) | Shape::Computation(_))
        && let Some(pair) = old.args().iter().zip(new.args()).find(|(old, new)| old.digest() != new.digest())
    {
        trail.push(pair.into());
    }
    let too_long = trail.partition_point(|[old, _]| !print::inline(signature, old, limit).1);
    trail[too_long.min(trail.len() - 1)]
}

/// Splits two texts into the runs that they share and those that they do not.
pub fn compare_texts(before: &str, after: &str) -> [Vec<Run>; 2] {
    let (old, new) = (tokens(before), tokens(after));
    let prefix = old.iter().zip(&new).take_while(|(old, new)| old == new).count();
    let suffix = old[prefix..].iter().rev().zip(new[prefix..].iter().rev()).take_while(|(old, new)| old == new).count();
    let middles = [&old, &new].map(|tokens| &tokens[prefix..tokens.len() - suffix]);

    let mut sides = [Vec::new(), Vec::new()];
    sides.iter_mut().for_each(|runs| append(runs, &old[..prefix], false));
    if middles[0].len().max(middles[1].len()) > TOKEN_BUDGET {
        sides.iter_mut().zip(middles).for_each(|(runs, middle)| append(runs, middle, true));
    } else {
        for operation in capture_diff_slices(Algorithm::Myers, middles[0], middles[1]) {
            let (tag, from, to) = operation.as_tag_tuple();
            append(&mut sides[0], &middles[0][from], tag != DiffTag::Equal);
            append(&mut sides[1], &middles[1][to], tag != DiffTag::Equal);
        }
    }
    sides.iter_mut().for_each(|runs| append(runs, &old[old.len() - suffix..], false));
    sides
}

/// Words and single signs, each with the spaces before it, so that spaces alone never match.
fn tokens(text: &str) -> Vec<&str> {
    let is_word = |character: char| character.is_alphanumeric() || character == '_';
    let (mut tokens, mut start, mut previous) = (Vec::new(), 0, ' ');
    for (at, character) in text.char_indices() {
        if previous != ' ' && !(is_word(previous) && is_word(character)) {
            tokens.push(&text[start..at]);
            start = at;
        }
        previous = character;
    }
    tokens.extend((start < text.len()).then(|| &text[start..]));
    tokens
}

fn append(runs: &mut Vec<Run>, tokens: &[&str], changed: bool) {
    let mut text = tokens.concat();
    match runs.last_mut() {
        _ if text.is_empty() => {}
        Some(last) if last.changed == changed => last.text.push_str(&text),
        last => {
            if let Some(last) = last.filter(|_| changed) {
                last.text.extend(text.drain(..text.len() - text.trim_start().len()));
            }
            runs.push(Run { text, changed });
        }
    }
}
