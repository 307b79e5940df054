use super::{fails, gives, run};

const ACCOUNTS: &str = r#"
    syntax C ::= open(Int) | pay(Int, Int) | close(Int) | rename(Int, Int) | C C [left]
    configuration <T> <k> $PGM:C </k>
      <bank> <account multiplicity="*" type="Map"> <number> 0 </number> <money> 10 </money> </account> </bank> </T>
    rule A:C B:C => A ~> B
    rule <k> open(N) => .K ...</k> (.Bag => <account> <number> N </number> ...</account>)
    rule <k> close(N) => .K ...</k> (<account> <number> N </number> ...</account> => .Bag)
    rule <k> rename(N, M) => .K ...</k> <number> N => M </number>
    rule <k> pay(A, B) => .K ...</k>
      <account> <number> A </number> <money> X => X -Int 1 </money> </account>
      <account> <number> B </number> <money> Y => Y +Int 1 </money> </account>"#;

#[test]
fn repeated_cells_are_added_changed_and_removed_by_key() {
    let account = |number, money| format!("<account> <number> {number} </number> <money> {money} </money> </account>");
    let state = run(ACCOUNTS, "open(2) open(1) open(3) pay(1, 2) close(3) rename(2, 5) pay(1, 5)");
    assert_eq!(state, format!("<T> <k> .K </k> <bank> {} {} </bank> </T>", account(1, 8), account(5, 12)));
    assert_eq!(run(ACCOUNTS, "open(1) close(1)"), "<T> <k> .K </k> <bank> .AccountCellMap </bank> </T>");
}

#[test]
fn two_instances_in_a_rule_are_distinct() {
    gives(ACCOUNTS, "open(1) pay(1, 1)", "pay ( 1 , 1 )");
}

#[test]
fn a_key_cannot_be_used_twice() {
    fails(ACCOUNTS, "open(1) open(1)", &["two `<account>` cells have the key `1`"]);
    let sentences =
        "configuration <k> $PGM:Int </k> <m> 1 |-> 0 </m> rule <k> N:Int => .K </k> <m>... .Map => N |-> 5 ...</m>";
    fails(sentences, "1", &["already has the key `1`"]);
}

#[test]
fn cells_in_a_set_are_kept_once_and_in_a_list_in_order() {
    let sentences = |kind| {
        format!(
            r#"syntax Ns ::= List{{Int, ","}}
            configuration <T> <k> $PGM:Ns </k> <all> <one multiplicity="*" type="{kind}"> 0 </one> </all> </T>
            rule <k> N, Ns:Ns => Ns </k> <all> (.Bag => <one> N </one>) ...</all>"#
        )
    };
    assert!(run(&sentences("Set"), "2, 1, 2").contains("<all> <one> 1 </one> <one> 2 </one> </all>"));
    assert!(
        run(&sentences("List"), "1, 3, 1, 2")
            .contains("<all> <one> 2 </one> <one> 1 </one> <one> 3 </one> <one> 1 </one> </all>")
    );
}

