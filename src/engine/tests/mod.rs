//! Each feature of K, as a few rules, a program and the state that they end in. Every test runs on all the `paths`.

mod cells;
mod errors;
mod functions;
mod generated;
mod generated_claims;
mod lists;
mod machine;
mod older;
mod order;
mod overloads;
mod paths;
mod scale;
mod scheduling;
mod strictness;
mod syntax;
mod watched;

use self::paths::agreed_end;
use super::{Compiled, Limits, Machine, Run, Solutions, final_states};
use crate::hooks::World;
use crate::k::{Definition, Sources};
use crate::term::{Term, print};
use crate::text::{Diagnostic, SourceFile};

fn load_file(text: &str) -> Result<Definition, String> {
    let (request, sources) = Sources::single("t.k", text);
    Definition::load(&request, Some(&sources)).map_err(|errors| errors.to_string())
}

/// `sentences` go into a module that imports the library, unless they are whole modules.
fn load(sentences: &str) -> Result<Definition, String> {
    match sentences.contains("endmodule") {
        true => load_file(sentences),
        false => load_file(&format!("module T imports DOMAINS {sentences}\nendmodule")),
    }
}

fn start_of(compiled: &Compiled<'_>, program: &str) -> Result<Term, Diagnostic> {
    let definition = compiled.lowered.definition;
    let variable = definition.variables()[0];
    let value = definition.parse_value(variable, &SourceFile::new("p", program))?;
    Machine::new(compiled, World::closed()).initial(&[(variable.name.clone(), value)])
}

fn with_start<T>(
    sentences: &str,
    program: &str,
    work: impl FnOnce(&mut Machine<'_>, Term) -> Result<T, Diagnostic>,
) -> Result<T, String> {
    let definition = load(sentences)?;
    let compiled = Compiled::new(&definition).map_err(|errors| errors.to_string())?;
    let mut machine = Machine::new(&compiled, World::closed());
    start_of(&compiled, program).and_then(|start| work(&mut machine, start)).map_err(|error| error.to_string())
}

fn squeezed(text: &str) -> String {
    text.split_whitespace().collect::<Vec<_>>().join(" ")
}

fn outcome(sentences: &str, program: &str) -> Result<String, String> {
    with_start(sentences, program, |machine, start| {
        let last = agreed_end(machine.compiled(), &start, None)?;
        machine.print_state(&last).map(|text| squeezed(&text))
    })
}

/// The last state, as krun prints it but on one line.
#[track_caller]
fn run(sentences: &str, program: &str) -> String {
    outcome(sentences, program).unwrap_or_else(|error| panic!("{error}"))
}

/// Checks what `<k>` holds in the end.
#[track_caller]
fn gives(sentences: &str, program: &str, expected: &str) {
    let state = run(sentences, program);
    let computation = state.split_once("<k> ").and_then(|(_, rest)| rest.split_once(" </k>")).unwrap().0;
    assert_eq!(computation.trim_end_matches(" ~> .K"), expected, "{state}");
}

/// Checks that loading or running fails with a message that has all of `parts`.
#[track_caller]
fn fails(sentences: &str, program: &str, parts: &[&str]) {
    let error = outcome(sentences, program).unwrap_err();
    parts.iter().for_each(|part| assert!(error.contains(part), "`{part}` is not in:\n{error}"));
}

/// What `pattern` matches in every final state.
#[track_caller]
fn search(sentences: &str, program: &str, pattern: &str) -> String {
    let found = with_start(sentences, program, |machine, start| {
        let pattern = machine.definition().parse_pattern("pattern", pattern)?;
        agreed_end(machine.compiled(), &start, None)?;
        let mut solutions = Solutions::new(machine, Some(&pattern))?;
        final_states(machine, start, Limits::default(), |machine, state| {
            solutions.add(machine, state).map(|()| false)
        })?;
        Ok(squeezed(&solutions.text(machine)?))
    });
    found.unwrap_or_else(|error| panic!("{error}"))
}

/// The name of each step's rule, with `@` and its thread if it has one.
#[track_caller]
fn steps(sentences: &str, program: &str, seed: Option<u64>) -> Vec<String> {
    let names = with_start(sentences, program, |machine, start| {
        agreed_end(machine.compiled(), &start, None)?;
        let mut names = Vec::new();
        Run::new(machine, start, 0, seed).advance(machine, |fired, _, machine| {
            let definition = machine.definition();
            let thread =
                fired.thread.map(|name| format!("@{}", print::inline(&definition.syntax.signature, &name, 9).0));
            names.push(definition.rules[fired.rule.index()].heading.name.clone() + &thread.unwrap_or_default());
            true
        })?;
        Ok(names)
    });
    names.unwrap_or_else(|error| panic!("{error}"))
}
