//! Turns K source into a definition.

pub mod bundled;
pub mod prelude;
