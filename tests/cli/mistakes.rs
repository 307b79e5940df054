//! Mistakes that beginners make, each planted in IMP. Each must get a message that says how to mend it.

use crate::support::Folder;

const IMP: &str = include_str!("../../languages/imp/imp.k");
const PROGRAM: &str = "int n, s;\nn = 3;\nwhile (0 < n && !(n <= 0)) { s = s + n * 2; n = n - 1; }\n";

/// Each mistake is the text of IMP, what is written in its place, and parts of what `command` must say.
#[track_caller]
fn each_is_told(command: &str, mistakes: &[(&str, &str, &[&str])]) {
    let mut untold = Vec::new();
    for &(right, wrong, parts) in mistakes {
        assert!(IMP.contains(right), "IMP has no `{right}`");
        let ran = Folder::with(&[("imp.k", &IMP.replacen(right, wrong, 1)), ("p", PROGRAM)]).run(command);
        let said = ran.out + &ran.err;
        untold.extend(
            parts.iter().find(|part| !said.contains(**part)).map(|part| format!("{wrong}\nlacks: {part}\n{said}")),
        );
    }
    assert!(untold.is_empty(), "{}", untold.join("\n"));
}

const TIMES: &str = "rule M * N => M *Int N";
const RESULTS: &str = "KResult ::= Int | Bool";
const LOOKUP: &str = "<state>... Name |-> Value ...</state>";
const WRITE: &str = "(_ => Value) ...</state>";

#[test]
fn why_finds_the_cause_of_a_stuck_run() {
    each_is_told(
        "why p -d imp.k",
        &[
            (r#""+" AExp [strict]"#, r#""+" AExp"#, &["where M:Int, N:Int", "nothing evaluates `s`", "add `[strict]`"]),
            ("[strict(2)]", "[strict(1)]", &["`0` never cools", "leave it out of `strict`"]),
            ("[strict(2)]", "", &["not strict in argument 2", "`[strict(2)]`"]),
            (RESULTS, "KResult ::= Int", &["`true`, of sort Bool, never cools", "`syntax KResult ::= Bool`"]),
            (RESULTS, "KResult ::= Int | Bool | Id", &["every Id counts as a KResult"]),
            ("=> Value ...</k>", "=> Value </k>", &["<k> has no `...`", "write `...</k>`"]),
            (LOOKUP, "<state> Name |-> Value </state>", &["lists 1 of 2", "write `<state>...`"]),
            (TIMES, "", &["`3 * 2`, of sort AExp, never cools", "write a rule for it"]),
            ("rule { Body } => Body", "", &["no rule has `{_}` at the front"]),
            ("  rule int .Ids; Body => Body\n", "", &["add a rule with `.Ids`"]),
            (r#"")"   [bracket]"#, r#"")""#, &["add `[bracket]`"]),
            ("> .Map </state>", "> .K </state>", &["start it as `.Map`"]),
            ("Value:Int; => .K", "Value:Int; => Value", &["the result `3` stands before", "leave `.K`"]),
            (
                "rule true && Right => Right",
                "rule true && Right => Right andBool true",
                &["inferred as Bool, from `Right andBool true`"],
            ),
            (
                TIMES,
                "syntax Bool ::= ok(Int)  rule ok(M) => M <Int 9  rule M * N => M *Int N requires ok(M)",
                &["mend: add `[function]`"],
            ),
            (
                WRITE,
                "(_ => w(Value)) ...</state>  syntax KItem ::= w(Int)  rule w(N) => N",
                &["`w(12)` is never evaluated"],
            ),
            ("  // A loop unrolls", "endmodule module LOOPS imports IMP //", &["would fire", "`--main-module LOOPS`"]),
        ],
    );
}

#[test]
fn a_rule_that_does_not_parse_gets_a_change_with_which_it_does() {
    each_is_told(
        "run p -d imp.k",
        &[
            (TIMES, "rule m * n => m *Int n", &["capital letter: write `M`"]),
            (TIMES, "rule M * N -> M *Int N", &["`=>` in place of `->`"]),
            ("First ~> Second", "First -> Second", &["`~>` in place of `->`"]),
            ("N =/=Int 0", "N != 0", &["`=/=Int` in place of `!=`"]),
            ("notBool Name in_keys(State)", "!(Name in_keys(State))", &["`notBool` in place of `!`"]),
            ("=> Value ...</k>", "=> Value ..</k>", &["`...` in place of `..`"]),
            ("Value:Int; =>", "Value:Int =>", &["`;` after `Value:Int`"]),
            ("rule int .Ids;", "rule int ;", &["`.Ids` after `int`"]),
            (WRITE, "_ => Value ...</state>", &["`(_ => Value)`"]),
            ("rule M + N", "M + N", &["write `rule` before it"]),
            ("[ifTrue]:", "[ifTrue]", &["write `[ifTrue]:`"]),
            ("// Statements.", "# Statements.", &["a comment starts with `//`"]),
            ("(Test) Body => if", "(Test) Body => iff", &["`if` in place of `iff`"]),
        ],
    );
}

#[test]
fn other_errors_name_their_cause() {
    each_is_told(
        "run p -d imp.k",
        &[
            ("Value:Int;", "Value:Integer;", &["no sort `Integer`", "`Int`"]),
            (r#""!" BExp"#, r#""!" Bexp"#, &["no sort `Bexp`", "`BExp`"]),
            (LOOKUP, "<stat>... Name |-> Value ...</stat>", &["no cell `<stat>`", "`<state>`"]),
            ("<k> Name:Id => Value ...</k>", "Name:Id => Value", &["between `<k>` and `...</k>`"]),
            ("M -Int N", "M -Int O", &["`O` has no value", "the left side has M, N"]),
            ("syntax KResult ::= Int | Bool", "", &["`syntax KResult ::= Int`"]),
            ("$PGM:Pgm", "$PGM:Stmt", &["`int_;_` has sort Pgm", "Stmt"]),
            ("  imports IMP-SYNTAX\n", "", &["does not see the sort `Pgm`", "import the module"]),
            ("Stmt\nendmodule", "Stmt\n", &["IMP-SYNTAX has no `endmodule`"]),
            ("Block ::=", "Block :=", &["productions follow `::=`"]),
            (r#"AExp "*" AExp"#, "AExp * AExp", &["double quotes: \"*\""]),
            (r#""*" AExp [strict]"#, r#""*" AExp [stirct]"#, &["warning: ", "did you mean `strict`"]),
        ],
    );
}

#[test]
fn lint_finds_what_only_gives_a_wrong_run() {
    each_is_told(
        "lint -d imp.k",
        &[
            ("M +Int N", "M + N", &["fires for ever", "`+Int`"]),
            (LOOKUP, "<state>... Nmae |-> Value ...</state>", &["`Nmae` is used only once", "did you mean `Name`"]),
            ("Block [strict(1)]", "Block [strict]", &["no Block is a KResult", "`strict(1)`"]),
            (r#""+" AExp [strict]"#, r#""+" AExp [strict, function]"#, &["leave out `function`"]),
        ],
    );
}

#[test]
fn a_sound_definition_is_not_blamed_for_its_program() {
    for (name, program) in
        [("p.imp", "int x; x = 1 / x;"), ("p.imp", "int x; x = y;"), ("p.imp", PROGRAM), ("p.thread", "var x; join 7;")]
    {
        let out = Folder::with(&[(name, program)]).out(&format!("why {name}"));
        assert!(!out.contains("mend:"), "{out}");
    }
}
