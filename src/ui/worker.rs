//! Work behind the drawing thread. Whoever wants some owns a worker, and takes its replies when woken.

use std::hash::Hash;
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::mpsc::{self, Receiver, Sender, TryRecvError};
use std::sync::{Arc, Condvar, Mutex, MutexGuard, PoisonError, Weak};
use std::thread;
use std::time::{Duration, Instant};

use rustc_hash::FxHashMap;

use super::event::Event;

/// Beyond this many entries a memo is emptied.
pub const MEMO_LIMIT: usize = 4096;
/// Slow answers are passed on this often.
const BATCH: Duration = Duration::from_millis(30);

/// The way to the drawing thread. Each job that runs holds a weak reference to it.
#[derive(Clone)]
pub struct Waker(Arc<Line>);

struct Line {
    events: Sender<Event>,
    is_hushed: Mutex<bool>,
    hush_ended: Condvar,
}

/// While there is one, no fetch starts.
pub struct Hush(Waker);

impl Drop for Hush {
    fn drop(&mut self) {
        *self.0.is_hushed() = false;
        self.0.0.hush_ended.notify_all();
    }
}

impl Waker {
    pub fn new(events: Sender<Event>) -> Waker {
        Waker(Arc::new(Line { events, is_hushed: Mutex::new(false), hush_ended: Condvar::new() }))
    }

    pub fn send(&self, event: Event) {
        let _ = self.0.events.send(event);
    }

    fn is_hushed(&self) -> MutexGuard<'_, bool> {
        self.0.is_hushed.lock().unwrap_or_else(PoisonError::into_inner)
    }

    pub fn hush(&self) -> Hush {
        *self.is_hushed() = true;
        Hush(self.clone())
    }

    fn await_end_of_hush(&self) {
        drop(self.0.hush_ended.wait_while(self.is_hushed(), |is_hushed| *is_hushed));
    }

    #[cfg(test)]
    pub fn has_jobs(&self) -> bool {
        Arc::weak_count(&self.0) > 0
    }
}

/// What running work knows of its request.
pub struct Job<Reply> {
    cancel: Arc<AtomicBool>,
    replies: Sender<Reply>,
    waker: Waker,
}

impl<Reply> Job<Reply> {
    pub fn cancel_flag(&self) -> &AtomicBool {
        &self.cancel
    }

    pub fn is_cancelled(&self) -> bool {
        self.cancel.load(Ordering::Relaxed)
    }

    /// It is lost if the job has been cancelled.
    pub fn reply(&self, reply: Reply) {
        if self.replies.send(reply).is_ok() {
            self.waker.send(Event::Replied);
        }
    }
}

/// Dropping it cancels the job.
struct Running<Reply> {
    cancel: Arc<AtomicBool>,
    replies: Receiver<Reply>,
    _counted: Weak<Line>,
}

impl<Reply> Drop for Running<Reply> {
    fn drop(&mut self) {
        self.cancel.store(true, Ordering::Relaxed);
    }
}

/// One thread, which is started when it is first needed. The newest job wins.
pub struct Worker<Reply> {
    waker: Waker,
    queue: Option<Sender<Box<dyn FnOnce() + Send>>>,
    running: Option<Running<Reply>>,
}

