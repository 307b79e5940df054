//! Imports go one way, as `docs/architecture.md` says.

use std::fs;
use std::path::{Path, PathBuf};

/// Each layer, and those that it may use besides `host`.
const LAYERS: &[(&str, &[&str])] = &[
    ("host", &[]),
    ("term", &[]),
    ("text", &["term"]),
    ("kore", &["term", "text"]),
    ("k", &["term", "text", "kore"]),
    ("hooks", &["term", "text", "kore"]),
    ("engine", &["term", "text", "kore", "k", "hooks"]),
    ("explain", &["term", "text", "k", "hooks", "engine"]),
    ("check", &["term", "text", "k", "hooks", "engine", "explain"]),
    ("prove", &["term", "text", "k", "hooks", "engine"]),
    ("lint", &["term", "text", "k", "engine"]),
    ("trace", &["term", "text"]),
    ("source", &["term", "text", "kore", "k", "hooks", "engine", "explain", "check", "prove", "lint", "trace"]),
    ("report", &["term", "text", "trace"]),
    ("ui", &["term", "text", "trace", "report"]),
];

fn source_files(folder: &Path) -> Vec<PathBuf> {
    let paths = fs::read_dir(folder).unwrap().map(|entry| entry.unwrap().path());
    let paths = paths.filter(|path| path.file_stem().unwrap() != "tests");
    paths.flat_map(|path| if path.is_dir() { source_files(&path) } else { vec![path] }).collect()
}

#[test]
fn a_layer_uses_only_those_above_it() {
    for (layer, allowed) in LAYERS {
        for file in source_files(&Path::new(env!("CARGO_MANIFEST_DIR")).join("src").join(layer)) {
            let text = fs::read_to_string(&file).unwrap();
            for path in text.split("#[cfg(test)]\nmod tests {").next().unwrap().split("crate::").skip(1) {
                let used = path.split(|letter: char| !letter.is_alphabetic()).next().unwrap();
                assert!(
                    [*layer, "host"].contains(&used) || allowed.contains(&used),
                    "{} uses `{used}`",
                    file.display()
                );
            }
        }
    }
}
