//! Where an instruction finds a term.

use crate::term::{Term, sequence};

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Register(pub u32);

impl Register {
    #[inline(always)]
    pub fn index(self) -> usize {
        self.0 as usize
    }

    #[inline(always)]
    pub const fn plus(self, count: usize) -> Register {
        Register(self.0 + count as u32)
    }
}

/// One step down from a term. Of an empty computation, the first item and the rest are both empty.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Part {
    Argument(usize),
    First,
    Rest,
}

/// A few steps down, small enough to stand in an instruction.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub struct Route {
    len: u8,
    parts: [u8; 10],
}

impl Route {
    const FIRST: u8 = 254;
    const REST: u8 = 255;

    #[inline(always)]
    fn parts(&self) -> &[u8] {
        &self.parts[..usize::from(self.len)]
    }

    #[inline(always)]
    fn follow<'t>(&self, start: &'t Term) -> &'t Term {
        self.parts().iter().fold(start, |term, &part| match part {
            Route::FIRST => sequence::split(term).0,
            Route::REST => sequence::split(term).1,
            index => term.argument(index.into()),
        })
    }
}

/// The term in a register, or one inside it.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Place {
    pub register: Register,
    route: Route,
}

impl Place {
    pub fn of(register: Register) -> Place {
        Place { register, route: Route::default() }
    }

    /// None if the route has no room for that.
    pub fn inside(mut self, part: Part) -> Option<Place> {
        *self.route.parts.get_mut(usize::from(self.route.len))? = match part {
            Part::Argument(index) => u8::try_from(index).ok().filter(|&index| index < Route::FIRST)?,
            Part::First => Route::FIRST,
            Part::Rest => Route::REST,
        };
        self.route.len += 1;
        Some(self)
    }

    /// Whether following these arguments from its register passes it, or ends at it.
    pub fn is_on(&self, arguments: &[usize]) -> bool {
        let parts = self.route.parts();
        parts.len() <= arguments.len() && parts.iter().zip(arguments).all(|(&own, &other)| usize::from(own) == other)
    }

    pub fn operand(self) -> Operand {
        match *self.route.parts() {
            [] => Operand::Register(self.register),
            [Route::FIRST] => Operand::First(self.register),
            [Route::FIRST, index] if index < Route::FIRST => Operand::InFirst(self.register, index.into()),
            [Route::REST] => Operand::Rest(self.register),
            [index] => Operand::Argument(self.register, index.into()),
            ref parts if parts.iter().all(|&part| part < Route::FIRST) => Operand::Arguments(self.route, self.register),
            _ => Operand::Inside(self.route, self.register),
        }
    }
}

#[derive(Clone, Debug, PartialEq)]
#[repr(u8)]
pub enum Operand {
    Register(Register),
    /// The register's last use, which may leave it empty.
    Take(Register),
    Constant(Term),
    Argument(Register, u32),
    First(Register),
    Rest(Register),
    /// An argument of a computation's first item, which is where cooling finds what heating put aside.
    InFirst(Register, u32),
    /// A route of arguments alone, as one to a cell is.
    Arguments(Route, Register),
    Inside(Route, Register),
}

impl Operand {
    pub fn register(&self) -> Option<Register> {
        use Operand::*;
        match *self {
            Register(it)
            | Take(it)
            | Argument(it, _)
            | First(it)
            | Rest(it)
            | InFirst(it, _)
            | Arguments(_, it)
            | Inside(_, it) => Some(it),
            Constant(_) => None,
        }
    }

    #[inline(always)]
    pub fn read<'t>(&'t self, frame: &'t [Term]) -> &'t Term {
        // Two comparisons cost less than a jump through a table.
        if let Operand::Register(register) | Operand::Take(register) = self {
            &frame[register.index()]
        } else if let Operand::Argument(register, index) = self {
            frame[register.index()].argument(*index as usize)
        } else if let Operand::Constant(term) = self {
            term
        } else {
            self.read_further(frame)
        }
    }

    #[inline(never)]
    fn read_further<'t>(&'t self, frame: &'t [Term]) -> &'t Term {
        match self {
            Operand::First(register) => sequence::split(&frame[register.index()]).0,
            Operand::Rest(register) => sequence::split(&frame[register.index()]).1,
            Operand::InFirst(register, index) => sequence::split(&frame[register.index()]).0.argument(*index as usize),
            Operand::Arguments(route, register) => {
                route.parts().iter().fold(&frame[register.index()], |term, &index| term.argument(index.into()))
            }
            Operand::Inside(route, register) => route.follow(&frame[register.index()]),
            _ => unreachable!("`read` takes the others"),
        }
    }

    #[inline(always)]
    pub fn value(&self, frame: &mut [Term]) -> Term {
        match self {
            Operand::Take(register) => frame[register.index()].take(),
            _ => self.read(frame).clone(),
        }
    }
}

/// Has each of an instruction's operands take its register if `is_last_use`, unless another of them reads it too.
pub fn take_last_uses(operands: Vec<&mut Operand>, is_last_use: impl Fn(Register) -> bool) {
    let mut registers: Vec<Register> = operands.iter().filter_map(|operand| operand.register()).collect();
    registers.sort_unstable();
    let is_alone = |own: Register| registers.get(registers.partition_point(|&other| other < own) + 1) != Some(&own);
    for operand in operands {
        if let Operand::Register(register) = *operand
            && is_last_use(register)
            && is_alone(register)
        {
            *operand = Operand::Take(register);
        }
    }
}
