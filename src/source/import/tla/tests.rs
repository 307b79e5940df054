use insta::assert_snapshot;

use crate::source::Options;
use crate::source::import::testing::{
    self, check_damage, check_every_cut, check_pasted, states, thread_by, threads, told_of,
};

const PLAIN: &str = r#"TLC2 Version 2.19
Error: Temporal properties were violated.

Error: The following behavior constitutes a counter-example:

State 1: <Initial predicate>
/\ pc = (a :> "idle" @@ b :> "idle")
/\ queue = <<>>

State 2: <Ask(b,[for |-> "x>y"]) line 8, col 3 to line 9, col 20 of module Desk>
/\ pc = (a :> "idle" @@ b :> "wait")
/\ queue = << [ from |-> b,
     sizes |->
         {10, 20} ] >>

State 3: <Action line 12, col 3 to line 12, col 30 of module Desk>
/\ queue = <<>>

Back to state 2: <Retry(b) line 14, col 3 to line 14, col 9 of module Desk>

Finished in 00s
"#;

fn told(text: &str) -> String {
    told_of(text, Options::default())
}

/// The messages as `-tool` marks them; each starts with its code and severity.
fn marked(messages: &[(&str, &str)]) -> String {
    let message = |(code, text): &(&str, &str)| {
        format!("@!@!@STARTMSG {code} @!@!@\n{text}\n@!@!@ENDMSG {} @!@!@\n", code.split(':').next().unwrap())
    };
    messages.iter().map(message).collect()
}

