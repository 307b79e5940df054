//! Which steps the timeline shows, where that takes a scan to find out.

use std::sync::Arc;
use std::time::{Duration, Instant};

use crate::trace::tree::Path;
use crate::trace::{Filter, Folds, Level, RuleKind, Shown, Trace};
use crate::ui::message::Message;
use crate::ui::requests::find::changes;
use crate::ui::walk::Walk;
use crate::ui::worker::{Waker, Worker};

/// The first rows of a long scan are shown after this long, and more at ever longer intervals.
const FIRST_ROWS: Duration = Duration::from_millis(20);
const LONGEST_INTERVAL: Duration = Duration::from_secs(1);
/// A run without labels that shows more steps than this opens as an outline.
const LONG_RUN: u64 = 200;
/// In a definition of this many rules, labels that seldom fire are there for other reasons.
const LARGE_DEFINITION: usize = 100;
/// Before this many steps of a run that goes on, its labelled rules may be yet to come.
const SETTLED_RUN: u64 = 100_000;

/// A timeline cut down to a list of steps, and the filter to go back to.
struct Narrowing {
    /// The node whose changes are listed; none for the causes of the violation.
    subject: Option<Path>,
    scanned: u64,
    before: Filter,
}

pub struct Filters {
    narrowing: Option<Narrowing>,
    /// Gives the changes so far, and the step that it has come to.
    scan: Worker<(Shown, u64)>,
    /// The number of steps at which the opening outline is next worked out; none once the user has taken over.
    next_survey: Option<u64>,
    survey: Worker<Folds>,
}

/// Counting listed steps decodes their blocks, so it is done before the drawing thread gets them.
fn counted(trace: &Trace, filter: Filter) -> Shown {
    let mut shown = Shown::new(trace, filter);
    shown.count();
    shown
}

/// Whether a run is long, and its labels are too few to have been meant to sum it up.
fn needs_outline(trace: &Trace, is_over: bool) -> bool {
    let (rules, firings) = (trace.rules(), trace.firings());
    let of_kind = |kind: RuleKind| rules.iter().zip(&firings).filter(move |(rule, _)| rule.kind == kind);
    let [labelled, written] =
        [RuleKind::Labelled, RuleKind::Written].map(|kind| of_kind(kind).map(|it| it.1).sum::<u64>());
    let are_stray = of_kind(RuleKind::Written).count() >= LARGE_DEFINITION && 40 * labelled < written;
    let is_settled = of_kind(RuleKind::Labelled).next().is_none() || is_over || written >= SETTLED_RUN;
    written > LONG_RUN && is_settled && (labelled == 0 || are_stray)
}

impl Filters {
    pub fn new(waker: &Waker) -> Filters {
        Filters { narrowing: None, scan: Worker::new(waker), next_survey: Some(0), survey: Worker::new(waker) }
    }

    pub fn is_narrowed(&self) -> bool {
        self.narrowing.is_some()
    }

    /// How far a scan has come, in per cent.
    pub fn progress(&self, walk: &Walk) -> Option<u64> {
        let scanned = self.narrowing.as_ref().filter(|_| self.scan.is_running())?.scanned;
        Some(scanned * 100 / walk.trace.steps().max(1))
    }

    pub fn set(&mut self, walk: &mut Walk, filter: Filter) -> Option<Message> {
        self.scan.cancel();
        self.stop_surveying();
        if filter.steps.is_none() && filter.lines.is_empty() {
            walk.show(Shown::new(&walk.trace, filter));
            return None;
        }
        let trace = walk.trace.clone();
        Some(Message::ask("filtering", move |_| Message::Filtered(counted(&trace, filter))))
    }

    pub fn next_level(&mut self, walk: &mut Walk) -> Option<Message> {
        let level = match walk.level() {
            Level::All => Level::default_for(&walk.trace.rules()),
            level => level.next(),
        };
        let mut filter = Filter { level: Some(level), ..walk.filter().clone() };
        // Picked rules would override the level; exclusions go well with it.
        filter.rules.retain(|entry| entry.split(',').all(|piece| piece.trim_start().starts_with('!')));
        self.set(walk, filter)
    }

    pub fn clear(&mut self, walk: &mut Walk) -> Option<Message> {
        self.narrowing = None;
        self.set(walk, Filter::default())
    }

    /// Ends a narrowing, if there is one.
    pub fn widen(&mut self, walk: &mut Walk) -> Option<Message> {
        let before = self.narrowing.take()?.before;
        self.set(walk, before)
    }

    pub fn toggle_line(&mut self, walk: &mut Walk, line: usize) -> Option<Message> {
        let filter = self.narrowing.take().map_or_else(|| walk.filter().clone(), |narrowing| narrowing.before);
        let lines = if filter.lines == [line] { Vec::new() } else { vec![line] };
        self.set(walk, Filter { lines, threads: filter.threads, ..Filter::default() })
    }

    /// The node whose changes are listed.
    pub fn subject(&self) -> Option<&Path> {
        self.narrowing.as_ref()?.subject.as_ref()
    }

    pub fn list_changes(&mut self, walk: &mut Walk, path: Path) {
        self.scan.cancel();
        self.stop_surveying();
        let before = self.narrowing.take().map_or_else(|| walk.filter().clone(), |narrowing| narrowing.before);
        let filter = Filter { threads: before.threads.clone(), steps: Some(Arc::default()), ..Filter::all() };
        walk.show(Shown::new(&walk.trace, filter));
        self.narrowing = Some(Narrowing { subject: Some(path), scanned: 0, before });
        self.scan_on(walk);
    }

