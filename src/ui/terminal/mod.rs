//! The explorer on a real terminal: sleeps until something happens, then draws one frame.

mod events;
mod screen;
mod sixteen;

use std::io;
use std::sync::mpsc::{self, Receiver};
use std::time::{Duration, Instant};

use self::screen::Screen;
pub use self::screen::give_back;
use super::event::Event;
use super::explorer::{Effect, Explorer};
use super::{Session, Settings};
use crate::text::{Diagnostic, io_cause};

/// A flood of keys is drawn at least this often.
const LONGEST_FRAME: Duration = Duration::from_millis(30);

/// Runs until the user quits, or until a signal ends it, whose number it then returns.
pub fn explore(session: Session, settings: Settings) -> Result<Option<i32>, Diagnostic> {
    let unusable = |error: io::Error| {
        Diagnostic::new(format!("cannot use the terminal: {}", io_cause(&error)))
            .note("`kstep steps` and `kstep show` need none")
    };
    let (sender, receiver) = mpsc::channel();
    events::listen_for_signals(&sender).map_err(unusable)?;
    let mut screen = Screen::take(settings.mouse).map_err(unusable)?;
    events::listen_to_terminal(&sender).map_err(unusable)?;
    run(&mut Explorer::new(session, settings, sender), &mut screen, &receiver).map_err(unusable)
}

fn run(explorer: &mut Explorer, screen: &mut Screen, events: &Receiver<Event>) -> io::Result<Option<i32>> {
    loop {
        if explorer.needs_drawing() {
            let _hush = explorer.hush();
            screen.draw(|frame| explorer.draw(frame))?;
        }
        let mut event = match explorer.next_alarm() {
            Some(alarm) => events.recv_timeout(alarm.saturating_duration_since(Instant::now())).ok(),
            None => events.recv().ok(),
        };
        let woken = Instant::now();
        while let Some(next) = event {
            explorer.handle(next);
            event = (woken.elapsed() < LONGEST_FRAME).then(|| events.try_recv().ok()).flatten();
        }
        explorer.tick(Instant::now());
        for effect in explorer.take_effects() {
            match effect {
                Effect::Quit(signal) => return Ok(signal),
                Effect::Suspend => screen.suspend()?,
                Effect::Redraw => screen.retake()?,
                Effect::Copy(text) => screen.copy(&text)?,
            }
        }
    }
}
