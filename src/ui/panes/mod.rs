//! The panes that stay on the screen, and where they go.

pub mod changes;
pub mod configuration;
pub mod layout;
pub mod timeline;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Pane {
    Timeline,
    Configuration,
    /// The configuration of the run that this one is compared with.
    Other,
    Diff,
    Rule,
    Output,
}
