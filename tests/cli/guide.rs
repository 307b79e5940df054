//! Follows `docs/guide.md` as a reader would, so that its outputs and screens are the real ones.
//!
//! | Code block | Is |
//! |---|---|
//! | `k FILE`, `text FILE` | saved |
//! | `diff FILE` | applied |
//! | `console` | a command, and all that it prints |
//! | `screen` | the explorer, after the moves in the comment above it: `open COMMAND`, `press KEYS` or `wait` |
//!
//! With `UPDATE_GUIDE=1`, the test writes what it sees into the guide.

use std::fs;
use std::time::Duration;

use regex_automata::meta::Regex;

use crate::pty::Pty;
use crate::support::Folder;

const GUIDE: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/docs/guide.md");
const SCREEN: (u16, u16) = (84, 22);

struct Reader {
    folder: Folder,
    explorer: Option<Pty>,
    is_updating: bool,
}

fn trimmed(text: &str) -> String {
    text.trim_end().lines().map(|line| format!("{}\n", line.trim_end())).collect()
}

/// No two runs take the same time, and the number of words that a rule can go on with grows with K's library.
fn without_figures(text: &str) -> String {
    let figures = Regex::new(r"[0-9.]+ (m?s|others)\b").unwrap();
    figures.split(text).map(|part| &text[part.range()]).collect()
}

impl Reader {
    fn apply(&self, file: &str, diff: &str) {
        let side = |sign: char| {
            diff.lines().filter_map(|line| Some(format!("{}\n", line.strip_prefix(sign)?))).collect::<String>()
        };
        let text = self.folder.read(file);
        assert_eq!(text.matches(&side('-')).count(), 1, "{diff}");
        self.folder.write(file, text.replace(&side('-'), &side('+')));
    }

    fn console(&self, block: &str) -> String {
        let command = block.lines().next().unwrap();
        let script = format!("kstep() {{ \"$KSTEP\" \"$@\" 2>&1; }}; {}", command.strip_prefix("$ ").unwrap());
        let mut shell = assert_cmd::Command::new("sh");
        shell.args(["-c", &script]).env("KSTEP", env!("CARGO_BIN_EXE_kstep")).current_dir(self.folder.0.path());
        let seen = trimmed(&format!("{command}\n{}", String::from_utf8(shell.output().unwrap().stdout).unwrap()));
        assert!(self.is_updating || without_figures(&seen) == without_figures(block), "the guide should say:\n{seen}");
        seen
    }

    fn screen(&mut self, moves: &str, block: &str) -> String {
        for step in moves.split(" | ") {
            match step.split_once(' ') {
                Some(("open", command)) => {
                    let explorer = self.explorer.insert(Pty::sized(self.folder.0.path(), command, SCREEN.0, SCREEN.1));
                    explorer.wait_until("the whole run", |pty| {
                        pty.screen().contains(" shown") && !pty.screen().contains("live")
                    });
                }
                Some(("press", keys)) => _ = self.explorer.as_mut().unwrap().send(keys),
                _ => assert_eq!(step, "wait"),
            }
        }
        let explorer = self.explorer.as_mut().unwrap();
        if self.is_updating {
            while explorer.read_for(Duration::from_secs(6)) > 0 {}
        } else {
            explorer.wait_until(&format!("this screen:\n{block}"), |pty| trimmed(&pty.screen()) == block);
        }
        trimmed(&explorer.screen())
    }
}

#[test]
fn the_guide_shows_what_its_reader_will_see() {
    let (guide, is_updating) = (fs::read_to_string(GUIDE).unwrap(), std::env::var_os("UPDATE_GUIDE").is_some());
    let mut reader = Reader { folder: Folder::with(&[]), explorer: None, is_updating };
    let (mut parts, mut checks): (Vec<String>, _) = (guide.split("```").map(String::from).collect(), 0);
    for index in (1..parts.len()).step_by(2) {
        let (heading, block) = parts[index].split_once('\n').unwrap();
        let seen = match heading.split_once(' ').unwrap_or((heading, "")) {
            ("console", _) => reader.console(block),
            ("screen", _) => {
                let comment = parts[index - 1].rsplit_once("<!-- ").unwrap().1;
                reader.screen(comment.trim_end().trim_end_matches(" -->"), block)
            }
            ("shell", _) => continue,
            ("diff", file) => {
                reader.apply(file, block);
                continue;
            }
            (_, file) => {
                reader.folder.write(file, block);
                continue;
            }
        };
        (parts[index], checks) = (format!("{heading}\n{seen}"), checks + 1);
    }
    assert!(checks > 5, "only {checks} blocks were checked");
    if is_updating {
        fs::write(GUIDE, parts.join("```")).unwrap();
    }
}
