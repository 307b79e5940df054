//! A real run of a language that labels nothing: its lines, titles and spans.

use std::path::Path;

use insta::assert_snapshot;
use ratatui::style::Modifier;

use super::driver::{Driver, explore};
use super::fixtures::{counter, race};
use crate::source::{self, Options};

const POCKET: &str = "tests/samples/pocket.k";

fn open(definition: &str, program: &Path) -> Driver {
    let input = source::open(program, &Options { definition: Some(definition.into()), ..Options::default() }).unwrap();
    input.wait_for(u64::MAX);
    explore(input)
}

fn run(definition: &str, program: &str) -> Driver {
    let folder = tempfile::tempdir().unwrap();
    std::fs::write(folder.path().join("program"), program).unwrap();
    open(definition, &folder.path().join("program"))
}

fn pocket(program: &str) -> Driver {
    run(POCKET, program)
}

/// Its path is the same on every machine, as a whole screen needs.
fn factorial() -> Driver {
    open(POCKET, Path::new("tests/samples/factorial.pocket"))
}

#[test]
fn a_long_run_without_labels_opens_as_an_outline() {
    let mut driver = factorial();
    assert_snapshot!(driver.keys("jj").screen());
    driver.keys("Z").lacks(&["outline", "▸"]).shows(&["next: def fact(n)"]);
}

#[test]
fn a_short_run_opens_whole() {
    pocket("x = 5 - 3;\ny = x * x;").lacks(&["outline"]).shows(&["1 5 - 3 → 2", "2 x → 2", "2 2 * 2 → 4"]);
}

#[test]
fn the_line_is_in_sight_with_its_piece_picked_out() {
    let mut driver = pocket("x = 5;\ny = 7 - x * 2;");
    driver.keys("jjj").shows(&["program:2 y = 7 - x * 2;", "Timeline", "Configuration", "Diff"]);
    let is_marked = |driver: &Driver, text: &str| driver.cell(text).modifier.contains(Modifier::REVERSED);
    assert!(is_marked(&driver, "x * 2;") && !is_marked(&driver, "* 2;") && !is_marked(&driver, "7 - x * 2;"));
    driver.keys("j");
    assert!(is_marked(&driver, "* 2;") && !is_marked(&driver, "7 - x * 2;"));
}

#[test]
fn a_line_leads_to_its_steps_and_filters_by_them() {
    let mut driver = factorial();
    driver.keys("L").shows(&["Program", "12 size = digits last;"]).lacks(&["Timeline"]);
    driver.keys("12G>q").shows(&["pocket:12 size = digits last;", "last → 5040"]);
    driver.keys("L9G<q").shows(&["pocket:9 i = i - -1;", "vars[i] 7→8"]);
    driver.keys("L4G>").shows(&["no later step is at line 4"]);
    driver.keys("12Gc").shows(&["line: 12", "3 shown"]).keys("{Backspace}").shows(&["outline"]);
    assert_eq!(driver.effects, []);
}

#[test]
fn a_span_is_stepped_over_and_out_of_across_a_call() {
    let mut driver = pocket("def f(n) {\n return n * n;\n}\nx = f(3);\ny = 1;\nskip;");
    driver.keys("J").shows(&["program:1"]).keys("J").shows(&["program:4"]).keys("J").shows(&["program:5"]);
    driver.keys("K").shows(&["program:4"]).keys("jj").shows(&["program:2"]);
    driver.keys("UU").shows(&["program:4", "vars + x |-> 9"]).keys("U").shows(&["program:5"]);
}

#[test]
fn a_span_folds_to_its_item_its_value_and_its_effects() {
    let mut driver = pocket("def f(n) {\n return n * n;\n}\nx = f(3);\nskip;");
    driver.resize(120, 24).keys("JJj").shows(&["3 * 3 → 9"]).keys("h").shows(&["▸ f(3) → 9"]).lacks(&["3 * 3"]);
    driver.keys("h").shows(&["▸ x = f(3); · +vars[x] 9"]).keys("j").shows(&["program:5"]);
    driver.keys("kl").shows(&["3 * 3 → 9"]);
}

#[test]
fn going_to_a_folded_step_opens_the_spans_around_it() {
    let mut driver = factorial();
    assert_snapshot!(driver.resize(160, 45).keys("/n |-> 2{Enter}").screen());
}

