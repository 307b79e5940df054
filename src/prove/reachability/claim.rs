//! A claim: where its proof starts, and when a state is an instance of one of its sides.

use crate::k::{Expr, Rule, Syntax, written_name};
use crate::prove::simplifier::Simplifier;
use crate::prove::simplifier::matching::Mode;
use crate::prove::stepper::state::{State, assume};
use crate::prove::symbolic::theory::{Clause, Theory};
use crate::prove::symbolic::translate::quantified;
use crate::prove::symbolic::value::{Bindings, Head, Value};
use crate::term::{CollectionKind, Form};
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
pub fn check_variables(claim: &Rule, syntax: &Syntax) -> Result<(), Diagnostic> {
    let is_given = |name: &str| {
        claim.left.variables().chain(claim.requires.variables()).any(|it| *it.name == *name)
            || quantified(syntax, &claim.right).chain(quantified(syntax, &claim.ensures)).any(|it| it.is_named(name))
    };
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

/// Values for a claim's variables, and for the names that `#as` gives.
fn bind(simplifier: &mut Simplifier<'_>, claim: &Claim<'_>, values: &[Value]) -> Result<Bindings, Diagnostic> {
    let mut bindings: Bindings = claim.variables.iter().cloned().zip(values.iter().cloned()).collect();
    for [name, pattern] in aliases(&claim.left) {
        let named = Value::new(Head::Project(name.sort()), vec![pattern.clone()], name.sort());
        bindings.insert(name.clone(), simplifier.evaluate(&named, &bindings)?);
    }
    Ok(bindings)
}

/// A new unknown for each of the claim's variables.
pub fn unknowns_for(simplifier: &mut Simplifier<'_>, claim: &Claim<'_>) -> Vec<Value> {
    let unknown = |slot: &Value| simplifier.unknowns.shaped(simplifier.theory, slot.name().unwrap_or("_"), slot.sort());
    claim.variables.iter().map(unknown).collect()
}

/// The claim's left side with these values for its variables; none if they cannot meet its `requires`.
pub fn start_state(
    simplifier: &mut Simplifier<'_>,
    claim: &Claim<'_>,
    values: Vec<Value>,
) -> Result<Option<State>, Diagnostic> {
    simplifier.path.clear();
    let (bindings, _) = simplifier.with_ceils(|simplifier| bind(simplifier, claim, &values))?;
    let [requires, has_truth] = simplifier.evaluate_partial(&claim.requires, &bindings)?;
    // Which simplification rules apply to the two sides depends on `requires`, so that comes first.
    let blank = State::new(Value::sequence(&[]), Vec::new(), values);
    let Some(required) = assume(simplifier, blank, &Value::all([has_truth, requires.clone()]))? else {
        return Ok(None);
    };
    let ((term, bindings), ceils) = simplifier.with_ceils(|simplifier| {
        let bindings = bind(simplifier, claim, &required.origin)?;
        Ok((simplifier.evaluate(&claim.left, &bindings)?, bindings))
    })?;
    let given = Value::all(ceils.into_iter().map(|ceil| ceil.condition));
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
    let state = assume(simplifier, State { term, goals, is_exact, ..required }, &given)?;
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

pub fn surely_matches(simplifier: &mut Simplifier<'_>, pattern: &Value, term: &Value) -> bool {
    let instances = instances(simplifier, pattern, &Value::bool(true), term).map(|(instances, _)| instances);
    simplifier.holds(&Value::any(instances.iter().flatten().map(Instance::guard)))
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
