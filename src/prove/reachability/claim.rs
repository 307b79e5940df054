//! A claim: where its proof starts, and when a state is an instance of one of its sides.

use crate::k::{Expr, Kind, Rule, written_name};
use crate::prove::simplifier::Simplifier;
use crate::prove::simplifier::matching::Mode;
use crate::prove::stepper::state::{State, assume};
use crate::prove::symbolic::theory::{Clause, Theory};
use crate::prove::symbolic::value::{Bindings, Head, Value};
use crate::term::{CollectionKind, Form, with_stack};
use crate::text::Diagnostic;

const MAX_GOALS: usize = 256;

pub struct Claim<'p> {
    pub rule: &'p Rule,
    pub left: Value,
    pub requires: Value,
    /// The right side with its `ensures`, once for each case of `#Or`.
    pub goals: Vec<[Value; 2]>,
    /// The variables that the claim is about all values of.
    pub variables: Vec<Value>,
}

/// A way in which a state is an instance of a pattern.
pub struct Instance {
    pub bindings: Bindings,
    /// It may speak of `chosen`, and holds if it does for some values of those.
    pub condition: Value,
    pub chosen: Vec<Value>,
}

impl Instance {
    pub fn guard(&self) -> Value {
        Value::exists(&self.chosen, self.condition.clone())
    }
}

/// Refuses a variable on the right that is neither matched nor existential.
pub fn check_variables(claim: &Rule) -> Result<(), Diagnostic> {
    let is_given = |name: &str| claim.left.variables().chain(claim.requires.variables()).any(|it| *it.name == *name);
    for used in [&claim.right, &claim.ensures].into_iter().flat_map(Expr::free_variables) {
        if let Some(variable) = used.as_variable().filter(|it| !it.name.starts_with('?') && !is_given(&it.name)) {
            let name = written_name(&variable.name);
            return Err(Diagnostic::at(used.span(), format!("`{name}` is not on the left side of the claim"))
                .note(format!("write `?{}` to say that there is some such value", name.trim_start_matches('!'))));
        }
    }
    let mut given = [&claim.left, &claim.requires].into_iter().flat_map(Expr::subterms);
    match given.find(|expr| expr.as_variable().is_some_and(|variable| variable.name.starts_with('?'))) {
        Some(early) => Err(Diagnostic::at(early.span(), "a `?` variable can stand only after `=>` and in `ensures`")),
        None => Ok(()),
    }
}

/// As in K, a claim says nothing of the hidden counters unless it mentions them.
fn with_free_counters(claim: &Rule, theory: &Theory<'_>) -> Expr {
    let Some(&Form::Root { visible }) = claim.right.symbol().map(|root| &theory.syntax.signature[root].form) else {
        return claim.right.clone();
    };
    let free = |(place, cell): (usize, &Expr)| match cell.as_variable() {
        Some(frame) if place >= visible && frame.name.starts_with("_.") => {
            Expr::variable(&format!("?{}", frame.name), frame.sort, cell.span())
        }
        _ => cell.clone(),
    };
    claim.right.with_args(claim.right.args().iter().enumerate().map(free).collect())
}

/// An `#And` or `#as` that is not part of a pattern.
fn conjunction(expr: &Expr) -> Option<&Expr> {
    let patterns = usize::from(matches!(expr.kind(), Kind::Let | Kind::Matches));
    let inner = || expr.args()[patterns..].iter().find_map(|arg| with_stack(|| conjunction(arg)));
    if *expr.kind() == Kind::And { Some(expr) } else { inner() }
}

/// The name and the pattern of each `#as`, inner ones first.
fn aliases(left: &Value) -> Vec<[&Value; 2]> {
    let alias = |term| match (Value::head(term), Value::args(term)) {
        (Head::MlAnd, [pattern, name] | [name, pattern]) if name.is_slot() => Some([name, pattern]),
        _ => None,
    };
    let mut aliases: Vec<[&Value; 2]> = left.open_subterms().filter_map(alias).collect();
    aliases.reverse();
    aliases
}

impl<'p> Claim<'p> {
    pub fn new(rule: &'p Rule, theory: &Theory<'p>) -> Result<Claim<'p>, Diagnostic> {
        if let Some(both) = [&rule.right, &rule.requires, &rule.ensures].into_iter().find_map(conjunction) {
            return Err(Diagnostic::at(both.span(), "a claim can use `#And` and `#as` only on its left side"));
        }
        let too_many = || Diagnostic::at(rule.right.span(), "this has too many cases of `#Or`");
        let rights = with_free_counters(rule, theory).alternatives(MAX_GOALS).ok_or_else(too_many)?;
        let goals = rights.iter().map(|right| theory.with_sides(rule, [&rule.left, right])?.result);
        let Clause { left, requires, .. } = theory.with_sides(rule, [&rule.left, &rule.right])?;
        let names: Vec<&Value> = aliases(&left).into_iter().map(|[name, _]| name).collect();
        if (1..names.len()).any(|place| names[..place].contains(&names[place])) || rule.context.is_some() {
            return Err(Diagnostic::at(rule.left.span(), "a claim cannot use `[[ .. ]]`, or one `#as` name twice"));
        }
        let mut variables = left.slots();
        variables.extend(requires.slots());
        let variables = variables.into_iter().filter(|slot| !names.contains(&slot)).collect();
        Ok(Claim { rule, variables, goals: goals.collect::<Result<_, Diagnostic>>()?, left, requires })
    }

    pub fn is_one_path(&self) -> bool {
        self.rule.heading.attributes.has("one-path")
    }
}

