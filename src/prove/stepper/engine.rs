//! The steps of a state without unknowns, as the engine makes them.

use super::step::{Move, Moves, find_moves};
use crate::engine::{Successor, without_history};
use crate::prove::simplifier::Simplifier;
use crate::prove::symbolic::terms::{concrete_term, from_term};
use crate::prove::symbolic::value::{Bindings, Value};
use crate::term::Term;
use crate::text::Diagnostic;

/// The engine's term for a state, without the numbers that tell in which order its cells were made.
pub fn plain_state(simplifier: &Simplifier<'_>, state: &Value) -> Option<Term> {
    let theory = simplifier.theory;
    let is_plain = state.is_concrete() && theory.is_state(state);
    is_plain.then(|| without_history(&theory.definition.configuration, concrete_term(theory, state)))
}

/// The engine's steps where it can make them. It cannot on unknowns, and a proof must heed `ensures` and not read input.
pub fn moves_preferring_engine<'p>(simplifier: &mut Simplifier<'p>, state: &Value) -> Result<Moves<'p>, Diagnostic> {
    match engine_moves(simplifier, state) {
        Some(possible) => Ok(Moves { remainder: Value::bool(possible.is_empty()), possible, undecided: Vec::new() }),
        None => find_moves(simplifier, state),
    }
}

fn engine_moves<'p>(simplifier: &mut Simplifier<'p>, state: &Value) -> Option<Vec<Move<'p>>> {
    let (theory, state) = (simplifier.theory, plain_state(simplifier, state)?);
    let successors = simplifier.machine.successors(&state).ok()?;
    let as_move = |Successor { fired, state, .. }: Successor| {
        let clause = theory.steps.iter().find(|clause| clause.index == fired.rule.index())?;
        let is_plain = (simplifier.is_running || clause.rule.ensures.is_true())
            && !theory.lowered.effects_of_rule(fired.rule).touches_world;
        let term = from_term(simplifier, &without_history(&theory.definition.configuration, state));
        let (condition, ensures) = (Value::bool(true), Value::bool(true));
        is_plain.then(|| Move { clause, condition, ensures, term, bindings: Bindings::default() })
    };
    successors.into_iter().map(as_move).collect()
}
