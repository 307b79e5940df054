//! How steps get into a trace.

pub mod growth;
pub mod input;
pub mod origins;
mod produce;
pub mod recorder;
pub mod sealer;
mod stack;
mod tracker;
