//! `kstep languages`

use std::fs::{self, File};
use std::io::{self, Write};
use std::path::{Path, PathBuf};

use clap::{Args, ValueHint};

use super::outcome::{Exit, Outcome, output};
use crate::k::bundled::{self, Language};
use crate::text::{Diagnostic, sanitize, unwritable};

#[derive(Args)]
#[command(after_help = "Examples:
  kstep languages
  kstep languages imp --copy .    writes ./imp, to read and change")]
pub struct Languages {
    /// Only these languages [default: all]
    #[arg(value_name = "NAME")]
    names: Vec<String>,
    /// Copy each language to DIR/NAME; no file is overwritten
    #[arg(long, short = 'o', value_name = "DIR", value_hint = ValueHint::DirPath)]
    copy: Option<PathBuf>,
}

impl Languages {
    pub fn run(self) -> Outcome {
        let chosen: Vec<&Language> = match self.names.is_empty() {
            true => bundled::languages().iter().collect(),
            false => self.names.iter().map(|name| bundled::named(name)).collect::<Result<_, _>>()?,
        };
        let mut out = output();
        if let Some(folder) = &self.copy {
            copy(&chosen, folder)?;
            for language in chosen {
                writeln!(out, "{}", sanitize(&folder.join(language.name).to_string_lossy()))?;
            }
        } else {
            list(&chosen, &mut out)?;
        }
        out.flush()?;
        Ok(Exit::FINE)
    }
}

fn list(languages: &[&Language], out: &mut impl Write) -> io::Result<()> {
    for language in languages {
        let extensions = language.about.extensions.join(" .");
        writeln!(out, "{} (.{extensions}): {}", language.name, language.about.description)?;
        for example in language.examples() {
            writeln!(out, "  {}", example.name)?;
        }
    }
    Ok(())
}

/// Writes nothing if any file is in the way. One that is already as it would be written is not.
fn copy(languages: &[&Language], folder: &Path) -> Result<(), Diagnostic> {
    let files = languages.iter().flat_map(|language| language.files());
    let mut wanted: Vec<(PathBuf, &[u8])> = files.map(|file| (folder.join(file.path()), file.contents())).collect();
    wanted.sort();
    wanted.dedup();
    wanted.retain(|(path, contents)| !(path.is_file() && fs::read(path).is_ok_and(|found| found == *contents)));
    if let Some((path, _)) = wanted.iter().find(|(path, _)| path.symlink_metadata().is_ok()) {
        let message = format!("{} already exists and differs, so nothing was copied", path.display());
        return Err(Diagnostic::new(message).note("move it away, or copy to another folder"));
    }
    wanted.iter().try_for_each(|(path, contents)| {
        let written = fs::create_dir_all(path.parent().unwrap_or(folder))
            .and_then(|()| File::create_new(path)?.write_all(contents));
        written.map_err(|error| unwritable(path.display(), &error))
    })
}
