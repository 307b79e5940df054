//! What a producer writes a trace through.

use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::sync::mpsc::{SyncSender, sync_channel};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use rustc_hash::FxHashMap;

use super::input::TypedInput;
use super::origins::Origins;
use super::sealer::{Draft, Message, Sealer, unstorable};
use super::tracker::Tracker;
use crate::term::{Signature, Term};
use crate::text::{Diagnostic, Span};
use crate::trace::abilities::Abilities;
use crate::trace::calls::CallTree;
use crate::trace::store::block::{self, Block};
use crate::trace::store::body::{Spool, Stored, pack};
use crate::trace::store::codec::{Encoder, Replaced};
use crate::trace::store::contents::Shared;
use crate::trace::{Growth, Note, PlaceId, Position, Rule, RuleId, Step, Stop, Subject, ThreadId, Trace, Violation};

/// Blocks start small, so that the first steps show at once and survive a cut.
const FIRST_BLOCK_STEPS: usize = 32;
/// The nodes and edits between two keyframes, which a reader gets through in about a millisecond.
const WINDOW_WORK: usize = 40_000;
const OUTPUT_CHUNK_BYTES: usize = 64 << 10;
const MESSAGES_IN_FLIGHT: usize = 8;

/// Give it the signature, then [`Recorder::start`], then [`Recorder::push`] for each step.
/// Rules, threads and symbols may be added at any time before the first step that uses them.
pub struct Recorder {
    shared: Arc<Shared>,
    draft: Arc<Mutex<Draft>>,
    sealer: SyncSender<Message>,
    encoder: Encoder,
    tracker: Tracker,
    /// What [`Recorder::locate`] has said of the next step.
    located: Option<PlaceId>,
    /// By the address of the file, and the range in it.
    place_ids: FxHashMap<(usize, std::ops::Range<usize>), PlaceId>,
    steps: u64,
    block_steps: usize,
    /// Whether somebody can resume it after a pause.
    pausable: bool,
    /// How many sorts, symbols and brackets the trace has.
    signature_size: [usize; 3],
    rule_ids: FxHashMap<String, RuleId>,
    thread_ids: FxHashMap<String, ThreadId>,
}

impl Recorder {
    /// Runs `producer`, and returns once readers can see all that it pushed.
    pub(super) fn drive(
        shared: &Arc<Shared>,
        pausable: bool,
        producer: impl FnOnce(&mut Recorder) -> Result<(), Stop>,
    ) -> Result<(), Stop> {
        let (sender, inbox) = sync_channel(MESSAGES_IN_FLIGHT);
        let draft = Arc::<Mutex<Draft>>::default();
        let sealer = Sealer { shared: shared.clone(), draft: draft.clone(), inbox, spool: Spool::default() };
        let sealer = std::thread::Builder::new().name("sealer".into()).spawn(|| sealer.run());
        let sealer = sealer.map_err(|error| Diagnostic::new(format!("cannot start a thread: {error}")))?;
        let mut recorder = Recorder {
            shared: shared.clone(),
            draft,
            sealer: sender,
            encoder: Encoder::default(),
            tracker: Tracker::default(),
            located: None,
            place_ids: FxHashMap::default(),
            steps: 0,
            block_steps: FIRST_BLOCK_STEPS,
            pausable,
            signature_size: [0; 3],
            rule_ids: FxHashMap::default(),
            thread_ids: FxHashMap::default(),
        };
        let outcome = producer(&mut recorder);
        recorder.close(&mut lock(&recorder.draft));
        drop(recorder);
        sealer.join().map_err(|_| Diagnostic::new("an internal error ended the recording"))?;
        outcome
    }

    /// Takes over what has been appended to `signature` since the last call; cheap if nothing has.
    pub fn sync_signature(&mut self, signature: &Signature) {
        let size = [signature.sorts().len(), signature.symbols().len(), signature.brackets.len()];
        if size != self.signature_size {
            self.signature_size = size;
            Arc::make_mut(&mut self.shared.lock().tables.signature).catch_up(signature);
            self.encoder.learn(signature);
            self.tracker.learn(signature);
        }
    }

