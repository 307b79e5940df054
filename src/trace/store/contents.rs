//! What a trace's producer and its readers share, and how they wait for each other.

use std::any::Any;
use std::collections::VecDeque;
use std::sync::atomic::{AtomicBool, AtomicU64, Ordering::Relaxed};
use std::sync::{Arc, Condvar, Mutex, MutexGuard, PoisonError};
use std::time::{Duration, Instant};

use super::block::{Block, OutputChunk};
use super::body::Stored;
use crate::text::Diagnostic;
use crate::trace::tables::Tables;
use crate::trace::{Activity, Status, Stop};

/// A producer pauses each time it has added this many steps,
const STEP_ALLOWANCE: u64 = 20_000_000;
/// or this many bytes.
const BYTE_ALLOWANCE: u64 = 256 << 20;
/// It also pauses when its state has this many nodes, and then at twice the size that it had.
const FIRST_SIZE_LIMIT: usize = 1_000_000;
/// Waiting for a trace lifts those limits, but not beyond this many bytes.
const WAITING_BYTE_LIMIT: u64 = 4 << 30;
/// A producer whose blocks are being written out stays at most this many bytes ahead.
const STREAM_WINDOW: u64 = 8 << 20;
const LISTED_DAMAGE: usize = 5;

/// Input that a user has typed for the running program.
#[derive(Default)]
pub struct Typed {
    pub bytes: VecDeque<u8>,
    /// Whether a program reads it, and it has not been ended.
    pub open: bool,
    pub awaited: bool,
}

pub struct Contents {
    pub tables: Tables,
    pub blocks: Vec<Arc<Block>>,
    pub output: Vec<Arc<OutputChunk>>,
    pub steps: u64,
    pub firings: Vec<u64>,
    pub activity: Vec<Option<Activity>>,
    pub status: Status,
    /// Faults of the file that this was read from, which a copy does not inherit.
    pub damage: Vec<String>,
    /// The source's abilities, which are above what a store knows of.
    pub abilities: Option<Box<dyn Any + Send>>,
    /// Likewise the trace of the same input, read anew after it grew.
    pub successor: Option<Box<dyn Any + Send>>,
    /// Whether any step lies inside a span.
    pub has_spans: bool,
    pub typed: Typed,
    pub watchers: Vec<Arc<dyn Fn() + Send + Sync>>,
    /// The bytes that this process keeps for the trace, in memory or in a temporary file.
    pub held_bytes: u64,
    /// About how many nodes a recent state has.
    pub state_size: usize,
    /// Whether blocks are written out and dropped as they come.
    pub streaming: bool,
    /// The latest state that has been written out.
    pub written_state: u64,
    /// How many blocks and output chunks have been dropped so.
    released: (usize, usize),
    pub step_limit: u64,
    byte_limit: u64,
    pub size_limit: usize,
}

impl Contents {
    /// Appends a block that starts at the next step and names only known rules and threads.
    pub fn add_block(&mut self, block: Arc<Block>) {
        self.firings.resize(self.tables.rules.len(), 0);
        self.activity.resize(self.tables.threads.len(), None);
        for span in &block.spans {
            let (first_step, last_step) = (block.base + u64::from(span.first), block.base + u64::from(span.last));
            let activity = &mut self.activity[span.thread.index()];
            activity.get_or_insert(Activity { first_step, last_step, steps: 0 }).last_step = last_step;
        }
        for &(step, count) in &block.tally {
            self.firings[step.rule.index()] += u64::from(count);
            if let Some(activity) = step.thread.and_then(|thread| self.activity[thread.index()].as_mut()) {
                activity.steps += u64::from(count);
            }
        }
        self.has_spans |= block.depths.iter().any(|depths| depths.most > 0);
        self.steps = block.last();
        self.blocks.push(block);
    }

    /// The index of the block that ends at or after `state` and does so first.
    pub fn block_of(&self, state: u64) -> usize {
        self.blocks.partition_point(|block| block.last() < state)
    }

