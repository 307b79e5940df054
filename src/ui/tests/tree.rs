use ratatui::style::Modifier;

use super::driver::explore;
use super::fixtures::{race, trace_of};

#[test]
fn folds_and_the_selection_survive_stepping() {
    let mut driver = explore(race());
    driver.keys("{Tab}hG").shows(&["▶ threads"]).keys("]]]]").is_at(7).shows(&["▶ threads"]);
    assert!(driver.cell("y |-> 7").modifier.contains(Modifier::REVERSED));
    driver.keys("hh").shows(&["▶ store"]).keys("l").shows(&["*▼ store", "* x |-> 1"]);
}

#[test]
fn a_selection_waits_for_its_node_to_come_back() {
    let mut driver = explore(trace_of(&[("", "", "m={a:1,b:2}"), ("drop", "", "m={a:1}"), ("put", "", "m={a:1,b:3}")]));
    assert!(driver.keys("{Tab}G]").cell("▼ m").modifier.contains(Modifier::REVERSED));
    assert!(driver.keys("]").cell("b |-> 3").modifier.contains(Modifier::REVERSED));
}

#[test]
fn what_is_unchanged_folds_away() {
    let mut driver = explore(race());
    driver.keys("jj").shows(&["▼ store"]).keys("u").shows(&["▶ store", "* ▼ thread 0"]).keys("jj").shows(&["*▼ store"]);
}

#[test]
fn a_hidden_cell_leaves_the_tree_and_the_diff() {
    let mut driver = explore(race());
    driver.keys(":7{Enter}{Tab}Gx").shows(&["without store", "1 more cell"]).lacks(&["x |->"]);
    driver.keys("X").shows(&["* x |-> 1", "x |-> 2 → 1"]);
}

#[test]
fn the_tree_scrolls_to_each_steps_change() {
    let state =
        |last: u32| (0..40).map(|n| format!("c{n}={}", if n == 39 { last } else { 0 })).collect::<Vec<_>>().join(" ");
    explore(trace_of(&[("", "", &state(0)), ("set", "", &state(1))])).lacks(&["c39: 0"]).keys("j").shows(&["* c39: 1"]);
}

#[test]
fn a_huge_map_is_paged_and_opens_at_its_change() {
    let state = |value: u32| {
        let entries: Vec<String> =
            (0..100_000).map(|n| format!("{n}:{}", if n == 70_000 { value } else { 0 })).collect();
        format!("store={{{}}}", entries.join(","))
    };
    let mut driver = explore(trace_of(&[("", "", &state(0)), ("set", "", &state(5))]));
    driver.keys("j").shows(&["* 70000 |-> 5"]).keys("k{Tab}G").shows(&["… 99984 more"]);
    driver.keys("lG").shows(&["115 |-> 0", "… 99884 more"]).keys("9999lG").shows(&["99999 |-> 0"]);
    driver.keys("gj").shows(&["… 99700 earlier"]).keys("{Enter}").shows(&["99699 |-> 0"]);
}

#[test]
fn a_long_value_wraps_only_while_there_are_lines_to_spare() {
    let sum = (0..20).map(|n| format!("t{n}")).collect::<Vec<_>>().join("+");
    let others = (0..12).map(|n| format!("c{n}=0")).collect::<Vec<_>>().join(" ");
    let mut driver = explore(trace_of(&[("", "", &format!("e={sum}")), ("fill", "", &format!("e={sum} {others}"))]));
    driver.shows(&["t19"]).keys("j").shows(&["+ c11: 0"]).lacks(&["t19"]);
}

#[test]
fn in_a_crowded_pane_deep_cells_open_when_they_change() {
    let state = |last: u32| {
        format!("T(outer(inner({} z={last})))", (0..20).map(|n| format!("c{n}=0")).collect::<Vec<_>>().join(" "))
    };
    let trace = trace_of(&[("", "", &state(0)), ("set", "", &state(1))]);
    explore(trace).shows(&["▶ inner: c0: 0"]).keys("j").shows(&["* z: 1"]).resize(80, 50).keys("k").shows(&["▼ inner"]);
}

#[test]
fn a_scrolled_tree_says_where_it_is() {
    let cells = (0..30).map(|n| format!("c{n}=0")).collect::<Vec<_>>().join(" ");
    explore(trace_of(&[("", "", &format!("b(deep({cells}))"))])).keys("{Tab}G").shows(&["in b / deep", "c29: 0"]);
}

#[test]
fn a_long_term_shows_its_changed_word_and_opens_in_full() {
    let state =
        |word: &str| format!("e={}+{word}+omega", (0..60).map(|n| format!("t{n}")).collect::<Vec<_>>().join("+"));
    let mut driver = explore(trace_of(&[("", "", &state("before")), ("edit", "", &state("after"))]));
    driver.resize(70, 24).keys("j");
    assert!(driver.cell("after").modifier.contains(Modifier::UNDERLINED));
    assert!(!driver.cell("omega").modifier.contains(Modifier::UNDERLINED));
    driver
        .keys("{Tab}{Enter}")
        .shows(&["e in state 1", "t0 + t1", "t30", "after"])
        .keys("[")
        .shows(&["e in state 0", "before"]);
}
