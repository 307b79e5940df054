//! Input past each limit gets a refusal that names it; large input below the limits is read.

use std::io::{BufRead, BufReader};
use std::os::unix::process::ExitStatusExt;
use std::process::{Child, Command, Stdio};
use std::time::Duration;

use crate::support::Folder;

const RUN: &str = "run go.txt -d t.k";
const TERMS: &str = r#"syntax E ::= "z" | s(E) | pair(E, E) | grow(E) [macro-rec] | double(E) [macro]"#;

/// Holds a definition with these sentences, and the program `go`.
fn defining(sentences: &str) -> Folder {
    let start = r#"module T imports DOMAINS imports BYTES syntax KItem ::= "go" syntax Int ::= f(Int) [function]"#;
    Folder::with(&[("t.k", &format!("{start}\n{sentences}\nendmodule\n")), ("go.txt", "go")])
}

fn nested(name: &str, depth: usize) -> String {
    format!("{}z{}", format!("{name}(").repeat(depth), ")".repeat(depth))
}

/// Sends Ctrl-C. A child that ignores it is killed in the end, so that its test fails rather than hangs.
fn interrupt(child: &mut Child) {
    // SAFETY: the call takes only numbers.
    unsafe { libc::kill(child.id() as i32, libc::SIGINT) };
    for _ in (0..6000).take_while(|_| child.try_wait().unwrap().is_none()) {
        std::thread::sleep(Duration::from_millis(10));
    }
    child.kill().unwrap();
}

#[track_caller]
fn check_refused(sentences: &str, cause: &str) {
    let message = defining(sentences).refusal(RUN);
    assert!(message.contains(cause) && message.contains("t.k:2:"), "{message}");
}

#[test]
fn a_huge_integer_is_refused_before_it_is_made() {
    check_refused("rule go => 2 ^Int (10 ^Int 12)", "limit of 16777216 bits");
    check_refused("rule go => 1 <<Int (10 ^Int 30)", "limit of 16777216 bits");
}

#[test]
fn a_macro_that_grows_in_any_way_is_stopped() {
    let deeper = "rule grow(X) => grow(s(s(s(s(s(s(X))))))) rule go => grow(z)".to_string();
    let wider =
        format!("rule grow(s(X)) => pair(grow(X), grow(X)) rule grow(z) => z rule go => grow({})", nested("s", 40));
    let shared = format!("rule double(X) => pair(X, X) rule go => {}", nested("double", 70));
    for rules in [deeper, wider, shared] {
        check_refused(&format!("{TERMS} {rules}"), "this macro expands to more than");
    }
}

