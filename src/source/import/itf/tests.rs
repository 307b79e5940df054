use insta::assert_snapshot;
use proptest::prelude::*;
use proptest::test_runner::RngSeed;
use serde_json::{Value, json};

use crate::source::Options;
use crate::source::import::testing::{check_damage, check_every_cut, states, thread_by, threads, told_of};

const QUINT: &str = r##"{"#meta": {"source": "till.qnt", "status": "violation"},
"vars": ["owed", "last", "mbt::actionTaken", "mbt::nondetPicks"],
"states": [
{"#meta": {"index": 0}, "last": {"tag": "Idle", "value": {"#tup": []}}, "owed": {"#map": [["ann", 1], ["bo", 1]]},
 "mbt::actionTaken": "init", "mbt::nondetPicks": {"who": {"tag": "None", "value": {"#tup": []}}}},
{"#meta": {"index": 1}, "last": {"tag": "Paid", "value": {"by": "bo"}}, "owed": {"#map": [["ann", 1], ["bo", 0]]},
 "mbt::actionTaken": "pay", "mbt::nondetPicks": {"who": {"tag": "Some", "value": "bo"}}},
{"#meta": {"index": 2}, "last": {"tag": "Lent", "value": 9}, "owed": {"#map": [["ann", 10], ["bo", 0]]},
 "mbt::actionTaken": "lend", "mbt::nondetPicks": {"who": {"tag": "Some", "value": "ann"}}}
]}"##;

fn told(text: &str) -> String {
    told_of(text, Options::default())
}

