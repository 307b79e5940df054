//! The part of a trace whose states hold unknowns.
//!
//! Its notes say all that the explorer shows: the path condition of each state, and the branches at each fork. Taking
//! another branch makes the steps again from the last state without unknowns, or from a claim's left side.

use std::sync::Arc;

use crate::engine::Machine;
use crate::explain::fits;
use crate::k::{Definition, Expr};
use crate::prove::{Applied, Branch, Constrained, FailedPath, Pattern, Presenter, Runner, Strategy, Theory};
use crate::term::Term;
use crate::text::Diagnostic;
use crate::trace::abilities::{Choice, Choices};
use crate::trace::{Recorder, RuleId, Stop, Subject, Trace};

/// The labels of notes. Every state that the symbolic stepper has stood in has a path condition.
pub const CONDITION: &str = "condition";
const PATH: &str = "path condition";
const BRANCH: &str = "possible next";
const TAKEN: &str = "branch taken";
const CLAIM: &str = "claim";

const SHOWN_CONDITIONS: usize = 12;

pub enum Start<'a> {
    /// The trace's latest state.
    State(&'a Term),
    /// The trace is empty, and these are the values of the configuration variables.
    Variables(&'a [(Arc<str>, Expr)]),
}

fn notes<'l>(trace: &Trace, subject: Subject, label: &'l str) -> impl Iterator<Item = String> + use<'l> {
    trace.notes(subject).into_iter().filter(move |note| note.label == label).map(|note| note.text)
}

pub fn is_symbolic(trace: &Trace, state: u64) -> bool {
    notes(trace, Subject::State(state), PATH).next().is_some()
}

/// Whether a state has only the definition's own symbols, and none for unknowns.
pub fn is_plain(definition: &Definition, state: &Term) -> bool {
    let mut pending = vec![state];
    let mut terms = std::iter::from_fn(|| pending.pop().inspect(|term| pending.extend(term.args())));
    terms.all(|term| definition.syntax.signature.get(term.symbol()).is_some())
}

/// The place among the branches of the one that a step took.
fn taken(trace: &Trace, step: u64) -> Option<usize> {
    notes(trace, Subject::Step(step), TAKEN).next()?.split(' ').next()?.parse::<usize>().ok()?.checked_sub(1)
}

pub fn choices(trace: &Trace, state: u64) -> Choices {
    let taken = taken(trace, state + 1);
    let choice = |(place, label)| Choice { label, thread: None, taken: taken == Some(place) };
    Choices {
        possible: notes(trace, Subject::State(state), BRANCH).enumerate().map(choice).collect(),
        waiting: Vec::new(),
    }
}

/// Takes symbolic steps, and puts them in a trace's terms.
struct Narrator<'p> {
    runner: Runner<'p>,
    presenter: Presenter<'p>,
    definition: &'p Definition,
}

