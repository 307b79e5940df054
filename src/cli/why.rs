//! `kstep why`

use std::io::{self, Write};

use clap::Args;

use super::options::{At, TraceOptions};
use super::outcome::{Exit, Outcome, announce, note, output};
use super::reading;
use crate::text::{Diagnostic, one_line, sanitize, sanitize_lines};
use crate::trace::abilities::{self, Attempt, Explanation, Root, SortedText};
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
        let (Explanation { attempts, roots }, rules, mut out) =
            (self.explanation(&trace, state)?, trace.rules(), output());
        if attempts.is_empty() {
            writeln!(out, "no rule can fire in state {state}, and none comes near")?;
        }
        for (index, attempt) in attempts.iter().enumerate() {
            write!(out, "{}", if index == 0 { "" } else { "\n" })?;
            write_attempt(&rules, attempt, state, &mut out)?;
        }
        roots.iter().try_for_each(|root| write_root(root, &mut out))?;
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

    fn explanation(&self, trace: &Trace, state: u64) -> Result<Explanation, Diagnostic> {
        let abilities = trace.abilities().ok_or_else(|| {
            Diagnostic::new(format!("{} holds no K definition, so no rule can be tried on it", trace.title()))
        })?;
        let filter = Filter { rules: self.rules.clone(), ..Filter::all() };
        filter.check(trace)?;
        let named = filter.rule_mask(&trace.rules()).into_iter().zip(0..).filter(|&(passes, _)| passes);
        let asked: Vec<Option<RuleId>> =
            if self.rules.is_empty() { vec![None] } else { named.map(|(_, id)| Some(RuleId(id))).collect() };
        let Explanation { mut attempts, mut roots } = Explanation::default();
        for rule in asked {
            let mut answer = abilities.why(trace, state, rule).map_err(Diagnostic::new)?;
            answer.roots.retain(|root| !roots.contains(root));
            attempts.extend(answer.attempts);
            roots.extend(answer.roots);
        }
        let threads = Filter { threads: self.threads.clone(), ..Filter::all() };
        let was_empty = attempts.is_empty();
        let is_asked = |thread: &Option<String>| threads.thread_mask(thread.as_slice()).last() == Some(&true);
        attempts.retain(|attempt| is_asked(&attempt.thread));
        roots.retain(|root| is_asked(&root.thread));
        if attempts.is_empty() && !was_empty {
            threads.check(trace)?;
        }
        Ok(Explanation { attempts, roots })
    }
}

fn write_attempt(rules: &[Rule], attempt: &Attempt, state: u64, out: &mut impl Write) -> io::Result<()> {
    let rule = &rules[attempt.rule.index()];
    let place = rule.place.as_ref().filter(|&place| !rule.name.contains(place)).map(|place| format!(" ({place})"));
    let thread = attempt.thread.as_ref().map(|thread| format!(" in thread {thread}"));
    let can = if attempt.outcome == abilities::Outcome::Fires { "can" } else { "cannot" };
    let [place, thread] = [place, thread].map(Option::unwrap_or_default);
    writeln!(out, "{}", sanitize(&format!("{}{place} {can} fire{thread} in state {state}", rule.name)))?;
    write_source(rule.text.as_deref().unwrap_or_default(), out)?;
    let mut lines = attempt.variables.line().into_iter().chain(reasons(rules, &attempt.outcome));
    lines.try_for_each(|line| writeln!(out, "  {}", sanitize(&line)))
}

fn write_source(text: &str, out: &mut impl Write) -> io::Result<()> {
    sanitize_lines(text).lines().try_for_each(|line| writeln!(out, "  | {line}"))
}

fn write_root(Root { thread, cause, source, mend }: &Root, out: &mut impl Write) -> io::Result<()> {
    let thread = thread.as_ref().map_or(String::new(), |thread| format!(" in thread {thread}"));
    writeln!(out, "\n{}", sanitize(&format!("cause{thread}: {cause}")))?;
    if let Some((place, text)) = source {
        writeln!(out, "  at {}", sanitize(place))?;
        write_source(text, out)?;
    }
    writeln!(out, "  mend: {}", sanitize(mend))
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