#[test]
fn a_closed_cell_says_that_an_optional_one_is_absent() {
    let sentences = r#"
        syntax C ::= "set" | "unset" | "probe" | C C [left]
        configuration <T> <k> $PGM:C </k> <box> <flag multiplicity="?"> 0 </flag> <other> 0 </other> </box> </T>
        rule A:C B:C => A ~> B
        rule <k> set => .K ...</k> <box> (.Bag => <flag> 7 </flag>) ...</box>
        rule <k> unset => .K ...</k> (<flag> _ </flag> => .Bag)
        rule <k> probe => "absent" </k> <box> <other> _ </other> </box>
        rule <k> probe => N </k> <flag> N </flag>"#;
    gives(sentences, "set probe", "7");
    gives(sentences, "set unset probe", r#""absent""#);
    gives(sentences, "set set", "set");
}

#[test]
fn fragments_save_and_restore_the_other_cells() {
    let sentences = r#"
        syntax KItem ::= "save" | "spoil" | restore(K)
        configuration <T> <k> $PGM:K </k> <box> <a> 1 </a> <b> 2 </b> <c> 3 </c> </box> </T>
        rule <k> save => spoil ~> restore(Rest) </k> <box> <a> _ </a> Rest </box>
        rule <k> spoil => .K ...</k> <a> _ => 0 </a> <b> _ => 0 </b> <c> _ => 0 </c>
        rule <k> restore(Rest) => .K </k> <box> <a> _ </a> (_ => Rest) </box>"#;
    assert!(run(sentences, "save").contains("<k> .K </k> <box> <a> 0 </a> <b> 2 </b> <c> 3 </c> </box>"));
}

#[test]
fn functions_take_and_make_collections_of_cells() {
    let sentences = format!(
        r#"{ACCOUNTS} syntax C ::= "audit" | "make"
        syntax Int ::= total(BankCell) [function]
        rule total(<bank> .Bag </bank>) => 0
        rule total(<bank> <account> <money> M </money> ...</account> Rest </bank>) => M +Int total(<bank> Rest </bank>)
        rule <k> audit => total(<bank> All </bank>) </k> <bank> All </bank>
        rule make => AccountCellMapItem(<number> 4 </number>, <account> <number> 4 </number> ...</account>) .AccountCellMap"#
    );
    gives(&sentences, "open(1) open(2) open(3) audit", "30");
    gives(&sentences, "make", "<account> <number> 4 </number> <money> 10 </money> </account>");
}

#[test]
fn configurations_are_composed_across_modules() {
    let file = r#"
        module LOG imports DOMAINS configuration <log> <lines> .List </lines> <count> 5 </count> </log> endmodule
        module T imports LOG
          configuration <k> $PGM:Int </k> <log/>
          rule <k> N:Int => initCountCell </k> <lines>... .List => ListItem(N) </lines>
        endmodule"#;
    let expected = "<k> <count> 5 </count> ~> .K </k> <log> <lines> ListItem ( 1 ) </lines> <count> 5 </count> </log>";
    assert_eq!(run(file, "1"), format!("<generatedTop> {expected} </generatedTop>"));
}

#[test]
fn map_entries_are_changed_in_place() {
    let sentences = r#"
        syntax KItem ::= "go"
        configuration <T> <k> $PGM:K </k> <m> 1 |-> 1 2 |-> 2 3 |-> 3 </m> <old> .Map </old> </T>
        rule <k> go => .K </k> <m> (1 |-> (A => A +Int B) (2 |-> B => 4 |-> B) _) #as M </m> <old> _ => M </old>"#;
    assert!(run(sentences, "go").contains("<m> 1 |-> 3 3 |-> 3 4 |-> 2 </m> <old> 1 |-> 1 2 |-> 2 3 |-> 3 </old>"));
}

#[test]
fn initial_gives_a_cell_one_instance_to_start_with() {
    let rules = r#"
        configuration <k> $PGM:Int </k> <lid multiplicity="?" initial=""> 1 </lid>
          <pots> <pot multiplicity="*" type="Set" initial=""> 5 </pot> </pots>
        rule <k> N:Int => .K </k> (.Bag => <pot> N </pot>)"#;
    assert!(run(rules, "6").contains("<lid> 1 </lid> <pots> <pot> 5 </pot> <pot> 6 </pot> </pots>"));
}

const STAMPS: &str = r#"
    syntax C ::= add(Int) | drop(Int) | turn(Int) | "save" | "same" | "restore" | C C [left]
    configuration <k> $PGM:C </k> <stamps> <stamp multiplicity="*" type="Set"> 0 </stamp> </stamps> <saved> .K </saved>
    rule A:C B:C => A ~> B
    rule <k> add(N) => .K ...</k> (.Bag => <stamp> N </stamp>)
    rule <k> drop(N) => .K ...</k> (<stamp> N </stamp> => .Bag)
    rule <k> turn(N) => .K ...</k> <stamp> N => 0 -Int N </stamp>
    rule <k> save => .K ...</k> <stamps> S </stamps> <saved> _ => <stamps> S </stamps> </saved>
    rule <k> same => Old ==K <stamps> S </stamps> ...</k> <stamps> S </stamps> <saved> Old </saved>
    rule <k> restore => .K ...</k> <saved> <stamps> S </stamps> => .K </saved> <stamps> .Bag => S ...</stamps>"#;

#[test]
fn equal_instances_of_a_set_are_one_whatever_their_history() {
    assert!(run(STAMPS, "add(-1) add(1) turn(1)").contains("<stamps> <stamp> -1 </stamp> </stamps>"));
    gives(STAMPS, "add(1) add(2) save drop(1) add(1) same", "true");
    gives(STAMPS, "add(1) add(2) save drop(1) add(3) same", "false");
}

#[test]
fn a_variable_of_instances_is_added_beside_those_that_dots_stand_for() {
    let state = run(STAMPS, "add(1) add(2) save drop(1) add(3) restore");
    assert!(state.contains("<stamps> <stamp> 1 </stamp> <stamp> 2 </stamp> <stamp> 3 </stamp> </stamps>"), "{state}");
}

#[test]
fn a_new_cell_goes_to_the_front_of_a_list_whichever_side_has_the_dots() {
    let rules = r#"
        configuration <k> $PGM:Int </k> <line> <at multiplicity="*" type="List"> 0 </at> </line>
        rule <k> N => N -Int 1 </k> <line>... .Bag => <at> N </at> </line> requires N >Int 0"#;
    assert!(run(rules, "2").contains("<line> <at> 1 </at> <at> 2 </at> </line>"));
}

#[test]
fn a_new_cell_goes_before_one_whose_parent_is_left_out() {
    let rules = r#"
        configuration <jobs> <job multiplicity="*" type="List"> <k> $PGM:Int </k> <n> 0 </n> </job> </jobs>
        rule <k> 1 => 2 </k> (.Bag => <job> <k> 3 </k> ...</job>)"#;
    gives(rules, "1", "3");
}

#[test]
fn a_cell_written_inside_its_sibling_is_dropped() {
    let rules = "configuration <k> $PGM:Int </k> <box> <a> 1 </a> <b> 1 </b> </box> <c> 1 </c>
        rule <k> N:Int => .K </k> <box> <a> _ => N </a> <c> _ => N </c> ...</box>";
    assert!(run(rules, "7").contains("<a> 7 </a> <b> 1 </b> </box> <c> 1 </c>"));
}

#[test]
fn a_computation_is_matched_only_from_its_start() {
    let rules = r#"
        syntax C ::= "push" | "pop" | "skip" | "second" | C C [left]
        configuration <k> $PGM:C </k> <s> 1 ~> .K </s>
        rule A:C B:C => A ~> B
        rule <k> push => .K ...</k> <s>... .K => 2 </s>
        rule <k> pop => .K ...</k> <s>... _:Int => .K </s>
        rule <k> skip ~> _ => .K ...</k>
        rule <k> second ~> X:KItem => X ...</k>"#;
    assert_eq!(run(rules, "push pop"), "<generatedTop> <k> pop ~> .K </k> <s> 1 ~> 2 ~> .K </s> </generatedTop>");
    gives(rules, "skip pop", "skip ~> pop");
    gives(rules, "second pop", "pop");
}

#[test]
fn a_cell_can_name_the_module_that_reads_its_variable() {
    let file = r#"
        module DIGITS syntax Code ::= r"[0-9]+" [token] endmodule
        module T imports DIGITS imports INT
          configuration <k parser="PGM, DIGITS"> $PGM:Code </k>
          rule _:Code => 0
        endmodule"#;
    gives(file, "12", "0");
    fails(&file.replace("PGM, DIGITS", "DIGITS"), "12", &["`parser` takes a variable and a module", "t.k:4"]);
}
