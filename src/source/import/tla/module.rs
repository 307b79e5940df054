//! Traces written as a TLA+ module with a definition for each state: TLC's simulation files and Apalache's
//! `violation.tla`.

use std::path::{Path, PathBuf};

use super::assignments::Assignments;
use crate::source::import::apalache;
use crate::source::import::behaviour::{Action, Behaviour};
use crate::source::import::lines::Lines;
use crate::source::import::pattern::Pattern;
use crate::source::import::specs::Specs;
use crate::source::import::values::Dialect;
use crate::source::{Input, Options};
use crate::text::read_source;
use crate::trace::{Recorder, Stop, Subject};

const FORMULA: &str = "InvariantViolation";
static DEFINITION: Pattern<2> = Pattern::new(r"^\s*([A-Za-z][A-Za-z0-9_]*) *==([^=].*)?$");
static STATE: Pattern<0> = Pattern::new(r"^(?:STATE_|State)[0-9]+$");

pub fn recognises(_: &Input, start: &str) -> bool {
    let defines = |names: &[&str]| {
        let rests = start.lines().flat_map(|line| names.iter().filter_map(|name| line.trim_start().strip_prefix(name)));
        rests.map(str::trim_start).any(|rest| rest.starts_with("=="))
    };
    let signs = ["(* Initial state", "\\* Transition ", "(* Transition ", "ConstInit ==", FORMULA];
    defines(&["STATE_1"]) || (defines(&["State0", "State1"]) && signs.iter().any(|sign| start.contains(sign)))
}

pub fn landmark(line: &str) -> Option<usize> {
    static LANDMARK: Pattern<0> = Pattern::new(r"-{4,} MODULE |(?:ConstInit|STATE_1) ==|\(\* (?:Initial|Constant) ");
    LANDMARK.start(line)
}

/// The violated formula for Apalache's `violation1.itf.json` or `MCviolation1.out`, from its `violation1.tla`.
pub fn formula_beside(path: Option<&Path>) -> Option<String> {
    let name = path?.file_name()?.to_str()?;
    let stem = name.strip_suffix(".itf.json").or_else(|| name.strip_prefix("MC")?.strip_suffix(".out"))?;
    let beside = Some(path?.with_file_name(format!("{stem}.tla"))).filter(|path| path.is_file())?;
    let module = read_source(beside).ok()?;
    let (_, rest) = module.text.split_once(&format!("\n{FORMULA} =="))?;
    Some(rest.split("\n====").next()?.trim().into())
}

pub fn read(input: Input, options: &Options, recorder: &mut Recorder) -> Result<(), Stop> {
    let behaviour = Behaviour::new(recorder, Dialect::Tla, Specs::near(&input, options), options);
    let (path, lines) = (input.path.clone(), Lines::pasted(input, landmark));
    let (defining, assignments, variables, comment, in_comment, formula, is_apalaches) = Default::default();
    Module { lines, behaviour, path, defining, assignments, variables, comment, in_comment, formula, is_apalaches }
        .read()
}

#[derive(Default)]
enum Defining {
    /// With the comment before it, which says what gave it.
    State(String),
    Constants,
    Formula,
    #[default]
    Other,
}

struct Module<'r> {
    lines: Lines,
    behaviour: Behaviour<'r>,
    path: Option<PathBuf>,
    defining: Defining,
    assignments: Assignments,
    /// How many the latest state had.
    variables: usize,
    /// The latest comment of one line.
    comment: String,
    in_comment: bool,
    formula: Option<String>,
    is_apalaches: bool,
}

