//! Feeds the steps of a run to a trace.

use std::cell::RefCell;
use std::io::{self, Read, Write};
use std::rc::Rc;
use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::calls::with_call_stack;
use super::places::{Translations, origins};
use super::reshaped::value_and_places;
use super::setup::Setup;
use super::unknowns::{self, Start};
use crate::engine::{self, Compiled, Fired, Machine, Run, Watcher, out_of_memory};
use crate::hooks::World;
use crate::host::memory;
use crate::k::{self, CellId, Definition, Origin};
use crate::prove::run_on_engine;
use crate::term::{Term, print};
use crate::text::SourceFile;
use crate::trace::abilities::Abilities;
use crate::trace::{Recorder, Rule, RuleId, RuleKind, Stop, ThreadId};

const THREAD_NAME_BYTES: usize = 200;

/// Records steps until the run ends, or the trace has `depth` of them.
pub fn record_run(
    recording: &mut Recording<'_>,
    machine: &mut Machine<'_>,
    mut run: Run,
    depth: Option<u64>,
) -> Result<(), Stop> {
    if machine.definition().has_unknowns() {
        let (steps_left, mut outcome) = (depth.map(|depth| depth.saturating_sub(recording.recorder.steps())), Ok(()));
        let lead = run_on_engine(machine, run, steps_left, |fired, state, machine| {
            outcome = recording.push(machine, fired, state);
            outcome.is_ok()
        });
        let lead = lead.map_err(|(state, fault)| with_call_stack(machine.lowered(), &state, fault))?;
        return match outcome {
            Ok(()) if lead.is_cut_short => {
                unknowns::record(recording.recorder, machine, Start::State(&lead.state), depth)
            }
            outcome => outcome,
        };
    }
    let limit = depth.map_or(u64::MAX, |depth| depth.saturating_sub(recording.recorder.steps()));
    let mut feed = Feed { recording, outcome: Ok(()) };
    let watched = run.watch(machine, limit, &mut feed).and_then(|has_ended| match has_ended || !memory::is_short() {
        true => Ok(()),
        false => Err(out_of_memory(format_args!(" after {} steps", feed.recording.recorder.steps()))),
    });
    watched.map_err(|fault| with_call_stack(machine.lowered(), run.state(), fault))?;
    feed.outcome
}

/// Passes a run's steps on to a recording, until that stops.
struct Feed<'f, 'r> {
    recording: &'f mut Recording<'r>,
    outcome: Result<(), Stop>,
}

impl<'p> Watcher<'p> for Feed<'_, '_> {
    fn step(&mut self, machine: &Machine<'p>, fired: Fired, state: &Term) -> bool {
        self.outcome = self.recording.push(machine, fired, state);
        self.outcome.is_ok() && !memory::is_short()
    }

    fn computations(
        &mut self,
        machine: &Machine<'p>,
        thread: Option<Term>,
        legs: &[Vec<usize>],
        steps: impl Iterator<Item = (engine::RuleId, Term)>,
        state: &Term,
    ) -> bool {
        let (thread, steps) =
            (self.recording.thread(machine, thread), steps.map(|(rule, value)| (RuleId(rule.0), value)));
        self.recording.translations.iter_mut().for_each(|translations| translations.pass_to(state));
        self.outcome = self.recording.recorder.push_values(thread, legs, steps, state);
        self.outcome.is_ok() && !memory::is_short()
    }
}

/// What a trace calls the thread with this `<id>` or key.
pub fn thread_name(definition: &Definition, name: &Term) -> String {
    print::inline(&definition.syntax.signature, name, THREAD_NAME_BYTES).0
}

/// Numbers the definition's rules in a trace as the engine does.
pub(super) fn add_rules(recorder: &mut Recorder, compiled: &Compiled<'_>) {
    let configuration = &compiled.lowered.definition.configuration;
    let is_leaf = |cell: &&CellId| configuration.children(**cell).is_empty() && **cell != configuration.fresh_counter();
    for (id, rule) in compiled.lowered.rule_ids().zip(&compiled.lowered.definition.rules) {
        let writes =
            compiled.lowered.footprint(id).writes.iter().filter(is_leaf).map(|&cell| configuration[cell].name.clone());
        recorder.add_rule(Rule { writes: writes.collect(), ..described(rule) });
    }
}

