//! All the steps that the instances of a symbolic state can take.

use crate::k::{Origin, Rule};
use crate::prove::simplifier::matching::{Match, Mode};
use crate::prove::simplifier::{CeilKind, Simplifier, definedness};
use crate::prove::symbolic::theory::Clause;
use crate::prove::symbolic::value::{Bindings, Head, Value};
use crate::term::Sort;
use crate::text::Diagnostic;

pub struct Move<'p> {
    pub clause: &'p Clause<'p>,
    /// When it can be taken, beyond what the path says.
    pub condition: Value,
    /// What the rule promises of its result.
    pub ensures: Value,
    pub term: Value,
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
    Other(Diagnostic),
}

impl Undecided<'_> {
    pub fn cause(self, simplifier: &Simplifier<'_>) -> Diagnostic {
        let cause = match self.obstacle {
            Obstacle::Shape(subject) => too_unknown(simplifier, &subject),
            Obstacle::Ceil(ceil) => valueless(simplifier, &ceil),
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
    let configuration = &theory.definition.configuration;
    // A claim about a function has no state to step.
    if *term.head() != Head::Constructor(configuration[configuration.root()].symbol) {
        return Ok(moves);
    }
    for peers in theory.steps.chunk_by(|first, second| first.rule.priority == second.rule.priority) {
        let (unclaimed, earlier) = (moves.remainder.clone(), moves.possible.len());
        for clause in peers {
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
    for Match { bindings, conditions, unsolved } in simplifier.matches(&clause.left, term, Mode::Unify)? {
        let matched = Value::all([unclaimed.clone()].into_iter().chain(conditions));
        let requires =
            simplifier.supposing(&matched, |simplifier| simplifier.evaluate_condition(&clause.requires, &bindings));
        let condition = Value::all([matched].into_iter().chain(requires.clone()));
        if !simplifier.may_hold(&condition) {
            continue;
        }
        let mut leave_undecided = |obstacle| moves.undecided.push(Undecided { rule: clause.rule, obstacle });
        if let Some((_, subject)) = unsolved.first() {
            leave_undecided(Obstacle::Shape(subject.clone()));
        } else if let Some(slot) = requires?.slots().first() {
            return Err(Diagnostic::new(format!("a proof cannot use `{}` in `requires`", simplifier.show(slot))));
        } else {
            let condition = if simplifier.holds(&condition) { Value::bool(true) } else { condition };
            let [term, ensures, is_defined] =
                simplifier.supposing(&condition, |simplifier| rewrite(simplifier, clause, term, bindings))?;
            let given = Value::all([condition.clone(), ensures.clone()]);
            let unproved = simplifier.supposing(&given, |simplifier| simplifier.unproved(&is_defined));
            // A call that never returns makes a run that never ends, which breaks no claim.
            let given = Value::all([given, simplifier.returning_calls(&unproved)]);
            let unsure = simplifier.supposing(&given, |simplifier| simplifier.unproved(&unproved));
            if !unsure.is_true() {
                leave_undecided(Obstacle::Ceil(unsure));
            }
            moves.possible.push(Move { clause, condition, ensures: Value::all([ensures, unproved]), term });
        }
    }
    Ok(())
}

fn valueless(simplifier: &Simplifier<'_>, ceil: &Value) -> Diagnostic {
    if ceil.is_false() {
        return Diagnostic::new("this rule's result has no value")
            .note("it divides by zero, looks up a missing key, has a key twice, or casts to the wrong sort");
    }
    Diagnostic::new(format!("this rule's result has a value only if `{}`", simplifier.show(ceil)))
        .note("say so in the claim's `requires`, or mark a function that always has a value as `total`")
}

fn too_unknown(simplifier: &Simplifier<'_>, subject: &Value) -> Diagnostic {
    let mut parts = subject.items().iter().flat_map(Value::parts);
    let unknown = parts.find(|part| part.is_opaque()).unwrap_or(subject);
    Diagnostic::new(format!("whether this rule applies depends on what `{}` holds", simplifier.show(unknown)))
        .note("a proof does not look into unknown computations, lists or repeated cells; write out what is there")
}

/// The state after a rule, what may be assumed of it, and what it needs in order to have a value.
fn rewrite(
    simplifier: &mut Simplifier<'_>,
    clause: &Clause<'_>,
    term: &Value,
    mut bindings: Bindings,
) -> Result<[Value; 3], Diagnostic> {
    let [right, ensures] = clause.result.as_ref().map_err(Diagnostic::clone)?;
    let configuration = &simplifier.theory.definition.configuration;
    let (place, mut taken) = (configuration.place(configuration.fresh_counter()), 0);
    let counter = |root: &Value| root.args().get(place)?.args().first().cloned();
    let uncounted = || Diagnostic::new("a proof cannot make this rule's fresh values");
    for slot in right.slots().into_iter().chain(ensures.slots()) {
        let Some(name) = slot.name().filter(|_| !bindings.contains_key(&slot)) else { continue };
        let value = if name.starts_with('!') {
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
    let (fresh, others): (Vec<_>, Vec<_>) = ceils.into_iter().partition(|ceil| ceil.kind == CeilKind::Fresh);
    let is_fresh = definedness(&fresh);
    // A key that is certainly in use is not fresh, and to assume so would prove anything.
    if !simplifier.may_hold(&is_fresh) {
        return Err(
            Diagnostic::new("this rule's fresh key is in use already").note("give `<generatedCounter>` a higher value")
        );
    }
    Ok([result, Value::all([promised, is_fresh]), definedness(&others)])
}
