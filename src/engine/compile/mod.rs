//! Compiles rules: `pattern` for left sides, `recipe` for right sides and conditions, and `edits` for the
//! difference between the two sides of a step.

mod collections;
mod edits;
mod pattern;
mod recipe;

use std::sync::Arc;

use rustc_hash::FxHashMap;
use smallvec::SmallVec;

pub use collections::{Parts, parts};
pub use pattern::site_tags;

use super::code::{Build, Equation, Heads, Op, Place, Register, Step};
use super::symbols::{Symbols, head_of};
use super::threads::{self, Route};
use crate::k::{Definition, Expr, Kind, Rule};
use crate::term::Sort;
use crate::text::{Diagnostic, Span};

const MAX_ALTERNATIVES: usize = 4096;

/// A subterm of the term in a register. It is loaded only if something reads it.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
struct Location {
    register: Register,
    path: SmallVec<[u16; 4]>,
}

impl Location {
    fn of(register: Register) -> Location {
        Location { register, path: SmallVec::new() }
    }

    fn argument(&self, index: usize) -> Location {
        let mut inner = self.clone();
        inner.path.push(index as u16);
        inner
    }
}

/// What a variable stands for. What is left of a collection is built only where it is used.
#[derive(Clone)]
enum Value {
    At(Location),
    Without(Location, Vec<Register>),
    Slice(Location, usize, usize),
}

/// What the tests so far have found out. A `#let` gets a copy.
#[derive(Clone, Default)]
struct Known {
    variables: FxHashMap<Arc<str>, Value>,
    loaded: FxHashMap<Location, Register>,
    /// The first item and the rest of a computation.
    splits: FxHashMap<Location, (Register, Register)>,
    /// Patterns that matched, which a right side need not build again.
    matched: FxHashMap<Expr, Location>,
    /// The key of each tagged instance.
    keys: FxHashMap<u32, Register>,
}

pub struct Compiler<'a> {
    symbols: &'a Symbols<'a>,
    definition: &'a Definition,
    ops: Vec<Op>,
    known: Known,
    /// For a rule that runs at a site: the way there, and the tags of the instances on it.
    site: Option<(&'a Route, Vec<u32>)>,
    guards: Vec<(Place, Heads)>,
    waiting: Vec<pattern::Waiting>,
    depth: usize,
    /// Whether the rule reads any cell but its `<k>`.
    reads_cells: bool,
    pub registers: Register,
}

/// The patterns without `#Or` that `expr` stands for.
pub fn alternatives(expr: &Expr) -> Result<Vec<Expr>, Diagnostic> {
    let too_many = || Diagnostic::at(expr.span(), format!("`#Or` gives this more than {MAX_ALTERNATIVES} cases"));
    expr.alternatives(MAX_ALTERNATIVES).ok_or_else(too_many)
}

