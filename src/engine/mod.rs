//! Turns a definition into steps.

mod hooks;
