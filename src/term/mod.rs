//! Immutable, shared terms, their collections, and how they are written.
//!
//! This layer knows nothing of K source, rules or traces. A [`Term`] is one word and is not
//! `Send`: its reference counts are plain integers, which is much of the engine's speed.
//! Terms cross threads only as bytes.

#[allow(unsafe_code)]
mod heap;
mod identity;
pub mod list;
pub mod literal;
pub mod map;
#[allow(unsafe_code)]
mod node;
mod number;
pub mod print;
pub mod sequence;
mod signature;

pub use node::Term;
pub use number::Wide;
pub use signature::{
    Collection, CollectionKind, Form, Item, Notation, Piece, Signature, Sort, Stroke, Symbol, SymbolInfo,
};

/// Runs `work` on a fresh piece of stack if the current one is nearly used up.
///
/// Every function that recurses on the depth of a term or a pattern goes through this.
#[inline]
pub fn with_stack<T>(work: impl FnOnce() -> T) -> T {
    if stacker::remaining_stack().is_some_and(|left| left >= 128 * 1024) { work() } else { on_new_stack(work) }
}

#[cold]
fn on_new_stack<T>(work: impl FnOnce() -> T) -> T {
    const BYTES: usize = 8 * 1024 * 1024;
    crate::host::memory::count(BYTES);
    stacker::grow(BYTES, work)
}
