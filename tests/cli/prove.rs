//! `kstep prove`.

use std::os::unix::fs::PermissionsExt;
use std::thread::sleep;
use std::time::Duration;

use crate::pty::Pty;
use crate::support::{Folder, Ran};

const MINIMUM: &str = include_str!("../../languages/imp/proofs/minimum-spec.k");
const MULTIPLY: &str = include_str!("../../languages/imp/proofs/multiply-spec.k");
const DISTANCE: &str = include_str!("../../languages/imp/proofs/distance-spec.k");

fn prove(spec: &str, flags: &str) -> Ran {
    Folder::with(&[("spec.k", spec)]).run(&format!("prove spec.k {flags}"))
}

fn in_imp(claims: &str) -> String {
    format!(
        "requires \"imp.k\"\nmodule SPEC imports IMP\n\
         syntax Id ::= \"$a\" [token] | \"$b\" [token]\n{claims}\nendmodule"
    )
}

/// A folder with a spec, and with a shell script named `z3`.
fn with_solver(spec: &str, script: &str) -> Folder {
    let folder = Folder::with(&[("spec.k", spec), ("z3", &format!("#!/bin/sh\n{script}\n"))]);
    std::fs::set_permissions(folder.0.path().join("z3"), std::fs::Permissions::from_mode(0o755)).unwrap();
    folder
}

fn assert_proved(ran: &Ran) {
    assert_eq!((ran.code, ran.out.as_str()), (0, "#Top\n"), "{ran:?}");
}

/// The label of each claim in `spec` starts with the verdict that it must get.
fn check_verdicts(spec: &str, folder: &Folder) {
    folder.write("spec.k", spec);
    let ran = folder.run("prove spec.k --branches 30 --timeout 600");
    let labels: Vec<&str> = spec.split("claim [").skip(1).map(|rest| rest.split(']').next().unwrap()).collect();
    assert!(labels.len() > 10);
    for label in labels {
        let line = ran.out.lines().chain(ran.err.lines()).find(|line| line.contains(&format!("claim {label} at")));
        let line = line.unwrap_or_else(|| panic!("nothing about {label}: {ran:?}"));
        let is_right = match label.split('-').next().unwrap() {
            "holds" => line.ends_with(" holds"),
            "fails" => line.starts_with("claim ") && line.contains(" fails: "),
            "open" => line.starts_with("no verdict"),
            "unproved" => line.starts_with("no verdict") || line.contains(" fails: "),
            "vacuous" => line.contains("holds only because"),
            _ => line.contains("is trusted"),
        };
        assert!(is_right, "{line}");
    }
}

#[test]
#[ignore = "needs z3"]
fn claims_about_imp_get_their_verdicts() {
    check_verdicts(include_str!("../proofs/imp.spec.k"), &Folder::with(&[]));
}

#[test]
#[ignore = "needs z3"]
fn claims_about_priorities_choices_and_functions_get_their_verdicts() {
    let folder = Folder::with(&[("machine.k", include_str!("../proofs/machine.k"))]);
    check_verdicts(include_str!("../proofs/machine.spec.k"), &folder);
}

#[test]
#[ignore = "needs z3"]
fn claims_about_repeated_cells_get_their_verdicts() {
    let folder = Folder::with(&[("bank.k", include_str!("../proofs/bank.k"))]);
    check_verdicts(include_str!("../proofs/bank.spec.k"), &folder);
}

#[test]
#[ignore = "needs z3"]
fn claims_about_overloads_and_anywhere_rules_get_their_verdicts() {
    let folder = Folder::with(&[("lists.k", include_str!("../proofs/lists.k"))]);
    check_verdicts(include_str!("../proofs/lists.spec.k"), &folder);
}

#[test]
#[ignore = "needs z3"]
fn claims_about_sets_lists_bytes_and_connectives_get_their_verdicts() {
    let folder = Folder::with(&[("collections.k", include_str!("../proofs/collections.k"))]);
    check_verdicts(include_str!("../proofs/collections.spec.k"), &folder);
}

#[test]
#[ignore = "needs z3"]
fn claims_are_chosen_by_label() {
    let spec = in_imp("claim [right]: <k> 1 + 1 => 2 </k> claim [wrong]: <k> 1 + 2 => 2 </k>");
    for flags in [
        "--claims right",
        "--claims SPEC.right",
        "--exclude wrong",
        "--trusted wrong",
        "--claims right,wrong --exclude SPEC.wrong",
    ] {
        assert_proved(&prove(&spec, flags));
    }
    assert_eq!(prove(&spec, "--claims wrong").code, 1);
    assert_eq!(prove(&spec.replace("[wrong]:", ""), "--claims right").code, 1);
    for (flags, expected) in [("--claims rihgt", "`right`"), ("--exclude right,wrong", "leaves no claim")] {
        let ran = prove(&spec, flags);
        assert!(ran.code == 2 && ran.err.contains(expected), "{ran:?}");
    }
}

