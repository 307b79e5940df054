//! Parts of a screen that know nothing of traces.

mod document;
mod frame;
mod motion;
mod picker;
mod prompt;

pub use document::{Document, Pager};
pub use frame::{Framed, draw_row, highlight, paste};
pub use motion::{Motion, scroll_to};
pub use picker::{Picker, PickerItem};
pub use prompt::Prompt;
