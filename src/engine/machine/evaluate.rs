//! Builds terms from recipes, evaluating functions on the way.

use smallvec::SmallVec;

use super::code::{Build, Instance, IntOp, Let, Register};
use super::frame::Frame;
use super::index::Tree;
use super::{Halt, Machine};
use crate::engine::lowered::{Callee, Hooked, Meaning};
use crate::engine::runtime::renormalise;
use crate::engine::update::{self, Instances};
use crate::term::{Keeper, Symbol, Term, list, map, sequence, with_stack};
use crate::text::Diagnostic;

/// What a machine keeps of a function that it has called.
#[derive(Clone, Copy)]
pub(super) struct Entered {
    tree: Tree,
    registers: usize,
    arity: usize,
    /// Whether it is a function, rather than a constructor or a sort test.
    is_plain: bool,
}

/// How an equation ends.
enum Ending {
    Value(Term),
    /// With a call, whose arguments are on top of the stack.
    Call(Callee),
}

impl Machine<'_> {
    #[inline(always)]
    pub(super) fn build(&mut self, recipe: &Build, frame: &Frame<'_, '_>) -> Result<Term, Halt> {
        match recipe {
            Build::Place(place) => Ok(Term::clone(&frame.read(*place))),
            _ => self.build_node(recipe, frame),
        }
    }

    /// The commonest recipes, kept apart so that their calls are cheap.
    #[inline(never)]
    fn build_node(&mut self, recipe: &Build, frame: &Frame<'_, '_>) -> Result<Term, Halt> {
        match recipe {
            Build::Constant(term) => Ok(term.clone()),
            Build::Construct(symbol, args) => match &**args {
                [only] => Ok(Term::node(*symbol, [self.build(only, frame)?])),
                [first, second] => Ok(Term::node(*symbol, [self.build(first, frame)?, self.build(second, frame)?])),
                [first, second, third] => Ok(Term::node(
                    *symbol,
                    [self.build(first, frame)?, self.build(second, frame)?, self.build(third, frame)?],
                )),
                _ => self.build_other(recipe, frame),
            },
            Build::Sequence(items) => self.build_sequence(items, frame),
            Build::Int(operation, hooked, args) => {
                let (left, right) = (self.build(&args[0], frame)?, self.build(&args[1], frame)?);
                match left.as_small().zip(right.as_small()).and_then(|(left, right)| on_small(*operation, left, right))
                {
                    Some(value) => Ok(value),
                    None => self.hook(hooked, &mut [left, right]),
                }
            }
            Build::Call(callee, args) => self.build_call(*callee, args, frame),
            _ => self.build_other(recipe, frame),
        }
    }

    /// Items are evaluated from the left, which matters to those that do I/O.
    #[inline(always)]
    fn build_sequence(&mut self, items: &[Build], frame: &Frame<'_, '_>) -> Result<Term, Halt> {
        match items {
            [first, rest] => Ok(sequence::concat(self.build(first, frame)?, self.build(rest, frame)?)),
            [first, second, rest] => {
                let (first, second) = (self.build(first, frame)?, self.build(second, frame)?);
                Ok(sequence::concat(first, sequence::concat(second, self.build(rest, frame)?)))
            }
            _ => self.build_long_sequence(items, frame),
        }
    }

    #[inline(never)]
    fn build_long_sequence(&mut self, items: &[Build], frame: &Frame<'_, '_>) -> Result<Term, Halt> {
        let base = self.push_all(items, frame)?;
        Ok(sequence::join(self.stack.drain(base..)))
    }

    #[inline(never)]
    fn build_other(&mut self, recipe: &Build, frame: &Frame<'_, '_>) -> Result<Term, Halt> {
        match recipe {
            Build::Construct(symbol, args) => {
                let base = self.push_all(args, frame)?;
                Ok(Term::apply(*symbol, self.stack.drain(base..)))
            }
            Build::Hook(hooked, args) => match &**args {
                [only] => self.build(only, frame).and_then(|only| self.hook(hooked, &mut [only])),
                [first, second] => {
                    let mut args = [self.build(first, frame)?, self.build(second, frame)?];
                    self.hook(hooked, &mut args)
                }
                _ => {
                    let base = self.push_all(args, frame)?;
                    let mut args: SmallVec<[Term; 4]> = self.stack.drain(base..).collect();
                    self.hook(hooked, &mut args)
                }
            },
            Build::Equal(sides) => {
                let (left, right) = (self.build(&sides[0], frame)?, self.build(&sides[1], frame)?);
                Ok(Term::bool(self.lowered().library.are_equal(&left, &right)))
            }
            Build::If(parts) => {
                let branch = self.branch(parts, frame)?;
                self.build(branch, frame)
            }
            Build::HasHead(subject, heads) => Ok(Term::bool(heads.contains(self.build(subject, frame)?.symbol()))),
            Build::Without { map, keys } => {
                let mut rest = Term::clone(&frame.read(*map));
                keys.iter().for_each(|&key| _ = map::remove(&mut rest, &frame.get(key)));
                Ok(rest)
            }
            Build::Slice { list, front, back } => {
                let whole = frame.read(*list);
                Ok(list::slice(&whole, *front, list::len(&whole) - back))
            }
            Build::Fresh => Ok(self.runtime.fresh_number()),
            _ => self.build_rare(recipe, frame),
        }
    }

    #[inline(never)]
    fn build_rare(&mut self, recipe: &Build, frame: &Frame<'_, '_>) -> Result<Term, Halt> {
        match recipe {
            Build::Project(subject, heads, sort) => match self.build(subject, frame)? {
                value if heads.contains(value.symbol()) => Ok(value),
                value => Err(self.halt(self.runtime.not_of_sort(&value, *sort))),
            },
            Build::Instances(symbol, instances) => self.build_instances(*symbol, instances, frame),
            Build::Let(binder) => {
                let body = self.case(binder, frame)?;
                self.build(body, frame)
            }
            Build::State => self.runtime.state().map_err(|fault| self.halt(fault)),
            Build::Deep(inner) => with_stack(|| self.build(inner, frame)),
            Build::Refuse(message) => Err(self.halt(Diagnostic::new(&**message))),
            _ => self.build(recipe, frame),
        }
    }

    /// Gives the index on the stack of the first value.
    #[inline]
    pub(super) fn push_all(&mut self, recipes: &[Build], frame: &Frame<'_, '_>) -> Result<usize, Halt> {
        let base = self.stack.len();
        for recipe in recipes {
            let value = self.build(recipe, frame)?;
            self.stack.push(value);
        }
        Ok(base)
    }

    #[inline(always)]
    fn branch<'b>(&mut self, parts: &'b [Build; 3], frame: &Frame<'_, '_>) -> Result<&'b Build, Halt> {
        let value = self.build(&parts[0], frame)?;
        match value.as_bool() {
            Some(holds) => Ok(if holds { &parts[1] } else { &parts[2] }),
            None => Err(self.halt(self.runtime.not_a_truth_value(&value))),
        }
    }

    /// The body of the first case that matches.
    fn case<'b>(&mut self, binder: &'b Let, frame: &Frame<'_, '_>) -> Result<&'b Build, Halt> {
        frame.keep(binder.register, self.build(&binder.value, frame)?);
        for (instructions, body) in &binder.cases {
            if self.first_match(instructions, frame)? {
                return Ok(body);
            }
        }
        unreachable!("the last case has no test")
    }

    fn build_instances(&mut self, symbol: Symbol, parts: &[Instance], frame: &Frame<'_, '_>) -> Result<Term, Halt> {
        let mut built = Vec::new();
        for part in parts {
            built.push(match part {
                Instance::Kept { key, instance } => {
                    Instances::Kept { key: Term::clone(&frame.get(*key)), instance: self.build(instance, frame)? }
                }
                Instance::New(instance) => Instances::New(self.build(instance, frame)?),
                Instance::Several(several) => Instances::Several(self.build(several, frame)?),
            });
        }
        update::instances(self.runtime.lowered, symbol, built).map_err(|fault| self.halt(fault))
    }

    /// Applies a constructor, function or hook to values.
    pub(super) fn apply_symbol(&mut self, symbol: Symbol, mut args: Vec<Term>) -> Result<Term, Halt> {
        match self.runtime.lowered.symbols.meaning(symbol) {
            Meaning::Free => Ok(Term::apply(symbol, args)),
            Meaning::Hook(hooked) => self.hook(&hooked, &mut args),
            Meaning::Normalised | Meaning::Function => {
                self.stack.extend(args);
                self.call_on_stack(Callee::Symbol(symbol))
            }
        }
    }

    #[inline(never)]
    fn hook(&mut self, hooked: &Hooked, args: &mut [Term]) -> Result<Term, Halt> {
        match self.runtime.hook(hooked, args) {
            Ok(value) if self.runtime.disturbs(hooked) => {
                renormalise(self.runtime.lowered, &value, &mut |symbol, args| self.apply_symbol(symbol, args))
            }
            Ok(value) => Ok(value),
            Err(error) => Err(self.halt(self.runtime.failed_hook(hooked, &error))),
        }
    }

    #[inline(always)]
    fn enter(&mut self, callee: Callee) -> Entered {
        let index = self.runtime.lowered.function_index(callee);
        self.entered[index].unwrap_or_else(|| self.enter_first(callee))
    }

    #[cold]
    #[inline(never)]
    fn enter_first(&mut self, callee: Callee) -> Entered {
        let (compiled, lowered) = (self.compiled, self.runtime.lowered);
        // A constructor runs its narrower overloads' equations in its own frame.
        let overloads = lowered.function(callee).overloads.iter().map(|&(narrower, _)| Callee::Symbol(narrower));
        let registers = overloads.chain([callee]).map(|callee| compiled.function(callee).registers).max().unwrap_or(0);
        let is_plain = matches!(callee, Callee::Symbol(symbol) if lowered.symbols.is_function(symbol));
        let tree = self.equations.add_tree(&compiled.function(callee).equations);
        *self.entered[lowered.function_index(callee)].insert(Entered {
            tree,
            registers,
            arity: lowered.arity(callee),
            is_plain,
        })
    }

    /// An argument that is in the caller's frame is only borrowed.
    #[inline(never)]
    fn build_call(&mut self, callee: Callee, args: &[Build], outer: &Frame<'_, '_>) -> Result<Term, Halt> {
        let (entered, keeper) = (self.enter(callee), Keeper::default());
        let ending = Frame::with(entered.registers, &keeper, |frame| {
            for (arg, register) in args.iter().zip((0..).map(Register)) {
                match arg {
                    Build::Place(place) => frame.set(register, outer.read(*place)),
                    _ => frame.keep(register, self.build_node(arg, outer)?),
                }
            }
            self.first_equation(callee, entered, frame)
        })?;
        drop(keeper);
        match ending {
            Ending::Value(value) => Ok(value),
            Ending::Call(next) => self.call_on_stack(next),
        }
    }

    /// Makes a call whose arguments are on top of the stack, and each call that it ends in.
    #[inline(never)]
    fn call_on_stack(&mut self, mut callee: Callee) -> Result<Term, Halt> {
        loop {
            let (entered, keeper) = (self.enter(callee), Keeper::default());
            let ending = Frame::with(entered.registers, &keeper, |frame| {
                for register in (0..entered.arity as u32).rev().map(Register) {
                    frame.keep(register, self.stack.pop().expect("the arguments are on the stack"));
                }
                self.first_equation(callee, entered, frame)
            })?;
            match ending {
                Ending::Value(value) => return Ok(value),
                Ending::Call(next) => callee = next,
            }
        }
    }

    #[inline(always)]
    fn first_equation(&mut self, callee: Callee, entered: Entered, frame: &Frame<'_, '_>) -> Result<Ending, Halt> {
        let lowered = self.runtime.lowered;
        let (callee, entered) = match callee {
            _ if entered.is_plain => (callee, entered),
            Callee::IsSort(sort) if lowered.has_sort(&frame.get(Register(0)), sort) => {
                return Ok(Ending::Value(Term::TRUE));
            }
            Callee::IsSort(_) => (callee, entered),
            Callee::Symbol(symbol) => {
                let narrowest =
                    Callee::Symbol(lowered.narrowest(symbol, |place| frame.get(Register(place as u32)).symbol()));
                (narrowest, self.enter(narrowest))
            }
        };
        self.depth += 1;
        let ending = with_stack(|| self.try_equations(callee, entered, frame))?;
        self.depth -= 1;
        Ok(ending)
    }

    #[inline(never)]
    fn try_equations(&mut self, callee: Callee, entered: Entered, frame: &Frame<'_, '_>) -> Result<Ending, Halt> {
        let mut at = self.equations.candidates(entered.tree, frame);
        let mut result = loop {
            let Some(equation) = self.equations.candidate(at) else {
                return self.without_equation(callee, entered, frame).map(Ending::Value);
            };
            if self.runtime.must_give_up(self.depth - 1) {
                return Err(self.halt(self.runtime.given_up(callee, self.depth - 1)));
            }
            frame.forget(Register(entered.arity as u32));
            if self.first_match(&equation.instructions, frame)? {
                break &equation.result;
            }
            at += 1;
        };
        loop {
            result = match result {
                Build::If(parts) => self.branch(parts, frame)?,
                Build::Let(binder) => self.case(binder, frame)?,
                Build::Deep(inner) => inner,
                Build::Call(next, args) => return self.push_all(args, frame).map(|_| Ending::Call(*next)),
                _ => return self.build(result, frame).map(Ending::Value),
            };
        }
    }

    #[inline(never)]
    fn without_equation(&mut self, callee: Callee, entered: Entered, frame: &Frame<'_, '_>) -> Result<Term, Halt> {
        let args = (0..entered.arity as u32).map(|register| Term::clone(&frame.get(Register(register))));
        self.runtime.without_equation(callee, args).map_err(|fault| self.halt(fault))
    }
}

#[inline(always)]
fn on_small(operation: IntOp, left: i64, right: i64) -> Option<Term> {
    match operation {
        // Small integers have a bit to spare, so these two cannot overflow.
        IntOp::Add => Term::small(left + right),
        IntOp::Subtract => Term::small(left - right),
        IntOp::Multiply => Term::small(left.checked_mul(right)?),
        IntOp::Quotient => Term::small(left.checked_div(right)?),
        IntOp::Remainder => Term::small(left.checked_rem(right)?),
        IntOp::Modulo => Term::small(left.checked_rem_euclid(right)?),
        IntOp::And => Term::small(left & right),
        IntOp::Or => Term::small(left | right),
        IntOp::Xor => Term::small(left ^ right),
        IntOp::Less => Some(Term::bool(left < right)),
        IntOp::AtMost => Some(Term::bool(left <= right)),
        IntOp::Greater => Some(Term::bool(left > right)),
        IntOp::AtLeast => Some(Term::bool(left >= right)),
    }
}
