//! The meta-level modules, as bundled.

use crate::support::{Folder, Ran};

macro_rules! example {
    ($name:literal) => {
        include_str!(concat!("../../languages/metalevel/examples/", $name, ".ag"))
    };
}

fn run(program: &str) -> Ran {
    Folder::with(&[("p.ag", program)]).run("run p.ag --output none")
}

#[track_caller]
pub fn output(program: &str) -> String {
    run(program).quiet_output()
}

#[track_caller]
pub fn failure(program: &str) -> String {
    let ran = run(program);
    assert_eq!(ran.code, 1, "{program}: {ran:?}");
    ran.out
}

/// An example's modules, with another composition in place of its own.
fn recomposed(example: &str, composition: &str) -> String {
    format!("{}\ncompose {composition}", &example[..example.find("\ncompose ").unwrap()])
}

#[test]
fn the_lambda_calculus_and_its_extensions() {
    assert_eq!(output(example!("lambda")), "42\n20\n");
    assert_eq!(output(example!("extensions")), "AVar: 7\nFv: {f, y}\nLet: 3\n");
}

#[test]
fn fv_and_let_conflict_until_a_module_is_added() {
    insta::assert_snapshot!(failure(example!("missing-rule")), @r"
    conflict: no rule for attribute fv of constructor Let: module Fv declares the attribute, and module Let the constructor
      while evaluating Fv#5.eval, by `Fv: eval` of module Fv
    ");
    assert_eq!(output(example!("resolved")), "{f, y}\n");
}

#[test]
fn fv_is_missing_from_the_other_extensions_too() {
    for kind in ["AVar", "Fv"] {
        let asked = format!("Lambda + AVar + Fv {{ print Fv({kind}(Con(1))).eval(empty); }}");
        let message = failure(&recomposed(example!("extensions"), &asked));
        assert!(
            message.starts_with(&format!("conflict: no rule for attribute fv of constructor {kind}:")),
            "{message}"
        );
    }
}

#[test]
fn two_rules_and_a_cycle_name_their_modules() {
    insta::assert_snapshot!(failure(example!("two-rules")), @r"
    7
    12
    conflict: two rules for attribute total of constructor Pair: `Pair: total` of module Product and `Pair: total` of module Sum
    ");
    insta::assert_snapshot!(failure(example!("cycle")), @r"
    7
    conflict: attribute width of constructor Frame depends on itself, through modules Fill, Fit
      while evaluating Text#2.room, by `Frame: inside.room` of module Fill
      while evaluating Text#2.width, by `Text: width` of module Fill
      while evaluating Frame#3.width, by `Frame: width` of module Fit
    ");
}

#[test]
fn an_inherited_rule_conflicts_with_a_synthesised_one() {
    let program = "module Tree { constructor Up(child) of T; constructor Leaf() of T; attribute n of T; }
        module Down { Up: child.n := 1; } module Own { Leaf: n := 2; }
        compose Tree + Down + Own { print Up(Leaf()); }";
    assert_eq!(
        failure(program),
        "conflict: two rules for attribute n of constructor Leaf: \
         `Leaf: n` of module Own and `Up: child.n` of module Down\n"
    );
}

#[test]
fn a_grafted_tree_inherits() {
    let program = "module M {
            constructor Root() of T; constructor Leaf() of T; attribute depth of T; attribute extra of Root;
            Root: depth := 4; Root: extra := Leaf(); Root: extra.depth := depth + 1;
        }
        compose M { print Root().extra.depth; }";
    assert_eq!(output(program), "5\n");
}

#[test]
fn the_order_of_composition_changes_not_even_a_step() {
    let steps = |sum: &str| {
        let asked = format!(r#"{sum} {{ print Fv(Let("x", Var("y"), Var("x"))).eval(empty); }}"#);
        let listing = Folder::with(&[("p.ag", &recomposed(example!("resolved"), &asked))]).out("steps p.ag");
        listing.lines().map(|line| line.split_whitespace().skip(1).collect()).collect::<Vec<String>>()
    };
    let usual = steps("Lambda + Fv + Let + FvOfLet");
    assert!(usual.iter().any(|step| step.starts_with("graft")), "{usual:?}");
    assert_eq!(steps("FvOfLet + Let + Abs + Fv + Lambda + Let"), usual);
}

#[test]
fn an_attribute_goes_through_four_states_once_and_only_if_asked() {
    let program = r#"module M { constructor C() of T; attribute a, unused of T;
            C: a := 6 * 7; C: unused := error("no"); }
        compose M { let c = C(); print c.a + c.a; }"#;
    let folder = Folder::with(&[("p.ag", program)]);
    let states = [
        ("allocate", "uninitialized"),
        ("install", "unevaluated(C: a of module M)"),
        ("demand", "evaluating(C: a of module M)"),
        ("assign", "evaluated(42)"),
    ];
    for (rule, state) in states {
        let listing = folder.out(&format!("steps p.ag --rule {rule}"));
        let step = listing.split_whitespace().next().unwrap();
        assert!(folder.out(&format!("run p.ag --depth {step}")).contains(&format!("a |-> {state}")), "{rule}");
    }
    assert_eq!(folder.out("steps p.ag --rule demand --count"), "1\n");
    assert_eq!(output(program), "84\n");
}

#[test]
fn the_parser_follows_the_module_that_resolves_conflicts() {
    assert_eq!(
        output(example!("lr")),
        "items: 10\nstates: 7\nby precedence: (((a*b)+(c*d))+e)\nshifting first: (a*(b+(c*(d+e))))\n"
    );
    let unresolved = failure(&recomposed(example!("lr"), "LR + Arithmetic { print arithmetic().parse(sample()); }"));
    assert!(unresolved.starts_with("conflict: no rule for attribute applicable of constructor Shift"), "{unresolved}");
    let asked = "LR + Precedence + PreferShift + Arithmetic { print arithmetic().parse(sample()); }";
    let both = failure(&recomposed(example!("lr"), asked));
    assert!(both.starts_with("conflict: two rules for attribute applicable of constructor Shift"), "{both}");
}

#[test]
fn the_parser_takes_other_grammars_and_refuses_bad_input() {
    let asked = r#"LR + PreferShift {
        let nesting = grammar("S", [
            production("S", [Term("("), NonT("S"), Term(")")], fun parts -> parts[1] + 1),
            production("S", [], fun parts -> 0)]);
        print nesting.parse([[it, 0] for it in ["(", "(", ")", ")"]]), nesting.parse([]);
        print nesting.parse([["(", 0]]);
    }"#;
    assert_eq!(failure(&recomposed(example!("lr"), asked)), "2 0\nerror: the parser did not expect $end\n");
}

#[test]
fn the_calculus_and_the_parser_compose_unchanged() {
    assert_eq!(output(example!("composed")), "2 * 3 + 4 * 5 = 26\n");
}

#[test]
fn a_module_of_the_program_takes_the_place_of_the_librarys() {
    let program = "module Con { constructor Con(n) of E; Con: eval := fun env -> n + 1; }
        compose Lambda { print App(Abs(0, Var(0)), Con(1)).eval(empty); }";
    assert_eq!(output(program), "2\n");
}

#[test]
fn modules_in_files_apart_compose_when_the_files_are_joined() {
    let shared = "module Seven { function seven() = 7; }\n";
    let joined = format!("{shared}compose Seven {{ print seven(); }}\n{shared}");
    let ran = Folder::with(&[]).command(&["run", "-", "-d", "metalevel", "--output", "none"]).write_stdin(joined).ok();
    assert_eq!(ran.unwrap().stdout, b"7\n");
}

#[test]
fn what_two_modules_write_alike_counts_once() {
    let body = "{ constructor Leaf(n) of T; attribute double of T; function two() = 2; Leaf: double := n * two(); }";
    let program = format!("module Left {body} module Right {body} compose Left + Right {{ print Leaf(4).double; }}");
    assert_eq!(output(&program), "8\n");
}

#[test]
fn two_rules_spoil_only_their_constructor() {
    let program =
        "module A { constructor Good() of T; constructor Bad() of T; attribute n of T; Good: n := 1; Bad: n := 1; }
        module B { Bad: n := 1; } module C { Bad: n := 2; }
        compose A + B + C { print Good().n; print Bad().n; }";
    assert_eq!(
        failure(program),
        "1\nconflict: two rules for attribute n of constructor Bad: `Bad: n` of module A and `Bad: n` of module C\n"
    );
}

#[test]
fn a_long_path_goes_through_children_lazy_ones_and_grafts() {
    let module = "module M {
        constructor Leaf() of T; constructor Wrap(kid) of T; constructor Top(child) of T;
        attribute mark of T; attribute extra of Wrap;
        Wrap: extra := Wrap(Leaf()); Top: child.kid.mark := 5; Top: child.extra.kid.mark := 6;
    }";
    let asking = |commands: &str| format!("{module} compose M {{ {commands} }}");
    let marks = "let top = Top(lazy Wrap(lazy Leaf())); print top.child.kid.mark, top.child.extra.kid.mark;";
    assert_eq!(output(&asking(marks)), "5 6\n");
    assert!(failure(&asking("print Top(Leaf());")).contains("needs an attribute extra of Leaf"));
    assert!(failure(&asking("print Top(Wrap(3));")).contains("kid of constructor Wrap inherits attributes"));
}

