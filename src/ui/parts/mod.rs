//! The explorer's state apart from its panes. Each part knows only its own.

pub mod calls;
pub mod ending;
pub mod filters;
pub mod keyboard;
pub mod overlay;
pub mod pickers;
pub mod runs;
pub mod status;
pub mod travel;
