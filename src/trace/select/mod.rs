//! Which steps are listed: by filter, and by the spans that are folded.

pub mod filter;
pub mod folds;
pub mod shown;
pub mod spans;
