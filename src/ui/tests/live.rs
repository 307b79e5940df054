//! Traces that are still growing.

use std::io::{BufRead, BufReader};
use std::sync::mpsc::{self, Sender};

use super::driver::{Driver, explore};
use super::fixtures::{build, push};
use crate::text::Diagnostic;
use crate::trace::sketch::Sketch;
use crate::trace::{Status, Stop, Trace};

/// A run that makes a step for each value that it is sent, and fails on a zero.
fn fed() -> (Sender<u64>, Trace, Driver) {
    let (feed, values) = mpsc::channel();
    let trace = Trace::produce("live", move |recorder| {
        let mut sketch = Sketch::default();
        push(recorder, &mut sketch, ("", "", "n=0"))?;
        for value in values {
            if value == 0 {
                return Err(Stop::from(Diagnostic::new("line 9 is no step")));
            }
            push(recorder, &mut sketch, ("set", "", &format!("n={value}")))?;
        }
        Ok(())
    });
    let trace = trace.unwrap();
    (feed, trace.clone(), explore(trace))
}

#[test]
fn following_tracks_the_newest_step_until_a_move_back() {
    let (feed, _, mut driver) = fed();
    feed.send(1).unwrap();
    driver.wait_for("step 0/1").shows(&["live", "F follow"]).keys("F").is_at(1);
    feed.send(2).unwrap();
    driver.wait_for("step 2/2").shows(&["following"]).keys("k");
    feed.send(3).unwrap();
    driver.wait_for("step 1/3").keys("G");
    feed.send(4).unwrap();
    drop(feed);
    driver.wait_for("step 4/4");
}

#[test]
fn a_step_that_has_not_come_is_gone_to_when_it_does() {
    let (feed, _, mut driver) = fed();
    driver.keys(":2{Enter}");
    (1..=3).for_each(|value| feed.send(value).unwrap());
    driver.wait_for("step 2/3");
}

#[test]
fn a_run_is_paused_and_resumed() {
    let (_feed, trace, mut driver) = fed();
    driver.keys("P").shows(&["paused"]);
    assert!(matches!(trace.status(), Status::Paused));
    driver.keys("P").lacks(&["paused"]);
    assert!(matches!(trace.status(), Status::Running));
}

#[test]
fn a_list_of_changes_grows_with_the_run() {
    let (feed, _, mut driver) = fed();
    driver.keys("{Tab}c");
    [1, 1, 2].into_iter().for_each(|value| feed.send(value).unwrap());
    driver.wait_for("step 0/3   2 shown");
}

#[test]
fn a_failure_is_told_and_the_steps_before_it_stay() {
    let (feed, _, mut driver) = fed();
    [5, 0].into_iter().for_each(|value| feed.send(value).unwrap());
    driver.wait_for("error: line 9 is no step").keys("!").is_at(1).shows(&["The run fails after 1 step."]);
}

#[test]
fn a_program_reads_what_is_typed_until_its_end() {
    let trace = Trace::produce("echo", |recorder| {
        let (mut sketch, input) = (Sketch::default(), BufReader::new(recorder.typed_input()));
        push(recorder, &mut sketch, ("", "", "line=none"))?;
        input.lines().try_for_each(|line| push(recorder, &mut sketch, ("read", "", &format!("line={}", line.unwrap()))))
    });
    let mut driver = explore(trace.unwrap());
    driver.wait_for("awaits input").shows(&["i input"]).keys("ihello{Enter}").wait_for("line: hello");
    driver.keys("iEOF{Enter}").wait_for("1 shown   j/k").keys("i").shows(&["no program here is reading"]);
}

#[test]
fn a_quiet_run_leaves_nothing_to_do() {
    let (_feed, _, driver) = fed();
    assert_eq!((driver.explorer.next_alarm(), driver.explorer.needs_drawing()), (None, false));
}

#[test]
fn output_has_a_pane_that_follows_the_step() {
    let mut driver =
        explore(build(&[], &[("", "", "n=0"), ("print", "", "n=1")], |recorder| recorder.output(b"hello\nworld")));
    driver.shows(&["Output", "nothing yet"]).keys("j").shows(&["│ hello", "│ world"]).keys("o").lacks(&["Output"]);
}
