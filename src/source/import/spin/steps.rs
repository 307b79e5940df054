//! Gathers the lines of each step, and records the steps.

use rustc_hash::{FxHashMap, FxHashSet};

use super::REPLAY;
use super::line::Process;
use super::variables::{Variables, Write};
use crate::source::import::behaviour::{Action, Behaviour};
use crate::trace::{RuleKind, Stop, Subject};

/// This many steps are held back, to learn which variables there are before the first state is given.
const LOOKAHEAD: usize = 20_000;
/// A step is named by at most this many of its statements.
const NAMED_STATEMENTS: usize = 4;
/// The claim moves between any two steps of the model; a longer gap in the numbers is something left out.
const MOST_CLAIM_MOVES: u64 = 8;

#[derive(Default)]
pub struct Step {
    /// None for a move of the claim that is not printed.
    process: Option<Process>,
    depth: u64,
    pub statements: Vec<String>,
    pub messages: Vec<String>,
    pub terminates: bool,
    pub output: String,
    pub warnings: Vec<String>,
    writes: Vec<Write>,
}

pub struct Steps<'r> {
    pub behaviour: Behaviour<'r>,
    /// Whether the text still has its tabs.
    pub has_tabs: bool,
    /// Whether SPIN was told to stop early.
    pub is_limited: bool,
    held: Vec<Step>,
    recorded: u64,
    recorded_depth: u64,
    /// None until state 0 is recorded.
    variables: Option<Variables>,
    final_values: Vec<Write>,
    proctypes: FxHashMap<u32, String>,
    shows_values: bool,
}

impl<'r> Steps<'r> {
    pub fn new(behaviour: Behaviour<'r>) -> Steps<'r> {
        let (has_tabs, is_limited, held, recorded, recorded_depth) = Default::default();
        let (variables, final_values, proctypes, shows_values) = Default::default();
        Steps {
            behaviour,
            has_tabs,
            is_limited,
            held,
            recorded,
            recorded_depth,
            variables,
            final_values,
            proctypes,
            shows_values,
        }
    }

    pub fn count(&self) -> u64 {
        self.recorded + self.held.len() as u64
    }

    /// The process that last had this number.
    pub fn process(&self, pid: u32) -> Process {
        Process { pid: Some(pid), proctype: self.proctypes.get(&pid).cloned().unwrap_or("proc".into()), place: None }
    }

    /// Goes to the step that a line belongs to, which may be the latest, and gives its number.
    pub fn advance(&mut self, depth: u64, process: Process, has_claim: bool) -> Result<u64, Stop> {
        let is_same =
            |step: &Step| step.depth == depth && step.process.as_ref().is_some_and(|it| it.pid == process.pid);
        if !self.held.last().is_some_and(is_same) {
            if self.variables.is_some() || self.held.len() >= LOOKAHEAD {
                self.record_held()?;
            }
            self.add_claims_moves(if has_claim { depth.saturating_sub(1) } else { 0 });
            self.proctypes.extend(process.pid.map(|pid| (pid, process.proctype.clone())));
            self.held.push(Step { process: Some(process), depth, ..Step::default() });
        }
        Ok(self.count())
    }

    /// Whether the latest step has this number.
    pub fn is_at(&self, depth: u64) -> bool {
        self.held.last().is_some_and(|step| step.depth == depth)
    }

    /// Only after [`Steps::advance`].
    pub fn latest(&mut self) -> &mut Step {
        self.held.last_mut().expect("a step has been begun")
    }

    /// Adds the steps up to number `depth`, in which only the claim moved.
    pub fn add_claims_moves(&mut self, depth: u64) {
        let latest = self.held.last().map_or(self.recorded_depth, |step| step.depth);
        if depth > latest && depth - latest <= MOST_CLAIM_MOVES {
            self.held.extend((latest + 1..=depth).map(|depth| Step { depth, ..Step::default() }));
        }
    }

    pub fn write(&mut self, write: Write, is_final: bool) {
        match self.held.last_mut() {
            _ if is_final => self.final_values.push(write),
            Some(step) => step.writes.push(write),
            None => {}
        }
    }

    /// `printed` is what the model printed after the last step's line.
    pub fn finish(mut self, printed: &str) -> Result<Behaviour<'r>, Stop> {
        let mut variables = self.variables_so_far()?;
        if let Some(last) = self.held.last_mut() {
            last.output.push_str(printed);
        }
        self.shows_values |= self.held.iter().any(|step| !step.writes.is_empty());
        if let Some(last) = self.held.last_mut() {
            last.writes.append(&mut self.final_values);
        }
        self.record(&mut variables)?;
        if !self.shows_values {
            self.behaviour.recorder.notice(format!("this trail does not say what each step wrote; {REPLAY}"));
        }
        Ok(self.behaviour)
    }

