use super::{gives, search, steps, with_start};
use crate::engine::Run;
use crate::term::print;

const COUNTER: &str = r#"
    configuration <k> $PGM:E </k> <n> 0 </n>
    syntax KResult ::= Int
    syntax E ::= Int | "next"
    rule [next]: <k> next => N ...</k> <n> N => N +Int 1 </n>"#;

#[test]
fn heating_and_cooling_are_steps() {
    let sentences = format!(r#"{COUNTER} syntax E ::= E "-" E [seqstrict] rule [minus]: A - B => A -Int B"#);
    assert_eq!(steps(&sentences, "next - 5", None), ["_-_1-heat", "next", "_-_1-cool", "minus"]);
}

#[test]
fn strict_allows_any_order_and_seqstrict_one() {
    let sentences = |attribute| format!(r#"{COUNTER} syntax E ::= E "-" E [{attribute}] rule A - B => A -Int B"#);
    let results = |attribute| search(&sentences(attribute), "next - next", "<k> V:Int </k>");
    assert_eq!(results("strict"), "{ V:Int #Equals 1 } #Or { V:Int #Equals -1 }");
    assert_eq!(results("seqstrict"), "{ V:Int #Equals -1 }");
    assert_eq!(results("seqstrict(2, 1)"), "{ V:Int #Equals 1 }");
}

#[test]
fn a_written_rule_goes_before_cooling() {
    let sentences = format!(r#"{COUNTER} syntax E ::= f(E) [strict] rule [bump]: 0 => 1"#);
    assert_eq!(steps(&sentences, "f(next)", None), ["f(_)1-heat", "next", "bump", "f(_)1-cool"]);
}

#[test]
fn freezers_print_as_in_krun_and_read_as_terms_with_a_hole() {
    let sentences = format!(r#"{COUNTER} syntax E ::= "stuck" | E "+" E [strict(1)]"#);
    gives(&sentences, "stuck + 1", "stuck ~> #freezer_+__T_E_E_E0_ ( 1 ~> .K )");
    let shown = with_start(&sentences, "stuck + 1", |machine, start| {
        let last = Run::new(machine, start, 0, None).finish(machine, None)?;
        Ok(print::inline(&machine.definition().syntax.signature, &last.args()[0].args()[0], 99).0)
    });
    assert_eq!(shown.unwrap(), "stuck ~> HOLE + 1");
}

#[test]
fn contexts_reach_inside_and_can_wrap_the_hole() {
    let sentences = format!(
        r#"{COUNTER} syntax E ::= outer(E, E) | inner(E) | tenfold(E) [strict]
        context outer(_, inner(HOLE => tenfold(HOLE))) requires true
        rule tenfold(N:Int) => tenfold(N +Int 10) requires N <Int 10"#
    );
    gives(&sentences, "outer(next, inner(next))", "outer ( next , inner ( 10 ) )");
}

#[test]
fn a_context_alias_can_depend_on_another_cell() {
    let sentences = format!(
        r#"{COUNTER} syntax E ::= three(E, E, E) [seqstrict(early)]
        context alias [early]: <k> HERE ...</k> <n> N </n> requires N <Int 2"#
    );
    gives(&sentences, "three(next, next, next)", "three ( 0 , 1 , next )");
}

#[test]
fn hybrid_terms_are_results_once_their_arguments_are() {
    let sentences =
        format!(r#"{COUNTER} syntax E ::= box(E) [strict, hybrid] | open(E) [strict] rule open(box(N:Int)) => N"#);
    gives(&sentences, "open(box(open(box(next))))", "0");
}

#[test]
fn result_names_another_sort_to_stop_at() {
    let sentences = format!(r#"{COUNTER} syntax E ::= Bool | test(E) [strict, result(Bool)] rule N:Int => N ==Int 0"#);
    gives(&sentences, "test(next)", "test ( true )");
}

#[test]
fn written_rules_can_heat_and_cool() {
    let sentences = format!(
        r#"{COUNTER} syntax E ::= f(E) syntax KItem ::= "waiting"
        rule f(HOLE) => HOLE ~> waiting [heat]
        rule HOLE:E ~> waiting => f(HOLE) [cool]"#
    );
    gives(&sentences, "f(next)", "f ( 0 )");
}

#[test]
fn a_bare_symbol_attribute_names_the_test_for_results() {
    let sentences = r#"syntax E ::= Int | E "+" E [left, strict] rule A + B => A +Int B
        syntax Bool ::= isKResult(K) [function, symbol] rule isKResult(_:Int) => true rule isKResult(_) => false [owise]"#;
    gives(sentences, "1 + 2 + 3", "6");
}
