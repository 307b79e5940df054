//! Programs and states in KORE and KAST, and the flags of krun that go with them.

use crate::support::Folder;

const SHOP: &str = r#"
module SHOP-SYNTAX
  imports DOMAINS-SYNTAX
  syntax Ints ::= List{Int, ","}
  syntax Job ::= "open" Int [symbol(open)] | "fork" Job [symbol(fork)] | "flip" | "keep" "(" Ints ")" | "both" Job [macro, symbol(both)]
               > Job ";" Job [symbol(then), right]
endmodule
module SHOP
  imports SHOP-SYNTAX
  imports DOMAINS
  configuration <clerk multiplicity="*" type="Set"> <k> $PGM:Job </k> </clerk>
                <till multiplicity="*" type="Map"> <number> 0 </number> <cash> 0 </cash> </till>
                <float> $FLOAT:Int </float> <log> .Map </log>
  rule both J => J ; fork J
  rule A ; B => A ~> B
  rule <k> open N => .K ... </k> (.Bag => <till> <number> !I:Int </number> <cash> N +Int F </cash> </till>)
       <float> F </float> <log> L => L[!I <- "é\n"] </log>
  rule <k> fork J => .K ... </k> (.Bag => <clerk> <k> J </k> </clerk>)
  rule <k> flip => .K </k> <float> _ => 1 </float>
  rule <k> flip => .K </k> <float> _ => 2 </float>
endmodule"#;

const OPEN: &str = r#"Lblopen{}(\dv{SortInt{}}("7"))"#;

fn shop(program: &str) -> Folder {
    Folder::with(&[("shop.k", SHOP), ("p", program)])
}

pub fn squeezed(text: &str) -> String {
    text.split_whitespace().collect::<Vec<_>>().join(" ")
}

