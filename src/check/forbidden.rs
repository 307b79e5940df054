//! The patterns that no state may match.

use indexmap::IndexSet;
use rustc_hash::FxBuildHasher;

use super::open::Open;
use super::plan::Plan;
use super::vacuous::{Unseen, impossibility};
use crate::engine::lowered::{Clause, Lowered, Op};
use crate::engine::reference::{Bindings, Interpreter};
use crate::engine::{Machine, Query, RuleId};
use crate::explain::{Departed, ThreadPool, sees_departed};
use crate::k::{CellType, Rule};
use crate::term::Term;
use crate::text::{Diagnostic, Severity, one_line};

/// Stands for the threads that have departed on the way to a state. The default is none.
#[derive(Clone, Copy, Default, PartialEq, Eq, Hash)]
pub struct Past(u32);

struct Pattern<'p> {
    rule: &'p Rule,
    cases: Vec<Clause>,
    query: Query,
    sees_departed: bool,
    unseen: Unseen,
    impossibility: Option<String>,
}

pub struct Forbidden<'p> {
    patterns: Vec<Pattern<'p>>,
    only_final: bool,
    /// It is there only if some pattern sees departed threads.
    pool: Option<ThreadPool>,
    /// No pattern can tell more equal threads from so many.
    most_alike: usize,
    pasts: IndexSet<Vec<Departed>, FxBuildHasher>,
}

impl<'p> Forbidden<'p> {
    pub fn new(lowered: &Lowered<'_>, plan: &Plan<'p>) -> Result<Forbidden<'p>, Diagnostic> {
        let (mut patterns, pool) = (Vec::new(), ThreadPool::of(lowered).filter(|_| plan.only_final));
        for rule in plan.never {
            let cases = lowered.state_pattern(rule)?;
            if cases.iter().any(|case| Open::of(lowered.effects_of_matching(case), &rule.heading.span).is_some()) {
                return Err(Diagnostic::at(
                    &rule.heading.span,
                    "a pattern cannot use input, random numbers or unknowns",
                ));
            }
            let (query, unseen) = (Query::new(lowered, &cases, 1, |_| Vec::new()), Unseen::new(lowered, rule, &cases));
            let sees_departed = pool.is_some() && sees_departed(lowered, &cases);
            patterns.push(Pattern { rule, cases, query, sees_departed, unseen, impossibility: None });
        }
        let instances =
            |case: &Clause| case.left.subterms().filter(|part| matches!(part.op(), Op::Instance(_))).count();
        let most_alike = patterns.iter().flat_map(|pattern| &pattern.cases).map(instances).max().unwrap_or(0).max(1);
        let pool = pool.filter(|_| patterns.iter().any(|pattern| pattern.sees_departed));
        Ok(Forbidden {
            patterns,
            only_final: plan.only_final,
            pool,
            most_alike,
            pasts: IndexSet::from_iter([Vec::new()]),
        })
    }

    /// The cases that the reduction must not hide a state from. It keeps all end states anyway.
    pub fn watched(&self) -> impl Iterator<Item = &Clause> {
        self.patterns.iter().filter(|_| !self.only_final).flat_map(|pattern| &pattern.cases)
    }

    pub fn has_past(&self) -> bool {
        self.pool.is_some()
    }

    pub fn past_after(&mut self, lowered: &Lowered<'_>, past: Past, rule: RuleId, [before, after]: [&Term; 2]) -> Past {
        let departed = self.pool.as_ref().map_or(Vec::new(), |pool| pool.departed(lowered, rule, before, after));
        if departed.is_empty() {
            return past;
        }
        let kind = lowered.threads.cell().and_then(|thread| lowered.definition.configuration.cell_type(thread));
        let mut all = self.pasts[past.0 as usize].clone();
        for (key, thread) in departed {
            if all.iter().filter(|(_, earlier)| *earlier == thread).count() < self.most_alike {
                // A serial number would tell states apart that differ in nothing else.
                all.push((if kind == Some(CellType::Map) { key } else { Term::int(0) }, thread));
            }
        }
        all.sort();
        Past(self.pasts.insert_full(all).0 as u32)
    }

    /// The state itself, and for a pattern that sees them, the state with its departed threads.
    fn views(&self, pattern: usize, state: &Term, past: Past) -> impl Iterator<Item = Term> + use<> {
        let pool = self.pool.as_ref().filter(|_| self.patterns[pattern].sees_departed);
        [state.clone()].into_iter().chain(pool.map(|pool| pool.with_departed(state, &self.pasts[past.0 as usize])))
    }

    /// The first pattern that matches, and the view of the state that it matches. An end state is asked about twice.
    pub fn matching(
        &mut self,
        machine: &mut Machine<'_>,
        state: &Term,
        past: Past,
        is_final: bool,
    ) -> Result<Option<(usize, Term)>, Diagnostic> {
        for index in 0..if is_final == self.only_final { self.patterns.len() } else { 0 } {
            for view in self.views(index, state, past) {
                if machine.is_matched(&self.patterns[index].query, &view)? {
                    return Ok(Some((index, view)));
                }
                self.patterns[index].unseen.look_at(machine, &view);
            }
        }
        Ok(None)
    }

    /// Whether the reference interpreter too finds that a pattern matches.
    pub fn confirms(&self, machine: &mut Machine<'_>, pattern: usize, view: &Term) -> bool {
        self.patterns[pattern].cases.iter().any(|case| {
            let given = Bindings::new(case, std::slice::from_ref(view));
            Interpreter::new(&mut machine.runtime).each_match(case, given, &mut |_, _| Ok(true)).unwrap_or(false)
        })
    }

    /// Warnings of the patterns that cannot match, whatever the program does.
    pub fn impossibilities(&mut self, lowered: &Lowered<'_>, start: &Term) -> Vec<String> {
        for pattern in &mut self.patterns {
            pattern.impossibility = impossibility(lowered, pattern.rule, &pattern.cases, start);
        }
        self.patterns.iter().filter_map(|pattern| Some(pattern.cannot_match(pattern.impossibility.as_ref()?))).collect()
    }

    /// After a search that has found nothing, what makes that less than it seems.
    pub fn doubts(&self, machine: &Machine<'_>, end_states: usize) -> Vec<(Option<Severity>, String)> {
        if self.only_final && end_states == 0 {
            return vec![(Some(Severity::Warning), "no schedule ends, so --final has tested no state".into())];
        }
        let doubt = |pattern: &Pattern<'_>| {
            let doubt = pattern.unseen.doubt(machine, if self.only_final { "end state" } else { "tested state" })?;
            Some(match pattern.unseen.lacks_place() {
                true => (Some(Severity::Warning), pattern.cannot_match(&doubt)),
                false => (None, format!("as to `{}`, {doubt}", pattern.text())),
            })
        };
        self.patterns.iter().filter(|pattern| pattern.impossibility.is_none()).filter_map(doubt).collect()
    }

    /// Whether some pattern asks for something that the program does not have.
    pub fn is_vacuous(&self) -> bool {
        self.patterns.iter().any(|pattern| pattern.impossibility.is_some() || pattern.unseen.lacks_place())
    }
}

impl Pattern<'_> {
    fn text(&self) -> String {
        one_line(self.rule.heading.span.text()).to_string()
    }

    fn cannot_match(&self, reason: &str) -> String {
        format!("the pattern `{}` could never match: {reason}", self.text())
    }
}
