//! Turns the events of a proof trace into steps.
//!
//! A trace gives only its first and last configurations. The one before each rewrite is the rule's
//! left side under the recorded substitution, so a step is known once the next rewrite has been read.

use super::calls::Calls;
use super::event::{Event, Events};
use super::mismatch;
use super::rules::Rules;
use super::symbols::Symbols;
use crate::kore::decode;
use crate::source::import::kterms::Substitution;
use crate::term::Term;
use crate::trace::calls::CallTree;
use crate::trace::{Recorder, Stop, Subject, ThreadId, Violation};

/// Calls are held in memory, so a long trace keeps only its first.
const MOST_CALLS: usize = 500_000;

/// A rewrite whose result is not known yet.
struct Applied {
    ordinal: usize,
    values: Substitution,
    thread: Option<ThreadId>,
    /// None until the events have come to the next step's conditions.
    calls: Option<CallTree>,
}

pub struct Hints<'r> {
    events: Box<dyn Events>,
    symbols: Symbols,
    rules: Rules<'r>,
    recorder: &'r mut Recorder,
    started: bool,
    applied: Option<Applied>,
    /// The latest event, if it is a configuration. Only the last of the trace is sure to be a state:
    /// others may be half evaluated.
    configuration: Option<Term>,
    /// The function that the latest event says has no rule for its arguments.
    undefined: Option<String>,
    /// None while the first configuration is built, and where calls are not kept.
    calls: Option<Calls>,
    /// Whether a function has been entered, and whether one has been left. Older traces do not tell of that.
    seen: [bool; 2],
}

