use insta::assert_snapshot;

use crate::source::Options;
use crate::source::import::testing::{
    check_damage, check_every_cut, check_pasted, states, thread_by, threads, told_of,
};

const RUN: &str = include_str!("../../../../tests/samples/till.quint");

fn told(text: &str) -> String {
    told_of(text, Options::default())
}

#[test]
fn an_execution_has_its_values_actions_and_invariant() {
    assert_snapshot!(told(RUN), @r#"
    0 | till::cash: Map("ann" -> 3), last: Idle, log: [], mbt::actionTaken: "init"
    1 pay | till::cash: Map("ann" -> -1), last: Pay({ by: "ann }", sums: Set(1, 2) }), log: [("ann", true), ()], mbt::actionTaken: "pay"
    violation in 1: Invariant solvent is violated
      Use --seed=0x1 to reproduce.
    "#);
    assert_eq!(threads(&told_of(RUN, thread_by("cash"))), ["ann"]);
    check_pasted(RUN);
}

#[test]
fn each_verdict_is_told() {
    let ending_in = |verdict: &str| told(&format!("[State 0] {{ n: 1 }}\n\n{verdict}\n"));
    assert_eq!(ending_in("[ok] No violation found (3ms)."), "0 | n: 1");
    assert!(ending_in("[violation] Found an issue\nerror: reached a deadlock").ends_with("Quint: reached a deadlock"));
    let failure = "[error] Runtime error\n\n Error [QNT510]: Out of bounds, nth(5)\n\n  at /a/till.qnt:11:35";
    assert!(ending_in(failure).ends_with("violation in 0: till.qnt:11:35: Out of bounds, nth(5)"));
}

#[test]
fn one_of_several_executions_is_read() {
    let text = format!("[State 4] {{ n: 1 }}\n[State 5] {{ n: 2 }}\n[ok] Fine\n{RUN}");
    assert_snapshot!(told(&text), @r"
    0 | n: 1
    1 n | n: 2
    notice: this excerpt starts at Quint's state 4
    notice: trace 1 of 2; `--trace N` opens another
    ");
    assert_eq!(states(&told_of(&text, Options { trace: Some(2), ..Options::default() })), states(&told(RUN)));
}

#[test]
fn a_cut_or_damaged_file_gives_no_wrong_state() {
    assert!(told(&RUN.replace("-> -1", "=> -1")).contains("trace:12:15: expected `->`, found `=`"));
    check_every_cut(RUN, RUN.find("[violation]").unwrap(), told);
    check_damage(RUN, told);
}
