//! The commands work on other tools' traces as they do on runs.

use crate::support::Folder;

const TLC: &str = "Error: Invariant Few is violated.
State 1: <Initial predicate>
held = (a :> {} @@ b :> {})

State 2: <Take(a,1) line 5, col 1 to line 5, col 9 of module Shelf>
held = (a :> {1} @@ b :> {})

State 3: <Take(b,2) line 5, col 1 to line 5, col 9 of module Shelf>
held = (a :> {1} @@ b :> {2})

State 4: <Drop(a) line 7, col 1 to line 7, col 9 of module Shelf>
held = (a :> {} @@ b :> {2})
";

#[test]
fn actions_are_filtered_with_or_without_their_arguments() {
    let folder = Folder::with(&[("tlc.txt", TLC)]);
    for (filter, count) in [("--rule Take", "2"), ("--rule Take(b,2)", "1"), ("--thread-by arg1 --thread a", "2")] {
        assert_eq!(folder.out(&format!("steps tlc.txt --count {filter}")).trim(), count, "{filter}");
    }
}

#[test]
fn values_are_compared_by_key() {
    let diff = Folder::with(&[("tlc.txt", TLC)]).out("show tlc.txt --at 2 --diff");
    assert!(diff.ends_with("held\n  + b: 2\n"), "{diff}");
}

#[test]
fn a_trace_is_read_from_a_pipe() {
    let itf = r#"{"vars": ["n"], "states": [{"n": 1}, {"n": "é"}]}"#;
    let output = Folder::with(&[]).command(&["show", "-", "--at", "last"]).write_stdin(itf).output().unwrap();
    assert!(String::from_utf8_lossy(&output.stdout).contains("\"é\""), "{output:?}");
}

#[test]
fn an_unknown_file_gets_the_list_of_formats() {
    let message = Folder::with(&[("notes.txt", "State of the art\n")]).refusal("steps notes.txt");
    for format in ["LLVM", "Kontrol", "ITF", "TLC"] {
        assert!(message.contains(format), "{message}");
    }
}

#[test]
fn a_flag_that_means_nothing_for_the_input_is_refused() {
    let folder = Folder::with(&[("own.jsonl", r#"{"state": {"x": 0}}"#)]);
    for input in ["own.jsonl", "languages/imp/examples/sum.imp"] {
        assert!(folder.refusal(&format!("steps {input} --thread-by x")).contains("is for ITF and TLC"));
        assert!(folder.refusal(&format!("steps {input} --trace 2")).contains("there is no trace 2"));
    }
}