impl<'r> Hints<'r> {
    pub fn new(events: Box<dyn Events>, symbols: Symbols, rules: Rules<'r>, recorder: &'r mut Recorder) -> Hints<'r> {
        let (started, applied, configuration, undefined, calls, seen) = Default::default();
        Hints { events, symbols, rules, recorder, started, applied, configuration, undefined, calls, seen }
    }

    pub fn read(mut self) -> Result<(), Stop> {
        loop {
            let wants =
                |ordinal: Option<usize>| self.calls.is_some() || ordinal.is_some_and(|it| !self.rules.is_equation(it));
            match self.events.next(&mut self.symbols, &wants) {
                Ok(Some(event)) => self.event(event)?,
                Ok(None) => return self.end(true),
                Err(Stop::CutShort(_)) => return self.end(false),
                Err(other) => return Err(other),
            }
        }
    }

    /// `is_whole` is whether the last event is.
    fn end(mut self, is_whole: bool) -> Result<(), Stop> {
        let call = self
            .calls
            .as_ref()
            .filter(|_| is_whole)
            .and_then(|calls| calls.unmatched(&mut self.symbols.configurations));
        self.close_calls();
        match (self.configuration.take().filter(|_| is_whole), &self.applied) {
            (Some(last), Some(_)) => return self.reach(&last),
            (Some(_), None) => return Ok(()),
            (None, None) => {}
            (None, Some(Applied { ordinal, values, .. })) => {
                let after = self.rules.rewrites[ordinal].1.after(&self.symbols.configurations.vocabulary, values);
                let text = "the trace does not give this state; it is the rule's right side, its functions unevaluated";
                self.recorder.note(Subject::State(self.recorder.steps() + 1), "unfinished", text);
                self.reach(&after)?;
            }
        }
        if let Some(call) = call {
            let (headline, state) =
                (format!("the run ends in {call}, with no equation applied"), self.recorder.steps());
            self.recorder.set_violation(Violation { headline, details: Vec::new(), state });
        }
        Err(self.events.cut_short(&match &self.undefined {
            Some(function) => format!("where no rule of `{function}` matched"),
            None => "before the final configuration".into(),
        }))
    }

    fn event(&mut self, event: Event) -> Result<(), Stop> {
        (self.configuration, self.undefined) = (None, None);
        self.calls.iter_mut().for_each(|calls| calls.go_on(&mut self.symbols.configurations));
        match &event {
            Event::Function { .. } => self.seen[0] = true,
            Event::FunctionExit { .. } => self.seen[1] = true,
            Event::NoMatch { name } => self.undefined = Some(decode(name, "Lbl").into_owned()),
            Event::Condition { .. } if self.calls.as_ref().is_some_and(Calls::is_at_top) => self.close_calls(),
            _ => {}
        }
        match event {
            Event::Configuration(configuration) => {
                if !self.started {
                    self.reach(&configuration)?;
                    self.calls = (self.seen != [true, false]).then(Calls::default);
                }
                self.configuration = Some(configuration);
                Ok(())
            }
            Event::Rule { ordinal, values } if !self.rules.is_equation(ordinal) => self.rewrite(ordinal, values),
            other => self.call(other),
        }
    }

    fn call(&mut self, event: Event) -> Result<(), Stop> {
        let (Some(calls), symbols) = (&mut self.calls, &mut self.symbols) else { return Ok(()) };
        match event {
            Event::Rule { ordinal, values } => {
                self.rules.equation(symbols, ordinal).into_iter().for_each(|rule| calls.rule(rule, values.clone()));
            }
            Event::Condition { ordinal, values } => calls.condition(self.rules.equation(symbols, ordinal), values),
            Event::ConditionExit { holds } => calls.condition_exit(&mut symbols.configurations, holds),
            Event::Function { name, is_root } => calls.function(&name, is_root),
            Event::FunctionExit { is_tail } => calls.function_exit(&mut symbols.configurations, is_tail),
            Event::Hook { name, is_root, arguments, result } => {
                let call = symbols.configurations.vocabulary.apply(&decode(&name, "Lbl"), arguments);
                calls.hook(&mut symbols.configurations, &call, is_root, result);
            }
            Event::NoMatch { .. } => calls.no_match(),
            Event::Configuration(_) | Event::Other => {}
        }
        if calls.count > MOST_CALLS {
            let step = self.recorder.steps() + 1;
            self.recorder.notice(format!("calls are kept only before step {step}, where they pass {MOST_CALLS}"));
            self.calls = None;
        }
        Ok(())
    }

    /// The latest rewrite has made all its calls.
    fn close_calls(&mut self) {
        if let (Some(calls), Some(Applied { calls: own @ None, .. })) = (&mut self.calls, &mut self.applied) {
            *own = Some(calls.take(&mut self.symbols.configurations));
        }
    }

    fn rewrite(&mut self, ordinal: usize, values: Substitution) -> Result<(), Stop> {
        self.close_calls();
        let refuse = |cause: String| self.events.placed(mismatch(&cause));
        let missing = || refuse(format!("the definition has no axiom {ordinal}"));
        let (vocabulary, (_, rewrite)) =
            (&self.symbols.configurations.vocabulary, self.rules.rewrites.get(&ordinal).ok_or_else(missing)?);
        if let Some(stranger) = rewrite.stranger(&values) {
            return Err(refuse(format!("this rule has no variable `{}`", stranger.text().unwrap_or_default())).into());
        }
        let (before, instance) = (rewrite.before(vocabulary, &values), rewrite.thread(vocabulary, &values));
        self.reach(&before)?;
        let thread = instance.and_then(|instance| self.symbols.configurations.instance_name(&instance));
        if let Some((calls, rule)) = self.calls.as_mut().zip(self.rules.equation(&mut self.symbols, ordinal)) {
            calls.rule(rule, values.clone());
        }
        let thread = thread.map(|name| self.recorder.thread_named(&name));
        self.applied = Some(Applied { ordinal, values, thread, calls: None });
        Ok(())
    }

    /// Records a configuration as the first state, or as the result of the rewrite before it.
    fn reach(&mut self, configuration: &Term) -> Result<(), Stop> {
        let state = self.symbols.configurations.state(configuration, None);
        self.recorder.sync_signature(&self.symbols.configurations.vocabulary.signature);
        let Some(Applied { ordinal, thread, calls, .. }) = self.applied.take() else {
            return if std::mem::replace(&mut self.started, true) { Ok(()) } else { self.recorder.start(&state) };
        };
        self.recorder.push(self.rules.rewrites[&ordinal].0, thread, &state)?;
        if let Some(calls) = calls.filter(|calls| calls.with_depths().next().is_some()) {
            self.recorder.add_calls(calls);
        }
        Ok(())
    }
}
