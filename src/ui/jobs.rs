//! Work behind the drawing thread. Each lane has one worker, and its newest request wins.

use std::collections::HashMap;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::mpsc::{self, Sender};
use std::thread;

use super::event::Event;
use super::explorer::Explorer;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Lane {
    /// Something that the user waits for: a search, an explanation, a reload.
    Request,
    Filter,
    Notes,
    Choices,
    Firing,
    Rules,
}

type Work = Box<dyn FnOnce(&Job) + Send>;
type Apply = Box<dyn FnOnce(&mut Explorer) + Send>;

/// What running work knows of its request.
pub struct Job {
    lane: Lane,
    cancel: Arc<AtomicBool>,
    events: Sender<Event>,
}

/// A result on its way to the drawing thread. Without a change to apply, it says that the job is over.
pub struct Reply {
    lane: Lane,
    cancel: Arc<AtomicBool>,
    apply: Option<Apply>,
}

impl Job {
    pub fn cancel_flag(&self) -> &AtomicBool {
        &self.cancel
    }

    pub fn is_cancelled(&self) -> bool {
        self.cancel.load(Ordering::Relaxed)
    }

    /// Runs `apply` on the drawing thread, unless the job has been cancelled by then.
    pub fn reply(&self, apply: impl FnOnce(&mut Explorer) + Send + 'static) {
        self.send(Some(Box::new(apply)));
    }

    fn send(&self, apply: Option<Apply>) {
        let _ = self.events.send(Event::Reply(Reply { lane: self.lane, cancel: Arc::clone(&self.cancel), apply }));
    }
}

pub struct Jobs {
    events: Sender<Event>,
    workers: HashMap<Lane, Sender<(Job, Work)>>,
    running: HashMap<Lane, Arc<AtomicBool>>,
}

impl Jobs {
    pub fn new(events: Sender<Event>) -> Jobs {
        Jobs { events, workers: HashMap::new(), running: HashMap::new() }
    }

    pub fn start(&mut self, lane: Lane, work: impl FnOnce(&Job) + Send + 'static) {
        // A request may be stuck in a call that cannot be cancelled, so the next gets a worker of its own.
        if self.cancel(lane) && lane == Lane::Request {
            self.workers.remove(&lane);
        }
        let cancel = Arc::new(AtomicBool::new(false));
        self.running.insert(lane, Arc::clone(&cancel));
        let job = Job { lane, cancel, events: self.events.clone() };
        let _ = self.workers.entry(lane).or_insert_with(worker).send((job, Box::new(work)));
    }

    /// Whether there was anything to cancel.
    pub fn cancel(&mut self, lane: Lane) -> bool {
        self.running.remove(&lane).map(|cancel| cancel.store(true, Ordering::Relaxed)).is_some()
    }

    pub fn cancel_all(&mut self) {
        self.running.drain().for_each(|(_, cancel)| cancel.store(true, Ordering::Relaxed));
    }

    pub fn is_running(&self, lane: Lane) -> bool {
        self.running.contains_key(&lane)
    }

    #[cfg(test)]
    pub fn is_idle(&self) -> bool {
        self.running.is_empty()
    }

    /// The change that `reply` brings, if it is still wanted.
    pub fn accept(&mut self, reply: Reply) -> Option<Apply> {
        if reply.cancel.load(Ordering::Relaxed) {
            return None;
        }
        if reply.apply.is_none() {
            self.running.remove(&reply.lane);
        }
        reply.apply
    }
}

impl Drop for Jobs {
    fn drop(&mut self) {
        self.cancel_all();
    }
}

fn worker() -> Sender<(Job, Work)> {
    let (sender, requests) = mpsc::channel::<(Job, Work)>();
    thread::spawn(move || {
        for (job, work) in requests.iter().filter(|(job, _)| !job.is_cancelled()) {
            work(&job);
            job.send(None);
        }
    });
    sender
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_newest_request_wins() {
        let (sender, events) = mpsc::channel();
        let mut jobs = Jobs::new(sender);
        let (started, has_started) = mpsc::channel();
        jobs.start(Lane::Notes, move |job| {
            started.send(()).unwrap();
            while !job.is_cancelled() {
                thread::yield_now();
            }
            job.reply(|_| {});
        });
        has_started.recv().unwrap();
        jobs.start(Lane::Notes, |job| job.reply(|_| {}));
        let mut accepted = Vec::new();
        while !jobs.is_idle() {
            let Event::Reply(reply) = events.recv().unwrap() else { panic!("not a reply") };
            accepted.push(jobs.accept(reply).is_some());
        }
        assert_eq!(accepted, [false, false, true, false]);
    }
}