impl<Reply: Send + 'static> Worker<Reply> {
    pub fn new(waker: &Waker) -> Worker<Reply> {
        Worker { waker: waker.clone(), queue: None, running: None }
    }

    pub fn start(&mut self, work: impl FnOnce(&Job<Reply>) + Send + 'static) {
        let (cancel, (sender, replies)) = (Arc::<AtomicBool>::default(), mpsc::channel());
        let job = Job { cancel: cancel.clone(), replies: sender, waker: self.waker.clone() };
        self.running = Some(Running { cancel, replies, _counted: Arc::downgrade(&self.waker.0) });
        let queue = self.queue.get_or_insert_with(|| {
            let (queue, jobs) = mpsc::channel::<Box<dyn FnOnce() + Send>>();
            thread::spawn(move || jobs.into_iter().for_each(|job| job()));
            queue
        });
        let _ = queue.send(Box::new(move || {
            if !job.is_cancelled() {
                work(&job);
                let Job { replies, waker, .. } = job;
                drop(replies);
                waker.send(Event::Replied);
            }
        }));
    }

    /// Says whether there was anything to cancel.
    pub fn cancel(&mut self) -> bool {
        self.running.take().is_some()
    }

    /// As [`Worker::cancel`], for work that may be stuck in a call: the next job gets a thread of its own.
    pub fn abandon(&mut self) -> bool {
        let was_running = self.cancel();
        self.queue.take_if(|_| was_running);
        was_running
    }

    pub fn is_running(&self) -> bool {
        self.running.is_some()
    }

    /// The next reply that has come, if there is one.
    pub fn reply(&mut self) -> Option<Reply> {
        let reply = self.running.as_ref()?.replies.try_recv();
        if let Err(TryRecvError::Disconnected) = reply {
            self.running = None;
        }
        reply.ok()
    }
}

/// Answers by key, each asked for once.
pub struct Fetched<Key, Answer> {
    known: FxHashMap<Key, Answer>,
    asked: Vec<Key>,
    worker: Worker<Vec<(Key, Answer)>>,
}

impl<Key: Copy + Eq + Hash + Send + 'static, Answer: Send + 'static> Fetched<Key, Answer> {
    pub fn new(waker: &Waker) -> Fetched<Key, Answer> {
        Fetched { known: FxHashMap::default(), asked: Vec::new(), worker: Worker::new(waker) }
    }

    pub fn get(&self, key: Key) -> Option<&Answer> {
        self.known.get(&key)
    }

    pub fn forget(&mut self) {
        self.worker.cancel();
        self.known.clear();
        self.asked.clear();
    }

    pub fn receive(&mut self) {
        while let Some(answers) = self.worker.reply() {
            self.known.extend(answers);
        }
    }

    /// Sees to it that `needed` will be known, and fetches `nearby` while at it.
    /// `start` runs on the worker, and gives the function that answers.
    pub fn want<Answering: FnMut(Key) -> Answer>(
        &mut self,
        needed: &[Key],
        nearby: &[Key],
        start: impl FnOnce() -> Answering + Send + 'static,
    ) {
        if needed.iter().all(|key| self.known.contains_key(key) || self.asked.contains(key)) {
            return;
        } else if self.known.len() > MEMO_LIMIT {
            self.known.retain(|key, _| needed.contains(key));
        }
        let unknown = |key: &Key| !self.known.contains_key(key);
        let first: Vec<Key> = needed.iter().copied().filter(unknown).collect();
        let then: Vec<Key> = nearby.iter().copied().filter(|key| unknown(key) && !needed.contains(key)).collect();
        self.asked = [first.as_slice(), &then].concat();
        self.worker.start(move |job| {
            job.waker.await_end_of_hush();
            let mut answer = start();
            for keys in [first, then] {
                let (mut batch, mut since) = (Vec::new(), Instant::now());
                for (index, &key) in keys.iter().enumerate().take_while(|_| !job.is_cancelled()) {
                    batch.push((key, answer(key)));
                    if index + 1 == keys.len() || since.elapsed() > BATCH {
                        job.reply(std::mem::take(&mut batch));
                        since = Instant::now();
                    }
                }
            }
        });
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_newest_request_wins() {
        let ((sender, events), (started, has_started)) = (mpsc::channel(), mpsc::channel());
        let mut worker = Worker::new(&Waker::new(sender));
        worker.start(move |job| {
            started.send(()).unwrap();
            while !job.is_cancelled() {
                thread::yield_now();
            }
            job.reply("old");
        });
        has_started.recv().unwrap();
        worker.start(|job| job.reply("new"));
        let mut replies = Vec::new();
        while worker.is_running() {
            events.recv().unwrap();
            replies.extend(std::iter::from_fn(|| worker.reply()));
        }
        assert_eq!(replies, ["new"]);
    }
}
