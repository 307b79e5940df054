//! Keeps text from a trace from being read as Markdown, HTML or Mermaid.

use crate::text::{sanitize, sanitize_lines};

/// For the inside of a quoted Mermaid label, which is also read as HTML, Markdown and KaTeX.
pub fn label(text: &str) -> String {
    let mut out = String::with_capacity(text.len());
    let mut previous = None;
    for character in sanitize(text).chars() {
        // Formulas, line breaks and icons are looked for after entities are read, so a tag has to split them.
        if matches!((previous, character), (Some('$'), '$') | (Some('\\'), 'n') | (Some(':'), 'f')) {
            out.push_str("<wbr>");
        }
        // HTML would draw a run of spaces as one.
        let character = if (previous.replace(character), character) == (Some(' '), ' ') { '\u{a0}' } else { character };
        let is_plain = match character {
            // Mermaid takes `direction TB` for a statement anywhere, and Markdown links `www.`.
            ' ' => !out.ends_with("direction"),
            '.' => !out.ends_with("www"),
            // Mermaid's own stand-ins for entities are made of these.
            'ﬂ' | '°' | '¶' | 'ß' => false,
            _ if character.is_ascii() => character.is_ascii_alphanumeric() || "+-/=,;(){}!?'|^".contains(character),
            _ => !character.is_whitespace() && character != '\u{feff}',
        };
        match character {
            _ if is_plain => out.push(character),
            '<' => out.push_str("#lt;"),
            '>' => out.push_str("#gt;"),
            '"' => out.push_str("#quot;"),
            _ => out.push_str(&format!("#{};", u32::from(character))),
        }
    }
    out
}

/// A code span.
pub fn code(text: &str) -> String {
    let text = sanitize(text);
    let ticks = "`".repeat(longest_ticks(&text) + 1);
    let pad = if ticks.len() > 1 || text.is_empty() { " " } else { "" };
    format!("{ticks}{pad}{text}{pad}{ticks}")
}

/// A fenced block, with its last newline.
pub fn block(language: &str, text: &str) -> String {
    let fence = "`".repeat(longest_ticks(text).max(2) + 1);
    format!("{fence}{language}\n{}\n{fence}\n", sanitize_lines(text.trim_end()))
}

fn longest_ticks(text: &str) -> usize {
    text.split(|character| character != '`').map(str::len).max().unwrap_or(0)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn labels_hold_no_markup() {
        assert_eq!(
            label("x |-> \"<b>\" `a` #35; $$"),
            "x |-#gt; #quot;#lt;b#gt;#quot; #96;a#96; #35;35; #36;<wbr>#36;"
        );
        assert_eq!(label("direction TB fa:fa-car\n酒"), "direction#32;TB fa#58;<wbr>fa-car#92;<wbr>n酒");
    }

    #[test]
    fn backticks_cannot_close_their_own_span() {
        assert_eq!(code("a"), "`a`");
        assert_eq!(code("`a``"), "``` `a`` ```");
        assert_eq!(block("k", "```\n\x1b"), "````k\n```\n\\x1b\n````\n");
    }
}
