//! What the lowered form is compiled into: instructions that test and fill registers, and recipes for terms.

use std::rc::Rc;

use crate::engine::lowered::{Callee, Edit, Heads, Hooked, RuleId};
use crate::term::{Sort, Symbol, Term};

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Register(pub u32);

/// The term in a register, or one of its arguments.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Place {
    pub register: Register,
    /// [`Place::WHOLE`] for the term itself.
    pub argument: u32,
}

impl Place {
    pub const WHOLE: u32 = u32::MAX;

    pub const fn whole(register: Register) -> Place {
        Place { register, argument: Place::WHOLE }
    }
}

/// A test of a head that the index makes for many rules at once.
pub type Guard = (Place, Heads);

/// One step of a match. Those that can succeed in several ways try the rest of the match for each.
#[derive(Clone, Debug)]
pub enum Instruction {
    Head(Place, Symbol),
    Heads(Place, Rc<[bool]>),
    Equal(Place, Build),
    Distinct(Register, Register),
    Load {
        from: Place,
        to: Register,
    },
    /// Of an empty computation, both parts are empty.
    Split {
        of: Place,
        first: Register,
        rest: Register,
    },
    Lookup {
        map: Place,
        key: Register,
        value: Register,
    },
    Each {
        map: Place,
        key: Register,
        value: Register,
    },
    MapSize {
        map: Place,
        size: usize,
    },
    ListSize {
        list: Place,
        len: usize,
        exact: bool,
    },
    /// A negative index counts from the end.
    Item {
        list: Place,
        index: isize,
        item: Register,
    },
    ItemAt {
        list: Place,
        index: Build,
        item: Register,
    },
    Bind {
        value: Build,
        to: Register,
    },
    Require(Build),
}

/// The operations on small integers that need no hook.
#[derive(Clone, Copy, Debug)]
pub enum IntOp {
    Add,
    Subtract,
    Multiply,
    Quotient,
    Remainder,
    Modulo,
    And,
    Or,
    Xor,
    Less,
    AtMost,
    Greater,
    AtLeast,
}

/// A recipe for a term.
#[derive(Clone, Debug)]
pub enum Build {
    Place(Place),
    Constant(Term),
    Construct(Symbol, Box<[Build]>),
    /// Two or more computations, joined.
    Sequence(Box<[Build]>),
    Call(Callee, Box<[Build]>),
    Hook(Hooked, Box<[Build]>),
    Int(IntOp, Hooked, Box<[Build; 2]>),
    Equal(Box<[Build; 2]>),
    If(Box<[Build; 3]>),
    HasHead(Box<Build>, Heads),
    Project(Box<Build>, Heads, Sort),
    Without {
        map: Place,
        keys: Box<[Register]>,
    },
    /// A list without so many items at its front and at its back.
    Slice {
        list: Place,
        front: usize,
        back: usize,
    },
    Instances(Symbol, Box<[Instance]>),
    Let(Box<Let>),
    /// The next number that no fresh value has used.
    Fresh,
    /// The state that the step started from.
    State,
    /// Stands far enough down a recipe to need more stack.
    Deep(Box<Build>),
    Refuse(Rc<str>),
}

#[derive(Clone, Debug)]
pub enum Instance {
    Kept { key: Register, instance: Build },
    New(Build),
    Several(Build),
}

#[derive(Clone, Debug)]
pub struct Let {
    pub value: Build,
    pub register: Register,
    /// The first whose instructions pass gives the result. The last has none.
    pub cases: Vec<(Box<[Instruction]>, Build)>,
}

/// An equation's arguments are in the first registers.
#[derive(Debug)]
pub struct EquationCode {
    pub guards: Vec<Guard>,
    pub instructions: Box<[Instruction]>,
    pub result: Build,
}

#[derive(Debug)]
pub struct FunctionCode {
    pub equations: Vec<EquationCode>,
    pub registers: usize,
}

/// What replaces the first item of a computation, or the first two.
#[derive(Debug)]
pub struct Front {
    pub two: bool,
    pub reads_cells: bool,
    pub first: Build,
    pub second: Option<Build>,
}

#[derive(Debug)]
pub struct StepCode {
    pub rule: RuleId,
    pub priority: u32,
    pub tier: u32,
    /// They look at the top of `<k>`, parents first.
    pub guards: Vec<Guard>,
    pub instructions: Box<[Instruction]>,
    pub inputs: Box<[Build]>,
    pub edits: Box<[Edit]>,
    /// Set if the rule changes only the front of its `<k>`, and takes no cell around that as a term.
    pub front: Option<Front>,
    /// The threadless steps that may match after this one, even though they did not before, by their turn.
    pub wakes: Box<[usize]>,
}
