//! The commands and links in the manual work.

use std::fs;
use std::path::{Path, PathBuf};

use pulldown_cmark::{CodeBlockKind, Event, Parser, Tag, TagEnd};

use crate::support::Folder;

fn pages() -> Vec<PathBuf> {
    let root = Path::new(env!("CARGO_MANIFEST_DIR"));
    let inside = |folder| fs::read_dir(root.join(folder)).unwrap().map(|entry| entry.unwrap().path());
    let all = inside("docs").chain(inside("languages").map(|language| language.join("README.md")));
    all.chain([root.join("README.md")]).filter(|page| page.extension().is_some_and(|it| it == "md")).collect()
}

/// The lines of code blocks that start kstep or change folder, each with its block's language.
fn commands(page: &str) -> Vec<(String, String)> {
    let (mut language, mut found) = (None, Vec::new());
    for event in Parser::new(page) {
        match (event, &language) {
            (Event::Start(Tag::CodeBlock(CodeBlockKind::Fenced(name))), _) => language = Some(name.to_string()),
            (Event::End(TagEnd::CodeBlock), _) => language = None,
            (Event::Text(text), Some(language)) => {
                let lines = text.lines().map(|line| line.trim_start_matches("$ ").split(" #").next().unwrap());
                let lines = lines.map(|line| line.replace("cargo run --release -- ", "kstep "));
                let lines = lines.filter(|line| line.starts_with("kstep ") || line.starts_with("cd "));
                found.extend(lines.map(|line| (language.clone(), line)));
            }
            _ => {}
        }
    }
    found
}

#[test]
fn the_commands_that_it_shows_run() {
    let mut count = 0;
    for page in pages() {
        let (folder, mut start) = (Folder::with(&[]), "kstep() { \"$KSTEP\" \"$@\"; }".to_owned());
        folder.out("languages --copy languages");
        for (language, line) in commands(&fs::read_to_string(&page).unwrap()) {
            if line.starts_with("cd ") {
                start = format!("{start}; {line}");
                continue;
            }
            // A `shell` or `console` block is about files that the reader brings, so only its flags can be checked.
            let only_flags = ["shell", "console"].contains(&&*language) || line.starts_with("kstep prove");
            let script = format!("{start}; {line}{}", if only_flags { " --help" } else { "" });
            let mut shell = assert_cmd::Command::new("sh");
            shell.args(["-c", &script]).env("KSTEP", env!("CARGO_BIN_EXE_kstep")).current_dir(folder.0.path());
            let ran = shell.output().unwrap();
            let found_something = ran.status.code() == Some(1) && line.starts_with("kstep check");
            let errors = String::from_utf8_lossy(&ran.stderr);
            assert!(ran.status.success() || found_something, "{}: {line}\n{errors}", page.display());
            count += 1;
        }
    }
    assert!(count > 30, "only {count} commands were found");
}

#[test]
fn its_links_lead_somewhere() {
    let anchor = |heading: &str| -> String {
        let kept =
            heading.trim_start_matches('#').trim().chars().filter(|&it| it.is_alphanumeric() || " -".contains(it));
        kept.collect::<String>().to_lowercase().replace(' ', "-")
    };
    for page in pages() {
        for event in Parser::new(&fs::read_to_string(&page).unwrap()) {
            let Event::Start(Tag::Link { dest_url, .. } | Tag::Image { dest_url, .. }) = event else { continue };
            if dest_url.starts_with("https://") {
                continue;
            }
            let (file, section) = dest_url.split_once('#').unwrap_or((&dest_url, ""));
            let target = if file.is_empty() { page.clone() } else { page.with_file_name(file) };
            let has_section = |text: String| text.lines().any(|line| line.starts_with('#') && anchor(line) == section);
            let exists = target.exists() && (section.is_empty() || has_section(fs::read_to_string(&target).unwrap()));
            assert!(exists, "{} links to {dest_url}", page.display());
        }
    }
}
