//! The instructions that the lowered form is compiled into.
//!
//! They work on a frame of registers, each of which owns its term. A test goes on with the next instruction if it
//! passes, and at `otherwise` if it fails.

use std::cell::{OnceCell, RefCell};
use std::rc::Rc;

use rustc_hash::FxHashMap;

use super::operand::{Operand, Place, Register};
use crate::engine::lowered::{Callee, Edit, Heads, Hooked};
use crate::term::{Sort, Symbol, Term};

/// The index of an instruction: in its body until that is linked, and then in the machine's code.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Address(pub u32);

impl Address {
    /// Stands for code that no run has needed yet.
    pub const UNLINKED: Address = Address(0);
    /// Where the outermost call returns to.
    pub const STOP: Address = Address(1);
    /// Where matching ends when no rule is left.
    pub const NO_MATCH: Address = Address(2);

    #[inline(always)]
    pub fn index(self) -> usize {
        self.0 as usize
    }
}

/// An index among the lowered steps.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct StepId(pub u32);

impl StepId {
    #[inline(always)]
    pub fn index(self) -> usize {
        self.0 as usize
    }
}

/// A way into a function.
#[derive(Clone, Copy, Debug)]
pub struct Entry {
    pub callee: Callee,
    /// Twice the function's index, and one more for the way that goes straight to its own equations.
    pub slot: u32,
}

impl Entry {
    pub fn is_direct(self) -> bool {
        self.slot % 2 == 1
    }
}

/// The values that a function has given, by its arguments.
pub type Memo = Rc<RefCell<FxHashMap<Box<[Term]>, Term>>>;

/// The operations on small integers that need no hook.
#[derive(Clone, Copy, Debug)]
pub enum Arithmetic {
    Multiply,
    Quotient,
    Remainder,
    Modulo,
    And,
    Or,
    Xor,
    ShiftRight,
}

/// Which outcomes of a comparison pass, as bits.
#[derive(Clone, Copy, Debug)]
pub struct Orderings(pub u8);

impl Orderings {
    pub const LESS: u8 = 1;
    pub const EQUAL: u8 = 2;
    pub const GREATER: u8 = 4;

    pub fn opposite(self) -> Orderings {
        Orderings(self.0 ^ 7)
    }
}

/// What makes a term from others, and is too rare to have an instruction of its own.
#[derive(Clone, Debug)]
pub enum Operation {
    /// The first operand, a map, without the others as keys.
    Without,
    /// A list without so many items at its front and at its back.
    Slice {
        front: usize,
        back: usize,
    },
    Instances(Symbol, Box<[Instance]>),
    Project(Heads, Sort),
    /// The next number that no fresh value has used.
    Fresh,
    /// The state that the step started from.
    State,
    /// The value of a call to which no equation applies.
    Undefined(Callee),
    Refuse(Rc<str>),
}

/// What the next operand of [`Operation::Instances`] is.
#[derive(Clone, Copy, Debug)]
pub enum Instance {
    /// A key; the instance follows it.
    Kept,
    New,
    Several,
}

#[derive(Clone, Debug)]
#[rustfmt::skip]
#[repr(u8)]
pub enum Instruction {
    Move { to: Register, from: Operand },
    Unary { to: Register, symbol: Symbol, only: Operand },
    Binary { to: Register, symbol: Symbol, left: Operand, right: Operand },
    Node { to: Register, symbol: Symbol, args: Box<[Operand]> },
    /// Joins computations.
    Sequence { to: Register, args: Box<[Operand]> },
    /// These three call the hook of `symbol` unless all is small.
    Add { to: Register, symbol: Symbol, left: Operand, right: Operand },
    Subtract { to: Register, symbol: Symbol, left: Operand, right: Operand },
    Arithmetic { operation: Arithmetic, to: Register, symbol: Symbol, left: Operand, right: Operand },
    Hook { to: Register, hooked: Box<Hooked>, args: Box<[Operand]> },
    Make { to: Register, operation: Box<Operation>, args: Box<[Operand]> },
    /// Applies each constructor of a register's term again.
    Renormalise(Register),
    /// Empties the registers from the first to before the second.
    Clear(Register, Register),

    Jump { otherwise: Address },
    Head { otherwise: Address, symbol: Symbol, of: Operand },
    Heads { otherwise: Address, members: Rc<[bool]>, of: Operand },
    Equal { expected: bool, otherwise: Address, left: Operand, right: Operand },
    /// As keys are told apart.
    Distinct { otherwise: Address, left: Operand, right: Operand },
    Compare { passing: Orderings, otherwise: Address, symbol: Symbol, left: Operand, right: Operand },
    /// Unless it is strict, it takes what is no truth value for false.
    Truth { expected: bool, is_strict: bool, otherwise: Address, of: Operand },
    MapSize { otherwise: Address, size: usize, of: Operand },
    ListSize { is_exact: bool, otherwise: Address, len: usize, of: Operand },
    /// The value in the map `left` under the key `right`.
    Lookup { otherwise: Address, to: Register, left: Operand, right: Operand },
    /// A negative index counts from the end.
    Item { otherwise: Address, to: Register, index: isize, of: Operand },
    ItemAt { otherwise: Address, to: Register, left: Operand, right: Operand },
    /// Starts on a map's entries. It uses four registers: a cursor, the count of fresh values, a key and a value.
    Entries { cursor: Register, of: Operand },
    NextEntry { otherwise: Address, cursor: Register },
    /// A step that fails takes no fresh value.
    ForgetFresh,

