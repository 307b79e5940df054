//! Turns flags into calls, and results into exit codes.

mod languages;
mod manual;
mod options;
mod outcome;

use std::process::ExitCode;

use clap::{Parser, Subcommand};

use self::outcome::Outcome;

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
}

#[derive(Subcommand)]
enum Command {
    /// List the bundled languages and their examples, or copy them out
    Languages(languages::Languages),
    /// Print a completion script for a shell
    Completions(manual::Completions),
    /// Print the manual page
    Man(manual::Manual),
}

impl Command {
    fn run(self) -> Outcome {
        match self {
            Command::Languages(command) => command.run(),
            Command::Completions(command) => command.run(),
            Command::Man(command) => command.run(),
        }
    }
}

/// Does what the process's arguments ask.
pub fn main() -> ExitCode {
    outcome::finish(Cli::parse().command.run())
}
