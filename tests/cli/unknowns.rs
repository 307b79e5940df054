//! Runs with unknowns: `run`, their traces, and the explorer on those.

use crate::pty::Pty;
use crate::support::Folder;

const GUESS: &str = r#"module GUESS
  imports DOMAINS
  syntax Pgm ::= "guess" | "positive" | "never" | "broken" | count(Int) | "hashed"
  syntax KItem ::= sign(Int) | "plus" | "minus"
  syntax Int ::= hash(Int) [function, total, no-evaluators]
  configuration <k> $PGM:Pgm </k>
  rule [guess]: guess => sign(?X:Int)
  rule positive => sign(?X:Int) ensures ?X >Int 3
  rule never => sign(?X:Int) ensures ?X >Int 3 andBool ?X <Int 2
  rule broken => sign(?X:Int /Int 0)
  rule hashed => hash(1 +Int 1)
  rule count(N) => count(N -Int 1) requires N >Int 0
  rule count(0) => guess
  rule [isPlus]: sign(N) => plus requires N >=Int 0
  rule [isMinus]: sign(_) => minus [owise]
endmodule
"#;

const TYPES: &str = r#"module TYPES
  imports DOMAINS
  syntax Type ::= "num" | arrow(Type, Type)
  syntax Exp ::= Type | Int | Id | fun(Id, Exp) | call(Exp, Exp) [seqstrict] | result(Type, Exp) [strict(2)]
  syntax KResult ::= Type
  syntax KItem ::= same(Type, Type)
  configuration <k> $PGM:Exp </k> <types> .Map </types>
  rule _:Int => num
  rule <k> X:Id => T ...</k> <types>... X |-> T ...</types>
  rule <k> fun(X, E) => result(?T, E) ...</k> <types> M => M[X <- ?T:Type] </types>
  rule result(From, To:Type) => arrow(From, To)
  rule call(F:Type, Argument:Type) => same(F, arrow(Argument, ?T)) ~> ?T:Type
  rule same(T, T) => .K
endmodule
"#;

fn squeezed(text: &str) -> String {
    text.split_whitespace().collect::<Vec<_>>().join(" ")
}

fn run(definition: &str, program: &str, flags: &[&str]) -> String {
    let folder = Folder::with(&[("d.k", definition), ("p", program)]);
    let output = folder.command(&[&["run", "p", "-d", "d.k"], flags].concat()).assert().success();
    squeezed(&String::from_utf8_lossy(&output.get_output().stdout))
}

#[test]
#[ignore = "needs z3"]
fn each_branch_is_printed_with_its_constraints() {
    let both = "<k> minus ~> .K </k> #And { false #Equals ?X:Int >=Int 0 } \
                #Or <k> plus ~> .K </k> #And { true #Equals ?X:Int >=Int 0 }";
    assert_eq!(run(GUESS, "guess", &[]), both);
    assert_eq!(run(GUESS, "count(5000)", &[]), both);
    assert_eq!(run(GUESS, "positive", &[]), "<k> plus ~> .K </k> #And { true #Equals ?X:Int >Int 3 }");
    assert_eq!(run(GUESS, "never", &[]), "#Bottom");
    assert_eq!(run(GUESS, "count(2)", &["--depth", "4"]), "<k> sign ( ?X:Int ) ~> .K </k>");
    assert_eq!(run(GUESS, "guess", &["--search", "--pattern", "<k> plus </k>"]), "{ true #Equals ?X:Int >=Int 0 }");
}

#[test]
fn a_call_without_rules_stays_and_a_step_without_a_value_is_an_error() {
    assert_eq!(run(GUESS, "hashed", &[]), "<k> hash ( 2 ) ~> .K </k>");
    let error = Folder::with(&[("d.k", GUESS), ("p", "broken")]).refusal("run p -d d.k");
    assert!(error.contains("has no value") && error.contains("d.k:10"), "{error}");
}