    pub fn signature(&self) -> Signature {
        Signature::clone(&self.shared.lock().tables.signature)
    }

    /// Rules are numbered from 0 in the order that they are added.
    pub fn add_rule(&mut self, rule: Rule) -> RuleId {
        let mut contents = self.shared.lock();
        let rules = Arc::make_mut(&mut contents.tables.rules);
        let id = RuleId(rules.len() as u32);
        self.rule_ids.entry(rule.name.clone()).or_insert(id);
        rules.push(rule);
        id
    }

    /// The first rule of that name, which is added as a labelled one if there is none.
    pub fn rule_named(&mut self, name: &str) -> RuleId {
        self.rule_ids.get(name).copied().unwrap_or_else(|| self.add_rule(Rule::labelled(name)))
    }

    /// The thread of that name, which is added if it is new.
    pub fn thread_named(&mut self, name: &str) -> ThreadId {
        self.thread_ids.get(name).copied().unwrap_or_else(|| {
            let id = ThreadId(self.thread_ids.len() as u32);
            Arc::make_mut(&mut self.shared.lock().tables.threads).push(name.into());
            self.thread_ids.insert(name.into(), id);
            id
        })
    }

    /// Says which piece of the program the next step works on. The trace keeps the text of its file.
    pub fn locate(&mut self, span: &Span) {
        let place = self.place_ids.entry((Arc::as_ptr(&span.file) as usize, span.range.clone()));
        self.located = Some(*place.or_insert_with(|| self.shared.lock().tables.add_place(span.clone())));
    }

    /// Has the pieces of the program followed from state to state, so that each step is located by what it rewrites.
    pub fn follow(&mut self, mut origins: Origins) {
        let tables = &mut self.shared.lock().tables;
        match tables.sources.iter().find(|source| source.text == origins.file.text) {
            Some(known) => origins.file = known.clone(),
            None => tables.sources.push(origins.file.clone()),
        }
        self.tracker.origins = Some(origins);
    }

    /// Those that are followed, for a source that knows more of where a term comes from.
    pub fn origins(&mut self) -> Option<&mut Origins> {
        self.tracker.origins.as_mut()
    }

    /// Gives the function calls that the latest step made.
    pub fn add_calls(&mut self, calls: CallTree) {
        self.shared.lock().tables.calls.push((self.steps, Arc::new(calls)));
    }

    /// Gives state 0.
    pub fn start(&mut self, state: &Term) -> Result<(), Stop> {
        let mut draft = lock(&self.draft);
        self.encoder.restart_at(state.clone());
        draft.keyframe = Some(self.encoder.keyframe(WINDOW_WORK)?);
        self.close(&mut draft);
        Ok(())
    }

    /// Adds a step and the state that it gives. Blocks while the trace is paused.
    ///
    /// Its cost follows what `state` does not share with the state before.
    #[inline]
    pub fn push(&mut self, rule: RuleId, thread: Option<ThreadId>, state: &Term) -> Result<(), Stop> {
        self.make_ready()?;
        let mut draft = lock(&self.draft);
        self.encoder.step(state, &mut draft.changes)?;
        let mut add_place = |span| self.shared.lock().tables.add_place(span);
        let position = self.tracker.step(thread, &self.encoder.replaced, &mut add_place);
        draft.positions.push(Position { place: self.located.take().or(position.place), ..position });
        draft.steps.push(Step { rule, thread });
        self.steps += 1;
        self.block_steps = self.offer(&mut draft);
        Ok(())
    }

