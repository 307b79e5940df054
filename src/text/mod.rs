//! Text that comes from users: how it is decoded, where it came from, errors that point into it,
//! and how it is made safe to show.

mod decode;
mod diagnostic;
pub mod fault;
pub mod json;
mod lookalike;
mod read;
mod sanitize;
mod source;
mod suggest;

pub use decode::{DecodingReader, decode};
pub use diagnostic::{Diagnostic, Diagnostics, Severity};
pub use lookalike::{is_odd_space, with_plain_spaces};
pub use read::{io_cause, read_source, read_source_from, unreadable, unwritable};
pub use sanitize::{one_line, sanitize, sanitize_json, sanitize_lines};
pub use source::{SourceFile, Span};
pub use suggest::{did_you_mean, suggest};
