use super::{cell, count};
use crate::support::Folder;

#[test]
fn the_sum_takes_229_steps_of_which_7_are_while() {
    let folder = Folder::with_language("imp");
    assert_eq!(count(&folder, "imp/examples/sum.imp --all"), 229);
    assert_eq!(count(&folder, "imp/examples/sum.imp --rule while"), 7);
}

#[test]
fn the_examples_end_as_they_say() {
    let folder = Folder::with_language("imp");
    for (example, variables) in [
        ("sum", "n |-> -1 sum |-> 15"),
        ("assign", "x |-> 3 y |-> 2"),
        ("gcd", "a |-> 12 b |-> 12"),
        ("collatz", "n |-> 1 turns |-> 111"),
    ] {
        let state = folder.out(&format!("run imp/examples/{example}.imp"));
        assert_eq!((cell(&state, "k"), cell(&state, "state")), (".K".into(), variables.into()), "{example}");
    }
}

#[test]
fn dividing_by_zero_is_stuck() {
    let state = Folder::with_language("imp").out("run imp/examples/stuck.imp");
    assert!(cell(&state, "k").starts_with("12 / 0 ~> "), "{state}");
}
