//! Reduced and unreduced searches must agree, whatever the rules of a definition let threads do to each other.

use proptest::prelude::*;
use proptest::test_runner::{Config, TestRunner};

use super::{Checker, Conclusion, Plan};
use crate::engine::Compiled;
use crate::k::{Definition, Request};
use crate::text::SourceFile;

const BASE: &str = r#"
module T-SYNTAX
  imports INT-SYNTAX
  syntax Op ::= "skip" | "inc" | "get" | "put" | "flip" | "lock" | "unlock" | "spin" | "test" | "mark" | "odd"
  syntax Ops ::= "end" | Op Ops
  syntax Pgm ::= Ops "|" Pgm | "."
endmodule
module T
  imports T-SYNTAX
  imports INT
  imports BOOL
  configuration <boot> $PGM:Pgm </boot> <x> 0 </x> <busy> false </busy> <next> 0 </next>
    <threads> <thread multiplicity="*" type="COLLECTION"> <id> 0 </id> <k> .K </k> <r> 0 </r> </thread> </threads>
  rule <boot> Ops | Rest => Rest </boot> <next> N => N +Int 1 </next>
    (.Bag => <thread> <id> N </id> <k> Ops </k> <r> 0 </r> </thread>)
  rule Op:Op Rest:Ops => Op ~> Rest
  rule end => .K
  rule skip => .K
  rule <k> inc => .K ...</k> <r> R => (R +Int 1) %Int 3 </r>
  rule <k> get => .K ...</k> <r> _ => X </r> <x> X </x>
  rule <k> put => .K ...</k> <r> R </r> <x> _ => R </x>
  rule flip => .K
  rule flip => inc
  rule <k> lock => .K ...</k> <busy> false => true </busy>
  rule <k> unlock => .K ...</k> <busy> _ => false </busy>
  rule spin => skip ~> spin
  rule <k> test => .K ...</k> <r> R </r> requires R =/=Int 2
  rule mark => .K
  EXTRA
endmodule"#;

/// What `odd` does, or what else may happen.
const EXTRAS: &[&str] = &[
    "rule odd => inc ~> put",
    // Another thread's <k> is read, or written.
    "rule <thread>... <k> odd => .K ...</k> ...</thread> <thread>... <k> mark ...</k> ...</thread> <x> _ => 2 </x>",
    "rule <thread>... <k> odd => .K ...</k> ...</thread> <thread>... <k> skip => put ...</k> ...</thread>",
    "rule <thread>... <k> odd => .K ...</k> ...</thread> (<thread>... <id> 0 </id> ...</thread> => .Bag)",
    // Another of its cells is.
    "rule <thread>... <k> odd => .K ...</k> ...</thread> <thread>... <r> R </r> ...</thread> <x> _ => R </x>",
    "rule <thread>... <k> odd => .K ...</k> ...</thread> <thread>... <r> _ => 2 </r> ...</thread>",
    // Rules that no <k> leads to.
    "rule odd => .K rule <r> 1 => 2 </r> <x> 0 => 1 </x>",
    "rule odd => .K rule <x> 1 => 2 </x>",
    "rule <threads> <thread>... <k> odd => .K ...</k> ...</thread> </threads>
     rule <thread>... <k> .K </k> ...</thread> => .Bag",
    // A local rule and a shared one for the same item.
    "rule odd => .K rule <k> odd => inc ...</k> <x> 1 </x>",
    "rule odd => .K [owise] rule <k> odd => inc ...</k> <x> 1 </x>",
    "rule odd => .K rule <k> odd => inc ...</k> <x> 1 </x> [priority(40)]",
    // A local step that enables an urgent one.
    "rule <k> odd => .K ...</k> <x> X => (X +Int 1) %Int 3 </x> [priority(40)]",
    "rule odd => .K rule <x> 1 => 2 </x> [priority(40)]",
    "rule <thread>... <k> odd => .K ...</k> ...</thread> <thread>... <k> mark ...</k> ...</thread>
     <x> _ => 2 </x> [priority(40)]",
    "rule <k> odd => .K ...</k> <r> _ => !N:Int %Int 3 </r>",
    "syntax Bool ::= anyMark() [function] rule [[ anyMark() => true ]] <k> mark ...</k> rule anyMark() => false [owise]
     rule <k> odd => .K ...</k> <x> _ => #if anyMark() #then 1 #else 2 #fi </x>",
];

const PATTERNS: &[&str] = &[
    "<x> 1 </x>",
    "<x> 2 </x>",
    "<r> 1 </r> <x> 0 </x>",
    "<r> 2 </r> <x> 1 </x>",
    "<k> mark ...</k> <x> X </x> requires X >Int 0",
    "<thread>... <k> mark ...</k> ...</thread> <thread>... <k> inc ...</k> ...</thread>",
];

/// Tried besides the generated programs, so that every run puts `odd` beside local steps that it can tell apart.
const TELLING: &[&str] = &[
    "odd end | skip mark inc end | .",
    "skip odd get end | inc put inc end | .",
    "odd mark end | inc skip inc put end | .",
];

