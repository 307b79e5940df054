//! Makes a trace from a run, a file, a stream or another tool's output.