#[test]
fn names_can_be_japanese() {
    let program = "module 式の値 { constructor 和(式1, 式2) of 式; attribute 値 of 式; 和: 値 := 式1+式2; }
        compose　式の値 { let xの値 = 和(1, 2).値; print xの値, 和(0, 0); }";
    assert_eq!(output(program), "3 和#1\n");
}

#[test]
fn tuples_and_lists_in_the_notation_of_mathematics() {
    let program = r#"module M { } compose M {
        let t = (1, ("a", 3));
        print t, first(t), second(second(t)), #2 #2 t * 2, t == (1, ("a", 3)), t == [1, ("a", 3)];
        print 1 + 1 : 3 : [4] ++ [5], |[1, 2]| - |[]|, headk([1, 2, 3], 2), tailk([1, 2, 3], 2), map(first, [t, (2, 0)]);
    }"#;
    assert_eq!(output(program), "(1, (a, 3)) 1 3 6 true false\n[2, 3, 4, 5] 2 [1, 2] [3] [1, 2]\n");
}

#[test]
fn a_line_of_a_module_is_not_taken_for_scheme() {
    let program = "module M { function error(n) = n; } compose M { print\n(1 + 2)\n; print\n  (error (4)); }";
    assert_eq!(output(program), "3\n4\n");
}

