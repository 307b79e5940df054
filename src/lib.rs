//! A terminal explorer for runs of languages defined in the K Framework.
//!
//! The command line is the product; `docs/architecture.md` describes the layers behind it.

mod check;
mod cli;
mod engine;
mod explain;
#[cfg(any(test, fuzzing))]
pub mod fuzz;
mod hooks;
mod host;
mod k;
mod kore;
mod lint;
mod prove;
mod report;
mod source;
mod term;
mod text;
mod trace;
mod ui;

pub use cli::main;
