//! The counterexamples of TLC and Apalache, the model checkers of TLA+, in all their forms but ITF.

mod assignments;
mod complaint;
pub mod dump;
mod line;
pub mod module;
pub mod output;
#[cfg(test)]
mod tests;
mod value;

use value::ValueParser;

use super::behaviour::Action;
use super::values::Values;

/// The action in a heading such as `<Send(1) line 9, col 5 to line 11, col 20 of module Net>`.
fn action(values: &mut Values, heading: &str) -> Action {
    let (name, place) = line::action_and_place(heading);
    let listed = |name: &str| ValueParser::new(values, name, name.find('(')?).arguments().ok();
    let arguments = name.and_then(listed).unwrap_or_default();
    Action { arguments, name: name.map(String::from), place, ..Action::default() }
}
