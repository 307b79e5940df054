//! Turns the events of a proof trace into steps.
//!
//! A trace gives only its first and last configurations. The one before each rewrite is the rule's
//! left side under the recorded substitution, so a step is known once the next rewrite has been read.

use super::PRINTING;
use super::rules::Rules;
use super::symbols::Symbols;
use super::syntax::{Scanner, decode};
use crate::source::import::fault::{Fault, Parsed};
use crate::source::import::kterms::Substitution;
use crate::source::import::lines::Lines;
use crate::term::Term;
use crate::trace::{Recorder, Stop, Subject, ThreadId};

const EVENTS: [&str; 11] = [
    "version",
    "config",
    "rule",
    "function",
    "function exit",
    "hook",
    "hook result",
    "arg",
    "side condition entry",
    "side condition exit",
    "pattern matching failure",
];

pub fn is_event(name: &str) -> bool {
    EVENTS.contains(&name)
}

/// A rewrite whose result is not known yet.
struct Applied {
    ordinal: usize,
    values: Substitution,
    thread: Option<ThreadId>,
}

pub struct Hints<'r> {
    lines: Lines,
    symbols: Symbols,
    rules: Rules,
    recorder: &'r mut Recorder,
    started: bool,
    applied: Option<Applied>,
    /// The latest event, if it is a configuration. Only the last of the trace is sure to be a state:
    /// others may be half evaluated.
    configuration: Option<Term>,
    /// The function that the latest event says has no rule for its arguments.
    undefined: Option<String>,
}

impl<'r> Hints<'r> {
    pub fn new(lines: Lines, symbols: Symbols, rules: Rules, recorder: &'r mut Recorder) -> Hints<'r> {
        Hints { lines, symbols, rules, recorder, started: false, applied: None, configuration: None, undefined: None }
    }

    pub fn read(mut self) -> Result<(), Stop> {
        let mut whole = true;
        while whole && self.lines.advance()? {
            whole = self.event()?;
        }
        let last = self.configuration.take().filter(|_| whole);
        match (&last, &self.applied) {
            (Some(last), Some(_)) => return self.reach(last),
            (Some(_), None) => return Ok(()),
            (None, None) => {}
            (None, Some(Applied { ordinal, values, .. })) => {
                let after = self.rules.rewrites[ordinal].1.after(&self.symbols.configurations.vocabulary, values);
                let text = "the trace does not give this state; it is the rule's right side, its functions unevaluated";
                self.recorder.note(Subject::State(self.recorder.steps() + 1), "unfinished", text);
                self.reach(&after)?;
            }
        }
        Err(self.lines.cut_short(&match &self.undefined {
            Some(function) => format!("where no rule of `{function}` matched"),
            None => "before the final configuration".into(),
        }))
    }

    /// Reads the event that starts on the current line, and says whether all of it is there.
    fn event(&mut self) -> Result<bool, Stop> {
        let line = &self.lines.text;
        if line.is_empty() || line.starts_with(' ') {
            return Ok(true);
        }
        let Some((event, rest)) = line.split_once(':').filter(|(event, _)| is_event(event)) else {
            return self.cut_or(&Fault::at(0, "this is no event of a proof trace"));
        };
        self.configuration = None;
        self.undefined =
            (event == "pattern matching failure").then(|| decode(rest.trim().trim_end_matches("{}"), "Lbl"));
        match event {
            "rule" => self.rule(),
            "config" => match self.term(event.len() + 1) {
                Ok(configuration) => {
                    if !self.started {
                        self.reach(&configuration)?;
                    }
                    self.configuration = Some(configuration);
                    Ok(true)
                }
                Err(fault) => self.cut_or(&fault),
            },
            _ => Ok(true),
        }
    }

    /// A fault in a last line without an end only means that the trace is cut short.
    fn cut_or(&self, fault: &Fault) -> Result<bool, Stop> {
        if self.lines.is_whole { Err(self.lines.placed(fault).into()) } else { Ok(false) }
    }

    /// `rule: ORDINAL COUNT`, and a line for each of that many variables.
    fn rule(&mut self) -> Result<bool, Stop> {
        let mut numbers = self.lines.text["rule:".len()..].split_whitespace().map(|word| word.parse::<usize>().ok());
        let Some((ordinal, count)) = numbers.next().flatten().zip(numbers.next().flatten()) else {
            return self.cut_or(&Fault::at(0, "expected the numbers of the rule and of its variables"));
        };
        if ordinal >= self.rules.axioms {
            return self.cut_or(&mismatch(format!("the definition has no axiom {ordinal}")));
        } else if !self.rules.rewrites.contains_key(&ordinal) {
            return Ok(true);
        }
        let (heading, mut values) = (self.lines.number, Substitution::default());
        for _ in 0..count {
            if !self.lines.advance()? {
                return Ok(false);
            }
            match self.binding() {
                Ok((variable, value)) => drop(values.insert(variable, value)),
                Err(fault) => return self.cut_or(&fault),
            }
        }
        let (vocabulary, rewrite) = (&self.symbols.configurations.vocabulary, &self.rules.rewrites[&ordinal].1);
        if let Some(stranger) = rewrite.stranger(&values) {
            let cause = format!("the rule of line {heading} has no variable `{}`", stranger.text().unwrap_or_default());
            return self.cut_or(&mismatch(cause));
        }
        let (before, instance) = (rewrite.before(vocabulary, &values), rewrite.thread(vocabulary, &values));
        self.reach(&before)?;
        let thread = instance.and_then(|instance| self.symbols.configurations.instance_name(&instance));
        self.applied = Some(Applied { ordinal, values, thread: thread.map(|name| self.recorder.thread_named(&name)) });
        Ok(true)
    }

    /// `Name = kore[..]`
    fn binding(&mut self) -> Parsed<(Term, Term)> {
        let mut scanner = Scanner::new(&self.lines.text, 0);
        let variable = self.symbols.configurations.vocabulary.variable(&decode(scanner.name()?, "Var"));
        scanner.expect(b'=')?;
        let offset = scanner.offset;
        Ok((variable, self.term(offset)?))
    }

    /// `kore[..]`, from `offset` of the current line.
    fn term(&mut self, offset: usize) -> Parsed<Term> {
        let mut scanner = Scanner::new(&self.lines.text, offset);
        scanner.name()?;
        scanner.expect(b'[')?;
        if scanner.peek().is_some_and(|first| first.is_ascii_digit()) {
            return Err(Fault::at(scanner.offset, format!("the trace gives only the sizes of terms; {PRINTING}")));
        }
        let term = self.symbols.pattern(&mut scanner, &|_| false)?;
        scanner.expect(b']').map(|()| term)
    }

    /// Records a configuration as the first state, or as the result of the rewrite before it.
    fn reach(&mut self, configuration: &Term) -> Result<(), Stop> {
        let state = self.symbols.configurations.state(configuration, None);
        self.recorder.sync_signature(&self.symbols.configurations.vocabulary.signature);
        match self.applied.take() {
            Some(applied) => self.recorder.push(self.rules.rewrites[&applied.ordinal].0, applied.thread, &state),
            None if std::mem::replace(&mut self.started, true) => Ok(()),
            None => self.recorder.start(&state),
        }
    }
}

fn mismatch(cause: String) -> Fault {
    Fault::at(0, format!("{cause}; was the trace made with this definition?"))
}
