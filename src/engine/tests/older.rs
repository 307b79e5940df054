use super::{fails, gives, load, run};
use crate::k::Age;

#[test]
fn old_keywords_and_dots_load_without_imports() {
    let file = r#"
        module T
          syntax S ::= "new" Int | "again" Int
          configuration <T> <k> $PGM:S </k> <m> .Map </m> </T>
          rule again N => new N [macro]
          rule <k> new N => . ...</k> <m>... . => ?X:Id |-> N ...</m> when N >Int 0 [structural, latex(x)]
        endmodule"#;
    assert_eq!(run(file, "again 4"), "<T> <k> .K </k> <m> _0 |-> 4 </m> </T>");
    assert!(load(file).unwrap().age.is_older());
    assert!(load("rule 1 => ?_:Id").unwrap().age.is_older());
    assert!(!load("rule 1 => 2").unwrap().age.is_older());
}

#[test]
fn sorts_are_loose_and_lists_follow_their_elements() {
    let file = r#"
        require "domains.k"
        module T
          syntax Name ::= Token{"'" [a-z]+} [onlyLabel]
          syntax V ::= Int | Name
          syntax E ::= V | f(Es)
          syntax Es ::= List{E, ","}
          syntax Vs ::= List{V, ","}
          syntax KItem ::= "mark" | isBig(Int) [function]
          rule isBig(N) => N >Int 5
          rule f(N:Int, Vs:Vs) => f(mark, Vs) when isBig(N)
          configuration <k> $PGM:E </k>
        endmodule"#;
    gives(file, "f(7, 'ab)", "f ( ( mark ) , 'ab , .Vs )");
}

#[test]
fn a_new_cell_brings_its_parent() {
    let sentences = r#"
        syntax C ::= "spawn" | "child"
        configuration <thread multiplicity="*"> <k> $PGM:C </k> <n> 3 </n> </thread>
        rule <k> spawn => . </k> (. => <k> child </k>)"#;
    assert!(run(sentences, "spawn").contains("<thread> <k> child ~> .K </k> <n> 3 </n> </thread>"));
}

#[test]
fn a_forgotten_import_is_named_and_does_not_change_programs() {
    let file = r#"module T-SYNTAX imports UNSIGNED-INT-SYNTAX syntax E ::= Int | E "-" E endmodule
        module T imports T-SYNTAX configuration <k> $PGM:E </k>
          rule M:Int - N:Int => M -Int N
        endmodule"#;
    gives(file, "5-2", "3");
    assert_eq!(load(file).unwrap().age, Age::LacksImport("t.k:3".into()));
}

#[test]
fn a_rule_that_adds_terms_to_a_result_sort_is_refused() {
    let sentences = r#"syntax V syntax KResult ::= V syntax E ::= V | "id" rule isV(id) => true when true"#;
    super::fails(sentences, "id", &["add terms to the sort V", "t.k:1:"]);
}

#[test]
fn a_module_with_cells_has_maps_without_asking() {
    assert!(!load("module T configuration <k> $PGM:K </k> <m> .Map </m> endmodule").unwrap().age.is_older());
}

#[test]
fn tokens_below_kvariable_are_bound_by_binders() {
    let file = r#"
        require "substitution.k"
        module T imports SUBSTITUTION
          syntax E ::= Int | Id | fun(Id, E) [binder] | app(E, E)
          syntax KVariable ::= Id
          rule app(fun(X:Id, B), V:Int) => B[V / X]
        endmodule"#;
    gives(file, "app(fun(x, app(x, fun(x, x))), 3)", "app ( 3 , fun ( x , x ) )");
}

#[test]
fn lists_overload_each_other_whatever_their_labels() {
    let file = r#"
        module T
          syntax E ::= Int | "e"
          syntax Ints ::= List{Int, ","}
          syntax Es ::= List{E, ","} [klabel(es)]
          syntax C ::= "first" Es
          rule first N:Int, _ => N +Int 0 [structural]
        endmodule"#;
    gives(file, "first 1, 2", "1");
}

#[test]
fn a_later_k_cell_gives_the_imported_one_its_program() {
    let file = r#"
        module BASE imports INT configuration <all> <k> $PGM:Int </k> <n> 0 </n> </all> endmodule
        module T imports BASE syntax C ::= "go"  configuration <k> $PGM:C </k>  rule <k> go => .K </k> <n> _ => 1 </n> endmodule"#;
    assert_eq!(run(file, "go"), "<all> <k> .K </k> <n> 1 </n> </all>");
}

#[test]
fn the_end_of_a_computation_is_refused_where_older_k_matched_it() {
    let file =
        "module T imports INT imports BOOL configuration <k> $PGM:Int </k> rule <k>... 1 => . </k> when true endmodule";
    fails(file, "1", &["`...` cannot stand before it"]);
}

#[test]
fn an_old_keyword_does_not_hide_the_cause_of_an_error() {
    let file = r#"require "domains.md"
        module T imports INT-SYNTAX syntax E ::= Int | E "[" E "]" | twice(E)
          rule X [ Y ] => X
          rule twice(X) => twice(X, X)
        endmodule"#;
    let errors = load(file).err().unwrap();
    assert!(errors.contains("t.k:4:") && !errors.contains("t.k:3:"), "{errors}");
}

#[test]
fn a_rule_that_only_lacks_an_import_is_not_the_cause_of_an_error() {
    let file = r#"module T imports INT-SYNTAX syntax E ::= Int | twice(Int)
          rule twice(N) => N +Int N
          rule twice(0) => twice(1, 2)
        endmodule"#;
    let errors = load(file).err().unwrap();
    assert!(errors.contains("t.k:3:") && !errors.contains("t.k:2:"), "{errors}");
}

#[test]
fn a_call_that_is_read_as_a_variable_is_named() {
    fails("syntax Int ::= f(Int) [function] rule f(N) => Digest(N, 1)", "1", &["no `syntax` declares `Digest`"]);
}

#[test]
fn an_older_plugin_keeps_bytes_in_strings() {
    let sentences = r#"
        syntax String ::= hex(String) [function, hook(KRYPTO.sha256)] | raw(String) [function, hook(KRYPTO.sha256raw)]
        syntax KItem ::= "go"
        rule go => substrString(hex("\xbd"), 0, 8) ~> ordChar(substrString(raw("abc"), 0, 1))"#;
    gives(sentences, "go", r#""68325720" ~> 186"#);
}

#[test]
fn functions_of_one_name_overload_each_other() {
    let file = r#"
        require "domains.k"
        module T
          syntax Ints ::= Int | Int ";" Ints
          syntax Int ::= twice(Int) [function]
          syntax Ints ::= twice(Ints) [function]
          rule twice(N:Int) => 2 *Int N
          rule twice(N ; Ns) => twice(N) ; twice(Ns)
          configuration <k> twice($PGM:Ints) </k>
        endmodule"#;
    gives(file, "1; 2", "2 ; 4");
}
