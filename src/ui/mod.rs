//! The explorer. It sees only a trace, and never learns where that came from.