impl<'a> Compiler<'a> {
    /// The registers below `first_free` are filled by the caller.
    pub fn new(symbols: &'a Symbols<'a>, first_free: usize) -> Compiler<'a> {
        let (ops, known, guards, waiting) = Default::default();
        let (definition, registers) = (symbols.definition, first_free as Register);
        Compiler {
            symbols,
            definition,
            ops,
            known,
            site: None,
            guards,
            waiting,
            depth: 0,
            reads_cells: false,
            registers,
        }
    }

    fn register(&mut self, span: &Span) -> Result<Register, Diagnostic> {
        self.registers = self.registers.checked_add(1).ok_or_else(|| Diagnostic::at(span, "this rule is too large"))?;
        Ok(self.registers - 1)
    }

    fn load(&mut self, location: &Location, span: &Span) -> Result<Register, Diagnostic> {
        if location.path.is_empty() {
            return Ok(location.register);
        } else if let Some(&register) = self.known.loaded.get(location) {
            return Ok(register);
        }
        let (place, register) = (self.place(location, span)?, self.register(span)?);
        self.ops.push(Op::Load(place, register));
        self.known.loaded.insert(location.clone(), register);
        Ok(register)
    }

    fn place(&mut self, location: &Location, span: &Span) -> Result<Place, Diagnostic> {
        let mut parent = location.clone();
        let cells = threads::cell_register(0)..self.site.as_ref().map_or(0, |(route, _)| route.free_register());
        let register = *self.known.loaded.get(location).unwrap_or(&location.register);
        self.reads_cells |= register == threads::ROOT || cells.contains(&register);
        match (self.known.loaded.get(location), parent.path.pop()) {
            (Some(&register), _) => Ok(Place::whole(register)),
            (None, Some(argument)) => {
                Ok(Place { register: crate::term::with_stack(|| self.load(&parent, span))?, argument })
            }
            (None, None) => Ok(Place::whole(location.register)),
        }
    }

    /// Puts the value of `expr` in a register.
    fn bind(&mut self, expr: &Expr) -> Result<Register, Diagnostic> {
        let (recipe, register) = (self.recipe(expr)?, self.register(expr.span())?);
        self.ops.push(match recipe {
            Build::Place(Place { register, argument: Place::WHOLE }) => return Ok(register),
            Build::Place(place) => Op::Load(place, register),
            recipe => Op::Bind(recipe, register),
        });
        Ok(register)
    }

    /// Says that the caller puts the value of a variable in a register.
    pub fn given(&mut self, name: &str, register: usize) {
        self.known.variables.insert(name.into(), Value::At(Location::of(register as Register)));
    }

    /// Adds the tests of a side condition. Those on the sort of a variable become tests of its head.
    fn require(&mut self, condition: &Expr) -> Result<(), Diagnostic> {
        let hook = condition.symbol().and_then(|symbol| self.definition.syntax.hook(symbol));
        let (test, wanted) = if hook == Some("BOOL.not") { (&condition.args()[0], false) } else { (condition, true) };
        if condition.is_true() {
            Ok(())
        } else if matches!(hook, Some("BOOL.and" | "BOOL.andThen")) {
            condition.args().iter().try_for_each(|part| crate::term::with_stack(|| self.require(part)))
        } else if let (&Kind::IsSort(sort), [subject]) = (test.kind(), test.args())
            && let Some(Value::At(location)) =
                subject.as_variable().and_then(|variable| self.known.variables.get(&variable.name)).cloned()
            && self.symbols.predicate(sort).is_none()
        {
            let heads = self.symbols.of_sort(sort);
            self.test_heads(
                &location,
                if wanted { heads } else { heads.iter().map(|is| !is).collect() },
                condition.span(),
            )
        } else {
            self.make_fresh(condition)?;
            let recipe = self.recipe(condition)?;
            self.ops.push(Op::Require(recipe));
            Ok(())
        }
    }

    /// Gives a new value to each fresh variable of `expr` that has none yet.
    fn make_fresh(&mut self, expr: &Expr) -> Result<(), Diagnostic> {
        for used in expr.free_variables() {
            let Some(variable) = used.as_variable().filter(|_| used.is_fresh()) else {
                continue;
            };
            let generator = self.definition.syntax.fresh_generator(variable.sort);
            if let Some(generator) = generator.filter(|_| !self.known.variables.contains_key(&variable.name)) {
                let register = self.register(used.span())?;
                self.ops.push(Op::Bind(self.application(generator, vec![Build::Fresh]), register));
                self.known.variables.insert(variable.name.clone(), Value::At(Location::of(register)));
            }
        }
        Ok(())
    }

    /// The tests of a rule's condition, and the fresh values of its right side.
    fn conclude(&mut self, rule: &Rule, right: &Expr) -> Result<(), Diagnostic> {
        self.finish_matching()?;
        self.require(&rule.requires)?;
        // A made-up value would not meet the condition.
        if let Some(unknown) = rule.ensures.variables().find(|variable| variable.name.starts_with('?')) {
            let message = format!("only a proof can use a rule whose `ensures` speaks of `{}`", unknown.name);
            self.ops.push(Op::Require(Build::Refuse(message.into())));
        }
        self.make_fresh(right)
    }

    /// The arguments of the call are in the first registers.
    pub fn equation(&mut self, rule: &Rule, left: &Expr) -> Result<Equation, Diagnostic> {
        let call = head_of(left);
        for (index, arg) in call.args().iter().enumerate() {
            let sort = call.symbol().map_or(Sort::K, |symbol| self.definition.argument_sort(symbol, index));
            self.pattern(arg, Location::of(index as Register), sort)?;
        }
        if let Some(context) = &rule.context {
            let state = self.register(context.span())?;
            self.ops.push(Op::Bind(Build::State, state));
            self.pattern(context, Location::of(state), self.definition.syntax.sort_of(context))?;
        }
        self.conclude(rule, &rule.right)?;
        let result = self.recipe(&rule.right)?;
        Ok(Equation { ops: std::mem::take(&mut self.ops).into(), result })
    }

    /// Gives the step, and whether it runs at a site.
    pub fn step(&mut self, index: usize, sides: [&Expr; 2], route: &'a Route) -> Result<(Step, bool), Diagnostic> {
        let rule = &self.definition.rules[index];
        if let Some(tags) = pattern::site_tags(sides[0], route) {
            self.enter(route, tags);
        }
        self.pattern(sides[0], Location::of(threads::ROOT), self.definition.syntax.sort_of(sides[0]))?;
        self.conclude(rule, sides[1])?;
        let (inputs, edits) = self.edits(sides[0], sides[1])?;
        let front = self.front(&inputs, &edits);
        let (guards, ops) = (std::mem::take(&mut self.guards), std::mem::take(&mut self.ops).into());
        let (inputs, edits, wakes) = (inputs.into(), edits.into(), Box::default());
        let step = Step { rule: index as u32, priority: rule.priority, guards, ops, inputs, edits, front, wakes };
        Ok((step, self.site.is_some()))
    }

    /// Notes what entering a site has put in registers.
    fn enter(&mut self, route: &'a Route, tags: Vec<u32>) {
        let mut cell = Location::of(threads::ROOT);
        for (index, level) in route.levels.iter().enumerate() {
            let register = threads::cell_register(index);
            if !level.repeated {
                self.known.loaded.insert(cell.argument(level.argument), register);
            }
            cell = Location::of(register);
        }
        self.known.loaded.insert(cell.argument(0), threads::COMPUTATION);
        self.known.splits.insert(Location::of(threads::COMPUTATION), (threads::FIRST, threads::AFTER_FIRST));
        self.known.splits.insert(Location::of(threads::AFTER_FIRST), (threads::SECOND, threads::AFTER_SECOND));
        self.site = Some((route, tags));
    }

    /// Tests for `pattern` in register 0 and for a condition, and a recipe for each of `wanted`.
    pub fn query(
        &mut self,
        pattern: &Expr,
        condition: &Expr,
        wanted: &[Expr],
    ) -> Result<(Box<[Op]>, Vec<Build>), Diagnostic> {
        self.pattern(pattern, Location::of(0), Sort::K)?;
        self.finish_matching()?;
        self.require(condition)?;
        wanted.iter().try_for_each(|expr| self.make_fresh(expr))?;
        let recipes = wanted.iter().map(|expr| self.recipe(expr)).collect::<Result<_, _>>()?;
        Ok((std::mem::take(&mut self.ops).into(), recipes))
    }
}
