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
    assert!(folder.out("check q.imp").starts_with("holds"));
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
