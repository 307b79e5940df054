//! Searches, and the question of who changed a node. Each runs behind the screen and can be cancelled.

use std::time::{Duration, Instant};

use crate::text::Diagnostic;
use crate::trace::abilities::Ability;
use crate::trace::tree::{Node, Path};
use crate::trace::{Direction, Filter, Reader, Shown, Trace, diff};
use crate::ui::message::Message;
use crate::ui::search::Needle;
use crate::ui::walk::Walk;
use crate::ui::worker::Job;

/// A larger state has the rest of its values only in the configuration pane.
const MOST_VALUES: usize = 1000;
const VALUE_BYTES: usize = 40;

const PROGRESS_PERIOD: Duration = Duration::from_millis(250);

pub struct Query {
    text: String,
    /// None for a K pattern.
    pub needle: Option<Needle>,
    /// Whether its matches are highlighted.
    pub lit: bool,
}

pub fn changes(reader: &mut Reader, step: u64, path: &Path) -> Result<bool, Diagnostic> {
    let (before, after) = reader.transition(step)?;
    Ok(diff::changed_at(&reader.signature(), &before, &after, path))
}

/// `states` until the job is cancelled, telling the status line how far it has come.
fn watched(
    job: &Job<Message>,
    states: impl Iterator<Item = u64> + Send,
    total: u64,
) -> impl Iterator<Item = u64> + Send {
    let (mut since, mut done) = (Instant::now(), 0u64);
    states.take_while(|_| !job.is_cancelled()).inspect(move |_| {
        done += 1;
        if done % 32 == 0 && since.elapsed() > PROGRESS_PERIOD {
            since = Instant::now();
            let percent = done * 100 / total.max(1);
            job.reply(Message::Progress(format!("searching {percent}%")));
        }
    })
}

/// The last of the first `count` steps for which `test` finds something.
fn scan<T>(
    steps: impl Iterator<Item = u64>,
    count: usize,
    mut test: impl FnMut(u64) -> Result<Option<T>, Diagnostic>,
) -> Result<Option<(u64, T)>, Diagnostic> {
    let hits = steps.filter_map(|step| test(step).map(|found| Some((step, found?))).transpose());
    hits.take(count).try_fold(None, |_, hit| hit.map(Some))
}

impl Query {
    /// None for a text that is blank. One that looks like a cell is taken for a pattern, where the trace can match those.
    pub fn new(text: &str, is_pattern: bool, trace: &Trace) -> Result<Option<Query>, Diagnostic> {
        let is_pattern = is_pattern || (text.starts_with('<') && text.contains("</") && trace.can(Ability::Why));
        let needle = (!is_pattern).then(|| Needle::new(text)).transpose()?;
        Ok((!text.trim().is_empty()).then(|| Query { text: text.into(), needle, lit: true }))
    }

    pub fn search(&mut self, walk: &Walk, direction: Direction, count: usize) -> Message {
        self.lit = true;
        let (text, needle, trace, at) = (self.text.clone(), self.needle.clone(), walk.trace.clone(), walk.at);
        Message::ask("searching", move |job| {
            let last = trace.steps();
            let mut states = watched(job, direction.around(at, last), last + 1);
            let found = match needle {
                Some(needle) => {
                    let mut reader = trace.reader();
                    scan(states, count, |step| needle.written_by(&mut reader, step)).map_err(|fault| fault.to_string())
                }
                None => {
                    let mut next =
                        || trace.ask().find_pattern(&trace, &text, &mut states, job.cancel_flag()).transpose();
                    let mut hits = std::iter::from_fn(&mut next).take(count);
                    hits.try_fold(None, |_, hit| hit.map(|state| Some((state, Path::default()))))
                }
            };
            match found {
                Ok(Some((step, path))) => {
                    if step == at {
                        job.reply(Message::say("this is the only match"));
                    } else if (step > at) != (direction == Direction::Forward) {
                        job.reply(Message::say("the search wrapped round"));
                    }
                    Message::Found(step, path)
                }
                Ok(None) => Message::warn(format!("not found: {text}")),
                Err(cause) => Message::Failure("Search failed", cause),
            }
        })
    }
}

fn side(direction: Direction) -> &'static str {
    if direction == Direction::Forward { "later" } else { "earlier" }
}

/// Finds a step that changes the node at `path`.
pub fn change(walk: &Walk, path: Path, direction: Direction, count: usize) -> Message {
    let (trace, at) = (walk.trace.clone(), walk.at);
    Message::ask("searching", move |job| {
        let (mut reader, last) = (trace.reader(), trace.steps());
        let total = if direction == Direction::Forward { last - at } else { at };
        let steps = watched(job, direction.away_from(at, last), total).filter(|&step| step > 0);
        match scan(steps, count, |step| Ok(changes(&mut reader, step, &path)?.then_some(()))) {
            Ok(Some((step, ()))) => {
                let author = author(&mut reader, step).unwrap_or_default();
                job.reply(Message::say(format!("{} was changed by {author}", path.short())));
                Message::Found(step, Path::default())
            }
            Ok(None) => Message::say(format!("no {} step changes {}", side(direction), path.short())),
            Err(fault) => Message::warn(fault.message),
        }
    })
}

/// As in `assign in thread 1`.
fn author(reader: &mut Reader, number: u64) -> Option<String> {
    let (step, trace) = (reader.step(number).ok()?, reader.trace());
    let rule = trace.rules().get(step.rule.index())?.name.clone();
    Some(step.thread.map_or(rule.clone(), |thread| format!("{rule} in thread {}", trace.threads()[thread.index()])))
}

/// Finds a step of the shown threads that works on a line of the program.
pub fn line(walk: &Walk, line: usize, direction: Direction, count: usize) -> Message {
    let (trace, at) = (walk.trace.clone(), walk.at);
    let filter = Filter { lines: vec![line], threads: walk.filter().threads.clone(), ..Filter::default() };
    Message::ask("searching", move |_| {
        let mut shown = Shown::new(&trace, filter);
        let next =
            |&step: &u64| if direction == Direction::Forward { shown.next(step) } else { shown.previous(step) }.ok()?;
        match std::iter::successors(Some(at), next).skip(1).take(count).last() {
            Some(step) => Message::Found(step, Path::default()),
            None => Message::say(format!("no {} step is at line {line}", side(direction))),
        }
    })
}

/// The cells of the current state and their parts, the outermost first.
pub fn list_values(walk: &Walk) -> Message {
    let (trace, at) = (walk.trace.clone(), walk.at);
    Message::ask("listing the values", move |_| {
        let mut reader = trace.reader();
        let mut nodes = match reader.state(at) {
            Ok(state) => vec![Node::root(&state)],
            Err(fault) => return Message::warn(fault.message),
        };
        let (signature, mut opened) = (reader.signature(), 0);
        while let Some(node) = nodes.get(opened).filter(|_| nodes.len() <= MOST_VALUES) {
            let count = if node.holds_operands(&signature) { 0 } else { node.child_count(&signature) };
            nodes.extend(node.children(&signature, 0..count.min(MOST_VALUES)));
            opened += 1;
        }
        Message::Values(nodes[1..].iter().map(|node| (node.path.clone(), node.text(&signature, VALUE_BYTES))).collect())
    })
}
