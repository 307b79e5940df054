//! Runs instructions. Calls live on the machine's own stack, so a deep recursion costs only its registers.

use std::cmp::Ordering;

use super::code::{Address, Arithmetic, Entry, Instance, Instruction, Operation, Orderings, StepId};
use super::focus::{COMPUTATION, FIRST, REST};
use super::operand::{Operand, Register};
use crate::engine::lowered::Hooked;
use crate::engine::runtime::Runtime;
use crate::engine::update::{self, Instances};
use crate::host::memory;
use crate::term::{Symbol, Term, list, map, sequence};
use crate::text::Diagnostic;

/// A memo that grows past this starts again.
const MEMO_ENTRIES: usize = 1 << 18;

/// An instruction, and the first register of its frame.
#[derive(Clone, Copy)]
pub struct Position {
    pub address: Address,
    pub base: u32,
}

/// Why the instructions have stopped. The position is that of the instruction which stopped them.
#[derive(Clone, Copy)]
pub enum Exit {
    /// The instruction is one for the machine's user, or an open state has made all its steps.
    Pause,
    /// It leads to code that is not linked.
    Unlinked,
    /// The call has its frame, but the function is not linked or the stack is full.
    Entering(Entry),
    Fault,
}

pub struct Processor {
    pub registers: Vec<Term>,
    /// Where each call that waits goes on.
    pub callers: Vec<Position>,
    /// By slot.
    pub entries: Vec<Address>,
    pub position: Position,
    /// In an open state: where each step starts, and how many more may be made.
    pub next_step: Address,
    pub steps_left: u64,
    /// The computation after each watched step that has not been told yet.
    pub watched: Vec<(StepId, Term)>,
    /// Whether it pauses at each match, before anything is built.
    pub is_searching: bool,
    pub fault: Option<Diagnostic>,
}

#[inline(always)]
pub fn clear(registers: &mut [Term]) {
    registers.iter_mut().filter(|register| register.is_node()).for_each(|register| *register = Term::DOT_K);
}

