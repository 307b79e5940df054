//! The `.ktrace` file, which `docs/trace-format.md` specifies.

mod entry;
#[cfg(any(test, fuzzing))]
mod forge;
mod load;
mod read;
mod tables;
#[cfg(test)]
mod tests;
mod write;

#[cfg(any(test, fuzzing))]
pub use forge::forge;

const MAGIC: &[u8; 8] = b"\x89KTRACE\n";
const VERSION: u32 = 1;
/// The magic bytes and the version.
const START_BYTES: usize = 12;
/// The last bytes of a whole file: where its last entry starts, and then this mark.
const END_MARK: &[u8; 4] = b"KEND";
const TRAILER_BYTES: usize = 12;

/// Whether bytes that start with `head` are a trace file, or what a cut has left of one.
pub fn recognises(head: &[u8]) -> bool {
    head.starts_with(MAGIC) || (head.len() > 1 && MAGIC.starts_with(head))
}
