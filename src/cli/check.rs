//! `kstep check`

use std::io::{self, IsTerminal, Write};
use std::path::PathBuf;
use std::sync::Arc;
use std::time::{Duration, Instant};

use clap::{Args, ValueEnum, ValueHint};
use indicatif::HumanCount;

use super::explorer::{self, ExplorerOptions};
use super::options::{DefinitionOptions, RunOptions, assignment};
use super::outcome::{Exit, Failure, Outcome, announce, keep_verdict, note, output, warn};
use super::progress;
use super::run::{all_input, stop_on_interrupt};
use crate::check::{Bound, Checker, Conclusion, Cycles, Flaw, Liveness, Open, Plan, Tally};
use crate::engine::Compiled;
use crate::host::memory;
use crate::k::Rule;
use crate::source::{self, Counterexample, Streams};
use crate::text::sanitize;
use crate::trace::Trace;
use crate::ui::Session;

/// A search that ends sooner shows no progress.
const QUIET: Duration = Duration::from_millis(200);

#[derive(Clone, Copy, PartialEq, ValueEnum)]
enum Fairness {
    /// A thread that can always move does
    Weak,
    /// A thread that can move again and again does
    Strong,
}

#[derive(Args)]
#[command(after_help = "Examples:
  kstep check deadlock.thread
  kstep check race.thread --never '<store>... 0 |-> X:Int ...</store> requires X <Int 1'
  kstep check race.thread --never '<store>... 0 |-> 0 ...</store>' --final -o race.ktrace
  kstep check philosophers.thread --live --fairness strong

Exit codes: 0 it holds, 1 a counterexample, 2 bad input or a step that fails, 3 no verdict.")]
pub struct Check {
    /// The program, or - for standard input; a definition without $PGM needs none
    #[arg(value_hint = ValueHint::FilePath)]
    program: Option<PathBuf>,
    /// Also forbid the states that match this K pattern, which may end in a `requires` (repeatable)
    #[arg(long, value_name = "PATTERN")]
    never: Vec<String>,
    /// Forbid the patterns in end states only; a finished thread's cells count as they last were
    #[arg(long = "final", requires = "never")]
    only_final: bool,
    /// Also look for fair cycles in which a thread never gets on
    #[arg(long)]
    live: bool,
    /// Which schedules are fair
    #[arg(long, value_name = "KIND", default_value = "weak", requires = "live")]
    fairness: Fairness,
    /// With --live, count only finishing as getting on
    #[arg(long, requires = "live")]
    must_end: bool,
    /// Let functions take the entries of maps and sets in one order, as a run does
    #[arg(long)]
    fixed_order: bool,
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
        let run = RunOptions { variables: self.variables.clone(), ..RunOptions::default() };
        let setup = Arc::new(source::setup(self.program.as_deref(), &self.definition.with(&run))?);
        self.output.iter().try_for_each(|output| source::check_spared(output))?;
        announce(&setup.notices());
        let never = self.never.iter().map(|text| setup.definition.parse_pattern("--never", text));
        let (never, compiled) = (never.collect::<Result<Vec<_>, _>>()?, Compiled::new(&setup.definition)?);
        let mut checker = Checker::new(&compiled, self.plan(&never))?;
        let variables = setup.variables(&Streams::Buffered(&all_input(&setup)?))?;
        stop_on_interrupt(&checker.machine.runtime.interrupt)?;
        match checker.begin(&variables) {
            Err(fault) if memory::is_short() => {
                return self.report(&[no_verdict(&Bound::Memory(fault.message))]).map(|()| (Exit::NO_VERDICT, None));
            }
            warnings => warnings?.iter().for_each(|warning| warn(warning)),
        }

