//! Compiles a plan into guards and tests.

use super::{Compiler, Value};
use crate::engine::lowered::{Find, Goal, Heads, Op, Pattern, Shape, Template, Test, VariableId};
use crate::engine::machine::code::{Expected, Guard, Instruction, Operation};
use crate::engine::machine::focus::{self, FIRST};
use crate::engine::machine::operand::{Operand, Part, Place, Register};
use crate::hooks::Hook;
use crate::term::{Symbol, Term, with_stack};

impl Compiler<'_> {
    pub(super) fn plan(&mut self, plan: &[Goal]) {
        plan.iter().for_each(|goal| self.goal(&goal.test));
    }

    fn goal(&mut self, test: &Test) {
        match test {
            Test::Match { subject, pattern } => {
                let start = self.place_of(subject.variable);
                let place = subject.arguments.iter().fold(start, |outer, &at| self.inside(outer, Part::Argument(at)));
                self.pattern(pattern, place);
            }
            &Test::Entry { find: Find::Site(level), key, value, .. } => {
                let nth = self.lowered.threads.levels[..level].iter().filter(|outer| outer.repeated).count();
                self.define(key, focus::key_register(nth));
                self.define(value, focus::instance_register(nth));
            }
            Test::Entry { map, find, taken, key, value, .. } => self.entry(*map, find, taken, [*key, *value]),
            Test::Rest { map, taken, rest } => {
                let (map, keys) = (self.place_of(*map), taken.iter().map(|&key| self.place_of(key)).collect());
                self.known.variables.insert(*rest, Value::Without { map, keys });
            }
            Test::Item { list, index, item, .. } => {
                let (list, right) = (self.place_of(*list), self.evaluated(index));
                let (left, to) = (self.lent(list), self.code.fresh(1));
                self.code.test(self.failure, |otherwise| Instruction::ItemAt { left, right, to, otherwise });
                self.define(*item, to);
            }
            Test::Equal { subject, value } => {
                let (place, value) = (self.place_of(*subject), self.evaluated(value));
                self.test_equal(place, value);
            }
            Test::State(variable) => {
                let state = self.make(self.code.top, Operation::State, Vec::new());
                self.bind(*variable, state);
            }
            Test::Require(condition) => self.require(condition),
            Test::Fresh { variable, generator } => {
                let mark = self.code.top;
                let number = self.make(mark, Operation::Fresh, Vec::new());
                let value = self.application(mark, *generator, vec![number]);
                self.bind(*variable, value);
            }
            Test::Refuse(message) => {
                self.takes_guards = false;
                self.make(self.code.top, Operation::Refuse(message.clone()), Vec::new());
            }
        }
    }

    fn define(&mut self, variable: VariableId, register: Register) {
        self.known.variables.insert(variable, Value::At(Place::of(register)));
    }

    fn bind(&mut self, variable: VariableId, value: Operand) {
        self.takes_guards = false;
        let register = self.code.bind(value);
        self.define(variable, register);
    }

    /// The value of a template, for a test to look at.
    fn evaluated(&mut self, template: &Template) -> Operand {
        let (before, value) = (self.code.len(), self.operand(template));
        self.takes_guards &= self.code.len() == before;
        self.code.lend(value)
    }

    fn lent(&mut self, place: Place) -> Operand {
        let value = self.operand_at(place);
        self.code.lend(value)
    }

    /// Where a variable that the plan has bound is.
    fn place_of(&mut self, variable: VariableId) -> Place {
        let value = self.known.variables[&variable].clone();
        self.settled(&value)
    }

    fn settled(&mut self, value: &Value) -> Place {
        if let Value::At(place) = value {
            return *place;
        }
        let built = self.value(value);
        Place::of(self.code.bind(built))
    }

    fn entry(&mut self, map: VariableId, find: &Find, taken: &[VariableId], [key, value]: [VariableId; 2]) {
        let map = self.place_of(map);
        let left = self.lent(map);
        let others: Vec<Operand> = taken.iter().map(|&other| self.place_of(other).operand()).collect();
        let own = if let Find::Key(template) = find {
            let right = self.evaluated(template);
            // The key is loaded only if it has no place yet.
            let own = match template.as_variable().map(|variable| &self.known.variables[&variable]) {
                Some(&Value::At(place)) if place.operand() == right => place,
                _ => Place::of(self.code.bind(right)),
            };
            let (right, to) = (own.operand(), self.code.fresh(1));
            self.code.test(self.failure, |otherwise| Instruction::Lookup { left, right, to, otherwise });
            self.define(value, to);
            own
        } else {
            let (cursor, retry) = (self.code.fresh(4), self.code.label());
            self.code.push(Instruction::Entries { cursor, of: left });
            self.code.place(retry);
            self.code.test(self.failure, |otherwise| Instruction::NextEntry { cursor, otherwise });
            self.failure = retry;
            self.define(value, cursor.plus(3));
            Place::of(cursor.plus(2))
        };
        self.known.variables.insert(key, Value::At(own));
        for left in others {
            self.code.test(self.failure, |otherwise| Instruction::Distinct { left, right: own.operand(), otherwise });
        }
    }

    /// A condition on the sort of a variable becomes a test of its head.
    fn require(&mut self, condition: &Template) {
        let is_negated = condition.hook() == Some(Hook::BoolNot);
        let test = if is_negated { &condition.args()[0] } else { condition };
        if let (&Op::HasSort(sort), [subject]) = (test.op(), test.args())
            && let Some(&Value::At(place)) = subject.as_variable().and_then(|it| self.known.variables.get(&it))
        {
            let symbols = &self.lowered.symbols;
            self.test_heads(place, if is_negated { symbols.outside_sort(sort) } else { symbols.of_sort(sort) });
        } else {
            self.takes_guards = false;
            self.branch(condition, false, self.failure, false);
        }
    }

    fn guard(&mut self, place: Place, expected: Expected) -> bool {
        let is_given = place.register < self.code.given && !self.is_computation(place);
        let fits = is_given && self.takes_guards && self.guards.len() < Guard::LIMIT;
        self.guards.extend(fits.then_some(Guard { place, expected }));
        fits
    }

    fn test_heads(&mut self, place: Place, heads: Heads) {
        if !self.guard(place, Expected::Heads(heads.clone())) {
            // A cell with a hole still has its head.
            let of = if self.is_computation(place) { self.lent(place) } else { place.operand() };
            self.code.test(self.failure, |otherwise| Instruction::of_heads(of, &heads, otherwise));
        }
    }

    fn test_equal(&mut self, place: Place, right: Operand) {
        let left = self.lent(place);
        self.code.test(self.failure, |otherwise| Instruction::Equal { left, right, expected: true, otherwise });
    }

    fn literal(&mut self, place: Place, value: &Term) {
        if !value.is_node() && value.as_small().is_none() {
            self.test_heads(place, Heads::One(value.symbol()));
        } else if !value.args().is_empty() || !self.guard(place, Expected::Token(value.clone())) {
            self.test_equal(place, Operand::Constant(value.clone()));
        }
    }

    fn pattern(&mut self, pattern: &Pattern, place: Place) {
        let is_one_item =
            !matches!(pattern.shape, Shape::Bind(_, None) | Shape::Same(_) | Shape::And(_) | Shape::Sequence(..));
        if is_one_item && self.is_computation(place) {
            return self.sequence(std::slice::from_ref(pattern), None, place);
        }
        with_stack(|| match &pattern.shape {
            Shape::Bind(variable, heads) => {
                heads.iter().for_each(|heads| self.test_heads(place, heads.clone()));
                self.known.variables.insert(*variable, Value::At(place));
            }
            Shape::Same(variable) => {
                let value = self.value(&self.known.variables[variable].clone());
                let value = self.code.lend(value);
                self.test_equal(place, value);
            }
            Shape::Literal(value) => self.literal(place, value),
            Shape::Constructor(heads, args) => {
                self.test_heads(place, heads.clone());
                if !args.is_empty() {
                    self.known.matched.insert(pattern.source.clone(), place);
                }
                for (index, arg) in args.iter().enumerate() {
                    let inner = self.inside(place, Part::Argument(index));
                    self.pattern(arg, inner);
                }
            }
            Shape::And(parts) => parts.iter().for_each(|part| self.pattern(part, place)),
            Shape::Nothing(variables) => {
                self.code.test(self.failure, |otherwise| Instruction::Jump { otherwise });
                self.known.variables.extend(variables.iter().map(|&variable| (variable, Value::At(place))));
            }
            Shape::Sequence(items, rest) => self.sequence(items, rest.as_deref(), place),
            &Shape::Map { symbol, size } => {
                self.test_heads(place, Heads::One(symbol));
                if let Some(size) = size {
                    let of = place.operand();
                    self.code.test(self.failure, |otherwise| Instruction::MapSize { of, size, otherwise });
                }
            }
            Shape::List { symbol, front, rest, back } => {
                self.test_heads(place, Heads::One(*symbol));
                self.list([front, back], rest.as_deref(), place);
            }
        });
    }

    fn sequence(&mut self, items: &[Pattern], rest: Option<&Pattern>, mut place: Place) {
        for item in items {
            let first = self.inside(place, Part::First);
            // An empty computation gives `.K` as its first item, which only these would take.
            if matches!(item.shape, Shape::Bind(_, None) | Shape::Same(_) | Shape::And(_)) {
                self.test_heads(first, self.lowered.symbols.of_items());
            }
            self.pattern(item, first);
            place = self.inside(place, Part::Rest);
        }
        match rest {
            Some(rest) => self.pattern(rest, place),
            None if self.is_computation(place) => self.test_heads(Place::of(FIRST), Heads::One(Symbol::DOT_K)),
            None => self.test_heads(place, Heads::One(Symbol::DOT_K)),
        }
    }

    fn list(&mut self, [front, back]: [&[Pattern]; 2], rest: Option<&Pattern>, list: Place) {
        let (len, is_exact) = (front.len() + back.len(), rest.is_none());
        let of = self.lent(list);
        self.code.test(self.failure, |otherwise| Instruction::ListSize { of: of.clone(), len, is_exact, otherwise });
        for (index, pattern) in (0..).zip(front).chain((-(back.len() as isize)..).zip(back)) {
            let to = self.code.fresh(1);
            self.code.test(self.failure, |otherwise| Instruction::Item { of: of.clone(), index, to, otherwise });
            self.pattern(pattern, Place::of(to));
        }
        let slice = Value::Slice { list, front: front.len(), back: back.len() };
        match rest {
            Some(Pattern { shape: Shape::Bind(variable, _), .. }) => {
                drop(self.known.variables.insert(*variable, slice))
            }
            Some(rest) => {
                let place = self.settled(&slice);
                self.pattern(rest, place);
            }
            None => {}
        }
    }
}
