//! The part of a JSON stream that is being parsed.

use std::io::Read;

use crate::source::Input;
use crate::text::fault::{Fault, Parsed, Position};
use crate::text::json::Cursor;
use crate::text::{Diagnostic, unreadable};
use crate::trace::Stop;

const CHUNK_BYTES: usize = 256 << 10;
const MOST_MIB: usize = 512;

pub struct Window {
    pub name: String,
    input: Box<dyn Read + Send>,
    /// Whether reading ahead is sure not to wait.
    is_file: bool,
    ended: bool,
    /// The text is `buffer[..filled]`, of which `parsed` bytes are done with.
    buffer: Vec<u8>,
    filled: usize,
    parsed: usize,
    /// Of the first byte of `buffer`.
    position: Position,
}

impl Window {
    pub fn new(input: Input) -> Window {
        let (name, is_file) = (input.name.clone(), input.seekable().is_some());
        let (input, position) = (Box::new(input.into_text()), Position::START);
        Window { name, input, is_file, ended: false, buffer: Vec::new(), filled: 0, parsed: 0, position }
    }

    /// Runs `parse` on the text that comes next, and again with more of it as long as it runs out.
    pub fn parse<T>(&mut self, mut parse: impl FnMut(&mut Cursor<'_>) -> Parsed<T>) -> Result<T, Stop> {
        loop {
            let mut cursor = Cursor::new(&self.buffer[..self.filled]);
            cursor.offset = self.parsed;
            match parse(&mut cursor) {
                Ok(result) => {
                    self.parsed = cursor.offset;
                    return Ok(result);
                }
                Err(fault) if !fault.ran_out() => return Err(self.placed(&fault).into()),
                Err(_) if self.ended => {
                    let line = self.position.after(&self.buffer[..self.filled]).line;
                    return Err(Stop::CutShort(format!("{} breaks off at line {line}", self.name)));
                }
                // Doubling keeps the repeated parsing of one large value linear.
                Err(_) if self.pending() >= CHUNK_BYTES => self.fill(2 * self.pending())?,
                Err(_) => self.fill(self.pending() + 1)?,
            }
        }
    }

    /// Makes it unlikely that a value of about `len` bytes has to be parsed twice.
    pub fn expect_about(&mut self, len: usize) -> Result<(), Diagnostic> {
        if self.is_file && !self.ended && self.pending() < 2 * len { self.fill(3 * len) } else { Ok(()) }
    }

    fn placed(&self, fault: &Fault) -> Diagnostic {
        fault.in_file(&self.name, &self.buffer[..self.filled], self.position)
    }

    fn pending(&self) -> usize {
        self.filled - self.parsed
    }

    /// Reads until `wanted` bytes wait to be parsed, or the input ends.
    fn fill(&mut self, wanted: usize) -> Result<(), Diagnostic> {
        if self.pending() >= MOST_MIB << 20 {
            return Err(self.placed(&Fault::at(self.parsed, format!("this value is larger than {MOST_MIB} MiB"))));
        }
        self.position = self.position.after(&self.buffer[..self.parsed]);
        self.buffer.copy_within(self.parsed..self.filled, 0);
        (self.filled, self.parsed) = (self.pending(), 0);
        self.buffer.resize(self.buffer.len().max(wanted + CHUNK_BYTES), 0);
        while self.filled < wanted && !self.ended {
            let read = self.input.read(&mut self.buffer[self.filled..]);
            let len = read.map_err(|error| unreadable(&self.name, &error))?;
            (self.filled, self.ended) = (self.filled + len, len == 0);
        }
        Ok(())
    }
}
