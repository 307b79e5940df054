//! What keeps each thread of an end state from finishing.

use super::attempt::Tried;
use super::nearest::{lacks_only_shared, near_attempts};
use super::verdict::{Finding, finding};
use crate::engine::Runtime;
use crate::engine::lowered::{Callee, Site};
use crate::engine::reference::Interpreter;
use crate::k::CellId;
use crate::term::{Sort, Symbol, Term, list, map};
use crate::text::Diagnostic;

pub struct Wait {
    pub site: Site,
    /// The rule that comes nearest to firing.
    pub nearest: Option<Finding>,
    /// Whether that rule lacks only something outside the thread.
    pub is_on_others: bool,
}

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
    let way: Vec<CellId> =
        configuration.main_cell().into_iter().flat_map(|main| configuration.ancestry(main)).collect();
    let mut cells = if way.is_empty() { Vec::new() } else { vec![state] };
    for &id in way.iter().rev().skip(1) {
        let slots = cells.into_iter().filter_map(|outer| outer.args().get(configuration.place(id)));
        cells = match (configuration.is_listed(id), configuration.is_repeated(id)) {
            (true, _) => slots.flat_map(list::iter).collect(),
            (_, true) => slots.flat_map(map::iter).map(map::Entry::value).collect(),
            _ => slots.collect(),
        };
    }
    for computation in cells.into_iter().filter_map(|cell| cell.args().first()) {
        if !is_finished(runtime, computation)? {
            return Ok(true);
        }
    }
    Ok(false)
}

pub fn waits(runtime: &mut Runtime<'_>, state: &Term) -> Vec<Wait> {
    let mut waits = Vec::new();
    for (site, tried) in unfinished(runtime, state) {
        let nearest = tried.as_ref().map(|tried| finding(runtime, tried, Some(&site), None));
        let is_on_others = tried.is_some_and(|tried| lacks_only_shared(runtime.lowered, &tried));
        waits.push(Wait { site, nearest, is_on_others });
    }
    waits
}

/// The sites with work left, each with its nearest rule.
pub(super) fn unfinished<'p>(runtime: &mut Runtime<'p>, state: &Term) -> Vec<(Site, Option<Tried<'p>>)> {
    let mut sites = runtime.lowered.threads.sites(state);
    sites.retain(|site| !is_finished(runtime, &site.computation).unwrap_or(false));
    let nearest = |site: Site| {
        let tried = near_attempts(runtime, state, Some(&site)).into_iter().next();
        (site, tried)
    };
    sites.into_iter().map(nearest).collect()
}
