//! Keeps an output from destroying an input, or the output of another kstep.

use std::collections::BTreeSet;
use std::fs::{File, Metadata, TryLockError};
use std::io;
use std::os::fd::AsFd;
use std::os::unix::fs::MetadataExt;
use std::path::{Path, PathBuf};
use std::sync::{Mutex, PoisonError};
use std::time::Duration;

/// A reader takes the lock for a moment, to see whether there is a writer.
const LOCK_ATTEMPTS: usize = 5;
const LOCK_PAUSE: Duration = Duration::from_millis(10);

/// A device and an inode, so that links and other spellings of a path make no difference.
type Identity = (u64, u64);

/// Paths rather than identities, since a new file may get the inode of one that has been removed.
static READ: Mutex<BTreeSet<PathBuf>> = Mutex::new(BTreeSet::new());

fn identity(about: io::Result<Metadata>) -> Option<Identity> {
    about.ok().filter(Metadata::is_file).map(|about| (about.dev(), about.ino()))
}

/// Opens a file for reading. Every input is opened so, and is safe from then on.
pub fn open(path: impl AsRef<Path>) -> io::Result<File> {
    super::changes::notice(path.as_ref());
    File::open(&path).inspect(|_| mark_read(&path))
}

pub fn mark_read(path: impl AsRef<Path>) {
    READ.lock().unwrap_or_else(PoisonError::into_inner).insert(path.as_ref().to_owned());
}

/// Fails if the file at `path` has been read, or is standard input.
pub fn check_unread(path: &Path) -> io::Result<()> {
    let Some(own) = identity(path.metadata()) else { return Ok(()) };
    let stdin = identity(io::stdin().as_fd().try_clone_to_owned().and_then(|stdin| File::from(stdin).metadata()));
    let read = READ.lock().unwrap_or_else(PoisonError::into_inner);
    if stdin == Some(own) || read.iter().any(|input| identity(input.metadata()) == Some(own)) {
        return Err(io::Error::other("it is an input; name another file"));
    }
    Ok(())
}

/// Opens a file that is to be filled or replaced, and leaves its contents alone. It is made if there is none.
/// No other kstep gets it while it is open, and readers can tell that more is coming.
pub fn reserve(path: &Path) -> io::Result<File> {
    check_unread(path)?;
    for _ in 0..LOCK_ATTEMPTS {
        let file = File::options().append(true).create(true).open(path)?;
        let Some(own) = identity(file.metadata()) else { return Ok(file) };
        // Where the file system has no locks, writing goes on without one.
        let is_taken = matches!(file.try_lock(), Err(TryLockError::WouldBlock));
        // The last writer may have replaced the file just before it let go.
        if !is_taken && identity(path.metadata()) == Some(own) {
            return Ok(file);
        }
        std::thread::sleep(LOCK_PAUSE);
    }
    Err(io::Error::other("another process is writing it"))
}
