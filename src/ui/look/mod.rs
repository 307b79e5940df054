//! How text looks.

mod charset;
mod fit;
mod highlight;
mod spans;
mod theme;

pub use self::charset::Charset;
pub use self::fit::{Spans, width, wrap};
pub use self::spans::{Look, counted};
pub use self::theme::{Role, Theme};
