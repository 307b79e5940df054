//! The handle through which every thread sees a trace and steers its producer.

use std::sync::Arc;
use std::time::Duration;

use super::store::contents::Shared;
use super::{Activity, Note, Notice, PlaceId, Rule, Status, Stop, Subject, Violation};
use crate::term::Signature;
use crate::text::{SourceFile, Span};

/// Long enough for the steps that a stuck producer has pushed to reach readers.
const GRACE: Duration = Duration::from_millis(600);

/// A trace that may still be growing. It always has a state 0.
///
/// Its producer is cancelled when the last clone, readers included, is dropped.
#[derive(Clone)]
pub struct Trace(Arc<Owner>);

struct Owner(Arc<Shared>);

impl Drop for Owner {
    fn drop(&mut self) {
        self.0.cancel();
    }
}

impl Trace {
    pub(super) fn of(shared: &Arc<Shared>) -> Trace {
        Trace(Arc::new(Owner(Arc::clone(shared))))
    }

    pub(super) fn shared(&self) -> &Shared {
        &self.0.0
    }

    pub fn title(&self) -> String {
        self.shared().lock().tables.title.clone()
    }

    /// The number of steps so far, which is also the number of the last state.
    pub fn steps(&self) -> u64 {
        self.shared().lock().steps
    }

    /// Once this is over, [`Trace::steps`] is final, unless a file is watched and it grows again.
    pub fn status(&self) -> Status {
        self.shared().lock().status.clone()
    }

    /// Covers every state that has been read so far, so ask for it after reading one.
    pub fn signature(&self) -> Arc<Signature> {
        self.shared().lock().tables.signature.clone()
    }

    /// By [`super::RuleId`]. Covers every step so far.
    pub fn rules(&self) -> Arc<Vec<Rule>> {
        self.shared().lock().tables.rules.clone()
    }

    /// How often each rule has fired, by [`super::RuleId`].
    pub fn firings(&self) -> Vec<u64> {
        let contents = self.shared().lock();
        let mut counts = contents.firings.clone();
        counts.resize(contents.tables.rules.len(), 0);
        counts
    }

    /// The threads' names, by [`super::ThreadId`]. Covers every step so far.
    pub fn threads(&self) -> Arc<Vec<String>> {
        self.shared().lock().tables.threads.clone()
    }

    /// By [`super::ThreadId`]; none for a thread that has made no step.
    pub fn activity(&self) -> Vec<Option<Activity>> {
        let contents = self.shared().lock();
        let mut activity = contents.activity.clone();
        activity.resize(contents.tables.threads.len(), None);
        activity
    }

    pub fn notes(&self, subject: Subject) -> Vec<Note> {
        self.shared().lock().tables.notes_on(subject)
    }

    /// Remarks on the whole trace, a line each. The warnings are not among them.
    pub fn notices(&self) -> Vec<String> {
        let contents = self.shared().lock();
        let remarks = contents.tables.notices.iter().filter(|notice| !notice.is_warning());
        remarks.map(|notice| &notice.text).chain(&contents.damage).cloned().collect()
    }

    /// What `kompile` would refuse in the definition that was run.
    pub fn warnings(&self) -> Vec<Notice> {
        self.shared().lock().tables.notices.iter().filter(|notice| notice.is_warning()).cloned().collect()
    }

    pub fn violation(&self) -> Option<Violation> {
        let contents = self.shared().lock();
        let violation = contents.tables.violation.clone();
        violation.map(|violation| Violation { state: violation.state.min(contents.steps), ..violation })
    }

    /// The files of the program, where the source knows them.
    pub fn sources(&self) -> Vec<Arc<SourceFile>> {
        self.shared().lock().tables.sources.clone()
    }

    pub fn place(&self, place: PlaceId) -> Option<Span> {
        self.shared().lock().tables.places.get(place.0 as usize).cloned()
    }

    /// The piece of the program that a violation in `state` lies in.
    pub fn violation_place(&self, state: u64) -> Option<PlaceId> {
        let tables = &self.shared().lock().tables;
        tables.violation.as_ref().filter(|violation| violation.state == state).and(tables.violation_place)
    }

    /// Whether some steps lie inside the span of another.
    pub fn has_spans(&self) -> bool {
        self.shared().lock().has_spans
    }

    /// Bytes that the source stored for itself.
    pub fn attachment(&self) -> Option<Arc<[u8]>> {
        self.shared().lock().tables.attachment.clone()
    }

    /// Whether the program has written anything.
    pub fn has_output(&self) -> bool {
        !self.shared().lock().output.is_empty()
    }

    /// The trace to go on with, once this one's input has grown and has been read anew.
    pub fn take_successor(&self) -> Option<Trace> {
        self.shared().lock().successor.take()?.downcast().ok().map(|successor| *successor)
    }

    /// Calls `wake` on some other thread whenever steps arrive or the status changes. That can be
    /// hundreds of times a second, so it should only set a flag or send a message.
    pub fn on_change(&self, wake: impl Fn() + Send + Sync + 'static) {
        self.shared().lock().watchers.push(Arc::new(wake));
    }

    pub fn pause(&self) {
        self.shared().pause(Status::Paused);
    }

    /// Goes on after [`Trace::pause`], or up to the next limit.
    pub fn resume(&self) {
        self.shared().resume();
    }

    /// Asks the producer to stop; the trace keeps its steps and ends as cut short.
    pub fn cancel(&self) {
        self.shared().cancel();
    }

    /// Cancels the trace, and ends it even if its producer is stuck, as on a silent pipe.
    pub fn interrupt(&self) {
        self.cancel();
        self.shared().wait(GRACE, |_| false);
        self.shared().end(Err(Stop::Cancelled));
    }

    /// Blocks until state `state` exists or the trace is over, and gives the number of steps.
    /// It resumes at every limit, so `wait_for(u64::MAX)` waits for the real end.
    pub fn wait_for(&self, state: u64) -> u64 {
        loop {
            if let Some(steps) = self.wait_at_most(state, Duration::from_secs(3600)) {
                return steps;
            }
        }
    }

    /// As [`Trace::wait_for`], but gives nothing if `patience` runs out first.
    pub fn wait_at_most(&self, state: u64, patience: Duration) -> Option<u64> {
        self.shared().wait(patience, |contents| contents.steps >= state).then(|| self.steps())
    }

    /// Whether the two are clones of one handle.
    pub fn is(&self, other: &Trace) -> bool {
        Arc::ptr_eq(&self.0, &other.0)
    }
}

impl std::fmt::Debug for Trace {
    fn fmt(&self, out: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        write!(out, "{}: {} steps, {:?}", self.title(), self.steps(), self.status())
    }
}
