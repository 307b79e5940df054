//! The explorer on a terminal, and the ways that a terminal can go wrong.

use std::fs::OpenOptions;
use std::io::Write;
use std::time::{Duration, Instant};

use crate::pty::Pty;
use crate::support::Folder;

const TRACE: &str = r#"{"state": {"x": 0, "name": "酒"}}
{"rule": "acquire", "thread": "1", "patch": {"lock": 1}}
{"rule": "write", "thread": "1", "patch": {"x": 1}}
{"rule": "write", "thread": "2", "patch": {"x": 2}}
"#;
const ONE_MORE: &str = "{\"rule\": \"release\", \"patch\": {\"lock\": null}}\n";

/// Keeps the shell, and so the terminal, alive after the explorer.
const THEN_REPORT: &str = "; echo \"status $?\"; read line";
/// The explorer, with its process's number in the file `pid`.
const NUMBERED: &str = "sh -c 'echo $$ > pid; exec kstep t.jsonl'";

fn start(command: &str) -> (Folder, Pty) {
    let folder = Folder::with(&[("t.jsonl", TRACE)]);
    let pty = Pty::run(folder.0.path(), &format!("{command}{THEN_REPORT}"));
    (folder, pty)
}

fn signal(folder: &Folder, signal: i32) {
    // SAFETY: the process is the one that this test started.
    assert_eq!(unsafe { libc::kill(folder.read("pid").trim().parse().unwrap(), signal) }, 0);
}

#[test]
fn keys_typed_all_at_once_are_each_obeyed() {
    let (_folder, mut pty) = start("kstep t.jsonl");
    pty.wait_for("step 0/3   3 shown").send("rwr*\r\x1b[B/x: 2\r{").wait_for("step 2/3   2 shown").wait_for("~ 0 → 1");
    pty.send("q").is_restored_at("status 0");
}

#[test]
fn keys_come_from_the_terminal_while_steps_come_from_a_pipe() {
    let (folder, mut pty) = start("mkfifo more; cat t.jsonl more | kstep -");
    pty.wait_for("step 0/3").send("G").wait_for("following");
    folder.write("more", ONE_MORE);
    pty.wait_for("step 4/4").send("\x03").is_restored_at("status 0");
}

#[test]
fn a_file_that_grows_is_followed() {
    let (folder, mut pty) = start("kstep t.jsonl");
    pty.wait_for("step 0/3").send("G").wait_for("step 3/3");
    let mut file = OpenOptions::new().append(true).open(folder.0.path().join("t.jsonl")).unwrap();
    file.write_all(ONE_MORE.as_bytes()).unwrap();
    pty.wait_for("step 4/4");
}

#[test]
fn any_size_will_do() {
    let folder = Folder::with(&[("t.jsonl", TRACE)]);
    let mut pty = Pty::sized(folder.0.path(), &format!("kstep t.jsonl{THEN_REPORT}"), 0, 0);
    pty.wait_until("the explorer", |pty| pty.terminal.screen().alternate_screen());
    for (columns, lines) in [(1, 1), (200, 2), (3, 60), (0, 0), (30, 8)] {
        pty.resize(columns, lines).send("?qr\r");
    }
    pty.resize(100, 30).send("j").wait_for("step 1/3").wait_for("Diff").send("q").is_restored_at("status 0");
}

#[test]
fn a_signal_restores_the_terminal() {
    for number in [libc::SIGTERM, libc::SIGINT, libc::SIGHUP, libc::SIGQUIT] {
        let (folder, mut pty) = start(NUMBERED);
        pty.wait_for("step 0/3");
        signal(&folder, number);
        pty.is_restored_at(&format!("status {}", 128 + number));
    }
}

#[test]
fn a_dropped_connection_ends_it_even_without_a_signal() {
    // The shell outlives the hang-up, so nothing sends the explorer SIGHUP.
    let (folder, mut pty) = start("trap '' HUP; kstep t.jsonl; touch ended");
    pty.wait_for("step 0/3").hang_up();
    let start = Instant::now();
    while !folder.0.path().join("ended").exists() {
        assert!(start.elapsed() < Duration::from_secs(60), "the explorer is still running");
        std::thread::sleep(Duration::from_millis(10));
    }
    assert_eq!(folder.0.path().read_dir().unwrap().count(), 2, "a temporary file is left");
}

