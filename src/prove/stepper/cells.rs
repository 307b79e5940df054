//! Finds cells in a symbolic state.

use crate::prove::simplifier::Simplifier;
use crate::prove::symbolic::value::{Head, Value};
use crate::term::{CollectionKind, Form};

/// A `<k>` cell, and the innermost repeated cell around it.
pub struct Site<'v> {
    pub cell: &'v Value,
    pub thread: Option<(&'v Value, Option<CollectionKind>)>,
}

/// Whether the arguments of a term are cells.
pub fn holds_cells(simplifier: &Simplifier<'_>, term: &Value) -> bool {
    let configuration = &simplifier.theory.definition.configuration;
    match term.head() {
        Head::Constructor(symbol) => {
            matches!(
                simplifier.theory.syntax.signature[*symbol].form,
                Form::Cell { holds_cells: true, .. } | Form::Root { .. }
            )
        }
        Head::Collection(_) => configuration.ids().any(|id| {
            configuration.is_repeated(id) && simplifier.theory.is_subsort(configuration[id].sort, term.sort())
        }),
        head => *head == Head::Entry,
    }
}

pub fn cell_name<'p>(simplifier: &Simplifier<'p>, term: &Value) -> Option<&'p str> {
    let &Head::Constructor(symbol) = term.head() else { return None };
    let info = &simplifier.theory.syntax.signature[symbol];
    matches!(info.form, Form::Cell { .. }).then_some(&info.name)
}

/// The innermost cells that stand in the same places of two states, or else the parts in whose shape they differ.
pub fn paired_cells<'v>(simplifier: &Simplifier<'_>, wanted: &'v Value, found: &'v Value) -> Vec<[&'v Value; 2]> {
    if wanted.head() != found.head() || wanted.args().len() != found.args().len() || !holds_cells(simplifier, found) {
        return vec![[wanted, found]];
    }
    wanted.args().iter().zip(found.args()).flat_map(|(wanted, found)| paired_cells(simplifier, wanted, found)).collect()
}

fn sites<'v>(simplifier: &Simplifier<'_>, term: &'v Value) -> Vec<Site<'v>> {
    let configuration = &simplifier.theory.definition.configuration;
    if configuration.main_cell().is_some_and(|main| *term.head() == Head::Constructor(configuration[main].symbol)) {
        return vec![Site { cell: term, thread: None }];
    }
    let within = |inner: &'v Value| {
        let own = inner.is_entry().then(|| (inner, simplifier.kind(term)));
        sites(simplifier, inner).into_iter().map(move |site| Site { thread: site.thread.or(own), ..site })
    };
    term.args().iter().filter(|_| holds_cells(simplifier, term)).flat_map(within).collect()
}

/// The one `<k>` cell of `term` that `other` does not have.
pub fn changed_site<'v>(simplifier: &Simplifier<'_>, term: &'v Value, other: &Value) -> Option<Site<'v>> {
    let others = sites(simplifier, other);
    let mut changed =
        sites(simplifier, term).into_iter().filter(|site| others.iter().all(|other| other.cell != site.cell));
    changed.next().filter(|_| changed.next().is_none())
}

/// What names the thread that a step acted on: its `<id>`, or else its key.
pub fn thread_of<'v>(simplifier: &Simplifier<'_>, before: &'v Value, after: &Value) -> Option<&'v Value> {
    let (entry, kind) = changed_site(simplifier, before, after)?.thread?;
    let id = entry.args()[0].args().iter().find(|cell| cell_name(simplifier, cell) == Some("id"));
    id.and_then(|cell| cell.args().first()).or_else(|| simplifier.key(entry, kind))
}

/// The state with other contents in `cell`.
pub fn with_contents(simplifier: &Simplifier<'_>, term: &Value, cell: &Value, contents: &Value) -> Value {
    let inner = || term.args().iter().map(|inner| with_contents(simplifier, inner, cell, contents)).collect();
    match term.head() {
        _ if term == cell => cell.with_args(vec![contents.clone()]),
        _ if !holds_cells(simplifier, term) => term.clone(),
        Head::Collection(_) => simplifier.collect(term.sort(), inner()),
        _ => term.with_args(inner()),
    }
}
