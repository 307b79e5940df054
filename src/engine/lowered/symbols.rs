//! What the symbols of a definition mean.

use std::cell::{OnceCell, RefCell};
use std::rc::Rc;

use rustc_hash::{FxHashMap, FxHashSet};

use crate::hooks::{self, Hook, Implementation};
use crate::k::{CellId, CellType, Definition, Expr, Kind, Multiplicity};
use crate::term::{Form, Sort, Symbol, Term};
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

#[derive(Clone, Copy, Debug)]
pub struct Hooked {
    pub hook: Hook,
    pub implementation: Implementation,
    pub symbol: Symbol,
    /// The head of the values of its sort.
    pub result: Symbol,
}

/// What has equations.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Callee {
    Symbol(Symbol),
    /// `isSort`, to which `hybrid` or a rule adds terms.
    IsSort(Sort),
}

/// The heads that a term may have.
#[derive(Clone, Debug)]
pub enum Heads {
    One(Symbol),
    /// For each symbol, whether it is among them.
    Several(Rc<[bool]>),
}

impl Heads {
    #[inline(always)]
    pub fn contains(&self, head: Symbol) -> bool {
        match self {
            Heads::One(only) => *only == head,
            Heads::Several(members) => members[head.index()],
        }
    }
}

/// A repeated cell whose instances are kept in a map.
#[derive(Clone, Copy)]
pub struct Repeated {
    pub cell: CellId,
    pub kind: CellType,
    /// The argument of the root that numbers the instances, where they have no key.
    pub counter: Option<usize>,
}

pub struct Symbols<'d> {
    pub definition: &'d Definition,
    meanings: Vec<Meaning>,
    /// The sorts whose test has equations.
    tested_by_equations: FxHashSet<Sort>,
    /// By the head of the collection.
    repeated: FxHashMap<Symbol, Repeated>,
    /// By sort, and by whether they are the heads inside it or outside.
    of_sort: RefCell<FxHashMap<(Sort, bool), Heads>>,
    of_items: OnceCell<Heads>,
    enumerations: RefCell<FxHashMap<Sort, bool>>,
    overloads: RefCell<FxHashMap<Symbol, Heads>>,
    /// Equal tokens are one term, so that comparing them is quick.
    tokens: RefCell<FxHashSet<Term>>,
}

/// What an equation with this left side defines.
pub fn defined_call(mut left: &Expr) -> &Expr {
    while let (Kind::And, [first, second]) = (left.kind(), left.args()) {
        left = if first.as_variable().is_some() { second } else { first };
    }
    left
}

fn declared_meaning(definition: &Definition, symbol: Symbol) -> Meaning {
    let syntax = &definition.syntax;
    let Some(production) = syntax.production(symbol).filter(|production| production.is_function()) else {
        return if syntax.narrower(symbol).is_empty() { Meaning::Free } else { Meaning::Normalised };
    };
    let Some((name, implementation)) = production.hook().and_then(|name| Some((name, hooks::lookup(name)?))) else {
        return Meaning::Function;
    };
    let result = syntax.sorts[syntax.signature[symbol].sort.index()].value.unwrap_or(symbol);
    Meaning::Hook(Hooked {
        hook: Hook::named(name, production.argument_sorts().count()),
        implementation,
        symbol,
        result,
    })
}

fn repeated_cells(definition: &Definition) -> FxHashMap<Symbol, Repeated> {
    let configuration = &definition.configuration;
    let repeated = |cell: CellId| match configuration[cell].multiplicity {
        Multiplicity::Many { collection, serial, kind } if kind != CellType::List => {
            Some((collection, Repeated { cell, kind, counter: serial.map(|counter| configuration.place(counter)) }))
        }
        _ => None,
    };
    configuration.ids().filter_map(repeated).collect()
}

