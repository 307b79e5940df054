//! `kstep run`, for a definition whose runs have unknowns.

use super::outcome::{Exit, note};
use crate::engine::{Machine, Run};
use crate::k::Rule;
use crate::prove::{Pattern, Results, Runner, Strategy, Theory, Wanted, run_on_engine};
use crate::source::{Setup, Streams, with_call_stack};
use crate::text::Diagnostic;

pub struct Asked<'a> {
    pub is_search: bool,
    pub bound: Option<usize>,
    pub pattern: Option<&'a Rule>,
}

impl Asked<'_> {
    /// The final state of every branch with its constraints, and the exit code.
    pub fn answer(&self, setup: &Setup, machine: &mut Machine<'_>, input: &str) -> Result<(String, Exit), Diagnostic> {
        let (theory, variables) = (Theory::new(machine.lowered())?, setup.variables(&Streams::Buffered(input))?);
        let mut runner = Runner::new(&theory, machine);
        let (start, steps) = match machine.initial(&variables) {
            Ok(state) if self.is_search => (Some(runner.start(&state)), 0),
            Ok(state) => {
                let run = Run::new(machine, state, 0, setup.seed);
                let lead = run_on_engine(machine, run, setup.depth, |_, _, _| true);
                let lead = lead.map_err(|(state, fault)| with_call_stack(machine.lowered(), &state, fault))?;
                (Some(runner.start(&lead.state)), lead.steps)
            }
            Err(fault) if setup.definition.goes_on_after(&fault) => (runner.initial(&variables)?, 0),
            Err(fault) => return Err(fault),
        };
        let wanted = match self.pattern {
            Some(pattern) => Wanted::Matches(Pattern::new(&theory, pattern)?),
            None if self.is_search => Wanted::Result,
            None => Wanted::State,
        };
        let (mut results, bound) = (Results::new(&theory, wanted), self.bound.unwrap_or(usize::MAX));
        let strategy = if self.is_search { Strategy::All } else { Strategy::First };
        if let Some(start) = start.filter(|_| bound > 0) {
            runner.final_states(start, strategy, setup.depth.map(|depth| depth - steps), |runner, end| {
                results.add(runner, end).map(|()| results.len() >= bound)
            })?;
        }
        runner.doubt().inspect(|doubt| note(doubt));
        Ok((results.text(), results.exit_code().filter(|_| !self.is_search).map_or(Exit::FINE, Exit)))
    }
}
