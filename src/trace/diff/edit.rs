//! One difference inside a cell.

use super::tokens::{self, Run};
use crate::term::print::Style;
use crate::term::{Signature, Term};
use crate::trace::tree::{Path, Segment, styled_value};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Mark {
    Added,
    Removed,
    Changed,
}

impl Mark {
    pub fn sign(self) -> char {
        match self {
            Mark::Added => '+',
            Mark::Removed => '-',
            Mark::Changed => '~',
        }
    }

    pub(super) fn of<T>(before: &Option<T>, after: &Option<T>) -> Mark {
        match (before, after) {
            (None, _) => Mark::Added,
            (_, None) => Mark::Removed,
            _ => Mark::Changed,
        }
    }
}

/// One value, entry or item that came, went or changed.
#[derive(Clone, Debug)]
pub struct Edit {
    /// Its place in the later state; if it went, in the earlier one.
    pub path: Path,
    /// Its place in the earlier state, which differs if it is an item that moved.
    pub old_path: Path,
    /// The keys and indices that lead to it from its cell; empty for a whole value, an element of
    /// a set and an item of a computation.
    pub label: String,
    /// Whether it has no key or index of its own, so that the label names what holds it.
    pub(super) is_unkeyed: bool,
    pub before: Option<Term>,
    pub after: Option<Term>,
}

impl Edit {
    pub fn mark(&self) -> Mark {
        Mark::of(&self.before, &self.after)
    }

    /// What to write before the value: `x |-> `, `[2] ` or nothing.
    pub fn prefix(&self) -> String {
        match self.path.last() {
            _ if self.label.is_empty() => String::new(),
            _ if self.is_unkeyed => format!("{}: ", self.label),
            Some(Segment::Entry(_)) => format!("{} |-> ", self.label),
            Some(Segment::Item(_)) => format!("{} ", self.label),
            _ => format!("{}: ", self.label),
        }
    }

    /// As [`Edit::prefix`], with the key of an entry in the reader's style.
    pub fn styled_prefix(&self, style: Style) -> String {
        if let (Some(Segment::Entry(key)), false) = (self.path.last(), self.is_unkeyed)
            && let Some(above) = self.label.strip_suffix(&key.to_string())
        {
            return format!("{above}{} |-> ", key.styled(style));
        }
        self.prefix()
    }

    /// The value before and after in about `limit` bytes each, with the changed words picked out.
    /// A missing side is empty.
    pub fn runs(&self, signature: &Signature, limit: usize, style: Style) -> [Vec<Run>; 2] {
        let whole = |term: &Term| Run { text: styled_value(signature, term, limit, style), changed: true };
        match (&self.before, &self.after) {
            (Some(before), Some(after)) => tokens::compare(signature, before, after, limit, style),
            (before, after) => [before, after].map(|side| side.iter().map(whole).collect()),
        }
    }

    /// As in `~ x |-> 1 → 0`.
    pub fn text(&self, signature: &Signature, limit: usize) -> String {
        let [before, after] = self.runs(signature, limit, Style::EXACT).map(|runs| tokens::plain(&runs));
        let arrow = if self.mark() == Mark::Changed { " → " } else { "" };
        format!("{} {}{before}{arrow}{after}", self.mark().sign(), self.prefix())
    }
}
