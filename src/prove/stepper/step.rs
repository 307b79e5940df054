//! All the steps that the instances of a symbolic state can take.

use crate::k::{Origin, Rule};
use crate::prove::simplifier::matching::Match;
use crate::prove::simplifier::{CeilKind, Simplifier};
use crate::prove::symbolic::theory::Clause;
use crate::prove::symbolic::unknowns::stem_and_number;
use crate::prove::symbolic::value::{Bindings, Value};
use crate::term::Sort;
use crate::text::Diagnostic;

pub struct Move<'p> {
    pub clause: &'p Clause<'p>,
    /// When it can be taken, beyond what the path says.
    pub condition: Value,
    /// What the rule promises of its result.
    pub ensures: Value,
    pub term: Value,
    /// What the rule's variables have matched; nothing if the engine made the step.
    pub bindings: Bindings,
}

impl Move<'_> {
    pub fn is_certain(&self) -> bool {
        self.condition.is_true() && self.ensures.is_true()
    }
}

/// A step that some instances may be able to take, and that the prover cannot follow.
pub struct Undecided<'p> {
    pub rule: &'p Rule,
    obstacle: Obstacle,
}

/// Most are never told, and putting a term in words is costly.
enum Obstacle {
    /// The rule looks into this term, of which too little is known.
    Shape(Value),
    /// The rule's result needs this condition.
    Ceil(Value),
    /// Its side condition, or a call on its left side, needs this one.
    ConditionCeil(Value),
    Other(Diagnostic),
}

impl Undecided<'_> {
    /// The condition under which the step is known to be beyond the prover.
    pub fn occasion(&self) -> Value {
        match &self.obstacle {
            Obstacle::Ceil(ceil) | Obstacle::ConditionCeil(ceil) => ceil.negated(),
            Obstacle::Shape(_) | Obstacle::Other(_) => Value::bool(true),
        }
    }

    pub fn cause(self, simplifier: &Simplifier<'_>) -> Diagnostic {
        let cause = match self.obstacle {
            Obstacle::Shape(subject) => too_unknown(simplifier, &subject),
            Obstacle::Ceil(ceil) => valueless(simplifier, "result", &ceil),
            Obstacle::ConditionCeil(ceil) => valueless(simplifier, "condition", &ceil),
            Obstacle::Other(cause) => cause,
        };
        cause.or_at(&self.rule.heading.span)
    }
}

pub struct Moves<'p> {
    pub possible: Vec<Move<'p>>,
    pub undecided: Vec<Undecided<'p>>,
    /// When none of the possible ones can be taken.
    pub remainder: Value,
}

/// Whether strictness or a context made the rule, as its `heat` or `cool` one.
pub fn is_generated(rule: &Rule, direction: &str) -> bool {
    rule.heading.origin == Origin::Generated && rule.heading.attributes.has(direction)
}

pub fn find_moves<'p>(simplifier: &mut Simplifier<'p>, term: &Value) -> Result<Moves<'p>, Diagnostic> {
    simplifier.state = Some(term.clone());
    let moves = moves_by_priority(simplifier, term);
    simplifier.state = None;
    moves
}

fn moves_by_priority<'p>(simplifier: &mut Simplifier<'p>, term: &Value) -> Result<Moves<'p>, Diagnostic> {
    let theory = simplifier.theory;
    let mut moves = Moves { possible: Vec::new(), undecided: Vec::new(), remainder: Value::bool(true) };
    if !theory.is_state(term) {
        return Ok(moves);
    }
    let candidates =
        Vec::from_iter(theory.index.candidates(theory.syntax, term).into_iter().map(|at| &theory.steps[at]));
    for peers in candidates.chunk_by(|first, second| first.rule.priority == second.rule.priority) {
        let (unclaimed, earlier) = (moves.remainder.clone(), moves.possible.len());
        for &clause in peers {
            if let Err(cause) = try_rule(simplifier, clause, term, &unclaimed, &mut moves) {
                simplifier.check_time()?;
                moves.undecided.push(Undecided { rule: clause.rule, obstacle: Obstacle::Other(cause) });
            }
        }
        let taken = moves.possible[earlier..].iter().map(|it| it.condition.negated());
        let left = Value::all([unclaimed.clone()].into_iter().chain(taken));
        if left != unclaimed && !simplifier.may_hold(&left) {
            moves.remainder = Value::bool(false);
            break;
        }
        moves.remainder = left;
    }
    Ok(moves)
}

