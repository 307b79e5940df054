//! `kstep view`, which is also what runs when no command is named.

use std::io::{self, IsTerminal};
use std::path::PathBuf;

use clap::{Args, ValueHint};

use super::options::{FilterOptions, SourceOptions};
use super::outcome::{Exit, Outcome};
use super::{examples, steps};
use crate::source;
use crate::text::Diagnostic;

#[derive(Args)]
#[command(after_help = "Examples:
  kstep view sum.imp --rule while
  kstep view run.ktrace
  ssh lab kstep record p.imp -o - | kstep view -

The word `view` may be left out. When standard output is no terminal, this acts as `steps`.")]
pub struct View {
    /// A program, a trace, or - for standard input [default: pick a bundled example]
    #[arg(value_hint = ValueHint::AnyPath)]
    input: Option<PathBuf>,
    #[command(flatten)]
    filter: FilterOptions,
    #[command(flatten)]
    source: SourceOptions,
}

impl View {
    pub fn run(self) -> Outcome {
        let input = match self.input {
            Some(input) => input,
            None if self.source.definition.definition.is_some() => {
                return Err(Diagnostic::new("name a program to run with this definition").into());
            }
            None if !(io::stdin().is_terminal() && io::stdout().is_terminal()) => return examples::advertise(),
            None => match examples::pick()? {
                Some(example) => example,
                None => return Ok(Exit::FINE),
            },
        };
        steps::list(&source::open(&input, &self.source.options())?, &self.filter.filter(), false)
    }
}