impl Processor {
    /// Each frame has at least `room` registers.
    #[inline(never)]
    pub fn execute(&mut self, code: &[Instruction], room: usize, runtime: &mut Runtime<'_>) -> Exit {
        let (mut next, mut base) = (code[self.position.address.index()..].iter(), self.position.base as usize);
        let address_of = |next: &std::slice::Iter<'_, Instruction>| Address((code.len() - next.len()) as u32);
        let mut frame = &mut self.registers[base..];
        let exit = loop {
            let instruction = next.next().expect("all code ends in a jump");
            macro_rules! go_to {
                ($address:expr) => {
                    next = code[$address.index()..].iter()
                };
            }
            macro_rules! or_halt {
                ($result:expr) => {
                    match $result {
                        Ok(value) => value,
                        Err(fault) => {
                            self.fault = Some(*fault);
                            break Exit::Fault;
                        }
                    }
                };
            }
            macro_rules! unless {
                ($passes:expr, $otherwise:expr) => {
                    if !$passes {
                        go_to!($otherwise);
                    }
                };
            }
            macro_rules! switch {
                ($term:expr, $cases:expr) => {
                    match $cases[$term.symbol().index()] {
                        Address::UNLINKED => break Exit::Unlinked,
                        case => go_to!(case),
                    }
                };
            }
            macro_rules! found {
                ($term:expr, $to:expr, $otherwise:expr) => {
                    match $term.cloned() {
                        Some(term) => frame[$to.index()] = term,
                        None => go_to!($otherwise),
                    }
                };
            }
            macro_rules! enter {
                ($entry:expr) => {{
                    let address = self.entries[$entry.slot as usize];
                    if address == Address::UNLINKED || frame.len() < room || runtime.must_give_up(self.callers.len()) {
                        break Exit::Entering(*$entry);
                    }
                    go_to!(address);
                }};
            }
            macro_rules! end_step {
                () => {{
                    self.steps_left -= 1;
                    if self.steps_left == 0 || memory::is_short() {
                        break Exit::Pause;
                    }
                    go_to!(self.next_step);
                }};
            }
            match instruction {
                Instruction::Move { to, from } => frame[to.index()] = from.value(frame),
                Instruction::Unary { to, symbol, only } => frame[to.index()] = Term::node(*symbol, [only.value(frame)]),
                Instruction::Binary { to, symbol, left, right } => {
                    frame[to.index()] = Term::node(*symbol, [left.value(frame), right.value(frame)]);
                }
                Instruction::Node { to, symbol, args } => frame[to.index()] = node(*symbol, args, frame),
                Instruction::Sequence { to, args } => frame[to.index()] = join(args, frame),
                Instruction::Add { to, symbol, left, right } => {
                    frame[to.index()] = match left.read(frame).small_sum(right.read(frame)) {
                        Some(sum) => sum,
                        None => or_halt!(on_any_integers(runtime, *symbol, [left, right], frame)),
                    };
                }
                Instruction::Subtract { to, symbol, left, right } => {
                    frame[to.index()] = match left.read(frame).small_difference(right.read(frame)) {
                        Some(difference) => difference,
                        None => or_halt!(on_any_integers(runtime, *symbol, [left, right], frame)),
                    };
                }
                Instruction::Arithmetic { operation, to, symbol, left, right } => {
                    frame[to.index()] = match on_small(*operation, left.read(frame), right.read(frame)) {
                        Some(value) => value,
                        None => or_halt!(on_any_integers(runtime, *symbol, [left, right], frame)),
                    };
                }
                Instruction::Hook { to, hooked, args } => {
                    frame[to.index()] = or_halt!(hook(runtime, hooked, args, frame))
                }
                Instruction::Make { to, operation, args } => {
                    frame[to.index()] = or_halt!(make(runtime, operation, args, frame));
                }
                Instruction::Clear(from, to) => clear(&mut frame[from.index()..to.index()]),

                Instruction::Jump { otherwise } => go_to!(otherwise),
                Instruction::Head { of, symbol, otherwise } => unless!(of.read(frame).symbol() == *symbol, otherwise),
                Instruction::Heads { of, members, otherwise } => {
                    unless!(members[of.read(frame).symbol().index()], otherwise)
                }
                Instruction::Equal { expected, left, right, otherwise } => {
                    let (left, right) = (left.read(frame), right.read(frame));
                    let are_equal =
                        left.is(right) || (left.is_node() && runtime.lowered.library.are_equal(left, right));
                    unless!(are_equal == *expected, otherwise);
                }
                Instruction::Compare { passing, symbol, left, right, otherwise } => {
                    let outcome = match left.read(frame).small_order(right.read(frame)) {
                        Some(order) => bit_of(order),
                        None => or_halt!(order_of_any(runtime, *symbol, [left, right], frame)),
                    };
                    unless!(passing.0 & outcome != 0, otherwise);
                }
                Instruction::Truth { expected, is_strict, of, otherwise } => {
                    let holds = match of.read(frame) {
                        value if *is_strict && value.as_bool().is_none() => or_halt!(not_a_truth_value(runtime, value)),
                        value => value.is(&Term::TRUE),
                    };
                    unless!(holds == *expected, otherwise);
                }
                Instruction::Lookup { to, left, right, otherwise } => {
                    found!(lookup(left.read(frame), right.read(frame)), to, otherwise);
                }

                Instruction::Unknown { to, value, otherwise } => {
                    if let Some(known) = value.get() {
                        frame[to.index()] = known.clone();
                        go_to!(otherwise);
                    }
                }
                Instruction::Call { to, entry, args } => {
                    place_arguments(args, *to, frame);
                    self.callers.push(Position { address: address_of(&next), base: base as u32 });
                    base += to.index();
                    frame = &mut frame[to.index()..];
                    enter!(entry);
                }
                Instruction::TailCall { spare, used, entry, args } => {
                    match &**args {
                        [only] => frame[0] = only.value(frame),
                        [first, second] => (frame[0], frame[1]) = (first.value(frame), second.value(frame)),
                        _ => replace_arguments(args, *spare, frame),
                    }
                    if args.len() < used.index() {
                        clear(&mut frame[args.len()..used.index()]);
                    }
                    enter!(entry);
                }
                Instruction::Return { of, used } => {
                    frame[0] = of.value(frame);
                    if used.index() > 1 {
                        clear(&mut frame[1..used.index()]);
                    }
                    let caller = self.callers.pop().expect("the outermost call returns to the machine");
                    go_to!(caller.address);
                    base = caller.base as usize;
                    frame = &mut self.registers[base..];
                }

                Instruction::Front { ends_step, tail, args } => {
                    let tail = tail.value(frame);
                    let (first, rest) = match &**args {
                        [] => (tail, Term::DOT_K),
                        [first] => (first.value(frame), tail),
                        [first, second] => (first.value(frame), sequence::concat(second.value(frame), tail)),
                        [first, others @ ..] => (first.value(frame), prepend(others, tail, frame)),
                    };
                    (frame[FIRST.index()], frame[REST.index()]) = sequence::settle(first, rest);
                    if *ends_step {
                        end_step!();
                    }
                }
                Instruction::Heat { hole, arity, freezer, watched } => {
                    let [_, first, rest, whole, ..] = frame else { unreachable!("a step has its registers") };
                    let frozen = match arity {
                        2 => Term::node(*freezer, [first.argument(1 - *hole as usize).clone()]),
                        _ => without_argument(*freezer, &first.args()[..*arity as usize], *hole as usize),
                    };
                    let heated = first.argument(*hole as usize).clone();
                    let behind = sequence::push(frozen, rest.take());
                    (*first, *rest) = sequence::settle(heated, behind);
                    if let Some(step) = watched {
                        *whole = sequence::push(first.clone(), rest.clone());
                        self.watched.push((*step, whole.clone()));
                    }
                    end_step!();
                }
                Instruction::Cool { hole, arity, symbol, watched } => {
                    let [_, first, rest, whole, ..] = frame else { unreachable!("a step has its registers") };
                    let (frozen, behind) = sequence::pop(rest.take());
                    let value = first.take();
                    *first = match (arity, hole) {
                        (2, 0) => Term::node(*symbol, [value, frozen.argument(0).clone()]),
                        (2, _) => Term::node(*symbol, [frozen.argument(0).clone(), value]),
                        _ => with_argument(*symbol, &frozen.args()[..*arity as usize - 1], *hole as usize, value),
                    };
                    *rest = behind;
                    if let Some(step) = watched {
                        *whole = sequence::push(first.clone(), rest.clone());
                        self.watched.push((*step, whole.clone()));
                    }
                    end_step!();
                }
                Instruction::WatchedFront { step, tail, args } => {
                    let computation = prepend(args, tail.value(frame), frame);
                    let (first, rest) = sequence::split(&computation);
                    (frame[FIRST.index()], frame[REST.index()]) = (first.clone(), rest.clone());
                    frame[COMPUTATION.index()] = computation.clone();
                    self.watched.push((*step, computation));
                }
                Instruction::EndStep => end_step!(),
                Instruction::Matched { .. } if !self.is_searching => {}

                Instruction::Switch { of, cases } => switch!(of.read(frame), cases),
                Instruction::SwitchOnRegister { of, cases } => switch!(frame[of.index()], cases),
                Instruction::SwitchOnArgument { of, index, cases } => {
                    switch!(frame[of.index()].argument(*index as usize), cases)
                }
                Instruction::SwitchOnFirst { of, cases } => switch!(sequence::split(&frame[of.index()]).0, cases),
                Instruction::Choose { of, cases, others } => {
                    let token = Some(of.read(frame)).filter(|term| term.args().is_empty());
                    match *token.and_then(|token| cases.get(token)).unwrap_or(others) {
                        Address::UNLINKED => break Exit::Unlinked,
                        case => go_to!(case),
                    }
                }
                Instruction::Unlinked { .. } => break Exit::Unlinked,
                Instruction::Matched { .. }
                | Instruction::Built { .. }
                | Instruction::NeedsWhole
                | Instruction::Renormalise(_)
                | Instruction::Stop
                | Instruction::NoMatch => break Exit::Pause,
                Instruction::Distinct { .. }
                | Instruction::MapSize { .. }
                | Instruction::ListSize { .. }
                | Instruction::Item { .. }
                | Instruction::ItemAt { .. }
                | Instruction::Entries { .. }
                | Instruction::NextEntry { .. }
                | Instruction::ForgetFresh
                | Instruction::Learn { .. }
                | Instruction::Recall { .. }
                | Instruction::Remember { .. }
                | Instruction::Edit { .. } => {
                    if let Some(otherwise) = or_halt!(execute_rare(instruction, runtime, frame)) {
                        go_to!(otherwise);
                    }
                }
            }
        };
        self.position = Position { address: Address(address_of(&next).0 - 1), base: base as u32 };
        exit
    }
}

