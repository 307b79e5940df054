use super::{fails, gives, run};

const TREE: &str = r#"
    syntax E ::= Int | "(" E ")" [bracket] > E "^" E [right] > left: E "*" E | E "%" E > E "<" E [non-assoc]
    syntax String ::= show(E) [function]
    rule show(N:Int) => Int2String(N)
    rule show(A ^ B) => "(" +String show(A) +String "^" +String show(B) +String ")"
    rule show(A * B) => "(" +String show(A) +String "*" +String show(B) +String ")"
    rule show(A % B) => "(" +String show(A) +String "%" +String show(B) +String ")"
    rule show(A < B) => "(" +String show(A) +String "<" +String show(B) +String ")"
    configuration <k> show($PGM:E) </k>"#;

#[test]
fn priorities_associativity_and_brackets() {
    gives(TREE, "1 * 2 ^ 3 ^ 4 % 5 < 6", r#""(((1*(2^(3^4)))%5)<6)""#);
    gives(TREE, "1 * (2 % 3)", r#""(1*(2%3))""#);
    fails(TREE, "1 < 2 < 3", &["p:1:7", "associativity", "`<`"]);
}

#[test]
fn groups_and_priority_declarations() {
    let sentences = r#"
        syntax E ::= Int | E "+" E [group(sum)] | E "*" E [group(product)]
        syntax priority product > sum
        syntax right sum
        rule A:E + _:E => A"#;
    gives(sentences, "1 * 2 + 3 + 4", "1 * 2");
}

#[test]
fn prefer_and_avoid_settle_a_dangling_else() {
    let sentences = |attribute| {
        format!(
            r#"syntax S ::= Int | "if" S | "if" S "else" S [{attribute}]
            syntax KItem ::= "inner" | "outer"
            rule if _ => inner
            rule if _ else _ => outer"#
        )
    };
    gives(&sentences("avoid"), "if if 1 else 2", "inner");
    gives(&sentences("prefer"), "if if 1 else 2", "outer");
}

#[test]
fn lists_may_be_empty_unless_declared_otherwise() {
    let sentences = r#"syntax Ns ::= List{Int, ","} syntax Ms ::= NeList{Int, ""} syntax P ::= f(Ns) | g(Ms)"#;
    gives(sentences, "f()", "f ( .Ns )");
    gives(sentences, "f(1, 2)", "f ( 1 , 2 , .Ns )");
    gives(sentences, "g(1 2)", "g ( 1 2 .Ms )");
    fails(sentences, "g()", &["unexpected `)`"]);
}

#[test]
fn an_element_in_a_rule_stands_for_a_list_of_one() {
    gives(
        r#"syntax Ns ::= List{Int, ","} syntax P ::= f(Ns) rule f(N:Int) => f(N, N +Int 1)"#,
        "f(1)",
        "f ( 1 , 2 , .Ns )",
    );
}

#[test]
fn productions_can_be_empty() {
    gives(r#"syntax Sign ::= "" | "neg" syntax P ::= "[" Sign Int "]" rule [ N ] => N"#, "[ 4 ]", "4");
}

#[test]
fn regex_tokens_lexicals_precedence_and_layout() {
    let file = r##"
        module T
          syntax lexical Hex = r"[0-9a-f]"
          syntax Colour ::= r"#{Hex}{3}" [token, prec(2)]
          syntax Tag ::= r"#[a-z]+" [token]
          syntax #Layout ::= r"[ \\n]" | r";[^\\n]*"
          syntax P ::= Colour Tag
          syntax KItem ::= pair(Tag, Colour)
          rule C:Colour T:Tag => pair(T, C)
        endmodule"##;
    gives(file, "#abc ; comment\n#abcd", "pair ( #abcd , #abc )");
}

#[test]
fn private_syntax_and_imports_are_not_passed_on() {
    let file = |uses| {
        format!(
            r#"module A syntax KItem ::= "a" endmodule
            module B imports private A syntax KItem ::= "b" | "secret" [private] rule b => a ~> secret endmodule
            module T imports B syntax KItem ::= "t" rule t => {uses} endmodule"#
        )
    };
    gives(&file("b"), "t", "a ~> secret");
    fails(&file("a"), "t", &["t.k:3"]);
    fails(&file("secret"), "t", &["t.k:3"]);
}

#[test]
fn overloads_take_the_narrowest_sort_as_a_run_goes() {
    let sentences = r#"
        syntax E ::= V | "x" | pair(E, E) [overload(pair)]
        syntax V ::= Int | pair(V, V) [overload(pair)]
        syntax KItem ::= "value"
        rule pair(x => 1, _)
        rule _:V => value"#;
    gives(sentences, "pair(x, 2)", "value");
    gives(sentences, "pair(2, x)", "pair ( 2 , x )");
}

#[test]
fn synonyms_and_parametric_productions() {
    let sentences = r#"
        syntax Count = Int
        syntax {S} S ::= second(S, S) [function]
        syntax P ::= go(Count)
        rule second(_, B) => B
        rule go(N:Count) => second(0, N) +Int lengthString(second("", "ab"))"#;
    gives(sentences, "go(5)", "7");
}

#[test]
fn records_match_by_field_and_print_their_names() {
    let sentences = r#"
        syntax Point ::= point(x: Int, y: Int, z: Int)
        rule point(... z: 0 => x(point(1, 2, 3)), x: 7)"#;
    gives(sentences, "point(7, 8, 0)", "point (... x: 7 , y: 8 , z: 1 )");
}

#[test]
fn formats_lay_terms_out() {
    gives(r#"syntax P ::= "<" Int "," Int ">" [format(%1%2%3 %4%5 100%%)]"#, "< 1 , 2 >", "<1, 2> 100%");
}

#[test]
fn variables_get_the_widest_sort_that_fits() {
    let sentences = r#"syntax E ::= Int | "x" | E "+" E  rule A + B => A +Int B  rule x + A => A"#;
    gives(sentences, "1 + 2", "3");
    gives(sentences, "x + x", "x");
    gives(sentences, "1 + x", "1 + x");
}

#[test]
fn casts_and_projections() {
    let sentences = r#"
        syntax E ::= Int | Bool | f(E) | g(K)
        rule f(B:Bool) => B
        rule f(X::E) => g(X) [owise]
        rule g(X) => {X}:>Int +Int 1"#;
    gives(sentences, "f(true)", "true");
    gives(sentences, "f(1)", "2");
    fails(sentences, "f(f(1))", &["`f ( 1 )` is not of sort Int"]);
}

#[test]
fn labels_and_quoted_tokens_can_be_written() {
    let sentences =
        r#"syntax P ::= Int "&" Id [symbol(both)] | "go" rule go => both(`_+Int_`(1, 2), #token("a-b", "Id"))"#;
    gives(sentences, "go", "3 & a-b");
}

#[test]
fn a_production_of_one_labelled_argument_is_a_constructor() {
    let sentences =
        r#"syntax E ::= Int [symbol(number)] | "zero" | f(E) rule N:Int => zero requires N ==Int 0 [anywhere]"#;
    gives(sentences, "f(0)", "f ( zero )");
}

#[test]
fn very_many_readings_are_narrowed_by_the_rest_of_the_rule() {
    let sentences = r#"
        syntax D ::= Int [symbol(i)] | Bool [symbol(b)] | String [symbol(s)] | Id [symbol(d)]
        syntax P ::= from(Int, Bool, String, Id, Int, Bool, String) | to(D, D, D, D, D, D, D)
        rule from(A, B, C, D, E, F, G) => to(A, B, C, D, E, F, G)"#;
    gives(sentences, r#"from(1, true, "a", x, 2, false, "b")"#, r#"to ( 1 , true , "a" , x , 2 , false , "b" )"#);
}

#[test]
fn maps_print_in_order_and_nested_ones_in_brackets() {
    let sentences = r#"syntax KItem ::= "go" rule go => 10 |-> (2 |-> "b\n" 1 |-> .List) 9 |-> SetItem(1)"#;
    assert_eq!(run(sentences, "go"), r#"<k> 9 |-> SetItem ( 1 ) 10 |-> ( 1 |-> .List 2 |-> "b\n" ) ~> .K </k>"#);
}

#[test]
fn in_a_rule_a_call_goes_before_a_grouping() {
    let sentences = r#"syntax A ::= "give" Int syntax B ::= give(Int) rule give N:Int => give(N)"#;
    gives(sentences, "give 1", "give ( 1 )");
}

#[test]
fn a_private_import_hides_no_sort() {
    assert!(!super::load("module T imports BYTES-SYNTAX syntax A ::= a(String) endmodule").unwrap().age.is_older());
}

#[test]
fn a_place_narrows_a_variable_unless_its_cast_is_exact() {
    let sentences = r#"syntax E ::= Int | "e" syntax KItem ::= f(E) rule f(X:E) => X +Int 1"#;
    gives(sentences, "f(1)", "2");
    gives(sentences, "f(e)", "f ( e )");
    super::fails(&sentences.replace("X:E", "X::E"), "f(1)", &["`X` has sort E"]);
}

#[test]
fn a_production_without_terminals_does_not_undo_the_associativity_of_and() {
    let sentences = r#"syntax Digits syntax Number ::= Digits [symbol(number), avoid] syntax Int ::= f(Int) [function]
        rule #Ceil(f(@X)) => #Ceil(@X) #And #Ceil(1) #And #Ceil(2) #And {@X #Equals 3} [simplification]"#;
    assert!(!super::load(sentences).unwrap().age.has_older_meaning());
}
