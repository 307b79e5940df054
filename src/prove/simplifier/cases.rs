//! Which of a function's rules may be the one that evaluates a call.

use super::matching::{Match, is_left_to_chance};
use super::{Simplifier, definedness};
use crate::prove::symbolic::theory::Clause;
use crate::prove::symbolic::value::{Bindings, Head, Value};
use crate::text::Diagnostic;

/// Comparing the results of more matches than this would try too many orders.
const MAX_COMPARED_MATCHES: usize = 4;

/// A rule that may be the one to evaluate a call.
pub struct Case<'p> {
    /// That the rule applies, and that each before it has been tried without an error and does not.
    pub guard: Value,
    pub clause: &'p Clause<'p>,
    pub bindings: Bindings,
}

pub struct Cases<'p> {
    pub possible: Vec<Case<'p>>,
    /// False if there is a rule after these, of which it cannot be said when it applies.
    pub is_complete: bool,
    /// That the conditions of the rules have values, as far as a run comes to try them.
    pub is_defined: Value,
}

impl Cases<'_> {
    /// A run that has come as far as `is_left` says goes on only if `ceil` holds.
    fn need(&mut self, is_left: &mut Value, ceil: Value) {
        if !ceil.is_true() {
            self.is_defined = Value::all([self.is_defined.clone(), is_left.implies(ceil.clone())]);
            *is_left = Value::all([is_left.clone(), ceil]);
        }
    }
}

/// A match of a rule, with its side condition.
struct Trial {
    found: Match,
    /// That it matches and the side condition is true, given that this has a value.
    applies: Value,
    has_truth: Value,
}

impl<'p> Simplifier<'p> {
    /// The rules for a call that the path does not rule out.
    pub fn cases(&mut self, call: &Value) -> Result<Cases<'p>, Diagnostic> {
        let mut cases = Cases { possible: Vec::new(), is_complete: false, is_defined: Value::bool(true) };
        let mut is_left = Value::bool(true);
        for clause in self.clauses(call) {
            let (matches, is_defined) = self.matches_equation(clause, call)?;
            if matches.iter().any(|found| !is_allowed(clause, &found.bindings))
                || (is_left_to_chance(&clause.left, &matches) && !self.agree(clause, call, &matches)?)
            {
                return Ok(cases);
            }
            cases.need(&mut is_left, is_defined);
            for found in matches {
                let Trial { found, applies, has_truth } = self.trial(clause, call, found)?;
                if !found.unsolved.is_empty() {
                    if self.may_hold(&Value::all([is_left.clone(), has_truth.implies(applies)])) {
                        return Ok(cases);
                    }
                    continue;
                }
                cases.need(&mut is_left, self.unproved(&has_truth));
                let guard = Value::all([is_left.clone(), applies.clone()]);
                if self.may_hold(&guard) {
                    cases.possible.push(Case { guard, clause, bindings: found.bindings });
                    is_left = Value::all([is_left, applies.negated()]);
                }
                if is_left.is_false() {
                    return Ok(Cases { is_complete: true, ..cases });
                }
            }
        }
        Ok(Cases { is_complete: true, ..cases })
    }

    /// The rules of a function; or those of a constructor and of the overloads that it may turn out to be.
    fn clauses(&self, call: &Value) -> Vec<&'p Clause<'p>> {
        let theory = self.theory;
        let mut clauses: Vec<&Clause<'_>> = theory.equations.get(call.head()).into_iter().flatten().collect();
        if let &Head::Call(symbol) = call.head()
            && !theory.is_function(symbol)
        {
            let narrower = theory.overloads(symbol).filter_map(|narrower| theory.equations.get(&Head::Call(narrower)));
            for clause in narrower.flatten() {
                if !clauses.iter().any(|known| std::ptr::eq(known.rule, clause.rule) && known.left == clause.left) {
                    clauses.push(clause);
                }
            }
            clauses.sort_by_key(|clause| clause.rule.priority);
        }
        clauses
    }

    fn trial(&mut self, clause: &Clause<'_>, call: &Value, found: Match) -> Result<Trial, Diagnostic> {
        let matched = Value::all(found.conditions.iter().cloned());
        let requires =
            |this: &mut Self| this.guarded(&matched, |this| this.evaluate(&clause.requires, &found.bindings));
        let (truth, ceils) = self.with_ceils(|this| this.inside(clause, call, requires))?;
        Ok(Trial { applies: Value::all([matched, truth]), has_truth: definedness(&ceils), found })
    }

    /// Whether the call has the same value whichever of these matches of one rule a run comes upon first.
    fn agree(&mut self, clause: &Clause<'_>, call: &Value, matches: &[Match]) -> Result<bool, Diagnostic> {
        let mut trials = Vec::new();
        for found in matches {
            let trial = self.trial(clause, call, found.clone())?;
            if !self.holds(&trial.has_truth) {
                return Ok(false);
            }
            trials.extend(self.may_hold(&trial.applies).then_some(trial));
        }
        let used = clause.result.as_ref().map_err(Diagnostic::clone)?[0].slots();
        for (place, first) in trials.iter().enumerate() {
            for second in &trials[..place] {
                let [one, other] = [&first.found, &second.found];
                let is_alike =
                    |slot: &Value| one.bindings.get(slot).is_some_and(|it| other.bindings.get(slot) == Some(it));
                let both = Value::all([first.applies.clone(), second.applies.clone()]);
                if used.iter().all(is_alike) || !self.may_hold(&both) {
                    continue;
                } else if trials.len() > MAX_COMPARED_MATCHES || !one.unsolved.is_empty() || !other.unsolved.is_empty()
                {
                    return Ok(false);
                }
                let mut outcome = |found: &Match| {
                    let result =
                        |this: &mut Self| this.guarded(&both, |this| this.result(clause, &found.bindings, call));
                    self.with_ceils(result).map(|(value, ceils)| [value, definedness(&ceils)])
                };
                let ([one, has_one], [other, has_other]) = (outcome(one)?, outcome(other)?);
                let is_same = Value::all([self.equal(&has_one, &has_other), has_one.implies(self.equal(&one, &other))]);
                if !self.holds(&both.implies(is_same)) {
                    return Ok(false);
                }
            }
        }
        Ok(true)
    }
}

/// Whether the values are as the rule's `concrete` and `symbolic` attributes ask.
pub fn is_allowed(clause: &Clause<'_>, bindings: &Bindings) -> bool {
    [("concrete", true), ("symbolic", false)].into_iter().all(|(attribute, wanted)| {
        let Some(names) = clause.rule.heading.attributes.get(attribute) else { return true };
        let is_meant =
            |slot: &Value| names.trim().is_empty() || names.split(',').any(|it| slot.name() == Some(it.trim()));
        let is_known = |value: &Value| !value.open_subterms().any(|inner| inner.name().is_some());
        bindings.iter().all(|(slot, value)| !is_meant(slot) || is_known(value) == wanted)
    })
}
