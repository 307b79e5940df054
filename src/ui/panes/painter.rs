//! A thread that decodes the current state and draws it, since that takes as long as the state is large.
//!
//! A frame waits a moment for its picture, so that a small state shows with the key that asked for it.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, AtomicU64, Ordering::SeqCst};
use std::sync::mpsc::{Receiver, RecvTimeoutError, Sender, channel};
use std::time::Instant;

use super::configuration::Outline;
use super::states::{Canvas, Picture, States, Subject};
use crate::trace::Trace;
use crate::ui::event::Event;
use crate::ui::worker::Waker;

/// That of a main thread, which is what printing a term expects.
const STACK: usize = 8 << 20;

type Job = Box<dyn FnOnce(&mut States) + Send>;
/// A picture, with the number of its order.
type Numbered = (u64, Picture);

pub struct Painter {
    jobs: Sender<Job>,
    pictures: (Sender<Numbered>, Receiver<Numbered>),
    waker: Waker,
    /// The number of the newest order. An older one that has not been started is skipped.
    newest: Arc<AtomicU64>,
    /// Set when a frame has been drawn without its picture, which must then ask for another.
    is_late: Arc<AtomicBool>,
    ordered: Option<(Subject, Canvas)>,
    picture: Option<Numbered>,
}

impl Painter {
    pub fn new(trace: &Trace, waker: &Waker) -> Painter {
        let ((jobs, inbox), trace) = (channel::<Job>(), trace.clone());
        // Without the thread, the panes stay empty and say that the state is being read.
        let _ = std::thread::Builder::new().name("painter".into()).stack_size(STACK).spawn(move || {
            let mut states = States::new(&trace);
            inbox.into_iter().for_each(|job| job(&mut states));
        });
        let (newest, is_late) = Default::default();
        Painter { jobs, pictures: channel(), waker: waker.clone(), newest, is_late, ordered: None, picture: None }
    }

    /// Starts on a picture, unless it is the one that was ordered last. Says whether it has.
    pub fn order(&mut self, subject: Subject, canvas: Canvas) -> bool {
        let is_same = |(old, old_canvas): &(Subject, Canvas)| {
            (old.at, old.base, &old.outline, old_canvas) == (subject.at, subject.base, &subject.outline, &canvas)
        };
        if self.ordered.as_ref().is_some_and(is_same) {
            return false;
        }
        self.ordered = Some((subject.clone(), canvas.clone()));
        let (newest, is_late, pictures) = (self.newest.clone(), self.is_late.clone(), self.pictures.0.clone());
        let (number, waker) = (newest.fetch_add(1, SeqCst) + 1, self.waker.clone());
        let _ = self.jobs.send(Box::new(move |states| {
            if newest.load(SeqCst) == number {
                states.turn_to(subject);
                if pictures.send((number, states.paint(&canvas))).is_ok() && is_late.swap(false, SeqCst) {
                    waker.send(Event::Replied);
                }
            }
        }));
        true
    }

    pub fn is_behind(&self) -> bool {
        self.picture.as_ref().map_or(0, |(number, _)| *number) != self.newest.load(SeqCst)
    }

    /// Takes in the pictures that come by `deadline`, up to the one that was ordered last.
    pub fn wait_until(&mut self, deadline: Instant) {
        let mut has_given_up = false;
        while self.is_behind() {
            match self.pictures.1.recv_timeout(deadline.saturating_duration_since(Instant::now())) {
                Ok(picture) => self.picture = Some(picture),
                // It may come just now, so there is one more look after the flag is set.
                Err(RecvTimeoutError::Timeout) if !has_given_up => {
                    self.is_late.store(true, SeqCst);
                    has_given_up = true;
                }
                Err(_) => return,
            }
        }
    }

    /// The newest that has come, which may be of another state.
    pub fn picture(&self) -> Option<&Picture> {
        self.picture.as_ref().map(|(_, picture)| picture)
    }

    /// Does `work` on the rows of a state, and waits for it. Gives the outline as that leaves it.
    pub fn edit<T: Send + 'static>(
        &mut self,
        subject: Subject,
        work: impl FnOnce(&mut States) -> T + Send + 'static,
    ) -> Option<(Outline, T)> {
        let (answer, answered) = channel();
        self.ordered = None;
        let job = move |states: &mut States| {
            states.turn_to(subject);
            let outcome = work(states);
            let _ = answer.send((states.outline.clone(), outcome));
        };
        self.jobs.send(Box::new(job)).ok()?;
        answered.recv().ok()
    }
}