        let (began, line) = (Instant::now(), progress::line());
        let conclusion = checker.run(&mut |tally| {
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
            Conclusion::Holds(cycles) => {
                for (severity, doubt) in checker.doubts() {
                    if severity.is_some() { warn(&doubt) } else { note(&doubt) }
                }
                let lines =
                    [Some(self.what_holds(&checker, *cycles)), Some(figures), about_cycles(*cycles).map(String::from)];
                self.report(&Vec::from_iter(lines.into_iter().flatten())).map(|()| (Exit::FINE, None))
            }
            Conclusion::NoVerdict(bound) => {
                self.report(&[no_verdict(bound), figures]).map(|()| (Exit::NO_VERDICT, None))
            }
            Conclusion::Found(flaw, state) => {
                let title = self.program.as_ref().map_or("the program".into(), |path| path.display().to_string());
                let found = Counterexample { title, flaw, state: *state, never: &never };
                self.present(found.trace(&setup, &mut checker)?, flaw, figures)
            }
        };
        // Freeing millions of states one by one would take a good part of the time that finding them did.
        std::mem::forget(checker);
        outcome
    }

    fn plan<'a>(&self, never: &'a [Rule]) -> Plan<'a> {
        Plan {
            never,
            only_final: self.only_final,
            ignores_stuck: self.ignore_stuck,
            live: self
                .live
                .then_some(Liveness { is_strongly_fair: self.fairness == Fairness::Strong, must_end: self.must_end }),
            keeps_order: self.fixed_order,
            unreduced: self.no_reduction,
            max_states: self.max_states,
            max_depth: self.depth,
        }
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

    fn what_holds(&self, checker: &Checker<'_>, cycles: Cycles) -> String {
        let patterns = if self.never.len() > 1 { "any of the patterns" } else { "the pattern" };
        let matches =
            format!("{} {patterns}", if self.only_final { "ends in a state that matches" } else { "reaches" });
        let has_computation = checker.machine.definition().configuration.main_cell().is_some();
        let mut text = match (has_computation && !self.ignore_stuck, !self.never.is_empty()) {
            (true, false) => "holds: every schedule that ends has finished its work".into(),
            (true, true) => format!("holds: every schedule that ends has finished its work, and none {matches}"),
            (false, true) => format!("holds: no schedule {matches}"),
            (false, false) => String::from("holds: every step can be evaluated"),
        };
        let remarks = [
            (checker.is_vacuous(), ", though only because it could never match"),
            (self.live && cycles == Cycles::Productive, "; in every fair schedule, each thread gets on"),
            (self.live && cycles != Cycles::Productive, "; every fair schedule ends"),
            (!has_computation && !self.ignore_stuck, "; without a <k> cell, no state can be called stuck"),
        ];
        text.extend(remarks.into_iter().filter(|(applies, _)| *applies).map(|(_, remark)| remark));
        text
    }
}

fn about_cycles(cycles: Cycles) -> Option<&'static str> {
    match cycles {
        Cycles::Absent | Cycles::AllUnfair => None,
        Cycles::Unjudged => {
            Some("there are cycles, which were not judged; --live looks for a thread that never gets on")
        }
        Cycles::Productive => Some("some fair schedules never end; --must-end forbids that"),
    }
}

fn no_verdict(bound: &Bound) -> String {
    let reason = match bound {
        Bound::States => "there are more states than --max-states allows".into(),
        Bound::Depth => "some schedules are longer than --depth allows".into(),
        Bound::Memory(cause) => format!("{cause}; {}", memory::HINT),
        Bound::Interrupt => "the search was interrupted".into(),
        Bound::Open(Open::Input(place)) => {
            format!("{place} takes a value from outside the state, such as input or a random number")
        }
        Bound::Open(Open::Unknown(place)) => {
            format!("{place} leaves a value unknown, and a search cannot try them all; `kstep prove` can")
        }
        Bound::Open(Open::Order(place)) => format!(
            "what {place} gives depends on the order of a map or a set, which K leaves open; nothing was found in \
             the order of a run, and --fixed-order accepts that"
        ),
    };
    format!("no verdict: {reason}")
}

fn figures(Tally { states, end_states, transitions, depth }: &Tally, time: Duration) -> String {
    let time = time.as_secs_f64();
    format!("{states} states ({end_states} final), {transitions} transitions, depth {depth}, {time:.3} s")
}
