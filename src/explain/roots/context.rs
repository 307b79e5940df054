//! What the search for a cause knows of a state, and what it gives.

use crate::engine::Runtime;
use crate::engine::lowered::{Op, Step, Template, VariableId};
use crate::explain::attempt::{Ending, Miss, Tried};
use crate::explain::finished::is_finished;
use crate::k::{Definition, Origin, Syntax};
use crate::term::print::{self, Style};
use crate::term::{Sort, Term};
use crate::text::Span;

const TERM_BYTES: usize = 60;

pub struct Root {
    pub thread: Option<Term>,
    pub cause: String,
    /// Where in the definition to mend it.
    pub place: Option<Span>,
    pub mend: String,
}

impl Root {
    pub(super) fn new(cause: String, place: Option<&Span>, mend: impl Into<String>) -> Root {
        Root { thread: None, cause, place: place.filter(|place| !place.is_builtin()).cloned(), mend: mend.into() }
    }
}

pub struct Context<'c, 'p, 't> {
    pub runtime: &'c mut Runtime<'p>,
    pub state: &'c Term,
    pub attempts: &'c [Tried<'t>],
}

impl<'p> Context<'_, 'p, '_> {
    pub fn definition(&self) -> &'p Definition {
        self.runtime.lowered.definition
    }

    pub fn syntax(&self) -> &'p Syntax {
        &self.definition().syntax
    }

    pub fn show(&self, term: &Term) -> String {
        let (text, is_whole) = print::styled(&self.syntax().signature, term, TERM_BYTES, Style::default());
        format!("`{text}{}`", if is_whole { "" } else { " ..." })
    }

    pub fn sort(&self, term: &Term) -> Sort {
        self.syntax().signature[term.symbol()].sort
    }

    pub fn sort_name(&self, sort: Sort) -> &'p str {
        self.syntax().signature.sort_name(sort)
    }

    pub fn is_result(&mut self, term: &Term) -> bool {
        is_finished(self.runtime, term).unwrap_or(false)
    }

    /// What a rule wants in `<k>`, item by item.
    pub fn items<'s>(&self, step: &'s Step<'_>) -> &'s [Template] {
        let configuration = &self.definition().configuration;
        let main = configuration.main_cell().map(|main| configuration[main].symbol);
        let cell = step.clause.left.subterms().find(|inner| main.is_some() && inner.constructor() == main);
        cell.and_then(|cell| cell.args().first()).map_or(&[], |contents| contents.unnamed().items())
    }

    /// Whether the first item of a rule singles out terms like this one, whatever their arguments.
    pub fn starts_with(&self, step: &Step<'_>, term: &Term) -> bool {
        let (lowered, items) = (self.runtime.lowered, self.items(step));
        let Some(first) = items.first().map(Template::unnamed) else { return false };
        match first.op() {
            Op::Literal(value) => value == term,
            Op::Variable(_) => {
                let is_alone = items[1..].iter().all(|rest| rest.as_variable().is_some() && rest.sort() == Sort::K);
                is_alone && ![Sort::K, Sort::ITEM].contains(&first.sort()) && lowered.has_sort(term, first.sort())
            }
            _ => first.constructor().is_some_and(|symbol| lowered.symbols.matched_by(symbol).contains(term.symbol())),
        }
    }

    /// Whether the author has written the rule for terms like this one.
    pub fn is_about(&self, Tried { step, .. }: &Tried<'_>, term: &Term) -> bool {
        step.rule.heading.origin != Origin::Generated
            && !step.rule.is_heating_or_cooling()
            && self.starts_with(step, term)
    }
}

impl Tried<'_> {
    pub(super) fn miss(&self) -> Option<&Miss> {
        if let Ending::Missed(miss) = &self.attempt.ending { Some(miss) } else { None }
    }

    /// The value of `HOLE`, if the rule has the attribute `heat` or `cool` that is given, and fits `<k>`.
    pub(super) fn hole(&self, direction: &str) -> Option<&Term> {
        let fits = self.step.rule.heading.attributes.has(direction) && self.attempt.front?.misses == 0;
        let hole = self.step.clause.variables.iter().position(|variable| variable.name.as_deref() == Some("HOLE"))?;
        self.attempt.bindings.get(VariableId(hole)).filter(|_| fits)
    }
}
