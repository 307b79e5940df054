//! What the symbols of a definition mean to the engine.

use std::cell::RefCell;

use rustc_hash::{FxHashMap, FxHashSet};

use super::code::{Heads, Hooked};
use super::hooks;
use crate::k::{Definition, Expr, Kind};
use crate::term::{Sort, Symbol, Term};
use crate::text::Diagnostic;

#[derive(Clone, Copy)]
pub enum Meaning {
    /// Applying it just makes a node.
    Free,
    /// A constructor that has overloads, or rules that apply anywhere.
    Normalised,
    Function,
    Hook(Hooked),
}

pub struct Symbols<'d> {
    pub definition: &'d Definition,
    meanings: Vec<Meaning>,
    /// The sorts whose test has rules of its own, as from `hybrid`.
    pub predicates: Vec<Sort>,
    of_sort: RefCell<FxHashMap<Sort, Heads>>,
    /// Equal tokens are one term, so that comparing them is quick.
    tokens: RefCell<FxHashSet<Term>>,
}

/// What an equation defines.
pub fn head_of(mut left: &Expr) -> &Expr {
    while let (Kind::Both, [first, second]) = (left.kind(), left.args()) {
        left = if first.as_variable().is_some() { second } else { first };
    }
    left
}

impl<'d> Symbols<'d> {
    pub fn new(definition: &'d Definition) -> Symbols<'d> {
        let syntax = &definition.syntax;
        let meaning = |symbol: Symbol| {
            let result = syntax.sorts[syntax.signature[symbol].sort.index()].value.unwrap_or(symbol);
            match syntax.hook(symbol).and_then(hooks::lookup) {
                _ if !syntax.has_attribute(symbol, "function") && syntax.narrower(symbol).is_empty() => Meaning::Free,
                _ if !syntax.has_attribute(symbol, "function") => Meaning::Normalised,
                Some(hook) => Meaning::Hook(Hooked { hook, symbol, result }),
                None => Meaning::Function,
            }
        };
        let mut meanings: Vec<Meaning> = syntax.signature.symbols().map(|(symbol, _)| meaning(symbol)).collect();
        let mut predicates = Vec::new();
        for left in definition
            .equations
            .iter()
            .flat_map(|equation| equation.left.alternatives(usize::MAX >> 32).unwrap_or_default())
        {
            match *head_of(&left).kind() {
                Kind::IsSort(sort) if !predicates.contains(&sort) => predicates.push(sort),
                Kind::Apply(head) => {
                    for symbol in syntax.narrower(head).iter().chain([&head]) {
                        if let meaning @ Meaning::Free = &mut meanings[symbol.index()] {
                            *meaning = Meaning::Normalised;
                        }
                    }
                }
                _ => {}
            }
        }
        Symbols { definition, meanings, predicates, of_sort: RefCell::default(), tokens: RefCell::default() }
    }

    pub fn count(&self) -> usize {
        self.meanings.len()
    }

    #[inline]
    pub fn meaning(&self, symbol: Symbol) -> Meaning {
        self.meanings[symbol.index()]
    }

    pub fn is_function(&self, symbol: Symbol) -> bool {
        matches!(self.meaning(symbol), Meaning::Function | Meaning::Hook(_))
    }

    pub fn has_normalised(&self) -> bool {
        self.meanings.iter().any(|meaning| matches!(meaning, Meaning::Normalised))
    }

    /// The index of the function that holds the rules of a sort's test, if it has any.
    pub fn predicate(&self, sort: Sort) -> Option<usize> {
        self.predicates.iter().position(|&own| own == sort).map(|place| self.count() + place)
    }

    /// The heads that a term of `sort` can have.
    pub fn of_sort(&self, sort: Sort) -> Heads {
        let signature = &self.definition.syntax.signature;
        let heads = || signature.symbols().map(|(_, info)| signature.is_subsort(info.sort, sort)).collect();
        self.of_sort.borrow_mut().entry(sort).or_insert_with(heads).clone()
    }

    /// The heads that a pattern headed by `symbol` matches.
    pub fn matched_by(&self, symbol: Symbol) -> Heads {
        let narrower = self.definition.syntax.narrower(symbol);
        (0..self.count() as u32).map(Symbol).map(|own| own == symbol || narrower.contains(&own)).collect()
    }

    /// The value of a token.
    pub fn literal(&self, symbol: Symbol, text: &str, expr: &Expr) -> Result<Term, Diagnostic> {
        let syntax = &self.definition.syntax;
        let hook = syntax.sorts[syntax.signature[symbol].sort.index()].hook.as_deref().unwrap_or_default();
        let value = hooks::literal(hook, symbol, text).map_err(|cause| Diagnostic::at(expr.span(), cause))?;
        let mut tokens = self.tokens.borrow_mut();
        let shared = tokens.get(&value).cloned();
        Ok(shared.unwrap_or_else(|| {
            tokens.extend(value.is_node().then(|| value.clone()));
            value
        }))
    }
}
