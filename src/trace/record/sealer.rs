//! The thread that compresses a recorder's steps and hands them to readers.
//!
//! It also takes steps that have waited too long, so they show while their producer is stuck.

use std::io;
use std::sync::mpsc::{Receiver, RecvTimeoutError, SyncSender};
use std::sync::{Arc, Mutex, TryLockError};
use std::time::Duration;

use crate::text::Diagnostic;
use crate::trace::store::block::{Block, OutputChunk, OutputDraft};
use crate::trace::store::body::{Spool, Stored, pack};
use crate::trace::store::codec::Keyframe;
use crate::trace::store::contents::Shared;
use crate::trace::tables::Extent;
use crate::trace::{Position, Step};

const LIVE_DELAY: Duration = Duration::from_millis(30);
/// Longer, so that a busy machine does not split the blocks of a file.
const STREAMING_DELAY: Duration = Duration::from_millis(250);

/// Steps that readers cannot see yet.
#[derive(Default)]
pub struct Draft {
    pub base: u64,
    pub keyframe: Option<Keyframe<Vec<u8>>>,
    pub steps: Vec<Step>,
    pub positions: Vec<Position>,
    pub changes: Vec<u8>,
    pub output: OutputDraft,
    /// Set when it is taken.
    pub extent: Extent,
    /// Whether the sealer knows that this holds something.
    pub announced: bool,
}

impl Draft {
    /// Leaves the empty draft that follows this one.
    pub fn take(&mut self, shared: &Shared) -> Box<Draft> {
        self.extent = shared.lock().tables.extent();
        let next = Draft {
            base: self.base + self.steps.len() as u64,
            steps: Vec::with_capacity(self.steps.len() * 9 / 8),
            positions: Vec::with_capacity(self.steps.len() * 9 / 8),
            changes: Vec::with_capacity(self.changes.len() * 9 / 8),
            ..Draft::default()
        };
        Box::new(std::mem::replace(self, next))
    }
}

/// Sent only while the draft is locked, which keeps drafts in order.
pub enum Message {
    Begun,
    Full(Box<Draft>),
    /// Dropped once all before it is visible.
    Marker(SyncSender<()>),
}

pub struct Sealer {
    pub shared: Arc<Shared>,
    pub draft: Arc<Mutex<Draft>>,
    pub inbox: Receiver<Message>,
    pub spool: Spool,
}

impl Sealer {
    pub fn run(mut self) {
        if let Err(error) = self.serve() {
            self.shared.end(Err(unstorable(&error).into()));
        }
    }

    fn serve(&mut self) -> io::Result<()> {
        let mut waiting = false;
        loop {
            let message = if waiting {
                let streaming = self.shared.lock().streaming;
                self.inbox.recv_timeout(if streaming { STREAMING_DELAY } else { LIVE_DELAY })
            } else {
                self.inbox.recv().map_err(RecvTimeoutError::from)
            };
            waiting = match message {
                Ok(Message::Begun) => true,
                Ok(Message::Full(draft)) => self.seal(*draft).map(|()| false)?,
                Ok(Message::Marker(marker)) => {
                    drop(marker);
                    waiting
                }
                Err(RecvTimeoutError::Timeout) => !self.take_overdue()?,
                Err(RecvTimeoutError::Disconnected) => return Ok(()),
            };
        }
    }

    /// Says whether it got the draft. It must not block: the recorder may be waiting to send.
    fn take_overdue(&mut self) -> io::Result<bool> {
        let mut draft = match self.draft.try_lock() {
            Ok(draft) => draft,
            Err(TryLockError::WouldBlock) => return Ok(false),
            Err(TryLockError::Poisoned(_)) => return Ok(true),
        };
        let mut messages: Vec<Message> = self.inbox.try_iter().collect();
        messages.push(Message::Full(draft.take(&self.shared)));
        drop(draft);
        for message in messages {
            if let Message::Full(draft) = message {
                self.seal(*draft)?;
            }
        }
        Ok(true)
    }

    fn seal(&mut self, draft: Draft) -> io::Result<()> {
        let streaming = self.shared.lock().streaming;
        let mut held_bytes = 0;
        let mut keep = |bytes: &[u8]| -> io::Result<Stored> {
            let stored = self.spool.keep(pack(bytes)?, streaming)?;
            held_bytes += stored.len();
            Ok(stored)
        };
        let (mut block, mut output) = (None, None);
        if draft.keyframe.is_some() || !draft.steps.is_empty() {
            let (summary, order) = Block::summarise(draft.base, &draft.steps, &draft.positions);
            let keyframe =
                draft.keyframe.map(|Keyframe { whole, bytes }| keep(&bytes).map(|bytes| Keyframe { whole, bytes }));
            let (keyframe, extent) = (keyframe.transpose()?, draft.extent);
            block = Some(Block { order: keep(&order)?, changes: keep(&draft.changes)?, keyframe, extent, ..summary });
        }
        let OutputDraft { first_step, last_step, pieces } = draft.output;
        if !pieces.is_empty() {
            output = Some(OutputChunk { first_step, last_step, pieces: keep(&pieces)? });
        }
        self.shared.update(|contents| {
            if !contents.status.is_over() {
                contents.held_bytes += held_bytes;
                contents.output.extend(output.map(Arc::new));
                block.into_iter().for_each(|block| contents.add_block(Arc::new(block)));
            }
        });
        Ok(())
    }
}

pub fn unstorable(error: &io::Error) -> Diagnostic {
    Diagnostic::new(format!("cannot keep the trace in `{}`: {error}", std::env::temp_dir().display()))
        .note("`TMPDIR` chooses the folder for temporary files")
}
