//! What only some sources can do. Any call may be slow: make it behind the drawing thread.

use std::sync::Arc;
use std::sync::atomic::AtomicBool;

use super::calls::{CallPage, CallQuery};
use super::{RuleId, Trace};
use crate::term::print::Style;

/// Why a question got no answer, in words for the user.
pub type Refusal = String;

fn lacking<T>(what: &str) -> Result<T, Refusal> {
    Err(format!("this trace cannot {what}: that needs the K definition and the program that it was run from"))
}

/// The questions that only some sources answer.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Ability {
    Why,
    Calls,
    Causes,
}

/// Refuses every question.
struct Unable;

impl Abilities for Unable {}

impl Trace {
    pub fn abilities(&self) -> Option<Arc<dyn Abilities>> {
        self.shared().lock().abilities.as_ref()?.downcast_ref().cloned()
    }

    /// The trace's abilities, or else some that say why it has none.
    pub fn ask(&self) -> Arc<dyn Abilities> {
        self.abilities().unwrap_or_else(|| Arc::new(Unable))
    }

    pub fn set_abilities(&self, abilities: Arc<dyn Abilities>) {
        self.shared().update(|contents| contents.abilities = Some(Box::new(abilities)));
    }

    /// Whether it is worth offering the question to the user.
    pub fn can(&self, ability: Ability) -> bool {
        let is_stored = ability == Ability::Calls && !self.shared().lock().tables.calls.is_empty();
        is_stored || self.ask().has(ability)
    }

    /// Some of the calls of a step: those that its source recorded, or else those that a replay makes.
    pub fn calls(&self, step: u64, query: &CallQuery) -> Result<CallPage, Refusal> {
        let contents = self.shared().lock();
        let stored = &contents.tables.calls;
        if stored.is_empty() {
            drop(contents);
            return self.ask().calls(self, step, query);
        }
        let tree = stored.binary_search_by_key(&step, |(step, _)| *step).map(|at| stored[at].1.clone());
        drop(contents);
        Ok(tree.unwrap_or_default().page(query, Clone::clone))
    }
}

/// Questions about `trace` that need more than its steps and states.
pub trait Abilities: Send + Sync {
    /// Whether it answers such questions. This one is never slow.
    fn has(&self, _ability: Ability) -> bool {
        false
    }

    /// Says how later answers about rules are to write terms. Until then, that is in K's exact form.
    fn set_style(&self, _style: Style) {}

    /// Some of the calls that a step made. For the step after the last of a failed run, those that failed.
    fn calls(&self, _trace: &Trace, _step: u64, _query: &CallQuery) -> Result<CallPage, Refusal> {
        lacking("show function calls")
    }

    /// If no step is possible in a state, the computations that have work left.
    fn stuck(&self, _trace: &Trace, _state: u64) -> Result<Vec<Unfinished>, Refusal> {
        lacking("tell whether it is stuck")
    }

    /// Why `rule` can or cannot fire in a state; without one, the same for the nearest rules.
    fn why(&self, _trace: &Trace, _state: u64, _rule: Option<RuleId>) -> Result<Explanation, Refusal> {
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

    /// Whether the trace is one path of a proof. This one is never slow.
    fn has_leaves(&self) -> bool {
        false
    }

    /// The ends of all the paths through a proof, each with the conditions on the way to it.
    fn leaves(&self) -> Result<Vec<Leaf>, Refusal> {
        Err("only a proof that was saved by pyk or Kontrol has leaves".into())
    }

    /// The path to the leaf with this index.
    fn leaf(&self, _index: usize) -> Result<Trace, Refusal> {
        Err("the proof has no such leaf".into())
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

/// A computation that has work left.
#[derive(Clone, Debug, PartialEq)]
pub struct Unfinished {
    pub thread: Option<String>,
    pub cell: String,
    /// Its first item, briefly.
    pub front: String,
    pub computation: String,
}

#[derive(Clone, Debug, Default, PartialEq)]
pub struct Explanation {
    pub attempts: Vec<Attempt>,
    pub roots: Vec<Root>,
}

/// A mistake in the definition that may be why a rule does not fire.
#[derive(Clone, Debug, PartialEq)]
pub struct Root {
    pub thread: Option<String>,
    pub cause: String,
    /// Where in the definition to mend it, and the text there.
    pub source: Option<(String, String)>,
    pub mend: String,
}

/// One rule tried on one state.
#[derive(Clone, Debug, PartialEq)]
pub struct Attempt {
    pub rule: RuleId,
    pub thread: Option<String>,
    pub outcome: Outcome,
    pub variables: Variables,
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

/// A rule's variables, each with the sort that is written or inferred for it.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Variables(pub Vec<SortedText>);

impl Variables {
    /// As in `where N:Int, X:Id`; none for a rule without variables.
    pub fn line(&self) -> Option<String> {
        let casts: Vec<String> = self.0.iter().map(|SortedText { text, sort }| format!("{text}:{sort}")).collect();
        (!casts.is_empty()).then(|| format!("where {}", casts.join(", ")))
    }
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
    pub variables: Variables,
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

#[derive(Clone, Debug, PartialEq)]
pub struct Leaf {
    /// As in `node 7 failing`.
    pub name: String,
    pub conditions: String,
    /// Whether this trace ends in it.
    pub taken: bool,
}
