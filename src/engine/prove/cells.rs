//! Finds cells in a symbolic state.

use super::reasoner::Reasoner;
use super::value::{Head, Value};
use crate::term::{CollectionKind, Form};

/// A `<k>` cell, and the innermost repeated cell around it.
pub struct Site<'v> {
    pub cell: &'v Value,
    pub thread: Option<(&'v Value, Option<CollectionKind>)>,
}

impl Reasoner<'_> {
    /// Whether the arguments of a term are cells.
    pub fn holds_cells(&self, term: &Value) -> bool {
        let configuration = &self.theory.definition.configuration;
        match term.head() {
            Head::Constructor(symbol) => {
                matches!(
                    self.theory.syntax.signature[*symbol].form,
                    Form::Cell { holds_cells: true, .. } | Form::Root { .. }
                )
            }
            Head::Collection(_) => configuration
                .ids()
                .any(|id| configuration.is_repeated(id) && self.theory.is_subsort(configuration[id].sort, term.sort())),
            head => *head == Head::Entry,
        }
    }

    pub fn cell_name(&self, term: &Value) -> Option<&str> {
        let &Head::Constructor(symbol) = term.head() else { return None };
        let info = &self.theory.syntax.signature[symbol];
        matches!(info.form, Form::Cell { .. }).then_some(&info.name)
    }

    fn sites<'v>(&self, term: &'v Value) -> Vec<Site<'v>> {
        let configuration = &self.theory.definition.configuration;
        if configuration.main_cell().is_some_and(|main| *term.head() == Head::Constructor(configuration[main].symbol)) {
            return vec![Site { cell: term, thread: None }];
        }
        let within = |inner: &'v Value| {
            let own = inner.is_entry().then(|| (inner, self.kind(term)));
            self.sites(inner).into_iter().map(move |site| Site { thread: site.thread.or(own), ..site })
        };
        term.args().iter().filter(|_| self.holds_cells(term)).flat_map(within).collect()
    }

    /// The one `<k>` cell of `term` that `other` does not have.
    pub fn changed_site<'v>(&self, term: &'v Value, other: &Value) -> Option<Site<'v>> {
        let others = self.sites(other);
        let mut changed =
            self.sites(term).into_iter().filter(|site| others.iter().all(|other| other.cell != site.cell));
        changed.next().filter(|_| changed.next().is_none())
    }

    /// What names the thread that a step acted on: its `<id>`, or else its key.
    pub fn thread_of<'v>(&self, before: &'v Value, after: &Value) -> Option<&'v Value> {
        let (entry, kind) = self.changed_site(before, after)?.thread?;
        let id = entry.args()[0].args().iter().find(|cell| self.cell_name(cell) == Some("id"));
        id.and_then(|cell| cell.args().first()).or_else(|| self.key(entry, kind))
    }

    /// The state with other contents in `cell`.
    pub fn with_contents(&self, term: &Value, cell: &Value, contents: &Value) -> Value {
        let inner = || term.args().iter().map(|inner| self.with_contents(inner, cell, contents)).collect();
        match term.head() {
            _ if term == cell => cell.with_args(vec![contents.clone()]),
            _ if !self.holds_cells(term) => term.clone(),
            Head::Collection(_) => self.collect(term.sort(), inner()),
            _ => term.with_args(inner()),
        }
    }
}
