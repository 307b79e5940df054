//! Records a model checker's behaviour: one assignment of variables after another.

use rustc_hash::FxHashMap;

use super::thread_path::{ThreadPath, inside};
use super::values::Values;
use crate::term::Term;
use crate::text::{Diagnostic, did_you_mean};
use crate::trace::{Recorder, Rule, RuleId, Stop, Subject};

/// A step without a name is called after at most this many of the variables that it changes.
const NAMED_CHANGES: usize = 4;
/// Where Quint's `--mbt` puts the values that an action picked, now and in its first version.
const PICKS: [&str; 2] = ["mbt::nondetPicks", "nondet_picks"];

/// What a source says of the step that gave a state.
#[derive(Default)]
pub struct Action {
    pub name: Option<String>,
    pub arguments: Vec<Term>,
    pub place: Option<String>,
}

struct Variable {
    name: Term,
    /// In the state being given, and in the one before.
    cell: Option<Term>,
    earlier_cell: Option<Term>,
    /// Whether it keeps its value in a state that does not give it one.
    lasting: bool,
}

impl Variable {
    fn name(&self) -> &str {
        self.name.text().unwrap_or_default()
    }
}

pub struct Behaviour<'r> {
    pub recorder: &'r mut Recorder,
    pub values: Values,
    variables: Vec<Variable>,
    by_name: FxHashMap<Term, usize>,
    rules: FxHashMap<(String, Option<String>), RuleId>,
    thread_path: Option<ThreadPath>,
    has_threads: bool,
    states: u64,
}

impl<'r> Behaviour<'r> {
    pub fn new(recorder: &'r mut Recorder, values: Values, thread_by: Option<String>) -> Behaviour<'r> {
        let (variables, by_name, rules) = Default::default();
        let thread_path = thread_by.map(|written| ThreadPath { written });
        Behaviour { recorder, values, variables, by_name, rules, thread_path, has_threads: false, states: 0 }
    }

    pub fn states(&self) -> u64 {
        self.states
    }

    /// Variables are shown in the order that they are declared, or else first assigned.
    pub fn declare(&mut self, name: &Term, lasting: bool) -> usize {
        self.by_name.get(name).copied().unwrap_or_else(|| {
            self.variables.push(Variable { name: name.clone(), cell: None, earlier_cell: None, lasting });
            self.by_name.insert(name.clone(), self.variables.len() - 1);
            self.variables.len() - 1
        })
    }

    pub fn assign(&mut self, name: &Term, value: &Term) {
        let index = self.declare(name, false);
        let variable = &mut self.variables[index];
        let same = variable.earlier_cell.as_ref().filter(|cell| cell.args()[0] == *value).cloned();
        variable.cell = same.or_else(|| Some(self.values.variable(name, value.clone())));
    }

    /// Records the state that has been assigned.
    pub fn commit(&mut self, action: Action) -> Result<(), Stop> {
        for variable in self.variables.iter_mut().filter(|variable| variable.lasting && variable.cell.is_none()) {
            variable.cell.clone_from(&variable.earlier_cell);
        }
        let cells: Vec<Term> = self.variables.iter().filter_map(|variable| variable.cell.clone()).collect();
        let state = self.values.state(&cells);
        self.recorder.sync_signature(&self.values.signature);
        if self.states == 0 {
            self.check_thread_path()?;
            self.recorder.start(&state)?;
        } else {
            let thread = self.thread(&action).map(|name| self.recorder.thread_named(&name));
            self.has_threads |= thread.is_some();
            let rule = self.rule(action);
            self.recorder.push(rule, thread, &state)?;
        }
        self.states += 1;
        self.variables.iter_mut().for_each(|variable| variable.earlier_cell = variable.cell.take());
        Ok(())
    }

    /// Marks that the last state goes on to state `target`, for ever. `how` may name the action.
    pub fn close_loop(&mut self, target: u64, how: &str) {
        let last = self.states - 1;
        self.recorder.note(Subject::State(last), "loop", format!("back to state {target}{how}"));
        if target != last {
            self.recorder.note(
                Subject::State(target),
                "loop",
                format!("starts here, and comes back after state {last}"),
            );
        }
        self.recorder.notice(format!("the trace ends in a loop: from state {last} back to state {target}{how}"));
    }

    pub fn finish(&mut self) {
        if let Some(path) = self.thread_path.as_ref().filter(|_| !self.has_threads && self.states > 1) {
            self.recorder.notice(format!("`--thread-by {}` gives a thread for no step", path.written));
        }
    }

    fn rule(&mut self, action: Action) -> RuleId {
        let name = action.name.unwrap_or_else(|| self.changes());
        *self.rules.entry((name, action.place)).or_insert_with_key(|(name, place)| {
            self.recorder.add_rule(Rule { place: place.clone(), ..Rule::labelled(name) })
        })
    }

    fn changes(&self) -> String {
        let word = |cell: &Option<Term>| cell.as_ref().map(Term::word);
        let changed = self.variables.iter().filter(|variable| word(&variable.cell) != word(&variable.earlier_cell));
        let mut names: Vec<&str> = changed.map(Variable::name).take(NAMED_CHANGES + 1).collect();
        if let Some(more) = names.get_mut(NAMED_CHANGES) {
            *more = "…";
        }
        if names.is_empty() { "unchanged".into() } else { names.join("+") }
    }

    /// Quint puts a module's name before the variables of its instances.
    fn variable(&self, name: &str) -> Option<&Variable> {
        let find = |fits: &dyn Fn(&str) -> bool| self.variables.iter().find(|variable| fits(variable.name()));
        find(&|own| own == name).or_else(|| find(&|own| own.rsplit("::").next() == Some(name)))
    }

    fn picks(&self) -> Option<&Term> {
        PICKS.iter().find_map(|name| self.variable(name))?.cell.as_ref()?.args().first()
    }

    fn thread(&self, action: &Action) -> Option<String> {
        let path = self.thread_path.as_ref()?;
        let start = path.parts().0;
        let (value, earlier) = match (self.variable(start), path.argument()) {
            (Some(Variable { cell, earlier_cell, .. }), _) => {
                let earlier = earlier_cell.as_ref().filter(|_| !PICKS.contains(&start));
                (&cell.as_ref()?.args()[0], earlier.map(|cell| &cell.args()[0]))
            }
            (None, Some(index)) => (action.arguments.get(index)?, None),
            (None, None) => (inside(&self.values, self.picks()?, start)?, None),
        };
        path.thread(&self.values, value, earlier)
    }

    fn check_thread_path(&self) -> Result<(), Diagnostic> {
        let Some(path) = &self.thread_path else { return Ok(()) };
        let start = path.parts().0;
        if self.variable(start).is_some() || path.argument().is_some() || self.picks().is_some() {
            return Ok(());
        }
        let hint = did_you_mean(start, self.variables.iter().map(Variable::name));
        let usage = "`--thread-by` takes a variable, as in `pc` or `msg.sender`, or an action's argument, as in `arg1`";
        Err(Diagnostic::new(format!("the trace has no variable `{start}`")).note(hint.unwrap_or(usage.into())))
    }
}
