//! Entry points that hand any bytes to each reader, for the fuzzer in `fuzz/` and for property tests.
//!
//! A refusal is a fine outcome. A panic, a hang and an error that says nothing of its place are not.

mod language;
#[cfg(test)]
mod tests;
mod traces;

use std::io::Read;

use crate::text::{DecodingReader, Diagnostic, decode};
use crate::ui::{Preferences, Settings};

/// A line of its own that parts two files in one input.
const DIVIDER: &[u8] = b"\n%%\n";

pub struct Target {
    pub name: &'static str,
    pub read: fn(&[u8]),
}

const TARGETS: &[Target] = &[
    Target { name: "modules", read: language::modules },
    Target { name: "definition", read: language::definition },
    Target { name: "program", read: language::program },
    Target { name: "pattern", read: language::pattern },
    Target { name: "lint", read: language::lint },
    Target { name: "kore", read: language::foreign_program },
    Target { name: "kompiled", read: language::kompiled },
    Target { name: "trace", read: traces::any_format },
    Target { name: "itf", read: |bytes| traces::imported("ITF", bytes) },
    Target { name: "quint", read: |bytes| traces::imported("Quint", bytes) },
    Target { name: "tla", read: |bytes| traces::imported("TLC", bytes) },
    Target { name: "spin", read: |bytes| traces::imported("SPIN", bytes) },
    Target { name: "maude", read: |bytes| traces::imported("Maude", bytes) },
    Target { name: "kcfg", read: |bytes| traces::imported("Kontrol", bytes) },
    Target { name: "hints", read: |bytes| traces::imported("proof hints", bytes) },
    Target { name: "forged", read: traces::forged },
    Target { name: "text", read: text },
    Target { name: "settings", read: settings },
    Target { name: "project", read: project },
];

impl Target {
    pub fn named(name: &str) -> &'static Target {
        let names: Vec<&str> = TARGETS.iter().map(|target| target.name).collect();
        let found = TARGETS.iter().find(|target| target.name == name);
        found.unwrap_or_else(|| panic!("there is no target `{name}`; the targets are {}", names.join(", ")))
    }
}

/// The bytes before and after the first divider.
fn divide(bytes: &[u8]) -> (&[u8], Option<&[u8]>) {
    match memchr::memmem::find(bytes, DIVIDER) {
        Some(at) => (&bytes[..=at], Some(&bytes[at + DIVIDER.len()..])),
        None => (bytes, None),
    }
}

/// Every error can be shown, safely, and none stands for a panic on another thread.
fn check_shown(fault: &Diagnostic) {
    let text = fault.to_string();
    assert!(!text.contains(['\x1b', '\u{9b}']) && !fault.message.starts_with("an internal error"), "{text:?}");
}

/// Text in any encoding, read whole and as a stream that stops short once.
fn text(bytes: &[u8]) {
    match decode("input", bytes) {
        Ok(text) => assert!(!text.contains(['\r', '\0']), "{text:?}"),
        Err(fault) => assert!(fault.message.contains("line "), "{fault}"),
    }
    let (start, rest) = bytes.split_at(bytes.len() / 3);
    let mut streamed = Vec::new();
    let _ = DecodingReader::new(start.chain(rest)).read_to_end(&mut streamed);
    assert!(std::str::from_utf8(&streamed).is_ok(), "{streamed:?}");
}

/// A theme, a table of keys and a config file in turn.
fn settings(bytes: &[u8]) {
    for (file, theme) in [("themes/own.toml", "own"), ("keys.toml", "default"), ("config.toml", "default")] {
        let home = tempfile::tempdir().unwrap();
        std::fs::create_dir_all(home.path().join("kstep/themes")).unwrap();
        std::fs::write(home.path().join("kstep").join(file), bytes).unwrap();
        let preferences = Preferences { theme: Some(theme.into()), ..Preferences::default() };
        let variable = |name: &str| (name == "XDG_CONFIG_HOME").then(|| home.path().display().to_string());
        if let Err(fault) = Settings::from_environment(&preferences, variable) {
            check_shown(&fault);
            assert!(fault.place.is_some() || fault.message.contains("line "), "{fault}");
        }
    }
}

/// A `kstep.toml`, as far as the command lines that it completes.
fn project(bytes: &[u8]) {
    let folder = tempfile::tempdir().unwrap();
    let program = folder.path().join("p.imp");
    std::fs::write(folder.path().join("kstep.toml"), bytes).unwrap();
    std::fs::write(&program, "").unwrap();
    let command = ["view", "run", "steps", "check", "prove"][bytes.len() % 5];
    match crate::cli::with_project_flags(&["kstep".into(), command.into(), program.into()]) {
        Ok(line) => assert!(!line.iter().any(|word| word == "--allow-io"), "{line:?}"),
        Err(fault) => {
            check_shown(&fault);
            assert!(fault.place.is_some() || fault.message.contains("line "), "{fault}");
        }
    }
}