#[test]
#[ignore = "needs z3"]
fn a_call_in_the_program_is_taken_apart_by_cases() {
    let definition = r#"module BOX imports DOMAINS
        syntax Box ::= full(Int) | "empty" | found() [function, total, no-evaluators]
        configuration <k> $PGM:Box </k>
        rule full(N) => N
        rule empty => 0
    endmodule"#;
    let both = "<k> 0 ~> .K </k> #And { empty #Equals found ( ) } #Or <k> N:Int ~> .K </k> #And { full ( N:Int ) #Equals found ( ) }";
    assert_eq!(run(definition, "found()", &[]), both);
}

#[test]
fn a_builtin_that_fails_is_not_left_unevaluated() {
    let definition = GUESS.replace("hash(1 +Int 1)", "String2Int(\"x\")");
    let error = Folder::with(&[("d.k", &definition), ("p", "hashed")]).refusal("run p -d d.k");
    assert!(error.contains("String2Int") && error.contains("d.k:11"), "{error}");
}

#[test]
fn an_uninterpreted_function_changes_nothing_until_it_is_called() {
    let definition = r#"module PLAIN imports DOMAINS
        syntax Int ::= hash(Int) [function, no-evaluators] | half(Int) [function]
        syntax KItem ::= box(Int)
        rule 1 => box(hash(1))
        rule 2 => box(half(1))
        rule 3 => 4 ensures false
    endmodule"#;
    assert_eq!(run(definition, "1", &[]), "<k> box ( hash ( 1 ) ) ~> .K </k>");
    assert_eq!(run(definition, "3", &[]), "<k> 4 ~> .K </k>");
    assert!(
        Folder::with(&[("d.k", definition), ("p", "2")]).refusal("run p -d d.k").contains("no rule of the function")
    );
}

#[test]
fn unification_infers_types() {
    let type_of = |program: &str| run(TYPES, program, &["--search", "--pattern", "<k> T:Type </k>"]);
    assert_eq!(type_of("fun(x, x)"), "{ T:Type #Equals arrow ( ?T:Type , ?T:Type ) }");
    assert_eq!(type_of("fun(f, call(f, 1))"), "{ T:Type #Equals arrow ( arrow ( num , ?T0:Type ) , ?T0:Type ) }");
    assert_eq!(type_of("call(1, 1)"), "#Bottom");
    assert_eq!(type_of("fun(f, call(f, f))"), "#Bottom");
}

#[test]
fn modules_for_the_symbolic_backend_count() {
    let definition = format!(
        "{GUESS}module LEMMAS [symbolic] imports GUESS rule hash(2) => 7 [simplification] endmodule
         module D imports GUESS imports LEMMAS endmodule"
    );
    assert_eq!(run(&definition, "hashed", &[]), "<k> 7 ~> .K </k>");
}

#[test]
fn without_z3_a_run_says_that_branches_are_unchecked() {
    let folder = Folder::with(&[("d.k", GUESS), ("p", "never")]);
    let output = folder.command(&["run", "p", "-d", "d.k"]).env("PATH", "").output().unwrap();
    assert!(String::from_utf8_lossy(&output.stderr).contains("z3 cannot be started"), "{output:?}");
}

#[test]
#[ignore = "needs z3"]
fn the_explorer_shows_the_path_condition_and_takes_the_other_branch() {
    let folder = Folder::with(&[("d.k", GUESS), ("p", "count(1)")]);
    folder.out("record p -d d.k -o run.ktrace");
    assert!(folder.out("show run.ktrace --at 3").contains("sign ( ?X:Int )"));
    for command in ["kstep p -d d.k", "kstep run.ktrace"] {
        let mut pty = Pty::sized(folder.0.path(), command, 120, 40);
        pty.wait_for("isPlus").send(":last\r").wait_for("path condition").wait_for("?X:Int >=Int 0");
        pty.send("b").wait_for("isMinus if notBool ?X:Int >=Int 0").send("\r").wait_for("→ minus");
    }
}
