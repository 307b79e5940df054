//! States as bytes: a keyframe, then what each step changed. `docs/trace-format.md` has the grammar.
//!
//! Every node is written once and numbered, so sharing survives; a keyframe forgets the nodes of
//! the steps before it. Maps and lists are written by their contents, never by their inner shape.

mod bytes;
mod decode;
mod encode;
mod grammar;
mod numbering;
mod terms;
#[cfg(test)]
pub mod tests;

pub use bytes::{Bytes, put_bytes, put_number};
pub use decode::Decoder;
pub use encode::{Encoder, Keyframe, Replaced};
pub use grammar::Fault;
pub use terms::Frame;
