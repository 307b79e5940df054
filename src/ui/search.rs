//! Looks through a trace's steps for text, or for changes of one node.

use std::ops::Range;

use regex_automata::meta::Regex;

use crate::term::Signature;
use crate::text::Diagnostic;
use crate::trace::Reader;
use crate::trace::diff::Diff;
use crate::trace::tree::{Node, Path, value_text};

/// A value is searched up to this length.
const VALUE_BYTES: usize = 64 << 20;
/// A match is followed no deeper into a state than this.
const DEPTH_LIMIT: usize = 64;

/// Text to find. Spaces around signs are optional, and case matters only if it has a capital.
#[derive(Clone)]
pub struct Needle {
    regex: Regex,
    /// Whether it can span several items of a cell.
    spans_items: bool,
}

impl Needle {
    pub fn new(text: &str) -> Result<Needle, Diagnostic> {
        let is_word = |character: char| character.is_alphanumeric() || character == '_';
        let mut pattern = String::from(if text.chars().any(char::is_uppercase) { "" } else { "(?i)" });
        let (mut previous, mut spaced) = (None, false);
        for character in text.chars() {
            if character.is_whitespace() {
                spaced = true;
                continue;
            }
            pattern.push_str(match previous.map(|previous| is_word(previous) && is_word(character)) {
                Some(true) if spaced => "[ :]+",
                Some(false) if spaced => "[ :]*",
                Some(false) => " *",
                _ => "",
            });
            pattern.push_str(&format!("\\x{{{:x}}}", u32::from(character)));
            (previous, spaced) = (Some(character), false);
        }
        let regex = Regex::new(&pattern).map_err(|_| Diagnostic::new("that is too long to search for"))?;
        Ok(Needle { regex, spans_items: text.contains(['~', ',']) || text.matches("|->").count() > 1 })
    }

    pub fn find_all(&self, text: &str) -> Vec<Range<usize>> {
        self.regex.find_iter(text).map(|found| found.range()).collect()
    }

    /// Where `step` writes the text; the empty path if it is in the rule's name. State 0 writes all that it holds.
    pub fn written_by(&self, reader: &mut Reader, step: u64) -> Result<Option<Path>, Diagnostic> {
        if step == 0 {
            let state = reader.state(0)?;
            return Ok(self.innermost(&reader.signature(), Node::root(&state)));
        }
        let (before, after) = reader.transition(step)?;
        let signature = reader.signature();
        for cell in Diff::new(&signature, &before, &after, usize::MAX).cells {
            for edit in &cell.edits {
                let Some(value) = &edit.after else { continue };
                let prefix = if edit.path == cell.path { format!("{}: ", cell.path.short()) } else { edit.prefix() };
                if self.regex.is_match(&(prefix + &value_text(&signature, value, VALUE_BYTES))) {
                    return Ok(Some(edit.path.clone()));
                }
            }
            let holds =
                |state| Node::find(&signature, state, &cell.path).is_some_and(|node| self.is_in(&signature, &node));
            if self.spans_items && holds(&after) && !holds(&before) {
                return Ok(Some(cell.path));
            }
        }
        let rule = reader.step(step)?.rule;
        Ok(self.regex.is_match(&reader.trace().rules()[rule.index()].name).then(Path::default))
    }

    fn is_in(&self, signature: &Signature, node: &Node) -> bool {
        let sign = if node.path.last().is_some_and(|segment| segment.is_cell()) { ":" } else { " |->" };
        let label = Some(node.label()).filter(|label| !label.is_empty()).map(|label| format!("{label}{sign} "));
        self.regex.is_match(&(label.unwrap_or_default() + &node.text(signature, VALUE_BYTES)))
    }

    fn innermost(&self, signature: &Signature, node: Node) -> Option<Path> {
        let inner = |node: &Node| {
            let count = if node.holds_operands(signature) { 0 } else { node.child_count(signature) };
            node.children(signature, 0..count).into_iter().find(|child| self.is_in(signature, child))
        };
        let outermost = self.is_in(signature, &node).then_some(node);
        std::iter::successors(outermost, inner).take(DEPTH_LIMIT).last().map(|node| node.path)
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Direction {
    Forward,
    Backward,
}

impl Direction {
    /// The states on this side of `at`, nearest first.
    pub fn away_from(self, at: u64, last: u64) -> impl Iterator<Item = u64> + Send {
        let count = if self == Direction::Forward { last.saturating_sub(at) } else { at };
        self.around(at, last).take(count as usize)
    }

    /// Every state, starting next to `at` and wrapping round to it.
    pub fn around(self, at: u64, last: u64) -> impl Iterator<Item = u64> + Send {
        let states = last + 1;
        (1..=states).map(move |gone| if self == Direction::Forward { at + gone } else { at + states - gone } % states)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn spacing_and_case_are_forgiving_and_signs_are_literal() {
        for (needle, text, found) in [
            ("x=0", "x = 0 ;", true),
            ("x  |->  1", "x |-> 1", true),
            ("count 3", "count: 3", true),
            ("iftrue", "ifTrue", true),
            ("IfTrue", "ifTrue", false),
            ("a.c", "abc", false),
            ("a b", "ab", false),
            ("(酒", "f ( 酒 )", true),
        ] {
            assert_eq!(!Needle::new(needle).unwrap().find_all(text).is_empty(), found, "{needle} in {text}");
        }
    }

    #[test]
    fn a_search_wraps_round_to_where_it_began() {
        assert_eq!(Direction::Forward.around(1, 3).collect::<Vec<_>>(), [2, 3, 0, 1]);
        assert_eq!(Direction::Backward.around(1, 3).collect::<Vec<_>>(), [0, 3, 2, 1]);
        assert_eq!(Direction::Backward.away_from(2, 3).collect::<Vec<_>>(), [1, 0]);
    }
}
