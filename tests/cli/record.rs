//! `kstep record`, and what it leaves behind when it is stopped.

use std::fs;
use std::io::Write;
use std::os::unix::process::CommandExt;
use std::process::{Child, Command, Stdio};
use std::time::Duration;

use crate::support::Folder;

/// A trace that counts to `steps`, with a value in each state that does not compress.
fn counting(steps: u64) -> String {
    let step = |n: u64| {
        format!("{{\"rule\": \"add\", \"patch\": {{\"x\": {n}, \"y\": {}}}}}\n", n.wrapping_mul(0x9e37_79b9_7f4a_7c15))
    };
    "{\"state\": {\"x\": 0}}\n".to_owned() + &(1..=steps).map(step).collect::<String>()
}

fn spawn(folder: &Folder, line: &str) -> Command {
    let mut command = Command::new(env!("CARGO_BIN_EXE_kstep"));
    command.args(line.split(' ')).current_dir(folder.0.path()).stdin(Stdio::piped()).stderr(Stdio::piped());
    command
}

fn names(folder: &Folder) -> Vec<String> {
    let entries = fs::read_dir(folder.0.path()).unwrap();
    let mut names: Vec<String> = entries.map(|entry| entry.unwrap().file_name().into_string().unwrap()).collect();
    names.sort();
    names
}

/// A recorder that has written 500 steps to some `.ktrace` or `.partial`, and waits on a silent pipe for more.
fn stalled_recorder(folder: &Folder, output: &str) -> Child {
    let mut recorder = spawn(folder, &format!("record - -o {output}")).spawn().unwrap();
    recorder.stdin.as_mut().unwrap().write_all(counting(500).as_bytes()).unwrap();
    while !names(folder).iter().any(|name| folder.run(&format!("steps {name} --count")).out == "500\n") {
        assert!(recorder.try_wait().unwrap().is_none());
        std::thread::sleep(Duration::from_millis(50));
    }
    recorder
}

#[test]
fn both_formats_and_a_pipe_give_the_same_steps() {
    let folder = Folder::with(&[("in.txt", &counting(300))]);
    let expected = folder.out("steps in.txt --json");
    folder.out("record in.txt -o a.ktrace");
    folder.out("record a.ktrace -o b.JSONL");
    assert_eq!(folder.read("b.JSONL"), counting(300));
    assert_eq!(folder.out("steps a.ktrace --json"), expected);
    let piped = folder.command(&["record", "in.txt", "-o", "-"]).output().unwrap().stdout;
    let listed = folder.command(&["steps", "-", "--json"]).write_stdin(piped).output().unwrap();
    assert_eq!((String::from_utf8(listed.stdout).unwrap(), listed.stderr), (expected, Vec::new()));
}

#[test]
fn a_killed_recorder_leaves_a_file_that_opens_and_says_so() {
    let folder = Folder::with(&[]);
    let mut recorder = stalled_recorder(&folder, "run.ktrace");
    assert!(folder.run("steps run.ktrace --count").err.contains("still being recorded"));
    recorder.kill().unwrap();
    recorder.wait().unwrap();
    let shown = folder.run("show run.ktrace --at last");
    assert!(shown.out.contains("500") && shown.err.contains("cut short: its last whole block ends at step 500"));
    assert_eq!(shown.code, 0);
}

#[test]
fn a_killed_recorder_leaves_an_existing_file_alone() {
    let folder = Folder::with(&[("run.ktrace", "precious")]);
    let mut recorder = stalled_recorder(&folder, "run.ktrace");
    recorder.kill().unwrap();
    recorder.wait().unwrap();
    assert_eq!(folder.read("run.ktrace"), "precious");
}

fn stop(mut recorder: Child, signal: i32) {
    let _still_open = recorder.stdin.take();
    // SAFETY: the process is this test's child, and has not been waited for.
    unsafe { libc::kill(recorder.id() as i32, signal) };
    assert_eq!(recorder.wait().unwrap().code(), Some(128 + signal));
}

#[test]
fn an_interrupted_recorder_leaves_a_file_that_says_so() {
    for name in ["run.ktrace", "run.jsonl"] {
        let folder = Folder::with(&[]);
        stop(stalled_recorder(&folder, name), libc::SIGINT);
        let counted = folder.run(&format!("steps {name} --count"));
        assert_eq!((counted.out.as_str(), counted.err.as_str()), ("500\n", "note: the run was interrupted\n"));
        assert_eq!(names(&folder), [name]);
    }
}

