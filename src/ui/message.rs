//! What the explorer's parts and their requests tell it. None of them can reach it otherwise.

use super::pages::Page;
use super::worker::Job;
use crate::trace::abilities::{Choice, Leaf};
use crate::trace::tree::Path;
use crate::trace::{Filter, Shown, Trace};

pub enum Message {
    /// A remark, shown until the next key.
    Say(String),
    Warn(String),
    /// A fault, with the name of the page that it gets if it is longer than a line.
    Failure(&'static str, String),
    Show(Page),
    Ask(Request),
    /// How far the request has come.
    Progress(String),
    /// A search has ended at this step, in the node at this path if that is not empty.
    Found(u64, Path),
    Copy(String),
    /// The steps of a filter, counted.
    Filtered(Shown),
    /// The same for the causes of the violation, and the filter to go back to.
    Causes(Shown, Filter),
    Reloaded(Result<Trace, String>),
    /// The steps that are possible in a state.
    Fork(u64, Vec<Choice>),
    /// A proof's leaves, and the path to one of them.
    Leaves(Vec<Leaf>),
    AtLeaf(Trace),
    /// The values of a state, each with its text.
    Values(Vec<(Path, String)>),
    /// A run that parts from this one after a state.
    Branched(u64, Trace),
}

/// Work that the user waits for, in place of any earlier.
pub struct Request {
    /// For the status line.
    pub doing: &'static str,
    pub work: Work,
}

type Work = Box<dyn FnOnce(&Job<Message>) + Send>;

impl Message {
    pub fn say(text: impl Into<String>) -> Message {
        Message::Say(text.into())
    }

    pub fn warn(text: impl ToString) -> Message {
        let text = text.to_string();
        Message::Warn(text.strip_prefix("error: ").unwrap_or(&text).into())
    }

    /// A request whose last message is what `work` gives.
    pub fn ask(doing: &'static str, work: impl FnOnce(&Job<Message>) -> Message + Send + 'static) -> Message {
        Message::Ask(Request { doing, work: Box::new(|job| job.reply(work(job))) })
    }
}
