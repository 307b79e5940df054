//! Whether a computation has anything left to do.

use super::cells::cells_in;
use crate::engine::Runtime;
use crate::engine::lowered::Callee;
use crate::engine::reference::Interpreter;
use crate::term::{Sort, Symbol, Term};
use crate::text::Diagnostic;

/// Whether a computation is empty or a single result. Without `KResult`, the results are the builtin values.
pub fn is_finished(runtime: &mut Runtime<'_>, computation: &Term) -> Result<bool, Diagnostic> {
    let (syntax, item) = (&runtime.lowered.definition.syntax, vec![computation.clone()]);
    let own_test = syntax.labelled("isKResult").filter(|&test| runtime.lowered.arity(Callee::Symbol(test)) == 1);
    let is_result = match (computation.symbol(), own_test, syntax.find_sort("KResult")) {
        (Symbol::DOT_K, ..) => return Ok(true),
        (Symbol::SEQUENCE, ..) => return Ok(false),
        (_, Some(test), _) => Interpreter::new(runtime).apply_symbol(test, item)?,
        (_, None, Some(sort)) => Interpreter::new(runtime).call(Callee::IsSort(sort), item)?,
        (head, None, None) => return Ok([Sort::INT, Sort::BOOL, Sort::STRING].contains(&syntax.signature[head].sort)),
    };
    Ok(is_result.is(&Term::TRUE))
}

/// Whether some `<k>` cell, in a list of cells too, holds more than a result.
pub fn has_work_left(runtime: &mut Runtime<'_>, state: &Term) -> Result<bool, Diagnostic> {
    let configuration = &runtime.lowered.definition.configuration;
    let cells = configuration.main_cell().map_or(Vec::new(), |main| cells_in(configuration, state, main));
    for computation in cells.into_iter().filter_map(|cell| cell.args().first()) {
        if !is_finished(runtime, computation)? {
            return Ok(true);
        }
    }
    Ok(false)
}
