//! The texts that the explorer composes: explanations, rules and help.

pub mod help;
mod page;
pub mod ranking;
pub mod rule;
pub mod why;

pub use page::{Page, Topic};
