//! How a recorded step matched: its bindings, and the calls that it made.

use super::Explainer;
use super::trial::Way;
use super::verdict::cases;
use crate::engine::compile::parts;
use crate::engine::machine::Query;
use crate::engine::search::without_history;
use crate::k::{Expr, Kind, Rule, written_name};
use crate::term::{Sort, Term, with_stack};
use crate::text::Diagnostic;

const UNREPEATABLE: &str = "(not evaluated again: it depends on more than the state)";

/// A variable or a call, and its value.
pub type Equation = (String, String);

/// A rule's two sides, and the way in which the left one matched.
pub type Match = ([Expr; 2], Way);

/// A step as a trace has it.
pub struct Transition<'a> {
    pub rule: u32,
    /// Says whether the step is one of the thread with this name.
    pub is_by: &'a dyn Fn(Option<&Term>) -> bool,
    pub before: &'a Term,
    pub after: &'a Term,
}

impl Explainer<'_> {
    /// The values of the rule's variables, and those of its calls in the order of their evaluation.
    pub fn firing(&mut self, step: &Transition<'_>) -> Result<[Vec<Equation>; 2], Diagnostic> {
        let rule = &self.definition.rules[step.rule as usize];
        let ([left, right], way) = self.match_of(step)?;
        let mut calls = Vec::new();
        self.add_calls(&rule.requires, &way, &mut calls);
        self.add_calls(&right, &way, &mut calls);
        Ok([self.variables(&[&left, &right], &way), calls])
    }

    /// The values of a pattern's variables in a state that matches it.
    pub fn values_in(&mut self, pattern: &Rule, state: &Term) -> Vec<Equation> {
        let way = self.attempt(0, pattern, state, None).way;
        self.variables(&[&pattern.left], &way)
    }

    /// Of the ways in which the rule matches, the one that gives the state after the step.
    pub(super) fn match_of(&mut self, step: &Transition<'_>) -> Result<Match, Diagnostic> {
        let (rule, sites) = (&self.definition.rules[step.rule as usize], self.sites(step.before));
        let mut places: Vec<_> = sites.iter().filter(|site| (step.is_by)(site.thread.as_ref())).map(Some).collect();
        if places.is_empty() {
            places.push(None);
        }
        let mut found: Vec<Match> = Vec::new();
        for sides in cases(rule) {
            for &site in &places {
                self.each_way(&sides[0], (step.before, site), &mut |_, way| {
                    found.extend(way.miss.is_none().then(|| (sides.clone(), way)));
                    Ok(false)
                })?;
            }
        }
        if found.len() > 1 && self.is_repeatable(&rule.requires) {
            found.retain(|(_, way)| way.evaluate(&mut self.machine, &rule.requires).is_ok_and(|it| it.is(&Term::TRUE)));
        }
        for (sides, way) in &mut found {
            self.machine.look_at(step.before);
            self.bind_fresh(rule, &sides[1], way)?;
        }
        let is_alone = found.len() == 1;
        let place = found.iter().position(|(sides, way)| is_alone || self.gives(&sides[1], way, step.after));
        match place.or((!found.is_empty()).then_some(0)) {
            Some(place) => Ok(found.swap_remove(place)),
            None => Err(Diagnostic::new(format!("{} does not match the state before its step", rule.heading.name))),
        }
    }

    fn bind_fresh(&mut self, rule: &Rule, right: &Expr, way: &mut Way) -> Result<(), Diagnostic> {
        let used = [&rule.requires, right].into_iter().flat_map(Expr::free_variables);
        let wanted: Vec<Expr> = used.filter(|used| used.is_fresh()).cloned().collect();
        if !wanted.is_empty() {
            let (pattern, condition) = (Expr::variable("_.any", Sort::K, right.span()), Expr::bool(true, right.span()));
            let query = Query { pattern: &pattern, condition: &condition, wanted: &wanted, given: &[] };
            let values = self.machine.query(&query, &Term::DOT_K, 1)?.into_iter().flatten();
            way.bindings.extend(wanted.iter().filter_map(Expr::as_variable).map(|it| it.name.clone()).zip(values));
        }
        Ok(())
    }

    /// Counters and the numbers of instances are left aside, since building a right side does not keep them.
    fn gives(&mut self, right: &Expr, way: &Way, after: &Term) -> bool {
        let (configuration, counter) = (&self.definition.configuration, self.machine.program.counter);
        way.evaluate(&mut self.machine, right).is_ok_and(|mut built| {
            built.args_mut()[counter] = after.args()[counter].clone();
            without_history(configuration, built) == without_history(configuration, after.clone())
        })
    }

    pub(super) fn is_repeatable(&self, expr: &Expr) -> bool {
        !expr.subterms().any(|inner| self.unrepeatable.contains(inner.kind()))
    }

    /// The named variables of `exprs` that have values, in the order in which they are written.
    pub(super) fn variables(&self, exprs: &[&Expr], way: &Way) -> Vec<Equation> {
        let mut used: Vec<&Expr> = exprs.iter().flat_map(|expr| expr.subterms()).collect();
        used.sort_by_key(|expr| expr.span().range.start);
        let mut equations: Vec<Equation> = Vec::new();
        for (variable, value) in used.into_iter().filter_map(|expr| expr.as_variable().zip(way.value(expr))) {
            let name = written_name(&variable.name);
            if !name.starts_with('_') && equations.iter().all(|(listed, _)| listed != name) {
                equations.push((name.into(), self.machine.show(value)));
            }
        }
        equations
    }

    /// Adds the calls that are written in `expr` and that evaluating it comes to, inner ones first.
    pub(super) fn add_calls(&mut self, expr: &Expr, way: &Way, calls: &mut Vec<Equation>) {
        let (syntax, symbols) = (&self.definition.syntax, &self.machine.program.symbols);
        let hook = expr.symbol().and_then(|symbol| syntax.hook(symbol)).unwrap_or_default();
        // Which arguments are evaluated after a first one that is true, and after one that is false.
        let branches = match hook {
            "KEQUAL.ite" => Some([Some(1), Some(2)]),
            "BOOL.and" | "BOOL.andThen" | "BOOL.implies" => Some([Some(1), None]),
            "BOOL.or" | "BOOL.orElse" => Some([None, Some(1)]),
            _ => None,
        };
        let evaluated: Vec<usize> = match (expr.kind(), branches) {
            (Kind::Let | Kind::Matches, _) => vec![1],
            (_, Some(branches)) => {
                let first = self.repeat(&expr.args()[0], way).and_then(|value| value.ok()?.as_bool());
                [0].into_iter().chain(first.and_then(|holds| branches[usize::from(!holds)])).collect()
            }
            _ => (0..expr.args().len()).collect(),
        };
        evaluated.iter().for_each(|&index| with_stack(|| self.add_calls(&expr.args()[index], way, calls)));

        let is_call = match expr.kind() {
            Kind::Apply(symbol) if symbols.is_function(*symbol) => {
                branches.is_none() && parts(expr, syntax).is_none_or(|parts| parts.others() == [expr])
            }
            kind => matches!(kind, Kind::IsSort(_) | Kind::Matches),
        };
        if is_call && way.knows(expr) {
            let mut args = expr.args().to_vec();
            for index in evaluated {
                if let Some(Ok(value)) = self.repeat(&args[index], way) {
                    args[index] = self.quoted(&value, expr);
                }
            }
            let value = match self.repeat(expr, way) {
                Some(Ok(value)) => self.machine.show(&value),
                Some(Err(fault)) => format!("(fails: {})", fault.message),
                None => UNREPEATABLE.into(),
            };
            calls.push((syntax.show(&expr.with_args(args)), value));
        }
    }

    fn repeat(&mut self, expr: &Expr, way: &Way) -> Option<Result<Term, Diagnostic>> {
        self.is_repeatable(expr).then(|| way.evaluate(&mut self.machine, expr))
    }
}
