//! Compiles a plan into instructions. It gives out the registers, and loads a subterm only if something reads it.

use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use super::code::{Build, Guard, Instruction, Place, Register};
use super::frame::{self, AFTER_FIRST, AFTER_SECOND, COMPUTATION, FIRST, SECOND, STATE};
use crate::engine::lowered::{Find, Goal, Heads, Lowered, Op, Path, Pattern, Shape, Template, Test, VariableId};
use crate::hooks::Hook;
use crate::k::Expr;
use crate::term::{Symbol, Term, with_stack};

/// A subterm of the term in a register.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(super) struct Location {
    register: Register,
    path: SmallVec<[u32; 4]>,
}

impl Location {
    pub fn of(register: Register) -> Location {
        Location { register, path: SmallVec::new() }
    }

    fn argument(&self, index: usize) -> Location {
        let mut inner = self.clone();
        inner.path.push(index as u32);
        inner
    }
}

/// What a variable stands for. What is left of a collection is built only where it is used.
#[derive(Clone)]
pub(super) enum Value {
    At(Location),
    Without { map: Location, keys: Vec<Register> },
    Slice { list: Location, front: usize, back: usize },
}

/// What the instructions so far have found out. A binder gets a copy.
#[derive(Clone, Default)]
pub(super) struct Known {
    pub variables: FxHashMap<VariableId, Value>,
    loaded: FxHashMap<Location, Register>,
    /// Constructor patterns that matched, which a right side need not build again.
    pub matched: FxHashMap<Expr, Location>,
}

/// Which heads the index tests.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Indexed {
    Nothing,
    /// So many arguments of a call, and their arguments.
    Arguments(u32),
    /// The first two items of `<k>` and their arguments, and whether more follow.
    Site,
}

pub(super) struct Compiler<'a> {
    pub lowered: &'a Lowered<'a>,
    pub known: Known,
    pub instructions: Vec<Instruction>,
    pub guards: Vec<Guard>,
    pub indexed: Indexed,
    pub registers: u32,
    /// Whether the code reads any cell but its `<k>`.
    pub reads_cells: bool,
    /// How far down a recipe it is.
    pub depth: usize,
    /// The cells that entering a site puts in registers.
    entered: FxHashMap<Location, Register>,
    /// Whether anything has been evaluated yet. That may fail, so no later test can go before it as a guard.
    has_evaluated: bool,
}

