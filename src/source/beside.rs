//! Finds the definition of a program that names none, as `krun` does.

use std::path::{Path, PathBuf};

use super::Options;
use crate::k::Request;
use crate::k::outer::{self, SentenceKind, markdown};
use crate::text::{Diagnostic, SourceFile, read_source};

const LISTED_NAMES: usize = 6;

/// `options` with the one `-kompiled` folder beside `program`; else the one definition there; else the one such folder here.
/// If there is none, or more than one, the error is `unknown`.
pub fn find_definition(
    program: Option<&Path>,
    options: &Options,
    unknown: Diagnostic,
) -> Result<(Request, Options), Diagnostic> {
    let folder = program.and_then(Path::parent).unwrap_or(Path::new(""));
    let mut found = kompiled_in(folder);
    if found.is_empty() {
        found = definitions_in(folder, program, options.md_selector.as_deref().unwrap_or("k"));
    }
    if found.is_empty() {
        found = kompiled_in(Path::new(""));
    }
    if found.len() > 1 {
        let names: Vec<String> = found.iter().take(LISTED_NAMES).map(|path| path.display().to_string()).collect();
        let more = if found.len() > LISTED_NAMES { ", …" } else { "" };
        return Err(unknown.note(format!("there are {} to choose from: {}{more}", found.len(), names.join(", "))));
    }
    let options = Options { definition: found.pop(), is_definition_found: true, ..options.clone() };
    Ok((Request::of(&options, None).ok_or(unknown)?, options))
}

fn entries(folder: &Path) -> Vec<PathBuf> {
    let listing = Path::new(".").join(folder).read_dir().into_iter().flatten().flatten();
    let mut paths: Vec<PathBuf> = listing.map(|entry| folder.join(entry.file_name())).collect();
    paths.sort();
    paths
}

fn kompiled_in(folder: &Path) -> Vec<PathBuf> {
    entries(folder).into_iter().filter(|path| path.to_string_lossy().ends_with("-kompiled") && path.is_dir()).collect()
}

/// The K files that state no claim, and that no other such file requires.
fn definitions_in(folder: &Path, program: Option<&Path>, selector: &str) -> Vec<PathBuf> {
    let others = entries(folder).into_iter().filter(|path| path.file_name() != program.and_then(Path::file_name));
    let files: Vec<(PathBuf, Vec<String>)> =
        others.filter_map(|path| requires_of(&path, selector).map(|it| (path, it))).collect();
    let is_required = |path: &PathBuf| {
        files.iter().flat_map(|(_, requires)| requires).any(|name| folder.join(name.trim_start_matches("./")) == *path)
    };
    files.iter().map(|(path, _)| path).filter(|path| !is_required(path)).cloned().collect()
}

/// None if the file is no part of a definition.
fn requires_of(path: &Path, selector: &str) -> Option<Vec<String>> {
    let extension = path.extension()?.to_ascii_lowercase();
    if !path.is_file() || (extension != "k" && extension != "md") {
        return None;
    }
    let mut source = read_source(path).ok()?;
    if extension == "md" {
        source = SourceFile::new(&source.name, markdown::extract(&source.text, selector).ok()?);
    }
    // A `.k` file with a mistake is still the definition, and loading it says what is wrong. Prose may quote scraps of K.
    let Ok(file) = outer::parse_file(&source) else { return (extension == "k").then(Vec::new) };
    let mut sentences = file.modules.iter().flat_map(|module| &module.sentences);
    let is_specification = sentences.any(|sentence| matches!(sentence.kind, SentenceKind::Claim));
    (!file.modules.is_empty() && !is_specification).then(|| file.requires.into_iter().map(|(name, _)| name).collect())
}
