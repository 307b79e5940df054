//! Everything that can wake the drawing thread.

use super::jobs::Reply;

pub enum Event {
    Terminal(crossterm::event::Event),
    Reply(Reply),
    /// A trace has new steps or a new status.
    Grew,
    Suspend,
    Resumed,
    /// A signal, by number, asks the explorer to end.
    Ended(i32),
}
