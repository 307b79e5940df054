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
fn output(program: &str) -> String {
    run(program).quiet_output()
}

#[track_caller]
fn failure(program: &str) -> String {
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
    let both = failure(&recomposed(example!("lr"), "LR + Precedence + PreferShift { }"));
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
    for (example, first, sum) in
        [(example!("lambda"), "module Base", "module Lambda"), (example!("lr"), "module Bnf", "module LR")]
    {
        assert!(example!("composed").contains(&example[example.find(first).unwrap()..example.find(sum).unwrap()]));
    }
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
        ("compose B { print [n for n in 3]; }", "3 is not a list or a set"),
        ("compose B { print if 1 then 2 else 3; }", "1 is not true or false"),
    ];
    for (rest, cause) in cases {
        let message = failure(&format!("{base} {rest}"));
        assert!(message.contains(cause), "{rest}: {message}");
    }
}
