//! What a proof trace says, in its printed form or its binary one.

use super::symbols::Symbols;
use crate::source::import::kterms::Substitution;
use crate::term::Term;
use crate::text::Diagnostic;
use crate::trace::Stop;

/// Functions go by their KORE names. `is_root` says that the call is the whole of a right side.
pub enum Event {
    Configuration(Term),
    /// A rewrite or an equation applies.
    Rule {
        ordinal: usize,
        values: Substitution,
    },
    Condition {
        ordinal: usize,
        values: Substitution,
    },
    ConditionExit {
        holds: bool,
    },
    Function {
        name: String,
        is_root: bool,
    },
    /// A tail call has been entered before this, and gives the result.
    FunctionExit {
        is_tail: bool,
    },
    Hook {
        name: String,
        is_root: bool,
        arguments: Vec<Term>,
        result: Term,
    },
    NoMatch {
        name: String,
    },
    /// One whose terms were not wanted.
    Other,
}

pub trait Events {
    /// None at the end; [`Stop::CutShort`] inside an event. `wants` says whether to build the terms of the rule with
    /// an ordinal, or without one, of a call.
    fn next(&mut self, symbols: &mut Symbols, wants: &dyn Fn(Option<usize>) -> bool) -> Result<Option<Event>, Stop>;

    /// The error for a fault in the latest event.
    fn placed(&self, message: String) -> Diagnostic;

    fn cut_short(&self, detail: &str) -> Stop;
}

/// `name{}` without its sort parameters.
pub fn bare(symbol: &str) -> String {
    symbol.split('{').next().unwrap_or_default().trim().into()
}
