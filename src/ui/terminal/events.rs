//! Threads that sleep until the terminal or the system has something to say.

use std::io;
use std::sync::mpsc::Sender;
use std::thread;
use std::time::Duration;

use signal_hook::consts::{SIGCONT, SIGHUP, SIGINT, SIGQUIT, SIGTERM, SIGTSTP};
use signal_hook::iterator::Signals;

use super::screen;
use crate::ui::event::Event;

/// How long the drawing thread gets to end by itself after a signal.
const PATIENCE: Duration = Duration::from_secs(1);

pub fn listen_for_signals(events: &Sender<Event>) -> io::Result<()> {
    let mut signals = Signals::new([SIGHUP, SIGINT, SIGQUIT, SIGTERM, SIGTSTP, SIGCONT])?;
    spawn("signals", events, move |events| {
        for signal in signals.forever() {
            match signal {
                SIGTSTP => drop(events.send(Event::Suspend)),
                SIGCONT => drop(events.send(Event::Resumed)),
                _ => end(&events, signal),
            }
        }
    })
}

/// These last as long as the process, since a blocked read cannot be called off.
pub fn listen_to_terminal(events: &Sender<Event>) -> io::Result<()> {
    // Crossterm reads /dev/tty when standard input is a pipe.
    spawn("keys", events, |events| {
        while let Ok(event) = crossterm::event::read() {
            if events.send(Event::Terminal(event)).is_err() {
                return;
            }
        }
        end(&events, SIGHUP);
    })?;
    // A dead terminal reads as empty for ever, and not every process is sent SIGHUP.
    spawn("hang-up", events, |events| {
        let mut terminal = libc::pollfd { fd: libc::STDOUT_FILENO, events: 0, revents: 0 };
        // SAFETY: `terminal` is one valid `pollfd`.
        while unsafe { libc::poll(&mut terminal, 1, -1) } < 0 {}
        if terminal.revents & libc::POLLNVAL == 0 {
            end(&events, SIGHUP);
        }
    })
}

fn spawn(name: &str, events: &Sender<Event>, work: impl FnOnce(Sender<Event>) + Send + 'static) -> io::Result<()> {
    let events = events.clone();
    thread::Builder::new().name(name.into()).spawn(move || work(events)).map(drop)
}

fn end(events: &Sender<Event>, signal: i32) {
    if events.send(Event::Ended(signal)).is_ok() {
        thread::sleep(PATIENCE);
    }
    screen::give_back();
    std::process::exit(128 + signal);
}