/// A fault is boxed, so that the usual outcome comes back in registers.
type Halting<T> = Result<T, Box<Diagnostic>>;

/// Gives the address to go on at, unless that is the next one.
#[inline(never)]
fn execute_rare(instruction: &Instruction, runtime: &mut Runtime<'_>, frame: &mut [Term]) -> Halting<Option<Address>> {
    let fill = |frame: &mut [Term], to: &Register, term: Option<Term>| term.map(|it| frame[to.index()] = it).is_some();
    let (passes, otherwise) = match instruction {
        Instruction::Distinct { left, right, otherwise } => (left.read(frame) != right.read(frame), otherwise),
        Instruction::MapSize { of, size, otherwise } => (map::len(of.read(frame)) == *size, otherwise),
        Instruction::ListSize { is_exact, len, of, otherwise } => {
            let actual = list::len(of.read(frame));
            (actual == *len || (!is_exact && actual > *len), otherwise)
        }
        Instruction::Item { to, index, of, otherwise } => {
            let list = of.read(frame);
            let index = if *index < 0 { list::len(list).wrapping_add_signed(*index) } else { *index as usize };
            let item = list::get(list, index).cloned();
            (fill(frame, to, item), otherwise)
        }
        Instruction::ItemAt { to, left, right, otherwise } => {
            let item = runtime.lowered.item_of(left.read(frame), right.read(frame)).cloned();
            (fill(frame, to, item), otherwise)
        }
        Instruction::NextEntry { cursor, otherwise } => {
            let [cursor, fresh_taken, key, value, ..] = &mut frame[cursor.index()..] else {
                unreachable!("it has four")
            };
            runtime.fresh_taken = fresh_taken.as_small().unwrap_or(0);
            (map::advance(cursor).map(|entry| (*key, *value) = entry).is_some(), otherwise)
        }
        Instruction::Recall { to, arity, memo, otherwise } => {
            let known = memo.borrow().get(&frame[..*arity as usize]).cloned();
            (!fill(frame, to, known), otherwise)
        }
        _ => return act(instruction, runtime, frame).map(|()| None),
    };
    Ok((!passes).then_some(*otherwise))
}

