//! All the steps that the instances of a symbolic state can take.

use super::matching::{Match, Mode};
use super::reasoner::{NeedKind, Outcome, Reasoner, definedness};
use super::theory::Clause;
use super::value::{Bindings, Head, Value};
use crate::k::{Origin, Rule};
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
pub struct Doubt<'p> {
    pub rule: &'p Rule,
    obstacle: Obstacle,
}

/// Most doubts are never told, and putting a term in words is costly.
enum Obstacle {
    /// The rule looks into this term, of which too little is known.
    Shape(Value),
    /// The rule's result needs this condition.
    Need(Value),
    Other(Diagnostic),
}

impl Doubt<'_> {
    pub fn cause(self, reasoner: &Reasoner<'_>) -> Diagnostic {
        let cause = match self.obstacle {
            Obstacle::Shape(subject) => reasoner.too_unknown(&subject),
            Obstacle::Need(need) => reasoner.valueless(&need),
            Obstacle::Other(cause) => cause,
        };
        cause.or_at(&self.rule.heading.span)
    }
}

pub struct Moves<'p> {
    pub possible: Vec<Move<'p>>,
    pub doubts: Vec<Doubt<'p>>,
    /// When none of the possible ones can be taken.
    pub remainder: Value,
}

/// Whether strictness or a context made the rule, as its `heat` or `cool` one.
pub fn is_generated(rule: &Rule, direction: &str) -> bool {
    rule.heading.origin == Origin::Generated && rule.heading.attributes.has(direction)
}

