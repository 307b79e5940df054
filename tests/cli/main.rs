//! Tests that drive the real binary. They share one executable, since each more costs a link.

mod imports;
mod languages;
mod printing;
mod pty;
mod record;
mod support;
mod terminal;
mod usage;
