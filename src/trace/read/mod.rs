//! How steps and states come out of a trace.

pub mod export;
pub mod reader;
pub mod steps;
mod window;
