use std::sync::atomic::Ordering::Relaxed;

use super::{gives, run, with_start};
use crate::engine::Run;

#[test]
fn a_term_100_000_deep_is_parsed_run_printed_and_dropped() {
    let sentences = r#"syntax KResult ::= Int syntax E ::= Int | s(E) | t(E) [strict] rule t(N:Int) => N +Int 1"#;
    let nested = |name: &str| format!("{}0{}", format!("{name}(").repeat(100_000), ")".repeat(100_000));
    gives(sentences, &nested("t"), "100000");
    assert_eq!(run(sentences, &nested("s")).matches("s (").count(), 100_000);
}

#[test]
fn long_lists_parse_in_either_direction() {
    let sentences = |side| {
        format!(
            r#"syntax S ::= Int ";" | "for" "(" S Int ")" | S S [{side}]
            configuration <k> $PGM:S </k> <sum> 0 </sum>
            rule A:S B:S => A ~> B
            rule <k> N; => .K ...</k> <sum> T => T +Int N </sum>"#
        )
    };
    for side in ["left", "right"] {
        assert!(run(&sentences(side), &"2;".repeat(20_000)).contains("<sum> 40000 </sum>"));
    }
}

#[test]
fn functions_recurse_deeply() {
    let sentences = r#"
        syntax Int ::= depth(Int) [function] | down(Int) [function]
        rule depth(N) => #if N ==Int 0 #then 0 #else 1 +Int depth(N -Int 1) #fi
        rule down(N) => #if N ==Int 0 #then 0 #else down(N -Int 1) #fi"#;
    gives(sentences, "depth(100000)", "100000");
    gives(sentences, "down(1100000)", "0");
}

#[test]
fn an_interrupted_function_is_named() {
    let sentences = "syntax Int ::= forever(Int) [function] rule forever(N) => forever(N) rule 1 => forever(1)";
    let error = with_start(sentences, "1", |machine, start| {
        machine.runtime.interrupt.store(true, Relaxed);
        Run::new(machine, start, 0, None).finish(machine, None)
    });
    assert!(error.unwrap_err().contains("interrupted while evaluating `forever(_)`"));
}