impl Module<'_> {
    fn read(mut self) -> Result<(), Stop> {
        let mut ended = false;
        while self.lines.advance()? {
            let line = self.lines.text.clone();
            if line.trim_start().starts_with("====") {
                self.conclude()?;
                ended = self.behaviour.states() > 0;
            } else if !ended {
                self.line(&line)?;
            }
        }
        if matches!(self.defining, Defining::State(_)) {
            let missing = self.commit_if_whole()?;
            return Err(self.lines.cut_short(missing));
        }
        self.behaviour.finish();
        let (formula, loop_start) = (self.formula.as_deref().map(str::trim), self.behaviour.lasso_start());
        if let Some(last) = self.behaviour.states().checked_sub(1).filter(|_| self.is_apalaches && formula.is_some())
            && let Some(violation) = apalache::violation(self.path.as_deref(), formula, loop_start, last)
        {
            self.behaviour.recorder.set_violation(violation);
        }
        if ended || formula.is_some() { Ok(()) } else { Err(self.lines.cut_short("before the end of the module")) }
    }

    fn line(&mut self, line: &str) -> Result<(), Stop> {
        let trimmed = line.trim();
        // Apalache repeats each state in a comment, with formulas for names.
        if self.in_comment || trimmed.starts_with("(*") || trimmed.starts_with("\\*") {
            if !self.in_comment {
                self.conclude()?;
            }
            let is_one_line = !self.in_comment && (trimmed.starts_with('\\') || trimmed.ends_with("*)"));
            if is_one_line && !trimmed.contains(" == ") {
                self.comment = trimmed[2..].trim_end_matches("*)").trim().into();
            }
            self.in_comment = !is_one_line && !trimmed.ends_with("*)");
            return Ok(());
        }
        let mut text = line;
        // Apalache's formula may have definitions of its own.
        if let Some([name, rest]) = DEFINITION.groups(line).filter(|_| !matches!(self.defining, Defining::Formula)) {
            self.conclude()?;
            self.is_apalaches |= name.starts_with("State");
            self.defining = match name {
                "ConstInit" => Defining::Constants,
                FORMULA => Defining::Formula,
                _ if STATE.matches(name) => Defining::State(std::mem::take(&mut self.comment)),
                _ => Defining::Other,
            };
            text = rest;
        }
        // In a document, a state may be followed by anything.
        let is_afterword = !text.starts_with([' ', '\t', '/']) && self.has_whole_assignments();
        match self.defining {
            Defining::Formula if text.starts_with("```") => self.conclude()?,
            Defining::Formula => self.formula.get_or_insert_default().extend([text, "\n"]),
            Defining::Other => {}
            _ if text.trim().is_empty() => {}
            // What is cut off in a last line could be anything.
            _ if !self.lines.is_whole && !text.starts_with([' ', '/']) && !self.assignments.is_empty() => {}
            _ if is_afterword => self.conclude()?,
            _ => self.assignments.add(&mut self.behaviour.values, &self.lines, text)?,
        }
        Ok(())
    }

    fn has_whole_assignments(&mut self) -> bool {
        !self.assignments.is_empty() && !self.assignments.is_open(&mut self.behaviour.values)
    }

    /// Ends the definition under way.
    fn conclude(&mut self) -> Result<(), Stop> {
        let Module { assignments, behaviour, .. } = self;
        assignments.finish(&mut behaviour.values).map_err(|fault| assignments.placed(&self.lines.name, &fault))?;
        let count = assignments.len();
        for (name, value) in assignments.finished.drain(..) {
            // Apalache gives the constants once, and at first did so in a state.
            behaviour.declare(&name, self.is_apalaches || matches!(self.defining, Defining::Constants));
            behaviour.assign(&name, &value);
        }
        let Defining::State(comment) = std::mem::take(&mut self.defining) else { return Ok(()) };
        self.variables = count;
        if count == 0 && behaviour.states() == 0 {
            return Ok(());
        } else if comment.starts_with('<') {
            let action = super::action(&mut behaviour.values, &comment);
            return behaviour.commit(action);
        }
        static TRANSITION: Pattern<2> = Pattern::new(r"^Transition ([0-9]+)|^State[0-9]+ \[(.*)\]");
        if let Some([number, labels]) = TRANSITION.groups(&comment).filter(|_| behaviour.states() > 0) {
            behaviour.recorder.note(Subject::Step(behaviour.states()), "transition", [number, labels].concat());
        }
        behaviour.commit(Action::default())
    }

    /// Records the state that the input ends in if it has every variable, and says what is missing.
    fn commit_if_whole(&mut self) -> Result<&'static str, Stop> {
        let may_go_on = !self.lines.is_whole && self.assignments.ends_in_word();
        let is_read = !may_go_on && self.assignments.finish(&mut self.behaviour.values).is_ok();
        if is_read && (1..=self.assignments.len()).contains(&self.variables) {
            return self.conclude().map(|()| "before the end of the module");
        }
        Ok("inside a state")
    }
}
