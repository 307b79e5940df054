//! `kstep check`

use crate::support::{Folder, Ran};

const RACE: &str = "var x; x = 2; var t; t = spawn { if (x > 1) { x = x - 1; } }; if (x > 1) { x = x - 1; } join t;";
const LOCKED: &str = "var x; x = 2; var t;
    t = spawn { acquire 1; if (x > 1) { x = x - 1; } release 1; };
    acquire 1; if (x > 1) { x = x - 1; } release 1; join t;";
const CROSSED: &str =
    "spawn { acquire 1; acquire 2; release 2; release 1; } acquire 2; acquire 1; release 1; release 2;";
const X_IS_ZERO: &str = "<store>... 0 |-> 0 ...</store>";

fn check(folder: &Folder, args: &[&str]) -> Ran {
    let output = folder.command(&[&["check"], args].concat()).output().unwrap();
    let text = |bytes| String::from_utf8(bytes).unwrap();
    Ran { code: output.status.code().unwrap(), out: text(output.stdout), err: text(output.stderr) }
}

#[test]
fn the_race_reaches_zero_with_both_tests_true() {
    let folder = Folder::with(&[("p.thread", RACE)]);
    for flags in [&[][..], &["--final"], &["--no-reduction"]] {
        let ran = check(&folder, &[&["p.thread", "--never", X_IS_ZERO, "-o", "p.ktrace"], flags].concat());
        assert!(ran.code == 1 && ran.out.contains("a forbidden state is reached"), "{ran:?}");
        assert_eq!(folder.out("steps p.ktrace --rule ifTrue --count"), "2\n");
        assert!(folder.out("show p.ktrace --at last").contains("0 |-> 0"));
    }
}

#[test]
fn the_locked_race_never_does() {
    let ran = check(&Folder::with(&[("p.thread", LOCKED)]), &["p.thread", "--never", X_IS_ZERO]);
    assert!(ran.code == 0 && ran.out.starts_with("holds"), "{ran:?}");
}

#[test]
fn the_reduction_leaves_few_states() {
    let folder = Folder::with(&[("p.thread", LOCKED)]);
    let states = |flag: &str| -> u64 {
        folder
            .out(&format!("check p.thread {flag}"))
            .lines()
            .nth(1)
            .unwrap()
            .split(' ')
            .next()
            .unwrap()
            .parse()
            .unwrap()
    };
    assert!(states("") * 5 < states("--no-reduction"));
}

#[test]
fn a_pattern_can_name_a_variable_of_the_program() {
    let pattern = "<env>... x |-> L ...</env> <store>... L |-> 0 ...</store>";
    assert_eq!(check(&Folder::with(&[("p.thread", RACE)]), &["p.thread", "--never", pattern]).code, 1);
    assert_eq!(check(&Folder::with(&[("p.thread", LOCKED)]), &["p.thread", "--never", pattern]).code, 0);
}

#[test]
fn final_looks_at_end_states_alone() {
    let folder = Folder::with(&[("p.imp", "int x; x = 1; x = 2;")]);
    let pattern = "<state>... x |-> N:Int ...</state> requires N ==Int 1";
    let ran = check(&folder, &["p.imp", "--never", pattern]);
    assert!(ran.code == 1 && ran.out.contains("  N = 1\n"), "{ran:?}");
    assert_eq!(check(&folder, &["p.imp", "--never", pattern, "--final"]).code, 0);
}

#[test]
fn a_deadlock_says_what_each_thread_waits_on() {
    let folder = Folder::with(&[("p.thread", CROSSED)]);
    let ran = folder.run("check p.thread -o p.ktrace");
    assert_eq!(ran.code, 1, "{ran:?}");
    assert!(ran.out.contains("deadlock: thread 0 waits at `acquire 1 ;`, thread 1 waits at `acquire 2 ;`"), "{ran:?}");
    assert!(folder.out("why p.ktrace --thread 1").starts_with("acquire "));
    assert_eq!(folder.run("check p.thread --ignore-stuck").code, 0);
}

#[test]
fn a_stuck_run_is_a_counterexample() {
    let ran = Folder::with(&[("p.imp", "int x; x = 1 / x;")]).run("check p.imp");
    assert!(ran.code == 1 && ran.out.contains("stuck: the run stops at `1 / 0`"), "{ran:?}");
}

