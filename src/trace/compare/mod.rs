//! Finds where two traces part. They need not come from one definition, or from one tool.

mod fingerprint;
mod merge;
#[cfg(test)]
mod tests;

use self::fingerprint::Fingerprints;
pub use self::merge::{Merged, merge};
use super::{Filter, Reader, Rule, RuleKind, Shown, Trace};
use crate::text::Diagnostic;

/// What has to be the same.
#[derive(Clone, Debug)]
pub struct Basis {
    /// The steps that are set side by side; the others are passed over.
    pub filter: Filter,
    /// Whether states count, besides rules and threads.
    pub states: bool,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Difference {
    Rule,
    Thread,
    State,
    /// The trace with this index has no more steps.
    End(usize),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Verdict {
    /// In this many steps.
    Same(u64),
    /// At these steps; for a trace that has ended, at its last.
    Part([u64; 2], Difference),
}

/// Reads both traces as far as they agree, waiting for steps that are still to come.
pub fn compare(traces: [&Trace; 2], basis: &Basis) -> Result<Verdict, Diagnostic> {
    let [mut first, mut second] = traces.map(|trace| Side::new(trace, &basis.filter));
    let mut agreed = 0;
    loop {
        if basis.states && first.fingerprint()? != second.fingerprint()? {
            return Ok(Verdict::Part([first.step, second.step], Difference::State));
        }
        let difference = match (first.advance()?, second.advance()?) {
            (false, false) => return Ok(Verdict::Same(agreed)),
            (false, true) => Some(Difference::End(0)),
            (true, false) => Some(Difference::End(1)),
            (true, true) => step_difference(&mut first, &mut second)?,
        };
        if let Some(difference) = difference {
            return Ok(Verdict::Part([first.step, second.step], difference));
        }
        agreed += 1;
    }
}

fn step_difference(first: &mut Side, second: &mut Side) -> Result<Option<Difference>, Diagnostic> {
    let steps = [first.reader.step(first.step)?, second.reader.step(second.step)?];
    let traces = [first.reader.trace(), second.reader.trace()];
    let (rules, threads) = (traces.map(Trace::rules), traces.map(Trace::threads));
    let rule = |side: usize| &rules[side][steps[side].rule.index()];
    let thread = |side: usize| steps[side].thread.map(|thread| &threads[side][thread.index()]);
    Ok(match is_same_rule(rule(0), rule(1)) {
        true => (thread(0) != thread(1)).then_some(Difference::Thread),
        false => Some(Difference::Rule),
    })
}

/// A rule without a label is named after its place, which moves when the definition is edited.
fn is_same_rule(first: &Rule, second: &Rule) -> bool {
    let is_unlabelled = first.kind != RuleKind::Labelled && second.kind != RuleKind::Labelled;
    let texts = first.text.as_ref().zip(second.text.as_ref()).filter(|_| is_unlabelled);
    first.name == second.name || texts.is_some_and(|(one, other)| one.split_whitespace().eq(other.split_whitespace()))
}

struct Side {
    reader: Reader,
    shown: Shown,
    fingerprints: Fingerprints,
    step: u64,
}

impl Side {
    fn new(trace: &Trace, filter: &Filter) -> Side {
        let shown = Shown::new(trace, filter.clone());
        Side { reader: trace.reader(), shown, fingerprints: Fingerprints::default(), step: 0 }
    }

    /// Says whether there was another step. If not, it moves to the last state.
    fn advance(&mut self) -> Result<bool, Diagnostic> {
        loop {
            let known = self.reader.trace().steps();
            if let Some(next) = self.shown.next(self.step)? {
                self.step = next;
                return Ok(true);
            } else if self.reader.trace().wait_for(known + 1) == known {
                self.step = known;
                return Ok(false);
            }
        }
    }

    fn fingerprint(&mut self) -> Result<u64, Diagnostic> {
        let state = self.reader.state(self.step)?;
        Ok(self.fingerprints.state(&self.reader.signature(), &state))
    }
}
