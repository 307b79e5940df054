//! Tells a definition that is written for K's Haskell backend, whose runs have unknowns.

use super::definition::Definition;
use super::expr::Expr;
use super::rule::Rule;
use crate::term::{Sort, Symbol};

impl Definition {
    /// Whether a variable gets a value from its sort's generator. In K 3 a `?X` did too.
    pub fn is_fresh(&self, name: &str, sort: Sort) -> bool {
        (name.starts_with('!') || (name.starts_with('?') && self.has_older_meaning))
            && self.syntax.fresh_generator(sort).is_some()
    }

    /// Whether some of its own modules are marked for one kind of backend, `symbolic` or `concrete`.
    pub fn has_module_marked(&self, attribute: &str) -> bool {
        self.written.own_modules().any(|(_, module)| module.attributes.has(attribute))
    }

    /// Whether a rule has `?X` or a connective of matching logic, or makes a call that is meant to stay unevaluated.
    pub fn has_unknowns(&self) -> bool {
        let is_symbolic = |expr: &Expr| match (expr.as_variable(), expr.symbol()) {
            (Some(variable), _) => variable.name.starts_with('?') && !self.is_fresh(&variable.name, variable.sort),
            (_, symbol) => symbol.is_some_and(|symbol| self.syntax.has_attribute(symbol, "logic")),
        };
        let has_symbolic = |rule: &Rule| {
            [&rule.right, &rule.requires, &rule.ensures].into_iter().flat_map(Expr::subterms).any(is_symbolic)
        };
        self.rules.iter().chain(&self.equations).any(has_symbolic) || self.leaves_calls_unevaluated()
    }

    /// A definition that also serves a concrete backend has such calls only where its programs do not come.
    fn leaves_calls_unevaluated(&self) -> bool {
        let is_uninterpreted = |symbol: Symbol| {
            self.syntax.production(symbol).is_some_and(|it| it.attributes.has("no-evaluators") && it.hook().is_none())
                && self.equations.iter().all(|equation| equation.left.symbol() != Some(symbol))
        };
        self.rules.iter().flat_map(|rule| rule.right.subterms()).filter_map(Expr::symbol).any(is_uninterpreted)
            && !self.has_module_marked("concrete")
            && self.configuration.ids().all(|cell| self.configuration[cell].stream.is_none())
    }
}
