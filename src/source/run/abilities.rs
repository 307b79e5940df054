//! What a trace of a K run can do, whether it is live or comes from a file.

use std::io;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::sync::{Arc, Mutex, OnceLock, PoisonError};

use super::service::{Inquiry, Service};
use super::{Recording, Setup, answers, causes, record_run, unknowns};
use crate::engine::{Compiled, Machine, Query, Run};
use crate::explain;
use crate::hooks::World;
use crate::term::print::Style;
use crate::text::{Diagnostic, Diagnostics};
use crate::trace::abilities::{Abilities, Ability, Choices, Explanation, Firing, Refusal, Unfinished};
use crate::trace::calls::{CallPage, CallQuery};
use crate::trace::{RuleId, Trace};

#[derive(Default)]
pub struct RunAbilities {
    /// For a file, it is loaded at the first question.
    setup: Mutex<Option<Result<Arc<Setup>, Refusal>>>,
    service: OnceLock<Result<Service, Refusal>>,
    style: Mutex<Option<Style>>,
}

impl RunAbilities {
    pub fn of(setup: &Arc<Setup>) -> Arc<RunAbilities> {
        Arc::new(RunAbilities { setup: Mutex::new(Some(Ok(setup.clone()))), ..RunAbilities::default() })
    }

    pub(super) fn setup(&self, trace: &Trace) -> Result<Arc<Setup>, Refusal> {
        let mut setup = self.setup.lock().unwrap_or_else(PoisonError::into_inner);
        setup.get_or_insert_with(|| reload(trace).map(Arc::new).map_err(refusal)).clone()
    }

    fn ask<T: Send + 'static>(
        &self,
        trace: &Trace,
        question: impl FnOnce(&mut Inquiry<'_, '_>) -> Result<T, Diagnostic> + Send + 'static,
    ) -> Result<T, Refusal> {
        let service = self.service.get_or_init(|| Service::start(self.setup(trace)?).map_err(refusal));
        service.as_ref().map_err(Refusal::clone)?.ask(trace, question).map_err(refusal)
    }

    /// As [`RunAbilities::ask`], for an answer that holds terms for the user to read.
    fn ask_in_style<T: Send + 'static>(
        &self,
        trace: &Trace,
        question: impl FnOnce(&mut Inquiry<'_, '_>) -> Result<T, Diagnostic> + Send + 'static,
    ) -> Result<T, Refusal> {
        let style = self.style.lock().unwrap_or_else(PoisonError::into_inner).unwrap_or(Style::EXACT);
        self.ask(trace, move |inquiry| {
            inquiry.machine.runtime.style = style;
            let answer = question(inquiry);
            inquiry.machine.runtime.style = Style::EXACT;
            answer
        })
    }

    /// Long work stays on the caller's thread, where it holds up no other question.
    fn work<T>(
        &self,
        trace: &Trace,
        work: impl FnOnce(&mut Inquiry<'_, '_>) -> Result<T, Diagnostic>,
    ) -> Result<T, Refusal> {
        let setup = self.setup(trace)?;
        let compiled = Compiled::new(&setup.definition).map_err(refusal)?;
        work(&mut Inquiry {
            machine: &mut Machine::new(&compiled, World::closed()),
            reader: &mut trace.reader(),
            calls: &mut None,
        })
        .map_err(refusal)
    }
}

/// A trace with the steps of `trace` up to `state`, which holds unknowns, and then another choice.
pub(super) fn symbolic_branch(setup: Arc<Setup>, trace: &Trace, state: u64, choice: usize) -> Result<Trace, Refusal> {
    let origin = trace.clone();
    let branch = Trace::produce(trace.title(), move |recorder| {
        recorder.set_abilities(RunAbilities::of(&setup));
        recorder.start_from(&origin, state)?;
        recorder.attach(setup.attachment());
        let compiled = Compiled::new(&setup.definition)?;
        let (recording, machine) = Recording::new(recorder, &setup, &compiled, Box::new(io::empty()));
        unknowns::branch(recording.recorder, &machine, origin, choice, setup.depth)
    });
    branch.map_err(refusal)
}

/// One line where the fault has no place to show.
fn refusal(faults: impl Into<Diagnostics>) -> Refusal {
    let faults = faults.into();
    match &faults.0[..] {
        [only] if only.place.is_none() && only.notes.is_empty() => only.message.clone(),
        _ => faults.to_string(),
    }
}

