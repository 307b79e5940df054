use insta::assert_snapshot;

use super::driver::{Driver, explore};
use super::fixtures::{race, trace_of};
use crate::ui::{Preferences, Session};

#[test]
fn any_step_is_compared_with_the_marked_one() {
    let mut driver = explore(race());
    driver.keys("jmG").shows(&["▷ 1", "from the mark at 1 to 9", "x |-> 2 → 0"]);
    driver.keys("m").shows(&["x |-> 1 → 0"]).keys("mg").shows(&["from the mark at 9 to 0", "x |-> 0 → 2"]);
}

#[test]
fn the_diff_can_span_the_hidden_steps() {
    explore(race())
        .keys("jj")
        .shows(&["- 2 ~> cmp"])
        .keys("d")
        .shows(&["from 1 to 4, across 2 hidden", "- test"])
        .lacks(&["- 2 ~> cmp"]);
}

#[test]
fn another_branch_is_taken_compared_and_left() {
    let mut driver = explore(race());
    driver.keys("jb").shows(&["no other step was possible"]).keys("=").shows(&["no second run"]);
    driver.keys(":7{Enter}").shows(&["b branch"]).keys("b").shows(&[
        "Possible after state 6",
        "assign 1",
        "√ assign 0",
    ]);
    driver.keys("{Enter}").shows(&["step 7/7", "branch 1", "x |-> 2 → 5"]);
    assert_snapshot!(driver.keys("=").screen());
    driver.keys("=B").shows(&["step 7/10", "x |-> 2 → 1"]).lacks(&["branch 1"]);
}

#[test]
fn two_runs_open_where_they_part_and_move_in_step() {
    let first = trace_of(&[("", "", "n=0"), ("up", "", "n=1"), ("up", "", "n=2"), ("up", "", "n=3")]);
    let second = trace_of(&[("", "", "m={} n=0"), ("down", "", "m={} n=8"), ("down", "", "m={} n=7")]);
    let mut driver =
        Driver::new(Session { other: Some((second, [2, 1])), ..Session::of(first) }, &Preferences::default());
    driver.is_at(2).shows(&["part at step 2", "2 up", "1 down", "n ~ 2 → 8"]).keys("j").shows(&["n ~ 3 → 7"]);
}
