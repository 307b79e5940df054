//! What one line of a replayed trail is, for SPIN 4 to 6 and for `pan -r`.

use crate::source::import::pattern::Pattern;
use crate::source::import::specs::Place;

/// `12: proc 3 (client:1) post.pml:14`, or with `line 14 "post.pml"`. A `printf` may leave text before it.
static PROCESS: Pattern<9> = Pattern::new(concat!(
    r"^(.*?) *([0-9]+):\s+proc +([0-9]+|-) +\((.*?)(?::[0-9]+)?\) +",
    r#"(?:line +([0-9]+)(?: +"(.*?)")?|(.+?):(-?[0-9]+))(?:\s+(.*))?$"#,
));
static STATEMENT: Pattern<1> = Pattern::new(r"^\(state +[0-9]+\)\s*\[(.*)\](?:\s*<merge.*)?$");
static TERMINATION: Pattern<3> = Pattern::new(r"^(.*?) *([0-9]+):\s+proc +([0-9]+) +(?:\(.*\) +)?terminates$");
static VARIABLE: Pattern<3> =
    Pattern::new(r"^\s*(?:([^ =]+\([0-9]+\)):)?([A-Za-z_][A-Za-z0-9_.\[\]]*) += +(-?[A-Za-z0-9_]+)$");
static QUEUE: Pattern<3> =
    Pattern::new(r"^\s*queue [0-9]+ \((?:([^ =]+\([0-9]+\)):)?([A-Za-z_][A-Za-z0-9_.\[\]]*)\): *(.*)$");
static ERROR: Pattern<6> = Pattern::new(r#"^(.*?)spin: +(?:line +([0-9]+) +"(.*?)"|(.+?):([0-9]+)), Error: (.*)$"#);

#[derive(Clone, Debug, PartialEq)]
pub struct Process {
    /// None for the never claim.
    pub pid: Option<u32>,
    pub proctype: String,
    pub place: Option<Place>,
}

impl Process {
    /// As SPIN writes it before a local variable: `client(3)`.
    pub fn name(&self) -> String {
        self.pid.map_or(self.proctype.clone(), |pid| format!("{}({pid})", self.proctype))
    }
}

#[derive(Debug, PartialEq)]
pub enum Line<'a> {
    Statement {
        printed: &'a str,
        depth: u64,
        process: Process,
        text: &'a str,
    },
    /// From `-s` or `-r`.
    Message {
        printed: &'a str,
        depth: u64,
        process: Process,
        text: &'a str,
    },
    /// Where a process stands when the trail ends.
    Position {
        process: Process,
        is_valid_end: bool,
    },
    Termination {
        printed: &'a str,
        depth: u64,
        pid: u32,
    },
    /// `owner` is the process of a local one, and is otherwise empty.
    Variable {
        owner: &'a str,
        name: &'a str,
        value: &'a str,
    },
    Queue {
        owner: &'a str,
        name: &'a str,
        messages: &'a str,
    },
    Error {
        printed: &'a str,
        place: Option<Place>,
        text: &'a str,
    },
    Other(&'a str),
}

impl Line<'_> {
    pub fn of(line: &str) -> Line<'_> {
        let line = line.trim_end();
        if let Some([owner, name, value]) = VARIABLE.groups(line) {
            Line::Variable { owner, name, value }
        } else if let Some(process) = line.contains("proc ").then(|| process_line(line)).flatten() {
            process
        } else if let Some([owner, name, messages]) = QUEUE.groups(line) {
            Line::Queue { owner, name, messages }
        } else if let Some([printed, old_line, old_file, file, number, text]) = ERROR.groups(line) {
            Line::Error { printed, place: place([old_file, file], [old_line, number]), text }
        } else {
            Line::Other(line)
        }
    }
}

fn process_line(line: &str) -> Option<Line<'_>> {
    if let Some([printed, depth, pid]) = TERMINATION.groups(line) {
        return Some(Line::Termination { printed, depth: depth.parse().ok()?, pid: pid.parse().ok()? });
    }
    let [printed, depth, pid, proctype, old_line, old_file, file, number, rest] = PROCESS.groups(line)?;
    let (depth, place) = (depth.parse().ok()?, place([old_file, file], [old_line, number]));
    let process = Process { pid: pid.parse().ok(), proctype: proctype.trim_matches(':').into(), place };
    Some(match STATEMENT.groups(rest) {
        Some([text]) => Line::Statement { printed, depth, process, text },
        None if rest.starts_with("(state -)") || !rest.starts_with("(state") => {
            Line::Message { printed, depth, process, text: rest.trim_start_matches("(state -)").trim() }
        }
        None => Line::Position { process, is_valid_end: rest.contains("<valid end") },
    })
}

/// Of each pair, the older or the newer form's part is empty.
fn place(file: [&str; 2], line: [&str; 2]) -> Option<Place> {
    let line = line.concat().parse().ok().filter(|&line| line > 0)?;
    Some(Place { file: file.concat().trim_matches('"').into(), line, extent: None })
}

/// Whether a line is the start of a step's, which a mail program has broken.
pub fn is_broken(line: &str) -> bool {
    static START: Pattern<0> = Pattern::new(r"[0-9]:\s+proc +[0-9-]");
    let is_whole = match Line::of(line) {
        Line::Statement { text, .. } => text.matches('[').count() == text.matches(']').count() || text.contains('\''),
        Line::Message { text, .. } => text.ends_with([')', ']']),
        Line::Termination { .. } => true,
        _ => line.contains(" creates proc "),
    };
    !is_whole && START.matches(line)
}

pub fn landmark(line: &str) -> Option<usize> {
    static LANDMARK: Pattern<0> =
        Pattern::new(r"[0-9]+:\s+proc +[0-9-]|spin: |pan:[0-9 ]|ltl [A-Za-z0-9_]+: |starting claim |<<<<<START");
    LANDMARK.start(line)
}

/// SPIN brackets every expression, and a condition twice.
pub fn without_outer_brackets(mut text: &str) -> &str {
    while let Some(inner) = text.strip_prefix('(').and_then(|rest| rest.strip_suffix(')')) {
        let mut depth = 0_i64;
        let stays_open = inner.chars().all(|character| {
            depth += i64::from(character == '(') - i64::from(character == ')');
            depth >= 0
        });
        if !stays_open {
            break;
        }
        text = inner;
    }
    text
}
