//! Cargo does not notice new files in an embedded folder unless it is told to watch it.

fn main() {
    println!("cargo::rerun-if-changed=languages");
}
