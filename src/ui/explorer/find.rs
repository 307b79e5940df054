//! Searches, and the question of who changed a node. Each runs behind the screen and can be cancelled.

use std::time::{Duration, Instant};

use super::Explorer;
use crate::text::Diagnostic;
use crate::trace::tree::Path;
use crate::trace::{Reader, diff};
use crate::ui::input::Action;
use crate::ui::jobs::Job;
use crate::ui::search::{Direction, Needle};
use crate::ui::widgets::Prompt;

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
fn watched(job: &Job, states: impl Iterator<Item = u64> + Send, total: u64) -> impl Iterator<Item = u64> + Send {
    let (mut since, mut done) = (Instant::now(), 0u64);
    states.take_while(|_| !job.is_cancelled()).inspect(move |_| {
        done += 1;
        if done % 32 == 0 && since.elapsed() > PROGRESS_PERIOD {
            since = Instant::now();
            let percent = done * 100 / total.max(1);
            job.reply(move |explorer| explorer.request = format!("searching {percent}%"));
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

impl Explorer {
    pub(super) fn prompt_for_text(&mut self) {
        self.prompt(Prompt::new("/", "text in any state, or a rule's name"), |explorer, text| {
            let is_pattern = text.starts_with('<') && text.contains("</");
            explorer.start_search(text, is_pattern && explorer.walk.trace.abilities().is_some());
        });
    }

    pub(super) fn prompt_for_pattern(&mut self) {
        let prompt = Prompt::new("pattern: ", "such as <k> X = _ ; ...</k>, with an optional requires");
        self.prompt(prompt, |explorer, text| explorer.start_search(text, true));
    }

    /// An empty text repeats the last search.
    fn start_search(&mut self, text: &str, is_pattern: bool) {
        if !text.trim().is_empty() {
            match (!is_pattern).then(|| Needle::new(text)).transpose() {
                Ok(needle) => self.query = Some(Query { text: text.into(), needle, lit: true }),
                Err(fault) => return self.complain(fault.message),
            }
        }
        self.search(Direction::Forward, 1);
    }

    pub(super) fn search(&mut self, direction: Direction, count: usize) {
        let Some(query) = &mut self.query else {
            return self.say(format!("there is no search to repeat; {} starts one", self.keys.name(Action::Search)));
        };
        query.lit = true;
        let (text, needle) = (query.text.clone(), query.needle.clone());
        let (trace, abilities, at) = (self.walk.trace.clone(), self.abilities(), self.walk.at);
        self.travel.halt();
        self.ask("searching", move |job| {
            let last = trace.steps();
            let mut states = watched(job, direction.around(at, last), last + 1);
            let found = match needle {
                Some(needle) => {
                    let mut reader = trace.reader();
                    scan(states, count, |step| needle.written_by(&mut reader, step)).map_err(|fault| fault.to_string())
                }
                None => {
                    let mut next = || abilities.find_pattern(&trace, &text, &mut states, job.cancel_flag()).transpose();
                    let mut hits = std::iter::from_fn(&mut next).take(count);
                    hits.try_fold(None, |_, hit| hit.map(|state| Some((state, Path::default()))))
                }
            };
            job.reply(move |explorer| match found {
                Ok(Some((step, path))) => {
                    explorer.land_on_match(step, &path, (step > at) != (direction == Direction::Forward))
                }
                Ok(None) => explorer.complain(format!("not found: {text}")),
                Err(cause) => explorer.show_failure("Search failed", &cause),
            });
        });
    }

    fn land_on_match(&mut self, step: u64, path: &Path, wrapped: bool) {
        if step == self.walk.at {
            self.say("this is the only match");
        } else if wrapped {
            self.say("the search wrapped round");
        }
        self.arrive(step);
        if !path.0.is_empty() {
            self.outline.reveal(path);
            self.travel.selection_is_fleeting = true;
            self.view.reflow();
        }
    }

    /// The selected node, which then stays selected; if there is none, says how to select one.
    pub(super) fn selected_path(&mut self) -> Option<Path> {
        self.travel.selection_is_fleeting = false;
        let path = self.outline.selection.as_ref().map(|(path, _)| path.clone());
        if path.is_none() {
            self.say(format!(
                "first select a cell or an entry: {} goes to the configuration",
                self.keys.name(Action::NextPane)
            ));
        }
        path
    }

    pub(super) fn find_change(&mut self, direction: Direction, count: usize) {
        let Some(path) = self.selected_path() else { return };
        let (trace, at) = (self.walk.trace.clone(), self.walk.at);
        self.travel.halt();
        self.ask("searching", move |job| {
            let (mut reader, last) = (trace.reader(), trace.steps());
            let total = if direction == Direction::Forward { last - at } else { at };
            let steps = watched(job, direction.away_from(at, last), total).filter(|&step| step > 0);
            let found = scan(steps, count, |step| Ok(changes(&mut reader, step, &path)?.then_some(())));
            job.reply(move |explorer| match found {
                Ok(Some((step, ()))) => {
                    explorer.arrive(step);
                    let author = explorer.author(step);
                    explorer.say(format!("{} was changed by {author}", path.short()));
                }
                Ok(None) if direction == Direction::Forward => {
                    explorer.say(format!("no later step changes {}", path.short()))
                }
                Ok(None) => explorer.say(format!("no earlier step changes {}", path.short())),
                Err(fault) => explorer.complain(fault.message),
            });
        });
    }

    /// As in `assign in thread 1`.
    fn author(&mut self, step: u64) -> String {
        let rule = self.walk.rule(step).map(|rule| rule.name).unwrap_or_default();
        let thread = self.walk.step(step).and_then(|step| self.walk.trace.threads().get(step.thread?.index()).cloned());
        thread.map_or(rule.clone(), |thread| format!("{rule} in thread {thread}"))
    }
}
