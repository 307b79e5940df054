//! Tests that drive the real binary. They share one executable, since each more costs a link.

mod bundled;
mod calls;
mod check;
mod demo;
mod exploring;
mod guide;
mod imports;
mod kompiled;
mod kore;
mod languages;
mod layers;
#[allow(unsafe_code, reason = "calls into libc")]
mod limits;
mod lint;
mod manual;
mod metalevel;
mod metalevel_scheme;
mod mistakes;
mod places;
mod printing;
mod projects;
mod prove;
#[allow(unsafe_code, reason = "calls into libc")]
mod pty;
#[allow(unsafe_code, reason = "calls into libc")]
mod record;
mod roopl;
mod roopl_reversibility;
mod run;
mod saved_files;
mod support;
#[allow(unsafe_code, reason = "calls into libc")]
mod terminal;
mod tours;
mod unknowns;
mod usage;
mod watch;
mod why;
