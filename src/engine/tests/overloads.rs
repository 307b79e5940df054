//! Productions that share a name, a symbol or an `overload`.

use super::{gives, run};

const SIZES: &str = r#"
    syntax Size ::= Int | "huge"
    syntax KItem ::= try(Size)"#;

#[test]
fn a_call_reaches_the_narrower_function_once_its_argument_is_known() {
    let rules = format!(
        "{SIZES} syntax Size ::= grow(Size) [function, overload(grow)]
         syntax Int ::= grow(Int) [function, overload(grow)]
         rule grow(N:Int) => N +Int 1
         rule grow(_:Size) => huge [owise]
         rule try(S) => grow(S)"
    );
    gives(&rules, "try(4)", "5");
    gives(&rules, "try(huge)", "huge");
}

#[test]
fn a_wide_constructors_anywhere_rule_leaves_the_narrow_one_alone() {
    let rules = r#"
        syntax Small ::= Int | wrap(Small) [overload(wrap)]
        syntax Any ::= Small | "big" | wrap(Any) [overload(wrap)]
        syntax KItem ::= try(Any)
        rule wrap(_:Any) => big [anywhere, owise]
        rule try(A) => wrap(A)"#;
    gives(rules, "try(big)", "big");
    gives(rules, "try(1)", "wrap ( 1 )");
}

#[test]
fn of_two_functions_with_one_name_the_narrower_is_meant() {
    let rules = format!(
        "{SIZES} syntax Int ::= rank(Int) [function] | rank(Size) [function]
         rule rank(0) => 10  rule rank(huge) => 20
         rule try(_) => rank(0) +Int rank(huge)"
    );
    gives(&rules, "try(0)", "30");
}

#[test]
fn the_syntax_module_can_spell_a_symbol_in_its_own_way() {
    let file = r#"
        module BASE imports INT-SYNTAX  syntax Cmd ::= bump(Int) [symbol(bump)] endmodule
        module T-SYNTAX imports BASE  syntax Cmd ::= Int "++" [symbol(bump)] endmodule
        module T imports BASE imports INT  rule bump(N) => N +Int 1 endmodule"#;
    gives(file, "4 ++", "5");
    gives(file, "bump(6)", "7");
    // K refuses two that the rules can see. They stay apart.
    gives(&file.replace("T imports BASE", "T imports T-SYNTAX"), "4 ++", "4 ++");
}

#[test]
fn a_record_pattern_is_not_a_call_without_arguments() {
    let rules = "syntax Pen ::= pen(width: Int) | pen() [function]  rule pen() => pen(1)  rule pen(...) => 0";
    gives(rules, "pen(3)", "0");
}

#[test]
fn a_connective_is_preferred_to_a_reading_that_says_avoid() {
    let rules = r#"
        syntax Word ::= "word"
        syntax Name ::= Word [symbol(named), function, avoid]
        syntax Int ::= third(Int) [function]
        rule #Ceil(third(_)) => #Top [simplification]"#;
    gives(rules, "1", "1");
}

#[test]
fn a_variable_wins_against_a_token_of_its_own_precedence() {
    let rules = r#"syntax Name ::= r"[A-Za-z][A-Za-z_]*" [token, prec(1)]  syntax Cmd ::= "%" Int  rule % OLD_ONE => OLD_ONE +Int 1"#;
    gives(rules, "% 1", "2");
}

#[test]
fn an_alias_is_printed_only_where_its_sort_can_stand() {
    let rules = r#"
        syntax Val ::= zero() | val(Val)
        syntax Exp ::= Val | "nought" [alias] | exp(Exp, Val)
        rule nought => zero()"#;
    assert_eq!(run(rules, "exp(zero(), zero())"), "<k> exp ( nought , zero ( ) ) ~> .K </k>");
}

#[test]
fn a_located_term_keeps_its_sort() {
    let file = r#"
        module T-SYNTAX imports INT-SYNTAX
          syntax Exp [locations]
          syntax Exp ::= "here" | "not" Exp
        endmodule
        module T imports T-SYNTAX imports K-LOCATIONS imports INT
          configuration <k> $PGM:Exp </k> <at> 0 </at>
          rule <k> #location(E:Exp, _, Line, Start, _, End) => E </k> <at> _ => Line *Int 100 +Int Start *Int 10 +Int End </at>
          rule not E => E
        endmodule"#;
    assert_eq!(run(file, "not\n  here"), "<generatedTop> <k> here ~> .K </k> <at> 237 </at> </generatedTop>");
}
