//! Waiting, without polling, for a file that is still being written.

use std::fs::File;
use std::io::Seek;
use std::path::PathBuf;
use std::sync::Arc;
use std::sync::atomic::Ordering::Relaxed;
use std::sync::mpsc::{Receiver, sync_channel};
use std::time::{Duration, Instant};

use notify::{RecommendedWatcher, RecursiveMode, Watcher};

use crate::trace::store::contents::Shared;
use crate::trace::{Status, Stop};

/// A file that has grown counts as running until it has been quiet for this long.
const QUIET: Duration = Duration::from_secs(3);
/// Only while it counts as running, or where the system cannot watch it.
const POLL: Duration = Duration::from_millis(250);

pub struct Growth {
    path: PathBuf,
    /// Shares its position with the file's reader.
    file: File,
    watch: Option<(Option<RecommendedWatcher>, Receiver<()>)>,
    has_grown: bool,
}

impl Growth {
    pub fn of(path: PathBuf, file: File) -> Growth {
        Growth { path, file, watch: None, has_grown: false }
    }

    /// Returns once there is more to read. While the file is quiet, the trace shows `outcome`.
    pub(in crate::trace) fn wait(&mut self, shared: &Shared, outcome: Result<(), Stop>) -> Result<(), Stop> {
        let (start, mut outcome) = (Instant::now(), Some(outcome));
        loop {
            let (len, position) = (self.file.metadata().map(|about| about.len()), self.file.stream_position());
            let unread = len.ok().zip(position.ok()).and_then(|(len, position)| len.checked_sub(position));
            if shared.cancelled.load(Relaxed) {
                return Err(Stop::Cancelled);
            } else if unread != Some(0) {
                self.has_grown = true;
                if outcome.is_none() {
                    shared.update(|contents| contents.status = Status::Running);
                }
                return unread.map(drop).ok_or(Stop::CutShort("the file was overwritten while it was open".into()));
            }
            let active = (self.has_grown && start.elapsed() < QUIET) || is_being_recorded(&self.file);
            if let Some(outcome) = outcome.take_if(|_| !active) {
                shared.end(outcome);
            }
            match &self.watch {
                None => self.start_watching(shared),
                Some((Some(_), events)) if !active => _ = events.recv(),
                Some((_, events)) => _ = events.recv_timeout(POLL),
            }
        }
    }

    fn start_watching(&mut self, shared: &Shared) {
        let (sender, events) = sync_channel(1);
        let wake = move || _ = sender.try_send(());
        // Cancelling is a change too.
        shared.lock().watchers.push(Arc::new(wake.clone()));
        let watcher = notify::recommended_watcher(move |_| wake()).and_then(|mut watcher| {
            watcher.watch(&self.path, RecursiveMode::NonRecursive)?;
            Ok(watcher)
        });
        self.watch = Some((watcher.ok(), events));
    }
}

/// `kstep record` keeps its file locked.
pub fn is_being_recorded(file: &File) -> bool {
    match file.try_lock_shared() {
        Ok(()) => file.unlock().is_err(),
        Err(error) => matches!(error, std::fs::TryLockError::WouldBlock),
    }
}
