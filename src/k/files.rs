//! Finds and reads the files of a definition.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use rustc_hash::{FxHashMap, FxHashSet};
use serde::{Deserialize, Serialize};

use super::outer::{self, Module, markdown};
use super::{bundled, prelude};
use crate::host::changes;
use crate::text::{self, Diagnostic, SourceFile, Span};

/// Every file that a definition was read from, so that it can be loaded again elsewhere.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub struct Sources {
    /// The K text of each file, by name.
    texts: BTreeMap<String, String>,
    /// For each file, the name of the file that each of its `requires` led to.
    required: BTreeMap<String, BTreeMap<String, String>>,
}

impl Sources {
    /// A definition of one file that is not on disk.
    pub fn single(name: &str, text: &str) -> (super::Request, Sources) {
        let required = [(String::new(), [(name.into(), name.into())].into())].into();
        let request = super::Request { file: name.into(), ..Default::default() };
        (request, Sources { texts: [(name.into(), text.into())].into(), required })
    }

    pub(super) fn has(&self, name: &str) -> bool {
        self.texts.contains_key(name)
    }

    pub(super) fn file(&self, name: &str) -> Option<Arc<SourceFile>> {
        Some(SourceFile::new(name, self.texts.get(name)?))
    }

    pub(super) fn keep(&mut self, file: &SourceFile) {
        self.texts.insert(file.name.clone(), file.text.clone());
    }
}

pub struct Files<'a> {
    include: &'a [PathBuf],
    selector: &'a str,
    /// When loading from stored sources, nothing else may be read.
    stored: Option<&'a Sources>,
    /// Each file that has been read, with the name of its last module.
    seen: FxHashMap<PathBuf, Option<String>>,
    /// The names of the files that came from the binary, whose own `requires` must too.
    bundled: FxHashSet<String>,
    pub sources: Sources,
    pub modules: Vec<Module>,
    /// How many of `modules` belong to K's library; they come first.
    pub library_modules: usize,
    pub older: bool,
    /// Every `requires`: the name in it, its place, and whether the library answered it.
    pub requires: Vec<(String, Span, bool)>,
}

impl<'a> Files<'a> {
    pub fn new(include: &'a [PathBuf], selector: &'a str, stored: Option<&'a Sources>) -> Result<Self, Diagnostic> {
        let mut files = Files {
            include,
            selector,
            stored,
            seen: FxHashMap::default(),
            bundled: FxHashSet::default(),
            sources: Sources::default(),
            modules: Vec::new(),
            library_modules: 0,
            older: false,
            requires: Vec::new(),
        };
        files.add_library(&[("builtin/notation.k", include_str!("notation.k"))])?;
        files.add_library(prelude::ALWAYS)?;
        Ok(files)
    }

    fn add_library(&mut self, files: &[(&str, &str)]) -> Result<(), Diagnostic> {
        for &(name, text) in files {
            if self.seen.insert(name.into(), None).is_none() {
                let modules = outer::parse_file(&SourceFile::new(name, text))?.modules;
                let at = self.library_modules;
                self.library_modules += modules.len();
                self.modules.splice(at..at, modules);
            }
        }
        Ok(())
    }

    /// Reads the file or bundled language `name` and all that it requires. Gives the name of its last module.
    pub fn add_root(&mut self, name: &str) -> Result<String, Diagnostic> {
        let source = match self.stored {
            Some(stored) => Self::from_store(stored, "", name)
                .ok_or_else(|| Diagnostic::new(format!("the trace does not hold {name}")))?,
            None if Path::new(name).is_file() || name.contains(['.', '/']) => {
                match bundled::standing_in_for(Path::new(name)) {
                    Some(file) => self.note_bundled(file),
                    None => self.read(Path::new(name))?,
                }
            }
            None => self.note_bundled(bundled::named(name)?.definition()?),
        };
        let last = self.add("", name, &source)?;
        last.ok_or_else(|| Diagnostic::new(format!("{} holds no K module", source.name)))
    }

    fn add(&mut self, from: &str, required: &str, source: &Arc<SourceFile>) -> Result<Option<String>, Diagnostic> {
        self.sources.required.entry(from.into()).or_default().insert(required.into(), source.name.clone());
        let on_disk = (self.stored.is_none() && !self.bundled.contains(&source.name))
            .then(|| std::fs::canonicalize(&source.name).ok());
        let identity = on_disk.flatten().unwrap_or_else(|| source.name.clone().into());
        if let Some(last) = self.seen.get(&identity) {
            // It was reached by another path, which stored sources could not tell.
            self.sources.texts.entry(source.name.clone()).or_default();
            return Ok(last.clone());
        }
        let file = outer::parse_file(source)?;
        let last = file.modules.last().map(|module| module.name.clone());
        self.seen.insert(identity, last.clone());
        self.sources.keep(source);
        self.older |= file.older;
        for (required, span) in &file.requires {
            let found = self.find(&source.name, required)?;
            self.requires.push((required.clone(), span.clone(), found.is_none()));
            match (found, prelude::required(required)) {
                (Some(found), _) => drop(crate::term::with_stack(|| self.add(&source.name, required, &found))?),
                (None, Some(library)) => self.add_library(library)?,
                (None, None) => return Err(Self::missing(required, span)),
            }
        }
        self.modules.extend(file.modules);
        Ok(last)
    }

    fn find(&mut self, from: &str, required: &str) -> Result<Option<Arc<SourceFile>>, Diagnostic> {
        if let Some(stored) = self.stored {
            return Ok(Self::from_store(stored, from, required));
        }
        let folder = Path::new(from).parent().unwrap_or(Path::new(""));
        if self.bundled.contains(from) {
            let beside = bundled::file(&folder.join(required).to_string_lossy());
            return Ok(beside.or_else(|| bundled::file(required)).map(|file| self.note_bundled(file)));
        }
        let folders = [folder].into_iter().chain(self.include.iter().map(PathBuf::as_path));
        match folders
            .map(|folder| folder.join(required))
            .inspect(|path| changes::notice(path))
            .find(|path| path.is_file())
        {
            Some(path) => self.read(&path).map(Some),
            None => Ok(bundled::file(required).map(|file| self.note_bundled(file))),
        }
    }

    fn read(&self, path: &Path) -> Result<Arc<SourceFile>, Diagnostic> {
        let source = text::read_source(path)?;
        if path.extension().is_some_and(|extension| extension.eq_ignore_ascii_case("md")) {
            return Ok(SourceFile::new(&source.name, markdown::extract(&source.text, self.selector)?));
        }
        Ok(source)
    }

    fn from_store(stored: &Sources, from: &str, required: &str) -> Option<Arc<SourceFile>> {
        stored.file(stored.required.get(from)?.get(required)?)
    }

    fn note_bundled(&mut self, file: Arc<SourceFile>) -> Arc<SourceFile> {
        self.bundled.insert(file.name.clone());
        file
    }

    fn missing(required: &str, span: &Span) -> Diagnostic {
        Diagnostic::at(span, format!("cannot find the file `{required}`"))
            .note("files are looked for beside this one, and in the folders given with -I")
    }
}
