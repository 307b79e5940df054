//! Titles, and each step's place in the program.

use serde_json::Value;

use crate::support::Folder;

pub fn pocket(program: &str) -> Folder {
    Folder::with(&[("pocket.k", include_str!("../samples/pocket.k")), ("p", program)])
}

fn rows(folder: &Folder, line: &str) -> Vec<String> {
    let row = |line: &str| {
        let step: Value = serde_json::from_str(line).unwrap();
        format!("{}:{} {}", step["line"], step["column"], step["title"].as_str().unwrap())
    };
    folder.out(&format!("steps --json {line}")).lines().map(row).collect()
}

#[test]
fn places_hold_through_heating_and_cooling() {
    let expected = [
        "1:1 evaluate 5 - 2 * 2 in x = 5 - 2 * 2;",
        "1:5 evaluate 2 * 2 in 5 - 2 * 2",
        "1:9 2 * 2 → 4",
        "1:5 resume 5 - 4",
        "1:5 5 - 4 → 1",
        "1:1 resume x = 1;",
        "1:1 x = 1; · +vars[x] 1",
    ];
    assert_eq!(rows(&pocket("x = 5 - 2 * 2;"), "p -d pocket.k --all"), expected);
}

#[test]
fn equal_pieces_and_constants_have_places_of_their_own() {
    let mut rows = rows(&pocket("x = 1;\nskip;\nx = 1;\n skip;"), "p -d pocket.k");
    rows.retain(|row| !row.contains("next:"));
    assert_eq!(rows, ["1:1 x = 1; · +vars[x] 1", "2:1 skip;", "3:1 x = 1;", "4:2 skip;"]);
}

#[test]
fn places_hold_through_loops_and_calls_and_in_a_saved_trace() {
    let folder = pocket(include_str!("../samples/factorial.pocket"));
    let tests = rows(&folder, "p -d pocket.k --line 6");
    assert_eq!(tests.iter().filter(|row| row.starts_with("6:8 ") && row.contains(" <= 7 → ")).count(), 9);
    let products = rows(&folder, "p -d pocket.k --line 3");
    assert!(products.iter().any(|row| row.starts_with("3:10 7 * 720 → 5040")), "{products:?}");
    assert_eq!(rows(&folder, "p -d pocket.k --line 7").iter().filter(|row| row.starts_with("7:3 skip;")).count(), 8);
    folder.out("record p -d pocket.k -o p.ktrace");
    assert_eq!(rows(&folder, "p.ktrace --line 3"), products);
}

#[test]
fn a_return_is_not_taken_for_heating() {
    let rows = rows(&pocket("def f(n) { return 2; }\nx = f(1);"), "p -d pocket.k");
    assert!(rows.iter().any(|row| row.starts_with("1:12 return 2; → 2 ~> x = HOLE; · ")), "{rows:?}");
}

#[test]
fn places_hold_through_substitution() {
    let folder = Folder::with(&[("p.lambda", "(lambda f . f 2 + f 3)\n(lambda x .\n   x * x)")]);
    let mut rows = rows(&folder, "p.lambda --all");
    rows.retain(|row| row.ends_with("→ 4") || row.ends_with("→ 9") || row.ends_with("→ 13"));
    assert_eq!(rows, ["3:4 2 * 2 → 4", "3:4 3 * 3 → 9", "1:13 4 + 9 → 13"]);
}