impl<'p> Narrator<'p> {
    fn new(theory: &'p Theory<'p>, machine: &Machine<'p>, presenter: Presenter<'p>) -> Narrator<'p> {
        Narrator { runner: Runner::new(theory, machine), presenter, definition: theory.definition }
    }

    fn note_path(&mut self, recorder: &mut Recorder, number: u64, state: &Constrained) {
        let text = match state.path(&mut self.presenter, SHOWN_CONDITIONS) {
            (latest, _) if latest.is_empty() => "true".into(),
            (latest, 0) => latest.join("\nandBool "),
            (latest, earlier) => format!("{earlier} earlier conditions\nandBool {}", latest.join("\nandBool ")),
        };
        recorder.note(Subject::State(number), PATH, text);
    }

    fn note_fork(&mut self, recorder: &mut Recorder, number: u64, branches: &[Branch]) {
        for branch in branches.iter().filter(|_| branches.len() > 1) {
            let mut text =
                branch.rule.map_or("no rule".into(), |rule| self.definition.rules[rule.index()].heading.name.clone());
            text.extend(branch.thread.as_ref().map(|name| format!(" in thread {}", self.presenter.inline(name))));
            text.extend(
                (!branch.condition.is_true()).then(|| format!(" if {}", self.presenter.inline(&branch.condition))),
            );
            recorder.note(Subject::State(number), BRANCH, text);
        }
    }

    /// Records the branch with this place as the next step. Gives its state, unless it ends the run.
    fn take(
        &mut self,
        recorder: &mut Recorder,
        mut branches: Vec<Branch>,
        place: usize,
    ) -> Result<Option<Constrained>, Stop> {
        let (count, latest) = (branches.len(), recorder.steps());
        if place >= count {
            recorder.notice("no instance goes on from the last state: the next rule's constraint cannot be met");
            return Ok(None);
        }
        let Branch { rule, thread, condition, next } = branches.swap_remove(place);
        let condition = (!condition.is_true()).then(|| self.presenter.inline(&condition));
        let Some(rule) = rule else {
            condition.into_iter().for_each(|text| recorder.note(Subject::State(latest), "ends here if", text));
            return Ok(None);
        };
        let thread = thread.map(|name| recorder.thread_named(&self.presenter.inline(&name)));
        let state = next.term(&mut self.presenter);
        recorder.sync_signature(&self.presenter.signature);
        condition.into_iter().for_each(|text| recorder.note(Subject::Step(latest + 1), CONDITION, text));
        note_taken(recorder, latest + 1, place, count);
        self.note_path(recorder, latest + 1, &next);
        recorder.push(RuleId(rule.0), thread, &state)?;
        Ok(Some(next))
    }

    /// Takes the first branch at each fork, until the run ends or the trace has `depth` steps.
    fn go_on(
        &mut self,
        recorder: &mut Recorder,
        mut latest: Option<Constrained>,
        depth: Option<u64>,
    ) -> Result<(), Stop> {
        while let Some(state) = latest.filter(|_| depth.is_none_or(|depth| recorder.steps() < depth)) {
            let branches = self.runner.branches(&state, Strategy::All)?;
            self.note_fork(recorder, recorder.steps(), &branches);
            latest = self.take(recorder, branches, 0)?;
        }
        self.runner.doubt().into_iter().for_each(|doubt| recorder.notice(doubt));
        Ok(())
    }

    /// The symbolic state that the trace has at `number`. `known` is an earlier one, with its number.
    fn state_at(
        &mut self,
        trace: &Trace,
        number: u64,
        known: Option<(u64, Constrained)>,
    ) -> Result<Constrained, Diagnostic> {
        let (first, mut state) = match known.filter(|(own, _)| *own <= number) {
            Some(known) => known,
            None => self.first_state(trace, number)?,
        };
        let mut reader = trace.reader();
        for step in first + 1..=number {
            let (branches, rule) = (self.runner.branches(&state, Strategy::All)?, reader.step(step)?.rule);
            let branch = branches.into_iter().nth(taken(trace, step).unwrap_or(0));
            let branch = branch.filter(|branch| branch.rule.is_some_and(|own| own.0 == rule.0));
            state = branch.ok_or_else(|| Diagnostic::new(format!("step {step} cannot be made again")))?.next;
        }
        Ok(state)
    }

    /// Where the unknowns of the state `number` begin.
    fn first_state(&mut self, trace: &Trace, number: u64) -> Result<(u64, Constrained), Diagnostic> {
        if let Some(place) = notes(trace, Subject::State(0), CLAIM).next() {
            let claim = self.definition.claims.iter().find(|claim| claim.heading.span.to_string() == place);
            let claim = claim.ok_or_else(|| Diagnostic::new(format!("there is no claim at {place}")))?;
            return Ok((0, self.runner.start_of_claim(claim)?));
        }
        let first = (0..number).rev().take_while(|&state| is_symbolic(trace, state)).last().unwrap_or(number);
        match trace.reader().state(first)? {
            state if fits(self.definition, &state) && is_plain(self.definition, &state) => {
                Ok((first, self.runner.start(&state)))
            }
            _ => Err(Diagnostic::new("this run has unknowns in its first state, so its steps cannot be made again")),
        }
    }
}

fn note_taken(recorder: &mut Recorder, step: u64, place: usize, count: usize) {
    if count > 1 {
        recorder.note(Subject::Step(step), TAKEN, format!("{} of {count}", place + 1));
    }
}

