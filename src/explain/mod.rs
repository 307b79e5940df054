//! Answers questions about a state or a step, by watching the reference interpreter at work on it.
//!
//! Give these functions a machine whose world is closed, so that no question has an effect.

mod attempt;
mod causes;
mod cells;
mod choices;
mod departed;
mod dependence;
mod finished;
mod firing;
mod fit;
mod gates;
mod nearest;
mod roots;
mod values;
mod verdict;
mod waits;

pub use causes::Causes;
pub use cells::cells_in;
pub use choices::possible;
pub use departed::{Departed, ThreadPool, sees_departed};
pub use finished::{has_work_left, is_finished};
pub use firing::{Replay, Transition, firing, values_in};
pub use fit::fits;
pub use gates::{History, gates};
pub use nearest::{Explanation, nearest, why};
pub use roots::Root;
pub use values::{Valued, sorted_variables};
pub use verdict::{Finding, Sorted, Verdict};
pub use waits::{Wait, waits};
