//! Draws steps, with as much detail as Mermaid has room for.

use super::boxes::{Detail, Framer, Scope};
use super::mermaid::Flowchart;
use crate::term::{Signature, Term};
use crate::trace::diff::Diff;
use crate::trace::{Rule, RuleKind};

/// From most to least. Two states at the last always fit in one diagram.
const DETAILS: [Detail; 4] = [
    Detail { boxes: 120, lines: 16, line_bytes: 220 },
    Detail { boxes: 80, lines: 8, line_bytes: 120 },
    Detail { boxes: 40, lines: 4, line_bytes: 60 },
    Detail { boxes: 6, lines: 3, line_bytes: 40 },
];

/// A shown step, with what it takes to draw it.
pub struct Scene {
    pub number: u64,
    pub rule: Rule,
    pub title: String,
    /// The line of the program.
    pub line: Option<usize>,
    pub thread: Option<String>,
    pub before: Term,
    pub after: Term,
    pub diff: Diff,
}

pub struct Painter<'s> {
    pub signature: &'s Signature,
    pub scope: Scope,
}

impl Painter<'_> {
    /// The state before a step, its rule, and the state after. In a chain, that is also the state
    /// before `next` if no step is hidden between them.
    pub fn step(&self, step: &Scene, next: Option<&Scene>) -> Flowchart {
        let [.., least] = DETAILS;
        let with = |detail: Detail| {
            let mut chart = Flowchart::new();
            self.before(&mut chart, step, detail);
            self.after(&mut chart, step, next, detail);
            chart
        };
        self.details().iter().copied().map(with).find(Flowchart::fits).unwrap_or_else(|| with(least))
    }

    /// `chart`, which ends with the state after step `last`, and then `step`; none if that is too much.
    pub fn chained(&self, chart: &Flowchart, last: u64, step: &Scene, next: Option<&Scene>) -> Option<Flowchart> {
        let mut chart = chart.clone();
        let hidden = step.number - last - 1;
        if hidden > 0 {
            chart.gap(&format!("{hidden} hidden {}", if hidden == 1 { "step" } else { "steps" }));
            self.before(&mut chart, step, self.details()[0]);
        }
        self.after(&mut chart, step, next, self.details()[0]);
        chart.fits().then_some(chart)
    }

    /// The cells of a large configuration tend to hold large values too.
    fn details(&self) -> &'static [Detail] {
        &DETAILS[usize::from(self.scope == Scope::InnermostChanged)..]
    }

    fn before(&self, chart: &mut Flowchart, step: &Scene, detail: Detail) {
        let cells = self.framer(None, Some(&step.diff), detail).boxes(&step.before);
        chart.state(&format!("before step {}", step.number), &cells);
    }

    fn after(&self, chart: &mut Flowchart, step: &Scene, next: Option<&Scene>, detail: Detail) {
        // Without the next step's cells, a chain of changed cells would not show what they were.
        let leaving =
            next.filter(|next| self.scope != Scope::All && next.number == step.number + 1).map(|next| &next.diff);
        let thread = step.thread.as_ref().map(|thread| format!(" (thread {thread})")).unwrap_or_default();
        let name = if step.rule.kind == RuleKind::Labelled { &step.rule.name } else { &step.title };
        chart.rule(&format!("{name}{thread}"));
        let cells = self.framer(Some(&step.diff), leaving, detail).boxes(&step.after);
        chart.state(&format!("after step {}", step.number), &cells);
    }

    fn framer<'a>(&'a self, arriving: Option<&'a Diff>, leaving: Option<&'a Diff>, detail: Detail) -> Framer<'a> {
        Framer { signature: self.signature, arriving, leaving, scope: self.scope, detail }
    }
}
