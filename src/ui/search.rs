//! Looks through a trace's steps for text, or for changes of one node.

use std::ops::Range;

use regex_automata::meta::Regex;

use crate::term::print::Style;
use crate::term::{Signature, Term};
use crate::text::Diagnostic;
use crate::trace::Reader;
use crate::trace::diff::Diff;
use crate::trace::tree::{Node, Path, styled_value};

/// A value is searched up to this length.
const VALUE_BYTES: usize = 64 << 20;
/// A match is followed no deeper into a state than this.
const DEPTH_LIMIT: usize = 64;

/// Text to find. Spaces around signs are optional, and case matters only if it has a capital.
#[derive(Clone)]
pub struct Needle {
    text: String,
    regex: Regex,
    /// Whether it can span several items of a cell.
    spans_items: bool,
    is_hexadecimal: bool,
}

impl PartialEq for Needle {
    fn eq(&self, other: &Needle) -> bool {
        self.text == other.text
    }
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
        Ok(Needle {
            text: text.into(),
            regex,
            spans_items: text.contains(['~', ',']) || text.matches("|->").count() > 1,
            is_hexadecimal: text.contains("0x"),
        })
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
                if self.is_in_value(&signature, &prefix, value) {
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
        self.is_in_value(signature, &label.unwrap_or_default(), node.value(signature))
    }

    /// As people write it, in K's exact form, or in hexadecimal: the user may have seen it in any of them.
    fn is_in_value(&self, signature: &Signature, prefix: &str, value: &Term) -> bool {
        let is_in =
            |style| self.regex.is_match(&(prefix.to_string() + &styled_value(signature, value, VALUE_BYTES, style)));
        is_in(Style::EXACT)
            || (!value.args().is_empty() && is_in(Style::default()))
            || (self.is_hexadecimal && is_in(Style { exact: false, hex: true }))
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
}
