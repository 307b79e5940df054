//! The builtin functions, by the names that `hook` attributes give them.