#[test]
fn places_hold_through_a_function_that_translates_the_program() {
    let definition = r#"module T
      imports INT
      syntax Text ::= "say" Int Text | "stop"
      syntax Code ::= emit(Int) | then(Code, Code) | "halt" | compile(Scope, Text) [function]
      syntax Scope ::= scope(Int) | scan(Text) [function]
      syntax Pgm ::= "begin" Text
      configuration <k> $PGM:Pgm </k> <last> 0 </last>
      rule scan(_) => scope(1)
      rule compile(scope(D) #as S, say N Rest) => then(emit(N +Int D), compile(S, Rest))
      rule compile(_, stop) => halt
      rule begin T => compile(scan(T), T)
      rule then(A, B) => A ~> B
      rule <k> emit(N) => .K ...</k> <last> _ => N </last>
    endmodule"#;
    let mut rows = rows(&Folder::with(&[("t.k", definition), ("p", "begin\nsay 1\n  say 1\nstop")]), "p -d t.k");
    rows.retain(|row| row.contains(" emit(2)") && !row.contains("next"));
    assert_eq!(rows, ["2:1 emit(2) · last 0→2", "3:3 emit(2)"]);
}

#[test]
fn a_wrapper_that_walks_the_program_moves_with_it() {
    let definition = r#"module T
      imports INT-SYNTAX
      syntax Text ::= "say" Int Text | "stop"
      syntax KItem ::= walk(Text)
      configuration <k> walk($PGM:Text) </k>
      rule walk(say _ Rest) => walk(Rest)
    endmodule"#;
    let rows = rows(&Folder::with(&[("t.k", definition), ("p", "say 1\nsay 1\n say 2 stop")]), "p -d t.k");
    assert_eq!(rows.iter().map(|row| &row[..3]).collect::<Vec<_>>(), ["1:1", "2:1", "3:2"]);
}

#[test]
fn the_turns_of_a_loop_differ_by_what_changed_meanwhile() {
    let turns = rows(&Folder::with(&[]), "languages/imp/examples/sum.imp --rule while");
    assert_eq!(turns.iter().collect::<std::collections::BTreeSet<_>>().len(), 7);
    assert!(turns[1].starts_with("5:1 while") && turns[1].ends_with("meanwhile n 5→4, sum 0→5"), "{turns:?}");
}

#[test]
fn a_line_that_cannot_be_is_refused() {
    let folder = pocket("skip;\n");
    assert!(folder.refusal("steps p -d pocket.k --line 2").contains("there is no line 2: the program has 1"));
    folder.write("t.jsonl", "{\"state\":{\"x\":0}}\n{\"rule\":\"r\",\"state\":{\"x\":1}}\n");
    assert_eq!(rows(&folder, "t.jsonl"), ["null:null x 0→1"]);
    assert!(folder.refusal("steps t.jsonl --line 1").contains("does not know its program's lines"));
}

#[test]
fn places_hold_where_rules_rewrite_the_program_anywhere() {
    let definition = r#"module T
      imports INT
      syntax Text ::= "say" Int | "both" Text Text | "swapped" Text Text
      configuration <k> $PGM:Text </k>
      rule swapped A B => both B both A say 0 [anywhere]
      rule both A B => A ~> B
      rule say _ => .K
    endmodule"#;
    let mut rows = rows(&Folder::with(&[("t.k", definition), ("p", "swapped\nsay 1\n  say 2")]), "p -d t.k");
    rows.retain(|row| row.ends_with(" say 1") || row.ends_with(" say 2"));
    rows.retain(|row| !row.contains("next") && !row.contains('→'));
    assert_eq!(rows, ["3:3 say 2", "2:1 say 1"]);
}

#[test]
fn a_loop_s_test_is_not_taken_for_the_same_name_in_its_body() {
    let definition = r#"module T
      imports DOMAINS
      syntax Exp ::= Int | Id
      syntax Text ::= "while" Exp Text | "if" Exp Text [strict(1)] | "use" Id
      syntax KResult ::= Int
      configuration <k> $PGM:Text </k>
      rule while E T => if E T
      rule _:Id => 0
    endmodule"#;
    let rows = rows(&Folder::with(&[("t.k", definition), ("p", "while n\n use n")]), "p -d t.k");
    assert!(rows.iter().any(|row| row.starts_with("1:") && row.ends_with(" n → 0")), "{rows:?}");
}
