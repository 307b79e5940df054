//! What Apalache leaves unsaid in all its formats: where a trace loops, and whether it violates anything.

use std::path::Path;

use crate::term::Term;
use crate::text::one_line;
use crate::trace::Violation;

/// The variable that turns true when a loop starts, now and in the first version that had one.
const IN_LOOP: [&str; 2] = ["__InLoop", "__loop_InLoop"];

/// Whether Apalache added the variable to check a temporal property.
pub fn is_auxiliary(name: &str) -> bool {
    ["__saved_", "__loop_", "__temporal_"].iter().any(|prefix| name.starts_with(prefix))
        || IN_LOOP.contains(&name)
        || (name.starts_with("__") && name.ends_with("_init"))
}

/// Watches for a lasso. Its last state repeats the latest one in which the loop had not started.
#[derive(Default)]
pub struct Lasso {
    /// That state's number, and the cells of the model's own variables.
    start: Option<(u64, Vec<Term>)>,
    is_closed: bool,
}

impl Lasso {
    /// `cells` are those of a state, each with its variable's name.
    pub fn observe<'c>(&mut self, state: u64, cells: impl Iterator<Item = (&'c str, &'c Term)> + Clone, truth: &Term) {
        let Some((_, flag)) = cells.clone().find(|(name, _)| IN_LOOP.contains(name)) else { return };
        // The first version gave one of its own variables no prefix.
        let own = cells.filter(|(name, _)| !is_auxiliary(name) && !name.ends_with("_init"));
        let own: Vec<Term> = own.map(|(_, cell)| cell.clone()).collect();
        if flag.args()[0] == *truth {
            self.is_closed = self.start.as_ref().is_some_and(|(_, start)| *start == own);
        } else {
            *self = Lasso { start: Some((state, own)), is_closed: false };
        }
    }

    /// The state that the latest one repeats.
    pub fn repeated(&self) -> Option<u64> {
        self.start.as_ref().filter(|_| self.is_closed).map(|(state, _)| *state)
    }
}

/// What a trace that ends in `state` violates. `formula` is its `InvariantViolation`, if that is at hand.
pub fn violation(path: Option<&Path>, formula: Option<&str>, loop_start: Option<u64>, state: u64) -> Option<Violation> {
    // Other traces than counterexamples are written only on request, and differ in nothing but this name.
    let is_example = path.and_then(Path::file_name).is_some_and(|name| name.to_string_lossy().starts_with("example"));
    let informative = formula.filter(|formula| *formula != "TRUE");
    let headline = match (loop_start, informative, formula) {
        (_, None, _) if is_example => return None,
        (Some(start), ..) => format!("A temporal property is violated by the loop back to state {start}"),
        (None, Some(formula), _) => format!("Invariant violated, since {}", one_line(formula)),
        (None, None, Some(_)) => "Apalache names no violated formula, as for a deadlock".into(),
        (None, None, None) => "Apalache's counterexample ends here; the file names no property".into(),
    };
    let details = match (informative, formula) {
        (Some(formula), _) => {
            ["The last state satisfies:"].into_iter().chain(formula.lines()).map(String::from).collect()
        }
        (None, Some(_)) => Vec::new(),
        (None, None) => vec!["The `.tla` file that Apalache wrote beside this one has the violated formula.".into()],
    };
    Some(Violation { headline, details, state })
}
