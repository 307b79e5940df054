//! Compiles templates into the code that evaluates them.

use std::rc::Rc;

use super::assembler::Label;
use super::{Compiler, Value, function};
use crate::engine::lowered::{Binder, Callee, Heads, Hooked, Meaning, Op, Template};
use crate::engine::machine::code::{Arithmetic, Instance, Instruction, Operation, Orderings};
use crate::engine::machine::operand::{Operand, Place, Register};
use crate::engine::runtime::{only_for_proofs, unmatched_let};
use crate::hooks::Hook;
use crate::term::{CollectionKind, Symbol, Term, sequence, with_stack};

/// A larger term is not looked through for variables.
const LARGEST_REMEMBERED: usize = 64;

/// What becomes of a value.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Destination {
    Temporary(Register),
    Caller,
}

fn constants(operands: &[Operand]) -> Option<Vec<Term>> {
    operands.iter().map(|it| if let Operand::Constant(term) = it { Some(term.clone()) } else { None }).collect()
}

fn arithmetic(hook: Hook) -> Option<Arithmetic> {
    Some(match hook {
        Hook::IntMul => Arithmetic::Multiply,
        Hook::IntTdiv => Arithmetic::Quotient,
        Hook::IntTmod => Arithmetic::Remainder,
        Hook::IntEmod => Arithmetic::Modulo,
        Hook::IntAnd => Arithmetic::And,
        Hook::IntOr => Arithmetic::Or,
        Hook::IntXor => Arithmetic::Xor,
        Hook::IntShr => Arithmetic::ShiftRight,
        _ => return None,
    })
}

fn orderings(hook: Hook) -> Option<Orderings> {
    Some(Orderings(match hook {
        Hook::IntLt => Orderings::LESS,
        Hook::IntLe => Orderings::LESS | Orderings::EQUAL,
        Hook::IntGt => Orderings::GREATER,
        Hook::IntGe => Orderings::GREATER | Orderings::EQUAL,
        _ => return None,
    }))
}

/// For a connective: the value of its first argument that settles it, and what it then comes to.
fn short_circuit(op: &Op) -> Option<(bool, bool)> {
    match op {
        Op::AndThen => Some((false, false)),
        Op::OrElse => Some((true, true)),
        Op::Implies => Some((false, true)),
        _ => None,
    }
}

/// Whether its code is a jump, and gives no value of its own.
fn is_test(op: &Op) -> bool {
    match *op {
        Op::Hook(hook, _) => hook == Hook::BoolNot || hook.as_equality().is_some() || orderings(hook).is_some(),
        Op::HasSort(_) => true,
        _ => false,
    }
}

fn has_branches(op: &Op) -> bool {
    matches!(op, Op::If | Op::Let(_) | Op::Matches(_)) || short_circuit(op).is_some() || is_test(op)
}

