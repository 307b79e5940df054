//! Which steps the timeline shows.

use std::sync::Arc;
use std::time::{Duration, Instant};

use super::Explorer;
use super::find::changes;
use crate::trace::tree::Path;
use crate::trace::{Filter, Level, Shown, Trace};
use crate::ui::input::Action;
use crate::ui::jobs::{Job, Lane};

/// The first rows of a long scan are shown after this long, and more at ever longer intervals.
const FIRST_ROWS: Duration = Duration::from_millis(20);
const LONGEST_INTERVAL: Duration = Duration::from_secs(1);

/// A timeline cut down to a list of steps, and the filter to go back to.
pub struct Narrowing {
    /// The node whose changes are listed; none for the causes of the violation.
    pub subject: Option<Path>,
    pub scanned: u64,
    before: Filter,
}

impl Explorer {
    pub(super) fn set_filter(&mut self, filter: Filter) {
        self.jobs.cancel(Lane::Filter);
        self.timeline.refit();
        if filter.steps.is_none() {
            return self.walk.show(Shown::new(&self.walk.trace, filter));
        }
        let (trace, scanned) = (self.walk.trace.clone(), self.narrowing.as_ref().map_or(0, |it| it.scanned));
        self.ask("filtering", move |job| deliver(job, &trace, filter, scanned));
    }

    pub(super) fn next_level(&mut self) {
        let level = match self.walk.level() {
            Level::All => Level::default_for(&self.walk.trace.rules()),
            level => level.next(),
        };
        let mut filter = Filter { level: Some(level), ..self.walk.filter().clone() };
        // Picked rules would override the level; exclusions go well with it.
        filter.rules.retain(|entry| entry.split(',').all(|piece| piece.trim_start().starts_with('!')));
        self.set_filter(filter);
    }

    pub(super) fn clear_filters(&mut self) {
        self.narrowing = None;
        self.set_filter(Filter::default());
    }

    /// Ends a narrowing, and says whether there was one.
    pub(super) fn widen(&mut self) -> bool {
        self.narrowing.take().map(|narrowing| self.set_filter(narrowing.before)).is_some()
    }

    pub(super) fn toggle_changes_filter(&mut self) {
        let earlier = self.narrowing.as_ref().and_then(|narrowing| narrowing.subject.clone());
        self.widen();
        if earlier.is_some() && self.outline.selection.as_ref().is_none_or(|(path, _)| Some(path) == earlier.as_ref()) {
            return;
        }
        let Some(path) = self.selected_path() else { return };
        let before = self.walk.filter().clone();
        let filter = Filter { threads: before.threads.clone(), steps: Some(Arc::default()), ..Filter::all() };
        self.walk.show(Shown::new(&self.walk.trace, filter));
        self.narrowing = Some(Narrowing { subject: Some(path), scanned: 0, before });
        self.extend_narrowing();
    }

    /// Scans the steps that a list of changes does not cover yet.
    pub(super) fn extend_narrowing(&mut self) {
        let Some(Narrowing { subject: Some(path), scanned, .. }) = &self.narrowing else { return };
        let (trace, path, from) = (self.walk.trace.clone(), path.clone(), scanned + 1);
        // A request may be about to change the filter.
        if from > trace.steps() || self.jobs.is_running(Lane::Filter) || self.jobs.is_running(Lane::Request) {
            return;
        }
        let filter = self.walk.filter().clone();
        self.jobs.start(Lane::Filter, move |job| {
            let (mut reader, mut found) = (trace.reader(), filter.steps.as_deref().unwrap_or_default().to_vec());
            let (mut interval, mut since) = (FIRST_ROWS, Instant::now());
            let mut step = from;
            while step <= trace.steps() && !job.is_cancelled() {
                // An unreadable step is listed, so that its damage is seen.
                found.extend(changes(&mut reader, step, &path).unwrap_or(true).then_some(step));
                if step == trace.steps() || (step % 64 == 0 && since.elapsed() > interval) {
                    deliver(job, &trace, Filter { steps: Some(found.as_slice().into()), ..filter.clone() }, step);
                    (interval, since) = ((interval * 2).min(LONGEST_INTERVAL), Instant::now());
                }
                step += 1;
            }
        });
    }

    pub(super) fn toggle_causes(&mut self) {
        let was_on = self.narrowing.as_ref().is_some_and(|narrowing| narrowing.subject.is_none());
        self.widen();
        if was_on {
            return;
        } else if self.walk.trace.violation().is_none() {
            return self.say("this trace is no counterexample; `kstep check` finds those");
        }
        let (trace, abilities, before) = (self.walk.trace.clone(), self.abilities(), self.walk.filter().clone());
        self.ask("following reads and writes", move |job| match abilities.causes(&trace, job.cancel_flag()) {
            Ok(steps) => {
                let filter = Filter { steps: Some(steps.into()), ..before.clone() };
                job.reply(move |explorer| {
                    explorer.narrowing = Some(Narrowing { subject: None, scanned: u64::MAX, before });
                    let key = explorer.keys.name(Action::Causes);
                    explorer.say(format!("only the steps that the violation depends on; {key} again shows the rest"));
                });
                deliver(job, &trace, filter, u64::MAX);
            }
            Err(refusal) => job.reply(move |explorer| explorer.complain(refusal)),
        });
    }

    /// For the timeline's title.
    pub(super) fn describe_filter(&self) -> String {
        let filter = self.walk.filter();
        let list =
            |what: &str, entries: &[String]| (!entries.is_empty()).then(|| format!("{what}: {}", entries.join(",")));
        let subject = self.narrowing.as_ref().map(|narrowing| narrowing.subject.as_ref());
        let narrowed = subject.map(|path| path.map_or("causes".into(), |path| format!("changes of {}", path.short())));
        let level = self.walk.level();
        let implied = !filter.rules.is_empty() || (narrowed.is_some() && level == Level::All);
        let parts = [
            narrowed,
            (!implied).then(|| level.name().into()),
            list("rule", &filter.rules),
            list("thread", &filter.threads),
        ];
        parts.into_iter().flatten().collect::<Vec<_>>().join("  ")
    }
}

/// Counting a list of steps decodes their blocks, so it is done before the drawing thread gets it.
fn deliver(job: &Job, trace: &Trace, filter: Filter, scanned: u64) {
    let mut shown = Shown::new(trace, filter);
    shown.count();
    job.reply(move |explorer| {
        if let Some(narrowing) = &mut explorer.narrowing {
            narrowing.scanned = scanned;
            explorer.walk.show(shown);
        }
    });
}