#[inline(always)]
fn act(instruction: &Instruction, runtime: &mut Runtime<'_>, frame: &mut [Term]) -> Halting<()> {
    match instruction {
        Instruction::Entries { cursor, of } => {
            frame[cursor.index()] = map::cursor(of.read(frame));
            frame[cursor.index() + 1] = Term::int(runtime.fresh_taken);
        }
        Instruction::ForgetFresh => runtime.fresh_taken = 0,
        Instruction::Learn { from, value } => drop(value.set(frame[from.index()].clone())),
        Instruction::Remember { from, arity, memo } => {
            let mut memo = memo.borrow_mut();
            if memo.len() >= MEMO_ENTRIES {
                memo.clear();
            }
            memo.insert(frame[..*arity as usize].into(), frame[from.index()].clone());
        }
        Instruction::Edit { holder, inputs, edit } => {
            let (cells, inputs) = frame.split_at_mut(inputs.index());
            update::edit(runtime.lowered, &mut cells[holder.index()], std::slice::from_ref(edit), inputs)?;
        }
        _ => unreachable!("the processor runs the others itself"),
    }
    Ok(())
}

#[inline(never)]
fn lookup<'t>(map: &'t Term, key: &Term) -> Option<&'t Term> {
    map::get(map, key)
}

#[inline(never)]
fn node(symbol: Symbol, args: &[Operand], frame: &mut [Term]) -> Term {
    Term::apply(symbol, args.iter().map(|arg| arg.value(frame)))
}

#[inline(never)]
fn without_argument(symbol: Symbol, args: &[Term], hole: usize) -> Term {
    Term::apply(symbol, (1..args.len()).map(|index| args[index - usize::from(index <= hole)].clone()))
}

#[inline(never)]
fn with_argument(symbol: Symbol, others: &[Term], hole: usize, mut value: Term) -> Term {
    let arg =
        |index: usize| if index == hole { value.take() } else { others[index - usize::from(index > hole)].clone() };
    Term::apply(symbol, (0..others.len() + 1).map(arg))
}

#[inline(never)]
fn join(items: &[Operand], frame: &mut [Term]) -> Term {
    let Some((last, earlier)) = items.split_last() else { return Term::DOT_K };
    earlier.iter().rfold(last.value(frame), |rest, item| sequence::concat(item.value(frame), rest))
}

#[inline(never)]
fn prepend(items: &[Operand], rest: Term, frame: &mut [Term]) -> Term {
    items.iter().rfold(rest, |rest, item| sequence::concat(item.value(frame), rest))
}

/// The last comes first, since a temporary lies at or before the register that it is bound for.
#[inline(always)]
fn place_arguments(args: &[Operand], first: Register, frame: &mut [Term]) {
    for (index, arg) in args.iter().enumerate().rev() {
        frame[first.index() + index] = arg.value(frame);
    }
}

#[inline(never)]
fn replace_arguments(args: &[Operand], spare: Register, frame: &mut [Term]) {
    place_arguments(args, spare, frame);
    for index in 0..args.len() {
        frame[index] = frame[spare.index() + index].take();
    }
}

