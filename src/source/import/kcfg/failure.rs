//! What to say of a node that does not imply the target.

use super::kast::Constrained;
use crate::source::import::kterms::Configurations;
use crate::term::Term;

const VALUE_BYTES: usize = 120;
const CONSTRAINT_BYTES: usize = 400;

/// The cells where the target asks for another value, then the node's constraints.
pub fn details(configurations: &mut Configurations, node: &Constrained, target: Option<&Constrained>) -> Vec<String> {
    let mut details = Vec::new();
    let mut pending: Vec<(&Term, &Term)> =
        target.iter().map(|target| (&node.configuration, &target.configuration)).collect();
    while let Some((cell, wanted)) = pending.pop() {
        let name = configurations.vocabulary.cell_name(cell).filter(|_| cell.symbol() == wanted.symbol());
        match (name.map(str::to_owned), cell.args(), wanted.args()) {
            (None, ..) => {}
            (Some(name), [found], [wanted]) if !configurations.is_structure(found) => {
                if found != wanted && !is_open(configurations, wanted) {
                    let [found, wanted] = [found, wanted].map(|value| configurations.text(value, VALUE_BYTES));
                    details.push(format!("<{name}> holds {found}; the target has {wanted}"));
                }
            }
            (_, inner, wanted) => pending.extend(inner.iter().zip(wanted).rev()),
        }
    }
    let assumed = node.constraints.iter().map(|constraint| configurations.text(constraint, CONSTRAINT_BYTES));
    details.extend(assumed.map(|text| format!("assuming {text}")));
    details
}

/// Whether the target leaves the value to a variable.
fn is_open(configurations: &mut Configurations, wanted: &Term) -> bool {
    let value = configurations.value(wanted);
    configurations.vocabulary.is_variable(&value)
}
