//! `kstep why`

use crate::support::Folder;

const DIVIDES: &str = "int x, y;\nx = 4;\ny = x / (x - 4) + 1;\n";

const PAIRS: &str = r#"
module PAIRS
  imports DOMAINS
  imports K-IO
  syntax Exp ::= Int | String | Exp "+" Exp | "go"
  configuration <k> $PGM:Exp </k>
  rule [add]: I:Int + J:Int => I +Int J
  rule [first]: <k> go => #write(1, "noise") </k>
  rule [second]: go => 2 [owise]
endmodule"#;

fn first_attempt(out: &str) -> &str {
    out.split("\n\n").next().unwrap()
}

#[test]
fn a_division_by_zero_leads_with_its_false_condition() {
    let out = Folder::with(&[("p.imp", DIVIDES)]).out("why p.imp --at last");
    let first = first_attempt(&out);
    assert!(first.starts_with("divide (imp.k:"), "{out}");
    assert!(first.contains("the side condition is false: N =/=Int 0\n    N = 0"), "{out}");
}

#[test]
fn an_undeclared_variable_leads_with_the_missing_key() {
    let out = Folder::with(&[("p.imp", "int x; x = y + 1;")]).out("why p.imp");
    let first = first_attempt(&out);
    assert!(first.starts_with("lookup ") && first.contains("<state> does not match"), "{out}");
    assert!(first.contains("wants  y |-> Value") && first.contains("no key y in x |-> 0"), "{out}");
}

#[test]
fn the_thread_that_went_wrong_comes_before_those_that_wait_for_it() {
    let out = Folder::with(&[("p.thread", "var x = 0; spawn { x = 1 / x; } join 1;")]).out("why p.thread");
    assert!(out.starts_with("divide ") && out.contains("no element 1 in .Set"), "{out}");
}

#[test]
fn a_trace_file_answers_as_its_program_does() {
    let folder = Folder::with(&[("p.imp", DIVIDES)]);
    folder.out("record p.imp -o p.ktrace");
    assert_eq!(folder.out("why p.ktrace"), folder.out("why p.imp"));
    folder.out("record p.imp -o p.jsonl");
    assert!(folder.refusal("why p.jsonl").contains("holds no K definition"));
    assert!(folder.refusal("why p.imp --rule divdie").contains("divide"));
}

#[test]
fn a_mismatch_shows_both_sorts() {
    let out = Folder::with(&[("pairs.k", PAIRS), ("p", r#"1 + "a""#)]).out("why p -d pairs.k");
    assert!(out.contains("wants  J  (sort Int)") && out.contains(r#"finds  "a"  (sort String)"#), "{out}");
}

#[test]
fn an_outranked_rule_names_the_winner_and_nothing_is_written() {
    let folder = Folder::with(&[("pairs.k", PAIRS), ("p", "go")]);
    let out = folder.out("why p -d pairs.k --at 0");
    assert!(out.contains("can fire in state 0") && out.contains("but first has a higher priority"), "{out}");
    assert!(!out.lines().any(|line| line.starts_with("noise")), "{out}");
}

fn cause(sentences: &str, modules: &str, program: &str) -> String {
    let definition =
        format!("module BASE imports DOMAINS {sentences}\nendmodule\n{modules}\nmodule T imports BASE endmodule");
    let out = Folder::with(&[("t.k", &definition), ("p", program)]).out("why p -d t.k");
    out.split_once("\ncause: ").map_or(out.clone(), |(_, cause)| cause.into())
}

#[test]
fn a_rule_in_a_module_that_is_not_imported_is_found() {
    let base =
        r#"syntax Exp ::= Int | "go" Int  syntax Int ::= twice(Int) [function]  configuration <k> $PGM:Exp </k>"#;
    let step = cause(base, "module MORE imports BASE  rule go N => N requires N >Int 0 endmodule", "go 1");
    assert!(step.starts_with("this rule would fire") && step.contains("add `imports MORE` to T"), "{step}");
    let caller = format!("{base}  rule go N => twice(N)");
    let equation = cause(&caller, "module MORE imports BASE  rule twice(N) => 2 *Int N endmodule", "go 1");
    assert!(equation.starts_with("this rule is about `twice(_)`"), "{equation}");
}

#[test]
fn a_cell_may_narrow_a_variable() {
    let sentences = r#"syntax Exp ::= Int | Bool | "put" Exp  configuration <k> $PGM:Exp </k> <last> 0 </last>
        rule <k> put V => .K </k> <last> _ => V </last>"#;
    let found = cause(sentences, "", "put true");
    assert!(found.contains("inferred as Int, from <last>") && found.contains("`:KItem`"), "{found}");
}

#[test]
fn an_argument_that_must_become_a_location_gets_its_context() {
    let sentences = r#"syntax Exp ::= Int | Id | "++" Exp | place(Exp) | Val  syntax Val ::= at(Int)  syntax KResult ::= Val | Int
        configuration <k> $PGM:Exp </k>  rule ++ at(N) => N  rule place(_:Id => at(0))"#;
    let found = cause(sentences, "", "++ x");
    assert!(found.contains("`context ++ ( HOLE => place ( HOLE ) )`"), "{found}");
}

#[test]
fn a_heated_statement_leaves_its_freezer_bare() {
    let sentences = r#"syntax Exp ::= Int | "skip" | "do" Exp [strict]  syntax KResult ::= Int
        configuration <k> $PGM:Exp </k>  rule skip => .K"#;
    assert!(cause(sentences, "", "do skip").starts_with("`do HOLE` waits for a result"));
}
