//! The list of steps.

mod details;
mod lanes;
mod pane;
mod pins;
mod table;

pub use self::details::alive_in;
pub use self::pane::Timeline;
