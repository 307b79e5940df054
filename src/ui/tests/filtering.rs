use insta::assert_snapshot;

use super::driver::explore;
use super::fixtures::{race, trace_of};

#[test]
fn filters_take_what_the_flags_take() {
    for (keys, shown) in [
        ("a", 8),
        ("aa", 10),
        ("aaa", 5),
        ("rassign{Enter}", 2),
        ("rif*{Enter}", 2),
        ("rif*,assign{Enter}", 4),
        ("r{spawn,heat}{Enter}", 3),
        ("rRACE.lookup{Enter}", 3),
        ("r*{Enter}", 10),
        ("r!assign{Enter}", 3),
        ("r!assign{Enter}a", 6),
        ("rassign{Enter}a", 8),
        ("rassign{Enter}rspawn{Enter}", 1),
        ("rassign{Enter}r{Right},spawn{Enter}", 3),
        ("rassign{Enter}r{Enter}", 5),
        ("rassign{Esc}", 5),
        ("t1{Enter}", 2),
        ("t!1{Enter}", 3),
        ("t1{Enter}aa", 4),
        ("t1{Enter}rassign{Enter}", 1),
        ("t1{Enter}rassign{Enter}{Backspace}", 5),
        ("t{Down}{Down}{Enter}", 2),
        ("rlkp{Enter}", 3),
        ("rX => V{Enter}", 3),
        ("rif{Down}{Down}{Enter}", 0),
        ("rspw{Tab}asg{Tab}{Enter}", 3),
        ("rspw{Shift-Tab}{Enter}", 4),
    ] {
        let screen = explore(race()).keys(keys).screen();
        assert!(screen.contains(&format!("/10   {shown} shown")), "{keys}:\n{screen}");
    }
}

#[test]
fn an_exact_name_beats_a_loose_match() {
    let trace = trace_of(&[("", "", "n=0"), ("letrec", "", "n=1"), ("letrec", "", "n=2"), ("let", "", "n=3")]);
    explore(trace).keys("rlet{Enter}").shows(&["rule: let ", "1 shown"]);
}

#[test]
fn a_slip_keeps_the_filter_and_suggests_a_name() {
    let mut driver = explore(race());
    driver.keys("rasisgn{Enter}").shows(&["no rule matches `asisgn`; did you mean `assign`?", "5 shown"]);
    driver.keys("t7{Enter}").shows(&["no thread matches `7`", "5 shown"]);
}

#[test]
fn the_rule_picker_ranks_counts_and_lists_what_never_fired() {
    let mut driver = explore(race());
    assert_snapshot!(driver.keys("r").screen());
    driver
        .keys("{^r}")
        .shows(&["Ordered by how often"])
        .keys("if*")
        .shows(&["√ ifTrue", "√ ifFalse"])
        .lacks(&["lookup"]);
}

#[test]
fn where_the_source_does_not_say_what_rules_write_the_steps_do() {
    let trace = trace_of(&[("", "", "a=0 b=0"), ("both", "", "a=1 b=1"), ("one", "", "a=1 b=2")]);
    explore(trace).keys("r").shows(&["both 1 a b", "one 1 b"]);
}

#[test]
fn lanes_show_spawn_waiting_choice_and_end() {
    let mut driver = explore(race());
    driver.shows(&["step 0 1", "1 ● ┬ spawn", "7 ◆ │ assign"]).keys("aa").shows(&["8 ┊ ● set →", "10 ● ┴ join →"]);
}

#[test]
fn a_rule_named_after_its_place_keeps_its_line_number() {
    let trace = trace_of(&[("", "", "n=0"), ("a-definition-with-a-long-name.md:412", "", "n=1")]);
    explore(trace).shows(&["name.md:412 n 0→1"]);
}

#[test]
fn many_threads_are_named_in_a_column() {
    let names: Vec<String> = (0..50).map(|n| format!("worker{n}")).collect();
    let lines: Vec<_> = [("", "", "n=0")].into_iter().chain(names.iter().map(|name| ("run", &**name, "n=1"))).collect();
    explore(trace_of(&lines)).keys("G").shows(&["thread rule", "worker49 run"]);
}
