use std::collections::BTreeSet;

use super::{cell, cells, count, run};
use crate::support::Folder;

fn first_variable(store: &str) -> i64 {
    store.strip_prefix("0 |-> ").unwrap().split(' ').next().unwrap().parse().unwrap()
}

/// The values of the first variable in the end states of a search.
fn outcomes(states: &str) -> Vec<i64> {
    cells(states, "store").iter().map(|store| first_variable(store)).collect::<BTreeSet<_>>().into_iter().collect()
}

fn search(example: &str) -> String {
    Folder::with_language("thread").out(&format!("run thread/examples/{example}.thread --search"))
}

#[test]
fn some_seed_ends_the_race_at_zero_after_both_threads_pass_the_test() {
    let folder = Folder::with_language("thread");
    let ends_at_zero = |race: &String| first_variable(&cell(&folder.out(&format!("run {race}")), "store")) == 0;
    let race = (0..50).map(|seed| format!("thread/examples/race.thread --seed {seed}")).find(ends_at_zero).unwrap();
    assert_eq!(count(&folder, &format!("{race} --rule ifTrue")), 2);
    assert_eq!(count(&folder, &format!("{race} --rule ifTrue --thread 1")), 1);
}

#[test]
fn a_lock_removes_the_bad_schedules() {
    assert_eq!(outcomes(&search("race")), [0, 1]);
    let locked = search("locked");
    assert_eq!(outcomes(&locked), [1]);
    assert!(cells(&locked, "k").is_empty(), "{locked}");
}

#[test]
fn updates_can_be_lost() {
    assert_eq!(outcomes(&search("counter")), [2, 3, 4]);
}

#[test]
fn a_deadlock_leaves_its_threads_waiting() {
    for (example, threads) in [("deadlock", 2), ("philosophers", 3)] {
        let waiting = cells(&search(example), "k");
        assert_eq!(waiting.len(), threads, "{waiting:?}");
        assert!(waiting.iter().all(|work| work.starts_with("acquire ")), "{waiting:?}");
    }
}

#[test]
fn spawn_needs_no_semicolon_and_join_waits() {
    let after = "if (x > 1) { x = x + 2; }";
    for (spawn, ends) in [
        ("spawn { x = x + 1; }", &[2, 4][..]),
        ("spawn { x = x + 1; };", &[2, 4]),
        ("id = spawn { x = x + 1; } join id;", &[4]),
        ("var t = spawn { x = x + 1; return; x = 9; } join t;", &[4]),
    ] {
        assert_eq!(
            outcomes(&run("thread", &format!("var x, id; x = 1; {spawn} {after}"), "--search")),
            ends,
            "{spawn}"
        );
    }
}

#[test]
fn a_lock_is_held_until_released_as_often_as_taken_or_its_thread_ends() {
    let held = run("thread", "acquire 1; acquire 1; release 1; join spawn { acquire 1; };", "");
    assert_eq!(cells(&held, "k"), ["join 1 ; ~> .K", "acquire 1 ; ~> .K"]);
    assert_eq!(cells(&held, "holds"), ["1 |-> 0", ".Map"]);

    let freed = run("thread", "join spawn { acquire 1; acquire 1; }; acquire 1; release 1;", "");
    assert!(cells(&freed, "k").is_empty(), "{freed}");
    assert_eq!(cell(&freed, "busy"), ".Set");
}

#[test]
fn threads_share_objects() {
    let folder = Folder::with_language("thread");
    for seed in 0..5 {
        let line = format!("run thread/examples/account.thread --output none --seed {seed}");
        assert_eq!(folder.out(&line), "balance = 25\n");
    }
    let main = "class Main { var n = 0; method Main() { join spawn { n = n + 5; }; print(n); } }";
    assert_eq!(run("thread", main, "--output none"), "5\n");
}

#[test]
fn the_default_schedule_lets_no_thread_starve() {
    let program = "var done = false; spawn { done = true; } while (!done) {} print(done);";
    assert_eq!(run("thread", program, "--output none --depth 1000"), "true\n");
}