#[test]
fn a_stuck_run_says_so_and_is_one_key_from_the_cause() {
    let mut driver = pocket("x = 1;\ny = x - z;");
    driver.is_at(0).shows(&["stuck after 7 steps: at `z`", "! why"]);
    driver.keys("!").shows(&["The run is stuck after 7 steps.", "no key z in {x |-> 1}"]);
    driver.keys("q").shows(&["program:2", "<k> z ~> 1 - HOLE ~> y = HOLE;"]);
    pocket("x = 1;").lacks(&["stuck"]);
}

#[test]
fn every_waiting_thread_is_in_sight_and_marked_in_the_program() {
    let spawns: String = (0..7).map(|_| "spawn { acquire 1; };\n").collect();
    let mut driver = run("thread", &format!("acquire 1;\n{spawns}join 1;"));
    driver.keys("GG").shows(&["thread 0 <k> join 1;", "thread 1 <k> acquire 1;", "thread 7 <k> acquire 1;"]);
    driver.keys("L").shows(&["●1 2", "●7 8", "●0 9"]);
}

#[test]
fn terms_are_plain_exact_or_hexadecimal() {
    let mut driver = pocket("def f(n) { return n; }\nx = 255;");
    driver.resize(120, 24).keys("G").shows(&["f |-> body(n, return n;)", "x |-> 255"]);
    driver.keys("gjjf").shows(&["S = return n;"]).keys("E").shows(&["S = return n ;"]).keys("EqG");
    driver.keys("E").shows(&["f |-> body ( n , return n ; )", "exact"]).keys("E#").shows(&["x |-> 0xff", "x = 0xff;"]);
}

#[test]
fn hints_offer_only_what_the_trace_can_do() {
    let refused = ["t thread", "w why", "f fired", "J over", "L program", "C calls", "R reload", "why not"];
    explore(counter(3)).resize(200, 24).shows(&["r rule"]).lacks(&refused);
    explore(race()).resize(200, 24).shows(&["t thread", "w why", "J over"]).lacks(&["L program", "C calls"]);
    explore(counter(3)).keys("L").shows(&["does not hold the text"]).keys("J").shows(&["has no spans"]);
}

#[test]
fn the_calls_of_a_step_unfold_one_by_one() {
    let mut driver = pocket("x = digits 123;");
    driver.keys("jC").shows(&["Calls", "▼ count(123) → 3", "▶ count(12) → 2 +"]).lacks(&["count(1) →", "requires"]);
    driver.keys("jjl").shows(&["count(1) → 1", "call count(12)", "by pocket.k:"]).keys("h").lacks(&["count(1) →"]);
    driver.keys("a").shows(&["requires N >Int 0 → true", "with conditions"]);
    driver.keys("}").shows(&["This step calls no function."]).keys("C").lacks(&["Calls"]);
}

#[test]
fn a_failed_run_opens_one_key_from_its_stack() {
    let mut driver = pocket("x = 0 - 5;\ny = digits x;");
    driver
        .shows(&["error: no rule of the function matches", "! why"])
        .keys("!")
        .shows(&["× count(N): N >Int 0 is false"]);
    assert_snapshot!(driver.keys("C").screen());
}

#[test]
fn a_machine_with_its_own_cell_and_stack_reads_as_well() {
    let folder = tempfile::tempdir().unwrap();
    let definition = folder.path().join("machine.k");
    let text = r#"module MACHINE
      imports INT
      syntax Op ::= "push" Int | "add"
      syntax Ops ::= Op | Op Ops
      syntax Stack ::= ".Stack" | Int ":" Stack
      configuration <k> $PGM:Ops </k> <ops> .K </ops> <stack> 7 : 8 : .Stack </stack>
      rule <k> Ops:Ops => .K </k> <ops> .K => Ops </ops>
      rule <ops> Op:Op Rest:Ops => Op ~> Rest ...</ops>
      rule <ops> push N => .K ...</ops> <stack> S => N : S </stack>
      rule <ops> add => .K ...</ops> <stack> A : B : S => A +Int B : S </stack>
    endmodule"#;
    std::fs::write(&definition, text).unwrap();
    let mut driver = run(definition.to_str().unwrap(), "push 1\nadd\nadd\nadd\npush 2");
    driver.resize(120, 24).shows(&[
        "stuck after 8 steps: at `add`",
        "1 push 1 · stack +1",
        "2 add · stack -1, stack -7, stack +8",
    ]);
    driver.keys("3j").shows(&["stack + 1 "]).lacks(&["+ 1 : 7"]);
    driver.keys("GG").shows(&["<ops> add ~> push 2", "program:4 add"]);
}
