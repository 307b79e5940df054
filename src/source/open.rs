//! Tells an input's format by its content, and hands it to the reader of that format.

use std::path::Path;

use indexmap::IndexSet;

use self::Reader::{Importer, Own};
use super::beside::find_definition;
use super::import::pasted::{Landmark, without_margins};
use super::import::tla::{dump, module, output};
use super::import::{self, itf, kcfg, kore, maude, quint, spin};
use super::input::HEAD_BYTES;
use super::unfinished::Writer;
use super::{Input, Options, Setup, jsonl, run};
use crate::k::Request;
use crate::text::{Diagnostic, Diagnostics};
use crate::trace::{Trace, file};

/// How far into an input that is no program a trace is looked for. In a CI log, a whole build may come first.
const LOG_BYTES: usize = 16 << 20;

/// A kind of trace that kstep reads.
struct Format {
    /// Formats of one tool share a name.
    name: &'static str,
    /// Sees the input's decoded start. For a stream it is asked again as more arrives.
    recognises: fn(&Input, &str) -> bool,
    /// For what a tool prints for people, which may have a margin.
    landmark: Option<Landmark>,
    reader: Reader,
    flags: Flags,
}

enum Reader {
    Own(fn(Input, &Options) -> Result<Trace, Diagnostics>),
    Importer(import::Importer),
}

/// Which of `--thread-by`, `--trace` and `--node` mean something for an input.
#[derive(Clone, Copy)]
struct Flags {
    thread_by: bool,
    trace: bool,
    node: bool,
}

const NO_FLAGS: Flags = Flags { thread_by: false, trace: false, node: false };
const ONE_BEHAVIOUR: Flags = Flags { thread_by: true, ..NO_FLAGS };
const BEHAVIOURS: Flags = Flags { trace: true, ..ONE_BEHAVIOUR };
const TLA: &str = "the counterexamples of TLC and Apalache";

const FORMATS: &[Format] = &[
    Format::new(".ktrace", |input, _| file::recognises(input.head()), Own(open_trace_file), NO_FLAGS),
    Format::new(TLA, dump::recognises, Importer(dump::read), ONE_BEHAVIOUR),
    Format::new("JSON Lines", |_, start| jsonl::recognises(start), Own(jsonl::open), NO_FLAGS),
    Format::new("proof hints of K's LLVM backend", kore::recognises, Importer(kore::read), NO_FLAGS),
    Format::new(
        "pyk and Kontrol proofs",
        kcfg::recognises,
        Own(kcfg::open),
        Flags { trace: true, node: true, ..NO_FLAGS },
    ),
    Format::new("ITF", itf::recognises, Importer(itf::read), ONE_BEHAVIOUR),
    Format::new("Quint's output", quint::recognises, Importer(quint::read), BEHAVIOURS).pasted(quint::landmark),
    Format::new(TLA, output::recognises, Importer(output::read), BEHAVIOURS).pasted(output::landmark),
    Format::new(TLA, module::recognises, Importer(module::read), ONE_BEHAVIOUR).pasted(module::landmark),
    Format::new("SPIN's trails", spin::recognises, Importer(spin::read), Flags { trace: true, ..NO_FLAGS })
        .pasted(spin::landmark),
    Format::new("Maude's counterexamples and paths", maude::recognises, Importer(maude::read), BEHAVIOURS)
        .pasted(maude::landmark),
];

impl Format {
    const fn new(name: &'static str, recognises: fn(&Input, &str) -> bool, reader: Reader, flags: Flags) -> Format {
        Format { name, recognises, landmark: None, reader, flags }
    }

    const fn pasted(self, landmark: Landmark) -> Format {
        Format { landmark: Some(landmark), ..self }
    }

    /// The format of an input. In a program, what stands before a tool's words is more likely to open a comment.
    fn of(input: &Input, may_be_program: bool) -> Option<&'static Format> {
        let text = input.head_text();
        let has_margin = |format: &&Format| {
            format.landmark.is_some_and(|landmark| (format.recognises)(input, &without_margins(&text, landmark)))
        };
        let plain = FORMATS.iter().find(|format| (format.recognises)(input, &text));
        plain.or_else(|| FORMATS.iter().filter(|_| !may_be_program).find(has_margin))
    }
}

