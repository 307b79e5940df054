//! `kstep check`

use std::io::{self, IsTerminal, Write};
use std::path::PathBuf;
use std::sync::Arc;
use std::time::{Duration, Instant};

use clap::{Args, ValueHint};
use indicatif::HumanCount;

use super::explorer::{self, ExplorerOptions};
use super::options::{DefinitionOptions, RunOptions, assignment};
use super::outcome::{Exit, Failure, Outcome, announce, keep_verdict, output};
use super::progress;
use super::run::{all_input, stop_on_interrupt};
use crate::check::{Bound, Checker, Conclusion, Flaw, Plan, Tally};
use crate::engine::Compiled;
use crate::host::memory;
use crate::k::Definition;
use crate::source::{self, Counterexample, Streams};
use crate::text::sanitize;
use crate::trace::Trace;
use crate::ui::Session;

/// A search that ends sooner shows no progress.
const QUIET: Duration = Duration::from_millis(200);

#[derive(Args)]
#[command(after_help = "Examples:
  kstep check deadlock.thread
  kstep check race.thread --never '<store>... 0 |-> X:Int ...</store> requires X <Int 1'
  kstep check race.thread --never '<store>... 0 |-> 0 ...</store>' --final -o race.ktrace

Exit codes: 0 it holds, 1 a counterexample, 2 bad input or a step that fails, 3 no verdict.")]
pub struct Check {
    /// The program, or - for standard input; a definition without $PGM needs none
    #[arg(value_hint = ValueHint::FilePath)]
    program: Option<PathBuf>,
    /// Also forbid the states that match this K pattern, which may end in a `requires`
    #[arg(long, value_name = "PATTERN")]
    never: Option<String>,
    /// Forbid the pattern in end states only
    #[arg(long = "final", requires = "never")]
    only_final: bool,
    /// Accept deadlocks and stuck states
    #[arg(long)]
    ignore_stuck: bool,
    /// Save the counterexample, as JSON Lines if FILE ends in .jsonl, instead of opening it
    #[arg(short, long, value_name = "FILE", value_hint = ValueHint::FilePath)]
    output: Option<PathBuf>,
    /// Interleave every step, even those that no other thread can notice
    #[arg(long, aliases = ["no-reduce", "no-por"])]
    no_reduction: bool,
    /// Set a configuration variable, as in -cN=5 (repeatable)
    #[arg(short = 'c', value_name = "VAR=VALUE", value_parser = assignment)]
    variables: Vec<(String, String)>,
    /// Give up once more than N states are stored
    #[arg(long, value_name = "N", help_heading = "Bounds")]
    max_states: Option<usize>,
    /// Give up at states more than N steps from the start
    #[arg(long, alias = "max-depth", value_name = "N", help_heading = "Bounds")]
    depth: Option<u64>,
    #[command(flatten)]
    definition: DefinitionOptions,
    #[command(flatten)]
    looks: ExplorerOptions,
}

impl Check {
    pub fn run(self) -> Outcome {
        let explores = self.output.is_none() && io::stdout().is_terminal();
        let settings = explores.then(|| self.looks.settings()).transpose()?;
        let (exit, trace) = self.search()?;
        match settings.zip(trace) {
            Some((settings, trace)) => explorer::open(Session::of(trace), settings, exit),
            None => Ok(exit),
        }
    }

