//! The registers of one match.
//!
//! Registers borrow their terms, which spares the matcher all reference counting. That is sound because
//! compiled code reads only registers that it has written, and whatever they point into (the state, a
//! function's arguments, temporaries on the machine's stack) is kept until the last of them is read.

use std::marker::PhantomData;
use std::mem::MaybeUninit;

use super::code::{Place, Register};
use crate::term::{Term, TermRef};

type Slot = MaybeUninit<TermRef<'static>>;

/// Most rules fit in registers on the stack.
const ON_STACK: usize = 40;

#[derive(Clone, Copy)]
pub struct Frame<'f>(*mut Slot, PhantomData<&'f mut Slot>);

impl<'f> Frame<'f> {
    /// Runs `work` with at least `registers` registers. It must run only code compiled for that many.
    #[inline(always)]
    pub fn with<T>(registers: usize, work: impl FnOnce(Frame<'_>) -> T) -> T {
        let mut on_stack = [Slot::uninit(); ON_STACK];
        let mut on_heap = Vec::new();
        let slots = if registers <= ON_STACK {
            on_stack.as_mut_ptr()
        } else {
            on_heap.resize(registers, Slot::uninit());
            on_heap.as_mut_ptr()
        };
        work(Frame(slots, PhantomData))
    }

    #[inline(always)]
    pub fn set(self, register: Register, term: &Term) {
        // SAFETY: the register exists, and the term outlives its uses; see the top of the file.
        unsafe { self.0.add(register.into()).cast::<TermRef<'_>>().write(term.borrowed()) }
    }

    #[inline(always)]
    pub fn get(self, register: Register) -> TermRef<'f> {
        // SAFETY: the register exists and has been written.
        unsafe { (*self.0.add(register.into())).assume_init() }
    }

    #[inline(always)]
    pub fn read(self, place: Place) -> TermRef<'f> {
        let term = self.get(place.register);
        if place.argument == Place::WHOLE { term } else { term.argument(place.argument.into()) }
    }
}