/// The stored definition, if it gives the very symbols and rules that the trace was made with.
fn reload(trace: &Trace) -> Result<Setup, Diagnostics> {
    let setup = Setup::from_attachment(&trace.attachment().unwrap_or_default())?;
    let (own, recorded) = (&setup.definition.rules, trace.rules());
    let has_same_rules = own.len() == recorded.len()
        && own.iter().zip(recorded.iter()).all(|(own, recorded)| {
            own.heading.name == recorded.name && recorded.text == Some(own.heading.span.unindented())
        });
    // A run with unknowns adds symbols after the definition's own.
    let mut signature = setup.definition.syntax.signature.clone();
    if unknowns::is_symbolic(trace, trace.steps()) {
        signature.catch_up(&trace.signature());
    }
    if has_same_rules && signature == *trace.signature() {
        return Ok(setup);
    }
    let message = "this release of kstep reads the trace's definition into other symbols or rules than the trace has; \
                   record the program again";
    Err(Diagnostic::new(message).into())
}

impl Abilities for RunAbilities {
    fn has(&self, _: Ability) -> bool {
        true
    }

    fn set_style(&self, style: Style) {
        *self.style.lock().unwrap_or_else(PoisonError::into_inner) = Some(style);
    }

    fn calls(&self, trace: &Trace, step: u64, query: &CallQuery) -> Result<CallPage, Refusal> {
        let query = query.clone();
        self.ask(trace, move |inquiry| answers::calls(inquiry, step, &query))
    }

    fn stuck(&self, trace: &Trace, state: u64) -> Result<Vec<Unfinished>, Refusal> {
        self.ask(trace, move |inquiry| answers::stuck(inquiry, state))
    }

    fn why(&self, trace: &Trace, state: u64, rule: Option<RuleId>) -> Result<Explanation, Refusal> {
        self.ask_in_style(trace, move |inquiry| answers::why(inquiry, state, rule))
    }

    fn firing(&self, trace: &Trace, step: u64) -> Result<Firing, Refusal> {
        self.ask_in_style(trace, move |inquiry| answers::firing(inquiry, step))
    }

    fn choices(&self, trace: &Trace, state: u64) -> Result<Choices, Refusal> {
        if unknowns::is_symbolic(trace, state) {
            return Ok(unknowns::choices(trace, state));
        }
        self.ask(trace, move |inquiry| answers::choices(inquiry, state))
    }

    fn branch(&self, trace: &Trace, state: u64, choice: usize) -> Result<Trace, Refusal> {
        if unknowns::is_symbolic(trace, state) {
            return symbolic_branch(self.setup(trace)?, trace, state, choice);
        }
        let missing = move || Diagnostic::new(format!("state {state} has no choice {choice}"));
        let ordinal = self.ask(trace, move |inquiry| {
            let state = inquiry.state(state)?;
            explain::possible(inquiry.machine, &state)?.get(choice).map(|possible| possible.ordinal).ok_or_else(missing)
        })?;
        let (setup, origin) = (self.setup(trace)?, trace.clone());
        let branch = Trace::produce(trace.title(), move |recorder| {
            recorder.set_abilities(RunAbilities::of(&setup));
            recorder.start_from(&origin, state)?;
            let (start, text) = (origin.reader().state(state)?, origin.sources().into_iter().next());
            drop(origin);
            if setup.reads_input() {
                recorder.notice("on a branch the program gets no more input than it had read");
            }
            let compiled = Compiled::new(&setup.definition)?;
            let (mut recording, mut machine) = Recording::new(recorder, &setup, &compiled, Box::new(io::empty()));
            recording.follow(&setup, text, &compiled, &start);
            // The files are as the first run left them, not as they were in this state.
            machine.runtime.world.allow_io = false;
            let taken = machine.take(&start, ordinal)?.ok_or_else(missing)?;
            recording.push(&machine, taken.fired, &taken.state)?;
            let run = Run::new(&machine, taken.state, taken.site.map_or(0, |site| site + 1), setup.seed);
            record_run(&mut recording, &mut machine, run, setup.depth)
        });
        branch.map_err(refusal)
    }

    fn find_pattern(
        &self,
        trace: &Trace,
        pattern: &str,
        states: &mut (dyn Iterator<Item = u64> + Send),
        cancel: &AtomicBool,
    ) -> Result<Option<u64>, Refusal> {
        self.work(trace, |inquiry| {
            if unknowns::is_symbolic(trace, trace.steps()) {
                return unknowns::find_pattern(
                    inquiry.machine,
                    trace,
                    pattern,
                    states.take_while(|_| !cancel.load(Relaxed)),
                );
            }
            let pattern = inquiry.machine.definition().parse_pattern("the pattern", pattern)?;
            let query = Query::of_pattern(inquiry.machine.lowered(), &pattern)?;
            for number in states.take_while(|_| !cancel.load(Relaxed)) {
                let state = inquiry.state(number)?;
                if inquiry.machine.is_matched(&query, &state)? {
                    return Ok(Some(number));
                }
            }
            Ok(None)
        })
    }

    fn causes(&self, trace: &Trace, cancel: &AtomicBool) -> Result<Vec<u64>, Refusal> {
        self.work(trace, |inquiry| causes::causes(inquiry, cancel))
    }
}
