//! The trace of a path on which a proof fails.
//!
//! Its states hold unknowns, on which no rule can be explained. So it has an instance: the run of the values that break
//! the claim, which makes the same steps and answers in its place. A file keeps that as its attachment.

use std::io::{self, Cursor};
use std::sync::Arc;
use std::sync::atomic::AtomicBool;

use super::abilities::symbolic_branch;
use super::causes::note_blamed;
use super::record::{add_rules, described};
use super::{Recording, RunAbilities, Setup, unknowns};
use crate::engine::{Compiled, Machine};
use crate::hooks::World;
use crate::prove::{Applied, FailedPath, FailedRun};
use crate::term::print::Style;
use crate::text::{Diagnostic, Diagnostics};
use crate::trace::abilities::{Abilities, Ability, Choices, Explanation, Firing, Refusal, Unfinished};
use crate::trace::calls::{CallPage, CallQuery};
use crate::trace::{Recorder, RuleId, Stop, Subject, Trace, Violation, file};

/// A claim that is false or has no verdict.
pub struct FailedClaim<'a> {
    pub title: &'a str,
    /// Its place among the definition's claims.
    pub index: usize,
    pub headline: String,
    pub path: &'a FailedPath,
}

impl FailedClaim<'_> {
    /// Where a lemma has stood in for steps of the symbolic path, the trace is the run of the values.
    pub fn trace(&self, setup: &Arc<Setup>, compiled: &Compiled<'_>) -> Result<Trace, Diagnostics> {
        let Some(run) = &self.path.run else { return Trace::build(self.title, |it| self.record_path(it, compiled)) };
        let instance = Trace::build(self.title, |recorder| self.record_run(recorder, setup, compiled, run))?;
        let rules = run.steps.iter().map(|(fired, _)| Applied::Rule(fired.rule.index()));
        if !self.path.has_unknowns || !rules.eq(self.path.steps.iter().map(|step| step.applied)) {
            return Ok(instance);
        }
        let mut attachment = Vec::new();
        instance
            .write_file(&mut attachment)
            .map_err(|_| Diagnostic::new("cannot keep the run that breaks the claim"))?;
        Trace::build(self.title, |recorder| {
            self.record_path(recorder, compiled)?;
            // Past a step that only a proof can follow, no other branch is offered.
            let _ = unknowns::note_claim(recorder, &Machine::new(compiled, World::closed()), self.index, self.path);
            recorder.attach(attachment);
            recorder.set_abilities(Arc::new(ClaimAbilities { rules: RunAbilities::of(setup), instance }));
            Ok(())
        })
    }

    fn set_violation(&self, recorder: &mut Recorder, assumptions: Vec<String>) {
        let FailedPath { differences, values, .. } = self.path;
        let values = (!values.is_empty()).then(|| format!("values that break it: {}", values.join(", ")));
        let details = differences.iter().cloned().chain(assumptions).chain(values).collect();
        recorder.set_violation(Violation { headline: self.headline.clone(), details, state: recorder.steps() });
    }

    fn record_run(
        &self,
        recorder: &mut Recorder,
        setup: &Arc<Setup>,
        compiled: &Compiled<'_>,
        run: &FailedRun,
    ) -> Result<(), Stop> {
        let (mut recording, machine) = Recording::new(recorder, setup, compiled, Box::new(io::empty()));
        recording.describe(setup, compiled, RunAbilities::of(setup));
        recording.start(&run.start)?;
        run.steps.iter().try_for_each(|(fired, state)| recording.push(&machine, fired.clone(), state))?;
        run.blamed.iter().for_each(|part| note_blamed(recorder, &setup.definition, &part.cell, part.key.as_ref()));
        self.set_violation(recorder, Vec::new());
        Ok(())
    }

    fn record_path(&self, recorder: &mut Recorder, compiled: &Compiled<'_>) -> Result<(), Stop> {
        recorder.sync_signature(&self.path.signature);
        add_rules(recorder, compiled);
        let mut claims = vec![None; compiled.lowered.definition.claims.len()];
        recorder.start(&self.path.start)?;
        for step in &self.path.steps {
            let rule = match step.applied {
                Applied::Rule(index) => RuleId(index as u32),
                Applied::Claim(index) => *claims[index]
                    .get_or_insert_with(|| recorder.add_rule(described(&compiled.lowered.definition.claims[index]))),
            };
            let thread = step.thread.as_ref().map(|name| recorder.thread_named(name));
            recorder.push(rule, thread, &step.state)?;
        }
        let mut assumptions = Vec::new();
        for (state, condition) in &self.path.assumptions {
            let (subject, place) = match state {
                0 => (Subject::State(0), "from the start".into()),
                &step => (Subject::Step(step), format!("at step {step}")),
            };
            recorder.note(subject, unknowns::CONDITION, condition);
            assumptions.push(format!("assumed {place}: {condition}"));
        }
        self.set_violation(recorder, assumptions);
        Ok(())
    }
}

/// Gives its abilities to a trace that was read from a file, if it holds its definition.
pub fn restore_abilities(trace: &Trace) {
    match trace.attachment() {
        Some(bytes) if file::recognises(&bytes) => {
            if let Ok(instance) = Trace::read_file(trace.title(), Cursor::new(bytes), None, None) {
                instance.wait_for(trace.wait_for(u64::MAX).saturating_add(1));
                trace.set_abilities(Arc::new(ClaimAbilities { rules: Arc::default(), instance }));
            }
        }
        Some(_) => trace.set_abilities(Arc::<RunAbilities>::default()),
        None => {}
    }
}

struct ClaimAbilities {
    rules: Arc<RunAbilities>,
    instance: Trace,
}

impl Abilities for ClaimAbilities {
    fn has(&self, ability: Ability) -> bool {
        self.rules.has(ability)
    }

    fn set_style(&self, style: Style) {
        self.rules.set_style(style);
    }

    fn calls(&self, _: &Trace, step: u64, query: &CallQuery) -> Result<CallPage, Refusal> {
        self.rules.calls(&self.instance, step, query)
    }

    fn stuck(&self, _: &Trace, state: u64) -> Result<Vec<Unfinished>, Refusal> {
        self.rules.stuck(&self.instance, state)
    }

    fn why(&self, _: &Trace, state: u64, rule: Option<RuleId>) -> Result<Explanation, Refusal> {
        self.rules.why(&self.instance, state, rule)
    }

    fn firing(&self, _: &Trace, step: u64) -> Result<Firing, Refusal> {
        self.rules.firing(&self.instance, step)
    }

    fn choices(&self, trace: &Trace, state: u64) -> Result<Choices, Refusal> {
        Ok(unknowns::choices(trace, state))
    }

    fn branch(&self, trace: &Trace, state: u64, choice: usize) -> Result<Trace, Refusal> {
        symbolic_branch(self.rules.setup(&self.instance)?, trace, state, choice)
    }

    fn find_pattern(
        &self,
        _: &Trace,
        pattern: &str,
        states: &mut (dyn Iterator<Item = u64> + Send),
        cancel: &AtomicBool,
    ) -> Result<Option<u64>, Refusal> {
        self.rules.find_pattern(&self.instance, pattern, states, cancel)
    }

    fn causes(&self, _: &Trace, cancel: &AtomicBool) -> Result<Vec<u64>, Refusal> {
        self.rules.causes(&self.instance, cancel)
    }
}
