//! Answers questions about a state or a step.
//!
//! Whether a rule fires is always the stepper's word. Where it fails, and what it binds, comes from `trial`,
//! which follows a pattern as it is written and so can say how far it got.

mod causes;
mod choices;
mod firing;
mod fit;
mod nearest;
mod need;
mod sites;
mod trial;
mod verdict;
mod waits;

pub use firing::{Equation, Transition};
pub use fit::fits;
pub use sites::Site;
pub use verdict::{Finding, Sorted, Verdict, cases};
pub use waits::Wait;

use rustc_hash::FxHashSet;

use super::footprint::unrepeatable_calls;
use super::{Machine, Program, World};
use crate::k::{Definition, Kind};

/// A machine that is cut off from the world, so that no question has an effect.
pub struct Explainer<'p> {
    pub machine: Machine<'p>,
    definition: &'p Definition,
    /// The functions whose value depends on more than their arguments and the state.
    unrepeatable: FxHashSet<Kind>,
}

impl<'p> Explainer<'p> {
    pub fn new(program: &'p Program<'p>) -> Explainer<'p> {
        let definition = program.definition;
        let machine = Machine::new(program, World::closed());
        Explainer { machine, definition, unrepeatable: unrepeatable_calls(definition) }
    }
}
