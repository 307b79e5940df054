use super::{gives, load, run};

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
    assert!(load(file).unwrap().is_older);
    assert!(load("rule 1 => ?_:Id").unwrap().is_older);
    assert!(!load("rule 1 => 2").unwrap().is_older);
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
    assert_eq!(load(file).unwrap().lacks_import.unwrap(), "t.k:3");
}

#[test]
fn a_rule_that_adds_terms_to_a_result_sort_is_refused() {
    let sentences = r#"syntax V syntax KResult ::= V syntax E ::= V | "id" rule isV(id) => true when true"#;
    super::fails(sentences, "id", &["add terms to the sort V", "t.k:1:"]);
}

#[test]
fn a_module_with_cells_has_maps_without_asking() {
    assert!(!load("module T configuration <k> $PGM:K </k> <m> .Map </m> endmodule").unwrap().is_older);
}
