//! What the parsers of printed values have in common.

use super::values::NESTING_LIMIT;
use crate::term::with_stack;
use crate::text::fault::{Fault, Parsed};

pub struct Scanner<'a> {
    pub text: &'a str,
    pub offset: usize,
    depth: usize,
}

impl<'a> Scanner<'a> {
    pub fn new(text: &'a str, offset: usize) -> Scanner<'a> {
        Scanner { text, offset, depth: 0 }
    }

    /// Moves past white space, and gives what is left.
    pub fn rest(&mut self) -> &'a str {
        let rest = self.text[self.offset..].trim_ascii_start();
        self.offset = self.text.len() - rest.len();
        rest
    }

    pub fn eat(&mut self, sign: &str) -> bool {
        let found = self.rest().starts_with(sign);
        self.offset += if found { sign.len() } else { 0 };
        found
    }

    pub fn expect(&mut self, sign: &str) -> Parsed<()> {
        if self.eat(sign) { Ok(()) } else { Err(self.expected(&format!("`{sign}`"))) }
    }

    pub fn expected(&self, wanted: &str) -> Fault {
        Fault::expected(self.text.as_bytes(), self.offset, wanted)
    }

    /// A name or a number, with its minus sign.
    pub fn word(&mut self, wanted: &str, belongs: fn(char) -> bool) -> Parsed<&'a str> {
        let rest = self.rest();
        let sign = usize::from(rest.starts_with('-'));
        let len = rest[sign..].find(|character| !belongs(character)).unwrap_or(rest.len() - sign);
        self.offset += sign + len;
        if len == 0 { Err(self.expected(wanted)) } else { Ok(&rest[..sign + len]) }
    }

    pub fn finish(&mut self) -> Parsed<()> {
        if self.rest().is_empty() { Ok(()) } else { Err(self.expected("the end of the value")) }
    }
}

/// A parser by recursive descent.
pub trait Descent<'a>: Sized {
    fn scanner(&mut self) -> &mut Scanner<'a>;

    /// Items with commas between them, and then `close`.
    fn listed<T>(&mut self, close: &str, item: fn(&mut Self) -> Parsed<T>) -> Parsed<Vec<T>> {
        let mut items = Vec::new();
        while !self.scanner().eat(close) {
            if !items.is_empty() && !self.scanner().eat(",") {
                return Err(self.scanner().expected(&format!("`,` or `{close}`")));
            }
            items.push(item(self)?);
        }
        Ok(items)
    }

    /// Reads something that may have more of its kind inside.
    fn nested<T>(&mut self, read: fn(&mut Self) -> Parsed<T>) -> Parsed<T> {
        if self.scanner().depth == NESTING_LIMIT {
            return Err(Fault::at(self.scanner().offset, format!("values nest more than {NESTING_LIMIT} deep")));
        }
        self.scanner().depth += 1;
        let read = with_stack(|| read(self));
        self.scanner().depth -= 1;
        read
    }
}
