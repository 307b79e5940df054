//! Terms on one line, safe for a terminal.

use crate::term::print::{self, Style};
use crate::term::{Signature, Term};
use crate::text::sanitize;

fn marked((text, is_whole): (String, bool)) -> String {
    format!("{}{}", sanitize(&text), if is_whole || text.ends_with('…') { "" } else { "…" })
}

/// [`styled_text`], in K's own form.
pub fn text_of(signature: &Signature, term: &Term, limit: usize) -> String {
    styled_text(signature, term, limit, Style::EXACT)
}

/// It ends in `…` if it is longer than about `limit` bytes.
pub fn styled_text(signature: &Signature, term: &Term, limit: usize, style: Style) -> String {
    marked(print::styled(signature, term, limit, style))
}

/// If it is longer than about `limit` bytes, its deepest parts are `…`.
pub fn brief_text(signature: &Signature, term: &Term, limit: usize, style: Style) -> String {
    marked(print::brief(signature, term, limit, style))
}
