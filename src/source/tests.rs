//! What a file holds is what the engine computed, in this release and from earlier ones.

use std::fs;
use std::io;
use std::path::Path;

use proptest::prelude::*;

use super::run::{Setup, Streams};
use super::{Options, open, save};
use crate::engine::{Compiled, Machine, Run};
use crate::hooks::World;
use crate::k::{Request, bundled};
use crate::term::{Term, print};
use crate::text::SourceFile;
use crate::trace::{RuleId, Status};

/// Records a program to a file, runs it again, and compares every step. Gives their number.
fn check_against_engine(language: &str, program: &str, seed: Option<u64>, depth: u64) -> u64 {
    let options = Options { definition: Some(language.into()), seed, depth: Some(depth), ..Options::default() };
    let setup =
        Setup::new(Request::of(&options, None).unwrap(), Some(SourceFile::new("p", program)), &options).unwrap();
    if setup.reads_input() {
        return 0;
    }
    let folder = tempfile::tempdir().unwrap();
    let (source, file) = (folder.path().join("program"), folder.path().join("run.ktrace"));
    fs::write(&source, program).unwrap();
    save(&open(&source, &options).unwrap(), &file).unwrap();
    let trace = open(&file, &Options::default()).unwrap();

    let compiled = Compiled::new(&setup.definition).unwrap();
    let world = World::new(Box::new(io::empty()), Box::new(io::sink()), Box::new(io::sink()), false);
    let (mut machine, mut reader) = (Machine::new(&compiled, world), trace.reader());
    let mut states: Vec<Term> = vec![setup.initial(&mut machine, &Streams::Live).unwrap()];
    let mut run = Run::new(&machine, states[0].clone(), 0, seed);
    let compared = run.advance(&mut machine, |fired, state, _| {
        let step = states.len() as u64;
        assert_eq!(reader.step(step).unwrap().rule, RuleId(fired.rule.0));
        assert!(reader.state(step).unwrap() == *state, "state {step} of {program}");
        states.push(state.clone());
        step < depth
    });
    compared.unwrap();
    assert_eq!(trace.steps() as usize + 1, states.len());
    for (number, state) in states.iter().enumerate().rev().step_by(97) {
        assert!(reader.state(number as u64).unwrap() == *state, "state {number} of {program}, read backwards");
    }
    trace.steps()
}

fn statements() -> impl Strategy<Value = String> {
    let expression = "[a-c]|[0-9]{1,2}|9{17,20}".prop_recursive(3, 8, 2, |inner| {
        (inner.clone(), "[+/]", inner).prop_map(|(a, op, b)| format!("({a} {op} {b})"))
    });
    let assignment = ("[a-c]", expression.clone()).prop_map(|(name, value)| format!("{name} = {value};"));
    assignment.prop_recursive(4, 16, 2, move |inner| {
        (0..3, expression.clone(), inner.clone(), inner).prop_map(|(kind, bound, first, second)| match kind {
            0 => format!("{first} {second}"),
            1 => format!("if (a <= {bound}) {{ {first} }} else {{ {second} }}"),
            _ => format!("while (b <= {bound}) {{ {first} }} {second}"),
        })
    })
}

proptest! {
    #![proptest_config(ProptestConfig::with_cases(8))]

    #[test]
    fn every_state_of_a_generated_program_comes_back(body in statements()) {
        let program = format!("int a, b, c; a = 1; b = 2; c = 3; {body}");
        prop_assert!(check_against_engine("imp", &program, None, 12_000) > 3);
    }
}

#[test]
fn every_state_comes_back_in_each_bundled_language() {
    let mut steps = 0;
    for language in bundled::languages() {
        for (example, number) in language.examples().iter().zip(0..2) {
            steps += check_against_engine(language.name, &example.text, (number % 2 == 0).then_some(number), 4000);
        }
    }
    assert!(steps > 1000);
}

#[test]
fn a_file_of_version_1_reads_as_it_did() {
    let sample = Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/samples/version-1.ktrace");
    let trace = open(&sample, &Options::default()).unwrap();
    assert!(matches!(trace.status(), Status::Finished) && trace.notices().is_empty());
    let (mut reader, last, rules) = (trace.reader(), trace.steps(), trace.rules());
    let mut text = format!("{last} steps\n{}\n", String::from_utf8(reader.output(last, 999).unwrap()).unwrap());
    for number in (1..=last).rev().step_by(last as usize / 4) {
        let (step, state) = (reader.step(number).unwrap(), reader.state(number).unwrap());
        let (rule, thread) = (&rules[step.rule.index()], &trace.threads()[step.thread.unwrap().index()]);
        text += &format!("\nstep {number}: {} at {} in {thread}\n", rule.full_name(), rule.place.as_ref().unwrap());
        for cell in state.args().iter().flat_map(Term::args) {
            text += &format!("{}\n", print::inline(&trace.signature(), cell, 110).0);
        }
    }
    insta::assert_snapshot!(text);
}

#[test]
fn a_file_with_positions_reads_as_it_did() {
    let sample = Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/samples/version-1-positions.ktrace");
    let trace = open(&sample, &Options::default()).unwrap();
    let mut reader = trace.reader();
    let mut position = |step| (reader.position(step).unwrap().depth, reader.place(step).unwrap().text().to_string());
    let expected = [(0, "def fact(n) {"), (2, "i"), (1, "fact(i)"), (1, "size = digits last;")];
    for (step, (depth, text)) in [1, 9, 18, trace.steps()].into_iter().zip(expected) {
        let found = position(step);
        assert!(found.0 == depth && found.1.starts_with(text), "step {step}: {found:?}");
    }
}
