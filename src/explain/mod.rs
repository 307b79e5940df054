//! Answers questions about a state or a step, by watching the reference interpreter at work on it.
//!
//! Give these functions a machine whose world is closed, so that no question has an effect.

mod attempt;
mod causes;
mod choices;
mod dependence;
mod finished;
mod firing;
mod fit;
mod nearest;
mod roots;
mod values;
mod verdict;
mod waits;

pub use causes::Causes;
pub use choices::possible;
pub use finished::{has_work_left, is_finished};
pub use firing::{Replay, Transition, firing, values_in};
pub use fit::fits;
pub use nearest::{Explanation, nearest, why};
pub use roots::Root;
pub use values::{Valued, sorted_variables};
pub use verdict::{Finding, Sorted, Verdict};
pub use waits::{Wait, waits};
