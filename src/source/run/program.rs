//! Opens a program as a trace.

use std::io::{self, IsTerminal, Read};
use std::sync::Arc;

use super::abilities::RunAbilities;
use super::record::{Recording, record_run};
use super::setup::{Setup, Streams};
use super::stdin::RepeatedStdin;
use super::unknowns::{self, Start};
use crate::engine::{Compiled, Run};
use crate::k::Request;
use crate::source::{Input, Options};
use crate::text::{Diagnostics, read_source_from};
use crate::trace::Trace;

/// Runs the program `input` in the background.
pub fn open(request: Request, input: Input, options: &Options) -> Result<Trace, Diagnostics> {
    let title = input.name.clone();
    // The explorer reads its keys from the terminal, so the program gets its input through the explorer.
    let interactive = options.interactive;
    let is_typed = interactive && (input.path.is_none() || io::stdin().is_terminal());
    let has_input = is_typed || input.path.is_some();
    let setup = Arc::new(Setup::new(request, Some(super::parser::program(input, options)?), options)?);
    let stop_flags = options.stop_flags.clone();
    Trace::produce(title, move |recorder| {
        stop_flags.into_iter().for_each(|flags| _ = flags.send(recorder.cancel_flag()));
        let compiled = Compiled::new(&setup.definition)?;
        let mut stdin: Box<dyn Read> = match (is_typed, has_input) {
            (true, _) => Box::new(recorder.typed_input()),
            (_, true) if interactive => Box::new(RepeatedStdin::default()),
            (_, true) => Box::new(io::stdin()),
            _ => Box::new(io::empty()),
        };
        // A run with branches cannot take input back, so it gets all of it at the start.
        let mut buffered = setup.has_unknowns().then(String::new);
        if let Some(input) = buffered.as_mut().filter(|_| setup.reads_input() && !is_typed) {
            input.clone_from(&read_source_from("standard input", &mut stdin)?.text);
        }
        let (mut recording, mut machine) = Recording::new(recorder, &setup, &compiled, stdin);
        recording.describe(&setup, &compiled, RunAbilities::of(&setup));
        if !has_input && setup.reads_input() {
            recording.recorder.notice("the program gets no input; to give it some, add `< FILE`");
        }
        let streams = buffered.as_deref().map_or(Streams::Live, Streams::Buffered);
        let variables = setup.variables(&streams)?;
        let state = match setup.initial(&mut machine, &streams) {
            Err(fault) if buffered.is_some() && setup.definition.goes_on_after(&fault) => {
                return unknowns::record(recording.recorder, &machine, Start::Variables(&variables), setup.depth);
            }
            state => state?,
        };
        recording.follow(&setup, None, &compiled, &state);
        recording.start(&state)?;
        let run = Run::new(&machine, state, 0, setup.seed);
        record_run(&mut recording, &mut machine, run, setup.depth)
    })
}