    /// Adds steps that each give a new value to the one cell that `legs` lead to, at less cost than [`Recorder::push`].
    /// `state` is the one after them all. Each leg but the last ends at a repeated cell with one instance.
    #[inline]
    pub fn push_values(
        &mut self,
        thread: Option<ThreadId>,
        legs: &[Vec<usize>],
        steps: impl Iterator<Item = (RuleId, Term)>,
        state: &Term,
    ) -> Result<(), Stop> {
        self.make_ready()?;
        let (way, mut draft) = (self.encoder.way(legs), lock(&self.draft));
        let mut add_place = |span| self.shared.lock().tables.add_place(span);
        let mut change = [Replaced { cell: way.cell, before: Term::DOT_K, after: way.value.clone() }];
        for (rule, value) in steps {
            change[0].before = std::mem::replace(&mut change[0].after, value);
            self.encoder.replace(&way, &change[0], &mut draft.changes)?;
            draft.positions.push(self.tracker.step(thread, &change, &mut add_place));
            draft.steps.push(Step { rule, thread });
            self.steps += 1;
            if draft.steps.len() >= self.block_steps {
                self.block_steps = self.offer(&mut draft);
            }
        }
        self.encoder.arrive_at(state);
        self.announce(&mut draft);
        Ok(())
    }

    /// Waits while the trace is paused, and starts a new window if this one is full.
    #[inline(always)]
    fn make_ready(&mut self) -> Result<(), Stop> {
        if self.steps >= self.shared.free_until.load(Relaxed) && self.pausable {
            self.shared.permit(self.steps)?;
        }
        if self.encoder.wants_keyframe() {
            let mut draft = lock(&self.draft);
            self.close(&mut draft);
            // Each thread lengthens a block's summary, so many threads get longer blocks.
            let stretch = (self.thread_ids.len() / 16).clamp(1, 2);
            draft.keyframe = Some(self.encoder.keyframe(WINDOW_WORK * stretch)?);
            self.shared.lock().state_size = self.encoder.state_size();
        }
        Ok(())
    }

    /// Lets the sealer know of the draft, and hands it over if it is full. Gives the size of the block to come.
    #[inline(always)]
    fn offer(&self, draft: &mut Draft) -> usize {
        if draft.steps.len() < self.block_steps {
            self.announce(draft);
            return self.block_steps;
        }
        self.close(draft);
        (self.block_steps * 2).min(block::MAX_STEPS as usize)
    }

    /// Stands for [`Recorder::start`]: takes over the tables, output and steps of `trace` up to
    /// `state`. Later terms must use its symbols. Its violation, notices and abilities stay behind.
    pub fn start_from(&mut self, trace: &Trace, state: u64) -> Result<(), Stop> {
        let mut reader = trace.reader();
        let latest = reader.state(state)?;
        let (tables, mut blocks) = {
            let contents = trace.shared().lock();
            let blocks = contents.blocks[..=contents.block_of(state)].to_vec();
            (contents.tables.up_to(state), blocks)
        };
        for (rule, id) in tables.rules.iter().zip(0..) {
            self.rule_ids.entry(rule.name.clone()).or_insert(RuleId(id));
        }
        self.thread_ids.extend(tables.threads.iter().cloned().zip((0..).map(ThreadId)));
        self.shared.lock().tables = tables;
        self.sync_signature(&trace.signature());
        if let Some(last) = blocks.last_mut().filter(|block| block.last() > state) {
            let steps: Vec<Step> = (last.base + 1..=state).map(|step| reader.step(step)).collect::<Result<_, _>>()?;
            let positions = (last.base + 1..=state).map(|step| reader.position(step));
            let (summary, order) = Block::summarise(last.base, &steps, &positions.collect::<Result<Vec<_>, _>>()?);
            let order = Stored::Memory(pack(&order).map_err(|error| unstorable(&error))?.into());
            *last =
                Arc::new(Block { order, changes: last.changes.clone(), keyframe: last.keyframe.clone(), ..summary });
        }
        let extent = self.shared.lock().tables.extent();
        blocks.iter_mut().for_each(|block| Arc::make_mut(block).extent = extent);
        self.shared.update(|contents| blocks.into_iter().for_each(|block| contents.add_block(block)));
        self.encoder.restart_at(latest);
        self.steps = state;
        lock(&self.draft).base = state;
        reader.each_output(0..=state, |step, bytes| self.output_at(step, bytes))?;
        Ok(())
    }

