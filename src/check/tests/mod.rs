//! The search must agree with brute force, whatever the rules of a definition let threads do to each other.
//!
//! `KSTEP_MODELS=2000 cargo test generated_models` tries that many definitions, from the seed `KSTEP_SEED` on.

mod brute;
mod models;

use self::brute::Space;
use self::models::{EXTRAS, Generator, Model, PATTERNS, TELLING};
use super::{Checker, Conclusion, Cycles, Liveness, Plan, Tally};
use crate::engine::Compiled;
use crate::k::{Expr, Rule};
use crate::text::{Diagnostic, SourceFile};

const MODELS: u64 = 12;
const PROGRAMS: usize = 4;

fn variables(compiled: &Compiled<'_>, text: &str) -> [(std::sync::Arc<str>, Expr); 1] {
    let definition = compiled.lowered.definition;
    let variable = definition.variables()[0];
    [(variable.name.clone(), definition.parse_value(variable, &SourceFile::new("p", text)).unwrap())]
}

/// What holds, or none for a counterexample, which has then been replayed.
fn search(compiled: &Compiled<'_>, text: &str, plan: Plan<'_>) -> (Option<Cycles>, Tally) {
    let mut checker = Checker::new(compiled, plan).unwrap();
    checker.begin(&variables(compiled, text)).unwrap();
    let holds = match checker.run(&mut |_| {}) {
        Conclusion::Holds(cycles) => Some(cycles),
        Conclusion::NoVerdict(bound) => panic!("{bound:?}"),
        Conclusion::Found(flaw, end) => {
            checker.replay::<Diagnostic>(&flaw, end, |_, _, _| Ok(())).map(|_| None).unwrap()
        }
    };
    (holds, checker.tally)
}

/// How often each kind of question was answered "holds", and how often with a counterexample.
#[derive(Debug, Default)]
struct Answers {
    safety: [u64; 2],
    liveness: [u64; 2],
    too_large: u64,
}

fn compare(model: &Model, programs: &[String], answers: &mut Answers) {
    let definition = model.load();
    let compiled = Compiled::new(&definition).unwrap();
    let patterns: Vec<Rule> = PATTERNS.iter().map(|text| definition.parse_pattern("never", text).unwrap()).collect();
    for text in programs {
        let Some(mut space) = Space::of(&compiled, &variables(&compiled, text), model.has_twins) else {
            answers.too_large += 1;
            continue;
        };
        let case = |question: &str| format!("{question}\n{}\n{text}", model.text);
        let lenient = Plan { ignores_stuck: true, ..Plan::default() };
        for unreduced in [false, true] {
            let (holds, tally) = search(&compiled, text, Plan { unreduced, ..lenient });
            let expected = if space.has_cycle() { Cycles::Unjudged } else { Cycles::Absent };
            assert_eq!((holds, tally.end_states), (Some(expected), space.end_states()), "{}", case("ends and cycles"));
        }
        let mut is_safe = |plan: Plan<'_>, is_wrong: bool, question: &str| {
            assert_eq!(search(&compiled, text, plan).0.is_none(), is_wrong, "{}", case(question));
            answers.safety[usize::from(is_wrong)] += 1;
        };
        is_safe(Plan::default(), space.gets_stuck(), "stuck states");
        for only_final in [false, true] {
            let reached: Vec<bool> = patterns.iter().map(|pattern| space.reaches(pattern, only_final)).collect();
            for (first, count) in (0..patterns.len()).map(|first| (first, 1)).chain([(0, 2), (2, 3)]) {
                let (never, is_wrong) =
                    (&patterns[first..first + count], reached[first..first + count].contains(&true));
                is_safe(
                    Plan { never, only_final, ..lenient },
                    is_wrong,
                    &format!("{count} from {}, final: {only_final}", PATTERNS[first]),
                );
            }
        }
        for (is_strongly_fair, must_end) in [(false, false), (false, true), (true, false), (true, true)] {
            let liveness = Liveness { is_strongly_fair, must_end };
            let expected = space.liveness(liveness);
            for unreduced in [false, true] {
                let (holds, _) = search(&compiled, text, Plan { live: Some(liveness), unreduced, ..lenient });
                assert_eq!(holds, expected, "{}", case(&format!("{liveness:?}, unreduced: {unreduced}")));
            }
            answers.liveness[usize::from(expected.is_none())] += 1;
        }
    }
}

#[test]
fn each_kind_of_interference_is_judged_as_by_brute_force() {
    let (programs, mut answers) = (Vec::from_iter(TELLING.iter().map(ToString::to_string)), Answers::default());
    for (extra, collection) in EXTRAS.iter().zip(["Map", "Set"].iter().cycle()) {
        compare(&Model::new(extra, collection, false), &programs, &mut answers);
    }
    assert!(answers.too_large < 5, "{answers:?}");
}

#[test]
fn a_cycle_is_fair_where_two_threads_of_one_name_make_the_same_step() {
    let toggling = "rule <k> this => this ...</k> <busy> B => notBool B </busy>";
    let (programs, mut answers) = (["this end | this skip end | .".to_string()], Answers::default());
    compare(&Model::new(toggling, "Set", true), &programs, &mut answers);
    assert_eq!((answers.too_large, answers.liveness), (0, [2, 2]));
}

#[test]
fn generated_models_are_judged_as_by_brute_force() {
    let setting = |name: &str, default: u64| std::env::var(name).map_or(default, |number| number.parse().unwrap());
    let (first, count, mut answers) = (setting("KSTEP_SEED", 0), setting("KSTEP_MODELS", MODELS), Answers::default());
    for mut generator in (first..first + count).map(Generator::new) {
        let model = generator.model();
        compare(&model, &Vec::from_iter((0..PROGRAMS).map(|_| generator.program())), &mut answers);
    }
    println!("{answers:?}");
    assert!(
        count < MODELS || [answers.safety, answers.liveness].as_flattened().iter().all(|&times| times > count),
        "{answers:?}"
    );
}

#[test]
fn local_steps_do_not_multiply_the_states() {
    let ending = "rule <thread>... <k> .K </k> ...</thread> => .Bag rule <x> 9 => 0 </x> [priority(30)]";
    let definition = Model::new(&format!("{} {ending}", EXTRAS[1]), "Map", false).load();
    let compiled = Compiled::new(&definition).unwrap();
    let never = [definition.parse_pattern("never", "<k> mark ...</k> <x> 7 </x>").unwrap()];
    let states = |padding: usize, plan: Plan<'_>| {
        let thread = format!("get {0} mark {0} put end | ", "skip ".repeat(padding));
        search(&compiled, &(thread.repeat(2) + "."), Plan { never: &never, ..plan }).1.states
    };
    for live in [None, Some(Liveness::default())] {
        let plan = Plan { live, ..Plan::default() };
        assert_eq!(states(1, plan), states(30, plan));
        assert!(states(5, Plan { unreduced: true, ..plan }) > 10 * states(5, plan));
    }
}
