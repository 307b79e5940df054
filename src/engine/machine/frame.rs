//! The registers of one match.
//!
//! Registers borrow their terms, which spares the matcher all reference counting. The borrow checker holds each to the
//! state, the arguments or the temporary that it points into, so a state cannot be changed while a frame looks at it.

use std::cell::Cell;

use super::code::{Place, Register};
use crate::term::{Keeper, Symbol, Term, TermRef};

/// What a register holds until it is written. No symbol has this number, and a debug build refuses to read it.
const UNSET: &Term = &Term::constant(Symbol(u32::MAX));
/// Most functions need no more registers than this.
pub const FEW_REGISTERS: usize = 16;
/// Nor do most steps that read other cells to change the front of `<k>`.
pub const FRONT_REGISTERS: usize = 24;

// Entering a site fills these for all its rules.
pub const STATE: Register = Register(0);
pub const COMPUTATION: Register = Register(1);
pub const FIRST: Register = Register(2);
// Side by side, an item and its rest would be loaded as one word, which stalls where they were just stored as two.
pub const SECOND: Register = Register(3);
pub const AFTER_FIRST: Register = Register(4);
pub const AFTER_SECOND: Register = Register(5);

/// The register for the cell at a level of the way to `<k>`.
#[inline]
pub const fn cell_register(level: usize) -> Register {
    Register(AFTER_SECOND.0 + 1 + 2 * level as u32)
}

/// The register for the key of that cell, if it is repeated.
#[inline]
pub const fn key_register(level: usize) -> Register {
    Register(cell_register(level).0 + 1)
}

pub struct Frame<'f, 't> {
    registers: &'f [Cell<TermRef<'t>>],
    keeper: &'t Keeper,
}

impl<'t> Frame<'_, 't> {
    /// Runs `work` with at least so many registers. `keeper` owns the temporaries.
    #[inline(always)]
    pub fn with<T>(registers: usize, keeper: &'t Keeper, work: impl FnOnce(&Frame<'_, 't>) -> T) -> T {
        if registers <= FEW_REGISTERS {
            Frame::of::<FEW_REGISTERS, T>(keeper, work)
        } else {
            with_many(registers, keeper, work)
        }
    }

    #[inline(always)]
    pub fn of<const REGISTERS: usize, T>(keeper: &'t Keeper, work: impl FnOnce(&Frame<'_, 't>) -> T) -> T {
        let mut registers = [UNSET.borrowed(); REGISTERS];
        work(&Frame { registers: Cell::from_mut(&mut registers[..]).as_slice_of_cells(), keeper })
    }

    #[inline(always)]
    pub fn set(&self, register: Register, term: TermRef<'t>) {
        self.registers[register.0 as usize].set(term);
    }

    /// Puts a term in a register, and keeps it for as long as the frame.
    #[inline(always)]
    pub fn keep(&self, register: Register, term: Term) {
        self.set(register, self.keeper.keep(term));
    }

    #[inline(always)]
    pub fn get(&self, register: Register) -> TermRef<'t> {
        let term = self.registers[register.0 as usize].get();
        debug_assert!(!term.is(UNSET), "{register:?} is read before it is written");
        term
    }

    #[inline(always)]
    pub fn read(&self, place: Place) -> TermRef<'t> {
        let term = self.get(place.register);
        if place.argument == Place::WHOLE { term } else { term.arguments()[place.argument as usize].borrowed() }
    }

    /// In a debug build, empties the registers from `first` on, so that no rule can read what another has left.
    #[inline(always)]
    pub fn forget(&self, first: Register) {
        if cfg!(debug_assertions) {
            self.registers.iter().skip(first.0 as usize).for_each(|register| register.set(UNSET.borrowed()));
        }
    }

    /// Of an empty computation, both parts are empty.
    #[inline(always)]
    pub fn split(&self, computation: TermRef<'t>, first: Register, rest: Register) {
        const EMPTY: &Term = &Term::DOT_K;
        let (head, tail) = computation.pair(Symbol::SEQUENCE).unwrap_or((computation, EMPTY.borrowed()));
        self.set(first, head);
        self.set(rest, tail);
    }

    /// Fills the registers for the top of a computation.
    #[inline(always)]
    pub fn open(&self, computation: &'t Term) {
        self.set(COMPUTATION, computation.borrowed());
        self.split(computation.borrowed(), FIRST, AFTER_FIRST);
        self.split(self.get(AFTER_FIRST), SECOND, AFTER_SECOND);
    }
}

/// It stands apart so that its room is not on the stack of every call.
#[inline(never)]
fn with_many<'t, T>(count: usize, keeper: &'t Keeper, work: impl FnOnce(&Frame<'_, 't>) -> T) -> T {
    let (mut some, mut many, mut most);
    let registers: &mut [TermRef<'t>] = if count <= 40 {
        some = [UNSET.borrowed(); 40];
        &mut some
    } else if count <= 128 {
        many = [UNSET.borrowed(); 128];
        &mut many
    } else {
        most = vec![UNSET.borrowed(); count];
        &mut most
    };
    work(&Frame { registers: Cell::from_mut(registers).as_slice_of_cells(), keeper })
}
