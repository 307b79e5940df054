//! Changing which run is explored: branches, reloading, a second run beside it, and its input.

use std::collections::BTreeSet;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::mpsc::Sender;

use super::overlay::PickOne;
use super::travel::Drive;
use super::{Explorer, View};
use crate::trace::abilities::{Choice, Refusal};
use crate::trace::{Filter, Reader, Trace};
use crate::ui::Reload;
use crate::ui::event::Event;
use crate::ui::input::Action;
use crate::ui::look::Role;
use crate::ui::walk::Walk;
use crate::ui::widgets::{Picker, PickerItem, Prompt};

/// A longer label, as a branch condition tends to be, is spelled out under the list.
const SHORT_LABEL: usize = 60;

pub struct Runs {
    events: Sender<Event>,
    /// Set while news of growth is on its way, so that a fast run sends one event and not thousands.
    growth_announced: Arc<AtomicBool>,
    reload: Option<Reload>,
    /// Stays until a reload succeeds.
    pub reload_failure: Option<String>,
    /// The runs that were branched from, each with the step where it was left.
    pub origins: Vec<(Trace, u64)>,
    pub other: Option<Other>,
    pub side_by_side: bool,
    /// By rule, the cells that it was seen to write.
    pub sampled_writes: Vec<BTreeSet<String>>,
}

/// A run to set beside the explored one.
pub struct Other {
    pub reader: Reader,
    /// The step of each run at which they part. The two move in step from there.
    pub parting: [u64; 2],
}

impl Other {
    pub fn step_beside(&self, at: u64) -> u64 {
        (at + self.parting[1]).saturating_sub(self.parting[0]).min(self.reader.trace().steps())
    }
}

impl Runs {
    pub fn new(trace: &Trace, reload: Option<Reload>, events: Sender<Event>) -> Runs {
        let runs = Runs {
            events,
            growth_announced: Arc::default(),
            reload,
            reload_failure: None,
            origins: Vec::new(),
            other: None,
            side_by_side: false,
            sampled_writes: Vec::new(),
        };
        runs.watch(trace);
        runs
    }

    fn watch(&self, trace: &Trace) {
        let (events, announced) = (self.events.clone(), Arc::clone(&self.growth_announced));
        trace.on_change(move || {
            if !announced.swap(true, Ordering::SeqCst) {
                let _ = events.send(Event::Grew);
            }
        });
    }

    pub fn acknowledge_growth(&self) {
        self.growth_announced.store(false, Ordering::SeqCst);
    }
}

impl Explorer {
    /// Explores `trace` from step `at`, with the same filters, folds and pins. Returns the trace that it replaces.
    fn switch_to(&mut self, trace: Trace, at: u64) -> Trace {
        if self.narrowing.as_ref().is_some_and(|narrowing| narrowing.subject.is_none()) {
            self.widen();
        }
        let mut filter: Filter = self.walk.filter().clone();
        if let Some(narrowing) = &mut self.narrowing {
            (narrowing.scanned, filter.steps) = (0, Some(Arc::default()));
        }
        self.jobs.cancel_all();
        self.timeline.forget(&mut self.jobs);
        self.runs.watch(&trace);
        self.runs.sampled_writes.clear();
        let left = std::mem::replace(&mut self.walk, Walk::new(trace, filter)).trace;
        self.view = View { tree: std::mem::take(&mut self.view.tree), ..View::default() };
        self.go_when_there(at);
        self.catch_up();
        left
    }

    /// Goes on with the trace that has more of a growing file, if there is one.
    pub(super) fn take_successor(&mut self) {
        let Some(successor) = self.walk.trace.take_successor() else { return };
        let drive = self.travel.drive;
        self.switch_to(successor, self.walk.at);
        if matches!(drive, Drive::Untouched | Drive::Following) {
            self.travel.drive = drive;
        }
    }

    pub(super) fn reload(&mut self) {
        let Some(reload) = self.runs.reload.clone() else { return self.say("this trace cannot be read again") };
        self.ask("reloading", move |job| {
            let loaded = reload();
            job.reply(move |explorer| match loaded {
                Ok(trace) => {
                    explorer.say("reloaded");
                    (explorer.runs.reload_failure, explorer.overlay) = (None, None);
                    explorer.runs.origins.clear();
                    let at = explorer.walk.at;
                    let earlier = explorer.switch_to(trace, at);
                    explorer.set_aside(earlier, at);
                }
                Err(faults) => {
                    explorer.runs.reload_failure = Some(faults.to_string());
                    explorer.show_failure("Reload failed", &faults.to_string());
                }
            });
        });
    }

    /// Keeps a run that was left, for setting beside the new one.
    fn set_aside(&mut self, trace: Trace, parting: u64) {
        trace.pause();
        self.runs.other = Some(Other { reader: trace.reader(), parting: [parting; 2] });
    }

