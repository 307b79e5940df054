//! What only some sources can do. Any call may be slow: make it behind the drawing thread.

use std::sync::atomic::AtomicBool;

use super::{RuleId, Trace};

/// Why a question got no answer, in words for the user.
pub type Refusal = String;

fn lacking<T>(what: &str) -> Result<T, Refusal> {
    Err(format!("this trace cannot {what}: that needs the K definition and the program that it was run from"))
}

/// Questions about `trace` that need more than its steps and states.
pub trait Abilities: Send + Sync {
    /// Why `rule` can or cannot fire in a state; without one, the same for the nearest rules.
    fn why(&self, _trace: &Trace, _state: u64, _rule: Option<RuleId>) -> Result<Vec<Attempt>, Refusal> {
        lacking("say why a rule does not fire")
    }

    fn firing(&self, _trace: &Trace, _step: u64) -> Result<Firing, Refusal> {
        lacking("show a rule's bindings")
    }

    /// Every step that is possible in a state.
    fn choices(&self, _trace: &Trace, _state: u64) -> Result<Choices, Refusal> {
        lacking("list other possible steps")
    }

    /// A trace with the same steps up to `state`, then the choice with that index, and so on.
    fn branch(&self, _trace: &Trace, _state: u64, _choice: usize) -> Result<Trace, Refusal> {
        lacking("take another branch")
    }

    /// The first of `states` that matches a K pattern; none if there is none, or on `cancel`.
    fn find_pattern(
        &self,
        _trace: &Trace,
        _pattern: &str,
        _states: &mut (dyn Iterator<Item = u64> + Send),
        _cancel: &AtomicBool,
    ) -> Result<Option<u64>, Refusal> {
        lacking("search by K pattern")
    }

    /// In ascending order, the steps that the trace's violation depends on.
    fn causes(&self, _trace: &Trace, _cancel: &AtomicBool) -> Result<Vec<u64>, Refusal> {
        lacking("follow reads and writes")
    }
}

/// One rule tried on one state.
#[derive(Clone, Debug, PartialEq)]
pub struct Attempt {
    pub rule: RuleId,
    pub thread: Option<String>,
    pub outcome: Outcome,
}

#[derive(Clone, Debug, PartialEq)]
pub enum Outcome {
    Fires,
    /// It matches, but a rule of higher priority does too.
    Outranked(RuleId),
    /// In `cell`, part of the pattern does not match the subterm that stands there.
    Mismatch {
        cell: String,
        pattern: SortedText,
        found: SortedText,
    },
    /// The side condition, as written, is false; `values` are its variables and parts.
    Condition {
        text: String,
        values: Vec<Equation>,
    },
    /// Evaluating the rule fails.
    Error(String),
}

#[derive(Clone, Debug, PartialEq)]
pub struct SortedText {
    pub text: String,
    pub sort: String,
}

/// A variable or a call, and its value.
#[derive(Clone, Debug, PartialEq)]
pub struct Equation {
    pub left: String,
    pub value: String,
}

/// How a step's rule applied.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Firing {
    pub bindings: Vec<Equation>,
    /// The functions that it evaluated, in order.
    pub calls: Vec<Equation>,
}

#[derive(Clone, Debug, Default, PartialEq)]
pub struct Choices {
    pub possible: Vec<Choice>,
    /// The threads that exist and can take no step, each with the item that it stands at.
    pub waiting: Vec<(String, String)>,
}

#[derive(Clone, Debug, PartialEq)]
pub struct Choice {
    /// The rule, or the condition of a branch.
    pub label: String,
    pub thread: Option<String>,
    /// Whether this trace goes on with it.
    pub taken: bool,
}