    /// Reports the verdict, and saves the counterexample if there is a file for it.
    fn search(&self) -> Result<(Exit, Option<Trace>), Failure> {
        let run = RunOptions { seed: None, variables: self.variables.clone(), depth: None, allow_io: false };
        let setup = Arc::new(source::setup(self.program.as_deref(), &self.definition.with(&run))?);
        self.output.iter().try_for_each(|output| source::check_spared(output))?;
        announce(&setup.notices());
        let never = self.never.as_ref().map(|text| setup.definition.parse_pattern("--never", text)).transpose()?;
        let compiled = Compiled::new(&setup.definition)?;
        let plan = Plan {
            never: never.as_ref(),
            only_final: self.only_final,
            ignores_stuck: self.ignore_stuck,
            unreduced: self.no_reduction,
            max_states: self.max_states,
            max_depth: self.depth,
        };
        let mut checker = Checker::new(&compiled, plan)?;
        let input = all_input(&setup)?;
        stop_on_interrupt(&checker.machine.runtime.interrupt)?;
        let start = setup.initial(&mut checker.machine, &Streams::Buffered(&input));
        let start = match start {
            Err(fault) if memory::is_short() => {
                let reason = format!("no verdict: {}", self.reason(&Bound::Memory(fault.message), &setup.definition));
                return self.report(&[reason]).map(|()| (Exit::NO_VERDICT, None));
            }
            start => start?,
        };

        let (began, line) = (Instant::now(), progress::line());
        let conclusion = checker.run(start, &mut |tally| {
            if began.elapsed() > QUIET {
                line.set_message(format!(
                    "checking: {} states, depth {}; Ctrl-C stops",
                    HumanCount(tally.states as u64),
                    tally.depth
                ));
            }
        });
        line.finish_and_clear();
        let figures = figures(&checker.tally, began.elapsed());
        let outcome = match &conclusion {
            Conclusion::Holds => self.report(&[self.what_holds(), figures]).map(|()| (Exit::FINE, None)),
            Conclusion::NoVerdict(bound) => {
                let reason = format!("no verdict: {}", self.reason(bound, &setup.definition));
                self.report(&[reason, figures]).map(|()| (Exit::NO_VERDICT, None))
            }
            Conclusion::Found(flaw, state) => {
                let title = self.program.as_ref().map_or("the program".into(), |path| path.display().to_string());
                let found = Counterexample { title, flaw, state: *state, never: never.as_ref() };
                self.present(found.trace(&setup, &mut checker)?, flaw, figures)
            }
        };
        // Freeing millions of states one by one would take a good part of the time that finding them did.
        std::mem::forget(checker);
        outcome
    }

    fn present(&self, trace: Trace, flaw: &Flaw, figures: String) -> Result<(Exit, Option<Trace>), Failure> {
        let saved = self.output.as_ref().map_or(Ok(()), |output| source::save(&trace, output));
        if let Flaw::Fault(fault) = flaw {
            let hint = if self.output.is_some() && saved.is_ok() { "they are saved" } else { "`-o FILE` saves them" };
            return Err(fault
                .clone()
                .note(format!("a schedule comes to this after {} steps; {hint}", trace.steps()))
                .into());
        }
        let mut lines = Vec::new();
        if let Some(violation) = trace.violation() {
            lines.push(format!("counterexample of {} steps: {}", violation.state, violation.headline));
            lines.extend(violation.details.iter().map(|detail| format!("  {detail}")));
        }
        lines.push(figures);
        self.report(&lines)?;
        saved?;
        Ok((Exit::FOUND, Some(trace)))
    }

    fn report(&self, lines: &[String]) -> Result<(), Failure> {
        let is_taken = self.output.as_ref().is_some_and(|output| output.as_os_str() == "-");
        let mut out: Box<dyn Write> = if is_taken { Box::new(io::stderr()) } else { Box::new(output()) };
        keep_verdict(lines.iter().try_for_each(|line| writeln!(out, "{}", sanitize(line))).and_then(|()| out.flush()))
    }

    fn what_holds(&self) -> String {
        let matches = if self.only_final { "ends in a state that matches the pattern" } else { "reaches the pattern" };
        match (self.ignore_stuck, self.never.is_some()) {
            (false, false) => "holds: every schedule that ends has finished its work".into(),
            (false, true) => format!("holds: every schedule that ends has finished its work, and none {matches}"),
            (true, true) => format!("holds: no schedule {matches}"),
            (true, false) => "holds: every step can be evaluated".into(),
        }
    }

    fn reason(&self, bound: &Bound, definition: &Definition) -> String {
        match bound {
            Bound::States => "there are more states than --max-states allows".into(),
            Bound::Depth => "some schedules are longer than --depth allows".into(),
            Bound::Memory(cause) => format!("{cause}; {}", memory::HINT),
            Bound::Interrupt => "the search was interrupted".into(),
            Bound::Unpredictable(rule) => {
                let heading = &definition.rules[rule.index()].heading;
                format!(
                    "the rule at {} takes a value from outside the state, such as input or a random number",
                    heading.span
                )
            }
        }
    }
}

fn figures(Tally { states, end_states, transitions, depth }: &Tally, time: Duration) -> String {
    let time = time.as_secs_f64();
    format!("{states} states ({end_states} final), {transitions} transitions, depth {depth}, {time:.3} s")
}