    /// Offers the steps that could have been taken instead of the current one; failing that, those after it.
    pub(super) fn pick_branch(&mut self) {
        let (trace, abilities, at) = (self.walk.trace.clone(), self.abilities(), self.walk.at);
        self.ask("listing the possible steps", move |job| {
            let fork = |state: u64| abilities.choices(&trace, state).map(|choices| (state, choices.possible));
            let mut forks = at.checked_sub(1).into_iter().chain([at]).map(fork);
            let has_other = |(_, possible): &(u64, Vec<Choice>)| possible.iter().any(|choice| !choice.taken);
            let found: Result<_, Refusal> = forks.find(|fork| fork.as_ref().map_or(true, has_other)).transpose();
            job.reply(move |explorer| match found {
                Ok(Some((state, possible))) => explorer.offer(state, possible),
                Ok(None) => explorer.say("no other step was possible here; ◆ marks the places where one was"),
                Err(refusal) => explorer.show_failure("Branch", &refusal),
            });
        });
    }

    fn offer(&mut self, state: u64, possible: Vec<Choice>) {
        // Those not taken come first, so that Enter alone takes another.
        let mut order: Vec<usize> = (0..possible.len()).collect();
        order.sort_by_key(|&index| possible[index].taken);
        let item = |choice: &Choice| PickerItem {
            name: choice.label.clone(),
            role: Role::Rule,
            columns: vec![choice.thread.clone().unwrap_or_default()],
            keywords: choice.thread.clone().unwrap_or_default(),
            ticked: choice.taken,
        };
        let items = order.iter().map(|&index| item(&possible[index])).collect();
        let threads = if possible.iter().any(|choice| choice.thread.is_some()) { "thread" } else { "" };
        let mut picker = Picker::new(
            format!("Possible after state {state}"),
            &["branch", threads],
            Prompt::new("take: ", ""),
            items,
        );
        if possible.iter().any(|choice| choice.label.len() > SHORT_LABEL) {
            picker.preview_lines = 6;
        }
        picker.footer = "Enter follows the branch  ↑↓ choose  √ is the one in this run".into();
        self.pick(
            picker,
            PickOne(move |explorer: &mut Explorer, item: usize| match possible[order[item]].taken {
                true => explorer.go_when_there(state + 1),
                false => explorer.take_branch(state, order[item]),
            }),
        );
    }

    fn take_branch(&mut self, state: u64, choice: usize) {
        let (trace, abilities) = (self.walk.trace.clone(), self.abilities());
        self.ask("branching", move |job| {
            let branch = abilities.branch(&trace, state, choice);
            job.reply(move |explorer| match branch {
                Ok(branch) => {
                    let at = explorer.walk.at;
                    let origin = explorer.switch_to(branch, state + 1);
                    explorer.runs.origins.push((origin.clone(), at));
                    explorer.set_aside(origin, state + 1);
                    let [back, beside] =
                        [Action::BranchBack, Action::SideBySide].map(|action| explorer.keys.name(action));
                    explorer.say(format!("on a new branch: {back} goes back, {beside} sets the two side by side"));
                }
                Err(refusal) => explorer.show_failure("Branch", &refusal),
            });
        });
    }

    pub(super) fn leave_branch(&mut self) {
        let Some((origin, at)) = self.runs.origins.pop() else { return self.say("this is the original run") };
        origin.resume();
        let branch = self.switch_to(origin, at);
        self.set_aside(branch, at);
    }

    pub(super) fn compare_with(&mut self, other: Trace, parting: [u64; 2]) {
        self.runs.watch(&other);
        self.runs.other = Some(Other { reader: other.reader(), parting });
        self.runs.side_by_side = true;
        self.go_when_there(parting[0]);
        self.say(format!("the runs part at step {}", parting[0].max(parting[1])));
    }

    pub(super) fn toggle_side_by_side(&mut self) {
        self.runs.side_by_side = !self.runs.side_by_side && self.runs.other.is_some();
        if self.runs.other.is_none() {
            let [branch, reload] = [Action::Branch, Action::Reload].map(|action| self.keys.name(action));
            self.say(format!("there is no second run: branch ({branch}), reload ({reload}), or use `kstep compare`"));
        }
    }

    pub(super) fn prompt_for_input(&mut self) {
        if !self.walk.trace.takes_input() {
            return self.say("no program here is reading from the keyboard");
        }
        self.prompt(Prompt::new("input: ", "a line for the program, or EOF to end its input"), |explorer, line| {
            explorer.walk.trace.give_input((line != "EOF").then(|| format!("{line}\n")).as_deref());
            explorer.follow();
        });
    }
}
