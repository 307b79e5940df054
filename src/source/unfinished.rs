//! Files that a running program is still writing.

use std::fs::{self, File};
use std::io::{self, Read};
use std::os::unix::fs::MetadataExt;
use std::path::{Path, PathBuf};
use std::time::{Duration, Instant};

const POLL: Duration = Duration::from_millis(50);
/// After this long, what has been written is taken as it stands.
const PATIENCE: Duration = Duration::from_millis(500);
/// The bit of a link in `/proc/PID/fd` that says its file is open for writing.
const OWNER_WRITES: u32 = 0o200;

/// Watches for a program that has a file open for writing. Where the system does not tell, there is none.
pub struct Writer {
    file: PathBuf,
    /// The link through which it was last seen.
    descriptor: Option<PathBuf>,
}

impl Writer {
    pub fn of(file: &Path) -> Writer {
        Writer { file: file.canonicalize().unwrap_or_default(), descriptor: None }
    }

    fn exists(&mut self) -> bool {
        // Only the link is looked at, since what it leads to may be on a server that does not answer.
        let writes = |descriptor: &PathBuf| {
            fs::read_link(descriptor).is_ok_and(|target| target == self.file)
                && descriptor.symlink_metadata().is_ok_and(|link| link.mode() & OWNER_WRITES != 0)
        };
        let mut descriptors = entries(Path::new("/proc")).flat_map(|process| entries(&process.join("fd")));
        self.descriptor = self.descriptor.take().filter(writes).or_else(|| descriptors.find(writes));
        self.descriptor.is_some()
    }

    pub fn file_len(&self) -> u64 {
        self.file.metadata().map_or(0, |about| about.len())
    }

    /// Waits until the file is no longer `len` bytes long or the writer has gone, and says whether it has changed.
    pub fn await_change(&mut self, len: u64) -> bool {
        while self.file_len() == len && self.exists() {
            std::thread::sleep(POLL);
        }
        self.file_len() != len
    }
}

fn entries(folder: &Path) -> impl Iterator<Item = PathBuf> + use<> {
    fs::read_dir(folder).into_iter().flatten().flatten().map(|entry| entry.path())
}

/// A file whose end is not taken for one while its writer is busy.
pub struct Unfinished {
    pub file: File,
    pub writer: Option<Writer>,
}

impl Read for Unfinished {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let start = Instant::now();
        loop {
            let len = self.file.read(buffer)?;
            let Some(writer) = self.writer.as_mut().filter(|_| len == 0 && !buffer.is_empty()) else { return Ok(len) };
            if start.elapsed() < PATIENCE && writer.exists() {
                std::thread::sleep(POLL);
            } else {
                self.writer = None;
            }
        }
    }
}
