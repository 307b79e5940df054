//! The counterexamples of Maude's model checker, and the paths that `show path` prints after a search.

mod state;
mod syntax;
#[cfg(test)]
mod tests;

use state::States;
use syntax::{Token, between_commas, text};

use super::behaviour::{Action, Behaviour};
use super::lines::Lines;
use super::pasted::plain;
use super::pattern::Pattern;
use super::selection::Selection;
use super::specs::Specs;
use super::values::Dialect;
use crate::source::{Input, Options};
use crate::text::fault::{Fault, Position};
use crate::text::{Diagnostic, one_line};
use crate::trace::{Recorder, Stop, Subject, Violation};

const PROMPT: &str = "Maude> ";
/// Each thing that Maude prints starts with one of these, and may go on over many lines.
static ENTRY: Pattern<0> = Pattern::new(concat!(
    r"^\s*(?:={20}|===\[ |---(?: \S+ )?--->|state [0-9]+, \S+:|arc [0-9]+ =|result \S+:|counterexample\(|Bye\.|",
    r"(?:reduce|red|search|show|rewrite) |rewrites: |states: |Solution [0-9]|No (?:more )?solution|Warning: |Advisory: )",
));
static COUNTEREXAMPLE: Pattern<1> = Pattern::new(r"^(\s*(?:result \S+:\s*)?counterexample\()");
static STATE: Pattern<2> = Pattern::new(r"^(\s*state ([0-9]+), \S+:)");

pub fn recognises(_: &Input, start: &str) -> bool {
    if !["counterexample(", "state 0, ", "===>", "--->", "Solution 1 (state", "modelCheck("]
        .iter()
        .any(|sign| start.contains(sign))
    {
        return false;
    }
    static SIGN: Pattern<0> = Pattern::new(concat!(
        r"^\s*(?:Maude> )*(?:result \S+:\s*counterexample\(|counterexample\((?:\{|nil)|state [0-9]+, \S+: |",
        r"Solution 1 \(state [0-9]|reduce in \S+ : modelCheck\()",
    ));
    start.lines().any(|line| SIGN.matches(&plain(line)))
}

pub fn landmark(line: &str) -> Option<usize> {
    static LANDMARK: Pattern<0> = Pattern::new(
        r"Maude> |={40}|(?:reduce|search(?: \[.*\])?) in \S+ :|result \S+: |arc [0-9]+ =|state [0-9]+, \S+: ",
    );
    LANDMARK.start(line)
}

pub fn read(input: Input, options: &Options, recorder: &mut Recorder) -> Result<(), Stop> {
    let behaviour = Behaviour::new(recorder, Dialect::Quint, Specs::near(&input, options), options);
    let (mut lines, selection) = (Lines::pasted(input, landmark), Selection::new(options));
    let (states, command, solutions, arrow, is_formatted) = Default::default();
    let name = lines.name.clone();
    let mut session = Session { name, behaviour, selection, states, command, solutions, arrow, is_formatted };
    let mut entry = Entry::default();
    while lines.advance()? {
        let line = lines.text.trim_start_matches(PROMPT);
        let breaks_result = entry.text.trim_end().ends_with(':') && line.trim_start().starts_with("counterexample(");
        if (ENTRY.matches(line) && !breaks_result) || line.len() < lines.text.len() {
            session.take(&entry, line.trim_start())?;
            entry = Entry { text: line.into(), start: Position::line(lines.number), is_last: false };
        } else {
            entry.text.extend(["\n", line]);
        }
    }
    entry.is_last = true;
    session.take(&entry, "").map_err(|stop| match stop {
        Stop::CutShort(_) => lines.cut_short("inside a term"),
        other => other,
    })?;
    session.end(&lines)
}

#[derive(Default)]
struct Entry {
    text: String,
    start: Position,
    is_last: bool,
}

