//! Where a rule's element stands for a list of one.

use super::gives;

const TRAINS: &str = r#"
    syntax Car ::= "coach" | "diner" | "spare" | "unhook" | "split" | "keep" | car(Int)
    syntax Train ::= List{Car, "-"}
    syntax Load ::= Train
    syntax KItem ::= go(Int) | yard(Load)"#;

#[test]
fn an_element_becomes_a_list_when_the_other_side_of_its_rewrite_is_one() {
    let rules = format!(
        "{TRAINS} rule unhook - _ => coach  rule split => coach - diner  rule go(1) => split  rule go(2) => split - .Train"
    );
    gives(&rules, "unhook - diner", "coach - .Train");
    gives(&rules, "go(1)", "split");
    gives(&rules, "go(2)", "coach - diner - .Train");
}

#[test]
fn a_cast_to_an_item_keeps_the_other_side_an_element() {
    gives(
        &format!("{TRAINS} rule go(_) => keep  rule keep => (coach - diner):KItem"),
        "go(1)",
        "coach - diner - .Train",
    );
}

#[test]
fn the_branches_of_an_if_and_the_sides_of_a_let_share_a_sort() {
    let rules = format!(
        "{TRAINS} syntax Train ::= single(Int) [function]
         rule single(N) => car(N) - .Train
         rule go(0) => #let C = single(7) #in yard(C - spare - .Train)
         rule go(N) => #if N >Int 1 #then coach #else .Train #fi requires N >Int 0"
    );
    gives(&rules, "go(0)", "yard ( car ( 7 ) - spare - .Train )");
    gives(&rules, "go(2)", "coach - .Train");
}

#[test]
fn an_element_stays_one_in_a_sort_above_its_list() {
    let rules = format!(
        "{TRAINS} rule go(_) => yard(diner)  rule yard(C:Load) => car(seats(C))
        syntax Int ::= seats(Car) [function]  rule seats(diner) => 20"
    );
    gives(&rules, "go(0)", "car ( 20 )");
}

#[test]
fn older_rules_turn_an_element_into_a_list_only_where_it_must_be_one() {
    let file =
        format!("module T {TRAINS} rule go(N) => split requires N >Int 0  rule split => coach - diner endmodule");
    gives(&file, "go(1)", "coach - diner - .Train");
}

#[test]
fn a_second_cast_keeps_a_variable_from_becoming_a_list() {
    let sentences = r#"syntax D ::= "d" | "done" syntax Ds ::= List{D, ""} configuration <k> $PGM:Ds </k>
        rule Last::D .Ds => (Last::D :KItem)
        rule d => done"#;
    gives(sentences, "d", "done");
}
