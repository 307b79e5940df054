//! A cursor that pulls JSON apart in place.
//!
//! serde cannot pass over a value that is known to equal an earlier one without scanning it, which
//! is most of the ITF reader's speed, and it refuses the depth of ordinary K terms.

use std::borrow::Cow;

use super::fault::{Fault, Parsed};
use crate::term::with_stack;

pub struct Cursor<'a> {
    text: &'a [u8],
    pub offset: usize,
}

impl<'a> Cursor<'a> {
    pub fn new(text: &'a [u8]) -> Cursor<'a> {
        Cursor { text, offset: 0 }
    }

    pub fn rest(&self) -> &'a [u8] {
        &self.text[self.offset..]
    }

    pub fn expected(&self, wanted: &str) -> Fault {
        Fault::expected(self.text, self.offset, wanted)
    }

    fn ran_out(&self, wanted: &str) -> Fault {
        Fault::expected(self.text, self.text.len(), wanted)
    }

    /// Moves to the next byte that is not white space, and gives it.
    #[inline]
    pub fn peek(&mut self) -> Option<u8> {
        loop {
            match *self.text.get(self.offset)? {
                b' ' | b'\n' | b'\r' | b'\t' => self.offset += 1,
                byte => return Some(byte),
            }
        }
    }

    #[inline]
    pub fn eat(&mut self, byte: u8) -> bool {
        let found = self.peek() == Some(byte);
        self.offset += usize::from(found);
        found
    }

    #[inline]
    pub fn expect(&mut self, byte: u8) -> Parsed<()> {
        if self.eat(byte) { Ok(()) } else { Err(self.expected(&format!("`{}`", char::from(byte)))) }
    }

    /// Passes the comma before another member, or else the bracket `close`. Says if there is a member.
    #[inline]
    pub fn more(&mut self, close: u8, first: bool) -> Parsed<bool> {
        if self.eat(close) {
            Ok(false)
        } else if (first && self.peek().is_some()) || self.eat(b',') {
            Ok(true)
        } else {
            Err(self.expected(&format!("`,` or `{}`", char::from(close))))
        }
    }

    /// Calls `item` to read each item of an array.
    #[inline]
    pub fn array(&mut self, mut item: impl FnMut(&mut Self) -> Parsed<()>) -> Parsed<()> {
        self.expect(b'[')?;
        let mut first = true;
        while self.more(b']', std::mem::take(&mut first))? {
            item(self)?;
        }
        Ok(())
    }

    /// What `item` makes of each item of an array. `null` is taken as an empty array.
    pub fn list<T>(&mut self, mut item: impl FnMut(&mut Self) -> Parsed<T>) -> Parsed<Vec<T>> {
        let mut items = Vec::new();
        if !self.null()? {
            self.array(|cursor| item(cursor).map(|item| items.push(item)))?;
        }
        Ok(items)
    }

    /// Calls `member` to read the value under each key of an object.
    pub fn object(&mut self, mut member: impl FnMut(&mut Self, &str) -> Parsed<()>) -> Parsed<()> {
        self.expect(b'{')?;
        let mut first = true;
        while self.more(b'}', std::mem::take(&mut first))? {
            let key = self.key()?;
            member(self, &key)?;
        }
        Ok(())
    }

