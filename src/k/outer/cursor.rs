//! A place in K source, and the words, strings and comments that can be read there.

use std::cell::Cell;
use std::sync::Arc;

use crate::term::literal;
use crate::text::{Diagnostic, SourceFile, Span};

#[derive(Clone)]
pub struct Cursor<'a> {
    file: &'a Arc<SourceFile>,
    /// Just after the last thing read.
    pub at: usize,
    end: usize,
    /// The latest answer of [`Cursor::next_start`], and where the cursor was. Blanked prose makes long gaps.
    gap: Cell<(usize, usize)>,
}

fn is_word_part(character: char) -> bool {
    character.is_ascii_alphanumeric() || matches!(character, '_' | '-' | '#' | '\'')
}

impl<'a> Cursor<'a> {
    pub fn over(span: &'a Span) -> Cursor<'a> {
        Cursor { file: &span.file, at: span.range.start, end: span.range.end, gap: Cell::new((usize::MAX, 0)) }
    }

    pub fn rest(&self) -> &'a str {
        &self.file.text[self.at..self.end]
    }

    /// The offset of the next thing that is neither white space nor a comment.
    pub fn next_start(&self) -> usize {
        if self.gap.get().0 != self.at {
            self.gap.set((self.at, self.end_of_gap()));
        }
        self.gap.get().1
    }

    fn end_of_gap(&self) -> usize {
        let mut rest = self.rest().trim_start();
        loop {
            if rest.starts_with("//") {
                rest = rest.find('\n').map_or("", |end| &rest[end..]);
            } else if let Some(end) = rest.strip_prefix("/*").and_then(|comment| comment.find("*/")) {
                rest = &rest[end + 4..];
            } else {
                return self.end - rest.len();
            }
            rest = rest.trim_start();
        }
    }

    /// The text from the next thing on.
    pub fn ahead(&self) -> &'a str {
        &self.file.text[self.next_start()..self.end]
    }

    /// Reads the first `len` bytes of [`Cursor::ahead`].
    pub fn take(&mut self, len: usize) -> &'a str {
        let start = self.next_start();
        self.at = start + len;
        &self.file.text[start..self.at]
    }

    pub fn take_while(&mut self, wanted: impl Fn(char) -> bool) -> &'a str {
        let ahead = self.ahead();
        match ahead.find(|character| !wanted(character)).unwrap_or(ahead.len()) {
            0 => "",
            len => self.take(len),
        }
    }

    /// Passes over one string or one character. Says whether there was one.
    pub fn skip_one(&mut self) -> bool {
        let ahead = self.ahead();
        string_len(ahead).or(ahead.chars().next().map(char::len_utf8)).map(|len| self.take(len)).is_some()
    }

    pub fn peek_word(&self) -> &'a str {
        self.clone().take_while(is_word_part)
    }

    pub fn word(&mut self, what: &str) -> Result<&'a str, Diagnostic> {
        Some(self.take_while(is_word_part)).filter(|word| !word.is_empty()).ok_or_else(|| self.expected(what))
    }

    pub fn eat_word(&mut self, word: &str) -> bool {
        self.peek_word() == word && self.eat(word)
    }

    pub fn eat(&mut self, text: &str) -> bool {
        let found = self.ahead().starts_with(text);
        if found {
            self.take(text.len());
        }
        found
    }

    pub fn expect(&mut self, text: &str) -> Result<(), Diagnostic> {
        if self.eat(text) { Ok(()) } else { Err(self.expected(&format!("`{text}`"))) }
    }

    /// Reads a string in double quotes, and gives what it stands for.
    pub fn string(&mut self) -> Result<String, Diagnostic> {
        let start = self.next_start();
        let len = string_len(self.ahead()).ok_or_else(|| self.expected("a string that ends on its line"))?;
        literal::unquote(self.take(len)).map_err(|cause| Diagnostic::at(&self.span_from(start), cause))
    }

    pub fn span_from(&self, start: usize) -> Span {
        self.file.span(start..self.at)
    }

    pub fn expected(&self, what: &str) -> Diagnostic {
        let start = self.next_start();
        let found = match (self.peek_word(), self.ahead().chars().next()) {
            ("", Some(character)) => &self.ahead()[..character.len_utf8()],
            (word, _) => word,
        };
        let error = match found {
            "" => Diagnostic::at(&self.file.span(self.at..self.at), "the text ends too soon"),
            "/" if self.ahead().starts_with("/*") => {
                return Diagnostic::at(&self.file.span(start..start + 2), "this comment is never closed");
            }
            _ => Diagnostic::unexpected(&self.file.span(start..start + found.len())),
        };
        error.label(format!("expected {what}"))
    }
}

/// The length of the string literal that `text` starts with, if it ends on the same line.
pub fn string_len(text: &str) -> Option<usize> {
    let mut bytes = text.strip_prefix('"')?.bytes().enumerate();
    loop {
        match bytes.next()? {
            (index, b'"') => return Some(index + 2),
            (_, b'\\') => drop(bytes.next()),
            (_, b'\n') => return None,
            _ => {}
        }
    }
}
