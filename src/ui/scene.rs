//! A state as the panes show it: with how it differs from the one that it is compared with.

use std::sync::Arc;

use crate::term::{Signature, Term};
use crate::text::Diagnostic;
use crate::trace::Reader;
use crate::trace::compare::{Merged, merge};
use crate::trace::diff::Diff;

/// What the current state is compared with.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Base {
    Nothing,
    State(u64),
    OtherRun(u64),
}

/// A run to set beside the explored one.
pub struct OtherRun {
    pub reader: Reader,
    /// The step of each run at which they part. The two move in step from there.
    pub parting: [u64; 2],
}

impl OtherRun {
    pub fn step_beside(&self, at: u64) -> u64 {
        (at + self.parting[1]).saturating_sub(self.parting[0]).min(self.reader.trace().steps())
    }
}

pub struct Scene {
    pub signature: Arc<Signature>,
    pub state: Term,
    pub diff: Option<Diff>,
}

impl Scene {
    /// The states of two runs, each with how it differs from the other.
    pub fn read_pair(readers: [&mut Reader; 2], at: [u64; 2], edits: usize) -> Result<[Scene; 2], Diagnostic> {
        let [first, second] = readers;
        let states = [first.state(at[0])?, second.state(at[1])?];
        let Merged { signature, states } = merge((&first.signature(), &states[0]), (&second.signature(), &states[1]));
        let signature = Arc::new(signature);
        Ok([0, 1].map(|side| Scene {
            diff: Some(Diff::new(&signature, &states[1 - side], &states[side], edits)),
            state: states[side].clone(),
            signature: Arc::clone(&signature),
        }))
    }

    pub fn read(reader: &mut Reader, base: Option<u64>, at: u64, edits: usize) -> Result<Scene, Diagnostic> {
        let (before, state) = match base {
            Some(base) if base + 1 == at => reader.transition(at).map(|(before, after)| (Some(before), after))?,
            _ => (base.map(|base| reader.state(base)).transpose()?, reader.state(at)?),
        };
        let signature = reader.signature();
        let diff = before.map(|before| Diff::new(&signature, &before, &state, edits));
        Ok(Scene { signature, state, diff })
    }
}