impl Flags {
    fn check(self, name: &str, options: &Options) -> Result<(), Diagnostic> {
        if options.thread_by.is_some() && !self.thread_by {
            return Err(Diagnostic::new(format!(
                "`--thread-by` is for ITF and TLC traces and their like, and {name} is none"
            )));
        } else if options.node.is_some() && !self.node {
            return Err(Diagnostic::new(format!("`--node` is for the proofs of pyk and Kontrol, and {name} is none")));
        }
        match options.trace.filter(|&number| number > 1 && !self.trace) {
            Some(number) => Err(Diagnostic::new(format!("{name} holds one trace, so there is no trace {number}"))),
            None => Ok(()),
        }
    }
}

/// Opens a program, a trace in any format, or `-`. It returns once state 0 is there; the rest
/// arrives in the background, and [`Trace::wait_for`] waits for it.
pub fn open(path: &Path, options: &Options) -> Result<Trace, Diagnostics> {
    let mut input = Input::open(path)?;
    let request = Request::of(options, input.path.as_deref());
    // A tool that has just been started has printed nothing yet.
    if request.is_none() && input.growth(options).is_some() {
        Writer::of(path).await_change(0);
    }
    loop {
        let more = input.look_further(if request.is_some() { HEAD_BYTES } else { LOG_BYTES })?;
        if let Some(format) = Format::of(&input, request.is_some()) {
            format.flags.check(&input.name, options)?;
            return match format.reader {
                Own(open) => open(input, options),
                Importer(importer) => import::open(importer, input, options),
            };
        } else if !more {
            break;
        }
    }
    // The reader of the format that its name promises can best say what is wrong with it.
    if input.has_extension(&["ktrace"]) {
        return open_trace_file(input, options);
    } else if input.has_extension(jsonl::EXTENSIONS) {
        return jsonl::open(input, options);
    }
    let (request, options) = match request {
        Some(request) => (request, options.clone()),
        None => find_definition(input.path.as_deref(), options, unrecognised(&input))?,
    };
    NO_FLAGS.check(&input.name, &options)?;
    run::open(request, input, &options)
}

/// The name of the format that a trace file is read as.
#[cfg(any(test, fuzzing))]
pub fn format_of(path: &Path) -> Option<&'static str> {
    let mut input = Input::open(path).ok()?;
    input.look_further(HEAD_BYTES).ok()?;
    Format::of(&input, false).map(|format| format.name)
}

/// Loads a program and its definition, for a command that runs it without making a trace.
pub fn setup(program: Option<&Path>, options: &Options) -> Result<Setup, Diagnostics> {
    let source = program.map(|path| run::parser::program(Input::open(path)?, options)).transpose()?;
    if let Some(request) = Request::of(options, program) {
        return Setup::new(request, source, options);
    }
    let name = source.as_ref().map_or("the program", |source| &source.name);
    let unknown =
        Diagnostic::new(format!("the language of {name} is not known")).note("name its K definition with `-d`");
    let (request, options) = find_definition(program, options, unknown)?;
    Setup::new(request, source, &options)
}

fn open_trace_file(input: Input, options: &Options) -> Result<Trace, Diagnostics> {
    let (name, file, growth) = (input.name.clone(), input.seekable(), input.growth(options));
    Trace::read_file(name, input.into_bytes(), file, growth).inspect(run::restore_abilities)
}

fn unrecognised(input: &Input) -> Diagnostic {
    let formats: Vec<&str> = IndexSet::<_>::from_iter(FORMATS.iter().map(|format| format.name)).into_iter().collect();
    let mut fault = Diagnostic::new(format!("{} is neither a trace nor a program in a known language", input.name));
    fault.notes.extend(input.head_fault().map(|cause| format!("it can be read only up to {cause}")));
    fault
        .note(format!("kstep reads these traces: {}", formats.join(", ")))
        .note("for a program, name its K definition with `-d`")
}