    fn record_held(&mut self) -> Result<(), Stop> {
        let mut variables = self.variables_so_far()?;
        self.shows_values |= self.held.iter().any(|step| !step.writes.is_empty());
        self.record(&mut variables)?;
        self.variables = Some(variables);
        Ok(())
    }

    /// Records state 0 if that has not been done.
    fn variables_so_far(&mut self) -> Result<Variables, Stop> {
        if let Some(variables) = self.variables.take() {
            return Ok(variables);
        }
        let ended = self.held.iter().filter(|step| step.terminates).filter_map(|step| step.process.as_ref());
        let reused: FxHashSet<String> = ended.map(Process::name).collect();
        let written = self.held.iter().flat_map(|step| &step.writes);
        let variables = Variables::new(&self.behaviour.values, written, &self.final_values, &reused);
        variables.assign_all(&mut self.behaviour);
        self.behaviour.commit(Action::default()).map(|()| variables)
    }

    fn record(&mut self, variables: &mut Variables) -> Result<(), Stop> {
        let behaviour = &mut self.behaviour;
        for step in self.held.drain(..) {
            let name = step.process.as_ref().map(Process::name).unwrap_or_default();
            variables.start(&behaviour.values, &name);
            step.writes.iter().for_each(|write| variables.write(&behaviour.values, write));
            if step.terminates || step.statements.first().is_some_and(|text| text == "-end-") {
                variables.end(&name);
            }
            variables.assign_all(behaviour);
            self.recorded += 1;
            let subject = Subject::Step(self.recorded);
            if step.depth > self.recorded_depth + 1 {
                behaviour.recorder.note(subject, "gap", format!("this is SPIN's step {}", step.depth));
            }
            self.recorded_depth = step.depth;
            step.messages.iter().for_each(|text| behaviour.recorder.note(subject, "message", text));
            step.warnings.iter().for_each(|text| behaviour.recorder.note(subject, "warning", text));
            behaviour.commit(step.action())?;
            behaviour.recorder.output(step.output.as_bytes());
        }
        Ok(())
    }
}

impl Step {
    fn action(&self) -> Action {
        let Some(process) = &self.process else {
            return Action { name: Some("never claim".into()), kind: RuleKind::Generated, ..Action::default() };
        };
        let mut parts: Vec<&str> = self.statements.iter().map(String::as_str).take(NAMED_STATEMENTS + 1).collect();
        if let Some(more) = parts.get_mut(NAMED_STATEMENTS) {
            *more = "…";
        }
        if parts.is_empty() {
            parts.push(self.messages.first().map_or("terminates", String::as_str));
        }
        Action {
            name: Some(parts.join("; ")),
            text: Some(self.statements.join(";\n")).filter(|_| self.statements.len() > 1),
            place: process.place.clone(),
            kind: if process.pid.is_some() { RuleKind::Labelled } else { RuleKind::Generated },
            thread: process.pid.map(|_| process.name()),
            ..Action::default()
        }
    }
}
