//! Turns flags into calls, and results into exit codes.

mod calls;
mod check;
mod compare;
mod examples;
mod explorer;
#[allow(unsafe_code)]
mod interrupt;
mod languages;
mod lint;
mod lowered;
mod manual;
#[allow(unsafe_code)]
mod memory;
mod options;
mod outcome;
mod program_output;
mod progress;
mod project;
mod prove;
mod reading;
mod record;
mod report;
mod run;
mod show;
mod steps;
mod unknowns;
mod view;
mod why;

use std::ffi::{OsStr, OsString};
use std::num::NonZeroUsize;
use std::path::Path;
use std::process::ExitCode;

use clap::{CommandFactory, FromArgMatches, Parser, Subcommand};

use self::outcome::{Exit, Failure, Outcome};
use self::project::Project;
use crate::text::suggest;

const EXAMPLES: &str = "Examples:
  kstep                                     pick a bundled example
  kstep sum.imp                             explore a run
  kstep -d mylang.k hello.my                the same, with your own definition
  kstep steps sum.imp --rule 'if*'          list some of the steps
  kstep show sum.imp --at 12 --diff         see what one step changed
  kstep record sum.imp -o sum.ktrace        save a run, to open anywhere
  kstep check race.thread                   look for a deadlock in every schedule

Exit codes: 0 fine, 1 a counterexample or a difference, 2 bad input, 3 no verdict.";

/// Explore runs of languages defined in the K Framework, step by step
///
/// kstep shows which rule fired at each step, the configuration as a tree, and what changed.
/// INPUT is a program, a trace in any format that kstep reads, or - for standard input.
#[derive(Parser)]
#[command(name = "kstep", version, max_term_width = 100, after_help = EXAMPLES)]
#[command(override_usage = "kstep [OPTIONS] [INPUT]\n       kstep <COMMAND> [OPTIONS] ...")]
struct Cli {
    #[command(subcommand)]
    command: Command,
    /// Stop once this much memory is in use [default: half of the machine's or the cgroup's]
    #[arg(long, global = true, value_name = "MIB", help_heading = "Bounds")]
    max_memory: Option<NonZeroUsize>,
}

#[derive(Subcommand)]
enum Command {
    /// Open the explorer (the default)
    View(view::View),
    /// Run a program, and print what krun prints
    Run(run::Run),
    /// Write a trace file
    Record(record::Record),
    /// List the shown steps
    Steps(steps::Steps),
    /// Print one state, or what its step changed
    Show(show::Show),
    /// Say why a rule, or the nearest ones, cannot fire in a state
    Why(why::Why),
    /// Print the function calls that a step made
    Calls(calls::Calls),
    /// Find where two traces part
    Compare(compare::Compare),
    /// Write Markdown with Mermaid diagrams of the shown steps
    Report(report::Report),
    /// Prove K claims, or find values that break them
    Prove(prove::Prove),
    /// Explore every schedule, and show a shortest counterexample
    Check(check::Check),
    /// Say what kompile would refuse in a definition, and find likely mistakes
    Lint(lint::Lint),
    /// List the bundled languages and their examples, or copy them out
    Languages(languages::Languages),
    /// Print a completion script for a shell
    Completions(manual::Completions),
    /// Print the manual page
    Man(manual::Manual),
    /// Print the lowered form of a definition's rules, for those who work on kstep
    #[command(hide = true)]
    Lowered(lowered::ShowLowered),
}

impl Cli {
    fn run(self) -> Outcome {
        let gives_verdict = matches!(self.command, Command::Check(_) | Command::Prove(_));
        memory::limit(
            self.max_memory.map(NonZeroUsize::get),
            if gives_verdict { Exit::NO_VERDICT } else { Exit::BAD_INPUT },
        );
        self.command.run()
    }
}

impl Command {
    fn run(self) -> Outcome {
        match self {
            Command::View(command) => command.run(),
            Command::Run(command) => command.run(),
            Command::Record(command) => command.run(),
            Command::Steps(command) => command.run(),
            Command::Show(command) => command.run(),
            Command::Why(command) => command.run(),
            Command::Calls(command) => command.run(),
            Command::Compare(command) => command.run(),
            Command::Report(command) => command.run(),
            Command::Prove(command) => command.run(),
            Command::Check(command) => command.run(),
            Command::Lint(command) => command.run(),
            Command::Languages(command) => command.run(),
            Command::Completions(command) => command.run(),
            Command::Man(command) => command.run(),
            Command::Lowered(command) => command.run(),
        }
    }
}

/// Does what the process's arguments ask.
pub fn main() -> ExitCode {
    let mut args: Vec<OsString> = std::env::args_os().collect();
    if !args.get(1).is_some_and(|first| is_command(first)) {
        args.insert(args.len().min(1), "view".into());
    }
    outcome::finish(run_in_project(&args))
}

fn run_in_project(args: &[OsString]) -> Outcome {
    let mut cli = Cli::command();
    let given = cli.try_get_matches_from_mut(args).unwrap_or_else(|error| error.exit());
    let Some(project) = Project::find(&cli, &given)? else {
        return Cli::from_arg_matches(&given).unwrap_or_else(|error| error.exit()).run();
    };
    let mut outcome = Cli::parse_from(project.complete(&given, args)?).run();
    if let Err(Failure::Refused(faults)) = &mut outcome {
        faults.note(project.note());
    }
    outcome
}

/// The command line as its project completes it.
#[cfg(any(test, fuzzing))]
pub fn with_project_flags(args: &[OsString]) -> Result<Vec<OsString>, crate::text::Diagnostic> {
    let (cli, given) = (Cli::command(), Cli::command().get_matches_from(args));
    Project::find(&cli, &given)?.map_or(Ok(args.to_vec()), |project| project.complete(&given, args))
}

/// A word that is near a command and names no file counts too, so that the command is suggested.
fn is_command(word: &OsStr) -> bool {
    let Some(word) = word.to_str() else { return false };
    let is_mistyped = || {
        let is_near = !suggest(word, Cli::command().get_subcommands().map(clap::Command::get_name)).is_empty();
        is_near && word.chars().all(char::is_alphabetic) && !Path::new(word).exists()
    };
    matches!(word, "help" | "-h" | "--help" | "-V" | "--version") || Command::has_subcommand(word) || is_mistyped()
}
