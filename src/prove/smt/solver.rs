//! Talks SMT-LIB to a `z3` process.

use std::io::{self, BufRead, BufReader, Write};
use std::process::{Child, Command, Stdio};
use std::sync::mpsc::{self, Receiver};
use std::time::Duration;

use crate::host::children;
use crate::term::Term;
use crate::text::{Diagnostic, io_cause};

/// Echoed after each request, since a reply may take any number of lines.
const END: &str = "end-of-reply";
/// z3 does not look at its clock everywhere. This long after its time is up, it is replaced.
const GRACE: Duration = Duration::from_secs(2);
/// z3 answers easy questions much sooner inside `push` and `pop`, and hard ones only after a `reset`.
const QUICK_TRY: Duration = Duration::from_millis(250);

#[derive(Clone, Debug, PartialEq)]
pub enum Answer {
    Satisfiable,
    Unsatisfiable,
    /// With what happened, in words that follow "the solver".
    Unknown(String),
}

struct Process {
    child: Child,
    lines: Receiver<String>,
}

impl Process {
    fn start() -> io::Result<Process> {
        let mut command = Command::new("z3");
        // A z3 that is thinking does not notice that its input has closed, and a killed kstep runs no `Drop`.
        children::end_with_this_thread(&mut command);
        let mut child = command
            .args(["-smt2", "-in"])
            .stdin(Stdio::piped())
            .stdout(Stdio::piped())
            .stderr(Stdio::null())
            .spawn()?;
        let (output, (sender, lines)) = (child.stdout.take().ok_or(io::ErrorKind::BrokenPipe)?, mpsc::channel());
        std::thread::spawn(move || {
            BufReader::new(output).lines().map_while(Result::ok).try_for_each(|line| sender.send(line))
        });
        Ok(Process { child, lines })
    }

    fn ask(&mut self, request: &str, patience: Duration) -> Result<String, String> {
        let input = self.child.stdin.as_mut().ok_or("takes no input")?;
        input.write_all(format!("{request}\n(echo \"{END}\")\n").as_bytes()).map_err(|_| "has stopped")?;
        let mut reply = String::new();
        loop {
            match self.lines.recv_timeout(patience) {
                Ok(line) if line.trim_matches('"') == END => return Ok(reply),
                Ok(line) => reply += &(line + " "),
                Err(mpsc::RecvTimeoutError::Timeout) => return Err("ran out of time".into()),
                Err(mpsc::RecvTimeoutError::Disconnected) => return Err("has stopped".into()),
            }
        }
    }
}

impl Drop for Process {
    fn drop(&mut self) {
        // It may have ended already.
        let _ = self.child.kill();
        let _ = self.child.wait();
    }
}

pub struct Solver {
    process: Option<Process>,
    timeout: Duration,
    /// The command that makes the process forget the latest question.
    undo: &'static str,
}

impl Solver {
    /// Each question may take up to `timeout`.
    pub fn start(timeout: Duration) -> Result<Solver, Diagnostic> {
        let process = Process::start().map_err(|error| {
            let message = match error.kind() {
                io::ErrorKind::NotFound => "proving needs the SMT solver z3, which is not on the PATH".into(),
                _ => format!("cannot start the SMT solver z3: {}", io_cause(&error)),
            };
            Diagnostic::new(message)
                .note("install it with `apt install z3`, `brew install z3` or `pip install z3-solver`")
        })?;
        Ok(Solver { process: Some(process), ..Solver::on_demand(timeout) })
    }

    /// One that starts z3 only when it is asked something.
    pub fn on_demand(timeout: Duration) -> Solver {
        Solver { process: None, timeout, undo: "" }
    }

    fn ask(&mut self, request: &str) -> Result<String, String> {
        let mut process = match self.process.take() {
            Some(process) => process,
            None => Process::start().map_err(|error| format!("cannot be started: {}", io_cause(&error)))?,
        };
        let reply = process.ask(request, self.timeout + GRACE)?;
        self.process = Some(process);
        Ok(reply)
    }

    /// Whether the assertions of `script` can all hold.
    pub fn check(&mut self, script: &str) -> Answer {
        match self.attempt(script, [self.undo, "(push)"], "(pop)", self.timeout.min(QUICK_TRY)) {
            Answer::Unknown(_) => self.attempt(script, ["(reset)", ""], "(reset)", self.timeout),
            answer => answer,
        }
    }

    fn attempt(&mut self, script: &str, [clear, open]: [&str; 2], undo: &'static str, timeout: Duration) -> Answer {
        let (clear, milliseconds) = (if self.process.is_some() { clear } else { "" }, timeout.as_millis());
        self.undo = undo;
        // The clock is on only for the check, since z3 would give up on a declaration too.
        let check = format!("(set-option :timeout {milliseconds})(check-sat)(set-option :timeout {})", u32::MAX);
        let reply = self.ask(&format!("{clear}{open}\n{script}{check}"));
        match reply.as_deref().map(str::trim) {
            Ok("sat") => Answer::Satisfiable,
            Ok("unsat") => Answer::Unsatisfiable,
            Ok("unknown") => Answer::Unknown("answered \"unknown\"".into()),
            Ok(other) => {
                self.process = None;
                Answer::Unknown(format!("answered `{other}`"))
            }
            Err(cause) => Answer::Unknown(cause.clone()),
        }
    }

    /// The integer or truth value of a constant, after a check that found it one.
    pub fn value(&mut self, name: &str) -> Option<Term> {
        let reply = self.ask(&format!("(get-value ({name}))")).ok()?;
        let words = reply.split(['(', ')', ' ']).filter(|word| !word.is_empty());
        match words.skip(1).collect::<String>().as_str() {
            "true" => Some(Term::TRUE),
            "false" => Some(Term::FALSE),
            number => number.parse().ok().map(|number| Term::big(&number)),
        }
    }
}