#[test]
fn quints_actions_are_the_rules() {
    assert_snapshot!(told(QUINT), @r#"
    0 | owed: Map("ann" -> 1, "bo" -> 1), last: Idle, mbt::actionTaken: "init", mbt::nondetPicks: { who: None }
    1 pay | owed: Map("ann" -> 1, "bo" -> 0), last: Paid({ by: "bo" }), mbt::actionTaken: "pay", mbt::nondetPicks: { who: Some("bo") }
    2 lend | owed: Map("ann" -> 10, "bo" -> 0), last: Lent(9), mbt::actionTaken: "lend", mbt::nondetPicks: { who: Some("ann") }
    violation in 2: till.qnt violates a checked property
    "#);
}

#[test]
fn every_form_prints_as_its_language_writes_it() {
    let value = json!([
        true, "酒\n", -3, {"#bigint": "-123456789012345678901234567890"}, {"#unserializable": "Nat"},
        [], [1], {"#tup": [1, "a"]}, {"#set": []}, {"#set": [2, 1]}, {"a": 1}, {"#map": []},
        {"#map": [[{"#tup": [1, 2]}, {"#set": [1]}]]}, {"value": {"tag": "UNIT"}, "tag": "Off"}, {"tag": 1, "value": 2},
    ]);
    let by = |source: &str| told(&json!({"#meta": {"source": source}, "states": [{"x": value}]}).to_string());
    assert_eq!(
        by("m.qnt").trim_end(),
        concat!(
            r#"0 | x: [true, "酒\n", -3, -123456789012345678901234567890, "#,
            r#"Nat, [], [1], (1, "a"), Set(), Set(1, 2), { a: 1 }, Map(), Map((1, 2) -> Set(1)), "#,
            r#"Off, { tag: 1, value: 2 }]"#
        )
    );
    assert_eq!(
        by("m.tla").trim_end(),
        concat!(
            r#"0 | x: <<TRUE, "酒\n", -3, -123456789012345678901234567890, "#,
            r#"Nat, <<>>, <<1>>, <<1, "a">>, {}, {1, 2}, [a |-> 1], <<>>, (<<1, 2>> :> {1}), "#,
            r#"Off, [tag |-> 1, value |-> 2]>>"#
        )
    );
}

#[test]
fn unnamed_steps_are_called_by_what_they_change_and_parameters_last() {
    let text = r#"{"params": ["N"], "vars": ["y", "x"], "loop": 1,
        "states": [{"N": 2, "x": 0, "y": 0}, {"x": 1, "y": 0}, {"x": 12, "y": 1}, {"x": 12, "y": 1}]}"#;
    assert_snapshot!(told(text), @r"
    0 | N: 2, y: 0, x: 0
    1 x | N: 2, y: 0, x: 1
      loop: starts here, and comes back after state 3
    2 y+x | N: 2, y: 1, x: 12
    3 unchanged | N: 2, y: 1, x: 12
      loop: back to state 1
    notice: the trace ends in a loop: from state 3 back to state 1
    ");
}

#[test]
fn parameters_last_even_if_they_are_named_after_the_states() {
    let text = r#"{"states": [{"N": 2, "x": 0, "y": 0}, {"x": 1}], "params": ["N"]}"#;
    assert_eq!(states(&told(text))[1], "1 x+y | N: 2, x: 1");
}

#[test]
fn apalaches_lasso_goes_back_to_where_its_loop_began() {
    let state = |in_loop: bool, n: u32| json!({"__InLoop": in_loop, "__saved_n": 1, "n": n});
    let lasso = |last| {
        told(&json!({"states": [state(false, 0), state(false, 1), state(true, 2), state(true, last)]}).to_string())
    };
    assert_snapshot!(lasso(1), @r"
    0 | n: 0, __InLoop: false, __saved_n: 1
    1 n | n: 1, __InLoop: false, __saved_n: 1
      loop: starts here, and comes back after state 3
    2 __InLoop+n | n: 2, __InLoop: true, __saved_n: 1
    3 n | n: 1, __InLoop: true, __saved_n: 1
      loop: back to state 1, which it repeats
    notice: the trace ends in a loop: from state 3 back to state 1, which it repeats
    violation in 3: A temporal property is violated by the loop back to state 1
      The `.tla` file that Apalache wrote beside this one has the violated formula.
    ");
    assert!(!lasso(3).contains("loop"));
}

#[test]
fn threads_come_from_picks_fields_and_changed_keys() {
    for (path, expected) in [
        ("who", ["bo", "ann"]),
        ("mbt::nondetPicks.who", ["bo", "ann"]),
        ("owed", ["bo", "ann"]),
        ("last.by", ["bo", "-"]),
        ("last/Paid/by", ["bo", "-"]),
        ("owed[\"ann\"]", ["1", "10"]),
    ] {
        assert_eq!(threads(&told_of(QUINT, thread_by(path))), expected, "{path}");
    }
    assert!(told_of(QUINT, thread_by("whom")).contains("`--thread-by whom` gives a thread for no step"));
    assert!(told_of(r#"{"states": [{"owner": 1}]}"#, thread_by("ownr")).contains("owner"));
}

#[test]
fn faults_name_their_line() {
    for (rest, message) in [
        (r##"{"x": {"#bigint": "1x"}}]}"##, "trace:2:8: `1x` is not an integer"),
        (r##"{"x": {"#bag": []}}]}"##, "trace:2:8: `#bag` is not one of ITF's forms"),
        (r##"{"x": {"#map": [[1, 2, 3]]}}]}"##, "trace:2:22: expected `]`, found `,`"),
        (r##"{"x": {"#map": [[1, 2], [1, 3]]}}]}"##, "trace:2:26: this key has a value already"),
        (r#"7]}"#, "trace:2:1: expected `{`, found `7`"),
        (r#"{"x": 1}], "loop": 2}"#, "trace:2:20: `loop` names state 2"),
        (r#"{"x": 1}]} {}"#, "trace:2:12: expected the end of the file"),
        (&format!("{{\"x\": {}", "[".repeat(5000)), "values nest more than 1000 deep"),
    ] {
        let told = told(&format!("{{\"states\": [{{\"x\": 0}},\n{rest}"));
        assert!(told.starts_with("0 | x: 0") && told.contains(message), "{told}");
    }
    assert!(told(r#"{"vars": []}"#).contains("has no `states`"));
    assert!(told(r#"{"vars": [], "states": []}"#).contains("holds no state"));
}

#[test]
fn lines_are_counted_across_a_file_larger_than_the_window() {
    let long = json!({"x": "a".repeat(700_000)}).to_string();
    let told = told(&format!("{{\"states\": [\n{}{long},\n{long},\n?", "{\"x\": 1},\n".repeat(3000)));
    assert_eq!(states(&told).len(), 3002);
    assert!(told.contains("trace:3004:1: expected `{`"), "{}", &told[told.len() - 200..]);
}

#[test]
fn a_cut_or_damaged_file_gives_no_wrong_state() {
    check_every_cut(QUINT, QUINT.len(), told);
    check_damage(QUINT, told);
}

/// Few distinct atoms and keys, so that one value often resembles the one before.
fn value() -> impl Strategy<Value = Value> {
    let atoms = vec![json!(1), json!(12), json!("a"), json!("tag"), json!(true), json!({"#bigint": "1"})];
    prop::sample::select(atoms).prop_recursive(3, 12, 4, |inner| {
        let items = || prop::collection::vec(inner.clone(), 0..5);
        let keys = prop::sample::select(vec!["a", "tag", "value"]);
        let entries = || prop::collection::btree_map(keys.clone(), inner.clone(), 0..4);
        prop_oneof![
            items().prop_map(|items| json!(items)),
            items().prop_map(|items| json!({"#set": items})),
            items().prop_map(|items| json!({"#tup": items})),
            entries().prop_map(|fields| json!(fields)),
            entries().prop_map(|entries| json!({"#map": Vec::from_iter(entries)})),
        ]
    })
}

proptest! {
    #![proptest_config(ProptestConfig { cases: 24, rng_seed: RngSeed::Fixed(1), ..ProptestConfig::default() })]

    #[test]
    fn a_value_reads_the_same_whatever_came_before_it(values in prop::collection::vec(value(), 200)) {
        let shown = |states: Vec<Value>| {
            let told = told(&json!({"states": states}).to_string());
            let values = told.lines().map(|line| line.split_once(" | ").unwrap().1.to_owned());
            values.collect::<Vec<_>>()
        };
        let in_a_row = shown(values.iter().map(|value| json!({"x": value})).collect());
        let apart = shown(values.iter().flat_map(|value| [json!({"x": value}), json!({"x": 0})]).collect());
        prop_assert_eq!(in_a_row, apart.into_iter().step_by(2).collect::<Vec<_>>());
    }
}
