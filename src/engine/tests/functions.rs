use super::{fails, gives};

const GO: &str = r#"syntax KItem ::= "go" "#;

#[track_caller]
fn evaluates(sentences: &str, term: &str, expected: &str) {
    gives(&format!("{GO} {sentences} rule go => {term}"), "go", expected);
}

#[test]
fn priorities_and_owise_order_the_rules() {
    let sentences = r#"
        syntax String ::= kind(Int) [function]
        rule kind(_) => "other" [owise]
        rule kind(N) => "even" requires N modInt 2 ==Int 0
        rule kind(0) => "zero" [priority(10)]"#;
    evaluates(sentences, "kind(0) ~> kind(2) ~> kind(3)", r#""zero" ~> "even" ~> "other""#);
}

#[test]
fn integers_are_unbounded() {
    let sentences =
        "syntax Int ::= fact(Int) [function] rule fact(0) => 1 rule fact(N) => N *Int fact(N -Int 1) [owise]";
    evaluates(sentences, "fact(25) ~> fact(25) /Int fact(24)", "15511210043330985984000000 ~> 25");
    evaluates(
        "",
        "4611686018427387903 +Int 1 ~> -4611686018427387904 -Int 1",
        "4611686018427387904 ~> -4611686018427387905",
    );
}

#[test]
fn only_the_chosen_branch_is_evaluated() {
    evaluates("", "#if 1 <Int 2 #then 7 #else 1 /Int 0 #fi ~> false andThenBool 1 /Int 0 ==Int 0", "7 ~> false");
}

#[test]
fn let_and_fun_bind_and_hide() {
    evaluates("", "#let X = 2 #in #let X = X *Int X #in X +Int 1", "5");
    evaluates(
        "syntax P ::= p(Int, Int)",
        "#fun(p(A, B) => A -Int B)(p(5, 3)) ~> #fun(p(_ => 0, _))(p(5, 3))",
        "2 ~> p ( 0 , 3 )",
    );
}

#[test]
fn the_matching_operator_takes_any_pattern() {
    evaluates(
        "syntax P ::= p(Int, Int)",
        "p(X, X) :=K p(1, 1) ~> p(Y, Y) :=K p(1, 2) ~> (1 #Or 2) :/=K 2",
        "true ~> false ~> false",
    );
}

#[test]
fn as_and_or_patterns() {
    let sentences = r#"
        syntax P ::= "a" | "b" | "c" | f(P) | g(P, Int)
        rule f((a #Or b) #as X) => g(X, 0)
        rule g(a #Or b, 0 => 1)"#;
    gives(sentences, "f(b)", "g ( b , 1 )");
    gives(sentences, "f(c)", "f ( c )");
}

#[test]
fn maps_and_sets_match_by_key_or_by_search() {
    let sentences = r#"
        syntax KItem ::= follow(Map, Int) [function] | keyOf(Map, Int) [function] | rest(Set) [function]
        rule follow((A |-> B) (B |-> C) _, A) => C
        rule keyOf(K |-> V _, N) => K requires V >Int N
        rule rest(SetItem(1 +Int 1) S) => S"#;
    let map = "1 |-> 2 2 |-> 9 3 |-> 4";
    evaluates(
        sentences,
        &format!("follow({map}, 1) ~> keyOf({map}, 5) ~> rest(SetItem(2) SetItem(3))"),
        "9 ~> 2 ~> SetItem ( 3 )",
    );
}

#[test]
fn two_entries_of_a_pattern_are_two_entries() {
    let sentences =
        "syntax Bool ::= two(Map) [function] rule two((_ |-> V) (_ |-> V) _) => true rule two(_) => false [owise]";
    evaluates(sentences, "two(1 |-> 0 2 |-> 1) ~> two(1 |-> 0 2 |-> 1 3 |-> 0)", "false ~> true");
}

#[test]
fn lists_match_at_both_ends_and_by_index() {
    let sentences = r#"
        syntax KItem ::= ends(List) [function] | at(List, Int) [function]
        rule ends(ListItem(A) M ListItem(B)) => ListItem(B) ListItem(size(M)) ListItem(A)
        rule at(_:List [ N <- V ], N) => V"#;
    let list = "ListItem(5) ListItem(6) ListItem(7)";
    evaluates(
        sentences,
        &format!("ends({list}) ~> at({list}, 1)"),
        "ListItem ( 7 ) ListItem ( 1 ) ListItem ( 5 ) ~> 6",
    );
}

#[test]
fn sort_tests_can_have_rules() {
    let sentences = "syntax Small syntax P ::= p(Int) rule isSmall(p(N)) => true requires N <Int 3";
    evaluates(
        sentences,
        "isSmall(p(1)) ~> isSmall(p(5)) ~> isP(p(5)) ~> isKItem(1 ~> 2)",
        "true ~> false ~> true ~> false",
    );
}

#[test]
fn anywhere_rules_apply_inside_terms() {
    let sentences =
        r#"syntax E ::= Int | neg(E) | wrap(E) rule neg(neg(X)) => X [anywhere] rule wrap(1 => neg(neg(neg(2))))"#;
    gives(sentences, "wrap(neg(neg(1)))", "wrap ( neg ( 2 ) )");
}

#[test]
fn macros_expand_in_programs_and_in_rules() {
    let sentences = r#"
        syntax E ::= Int | pair(E, E) | twice(E) [macro] | count(Ns) [macro-rec] | "any" [macro]
        syntax Ns ::= List{Int, ","}
        rule twice(X) => pair(X, X)
        rule count(.Ns) => 0
        rule count(N, Ns) => pair(N, count(Ns))
        rule any => pair(?_, ?_)
        rule pair(9, twice(7)) => 0
        rule pair(8, any) => 1"#;
    gives(sentences, "pair(9, pair(7, 7))", "0");
    gives(sentences, "count(1, 2)", "pair ( 1 , pair ( 2 , 0 ) )");
    gives(sentences, "pair(8, count(1, 2))", "1");
}

#[test]
fn aliases_come_back_in_print() {
    gives(r#"syntax E ::= s(E) | "z" | "one" [alias] rule one => s(z) rule z => s(s(z))"#, "z", "s ( one )");
}

#[test]
fn functions_can_read_the_configuration() {
    let sentences = r#"
        configuration <k> $PGM:K </k> <rate> 3 </rate>
        syntax Int ::= scaled(Int) [function] | twice(Int) [function]
        rule [[ scaled(N) => N *Int R ]] <rate> R </rate>
        rule twice(N) => scaled(scaled(N))"#;
    evaluates(sentences, "twice(2)", "18");
}

#[test]
fn fresh_values_count_up() {
    gives(&format!("{GO} rule go => 10 ~> !A:Int ~> !B:Id ~> !A rule 10 => !C:Int"), "go", "2 ~> 0 ~> _1 ~> 0");
}

#[test]
fn substitution_avoids_capture() {
    let file = r#"
        requires "substitution.md"
        module T-SYNTAX imports KVAR-SYNTAX
          syntax E ::= KVar | "(" E ")" [bracket] | E E [left] > "fun" KVar "." E [binder]
        endmodule
        module T imports T-SYNTAX imports SUBSTITUTION
          configuration <k> $PGM:E </k>
          rule (fun X . B) A:E => B[A / X]
        endmodule"#;
    gives(file, "(fun x . fun y . x y) y", "fun y . y0 y");
}

#[test]
fn library_files_load_when_required() {
    let file = r#"
        requires "rat.md" requires "json.md"
        module T imports DOMAINS imports RAT imports JSON imports FLOAT imports BYTES imports STRING-BUFFER imports MINT
          imports ARRAY
          syntax MInt{8}
          syntax KItem ::= "go"
          rule go => (1 /Rat 3 +Rat 2 /Rat 3) ~> Float2Int(2.5 *Float 2.0) ~> 1 +Int lengthBytes(b"a")
            ~> 250p8 +MInt 10p8 ~> makeArray(3, 0)[1 <- 4][1]
            ~> StringBuffer2String(.StringBuffer +String "s") ~> { "a": [ 1, null ] }
        endmodule"#;
    gives(file, "go", r#"1 ~> 5 ~> 2 ~> 4p8 ~> 4 ~> "s" ~> { "a" : [ 1 , null , .JSONs ] , .JSONs }"#);
}

#[test]
fn a_function_without_a_matching_rule_is_named_with_its_arguments() {
    let sentences = format!("{GO} syntax Int ::= half(Int) [function] rule half(2) => 1 rule go => half(3)");
    fails(&sentences, "go", &["no rule of the function matches `half ( 3 )`", "called by the rule at t.k:1"]);
}

#[test]
fn files_are_off_limits_by_default() {
    fails(&format!(r#"{GO} rule go => #open("x", "w")"#), "go", &["--allow-io"]);
}

#[test]
fn substitution_leaves_the_keys_of_a_map() {
    let file = r#"
        requires "substitution.md"
        module T imports SUBSTITUTION imports INT imports MAP
          syntax E ::= KVar | Int | table(Map) | put(KVar)
          rule put(X) => table(X |-> X)[1 / X]
        endmodule"#;
    gives(file, "put(x)", "table ( x |-> 1 )");
}

#[test]
fn a_wide_character_is_printed_as_its_bytes() {
    gives("", r#""\xe9\u20ac""#, r#""\xe9\xe2\x82\xac""#);
}