fn try_rule<'p>(
    simplifier: &mut Simplifier<'p>,
    clause: &'p Clause<'p>,
    term: &Value,
    unclaimed: &Value,
    moves: &mut Moves<'p>,
) -> Result<(), Diagnostic> {
    let mut leave_undecided = |obstacle| moves.undecided.push(Undecided { rule: clause.rule, obstacle });
    let (matches, is_defined) = simplifier.matches_partial(&clause.left, term)?;
    risk(simplifier, unclaimed, &is_defined).1.into_iter().for_each(|it| leave_undecided(Obstacle::ConditionCeil(it)));
    for Match { bindings, conditions, unsolved, .. } in matches {
        let matched = Value::all([unclaimed.clone()].into_iter().chain(conditions));
        let requires =
            simplifier.supposing(&matched, |simplifier| simplifier.evaluate_partial(&clause.requires, &bindings));
        let lack = requires.as_ref().ok().and_then(|[_, has_truth]| risk(simplifier, &matched, has_truth).1);
        let requires = requires.map(|[truth, has_truth]| Value::all([has_truth, truth]));
        let condition = Value::all([matched].into_iter().chain(requires.clone()));
        if let Some(ceil) = lack {
            leave_undecided(
                unsolved.first().map_or(Obstacle::ConditionCeil(ceil), |(_, it)| Obstacle::Shape(it.clone())),
            );
        }
        if !simplifier.may_hold(&condition) {
            continue;
        } else if let Some((_, subject)) = unsolved.first() {
            leave_undecided(Obstacle::Shape(subject.clone()));
        } else if let Some(slot) = requires?.slots().first() {
            return Err(Diagnostic::new(format!("kstep cannot use `{}` in `requires`", simplifier.show(slot))));
        } else {
            let condition = if simplifier.holds(&condition) { Value::bool(true) } else { condition };
            // Each step from a state has the same names to choose from.
            let in_use = simplifier.unknowns.in_use.clone();
            let sides = clause.result.as_ref().map_err(Diagnostic::clone)?;
            let result =
                simplifier.supposing(&condition, |simplifier| rewrite(simplifier, sides, term, bindings.clone()));
            simplifier.unknowns.in_use = in_use;
            let [term, ensures, is_defined] = result?;
            let (unproved, lack) = risk(simplifier, &Value::all([condition.clone(), ensures.clone()]), &is_defined);
            lack.into_iter().for_each(|ceil| leave_undecided(Obstacle::Ceil(ceil)));
            moves.possible.push(Move { clause, condition, ensures: Value::all([ensures, unproved]), term, bindings });
        }
    }
    Ok(())
}

/// What is unproved of `ceils` where `given` holds, and the part of that which stands in the way, if any does.
/// A proof is stopped by a term that may have no value, and a run only by one that surely has none.
fn risk(simplifier: &mut Simplifier<'_>, given: &Value, ceils: &Value) -> (Value, Option<Value>) {
    if ceils.is_true() || given.is_false() {
        return (Value::bool(true), None);
    } else if simplifier.is_running {
        let is_hopeless =
            !simplifier.may_hold(&Value::all([given.clone(), ceils.clone()])) && simplifier.may_hold(given);
        return (simplifier.supposing(given, |this| this.unproved(ceils)), is_hopeless.then(|| Value::bool(false)));
    }
    let [unproved, unsure] = simplifier.unmet(given, ceils);
    (unproved, (!unsure.is_true()).then_some(unsure))
}

