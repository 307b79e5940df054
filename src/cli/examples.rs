//! What `kstep` alone does: it offers the bundled examples.

use std::io::{self, Write};
use std::path::PathBuf;

use super::outcome::{Exit, Failure, Outcome, note, output};
use crate::k::bundled;
use crate::text::did_you_mean;

const COLUMNS: usize = 78;

/// Asks until it gets an example, or the user leaves.
pub fn pick() -> Result<Option<PathBuf>, Failure> {
    let mut out = output();
    let examples = list(&mut out)?;
    let names: Vec<&str> = examples.iter().filter_map(|path| path.file_stem()?.to_str()).collect();
    loop {
        write!(out, "Open which example? A number or a name, Enter for the first, q to leave: ")?;
        out.flush()?;
        let mut line = String::new();
        if io::stdin().read_line(&mut line).unwrap_or(0) == 0 {
            writeln!(out)?;
            return Ok(None);
        }
        let answer = line.trim();
        let is_named = |path: &PathBuf| path.ends_with(answer) || path.file_stem().is_some_and(|stem| stem == answer);
        let index = match answer.parse::<usize>() {
            _ if answer == "q" => return Ok(None),
            _ if answer.is_empty() => Some(0),
            Ok(number) => number.checked_sub(1),
            Err(_) => examples.iter().position(is_named),
        };
        match index.and_then(|index| examples.get(index)) {
            Some(example) => return Ok(Some(example.clone())),
            None => note(&did_you_mean(answer, &names).unwrap_or(format!("there is no example `{answer}`"))),
        }
    }
}

/// The same offer where there is nobody to ask.
pub fn advertise() -> Outcome {
    let mut out = output();
    if let Some(first) = list(&mut out)?.first() {
        writeln!(out, "Open one as in `kstep {}`.", first.display())?;
    }
    out.flush()?;
    Ok(Exit::FINE)
}

/// Writes the examples with their numbers, and gives their paths in that order.
fn list(out: &mut impl Write) -> io::Result<Vec<PathBuf>> {
    writeln!(out, "kstep explores runs of K definitions. `kstep --help` shows how to open your own.\n")?;
    let mut paths: Vec<PathBuf> = Vec::new();
    for language in bundled::languages() {
        write!(out, "{}: {}", language.name, language.about.description)?;
        let mut column = COLUMNS;
        for path in language.examples().iter().map(|example| PathBuf::from(&example.name)) {
            let item = format!("{:>4} {}", paths.len() + 1, path.file_name().unwrap_or_default().display());
            if column + item.len() > COLUMNS {
                writeln!(out)?;
                column = 0;
            }
            write!(out, "{item} ")?;
            column += item.len() + 1;
            paths.push(path);
        }
        writeln!(out)?;
    }
    writeln!(out)?;
    Ok(paths)
}