    /// It fails, having given the value, if that is known already.
    Unknown { otherwise: Address, to: Register, value: Rc<OnceCell<Term>> },
    Learn { from: Register, value: Rc<OnceCell<Term>> },
    /// These two take the first `arity` registers for the key.
    Recall { otherwise: Address, to: Register, arity: u32, memo: Memo },
    Remember { from: Register, arity: u32, memo: Memo },

    /// The callee's frame starts at `to`, with the arguments, and leaves the value there.
    Call { to: Register, entry: Entry, args: Box<[Operand]> },
    /// The callee takes over the frame. The registers from `spare` on are free, and those before `used` are emptied.
    TailCall { spare: Register, used: Register, entry: Entry, args: Box<[Operand]> },
    Return { used: Register, of: Operand },

    /// In an open state: the computation becomes these items, and then `tail`.
    Front { ends_step: bool, tail: Operand, args: Box<[Operand]> },
    /// The same, and the new computation is kept whole, for someone who watches the run.
    WatchedFront { step: StepId, tail: Operand, args: Box<[Operand]> },
    /// Whole steps in an open state. They move an argument of the first item, or the first item, as `strict` does.
    Heat { hole: u32, arity: u32, freezer: Symbol, watched: Option<StepId> },
    Cool { hole: u32, arity: u32, symbol: Symbol, watched: Option<StepId> },
    /// In an open state. Its inputs are counted from `inputs`.
    Edit { holder: Register, inputs: Register, edit: Box<Edit> },
    EndStep,
    /// In an open state: the rule needs the whole.
    NeedsWhole,
    /// A search may stop here, and go on at `otherwise` for the next match.
    Matched { otherwise: Address, step: StepId },
    /// The terms that a step or a query gives are in `count` registers.
    Built { step: Option<StepId>, first: Register, count: u32, used: Register },

    // Linking makes the rest.
    /// Goes on by the head of a term.
    Switch { of: Operand, cases: Box<[Address]> },
    /// The same for the commonest operands.
    SwitchOnRegister { of: Register, cases: Box<[Address]> },
    SwitchOnArgument { of: Register, index: u32, cases: Box<[Address]> },
    SwitchOnFirst { of: Register, cases: Box<[Address]> },
    /// Goes on by a token's value.
    Choose { others: Address, of: Operand, cases: Box<FxHashMap<Term, Address>> },
    /// Where the instructions from `start` on go when they fail, until that is linked.
    Unlinked { start: Address },
    Stop,
    NoMatch,
}

impl Instruction {
    pub fn target(&mut self) -> Option<&mut Address> {
        use Instruction::*;
        match self {
            Jump { otherwise }
            | Head { otherwise, .. }
            | Heads { otherwise, .. }
            | Equal { otherwise, .. }
            | Distinct { otherwise, .. }
            | Compare { otherwise, .. }
            | Truth { otherwise, .. }
            | MapSize { otherwise, .. }
            | ListSize { otherwise, .. }
            | Lookup { otherwise, .. }
            | Item { otherwise, .. }
            | ItemAt { otherwise, .. }
            | NextEntry { otherwise, .. }
            | Unknown { otherwise, .. }
            | Recall { otherwise, .. }
            | Matched { otherwise, .. } => Some(otherwise),
            _ => None,
        }
    }

    pub fn operands(&mut self) -> Vec<&mut Operand> {
        use Instruction::*;
        match self {
            Move { from: of, .. }
            | Unary { only: of, .. }
            | Head { of, .. }
            | Heads { of, .. }
            | Truth { of, .. }
            | MapSize { of, .. }
            | ListSize { of, .. }
            | Item { of, .. }
            | Entries { of, .. }
            | Return { of, .. } => vec![of],
            Binary { left, right, .. }
            | Add { left, right, .. }
            | Subtract { left, right, .. }
            | Arithmetic { left, right, .. }
            | Equal { left, right, .. }
            | Distinct { left, right, .. }
            | Compare { left, right, .. }
            | Lookup { left, right, .. }
            | ItemAt { left, right, .. } => vec![left, right],
            Node { args, .. }
            | Sequence { args, .. }
            | Hook { args, .. }
            | Make { args, .. }
            | Call { args, .. }
            | TailCall { args, .. } => args.iter_mut().collect(),
            Front { tail, args, .. } | WatchedFront { tail, args, .. } => args.iter_mut().chain([tail]).collect(),
            _ => Vec::new(),
        }
    }

    /// The test that a term has one of these heads.
    pub fn of_heads(of: Operand, heads: &Heads, otherwise: Address) -> Instruction {
        match heads {
            &Heads::One(symbol) => Instruction::Head { of, symbol, otherwise },
            Heads::Several(members) => Instruction::Heads { of, members: members.clone(), otherwise },
        }
    }
}

/// A test that linking makes, for many rules at once where it can.
#[derive(Clone, Debug)]
pub struct Guard {
    pub place: Place,
    pub expected: Expected,
}

#[derive(Clone, Debug)]
pub enum Expected {
    Heads(Heads),
    Token(Term),
}

impl Guard {
    /// The most that one body has.
    pub const LIMIT: usize = 64;

    pub fn admits(&self, head: Symbol) -> bool {
        match &self.expected {
            Expected::Heads(heads) => heads.contains(head),
            Expected::Token(token) => token.symbol() == head,
        }
    }
}

/// The code of one rule. It fails by going to the address after its last instruction.
#[derive(Debug, Default)]
pub struct Body {
    /// Parents come first.
    pub guards: Vec<Guard>,
    pub instructions: Vec<Instruction>,
    pub registers: usize,
    pub step: Option<StepId>,
}
