//! A state as a tree that is built only as far as it is opened.
//!
//! All text that leaves this module is on one line and safe for a terminal.

pub mod computation;
mod node;
mod path;
pub mod shape;
mod styles;
mod text;

#[cfg(test)]
pub use node::value_text;
pub use node::{Kind, Node, styled_value};
pub use path::{Key, Path, Segment};
pub use styles::Styles;
pub use text::{brief_text, styled_text, text_of};