impl Compiler<'_> {
    /// A place or a constant, or else a temporary in the first register that was free.
    pub(super) fn operand(&mut self, template: &Template) -> Operand {
        if let Some(&place) = template.constructor().and_then(|_| self.known.matched.get(template.source())) {
            return self.operand_at(place);
        }
        with_stack(|| if self.is_always_the_same(template) { self.once(template) } else { self.evaluate(template) })
    }

    pub(super) fn operands(&mut self, templates: &[Template]) -> Vec<Operand> {
        templates.iter().map(|template| self.operand(template)).collect()
    }

    /// Whether it is a call without variables or effects, as `2 ^Int 256` is.
    fn is_always_the_same(&self, template: &Template) -> bool {
        let is_closed =
            |(index, inner): (usize, &Template)| index < LARGEST_REMEMBERED && inner.as_variable().is_none();
        matches!(template.op(), Op::Call(_) | Op::Hook(..) | Op::Normalise(_))
            && template.subterms().enumerate().all(is_closed)
            && self.lowered.effects(template).are_none()
    }

    /// It is evaluated when it is first needed, since it may fail or never end.
    fn once(&mut self, template: &Template) -> Operand {
        let (to, known, value) = (self.code.top, self.code.label(), Rc::default());
        self.code.test(known, |otherwise| Instruction::Unknown { to, value: Rc::clone(&value), otherwise });
        let result = self.evaluate(template);
        let result = self.code.put(to, result);
        self.code.push(Instruction::Learn { from: to, value });
        self.code.place(known);
        result
    }

    fn evaluate(&mut self, template: &Template) -> Operand {
        let (lowered, args, mark) = (self.lowered, template.args(), self.code.top);
        let refusal =
            |this: &mut Self| this.make(mark, Operation::Refuse(only_for_proofs(lowered, template).into()), Vec::new());
        match template.op() {
            op if has_branches(op) => {
                self.conclude(template, Destination::Temporary(mark));
                self.code.given_at(mark)
            }
            Op::Variable(variable) => match self.known.variables.get(variable).cloned() {
                Some(value) => self.value(&value),
                None => refusal(self),
            },
            Op::Literal(value) => Operand::Constant(value.clone()),
            // `X in keys(M)` must not cost a copy of every key.
            Op::Hook(Hook::SetIn, _) if args[1].hook() == Some(Hook::MapKeys) => {
                let args = vec![self.operand(&args[0]), self.operand(&args[1].args()[0])];
                self.application(mark, lowered.definition.syntax.builtin("_in_keys(_)"), args)
            }
            Op::Construct(symbol) | Op::Normalise(symbol) | Op::Hook(_, symbol) => {
                let args = self.operands(args);
                self.application(mark, *symbol, args)
            }
            Op::Call(callee) => {
                let args = self.operands(args);
                self.call(mark, *callee, args)
            }
            Op::Sequence => {
                let mut items = self.operands(args);
                match constants(&items) {
                    Some(terms) => Operand::Constant(sequence::join(terms)),
                    None if items.len() == 1 => items.remove(0),
                    None => self.code.give(mark, |to| Instruction::Sequence { to, args: items.into() }),
                }
            }
            Op::Collection(symbol, CollectionKind::Cells { .. }) => self.instances(*symbol, args),
            Op::Collection(symbol, _) => self.collection(*symbol, args),
            &Op::Project(sort) => {
                let args = self.operands(args);
                self.make(mark, Operation::Project(lowered.symbols.of_sort(sort), sort), args)
            }
            Op::And if template.alias().is_some() => self.operand(template.alias().map_or(template, |(name, _)| name)),
            _ => refusal(self),
        }
    }

    pub(super) fn value(&mut self, value: &Value) -> Operand {
        let mark = self.code.top;
        match value {
            Value::At(place) => self.operand_at(*place),
            Value::Without { map, keys } => {
                let args = [map].into_iter().chain(keys).map(|place| self.operand_at(*place)).collect();
                self.make(mark, Operation::Without, args)
            }
            &Value::Slice { list, front, back } => {
                let args = vec![self.operand_at(list)];
                self.make(mark, Operation::Slice { front, back }, args)
            }
        }
    }

    pub(super) fn make(&mut self, mark: Register, operation: Operation, args: Vec<Operand>) -> Operand {
        self.code.give(mark, |to| Instruction::Make { to, operation: Box::new(operation), args: args.into() })
    }

    fn call(&mut self, mark: Register, callee: Callee, args: Vec<Operand>) -> Operand {
        let entry = function::entry(self.lowered, callee);
        self.code.reserve(mark.plus(args.len()));
        self.code.give(mark, |to| Instruction::Call { to, entry, args: args.into() })
    }

    /// `mark` is the register that was free before the arguments were evaluated.
    pub(super) fn application(&mut self, mark: Register, symbol: Symbol, args: Vec<Operand>) -> Operand {
        match self.lowered.symbols.meaning(symbol) {
            Meaning::Free => self.node(mark, symbol, args),
            Meaning::Normalised | Meaning::Function => self.call(mark, Callee::Symbol(symbol), args),
            Meaning::Hook(hooked) => self.hook(mark, hooked, args),
        }
    }

    pub(super) fn node(&mut self, mark: Register, symbol: Symbol, args: Vec<Operand>) -> Operand {
        if let Some(terms) = constants(&args) {
            return Operand::Constant(Term::apply(symbol, terms));
        }
        self.code.give(mark, |to| match args.as_slice() {
            [only] => Instruction::Unary { to, symbol, only: only.clone() },
            [left, right] => Instruction::Binary { to, symbol, left: left.clone(), right: right.clone() },
            _ => Instruction::Node { to, symbol, args: args.into() },
        })
    }

    fn hook(&mut self, mark: Register, hooked: Hooked, mut args: Vec<Operand>) -> Operand {
        if hooked.hook == Hook::IntFresh {
            return args.remove(0);
        }
        let symbol = hooked.symbol;
        let value =
            self.code.give(mark, |to| match (<[Operand; 2]>::try_from(args.clone()), arithmetic(hooked.hook)) {
                (Ok([left, right]), _) if hooked.hook == Hook::IntAdd => Instruction::Add { to, symbol, left, right },
                (Ok([left, right]), _) if hooked.hook == Hook::IntSub => {
                    Instruction::Subtract { to, symbol, left, right }
                }
                (Ok([left, right]), Some(operation)) => Instruction::Arithmetic { operation, to, symbol, left, right },
                _ => Instruction::Hook { to, hooked: Box::new(hooked), args: args.into() },
            });
        if self.lowered.disturbs(&hooked) {
            self.code.push(Instruction::Renormalise(mark));
        }
        value
    }

    fn collection(&mut self, symbol: Symbol, parts: &[Template]) -> Operand {
        let ([element, concat], start, mut whole) = (self.lowered.joiners(symbol), self.code.top, None);
        for part in parts {
            let mark = self.code.top;
            let value = if *part.op() == Op::Entry {
                let args = self.operands(part.args());
                self.application(mark, element, args)
            } else {
                self.operand(part)
            };
            whole = Some(match whole {
                Some(earlier) => self.application(start, concat, vec![earlier, value]),
                None => value,
            });
        }
        whole.unwrap_or(Operand::Constant(Term::constant(symbol)))
    }

    fn instances(&mut self, symbol: Symbol, parts: &[Template]) -> Operand {
        let (mark, mut kinds, mut args) = (self.code.top, Vec::new(), Vec::new());
        for part in parts {
            let (kind, cell) = match (part.op(), part.args()) {
                (Op::Instance(Some(key)), [cell]) if self.known.variables.contains_key(key) => {
                    args.push(self.value(&self.known.variables[key].clone()));
                    (Instance::Kept, cell)
                }
                (Op::Instance(_) | Op::Entry, [.., cell]) => (Instance::New, cell),
                _ => (Instance::Several, part),
            };
            kinds.push(kind);
            args.push(self.operand(cell));
        }
        self.make(mark, Operation::Instances(symbol, kinds.into()), args)
    }

    /// Goes to `target` if the condition comes to `jump_if`. Unless `is_strict`, what is no truth value counts as false.
    pub(super) fn branch(&mut self, condition: &Template, jump_if: bool, target: Label, is_strict: bool) {
        let (mark, args, expected) = (self.code.top, condition.args(), !jump_if);
        with_stack(|| match (condition.op(), short_circuit(condition.op())) {
            (_, Some((settling, result))) => {
                let after = self.code.label();
                self.branch(&args[0], settling, if result == jump_if { target } else { after }, true);
                self.branch(&args[1], jump_if, target, is_strict);
                self.code.place(after);
            }
            (Op::Hook(Hook::BoolNot, _), _) => self.branch(&args[0], expected, target, true),
            (&Op::Hook(hook, symbol), _) if is_test(condition.op()) => {
                let (left, right) = (self.operand(&args[0]), self.operand(&args[1]));
                if let Some(holding) = orderings(hook) {
                    let passing = if expected { holding } else { holding.opposite() };
                    self.code.test(target, |otherwise| Instruction::Compare {
                        passing,
                        symbol,
                        left,
                        right,
                        otherwise,
                    });
                } else {
                    let (left, right) = (self.code.lend(left), self.code.lend(right));
                    let expected = hook.as_equality() == Some(expected);
                    self.code.test(target, |otherwise| Instruction::Equal { expected, left, right, otherwise });
                }
            }
            (&Op::HasSort(sort), _) => {
                let (of, symbols) = (self.operand(&args[0]), &self.lowered.symbols);
                let heads: Heads = if expected { symbols.of_sort(sort) } else { symbols.outside_sort(sort) };
                let of = self.code.lend(of);
                self.code.test(target, |otherwise| Instruction::of_heads(of, &heads, otherwise));
            }
            _ => {
                let of = self.operand(condition);
                self.code.test(target, |otherwise| Instruction::Truth { of, expected, is_strict, otherwise });
            }
        });
        self.code.top = mark;
    }

    /// Evaluates a template whose value goes to `destination`, on each of its branches.
    pub(super) fn conclude(&mut self, template: &Template, destination: Destination) {
        let (mark, args) = (self.code.top, template.args());
        let truth = |value: bool| Operand::Constant(Term::bool(value));
        with_stack(|| match (template.op(), short_circuit(template.op())) {
            (Op::If, _) => self.either(
                (&args[0], false),
                destination,
                |this| this.conclude(&args[1], destination),
                |this| this.conclude(&args[2], destination),
            ),
            (_, Some((settling, result))) => self.either(
                (&args[0], settling),
                destination,
                |this| this.conclude(&args[1], destination),
                |this| this.deliver(truth(result), destination),
            ),
            (op, _) if is_test(op) => self.either(
                (template, false),
                destination,
                |this| this.deliver(truth(true), destination),
                |this| this.deliver(truth(false), destination),
            ),
            (Op::Let(binder) | Op::Matches(binder), _) => self.binder(binder, args, destination),
            (&Op::Call(callee), _) if destination == Destination::Caller => self.tail_call(callee, template),
            (&Op::Normalise(symbol), _) if destination == Destination::Caller => {
                self.tail_call(Callee::Symbol(symbol), template);
            }
            _ => {
                let value = self.operand(template);
                self.deliver(value, destination);
            }
        });
        self.code.top = mark;
    }

    /// The second branch is taken if the condition comes to `second_if`.
    fn either(
        &mut self,
        (condition, second_if): (&Template, bool),
        destination: Destination,
        first: impl FnOnce(&mut Self),
        second: impl FnOnce(&mut Self),
    ) {
        let (mark, other, end) = (self.code.top, self.code.label(), self.code.label());
        self.branch(condition, second_if, other, true);
        first(self);
        self.leave_branch(end, destination);
        self.code.place(other);
        self.code.top = mark;
        second(self);
        self.code.place(end);
    }

    fn leave_branch(&mut self, end: Label, destination: Destination) {
        if destination != Destination::Caller {
            self.code.test(end, |otherwise| Instruction::Jump { otherwise });
        }
    }

    pub(super) fn deliver(&mut self, value: Operand, destination: Destination) {
        match destination {
            Destination::Temporary(to) => drop(self.code.put(to, value)),
            Destination::Caller => self.code.push(Instruction::Return { of: value, used: self.code.kept }),
        }
    }

    fn tail_call(&mut self, callee: Callee, call: &Template) {
        let is_matched = call.constructor().is_some() && self.known.matched.contains_key(call.source());
        // A memo needs the value back. Few calls differ where all arguments are constants, so few can wait.
        if is_matched || function::takes_only_constants(self.lowered, callee) {
            let value = self.operand(call);
            return self.deliver(value, Destination::Caller);
        }
        let (spare, args) = (self.code.top, self.operands(call.args()));
        self.code.reserve(spare.plus(args.len()));
        let entry = function::entry_in_tail(self.lowered, callee);
        self.code.push(Instruction::TailCall { spare, used: self.code.kept, entry, args: args.into() });
    }

    /// `args` are a pattern, a value and a body. Without a body, a match gives `true`.
    fn binder(&mut self, binder: &Binder, args: &[Template], destination: Destination) {
        let subject = self.operand(&args[1]);
        let (subject, end) = (Place::of(self.code.bind(subject)), self.code.label());
        let (known, failure, mark) = (self.known.clone(), self.failure, self.code.top);
        let takes_guards = std::mem::replace(&mut self.takes_guards, false);
        for plan in binder.plans.iter() {
            let next_case = self.code.label();
            // Terms that look alike are no longer so, where the pattern hides their variables.
            self.known.matched.clear();
            self.known.variables.insert(binder.subject, Value::At(subject));
            self.failure = next_case;
            self.plan(plan);
            match args.get(2) {
                Some(body) => self.conclude(body, destination),
                None => self.deliver(Operand::Constant(Term::TRUE), destination),
            }
            self.leave_branch(end, destination);
            self.code.place(next_case);
            (self.known, self.code.top) = (known.clone(), mark);
        }
        let unmatched = match args.get(2) {
            Some(_) => self.make(mark, Operation::Refuse(unmatched_let(&args[0]).into()), Vec::new()),
            None => Operand::Constant(Term::FALSE),
        };
        self.deliver(unmatched, destination);
        self.code.place(end);
        (self.failure, self.takes_guards) = (failure, takes_guards);
    }
}
