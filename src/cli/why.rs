//! `kstep why`

use std::io::{self, Write};

use clap::Args;

use super::options::{At, TraceOptions};
use super::outcome::{Exit, Outcome, announce, note, output};
use super::reading;
use crate::text::{Diagnostic, one_line, sanitize, sanitize_lines};
use crate::trace::abilities::{self, Attempt, SortedText};
use crate::trace::{Filter, Rule, RuleId, Status, Trace};

#[derive(Args)]
#[command(after_help = "Examples:
  kstep why stuck.imp
  kstep why sum.imp --at 12 --rule assign
  kstep why deadlock.ktrace --thread 1")]
pub struct Why {
    /// The state after step N; 0 is the start
    #[arg(long, value_name = "N|last", default_value = "last")]
    at: At,
    /// Try these rules, by label or MODULE.label (repeatable) [default: the nearest ones]
    #[arg(long = "rule", value_name = "GLOB")]
    rules: Vec<String>,
    /// Try them in this thread only (repeatable)
    #[arg(long = "thread", value_name = "NAME")]
    threads: Vec<String>,
    #[command(flatten)]
    trace: TraceOptions,
}

impl Why {
    pub fn run(self) -> Outcome {
        let trace = self.trace.open()?;
        let state = reading::resolve(&trace, self.at)?;
        announce(&trace.warnings());
        let (attempts, rules, mut out) = (self.attempts(&trace, state)?, trace.rules(), output());
        if attempts.is_empty() {
            writeln!(out, "no rule can fire in state {state}, and none comes near")?;
        }
        for (index, attempt) in attempts.iter().enumerate() {
            write!(out, "{}", if index == 0 { "" } else { "\n" })?;
            write_attempt(&rules, attempt, state, &mut out)?;
        }
        out.flush()?;
        match (self.at, trace.status()) {
            (At::Last, Status::CutShort(reason)) => note(&reason),
            (At::Last, Status::Failed(faults)) => {
                faults.0.iter().for_each(|fault| note(&format!("the run ends here with an error: {}", fault.message)));
            }
            _ => {}
        }
        Ok(Exit::FINE)
    }

    fn attempts(&self, trace: &Trace, state: u64) -> Result<Vec<Attempt>, Diagnostic> {
        let abilities = trace.abilities().ok_or_else(|| {
            Diagnostic::new(format!("{} holds no K definition, so no rule can be tried on it", trace.title()))
        })?;
        let filter = Filter { rules: self.rules.clone(), ..Filter::all() };
        filter.check(trace)?;
        let named = filter.rule_mask(&trace.rules()).into_iter().zip(0..).filter(|&(passes, _)| passes);
        let asked: Vec<Option<RuleId>> =
            if self.rules.is_empty() { vec![None] } else { named.map(|(_, id)| Some(RuleId(id))).collect() };
        let mut attempts = Vec::new();
        for rule in asked {
            attempts.extend(abilities.why(trace, state, rule).map_err(Diagnostic::new)?);
        }
        let threads = Filter { threads: self.threads.clone(), ..Filter::all() };
        let was_empty = attempts.is_empty();
        attempts.retain(|attempt| threads.thread_mask(attempt.thread.as_slice()).last() == Some(&true));
        if attempts.is_empty() && !was_empty {
            threads.check(trace)?;
        }
        Ok(attempts)
    }
}

fn write_attempt(rules: &[Rule], attempt: &Attempt, state: u64, out: &mut impl Write) -> io::Result<()> {
    let rule = &rules[attempt.rule.index()];
    let place = rule.place.as_ref().filter(|&place| !rule.name.contains(place)).map(|place| format!(" ({place})"));
    let thread = attempt.thread.as_ref().map(|thread| format!(" in thread {thread}"));
    let can = if attempt.outcome == abilities::Outcome::Fires { "can" } else { "cannot" };
    let [place, thread] = [place, thread].map(Option::unwrap_or_default);
    writeln!(out, "{}", sanitize(&format!("{}{place} {can} fire{thread} in state {state}", rule.name)))?;
    for line in sanitize_lines(rule.text.as_deref().unwrap_or_default()).lines() {
        writeln!(out, "  | {line}")?;
    }
    reasons(rules, &attempt.outcome).iter().try_for_each(|line| writeln!(out, "  {}", sanitize(line)))
}

fn reasons(rules: &[Rule], outcome: &abilities::Outcome) -> Vec<String> {
    let sorted = |verb: &str, SortedText { text, sort }: &SortedText| format!("  {verb}  {text}  (sort {sort})");
    match outcome {
        abilities::Outcome::Fires => Vec::new(),
        abilities::Outcome::Outranked(other) => {
            vec![format!("it matches, but {} has a higher priority", rules[other.index()].name)]
        }
        abilities::Outcome::Mismatch { cell, pattern, found } => {
            vec![format!("<{cell}> does not match"), sorted("wants", pattern), sorted("finds", found)]
        }
        abilities::Outcome::Condition { text, values } => {
            let text = one_line(text);
            let values = values.iter().map(|equation| format!("  {} = {}", equation.left, equation.value));
            [format!("the side condition is false: {text}")].into_iter().chain(values).collect()
        }
        abilities::Outcome::Error(cause) => vec![format!("evaluating it fails: {cause}")],
    }
}
