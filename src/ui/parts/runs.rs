//! The runs besides the one that is explored: those it was branched from, a reloaded one, a second beside it.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::mpsc::{Receiver, channel};

use crate::trace::Trace;
use crate::trace::abilities::{Choice, Refusal};
use crate::ui::event::Event;
use crate::ui::message::Message;
use crate::ui::scene::OtherRun;
use crate::ui::session::{AwaitSave, Reload};
use crate::ui::walk::Walk;
use crate::ui::worker::Waker;

pub struct Runs {
    waker: Waker,
    /// Set while news of growth is on its way, so that a fast run sends one event and not thousands.
    growth_announced: Arc<AtomicBool>,
    reload: Option<Reload>,
    /// The reloads that saves have brought, if files are watched. No key calls one of these off.
    watched: Option<Receiver<Message>>,
    /// Stays until a reload succeeds.
    pub reload_failure: Option<String>,
    /// The runs that were branched from, each with the step where it was left.
    pub origins: Vec<(Trace, u64)>,
    other: Option<OtherRun>,
    side_by_side: bool,
}

impl Runs {
    pub fn new(reload: Option<Reload>, await_save: Option<AwaitSave>, waker: &Waker) -> Runs {
        Runs {
            waker: waker.clone(),
            growth_announced: Arc::default(),
            watched: reload
                .clone()
                .zip(await_save)
                .map(|(reload, await_save)| reload_on_saves(reload, await_save, waker.clone())),
            reload,
            reload_failure: None,
            origins: Vec::new(),
            other: None,
            side_by_side: false,
        }
    }

    pub fn watch(&self, trace: &Trace) {
        let (waker, announced) = (self.waker.clone(), Arc::clone(&self.growth_announced));
        trace.on_change(move || {
            if !announced.swap(true, Ordering::SeqCst) {
                waker.send(Event::Grew);
            }
        });
    }

    pub fn acknowledge_growth(&self) {
        self.growth_announced.store(false, Ordering::SeqCst);
    }

    pub fn can_reload(&self) -> bool {
        self.reload.is_some()
    }

    pub fn reload(&self) -> Message {
        let Some(reload) = self.reload.clone() else { return Message::say("this trace cannot be read again") };
        Message::ask("reloading", move |_| reloaded(&reload))
    }

    pub fn is_watching(&self) -> bool {
        self.watched.is_some()
    }

    /// What the last save has brought, if that has not been taken yet.
    pub fn take_watched(&self) -> Option<Message> {
        self.watched.as_ref()?.try_iter().last()
    }

    /// Keeps a run that was left, for setting beside the new one.
    pub fn set_aside(&mut self, trace: Trace, parting: u64) {
        trace.pause();
        self.other = Some(OtherRun { reader: trace.reader(), parting: [parting; 2] });
    }

    pub fn compare_with(&mut self, other: &Trace, parting: [u64; 2]) {
        self.watch(other);
        (self.other, self.side_by_side) = (Some(OtherRun { reader: other.reader(), parting }), true);
    }

    /// Says whether there is a second run.
    pub fn toggle_side_by_side(&mut self) -> bool {
        self.side_by_side = !self.side_by_side && self.other.is_some();
        self.other.is_some()
    }

    /// The run that is shown beside the explored one.
    pub fn beside(&mut self) -> Option<&mut OtherRun> {
        self.other.as_mut().filter(|_| self.side_by_side)
    }
}

fn reloaded(reload: &Reload) -> Message {
    Message::Reloaded(reload().map_err(|faults| faults.to_string()))
}

fn reload_on_saves(reload: Reload, await_save: AwaitSave, waker: Waker) -> Receiver<Message> {
    let (sender, receiver) = channel();
    std::thread::spawn(move || {
        await_save();
        while sender.send(reloaded(&reload)).is_ok() {
            waker.send(Event::Replied);
            await_save();
        }
    });
    receiver
}

/// Finds the steps that could have been taken instead of the current one; failing that, those after it.
pub fn find_fork(walk: &Walk) -> Message {
    let (trace, at) = (walk.trace.clone(), walk.at);
    Message::ask("listing the possible steps", move |_| {
        let fork = |state: u64| trace.ask().choices(&trace, state).map(|choices| (state, choices.possible));
        let mut forks = at.checked_sub(1).into_iter().chain([at]).map(fork);
        let has_other = |(_, possible): &(u64, Vec<Choice>)| possible.iter().any(|choice| !choice.taken);
        let found: Result<_, Refusal> = forks.find(|fork| fork.as_ref().map_or(true, has_other)).transpose();
        match found {
            Ok(Some((state, possible))) => Message::Fork(state, possible),
            Ok(None) => Message::say("no other step was possible here; ◆ marks the places where one was"),
            Err(refusal) => Message::Failure("Branch", refusal),
        }
    })
}

pub fn branch(walk: &Walk, state: u64, choice: usize) -> Message {
    let trace = walk.trace.clone();
    Message::ask("branching", move |_| match trace.ask().branch(&trace, state, choice) {
        Ok(branch) => Message::Branched(state, branch),
        Err(refusal) => Message::Failure("Branch", refusal),
    })
}

pub fn list_leaves(walk: &Walk) -> Message {
    let trace = walk.trace.clone();
    Message::ask("listing the leaves", move |_| trace.ask().leaves().map_or_else(Message::warn, Message::Leaves))
}

pub fn open_leaf(walk: &Walk, index: usize) -> Message {
    let trace = walk.trace.clone();
    Message::ask("opening the leaf", move |_| match trace.ask().leaf(index) {
        Ok(path) => Message::AtLeaf(path),
        Err(refusal) => Message::Failure("Leaf", refusal),
    })
}
