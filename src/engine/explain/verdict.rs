//! Tries one rule at one site, and puts the result in words.

use super::choices::Possible;
use super::trial::{Miss, Trial, Way};
use super::{Equation, Explainer, Site};
use crate::engine::compile::{alternatives, site_tags};
use crate::engine::machine::Machine;
use crate::k::{Expr, Kind, Origin, Rule};
use crate::term::{CollectionKind, Sort, Term};
use crate::text::Diagnostic;

pub struct Finding {
    pub rule: u32,
    pub thread: Option<Term>,
    pub verdict: Verdict,
}

pub enum Verdict {
    Fires,
    Outranked(u32),
    Mismatch { cell: String, pattern: Sorted, found: Sorted },
    Condition { text: String, values: Vec<Equation> },
    Error(String),
}

pub struct Sorted {
    pub text: String,
    pub sort: Sort,
}

/// The way that got furthest.
pub struct Attempt {
    pub rule: u32,
    /// The rule's two sides, without `#Or`.
    pub sides: [Expr; 2],
    pub way: Way,
    /// The value of the side condition, if matching came to it; or what failed on the way there.
    pub holds: Result<Option<bool>, Diagnostic>,
}

impl<'p> Explainer<'p> {
    pub(super) fn runs_at_sites(&self, rule: &Rule) -> bool {
        let route = &self.machine.program.route;
        cases(rule).iter().any(|[left, _]| site_tags(left, route).is_some())
    }

    /// Calls `ended` with each way of matching `left`, until it says to stop.
    pub(super) fn each_way(
        &mut self,
        left: &Expr,
        (state, site): (&Term, Option<&Site>),
        ended: &mut dyn FnMut(&mut Machine<'p>, Way) -> Result<bool, Diagnostic>,
    ) -> Result<bool, Diagnostic> {
        let tags = site_tags(left, &self.machine.program.route).unwrap_or_default();
        let forced = tags.into_iter().zip(site.into_iter().flat_map(|site| site.keys.iter().cloned())).collect();
        self.machine.look_at(state);
        Trial { machine: &mut self.machine, forced }.run(left, state, ended)
    }

    /// `rule` is the one with this index, or a pattern.
    pub(super) fn attempt(&mut self, index: u32, rule: &Rule, state: &Term, site: Option<&Site>) -> Attempt {
        let sides = [rule.left.clone(), rule.right.clone()];
        let mut best = Attempt { rule: index, sides, way: Way::default(), holds: Ok(None) };
        let mut reached = None;
        for sides in cases(rule) {
            let outcome = self.each_way(&sides[0], (state, site), &mut |machine, way| {
                let condition = way.miss.is_none().then(|| way.evaluate(machine, &rule.requires));
                let holds = condition.transpose().map(|value| value.map(|value| value.is(&Term::TRUE)));
                let is_last = matches!(holds, Ok(Some(true)) | Err(_));
                let progress = Some((is_last, way.miss.is_none(), way.agreements));
                if progress > reached {
                    (reached, best) = (progress, Attempt { rule: index, sides: sides.clone(), way, holds });
                }
                Ok(is_last)
            });
            match outcome {
                Ok(false) => {}
                Ok(true) => break,
                Err(fault) => return Attempt { holds: Err(fault), ..best },
            }
        }
        best
    }

    /// `possible` is what the stepper finds in `state`; none if it fails there.
    pub(super) fn finding(
        &mut self,
        attempt: &Attempt,
        (state, site): (&Term, Option<&Site>),
        possible: Option<&[Possible]>,
    ) -> Finding {
        let (rules, way) = (&self.definition.rules, &attempt.way);
        let rule = &rules[attempt.rule as usize];
        let better = possible.and_then(<[_]>::first).map(|first| first.fired.rule);
        let better = better.filter(|&other| rules[other as usize].priority < rule.priority);
        self.machine.look_at(state);
        let verdict = match (&attempt.holds, &way.miss, better) {
            (Err(fault), ..) => Verdict::Error(fault.message.clone()),
            (_, Some(miss), _) => self.mismatch(miss, way),
            (Ok(Some(true)), _, Some(better)) => Verdict::Outranked(better),
            (Ok(Some(true)), ..) if !self.is_repeatable(&attempt.sides[1]) => Verdict::Fires,
            (Ok(Some(true)), ..) => match way.evaluate(&mut self.machine, &attempt.sides[1]) {
                Ok(_) => Verdict::Fires,
                Err(fault) => Verdict::Error(fault.message),
            },
            _ => self.false_condition(rule, way),
        };
        Finding { rule: attempt.rule, thread: site.and_then(|site| site.thread.clone()), verdict }
    }

    fn mismatch(&self, Miss { pair, key }: &Miss, way: &Way) -> Verdict {
        let (syntax, shown) = (&self.definition.syntax, self.machine.show(&pair.term));
        let pattern = match way.value(&pair.pattern) {
            Some(value) => format!("{}, which is {}", syntax.show(&pair.pattern), self.machine.show(value)),
            None => self.filled(&pair.pattern, way),
        };
        let found = match key {
            Some(key) => {
                let noun = match syntax.signature.collection(pair.term.symbol()).map(|collection| collection.kind) {
                    Some(CollectionKind::Set) => "element",
                    Some(CollectionKind::List) => "index",
                    _ => "key",
                };
                format!("no {noun} {} in {shown}", self.machine.show(key))
            }
            None => shown,
        };
        Verdict::Mismatch {
            cell: self.definition.configuration[pair.cell].name.clone(),
            pattern: Sorted { text: pattern, sort: syntax.sort_of(&pair.pattern) },
            found: Sorted { text: found, sort: syntax.signature[pair.term.symbol()].sort },
        }
    }

    /// A pattern with the values that its variables have so far.
    fn filled(&self, pattern: &Expr, way: &Way) -> String {
        let mut known = |expr: &Expr| way.value(expr).map(|value| self.quoted(value, expr));
        self.definition.syntax.show(&pattern.replace(&mut known))
    }

    /// A value as a piece of a pattern, for showing it in the place of `expr`.
    pub(super) fn quoted(&self, value: &Term, expr: &Expr) -> Expr {
        Expr::token(value.symbol(), &self.machine.show(value), expr.span())
    }

    fn false_condition(&mut self, rule: &Rule, way: &Way) -> Verdict {
        let is_written = rule.heading.origin != Origin::Generated && !is_heating_or_cooling(rule);
        let (own, whole) = (rule.requires.span(), &rule.heading.span);
        // A macro may have put a term from elsewhere in its place.
        let is_inside = own.file.name == whole.file.name && whole.range.contains(&own.range.start);
        let text =
            if is_written && is_inside { own.text().into() } else { self.definition.syntax.show(&rule.requires) };
        let mut values = self.variables(&[&rule.requires], way);
        self.add_calls(&rule.requires, way, &mut values);
        Verdict::Condition { text, values }
    }
}

pub fn is_heating_or_cooling(rule: &Rule) -> bool {
    ["heat", "cool"].iter().any(|key| rule.heading.attributes.has(key))
}

/// The two sides of a rule, for each case of its `#Or`s. A rule with too many does not compile.
pub fn cases(rule: &Rule) -> Vec<[Expr; 2]> {
    let both = Expr::new(Kind::Rewrite, vec![rule.left.clone(), rule.right.clone()], rule.left.span());
    let sides = |case: Expr| [case.args()[0].clone(), case.args()[1].clone()];
    alternatives(&both).unwrap_or_default().into_iter().map(sides).collect()
}