fn definition(extra: &str, collection: &str) -> Definition {
    let folder = tempfile::tempdir().unwrap();
    let file = folder.path().join("t.k");
    std::fs::write(&file, BASE.replace("EXTRA", extra).replace("COLLECTION", collection)).unwrap();
    let request = Request { file: file.display().to_string(), ..Request::default() };
    Definition::load(&request, None).unwrap_or_else(|faults| panic!("{faults}"))
}

/// Whether something is found, and the numbers of end states and of all states.
fn search(compiled: &Compiled<'_>, text: &str, plan: Plan<'_>) -> (bool, usize, usize) {
    let variable = compiled.lowered.definition.variables()[0];
    let value = compiled.lowered.definition.parse_value(variable, &SourceFile::new("p", text)).unwrap();
    let mut checker = Checker::new(compiled, plan).unwrap();
    let start = checker.machine.initial(&[(variable.name.clone(), value)]).unwrap();
    let found = match checker.run(start.clone(), &mut |_| {}) {
        Conclusion::Holds => false,
        Conclusion::NoVerdict(bound) => panic!("{bound:?}"),
        Conclusion::Found(_, end) => {
            // The counterexample must be a run, step by step.
            let (mut plain, mut before) = (crate::engine::Machine::new(compiled, crate::hooks::World::closed()), start);
            let is_step = |_: &_, fired, state: &crate::term::Term| {
                assert!(plain.successors(&before)?.iter().any(|next| next.fired == fired && next.state == *state));
                before = state.clone();
                Ok::<(), crate::text::Diagnostic>(())
            };
            checker.replay(end, is_step).unwrap();
            true
        }
    };
    (found, checker.tally.end_states, checker.tally.states)
}

fn programs() -> impl Strategy<Value = String> {
    let words = "skip inc inc get put put flip lock unlock spin test mark mark odd odd odd";
    let word = prop::sample::select(words.split(' ').collect::<Vec<_>>());
    let thread = prop::collection::vec(word, 1..4).prop_map(|words| format!("{} end | ", words.join(" ")));
    prop_oneof![5 => prop::collection::vec(thread.clone(), 2), 1 => prop::collection::vec(thread, 3)]
        .prop_map(|threads| threads.concat() + ".")
}

#[test]
fn reduced_and_unreduced_searches_agree() {
    let cases = std::env::var("KSTEP_CHECK_CASES").map_or(10, |cases| cases.parse().unwrap());
    for (extra, collection) in EXTRAS.iter().zip(["Map", "Set"].iter().cycle()) {
        let definition = definition(extra, collection);
        let compiled = Compiled::new(&definition).unwrap();
        let patterns: Vec<_> = PATTERNS.iter().map(|text| definition.parse_pattern("never", text).unwrap()).collect();
        let agree = |text: String| {
            let both =
                |plan: Plan<'_>| [false, true].map(|unreduced| search(&compiled, &text, Plan { unreduced, ..plan }));
            let [reduced, full] = both(Plan { ignores_stuck: true, ..Plan::default() });
            prop_assert_eq!(reduced.1, full.1, "end states under {}", extra);
            let [reduced, full] = both(Plan::default());
            prop_assert_eq!(reduced.0, full.0, "stuck states under {}", extra);
            for never in &patterns {
                let [reduced, full] = both(Plan { never: Some(never), ignores_stuck: true, ..Plan::default() });
                prop_assert_eq!(reduced.0, full.0, "{} under {}", never.heading.span.text(), extra);
            }
            Ok(())
        };
        TELLING.iter().for_each(|text| agree((*text).into()).unwrap());
        TestRunner::new(Config { cases, failure_persistence: None, ..Config::default() })
            .run(&programs(), agree)
            .unwrap();
    }
}

#[test]
fn local_steps_do_not_multiply_the_states() {
    let ending = "rule <thread>... <k> .K </k> ...</thread> => .Bag rule <x> 9 => 0 </x> [priority(30)]";
    let definition = definition(&format!("{} {ending}", EXTRAS[1]), "Map");
    let compiled = Compiled::new(&definition).unwrap();
    let never = definition.parse_pattern("never", "<k> mark ...</k> <x> 7 </x>").unwrap();
    let states = |padding: usize, unreduced| {
        let thread = format!("get {0} mark {0} put end | ", "skip ".repeat(padding));
        search(&compiled, &(thread.repeat(2) + "."), Plan { never: Some(&never), unreduced, ..Plan::default() }).2
    };
    assert_eq!(states(1, false), states(30, false));
    assert!(states(5, true) > 10 * states(5, false));
}

#[test]
fn a_spinning_thread_hides_nothing_that_the_others_do() {
    let definition = definition(EXTRAS[0], "Map");
    let compiled = Compiled::new(&definition).unwrap();
    let never = definition.parse_pattern("never", "<x> 2 </x>").unwrap();
    assert!(search(&compiled, "spin end | inc inc put end | .", Plan { never: Some(&never), ..Plan::default() }).0);
}