impl<'p> Reasoner<'p> {
    pub fn moves(&mut self, term: &Value) -> Outcome<Moves<'p>> {
        self.state = Some(term.clone());
        let moves = self.moves_by_priority(term);
        self.state = None;
        moves
    }

    fn moves_by_priority(&mut self, term: &Value) -> Outcome<Moves<'p>> {
        let theory = self.theory;
        let mut moves = Moves { possible: Vec::new(), doubts: Vec::new(), remainder: Value::bool(true) };
        let configuration = &theory.definition.configuration;
        // A claim about a function has no state to step.
        if *term.head() != Head::Constructor(configuration[configuration.root()].symbol) {
            return Ok(moves);
        }
        for peers in theory.steps.chunk_by(|first, second| first.rule.priority == second.rule.priority) {
            let (unclaimed, earlier) = (moves.remainder.clone(), moves.possible.len());
            for clause in peers {
                if let Err(cause) = self.try_rule(clause, term, &unclaimed, &mut moves) {
                    self.check_time()?;
                    moves.doubts.push(Doubt { rule: clause.rule, obstacle: Obstacle::Other(cause) });
                }
            }
            let taken = moves.possible[earlier..].iter().map(|it| it.condition.negated());
            let left = Value::all([unclaimed.clone()].into_iter().chain(taken));
            if left != unclaimed && !self.may_hold(&left) {
                moves.remainder = Value::bool(false);
                break;
            }
            moves.remainder = left;
        }
        Ok(moves)
    }

    fn try_rule(
        &mut self,
        clause: &'p Clause<'p>,
        term: &Value,
        unclaimed: &Value,
        moves: &mut Moves<'p>,
    ) -> Outcome<()> {
        for Match { bindings, conditions, unsolved } in self.matches(&clause.left, term, Mode::Unify)? {
            let matched = Value::all([unclaimed.clone()].into_iter().chain(conditions));
            let requires = self.supposing(&matched, |this| this.evaluate_condition(&clause.requires, &bindings));
            let condition = Value::all([matched].into_iter().chain(requires.clone()));
            if !self.may_hold(&condition) {
                continue;
            }
            let mut doubt = |obstacle| moves.doubts.push(Doubt { rule: clause.rule, obstacle });
            if let Some((_, subject)) = unsolved.first() {
                doubt(Obstacle::Shape(subject.clone()));
            } else if let Some(slot) = requires?.slots().first() {
                return Err(Diagnostic::new(format!("a proof cannot use `{}` in `requires`", self.show(slot))));
            } else {
                let condition = if self.holds(&condition) { Value::bool(true) } else { condition };
                let [term, ensures, is_defined] =
                    self.supposing(&condition, |this| this.rewrite(clause, term, bindings))?;
                let given = Value::all([condition.clone(), ensures.clone()]);
                let unproved = self.supposing(&given, |this| this.unproved(&is_defined));
                // A call that never returns makes a run that never ends, which breaks no claim.
                let given = Value::all([given, self.returning_calls(&unproved)]);
                let unsure = self.supposing(&given, |this| this.unproved(&unproved));
                if !unsure.is_true() {
                    doubt(Obstacle::Need(unsure));
                }
                moves.possible.push(Move { clause, condition, ensures: Value::all([ensures, unproved]), term });
            }
        }
        Ok(())
    }

    /// The conjuncts of `condition` that do not follow from the path.
    pub fn unproved(&mut self, condition: &Value) -> Value {
        match self.holds(condition) {
            true => Value::bool(true),
            false => Value::all(condition.conjuncts().iter().filter(|one| !self.holds(one)).cloned()),
        }
    }

    fn valueless(&self, need: &Value) -> Diagnostic {
        if need.is_false() {
            return Diagnostic::new("this rule's result has no value")
                .note("it divides by zero, looks up a missing key, has a key twice, or casts to the wrong sort");
        }
        Diagnostic::new(format!("this rule's result has a value only if `{}`", self.show(need)))
            .note("say so in the claim's `requires`, or mark a function that always has a value as `total`")
    }

    fn too_unknown(&self, subject: &Value) -> Diagnostic {
        let mut parts = subject.items().iter().flat_map(Value::parts);
        let unknown = parts.find(|part| part.is_opaque()).unwrap_or(subject);
        Diagnostic::new(format!("whether this rule applies depends on what `{}` holds", self.show(unknown)))
            .note("a proof does not look into unknown computations, lists or repeated cells; write out what is there")
    }

    /// The state after a rule, what may be assumed of it, and what it needs in order to have a value.
    fn rewrite(&mut self, clause: &Clause<'_>, term: &Value, mut bindings: Bindings) -> Outcome<[Value; 3]> {
        let [right, ensures] = clause.result.as_ref().map_err(Diagnostic::clone)?;
        let configuration = &self.theory.definition.configuration;
        let (place, mut taken) = (configuration.place(configuration.fresh_counter()), 0);
        let counter = |root: &Value| root.args().get(place)?.args().first().cloned();
        let uncounted = || Diagnostic::new("a proof cannot make this rule's fresh values");
        for slot in right.slots().into_iter().chain(ensures.slots()) {
            let Some(name) = slot.name().filter(|_| !bindings.contains_key(&slot)) else { continue };
            let value = if name.starts_with('!') {
                let generator = self.theory.syntax.fresh_generator(slot.sort()).ok_or_else(uncounted)?;
                taken += 1;
                let number = self.offset(&counter(term).ok_or_else(uncounted)?, taken - 1);
                self.with_needs(|this| this.call(generator, vec![number], slot.sort()))?.0
            } else {
                self.unknown_for(name, slot.sort())
            };
            bindings.insert(slot, value);
        }
        let promised = self.evaluate_condition(ensures, &bindings)?;
        let (mut result, needs) = self.with_needs(|this| this.evaluate(right, &bindings))?;
        if taken > 0 {
            let count = counter(&result).filter(|count| count.sort() == Sort::INT).ok_or_else(uncounted)?;
            let mut cells = result.args().to_vec();
            cells[place] = cells[place].with_args(vec![self.offset(&count, taken)]);
            result = result.with_args(cells);
        }
        let (fresh, others): (Vec<_>, Vec<_>) = needs.into_iter().partition(|need| need.kind == NeedKind::Fresh);
        let is_fresh = definedness(&fresh);
        // A key that is certainly in use is not fresh, and to assume so would prove anything.
        if !self.may_hold(&is_fresh) {
            return Err(Diagnostic::new("this rule's fresh key is in use already")
                .note("give `<generatedCounter>` a higher value"));
        }
        Ok([result, Value::all([promised, is_fresh]), definedness(&others)])
    }
}
