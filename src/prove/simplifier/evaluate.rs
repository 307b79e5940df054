//! Fills in variables, and evaluates what can be evaluated under the current path.

use super::matching::is_left_to_chance;
use super::{Ceil, CeilKind, Nesting, Simplifier, definedness};
use crate::prove::symbolic::value::{Bindings, Head, Value};
use crate::term::{Sort, with_stack};
use crate::text::Diagnostic;

/// Smaller terms are quicker to evaluate again than to look up.
const REMEMBERED_SIZE: usize = 64;

/// The bindings of one evaluation, and its results for large terms, which may be shared many times over.
struct Scope<'b> {
    bindings: &'b Bindings,
    results: Bindings,
}

impl Simplifier<'_> {
    /// The bound values are taken to be evaluated already. Variables without one stay.
    pub fn evaluate(&mut self, term: &Value, bindings: &Bindings) -> Result<Value, Diagnostic> {
        self.value(term, &mut Scope { bindings, results: Bindings::default() })
    }

    fn value(&mut self, term: &Value, scope: &mut Scope<'_>) -> Result<Value, Diagnostic> {
        if term.is_concrete() {
            return Ok(term.clone());
        } else if term.name().is_some() {
            return Ok(scope.bindings.get(term).unwrap_or(term).clone());
        } else if let Some(known) = scope.results.get(term) {
            return Ok(known.clone());
        }
        self.check_time()?;
        let ceils = self.ceils.len();
        let value = with_stack(|| self.compound(term, scope))?;
        if !matches!(term.head(), Head::Constructor(_) | Head::Sequence | Head::Join(_) | Head::Entry | Head::MlAnd) {
            // Only where sets are matched do they say that they are apart. A function gets their union.
            let added = self.ceils.split_off(ceils);
            self.ceils.extend(added.into_iter().filter(|ceil| ceil.kind != CeilKind::Apart));
        }
        if term.size() >= REMEMBERED_SIZE && self.ceils.len() == ceils {
            scope.results.insert(term.clone(), value.clone());
        }
        Ok(value)
    }

    fn compound(&mut self, term: &Value, scope: &mut Scope<'_>) -> Result<Value, Diagnostic> {
        match (term.head(), term.args()) {
            (Head::And | Head::Or, operands) => self.connective(*term.head() == Head::And, operands, scope),
            (Head::If, [test, then, otherwise]) => {
                let test = self.value(test, scope)?;
                if let Some(truth) = self.decide(&test) {
                    return self.value(if truth { then } else { otherwise }, scope);
                }
                let then = self.guarded(&test, |this| this.value(then, scope))?;
                let otherwise = self.guarded(&test.negated(), |this| this.value(otherwise, scope))?;
                Ok(self.choose(test, then, otherwise))
            }
            (Head::Exists, [condition, bound @ ..]) => {
                let (truth, ceils) = self.with_ceils(|this| this.value(condition, scope))?;
                self.add_ceil(Value::exists(bound, definedness(&ceils).negated()).negated(), CeilKind::Defined);
                Ok(Value::exists(bound, truth))
            }
            (Head::Ceil, [inner]) => Ok(definedness(&self.with_ceils(|this| this.value(inner, scope))?.1)),
            (Head::Constrained, [inner, predicate]) => {
                let truth = self.value(predicate, scope)?;
                self.constrain(truth.clone());
                self.needed_if(&truth, |this| this.value(inner, scope))
            }
            (Head::MlOr, cases) => self.disjunction(cases, scope),
            (Head::Let | Head::Matches, [pattern, subject, body @ ..]) => {
                let subject = self.value(subject, scope)?;
                self.bind(pattern, &subject, body.first(), scope.bindings)
            }
            (Head::MlAnd, [pattern, name] | [name, pattern]) if name.is_slot() => {
                self.value(if scope.bindings.contains_key(name) { name } else { pattern }, scope)
            }
            (Head::MlAnd, _) => Err(Diagnostic::new("kstep can use this `#And` only to match")),
            (_, args) => {
                let args = args.iter().map(|arg| self.value(arg, scope)).collect::<Result<Vec<Value>, Diagnostic>>()?;
                self.apply(term, args)
            }
        }
    }

    /// A function that rules out its own result has no value, and a proof does not drop such a step.
    pub fn constrain(&mut self, predicate: Value) {
        let is_promised = self.is_running || self.nesting.depth == 0;
        self.add_ceil(predicate, if is_promised { CeilKind::Promised } else { CeilKind::Defined });
    }

    /// `#Or` as a term, which is one term as long as no two of its cases have a value together.
    fn disjunction(&mut self, terms: &[Value], scope: &mut Scope<'_>) -> Result<Value, Diagnostic> {
        let mut cases: Vec<(Value, Value)> = Vec::new();
        for term in terms {
            let (value, ceils) = self.with_ceils(|this| this.value(term, scope))?;
            let guard = definedness(&ceils);
            let clashes =
                cases.iter().map(|(other, own)| Value::all([other.clone(), self.equal(own, &value).negated()]));
            if self.may_hold(&Value::all([guard.clone(), Value::any(clashes)])) {
                return Err(Diagnostic::new("`#Or` gives this more than one value, which only a rule's step can have"));
            }
            cases.push((guard, value));
        }
        self.constrain(Value::any(cases.iter().map(|(guard, _)| guard.clone())));
        cases.sort_by_key(|(guard, _)| !guard.is_false());
        self.first_of(cases).ok_or_else(|| Diagnostic::new("this `#Or` has no case"))
    }

    /// The head of `term` over evaluated arguments.
    fn apply(&mut self, term: &Value, args: Vec<Value>) -> Result<Value, Diagnostic> {
        let value = match (term.head(), args.as_slice()) {
            (Head::Constructor(symbol), _) if self.theory.syntax.narrower(*symbol).is_empty() => {
                return Ok(term.with_args(args));
            }
            (Head::Call(symbol) | Head::Constructor(symbol), _) => return self.call(*symbol, args, term.sort()),
            (Head::Sequence, items) => return Ok(Value::sequence(items)),
            (Head::Join(symbol) | Head::Collection(symbol), _) => return Ok(self.join(*symbol, term.args(), args)),
            (Head::Test(sort), [subject]) => return self.test(*sort, subject),
            (Head::Defined(symbol), _) => {
                let (_, ceils) = self.with_ceils(|this| this.call(*symbol, args, this.theory.sort_of(*symbol)))?;
                return Ok(definedness(&ceils));
            }
            (Head::Not, [condition]) => condition.negated(),
            (Head::Equal, [left, right]) => self.equal(left, right),
            (Head::HasSort(sort), [subject]) => self.has_sort(subject, *sort),
            (Head::MadeBy(symbol), [subject]) => self.made_by(subject, *symbol),
            (Head::Project(sort), [subject]) => {
                self.add_ceil(self.has_sort(subject, *sort), CeilKind::Defined);
                self.project(subject, *sort)
            }
            (Head::Field(symbol, place), [subject])
                if !subject.is_opaque() && self.made_by(subject, *symbol).is_true() =>
            {
                return Ok(subject.args()[*place].clone());
            }
            (&Head::Field(symbol, place), [subject]) => {
                let field = self.shape_on_path(subject, symbol).map(|shape| shape.args()[place].clone());
                return Ok(field.unwrap_or_else(|| term.with_args(args)));
            }
            (&Head::HasItem(end), [list]) => return Ok(self.has_item(list, end)),
            (&Head::Item(end), [list]) => return Ok(self.split_off(list, end)[0].clone()),
            (&Head::OtherItems(end), [list]) => return Ok(self.split_off(list, end)[1].clone()),
            (Head::Contains, [key, table]) => self.contains(key, table),
            (Head::Disjoint, [first, second]) => self.disjoint(first, second),
            (Head::Without, [table, key]) => self.without(table, key),
            (Head::Lookup, [map, key]) => {
                self.add_ceil(self.contains(key, map), CeilKind::Defined);
                self.lookup(map, key)
            }
            _ => return Ok(term.with_args(args)),
        };
        Ok(if value.head() == term.head() { self.simplify(&value)?.unwrap_or(value) } else { value })
    }

    /// As in a run, an operand counts only if those before it leave the result open.
    fn connective(&mut self, is_and: bool, operands: &[Value], scope: &mut Scope<'_>) -> Result<Value, Diagnostic> {
        let mut is_reached = Value::bool(true);
        let mut values = Vec::new();
        for operand in operands {
            let value = match self.nesting.depth {
                0 => self.needed_if(&is_reached, |this| this.value(operand, scope))?,
                _ => self.guarded(&is_reached, |this| this.value(operand, scope))?,
            };
            let value = self.assumed(&value).map_or(value, Value::bool);
            is_reached = Value::all([is_reached, if is_and { value.clone() } else { value.negated() }]);
            values.push(value);
            if is_reached.is_false() {
                break;
            }
        }
        let value = if is_and { Value::all(values) } else { Value::any(values) };
        Ok(if matches!(value.head(), Head::And | Head::Or) { self.simplify(&value)?.unwrap_or(value) } else { value })
    }

    fn needed_if(
        &mut self,
        guard: &Value,
        work: impl FnOnce(&mut Self) -> Result<Value, Diagnostic>,
    ) -> Result<Value, Diagnostic> {
        let (value, ceils) = self.with_ceils(work)?;
        ceils.into_iter().for_each(|Ceil { condition, kind }| self.add_ceil(guard.implies(condition), kind));
        Ok(value)
    }

    /// Evaluates something that matters only if `guard` holds.
    pub fn guarded(
        &mut self,
        guard: &Value,
        work: impl FnOnce(&mut Self) -> Result<Value, Diagnostic>,
    ) -> Result<Value, Diagnostic> {
        let outer = self.nesting;
        self.nesting = Nesting { is_guarded: outer.is_guarded || !guard.is_true(), ..outer };
        let value = self.needed_if(guard, work);
        self.nesting = outer;
        value
    }

    /// `#let` with a body, and `:=K` without.
    fn bind(
        &mut self,
        pattern: &Value,
        subject: &Value,
        body: Option<&Value>,
        outer: &Bindings,
    ) -> Result<Value, Diagnostic> {
        let mut cases = Vec::new();
        let (matches, is_defined) = self.matches_partial(pattern, subject)?;
        self.add_ceil(is_defined, CeilKind::Defined);
        if body.is_some() && is_left_to_chance(pattern, &matches) {
            let message = format!("cannot tell which entry of `{}` a run would pick for `#let`", self.show(subject));
            return Err(Diagnostic::new(message));
        }
        for found in matches {
            if let Some((_, subject)) = found.unsolved.first() {
                return Err(Diagnostic::new(format!("cannot tell whether `{}` matches a pattern", self.show(subject))));
            }
            let (guard, mut bindings) = (Value::all(found.conditions), outer.clone());
            bindings.extend(found.bindings);
            let value = body.map(|body| self.guarded(&guard, |this| this.evaluate(body, &bindings))).transpose()?;
            cases.push((guard, value));
        }
        let is_matched = Value::any(cases.iter().map(|(guard, _)| guard.clone()));
        if body.is_none() {
            return Ok(is_matched);
        }
        self.add_ceil(is_matched, CeilKind::Defined);
        let chosen = self.first_of(cases.into_iter().filter_map(|(guard, value)| Some((guard, value?))).collect());
        chosen.ok_or_else(|| Diagnostic::new(format!("`{}` does not match the pattern of `#let`", self.show(subject))))
    }

    /// The value of the first case whose guard holds, given that one does.
    pub fn first_of(&self, mut cases: Vec<(Value, Value)>) -> Option<Value> {
        let (_, last) = cases.pop()?;
        Some(cases.into_iter().rfold(last, |otherwise, (guard, then)| self.choose(guard, then, otherwise)))
    }

    pub fn choose(&self, test: Value, then: Value, otherwise: Value) -> Value {
        let sort = match (then.sort(), otherwise.sort()) {
            _ if test.is_true() || then == otherwise => return then,
            _ if test.is_false() => return otherwise,
            (lower, upper) | (upper, lower) if self.theory.is_subsort(lower, upper) => upper,
            _ => Sort::ITEM,
        };
        match (then.as_bool(), otherwise.as_bool()) {
            (Some(true), Some(false)) => test,
            (Some(false), Some(true)) => test.negated(),
            _ => Value::new(Head::If, vec![test, then, otherwise], sort),
        }
    }
}
