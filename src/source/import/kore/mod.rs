//! The proof hints of K's LLVM backend, as `kore-proof-trace --verbose --expand-terms` prints them.

mod definition;
mod hints;
mod rewrite;
mod rules;
mod symbols;
mod syntax;
#[cfg(test)]
mod tests;

use std::path::{Path, PathBuf};

use definition::Sentences;
use hints::Hints;
use rules::Rules;
use symbols::Symbols;

use super::fault::{Fault, Position};
use super::lines::Lines;
use super::read_text;
use crate::source::{Input, Options};
use crate::text::Diagnostic;
use crate::trace::{Recorder, Stop};

const PRINTING: &str = "print it with `kore-proof-trace --verbose --expand-terms HEADER HINTS`";

pub fn recognises(input: &Input, start: &str) -> bool {
    let mut lines = start.trim_start().lines();
    let version = lines.next().and_then(|line| line.strip_prefix("version: "));
    let event = lines.next().and_then(|line| line.split_once(": ")).map(|(event, _)| event);
    is_binary(input)
        || (version.is_some_and(|it| it.trim().parse::<u32>().is_ok()) && event.is_some_and(hints::is_event))
}

/// `HINT` and a small version number, in four bytes.
fn is_binary(input: &Input) -> bool {
    matches!(input.head(), [b'H', b'I', b'N', b'T', _, 0, 0, 0, ..])
}

pub fn read(input: Input, options: &Options, recorder: &mut Recorder) -> Result<(), Stop> {
    let name = &input.name;
    if is_binary(&input) {
        return Err(Diagnostic::new(format!("{name} is a proof trace in its binary form")).note(PRINTING).into());
    }
    let path = options.definition.as_deref().map(definition_file).transpose()?.ok_or_else(|| {
        Diagnostic::new(format!("{name} is a proof trace of K's LLVM backend, which needs its definition"))
            .note("name the `-kompiled` folder, or the `definition.kore` in it, with `-d`")
    })?;
    let (symbols, rules) = load(&path, recorder)?;
    Hints::new(Lines::new(input), symbols, rules, recorder).read()
}

fn definition_file(path: &Path) -> Result<PathBuf, Diagnostic> {
    match path.join("definition.kore") {
        _ if !path.is_dir() => Ok(path.into()),
        file if file.exists() => Ok(file),
        _ => Err(Diagnostic::new(format!("{} holds no `definition.kore`", path.display()))),
    }
}

fn load(path: &Path, recorder: &mut Recorder) -> Result<(Symbols, Rules), Diagnostic> {
    let placed = |path: &Path, text: &str, fault: Fault| {
        fault.in_file(&path.display().to_string(), text.as_bytes(), Position::START)
    };
    let text = read_text(path)?;
    let hint = "for a proof trace, `-d` names the compiled definition: `definition.kore` or its folder";
    let sentences = Sentences::scan(&text).map_err(|fault| placed(path, &text, fault).note(hint))?;
    let syntax_path = path.with_file_name("syntaxDefinition.kore");
    let syntax_text = (path.ends_with("definition.kore") && syntax_path.exists()).then(|| read_text(&syntax_path));
    let syntax_text = syntax_text.transpose()?;
    let syntax = syntax_text.as_deref().map(|text| Sentences::scan(text).map_err(|it| placed(&syntax_path, text, it)));
    let mut symbols = Symbols::new(&sentences, &syntax.transpose()?.unwrap_or_default());
    let rules = Rules::read(&text, &sentences, &mut symbols, recorder).map_err(|fault| placed(path, &text, fault))?;
    Ok((symbols, rules))
}