#[test]
fn a_bound_gives_no_verdict() {
    let folder = Folder::with(&[("p.imp", "int x; while (true) { x = x + 1; }"), ("q.imp", "int x; while (true) {}")]);
    for bound in ["--max-states 5", "--depth 100", "--max-memory 1"] {
        let ran = folder.run(&format!("check p.imp {bound}"));
        assert!(ran.code == 3 && ran.out.starts_with("no verdict"), "{ran:?}");
    }
    let cycling = folder.out("check q.imp");
    assert!(cycling.starts_with("holds") && cycling.contains("cycles, which were not judged"), "{cycling}");
}

#[test]
fn what_cannot_be_searched_never_holds() {
    let definition = |right: &str| {
        format!(
            "module D imports DOMAINS syntax KItem ::= \"go\" configuration <k> go </k> rule go => {right} endmodule"
        )
    };
    let folder = Folder::with(&[("random.k", &definition("randInt(2)")), ("fails.k", &definition("1 /Int 0"))]);
    let ran = folder.run("check -d random.k");
    assert!(ran.code == 3 && ran.out.contains("random.k:1"), "{ran:?}");
    assert!(folder.refusal("check -d fails.k").contains("a schedule comes to this after 0 steps"));
    assert!(folder.refusal("check -d fails.k -o fails.k").contains("is an input"));
}

fn defining(sentences: &str) -> Folder {
    Folder::with(&[("d.k", &format!("module D imports DOMAINS syntax KItem ::= \"go\"\n{sentences} endmodule"))])
}

#[test]
fn an_open_choice_gives_no_verdict() {
    let first = "syntax KItem ::= first(Set) [function] rule first(SetItem(X) _) => X";
    for (sentences, cause) in [
        ("configuration <k> go </k> rule go => ?_:Int", "unknown"),
        ("configuration <k> go </k> rule go => ?X:Int ensures ?X >Int 3", "unknown"),
        (
            "configuration <k> go </k> syntax Int ::= any() [function] rule any() => ?_:Int rule go => 6 /Int any()",
            "unknown",
        ),
        ("configuration <k> randInt(9) </k>", "random"),
        ("syntax Int ::= roll() [function] rule roll() => randInt(9) configuration <k> roll() </k>", "random"),
        ("configuration <k> go </k> rule go => 0 requires randInt(2) ==Int 5", "random"),
        ("configuration <k> go </k> rule go => choice(SetItem(1) SetItem(7))", "order"),
        ("configuration <k> choice(SetItem(1) SetItem(7)) </k>", "order"),
        ("configuration <k> go </k> rule go => keys_list(1 |-> 0 7 |-> 0)[0]", "order"),
        (&format!("{first} configuration <k> go </k> rule go => first(SetItem(1) SetItem(7) SetItem(9))"), "order"),
        (
            &format!("{first} configuration <k> go </k> rule go => 7 requires first(SetItem(1) SetItem(2)) ==K 2"),
            "order",
        ),
    ] {
        let ran = check(&defining(sentences), &["-d", "d.k", "--never", "<k> 7 </k>", "--ignore-stuck"]);
        assert!(ran.code == 3 && ran.out.contains(cause) && ran.out.contains("d.k:2"), "{sentences}: {ran:?}");
    }
}

#[test]
fn an_order_that_makes_no_difference_is_no_open_choice() {
    let sum = "syntax Int ::= sum(Set) [function] rule sum(.Set) => 0 rule sum(SetItem(X:Int) S) => X +Int sum(S)";
    let folder = defining(&format!("{sum} configuration <k> go </k> rule go => sum(SetItem(1) SetItem(2) SetItem(5))"));
    assert_eq!(check(&folder, &["-d", "d.k", "--never", "<k> 7 </k>"]).code, 0);
    let folder = defining("configuration <k> go </k> rule go => choice(SetItem(1) SetItem(7))");
    assert_eq!(check(&folder, &["-d", "d.k", "--never", "<k> 7 </k>", "--fixed-order"]).code, 0);
    assert_eq!(check(&folder, &["-d", "d.k", "--never", "<k> 1 </k>"]).code, 1);
}

#[test]
fn without_a_k_cell_no_work_is_called_finished() {
    let said = defining("configuration <phase> go </phase> rule <phase> go => 1 </phase>").out("check -d d.k");
    assert!(said.contains("without a <k> cell") && !said.contains("finished"), "{said}");
}

