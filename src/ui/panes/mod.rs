//! The panes that stay on the screen, and where they go.

mod board;
pub mod changes;
pub mod configuration;
pub mod layout;
mod painter;
pub mod program;
mod states;
mod texts;
pub mod timeline;

pub use board::{Panes, Stage};
pub use layout::Pane;
pub use texts::output;
