//! Keys in, screen out: the explorer without a terminal.

mod comparing;
mod driver;
mod explaining;
mod filtering;
mod finding;
mod fixtures;
mod following;
mod keeping;
mod live;
mod moving;
mod screens;
mod tree;
mod watching;
