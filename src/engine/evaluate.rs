//! Builds terms from recipes, evaluating functions on the way.

use std::sync::atomic::Ordering::Relaxed;

use super::code::{Build, Hooked, Instance, IntOp, Let};
use super::frame::Frame;
use super::hooks::Call;
use super::machine::{Halt, Machine};
use super::symbols::Meaning;
use crate::term::{CollectionKind, Form, Symbol, Term, list, map, sequence, with_stack};

/// Calls that wait for another's value. A call that is a rule's whole result does not count.
const MAX_CALL_DEPTH: usize = 1_000_000;

type Outcome<T = Term> = Result<T, Halt>;

/// How an equation ends.
enum Ending {
    Value(Term),
    /// With a call of this function, whose arguments are on the stack from this index on.
    Call(usize, usize),
    NoMatch,
}

impl Machine<'_> {
    #[inline(always)]
    pub(super) fn build(&mut self, recipe: &Build, frame: Frame<'_>) -> Outcome {
        match recipe {
            Build::Place(place) => Ok(Term::clone(&frame.read(*place))),
            _ => self.build_node(recipe, frame),
        }
    }

    /// The commonest recipes, kept apart so that their calls are cheap.
    #[inline(never)]
    fn build_node(&mut self, recipe: &Build, frame: Frame<'_>) -> Outcome {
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
                    None => self.hook_on_pair(*hooked, [left, right]),
                }
            }
            _ => self.build_other(recipe, frame),
        }
    }

    /// Items are evaluated from the left, which matters to those that do I/O.
    #[inline(always)]
    fn build_sequence(&mut self, items: &[Build], frame: Frame<'_>) -> Outcome {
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
    fn build_long_sequence(&mut self, items: &[Build], frame: Frame<'_>) -> Outcome {
        let base = self.push_all(items, frame)?;
        Ok(self.stack.drain(base..).rfold(Term::DOT_K, |rest, item| sequence::concat(item, rest)))
    }

    #[inline(never)]
    fn build_other(&mut self, recipe: &Build, frame: Frame<'_>) -> Outcome {
        match recipe {
            Build::Construct(symbol, args) => {
                let base = self.push_all(args, frame)?;
                Ok(Term::apply(*symbol, self.stack.drain(base..)))
            }
            Build::Call(function, args) => {
                let base = self.push_all(args, frame)?;
                self.call(*function, base)
            }
            Build::Hook(hooked, args) => {
                let base = self.push_all(args, frame)?;
                self.hook(*hooked, base)
            }
            Build::Equal(sides) => Ok(Term::bool(self.build(&sides[0], frame)? == self.build(&sides[1], frame)?)),
            Build::If(parts) => {
                let branch = self.branch(parts, frame)?;
                self.build(branch, frame)
            }
            Build::HasHead(subject, heads) => Ok(Term::bool(heads[self.build(subject, frame)?.symbol().index()])),
            Build::Without(place, keys) => {
                let mut rest = Term::clone(&frame.read(*place));
                keys.iter().for_each(|&key| _ = map::remove(&mut rest, &frame.get(key)));
                Ok(rest)
            }
            Build::Slice(place, front, back) => {
                let whole = frame.read(*place);
                Ok(list::slice(&whole, *front, list::len(&whole) - back))
            }
            Build::Fresh => {
                self.fresh_taken += 1;
                Ok(Term::int(self.fresh_base + self.fresh_taken - 1))
            }
            _ => self.build_rare(recipe, frame),
        }
    }

    #[inline(never)]
    fn build_rare(&mut self, recipe: &Build, frame: Frame<'_>) -> Outcome {
        match recipe {
            Build::Project(subject, heads, sort) => match self.build(subject, frame)? {
                value if heads[value.symbol().index()] => Ok(value),
                value => {
                    let sort = self.program.definition.syntax.signature.sort_name(*sort);
                    Err(self.halt(format!("`{}` is not of sort {sort}", self.show(&value))))
                }
            },
            Build::Instances(symbol, instances) => self.build_instances(*symbol, instances, frame),
            Build::Let(binding) => {
                let base = self.stack.len();
                let body = self.case(binding, frame)?;
                let value = self.build(body, frame);
                self.stack.truncate(base);
                value
            }
            Build::State => {
                self.state.clone().ok_or_else(|| self.halt("a function reads the configuration before there is one"))
            }
            Build::Deep(inner) => with_stack(|| self.build(inner, frame)),
            Build::Refuse(message) => Err(self.halt(&**message)),
            _ => self.build(recipe, frame),
        }
    }

    /// Gives the index on the stack of the first value.
    #[inline]
    fn push_all(&mut self, recipes: &[Build], frame: Frame<'_>) -> Outcome<usize> {
        let base = self.stack.len();
        for recipe in recipes {
            let value = self.build(recipe, frame)?;
            self.stack.push(value);
        }
        Ok(base)
    }

    fn branch<'b>(&mut self, [condition, then, otherwise]: &'b [Build; 3], frame: Frame<'_>) -> Outcome<&'b Build> {
        let value = self.build(condition, frame)?;
        match value.as_bool() {
            Some(holds) => Ok(if holds { then } else { otherwise }),
            None => Err(self.halt(format!("`{}` is neither true nor false", self.show(&value)))),
        }
    }

    /// The body of the first case that matches. What it may point to is left on the stack.
    fn case<'b>(&mut self, binding: &'b Let, frame: Frame<'_>) -> Outcome<&'b Build> {
        let value = self.build(&binding.value, frame)?;
        frame.set(binding.register, &value);
        self.stack.push(value);
        for (ops, body) in &binding.cases {
            if self.first_match(ops, frame)? {
                return Ok(body);
            }
        }
        Err(self.halt("no case matches"))
    }

    fn build_instances(&mut self, symbol: Symbol, instances: &[Instance], frame: Frame<'_>) -> Outcome {
        let mut all = map::empty(symbol);
        // New ones come last, so that they take no key that a kept one has.
        let (new, kept): (Vec<_>, Vec<_>) = instances.iter().partition(|instance| matches!(instance, Instance::New(_)));
        for instance in kept.into_iter().chain(new) {
            let (Instance::Kept(_, recipe) | Instance::New(recipe) | Instance::Several(recipe)) = instance;
            let value = self.build(recipe, frame)?;
            match instance {
                Instance::Several(_) if value.symbol() == symbol && !all.is_node() => all = value,
                Instance::Several(_) if value.symbol() == symbol => {
                    map::iter(&value).try_for_each(|entry| {
                        self.add_instance(&mut all, entry.value().clone(), entry.key().as_small()).map(drop)
                    })?;
                }
                Instance::Kept(key, _) => drop(self.add_instance(&mut all, value, frame.get(*key).as_small())?),
                _ => drop(self.add_instance(&mut all, value, None)?),
            }
        }
        Ok(all)
    }

    /// Adds an instance under its key cell's value; or else under `serial` if that is free, or the next
    /// number. Gives the key.
    pub(super) fn add_instance(&mut self, instances: &mut Term, instance: Term, serial: Option<i64>) -> Outcome {
        let signature = &self.program.definition.syntax.signature;
        let keyed =
            signature.collection(instances.symbol()).is_some_and(|it| it.kind == CollectionKind::Cells { keyed: true });
        let last = || map::nth(instances, map::len(instances).wrapping_sub(1)).and_then(|entry| entry.key().as_small());
        let key = match instance.args().first().and_then(|cell| cell.args().first()).filter(|_| keyed) {
            Some(key) => key.clone(),
            None => serial
                .map(Term::int)
                .filter(|key| map::get(instances, key).is_none())
                .unwrap_or_else(|| Term::int(last().map_or(0, |last| last + 1))),
        };
        let name = &signature[instance.symbol()].name;
        match map::insert(instances, key.clone(), instance) {
            true => Ok(key),
            false => Err(self.halt(format!("two `<{name}>` cells have the key `{}`", self.show(&key)))),
        }
    }

    /// Applies any symbol to the values on the stack from `base` on, which it takes.
    pub(super) fn apply_on_stack(&mut self, symbol: Symbol, base: usize) -> Outcome {
        match self.program.symbols.meaning(symbol) {
            Meaning::Free => Ok(Term::apply(symbol, self.stack.drain(base..))),
            Meaning::Normalised | Meaning::Function => self.call(symbol.index(), base),
            Meaning::Hook(hooked) => self.hook(hooked, base),
        }
    }

    #[cold]
    fn hook_on_pair(&mut self, hooked: Hooked, args: [Term; 2]) -> Outcome {
        self.stack.extend(args);
        self.hook(hooked, self.stack.len() - 2)
    }

    fn hook(&mut self, Hooked { hook, symbol, result }: Hooked, base: usize) -> Outcome {
        let (program, syntax) = (self.program, &self.program.definition.syntax);
        let mut call =
            Call { signature: &syntax.signature, library: &program.library, world: &mut self.world, symbol, result };
        let value = hook(&mut call, &mut self.stack[base..]);
        self.stack.truncate(base);
        match value {
            // Only a hook without a sort of its own can put a term inside a constructor.
            Ok(value)
                if program.renormalises
                    && result == symbol
                    && value.is_node()
                    && syntax.hook(symbol).is_some_and(|name| name.starts_with("SUBSTITUTION.")) =>
            {
                self.renormalise(&value)
            }
            Ok(value) => Ok(value),
            Err(error) => Err(self.halt(format!("`{}` failed: {error}", syntax[symbol].shape()))),
        }
    }

    fn renormalise(&mut self, term: &Term) -> Outcome {
        let symbol = term.symbol();
        if term.args().is_empty()
            || self.program.symbols.is_function(symbol)
            || matches!(self.program.definition.syntax.signature[symbol].form, Form::Collection(_))
        {
            return Ok(term.clone());
        }
        let base = self.stack.len();
        for arg in term.args() {
            let value = with_stack(|| self.renormalise(arg))?;
            self.stack.push(value);
        }
        self.apply_on_stack(symbol, base)
    }

    /// Evaluates a function, or normalises a constructor, on the values on the stack from `base` on.
    fn call(&mut self, mut index: usize, base: usize) -> Outcome {
        loop {
            let mut function = &self.program.functions[index];
            let args = &self.stack[base..];
            let fits = |(_, sorts): &&(Symbol, Vec<super::code::Heads>)| {
                sorts.iter().zip(args).all(|(heads, arg)| heads[arg.symbol().index()])
            };
            if let Some((narrower, _)) = function.overloads.iter().find(fits) {
                index = narrower.index();
                function = &self.program.functions[index];
            }
            let is_member = function.members.as_ref().is_some_and(|members| members[args[0].symbol().index()]);
            if is_member || function.equations.is_empty() {
                return self.without_equation(index, base, is_member);
            } else if self.depth > MAX_CALL_DEPTH || self.interrupt.load(Relaxed) {
                return Err(self.give_up(index));
            }
            self.depth += 1;
            let ending =
                with_stack(|| Frame::with(function.registers, |frame| self.first_equation(index, base, frame)))?;
            self.depth -= 1;
            match ending {
                Ending::NoMatch => return self.without_equation(index, base, false),
                Ending::Value(value) => {
                    self.stack.truncate(base);
                    return Ok(value);
                }
                Ending::Call(next, args) => {
                    self.stack.drain(base..args);
                    index = next;
                }
            }
        }
    }

    fn first_equation(&mut self, index: usize, base: usize, frame: Frame<'_>) -> Outcome<Ending> {
        self.stack[base..].iter().zip(0..).for_each(|(arg, register)| frame.set(register, arg));
        let end_of_args = self.stack.len();
        for equation in &self.program.functions[index].equations {
            if !self.first_match(&equation.ops, frame)? {
                self.stack.truncate(end_of_args);
                continue;
            }
            let mut result = &equation.result;
            loop {
                result = match result {
                    Build::If(parts) => self.branch(parts, frame)?,
                    Build::Let(binding) => self.case(binding, frame)?,
                    Build::Call(next, args) => return Ok(Ending::Call(*next, self.push_all(args, frame)?)),
                    _ => return self.build(result, frame).map(Ending::Value),
                };
            }
        }
        Ok(Ending::NoMatch)
    }

    /// A sort test gives `is_member`, a constructor stays as it is, and a function has no value.
    #[inline]
    fn without_equation(&mut self, index: usize, base: usize, is_member: bool) -> Outcome {
        let symbol = Symbol(index as u32);
        if index >= self.program.symbols.count() {
            self.stack.truncate(base);
            return Ok(Term::bool(is_member));
        }
        let term = Term::apply(symbol, self.stack.drain(base..));
        if self.program.symbols.is_function(symbol) { Err(self.undefined(&term)) } else { Ok(term) }
    }

    #[cold]
    fn undefined(&mut self, call: &Term) -> Halt {
        let production = &self.program.definition.syntax[call.symbol()];
        let message = match production.hook() {
            Some(hook) if self.program.functions[call.symbol().index()].equations.is_empty() => {
                format!("kstep does not have the hook `{hook}`, which `{}` needs", production.shape())
            }
            _ => format!("no rule of the function matches `{}`", self.show(call)),
        };
        self.fault = Some(crate::text::Diagnostic::at(&production.span, message));
        Halt
    }

    #[cold]
    fn give_up(&mut self, index: usize) -> Halt {
        let production = self.program.definition.syntax.production(Symbol(index as u32));
        let name = production.map_or("a sort test".into(), |production| format!("`{}`", production.shape()));
        let message = match self.depth > MAX_CALL_DEPTH {
            true => format!("calls of {name} are nested more than {MAX_CALL_DEPTH} deep; does it ever return?"),
            false => format!("interrupted while evaluating {name}"),
        };
        self.halt(message);
        self.fault =
            self.fault.take().map(|fault| production.map_or(fault.clone(), |production| fault.or_at(&production.span)));
        Halt
    }
}

#[inline(always)]
fn on_small(operation: IntOp, left: i64, right: i64) -> Option<Term> {
    match operation {
        // Small integers have a bit to spare, so these two cannot overflow.
        IntOp::Add => Term::small(left + right),
        IntOp::Subtract => Term::small(left - right),
        IntOp::Multiply => Term::small(left.checked_mul(right)?),
        IntOp::Less => Some(Term::bool(left < right)),
        IntOp::AtMost => Some(Term::bool(left <= right)),
        IntOp::Greater => Some(Term::bool(left > right)),
        IntOp::AtLeast => Some(Term::bool(left >= right)),
    }
}
