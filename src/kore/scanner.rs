//! The text of KORE: names, strings, sorts and attributes.

use std::borrow::Cow;

use super::names::decode;
use crate::term::with_stack;
use crate::text::fault::{Fault, Parsed};

/// The attributes of a sentence, each with the strings and names that it holds.
#[derive(Default)]
pub struct Attributes<'a>(Vec<(&'a str, Vec<Cow<'a, str>>)>);

impl Attributes<'_> {
    /// `key` is the last part of a dotted name: `Source` finds `org.kframework.attributes.Source`.
    pub fn values(&self, key: &str) -> Option<&[Cow<'_, str>]> {
        let named = |name: &str| name.strip_suffix(key).is_some_and(|rest| rest.is_empty() || rest.ends_with("'Stop'"));
        self.0.iter().find(|(name, _)| named(name)).map(|(_, values)| values.as_slice())
    }

    /// Each key, and the first of its values.
    pub fn iter(&self) -> impl Iterator<Item = (&str, &str)> {
        self.0.iter().map(|(name, values)| (name.trim_end_matches("'Kywd'"), values.first().map_or("", AsRef::as_ref)))
    }

    /// The file that the sentence was compiled from.
    pub fn source(&self) -> Option<&str> {
        self.text("Source")?.strip_prefix("Source(")?.strip_suffix(')')
    }

    /// The line and the column where the sentence starts there, and those where it ends.
    pub fn location(&self) -> Option<[usize; 4]> {
        let numbers = self.text("Location")?.strip_prefix("Location(")?.strip_suffix(')')?.split(',');
        numbers.map(|number| number.trim().parse().ok()).collect::<Option<Vec<usize>>>()?.try_into().ok()
    }

    pub fn has(&self, key: &str) -> bool {
        self.values(key).is_some()
    }

    pub fn text(&self, key: &str) -> Option<&str> {
        self.values(key)?.first().map(AsRef::as_ref)
    }
}

pub struct Scanner<'a> {
    text: &'a str,
    pub offset: usize,
    /// Whether a `\not` is read without its argument.
    pub(super) skips_negations: bool,
}

impl<'a> Scanner<'a> {
    pub fn new(text: &'a str, offset: usize) -> Scanner<'a> {
        Scanner { text, offset, skips_negations: false }
    }

    /// Another scanner of the same text.
    pub fn at(&self, offset: usize) -> Scanner<'a> {
        Scanner::new(self.text, offset)
    }

    pub fn expected(&self, wanted: &str) -> Fault {
        Fault::expected(self.text.as_bytes(), self.offset, wanted)
    }

