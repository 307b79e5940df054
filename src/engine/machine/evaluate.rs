//! Builds terms from recipes, evaluating functions on the way.

use smallvec::SmallVec;

use super::code::{Build, Instance, IntOp, Let, Place, Register};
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
    registers: u32,
    arity: u32,
    /// Whether it is a function, rather than a constructor or a sort test.
    is_plain: bool,
}

/// How an equation ends. It is two words, so that it comes back in registers.
enum Ending<'p> {
    Value(Term),
    /// With a call, whose arguments are on top of the stack.
    Call(&'p Callee),
}

impl<'p> Machine<'p> {
    #[inline(always)]
    pub(super) fn build(&mut self, recipe: &Build, frame: &Frame<'_, '_>) -> Result<Term, Halt> {
        match recipe {
            Build::Place(place) => Ok(Term::clone(&frame.read(*place))),
            _ => self.build_node(recipe, frame),
        }
    }

    /// As [`Machine::build`], without a call for what heating and cooling make.
    #[inline(always)]
    pub(super) fn build_item(&mut self, recipe: &Build, frame: &Frame<'_, '_>) -> Result<Term, Halt> {
        let copy = |place: &Place| Term::clone(&frame.read(*place));
        if let Build::Construct(symbol, args) = recipe {
            match &**args {
                [Build::Place(only)] => return Ok(Term::node(*symbol, [copy(only)])),
                [Build::Place(first), Build::Place(second)] => {
                    return Ok(Term::node(*symbol, [copy(first), copy(second)]));
                }
                _ => {}
            }
        }
        self.build(recipe, frame)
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
    #[inline(always)]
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
        loop {
            match self.entered[index] {
                Some(Entered { tree, registers, arity, is_plain }) => {
                    return Entered { tree, registers, arity, is_plain };
                }
                None => self.enter_first(callee),
            }
        }
    }

    #[cold]
    #[inline(never)]
    fn enter_first(&mut self, callee: Callee) {
        let (compiled, lowered) = (self.compiled, self.runtime.lowered);
        // A constructor runs its narrower overloads' equations in its own frame.
        let overloads = lowered.function(callee).overloads.iter().map(|&(narrower, _)| Callee::Symbol(narrower));
        let registers = overloads.chain([callee]).map(|callee| compiled.function(callee).registers).max().unwrap_or(0);
        self.entered[lowered.function_index(callee)] = Some(Entered {
            tree: self.equations.add_tree(&compiled.function(callee).equations),
            registers: registers as u32,
            arity: lowered.arity(callee) as u32,
            is_plain: matches!(callee, Callee::Symbol(symbol) if lowered.symbols.is_function(symbol)),
        });
    }

    #[inline(never)]
    fn build_call(&mut self, callee: Callee, args: &[Build], outer: &Frame<'_, '_>) -> Result<Term, Halt> {
        with_stack(move || self.call(callee, args, outer))
    }

    /// An argument that is in the caller's frame is only borrowed.
    #[inline(never)]
    fn call(&mut self, callee: Callee, args: &[Build], outer: &Frame<'_, '_>) -> Result<Term, Halt> {
        let (entered, mut keeper, this) = (self.enter(callee), Keeper::default(), &mut *self);
        let ending = Frame::with(
            entered.registers as usize,
            &keeper,
            #[inline(always)]
            move |frame| {
                for (arg, register) in args.iter().zip((0..).map(Register)) {
                    match arg {
                        Build::Place(place) => frame.set(register, outer.read(*place)),
                        _ => frame.keep(register, this.build_node(arg, outer)?),
                    }
                }
                this.first_equation(callee, entered, frame)
            },
        )?;
        match ending {
            Ending::Value(value) => Ok(value),
            Ending::Call(next) => {
                keeper.clear();
                self.call_on_stack(*next)
            }
        }
    }

    /// Makes a call whose arguments are on top of the stack, and each call that it ends in.
    #[inline(never)]
    fn call_on_stack(&mut self, mut callee: Callee) -> Result<Term, Halt> {
        let mut keeper = Keeper::default();
        loop {
            let (entered, this) = (self.enter(callee), &mut *self);
            let ending = Frame::with(
                entered.registers as usize,
                &keeper,
                #[inline(always)]
                move |frame| {
                    for register in (0..entered.arity).rev().map(Register) {
                        frame.keep(register, this.stack.pop().expect("the arguments are on the stack"));
                    }
                    this.first_equation(callee, entered, frame)
                },
            )?;
            match ending {
                Ending::Value(value) => return Ok(value),
                Ending::Call(next) => callee = *next,
            }
            keeper.clear();
        }
    }

    #[inline(always)]
    fn first_equation(&mut self, callee: Callee, entered: Entered, frame: &Frame<'_, '_>) -> Result<Ending<'p>, Halt> {
        let lowered = self.runtime.lowered;
        let (callee, tree) = match callee {
            _ if entered.is_plain => (callee, entered.tree),
            Callee::IsSort(sort) if lowered.has_sort(&frame.get(Register(0)), sort) => {
                return Ok(Ending::Value(Term::TRUE));
            }
            Callee::IsSort(_) => (callee, entered.tree),
            Callee::Symbol(symbol) => {
                let narrowest =
                    Callee::Symbol(lowered.narrowest(symbol, |place| frame.get(Register(place as u32)).symbol()));
                (narrowest, self.enter(narrowest).tree)
            }
        };
        let mut at = self.equations.candidates(tree, frame);
        if self.equations.candidate(at).is_some() && self.runtime.must_give_up(self.depth) {
            return Err(self.halt(self.runtime.given_up(callee, self.depth)));
        }
        self.depth += 1;
        let ending = loop {
            let Some(equation) = self.equations.candidate(at) else {
                break Ending::Value(self.without_equation(callee, entered.arity, frame)?);
            };
            frame.forget(Register(entered.arity));
            if self.first_match(&equation.instructions, frame)? {
                break self.result(&equation.result, frame)?;
            }
            at += 1;
        };
        self.depth -= 1;
        Ok(ending)
    }

    #[inline(always)]
    fn result(&mut self, mut result: &'p Build, frame: &Frame<'_, '_>) -> Result<Ending<'p>, Halt> {
        loop {
            result = match result {
                Build::If(parts) => self.branch(parts, frame)?,
                Build::Let(binder) => self.case(binder, frame)?,
                Build::Deep(inner) => inner,
                Build::Call(next, args) => return self.push_all(args, frame).map(|_| Ending::Call(next)),
                _ => return self.build(result, frame).map(Ending::Value),
            };
        }
    }

    #[inline(never)]
    fn without_equation(&mut self, callee: Callee, arity: u32, frame: &Frame<'_, '_>) -> Result<Term, Halt> {
        let args = (0..arity).map(|register| Term::clone(&frame.get(Register(register))));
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
