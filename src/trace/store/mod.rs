//! How steps and states are kept: as compressed blocks, which a producer and its readers share.

pub mod block;
pub mod body;
pub mod codec;
pub mod contents;
