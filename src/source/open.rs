//! Tells an input's format by its content, and hands it to the reader of that format.

use std::path::Path;

use super::import::{itf, kcfg, kore, tlc};
use super::{Input, Options, Setup, jsonl, run};
use crate::k::Request;
use crate::text::{Diagnostic, Diagnostics};
use crate::trace::{Trace, file};

/// A kind of trace that kstep reads.
struct Format {
    name: &'static str,
    /// Sees the input's decoded start. For a stream it is asked again as more arrives.
    recognises: fn(&Input, &str) -> bool,
    open: fn(Input, &Options) -> Result<Trace, Diagnostics>,
    flags: Flags,
}

/// Which of `--thread-by` and `--trace` mean something for an input.
#[derive(Clone, Copy)]
struct Flags {
    thread_by: bool,
    trace: bool,
}

const NO_FLAGS: Flags = Flags { thread_by: false, trace: false };

const FORMATS: &[Format] = &[
    Format {
        name: ".ktrace",
        recognises: |input, _| file::recognises(input.head()),
        open: open_trace_file,
        flags: NO_FLAGS,
    },
    Format { name: "JSON Lines", recognises: |_, start| jsonl::recognises(start), open: jsonl::open, flags: NO_FLAGS },
    Format { name: "proof hints of K's LLVM backend", recognises: kore::recognises, open: kore::open, flags: NO_FLAGS },
    Format {
        name: "pyk and Kontrol proofs",
        recognises: kcfg::recognises,
        open: kcfg::open,
        flags: Flags { trace: true, ..NO_FLAGS },
    },
    Format {
        name: "ITF from Quint and Apalache",
        recognises: itf::recognises,
        open: itf::open,
        flags: Flags { thread_by: true, ..NO_FLAGS },
    },
    Format {
        name: "TLC's output",
        recognises: tlc::recognises,
        open: tlc::open,
        flags: Flags { thread_by: true, trace: true },
    },
];

impl Flags {
    fn check(self, name: &str, options: &Options) -> Result<(), Diagnostic> {
        if options.thread_by.is_some() && !self.thread_by {
            return Err(Diagnostic::new(format!("`--thread-by` is for ITF and TLC traces, and {name} is neither")));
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
    loop {
        let more = input.look_further()?;
        let text = input.head_text();
        if let Some(format) = FORMATS.iter().find(|format| (format.recognises)(&input, &text)) {
            format.flags.check(&input.name, options)?;
            return (format.open)(input, options);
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
    let request = Request::of(options, input.path.as_deref()).ok_or_else(|| unrecognised(&input))?;
    NO_FLAGS.check(&input.name, options)?;
    run::open(request, input, options)
}

/// Loads a program and its definition, for a command that runs it without making a trace.
pub fn setup(program: Option<&Path>, options: &Options) -> Result<Setup, Diagnostics> {
    let source = program.map(|path| Input::open(path)?.into_source()).transpose()?;
    let request = Request::of(options, program).ok_or_else(|| {
        let name = source.as_ref().map_or("the program".into(), |source| source.name.clone());
        Diagnostic::new(format!("the language of {name} is not known")).note("name its K definition with `-d`")
    })?;
    Setup::new(request, source, options)
}

fn open_trace_file(input: Input, options: &Options) -> Result<Trace, Diagnostics> {
    let (name, file, growth) = (input.name.clone(), input.seekable(), input.growth(options));
    Trace::read_file(name, input.into_bytes(), file, growth).inspect(run::RunAbilities::restore)
}

fn unrecognised(input: &Input) -> Diagnostic {
    let formats: Vec<&str> = FORMATS.iter().map(|format| format.name).collect();
    Diagnostic::new(format!("{} is neither a trace nor a program in a known language", input.name))
        .note(format!("kstep reads these traces: {}", formats.join(", ")))
        .note("for a program, name its K definition with `-d`")
}