/// Records a run from where the engine cannot go on.
pub fn record(
    recorder: &mut Recorder,
    machine: &Machine<'_>,
    start: Start<'_>,
    depth: Option<u64>,
) -> Result<(), Stop> {
    let theory = Theory::new(machine.lowered())?;
    let signature = recorder.signature();
    let mut narrator = Narrator::new(&theory, machine, Presenter::extending(&theory, signature));
    let state = match start {
        Start::State(state) => narrator.runner.start(state),
        Start::Variables(variables) => {
            let state =
                narrator.runner.initial(variables)?.ok_or_else(|| Diagnostic::new("the first state has no value"))?;
            let term = state.term(&mut narrator.presenter);
            recorder.sync_signature(&narrator.presenter.signature);
            recorder.start(&term)?;
            state
        }
    };
    narrator.note_path(recorder, recorder.steps(), &state);
    narrator.go_on(recorder, Some(state), depth)
}

/// Goes on with another choice from the latest state of `recorder`, which has taken over `origin` that far.
pub fn branch(
    recorder: &mut Recorder,
    machine: &Machine<'_>,
    origin: Trace,
    choice: usize,
    depth: Option<u64>,
) -> Result<(), Stop> {
    let (theory, number) = (Theory::new(machine.lowered())?, recorder.steps());
    let mut narrator = Narrator::new(&theory, machine, Presenter::extending(&theory, recorder.signature()));
    let state = narrator.state_at(&origin, number, None)?;
    drop(origin);
    let branches = narrator.runner.branches(&state, Strategy::All)?;
    if choice >= branches.len() {
        return Err(Diagnostic::new(format!("state {number} has no choice {choice}")).into());
    }
    let next = narrator.take(recorder, branches, choice)?;
    narrator.go_on(recorder, next, depth)
}

/// The first of `states` of which some instance may match a pattern.
pub fn find_pattern(
    machine: &Machine<'_>,
    trace: &Trace,
    pattern: &str,
    states: impl Iterator<Item = u64>,
) -> Result<Option<u64>, Diagnostic> {
    let (theory, rule) = (Theory::new(machine.lowered())?, machine.definition().parse_pattern("the pattern", pattern)?);
    let (pattern, mut narrator) =
        (Pattern::new(&theory, &rule)?, Narrator::new(&theory, machine, Presenter::new(&theory)));
    // A search backwards would make all the steps again for each state, so they are tried in ascending order.
    let mut ranked = Vec::from_iter(states.enumerate());
    ranked.sort_by_key(|&(_, number)| number);
    let (mut known, mut best) = (None, None::<(usize, u64)>);
    for (rank, number) in ranked {
        if best.is_none_or(|(best, _)| rank < best) {
            let state = narrator.state_at(trace, number, known.take().filter(|(own, _)| is_symbolic(trace, *own)))?;
            best = if narrator.runner.may_match(&pattern, &state)? { Some((rank, number)) } else { best };
            known = Some((number, state));
        }
    }
    Ok(best.map(|(_, number)| number))
}

/// Notes the path conditions and the forks along a failed claim's path, which `recorder` has, as far as rules make it.
pub fn note_claim(
    recorder: &mut Recorder,
    machine: &Machine<'_>,
    claim: usize,
    path: &FailedPath,
) -> Result<(), Diagnostic> {
    let (theory, claim) = (Theory::new(machine.lowered())?, &machine.definition().claims[claim]);
    let mut narrator = Narrator::new(&theory, machine, Presenter::extending(&theory, path.signature.clone()));
    let mut state = narrator.runner.start_of_claim(claim)?;
    recorder.note(Subject::State(0), CLAIM, claim.heading.span.to_string());
    for (number, step) in (0..).zip(path.steps.iter().map(Some).chain([None])) {
        let mut branches = narrator.runner.branches(&state, Strategy::All)?;
        narrator.note_path(recorder, number, &state);
        narrator.note_fork(recorder, number, &branches);
        let Some(step) = step else { break };
        let by_rule = (0..branches.len())
            .filter(|&at| branches[at].rule.map(|rule| Applied::Rule(rule.index())) == Some(step.applied));
        let Some(place) = by_rule.min_by_key(|&at| branches[at].next.term(&mut narrator.presenter) != step.state)
        else {
            break;
        };
        note_taken(recorder, number + 1, place, branches.len());
        state = branches.swap_remove(place).next;
    }
    Ok(())
}
