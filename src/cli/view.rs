//! `kstep view`, which is also what runs when no command is named.

use std::io::{self, IsTerminal};
use std::os::unix::fs::FileTypeExt;
use std::path::PathBuf;
use std::sync::Arc;
use std::time::Duration;

use clap::{Args, ValueHint};

use super::explorer::{self, ExplorerOptions};
use super::options::{FilterOptions, SourceOptions};
use super::outcome::{Exit, Outcome, note, to_stderr};
use super::progress::Progress;
use super::{examples, reading, steps};
use crate::host::changes;
use crate::source;
use crate::text::Diagnostic;
use crate::ui::{AwaitSave, Reload, Session};

const NAME_PATIENCE: Duration = Duration::from_millis(300);

#[derive(Args)]
#[command(after_help = "Examples:
  kstep view sum.imp --rule while
  kstep view run.ktrace
  kstep view p.my -d my.k --watch
  ssh lab kstep record p.imp -o - | kstep view -

The word `view` may be left out. When standard output is no terminal, this acts as `steps`.")]
pub struct View {
    /// A program, a trace, or - for standard input [default: pick a bundled example]
    #[arg(value_hint = ValueHint::AnyPath)]
    input: Option<PathBuf>,
    /// Run again whenever the definition or the program is saved
    #[arg(long)]
    watch: bool,
    #[command(flatten)]
    filter: FilterOptions,
    #[command(flatten)]
    source: SourceOptions,
    #[command(flatten)]
    looks: ExplorerOptions,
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
        let filter = self.filter.filter();
        if !io::stdout().is_terminal() {
            return steps::list(&super::interrupt::open(&input, &self.source.options())?, &filter, false);
        }
        let settings = self.looks.settings()?;
        let options = source::Options { interactive: true, ..self.source.options() };
        // A pipe cannot be read twice.
        let rereadable =
            input.as_os_str() != "-" && input.metadata().map_or(true, |about| !about.file_type().is_fifo());
        if self.watch && !rereadable {
            return Err(Diagnostic::new("`--watch` needs a file, since a pipe cannot be read again").into());
        }
        let trace = loop {
            // Whoever writes to a pipe may be using the terminal too, as ssh does to ask for a password.
            let progress = input.is_file().then(|| Progress::saying(|time| format!("loading for {time}")));
            let opened = source::open(&input, &options);
            drop(progress);
            match opened {
                Err(faults) if self.watch && input.is_file() => to_stderr(faults),
                opened => break opened?,
            }
            note("waiting for a save; Ctrl-C gives up");
            changes::await_save();
        };
        // A name that a long run may yet bring is left for the explorer to show nothing for.
        if filter.check(&trace).is_err() && trace.wait_at_most(u64::MAX, NAME_PATIENCE).is_some() {
            reading::check_filter(&trace, &filter)?;
        }
        let reload = rereadable.then(|| Arc::new(move || source::open(&input, &options)) as Reload);
        let await_save = self.watch.then(|| Box::new(changes::await_save) as AwaitSave);
        explorer::open(Session { trace, filter, reload, await_save, other: None }, settings, Exit::FINE)
    }
}