fn valueless(simplifier: &Simplifier<'_>, part: &str, ceil: &Value) -> Diagnostic {
    if ceil.is_false() {
        return Diagnostic::new(format!("this rule's {part} has no value"))
            .note("it divides by zero, looks up a missing key, has a key twice, or casts to the wrong sort");
    }
    Diagnostic::new(format!("this rule's {part} has a value only if `{}`", simplifier.show(ceil)))
        .note("say so in the claim's `requires`, or mark a function that always has a value as `total`")
}

fn too_unknown(simplifier: &Simplifier<'_>, subject: &Value) -> Diagnostic {
    let mut parts = subject.items().iter().flat_map(Value::parts);
    let unknown = parts.find(|part| part.is_opaque()).unwrap_or(subject);
    Diagnostic::new(format!("whether this rule applies depends on what `{}` holds", simplifier.show(unknown)))
        .note("kstep does not look into unknown computations, sets or repeated cells; write out what is there")
}

/// The state after a rule, what may be assumed of it, and what it needs in order to have a value.
pub fn rewrite(
    simplifier: &mut Simplifier<'_>,
    [right, ensures]: &[Value; 2],
    term: &Value,
    mut bindings: Bindings,
) -> Result<[Value; 3], Diagnostic> {
    let configuration = &simplifier.theory.definition.configuration;
    let (place, mut taken) = (configuration.place(configuration.fresh_counter()), 0);
    let counter = |root: &Value| root.args().get(place)?.args().first().cloned();
    let uncounted = || Diagnostic::new("kstep cannot make this rule's fresh values here");
    let mut slots = Vec::from_iter(right.slots().into_iter().chain(ensures.slots()));
    // K names the unknowns of one rule in the order of their variables' names.
    let existential = |slot: &Value| {
        Some(stem_and_number(slot.name()?))
            .filter(|(stem, _)| stem.starts_with('?'))
            .map(|(stem, number)| (stem.to_owned(), number))
    };
    slots.sort_by_key(existential);
    for slot in slots {
        let Some(name) = slot.name().filter(|_| !bindings.contains_key(&slot)) else { continue };
        let is_fresh_in_runs = simplifier.is_running && simplifier.theory.definition.is_fresh(name, slot.sort());
        let value = if name.starts_with('!') || is_fresh_in_runs {
            let generator = simplifier.theory.syntax.fresh_generator(slot.sort()).ok_or_else(uncounted)?;
            taken += 1;
            let number = simplifier.offset(&counter(term).ok_or_else(uncounted)?, taken - 1);
            simplifier.with_ceils(|simplifier| simplifier.call(generator, vec![number], slot.sort()))?.0
        } else {
            simplifier.unknowns.shaped(simplifier.theory, name, slot.sort())
        };
        bindings.insert(slot, value);
    }
    let promised = simplifier.evaluate_condition(ensures, &bindings)?;
    let (mut result, ceils) = simplifier.with_ceils(|simplifier| simplifier.evaluate(right, &bindings))?;
    if taken > 0 {
        let count = counter(&result).filter(|count| count.sort() == Sort::INT).ok_or_else(uncounted)?;
        let mut cells = result.args().to_vec();
        cells[place] = cells[place].with_args(vec![simplifier.offset(&count, taken)]);
        result = result.with_args(cells);
    }
    let of_kind =
        |kind: CeilKind| Value::all(ceils.iter().filter(|ceil| ceil.kind == kind).map(|ceil| ceil.condition.clone()));
    let is_fresh = of_kind(CeilKind::Fresh);
    // A key that is certainly in use is not fresh, and to assume so would prove anything.
    if !simplifier.may_hold(&is_fresh) {
        return Err(
            Diagnostic::new("this rule's fresh key is in use already").note("give `<generatedCounter>` a higher value")
        );
    }
    Ok([result, Value::all([promised, of_kind(CeilKind::Promised), is_fresh]), of_kind(CeilKind::Defined)])
}