#[test]
fn a_lasso_with_arguments_wrapped_values_and_only_changes() {
    assert_snapshot!(told(PLAIN), @r#"
    0 | pc: (a :> "idle" @@ b :> "idle"), queue: <<>>
    1 Ask(b,[for |-> "x>y"]) | pc: (a :> "idle" @@ b :> "wait"), queue: <<[from |-> b, sizes |-> {10, 20}]>>
      loop: starts here, and comes back after state 2
    2 queue | pc: (a :> "idle" @@ b :> "wait"), queue: <<>>
      loop: back to state 1, by Retry(b)
    notice: the trace ends in a loop: from state 2 back to state 1, by Retry(b)
    violation in 2: Temporal properties were violated
    "#);
}

#[test]
fn margins_colours_and_line_ends_do_not_matter() {
    check_pasted(PLAIN);
    assert_eq!(told(&PLAIN.lines().map(|line| format!("{}\n", line.trim())).collect::<String>()), told(PLAIN));
    assert_eq!(told(&PLAIN.replace("\n/\\ queue", "\n\n/\\ queue")), told(PLAIN));
    assert_eq!(told(&PLAIN.replace("\n/\\ queue = << [", "\n(this is odd)\n/\\ queue = << [")), told(PLAIN));
}

#[test]
fn wrapped_lines_are_joined() {
    let whole = "Error: Invariant Tidy is violated.\nError: The behavior up to this point is:
State 1: <Initial predicate>\n/\\ notes = <<>>\n/\\ n = 0\n
State 2: <Write(1) line 8, col 3 to line 9, col 20 of module Desk>
/\\ notes = <<[serial |-> 1234567, by |-> somebody], [serial |-> 7654321, by |-> nobody]>>\n/\\ n = 1\n";
    for width in 36..70 {
        let pieces = |line: &'static str| line.as_bytes().chunks(width).chain(line.is_empty().then_some(&[][..]));
        let in_terminal: Vec<&str> = whole.lines().flat_map(pieces).map(|it| str::from_utf8(it).unwrap()).collect();
        assert_eq!(told(&(in_terminal.join("\n") + "\n")), told(whole), "{width}");
    }
    let in_mail = whole.replace(" of module", " of\nmodule").replace("1) line", "1)\nline").replace(" by ", "\nby ");
    assert_eq!(told(&in_mail), told(whole));
    assert_eq!(told(&whole.replace("\n\n", "%").replace('\n', " ").replace('%', "\n\n")), told(whole));
    let string = told("State 1: <Initial predicate>\nnote = \"one two\nthree\"\n");
    assert!(string.starts_with("0 | note: \"one two three\"\nnotice: line 3 goes on with a string"), "{string}");
}

#[test]
fn an_excerpt_may_start_late_and_end_in_its_last_state() {
    assert_snapshot!(told(&PLAIN[PLAIN.find("State 3").unwrap()..]), @r"
    0 | queue: <<>>
      loop: back to TLC's state 2, by Retry(b), which this excerpt leaves out
    notice: this excerpt starts at TLC's state 3
    ");
    let text = "TLC2 Version 2.19\nError: Deadlock reached.\nState 1: <Initial predicate>\n/\\ a = 1\n/\\ b = 1\n
State 2: <Up line 1, col 1 to line 1, col 2 of module M>\n/\\ a = 2\n/\\ b = 2\n";
    assert!(told(text).contains("1 Up | a: 2, b: 2\nviolation in 1: Deadlock reached\ncut short"));
    assert!(told(text.trim_end()).contains("1 Up | a: 2, b: 2\n  unfinished: "));
    let without_b = told(text.trim_end_matches("/\\ b = 2\n"));
    assert!(
        without_b.starts_with("0 | a: 1, b: 1\nnotice: TLC said of a later state: Deadlock reached\ncut"),
        "{without_b}"
    );
}

#[test]
fn an_alias_leaves_no_stale_variable() {
    let text = "State 1: <Initial predicate>\n/\\ n = 0\n/\\ _ALIASEvalError = \"by zero\"\n
State 2: <Up>\n/\\ n = 1\n/\\ half = 0\n/\\ odd = TRUE\n\nState 3: <Up>\n/\\ n = 2\n/\\ half = 0\n\n";
    assert_eq!(states(&told(text))[1..], ["1 Up | n: 1, half: 0, odd: TRUE", "2 Up | n: 2, half: 0"]);
}

#[test]
fn an_evaluation_error_has_its_place_and_an_assertion_its_text() {
    let error = |cause: &str, trace: &str| {
        let text = format!(
            "TLC2 Version 2.19\nError: TLC threw an unexpected exception.\nThe exception was a tlc2.tool.EvalException
: {cause}\n{trace}Error: The error occurred when TLC was evaluating the nested\nexpressions at the following positions:
0. Line 2, column 9 to line 2, column 17 in Desk\n1. Line 2, column 14 to line 2, column 17 in Desk\n\n3 states generated.\n"
        );
        testing::told(
            &[("out", &text), ("Desk.tla", "---- MODULE Desk ----\nNext == n' = q[n]\n")],
            "out",
            Options::default(),
        )
    };
    let trace = "Error: The behavior up to this point is:\nState 1: <Initial predicate>\nn = 3\n\n";
    assert_snapshot!(error("Attempted to apply tuple\n<<6>>\nto integer 3 which is out of domain.", trace), @r"
    0 | n: 3
    violation in 0: Desk.tla:2:14: Attempted to apply tuple <<6>> to integer 3 which is out of domain
      Line 2, column 14 to line 2, column 17 in Desk: q[n]
    ");
    let alone = error("The first argument of Assert evaluated to FALSE; the second argument was:\n\"far\"", "");
    assert!(
        alone.contains("no state with this error\nviolation in 0: Desk.tla:2:14: Assert failed: \"far\""),
        "{alone}"
    );
}

#[test]
fn both_forms_of_the_json_dump_are_read() {
    let [first, second] = [r#"[1,{"pc":["a","a"]}]"#, r#"[2,{"pc":["a","b"]}]"#];
    let place = r#""location":{"beginLine":5,"beginColumn":9,"endLine":5,"endColumn":27,"module":"Desk"}"#;
    let ask = format!(r#"{{"name":"Ask",{place},"context":{{"p":2,"q":"x"}},"parameters":["q","p"]}}"#);
    let actions = format!(r#""action":[[{first},{ask},{second}],[{second},{{"name":"Undo",{place}}},{first}]]"#);
    let listed = format!(r#""state":[{second},{first}]"#);
    let old = format!("{{{actions},{listed}}}");
    assert_snapshot!(told(&old), @r#"
    0 | pc: <<"a", "a">>
      loop: starts here, and comes back after state 1
    1 Ask("x",2) | pc: <<"a", "b">>
      loop: back to state 0, by Undo
    notice: the trace ends in a loop: from state 1 back to state 0, by Undo
    violation in 1: A temporal property is violated by the loop back to state 0
      The dump writes sets as sequences, and model values as strings.
    "#);
    assert_eq!(told(&format!("{{{listed},{actions}}}")), told(&old));
    assert_eq!(told(&format!(r#"{{"counterexample":{old},"vars":["pc"]}}"#)), told(&old));
    assert_eq!(states(&told(&format!("{{{listed}}}\n"))).len(), 1, "a line of JSON Lines stays one");
    check_every_cut(&old[30..], old.len() - 30, |rest| told(&[&old[..30], rest].concat()));
    check_damage(&old, told);
}

#[test]
fn a_simulation_file_has_its_actions_in_comments() {
    let text = "---- MODULE run_0_0 ----\n\\* <Init line 1, col 1 to line 1, col 9 of module Desk>\nSTATE_1 == \n/\\ a = 0\n/\\ b = {}\n
\\* <Ask(b) line 2, col 1 to line 2, col 9 of module Desk>\nSTATE_2 == \n/\\ a = 10\n/\\ b = {}\n\n====\n";
    assert_eq!(told(text), "0 | a: 0, b: {}\n1 Ask(b) | a: 10, b: {}");
    check_every_cut(text, text.len() - 2, told);
}

const APALACHE: &str = include_str!("../../../../tests/samples/tank.violation.tla");

#[test]
fn apalaches_module_names_the_formula_for_its_other_files_too() {
    assert_snapshot!(told(APALACHE), @r#"
    0 | Cap: 2, level: 0, open: ("in" :> FALSE)
    1 level+open | Cap: 2, level: 3, open: ("in" :> TRUE)
      transition: _transition(1)
    violation in 1: Invariant violated, since level > Cap
      The last state satisfies:
      level > Cap
    "#);
    check_pasted(APALACHE);
    check_damage(APALACHE, told);
    let itf = r##"{"#meta": {"description": "Created by Apalache"}, "states": [{"level": 3}]}"##;
    let out = marked(&[("2110:1", "Invariant is violated."), ("2217:4", "1: <Initial predicate>\nlevel = 3\n")]);
    for (name, text) in [("violation1.itf.json", itf), ("MCviolation1.out", &out)] {
        let told = testing::told(&[(name, text), ("violation1.tla", APALACHE)], name, Options::default());
        assert!(told.contains("violation in 0: Invariant violated, since level > Cap"), "{told}");
    }
    assert!(told(itf).contains("violation in 0: Apalache's counterexample ends here"));
    assert_eq!(testing::told(&[("example0.itf.json", itf)], "example0.itf.json", Options::default()), "0 | level: 3");
}

#[test]
fn tool_mode_with_stuttering() {
    let text = marked(&[
        ("2132:1", "The first argument of Assert evaluated to FALSE; the second argument was:\n\"low\""),
        ("2121:1", "The behavior up to this point is:"),
        ("2217:4", "1: <Initial predicate>\nn = 1\n"),
        ("2216:4", "2:\nn = -1"),
        ("2218:4", "3: Stuttering"),
    ]);
    assert_snapshot!(told(&text), @r#"
    0 | n: 1
    1 n | n: -1
      loop: back to state 1 (stuttering)
    notice: the trace ends in a loop: from state 1 back to state 1 (stuttering)
    violation in 1: Assert failed: "low"
      The first argument of Assert evaluated to FALSE; the second argument was: "low"
    "#);
}

#[test]
fn a_violation_in_the_initial_state_has_no_steps() {
    let message = "Invariant Small is violated by the initial state:\n/\\ n = 7\n/\\ up = TRUE\n";
    let expected = "0 | n: 7, up: TRUE\nviolation in 0: Invariant Small is violated by the initial state";
    assert_eq!(told(&format!("Error: {message}")), expected);
    assert_eq!(told(&marked(&[("2107:1", message)])), expected);
}

#[test]
fn one_of_several_traces_is_read() {
    let text = "Error: Invariant A is violated by the initial state:\nn = 0\n\n\
        Error: Invariant B is violated.\nState 1: <Init>\nn = 1\n\nState 2: <Up>\nn = 2\n\n\
        Error: Deadlock reached.\nState 1: <Init>\nn = 5";
    let numbered = |number| told_of(text, Options { trace: Some(number), ..Options::default() });
    assert_eq!(states(&told(text)), ["0 | n: 0"]);
    assert_snapshot!(numbered(2), @r"
    0 | n: 1
    1 Up | n: 2
    notice: trace 2 of 3; `--trace N` opens another
    violation in 1: Invariant B is violated
    ");
    assert_eq!(states(&numbered(3)), ["0 | n: 5"]);
    assert!(numbered(4).contains("no trace 4; its last is trace 3"));
}

#[test]
fn threads_come_from_arguments_and_variables() {
    for (path, expected) in
        [("arg1", ["b", "-"]), ("arg2.for", ["x>y", "-"]), ("pc", ["b", "-"]), ("queue.1.from", ["b", "-"])]
    {
        assert_eq!(threads(&told_of(PLAIN, thread_by(path))), expected, "{path}");
    }
}

#[test]
fn faults_name_their_line() {
    for (sound, broken, message) in [
        ("{10, 20}", "{10 20}", "trace:14:14: expected `,` or `}`, found `2`"),
        ("] >>", "]", "trace:14:20: expected `,` or `>>`, found nothing more"),
        ("queue = << [", "queue << [", "trace:12:10: expected a variable's name and `=`"),
        ("to state 2", "to state 7", "trace:19:1: the trace has no state 7 to go back to"),
    ] {
        let told = told(&PLAIN.replace(sound, broken));
        assert!(told.contains(message), "{told}");
    }
    assert!(told("TLC2 Version 2.19\nError: Parsing failed.\n").contains("TLC said: Parsing failed"));
}

#[test]
fn a_cut_or_damaged_file_gives_no_wrong_state() {
    check_every_cut(PLAIN, PLAIN.find("\nFinished").unwrap(), told);
    check_damage(PLAIN, told);
}
