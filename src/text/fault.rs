//! What a parser found wrong, before it is known which file and line that is.

use super::Diagnostic;

/// How much text is quoted on each side of a fault.
const EXCERPT_BYTES: usize = 30;

/// Where a piece of text starts in its file; both count from 1.
#[derive(Clone, Copy, Debug)]
pub struct Position {
    pub line: u64,
    pub column: u64,
}

impl Default for Position {
    fn default() -> Position {
        Position::START
    }
}

impl Position {
    pub const START: Position = Position::line(1);

    pub const fn line(line: u64) -> Position {
        Position { line, column: 1 }
    }

    pub fn after(self, text: &[u8]) -> Position {
        let characters = |text: &[u8]| text.iter().filter(|&&byte| byte & 0xc0 != 0x80).count() as u64;
        match memchr::memrchr(b'\n', text) {
            Some(at) => {
                let line = self.line + memchr::memchr_iter(b'\n', text).count() as u64;
                Position { line, column: 1 + characters(&text[at + 1..]) }
            }
            None => Position { column: self.column + characters(text), ..self },
        }
    }
}

/// A fault at a byte of the text being parsed.
#[derive(Clone, Debug, PartialEq)]
pub struct Fault(Box<Details>);

/// Boxed, so that a parser's results stay small.
#[derive(Clone, Debug, PartialEq)]
struct Details {
    offset: usize,
    message: String,
    ran_out: bool,
}

pub type Parsed<T> = Result<T, Fault>;

impl Fault {
    #[cold]
    pub fn at(offset: usize, message: impl Into<String>) -> Fault {
        Fault(Box::new(Details { offset, message: message.into(), ran_out: false }))
    }

    /// `wanted` does not stand at `offset` of `text`.
    #[cold]
    pub fn expected(text: &[u8], offset: usize, wanted: &str) -> Fault {
        let rest = text.get(offset..).unwrap_or_default();
        let found = String::from_utf8_lossy(&rest[..rest.len().min(4)]).chars().next();
        let message = match found {
            Some(found) => format!("expected {wanted}, found `{}`", found.escape_default()),
            None => format!("expected {wanted}, found nothing more"),
        };
        Fault(Box::new(Details { offset, message, ran_out: found.is_none() }))
    }

    pub fn offset(&self) -> usize {
        self.0.offset
    }

    pub fn message(&self) -> &str {
        &self.0.message
    }

    /// Whether more text could mend it.
    pub fn ran_out(&self) -> bool {
        self.0.ran_out
    }

    /// The error for a fault in `text`, which starts at `start` of the file `name`.
    /// A line may be the whole file, so only what is near the fault is quoted.
    pub fn in_file(&self, name: &str, text: &[u8], start: Position) -> Diagnostic {
        let (before, after) = text.split_at(self.offset().min(text.len()));
        let Position { line, column } = start.after(before);
        let is_break = |byte: &u8| *byte == b'\n';
        let before = before[before.len().saturating_sub(EXCERPT_BYTES)..].rsplit(is_break).next().unwrap_or_default();
        let after = after[..after.len().min(EXCERPT_BYTES)].split(is_break).next().unwrap_or_default();
        let excerpt = String::from_utf8_lossy(&[before, after].concat()).trim().to_owned();
        let error = Diagnostic::new(format!("{name}:{line}:{column}: {}", self.message()));
        if excerpt.is_empty() { error } else { error.note(format!("near `{excerpt}`")) }
    }
}
