//! `kstep calls`, and the stack in the error of a call that has no rule.

use serde_json::{Value, json};

use crate::places::pocket;
use crate::support::Folder;

#[test]
fn each_call_has_its_arguments_its_equation_and_its_result() {
    let folder = pocket("x = digits 7;");
    let expected = "step 2: pocket.k:53
count(7) → 1  [pocket.k:62]
  shorter(7) → 0  [pocket.k:63]
    7 /Int 10 → 0
  count(0) → 0  [pocket.k:61]
  1 +Int 0 → 1
";
    assert_eq!(folder.out("calls p -d pocket.k --at 2"), expected);
    folder.out("record p -d pocket.k -o p.ktrace");
    assert_eq!(folder.out("calls p.ktrace --at 2"), expected);
    assert!(folder.out("calls p.ktrace --at 3").ends_with("calls no function\n"));
    let details = folder.out("calls p.ktrace --at 2 --details --levels 3");
    assert!(
        details.contains("    × count(N): N >Int 0 is false") && details.contains("  requires N >Int 0 → true"),
        "{details}"
    );
    assert!(details.contains("7 >Int 0 → true") && !details.contains("0 >Int 0 → false"));
}

#[test]
fn json_nests_as_the_calls_do() {
    let tree: Value = serde_json::from_str(&pocket("x = digits 7;").out("calls p -d pocket.k --at 2 --json")).unwrap();
    let hook = json!({"depth": 2, "kind": "hook", "call": "7 /Int 10", "equation": null, "result": "0", "calls": []});
    assert_eq!(tree["calls"][0]["calls"][0]["calls"], json!([hook]));
    assert_eq!([&tree["calls"][0]["result"], &tree["calls"][0]["calls"][1]["call"]], ["1", "count(0)"]);
}

const LOOPS: &str = "module T
  imports INT
  syntax Int ::= down(Int) [function] | deep(Int) [function]
  syntax Pgm ::= \"down\" Int | \"deep\" Int
  configuration <k> $PGM:Pgm </k>
  rule down N => down(N)
  rule deep N => deep(N)
  rule down(0) => 0
  rule down(N) => down(N -Int 1) requires N >Int 0
  rule deep(N) => 1 +Int deep(N -Int 1) requires N >Int 0
endmodule";

#[test]
fn a_call_without_a_rule_gives_its_stack_and_why_each_equation_failed() {
    let folder = Folder::with(&[("t.k", LOOPS), ("p", "deep 100")]);
    for command in ["run p -d t.k", "steps p -d t.k"] {
        let error = folder.refusal(command);
        for part in [
            "× deep(N): N >Int 0 is false  [t.k:10]",
            "deep(0) fails",
            "deep(1) fails  [t.k:10]",
            "… 89 more",
            "deep(100) fails",
        ] {
            assert!(error.contains(part), "{error}");
        }
    }
    let tree = folder.out("calls p -d t.k");
    assert!(
        tree.starts_with("step 1 fails\ndeep(100) fails") && tree.contains("[101] × deep(N): N >Int 0 is false"),
        "{tree}"
    );
}

#[test]
fn a_long_loop_of_tail_calls_lies_flat() {
    let folder = Folder::with(&[("t.k", LOOPS), ("p", "down 60000")]);
    let tree = folder.out("calls p -d t.k --at 1");
    assert_eq!(tree.lines().filter(|line| line.trim_start().starts_with("down(")).count(), 60_001);
    assert!(tree.ends_with(&format!("\n{}down(0) → 0  [t.k:8]\n", "  ".repeat(16))));
    assert!(serde_json::from_str::<Value>(&folder.out("calls p -d t.k --at 1 --json")).is_ok());
}

#[test]
fn a_replay_that_is_cut_short_does_not_say_that_its_calls_fail() {
    let definition = r#"module T imports INT  syntax KItem ::= "down" Int  syntax Int ::= d(Int) [function]
        rule down N => d(N)  rule d(0) => 0  rule d(N) => 1 +Int d(N -Int 1) [owise] endmodule"#;
    let out = Folder::with(&[("t.k", definition), ("p", "down 200100")]).out("calls p -d t.k --at 1 --levels 1");
    assert!(out.contains("d(200100) → (not replayed to its end)"), "{out}");
}
