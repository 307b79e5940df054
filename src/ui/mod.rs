//! The explorer. It sees only a trace, and never learns where that came from.

mod event;
mod explorer;
mod input;
mod jobs;
mod look;
mod pages;
mod panes;
mod search;
mod settings;
#[allow(unsafe_code)]
mod terminal;
#[cfg(test)]
mod tests;
mod walk;
mod widgets;

use std::sync::Arc;

pub use self::settings::{Preferences, Settings};
pub use self::terminal::{explore, give_back as give_terminal_back};
use crate::text::Diagnostics;
use crate::trace::{Filter, Trace};

/// Opens the input afresh. It is called behind the drawing thread.
pub type Reload = Arc<dyn Fn() -> Result<Trace, Diagnostics> + Send + Sync>;

/// What to explore.
pub struct Session {
    pub trace: Trace,
    pub filter: Filter,
    pub reload: Option<Reload>,
    /// A second run to show beside the first, and the step of each at which they part.
    pub other: Option<(Trace, [u64; 2])>,
}

impl Session {
    pub fn of(trace: Trace) -> Session {
        Session { trace, filter: Filter::default(), reload: None, other: None }
    }
}
