//! A file, a folder or a stream, whose start can be looked at before it is read.

use std::fs::File;
use std::io::{self, BufRead, Cursor, Read, Seek};
use std::os::fd::AsFd;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use super::Options;
use super::unfinished::{Unfinished, Writer};
use crate::host::files;
use crate::k::bundled;
use crate::text::{DecodingReader, Diagnostic, SourceFile, read_source_from, unreadable};
use crate::trace::Growth;

/// How much of an input its format is told from, if it may be a program.
pub(super) const HEAD_BYTES: usize = 64 << 10;

pub struct Input {
    /// For messages and titles.
    pub name: String,
    /// None for standard input.
    pub path: Option<PathBuf>,
    file: File,
    /// What has been read from `file`.
    head: Vec<u8>,
    /// Who to wait for a moment at the end of the file.
    pub(super) writer: Option<Writer>,
}

impl Input {
    /// Opens `path`, or standard input for `-`.
    pub fn open(path: &Path) -> Result<Input, Diagnostic> {
        let (name, path, file) = match path.as_os_str() == "-" {
            true => ("standard input".into(), None, io::stdin().as_fd().try_clone_to_owned().map(File::from)),
            false => (path.display().to_string(), Some(path.to_owned()), open_file(path)),
        };
        let file = file.map_err(|error| unreadable(&name, &error))?;
        Ok(Input { file, name, path, head: Vec::new(), writer: None })
    }

    /// The path, if this is a folder.
    pub fn folder(&self) -> Option<&Path> {
        self.path.as_deref().filter(|path| path.is_dir())
    }

    pub(super) fn has_extension(&self, extensions: &[&str]) -> bool {
        self.path.as_deref().is_some_and(|path| has_extension(path, extensions))
    }

    /// What to wait on at the end of the input, if it is a file that is to be followed.
    pub fn growth(&self, options: &Options) -> Option<Growth> {
        Some(Growth::of(self.path.clone().filter(|_| options.interactive)?, self.seekable()?))
    }

    /// Reads more of the start, up to about `most` bytes, and says whether there was more to look at.
    /// At first a stream is waited for only until it has something; later the start doubles each time.
    pub(super) fn look_further(&mut self, most: usize) -> Result<bool, Diagnostic> {
        let held = self.head.len();
        let mut file = &self.file;
        let read = if self.folder().is_some() || held >= most {
            Ok(0)
        } else if held < HEAD_BYTES {
            let mut more = vec![0; HEAD_BYTES - held];
            file.read(&mut more).inspect(|&len| self.head.extend(&more[..len]))
        } else {
            file.take(held as u64).read_to_end(&mut self.head)
        };
        read.map(|len| len > 0).map_err(|error| self.unreadable(&error))
    }

    pub(super) fn head(&self) -> &[u8] {
        &self.head
    }

    /// The start as text, as far as it decodes.
    pub(super) fn head_text(&self) -> String {
        let mut text = Vec::new();
        let _ = DecodingReader::new(self.head()).read_to_end(&mut text);
        String::from_utf8_lossy(&text).into_owned()
    }

    /// Why the start is not text, if it is not.
    pub(super) fn head_fault(&self) -> Option<String> {
        io::copy(&mut DecodingReader::new(self.head()), &mut io::sink()).err().map(|error| error.to_string())
    }

    /// The input as a file that can be read at any offset, if it is one.
    pub fn seekable(&self) -> Option<File> {
        let whole = (&self.file).stream_position().is_ok_and(|position| position == self.head.len() as u64);
        self.file.try_clone().ok().filter(|file| whole && file.metadata().is_ok_and(|about| about.is_file()))
    }

    /// Every byte, from the first.
    pub fn into_bytes(self) -> impl Read + Send + 'static {
        Cursor::new(self.head).chain(Unfinished { file: self.file, writer: self.writer })
    }

    /// The input as UTF-8 with `\n` line ends, whatever it was saved as.
    pub fn into_text(self) -> impl BufRead + Send + 'static {
        DecodingReader::new(self.into_bytes())
    }

    /// The whole text, as for a program.
    pub fn into_source(self) -> Result<Arc<SourceFile>, Diagnostic> {
        read_source_from(&self.name.clone(), self.into_bytes())
    }

    pub fn unreadable(&self, error: &io::Error) -> Diagnostic {
        unreadable(&self.name, error)
    }
}

pub(super) fn has_extension(path: &Path, extensions: &[&str]) -> bool {
    path.extension().is_some_and(|own| extensions.iter().any(|extension| own.eq_ignore_ascii_case(extension)))
}

/// Where there is no such file, a path that `kstep languages` lists is the bundled one.
fn open_file(path: &Path) -> io::Result<File> {
    files::open(path).or_else(|error| {
        let source = bundled::standing_in_for(path).ok_or(error)?;
        let copy = tempfile::tempfile()?;
        std::os::unix::fs::FileExt::write_all_at(&copy, source.text.as_bytes(), 0)?;
        Ok(copy)
    })
}