#[test]
fn a_variable_has_its_last_value_by_name_after_its_thread_has_gone() {
    let folder = Folder::with(&[("race.thread", RACE), ("locked.thread", LOCKED)]);
    for (program, value, code) in
        [("race.thread", 0, 1), ("race.thread", 2, 0), ("locked.thread", 0, 0), ("locked.thread", 1, 1)]
    {
        let pattern = format!("<env>... x |-> L ...</env> <store>... L |-> {value} ...</store>");
        let ran = check(&folder, &[program, "--never", &pattern, "--final"]);
        assert!(ran.code == code && !ran.err.contains("warning"), "{program} {value}: {ran:?}");
    }
    // This asks for a thread that has not finished.
    assert_eq!(check(&folder, &["race.thread", "--never", "<id> 1 </id>", "--final"]).code, 0);
}

#[test]
fn a_pattern_that_could_never_match_is_pointed_out() {
    let folder = Folder::with(&[("p.thread", "var total = 1; { var inner = 2; }"), ("loop.thread", "while (true) {}")]);
    for (pattern, flags, remark) in [
        ("<env>... totl |-> L ...</env> <store>... L |-> 1 ...</store>", "", "`totl` is neither in the program"),
        ("<env>... inner |-> _ ...</env>", "--final", "could never match: no end state has the key `inner` in <env>"),
        ("<store>... 5 |-> _ ...</store>", "", "has the key `5` in <store>"),
        ("<k> acquire _; ...</k>", "--final", "no end state has a <k> cell"),
        ("<store> _ </store> requires false", "", "is false"),
        ("<k> join _; ...</k> <store>... 0 |-> 1 ...</store>", "", "even its part `<k> join"),
        ("<k> join N; ...</k> requires N >Int 0", "", "even without its `requires`"),
    ] {
        let ran = check(
            &folder,
            &Vec::from_iter(["p.thread", "--never", pattern, flags].into_iter().filter(|it| !it.is_empty())),
        );
        assert!(ran.code == 0 && ran.err.contains(remark), "{pattern}: {ran:?}");
    }
    assert!(check(&folder, &["loop.thread", "--never", X_IS_ZERO, "--final"]).err.contains("no schedule ends"));
    assert_eq!(check(&folder, &["p.thread", "--never", X_IS_ZERO]).err, "");
}

#[test]
fn any_of_several_patterns_is_forbidden() {
    let folder = Folder::with(&[("p.thread", LOCKED)]);
    let ran = check(&folder, &["p.thread", "--never", X_IS_ZERO, "--never", "<store>... 0 |-> 1 ...</store>"]);
    assert!(ran.code == 1 && ran.out.contains("reached: <store>... 0 |-> 1"), "{ran:?}");
    assert!(
        check(&folder, &["p.thread", "--never", X_IS_ZERO, "--never", "<store>... 0 |-> 3 ...</store>"])
            .out
            .contains("any of")
    );
}

#[test]
fn a_deadlock_beside_a_polling_thread_is_a_lasso() {
    let program =
        "var done = 0; spawn { acquire 1; acquire 2; done = 1; } spawn { acquire 2; acquire 1; } while (done == 0) {}";
    let folder = Folder::with(&[("p.thread", program)]);
    assert!(folder.out("check p.thread").contains("cycles, which were not judged"));
    let ran = folder.run("check p.thread --live -o p.ktrace");
    for part in ["thread 1 waits at `acquire 2 ;`", "thread 2 waits at `acquire 1 ;`", "thread 0 spins"] {
        assert!(ran.code == 1 && ran.out.contains(part), "{ran:?}");
    }
    let last = folder.out("show p.ktrace --at last");
    let (state, note) = last.split_once("loop: back to state ").unwrap();
    assert!(folder.out(&format!("show p.ktrace --at {}", note.split(',').next().unwrap())).starts_with(state));
}

#[test]
fn liveness_depends_on_what_is_fair_and_on_what_counts() {
    let contending = "spawn { while (true) { acquire 1; release 1; } } while (true) { acquire 1; release 1; }";
    for (program, flags, code, words) in [
        ("var done = 0; spawn { done = 1; } while (done == 0) {}", "", 0, "every fair schedule ends"),
        ("var done = 0; spawn { done = 0; } while (done == 0) {}", "", 1, "thread 0 spins"),
        (contending, "", 1, "starves at `acquire 1 ;`"),
        (contending, "--fairness strong", 0, "some fair schedules never end"),
        (contending, "--fairness strong --must-end", 1, "spins"),
    ] {
        let ran = Folder::with(&[("p.thread", program)]).run(&format!("check p.thread --live {flags}"));
        assert!(ran.code == code && ran.out.contains(words), "{program} {flags}: {ran:?}");
    }
}
