use super::findings;
use crate::k::{Definition, Sources};
use crate::text::Severity;

/// Each finding, as its severity, code, the text at its place, its message and its notes.
fn lint(sentences: &str) -> Vec<String> {
    let file = if sentences.contains("endmodule") {
        sentences.into()
    } else {
        format!("module T imports DOMAINS {sentences}\nendmodule")
    };
    let (request, sources) = Sources::single("t.k", &file);
    let describe = |finding: super::Finding| {
        let (severity, error) =
            (if finding.severity == Severity::Error { "error" } else { "warning" }, finding.diagnostic);
        let place = error.place.as_ref().map_or("", |(span, _)| span.text());
        format!("{severity}[{}] at {place}: {}; {}", finding.code, error.message, error.notes.join("; "))
    };
    findings(&Definition::load(&request, Some(&sources))).into_iter().map(describe).collect()
}

/// Each line is sentences, ` ==> `, and parts of their only finding with ` & ` between them.
#[track_caller]
fn each_finds(common: &str, table: &str) {
    for line in table.lines().map(str::trim).filter(|line| !line.is_empty()) {
        let (sentences, expected) = line.split_once(" ==> ").unwrap();
        let found = lint(&format!("{common} {sentences}"));
        assert!(found.len() == 1 && expected.split(" & ").all(|part| found[0].contains(part)), "{line}\n{found:#?}");
    }
}

const SHAPES: &str =
    r#"syntax Shape ::= "dot" | ring(Int) | pair(Shape, Shape)  syntax Int ::= area(Shape) [function]"#;

#[test]
fn a_sound_definition_has_no_finding() {
    let rules = r#"
        syntax Shape ::= Shape "+" Shape [strict, left] | "(" Shape ")" [bracket] | Int
        syntax KResult ::= Int
        syntax Bool ::= round(Shape) [function, total]
        rule round(ring(_)) => true  rule round(_) => false [owise]
        rule area(ring(N)) => N requires N >Int 0  rule area(ring(0)) => 1
        syntax Int ::= "three" [macro]  rule three => 1 +Int 2  rule ring(three) => dot
        rule [add]: A:Int + B:Int => #fun(X => X +Int B)(A)"#;
    assert_eq!(lint(&format!("{SHAPES} {rules}")), [""; 0]);
}

#[test]
fn attributes_are_known_and_in_their_places() {
    each_finds(
        SHAPES,
        r#"rule area(_) => 0 [owsie] ==> error[unknown-attribute] at owsie: & `owise`
        syntax Shape ::= "-" Shape [stirct] ==> error[unknown-attribute] at stirct: & `strict`
        rule dot => ring(1) [strict] ==> error[misplaced-attribute] & belongs on a production
        rule area(_) => 0 [owise(1)] ==> error[attribute-argument] & takes no argument
        syntax Shape ::= "x" [format] ==> error[attribute-argument] & needs an argument
        syntax Shape ::= "x" [group(a b)] ==> error[attribute-argument] & groups
        syntax Shape ::= "x" [prefer, prefer] ==> error[repeated-attribute]
        syntax Shape ::= grow(Shape) [total] ==> error[conflicting-attributes] & add `function`
        rule area(_) => 0 [owise, simplification] ==> error[conflicting-attributes]
        syntax Shape ::= "x" [klabel(x), symbol] ==> warning[deprecated] & `symbol(x)`
        configuration <k multiplicty="?"> $PGM:Shape </k> ==> error[unknown-attribute] & `multiplicity`"#,
    );
}

#[test]
fn productions_fit_their_sorts_and_attributes() {
    each_finds(
        SHAPES,
        r#"syntax Bool ::= small(Int) ==> error[hooked-sort] & add `[function]`
        syntax Word ::= "w" [token] | loud(Int) ==> error[token-sort] at loud(Int)
        syntax Shape ::= "(" Int ")" [bracket] ==> error[bracket]
        syntax Shape ::= "fn" Id "." Shape [binder] ==> error[binder] & KVar
        syntax Shape ::= Int "^" Int [left] ==> error[associativity] at left
        syntax Shape ::= "a" [symbol(s)] | "b" [symbol(s)] ==> error[repeated-symbol] at "b"
        syntax Bool ::= isShape(K) [function] ==> error[sort-predicate]
        syntax Ss ::= List{Shape, ","}  syntax Ss ::= List{Shape, ";"} ==> error[list] & already a list
        syntax Ss ::= List{Shape, ","}  syntax Shape ::= Ss ==> error[list] & itself below
        syntax priority times > plus  syntax Shape ::= "x" [group(times)] ==> error[unknown-tag] & `plus`
        syntax Word ::= r"w+" ==> error[format] & add `[token]`
        syntax Word ::= r"[^é]+" [token] ==> error[regex] & `é`
        syntax A ::= r"a+" [token]  syntax lexical B = r"{C}" ==> error[regex] & `C`
        syntax KResult ::= Int  syntax Shape ::= hold(K) [strict] ==> error[strict] & KItem
        syntax KResult ::= Int  syntax Shape ::= hold(Shape) [strict] ==> warning[strict] & no Shape is a KResult
        syntax Shape ::= flip(Shape) [overload(flip)] ==> warning[overload] & overloads no other"#,
    );
}

