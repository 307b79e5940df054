//! Tells a definition that is written for K's Haskell backend, whose runs have unknowns.

use std::sync::Arc;

use super::definition::Definition;
use super::expr::Expr;
use super::rule::Rule;
use super::syntax::Production;
use crate::term::{Sort, Symbol};
use crate::text::Diagnostic;

impl Definition {
    /// Whether a variable gets a value from its sort's generator. In K 3 a `?X` did too.
    pub fn is_fresh(&self, name: &str, sort: Sort) -> bool {
        (name.starts_with('!') || (name.starts_with('?') && self.age.has_older_meaning()))
            && self.syntax.fresh_generator(sort).is_some()
    }

    /// Whether some of its own modules are marked for one kind of backend, `symbolic` or `concrete`.
    pub fn has_module_marked(&self, attribute: &str) -> bool {
        self.written.own_modules().any(|(_, module)| module.attributes.has(attribute))
    }

    /// Whether its runs may come to need the symbolic stepper.
    pub fn has_unknowns(&self) -> bool {
        self.has_symbolic_rules() || self.leaves_calls_unevaluated()
    }

    /// Whether a run goes on with unknowns where the engine meets this fault. Any other is an error of the definition.
    pub fn goes_on_after(&self, fault: &Diagnostic) -> bool {
        let is_its_place = |production: &&Production| {
            fault.place.as_ref().is_some_and(|(span, _)| {
                Arc::ptr_eq(&span.file, &production.span.file) && span.range == production.span.range
            })
        };
        self.has_symbolic_rules()
            || self.syntax.productions.iter().filter(is_its_place).any(|it| self.is_uninterpreted(it.symbol))
    }

    /// Whether a rule has `?X` or a connective of matching logic, which no concrete backend takes.
    pub fn has_symbolic_rules(&self) -> bool {
        let connectives = self.syntax.productions.iter().filter(|production| production.attributes.has("logic"));
        let connectives: Vec<Symbol> = connectives.map(|production| production.symbol).collect();
        let is_symbolic = |expr: &Expr| match (expr.as_variable(), expr.symbol()) {
            (Some(variable), _) => variable.name.starts_with('?') && !self.is_fresh(&variable.name, variable.sort),
            (_, symbol) => symbol.is_some_and(|symbol| connectives.contains(&symbol)),
        };
        let has_symbolic = |rule: &Rule| {
            [&rule.right, &rule.requires, &rule.ensures].into_iter().flat_map(Expr::subterms).any(is_symbolic)
        };
        // A compiled definition is loaded without its simplifications, so its runs stop at an unknown.
        !self.is_kompiled() && self.rules.iter().chain(&self.equations).any(has_symbolic)
    }

    /// Whether it is a function without rules, declared for a solver to reason about.
    fn is_uninterpreted(&self, symbol: Symbol) -> bool {
        let is_marked =
            |production: &Production| ["no-evaluators", "smtlib"].iter().any(|key| production.attributes.has(key));
        self.syntax.production(symbol).is_some_and(|it| it.is_function() && it.hook().is_none() && is_marked(it))
            && self.equations.iter().all(|equation| equation.left.symbol() != Some(symbol))
    }

    pub fn calls_uninterpreted(&self, term: &Expr) -> bool {
        term.subterms().filter_map(Expr::symbol).any(|symbol| self.is_uninterpreted(symbol))
    }

    /// A definition that also serves a concrete backend has such calls only where its programs do not come.
    fn leaves_calls_unevaluated(&self) -> bool {
        let mut terms = self.rules.iter().flat_map(|rule| [&rule.right, &rule.requires]).chain([&self.initial]);
        !self.has_module_marked("concrete")
            && self.configuration.ids().all(|cell| self.configuration[cell].stream.is_none())
            && terms.any(|term| self.calls_uninterpreted(term))
    }
}
