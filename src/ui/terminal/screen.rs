//! Takes over the terminal, and gives it back however the explorer ends.

use std::io::{self, Stdout};
use std::mem::ManuallyDrop;
use std::sync::Once;
use std::sync::atomic::{AtomicBool, Ordering};

use crossterm::clipboard::CopyToClipboard;
use crossterm::event::{DisableBracketedPaste, EnableBracketedPaste};
use crossterm::style::Print;
use crossterm::terminal::{self, Clear, ClearType, EnterAlternateScreen, LeaveAlternateScreen};
use crossterm::{cursor, execute};
use ratatui::backend::CrosstermBackend;
use ratatui::{Frame, Terminal};

use super::sixteen::FrameWriter;

/// Clicks and the wheel only. Crossterm's own command reports every movement, which would wake an idle explorer.
const MOUSE_ON: &str = "\x1b[?1000h\x1b[?1006h";
const MOUSE_OFF: &str = "\x1b[?1006l\x1b[?1000l";

static TAKEN: AtomicBool = AtomicBool::new(false);

pub struct Screen {
    /// Dropping it would panic on a dead terminal, and would only show the cursor, as [`give_back`] does.
    painter: ManuallyDrop<Terminal<CrosstermBackend<FrameWriter<Stdout>>>>,
    mouse: bool,
}

impl Screen {
    pub fn take(mouse: bool) -> io::Result<Screen> {
        static HOOK: Once = Once::new();
        HOOK.call_once(give_back_on_panic);
        // The theme has dealt with NO_COLOR, and crossterm's blank colour codes would reset reverse video.
        crossterm::style::force_color_output(true);
        let out = FrameWriter::new(io::stdout());
        let mut screen = Screen { painter: ManuallyDrop::new(Terminal::new(CrosstermBackend::new(out))?), mouse };
        screen.retake()?;
        Ok(screen)
    }

    /// Sets every mode again and forgets what is on the screen, which a shell may have used meanwhile.
    pub fn retake(&mut self) -> io::Result<()> {
        terminal::disable_raw_mode()?;
        terminal::enable_raw_mode()?;
        if !TAKEN.swap(true, Ordering::SeqCst) {
            execute!(io::stdout(), EnterAlternateScreen)?;
        }
        let mouse = if self.mouse { MOUSE_ON } else { "" };
        // Not `Terminal::clear`, which asks where the cursor is and waits for the answer.
        execute!(io::stdout(), Clear(ClearType::All), EnableBracketedPaste, Print(mouse))?;
        self.painter.swap_buffers();
        Ok(())
    }

    pub fn draw(&mut self, paint: impl FnOnce(&mut Frame<'_>)) -> io::Result<()> {
        self.painter.draw(paint).map(drop)
    }

    /// Nothing confirms that the terminal took it.
    pub fn copy(&mut self, text: &str) -> io::Result<()> {
        execute!(io::stdout(), CopyToClipboard::to_clipboard_from(text))
    }

    /// Stops the whole job, as Ctrl-Z does outside raw mode, and returns after `fg`.
    pub fn suspend(&mut self) -> io::Result<()> {
        give_back();
        // SAFETY: plain signal calls on a zeroed `sigaction`, with the old handler put back afterwards.
        unsafe {
            let mut handler: libc::sigaction = std::mem::zeroed();
            libc::sigaction(libc::SIGTSTP, std::ptr::null(), &mut handler);
            libc::signal(libc::SIGTSTP, libc::SIG_IGN);
            libc::kill(0, libc::SIGTSTP);
            // Unlike SIGSTOP, this does nothing where there is no shell to resume us.
            libc::signal(libc::SIGTSTP, libc::SIG_DFL);
            libc::raise(libc::SIGTSTP);
            libc::sigaction(libc::SIGTSTP, &handler, std::ptr::null_mut());
        }
        self.retake()
    }
}

impl Drop for Screen {
    fn drop(&mut self) {
        give_back();
    }
}

/// Safe to call twice, from any thread, and on a dead terminal.
pub fn give_back() {
    if TAKEN.swap(false, Ordering::SeqCst) {
        let _ = terminal::disable_raw_mode();
        let _ = execute!(io::stdout(), Print(MOUSE_OFF), DisableBracketedPaste, LeaveAlternateScreen, cursor::Show);
    }
}

/// A panic on any thread ends the explorer, with its message on the shell's screen.
fn give_back_on_panic() {
    let report = std::panic::take_hook();
    std::panic::set_hook(Box::new(move |panic| {
        let was_taken = TAKEN.load(Ordering::SeqCst);
        give_back();
        report(panic);
        if was_taken {
            std::process::exit(101);
        }
    }));
}

#[cfg(test)]
mod tests {
    use std::io::Read;

    use portable_pty::{CommandBuilder, PtySize, native_pty_system};

    use super::*;

    /// The test runs itself again on a pseudo-terminal, where a background thread panics.
    #[test]
    fn a_panic_gives_the_terminal_back_before_its_message() {
        const INNER: &str = "KSTEP_TEST_PANIC";
        if std::env::var_os(INNER).is_some() {
            let _screen = Screen::take(true).unwrap();
            let _ = std::thread::spawn(|| panic!("on purpose")).join();
            return;
        }
        let pair = native_pty_system().openpty(PtySize::default()).unwrap();
        let mut command = CommandBuilder::new(std::env::current_exe().unwrap());
        command.args(["--nocapture", "--exact", std::thread::current().name().unwrap()]);
        command.env(INNER, "1");
        command.env("RUST_BACKTRACE", "0");
        let mut child = pair.slave.spawn_command(command).unwrap();
        drop(pair.slave);
        let mut bytes = Vec::new();
        let _ = pair.master.try_clone_reader().unwrap().read_to_end(&mut bytes);
        let mut terminal = vt100::Parser::default();
        terminal.process(&bytes);

        assert_eq!(child.wait().unwrap().exit_code(), 101);
        assert!(String::from_utf8_lossy(&bytes).contains(MOUSE_ON));
        assert!(terminal.screen().contents().contains("on purpose") && !terminal.screen().alternate_screen());
        assert_eq!(terminal.screen().mouse_protocol_mode(), vt100::MouseProtocolMode::None);
    }
}
