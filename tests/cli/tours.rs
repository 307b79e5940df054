//! Plays the tour in each language's README, so that none can go stale.
//!
//! A tour is the section `## A tour`. Its first `kstep` command, if one comes before its steps, opens the explorer.
//! Each numbered step ends with a comment that says what to do, and what the step promises:
//!
//! ```text
//! <!-- press r | type while | press Enter | see 7 shown -->
//! ```
//!
//! | Move | Means |
//! |---|---|
//! | `open FILE …` | start again on this example; the rest of the line goes to the shell |
//! | `press KEY …` | single characters, `Enter`, `Tab`, `Backspace` or `^u`; `j*3` is three presses |
//! | `type TEXT` | |
//! | `see TEXT` | wait until one line of the screen has the text; a run of spaces counts as one |
//! | `miss TEXT` | wait until none has |

use std::fs;
use std::path::Path;

use crate::pty::Pty;
use crate::support::Folder;

/// Room for whatever a step speaks of, however the panes are laid out.
const SCREEN: (u16, u16) = (200, 60);

struct Tour<'a> {
    opening: Option<&'a str>,
    steps: Vec<String>,
}

fn tour(readme: &str) -> Tour<'_> {
    let section = readme.split("\n## ").find_map(|section| section.strip_prefix("A tour\n")).expect("a tour");
    let mut tour = Tour { opening: None, steps: Vec::new() };
    for line in section.lines() {
        let is_numbered = line.split_once(". ").is_some_and(|(number, _)| number.parse::<u32>().is_ok());
        match tour.steps.last_mut() {
            _ if is_numbered => tour.steps.push(line.into()),
            Some(step) if line.starts_with("  ") => *step += &format!(" {}", line.trim()),
            None if line.starts_with("kstep ") => tour.opening = tour.opening.or(Some(line)),
            _ => {}
        }
    }
    tour
}

fn keys(name: &str) -> String {
    match name {
        "Enter" => "\r".into(),
        "Tab" => "\t".into(),
        "Backspace" => "\x7f".into(),
        "^u" => "\x15".into(),
        _ if name.chars().count() == 1 => name.into(),
        _ => {
            let (key, times) = name.split_once('*').unwrap_or_else(|| panic!("there is no key `{name}`"));
            keys(key).repeat(times.parse().unwrap())
        }
    }
}

fn shows(pty: &Pty, text: &str) -> bool {
    pty.screen().lines().any(|line| line.split_whitespace().collect::<Vec<_>>().join(" ").contains(text))
}

/// A reader starts on a run that has ended, so the keys wait for that too.
fn explore(folder: &Path, command: &str) -> Pty {
    let mut pty = Pty::sized(folder, command, SCREEN.0, SCREEN.1);
    pty.wait_until("the whole run", |pty| {
        let screen = pty.screen();
        let is_status = |line: &&str| line.contains(" shown") && line.contains("quit");
        screen.lines().rfind(is_status).is_some_and(|line| !line.contains("live") && !line.contains("awaits input"))
    });
    pty
}

fn play(language: &str, readme: &str) {
    let folder = Folder::with(&[]);
    folder.out("languages --copy languages");
    let examples = folder.0.path().join("languages").join(language).join("examples");
    let Tour { opening, steps } = tour(readme);
    assert!(!steps.is_empty(), "the tour of {language} has no steps");

    let mut pty = opening.map(|command| explore(folder.0.path(), command));
    for step in steps {
        println!("{language}: {step}");
        let (prose, comment) = step.split_once("<!--").expect("a comment that says how to play the step");
        let moves = comment.trim_end_matches("-->").split(" | ").map(|it| it.trim().split_once(' ').expect("a move"));
        let moves: Vec<(&str, &str)> = moves.collect();
        assert!(moves.iter().any(|&(verb, _)| verb == "see"), "the step checks nothing");
        for (verb, text) in moves {
            if verb == "open" {
                assert!(prose.contains(text.split(' ').next().unwrap()), "the step does not name {text}");
                pty = Some(explore(&examples, &format!("kstep {text}")));
                continue;
            }
            let pty = pty.as_mut().expect("an open example");
            match verb {
                "press" => pty.send(&text.split(' ').map(keys).collect::<String>()),
                "type" => {
                    assert!(prose.contains(text), "the step does not say to type {text}");
                    pty.send(text)
                }
                "see" => pty.wait_until(&format!("`{text}`"), |pty| shows(pty, text)),
                "miss" => pty.wait_until(&format!("`{text}` go"), |pty| !shows(pty, text)),
                _ => panic!("there is no move `{verb}`"),
            };
        }
    }
}

#[test]
fn every_language_shows_what_its_tour_promises() {
    for entry in fs::read_dir(Path::new(env!("CARGO_MANIFEST_DIR")).join("languages")).unwrap() {
        let folder = entry.unwrap().path();
        play(folder.file_name().unwrap().to_str().unwrap(), &fs::read_to_string(folder.join("README.md")).unwrap());
    }
}