#[test]
fn a_regular_expression_cannot_take_all_memory() {
    check_refused(r#"syntax Word ::= r"((a{1000}){1000}){1000}" [token]"#, "bad regular expression");
}

#[test]
fn deep_cells_and_circular_sorts_are_refused_at_their_place() {
    check_refused(&format!("configuration {} 0 {}", "<a>".repeat(101), "</a>".repeat(101)), "more than 100 deep");
    check_refused("syntax A ::= B syntax B ::= A", "each a subsort of the other");
}

#[test]
fn files_may_require_each_other() {
    let files = [
        ("t.k", "requires \"u.k\" module T imports U rule go => done endmodule"),
        ("u.k", "requires \"./t.k\" module U syntax KItem ::= \"go\" | \"done\" endmodule"),
        ("go.txt", "go"),
    ];
    assert!(Folder::with(&files).out(RUN).contains("done"));
}

#[test]
fn endless_input_is_refused() {
    let folder = defining("");
    for line in ["run /dev/zero -d t.k", "run go.txt -d /dev/zero"] {
        assert!(folder.refusal(line).contains("larger than 64 MiB"), "{line}");
    }
}

#[test]
fn endless_ambiguity_is_refused() {
    let folder = defining(r#"syntax E ::= "a" | E E"#);
    folder.write("go.txt", "a ".repeat(3000));
    assert!(folder.refusal(RUN).contains("ambiguous in too many ways"));
}

#[test]
fn only_the_first_errors_are_listed() {
    let message = defining(&"rule go => ;\n".repeat(130)).refusal(RUN);
    assert_eq!(message.matches("error: ").count(), 100);
    assert!(message.ends_with("and 30 more\n"), "{message}");
}

#[test]
fn deep_terms_are_read_run_and_printed() {
    let folder = defining(&format!("{TERMS} rule s({}) => z", nested("s", 3000)));
    for (depth, left) in [(3001, 0), (20_000, 20_000)] {
        folder.write("go.txt", nested("s", depth));
        assert_eq!(folder.out(RUN).matches("s (").count(), left);
    }
}

#[test]
fn endless_recursion_names_its_function() {
    let folder = defining("syntax Int ::= g(Int) [function] rule go => g(0) rule g(N) => 1 +Int g(N)");
    let message = folder.refusal(&format!("{RUN} --max-memory 64000"));
    assert!(message.contains("calls of `g(_)` are nested") && message.contains("t.k:2:"), "{message}");
}

#[test]
fn a_deep_recursion_returns() {
    let folder = defining("rule go => f(100000) rule f(0) => 0 rule f(N) => 2 +Int f(N -Int 1) [owise]");
    assert!(folder.out(RUN).contains("200000"));
}

#[test]
fn a_function_that_never_returns_is_named_after_ctrl_c() {
    // The function writes to a file, which shows that it has been entered.
    let function = r#"syntax Int ::= spin(K) [function] rule spin(_) => spin(.K)
        syntax Int ::= enter() [function] rule enter() => spin(#open("entered", "w"))"#;
    for caller in ["rule go => enter()", "configuration <k> $PGM:K </k> <early> enter() </early>"] {
        for command in
            ["run", "steps", "steps --count", "show --at last", "why --at last", "report", "record -o out.ktrace"]
        {
            let folder = defining(&format!("{function} {caller}"));
            let mut kstep = Command::new(env!("CARGO_BIN_EXE_kstep"));
            kstep.args(command.split(' ')).args(["go.txt", "-d", "t.k", "--allow-io"]).current_dir(folder.0.path());
            let mut child = kstep.stdin(Stdio::null()).stdout(Stdio::null()).stderr(Stdio::piped()).spawn().unwrap();
            while !folder.0.path().join("entered").exists() && child.try_wait().unwrap().is_none() {
                std::thread::sleep(Duration::from_millis(10));
            }
            interrupt(&mut child);
            let output = child.wait_with_output().unwrap();
            let message = String::from_utf8_lossy(&output.stderr);
            assert!(message.contains("interrupted while evaluating `spin(_)`"), "{command}, {caller}: {output:?}");
            assert_eq!(output.status.code(), Some(130), "{command}, {caller}");
        }
    }
}

#[test]
fn ctrl_c_ends_a_listing_that_is_in_no_function() {
    let folder = defining("rule go => 0 rule <k> N:Int => N +Int 1 </k>");
    let mut kstep = Command::new(env!("CARGO_BIN_EXE_kstep"));
    kstep.args(["steps", "go.txt", "-d", "t.k"]).current_dir(folder.0.path());
    let mut child = kstep.stdin(Stdio::null()).stdout(Stdio::piped()).spawn().unwrap();
    let mut listing = BufReader::new(child.stdout.take().unwrap());
    listing.read_line(&mut String::new()).unwrap();
    interrupt(&mut child);
    assert_eq!(child.wait().unwrap().signal(), Some(libc::SIGINT));
}

#[test]
#[cfg(target_os = "linux")]
fn running_out_of_memory_is_an_error() {
    let folder = defining(
        r#"syntax KItem ::= hoard(String, List) rule go => hoard("ab", .List)
        rule hoard(S => S +String S, _) requires lengthString(S) <Int 4000000
        rule hoard(S, Old => ListItem(S +String "c") Old) [owise]"#,
    );
    let mut shell = Command::new("sh");
    shell.args(["-c", &format!("ulimit -v 500000; exec \"$0\" {RUN}"), env!("CARGO_BIN_EXE_kstep")]);
    let output = shell.current_dir(folder.0.path()).output().unwrap();
    assert_eq!(output.status.code(), Some(2), "{output:?}");
    assert!(String::from_utf8_lossy(&output.stderr).starts_with("error: out of memory"), "{output:?}");
}

const GROWING_CELL: &str = r#"configuration <k> $PGM:K </k> <log> .List </log>
    rule <k> go </k> <log> Old => Old ListItem(padRightBytes(.Bytes, 20000, 1)) </log>"#;

#[test]
fn the_memory_limit_names_what_grows() {
    let doubling =
        r#"syntax Int ::= twice(String) [function] rule twice(S) => twice(S +String S) rule go => twice("ab")"#;
    // Calls that hold nothing reach the limit on their depth first.
    let nesting = "rule go => f(0) rule f(N) => #let B = padRightBytes(.Bytes, 1000, N) #in f(N) +Int lengthBytes(B)";
    for (sentences, culprit) in [
        (nesting, "while evaluating `f(_)`"),
        (doubling, "while evaluating `twice(_)`"),
        (r#"rule go => "ab" rule <k> S:String => S +String S </k>"#, "<k> has grown"),
        ("rule go => padRightBytes(.Bytes, 200000000, 0)", "padRightBytes"),
        (GROWING_CELL, "<log> has grown"),
    ] {
        let folder = defining(sentences);
        for (command, code) in [("run", 2), ("run --search", 2), ("steps --count", 2), ("check", 3)] {
            let ran = folder.run(&format!("{command} go.txt -d t.k --max-memory 90"));
            let words = ran.out + &ran.err;
            assert!(
                ran.code == code && words.contains("limit of 90 MiB") && words.contains(culprit),
                "{command}: {words}"
            );
        }
    }
}

#[test]
fn the_steps_before_the_memory_limit_are_kept() {
    let folder = defining(GROWING_CELL);
    assert!(folder.refusal("record go.txt -d t.k --max-memory 60 -o t.ktrace").contains("<log> has grown"));
    let counted = folder.run("steps t.ktrace --count");
    assert!(counted.out.trim().parse::<u64>().unwrap() > 100 && counted.err.contains("60 MiB"), "{counted:?}");
    assert!(folder.refusal("record go.txt -d t.k --max-memory 60 -o t.ktrace").contains("the steps so far are in"));
}

#[test]
fn work_outside_the_engine_is_held_to_the_memory_limit_too() {
    let folder = defining(TERMS);
    folder.write("go.txt", nested("s", 300_000));
    assert!(folder.refusal(&format!("{RUN} --max-memory 10")).contains("the memory limit of 10 MiB is reached"));
}