pub(super) fn described(rule: &k::Rule) -> Rule {
    let (heading, span) = (&rule.heading, &rule.heading.span);
    Rule {
        name: heading.name.clone(),
        module: Some(heading.module.clone()),
        kind: match heading.origin {
            Origin::Labelled => RuleKind::Labelled,
            Origin::Written => RuleKind::Written,
            Origin::Generated => RuleKind::Generated,
        },
        text: Some(span.unindented()),
        place: Some(span.short_place()),
        writes: Vec::new(),
    }
}

/// What the program has written since the last step was recorded.
#[derive(Clone, Default)]
struct Output(Rc<RefCell<Vec<u8>>>);

impl Write for Output {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.0.borrow_mut().write(bytes)
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

pub struct Recording<'r> {
    pub recorder: &'r mut Recorder,
    threads: FxHashMap<Term, ThreadId>,
    output: Output,
    translations: Option<Translations>,
}

impl<'r> Recording<'r> {
    /// Gives a machine too, whose output goes into the trace and which stops when the trace is cancelled.
    pub fn new<'p>(
        recorder: &'r mut Recorder,
        setup: &Setup,
        compiled: &'p Compiled<'p>,
        stdin: Box<dyn Read>,
    ) -> (Recording<'r>, Machine<'p>) {
        memory::start_afresh();
        let output = Output::default();
        let mut machine = Machine::new(
            compiled,
            World::new(stdin, Box::new(output.clone()), Box::new(output.clone()), setup.allow_io),
        );
        machine.runtime.interrupt = recorder.cancel_flag();
        (Recording { recorder, threads: FxHashMap::default(), output, translations: None }, machine)
    }

    /// Gives a new trace its symbols, its rules and the definition.
    pub fn describe(&mut self, setup: &Setup, compiled: &Compiled<'_>, abilities: Arc<dyn Abilities>) {
        self.recorder.sync_signature(&setup.definition.syntax.signature);
        add_rules(self.recorder, compiled);
        setup.notices().into_iter().for_each(|notice| self.recorder.notice(notice));
        self.recorder.attach(setup.attachment());
        self.recorder.set_abilities(abilities);
    }

    /// Has each step from `state` on located in the program. `recorded` is its text, if a trace file gave that.
    pub fn follow(&mut self, setup: &Setup, recorded: Option<Arc<SourceFile>>, compiled: &Compiled<'_>, state: &Term) {
        if let Some((file, parsed)) = setup.parsed_program(recorded)
            && let Some((term, parsed)) = value_and_places(&mut Machine::new(compiled, World::closed()), &parsed)
        {
            self.recorder.follow(origins(&setup.definition.syntax.signature, &file, &parsed, &term, state));
            self.translations = Some(Translations::new(&compiled.lowered, state));
        }
    }

    pub fn start(&mut self, state: &Term) -> Result<(), Stop> {
        self.recorder.start(state)?;
        self.take_output();
        Ok(())
    }

    #[inline]
    pub fn push(&mut self, machine: &Machine<'_>, fired: Fired, state: &Term) -> Result<(), Stop> {
        if let Some((translations, origins)) = self.translations.as_mut().zip(self.recorder.origins()) {
            translations.follow(origins, machine, &fired, state);
        }
        let thread = self.thread(machine, fired.thread);
        self.recorder.push(RuleId(fired.rule.0), thread, state)?;
        self.take_output();
        Ok(())
    }

    #[inline]
    fn thread(&mut self, machine: &Machine<'_>, name: Option<Term>) -> Option<ThreadId> {
        let text = |name: &Term| thread_name(machine.definition(), name);
        Some(*self.threads.entry(name?).or_insert_with_key(|name| self.recorder.thread_named(&text(name))))
    }

    #[inline]
    fn take_output(&mut self) {
        if !self.output.0.borrow().is_empty() {
            self.recorder.output(&self.output.0.take());
        }
    }
}
