//! The groups of flags that several commands share.

use std::path::PathBuf;
use std::str::FromStr;

use clap::{Args, ValueHint};

use crate::source;
use crate::text::Diagnostics;
use crate::trace::{Filter, Level, Trace};

#[derive(Args, Clone, Debug)]
#[command(next_help_heading = "Definition")]
pub struct DefinitionOptions {
    /// A K file, a bundled language or a -kompiled folder [default: by the program's extension]
    #[arg(short, long, value_name = "FILE|NAME", value_hint = ValueHint::AnyPath)]
    pub definition: Option<PathBuf>,
    /// The module that holds the semantics [default: named after the file]
    #[arg(long, value_name = "MODULE")]
    pub main_module: Option<String>,
    /// The module that programs are parsed with [default: MAIN-SYNTAX, else the main module]
    #[arg(long, value_name = "MODULE")]
    pub syntax_module: Option<String>,
    /// Which code blocks of a Markdown definition count, as in 'k & !exclude' [default: k]
    #[arg(long, value_name = "SELECTOR")]
    pub md_selector: Option<String>,
    /// Look in this folder too for required files (repeatable)
    #[arg(short = 'I', value_name = "DIR", value_hint = ValueHint::DirPath)]
    pub include: Vec<PathBuf>,
}

#[derive(Args, Clone, Debug, Default)]
#[command(next_help_heading = "Running a program")]
pub struct RunOptions {
    /// Schedule at random, the same way for the same N
    #[arg(long, value_name = "N")]
    pub seed: Option<u64>,
    /// Set a configuration variable, as in -cN=5 (repeatable)
    #[arg(short = 'c', value_name = "VAR=VALUE", value_parser = assignment)]
    pub variables: Vec<(String, String)>,
    /// Turn the program into KORE with this command, which is given its file
    #[arg(long, value_name = "COMMAND", value_hint = ValueHint::CommandString)]
    pub parser: Option<String>,
    /// The same for a configuration variable, as in -pN=cat (repeatable)
    #[arg(short = 'p', value_name = "VAR=COMMAND", value_parser = parser_of, value_hint = ValueHint::CommandString)]
    pub parsers: Vec<(String, String)>,
    /// Take the input as a whole state to go on from
    #[arg(long)]
    pub term: bool,
    /// Stop after N steps
    #[arg(long, value_name = "N")]
    pub depth: Option<u64>,
    /// Let the definition use files and run commands
    #[arg(long)]
    pub allow_io: bool,
}

pub fn assignment(text: &str) -> Result<(String, String), &'static str> {
    let (name, value) = text.split_once('=').filter(|(name, _)| !name.is_empty()).ok_or("write it as -cVAR=VALUE")?;
    Ok((name.trim_start_matches('$').to_owned(), value.to_owned()))
}

fn parser_of(text: &str) -> Result<(String, String), &'static str> {
    assignment(text).map_err(|_| "write it as -pVAR=COMMAND")
}

#[derive(Args, Clone, Debug)]
#[command(next_help_heading = "Choosing steps")]
pub struct FilterOptions {
    /// Show the steps of these rules, by label or MODULE.label (repeatable) [default: the labelled rules]
    #[arg(long = "rule", value_name = "GLOB")]
    pub rules: Vec<String>,
    /// Show the steps of this thread (repeatable)
    #[arg(long = "thread", value_name = "NAME")]
    pub threads: Vec<String>,
    /// Show the steps at this line of the program, labelled or not (repeatable)
    #[arg(long = "line", value_name = "N", value_parser = clap::value_parser!(u32).range(1..))]
    pub lines: Vec<u32>,
    /// Show every step, heating and cooling included
    #[arg(long)]
    pub all: bool,
}

impl FilterOptions {
    pub fn filter(&self) -> Filter {
        let level = self.all.then_some(Level::All);
        let lines = self.lines.iter().map(|&line| line as usize).collect();
        Filter { level, rules: self.rules.clone(), threads: self.threads.clone(), lines, steps: None }
    }
}

#[derive(Args, Clone, Debug)]
#[command(next_help_heading = "Traces of other tools")]
pub struct ImportOptions {
    /// Take each step's thread from this variable or action argument
    #[arg(long, value_name = "PATH")]
    pub thread_by: Option<String>,
    /// Which trace to read from a file that holds several, counted from 1 [default: 1]
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u32).range(1..))]
    pub trace: Option<u32>,
    /// Follow a pyk or Kontrol proof through the node with this id
    #[arg(long, value_name = "ID", conflicts_with = "trace")]
    pub node: Option<String>,
}

/// Everything that says how an INPUT becomes a trace.
#[derive(Args, Clone, Debug)]
pub struct SourceOptions {
    #[command(flatten)]
    pub definition: DefinitionOptions,
    #[command(flatten)]
    pub run: RunOptions,
    #[command(flatten)]
    pub import: ImportOptions,
}

impl SourceOptions {
    pub fn options(&self) -> source::Options {
        source::Options {
            thread_by: self.import.thread_by.clone(),
            trace: self.import.trace,
            node: self.import.node.clone(),
            ..self.definition.with(&self.run)
        }
    }
}

impl DefinitionOptions {
    pub fn with(&self, run: &RunOptions) -> source::Options {
        let DefinitionOptions { definition, main_module, syntax_module, md_selector, include } = self.clone();
        let RunOptions { seed, variables, parser, mut parsers, term, depth, allow_io } = run.clone();
        parsers.extend(parser.map(|command| ("PGM".into(), command)));
        let rest = source::Options::default();
        source::Options {
            definition,
            main_module,
            syntax_module,
            md_selector,
            include,
            seed,
            variables,
            parsers,
            is_term: term,
            depth,
            allow_io,
            ..rest
        }
    }
}

/// An INPUT, and how to read it.
#[derive(Args, Clone, Debug)]
pub struct TraceOptions {
    /// A program, a trace, or - for standard input
    #[arg(value_hint = ValueHint::AnyPath, help_heading = None)]
    pub input: PathBuf,
    #[command(flatten)]
    pub source: SourceOptions,
}

impl TraceOptions {
    pub fn open(&self) -> Result<Trace, Diagnostics> {
        super::interrupt::open(&self.input, &self.source.options())
    }
}

/// The value of `--at`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum At {
    Step(u64),
    Last,
}

impl FromStr for At {
    type Err = &'static str;

    fn from_str(text: &str) -> Result<At, &'static str> {
        match text.eq_ignore_ascii_case("last") {
            true => Ok(At::Last),
            false => text.parse().map(At::Step).map_err(|_| "give a step's number, 0 for the start, or `last`"),
        }
    }
}