impl<'d> Symbols<'d> {
    pub fn new(definition: &'d Definition) -> Symbols<'d> {
        let syntax = &definition.syntax;
        let mut meanings: Vec<Meaning> =
            syntax.signature.symbols().map(|(symbol, _)| declared_meaning(definition, symbol)).collect();
        let mut tested_by_equations = FxHashSet::default();
        let mut lefts: Vec<&Expr> = definition.equations.iter().map(|equation| &equation.left).collect();
        while let Some(left) = lefts.pop() {
            let call = defined_call(left);
            match *call.kind() {
                Kind::Or => lefts.extend(call.args()),
                Kind::IsSort(sort) => drop(tested_by_equations.insert(sort)),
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
        let (of_sort, of_items, enumerations, overloads, tokens) = Default::default();
        let repeated = repeated_cells(definition);
        Symbols {
            definition,
            meanings,
            tested_by_equations,
            repeated,
            of_sort,
            of_items,
            enumerations,
            overloads,
            tokens,
        }
    }

    pub fn count(&self) -> usize {
        self.meanings.len()
    }

    #[inline]
    pub fn meaning(&self, symbol: Symbol) -> Meaning {
        self.meanings[symbol.index()]
    }

    pub fn hooked(&self, symbol: Symbol) -> Option<Hooked> {
        if let Meaning::Hook(hooked) = self.meaning(symbol) { Some(hooked) } else { None }
    }

    pub fn is_function(&self, symbol: Symbol) -> bool {
        matches!(self.meaning(symbol), Meaning::Function | Meaning::Hook(_))
    }

    pub fn has_normalised(&self) -> bool {
        self.meanings.iter().any(|meaning| matches!(meaning, Meaning::Normalised))
    }

    /// Whether every value of a sort is a constructor without arguments.
    pub fn is_enumeration(&self, sort: Sort) -> bool {
        let signature = &self.definition.syntax.signature;
        let find = || {
            let mut heads = signature
                .symbols()
                .filter(|(it, info)| signature.is_subsort(info.sort, sort) && !self.is_function(*it));
            heads.all(|(_, info)| {
                matches!(info.form, Form::Constructor) && info.notation.argument_sorts().next().is_none()
            })
        };
        *self.enumerations.borrow_mut().entry(sort).or_insert_with(find)
    }

    pub fn is_tested_by_equations(&self, sort: Sort) -> bool {
        self.tested_by_equations.contains(&sort)
    }

    /// The cell whose instances a collection with this head holds.
    pub fn repeated(&self, collection: Symbol) -> Option<Repeated> {
        self.repeated.get(&collection).copied()
    }

    /// The heads that a term of `sort` can have.
    pub fn of_sort(&self, sort: Sort) -> Heads {
        self.by_sort(sort, true)
    }

    pub fn outside_sort(&self, sort: Sort) -> Heads {
        self.by_sort(sort, false)
    }

    /// Every head but that of `.K`.
    pub fn of_items(&self) -> Heads {
        self.of_items.get_or_init(|| self.heads_where(|symbol| symbol != Symbol::DOT_K)).clone()
    }

    fn by_sort(&self, sort: Sort, inside: bool) -> Heads {
        let signature = &self.definition.syntax.signature;
        let heads = || self.heads_where(|symbol| signature.is_subsort(signature[symbol].sort, sort) == inside);
        self.of_sort.borrow_mut().entry((sort, inside)).or_insert_with(heads).clone()
    }

    /// The heads that a pattern headed by `symbol` matches: it and its narrower overloads.
    pub fn matched_by(&self, symbol: Symbol) -> Heads {
        let narrower = self.definition.syntax.narrower(symbol);
        if narrower.is_empty() {
            return Heads::One(symbol);
        }
        let heads = || self.heads_where(|own| own == symbol || narrower.contains(&own));
        self.overloads.borrow_mut().entry(symbol).or_insert_with(heads).clone()
    }

    fn heads_where(&self, is_member: impl Fn(Symbol) -> bool) -> Heads {
        Heads::Several((0..self.count() as u32).map(Symbol).map(is_member).collect())
    }

    /// The value of a token.
    pub fn literal(&self, symbol: Symbol, text: &str, expr: &Expr) -> Result<Term, Diagnostic> {
        let syntax = &self.definition.syntax;
        let hook = syntax.sorts[syntax.signature[symbol].sort.index()].hook.as_deref().unwrap_or_default();
        let value = hooks::literal(hook, symbol, text).map_err(|cause| Diagnostic::at(expr.span(), cause))?;
        if !value.is_node() {
            return Ok(value);
        }
        let mut tokens = self.tokens.borrow_mut();
        if let Some(shared) = tokens.get(&value) {
            return Ok(shared.clone());
        }
        tokens.insert(value.clone());
        Ok(value)
    }
}
