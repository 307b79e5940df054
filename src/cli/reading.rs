//! What the commands that print from a trace have in common: waiting for it, and saying how it ended.

use std::time::Duration;

use super::options::At;
use super::outcome::{Exit, Failure, Outcome, announce, note};
use super::progress::Progress;
use crate::text::Diagnostic;
use crate::trace::{Filter, Status, Trace};

const PATIENCE: Duration = Duration::from_secs(2);

/// Blocks until `state` exists or the trace is over, and gives the number of steps. A mistyped
/// name is pointed out meanwhile, since the run may never end.
pub fn wait_for(trace: &Trace, state: u64, filter: &Filter) -> u64 {
    trace.wait_at_most(state, PATIENCE).unwrap_or_else(|| {
        warn_of_stray_names(trace, filter);
        wait_visibly(trace, state)
    })
}

fn wait_visibly(trace: &Trace, state: u64) -> u64 {
    let _progress = Progress::of(trace, "reading");
    trace.wait_for(state)
}

pub fn warn_of_stray_names(trace: &Trace, filter: &Filter) {
    if let Err(fault) = filter.check(trace) {
        note(&format!("so far {}; {}", fault.message, fault.notes.join("; ")));
    }
}

/// For a trace that is over. If it failed, that is the likelier reason for a missing name.
pub fn check_filter(trace: &Trace, filter: &Filter) -> Result<(), Failure> {
    filter.check(trace).map_err(|fault| conclude(trace).err().unwrap_or(fault.into()))
}

/// The number of the state that `--at` names, once it is there.
pub fn resolve(trace: &Trace, at: At) -> Result<u64, Failure> {
    let At::Step(step) = at else { return Ok(wait_visibly(trace, u64::MAX)) };
    let steps = wait_visibly(trace, step);
    if step > steps {
        conclude(trace)?;
        return Err(Diagnostic::new(format!("there is no step {step}: the last is {steps}")).into());
    }
    Ok(step)
}

/// Passes on the source's remarks, and its error if it met one.
pub fn conclude(trace: &Trace) -> Outcome {
    announce(&trace.warnings());
    trace.notices().iter().for_each(|notice| note(notice));
    if let Some(violation) = trace.violation() {
        note(&format!("in state {}: {}", violation.state, violation.headline));
    }
    match trace.status() {
        Status::Failed(faults) => return Err(faults.into()),
        Status::CutShort(reason) => note(&reason),
        _ => {}
    }
    Ok(Exit::FINE)
}