#[test]
#[ignore = "needs z3"]
fn what_kompile_would_refuse_is_said_first() {
    let ran = prove(&in_imp("syntax Int ::= one() [function, nonsense] claim <k> 1 + 1 => 2 </k>"), "");
    assert!(ran.out == "#Top\n" && ran.err.starts_with("warning: spec.k:4") && ran.err.contains("nonsense"), "{ran:?}");
}

#[test]
#[ignore = "needs z3"]
fn the_explorer_explains_a_failed_claim() {
    let folder = Folder::with(&[("spec.k", MINIMUM)]);
    assert_eq!(folder.run("prove spec.k -o path.ktrace").code, 1);
    assert!(folder.out("why path.ktrace --at 0 --rule assign").contains("finds  $left = "));
    for command in ["kstep prove spec.k", "kstep path.ktrace"] {
        let mut pty = Pty::sized(folder.0.path(), command, 140, 40);
        pty.wait_for("ifFalse").send("w").wait_for("No rule comes near").send("q");
        pty.send(":14\r")
            .wait_for("step 14/")
            .send("f")
            .wait_for("What fired")
            .wait_for("Else = { $left = $right; }")
            .send("q");
        pty.send("b").wait_for("ifTrue if X:Int <Int Y:Int").send("\r").wait_for("k: { $right = $left; }");
    }
}

#[test]
#[ignore = "needs z3"]
fn the_causes_of_a_failed_claim_are_the_steps_that_made_the_wrong_entry() {
    let claim = "claim <k> $a = X:Int; $b = 5; => .K </k> <state> $a |-> (0 => X) $b |-> (0 => 6) </state>";
    let folder = Folder::with(&[("spec.k", &in_imp(claim))]);
    let mut pty = Pty::sized(folder.0.path(), "kstep prove spec.k", 140, 40);
    let assignments = |pty: &Pty| {
        pty.screen().lines().filter(|line| line.chars().take(20).collect::<String>().contains("assign")).count()
    };
    pty.wait_until("both assignments", |pty| assignments(pty) == 2).send("v").wait_for("causes");
    pty.wait_until("one assignment", |pty| assignments(pty) == 1).wait_for("1 shown").wait_for("$b 0→5");
}

#[cfg(target_os = "linux")]
#[test]
fn a_busy_solver_does_not_outlive_a_killed_kstep() {
    let spec = in_imp("claim <k> X:Int + X => 2 *Int X </k>");
    let folder = with_solver(&spec, "echo $$ > started; mv started solver.pid; exec sleep 600");
    let path = format!("{}:{}", folder.0.path().display(), std::env::var("PATH").unwrap());
    let mut kstep = std::process::Command::new(env!("CARGO_BIN_EXE_kstep"));
    let mut kstep = kstep.args(["prove", "spec.k"]).current_dir(folder.0.path()).env("PATH", path).spawn().unwrap();
    let soon = |is_so: &dyn Fn() -> bool| (0..3000).inspect(|_| sleep(Duration::from_millis(20))).any(|_| is_so());
    assert!(soon(&|| folder.0.path().join("solver.pid").exists()));
    kstep.kill().and_then(|()| kstep.wait()).unwrap();
    // A process that has ended has no command line, even before it is reaped.
    let command_line = format!("/proc/{}/cmdline", folder.read("solver.pid").trim());
    assert!(soon(&|| std::fs::read(&command_line).unwrap_or_default().is_empty()));
}

#[test]
#[ignore = "needs z3"]
fn a_false_claim_shows_its_state_its_path_and_values() {
    let ran = prove(MINIMUM, "");
    assert_eq!(ran.code, 1, "{ran:?}");
    for part in ["<state> differs", "$left |-> Y:Int\n", "$right |-> Y:Int\n", "{ false #Equals X:Int <Int Y:Int }"] {
        assert!(ran.out.contains(part), "{part} is not in {}", ran.out);
    }
    let values = ran.out.lines().find_map(|line| line.strip_prefix("Values that break the claim: ")).unwrap();
    let value = |name: &str| values.split(", ").find_map(|it| it.strip_prefix(name)).unwrap().parse::<i64>().unwrap();
    assert!(value("X = ") > value("Y = "), "{values}");
    assert_proved(&prove(&MINIMUM.replace("requires X =/=Int Y", "requires X <Int Y"), ""));
}

