//! A line on standard error that counts steps while a command waits, if that is a terminal.

use std::io::{self, IsTerminal};
use std::sync::mpsc::{RecvTimeoutError, Sender, channel};
use std::thread::JoinHandle;
use std::time::Duration;

use indicatif::{HumanCount, HumanDuration, ProgressBar, ProgressStyle};

use crate::trace::Trace;

/// A command that ends sooner shows nothing.
const REFRESH: Duration = Duration::from_millis(200);

/// The line goes when this is dropped.
pub struct Progress(Option<(Sender<()>, JoinHandle<()>)>);

impl Progress {
    pub fn of(trace: &Trace, activity: &'static str) -> Progress {
        Progress(io::stderr().is_terminal().then(|| {
            let ((stop, stopped), trace) = (channel(), trace.clone());
            let draw = move || {
                let style = ProgressStyle::with_template("{wide_msg}").unwrap_or_else(|_| ProgressStyle::default_bar());
                let line = ProgressBar::no_length().with_style(style);
                while stopped.recv_timeout(REFRESH) == Err(RecvTimeoutError::Timeout) {
                    let (steps, time) = (HumanCount(trace.steps()), HumanDuration(line.elapsed()));
                    line.set_message(format!("{activity}: {steps} steps in {time}; Ctrl-C stops"));
                }
                line.finish_and_clear();
            };
            (stop, std::thread::spawn(draw))
        }))
    }
}

impl Drop for Progress {
    fn drop(&mut self) {
        if let Some((stop, thread)) = self.0.take() {
            drop(stop);
            let _ = thread.join();
        }
    }
}
