//! The texts that the explorer composes: explanations, rules and help.

pub mod help;
pub mod ranking;
pub mod rule;
pub mod why;