struct Session<'r> {
    name: String,
    behaviour: Behaviour<'r>,
    selection: Selection,
    states: States,
    /// The latest `reduce` or `search`, and the states that were its solutions.
    command: String,
    solutions: Vec<String>,
    /// The rule that leads to the next state of a path.
    arrow: Option<Action>,
    /// Whether `format` attributes lay the states out on lines that are not indented.
    is_formatted: bool,
}

impl Session<'_> {
    /// `next` is the first line of the entry after this one.
    fn take(&mut self, entry: &Entry, next: &str) -> Result<(), Stop> {
        static SOLUTION: Pattern<1> = Pattern::new(r"^Solution [0-9]+ \(state ([0-9]+)\)");
        let text = entry.text.trim();
        if let Some([start]) = COUNTEREXAMPLE.groups(&entry.text) {
            if self.selection.begin() {
                self.counterexample(entry, start.len())?;
            }
        } else if let Some([start, number]) = STATE.groups(&entry.text).filter(|_| !next.starts_with("arc ")) {
            self.path_state(entry, start.len(), number, next.starts_with("===[") || next.starts_with("---"))?;
        } else if text.starts_with("===[") || text.starts_with("---") {
            self.arrow = Some(rule(text));
        } else if let Some([state]) = SOLUTION.groups(text) {
            self.solutions.push(state.into());
        } else if ["reduce ", "red ", "search "].iter().any(|start| text.starts_with(start)) {
            (self.command, self.solutions) = (one_line(text), Vec::new());
        }
        Ok(())
    }

    fn placed(&self, entry: &Entry, fault: &Fault) -> Stop {
        match fault.ran_out() && entry.is_last {
            true => Stop::CutShort(String::new()),
            false => fault.in_file(&self.name, entry.text.as_bytes(), entry.start).into(),
        }
    }

    /// `{state, rule} .., {state, rule} ..)`, where the loop starts at the comma.
    fn counterexample(&mut self, entry: &Entry, mut offset: usize) -> Result<(), Stop> {
        let (mut loop_start, mut label) = (None, None::<String>);
        while !entry.text[offset..].trim_start().starts_with(')') {
            let (token, end) = syntax::token(&entry.text, offset).map_err(|fault| self.placed(entry, &fault))?;
            let start = end - entry.text[offset..end].trim_start().len();
            let malformed = || Fault::at(start, "expected a transition, such as `{state, 'rule}`");
            match &token {
                Token::Comma if loop_start.is_none() => loop_start = Some(self.behaviour.states()),
                Token::Group { brackets: ('{', _), inside, .. } => {
                    let comma = inside.iter().rposition(|token| matches!(token, Token::Comma));
                    let comma = comma.ok_or_else(|| self.placed(entry, &malformed()))?;
                    self.states.assign(&mut self.behaviour, &inside[..comma]);
                    let name = label.replace(text(&inside[comma + 1..]).trim_start_matches('\'').into());
                    self.behaviour.commit(Action { name, ..Action::default() })?;
                }
                _ if ["nil", "(nil)", "."].iter().any(|word| entry.text[start..].starts_with(word)) => {}
                _ if entry.is_last && end == entry.text.len() => {}
                _ => return Err(self.placed(entry, &malformed())),
            }
            offset = end;
        }
        let (Some(label), Some(start)) = (label, loop_start.filter(|&start| start < self.behaviour.states())) else {
            return Err(self.placed(entry, &Fault::at(offset, "this counterexample has no loop")));
        };
        let state = self.behaviour.states() - 1;
        let (how, by) = match label.as_str() {
            "deadlock" => (" (deadlock)".into(), format!("a run that ends in state {state}")),
            _ => (format!(", by {label}"), format!("the loop back to state {start}")),
        };
        self.behaviour.close_loop(start, &how);
        let headline = format!("Violated: {}, by {by}", self.formula().unwrap_or("the formula".into()));
        self.behaviour.recorder.set_violation(Violation { headline, details: self.quoted_command(), state });
        Ok(())
    }

    /// The second argument of `modelCheck`.
    fn formula(&self) -> Option<String> {
        let (Token::Group { inside, .. }, _) = syntax::token(&self.command, self.command.find("modelCheck(")?).ok()?
        else {
            return None;
        };
        Some(text(between_commas(&inside).get(1)?))
    }

    fn quoted_command(&self) -> Vec<String> {
        Some(self.command.clone()).filter(|command| !command.is_empty()).into_iter().collect()
    }

    fn path_state(&mut self, entry: &Entry, offset: usize, number: &str, goes_on: bool) -> Result<(), Stop> {
        let arrow = self.arrow.take();
        // The graph of a search lists states too, and one without arcs looks like a path's only state.
        if arrow.is_none() && !goes_on && number != "0" {
            return Ok(());
        } else if arrow.is_none() || self.selection.is_empty() {
            self.selection.begin();
        }
        if !self.selection.is_wanted() {
            return Ok(());
        }
        // Nothing marks the end of a path, so what follows the last state may be anything.
        let mut unindented =
            entry.text.match_indices('\n').map(|(at, _)| at).filter(|at| !entry.text[at + 1..].starts_with(' '));
        let unindented =
            unindented.find(|&at| syntax::tokens(&entry.text[..at], offset).is_ok_and(|it| !it.is_empty()));
        self.is_formatted |= goes_on && unindented.is_some_and(|at| !entry.text[at..].trim().is_empty());
        let term = &entry.text[..unindented.filter(|_| !self.is_formatted).unwrap_or(entry.text.len())];
        let tokens = syntax::tokens(term, offset).map_err(|fault| self.placed(entry, &fault))?;
        let state = self.behaviour.states();
        self.behaviour.recorder.note(Subject::State(state), "search state", number);
        self.states.assign(&mut self.behaviour, &tokens);
        self.behaviour.commit(arrow.unwrap_or_default())?;
        static GOAL: Pattern<1> = Pattern::new(r" (=>[1+*!#] .*?) ?\.?$");
        if let Some([goal]) =
            GOAL.groups(&self.command).filter(|_| !goes_on && self.solutions.iter().any(|it| it == number))
        {
            let headline = format!("The search finds state {number}: {goal}");
            self.behaviour.recorder.set_violation(Violation { headline, details: self.quoted_command(), state });
        }
        Ok(())
    }

    fn end(mut self, lines: &Lines) -> Result<(), Stop> {
        if self.selection.is_empty() {
            let hint = match self.solutions.first() {
                Some(state) => format!("after the search, `show path {state} .` prints the way to its first solution"),
                None => "kstep reads the counterexamples of `modelCheck`, and what `show path` prints".into(),
            };
            return Err(Diagnostic::new(format!("{} is output of Maude, but holds no trace", self.name))
                .note(hint)
                .into());
        }
        self.selection.conclude(&self.name, self.behaviour.recorder)?;
        self.behaviour.finish();
        if self.arrow.is_some() && self.selection.is_wanted() { Err(lines.cut_short("before a state")) } else { Ok(()) }
    }
}

/// `===[ rl a => b [label go] . ]===>`, or `--- go --->`.
fn rule(arrow: &str) -> Action {
    static LABEL: Pattern<2> = Pattern::new(r"^c?rl \[(\S+)\] :|[\[ ]label ([^ \]]+)");
    let arrow = one_line(arrow);
    let quoted = arrow.strip_prefix("===[").map(|rest| rest.trim_end_matches("]===>").trim());
    let label = match quoted {
        Some(rule) => LABEL.groups(rule).map(|labels| labels.concat()).unwrap_or_default(),
        None => arrow.trim_end_matches("--->").trim_start_matches("---").trim().into(),
    };
    let name = if label.is_empty() { "unlabeled".into() } else { label };
    Action { name: Some(name), text: quoted.map(String::from), ..Action::default() }
}
