//! Compiles what a call tries in turn: its memo, its narrower overloads, its equations, and what is left if none applies.

use super::term::Destination;
use super::{Compiler, Label};
use crate::engine::lowered::{Callee, Clause, Heads, Lowered, Op};
use crate::engine::machine::code::{Body, Entry, Expected, Guard, Instruction, Memo, Operation};
use crate::engine::machine::operand::{Operand, Place, Register};
use crate::term::Term;

pub(super) fn entry(lowered: &Lowered<'_>, callee: Callee) -> Entry {
    Entry { callee, slot: 2 * lowered.function_index(callee) as u32 }
}

fn direct_entry(lowered: &Lowered<'_>, callee: Callee) -> Entry {
    Entry { callee, slot: entry(lowered, callee).slot + 1 }
}

/// A tail call passes the memo by, since it must not wait for the value.
pub(super) fn entry_in_tail(lowered: &Lowered<'_>, callee: Callee) -> Entry {
    if is_remembered(lowered, callee) { direct_entry(lowered, callee) } else { entry(lowered, callee) }
}

/// Whether it is a pure function whose every argument is one of some constants, as a table of gas costs is.
pub(super) fn takes_only_constants(lowered: &Lowered<'_>, callee: Callee) -> bool {
    let Callee::Symbol(symbol) = callee else { return false };
    let mut sorts = lowered.definition.syntax.signature[symbol].notation.argument_sorts();
    is_pure_function(lowered, callee)
        && sorts.all(|sort| lowered.symbols.is_enumeration(sort))
        && !lowered.function(callee).equations.iter().all(|equation| is_table_row(&equation.clause))
}

/// Looking its result up would be no quicker.
fn is_table_row(clause: &Clause) -> bool {
    let is_constant = matches!(clause.right.op(), Op::Literal(_) | Op::Construct(_)) && clause.right.args().is_empty();
    is_constant && clause.requires.is_true()
}

fn is_pure_function(lowered: &Lowered<'_>, callee: Callee) -> bool {
    matches!(callee, Callee::Symbol(symbol) if lowered.symbols.is_function(symbol))
        && lowered.effects_of_call(callee).are_none()
}

fn is_remembered(lowered: &Lowered<'_>, callee: Callee) -> bool {
    let asks = matches!(callee, Callee::Symbol(symbol) if lowered.definition.syntax.has_attribute(symbol, "memo"));
    (asks && is_pure_function(lowered, callee)) || takes_only_constants(lowered, callee)
}

/// The code that calls a function with the terms in the first registers.
pub fn caller(lowered: &Lowered<'_>, callee: Callee) -> Body {
    jump_to(lowered, entry(lowered, callee), &[])
}

pub fn bodies(lowered: &Lowered<'_>, entry: Entry) -> Vec<Body> {
    let (callee, function) = (entry.callee, lowered.function(entry.callee));
    let mut bodies = Vec::new();
    match callee {
        _ if entry.is_direct() => {}
        _ if is_remembered(lowered, callee) => return vec![remembering(lowered, callee)],
        Callee::IsSort(sort) => {
            let mut compiler = with_guards(lowered, callee, &[lowered.symbols.of_sort(sort)]);
            compiler.deliver(Operand::Constant(Term::TRUE), Destination::Caller);
            bodies.push(compiler.finish(false));
        }
        Callee::Symbol(_) => bodies.extend(
            function
                .overloads
                .iter()
                .map(|(narrower, sorts)| jump_to(lowered, direct_entry(lowered, Callee::Symbol(*narrower)), sorts)),
        ),
    }
    bodies.extend(function.equations.iter().map(|it| equation(lowered, callee, &it.clause)));
    bodies.push(without_equation(lowered, callee));
    bodies
}

/// A compiler for calls whose first arguments have these heads.
fn with_guards<'a>(lowered: &'a Lowered<'a>, callee: Callee, heads: &[Heads]) -> Compiler<'a> {
    let arity = lowered.arity(callee);
    let mut compiler = Compiler::new(lowered, arity, Register(arity as u32));
    for (heads, place) in heads.iter().zip((0..).map(Register).map(Place::of)) {
        match compiler.guards.len() < Guard::LIMIT {
            true => compiler.guards.push(Guard { place, expected: Expected::Heads(heads.clone()) }),
            false => compiler.code.test(Label::FAILURE, |to| Instruction::of_heads(place.operand(), heads, to)),
        }
    }
    compiler
}

fn arguments(compiler: &Compiler<'_>, operand: fn(Register) -> Operand) -> Vec<Operand> {
    (0..compiler.code.given.0).map(Register).map(operand).collect()
}

fn jump_to(lowered: &Lowered<'_>, entry: Entry, heads: &[Heads]) -> Body {
    let mut compiler = with_guards(lowered, entry.callee, heads);
    let (args, used) = (arguments(&compiler, Operand::Take), compiler.code.given);
    compiler.code.reserve(used.plus(args.len()));
    compiler.code.push(Instruction::TailCall { spare: used, used, entry, args: args.into() });
    compiler.finish(false)
}

fn remembering(lowered: &Lowered<'_>, callee: Callee) -> Body {
    let mut compiler = with_guards(lowered, callee, &[]);
    let (args, code) = (arguments(&compiler, Operand::Register), &mut compiler.code);
    let (to, arity, memo, known) = (code.top, args.len() as u32, Memo::default(), code.label());
    code.test(known, |otherwise| Instruction::Recall { to, arity, memo: memo.clone(), otherwise });
    code.reserve(to.plus(args.len()));
    let value = code.give(to, |to| Instruction::Call { to, entry: direct_entry(lowered, callee), args: args.into() });
    code.push(Instruction::Remember { from: to, arity, memo });
    code.place(known);
    compiler.deliver(value, Destination::Caller);
    compiler.finish(false)
}

fn equation(lowered: &Lowered<'_>, callee: Callee, clause: &Clause) -> Body {
    let mut compiler = with_guards(lowered, callee, &[]);
    compiler.plan(&clause.plan);
    let matched = compiler.code.len();
    compiler.conclude(&clause.right, Destination::Caller);
    compiler.code.take_last_uses(matched);
    compiler.finish(false)
}

fn without_equation(lowered: &Lowered<'_>, callee: Callee) -> Body {
    let mut compiler = with_guards(lowered, callee, &[]);
    let (mark, args) = (compiler.code.top, arguments(&compiler, Operand::Take));
    let value = match callee {
        Callee::Symbol(symbol) if !lowered.symbols.is_function(symbol) => compiler.node(mark, symbol, args),
        _ => compiler.make(mark, Operation::Undefined(callee), args),
    };
    compiler.deliver(value, Destination::Caller);
    compiler.finish(false)
}
