//! Plays `demo.tape` as vhs would, so that the demo cannot go stale.

use std::path::Path;

use regex_automata::meta::Regex;

use crate::pty::Pty;

const ROOT: &str = env!("CARGO_MANIFEST_DIR");
const TYPING_SECONDS: f64 = 0.05;

fn seconds(time: &str) -> f64 {
    time.strip_suffix("ms")
        .map_or_else(|| time.trim_end_matches('s').parse().unwrap(), |ms| ms.parse::<f64>().unwrap() / 1000.0)
}

#[test]
fn the_tape_shows_what_it_waits_for_in_under_a_minute() {
    let tape = std::fs::read_to_string(Path::new(ROOT).join("demo.tape")).unwrap();
    let mut pty = Pty::sized(Path::new(ROOT), "PS1='> ' exec sh -i", 100, 28);
    pty.wait_for(">");
    let (mut length, mut checks) = (0.0, 0);
    for line in tape.lines().filter(|line| !line.is_empty() && !line.starts_with('#')) {
        let (command, argument) = line.split_once(' ').unwrap_or((line, ""));
        let unquoted = argument.get(1..argument.len().saturating_sub(1)).unwrap_or_default();
        let keys = match command {
            "Type" => unquoted,
            "Enter" => "\r",
            "Tab" => "\t",
            "Sleep" => {
                length += seconds(argument);
                ""
            }
            "Wait+Screen" => {
                let wanted = Regex::new(unquoted).unwrap();
                pty.wait_until(argument, |pty| wanted.is_match(&pty.screen()));
                checks += 1;
                ""
            }
            "Output" | "Require" | "Set" => "",
            _ => panic!("this test cannot play `{line}`"),
        };
        length += keys.len() as f64 * TYPING_SECONDS;
        pty.send(keys);
    }
    assert!(checks > 5 && length < 60.0, "{checks} checks in {length} s");
    assert!(!pty.terminal.screen().alternate_screen());
}