    /// The index of the earliest block that the states of the one at `index` depend on.
    pub fn whole_keyframe_before(&self, index: usize) -> usize {
        let is_whole = |block: &Arc<Block>| block.keyframe.as_ref().is_some_and(|keyframe| keyframe.whole);
        self.blocks[..=index].iter().rposition(is_whole).unwrap_or(0)
    }

    /// Ends the trace, unless it has ended already.
    pub fn end(&mut self, outcome: Result<(), Stop>) {
        self.status = match outcome {
            _ if self.status.is_over() => return,
            Ok(()) => Status::Finished,
            Err(Stop::Cancelled) => Status::CutShort("the run was interrupted".into()),
            Err(Stop::CutShort(reason)) => Status::CutShort(reason),
            Err(Stop::Failed(faults)) => Status::Failed(faults),
        };
    }

    pub fn note_damage(&mut self, text: String) {
        match self.damage.len() {
            0..LISTED_DAMAGE => self.damage.push(text),
            LISTED_DAMAGE => self.damage.push("later blocks are damaged too".into()),
            _ => {}
        }
    }

    /// If streaming, notes that `state` is written out, and drops the blocks and output before those given.
    pub fn release(&mut self, state: u64, block: usize, chunk: usize) {
        if !self.streaming {
            return;
        }
        self.written_state = state;
        for block in self.blocks.iter_mut().take(block).skip(self.released.0) {
            self.held_bytes = self.held_bytes.saturating_sub(block.bodies().map(Stored::len).sum());
            *block = Arc::new(Block { base: block.base, count: block.count, ..Block::default() });
        }
        for chunk in self.output.iter_mut().take(chunk).skip(self.released.1) {
            self.held_bytes = self.held_bytes.saturating_sub(chunk.pieces.len());
            Arc::make_mut(chunk).pieces = Stored::default();
        }
        self.released = (self.released.0.max(block), self.released.1.max(chunk));
    }

    /// Whether a writer has work to do before the producer should give it more.
    fn is_far_ahead(&self) -> bool {
        self.streaming && self.held_bytes > STREAM_WINDOW && self.steps > self.written_state + 1
    }

    fn limit_reached(&self, steps: u64) -> Option<String> {
        if self.streaming {
            None
        } else if steps >= self.step_limit {
            Some(format!("paused at the limit of {} million steps", self.step_limit / 1_000_000))
        } else if self.state_size >= self.size_limit {
            Some(format!("paused at the limit of {} million nodes in a state", self.size_limit / 1_000_000))
        } else {
            let full = self.held_bytes >= self.byte_limit;
            full.then(|| format!("paused at the limit of {} MiB of temporary storage", self.byte_limit >> 20))
        }
    }
}

pub struct Shared {
    contents: Mutex<Contents>,
    changed: Condvar,
    pub cancelled: Arc<AtomicBool>,
    /// The producer runs unchecked until it has this many steps; zero asks it to look up.
    pub free_until: AtomicU64,
}

impl Shared {
    pub fn new(title: String) -> Arc<Shared> {
        let mut tables = Tables::default();
        tables.title = title;
        let contents = Contents {
            tables,
            blocks: Vec::new(),
            output: Vec::new(),
            steps: 0,
            firings: Vec::new(),
            activity: Vec::new(),
            status: Status::Running,
            damage: Vec::new(),
            abilities: None,
            successor: None,
            has_spans: false,
            typed: Typed::default(),
            watchers: Vec::new(),
            held_bytes: 0,
            state_size: 0,
            streaming: false,
            written_state: 0,
            released: (0, 0),
            step_limit: STEP_ALLOWANCE,
            byte_limit: BYTE_ALLOWANCE,
            size_limit: FIRST_SIZE_LIMIT,
        };
        let (cancelled, free_until) = (Arc::default(), AtomicU64::new(0));
        Arc::new(Shared { contents: Mutex::new(contents), changed: Condvar::new(), cancelled, free_until })
    }

