//! From keys to actions.

mod action;
mod key;
mod keymap;

pub use action::{Action, TABLE};
pub use key::Key;
pub use keymap::KeyMap;
