//! A run as steps and states, whatever it came from.
//!
//! A producer pushes states into a [`Recorder`], which keeps them as compressed blocks. A [`Trace`]
//! is a handle on those blocks and on the tables beside them. Terms cannot cross threads, so each
//! thread decodes the states that it needs through its own [`Reader`].

pub mod abilities;
mod block;
mod codec;
pub mod compare;
pub mod diff;
mod export;
pub mod file;
mod filter;
mod growth;
mod handle;
mod produce;
mod reader;
mod recorder;
mod sealer;
mod shared;
mod shown;
#[cfg(test)]
pub mod sketch;
mod stored;
mod tables;
#[cfg(test)]
mod tests;
pub mod tree;
mod typed;
mod window;

pub use export::{ExportError, Pace};
pub use filter::{Filter, Level};
pub use growth::Growth;
pub use handle::Trace;
pub use produce::Stop;
pub use reader::Reader;
pub use recorder::Recorder;
pub use shown::Shown;
pub use tables::{Activity, Note, Rule, RuleId, RuleKind, Status, Step, Subject, ThreadId, Violation};
