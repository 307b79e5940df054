//! What a trace says besides its states.

use std::collections::BTreeMap;
use std::sync::Arc;

use super::calls::CallTree;
use crate::term::Signature;
use crate::text::{Diagnostic, Diagnostics, Severity, SourceFile, Span};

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

/// An index into a trace's table of places in the program.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct PlaceId(pub u32);

/// Where a step stands in the program, and among the spans of its thread.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Position {
    /// The piece of the program that the step works on.
    pub place: Option<PlaceId>,
    /// The piece that its thread stands at afterwards.
    pub next: Option<PlaceId>,
    /// How many spans hold it. The later steps of its thread that lie deeper are its own span.
    pub depth: u32,
    /// Whether it starts work on an item, rather than going on with one.
    pub starts_item: bool,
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

/// A line about the whole trace. A warning tells of a fault in the definition that was run.
#[derive(Clone, Debug, PartialEq)]
pub struct Notice {
    pub severity: Severity,
    pub text: String,
}

impl Notice {
    pub fn warning(text: String) -> Notice {
        Notice { severity: Severity::Warning, text }
    }

    pub fn is_warning(&self) -> bool {
        self.severity == Severity::Warning
    }
}

impl<Text: Into<String>> From<Text> for Notice {
    fn from(text: Text) -> Notice {
        Notice { severity: Severity::Note, text: text.into() }
    }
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

/// Why a producer ends before its source does.
#[derive(Debug)]
pub enum Stop {
    /// Nobody wants more steps. The recorder gives this; pass it on with `?`.
    Cancelled,
    /// The source breaks off, for the reason given.
    CutShort(String),
    Failed(Diagnostics),
}

impl From<Diagnostic> for Stop {
    fn from(fault: Diagnostic) -> Stop {
        Stop::Failed(fault.into())
    }
}

impl From<Diagnostics> for Stop {
    fn from(faults: Diagnostics) -> Stop {
        Stop::Failed(faults)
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
    pub notices: Vec<Notice>,
    pub violation: Option<Violation>,
    /// The piece of the program that it lies in, if its source names one.
    pub violation_place: Option<PlaceId>,
    pub attachment: Option<Arc<[u8]>>,
    /// The program's files.
    pub sources: Vec<Arc<SourceFile>>,
    /// By [`PlaceId`].
    pub places: Vec<Span>,
    /// The calls that the source gave, in ascending order of their steps.
    pub calls: Vec<(u64, Arc<CallTree>)>,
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
    pub sources: usize,
    pub places: usize,
    pub calls: usize,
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
            sources: self.sources.max(other.sources),
            places: self.places.max(other.places),
            calls: self.calls.max(other.calls),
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
            sources: self.sources.len(),
            places: self.places.len(),
            calls: self.calls.len(),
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

    /// Adds a place, and its file if that is new.
    pub fn add_place(&mut self, span: Span) -> PlaceId {
        if self.source_index(&span).is_none() {
            self.sources.push(span.file.clone());
        }
        self.places.push(span);
        PlaceId(self.places.len() as u32 - 1)
    }

    pub fn source_index(&self, span: &Span) -> Option<usize> {
        self.sources.iter().position(|source| Arc::ptr_eq(source, &span.file))
    }

    /// The tables of a trace that parts from this one after `state`.
    pub fn up_to(&self, state: u64) -> Tables {
        let mut tables = Tables {
            title: self.title.clone(),
            signature: self.signature.clone(),
            rules: self.rules.clone(),
            threads: self.threads.clone(),
            attachment: self.attachment.clone(),
            sources: self.sources.clone(),
            places: self.places.clone(),
            calls: self.calls.iter().filter(|(step, _)| *step <= state).cloned().collect(),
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
