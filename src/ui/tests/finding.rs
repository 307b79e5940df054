use ratatui::style::Color;

use super::driver::explore;
use super::fixtures::{counter, race};

#[test]
fn a_search_goes_to_the_steps_that_write_the_text() {
    let mut driver = explore(race());
    driver.keys("/x |->{Enter}").is_at(7).keys("n").is_at(9).keys("n").is_at(0).shows(&["wrapped"]).keys("N").is_at(9);
    assert_eq!(driver.cell("x |-> 0").bg, Color::Yellow);
    driver.keys("/y|->7{Enter}").is_at(0).keys("n").shows(&["the only match"]);
    driver.keys("/iftrue{Enter}").is_at(4).keys("/x ~> cmp{Enter}").is_at(2);
    driver.keys("/nowhere{Enter}").is_at(2).shows(&["not found: nowhere"]);
}

#[test]
fn a_count_skips_matches() {
    explore(counter(300)).keys("/99{Enter}").is_at(99).keys("2n").is_at(299);
}

#[test]
fn a_pattern_is_asked_of_the_source() {
    let mut driver = explore(race());
    driver.keys("\\4{Enter}").is_at(4).keys("n").is_at(8).keys("N").is_at(4);
    driver.keys("/<k> ? </k>{Enter}").shows(&["Search failed", "cannot parse the pattern"]);
    explore(counter(3)).keys("\\4{Enter}").shows(&["this trace cannot search by K pattern"]);
}

#[test]
fn a_search_that_never_ends_leaves_the_keys_working() {
    let mut driver = explore(race());
    driver.burst("\\forever{Enter}").wait_for("searching…").burst("a").wait_for("8 shown");
    driver.keys("{Esc}").shows(&["cancelled"]).lacks(&["searching"]);
}

#[test]
fn who_changed_this_goes_both_ways() {
    let mut driver = explore(race());
    driver.keys("<").shows(&["first select a cell"]);
    driver.keys("GG{Tab}Gk<").is_at(9).shows(&["store[x] was changed by assign in thread 1"]);
    driver.keys("<").is_at(7).keys("<").is_at(7).shows(&["no earlier step changes store[x]"]).keys(">").is_at(9);
}

#[test]
fn the_timeline_narrows_to_the_changes_of_a_node() {
    let mut driver = explore(race());
    driver.keys("rspawn{Enter}{Tab}Gkc").shows(&["changes of store[x]", "2 shown"]).keys("]").is_at(7);
    driver.keys("t1{Enter}").shows(&["1 shown"]).keys("c").shows(&["rule: spawn"]).lacks(&["changes of"]);
}

#[test]
fn a_pinned_entry_is_a_column() {
    let mut driver = explore(race());
    driver.resize(120, 24).keys("{Tab}Gkp").shows(&["rule store[x] did", "ifTrue 2", "assign 1*", "assign 0*"]);
    driver.keys("p").lacks(&["store[x]"]);
}