    /// A string and the colon after it.
    #[inline]
    pub fn key(&mut self) -> Parsed<Cow<'a, str>> {
        let key = self.string()?;
        self.expect(b':').map(|()| key)
    }

    #[inline]
    pub fn string(&mut self) -> Parsed<Cow<'a, str>> {
        if self.peek() != Some(b'"') {
            return Err(self.expected("a string"));
        }
        let start = self.offset;
        let (mut end, mut escaped) = (start + 1, false);
        loop {
            match self.text.get(end) {
                Some(b'"') => break,
                Some(b'\\') => (end, escaped) = (end + 2, true),
                Some(b'\n') => return Err(Fault::at(start, "this string is not closed on its line")),
                Some(_) => end += 1,
                None => return Err(self.ran_out("`\"`")),
            }
        }
        self.offset = end + 1;
        if !escaped {
            let plain = &self.text[start + 1..end];
            return Ok(str::from_utf8(plain).map_or_else(|_| String::from_utf8_lossy(plain), Cow::Borrowed));
        }
        let unescaped = serde_json::from_slice::<String>(&self.text[start..=end]);
        unescaped.map(Cow::Owned).map_err(|_| Fault::at(start, "this string has an escape that JSON does not allow"))
    }

    /// A number as it is written, whatever its size.
    #[inline]
    pub fn number(&mut self) -> Parsed<&'a str> {
        if !matches!(self.peek(), Some(b'-' | b'0'..=b'9')) {
            return Err(self.expected("a value"));
        }
        let rest = self.rest();
        let ends = |byte: &u8| !matches!(byte, b'0'..=b'9' | b'-' | b'+' | b'.' | b'e' | b'E');
        let len = rest.iter().position(ends).ok_or_else(|| self.ran_out("the end of a number"))?;
        let written = str::from_utf8(&rest[..len]).unwrap_or_default();
        if !written.bytes().all(|byte| byte.is_ascii_digit()) && written.parse::<f64>().is_err() {
            return Err(Fault::at(self.offset, format!("`{written}` is not a number")));
        }
        self.offset += len;
        Ok(written)
    }

    pub fn count(&mut self) -> Parsed<u64> {
        let written = self.number()?;
        written.parse().map_err(|_| Fault::at(self.offset - written.len(), format!("`{written}` is not a count")))
    }

    pub fn boolean(&mut self) -> Parsed<bool> {
        let value = self.peek() == Some(b't');
        self.word(if value { "true" } else { "false" }).map(|()| value)
    }

    /// Passes `null` if it comes next.
    pub fn null(&mut self) -> Parsed<bool> {
        if self.peek() == Some(b'n') { self.word("null").map(|()| true) } else { Ok(false) }
    }

    fn word(&mut self, word: &str) -> Parsed<()> {
        if self.rest().starts_with(word.as_bytes()) {
            self.offset += word.len();
            Ok(())
        } else if word.as_bytes().starts_with(self.rest()) {
            Err(self.ran_out("a value"))
        } else {
            Err(self.expected("a value"))
        }
    }

    /// Passes one value, checking only that it is JSON.
    pub fn skip(&mut self) -> Parsed<()> {
        match self.peek() {
            Some(b'{') => with_stack(|| self.object(|cursor, _| cursor.skip())),
            Some(b'[') => with_stack(|| self.array(Cursor::skip)),
            Some(b'"') => self.string().map(drop),
            Some(b't' | b'f') => self.boolean().map(drop),
            Some(b'n') => self.null().map(drop),
            _ => self.number().map(drop),
        }
    }

    /// The next value if it is a string. Any other is passed over.
    pub fn string_or_skip(&mut self) -> Parsed<Option<String>> {
        if self.peek() == Some(b'"') { self.string().map(|text| Some(text.into())) } else { self.skip().map(|()| None) }
    }

    pub fn finish(&mut self) -> Parsed<()> {
        if self.peek().is_none() { Ok(()) } else { Err(self.expected("the end of the file")) }
    }
}

/// The keys of the object that `start` begins, as far as it goes.
pub fn first_keys(start: &str) -> Vec<String> {
    let mut keys = Vec::new();
    // Running out, or a fault, only ends the list: it is for the reader to report.
    let _ = Cursor::new(start.as_bytes()).object(|cursor, key| {
        keys.push(key.to_owned());
        cursor.skip()
    });
    keys
}

#[cfg(test)]
mod tests {
    use super::*;

    const SAMPLE: &str = r#"{"a": [1, -2.5e3, true, false, null], "b\n": {"c": "\u00e9\""}, "d": []}"#;

    #[test]
    fn every_proper_prefix_has_run_out() {
        assert_eq!(Cursor::new(SAMPLE.as_bytes()).skip(), Ok(()));
        for len in 0..SAMPLE.len() {
            assert!(Cursor::new(&SAMPLE.as_bytes()[..len]).skip().unwrap_err().ran_out(), "{}", &SAMPLE[..len]);
        }
    }

    #[test]
    fn malformed_text_is_placed() {
        for (text, offset) in [("[1 2]", 3), ("[1,]", 3), ("{a: 1}", 1), (r#"["\q"]"#, 1), ("[1-]", 1), ("[tru]", 1)] {
            let fault = Cursor::new(text.as_bytes()).skip().unwrap_err();
            assert_eq!((fault.offset(), fault.ran_out()), (offset, false), "{text}");
        }
    }
}