#[test]
fn ctrl_z_gives_the_shell_its_terminal_and_fg_takes_it_back() {
    let (folder, mut pty) = start(&format!("set -m; {NUMBERED}; echo once; read line; fg; echo twice; read line; fg"));
    pty.wait_for("step 0/3").send("j\x1a").is_restored_at("once").send("\r").wait_for("step 1/3");
    signal(&folder, libc::SIGTSTP);
    pty.is_restored_at("twice").send("\r").wait_for("Timeline").send("jq").is_restored_at("status 0");
}

#[test]
fn ctrl_z_without_a_shell_to_return_to_does_not_hang() {
    let (_folder, mut pty) = start("exec kstep t.jsonl");
    pty.wait_for("step 0/3").send("\x1aj").wait_for("step 1/3");
}

#[test]
fn rough_terminals_get_only_what_they_can_show() {
    for (variables, name) in
        [("TERM=linux", "酒"), ("LC_ALL=C", "\\u{9152}"), ("LANG=ja_JP.eucJP TERM=screen", "\\u{9152}")]
    {
        let (_folder, mut pty) = start(&format!("{variables} kstep t.jsonl"));
        pty.wait_for("step 0/3").wait_for(name).send("G").wait_for("x 1->2");
        assert!(String::from_utf8_lossy(&pty.bytes).replace(name, "").is_ascii(), "{variables}");
    }
}

#[test]
fn colours_are_the_sixteen_by_default_and_none_under_no_color() {
    for (variables, coloured) in [("", true), ("NO_COLOR=1", false)] {
        let (_folder, mut pty) = start(&format!("{variables} kstep t.jsonl"));
        pty.wait_for("step 0/3").send("G").wait_for("x 1→2").wait_for("step 3/3");
        let screen = pty.terminal.screen();
        let cells = || (0..24).flat_map(|row| (0..80).filter_map(move |column| screen.cell(row, column)));
        assert_eq!(cells().any(|cell| cell.fgcolor() != vt100::Color::Default), coloured);
        assert!(cells().any(vt100::Cell::inverse));
        let sent = String::from_utf8_lossy(&pty.bytes);
        assert!(!sent.contains("38;5;") && !sent.contains("38;2;"), "{sent:?}");
    }
}

#[test]
fn escape_sequences_in_a_trace_never_reach_the_terminal() {
    let (folder, mut pty) = start("read line; kstep evil.jsonl");
    let evil = r"\u001b]0;title\u0007\u009b2J";
    let lines = [r#"{"state": {}}"#, r#"{"rule": "EVIL", "thread": "EVIL", "state": {"EVIL": "EVIL"}}"#, ""];
    folder.write("evil.jsonl", lines.join("\n").replace("EVIL", evil));
    pty.send("\r").wait_for("step 0/1").send("j").wait_for("step 1/1").send("r").wait_for("Rules");
    let sent = String::from_utf8_lossy(&pty.bytes);
    assert!(sent.contains("title") && !sent.contains("\x1b]") && !sent.contains(['\x07', '\u{9b}']));
}

#[test]
fn an_idle_explorer_writes_nothing() {
    let (_folder, mut pty) = start("kstep t.jsonl");
    pty.wait_for("step 0/3").wait_for("x 1→2");
    // However slow the machine, the last frame comes; one that kept drawing would never fall silent.
    assert!((0..100).any(|_| pty.read_for(Duration::from_millis(1200)) == 0));
}

#[test]
fn bad_settings_are_refused_before_the_screen_is_taken() {
    let (_folder, mut pty) = start("kstep t.jsonl --theme drak");
    pty.is_restored_at("status 2").wait_for("did you mean `dark`?");
    let (_folder, mut pty) = start("mkdir -p .config/kstep; echo 'down = 7' > .config/kstep/keys.toml; kstep t.jsonl");
    pty.is_restored_at("status 2").wait_for("a key or a list of keys");
}

#[test]
fn a_users_keys_drive_the_explorer_and_its_hints() {
    let (_folder, mut pty) =
        start("mkdir -p .config/kstep; echo 'down = \"J\"' > .config/kstep/keys.toml; kstep t.jsonl");
    pty.wait_for("step 0/3").wait_for("J/k move").send("jJ").wait_for("step 1/3");
}

#[test]
fn compare_opens_two_runs_side_by_side() {
    let (_folder, mut pty) = start("sed 's/\"x\": 1/\"x\": 9/' t.jsonl > u.jsonl; kstep compare t.jsonl u.jsonl");
    pty.wait_for("step 2/3").wait_for("~ 1 → 9").send("q").is_restored_at("status 1").wait_for("part at step 2");
}
