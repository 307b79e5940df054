//! The explorer. It sees only a trace, and never learns where that came from.

mod cell_choices;
mod config_file;
mod event;
mod explorer;
mod input;
mod look;
mod message;
mod pages;
mod panes;
mod parts;
mod requests;
mod scene;
mod search;
mod session;
mod settings;
#[allow(unsafe_code)]
mod terminal;
#[cfg(test)]
mod tests;
mod walk;
mod widgets;
mod worker;

pub use self::cell_choices::CellChoices;
pub use self::session::{AwaitSave, Reload, Session};
pub use self::settings::{Preferences, Settings};
pub use self::terminal::{explore, give_back as give_terminal_back};