#[test]
fn a_state_is_written_as_the_backend_writes_it() {
    let cell = |name: &str, inside: &str| format!("Lbl'-LT-'{name}'-GT-'{{}}({inside})");
    let int = |value: u32| format!(r#"\dv{{SortInt{{}}}}("{value}")"#);
    let joined = |sort: &str, element: &str| format!(r"\left-assoc{{}}(Lbl'Unds'{sort}'Unds'{{}}({element}))");
    let clerks = joined("ClerkCellSet", &format!("LblClerkCellSetItem{{}}({})", cell("clerk", &cell("k", "dotk{}()"))));
    let number = cell("number", &int(0));
    let till = cell("till", &format!("{number},{}", cell("cash", &int(8))));
    let tills = joined("TillCellMap", &format!("LblTillCellMapItem{{}}({number},{till})"));
    let text = r#"inj{SortString{}, SortKItem{}}(\dv{SortString{}}("\xe9\n"))"#;
    let log =
        joined("Map", &format!("Lbl'UndsPipe'-'-GT-Unds'{{}}(inj{{SortInt{{}}, SortKItem{{}}}}({}),{text})", int(0)));
    let cells = [clerks, tills, cell("float", &int(1)), cell("log", &log), cell("generatedCounter", &int(1))];
    assert_eq!(shop("open 7").out("run p -d shop.k -cFLOAT=1 -o kore"), cell("generatedTop", &cells.join(",")) + "\n");
}

#[test]
fn a_run_goes_on_from_a_state_in_each_form() {
    let folder = shop("both open 1 ; open 2 ; keep(3, 4)");
    let end = folder.out("run p -d shop.k -cFLOAT=5");
    assert_eq!(end.matches("<till>").count(), 3, "{end}");
    for form in ["kore", "json"] {
        folder.write("state", folder.out(&format!("run p -d shop.k -cFLOAT=5 --depth 3 -o {form}")));
        assert_eq!(folder.out("run state -d shop.k"), end, "{form}");
        assert!(folder.out("steps state -d shop.k --all").contains("shop.k:16"));
    }
    folder.write("state", folder.out("run p -d shop.k -cFLOAT=5 --depth 2"));
    assert_eq!(folder.out("run state -d shop.k --term"), end);
}

#[test]
fn programs_and_values_are_told_by_their_content() {
    let end = shop("both open 7").out("run p -d shop.k -cFLOAT=1");
    let kast = r#"{"node": "KApply", "label": "both", "args": [
        {"node": "KApply", "label": {"name": "open"}, "args": [{"node": "KToken", "sort": "Int", "token": "7"}]}]}"#;
    let kore_json = r#"{"format": "KORE", "version": 1, "term": {"tag": "App", "name": "Lblboth", "sorts": [], "args": [
        {"tag": "App", "name": "Lblopen", "sorts": [], "args": [
            {"tag": "DV", "sort": {"tag": "SortApp", "name": "SortInt", "args": []}, "value": "7"}]}]}}"#;
    let key = r#"inj{SortKConfigVar{}, SortKItem{}}(\dv{SortKConfigVar{}}("$PGM"))"#;
    let call = format!("LblinitGeneratedTopCell{{}}(Lbl'UndsPipe'-'-GT-Unds'{{}}({key}, Lblboth{{}}({OPEN})))");
    for program in [&format!("Lblboth{{}}({OPEN})"), kast, kore_json, &call] {
        assert_eq!(shop(program).out(r#"run p -d shop.k -cFLOAT=\dv{SortInt{}}("1")"#), end, "{program}");
    }
}

#[test]
fn a_language_that_looks_like_kore_is_still_its_own() {
    let definition = r#"module T syntax P ::= "Lblf" "{" "}" "(" ")" configuration <k> $PGM:P </k> endmodule"#;
    let folder = Folder::with(&[("t.k", definition), ("p", "Lblf{}()")]);
    assert_eq!(squeezed(&folder.out("run p -d t.k")), "<k> Lblf { } ( ) ~> .K </k>");
}

#[test]
fn a_term_that_does_not_fit_is_refused_at_its_place() {
    for (program, cause) in [
        ("Lblfork{}(\nLblshut{}())", "has no symbol `shut`"),
        ("Lblfork{}(\nLblopen{}())", "`open` takes 1 arguments, not 0"),
        ("Lblfork{}(\nLblopen{}(\\dv{SortString{}}(\"7\")))", "is of sort String, where Int is needed"),
        ("Lblopen{}(\nVarN:SortInt{})", "this has `N`"),
        ("Lblopen{}(\n\\dv{SortInt{}}(\"7\")", "expected `,` or `)`"),
        ("\n\\dv{SortInt{}}(\"7\")", "`$PGM` takes Job"),
        ("\nLbl'-LT-'generatedTop'-GT-'{}()", "lacks the cell `<clerk>`"),
        ("{\"node\": \"KApply\", \"label\": \"open\", \"args\": [\n{\"node\": \"KToken\"}]}", "lacks one of its parts"),
    ] {
        let message = shop(program).refusal("run p -d shop.k -cFLOAT=1");
        assert!(message.contains(cause) && message.contains("p:2:"), "{message}");
    }
    assert!(shop(OPEN).refusal("run p -d shop.k --term").contains("holds only a program"));
}

#[test]
fn a_parser_is_given_the_file_and_must_answer_in_kore() {
    let folder = shop("7");
    folder.write("int.sh", r#"printf '\\dv{SortInt{}}("%s")' "$(cat "$1")""#);
    folder.write("job.sh", r#"printf 'Lblopen{}(%s)' "$(sh int.sh "$1")""#);
    folder.write("bad.sh", "echo no such job >&2; exit 4");
    let run = |parser: &str| {
        let arguments = ["run", "p", "-d", "shop.k", "-cFLOAT=1", "-pFLOAT=sh int.sh", "--parser", parser];
        let output = folder.command(&arguments).output().unwrap();
        String::from_utf8([output.stdout, output.stderr].concat()).unwrap()
    };
    assert_eq!(run("sh job.sh"), shop("open 7").out("run p -d shop.k -cFLOAT=1"));
    assert!(run("sh bad.sh").contains("no such job") && run("cat").contains("gave no term in KORE"));
    assert!(run("./missing").contains("cannot run the parser `./missing`"));
}

#[test]
fn a_parser_that_a_file_names_needs_permission() {
    let folder = shop(OPEN);
    folder.write("kstep.toml", "definition = 'shop.k'\nparser = 'cat'");
    assert!(folder.refusal("run p -cFLOAT=1").contains("--allow-io"));
    assert!(folder.out("run p -cFLOAT=1 --allow-io").contains("<till>"));
}

#[test]
fn a_search_gives_bare_states_or_all_of_them() {
    let search = |flags: &str| shop("flip").out(&format!("run p -d shop.k -cFLOAT=0 {flags}"));
    let bare = search("--search --no-pattern");
    assert_eq!((bare.matches("<float>").count(), bare.matches("#Or").count(), bare.contains("Result")), (2, 1, false));
    assert_eq!(search("--search-all").matches("Result:GeneratedTopCell").count(), 3);
    assert!(search("--search --no-pattern -o kore").starts_with(r"\or{SortGeneratedTopCell{}}(Lbl'-LT-'generatedTop"));
    assert_eq!(search("--search -o kore").matches("(VarResult:SortGeneratedTopCell{},Lbl").count(), 2);
    let json: serde_json::Value = serde_json::from_str(&search("--search-all -o json")).unwrap();
    assert_eq!(json["term"]["args"][0]["label"]["name"], "#Or");
}

#[test]
fn lists_are_printed_as_programs_write_them() {
    let printed = squeezed(&shop("keep(3, 4) ; keep()").out("run p -d shop.k -cFLOAT=0 -o program"));
    assert!(printed.contains("<k> keep ( 3 , 4 ) ~> keep ( ) ~> .K </k>"), "{printed}");
}

#[test]
fn a_definition_reads_back_the_kore_that_it_writes() {
    let definition = r#"module T imports DOMAINS imports K-REFLECTION
        syntax P ::= pair(KItem, K) | "go" | "bad" | "where"
        syntax P ::= again(P) [function]
        rule again(P) => #parseKORE(#unparseKORE(P))
        rule go => again(pair(1 |-> SetItem("a") 2 |-> ListItem(true), 3 ~> 4))
        rule bad => #parseKORE("Lblnone{}()"):P
        rule where => #kompiledDirectory()
        configuration <k> $PGM:P </k> endmodule"#;
    let folder = Folder::with(&[("t.k", definition)]);
    let expected = r#"<k> pair ( 1 |-> SetItem ( "a" ) 2 |-> ListItem ( true ) , 3 ~> 4 ~> .K ) ~> .K </k>"#;
    assert_eq!(squeezed(&folder.out("run -d t.k -cPGM=go")), expected);
    assert!(folder.refusal("run -d t.k -cPGM=bad").contains("has no symbol `none`"));
    assert!(folder.out("run -d t.k -cPGM=where").contains("\"t-kompiled\""));
}
