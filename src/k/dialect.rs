//! Which version of K a definition is written for, and whose errors to believe when no reading of it loads.

use std::sync::Arc;

use super::files::Files;
use crate::text::{Diagnostic, Diagnostics};

/// How far a definition is read as older K.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Dialect {
    Current,
    /// Rules see the library unasked. Programs do not, so a forgotten import cannot change how they are read.
    LibraryInRules,
    /// The library is imported everywhere.
    WithoutImports,
    /// That, and sorts are looser.
    Older,
}

/// What a definition that has loaded shows of its age.
#[derive(Clone, Debug, PartialEq)]
pub enum Age {
    Current,
    /// K 7 takes it, but it has habits from when less was checked.
    Dated,
    /// It needs a library module that it does not import, first at this place.
    LacksImport(String),
    /// K 7 would not take it for another reason.
    Older,
}

impl Age {
    /// Whether it shows any sign of an older K, and so is checked less strictly.
    pub fn is_older(&self) -> bool {
        *self != Age::Current
    }

    /// Whether K 7 would not take it. Its rules then go as they are written, and not as the LLVM backend picks.
    pub fn has_older_meaning(&self) -> bool {
        matches!(self, Age::LacksImport(_) | Age::Older)
    }
}

/// How reading a definition in one dialect failed.
pub(super) struct Refusal {
    pub dialect: Dialect,
    /// Whether its modules, syntax and cells were accepted, so that the errors are those of its rules.
    pub is_declared: bool,
    pub errors: Diagnostics,
}

/// The errors to report, of those in K 7 and those in an older dialect.
///
/// A wrong dialect finds faults in sound rules, so their number says nothing. The source does: a definition that
/// imports the library has today's sorts, whatever its keywords. And a rule that one dialect reads is not the cause.
pub(super) fn real_cause(files: &Files<'_>, current: Refusal, older: Refusal) -> Refusal {
    let is_current = match (current.is_declared, older.is_declared) {
        (true, false) => true,
        (false, true) => imports_library(files) && !files.older,
        _ => imports_library(files),
    };
    let (mut chosen, other) = if is_current { (current, older) } else { (older, current) };
    let is_shared = |error: &Diagnostic| other.errors.0.iter().any(|rival| are_in_one_sentence(files, error, rival));
    if chosen.errors.0.iter().any(is_shared) {
        chosen.errors.0.retain(is_shared);
    }
    chosen
}

fn imports_library(files: &Files<'_>) -> bool {
    let (library, own) = files.modules.split_at(files.library_modules);
    own.iter()
        .flat_map(|module| &module.imports)
        .any(|import| library.iter().any(|module| module.name == import.module))
}

fn are_in_one_sentence(files: &Files<'_>, one: &Diagnostic, other: &Diagnostic) -> bool {
    let (Some((one, _)), Some((other, _))) = (&one.place, &other.place) else { return one.message == other.message };
    if !Arc::ptr_eq(&one.file, &other.file) {
        return false;
    }
    let sentences = files.modules.iter().flat_map(|module| &module.sentences).map(|sentence| &sentence.span);
    let mut in_file = sentences.filter(|span| Arc::ptr_eq(&span.file, &one.file));
    one.range.start == other.range.start
        || in_file.any(|span| span.range.contains(&one.range.start) && span.range.contains(&other.range.start))
}
