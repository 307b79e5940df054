//! A line on standard error while a command waits, if that is a terminal.

use std::io::{self, IsTerminal};
use std::sync::mpsc::{RecvTimeoutError, Sender, channel};
use std::thread::JoinHandle;
use std::time::Duration;

use indicatif::{HumanCount, HumanDuration, ProgressBar, ProgressStyle};

use crate::trace::Trace;

/// A command that ends sooner shows nothing.
const REFRESH: Duration = Duration::from_millis(200);

/// A line for a message. It draws only where standard error is a terminal.
pub fn line() -> ProgressBar {
    let style = ProgressStyle::with_template("{wide_msg}").unwrap_or_else(|_| ProgressStyle::default_bar());
    ProgressBar::no_length().with_style(style)
}

/// The line goes when this is dropped.
pub struct Progress(Option<(Sender<()>, JoinHandle<()>)>);

impl Progress {
    pub fn of(trace: &Trace, activity: &'static str) -> Progress {
        let trace = trace.clone();
        Progress::saying(move |time| format!("{activity}: {} steps in {time}", HumanCount(trace.steps())))
    }

    /// `status` is given the time so far.
    pub fn saying(status: impl Fn(HumanDuration) -> String + Send + 'static) -> Progress {
        Progress(io::stderr().is_terminal().then(|| {
            let (stop, stopped) = channel();
            let draw = move || {
                let line = line();
                while stopped.recv_timeout(REFRESH) == Err(RecvTimeoutError::Timeout) {
                    line.set_message(format!("{}; Ctrl-C stops", status(HumanDuration(line.elapsed()))));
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
