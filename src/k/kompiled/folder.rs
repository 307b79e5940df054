//! The files of a `-kompiled` folder, and the K files that it was compiled from.

use std::path::{Path, PathBuf};
use std::sync::Arc;

use rustc_hash::FxHashMap;

use crate::k::files::Sources;
use crate::text::{Diagnostic, SourceFile, read_source};

const DEFINITION: &str = "definition.kore";

pub struct Folder<'a> {
    /// The path of `definition.kore`, or of the KORE file that stands for it.
    definition: PathBuf,
    /// When loading from stored sources, nothing else may be read.
    stored: Option<&'a Sources>,
    pub sources: Sources,
    /// By the path that `kompile` read them from.
    originals: FxHashMap<String, Option<Arc<SourceFile>>>,
}

impl<'a> Folder<'a> {
    /// None unless `name` is a folder or a KORE file.
    pub fn named(name: &str, stored: Option<&'a Sources>) -> Option<Folder<'a>> {
        let (path, inside) = (Path::new(name), Path::new(name).join(DEFINITION));
        // A bundled language is not hidden by a folder of its name.
        let is_folder = || path.is_dir() && (inside.exists() || name.trim_end_matches('/').ends_with("-kompiled"));
        let definition = match stored {
            _ if path.extension().is_some_and(|extension| extension == "kore")
                && (stored.is_some() || !path.is_dir()) =>
            {
                path.into()
            }
            Some(stored) if stored.has(&inside.to_string_lossy()) => inside,
            None if is_folder() => inside,
            _ => return None,
        };
        Some(Folder { definition, stored, sources: Sources::default(), originals: FxHashMap::default() })
    }

    pub fn path(&self) -> &Path {
        self.definition.parent().filter(|folder| !folder.as_os_str().is_empty()).unwrap_or(Path::new("."))
    }

    pub fn absolute_path(&self) -> String {
        std::fs::canonicalize(self.path()).unwrap_or_else(|_| self.path().into()).display().to_string()
    }

    fn read(&mut self, path: &Path) -> Result<Arc<SourceFile>, Diagnostic> {
        let missing = || Diagnostic::new(format!("the trace does not hold {}", path.display()));
        let file = match self.stored {
            Some(stored) => stored.file(&path.to_string_lossy()).ok_or_else(missing)?,
            None => read_source(path)?,
        };
        self.sources.keep(&file);
        Ok(file)
    }

    pub fn definition(&mut self) -> Result<Arc<SourceFile>, Diagnostic> {
        self.read(&self.definition.clone())
    }

    /// A file beside `definition.kore`, if there is one. A KORE file of another name stands alone.
    pub fn beside(&mut self, name: &str) -> Result<Option<Arc<SourceFile>>, Diagnostic> {
        let path = self.definition.with_file_name(name);
        let exists = self.stored.map_or_else(|| path.is_file(), |stored| stored.has(&path.to_string_lossy()));
        (exists && self.definition.ends_with(DEFINITION)).then(|| self.read(&path)).transpose()
    }

    /// The K file that was compiled from `path`, if it is still there or beside the folder, and has not changed since.
    pub fn original(&mut self, path: &str) -> Option<Arc<SourceFile>> {
        if !self.originals.contains_key(path) {
            let beside = self.path().join("..").join(Path::new(path).file_name()?);
            let found = [path.into(), beside].into_iter().find(|path: &PathBuf| self.is_original(path));
            let file = found.and_then(|found| self.read(&found).ok());
            self.originals.insert(path.into(), file);
        }
        self.originals[path].clone()
    }

    fn is_original(&self, path: &Path) -> bool {
        if let Some(stored) = self.stored {
            return stored.has(&path.to_string_lossy());
        }
        let changed = |path: &Path| path.metadata().ok().filter(|about| about.is_file())?.modified().ok();
        let is_k = path.extension().is_some_and(|extension| extension == "k" || extension == "md");
        is_k && changed(path).is_some_and(|own| Some(own) <= changed(&self.definition))
    }
}
