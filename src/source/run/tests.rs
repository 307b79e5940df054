//! The abilities of K runs, live and from a file.

use std::path::Path;
use std::sync::Arc;
use std::sync::atomic::AtomicBool;

use super::{Counterexample, Streams};
use crate::check::{Checker, Conclusion, Plan};
use crate::engine::Compiled;
use crate::source::{self, Options};
use crate::trace::Trace;
use crate::trace::abilities::Equation;

const RACE: &str = "var x; x = 2; var noise = 0; var t;
    t = spawn { noise = noise + 1; if (x > 1) { x = x - 1; } };
    noise = noise + 1; acquire 5; release 5;
    if (x > 1) { x = x - 1; } join t;";

fn with_file<T>(name: &str, text: &str, work: impl FnOnce(&Path) -> T) -> T {
    let folder = tempfile::tempdir().unwrap();
    std::fs::write(folder.path().join(name), text).unwrap();
    work(&folder.path().join(name))
}

fn whole(path: &Path) -> Trace {
    let trace = source::open(path, &Options::default()).unwrap();
    trace.wait_for(u64::MAX);
    trace
}

fn saved(trace: &Trace) -> Trace {
    with_file("t.ktrace", "", |path| source::save(trace, path).map(|()| whole(path)).unwrap())
}

fn rule_of(trace: &Trace, step: u64) -> String {
    trace.rules()[trace.reader().step(step).unwrap().rule.index()].name.clone()
}

fn counterexample(text: &str, never: Option<&str>) -> Trace {
    searched(text, never, false)
}

fn searched(text: &str, never: Option<&str>, only_final: bool) -> Trace {
    let setup = Arc::new(with_file("p.thread", text, |path| source::setup(Some(path), &Options::default())).unwrap());
    let never = Vec::from_iter(never.map(|text| setup.definition.parse_pattern("never", text).unwrap()));
    let compiled = Compiled::new(&setup.definition).unwrap();
    let mut checker = Checker::new(&compiled, Plan { never: &never, only_final, ..Plan::default() }).unwrap();
    checker.begin(&setup.variables(&Streams::Buffered("")).unwrap()).unwrap();
    let Conclusion::Found(flaw, state) = checker.run(&mut |_| {}) else { panic!("nothing was found") };
    Counterexample { title: "p".into(), flaw: &flaw, state, never: &never }.trace(&setup, &mut checker).unwrap()
}

/// The labelled causes, each as its rule and the variable or lock that it is about, sorted.
fn causes(trace: &Trace) -> Vec<String> {
    let abilities = trace.abilities().unwrap();
    let describe = |step: u64| {
        let bindings = abilities.firing(trace, step).unwrap().bindings;
        let subject = bindings.iter().find(|binding| ["Name", "Lock"].contains(&&*binding.left));
        rule_of(trace, step) + &subject.map_or(String::new(), |binding| format!(" {}", binding.value))
    };
    let steps = abilities.causes(trace, &AtomicBool::new(false)).unwrap();
    let mut causes: Vec<String> = steps.into_iter().map(describe).filter(|cause| !cause.contains(':')).collect();
    causes.sort();
    causes
}

#[test]
fn a_firing_has_its_bindings_and_calls() {
    let trace = with_file("p.imp", "int x; x = 7 / 2;", whole);
    let step = (1..=trace.steps()).find(|&step| rule_of(&trace, step) == "divide").unwrap();
    for trace in [saved(&trace), trace] {
        let firing = trace.abilities().unwrap().firing(&trace, step).unwrap();
        let lines = |all: &[Equation]| all.iter().map(|it| format!("{} = {}", it.left, it.value)).collect::<Vec<_>>();
        assert_eq!(lines(&firing.bindings), ["M = 7", "N = 2"]);
        assert_eq!(lines(&firing.calls), ["2 =/=Int 0 = true", "7 /Int 2 = 3"]);
    }
}

#[test]
fn a_branch_takes_the_other_choice_and_runs_on() {
    let trace = saved(&with_file("p.thread", RACE, whole));
    let abilities = trace.abilities().unwrap();
    let all: Vec<_> = (0..trace.steps()).map(|state| abilities.choices(&trace, state).unwrap()).collect();
    assert!(all.iter().all(|choices| choices.possible.iter().filter(|choice| choice.taken).count() == 1));
    let (state, choices) = (0..).zip(&all).find(|(_, choices)| choices.possible.len() > 1).unwrap();
    let other = choices.possible.iter().position(|choice| !choice.taken).unwrap();

    let branch = abilities.branch(&trace, state, other).unwrap();
    let last = branch.wait_for(u64::MAX);
    assert!(branch.reader().state(state).unwrap() == trace.reader().state(state).unwrap());
    assert!(branch.abilities().unwrap().choices(&branch, state).unwrap().possible[other].taken);
    assert_eq!(rule_of(&branch, last), "terminate");
}

