//! Runs the binary under a shell in a pseudo-terminal, and reads its screen as a terminal would draw it.

use std::fs::File;
use std::io::{Read, Write};
use std::os::fd::{AsRawFd, BorrowedFd};
use std::path::Path;
use std::time::{Duration, Instant};

use portable_pty::{Child, CommandBuilder, MasterPty, PtySize, native_pty_system};

/// Only a failing test waits this long.
const PATIENCE: Duration = Duration::from_secs(60);

pub struct Pty {
    /// None after a hang-up.
    master: Option<(Box<dyn MasterPty + Send>, File)>,
    shell: Box<dyn Child + Send + Sync>,
    pub terminal: vt100::Parser,
    /// Every byte that the terminal was sent.
    pub bytes: Vec<u8>,
}

fn size(cols: u16, rows: u16) -> PtySize {
    PtySize { rows, cols, ..PtySize::default() }
}

impl Pty {
    /// Runs `script` with `kstep` on the path, and no settings of the user's.
    pub fn run(folder: &Path, script: &str) -> Pty {
        Pty::sized(folder, script, 80, 24)
    }

    pub fn sized(folder: &Path, script: &str, columns: u16, lines: u16) -> Pty {
        let pair = native_pty_system().openpty(size(columns, lines)).unwrap();
        let binaries = Path::new(env!("CARGO_BIN_EXE_kstep")).parent().unwrap();
        let mut command = CommandBuilder::new("/bin/sh");
        command.args(["-c", script]);
        command.cwd(folder);
        command.env_clear();
        command.env("PATH", format!("{}:/usr/bin:/bin", binaries.display()));
        command.env("HOME", folder);
        command.env("TMPDIR", folder);
        command.env("TERM", "xterm-256color");
        command.env("LANG", "C.UTF-8");
        let shell = pair.slave.spawn_command(command).unwrap();
        // SAFETY: the descriptor is open for as long as `pair.master` lives.
        let file = unsafe { BorrowedFd::borrow_raw(pair.master.as_raw_fd().unwrap()) }.try_clone_to_owned().unwrap();
        // The model has room for every size that a test asks for.
        let terminal = vt100::Parser::new(60.try_into().unwrap(), 200.try_into().unwrap(), 0);
        Pty { master: Some((pair.master, file.into())), shell, terminal, bytes: Vec::new() }
    }

    pub fn send(&mut self, keys: &str) -> &mut Pty {
        self.master.as_mut().unwrap().1.write_all(keys.as_bytes()).unwrap();
        self
    }

    pub fn resize(&mut self, columns: u16, lines: u16) -> &mut Pty {
        self.read_for(Duration::from_millis(30));
        self.master.as_ref().unwrap().0.resize(size(columns, lines)).unwrap();
        self
    }

    /// As when an SSH connection drops.
    pub fn hang_up(&mut self) {
        self.master = None;
    }

    /// Takes in what arrives within `time`, and says how many bytes that was.
    pub fn read_for(&mut self, time: Duration) -> usize {
        let file = &mut self.master.as_mut().unwrap().1;
        let mut ready = libc::pollfd { fd: file.as_raw_fd(), events: libc::POLLIN, revents: 0 };
        // SAFETY: `ready` is one valid `pollfd`.
        if unsafe { libc::poll(&mut ready, 1, time.as_millis() as i32) } <= 0 {
            return 0;
        }
        let mut chunk = [0; 1 << 16];
        let len = file.read(&mut chunk).unwrap_or(0);
        self.terminal.process(&chunk[..len]);
        self.bytes.extend(&chunk[..len]);
        len
    }

    pub fn screen(&self) -> String {
        self.terminal.screen().rows(0, u16::MAX).collect::<Vec<_>>().join("\n")
    }

    #[track_caller]
    pub fn wait_until(&mut self, goal: &str, reached: impl Fn(&Pty) -> bool) -> &mut Pty {
        let start = Instant::now();
        while !reached(self) {
            assert!(start.elapsed() < PATIENCE, "never saw {goal}:\n{}", self.screen());
            if self.read_for(Duration::from_millis(50)) == 0 {
                std::thread::sleep(Duration::from_millis(5));
            }
        }
        self
    }

    #[track_caller]
    pub fn wait_for(&mut self, text: &str) -> &mut Pty {
        self.wait_until(&format!("`{text}`"), |pty| pty.screen().contains(text))
    }

    /// Waits for `text` from the shell, and checks that it has its terminal back as it was.
    #[track_caller]
    pub fn is_restored_at(&mut self, text: &str) -> &mut Pty {
        self.wait_for(text);
        let screen = self.terminal.screen();
        assert!(!screen.alternate_screen() && !screen.hide_cursor() && !screen.bracketed_paste());
        assert_eq!(screen.mouse_protocol_mode(), vt100::MouseProtocolMode::None);
        // SAFETY: `termios` is plain data, and the descriptor is open.
        let modes = unsafe {
            let mut modes: libc::termios = std::mem::zeroed();
            libc::tcgetattr(self.master.as_ref().unwrap().1.as_raw_fd(), &mut modes);
            modes.c_lflag
        };
        assert_eq!(modes & (libc::ICANON | libc::ECHO), libc::ICANON | libc::ECHO);
        self
    }
}

impl Drop for Pty {
    fn drop(&mut self) {
        self.hang_up();
        let _ = self.shell.kill();
        let _ = self.shell.wait();
    }
}
