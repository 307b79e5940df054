//! Which rule a run takes where several of one priority apply. The answers are those of K's LLVM backend.

use super::gives;

#[test]
fn the_rule_with_fewer_tests_goes_first() {
    let function = "syntax Int ::= f(Int) [function]  syntax KItem ::= go(Int)  rule go(N) => f(N)";
    gives(&format!("{function} rule f(0) => 1  rule f(_) => 2"), "go(0)", "2");
    let cells = r#"
        syntax KItem ::= "go" | "near" | "far"
        configuration <k> $PGM:KItem </k> <other> 0 </other>
        rule <k> go => far </k> <other> 0 </other>
        rule <k> go => near </k>"#;
    gives(cells, "go", "near");
}

#[test]
fn the_column_that_more_rules_test_is_tested_first() {
    let function = "syntax Int ::= f(Int, Int) [function]  syntax KItem ::= go(Int)  rule go(N) => f(N, N)
        rule f(0, _) => 1  rule f(_, 0) => 2";
    gives(&format!("{function} rule f(5, _) => 3"), "go(0)", "1");
    gives(&format!("{function} rule f(_, 5) => 3"), "go(0)", "2");
    gives(function, "go(0)", "2");
}

#[test]
fn rules_with_the_same_tests_go_by_their_spelling() {
    let rules = |first: &str| {
        format!(
            "syntax KItem ::= go(Int) rule go({first}) => 1 requires {first} >Int 0  rule go(M) => 2 requires M >Int 1"
        )
    };
    gives(&rules("A"), "go(5)", "1");
    gives(&rules("Z"), "go(5)", "2");
}

#[test]
fn a_rule_whose_computation_starts_with_a_variable_waits_for_the_others() {
    gives(r#"syntax C ::= "go"  rule <k> _:C => 1 ...</k>  rule go => 2 [priority(70)]"#, "go", "2");
}

#[test]
fn older_rules_go_as_they_are_written() {
    let file = r#"module T syntax Int ::= f(Int) [function]  syntax KItem ::= "go"
        rule go => f(0 +Int 0)  rule f(0) => 1  rule f(_) => 2 endmodule"#;
    gives(file, "go", "1");
}

#[test]
fn a_run_ignores_the_priority_of_such_a_rule() {
    gives(r#"syntax C ::= "go"  rule <k> _:C => 1 ...</k> [priority(10)]  rule go => 2"#, "go", "2");
}
