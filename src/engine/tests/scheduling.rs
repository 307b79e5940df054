use super::{search, steps};

const THREADS: &str = r#"
    syntax C ::= "tick" | "meet" | "alarm" | "fork" "{" C "}" | C C [right]
    configuration <T> <threads> <thread multiplicity="*"> <k> $PGM:C </k> </thread> </threads> <n> 0 </n> </T>
    rule [split]: A:C B:C => A ~> B
    rule [fork]: <thread> <k> fork { C } => .K ...</k> </thread> (.Bag => <thread> <k> C </k> </thread>)
    rule [tick]: <k> tick => .K ...</k> <n> N => N +Int 1 </n>
    rule [meet]: <k> meet => .K ...</k> <k> meet => .K ...</k>
    rule [end]: <thread> <k> .K </k> </thread> => .Bag"#;

#[test]
fn threads_take_turns_and_are_named_in_order_of_creation() {
    let found = steps(THREADS, "fork { tick } tick fork { tick }", None).join(" ");
    assert_eq!(found, "split@0 fork@0 tick@1 split@0 end@1 tick@0 fork@0 tick@2 end@0 end@2");
}

#[test]
fn a_rule_can_take_two_threads() {
    assert!(steps(THREADS, "fork { meet } meet", None).contains(&"meet@1".into()));
    assert_eq!(steps(THREADS, "meet", None), [""; 0]);
}

#[test]
fn priorities_hold_across_threads() {
    let sentences = format!("{THREADS} rule [alarm]: alarm => .K [owise]");
    let found = steps(&sentences, "fork { alarm } tick tick", None);
    assert_eq!(found[found.len() - 3..], ["end@0", "alarm@1", "end@1"]);
}

#[test]
fn a_seed_gives_its_own_schedule_every_time() {
    let schedule = |seed| steps(THREADS, "fork { tick tick } tick tick", Some(seed));
    assert_eq!(schedule(1), schedule(1));
    assert!((2..9).any(|seed| schedule(seed) != schedule(1)));
}

#[test]
fn a_rule_without_a_thread_fires_once_its_cells_allow() {
    let sentences = format!("{THREADS} rule [reset]: <n> 2 => 0 </n> [priority(10)]");
    let found = steps(&sentences, "tick tick tick tick", None);
    let counted: Vec<&str> = found.iter().map(String::as_str).filter(|name| !name.starts_with("split")).collect();
    assert_eq!(counted, ["tick@0", "tick@0", "reset", "tick@0", "tick@0", "reset", "end@0"]);
}

#[test]
fn search_finds_every_end_of_a_race() {
    let sentences = format!(
        r#"{THREADS} syntax C ::= "bump" | write(Int)
        rule <k> bump => write(N +Int 1) ...</k> <n> N </n>
        rule <k> write(N) => .K ...</k> <n> _ => N </n>"#
    );
    assert_eq!(search(&sentences, "fork { bump } bump", "<n> N </n>"), "{ N:Int #Equals 1 } #Or { N:Int #Equals 2 }");
    assert_eq!(search(&sentences, "bump", "<n> N </n> requires N >Int 1"), "#Bottom");
    assert_eq!(search(&sentences, "bump", "<n> 1 </n>"), "#Top");
}
