//! Named texts and places in them.

use std::ops::Range;
use std::sync::{Arc, OnceLock};

#[derive(Debug)]
pub struct SourceFile {
    /// The path as the user gave it, or another name for messages.
    pub name: String,
    pub text: String,
    /// How many lines of the named file come before `text`.
    pub(super) lines_before: usize,
    line_starts: OnceLock<Vec<usize>>,
}

impl SourceFile {
    pub fn new(name: impl Into<String>, text: impl Into<String>) -> Arc<SourceFile> {
        SourceFile::excerpt(name, 1, text)
    }

    /// A text that stands for a part of the file `name`, from this line on.
    pub fn excerpt(name: impl Into<String>, line: usize, text: impl Into<String>) -> Arc<SourceFile> {
        let lines_before = line.saturating_sub(1).min(u32::MAX as usize);
        Arc::new(SourceFile { name: name.into(), text: text.into(), lines_before, line_starts: OnceLock::new() })
    }

    pub fn span(self: &Arc<Self>, range: Range<usize>) -> Span {
        let clamp = |offset: usize| self.text.floor_char_boundary(offset);
        Span { file: Arc::clone(self), range: clamp(range.start)..clamp(range.end.max(range.start)) }
    }

    fn line_starts(&self) -> &[usize] {
        self.line_starts.get_or_init(|| {
            let breaks = memchr::memchr_iter(b'\n', self.text.as_bytes());
            [0].into_iter().chain(breaks.map(|at| at + 1)).collect()
        })
    }

    /// A last newline starts no further line.
    pub fn line_count(&self) -> usize {
        self.lines_before + self.line_starts().len() - usize::from(self.text.ends_with('\n'))
    }

    /// The line of a byte offset, counted from 1.
    pub fn line_of(&self, offset: usize) -> usize {
        self.lines_before + self.line_starts().partition_point(|&start| start <= offset)
    }

    /// The bytes of a line, without its ending; empty for a line that the file lacks.
    pub fn line_range(&self, line: usize) -> Range<usize> {
        let start =
            self.line_starts().get(line.wrapping_sub(self.lines_before + 1)).copied().unwrap_or(self.text.len());
        start..start + self.text[start..].lines().next().map_or(0, str::len)
    }

    /// The line and column of a byte offset, both counted from 1.
    pub fn line_and_column(&self, offset: usize) -> (usize, usize) {
        let line = self.line_of(offset);
        (line, self.text[self.line_starts()[line - self.lines_before - 1]..offset].chars().count() + 1)
    }
}

/// A stretch of a file, between two character boundaries.
#[derive(Clone)]
pub struct Span {
    pub file: Arc<SourceFile>,
    pub range: Range<usize>,
}

impl Span {
    /// Whether the two are one place.
    pub fn is(&self, other: &Span) -> bool {
        self.range == other.range && Arc::ptr_eq(&self.file, &other.file)
    }

    /// Whether it lies in one of the library's files, which are part of the binary.
    pub fn is_builtin(&self) -> bool {
        self.file.name.starts_with("builtin/")
    }

    pub fn text(&self) -> &str {
        &self.file.text[self.range.clone()]
    }

    /// The line that it starts on.
    pub fn line(&self) -> usize {
        self.file.line_of(self.range.start)
    }

    /// The file's name without its folders, and the line: `imp.k:88`.
    pub fn short_place(&self) -> String {
        let name = self.file.name.rsplit('/').next().unwrap_or_default();
        format!("{name}:{}", self.file.line_and_column(self.range.start).0)
    }

    /// The text, with its later lines moved left by as much as its first is indented.
    pub fn unindented(&self) -> String {
        let column = self.file.line_and_column(self.range.start).1 - 1;
        let indent = |line: &str| line.bytes().take(column).take_while(|byte| matches!(byte, b' ' | b'\t')).count();
        self.text().lines().map(|line| &line[indent(line)..]).collect::<Vec<_>>().join("\n")
    }
}

/// `file:line:column`
impl std::fmt::Display for Span {
    fn fmt(&self, out: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        let (line, column) = self.file.line_and_column(self.range.start);
        write!(out, "{}:{line}:{column}", self.file.name)
    }
}

impl std::fmt::Debug for Span {
    fn fmt(&self, out: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        std::fmt::Display::fmt(self, out)
    }
}
