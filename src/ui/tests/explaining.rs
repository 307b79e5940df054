use insta::assert_snapshot;

use super::driver::explore;
use super::fixtures::{counter, race, race_with};
use crate::trace::{Notice, Subject, Violation};

#[test]
fn why_not_shows_the_cell_the_sorts_and_the_condition() {
    let mut driver = explore(race());
    assert_snapshot!(driver.keys("GGw").screen());
    driver.keys("{").is_at(9).shows(&["N = 9"]).keys("w").lacks(&["Why not?"]);
}

#[test]
fn why_not_takes_a_rule() {
    explore(race()).keys("Wiffal{Enter}").shows(&["ifFalse race.k:23", "it matches, but lookup has a higher priority"]);
}

#[test]
fn what_fired_shows_the_source_bindings_and_functions() {
    let mut driver = explore(race());
    driver.keys("f").shows(&["no rule has fired yet"]);
    driver.keys(":7{Enter}f").shows(&[
        "What fired",
        "<store>... X |-> (_ => I) ...</store>",
        "where I:Int",
        "I = 7",
        "2 -Int 1 = 1",
    ]);
    driver.keys("]").shows(&["What fired", "I = 9"]);
}

#[test]
fn a_source_without_an_ability_says_so() {
    let mut driver = explore(counter(2));
    driver.keys("w").shows(&["this trace cannot say why"]).keys("b").shows(&["cannot list other possible steps"]);
    driver.keys("jf").shows(&["tick", "cannot show a rule's bindings"]);
    driver.keys("v").shows(&["Who wrote it?"]).keys("{Esc}i").shows(&["no program here is reading"]);
}

#[test]
fn a_counterexample_opens_on_its_failure_and_narrows_to_its_causes() {
    let violation =
        Violation { headline: "x reaches 0".into(), details: vec!["thread 0 waits on join".into()], state: 9 };
    let mut driver = explore(race_with(|recorder| recorder.set_violation(violation)));
    driver.is_at(9).shows(&["x reaches 0", "thread 0 waits on join", "v causes"]);
    driver.keys("v").shows(&["causes", "2 shown"]).lacks(&["ifTrue"]).keys("a").shows(&["3 shown"]);
    driver.keys("v").shows(&["5 shown"]).keys("g!").is_at(9).shows(&["Outcome", "The run ends after 10 steps."]);
}

#[test]
fn warnings_are_counted_and_listed() {
    explore(race()).lacks(&["warning"]).keys("D").shows(&["there are no warnings"]);
    let mut driver = explore(race_with(|recorder| {
        recorder.notice("warning: only a remark");
        ["race.k:1: odd", "race.k:2: even"].into_iter().for_each(|text| recorder.notice(Notice::warning(text.into())));
    }));
    driver.shows(&["warning: race.k:1: odd", "2 warnings", "D all"]).lacks(&["even"]);
    driver.keys("jD").is_at(1).shows(&["× race.k:2: even"]).lacks(&["remark"]).keys("D").lacks(&["even"]);
}

#[test]
fn notes_and_branch_conditions_are_shown_at_their_step() {
    let mut driver = explore(race_with(|recorder| {
        recorder.note(Subject::Step(4), "condition", "X <Int Y");
        recorder.note(Subject::State(10), "loop", "back to state 3");
        recorder.notice("the file holds 2 traces");
    }));
    driver.shows(&["the file holds 2 traces", "ifTrue X <Int Y"]).keys("jj").shows(&["condition: X <Int Y"]);
    driver.keys("GG").shows(&["loop: back to state 3"]);
}