#[inline(always)]
fn on_small(operation: Arithmetic, left: &Term, right: &Term) -> Option<Term> {
    let (left, right) = (left.as_small()?, right.as_small()?);
    Term::small(match operation {
        Arithmetic::Multiply => left.checked_mul(right)?,
        Arithmetic::Quotient => left.checked_div(right)?,
        Arithmetic::Remainder => left.checked_rem(right)?,
        Arithmetic::Modulo => left.checked_rem_euclid(right)?,
        Arithmetic::And => left & right,
        Arithmetic::Or => left | right,
        Arithmetic::Xor => left ^ right,
        Arithmetic::ShiftRight => left.checked_shr(right.try_into().ok()?)?,
    })
}

#[inline(always)]
fn bit_of(order: Ordering) -> u8 {
    const { assert!(Orderings::LESS == 1 && Orderings::EQUAL == 2 && Orderings::GREATER == 4) };
    1 << (order as i8 + 1)
}

#[inline(never)]
fn order_of_any(runtime: &mut Runtime<'_>, symbol: Symbol, args: [&Operand; 2], frame: &mut [Term]) -> Halting<u8> {
    let mut args = args.map(|arg| arg.value(frame));
    match args[0].integer_order(&args[1]) {
        Some(order) => Ok(bit_of(order)),
        // The hook says what is wrong with them.
        None => apply_hook(runtime, &hooked(runtime, symbol), &mut args).map(|_| 0),
    }
}

#[inline(never)]
fn on_any_integers(
    runtime: &mut Runtime<'_>,
    symbol: Symbol,
    args: [&Operand; 2],
    frame: &mut [Term],
) -> Halting<Term> {
    apply_hook(runtime, &hooked(runtime, symbol), &mut args.map(|arg| arg.value(frame)))
}

#[inline(always)]
fn hooked(runtime: &Runtime<'_>, symbol: Symbol) -> Hooked {
    runtime.lowered.symbols.hooked(symbol).expect("only a hook is compiled to arithmetic")
}

#[inline(never)]
fn hook(runtime: &mut Runtime<'_>, hooked: &Hooked, args: &[Operand], frame: &mut [Term]) -> Halting<Term> {
    let mut few = [const { Term::DOT_K }; 3];
    match few.get_mut(..args.len()) {
        Some(values) => {
            values.iter_mut().zip(args).for_each(|(value, arg)| *value = arg.value(frame));
            apply_hook(runtime, hooked, values)
        }
        None => apply_hook(runtime, hooked, &mut args.iter().map(|arg| arg.value(frame)).collect::<Vec<Term>>()),
    }
}

#[inline(always)]
fn apply_hook(runtime: &mut Runtime<'_>, hooked: &Hooked, args: &mut [Term]) -> Halting<Term> {
    runtime.hook(hooked, args).map_err(|error| Box::new(runtime.failed_hook(hooked, &error)))
}

#[cold]
fn not_a_truth_value(runtime: &Runtime<'_>, value: &Term) -> Halting<bool> {
    Err(Box::new(runtime.not_a_truth_value(value)))
}

#[inline(never)]
fn make(runtime: &mut Runtime<'_>, operation: &Operation, args: &[Operand], frame: &mut [Term]) -> Halting<Term> {
    let mut values = args.iter().map(|arg| arg.value(frame));
    let mut next = || values.next().expect("the operation has its operands");
    Ok(match operation {
        Operation::Without => {
            let mut rest = next();
            values.for_each(|key| _ = map::remove(&mut rest, &key));
            rest
        }
        Operation::Slice { front, back } => {
            let whole = next();
            list::slice(&whole, *front, list::len(&whole) - back)
        }
        Operation::Instances(symbol, kinds) => {
            let part = |kind: &Instance| match kind {
                Instance::Kept => Instances::Kept { key: next(), instance: next() },
                Instance::New => Instances::New(next()),
                Instance::Several => Instances::Several(next()),
            };
            update::instances(runtime.lowered, *symbol, kinds.iter().map(part).collect())?
        }
        Operation::Project(heads, sort) => match next() {
            value if heads.contains(value.symbol()) => value,
            value => return Err(runtime.not_of_sort(&value, *sort).into()),
        },
        Operation::Fresh => runtime.fresh_number(),
        Operation::State => runtime.state()?,
        Operation::Undefined(callee) => runtime.without_equation(*callee, values)?,
        Operation::Refuse(message) => return Err(Diagnostic::new(&**message).into()),
    })
}
