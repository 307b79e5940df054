//! What a hook is given besides its arguments, and how it fails.

use std::fmt;

use super::{Library, World};
use crate::term::{Item, Signature, Symbol, Term, print};

pub struct Call<'a> {
    pub signature: &'a Signature,
    pub library: &'a Library,
    pub world: &'a mut World,
    /// The function being called.
    pub symbol: Symbol,
    /// The token or collection symbol of the function's sort. Unread if the sort has neither.
    pub result: Symbol,
}

impl Call<'_> {
    /// The function as its user knows it: by the word that it starts with, or else by its label.
    pub(super) fn name(&self) -> &str {
        let info = &self.signature[self.symbol];
        match info.notation.items.first() {
            Some(Item::Terminal(word)) => word,
            _ => &info.name,
        }
    }

    /// The start of a term, for a message.
    pub(super) fn show(&self, term: &Term) -> String {
        let (text, is_whole) = print::inline(self.signature, term, 60);
        format!("`{text}{}`", if is_whole { "" } else { "…" })
    }
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum HookError {
    /// K gives the function no value for these arguments.
    Undefined(String),
    /// There may be a value, but kstep cannot or may not compute it.
    Refused(String),
}

impl fmt::Display for HookError {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        let (HookError::Undefined(message) | HookError::Refused(message)) = self;
        out.write_str(message)
    }
}

impl std::error::Error for HookError {}

pub type Outcome<T = Term> = Result<T, HookError>;

#[cold]
pub fn undefined(message: impl Into<String>) -> HookError {
    HookError::Undefined(message.into())
}

#[cold]
pub fn refused(message: impl Into<String>) -> HookError {
    HookError::Refused(message.into())
}

#[cold]
pub fn wrong_arity(given: usize) -> HookError {
    refused(format!("the hook does not take {given} arguments"))
}

/// `expected` is a sort with its article, such as "an Int".
#[cold]
pub fn wrong_sort(expected: &str) -> HookError {
    refused(format!("the hook needs {expected} and was given something else"))
}

/// The start of a user's text, for a message.
pub fn excerpt(text: &str) -> String {
    let mut chars = text.chars();
    let quoted = crate::term::literal::quote(chars.by_ref().take(60), false);
    if chars.next().is_some() { quoted + "…" } else { quoted }
}
