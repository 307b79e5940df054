//! What a row says that takes states to find out, and so is fetched behind the drawing thread.

use std::time::{Duration, Instant};

use rustc_hash::FxHashMap;

use crate::term::{Signature, Term};
use crate::text::Diagnostic;
use crate::trace::tree::{Kind, Node, Path, Segment};
use crate::trace::{Reader, diff};
use crate::ui::explorer::Explorer;
use crate::ui::jobs::{Job, Jobs, Lane};
use crate::ui::walk::MEMO_LIMIT;

pub const PIN_BYTES: usize = 24;
/// The search for threads looks at no more cells than this.
const CELL_BUDGET: usize = 512;
/// Slow answers are passed on this often.
const BATCH: Duration = Duration::from_millis(30);

pub struct Details {
    pub note: String,
    /// The value of each pinned node, and whether this step changed it.
    pub pins: Vec<(String, bool)>,
    /// The threads that have work left; none if the state does not show threads.
    pub alive: Option<Vec<String>>,
}

impl Details {
    pub fn read(reader: &mut Reader, step: u64, pins: &[Path]) -> Details {
        let unreadable = |fault: Diagnostic| Details { note: fault.message, pins: Vec::new(), alive: None };
        let states =
            if step == 0 { reader.state(0).map(|state| (state.clone(), state)) } else { reader.transition(step) };
        states.map_or_else(unreadable, |(before, after)| {
            let signature = reader.signature();
            let pin = |path: &Path| {
                let value = Node::find(&signature, &after, path).map(|node| node.text(&signature, PIN_BYTES));
                (value.unwrap_or_else(|| "·".into()), diff::changed_at(&signature, &before, &after, path))
            };
            let threaded = !reader.trace().threads().is_empty();
            let alive = threaded.then(|| alive(&signature, &after)).flatten();
            Details { note: diff::note(&signature, &before, &after), pins: pins.iter().map(pin).collect(), alive }
        })
    }
}

fn alive(signature: &Signature, state: &Term) -> Option<Vec<String>> {
    let (mut open, mut budget, mut names) = (vec![Node::root(state)], CELL_BUDGET, None);
    while let Some(node) = open.pop() {
        budget = budget.checked_sub(node.child_count(signature))?;
        for child in node.children(signature, 0..CELL_BUDGET).into_iter().filter(|child| child.holds_cells(signature)) {
            let computation = Node::find(signature, state, &child.path.child(Segment::Cell("k".into())));
            match (child.kind, child.path.last(), computation) {
                (Kind::Instance, Some(Segment::Instance { name, .. }), Some(computation)) => {
                    let busy = !computation.value(signature).is(&Term::DOT_K);
                    names.get_or_insert_with(Vec::new).extend(busy.then(|| name.0.to_string()));
                }
                _ => open.push(child),
            }
        }
    }
    names
}

/// Answers by step number, each asked for once.
pub struct Fetched<T> {
    known: FxHashMap<u64, T>,
    asked: Vec<u64>,
    lane: Lane,
    /// Where this cache is found when an answer arrives.
    home: fn(&mut Explorer) -> &mut Fetched<T>,
}

impl<T: Send + 'static> Fetched<T> {
    pub fn new(lane: Lane, home: fn(&mut Explorer) -> &mut Fetched<T>) -> Fetched<T> {
        Fetched { known: FxHashMap::default(), asked: Vec::new(), lane, home }
    }

    pub fn get(&self, step: u64) -> Option<&T> {
        self.known.get(&step)
    }

    pub fn forget(&mut self, jobs: &mut Jobs) {
        jobs.cancel(self.lane);
        self.known.clear();
        self.asked.clear();
    }

    /// Sees to it that `needed` will be known, and fetches `nearby` while at it.
    /// `start` runs on the worker, and gives the function that answers.
    pub fn want<Answer: FnMut(u64) -> T>(
        &mut self,
        jobs: &mut Jobs,
        needed: &[u64],
        nearby: &[u64],
        start: impl FnOnce() -> Answer + Send + 'static,
    ) {
        if needed.iter().all(|step| self.known.contains_key(step) || self.asked.contains(step)) {
            return;
        } else if self.known.len() > MEMO_LIMIT {
            self.known.retain(|step, _| needed.contains(step));
        }
        let unknown = |step: &u64| !self.known.contains_key(step);
        let first: Vec<u64> = needed.iter().copied().filter(unknown).collect();
        let then: Vec<u64> = nearby.iter().copied().filter(|step| unknown(step) && !needed.contains(step)).collect();
        self.asked = [first.as_slice(), &then].concat();
        let home = self.home;
        jobs.start(self.lane, move |job| {
            let mut answer = start();
            [first, then].iter().for_each(|steps| fetch(job, steps, &mut answer, home));
        });
    }
}

fn fetch<T: Send + 'static>(
    job: &Job,
    steps: &[u64],
    answer: &mut impl FnMut(u64) -> T,
    home: fn(&mut Explorer) -> &mut Fetched<T>,
) {
    let (mut batch, mut since) = (Vec::new(), Instant::now());
    for (index, &step) in steps.iter().enumerate().take_while(|_| !job.is_cancelled()) {
        batch.push((step, answer(step)));
        if index + 1 == steps.len() || since.elapsed() > BATCH {
            let answers = std::mem::take(&mut batch);
            job.reply(move |explorer| home(explorer).known.extend(answers));
            since = Instant::now();
        }
    }
}