#[test]
fn rules_are_checked_as_written() {
    each_finds(
        SHAPES,
        r#"rule ring(Radius) => ring(1) ==> warning[unused-variable] at Radius & `_Radius`
        rule ring(_N) => ring(_N +Int 1) ==> error[used-variable] & call it `N`
        rule pair(S, ring(area(S))) => S ==> error[call-in-pattern] at area(S)
        rule dot => ring(1) [simplification] ==> error[simplification]
        rule [a]: dot => ring(1)  rule [a]: ring(1) => ring(2) ==> error[label] & already taken
        rule dot => ring(1 /Int 0) ==> error[division-by-zero]
        rule (dot => ring(1)) #as _ ==> error[as-pattern]
        claim dot => dot ==> error[claim]
        rule area(dot) => 0 [concrete]  rule area(ring(N)) => N ==> error[concrete]
        syntax Shape ::= big(Int) [alias]  rule dot => big(1) ==> error[unexpanded-macro] at big(1)
        rule dot => . ==> warning[deprecated] & `.K`"#,
    );
    let cells = "configuration <k> $PGM:Int </k> <a> <b> 0 </b> </a> <count> 0 </count>";
    each_finds(
        cells,
        "rule <k> 1 => .K </k> <a> <count> _ => 1 </count> ...</a> ==> warning[dropped-cell] & `<count>`",
    );
    each_finds(cells, "rule <k> 1 => 2 </k> <cuont> 0 </cuont> ==> error[load] at <cuont>: & no cell & `<count>`");
    let found =
        lint("configuration <k> $PGM:Id </k> <e> .Map </e>  rule <k> Name:Id => V </k> <e>... Nmae |-> V ...</e>");
    assert!(found.iter().any(|finding| finding.contains("at Nmae") && finding.contains("`Name`")), "{found:?}");
}

#[test]
fn a_total_function_gets_an_example_of_what_it_lacks() {
    each_finds(
        &format!("{SHAPES} syntax Int ::= f(Shape, Bool) [function, total]  rule f(dot, _) => 0"),
        r#"rule f(ring(_), _) => 1 ==> warning[missing-case] & f ( pair ( _ , _ ) , _ )
        rule f(ring(_), true) => 1  rule f(pair(_, _), _) => 1 ==> warning[missing-case] & f ( ring ( _ ) , false )
        rule f(ring(0), _) => 1  rule f(pair(_, _), _) => 1 ==> warning[missing-case] & ring ( AnotherInt )"#,
    );
}

#[test]
fn rules_that_overlap_or_cannot_fire_are_found() {
    each_finds(
        SHAPES,
        r#"rule area(dot) => 0  rule area(_) => 1 ==> warning[unreachable-rule] at rule area(dot) & `[owise]`
        rule area(pair(dot, _)) => 0  rule area(pair(_, dot)) => 1 ==> warning[overlapping-rules]
        rule ring(_) => dot  rule ring(1) => .K [priority(60)] ==> warning[unreachable-rule] & lower `priority`
        rule _:Shape => .K [priority(40)] ==> warning[ignored-priority] at priority & 100
        rule <k> dot ~> _ => .K ...</k> ==> warning[unreachable-rule] & `KItem`"#,
    );
}

#[test]
fn what_kompile_refuses_late_is_found() {
    each_finds(
        SHAPES,
        r#"rule area(_) >Int 0 => true [simplification, smt-lemma] ==> error[smt-lemma]
        rule dot => ring(#fun(1)(1)) ==> error[fun] at #fun(1)(1)
        rule dot => "the rule of three" ==> error[keyword-in-string] & `\x72ule`
        syntax Shape ::= w(Int) [macro]  rule w(N) => ring(N *Int 2)  rule w(1) ~> dot => .K ==> error[call-in-pattern] & `N *Int 2`
        imports BYTES  rule dot => decodeBytes("UTF-8", b"") ==> warning[backend] & Haskell
        syntax Shape ::= new(Int) [freshGenerator, function]  configuration <k> !_:Shape </k> ==> error[fresh-variable]"#,
    );
    let reader = format!("{SHAPES} configuration <k> 0 </k> <n> 0 </n>  rule [[ area(dot) => N ]] <n> N </n>");
    each_finds(&reader, "rule isShape(N) => area(ring(N)) >Int 0 ==> error[sort-predicate] & configuration");
}

#[test]
fn rules_that_are_useless_as_they_stand_are_found() {
    each_finds(SHAPES, "rule pair(A, B) => pair(A, B) ==> warning[endless-rule] & `+Int`");
    each_finds("syntax KResult ::= Int", "syntax Int ::= f(Int) [function, strict] ==> warning[strict] & at once");
    let found = lint("module EXTRA imports INT rule 1 => 2 endmodule  module T imports INT endmodule");
    assert!(found.len() == 1 && found[0].starts_with("warning[unimported-module] at EXTRA"), "{found:?}");
}

#[test]
fn what_only_older_k_reads_is_an_error() {
    each_finds(SHAPES, "rule ring(N) => dot when N >Int 0 ==> error[older-k] & `requires`");
    let found = lint("module T syntax KItem ::= \"go\" rule go => 1 +Int 1 endmodule");
    assert!(found.len() == 1 && found[0].starts_with("error[older-k]") && found[0].contains("INT"), "{found:?}");
    assert!(lint("module MAP endmodule module T endmodule")[0].starts_with("error[repeated-module]"));
}

#[test]
fn a_parse_error_names_its_cause() {
    each_finds(
        "",
        r#"syntax E ::= Int | E "<>" E [non-assoc]  rule 1 <> 2 <> 3 => 0 ==> error[load] & priorities and associativity
        syntax E ::= Int | E "**" E > E "++" E | "[" E "]" [bracket]  rule [1 ++ 2] ** 3 => 0 ==> error[load] & `bracket` at t.k:1
        syntax Es ::= List{Int, " "}  rule 1 _:Es => 0 ==> error[load] & " " at t.k:1"#,
    );
}
