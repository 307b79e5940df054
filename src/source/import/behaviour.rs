//! Records a model checker's behaviour: one assignment of variables after another.

use rustc_hash::FxHashMap;

use super::apalache::{Lasso, is_auxiliary};
use super::specs::{Place, Specs};
use super::thread_path::{ThreadPath, inside};
use super::values::{Dialect, Values};
use crate::source::Options;
use crate::source::lasso;
use crate::term::Term;
use crate::text::{Diagnostic, did_you_mean};
use crate::trace::{Recorder, Rule, RuleId, RuleKind, Stop};

/// A step without a name is called after at most this many of the variables that it changes.
const NAMED_CHANGES: usize = 4;
/// Where Quint's `--mbt` puts the values that an action picked, now and in its first version.
const PICKS: [&str; 2] = ["mbt::nondetPicks", "nondet_picks"];
/// Where it puts the action's name.
const ACTION_TAKEN: [&str; 2] = ["mbt::actionTaken", "action_taken"];

/// What a source says of the step that gave a state.
#[derive(Default)]
pub struct Action {
    pub name: Option<String>,
    pub arguments: Vec<Term>,
    pub place: Option<Place>,
    /// The rule as the tool quotes it. Without it, the text at `place` is taken.
    pub text: Option<String>,
    pub kind: RuleKind,
    pub thread: Option<String>,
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
    pub specs: Specs,
    variables: Vec<Variable>,
    by_name: FxHashMap<Term, usize>,
    rules: FxHashMap<(String, Option<Place>, Option<String>), RuleId>,
    thread_path: Option<ThreadPath>,
    has_threads: bool,
    states: u64,
    lasso: Lasso,
}

impl<'r> Behaviour<'r> {
    pub fn new(recorder: &'r mut Recorder, dialect: Dialect, specs: Specs, options: &Options) -> Behaviour<'r> {
        let (variables, by_name, rules, has_threads, states, lasso) = Default::default();
        let (values, thread_path) =
            (Values::new(dialect), options.thread_by.clone().map(|written| ThreadPath { written }));
        Behaviour { recorder, values, specs, variables, by_name, rules, thread_path, has_threads, states, lasso }
    }

    pub fn states(&self) -> u64 {
        self.states
    }

    /// Variables are shown in the order that they are declared, or else first assigned.
    pub fn declare(&mut self, name: &Term, lasting: bool) -> usize {
        let index = *self.by_name.entry(name.clone()).or_insert_with(|| {
            self.variables.push(Variable { name: name.clone(), cell: None, earlier_cell: None, lasting });
            self.variables.len() - 1
        });
        self.variables[index].lasting |= lasting;
        index
    }

    pub fn assign(&mut self, name: &Term, value: &Term) {
        let index = self.declare(name, false);
        let variable = &mut self.variables[index];
        let same = variable.earlier_cell.as_ref().filter(|cell| cell.args()[0] == *value).cloned();
        variable.cell = same.or_else(|| Some(self.values.variable(name, value.clone())));
    }

    /// The value that a variable had in the latest recorded state.
    pub fn earlier(&self, name: &Term) -> Option<&Term> {
        self.variables[*self.by_name.get(name)?].earlier_cell.as_ref()?.args().first()
    }

    /// The variables of the latest recorded state that would be gone if the next were recorded now.
    pub fn unassigned(&self) -> impl Iterator<Item = &Term> {
        let is_gone = |it: &&Variable| it.cell.is_none() && it.earlier_cell.is_some() && !it.lasting;
        self.variables.iter().filter(is_gone).map(|variable| &variable.name)
    }

    /// Gives the variables that have not been assigned their earlier values.
    pub fn keep_the_rest(&mut self) {
        self.keep(|_| true);
    }

    fn keep(&mut self, is_kept: fn(&Variable) -> bool) {
        for variable in self.variables.iter_mut().filter(|variable| variable.cell.is_none() && is_kept(variable)) {
            variable.cell.clone_from(&variable.earlier_cell);
        }
    }

    /// Records the state that has been assigned.
    pub fn commit(&mut self, action: Action) -> Result<(), Stop> {
        self.keep(|variable| variable.lasting);
        let named = self.variables.iter().filter_map(|variable| Some((variable.name(), variable.cell.as_ref()?)));
        self.lasso.observe(self.states, named.clone(), &self.values.boolean(true));
        let (own, auxiliary): (Vec<_>, Vec<_>) = named.partition(|(name, _)| !is_auxiliary(name));
        let cells: Vec<Term> = own.into_iter().chain(auxiliary).map(|(_, cell)| cell.clone()).collect();
        let state = self.values.state(&cells);
        self.recorder.sync_signature(&self.values.signature);
        if self.states == 0 {
            self.check_thread_path()?;
            self.recorder.start(&state)?;
        } else {
            let thread =
                action.thread.clone().or_else(|| self.thread(&action)).map(|name| self.recorder.thread_named(&name));
            self.has_threads |= thread.is_some();
            if let Some(span) = action.place.as_ref().and_then(|place| self.specs.span(place)) {
                self.recorder.locate(&span);
            }
            let rule = self.rule(action);
            self.recorder.push(rule, thread, &state)?;
        }
        self.states += 1;
        self.variables.iter_mut().for_each(|variable| variable.earlier_cell = variable.cell.take());
        Ok(())
    }

    /// Marks that the last state goes on to state `target`, for ever. `how` may name the action.
    pub fn close_loop(&mut self, target: u64, how: &str) {
        lasso::close_loop(self.recorder, target, how);
    }

    pub fn locate_violation(&mut self, place: Option<&Place>) {
        if let Some(span) = place.and_then(|place| self.specs.span(place)) {
            self.recorder.locate_violation(span);
        }
    }

    /// The state that the last one repeats, if Apalache's variables say so.
    pub fn lasso_start(&self) -> Option<u64> {
        self.lasso.repeated()
    }

    pub fn finish(&mut self) {
        if let Some(start) = self.lasso_start() {
            self.close_loop(start, ", which it repeats");
        }
        if let Some(path) = self.thread_path.as_ref().filter(|_| !self.has_threads && self.states > 1) {
            self.recorder.notice(format!("`--thread-by {}` gives a thread for no step", path.written));
        }
    }

    fn rule(&mut self, action: Action) -> RuleId {
        let name = action.name.or_else(|| self.action_taken()).unwrap_or_else(|| self.changes());
        *self.rules.entry((name, action.place, action.text)).or_insert_with_key(|(name, place, text)| {
            let text = text.clone().or_else(|| Some(self.specs.span(place.as_ref()?)?.unindented()));
            let place = place.as_ref().map(Place::short);
            self.recorder.add_rule(Rule { place, text, kind: action.kind, ..Rule::labelled(name) })
        })
    }

    fn action_taken(&self) -> Option<String> {
        let cell = self.variables.iter().find(|variable| ACTION_TAKEN.contains(&variable.name()))?.cell.as_ref()?;
        self.values.as_string(&cell.args()[0]).filter(|name| !name.is_empty())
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
