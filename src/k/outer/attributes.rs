//! Attribute lists, such as `[left, strict(1)]`.

use super::Cursor;
use super::cursor::string_len;
use crate::term::literal;
use crate::text::Diagnostic;

/// Keys with their arguments; a key without one has the empty string.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Attributes(Vec<(String, String)>);

impl Attributes {
    pub fn get(&self, key: &str) -> Option<&str> {
        self.0.iter().find(|(own, _)| own == key).map(|(_, value)| value.as_str())
    }

    /// The argument of `key`, if it has one.
    pub fn argument(&self, key: &str) -> Option<&str> {
        self.get(key).map(str::trim).filter(|value| !value.is_empty())
    }

    pub fn has(&self, key: &str) -> bool {
        self.get(key).is_some()
    }

    pub fn keys(&self) -> impl Iterator<Item = &str> {
        self.0.iter().map(|(key, _)| key.as_str())
    }

    pub fn with(mut self, key: &str, value: &str) -> Attributes {
        self.0.retain(|(own, _)| own != key);
        self.0.push((key.into(), value.into()));
        self
    }

    pub fn only(&self, keys: &[&str]) -> Attributes {
        Attributes(self.0.iter().filter(|(key, _)| keys.contains(&key.as_str())).cloned().collect())
    }

    /// The label that `symbol(..)` gives, or `klabel(..)` beside a bare `symbol`.
    pub fn label(&self) -> Option<&str> {
        self.argument("symbol").or(self.argument("klabel").filter(|_| self.has("symbol")))
    }

    /// Which of the four kinds of macro these attributes ask for.
    pub fn macro_kind(&self) -> Option<&'static str> {
        ["macro", "macro-rec", "alias", "alias-rec"].into_iter().find(|kind| self.has(kind))
    }

    /// Reads a list in square brackets, if one comes next.
    pub(super) fn parse(cursor: &mut Cursor<'_>) -> Result<Attributes, Diagnostic> {
        let mut attributes = Vec::new();
        if !cursor.eat("[") {
            return Ok(Attributes(attributes));
        }
        loop {
            if !cursor.ahead().starts_with(|first: char| first.is_ascii_lowercase()) {
                return Err(cursor.expected("an attribute"));
            }
            let key = cursor.word("an attribute")?;
            let value = if cursor.eat("(") { argument(cursor)? } else { String::new() };
            attributes.push((key.into(), value));
            if cursor.eat("]") {
                return Ok(Attributes(attributes));
            } else if !cursor.eat(",") {
                return Err(cursor.expected("`,` or `]`"));
            }
        }
    }
}

/// Reads up to the parenthesis that closes an attribute's argument.
fn argument(cursor: &mut Cursor<'_>) -> Result<String, Diagnostic> {
    let text = cursor.rest();
    let (mut depth, mut index) = (0, 0);
    loop {
        match text.as_bytes().get(index) {
            Some(b')') if depth == 0 => break,
            Some(b')') => depth -= 1,
            Some(b'(') => depth += 1,
            Some(b'"') => index += string_len(&text[index..]).map_or(0, |len| len - 1),
            Some(_) => {}
            None => return Err(Diagnostic::at(&cursor.span_from(cursor.at - 1), "this `(` is never closed")),
        }
        index += 1;
    }
    cursor.at += index + 1;
    let (raw, trimmed) = (&text[..index], text[..index].trim());
    let quoted = (string_len(trimmed) == Some(trimmed.len())).then(|| literal::unquote(trimmed).ok());
    Ok(quoted.flatten().unwrap_or_else(|| raw.into()))
}
