//! Writes a trace to a file or to standard output, never harming a file that it fails to replace.

use std::fs::{self, File};
use std::io::{self, BufWriter};
use std::os::fd::AsFd;
use std::path::{Path, PathBuf};

use tempfile::TempPath;

use super::input::has_extension;
use super::jsonl;
use crate::host::{files, memory};
use crate::text::{Diagnostic, Diagnostics, unwritable};
use crate::trace::{ExportError, Status, Trace};

/// Writes a trace to `path`, following it to its end. The extension picks the format.
pub fn save(trace: &Trace, path: &Path) -> Result<(), Diagnostics> {
    Destination::create(path)?.write(trace)
}

/// Fails if `output` is among the files that have been read so far. Saving checks it too, but only after the work.
pub fn check_spared(output: &Path) -> Result<(), Diagnostic> {
    files::check_unread(output).map_err(|error| unwritable(output.display(), &error))
}

/// Where a trace goes. A new file is written in place, so that it can be watched and a kill
/// leaves what there was. An existing one is replaced only by a whole trace.
pub struct Destination {
    name: String,
    file: File,
    is_own_file: bool,
    replacing: Option<Replacement>,
    as_json: bool,
}

struct Replacement {
    draft: TempPath,
    target: PathBuf,
    /// Keeps other writers off the target.
    _reserved: File,
}

impl Destination {
    /// `-` is standard output.
    pub fn create(path: &Path) -> Result<Destination, Diagnostic> {
        let is_stdout = path.as_os_str() == "-";
        let name = if is_stdout { "standard output".into() } else { path.display().to_string() };
        let opened = if is_stdout { standard_output().map(|file| (file, None)) } else { open(path) };
        let (file, replacing) = opened.map_err(|error| unwritable(&name, &error))?;
        let is_file = file.metadata().is_ok_and(|about| about.is_file());
        if is_file {
            // Tells readers that more is coming. Without it they only find out later.
            let _ = file.try_lock();
        }
        let as_json = has_extension(path, jsonl::EXTENSIONS);
        Ok(Destination { name, file, is_own_file: is_file && !is_stdout, replacing, as_json })
    }

    /// Writes JSON Lines whatever the name says.
    pub fn force_json(&mut self) {
        self.as_json = true;
    }

    /// A trace that fails or is cut short is written as far as it goes, but replaces nothing.
    pub fn write(self, trace: &Trace) -> Result<(), Diagnostics> {
        match (self.fill(trace), trace.status()) {
            // Its reader has had enough, as `head` does.
            (Err(ExportError::Write(error)), _) if error.kind() == io::ErrorKind::BrokenPipe => Ok(()),
            (Err(ExportError::Write(error)), _) => {
                let faults = unwritable(&self.name, &error).into();
                Err(self.give_up(faults))
            }
            (Ok(()), Status::Failed(faults)) if memory::is_short() => Err(self.set_aside(faults)),
            (Err(ExportError::Read(faults)), _) | (Ok(()), Status::Failed(faults)) => Err(self.give_up(faults)),
            (Ok(()), Status::CutShort(reason)) if self.replacing.is_some() => {
                Err(self.set_aside(Diagnostic::new(reason).into()))
            }
            (Ok(()), _) => self.replace(),
        }
    }

    fn fill(&self, trace: &Trace) -> Result<(), ExportError> {
        let mut out = BufWriter::with_capacity(1 << 16, &self.file);
        match (self.as_json, self.is_own_file) {
            (true, true) => jsonl::write_file(trace, &self.file),
            (true, false) => jsonl::write(trace, &mut out),
            (false, _) => trace.write_file(&mut out),
        }
    }

    fn replace(self) -> Result<(), Diagnostics> {
        let Some(replacement) = self.replacing else { return Ok(()) };
        // The program may have read the file since it was reserved.
        let is_ready = files::check_unread(&replacement.target).and_then(|()| self.file.sync_all());
        let replaced = is_ready.and_then(|()| Ok(replacement.draft.persist(replacement.target)?));
        Ok(replaced.map_err(|error| unwritable(&self.name, &error))?)
    }

    fn give_up(self, mut faults: Diagnostics) -> Diagnostics {
        if let (Some(_), Some(fault)) = (&self.replacing, faults.0.last_mut()) {
            fault.notes.push(format!("{} is left as it was", self.name));
        }
        faults
    }

    /// Keeps the steps so far beside the file that they were to replace.
    fn set_aside(self, mut faults: Diagnostics) -> Diagnostics {
        if let (Some(replacement), Some(fault)) = (self.replacing, faults.0.last_mut()) {
            let kept = replacement.draft.keep().map(|path| format!("; the steps so far are in {}", path.display()));
            fault.notes.push(format!("{} is left as it was{}", self.name, kept.unwrap_or_default()));
        }
        faults
    }
}

fn standard_output() -> io::Result<File> {
    Ok(io::stdout().as_fd().try_clone_to_owned()?.into())
}

fn open(path: &Path) -> io::Result<(File, Option<Replacement>)> {
    // Opening it also refuses a file that the user has made read-only.
    let reserved = files::reserve(path)?;
    let about = reserved.metadata()?;
    if !about.is_file() || about.len() == 0 {
        return Ok((reserved, None));
    }
    let target = fs::canonicalize(path)?;
    let beside = tempfile::Builder::new().prefix("kstep-").suffix(".partial").tempfile_in(target.with_file_name(""))?;
    beside.as_file().set_permissions(about.permissions())?;
    let (file, draft) = beside.into_parts();
    Ok((file, Some(Replacement { draft, target, _reserved: reserved })))
}
