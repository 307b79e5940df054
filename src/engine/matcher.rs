//! Runs the tests of a match.

use super::code::{Build, Op};
use super::frame::Frame;
use super::machine::{Halt, Machine};
use super::threads::split;
use crate::term::{Term, list, map, with_stack};

/// Called for each way that the tests pass. It says whether to stop there.
pub(super) trait Accept<'p>: FnMut(&mut Machine<'p>) -> Result<bool, Halt> {}

impl<'p, F: FnMut(&mut Machine<'p>) -> Result<bool, Halt>> Accept<'p> for F {}

impl<'p> Machine<'p> {
    /// Whether the tests pass in some way. The registers then hold the first such way.
    #[inline(always)]
    pub(super) fn first_match(&mut self, ops: &[Op], frame: Frame<'_>) -> Result<bool, Halt> {
        fn stop(_: &mut Machine<'_>) -> Result<bool, Halt> {
            Ok(true)
        }
        if ops.is_empty() { Ok(true) } else { self.matches(ops, frame, &mut stop) }
    }

    /// Whether `accept` stopped at one of the ways that the tests pass.
    /// Temporaries stay on the stack for the caller to drop, since registers point to them.
    pub(super) fn matches(&mut self, ops: &[Op], frame: Frame<'_>, accept: &mut impl Accept<'p>) -> Result<bool, Halt> {
        let mut ops = ops.iter();
        while let Some(op) = ops.next() {
            let fill = |register, term: Option<&Term>| term.map(|term| frame.set(register, term)).is_some();
            let passes = match op {
                Op::Head(place, symbol) => frame.read(*place).symbol() == *symbol,
                Op::Heads(place, heads) => heads[frame.read(*place).symbol().index()],
                Op::Equal(place, Build::Place(other)) => *frame.read(*place) == *frame.read(*other),
                Op::Equal(place, Build::Constant(constant)) => *frame.read(*place) == *constant,
                Op::Equal(place, recipe) => *frame.read(*place) == self.build(recipe, frame)?,
                Op::Distinct(one, other) => *frame.get(*one) != *frame.get(*other),
                Op::Load(place, register) => fill(*register, Some(&frame.read(*place))),
                Op::Split { of, first, rest } => {
                    split(frame, &frame.read(*of), *first, *rest);
                    true
                }
                Op::Lookup { map, key, value } => fill(*value, map::get(&frame.read(*map), &frame.get(*key))),
                Op::Each { map, key, value } => {
                    return self.each_entry(&frame.read(*map), [*key, *value], ops.as_slice(), frame, accept);
                }
                Op::MapSize(place, len) => map::len(&frame.read(*place)) == *len,
                Op::ListSize { list, len, exact } => match list::len(&frame.read(*list)) {
                    actual if *exact => actual == *len,
                    actual => actual >= *len,
                },
                Op::Item { list, index, item } => {
                    let list = frame.read(*list);
                    let index = if *index < 0 { list::len(&list).wrapping_add_signed(*index) } else { *index as usize };
                    fill(*item, list::get(&list, index))
                }
                Op::ItemAt { list, index, item } => {
                    let (list, index) = (frame.read(*list), self.build(index, frame)?.as_small());
                    fill(*item, index.and_then(|index| list::get(&list, usize::try_from(index).ok()?)))
                }
                Op::Bind(recipe, register) => {
                    let value = self.build(recipe, frame)?;
                    frame.set(*register, &value);
                    self.stack.push(value);
                    true
                }
                Op::Require(condition) => self.build(condition, frame)?.is(&Term::TRUE),
            };
            if !passes {
                return Ok(false);
            }
        }
        accept(self)
    }

    #[inline(never)]
    fn each_entry(
        &mut self,
        map: &Term,
        [key, value]: [u16; 2],
        rest: &[Op],
        frame: Frame<'_>,
        accept: &mut impl Accept<'p>,
    ) -> Result<bool, Halt> {
        let (base, fresh_taken) = (self.stack.len(), self.fresh_taken);
        with_stack(|| {
            for entry in map::iter(map) {
                frame.set(key, entry.key());
                frame.set(value, entry.value());
                if self.matches(rest, frame, accept)? {
                    return Ok(true);
                }
                self.stack.truncate(base);
                self.fresh_taken = fresh_taken;
            }
            Ok(false)
        })
    }
}
