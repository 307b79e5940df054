//! The proof hints of K's LLVM backend, in binary or as `kore-proof-trace` prints them.

mod binary;
mod calls;
mod equation;
mod event;
mod hints;
mod printed;
mod rewrite;
mod rules;
mod symbols;
mod tags;
#[cfg(test)]
mod tests;

use std::path::{Path, PathBuf};

use binary::Binary;
use event::Events;
use hints::Hints;
use printed::Printed;
use rules::Rules;
use symbols::Symbols;
use tags::Tags;

use super::lines::Lines;
use super::read_text;
use crate::kore::Sentences;
use crate::source::{Input, Options};
use crate::text::Diagnostic;
use crate::text::fault::{Fault, Position};
use crate::trace::{Recorder, Stop};

pub fn recognises(input: &Input, start: &str) -> bool {
    binary::recognises(input.head()) || printed::recognises(start)
}

pub fn read(input: Input, options: &Options, recorder: &mut Recorder) -> Result<(), Stop> {
    let path = options.definition.as_deref().map(definition_file).transpose()?.ok_or_else(|| {
        Diagnostic::new(format!("{} is a proof trace of K's LLVM backend, which needs its definition", input.name))
            .note("name the `-kompiled` folder, or the `definition.kore` in it, with `-d`")
    })?;
    let text = read_text(&path)?;
    let hint = "for a proof trace, `-d` names the compiled definition: `definition.kore` or its folder";
    let sentences = Sentences::scan(&text).map_err(|fault| placed(&path, &text, &fault).note(hint))?;
    let mut symbols = symbols(&path, &sentences)?;
    let rules = Rules::read(&sentences, &mut symbols, recorder).map_err(|fault| placed(&path, &text, &fault))?;
    let events: Box<dyn Events> = if binary::recognises(input.head()) {
        Box::new(Binary::new(input, Tags::of(&text, &sentences).map_err(|fault| placed(&path, &text, &fault))?)?)
    } else {
        Box::new(Printed::new(Lines::new(input)))
    };
    Hints::new(events, symbols, rules, recorder).read()
}

fn definition_file(path: &Path) -> Result<PathBuf, Diagnostic> {
    match path.join("definition.kore") {
        _ if !path.is_dir() => Ok(path.into()),
        file if file.exists() => Ok(file),
        _ => Err(Diagnostic::new(format!("{} holds no `definition.kore`", path.display()))),
    }
}

fn symbols(path: &Path, sentences: &Sentences<'_>) -> Result<Symbols, Diagnostic> {
    let syntax_path = path.with_file_name("syntaxDefinition.kore");
    if !path.ends_with("definition.kore") || !syntax_path.exists() {
        return Ok(Symbols::new(sentences, &Sentences::default()));
    }
    let text = read_text(&syntax_path)?;
    let syntax = Sentences::scan(&text).map_err(|fault| placed(&syntax_path, &text, &fault))?;
    Ok(Symbols::new(sentences, &syntax))
}

fn placed(path: &Path, text: &str, fault: &Fault) -> Diagnostic {
    fault.in_file(&path.display().to_string(), text.as_bytes(), Position::START)
}

fn mismatch(cause: &str) -> String {
    format!("{cause}; was the trace made with this definition?")
}
