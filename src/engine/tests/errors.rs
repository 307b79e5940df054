use super::{fails, load};

#[test]
fn a_syntax_error_shows_its_place_its_line_and_what_was_expected() {
    let sentences = r#"syntax S ::= Id "=" Int ";" | S S [left] configuration <k> $PGM:S </k>"#;
    fails(sentences, "x = 1;\ny = 2\n", &["p:2:6", "y = 2", "expected `;`"]);
    fails(sentences, "x = “1”;", &["p:1:5", "curly quote"]);
}

#[test]
fn an_ambiguity_shows_both_readings() {
    fails(r#"syntax E ::= Int | E "-" E"#, "1 - 2 - 3", &["ambiguous", "( 1 - 2 ) - 3", "1 - ( 2 - 3 )"]);
    let sentences = r#"syntax A ::= "x" syntax B ::= "x" rule x => 1"#;
    fails(sentences, "1", &["ambiguous", "is of sort A", "is of sort B"]);
}

#[test]
fn one_load_reports_every_rule_that_fails() {
    let sentences = "syntax P ::= f(Int)
        rule f(X) => f(X +Int )
        rule f(X) => f(Y)
        rule f(X) => X andBool true
        rule f(X) => g(X)
        rule f(X) => 0";
    let errors = load(sentences).err().unwrap();
    assert_eq!(errors.matches("error: ").count(), 4, "{errors}");
    for part in ["t.k:2:31", "`Y` has no value", "`X` has sort Int, but this place takes Bool", "declares `g`"] {
        assert!(errors.contains(part), "`{part}` is not in:\n{errors}");
    }
}

#[test]
fn missing_names_come_with_near_ones() {
    fails("syntax Exp syntax P ::= f(Epx)", "1", &["no sort `Epx`", "did you mean `Exp`?"]);
    fails("module T imports DOMIANS endmodule", "1", &["no module `DOMIANS`", "`DOMAINS`"]);
    fails("syntax KItem ::= f(List) rule f(L) => size(List2Set(L))", "1", &["`List2Set`", "module COLLECTIONS"]);
    fails("module A imports T endmodule module T imports A endmodule", "1", &["imports itself"]);
}

#[test]
fn faults_in_cells_are_named() {
    let cells = "configuration <T> <k> $PGM:K </k> <box> <a> 0 </a> <b> 0 </b> </box> </T>";
    fails(&format!("{cells} rule <box> <a> 0 => 1 </a> </box>"), "1", &["`<b>` is missing"]);
    fails(&format!("{cells} rule <box> <k> 0 => 1 </k> ...</box>"), "1", &["`<k>` is not inside `<box>`"]);
    fails("configuration <k> $PGM:K </kk>", "1", &["`<k>` is never closed"]);
}

#[test]
fn what_cannot_run_is_refused_by_name() {
    fails("syntax P ::= f(Int) rule f(N +Int 1) => N", "f(1)", &["cannot match on a function"]);
    fails("rule 1 => ?X:Int ensures ?X >Int 0", "1", &["only a proof", "constrains its result"]);
    fails("rule 1 => ?X:Int", "1", &["only a proof", "`?X`"]);
    fails("syntax Int ::= h(Int) [function, hook(NO.such)] rule 1 => h(1)", "1", &["hook `NO.such`"]);
    fails("syntax P ::= f(Int) [strict(2)]", "1", &["`2` is not one of"]);
    fails("syntax A ::= B syntax B ::= A", "1", &["each a subsort of the other"]);
}

#[test]
fn a_macro_that_cannot_expand_in_a_rule_is_named() {
    let sentences = "syntax Int ::= m(Int) [macro] syntax KItem ::= f(Int) rule m(0) => 1\nrule f(X) => m(X)";
    fails(sentences, "f(0)", &["this is a macro", "t.k:2:14"]);
}
