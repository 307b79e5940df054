use insta::assert_snapshot;

use crate::source::Options;
use crate::source::import::testing::{check_damage, check_every_cut, states, thread_by, threads, told_of};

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
fn colours_line_ends_and_indentation_do_not_matter() {
    let each_line = |change: fn(&str) -> String| told(&PLAIN.lines().map(change).collect::<String>());
    assert_eq!(each_line(|line| format!("\x1b[1;31m{line}\x1b[0m\n")), told(PLAIN));
    assert_eq!(each_line(|line| format!("    {line}\r\n")), told(PLAIN));
    assert_eq!(each_line(|line| format!("{}\n", line.trim())), told(PLAIN));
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
    violation in 1: The first argument of Assert evaluated to FALSE; the second argument was
      "low"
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
    assert!(told("TLC2 Version 2.19\nError: Parsing failed.\n").contains("TLC said: Parsing failed."));
}

#[test]
fn a_cut_or_damaged_file_gives_no_wrong_state() {
    check_every_cut(PLAIN, PLAIN.find("\nFinished").unwrap(), told);
    check_damage(PLAIN, told);
}
