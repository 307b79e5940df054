//! Questions that take time. Each is a message that has them answered behind the screen.

pub mod explain;
pub mod export;
pub mod find;
