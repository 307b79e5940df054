//! Everything that says how an input becomes a trace.

use std::path::PathBuf;
use std::sync::Arc;
use std::sync::atomic::AtomicBool;
use std::sync::mpsc::Sender;

#[derive(Clone, Debug, Default)]
pub struct Options {
    /// A K file, a bundled language's name, or what an importer needs beside its input.
    pub definition: Option<PathBuf>,
    /// Whether nobody named the definition, which was found by the program.
    pub is_definition_found: bool,
    pub main_module: Option<String>,
    pub syntax_module: Option<String>,
    pub md_selector: Option<String>,
    pub include: Vec<PathBuf>,
    pub seed: Option<u64>,
    /// Configuration variables, without their `$`.
    pub variables: Vec<(String, String)>,
    /// For some of those, and for `PGM`, the command that turns the value into KORE.
    pub parsers: Vec<(String, String)>,
    /// Whether the input is a whole state, in whatever form.
    pub is_term: bool,
    pub depth: Option<u64>,
    pub allow_io: bool,
    pub thread_by: Option<String>,
    /// Which trace of a file that holds several, counted from 1.
    pub trace: Option<u32>,
    /// The node of a proof that its path is to go through.
    pub node: Option<String>,
    /// For the explorer: a file is watched for more steps, and the terminal is not the program's.
    pub interactive: bool,
    /// Is sent the flag that stops a run inside a function, since that may be needed before there is a trace.
    pub stop_flags: Option<Sender<Arc<AtomicBool>>>,
}
