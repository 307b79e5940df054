//! Marks a trace as one that ends in a loop.

use crate::trace::{Recorder, Subject};

/// The latest state goes on to state `target`, for ever. `how` may name the action.
pub fn close_loop(recorder: &mut Recorder, target: u64, how: &str) {
    let last = recorder.steps();
    recorder.note(Subject::State(last), "loop", format!("back to state {target}{how}"));
    if target != last {
        recorder.note(Subject::State(target), "loop", format!("starts here, and comes back after state {last}"));
    }
    recorder.notice(format!("the trace ends in a loop: from state {last} back to state {target}{how}"));
}