/// The claim's left side with these values for its variables; none if they cannot meet its `requires`.
pub fn start_state(
    simplifier: &mut Simplifier<'_>,
    claim: &Claim<'_>,
    values: Vec<Value>,
) -> Result<Option<State>, Diagnostic> {
    simplifier.path.clear();
    let mut bindings: Bindings = claim.variables.iter().cloned().zip(values.iter().cloned()).collect();
    let (term, ceils) = simplifier.with_ceils(|simplifier| {
        for [name, pattern] in aliases(&claim.left) {
            let named = Value::new(Head::Project(name.sort()), vec![pattern.clone()], name.sort());
            bindings.insert(name.clone(), simplifier.evaluate(&named, &bindings)?);
        }
        simplifier.evaluate(&claim.left, &bindings)
    })?;
    let [requires, has_truth] = simplifier.evaluate_partial(&claim.requires, &bindings)?;
    let given = Value::all(ceils.into_iter().map(|ceil| ceil.condition).chain([requires.clone(), has_truth]));
    let mut goals = Vec::new();
    for [right, ensures] in &claim.goals {
        let [right, is_defined] = simplifier.evaluate_partial(right, &bindings)?;
        let is_defined = simplifier.supposing(&given, |simplifier| simplifier.beyond_path(&is_defined));
        goals.push([right, Value::all([is_defined, simplifier.evaluate_condition(ensures, &bindings)?])]);
    }
    // A run may add an element that a set has already, which matching such a goal would overlook.
    let is_open_union = |term: &Value| {
        term.is_pattern() && term.parts().len() > 1 && simplifier.kind(term) == Some(CollectionKind::Set)
    };
    let is_exact = !goals.iter().flatten().flat_map(Value::open_subterms).any(is_open_union);
    let state = assume(simplifier, State { is_exact, ..State::new(term, goals, values) }, &given)?;
    Ok(state.filter(|state| state.path.is_empty() || simplifier.is_consistent()).map(|state| state.begun(requires)))
}

/// The ways in which `term` matches `pattern` and meets `condition`, and whether there are surely no others.
pub fn instances(
    simplifier: &mut Simplifier<'_>,
    pattern: &Value,
    condition: &Value,
    term: &Value,
) -> Result<(Vec<Instance>, bool), Diagnostic> {
    let (mut instances, mut is_complete) = (Vec::new(), true);
    for found in simplifier.matches(pattern, term, Mode::Unify)? {
        let equation = |(pattern, term)| Value::condition(Head::Equal, vec![pattern, term]);
        let open = Value::all(found.unsolved.into_iter().map(equation).chain([condition.clone()]));
        let (mut bindings, mut conditions) = (found.bindings, found.conditions);
        // What cannot be evaluated may still be part of a match, but not of one that a proof can use.
        let Ok(mut rest) = simplifier.evaluate_condition(&open, &bindings) else {
            simplifier.check_time()?;
            is_complete &= !simplifier.may_hold(&Value::all(conditions));
            continue;
        };
        while let Some([slot, value]) = rest.conjuncts().iter().find_map(solved_slot) {
            conditions.push(simplifier.has_sort(&value, slot.sort()));
            bindings.insert(slot.clone(), simplifier.project(&value, slot.sort()));
            rest = simplifier.evaluate_condition(&rest, &bindings)?;
        }
        let slots = rest.slots();
        let choose = |slot: &Value| {
            let name = format!("#{}", slot.name().unwrap_or_default().trim_start_matches('?'));
            Value::new(Head::Unknown(name.into()), Vec::new(), slot.sort())
        };
        let chosen: Vec<Value> = slots.iter().map(choose).collect();
        bindings.extend(slots.into_iter().zip(chosen.iter().cloned()));
        conditions.push(simplifier.evaluate_condition(&rest, &bindings)?);
        let condition = simplifier.beyond_path(&Value::all(conditions));
        if chosen.iter().all(Value::is_arithmetic) {
            instances.push(Instance { bindings, condition, chosen });
        } else {
            is_complete &= !simplifier.may_hold(&condition);
        }
    }
    Ok((instances, is_complete))
}

/// The slot that a condition leaves only one value for, and that value.
fn solved_slot(condition: &Value) -> Option<[Value; 2]> {
    match (condition.head(), condition.args()) {
        (Head::Equal, [slot, value] | [value, slot]) if slot.is_slot() && !value.is_pattern() => {
            Some([slot.clone(), value.clone()])
        }
        _ => None,
    }
}