#[test]
fn a_thread_that_cannot_move_is_waiting() {
    let trace = with_file("p.thread", "join 9;", whole);
    let choices = trace.abilities().unwrap().choices(&trace, trace.steps()).unwrap();
    assert_eq!((choices.possible, choices.waiting), (vec![], vec![("0".into(), "join 9 ;".into())]));
}

#[test]
fn a_pattern_finds_the_first_state_that_matches() {
    let trace = with_file("p.imp", "int x; x = 1; x = 5; x = 9;", whole);
    let find =
        |pattern| trace.abilities().unwrap().find_pattern(&trace, pattern, &mut (0..=trace.steps()), &false.into());
    let assignments: Vec<u64> = (1..=trace.steps()).filter(|&step| rule_of(&trace, step) == "assign").collect();
    assert_eq!(find("<state>... x |-> N:Int ...</state> requires N >Int 2"), Ok(Some(assignments[1])));
    assert_eq!(find("<state>... x |-> 4 ...</state>"), Ok(None));
    assert!(find("<stat> _ </stat>").is_err());
}

#[test]
fn a_file_whose_definition_does_not_fit_is_refused() {
    let (imp, thread) = (with_file("p.imp", "int x; x = 1;", whole), with_file("p.thread", "join 9;", whole));
    let mixed = Trace::build("mixed", |recorder| {
        recorder.start_from(&imp, 1)?;
        recorder.attach(thread.attachment().unwrap());
        Ok(())
    });
    let mixed = saved(&mixed.unwrap());
    assert!(mixed.abilities().unwrap().why(&mixed, 0, None).unwrap_err().contains("record the program again"));

    let misshapen = Trace::build("misshapen", |recorder| {
        recorder.start_from(&imp, 0)?;
        let mut state = imp.reader().state(0)?;
        state.args_mut().swap(0, 1);
        recorder.push(crate::trace::RuleId(0), None, &state)
    });
    let misshapen = misshapen.unwrap();
    assert!(imp.abilities().unwrap().why(&misshapen, 1, None).unwrap_err().contains("state 1 does not fit"));
}

#[test]
fn the_causes_of_the_race_are_the_reads_and_writes_of_x() {
    let causes = causes(&saved(&counterexample(RACE, Some("<store>... 0 |-> 0 ...</store>"))));
    let expected = "assign x,assign x,assign x,declare x,ifTrue,ifTrue,lookup x,lookup x,lookup x,lookup x,spawn";
    assert_eq!(causes.join(","), expected);
}

#[test]
fn the_causes_of_a_deadlock_are_the_locks_that_are_held() {
    let program = "var n = 1; acquire 7; release 7; spawn { acquire 1; acquire 2; } n = n + 1; acquire 2; acquire 1;";
    assert_eq!(causes(&counterexample(program, None)), ["acquire 1", "acquire 2", "spawn"]);
}

#[test]
fn the_test_that_let_a_thread_pass_is_a_cause() {
    let guarded = "while (busy == 1) { } busy = 1; if (noise == 1) { noise = 2; } n = n + 1; busy = 0;";
    let program = format!(
        "var busy = 0; var noise = 0; var n = 0; var i = 0; var t = spawn {{ {guarded} noise = 1; }};
         while (i < 2) {{ i = i + 1; }} {guarded} join t;"
    );
    let of_value = |value: u32| format!("<env>... n |-> L ...</env> <store>... L |-> {value} ...</store>");
    for trace in [searched(&program, Some(&of_value(2)), false), searched(&program, Some(&of_value(1)), true)] {
        let causes = causes(&saved(&trace));
        let count = |cause: &str| causes.iter().filter(|own| *own == cause).count();
        assert!(count("lookup busy") >= 1 && count("ifFalse") == count("lookup busy"), "{causes:?}");
        assert_eq!([count("lookup noise"), count("lookup i")], [0, 0], "{causes:?}");
    }
}

#[test]
fn both_tests_of_a_broken_lock_are_causes() {
    let guarded = "while (busy == 1) { } busy = 1; n = n + 1; n = n - 1; busy = 0;";
    let program = format!("var busy = 0; var n = 0; spawn {{ {guarded} }} {guarded}");
    let causes = causes(&counterexample(&program, Some("<env>... n |-> L ...</env> <store>... L |-> 2 ...</store>")));
    assert_eq!(
        causes.iter().filter(|cause| ["lookup busy", "ifFalse"].contains(&cause.as_str())).count(),
        4,
        "{causes:?}"
    );
}
