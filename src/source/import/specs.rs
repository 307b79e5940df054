//! Finds the text that a trace's places point into, where that is at hand.

use std::path::{Path, PathBuf};
use std::sync::Arc;

use rustc_hash::FxHashMap;

use crate::source::{Input, Options};
use crate::text::{SourceFile, Span, read_source};

/// A place as a tool gives it. Lines and columns count from 1.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Place {
    pub file: String,
    pub line: usize,
    /// None for the whole line.
    pub extent: Option<Extent>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Extent {
    pub column: usize,
    pub last_line: usize,
    pub last_column: usize,
}

impl Place {
    /// A place in a TLA+ module, from its first line and column and its last.
    pub fn in_module(module: &str, [line, column, last_line, last_column]: [usize; 4]) -> Place {
        Place { file: format!("{module}.tla"), line, extent: Some(Extent { column, last_line, last_column }) }
    }

    /// `Bank.tla:7`
    pub fn short(&self) -> String {
        format!("{}:{}", self.file_name(), self.line)
    }

    /// `Bank.tla:7:3`
    pub fn exact(&self) -> String {
        self.extent.map_or(self.short(), |extent| format!("{}:{}", self.short(), extent.column))
    }

    fn file_name(&self) -> &str {
        self.file.rsplit(['/', '\\']).next().unwrap_or_default()
    }
}

pub struct Specs {
    folders: Vec<PathBuf>,
    files: FxHashMap<String, Option<Arc<SourceFile>>>,
}

impl Specs {
    /// Looks in the folders of `-I`, beside the input, and in the current folder.
    pub fn near(input: &Input, options: &Options) -> Specs {
        let beside = input.path.as_deref().and_then(Path::parent).map(Path::to_owned);
        let folders = options.include.iter().cloned().chain(beside).chain([PathBuf::new()]).collect();
        Specs { folders, files: FxHashMap::default() }
    }

    /// None if the file is missing, or has no such place and so is not the one that the tool read.
    pub fn span(&mut self, place: &Place) -> Option<Span> {
        if !self.files.contains_key(&place.file) {
            self.files.insert(place.file.clone(), self.find(place));
        }
        let source =
            self.files[&place.file].as_ref().filter(|source| (1..=source.line_count()).contains(&place.line))?;
        let Some(Extent { column, last_line, last_column }) = place.extent else {
            let line = source.span(source.line_range(place.line));
            let start = line.range.end - line.text().trim_start().len();
            return Some(source.span(start..start + line.text().trim().len()));
        };
        let character = |line: usize, column: usize| {
            let line = source.line_range(line);
            let (at, character) = source.text[line.clone()].char_indices().nth(column.checked_sub(1)?)?;
            Some((line.start + at, character))
        };
        let ((start, first), (end, last)) = (character(place.line, column)?, character(last_line, last_column)?);
        let fits = start <= end && !first.is_whitespace() && !last.is_whitespace();
        fits.then(|| source.span(start..end + last.len_utf8()))
    }

    /// The definition of a TLA+ operator, up to the next line that is not indented, in a file that has been read.
    pub fn definition(&self, name: &str) -> Option<Span> {
        self.files.values().flatten().find_map(|source| {
            let text = |line: usize| &source.text[source.line_range(line)];
            let defines =
                |line: usize| text(line).strip_prefix(name).is_some_and(|it| it.trim_start().starts_with("=="));
            let first = (1..=source.line_count()).find(|&line| defines(line))?;
            let last = (first + 1..).take_while(|&line| text(line).starts_with([' ', '\t'])).last().unwrap_or(first);
            Some(source.span(source.line_range(first).start..source.line_range(last).end))
        })
    }

    /// A trace may come from anybody and its spec goes into reports, so only the file's own name is used.
    fn find(&self, place: &Place) -> Option<Arc<SourceFile>> {
        let name = Some(place.file_name()).filter(|name| !name.starts_with('.'))?;
        let path = self.folders.iter().map(|folder| folder.join(name)).find(|path| path.is_file())?;
        read_source(path).ok()
    }
}