    fn rest(&self) -> &'a [u8] {
        &self.text.as_bytes()[self.offset..]
    }

    /// Moves past white space and comments, and gives the next byte.
    pub fn peek(&mut self) -> Option<u8> {
        loop {
            let rest = self.rest();
            self.offset += match rest {
                [b' ' | b'\t' | b'\r' | b'\n', ..] => 1,
                [b'/', b'/', ..] => memchr::memchr(b'\n', rest).unwrap_or(rest.len()),
                [b'/', b'*', body @ ..] => memchr::memmem::find(body, b"*/").map_or(rest.len(), |at| at + 4),
                _ => return rest.first().copied(),
            };
        }
    }

    pub fn eat(&mut self, byte: u8) -> bool {
        let found = self.peek() == Some(byte);
        self.offset += usize::from(found);
        found
    }

    pub fn expect(&mut self, byte: u8) -> Parsed<()> {
        if self.eat(byte) { Ok(()) } else { Err(self.expected(&format!("`{}`", char::from(byte)))) }
    }

    pub fn name(&mut self) -> Parsed<&'a str> {
        self.peek();
        let ends = |byte: &u8| !byte.is_ascii_alphanumeric() && !matches!(byte, b'\'' | b'-' | b'\\' | b'@');
        let len = self.rest().iter().position(ends).unwrap_or(self.rest().len());
        if len == 0 {
            return Err(self.expected("a name"));
        }
        self.offset += len;
        Ok(&self.text[self.offset - len..self.offset])
    }

    /// What `item` makes of each thing between the brackets `open` and `close`.
    pub fn list<T>(&mut self, [open, close]: [u8; 2], mut item: impl FnMut(&mut Self) -> Parsed<T>) -> Parsed<Vec<T>> {
        self.expect(open)?;
        let mut items = Vec::new();
        while !self.eat(close) {
            if !items.is_empty() && !self.eat(b',') {
                return Err(self.expected(&format!("`,` or `{}`", char::from(close))));
            }
            items.push(item(self)?);
        }
        Ok(items)
    }

    /// The name of a sort or sort variable. Its parameters are passed over.
    pub fn sort(&mut self) -> Parsed<&'a str> {
        let name = self.name()?;
        if self.peek() == Some(b'{') {
            self.skip_group(*b"{}")?;
        }
        Ok(name)
    }

    /// A sort or a sort variable as K writes it: `MInt{8}`.
    pub fn k_sort(&mut self) -> Parsed<Cow<'a, str>> {
        let name = decode(self.name()?, "Sort");
        if self.peek() != Some(b'{') {
            return Ok(name);
        }
        let parameters = with_stack(|| self.list(*b"{}", Scanner::k_sort))?;
        Ok(if parameters.is_empty() { name } else { format!("{name}{{{}}}", parameters.join(",")).into() })
    }

    /// Passes from an opening bracket to the one that closes it.
    pub fn skip_group(&mut self, [open, close]: [u8; 2]) -> Parsed<()> {
        self.expect(open)?;
        let mut depth = 1_usize;
        while depth > 0 {
            let Some(at) = memchr::memchr3(open, close, b'"', self.rest()) else {
                self.offset = self.text.len();
                return self.expect(close);
            };
            self.offset += at;
            match self.rest()[0] {
                b'"' => drop(self.quoted()?),
                byte => (self.offset, depth) = (self.offset + 1, if byte == open { depth + 1 } else { depth - 1 }),
            }
        }
        Ok(())
    }

    /// Passes a pattern without building it.
    pub fn skip_pattern(&mut self) -> Parsed<()> {
        self.name()?;
        if self.eat(b':') {
            return self.sort().map(drop);
        }
        self.skip_group(*b"{}")?;
        self.skip_group(*b"()")
    }

    /// The text between a string's quotes.
    fn quoted(&mut self) -> Parsed<&'a str> {
        self.expect(b'"')?;
        let start = self.offset;
        while let Some(at) = memchr::memchr2(b'"', b'\\', self.rest()) {
            self.offset += at + 1;
            if self.text.as_bytes()[self.offset - 1] == b'"' {
                return Ok(&self.text[start..self.offset - 1]);
            }
            self.offset = (self.offset + 1).min(self.text.len());
        }
        self.offset = self.text.len();
        Err(self.expected("`\"`"))
    }

    /// A string in which each character, escaped or not, may stand for one byte.
    pub fn raw_string(&mut self) -> Parsed<Cow<'a, str>> {
        let body = self.quoted()?;
        if !body.contains('\\') {
            return Ok(body.into());
        }
        let start = self.offset - body.len() - 2;
        let unquoted = crate::term::literal::unquote(&self.text[start..self.offset]);
        unquoted.map(Cow::Owned).map_err(|cause| Fault::at(start, cause))
    }

    pub fn string(&mut self) -> Parsed<Cow<'a, str>> {
        self.raw_string().map(as_text)
    }

    /// `[name{Sort}("text", symbol{}()), ..]`. The sort parameters count among an attribute's values.
    pub fn attributes(&mut self) -> Parsed<Attributes<'a>> {
        let value = |scanner: &mut Self| {
            if scanner.peek() == Some(b'"') {
                return scanner.string();
            }
            let start = scanner.offset;
            let name = scanner.name()?;
            scanner.offset = start;
            scanner.skip_pattern().map(|()| name.into())
        };
        let attribute = |scanner: &mut Self| {
            let name = scanner.name()?;
            let mut values = scanner.list(*b"{}", Scanner::k_sort)?;
            values.extend(scanner.list(*b"()", value)?);
            Ok((name, values))
        };
        self.list(*b"[]", attribute).map(Attributes)
    }
}

/// The compiler escapes the characters of a text, but the backend escapes the bytes of their UTF-8.
pub fn as_text(raw: Cow<'_, str>) -> Cow<'_, str> {
    if raw.is_ascii() {
        return raw;
    }
    let bytes: Option<Vec<u8>> = raw.chars().map(|character| u8::try_from(character).ok()).collect();
    bytes.and_then(|bytes| String::from_utf8(bytes).ok()).map_or(raw, Cow::Owned)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn both_ways_of_escaping_text_are_read() {
        for written in [r#""\xe9\x22""#, r#""\xc3\xa9\"""#, r#""\u00e9\x22""#] {
            assert_eq!(Scanner::new(written, 0).string().unwrap(), "é\"");
        }
    }
}
