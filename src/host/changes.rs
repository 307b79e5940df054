//! Waiting for the user to save one of the files that have been read.

use std::collections::{BTreeMap, BTreeSet};
use std::os::unix::fs::MetadataExt;
use std::path::{Path, PathBuf};
use std::sync::mpsc::sync_channel;
use std::sync::{Mutex, PoisonError};
use std::time::Duration;

use notify::{RecursiveMode, Watcher};

/// The system does not tell of what another machine writes, so the files are also looked at this often.
const POLL: Duration = Duration::from_secs(1);
/// An editor may save in several steps. A file counts as saved once it has been left alone for this long.
const QUIET: Duration = Duration::from_millis(40);

/// The inode, the length and the time of the last write; none for a file that is not there.
type Stamp = Option<(u64, u64, i64, i64)>;

/// Each file as it was just before it was read, so that a save during a load is not missed.
static SEEN: Mutex<BTreeMap<PathBuf, Stamp>> = Mutex::new(BTreeMap::new());

fn stamp(path: &Path) -> Stamp {
    let about = path.metadata().ok().filter(|about| about.is_file())?;
    Some((about.ino(), about.len(), about.mtime(), about.mtime_nsec()))
}

/// Call it before a file is read, or looked for.
pub fn notice(path: &Path) {
    SEEN.lock().unwrap_or_else(PoisonError::into_inner).insert(path.into(), stamp(path));
}

/// Says whether any file is not as it was last seen.
fn look_again() -> bool {
    let mut seen = SEEN.lock().unwrap_or_else(PoisonError::into_inner);
    let changed = seen.iter_mut().map(|(path, known)| std::mem::replace(known, stamp(path)) != *known);
    changed.fold(false, |any, this| any | this)
}

/// Returns once a file has been written, replaced, made or removed.
pub fn await_save() {
    let paths: Vec<PathBuf> = SEEN.lock().unwrap_or_else(PoisonError::into_inner).keys().cloned().collect();
    // Many editors put a new file in the old one's place, which only its folder tells of.
    let real = |path: &PathBuf| path.canonicalize().or_else(|_| std::path::absolute(path)).ok();
    let folders: BTreeSet<PathBuf> = paths.iter().filter_map(|path| Some(real(path)?.parent()?.into())).collect();
    let (sender, events) = sync_channel(1);
    let wake = sender.clone();
    let mut watcher = notify::recommended_watcher(move |_| _ = wake.try_send(())).ok();
    for folder in &folders {
        watcher.iter_mut().for_each(|watcher| _ = watcher.watch(folder, RecursiveMode::NonRecursive));
    }
    while !look_again() {
        let _ = events.recv_timeout(POLL);
    }
    std::thread::sleep(QUIET);
    while look_again() {
        std::thread::sleep(QUIET);
    }
}
