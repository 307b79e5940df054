//! `kstep run`

use std::io::{self, IsTerminal, Write};
use std::mem::ManuallyDrop;
use std::path::PathBuf;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};

use clap::{Args, ValueEnum, ValueHint};
use signal_hook::consts::SIGINT;

use super::options::{DefinitionOptions, RunOptions};
use super::outcome::{Exit, Failure, Outcome, announce};
use super::program_output::ProgramOutput;
use super::unknowns::Asked;
use crate::engine::{self, Compiled, Limits, Machine, Output, Solutions};
use crate::hooks::World;
use crate::kore::Language;
use crate::source::{self, Setup, Streams};
use crate::term::Term;
use crate::text::{Diagnostic, read_source_from};

#[derive(Clone, Copy, PartialEq, ValueEnum)]
enum Format {
    /// The last configuration, in the definition's syntax
    Pretty,
    /// The same, with lists as a program writes them
    Program,
    /// The last configuration in KORE
    Kore,
    /// The last configuration in KAST, as JSON
    Json,
    /// Only what the program writes
    None,
}

impl Format {
    fn output(self) -> Option<Output> {
        match self {
            Format::Pretty => Some(Output::Pretty),
            Format::Program => Some(Output::Program),
            Format::Kore => Some(Output::Written(Language::Kore)),
            Format::Json => Some(Output::Written(Language::Kast)),
            Format::None => None,
        }
    }
}

#[derive(Args)]
#[command(after_help = "Examples:
  kstep run sum.imp
  kstep run hello.my -d mylang.k --output none
  kstep run state.kore -d mylang-kompiled --depth 10 --output kore
  kstep run race.thread --search --pattern '<store> S </store>'")]
pub struct Run {
    /// The program, or - for standard input; a definition without $PGM needs none
    #[arg(value_hint = ValueHint::FilePath)]
    program: Option<PathBuf>,
    /// Print every state in which some schedule ends
    #[arg(long, alias = "search-final", conflicts_with = "seed")]
    search: bool,
    /// Print every state that some schedule reaches, the first included
    #[arg(long, conflicts_with = "seed")]
    search_all: bool,
    /// Print the states that a search finds as they are, with no variable `Result`
    #[arg(long, conflicts_with = "pattern")]
    no_pattern: bool,
    /// With --search, stop after N results
    #[arg(long, value_name = "N")]
    bound: Option<usize>,
    /// Print what the variables of this K pattern match, instead of whole states
    #[arg(long, value_name = "PATTERN")]
    pattern: Option<String>,
    /// What to print at the end
    #[arg(short, long, value_name = "FORMAT", default_value = "pretty")]
    output: Format,
    #[command(flatten)]
    definition: DefinitionOptions,
    #[command(flatten)]
    run: RunOptions,
}

impl Run {
    pub fn run(self) -> Outcome {
        // Freeing a definition just before the exit would take a fifth of a short run.
        let setup = ManuallyDrop::new(source::setup(self.program.as_deref(), &self.definition.with(&self.run))?);
        announce(&setup.notices());
        let compiled = ManuallyDrop::new(Compiled::new(&setup.definition)?);
        let out = ProgramOutput::stdout();
        let world =
            World::new(Box::new(io::stdin()), Box::new(out.clone()), Box::new(ProgramOutput::stderr()), setup.allow_io);
        let mut machine = Machine::new(&compiled, world);
        machine.runtime.interrupt = out.stop_flag();
        let interrupted = stop_on_interrupt(&machine.runtime.interrupt)?;

        let result = self.result(&setup, &mut machine);
        let mut out = out.finish()?;
        match result {
            Ok((text, exit)) => {
                text.into_iter().try_for_each(|text| writeln!(out, "{text}"))?;
                out.flush()?;
                Ok(exit)
            }
            Err(fault) if interrupted.load(Relaxed) => Err(Failure::Interrupted(fault)),
            Err(fault) => Err(fault.into()),
        }
    }

    /// What to print, and the exit code.
    fn result(&self, setup: &Setup, machine: &mut Machine<'_>) -> Result<(Option<String>, Exit), Diagnostic> {
        let pattern =
            self.pattern.as_ref().map(|text| setup.definition.parse_pattern("--pattern", text)).transpose()?;
        let output = self.output.output();
        if setup.has_unknowns() {
            if self.search_all || self.no_pattern || output.is_some_and(|output| output != Output::Pretty) {
                let flags = "`--search-all`, `--no-pattern` or `--output kore`, `json` and `program`";
                return Err(Diagnostic::new(format!("a run with unknowns does not support {flags}")));
            }
            let asked = Asked { is_search: self.search, bound: self.bound, pattern: pattern.as_ref() };
            let (text, exit) = asked.answer(setup, machine, &all_input(setup)?)?;
            return Ok((output.map(|_| text), exit));
        }
        let mut solutions = Solutions::new(machine, pattern.as_ref())?;
        (solutions.is_bare, solutions.output) = (self.no_pattern, output.unwrap_or(Output::Pretty));
        if self.search || self.search_all {
            let (start, bound) =
                (setup.initial(machine, &Streams::Buffered(&all_input(setup)?))?, self.bound.unwrap_or(usize::MAX));
            if bound > 0 {
                let collect = |machine: &mut Machine<'_>, state: &Term| {
                    solutions.add(machine, state).map(|()| solutions.len() >= bound)
                };
                engine::final_states(
                    machine,
                    start,
                    Limits { depth: setup.depth, takes_all: self.search_all },
                    collect,
                )?;
            }
            return Ok((output.map(|_| solutions.text(machine)).transpose()?, Exit::FINE));
        }
        let start = setup.initial(machine, &Streams::Live)?;
        let mut run = engine::Run::new(machine, start, 0, setup.seed);
        let last = run
            .finish(machine, setup.depth)
            .map_err(|fault| source::with_call_stack(machine.lowered(), run.state(), fault))?;
        let text = match pattern {
            Some(_) => {
                solutions.add(machine, &last)?;
                output.map(|_| solutions.text(machine)).transpose()?
            }
            None => output.map(|output| machine.write_state(&last, output)).transpose()?,
        };
        Ok((text, machine.exit_code(&last).map_or(Exit::FINE, Exit)))
    }
}

/// All of standard input, for a run that cannot read as it goes. A terminal is not waited on.
pub fn all_input(setup: &Setup) -> Result<String, Diagnostic> {
    match setup.reads_input() && !io::stdin().is_terminal() {
        true => Ok(read_source_from("standard input", io::stdin())?.text.clone()),
        false => Ok(String::new()),
    }
}

/// Has Ctrl-C set `stop`, so that the engine can say what it was doing. A second one ends the process.
/// Gives a flag that tells whether there has been one.
pub fn stop_on_interrupt(stop: &Arc<AtomicBool>) -> Result<Arc<AtomicBool>, Diagnostic> {
    let seen = Arc::<AtomicBool>::default();
    signal_hook::flag::register_conditional_default(SIGINT, seen.clone())
        .and_then(|_| signal_hook::flag::register(SIGINT, seen.clone()))
        .and_then(|_| signal_hook::flag::register(SIGINT, stop.clone()))
        .map_err(|error| Diagnostic::new(format!("cannot catch Ctrl-C: {error}")))?;
    Ok(seen)
}
