//! Turns K source into a definition.

pub mod prelude;
