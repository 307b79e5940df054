//! Rules that take the fast machine's shortcuts, which must change no answer.

use super::{fails, gives, run};

#[test]
fn a_computation_in_another_cell_than_k_is_stepped_in_place() {
    let sentences = r#"
        syntax Op ::= push(Int) | "add" | loop(Int) | "flush"
        configuration <k> $PGM:Op </k> <ops> .K </ops> <stack> .List </stack> <done> 0 </done>
        rule <k> O:Op => .K </k> <ops> .K => push(0) ~> O </ops>
        rule <ops> push(N) => .K ...</ops> <stack> .List => ListItem(N) ...</stack>
        rule <ops> add => push(A +Int B) ...</ops> <stack> ListItem(A) ListItem(B) => .List ...</stack>
        rule <ops> loop(N) => push(N) ~> add ~> loop(N -Int 1) ...</ops> requires N >Int 0
        rule <ops> loop(0) => flush ...</ops>
        rule <ops> flush => .K </ops> <done> 0 => 1 </done>
        rule <done> 1 => 2 </done> <stack> ListItem(N => 2 *Int N) </stack>"#;
    let end = run(sentences, "loop(10)");
    assert!(end.contains("ListItem ( 110 )") && end.contains("<done> 2 </done>"), "{end}");
}

#[test]
fn a_memo_gives_the_same_values_for_less_work() {
    let sentences = r#"
        syntax Int ::= paths(Int, Int) [function, memo] | down(Int) [function, memo]
        rule paths(0, _) => 1
        rule paths(_, 0) => 1
        rule paths(X, Y) => paths(X -Int 1, Y) +Int paths(X, Y -Int 1) [owise]
        rule down(N) => #if N ==Int 0 #then 0 #else down(N -Int 1) #fi"#;
    // The first state is built by the fast machine alone. Without a memo this would take 10^23 calls.
    gives(sentences, "paths(40, 40)", "107507208733336176461620");
    gives(sentences, "down(1100000)", "0");
}

#[test]
fn a_table_of_constants_and_a_constant_call_are_evaluated_only_if_needed() {
    let sentences = r#"
        syntax Era ::= "old" | "new"
        syntax Fee ::= "low" | "high" | "lost"
        syntax Int ::= fee(Fee, Era) [function]
        rule fee(low, old) => 3
        rule fee(high, old) => 5
        rule fee(high, new) => 2 *Int fee(high, old)
        rule fee(F, new) => fee(F, old) requires F =/=K high
        syntax KItem ::= pay(Fee, Int, Int)
        rule pay(F, N, Sum) => pay(F, N -Int 1, Sum +Int fee(F, new) +Int #if N <Int 0 #then 1 /Int 0 #else 2 ^Int 70 #fi)
          requires N >Int 0
        rule pay(_, 0, Sum) => Sum -Int 3 *Int 2 ^Int 70"#;
    gives(sentences, "pay(low, 3, 0)", "9");
    gives(sentences, "pay(high, 3, 0)", "30");
    fails(sentences, "pay(lost, 3, 0)", &["no rule of the function matches `fee ( lost , old )`"]);
}

#[test]
fn many_tokens_are_told_apart_in_the_order_of_their_rules() {
    let sentences = r#"
        syntax Int ::= code(K) [function]
        rule code(1) => 10
        rule code("1") => 20
        rule code(100000000000000000000) => 30
        rule code("two") => 40
        rule code(S:String) => 50 requires lengthString(S) ==Int 3 [priority(60)]
        rule code(7) => 60 [priority(70)]
        rule code(_) => 0 [owise]
        syntax KItem ::= "go"
        rule go => code(1) ~> code("1") ~> code(10 ^Int 20) ~> code("two") ~> code("six") ~> code(7) ~> code(go) ~> code(2)"#;
    gives(sentences, "go", "10 ~> 20 ~> 30 ~> 40 ~> 50 ~> 60 ~> 0 ~> 0");
}

#[test]
fn a_pattern_may_be_deeper_and_wider_than_an_operand_reaches() {
    let (deep, wide) =
        (|inner: &str| format!("{}{inner}{}", "s(".repeat(30), ")".repeat(30)), |each: &str| each.repeat(299));
    let sentences = format!(
        "syntax N ::= Int | s(N) | w({}N) rule {} => w({}X) rule w({}X:Int) => X +Int 1",
        wide("N, "),
        deep("X:Int"),
        wide("0, "),
        wide("0, ")
    );
    gives(&sentences, &deep("6"), "7");
}

#[test]
fn a_value_that_is_used_again_is_not_changed_in_place() {
    let sentences = r#"
        syntax Int ::= both(Map, Bool) [function]
        rule both(M, B) => size(#if B #then M[1 <- 1] #else M #fi) *Int 10 +Int size(M)
        syntax KItem ::= go(Int)
        rule go(N) => both(N |-> N, true) ~> both(N |-> N, false)"#;
    gives(sentences, "go(0)", "21 ~> 11");
}
