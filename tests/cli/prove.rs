//! `kstep prove`.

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
    use std::os::unix::fs::PermissionsExt;

    let bin = tempfile::tempdir().unwrap();
    let script = "#!/bin/sh\nwhile read -r line; do case $line in\n\
                  *check-sat*) echo unknown;; *echo*) echo end-of-reply;; esac; done\n";
    std::fs::write(bin.path().join("z3"), script).unwrap();
    std::fs::set_permissions(bin.path().join("z3"), std::fs::Permissions::from_mode(0o755)).unwrap();
    let folder = Folder::with(&[("spec.k", &in_imp("claim <k> X:Int + X => 2 *Int X </k>"))]);
    let output = folder.command(&["prove", "spec.k"]).env("PATH", bin.path()).output().unwrap();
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
