//! Explores every schedule of a program, nearest states first, looking for one that is wrong.
//!
//! Every stored state is expanded by all its steps. What keeps their number down is that each step is followed
//! at once by those that no other thread can notice: `independence` says which they are, and `settle` makes them.
//!
//! A search that finds nothing has proved something only if no choice was left `open`, and means little if its
//! patterns are `vacuous`. `agents` and `cycles` judge the schedules that never end. Whatever is found, `replay`
//! has the reference interpreter confirm.

mod agents;
mod cycles;
mod forbidden;
mod independence;
mod open;
mod plan;
mod replay;
mod search;
mod settle;
#[cfg(test)]
mod tests;
mod vacuous;

pub use agents::Idleness;
pub use open::Open;
pub use plan::{Bound, Conclusion, Cycles, Flaw, Liveness, Plan, Tally};
pub use replay::Ending;
pub use search::Checker;
