//! The fuzzer's entry points on a few mutations of sound inputs, the same ones in every run.

use proptest::prelude::*;
use proptest::sample::{Index, select};
use proptest::test_runner::RngSeed;

use super::Target;
use crate::engine::{Compiled, Machine};
use crate::hooks::World;
use crate::k::{Definition, Sources, bundled};
use crate::term::print;
use crate::text::SourceFile;

const DEFINITION: &str = include_str!("../../tests/samples/depot.k");
const TRACES: &[&str] = &[
    include_str!("../../tests/samples/locks.jsonl"),
    include_str!("../../tests/samples/till.itf.json"),
    include_str!("../../tests/samples/desk.tlc"),
    include_str!("../../tests/samples/tally.hints"),
    include_str!("../../tests/samples/door.kcfg.json"),
    include_str!("../../tests/samples/desk.dump.json"),
    include_str!("../../tests/samples/tank.violation.tla"),
    include_str!("../../tests/samples/till.quint"),
    include_str!("../../tests/samples/post.spin"),
    include_str!("../../tests/samples/bank.maude-session"),
];
const PIECES: &[&str] = &[
    "",
    " ",
    "\n",
    "\"",
    "(",
    ")",
    "[",
    "}",
    ",",
    "_",
    "=>",
    "...",
    "/*",
    "\\",
    "é",
    "\u{3000}",
    "\x1b",
    "0",
    "99999999999999999999",
];

fn seeded(cases: u32) -> ProptestConfig {
    ProptestConfig { cases, rng_seed: RngSeed::Fixed(7), failure_persistence: None, ..ProptestConfig::default() }
}

/// One of `texts`, in which a few stretches have given way to a piece or to another stretch.
fn mutated(texts: Vec<String>) -> impl Strategy<Value = Vec<u8>> {
    let edit = (any::<Index>(), 0..6usize, select(PIECES), any::<Option<Index>>());
    (select(texts), prop::collection::vec(edit, 1..3)).prop_map(|(text, edits)| {
        let mut bytes = text.into_bytes();
        for (place, len, piece, copied) in edits {
            let stretch = |start: Index, len| start.index(bytes.len())..bytes.len().min(start.index(bytes.len()) + len);
            let new = copied.map_or(piece.into(), |start| bytes[stretch(start, 8)].to_vec());
            bytes.splice(stretch(place, len), new);
        }
        bytes
    })
}

/// Each bundled language's name on a line before each of its `texts`.
fn in_each_language(texts: impl Fn(&bundled::Language) -> Vec<String>) -> Vec<String> {
    let named = |language: &bundled::Language| {
        texts(language).iter().map(|text| format!("{}\n{text}", language.name)).collect::<Vec<_>>()
    };
    bundled::languages().iter().flat_map(named).collect()
}

/// An expression of the sample language, with brackets around every part.
fn expression() -> impl Strategy<Value = String> {
    let leaf = select(&["1", "-7", "x", "true", "@12", r#""a\"\n é""#][..]).prop_map(String::from);
    leaf.prop_recursive(4, 24, 2, |inner| {
        prop_oneof![
            4 => (inner.clone(), select(&["+", "-", "*", "^", "<"][..]), inner.clone())
                .prop_map(|(left, operator, right)| format!("({left} {operator} {right})")),
            1 => inner.prop_map(|operand| format!("(- {operand})")),
        ]
    })
}

fn feed(target: &str, bytes: &[u8]) {
    (Target::named(target).read)(bytes);
}

proptest! {
    #![proptest_config(seeded(48))]

    #[test]
    fn a_mutated_definition_runs_or_is_refused(bytes in mutated(vec![format!("{DEFINITION}%%\nfork {{ put twice[2]; }} take;")])) {
        feed("modules", &bytes);
        feed("definition", &bytes);
    }

    #[test]
    fn a_mutated_program_runs_or_is_refused_at_a_place(
        bytes in mutated(in_each_language(|language| vec![language.examples()[0].text.clone()]))
    ) {
        feed("program", &bytes);
    }

    #[test]
    fn a_mutated_pattern_is_read_or_refused_at_a_place(
        bytes in mutated(in_each_language(|_| vec!["<k> X:Int ~> _ ... </k> requires X >Int 0".into()]))
    ) {
        feed("pattern", &bytes);
    }
}

proptest! {
    #![proptest_config(seeded(200))]

    #[test]
    fn a_mutated_trace_is_read_or_refused(bytes in mutated(TRACES.iter().map(|&text| text.into()).collect())) {
        feed("trace", &bytes);
    }

    #[test]
    fn a_forged_trace_file_is_read_or_refused(edits in prop::collection::vec(0..48u8, 5..20)) {
        feed("forged", &edits);
    }

    #[test]
    fn any_bytes_are_decoded_or_refused_at_a_line(bytes in prop::collection::vec(any::<u8>(), 0..24)) {
        feed("text", &bytes);
    }

    #[test]
    fn mutated_settings_are_read_or_refused_at_a_place(
        bytes in mutated(vec![include_str!("../../themes/dark.toml").into(), "help = ['H', '^x']\n".into()])
    ) {
        feed("settings", &bytes);
    }
}

#[test]
fn a_printed_program_parses_to_itself() {
    let (request, sources) = Sources::single("depot.k", DEFINITION);
    let definition = Definition::load(&request, Some(&sources)).unwrap();
    let compiled = Compiled::new(&definition).unwrap();
    let variable = definition.variables().into_iter().find(|variable| &*variable.name == "$PGM").unwrap();
    let read = |text: &str| {
        let parsed = definition.parse_value(variable, &SourceFile::new("program", text));
        Machine::new(&compiled, World::closed()).ground(&parsed.unwrap_or_else(|fault| panic!("{fault}"))).unwrap()
    };
    proptest!(seeded(100), |(expression in expression())| {
        let job = read(&format!("put {expression};")).args()[0].clone();
        let printed = print::inline(&definition.syntax.signature, &job, usize::MAX).0;
        prop_assert!(read(&printed).args()[0] == job, "{expression} was printed as {printed}");
    });
}
