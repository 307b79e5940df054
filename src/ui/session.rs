//! What the explorer is opened on.

use std::sync::Arc;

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
