//! K's string and byte literals.

use std::fmt::Write;

/// Writes `text` between double quotes. With `ascii`, as in krun's output, everything outside
/// ASCII is escaped too; control characters always are.
pub fn quote(text: impl IntoIterator<Item = char>, ascii: bool) -> String {
    let mut out = String::from('"');
    for character in text {
        // Writing to a string cannot fail.
        let _ = match (character, u32::from(character)) {
            ('"' | '\\', _) => write!(out, "\\{character}"),
            ('\n', _) => write!(out, "\\n"),
            ('\t', _) => write!(out, "\\t"),
            ('\r', _) => write!(out, "\\r"),
            ('\x0c', _) => write!(out, "\\f"),
            _ if !character.is_control() && (character.is_ascii() || !ascii) => write!(out, "{character}"),
            (_, code @ ..=0xff) => write!(out, "\\x{code:02x}"),
            (_, code @ ..=0xffff) => write!(out, "\\u{code:04x}"),
            (_, code) => write!(out, "\\U{code:08x}"),
        };
    }
    out.push('"');
    out
}

/// The text that a quoted literal stands for.
pub fn unquote(literal: &str) -> Result<String, String> {
    let body = literal.strip_prefix('"').and_then(|rest| rest.strip_suffix('"'));
    let mut chars = body.ok_or("a string must be in double quotes")?.chars();
    let mut out = String::new();
    while let Some(character) = chars.next() {
        if character != '\\' {
            out.push(character);
            continue;
        }
        let escape = chars.next().ok_or("a string ends in a backslash")?;
        let mut code_point = |digits: usize| {
            let hex: String = chars.by_ref().take(digits).collect();
            let code = u32::from_str_radix(&hex, 16).ok().filter(|_| hex.len() == digits);
            code.and_then(char::from_u32).ok_or(format!("`\\{escape}{hex}` is not a character"))
        };
        out.push(match escape {
            '"' | '\\' => escape,
            'n' => '\n',
            't' => '\t',
            'r' => '\r',
            'f' => '\x0c',
            'x' => code_point(2)?,
            'u' => code_point(4)?,
            'U' => code_point(8)?,
            _ => return Err(format!("`\\{escape}` is not an escape; write `\\\\` for a backslash")),
        });
    }
    Ok(out)
}

/// The bytes that a literal such as `b"a\x00"` stands for.
pub fn unquote_bytes(literal: &str) -> Result<Vec<u8>, String> {
    let text = unquote(literal.strip_prefix('b').ok_or("bytes must start with `b`")?)?;
    let byte = |character: char| u8::try_from(character).map_err(|_| format!("`{character}` is not a byte"));
    text.chars().map(byte).collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn quoting_round_trips() {
        let text = "a\"\\\n\x1b é 酒 🙂";
        assert_eq!(quote(text.chars(), true), r#""a\"\\\n\x1b \xe9 \u9152 \U0001f642""#);
        assert_eq!(quote(text.chars(), false), r#""a\"\\\n\x1b é 酒 🙂""#);
        assert_eq!(unquote(&quote(text.chars(), true)).unwrap(), text);
    }

    #[test]
    fn bad_escapes_are_named() {
        assert!(unquote(r#""\q""#).unwrap_err().contains("\\q"));
        assert!(unquote(r#""\ud800""#).unwrap_err().contains("d800"));
    }
}