#[test]
#[ignore = "needs z3"]
fn declaring_variables_in_an_unknown_state_needs_them_absent() {
    let claim = |condition: &str| {
        in_imp(&format!(
            "claim <k> int $a, $b; $a = X:Int; $b = Y:Int; if ($a < $b) {{ $b = $a; }} else {{ $a = $b; }} => .K </k>
                   <state> S => S[$a <- X][$b <- X] </state> requires {condition}"
        ))
    };
    let absent = "notBool $a in keys(S) andBool notBool $b in keys(S[$a <- 0])";
    assert_proved(&prove(&claim(&format!("X <Int Y andBool {absent}")), ""));
    let unordered = prove(&claim(&format!("notBool X ==Int Y andBool {absent}")), "");
    assert!(
        unordered.code == 1 && unordered.out.contains("$a |-> Y:Int\n    $b |-> Y:Int\n    S:Map"),
        "{unordered:?}"
    );
    let present = prove(&claim("X <Int Y"), "");
    assert!(present.code == 1 && present.out.contains("S = $a |-> "), "{present:?}");
}

#[test]
#[ignore = "needs z3"]
fn the_failing_path_is_a_trace() {
    let folder = Folder::with(&[("spec.k", MINIMUM)]);
    assert_eq!(folder.run("prove spec.k -o path.ktrace").code, 1);
    let steps = folder.out("steps path.ktrace");
    assert!(steps.contains("ifFalse") && !steps.contains("ifTrue"), "{steps}");
    assert!(folder.out("show path.ktrace --at last").contains("$left |-> Y:Int"));
}

#[test]
#[ignore = "needs z3"]
fn the_bundled_specs_hold_and_fail_once_changed() {
    for (spec, right, wrong) in [
        (MULTIPLY, "$product |-> A *Int B", "$product |-> A *Int A"),
        (MULTIPLY, "Product +Int Rounds *Int Factor", "Rounds *Int Factor"),
        (MULTIPLY, "requires A >=Int 0", ""),
        (DISTANCE, "?D >=Int 0", "?D >Int 0"),
    ] {
        assert_proved(&prove(spec, ""));
        let ran = prove(&spec.replace(right, wrong), "--branches 10 --timeout 600");
        assert!(ran.code == 1 && !ran.out.contains("#Top"), "{wrong}: {ran:?}");
    }
}

#[test]
#[ignore = "needs z3"]
fn a_bound_gives_no_verdict() {
    let spec = in_imp("claim <k> while (true) { $a = $a + 1; } => .K </k> <state> $a |-> (_:Int => 0) </state>");
    let ran = prove(&spec.replace("_:Int", "0"), "--depth 50");
    assert!(ran.code == 3 && ran.out.contains("after 50 steps") && ran.out.contains("spec.k:4"), "{ran:?}");
}

#[cfg(unix)]
#[test]
fn a_solver_that_cannot_tell_proves_nothing() {
    let script =
        "while read -r line; do case $line in *check-sat*) echo unknown;; *echo*) echo end-of-reply;; esac; done";
    let folder = with_solver(&in_imp("claim <k> X:Int + X => 2 *Int X </k>"), script);
    let output = folder.command(&["prove", "spec.k"]).env("PATH", folder.0.path()).output().unwrap();
    assert_eq!(output.status.code(), Some(3));
    assert!(String::from_utf8_lossy(&output.stdout).contains("the solver answered \"unknown\""));
}

#[test]
fn without_z3_it_says_how_to_install_it() {
    let folder = Folder::with(&[("spec.k", MINIMUM)]);
    let output = folder.command(&["prove", "spec.k"]).env("PATH", "").output().unwrap();
    assert_eq!(output.status.code(), Some(2));
    assert!(String::from_utf8_lossy(&output.stderr).contains("apt install z3"));
}

#[test]
fn a_faulty_spec_is_refused_with_its_place() {
    for (claims, flags, expected) in [
        ("", "", "has no `claim`"),
        ("claim <k> 1 => Other:Int </k>", "", "write `?Other`"),
        ("claim <k> ?X:Int => 1 </k>", "", "spec.k:4:11"),
        ("claim <k> $c => 1 </k>", "", "syntax Id ::= \"$c\" [token]"),
        ("claim <k> total = 1; => .K </k>", "", "syntax Id ::= \"total\" [token]"),
        ("claim <k> 1 => 1 </k>", "-o spec.k", "is an input"),
    ] {
        let ran = prove(&in_imp(claims), flags);
        assert!(ran.code == 2 && ran.err.contains(expected), "{claims}: {ran:?}");
    }
}
