//! Everything that can wake the drawing thread.

pub enum Event {
    Terminal(crossterm::event::Event),
    /// Some worker has a reply waiting.
    Replied,
    /// A trace has new steps or a new status.
    Grew,
    Suspend,
    Resumed,
    /// A signal, by number, asks the explorer to end.
    Ended(i32),
}
