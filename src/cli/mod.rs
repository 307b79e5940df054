//! Turns flags into calls, and results into exit codes.
