//! What the files of settings, keys and themes have in common.

use std::sync::Arc;

use serde::de::DeserializeOwned;

use crate::text::{Diagnostic, SourceFile, did_you_mean};

pub fn parse_toml<T: DeserializeOwned>(file: &Arc<SourceFile>) -> Result<T, Diagnostic> {
    toml::from_str(&file.text)
        .map_err(|error| Diagnostic::at(&file.span(error.span().unwrap_or(0..0)), error.message()))
}

/// Says that there is no such `kind` of thing, and names a near one.
pub fn unknown_name<'n>(kind: &str, name: &str, known: impl Iterator<Item = &'n str>) -> String {
    let question = did_you_mean(name, known).map(|question| format!("; {question}"));
    format!("there is no {kind} `{name}`{}", question.unwrap_or_default())
}