#[test]
fn two_tokens_of_lookahead_decide_what_one_cannot() {
    assert_eq!(output(example!("lookahead")), "x : = assigns to x\nagain : go is labelled again\n");
    let one_token = example!("lookahead").replace("k := 2", "k := 1");
    assert!(failure(&one_token).contains("the parser did not expect"));
}

#[test]
fn the_automaton_is_canonical_and_sees_through_empty_productions() {
    // Merging the two states after `c`, as LALR(1) does, would leave X and Y in conflict.
    let program = r#"module One { Gram: k := 1; } compose LRk + One {
        let rule = fun name, symbols -> production(name, symbols, fun parts -> [name] + concat(parts));
        let around = fun before, name, after -> rule("S", [Term(before), NonT(name), NonT("Gap"), Term(after)]);
        let g = grammar("S", [around("a", "X", "d"), around("b", "Y", "d"), around("a", "Y", "e"), around("b", "X", "e"),
                              rule("X", [Term("c")]), rule("Y", [Term("c")]), rule("Gap", [])]);
        print [[g.parse([(before, []), ("c", []), (after, [])])[1] for before in ["a", "b"]] for after in ["d", "e"]];
    }"#;
    assert_eq!(output(program), "[[X, Y], [Y, X]]\n");
}

/// Each shown step as its rule and note.
fn rows(program: &str, flags: &str) -> Vec<String> {
    let listing = Folder::with(&[("p.ag", program)]).out(&format!("steps p.ag {flags}"));
    listing.lines().map(|line| line.split_whitespace().skip(1).collect::<Vec<_>>().join(" ")).collect()
}

#[test]
fn a_row_names_its_node_and_attribute() {
    let program = "module M { constructor Leaf() of T; attribute a, b of T; Leaf: a := Leaf(); }
        compose M { let leaf = Leaf(); print leaf.a, leaf.a; print leaf.a.b; }";
    let named = [
        ("install", "Leaf#0.a"),
        ("demand", "Leaf#0.a"),
        ("install", "Leaf#1.a"),
        ("graft", "Leaf#0.a"),
        ("reuse", "Leaf#0.a"),
        ("reuse", "Leaf#0.a"),
        ("missingRule", "Leaf#1.b"),
    ];
    let found = rows(program, "--rule install,demand,graft,reuse,missingRule");
    assert_eq!(found.len(), named.len(), "{found:?}");
    for (row, (rule, slot)) in found.iter().zip(named) {
        assert!(row.starts_with(rule) && row.contains(slot), "{row}");
    }
}