    /// Scans the steps that a list of changes does not cover yet.
    pub fn scan_on(&mut self, walk: &Walk) {
        let Some(Narrowing { subject: Some(path), scanned, .. }) = &self.narrowing else { return };
        let (trace, path, filter, from) = (walk.trace.clone(), path.clone(), walk.filter().clone(), scanned + 1);
        if from > trace.steps() || self.scan.is_running() {
            return;
        }
        self.scan.start(move |job| {
            let (mut reader, mut found) = (trace.reader(), filter.steps.as_deref().unwrap_or_default().to_vec());
            let (mut interval, mut since) = (FIRST_ROWS, Instant::now());
            let mut step = from;
            while step <= trace.steps() && !job.is_cancelled() {
                // An unreadable step is listed, so that its damage is seen.
                found.extend(changes(&mut reader, step, &path).unwrap_or(true).then_some(step));
                if step == trace.steps() || (step % 64 == 0 && since.elapsed() > interval) {
                    let filter = Filter { steps: Some(found.as_slice().into()), ..filter.clone() };
                    job.reply((counted(&trace, filter), step));
                    (interval, since) = ((interval * 2).min(LONGEST_INTERVAL), Instant::now());
                }
                step += 1;
            }
        });
    }

    pub fn receive(&mut self, walk: &mut Walk) {
        while let (Some((shown, scanned)), Some(narrowing)) = (self.scan.reply(), &mut self.narrowing) {
            narrowing.scanned = scanned;
            walk.show(shown);
        }
        while let Some(folds) = self.survey.reply() {
            walk.set_folds(folds);
        }
    }

    pub fn toggle_causes(&mut self, walk: &mut Walk) -> Option<Message> {
        let before = match &self.narrowing {
            Some(Narrowing { subject: None, .. }) => return self.widen(walk),
            Some(narrowing) => narrowing.before.clone(),
            None => walk.filter().clone(),
        };
        let trace = walk.trace.clone();
        if trace.violation().is_none() {
            return Some(Message::say("this trace is no counterexample; `kstep check` finds those"));
        }
        Some(Message::ask("following reads and writes", move |job| {
            match trace.ask().causes(&trace, job.cancel_flag()) {
                Ok(steps) => {
                    Message::Causes(counted(&trace, Filter { steps: Some(steps.into()), ..before.clone() }), before)
                }
                Err(refusal) => Message::warn(refusal),
            }
        }))
    }

    pub fn list_causes(&mut self, walk: &mut Walk, shown: Shown, before: Filter) {
        self.scan.cancel();
        self.narrowing = Some(Narrowing { subject: None, scanned: u64::MAX, before });
        walk.show(shown);
    }

    /// The filter for another run, in which the same node's changes are yet to be found.
    pub fn carry_over(&mut self, walk: &Walk) -> Filter {
        self.scan.cancel();
        self.stop_surveying();
        match (self.narrowing.take_if(|narrowing| narrowing.subject.is_none()), &mut self.narrowing) {
            (Some(causes), _) => causes.before,
            (None, Some(narrowing)) => {
                narrowing.scanned = 0;
                Filter { steps: Some(Arc::default()), ..walk.filter().clone() }
            }
            (None, None) => walk.filter().clone(),
        }
    }

    pub fn stop_surveying(&mut self) {
        self.next_survey = None;
        self.survey.cancel();
    }

    /// Makes an outline of `rows` rows of a long run that no labels sum up, and again as the run grows.
    pub fn survey(&mut self, walk: &mut Walk, rows: usize) {
        let (trace, steps, is_over) = (walk.trace.clone(), walk.trace.steps(), walk.end().is_some());
        let is_due = self.next_survey.is_some_and(|next| is_over || steps >= next);
        if !is_due || !trace.has_spans() || trace.violation().is_some() {
            return;
        }
        if self.next_survey == Some(0) {
            if *walk.filter() != Filter::default() || !needs_outline(&trace, is_over) {
                return;
            }
            walk.show(Shown::new(&trace, Filter { level: Some(Level::Written), ..Filter::default() }));
            walk.set_folds(Folds::outline());
        }
        self.next_survey = (!is_over).then_some(2 * steps);
        let filter = walk.filter().clone();
        self.survey.start(move |job| job.reply(Folds::screenful(&trace, filter, rows)));
    }

    /// For the timeline's title.
    pub fn describe(&self, walk: &Walk) -> String {
        let filter = walk.filter();
        let list =
            |what: &str, entries: &[String]| (!entries.is_empty()).then(|| format!("{what}: {}", entries.join(",")));
        let subject = self.narrowing.as_ref().map(|narrowing| narrowing.subject.as_ref());
        let narrowed = subject.map(|path| path.map_or("causes".into(), |path| format!("changes of {}", path.short())));
        let implied = !filter.rules.is_empty() || (narrowed.is_some() && walk.level() == Level::All);
        let parts = [
            narrowed,
            walk.folds().is_outline().then(|| "outline".into()),
            (!implied).then(|| walk.level().name().into()),
            list("rule", &filter.rules),
            list("thread", &filter.threads),
            list("line", &filter.lines.iter().map(usize::to_string).collect::<Vec<_>>()),
        ];
        parts.into_iter().flatten().collect::<Vec<_>>().join("  ")
    }
}
