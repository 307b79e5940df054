//! The languages in `languages/`, embedded in the binary. Each folder describes itself in its
//! `language.toml`.

use std::path::Path;
use std::sync::{Arc, LazyLock};

use include_dir::{Dir, DirEntry, File, include_dir};
use serde::Deserialize;

use crate::text::{Diagnostic, SourceFile, did_you_mean};

static FOLDER: Dir<'static> = include_dir!("$CARGO_MANIFEST_DIR/languages");

static LANGUAGES: LazyLock<Vec<Language>> = LazyLock::new(|| {
    let mut languages: Vec<Language> = FOLDER.dirs().filter_map(Language::read).collect();
    languages.sort_by_key(|language| (language.about.order.unwrap_or(u32::MAX), language.name));
    languages
});

#[derive(Debug, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct About {
    pub description: String,
    /// Of its programs, without the dot.
    pub extensions: Vec<String>,
    order: Option<u32>,
}

#[derive(Debug)]
pub struct Language {
    pub name: &'static str,
    pub about: About,
    folder: &'static Dir<'static>,
}

impl Language {
    fn read(folder: &'static Dir<'static>) -> Option<Language> {
        let about = toml::from_str(folder.get_file(folder.path().join("language.toml"))?.contents_utf8()?).ok()?;
        Some(Language { name: folder.path().to_str()?, about, folder })
    }

    /// `NAME/NAME.k`
    pub fn definition(&self) -> Result<Arc<SourceFile>, Diagnostic> {
        let path = format!("{0}/{0}.k", self.name);
        file(&path).ok_or_else(|| Diagnostic::new(format!("this build lacks languages/{path}")))
    }

    /// Every file, in order of its path, which starts with the language's name.
    pub fn files(&self) -> Vec<&'static File<'static>> {
        let (mut files, mut pending) = (Vec::new(), vec![self.folder]);
        while let Some(folder) = pending.pop() {
            files.extend(folder.files());
            pending.extend(folder.dirs());
        }
        files.sort_by_key(|file| file.path());
        files
    }

    /// The programs in `examples/`.
    pub fn examples(&self) -> Vec<Arc<SourceFile>> {
        let examples = self.folder.path().join("examples");
        let is_example = |file: &&File<'_>| file.path().starts_with(&examples) && self.owns(file.path());
        self.files().into_iter().filter(is_example).map(source).collect()
    }

    fn owns(&self, program: &Path) -> bool {
        let is_mine = |found: &std::ffi::OsStr| self.about.extensions.iter().any(|it| found.eq_ignore_ascii_case(it));
        program.extension().is_some_and(is_mine)
    }
}

pub fn languages() -> &'static [Language] {
    &LANGUAGES
}

/// The language of this name, in either case.
pub fn named(name: &str) -> Result<&'static Language, Diagnostic> {
    languages().iter().find(|language| language.name.eq_ignore_ascii_case(name)).ok_or_else(|| {
        let names: Vec<&str> = languages().iter().map(|language| language.name).collect();
        let help = did_you_mean(name, &names).unwrap_or(format!("the bundled languages are {}", names.join(", ")));
        Diagnostic::new(format!("no bundled language is called `{name}`")).note(help)
    })
}

/// The language that a program's extension picks, in either case.
pub fn for_program(program: &Path) -> Option<&'static Language> {
    languages().iter().find(|language| language.owns(program))
}

/// The bundled file that `name` means: `imp.k`, `imp/imp.k`, `../imp/imp.k` or `languages/imp/imp.k`.
pub fn file(name: &str) -> Option<Arc<SourceFile>> {
    let name = name.trim_start_matches("./").trim_start_matches("../").trim_start_matches("languages/");
    let inside = || languages().iter().find_map(|language| FOLDER.get_file(language.folder.path().join(name)));
    FOLDER.get_entry(name).and_then(DirEntry::as_file).or_else(inside).map(source)
}

/// The bundled file of a path such as `languages/imp/imp.k`, if there is no such file on disk.
pub fn standing_in_for(path: &Path) -> Option<Arc<SourceFile>> {
    FOLDER.get_file(path.strip_prefix("languages").ok()?).filter(|_| !path.exists()).map(source)
}

fn source(file: &File<'_>) -> Arc<SourceFile> {
    SourceFile::new(format!("languages/{}", file.path().display()), String::from_utf8_lossy(file.contents()))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_folder_describes_itself() {
        for folder in FOLDER.dirs() {
            assert!(Language::read(folder).is_some(), "{:?} needs a valid language.toml", folder.path());
        }
    }

    #[test]
    fn names_and_extensions_match_in_either_case() {
        assert_eq!(for_program(Path::new("a b/SUM.IMP")).unwrap().name, "imp");
        assert!(for_program(Path::new("imp")).is_none());
        assert_eq!(named("IMP").unwrap().name, "imp");
        assert_eq!(named("ipm").unwrap_err().notes, ["did you mean `imp`?"]);
    }

    #[test]
    fn a_file_is_found_from_outside_or_from_a_neighbour() {
        for name in ["language.toml", "imp/language.toml", "../imp/language.toml"] {
            assert_eq!(file(name).unwrap().name, "languages/imp/language.toml");
        }
    }
}