    pub fn lock(&self) -> MutexGuard<'_, Contents> {
        self.contents.lock().unwrap_or_else(PoisonError::into_inner)
    }

    pub fn lock_when(&self, ready: impl Fn(&Contents) -> bool) -> MutexGuard<'_, Contents> {
        self.changed.wait_while(self.lock(), |contents| !ready(contents)).unwrap_or_else(PoisonError::into_inner)
    }

    /// Makes a change that waiters and watchers hear of.
    pub fn update<T>(&self, change: impl FnOnce(&mut Contents) -> T) -> T {
        let mut contents = self.lock();
        let result = change(&mut contents);
        self.free_until.store(0, Relaxed);
        let watchers = contents.watchers.clone();
        drop(contents);
        self.changed.notify_all();
        watchers.iter().for_each(|wake| wake());
        result
    }

    pub fn pause(&self, status: Status) {
        self.update(|contents| {
            if matches!(contents.status, Status::Running) {
                contents.status = status;
            }
        });
    }

    pub fn resume(&self) {
        self.update(|contents| {
            if matches!(contents.status, Status::AtLimit(_)) {
                if contents.held_bytes >= contents.byte_limit {
                    contents.byte_limit += BYTE_ALLOWANCE;
                } else if contents.state_size >= contents.size_limit {
                    contents.size_limit = contents.state_size * 2;
                } else {
                    contents.step_limit += STEP_ALLOWANCE;
                }
            }
            if !contents.status.is_over() {
                contents.status = Status::Running;
            }
        });
    }

    pub fn cancel(&self) {
        self.update(|_| self.cancelled.store(true, Relaxed));
    }

    pub fn end(&self, outcome: Result<(), Stop>) {
        self.update(|contents| contents.end(outcome));
    }

    /// Has the producer stay only a little ahead of whoever writes its blocks out, with no limit.
    pub fn start_streaming(&self) {
        self.update(|contents| contents.streaming = true);
        self.resume();
    }

    /// Holds the producer, which has made `steps` steps, for as long as it may not go on.
    #[cold]
    pub fn permit(&self, steps: u64) -> Result<(), Stop> {
        let mut contents = self.lock();
        loop {
            if self.cancelled.load(Relaxed) || contents.status.is_over() {
                return Err(Stop::Cancelled);
            }
            let running = matches!(contents.status, Status::Running);
            if let Some(limit) = contents.limit_reached(steps).filter(|_| running) {
                drop(contents);
                self.pause(Status::AtLimit(limit));
                contents = self.lock();
            } else if running && !contents.is_far_ahead() {
                self.free_until.store(if contents.streaming { u64::MAX } else { contents.step_limit }, Relaxed);
                return Ok(());
            } else {
                contents = self.changed.wait(contents).unwrap_or_else(PoisonError::into_inner);
            }
        }
    }

    /// Lets the producer run past its limits until `enough` holds or the trace is over.
    /// Says whether either came about within `patience`.
    pub fn wait(&self, patience: Duration, enough: impl Fn(&Contents) -> bool) -> bool {
        let start = Instant::now();
        let mut contents = self.lock();
        while !enough(&contents) && !contents.status.is_over() {
            if matches!(contents.status, Status::AtLimit(_)) {
                let full = contents.held_bytes >= WAITING_BYTE_LIMIT;
                drop(contents);
                if full {
                    self.end(Err(too_long().into()))
                } else {
                    self.resume()
                }
                contents = self.lock();
            } else if let Some(left) = patience.checked_sub(start.elapsed()) {
                contents = self.changed.wait_timeout(contents, left).unwrap_or_else(PoisonError::into_inner).0;
            } else {
                return false;
            }
        }
        true
    }
}

fn too_long() -> Diagnostic {
    Diagnostic::new(format!("the trace has outgrown the {} GiB of temporary storage", WAITING_BYTE_LIMIT >> 30))
        .note("`kstep record` writes a run of any length to a file")
}
