//! Keeps other people's text from commanding the terminal.

use std::borrow::Cow;

/// `text` for one line of a screen: control characters, line breaks and the characters that
/// reorder a line are written out as escapes.
pub fn sanitize(text: &str) -> Cow<'_, str> {
    escape(text, is_unsafe)
}

/// Like [`sanitize`], but keeps line breaks and tabs.
pub fn sanitize_lines(text: &str) -> Cow<'_, str> {
    escape(text, |character| is_unsafe(character) && !matches!(character, '\n' | '\t'))
}

/// Compact JSON with the same meaning. JSON writers leave some of these characters as they are.
pub fn sanitize_json(json: &str) -> Cow<'_, str> {
    let escaped = |c: char| if is_unsafe(c) { format!("\\u{:04x}", u32::from(c)) } else { c.into() };
    if json.contains(is_unsafe) { json.chars().map(escaped).collect() } else { Cow::Borrowed(json) }
}

/// `text` with each run of white space, line breaks included, as one space.
pub fn one_line(text: &str) -> String {
    text.split_whitespace().collect::<Vec<_>>().join(" ")
}

fn is_unsafe(character: char) -> bool {
    let reorders =
        matches!(character, '\u{61c}' | '\u{200e}' | '\u{200f}' | '\u{2028}'..='\u{202e}' | '\u{2066}'..='\u{2069}');
    character.is_control() || reorders
}

fn escape(text: &str, wanted: impl Fn(char) -> bool) -> Cow<'_, str> {
    if !text.contains(&wanted) {
        return Cow::Borrowed(text);
    }
    let mut out = String::with_capacity(text.len() + 8);
    for character in text.chars() {
        match (character, u32::from(character)) {
            _ if !wanted(character) => out.push(character),
            ('\n' | '\t' | '\r', _) => out.extend(character.escape_default()),
            (_, code @ ..=0xff) => out.push_str(&format!("\\x{code:02x}")),
            (_, code) => out.push_str(&format!("\\u{code:04x}")),
        }
    }
    Cow::Owned(out)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn controls_and_reordering_become_escapes() {
        assert_eq!(sanitize("a\x1b[2J\u{9b}\u{202e}\n\t酒"), r"a\x1b[2J\x9b\u202e\n\t酒");
        assert_eq!(sanitize_lines("a\r\n\tb\x07"), "a\\r\n\tb\\x07");
    }
}
