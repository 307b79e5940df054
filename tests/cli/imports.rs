//! The commands work on other tools' traces as they do on runs.

use std::fs::File;
use std::io::Write;

use crate::pty::Pty;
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
fn a_sequence_counts_from_one_and_a_quint_list_from_zero() {
    let tlc = "State 1: <Initial predicate>\npc = <<0, 0>>\n\nState 2: <Go>\npc = <<0, 7>>\n";
    let quint = "[State 0] { pc: [0, 0], pair: (0, 0) }\n[State 1] { pc: [0, 7], pair: (0, 7) }\n";
    let folder = Folder::with(&[("tlc.txt", tlc), ("quint.txt", quint)]);
    assert!(folder.out("steps tlc.txt").contains("pc[2] 0→7"));
    assert!(folder.out("steps quint.txt").contains("pc[1] 0→7, pair[2] 0→7"));
}

#[test]
fn a_program_may_quote_a_tool_in_its_comments() {
    let program = "// State 1: <Initial predicate>\n// x = 0\nint x; x = 3;\n";
    assert!(Folder::with(&[("quoting.imp", program)]).out("show quoting.imp").contains("x |-> 3"));
}

#[test]
fn json_lines_keep_text_beyond_ascii() {
    let folder = Folder::with(&[("town.jsonl", r#"{"state": {"town": "K\u00f6ln \"東京\""}}"#)]);
    assert!(folder.out("show town.jsonl").contains(r#""Köln \"東京\"""#));
    assert!(folder.out("record town.jsonl -o again.jsonl").is_empty());
    assert_eq!(folder.out("show again.jsonl"), folder.out("show town.jsonl"));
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
    for format in ["LLVM", "Kontrol", "ITF", "TLC", "Apalache", "Quint", "SPIN", "Maude"] {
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

#[test]
fn the_explorer_follows_a_file_that_grows_even_inside_a_value() {
    let (start, rest) = TLC.split_at(TLC.find("{2})").unwrap());
    let folder = Folder::with(&[("tlc.txt", start)]);
    let mut pty = Pty::run(folder.0.path(), "kstep tlc.txt");
    pty.wait_for("step 0/1").wait_for("cut short");
    append(&folder).write_all(rest.as_bytes()).unwrap();
    pty.wait_for("step 3/3").wait_for("Invariant Few is violated");
}

#[test]
#[cfg(target_os = "linux")]
fn the_explorer_waits_for_a_tool_that_has_printed_no_state_yet() {
    let folder = Folder::with(&[("tlc.txt", "TLC2 Version 2.19\n")]);
    let mut output = append(&folder);
    let mut pty = Pty::run(folder.0.path(), "kstep tlc.txt");
    pty.wait_for("loading for 2");
    output.write_all(TLC.as_bytes()).unwrap();
    pty.wait_for("step 3/3");
}

fn append(folder: &Folder) -> File {
    File::options().append(true).open(folder.0.path().join("tlc.txt")).unwrap()
}

#[test]
fn a_spec_that_is_at_hand_gives_the_steps_their_lines_and_the_invariant_its_text() {
    let spec = "---- MODULE Shelf ----\nFew ==\n  held # {}\n\nTake(p,n) == TRUE\n\nDrop(who) == TRUE\n====\n";
    let folder = Folder::with(&[("tlc.txt", TLC), ("Shelf.tla", spec)]);
    assert_eq!(folder.out("steps tlc.txt --line 5 --count").trim(), "2");
    assert!(folder.out("report tlc.txt").contains("Shelf.tla:2: Few == held # {}"));
    Pty::run(folder.0.path(), "kstep tlc.txt").wait_for("Drop(who) == TRUE");
    folder.write("Shelf.tla", "a spec that has been rewritten since\n");
    assert!(folder.out("steps tlc.txt --json").contains(r#""line":null"#));
}

#[test]
fn a_value_is_picked_for_the_steps_that_wrote_it() {
    let folder = Folder::with(&[("tlc.txt", TLC)]);
    let mut pty = Pty::run(folder.0.path(), "kstep tlc.txt");
    pty.wait_for("v who wrote").send("v").wait_for("Who wrote it?").send("held[a]\r");
    pty.wait_for("the steps that wrote held[a]").wait_for("2 shown").send("v").wait_for("3 shown");
}

#[test]
fn a_leaf_is_picked_by_its_id() {
    let node = |id: u32| format!(r#"{{"id": {id}, "term": {{"node": "KVariable", "name": "V{id}"}}}}"#);
    let nodes = [1, 2, 3, 14].map(node).join(",");
    let branches = r#"[{"source": 1, "targets": [2, 3, 14]}]"#;
    let proof = format!(r#"{{"next": 15, "nodes": [{nodes}], "ndbranches": {branches}, "stuck": [2]}}"#);
    let folder = Folder::with(&[("kcfg.json", &proof)]);
    let mut pty = Pty::run(folder.0.path(), "kstep kcfg.json");
    pty.wait_for("node 2 fails").send("O").wait_for("node 3 pending").send("14\r").wait_for("V14");
    assert!(folder.out("show kcfg.json --node 14").contains("V14"));
}

#[test]
fn the_program_is_shown_at_the_expression_that_failed_also_from_a_saved_trace() {
    let output = "Error: The second argument of \\div is 0.\nState 1: <Initial predicate>\nn = 0\n
Error: The error occurred when TLC was evaluating\n0. Line 2, column 9 to line 2, column 16 in Share\n";
    let folder = Folder::with(&[("tlc.txt", output), ("Share.tla", "---- MODULE Share ----\nFair == 6 \\div n > 1\n")]);
    folder.out("record tlc.txt -o saved.ktrace");
    Pty::run(folder.0.path(), "kstep saved.ktrace").wait_for("Share.tla:2:9: The second").wait_for("Fair == 6");
}
