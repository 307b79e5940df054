use insta::assert_snapshot;

use crate::source::Options;
use crate::source::import::testing::{check_damage, check_every_cut, check_pasted, states, told_of};

const LASSO: &str = r#"==========================================
reduce in CHECK : modelCheck($ [a,wait], []~ crit(a, 1)) .
rewrites: 12 in 0ms cpu (0ms real) (~ rewrites/second)
result ModelCheckResult: counterexample({$ {"x},{y"} [a,wait],
    'a-enter}, {{"x},{y"} [
    a,critical],unlabeled} {* {"x},{y"} [a,
    wait],'pass})
Bye.
"#;

const SEARCH: &str = include_str!("../../../../tests/samples/bank.maude-session");

fn told(text: &str) -> String {
    told_of(text, Options::default())
}

#[test]
fn a_counterexample_is_a_lasso_with_its_formula() {
    assert_snapshot!(told(LASSO), @r#"
    0 | state: $ {"x},{y"} [a, wait]
    1 a-enter | state: {"x},{y"} [a, critical]
      loop: starts here, and comes back after state 2
    2 unlabeled | state: * {"x},{y"} [a, wait]
      loop: back to state 1, by pass
    notice: the trace ends in a loop: from state 2 back to state 1, by pass
    violation in 2: Violated: [] ~ crit(a, 1), by the loop back to state 1
      reduce in CHECK : modelCheck($ [a,wait], []~ crit(a, 1)) .
    "#);
    check_pasted(LASSO);
    let stuck = told("result ModelCheckResult: counterexample(nil, {n(0),deadlock})");
    assert!(stuck.starts_with("0 | state: n(0)\n  loop: back to state 0 (deadlock)"), "{stuck}");
}

#[test]
fn a_search_path_has_a_cell_for_each_object() {
    assert_snapshot!(told(SEARCH), @r"
    0 | 'ann: < 'ann : Account | bal : 10, owner : 'Ann >, 'log: < 'log : Log | none >, state: debit('ann, 15)
      search state: 0
    1 debit | 'ann: < 'ann : Account | bal : -5, owner : 'Ann >, 'log: < 'log : Log | none >, state: none
      search state: 4
    violation in 1: The search finds state 4: =>* C < A : Account | bal : N > such that N < 0 = true
      search [1] in BANK : start =>* C < A : Account | bal : N > such that N < 0 = true .
    ");
    let labelled = told("state 0, Nat: 0\n--- up --->\nstate 2, NzNat: 1\n------>\nstate 3, NzNat: 2\n");
    assert_eq!(states(&labelled), ["0 | state: 0", "1 up | state: 1", "2 unlabeled | state: 2"]);
}

#[test]
fn a_long_term_keeps_its_text() {
    let term = "{[1, while 'turn = 2 do skip od ; crit] | [2, < 'p : Proc | at : idle >], (0).Nat, < 1, 2 >}";
    assert_eq!(states(&told(&format!("state 0, State: {term}\n"))), [format!("0 | state: {term}")]);
}

#[test]
fn a_session_may_hold_several_traces_or_none() {
    let second = told_of(&format!("{LASSO}{SEARCH}"), Options { trace: Some(2), ..Options::default() });
    assert_eq!(states(&second), states(&told(SEARCH)));
    assert!(told(&SEARCH[..SEARCH.find("Maude> state").unwrap()]).contains("`show path 4 .`"));
}

#[test]
fn a_cut_or_damaged_file_gives_no_wrong_state() {
    assert!(told(&LASSO.replace("a,critical]", "a,critical)")).contains("trace:6:15: expected `]`, found `)`"));
    check_every_cut(LASSO, LASSO.find(")\nBye").unwrap(), told);
    check_damage(LASSO, told);
    check_damage(SEARCH, told);
}