#[test]
fn the_nodes_are_drawn_as_a_tree() {
    let state = Folder::with(&[("p.ag", example!("resolved"))]).out("run p.ag");
    let tree = state.split_once("<tree>").unwrap().1.split_once("</tree>").unwrap().0.trim();
    let drawn: Vec<&str> =
        tree.lines().map(|line| line.trim().trim_start_matches("ListItem ( ").strip_suffix(" )").unwrap()).collect();
    insta::assert_snapshot!(drawn.join("\n"), @r#"
    Fv#5
    | subject: Let#4 "x"
    | | bound: Var#0 "y"
    | | body: App#3
    | | | operator: Var#1 "f"
    | | | operand: Var#2 "x"
    | | expansion: App#7
    | | | operator: Abs#6 "x"
    | | | | body: App#3 (shared)
    | | | operand: Var#0 (shared)
    "#);
}

#[test]
fn a_parse_is_shifts_and_reductions_with_nothing_between() {
    let asked = r#"LR + Precedence + Arithmetic { print arithmetic().parse([("v", "a"), ("+", "+"), ("v", "b")]); }"#;
    let found = rows(&recomposed(example!("lr"), asked), "");
    let parse: Vec<&String> = found.iter().skip_while(|row| !row.starts_with("shift")).collect();
    let rules: Vec<&str> = parse.iter().map(|row| row.split(' ').next().unwrap()).collect();
    assert_eq!(rules, ["shift", "reduce", "shift", "shift", "reduce", "reduce", "accept", "print"]);
    assert!(parse[5].contains("E = E + E"), "{parse:?}");
}

#[test]
fn the_language_of_rules() {
    let program = r#"module M { } compose M {
        print 7-2-1, -7 / 2, not 1 < 2 or 2 >= 2 and 1 != 2, "a" + text([1]);
        print {10, "b", 9} - {"b"}, [n * n for n in {3, 1, 2} where n > 1], union([{1}, {2}]), drop([1, 2], 5);
        print let n = 1 in let add = fun m -> m + n in let n = 100 in add(n);
    }"#;
    assert_eq!(output(program), "4 -3 true a[1]\n{9, 10} [4, 9] {1, 2} []\n101\n");
}

#[test]
fn each_mistake_is_named() {
    let base = "module B { constructor C(x: T) of T; constructor D() of T; attribute a of T; function f(n) = n; }";
    let cases = [
        ("compose Z { }", "there is no module Z"),
        ("module B { }", "two modules called B"),
        ("module M { constructor D() of U; } compose B + M { }", "constructor D is defined twice, by modules B and M"),
        ("module M { function f() = 1; } compose B + M { }", "function f is defined twice, by modules B and M"),
        ("module M { constructor E(x, x) of T; } compose M { }", "two children called x"),
        ("module M { D: a := 1; } compose M { }", "`D: a` of module M needs a constructor D"),
        ("module M { D: b := 1; } compose B + M { }", "`D: b` of module M needs an attribute b of D"),
        ("module M { C: x.b := 1; } compose B + M { print C(D()); }", "`C: x.b` of module M needs an attribute b of D"),
        ("compose B { print C(); }", "takes 1 argument(s), not 0"),
        ("compose B { print C(1); }", "must be a tree of T, not 1"),
        ("compose B { print C(lazy 1).x; }", "must be a tree of T, not 1"),
        ("compose B { print D().z; }", "constructor D of module B has no attribute z"),
        ("compose B { print f(1, 2); }", "a function of 1 parameter(s) is given (1, 2)"),
        ("compose B { print g; }", "no composed module defines g"),
        ("compose B { print 1 + \"a\"; }", "1 + \"a\" has no value"),
        ("compose B { print head([]); }", "head([]) has no value"),
        ("compose B { print [1][1]; }", "[1] has no item 1"),
        ("compose B { print #3 (1, 2); }", "(1, 2) has no part #3"),
        ("compose B { print 1 : 2; }", ":(1, 2) has no value"),
        ("compose B { print [n for n in 3]; }", "3 is not a list or a set"),
        ("compose B { print if 1 then 2 else 3; }", "1 is not true or false"),
    ];
    for (rest, cause) in cases {
        let message = failure(&format!("{base} {rest}"));
        assert!(message.contains(cause), "{rest}: {message}");
    }
}
