//! All that a run can touch outside its configuration.

use std::collections::BTreeMap;
use std::fs::File;
use std::io::{self, Read, Write};

use super::random::Random;

pub struct World {
    pub stdin: Box<dyn Read>,
    pub stdout: Box<dyn Write>,
    pub stderr: Box<dyn Write>,
    /// Whether hooks may touch files and run commands.
    pub allow_io: bool,
    /// Clone this along with a state to get the same numbers when running on from it again.
    pub random: Random,
    open: BTreeMap<i64, Descriptor>,
}

enum Descriptor {
    Stdin,
    Stdout,
    Stderr,
    File(File),
}

fn bad_descriptor() -> io::Error {
    io::Error::from_raw_os_error(libc::EBADF)
}

impl World {
    pub fn new(stdin: Box<dyn Read>, stdout: Box<dyn Write>, stderr: Box<dyn Write>, allow_io: bool) -> World {
        let open = [(0, Descriptor::Stdin), (1, Descriptor::Stdout), (2, Descriptor::Stderr)].into();
        World { stdin, stdout, stderr, allow_io, random: Random::default(), open }
    }

    /// One with no input, whose output goes nowhere.
    pub fn closed() -> World {
        World::new(Box::new(io::empty()), Box::new(io::sink()), Box::new(io::sink()), false)
    }

    /// Gives `file` the lowest free descriptor. These numbers are the run's own, not the process's,
    /// so that a definition cannot reach the files that kstep has open.
    pub(super) fn adopt(&mut self, file: File) -> i64 {
        let descriptor = (0..).find(|number| !self.open.contains_key(number)).unwrap_or_default();
        self.open.insert(descriptor, Descriptor::File(file));
        descriptor
    }

    pub(super) fn close(&mut self, descriptor: i64) -> io::Result<()> {
        self.open.remove(&descriptor).map(drop).ok_or_else(bad_descriptor)
    }

    pub(super) fn file(&mut self, descriptor: i64) -> io::Result<&mut File> {
        match self.open.get_mut(&descriptor) {
            Some(Descriptor::File(file)) => Ok(file),
            Some(_) => Err(io::Error::from_raw_os_error(libc::ESPIPE)),
            None => Err(bad_descriptor()),
        }
    }

    /// At most `limit` bytes, and none at the end of the input.
    pub(super) fn read(&mut self, descriptor: i64, limit: usize) -> io::Result<Vec<u8>> {
        let mut bytes = Vec::new();
        match self.open.get_mut(&descriptor) {
            Some(Descriptor::File(file)) => drop(file.take(limit as u64).read_to_end(&mut bytes)?),
            Some(Descriptor::Stdin) => {
                // A prompt must be seen before its answer is awaited. A failure shows at the next write.
                let _ = self.stdout.flush();
                bytes = vec![0; limit];
                let count = self.stdin.read(&mut bytes)?;
                bytes.truncate(count);
            }
            _ => return Err(bad_descriptor()),
        }
        Ok(bytes)
    }

    pub(super) fn is_file(&self, descriptor: i64) -> bool {
        matches!(self.open.get(&descriptor), Some(Descriptor::File(_)))
    }

    pub(super) fn write(&mut self, descriptor: i64, bytes: &[u8]) -> io::Result<()> {
        match self.open.get_mut(&descriptor) {
            Some(Descriptor::File(file)) => file.write_all(bytes),
            Some(Descriptor::Stdout) => self.stdout.write_all(bytes),
            Some(Descriptor::Stderr) => self.log(bytes),
            _ => Err(bad_descriptor()),
        }
    }

    /// Writes to the error stream, after all that has gone to the output.
    pub(super) fn log(&mut self, bytes: &[u8]) -> io::Result<()> {
        let _ = self.stdout.flush();
        self.stderr.write_all(bytes)
    }
}
