//! A run that is recorded as it goes, many steps at a time, reads back as the steps that the reference made.

use crate::engine::{Compiled, Fired, Machine, RuleId, Run, Watcher};
use crate::hooks::World;
use crate::term::Term;
use crate::trace::{self, Recorder, Trace};

struct Recording<'r> {
    recorder: &'r mut Recorder,
    fired: Vec<Fired>,
}

impl<'p> Watcher<'p> for Recording<'_> {
    fn step(&mut self, _: &Machine<'p>, fired: Fired, state: &Term) -> bool {
        self.fired.push(fired.clone());
        self.recorder.push(trace::RuleId(fired.rule.0), None, state).is_ok()
    }

    fn computations(
        &mut self,
        _: &Machine<'p>,
        thread: Option<Term>,
        legs: &[Vec<usize>],
        steps: impl Iterator<Item = (RuleId, Term)>,
        state: &Term,
    ) -> bool {
        let steps = steps.inspect(|&(rule, _)| self.fired.push(Fired { rule, thread: thread.clone() }));
        self.recorder.push_values(None, legs, steps.map(|(rule, value)| (trace::RuleId(rule.0), value)), state).is_ok()
    }
}

/// Only the states that `is_compared` picks are read back.
pub fn check_recorded(
    compiled: &Compiled<'_>,
    start: &Term,
    steps: &[(Fired, Term)],
    is_compared: impl Fn(&Term) -> bool,
) {
    let (definition, mut machine) = (compiled.lowered.definition, Machine::new(compiled, World::closed()));
    let recorded = Trace::build("run", |recorder| {
        recorder.sync_signature(&definition.syntax.signature);
        definition.rules.iter().for_each(|_| _ = recorder.add_rule(trace::Rule::default()));
        recorder.start(start)?;
        let mut recording = Recording { recorder, fired: Vec::new() };
        Run::new(&machine, start.clone(), 0, None).watch(&mut machine, steps.len() as u64, &mut recording)?;
        assert!(recording.fired.iter().eq(steps.iter().map(|(fired, _)| fired)), "a watcher hears of other steps");
        Ok(())
    });
    let mut reader = recorded.unwrap().reader();
    for (number, (_, state)) in (1..).zip(steps).filter(|(number, (_, state))| *number == 1 || is_compared(state)) {
        assert!(reader.state(number).unwrap() == *state, "state {number} is read back as another");
    }
}
