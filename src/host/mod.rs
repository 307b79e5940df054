//! What the process owes the machine that it runs on: to stay within its memory, and to spare the files that it has read.

pub mod changes;
#[allow(unsafe_code)]
pub mod children;
pub mod files;
pub mod memory;
#[allow(unsafe_code)]
mod system;