impl<'a> Compiler<'a> {
    /// The first `given` variables are in the first registers.
    pub fn new(lowered: &'a Lowered<'a>, given: usize, indexed: Indexed) -> Compiler<'a> {
        let mut known = Known::default();
        let in_register = |index: usize| (VariableId(index), Value::At(Location::of(Register(index as u32))));
        known.variables.extend((0..given).map(in_register));
        let (instructions, guards, entered) = Default::default();
        let (registers, reads_cells, has_evaluated) = (given as u32, false, false);
        Compiler {
            lowered,
            known,
            instructions,
            guards,
            indexed,
            registers,
            reads_cells,
            depth: 0,
            entered,
            has_evaluated,
        }
    }

    /// For a step. It leaves the registers of a site alone, even if it runs at none.
    pub fn for_step(lowered: &'a Lowered<'a>, is_at_site: bool) -> Compiler<'a> {
        let mut compiler = Compiler::new(lowered, 1, if is_at_site { Indexed::Site } else { Indexed::Nothing });
        let levels = &lowered.threads.levels;
        compiler.registers = frame::cell_register(levels.len()).0;
        if is_at_site {
            let mut cell = Location::of(STATE);
            for (index, level) in levels.iter().enumerate() {
                if !level.repeated {
                    compiler.entered.insert(cell.argument(level.argument), frame::cell_register(index));
                }
                cell = Location::of(frame::cell_register(index));
            }
            compiler.entered.insert(cell.argument(0), COMPUTATION);
        }
        compiler
    }

    pub fn register(&mut self) -> Register {
        self.registers += 1;
        Register(self.registers - 1)
    }

    fn load(&mut self, location: &Location) -> Register {
        let from = self.place(location);
        if from.argument == Place::WHOLE {
            return from.register;
        }
        let to = self.register();
        self.instructions.push(Instruction::Load { from, to });
        self.known.loaded.insert(location.clone(), to);
        to
    }

    pub fn place(&mut self, location: &Location) -> Place {
        let cells = frame::cell_register(0)..frame::cell_register(self.lowered.threads.levels.len());
        self.reads_cells |= location.register == STATE || cells.contains(&location.register);
        let mut parent = location.clone();
        match (self.known.loaded.get(location), parent.path.pop()) {
            (Some(&register), _) => Place::whole(register),
            (None, Some(argument)) => Place { register: with_stack(|| self.load(&parent)), argument },
            (None, None) => Place::whole(location.register),
        }
    }

    pub fn value(&mut self, value: &Value) -> Build {
        match value {
            Value::At(location) => Build::Place(self.place(location)),
            Value::Without { map, keys } => Build::Without { map: self.place(map), keys: keys.as_slice().into() },
            &Value::Slice { ref list, front, back } => Build::Slice { list: self.place(list), front, back },
        }
    }

    /// Puts the result of a recipe in a register.
    fn bind(&mut self, value: Build) -> Register {
        let to = match value {
            Build::Place(Place { register, argument: Place::WHOLE }) => return register,
            _ => self.register(),
        };
        match value {
            Build::Place(from) => self.instructions.push(Instruction::Load { from, to }),
            value => self.evaluating(Instruction::Bind { value, to }),
        }
        to
    }

    fn evaluating(&mut self, instruction: Instruction) {
        self.has_evaluated = true;
        self.instructions.push(instruction);
    }

    fn define(&mut self, variable: VariableId, register: Register) {
        self.known.variables.insert(variable, Value::At(Location::of(register)));
    }

    /// Where a variable that the plan has bound is.
    fn location(&mut self, variable: VariableId) -> Location {
        match self.known.variables[&variable].clone() {
            Value::At(location) => location,
            rest => {
                let recipe = self.value(&rest);
                Location::of(self.bind(recipe))
            }
        }
    }

    pub fn register_of(&mut self, variable: VariableId) -> Register {
        let location = self.location(variable);
        self.load(&location)
    }

    fn follow(&mut self, path: &Path) -> Location {
        let start = self.location(path.variable);
        path.arguments.iter().fold(start, |outer, &index| {
            let inner = outer.argument(index);
            self.entered.get(&inner).map_or(inner, |&register| Location::of(register))
        })
    }

    pub fn plan(&mut self, plan: &[Goal]) {
        plan.iter().for_each(|goal| self.goal(&goal.test));
    }

    fn goal(&mut self, test: &Test) {
        match test {
            Test::Match { subject, pattern } => {
                let location = self.follow(subject);
                self.pattern(pattern, location);
            }
            &Test::Entry { find: Find::Site(level), key, value, .. } => {
                self.define(key, frame::key_register(level));
                self.define(value, frame::cell_register(level));
            }
            Test::Entry { map, find, taken, key, value, .. } => self.entry(*map, find, taken, [*key, *value]),
            Test::Rest { map, taken, rest } => {
                let (map, keys) = (self.location(*map), taken.iter().map(|&key| self.key_register(key)).collect());
                self.known.variables.insert(*rest, Value::Without { map, keys });
            }
            Test::Item { list, index, item, .. } => {
                let (location, index, to) = (self.location(*list), self.recipe(index), self.register());
                let list = self.place(&location);
                self.evaluating(Instruction::ItemAt { list, index, item: to });
                self.define(*item, to);
            }
            Test::Equal { subject, value } => {
                let (location, value) = (self.location(*subject), self.recipe(value));
                let place = self.place(&location);
                self.evaluating(Instruction::Equal(place, value));
            }
            Test::State(variable) => {
                let register = self.bind(Build::State);
                self.define(*variable, register);
            }
            Test::Require(condition) => self.require(condition),
            Test::Fresh { variable, generator } => {
                let register = self.bind(self.application(*generator, vec![Build::Fresh]));
                self.define(*variable, register);
            }
            Test::Refuse(message) => self.evaluating(Instruction::Require(Build::Refuse(message.clone()))),
        }
    }

    /// Naming a key does not read a cell; using the map does.
    fn key_register(&mut self, key: VariableId) -> Register {
        self.location(key).register
    }

    fn entry(&mut self, map: VariableId, find: &Find, taken: &[VariableId], variables: [VariableId; 2]) {
        let known_key = if let Find::Key(template) = find { Some(self.recipe(template)) } else { None };
        let known_key = known_key.map(|recipe| self.bind(recipe));
        let (location, value) = (self.location(map), self.register());
        let (map, key) = (self.place(&location), known_key.unwrap_or_else(|| self.register()));
        self.instructions.push(match known_key {
            Some(_) => Instruction::Lookup { map, key, value },
            None => Instruction::Each { map, key, value },
        });
        for &other in taken {
            let other = self.key_register(other);
            self.instructions.push(Instruction::Distinct(other, key));
        }
        variables.into_iter().zip([key, value]).for_each(|(variable, register)| self.define(variable, register));
    }

    /// A condition on the sort of a variable becomes a test of its head.
    fn require(&mut self, condition: &Template) {
        let is_negated = condition.hook() == Some(Hook::BoolNot);
        let test = if is_negated { &condition.args()[0] } else { condition };
        if let (&Op::HasSort(sort), [subject]) = (test.op(), test.args())
            && let Some(Value::At(location)) =
                subject.as_variable().and_then(|it| self.known.variables.get(&it)).cloned()
        {
            let symbols = &self.lowered.symbols;
            self.test_heads(&location, if is_negated { symbols.outside_sort(sort) } else { symbols.of_sort(sort) });
        } else {
            let recipe = self.recipe(condition);
            self.evaluating(Instruction::Require(recipe));
        }
    }

    fn as_guard(&self, location: &Location) -> Option<Place> {
        let (register, argument) = (location.register, location.path.first().copied());
        let is_indexed = match self.indexed {
            Indexed::Nothing => false,
            Indexed::Arguments(count) => register.0 < count,
            Indexed::Site if argument.is_some() => [FIRST, SECOND].contains(&register),
            Indexed::Site => (FIRST..=AFTER_SECOND).contains(&register),
        };
        (is_indexed && location.path.len() <= 1 && !self.has_evaluated)
            .then(|| Place { register, argument: argument.unwrap_or(Place::WHOLE) })
    }

    fn test_heads(&mut self, location: &Location, heads: Heads) {
        if let Some(place) = self.as_guard(location) {
            return self.guards.push((place, heads));
        }
        let place = self.place(location);
        self.instructions.push(match heads {
            Heads::One(symbol) => Instruction::Head(place, symbol),
            Heads::Several(members) => Instruction::Heads(place, members),
        });
    }

    fn test_equal(&mut self, location: &Location, value: Build) {
        let place = self.place(location);
        self.instructions.push(Instruction::Equal(place, value));
    }

    /// The registers that entering a site has split the computation at `location` into.
    fn split_already(&self, location: &Location) -> Option<(Register, Register)> {
        match location.register {
            _ if self.indexed != Indexed::Site || !location.path.is_empty() => None,
            COMPUTATION => Some((FIRST, AFTER_FIRST)),
            AFTER_FIRST => Some((SECOND, AFTER_SECOND)),
            _ => None,
        }
    }

    fn pattern(&mut self, pattern: &Pattern, location: Location) {
        let is_one_item =
            !matches!(pattern.shape, Shape::Bind(_, None) | Shape::Same(_) | Shape::And(_) | Shape::Sequence(..));
        if is_one_item && self.split_already(&location).is_some() {
            return self.sequence(std::slice::from_ref(pattern), None, location);
        }
        with_stack(|| match &pattern.shape {
            Shape::Bind(variable, heads) => {
                heads.iter().for_each(|heads| self.test_heads(&location, heads.clone()));
                self.known.variables.insert(*variable, Value::At(location));
            }
            Shape::Same(variable) => {
                let value = self.value(&self.known.variables[variable].clone());
                self.test_equal(&location, value);
            }
            Shape::Literal(value) => {
                if self.as_guard(&location).is_some() {
                    self.test_heads(&location, Heads::One(value.symbol()));
                }
                self.test_equal(&location, Build::Constant(value.clone()));
            }
            Shape::Constructor(heads, args) => {
                self.test_heads(&location, heads.clone());
                if !args.is_empty() {
                    self.known.matched.insert(pattern.source.clone(), location.clone());
                }
                args.iter().enumerate().for_each(|(index, arg)| self.pattern(arg, location.argument(index)));
            }
            Shape::And(parts) => parts.iter().for_each(|part| self.pattern(part, location.clone())),
            Shape::Nothing(variables) => {
                self.instructions.push(Instruction::Require(Build::Constant(Term::FALSE)));
                self.known.variables.extend(variables.iter().map(|&variable| (variable, Value::At(location.clone()))));
            }
            Shape::Sequence(items, rest) => self.sequence(items, rest.as_deref(), location),
            &Shape::Map { symbol, size } => {
                self.test_heads(&location, Heads::One(symbol));
                if let Some(size) = size {
                    let map = self.place(&location);
                    self.instructions.push(Instruction::MapSize { map, size });
                }
            }
            Shape::List { symbol, front, rest, back } => {
                self.test_heads(&location, Heads::One(*symbol));
                self.list([front, back], rest.as_deref(), location);
            }
        });
    }

    fn sequence(&mut self, items: &[Pattern], rest: Option<&Pattern>, mut location: Location) {
        for item in items {
            let (first, rest) = self.split_already(&location).unwrap_or_else(|| {
                let (of, first, rest) = (self.place(&location), self.register(), self.register());
                self.instructions.push(Instruction::Split { of, first, rest });
                (first, rest)
            });
            // Splitting an empty computation gives `.K` as its first item, which only these would take.
            if matches!(item.shape, Shape::Bind(_, None) | Shape::Same(_) | Shape::And(_)) {
                self.test_heads(&Location::of(first), self.lowered.symbols.of_items());
            }
            self.pattern(item, Location::of(first));
            location = Location::of(rest);
        }
        match rest {
            Some(rest) => self.pattern(rest, location),
            None if location == Location::of(COMPUTATION) && self.indexed == Indexed::Site => {
                self.test_heads(&Location::of(FIRST), Heads::One(Symbol::DOT_K));
            }
            None => self.test_heads(&location, Heads::One(Symbol::DOT_K)),
        }
    }

    fn list(&mut self, [front, back]: [&[Pattern]; 2], rest: Option<&Pattern>, location: Location) {
        let list = self.place(&location);
        self.instructions.push(Instruction::ListSize { list, len: front.len() + back.len(), exact: rest.is_none() });
        for (index, pattern) in (0..).zip(front).chain((-(back.len() as isize)..).zip(back)) {
            let item = self.register();
            self.instructions.push(Instruction::Item { list, index, item });
            self.pattern(pattern, Location::of(item));
        }
        let slice = Value::Slice { list: location, front: front.len(), back: back.len() };
        match rest {
            Some(Pattern { shape: Shape::Bind(variable, _), .. }) => {
                drop(self.known.variables.insert(*variable, slice))
            }
            Some(rest) => {
                let recipe = self.value(&slice);
                let register = self.bind(recipe);
                self.pattern(rest, Location::of(register));
            }
            None => {}
        }
    }
}
