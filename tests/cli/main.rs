//! Tests that drive the real binary. They share one executable, since each more costs a link.

mod languages;
mod record;
mod printing;
mod support;
mod usage;
