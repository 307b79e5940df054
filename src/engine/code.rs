//! What rules are compiled into: tests that fill registers, recipes for terms, and edits of the state.

use std::rc::Rc;

use super::hooks::Hook;
use crate::term::{Sort, Symbol, Term};

pub type Register = u16;

/// The term in a register, or one of its arguments.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Place {
    pub register: Register,
    /// [`Place::WHOLE`] for the term itself.
    pub argument: u16,
}

impl Place {
    pub const WHOLE: u16 = u16::MAX;

    pub const fn whole(register: Register) -> Place {
        Place { register, argument: Place::WHOLE }
    }
}

/// For each symbol, whether it is in the set.
pub type Heads = Rc<[bool]>;

/// One test of a match. Those that can succeed in several ways try the rest of the match for each.
#[derive(Clone)]
pub enum Op {
    Head(Place, Symbol),
    Heads(Place, Heads),
    Equal(Place, Build),
    Distinct(Register, Register),
    Load(Place, Register),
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
    MapSize(Place, usize),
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
    Bind(Build, Register),
    Require(Build),
}

/// The operations on small integers that need no hook.
#[derive(Clone, Copy)]
pub enum IntOp {
    Add,
    Subtract,
    Multiply,
    Less,
    AtMost,
    Greater,
    AtLeast,
}

/// A recipe for a term.
#[derive(Clone)]
pub enum Build {
    Place(Place),
    Constant(Term),
    Construct(Symbol, Box<[Build]>),
    /// Two or more computations, joined.
    Sequence(Box<[Build]>),
    /// By its index among [`super::program::Program::functions`], which for a symbol is the symbol's.
    Call(usize, Box<[Build]>),
    Hook(Hooked, Box<[Build]>),
    Int(IntOp, Hooked, Box<[Build; 2]>),
    Equal(Box<[Build; 2]>),
    If(Box<[Build; 3]>),
    HasHead(Box<Build>, Heads),
    Project(Box<Build>, Heads, Sort),
    /// A map without the keys in some registers.
    Without(Place, Box<[Register]>),
    /// A list without some items at its front and at its back.
    Slice(Place, usize, usize),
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

#[derive(Clone, Copy)]
pub struct Hooked {
    pub hook: Hook,
    pub symbol: Symbol,
    /// The head of the values of its sort.
    pub result: Symbol,
}

#[derive(Clone)]
pub enum Instance {
    /// One that the rule matched, under the key in a register.
    Kept(Register, Build),
    New(Build),
    Several(Build),
}

#[derive(Clone)]
pub struct Let {
    pub value: Build,
    pub register: Register,
    /// The first whose tests pass gives the result.
    pub cases: Vec<(Box<[Op]>, Build)>,
}

pub struct Equation {
    pub ops: Box<[Op]>,
    pub result: Build,
}

/// One step down from a cell.
#[derive(Clone, Copy)]
pub enum Turn {
    Argument(u16),
    /// The value under a key, which is the input with this index.
    Key(u16),
}

/// What happens at the end of a path. The numbers are indexes of inputs.
#[derive(Clone)]
pub enum Change {
    Set(u16),
    Put {
        key: u16,
        value: u16,
    },
    Remove(u16),
    /// Adds a map's entries, whose keys must be new; or a set's.
    Merge(u16),
    /// `serial` is the argument of the root that counts the instances, where they have no key.
    AddInstance {
        value: u16,
        serial: Option<u16>,
        unless_present: bool,
    },
}

#[derive(Clone)]
pub struct Edit {
    pub path: Box<[Turn]>,
    pub change: Change,
}

/// What replaces the first item of a computation, or the first two.
pub struct Front {
    pub two: bool,
    pub first: Build,
    pub second: Option<Build>,
}

/// A rule that makes steps. A rule with `#Or` becomes several.
pub struct Step {
    /// Its index among the definition's rules.
    pub rule: u32,
    pub priority: u32,
    /// Tests on the top of `<k>`, parents first, which the index makes instead of `ops`.
    pub guards: Vec<(Place, Heads)>,
    pub ops: Box<[Op]>,
    /// All are built before the first edit, since edits may free what registers point to.
    pub inputs: Box<[Build]>,
    pub edits: Box<[Edit]>,
    /// Set if the rule reads nothing but its `<k>`, and changes only the front of that.
    pub front: Option<Front>,
    /// The threadless rules that may match after this one, even though they did not before.
    pub wakes: Box<[u32]>,
}
