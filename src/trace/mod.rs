//! A run as steps and states, whatever it came from.
//!
//! A producer pushes states into a [`Recorder`], which keeps them as compressed blocks. A [`Trace`]
//! is a handle on those blocks and on the tables beside them. Terms cannot cross threads, so each
//! thread decodes the states that it needs through its own [`Reader`].

pub mod abilities;
pub mod calls;
pub mod compare;
pub mod diff;
pub mod file;
mod handle;
mod read;
mod record;
mod select;
#[cfg(test)]
pub mod sketch;
mod store;
mod tables;
#[cfg(test)]
mod tests;
pub mod title;
pub mod tree;

pub use handle::Trace;
pub use read::export::{ExportError, Pace};
pub use read::reader::Reader;
pub use record::growth::Growth;
pub use record::origins::{Origins, PieceId};
pub use record::recorder::Recorder;
pub use select::filter::{Filter, Level};
pub use select::folds::Folds;
pub use select::shown::Shown;
pub use select::spans::{Direction, Spans, StepSpan};
pub use tables::{
    Activity, Note, Notice, PlaceId, Position, Rule, RuleId, RuleKind, Status, Step, Stop, Subject, ThreadId, Violation,
};
