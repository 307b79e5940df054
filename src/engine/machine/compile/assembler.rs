//! Gathers the instructions of a body, and gives out its registers and labels.
//!
//! Registers are a stack. A temporary is taken by the instruction that uses it; one that is only looked at is *kept*,
//! and must be emptied when the body ends.

use crate::engine::machine::code::{Address, Body, Instruction};
use crate::engine::machine::operand::{Operand, Register, take_last_uses};

#[derive(Clone, Copy, PartialEq)]
pub struct Label(u32);

impl Label {
    /// Where the rule does not apply.
    pub const FAILURE: Label = Label(0);
}

pub struct Assembler {
    /// Until the end, their addresses are the numbers of labels.
    instructions: Vec<Instruction>,
    labels: Vec<Address>,
    pub given: Register,
    /// The first register that is free.
    pub top: Register,
    /// No register from this one on is kept.
    pub kept: Register,
    /// The first instruction that may find a register kept.
    keeps_from: usize,
    registers: usize,
}

impl Assembler {
    pub fn new(given: Register) -> Assembler {
        let (instructions, labels) = (Vec::new(), vec![Address(0)]);
        Assembler { instructions, labels, given, top: given, kept: given, keeps_from: usize::MAX, registers: 1 }
    }

    pub fn len(&self) -> usize {
        self.instructions.len()
    }

    pub fn push(&mut self, instruction: Instruction) {
        self.instructions.push(instruction);
    }

    /// The last instruction, unless a jump goes past it.
    pub fn last(&self) -> Option<&Instruction> {
        self.instructions.last().filter(|_| self.labels.iter().all(|label| label.index() < self.len()))
    }

    pub fn pop(&mut self) {
        self.instructions.pop();
    }

    pub fn label(&mut self) -> Label {
        self.labels.push(Address(0));
        Label(self.labels.len() as u32 - 1)
    }

    /// Has a label stand for the next instruction.
    pub fn place(&mut self, label: Label) {
        self.labels[label.0 as usize] = Address(self.len() as u32);
    }

    pub fn test(&mut self, otherwise: Label, make: impl FnOnce(Address) -> Instruction) {
        self.push(make(Address(otherwise.0)));
    }

    /// Makes sure that a frame has the registers before `end`.
    pub fn reserve(&mut self, end: Register) {
        self.registers = self.registers.max(end.index());
    }

    /// Adds an instruction that uses up the temporaries from `mark` on, and gives a temporary there.
    pub fn give(&mut self, mark: Register, make: impl FnOnce(Register) -> Instruction) -> Operand {
        self.push(make(mark));
        self.given_at(mark)
    }

    pub fn given_at(&mut self, mark: Register) -> Operand {
        self.top = mark.plus(1);
        self.reserve(self.top);
        Operand::Take(mark)
    }

    /// Has a value be the temporary at `mark`.
    pub fn put(&mut self, mark: Register, from: Operand) -> Operand {
        if from == Operand::Take(mark) {
            self.given_at(mark)
        } else {
            self.give(mark, |to| Instruction::Move { to, from })
        }
    }

    /// Has a value stay in a register.
    pub fn bind(&mut self, value: Operand) -> Register {
        let register = match value {
            Operand::Register(register) => return register,
            Operand::Take(register) => register,
            from => {
                let to = self.top;
                self.put(to, from);
                to
            }
        };
        self.keep(register);
        register
    }

    /// Gives registers for a test to fill.
    pub fn fresh(&mut self, count: usize) -> Register {
        let first = self.top;
        self.given_at(first.plus(count - 1));
        self.keep(first.plus(count - 1));
        first
    }

    /// An operand for an instruction that only looks at it.
    pub fn lend(&mut self, value: Operand) -> Operand {
        if let Operand::Take(_) = value { Operand::Register(self.bind(value)) } else { value }
    }

    fn keep(&mut self, register: Register) {
        self.kept = self.kept.max(register.plus(1));
        self.keeps_from = self.keeps_from.min(self.len());
    }

    /// From `start` on, where the rule can no longer fail, has the last use of each register take its term.
    /// A map or an array that nothing else holds is then changed in place.
    pub fn take_last_uses(&mut self, start: usize) {
        let bit = |register: Register| 1_u64.checked_shl(register.0).unwrap_or(0);
        if self.instructions[start..].iter().any(|instruction| matches!(instruction, Instruction::Entries { .. })) {
            return;
        }
        // The registers that are read at or after each instruction.
        let mut live = vec![0; self.len() + 1 - start];
        for (index, instruction) in self.instructions[start..].iter_mut().enumerate().rev() {
            let ends = matches!(
                instruction,
                Instruction::Jump { .. } | Instruction::Return { .. } | Instruction::TailCall { .. }
            );
            let after_jump = instruction.target().map_or(0, |label| live[self.labels[label.index()].index() - start]);
            let later = after_jump | if ends { 0 } else { live[index + 1] };
            let operands = instruction.operands();
            live[index] = operands.iter().filter_map(|operand| operand.register()).fold(later, |all, it| all | bit(it));
            take_last_uses(operands, |register| bit(register) & !later != 0);
        }
    }

    pub fn finish(mut self, forgets_fresh: bool) -> Body {
        let tidying = Address(self.len() as u32);
        self.instructions.extend((self.kept > self.given).then_some(Instruction::Clear(self.given, self.kept)));
        let tidy = Address(self.len() as u32);
        self.instructions.extend(forgets_fresh.then_some(Instruction::ForgetFresh));
        for (index, instruction) in self.instructions.iter_mut().enumerate() {
            if let Some(target) = instruction.target() {
                *target = match Label(target.0) {
                    Label::FAILURE if index < self.keeps_from => tidy,
                    Label::FAILURE => tidying,
                    _ => self.labels[target.index()],
                };
            }
        }
        Body { instructions: self.instructions, registers: self.registers.max(self.given.index()), ..Body::default() }
    }
}
