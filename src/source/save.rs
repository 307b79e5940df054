//! Writes a trace to a file or to standard output, never harming a file that it fails to replace.

use std::fs::{self, File};
use std::io::{self, BufWriter};
use std::os::fd::AsFd;
use std::path::{Path, PathBuf};

use tempfile::TempPath;

use super::input::has_extension;
use super::jsonl;
use crate::text::{Diagnostic, Diagnostics, unwritable};
use crate::trace::{ExportError, Status, Trace};

/// Writes a trace to `path`, following it to its end. The extension picks the format.
pub fn save(trace: &Trace, path: &Path) -> Result<(), Diagnostics> {
    Destination::create(path)?.write(trace)
}

/// Where a trace goes. A new file is written in place, so that it can be watched and a kill
/// leaves what there was. An existing one is replaced only by a whole file.
pub struct Destination {
    name: String,
    file: File,
    /// The file being written, and the one that it is to replace.
    replacing: Option<(TempPath, PathBuf)>,
    as_json: bool,
}

impl Destination {
    /// `-` is standard output.
    pub fn create(path: &Path) -> Result<Destination, Diagnostic> {
        let name = if path.as_os_str() == "-" { "standard output".into() } else { path.display().to_string() };
        let (file, replacing) = open(path).map_err(|error| unwritable(&name, &error))?;
        if file.metadata().is_ok_and(|about| about.is_file()) {
            // Tells readers that more is coming. Without it they only find out later.
            let _ = file.try_lock();
        }
        Ok(Destination { name, file, replacing, as_json: has_extension(path, jsonl::EXTENSIONS) })
    }

    /// Writes JSON Lines whatever the name says.
    pub fn force_json(&mut self) {
        self.as_json = true;
    }

    /// A trace that fails is written up to its failure, but replaces nothing.
    pub fn write(self, trace: &Trace) -> Result<(), Diagnostics> {
        let kept = |mut faults: Diagnostics| {
            if let (Some(_), Some(fault)) = (&self.replacing, faults.0.last_mut()) {
                fault.notes.push(format!("{} is left as it was", self.name));
            }
            faults
        };
        let mut out = BufWriter::with_capacity(1 << 16, &self.file);
        let written = if self.as_json { jsonl::write(trace, &mut out) } else { trace.write_file(&mut out) };
        drop(out);
        match (written, trace.status()) {
            // Its reader has had enough, as `head` does.
            (Err(ExportError::Write(error)), _) if error.kind() == io::ErrorKind::BrokenPipe => Ok(()),
            (Err(ExportError::Write(error)), _) => Err(kept(unwritable(&self.name, &error).into())),
            (Err(ExportError::Read(faults)), _) | (Ok(()), Status::Failed(faults)) => Err(kept(faults)),
            (Ok(()), _) => {
                let Some((written, target)) = self.replacing else { return Ok(()) };
                let replaced = self.file.sync_all().and_then(|()| Ok(written.persist(target)?));
                Ok(replaced.map_err(|error| unwritable(&self.name, &error))?)
            }
        }
    }
}

fn open(path: &Path) -> io::Result<(File, Option<(TempPath, PathBuf)>)> {
    if path.as_os_str() == "-" {
        return Ok((io::stdout().as_fd().try_clone_to_owned()?.into(), None));
    }
    // Opening it also refuses a file that the user has made read-only.
    let existing = match File::options().write(true).open(path) {
        Err(error) if error.kind() == io::ErrorKind::NotFound => {
            return Ok((File::options().append(true).create(true).open(path)?, None));
        }
        other => other?,
    };
    let about = existing.metadata()?;
    if !about.is_file() || about.len() == 0 {
        return Ok((existing, None));
    }
    let target = fs::canonicalize(path)?;
    let beside = tempfile::Builder::new().prefix("kstep-").suffix(".partial").tempfile_in(target.with_file_name(""))?;
    beside.as_file().set_permissions(about.permissions())?;
    let (file, written) = beside.into_parts();
    Ok((file, Some((written, target))))
}
