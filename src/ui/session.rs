//! What the explorer is opened on.

use std::sync::Arc;

use crate::text::Diagnostics;
use crate::trace::{Filter, Trace};

/// Opens the input afresh. It is called behind the drawing thread.
pub type Reload = Arc<dyn Fn() -> Result<Trace, Diagnostics> + Send + Sync>;

/// Returns once the user has saved a file that the trace was made from.
pub type AwaitSave = Box<dyn Fn() + Send>;

/// What to explore.
pub struct Session {
    pub trace: Trace,
    pub filter: Filter,
    pub reload: Option<Reload>,
    /// With this, the explorer reloads by itself.
    pub await_save: Option<AwaitSave>,
    /// A second run to show beside the first, and the step of each at which they part.
    pub other: Option<(Trace, [u64; 2])>,
}

impl Session {
    pub fn of(trace: Trace) -> Session {
        Session { trace, filter: Filter::default(), reload: None, await_save: None, other: None }
    }
}
