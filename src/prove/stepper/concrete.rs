//! The symbolic stepper on states without unknowns, where the reference interpreter can check it.

use std::time::Duration;

use super::step::find_moves;
use crate::engine::{Compiled, Machine};
use crate::hooks::World;
use crate::prove::simplifier::Simplifier;
use crate::prove::smt::solver::Solver;
use crate::prove::symbolic::terms::{concrete_term, from_term};
use crate::prove::symbolic::theory::Theory;
use crate::term::Term;

pub struct ConcreteStepper<'p> {
    compiled: &'p Compiled<'p>,
    /// None if the prover refuses the definition.
    theory: Option<Theory<'p>>,
}

impl<'p> ConcreteStepper<'p> {
    pub fn new(compiled: &'p Compiled<'p>) -> ConcreteStepper<'p> {
        ConcreteStepper { compiled, theory: Theory::new(&compiled.lowered).ok() }
    }

    /// The states that can follow; none where the prover would give no verdict.
    pub fn successors(&mut self, state: &Term) -> Option<Vec<Term>> {
        let (theory, machine) = (self.theory.as_ref()?, Machine::new(self.compiled, World::closed()));
        let mut simplifier = Simplifier::new(theory, machine, Solver::on_demand(Duration::from_secs(1)));
        let term = from_term(&simplifier, state);
        let moves = find_moves(&mut simplifier, &term).ok()?;
        let is_settled =
            moves.undecided.is_empty() && moves.possible.iter().all(|it| it.is_certain() && it.term.is_concrete());
        is_settled.then(|| moves.possible.iter().map(|it| concrete_term(theory, &it.term)).collect())
    }
}
