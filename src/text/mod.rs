//! Text that comes from users: where it came from, and errors that point into it.

mod diagnostic;
mod source;

pub use diagnostic::{Diagnostic, Diagnostics};
pub use source::{SourceFile, Span};
