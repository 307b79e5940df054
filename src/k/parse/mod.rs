//! Parses programs and rules in a definition's own concrete syntax.
//!
//! `build` makes a grammar, `scanner` and `earley` give a forest of every reading, and `infer`
//! picks the one that sorts allow.

mod actions;
mod build;
mod choose;
mod earley;
mod finish;
mod grammar;
mod infer;
mod mistakes;
mod notation;
mod regex;
mod scanner;
mod slots;
mod variables;

use rustc_hash::FxHashMap;

use self::grammar::{Action, Grammar};
use self::infer::{Cause, Failure, Inference, Pass};
pub use self::regex::check as check_regex;
use self::scanner::{Scanner, Token};
use self::variables::{VariableId, Variables};
use super::expr::Expr;
use super::modules::Scope;
use super::syntax::{Item, Role, SortOrder, Syntax};
use crate::term::Sort;
use crate::text::{Diagnostic, Span};

#[derive(Clone, Copy, PartialEq)]
pub enum Purpose {
    Programs,
    Rules,
    /// Rules of older K, where parentheses group rather than hold a list of one.
    OlderRules,
    /// Rules of older K that put a term of one sort in the place of another, as it allowed.
    UnsortedRules,
}

pub struct Parser<'a> {
    syntax: &'a Syntax,
    purpose: Purpose,
    start: Sort,
    scope: &'a Scope,
    grammar: Grammar,
    /// The grammar without priorities, once an error has needed it.
    unranked: Option<Grammar>,
    scanner: Scanner,
    declared_order: SortOrder,
    /// In rules, an element also counts as a list of one.
    order: SortOrder,
    /// And here any production that is one argument alone counts as a subsort.
    widths: SortOrder,
    /// What empty text means, if anything.
    nothing: Option<Expr>,
    /// Before K 5, an element became a list of one wherever only that fitted, and never for a rewrite's sake.
    pub has_older_lists: bool,
}

pub struct Parsed {
    pub expr: Expr,
    /// It uses a spelling that only older K has.
    pub older: bool,
}

impl<'a> Parser<'a> {
    pub fn new(syntax: &'a Syntax, scope: &'a Scope, purpose: Purpose, start: Sort) -> Result<Parser<'a>, Diagnostic> {
        let declared_order = syntax.sort_order(|home| scope.sees(home));
        let mut order = declared_order.clone();
        for sort in syntax.signature.sorts().filter(|_| purpose != Purpose::Programs) {
            // Every list is an item already, so for a list of items this would make the two one sort.
            let list = syntax
                .list(sort)
                .filter(|list| scope.sees_any(&syntax[list.cons].homes) && !order.within(sort, list.element));
            list.into_iter().for_each(|list| order.add(list.element, sort));
        }
        let mut widths = order.clone();
        for production in syntax.productions.iter().filter(|production| production.role == Role::Plain) {
            if let ([Item::Argument { sort: Some(lower), .. }], Some(upper)) =
                (production.items.as_slice(), production.sort)
            {
                widths.add(*lower, upper);
            }
        }
        let (grammar, scanner, nothing) = build::Builder::new(syntax, scope, &order, purpose).build(start)?;
        Ok(Parser {
            syntax,
            purpose,
            start,
            scope,
            grammar,
            unranked: None,
            scanner,
            declared_order,
            order,
            widths,
            nothing,
            has_older_lists: true,
        })
    }

    /// `is_equation` says that the sides of a rewrite on top have one sort.
    pub fn parse(&mut self, source: &Span, is_equation: bool) -> Result<Parsed, Diagnostic> {
        let tokens = self.scanner.scan(source)?;
        if let ([_], Some(nothing)) = (tokens.as_slice(), &self.nothing) {
            return Ok(Parsed { expr: nothing.clone(), older: false });
        }
        let forest = earley::parse(&self.grammar, &tokens).map_err(|stop| self.explain(&stop, &tokens, source))?;
        let mut narrowed = Vec::new();
        let (inference, reading) = loop {
            let (variables, known) = (Variables::new(&self.order, &self.widths), FxHashMap::default());
            let (syntax, forest, tokens) = (self.syntax, &forest, &tokens[..]);
            let mut inference = Inference {
                pass: Pass::Rough,
                parser: self,
                syntax,
                forest,
                tokens,
                source,
                variables,
                is_equation,
                known,
                demand: Vec::new(),
            };
            self.note_variables(&mut inference);
            narrowed.iter().for_each(|&(variable, sort): &(VariableId, Sort)| {
                inference.variables.all[variable].declared = Some(sort)
            });
            match inference.root() {
                Ok(reading) => break (inference, reading),
                Err(failure) => narrowed.push(
                    self.narrowing(&inference, &failure).ok_or_else(|| self.with_hints(inference.explain(&failure)))?,
                ),
            }
        };
        if let Some(rivals) = &reading.marks.ambiguity {
            return Err(self.ambiguity(rivals));
        }
        // Most programs have nothing to complete, which can be seen without a deep recursion.
        let is_complete = |expr: &Expr| {
            !expr.args().is_empty() || expr.symbol().is_none_or(|it| self.syntax.narrowest_constant(it) == it)
        };
        let expr = match self.purpose == Purpose::Programs && reading.expr.subterms().all(is_complete) {
            true => reading.expr,
            false => inference.finish(&reading.expr, &reading.marks)?,
        };
        Ok(Parsed { expr, older: reading.marks.older })
    }

    /// `X:Sort` only bounds a variable, so a place that takes a subsort narrows it. `X::Sort` is exact.
    fn narrowing(&self, inference: &Inference<'_>, failure: &Failure) -> Option<(VariableId, Sort)> {
        let Cause::Variable { variable, sorts: [own, here] } = failure.cause else { return None };
        let (about, order) = (&inference.variables.all[variable], &self.order);
        let is_exact =
            |token: usize| inference.text(token) == about.name && inference.text(token + 1).starts_with("::");
        let narrows = about.declared == Some(own) && order.within(here, own) && !order.within(own, here);
        (narrows && self.purpose == Purpose::Rules && !(0..inference.tokens.len() - 1).any(is_exact))
            .then_some((variable, here))
    }

    fn note_variables(&self, inference: &mut Inference<'_>) {
        let is_variable = |token: &Token| {
            let mut rules = self.grammar.beginning_with[token.kind.index()].iter();
            self.purpose != Purpose::Programs
                && rules.any(|&rule| matches!(self.grammar.rules[rule].action, Action::Variable))
        };
        for (index, _) in inference.tokens.iter().enumerate().filter(|(_, token)| is_variable(token)) {
            let cast = inference
                .text(index + 1)
                .strip_prefix(':')
                .and_then(|name| self.syntax.find_sort(name.trim_start_matches([':', '>'])));
            inference.variables.occur(inference.variable_name(index), index, cast);
        }
    }
}
