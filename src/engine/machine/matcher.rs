//! Runs the instructions of a match.

use super::code::{Build, Instruction, Register};
use super::frame::Frame;
use super::{Halt, Machine};
use crate::term::{Term, TermRef, list, map, with_stack};

/// Called for each way that the instructions pass. It says whether to stop there.
pub(super) trait Accept<'p>: FnMut(&mut Machine<'p>) -> Result<bool, Halt> {}

impl<'p, F: FnMut(&mut Machine<'p>) -> Result<bool, Halt>> Accept<'p> for F {}

impl<'p> Machine<'p> {
    /// Whether the instructions pass in some way. The registers then hold the first such way.
    #[inline(always)]
    pub(super) fn first_match(&mut self, instructions: &[Instruction], frame: &Frame<'_, '_>) -> Result<bool, Halt> {
        fn stop(_: &mut Machine<'_>) -> Result<bool, Halt> {
            Ok(true)
        }
        if instructions.is_empty() { Ok(true) } else { self.matches(instructions, frame, &mut stop) }
    }

    /// Whether `accept` stopped at one of the ways that the instructions pass.
    pub(super) fn matches<'t>(
        &mut self,
        instructions: &[Instruction],
        frame: &Frame<'_, 't>,
        accept: &mut impl Accept<'p>,
    ) -> Result<bool, Halt> {
        let (mut instructions, library) = (instructions.iter(), &self.lowered().library);
        while let Some(instruction) = instructions.next() {
            let fill =
                |register: &Register, term: Option<TermRef<'t>>| term.map(|it| frame.set(*register, it)).is_some();
            let passes = match instruction {
                Instruction::Head(place, symbol) => frame.read(*place).symbol() == *symbol,
                Instruction::Heads(place, heads) => heads[frame.read(*place).symbol().index()],
                Instruction::Equal(place, Build::Place(other)) => {
                    library.are_equal(&frame.read(*place), &frame.read(*other))
                }
                Instruction::Equal(place, Build::Constant(constant)) => *frame.read(*place) == *constant,
                Instruction::Equal(place, recipe) => {
                    library.are_equal(&frame.read(*place), &self.build(recipe, frame)?)
                }
                Instruction::Distinct(one, other) => *frame.get(*one) != *frame.get(*other),
                Instruction::Load { from, to } => fill(to, Some(frame.read(*from))),
                Instruction::Split { of, first, rest } => {
                    frame.split(frame.read(*of), *first, *rest);
                    true
                }
                Instruction::Lookup { map, key, value } => {
                    fill(value, frame.read(*map).part(|map| map::get(map, &frame.get(*key))))
                }
                Instruction::Each { map, key, value } => {
                    return self.each_entry(frame.read(*map), [*key, *value], instructions.as_slice(), frame, accept);
                }
                Instruction::MapSize { map, size } => map::len(&frame.read(*map)) == *size,
                Instruction::ListSize { list, len, exact } => match list::len(&frame.read(*list)) {
                    actual if *exact => actual == *len,
                    actual => actual >= *len,
                },
                Instruction::Item { list, index, item } => {
                    let list = frame.read(*list);
                    let index = if *index < 0 { list::len(&list).wrapping_add_signed(*index) } else { *index as usize };
                    fill(item, list.part(|list| list::get(list, index)))
                }
                Instruction::ItemAt { list, index, item } => {
                    let (list, index) = (frame.read(*list), self.build(index, frame)?);
                    fill(item, list.part(|list| self.runtime.lowered.item_of(list, &index)))
                }
                Instruction::Bind { value, to } => {
                    frame.keep(*to, self.build(value, frame)?);
                    true
                }
                Instruction::Require(condition) => self.build(condition, frame)?.is(&Term::TRUE),
            };
            if !passes {
                return Ok(false);
            }
        }
        accept(self)
    }

    #[inline(never)]
    fn each_entry<'t>(
        &mut self,
        map: TermRef<'t>,
        registers: [Register; 2],
        rest: &[Instruction],
        frame: &Frame<'_, 't>,
        accept: &mut impl Accept<'p>,
    ) -> Result<bool, Halt> {
        let fresh_taken = self.runtime.fresh_taken;
        with_stack(|| {
            for (key, value) in map::entries(map) {
                frame.set(registers[0], key.borrowed());
                frame.set(registers[1], value.borrowed());
                if self.matches(rest, frame, accept)? {
                    return Ok(true);
                }
                self.runtime.fresh_taken = fresh_taken;
            }
            Ok(false)
        })
    }
}