#[test]
fn json_lines_open_as_finished_only_if_they_are() {
    let folder = Folder::with(&[("bad", &(counting(50) + "oops\n"))]);
    let mut recorder = stalled_recorder(&folder, "killed.jsonl");
    recorder.kill().unwrap();
    recorder.wait().unwrap();
    assert!(folder.run("steps killed.jsonl --count").err.contains("cut short"));

    folder.refusal("record bad -o failed.jsonl");
    assert!(folder.run("steps failed.jsonl --count").err.contains("the run failed"));

    let folder = Folder::with(&[]);
    assert!(stalled_recorder(&folder, "whole.jsonl").wait().unwrap().success());
    assert_eq!(folder.read("whole.jsonl"), counting(500));
}

#[test]
fn a_partial_trace_is_kept_beside_the_file_that_it_was_to_replace() {
    for signal in [libc::SIGINT, libc::SIGTERM] {
        let folder = Folder::with(&[("run.ktrace", "precious")]);
        stop(stalled_recorder(&folder, "run.ktrace"), signal);
        assert_eq!(folder.read("run.ktrace"), "precious");
        assert_eq!(folder.out(&format!("steps {} --count", names(&folder)[0])), "500\n");
    }
}

#[test]
fn a_dropped_connection_replaces_nothing() {
    let folder = Folder::with(&[("in", &counting(5000)), ("out", "precious")]);
    let whole = folder.command(&["record", "in", "-o", "-"]).output().unwrap().stdout;
    for command in ["record", "report"] {
        let ran = folder.command(&[command, "-", "-o", "out"]).write_stdin(&whole[..whole.len() / 2]).output().unwrap();
        assert!(
            ran.status.code() == Some(2) && String::from_utf8_lossy(&ran.stderr).contains("out is left as it was"),
            "{ran:?}"
        );
        assert_eq!(folder.read("out"), "precious");
    }
}

#[test]
fn a_second_writer_is_refused() {
    for files in [&[][..], &[("run.ktrace", "old")]] {
        let folder = Folder::with(files);
        let mut first = stalled_recorder(&folder, "run.ktrace");
        folder.write("other", counting(3));
        for command in ["record", "report"] {
            assert!(
                folder.refusal(&format!("{command} other -o run.ktrace")).contains("another process is writing it")
            );
        }
        assert!(first.wait().unwrap().success());
        assert_eq!(folder.out("steps run.ktrace --count"), "500\n");
    }
}

#[test]
fn no_command_writes_over_a_file_that_it_has_read() {
    let words = "module WORDS syntax KItem ::= \"go\" | \"stuck\" endmodule";
    let folder = Folder::with(&[
        ("words.k", words),
        ("t.k", "requires \"words.k\" module T imports WORDS rule go => stuck endmodule"),
        ("spec.k", "requires \"t.k\" module SPEC imports T claim <k> go => .K </k> endmodule"),
        ("p", "go"),
        ("typed", "1 2"),
    ]);
    fs::hard_link(folder.0.path().join("words.k"), folder.0.path().join("link")).unwrap();
    for command in ["record p -d t.k", "report p -d t.k", "check p -d t.k", "prove spec.k"] {
        for output in ["words.k", "link"] {
            assert!(folder.refusal(&format!("{command} -o {output}")).contains("is an input"), "{command}");
        }
    }
    let typed = fs::File::open(folder.0.path().join("typed")).unwrap();
    assert_eq!(spawn(&folder, "record p -d t.k -o typed").stdin(typed).output().unwrap().status.code(), Some(2));
    assert_eq!((folder.read("words.k"), folder.read("typed")), (words.into(), "1 2".into()));
}

#[test]
fn a_full_disk_or_a_bad_input_destroys_nothing() {
    let folder = Folder::with(&[("in", &counting(5000)), ("bad", &(counting(50) + "oops\n")), ("out", "precious")]);
    let without_room = |line: &str| {
        let limit = libc::rlimit { rlim_cur: 8000, rlim_max: 8000 };
        let limit = move || {
            // SAFETY: `setrlimit` only reads the limit.
            unsafe { libc::setrlimit(libc::RLIMIT_FSIZE, &limit) };
            Ok(())
        };
        // SAFETY: a system call is safe between fork and exec.
        let output = unsafe { spawn(&folder, line).pre_exec(limit).output() }.unwrap();
        assert_eq!(output.status.code(), Some(2));
        String::from_utf8(output.stderr).unwrap()
    };
    assert!(without_room("record in -o out").contains("cannot write out"));
    assert!(folder.refusal("record bad -o out").contains("bad:52: "));
    assert!(folder.refusal("record missing -o out").contains("missing"));
    assert!(folder.refusal("record in -o ./in").contains("is an input"));
    assert_eq!(
        (folder.read("out"), names(&folder)),
        ("precious".into(), ["bad", "in", "out"].map(String::from).into())
    );

    without_room("record in -o new");
    let counted = folder.run("steps new --count");
    assert!(counted.out.trim().parse::<u64>().unwrap() > 0 && counted.err.contains("cut short"), "{counted:?}");
}
