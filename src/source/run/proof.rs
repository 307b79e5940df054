//! The trace of a path on which a proof fails.

use super::record::{add_rules, described};
use crate::engine::Compiled;
use crate::prove::{Applied, FailedPath};
use crate::text::Diagnostics;
use crate::trace::{RuleId, Subject, Trace, Violation};

/// The definition is not attached: its rules cannot be tried on states that hold unknowns.
pub fn failure_trace(
    title: &str,
    compiled: &Compiled<'_>,
    path: &FailedPath,
    headline: &str,
) -> Result<Trace, Diagnostics> {
    Trace::build(title, |recorder| {
        recorder.sync_signature(&path.signature);
        add_rules(recorder, compiled);
        let mut claims = vec![None; compiled.lowered.definition.claims.len()];
        recorder.start(&path.start)?;
        for step in &path.steps {
            let rule = match step.applied {
                Applied::Rule(index) => RuleId(index as u32),
                Applied::Claim(index) => *claims[index]
                    .get_or_insert_with(|| recorder.add_rule(described(&compiled.lowered.definition.claims[index]))),
            };
            let thread = step.thread.as_ref().map(|name| recorder.thread_named(name));
            recorder.push(rule, thread, &step.state)?;
        }
        let mut details = path.differences.clone();
        for (state, condition) in &path.assumptions {
            let (subject, place) = match state {
                0 => (Subject::State(0), "from the start".into()),
                &step => (Subject::Step(step), format!("at step {step}")),
            };
            recorder.note(subject, "condition", condition);
            details.push(format!("assumed {place}: {condition}"));
        }
        details.extend((!path.values.is_empty()).then(|| format!("values that break it: {}", path.values.join(", "))));
        recorder.set_violation(Violation { headline: headline.into(), details, state: path.steps.len() as u64 });
        Ok(())
    })
}