    /// The number of the latest state.
    pub fn steps(&self) -> u64 {
        self.steps
    }

    /// Adds what the program wrote in the latest step.
    pub fn output(&mut self, bytes: &[u8]) {
        self.output_at(self.steps, bytes);
    }

    fn output_at(&mut self, step: u64, bytes: &[u8]) {
        let mut draft = lock(&self.draft);
        for piece in bytes.chunks(OUTPUT_CHUNK_BYTES) {
            draft.output.add(step, piece);
            if draft.output.pieces.len() >= OUTPUT_CHUNK_BYTES {
                self.close(&mut draft);
            } else {
                self.announce(&mut draft);
            }
        }
    }

    pub fn note(&mut self, subject: Subject, label: impl Into<String>, text: impl Into<String>) {
        self.shared.lock().tables.add_note(subject, Note { label: label.into(), text: text.into() });
    }

    pub fn notice(&mut self, notice: impl Into<crate::trace::Notice>) {
        self.shared.update(|contents| contents.tables.notices.push(notice.into()));
    }

    /// Says which piece of the program the violation lies in. Call it before [`Recorder::set_violation`].
    pub fn locate_violation(&mut self, span: Span) {
        let tables = &mut self.shared.lock().tables;
        tables.violation_place = Some(tables.add_place(span));
    }

    pub fn set_violation(&mut self, violation: Violation) {
        self.shared.update(|contents| contents.tables.violation = Some(violation));
    }

    /// Stores bytes that come back as [`Trace::attachment`], from a file too. Call it once.
    pub fn attach(&mut self, bytes: impl Into<Arc<[u8]>>) {
        self.shared.lock().tables.attachment = Some(bytes.into());
    }

    pub fn set_abilities(&mut self, abilities: Arc<dyn Abilities>) {
        self.shared.lock().abilities = Some(Box::new(abilities));
    }

    /// What [`Trace::give_input`] is given from now on.
    pub fn typed_input(&self) -> TypedInput {
        TypedInput::open(&self.shared)
    }

    /// Set once the trace is cancelled, for work that may take long between two steps.
    pub fn cancel_flag(&self) -> Arc<AtomicBool> {
        self.shared.cancelled.clone()
    }

    /// Waits for a file to grow. Meanwhile the trace shows `outcome`, as if it had ended so.
    pub fn await_growth(&mut self, growth: &mut Growth, outcome: Result<(), Stop>) -> Result<(), Stop> {
        let (marker, passed) = sync_channel(0);
        let mut draft = lock(&self.draft);
        self.close(&mut draft);
        let _ = self.sealer.send(Message::Marker(marker));
        drop(draft);
        let _ = passed.recv();
        growth.wait(&self.shared, outcome)
    }

    /// Hands over to a trace that has more of the same input.
    pub fn supersede(&mut self, successor: Trace) {
        self.shared.update(|contents| contents.successor = Some(Box::new(successor)));
    }

    /// Sending fails only if the sealer has ended the trace, which the next step finds out.
    #[cold]
    fn close(&self, draft: &mut Draft) {
        let _ = self.sealer.send(Message::Full(draft.take(&self.shared)));
    }

    #[inline]
    fn announce(&self, draft: &mut Draft) {
        if !draft.announced {
            draft.announced = true;
            let _ = self.sealer.send(Message::Begun);
        }
    }
}

fn lock(draft: &Mutex<Draft>) -> MutexGuard<'_, Draft> {
    draft.lock().unwrap_or_else(PoisonError::into_inner)
}
