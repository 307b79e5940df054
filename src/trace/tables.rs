//! What a trace says besides its states.

use std::collections::BTreeMap;
use std::sync::Arc;

use crate::term::Signature;
use crate::text::Diagnostics;

/// An index into a trace's table of rules.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct RuleId(pub u32);

/// An index into a trace's table of threads.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct ThreadId(pub u32);

impl RuleId {
    pub fn index(self) -> usize {
        self.0 as usize
    }
}

impl ThreadId {
    pub fn index(self) -> usize {
        self.0 as usize
    }
}

/// Who made a step. Steps count from 1, and step N gives state N.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Step {
    pub rule: RuleId,
    pub thread: Option<ThreadId>,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub enum RuleKind {
    #[default]
    Labelled,
    Written,
    /// Heating, cooling and the like.
    Generated,
}

impl RuleKind {
    pub fn name(self) -> &'static str {
        match self {
            RuleKind::Labelled => "labelled",
            RuleKind::Written => "written",
            RuleKind::Generated => "generated",
        }
    }

    pub fn named(name: &str) -> Option<RuleKind> {
        [RuleKind::Labelled, RuleKind::Written, RuleKind::Generated].into_iter().find(|kind| kind.name() == name)
    }
}

#[derive(Clone, Debug, Default, PartialEq)]
pub struct Rule {
    /// The label without its module; for a rule that has none, a name made by the source.
    pub name: String,
    pub module: Option<String>,
    pub kind: RuleKind,
    /// The rule as it is written.
    pub text: Option<String>,
    /// Such as `imp.k:88`.
    pub place: Option<String>,
    /// The names of the cells that it writes.
    pub writes: Vec<String>,
}

impl Rule {
    /// A rule of which only the name is known.
    pub fn labelled(name: impl Into<String>) -> Rule {
        Rule { name: name.into(), ..Rule::default() }
    }

    /// The name without its arguments, for an action such as `Send(1, 2)`.
    pub fn stem(&self) -> &str {
        self.name.split_once('(').filter(|_| self.name.ends_with(')')).map_or(&self.name, |(stem, _)| stem)
    }

    /// `MODULE.name`, or the name alone.
    pub fn full_name(&self) -> String {
        self.module.as_ref().map_or_else(|| self.name.clone(), |module| format!("{module}.{}", self.name))
    }
}

/// How much one thread has done so far.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Activity {
    pub first_step: u64,
    pub last_step: u64,
    pub steps: u64,
}

/// What a note is about.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Subject {
    Step(u64),
    State(u64),
}

/// A remark by the source, such as `condition: X <Int Y` or `loop: back to state 3`.
#[derive(Clone, Debug, PartialEq)]
pub struct Note {
    pub label: String,
    pub text: String,
}

/// What makes a trace a counterexample.
#[derive(Clone, Debug, PartialEq)]
pub struct Violation {
    pub headline: String,
    pub details: Vec<String>,
    /// The state to open on.
    pub state: u64,
}

#[derive(Clone, Debug)]
pub enum Status {
    Running,
    /// By [`super::Trace::pause`].
    Paused,
    /// Paused by itself, at the limit that the text states.
    AtLimit(String),
    Finished,
    /// The steps so far are sound, and the text says why there are no more.
    CutShort(String),
    /// The steps so far are sound, and then the source met an error.
    Failed(Diagnostics),
}

impl Status {
    /// Whether no more steps can come.
    pub fn is_over(&self) -> bool {
        matches!(self, Status::Finished | Status::CutShort(_) | Status::Failed(_))
    }
}

/// The tables of a trace. Each list only ever grows.
#[derive(Clone, Default)]
pub(super) struct Tables {
    pub title: String,
    pub signature: Arc<Signature>,
    pub rules: Arc<Vec<Rule>>,
    pub threads: Arc<Vec<String>>,
    pub notes: Vec<(Subject, Note)>,
    notes_by_subject: BTreeMap<Subject, Vec<usize>>,
    pub notices: Vec<String>,
    pub violation: Option<Violation>,
    pub attachment: Option<Arc<[u8]>>,
}

/// How long each of the tables was at some time.
#[derive(Clone, Copy, Default, PartialEq)]
pub(super) struct Extent {
    pub sorts: usize,
    pub symbols: usize,
    pub brackets: usize,
    pub rules: usize,
    pub threads: usize,
    pub notes: usize,
    pub notices: usize,
    pub violation: bool,
    pub attachment: bool,
}

impl Extent {
    /// The least extent that covers both.
    pub fn or(self, other: Extent) -> Extent {
        Extent {
            sorts: self.sorts.max(other.sorts),
            symbols: self.symbols.max(other.symbols),
            brackets: self.brackets.max(other.brackets),
            rules: self.rules.max(other.rules),
            threads: self.threads.max(other.threads),
            notes: self.notes.max(other.notes),
            notices: self.notices.max(other.notices),
            violation: self.violation || other.violation,
            attachment: self.attachment || other.attachment,
        }
    }
}

impl Tables {
    pub fn extent(&self) -> Extent {
        Extent {
            sorts: self.signature.sorts().len(),
            symbols: self.signature.symbols().len(),
            brackets: self.signature.brackets.len(),
            rules: self.rules.len(),
            threads: self.threads.len(),
            notes: self.notes.len(),
            notices: self.notices.len(),
            violation: self.violation.is_some(),
            attachment: self.attachment.is_some(),
        }
    }

    pub fn add_note(&mut self, subject: Subject, note: Note) {
        self.notes_by_subject.entry(subject).or_default().push(self.notes.len());
        self.notes.push((subject, note));
    }

    pub fn notes_on(&self, subject: Subject) -> Vec<Note> {
        let places = self.notes_by_subject.get(&subject).into_iter().flatten();
        places.map(|&place| self.notes[place].1.clone()).collect()
    }

    /// The tables of a trace that parts from this one after `state`.
    pub fn up_to(&self, state: u64) -> Tables {
        let mut tables = Tables {
            title: self.title.clone(),
            signature: self.signature.clone(),
            rules: self.rules.clone(),
            threads: self.threads.clone(),
            attachment: self.attachment.clone(),
            ..Tables::default()
        };
        for (subject @ (Subject::Step(number) | Subject::State(number)), note) in &self.notes {
            if *number <= state {
                tables.add_note(*subject, note.clone());
            }
        }
        tables
    }
}
