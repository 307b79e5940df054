//! The sorts and productions of a whole definition, and the signature that they give.

mod declare;
mod relations;
mod show;

use rustc_hash::FxHashMap;

pub use relations::{Precedence, SortOrder};

use super::expr::{CellId, Expr, Kind};
use super::modules::{Home, ModuleId};
use super::outer::{Associativity, Attributes};
use crate::term::{self, Collection, CollectionKind, Form, Notation, Signature, Sort, Symbol, SymbolInfo};
use crate::text::Span;

#[derive(Clone, Debug)]
pub struct Production {
    /// For a token production, the token symbol of its sort.
    pub symbol: Symbol,
    /// None if the production takes the sort of its place, as `#if` does.
    pub sort: Option<Sort>,
    pub items: Vec<Item>,
    pub role: Role,
    pub attributes: Attributes,
    /// Every module that declares it.
    pub homes: Vec<Home>,
    pub span: Span,
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Item {
    Terminal(String),
    Regex(String),
    /// Without a sort, the argument has the sort of the whole production.
    Argument {
        field: Option<String>,
        sort: Option<Sort>,
    },
}

impl Item {
    pub fn terminal(text: impl Into<String>) -> Item {
        Item::Terminal(text.into())
    }

    pub fn argument(sort: Sort) -> Item {
        Item::Argument { field: None, sort: Some(sort) }
    }

    pub fn text(&self) -> Option<&str> {
        if let Item::Terminal(text) = self { Some(text) } else { None }
    }

    /// The items of `name(sort, ..)`.
    pub fn call(name: &str, sorts: impl IntoIterator<Item = Sort>) -> Vec<Item> {
        let arguments = sorts.into_iter().flat_map(|sort| [Item::terminal(","), Item::argument(sort)]);
        [Item::terminal(name), Item::terminal("(")]
            .into_iter()
            .chain(arguments.skip(1))
            .chain([Item::terminal(")")])
            .collect()
    }
}

#[derive(Clone, Debug, PartialEq)]
pub enum Role {
    Plain,
    Token,
    Bracket,
    /// Puts an element before a `List{}`.
    ListCons {
        end: Symbol,
        may_be_empty: bool,
    },
    /// The empty `List{}`.
    ListEnd,
    Cell(CellId),
    /// Part of K's own notation, by its `construct` attribute.
    Construct(String),
}

impl Production {
    pub fn argument_sorts(&self) -> impl Iterator<Item = Option<Sort>> + '_ {
        self.items.iter().filter_map(|item| if let Item::Argument { sort, .. } = item { Some(*sort) } else { None })
    }

    /// A variable for each argument, named as in the rules that K generates.
    pub fn variables(&self) -> Vec<Expr> {
        let variable = |(index, sort): (usize, Option<Sort>)| {
            Expr::variable(&format!("K{index}"), sort.unwrap_or(Sort::K), &self.span)
        };
        self.argument_sorts().enumerate().map(variable).collect()
    }

    /// The name of each argument, if it has one.
    pub fn fields(&self) -> impl Iterator<Item = Option<&str>> {
        self.items
            .iter()
            .filter_map(|item| if let Item::Argument { field, .. } = item { Some(field.as_deref()) } else { None })
    }

    /// If it has the form `name(A, B)`, the index of the opening parenthesis.
    pub fn opening_parenthesis(&self) -> Option<usize> {
        let is = |item: &Item, text: &str| matches!(item, Item::Terminal(own) if own == text);
        let opening =
            self.items.iter().take_while(|item| matches!(item, Item::Terminal(_))).position(|item| is(item, "("))?;
        let (last, inside) = self.items[opening + 1..].split_last()?;
        let fits = |(index, item): (usize, &Item)| {
            if index % 2 == 0 { matches!(item, Item::Argument { .. }) } else { is(item, ",") }
        };
        (is(last, ")") && inside.iter().enumerate().all(fits) && (inside.is_empty() || inside.len() % 2 == 1))
            .then_some(opening)
    }

    /// Its terminals, with `_` for each argument: `if(_)_else_`.
    pub fn shape(&self) -> String {
        self.items.iter().map(|item| item.text().unwrap_or("_")).collect()
    }

    pub fn hook(&self) -> Option<&str> {
        self.attributes.argument("hook")
    }

    pub fn is_function(&self) -> bool {
        self.attributes.has("function")
    }
}

#[derive(Clone, Debug, Default)]
pub struct SortFacts {
    pub hook: Option<String>,
    /// The head of the sort's tokens or collections.
    pub value: Option<Symbol>,
    /// The `List{}` constructor of the sort.
    pub cons: Option<Symbol>,
    pub homes: Vec<Home>,
    /// It has the attribute `locations`.
    pub has_locations: bool,
    /// Each sort that is written as a subsort of this one, and where.
    pub written_subsorts: Vec<(Sort, Span)>,
}

pub struct List {
    pub element: Sort,
    pub cons: Symbol,
    pub end: Symbol,
}

/// Productions that a priority or associativity declaration speaks of.
#[derive(Clone, Debug)]
enum Group {
    Symbols(Vec<Symbol>),
    Tags(Vec<String>),
}

pub struct Syntax {
    pub signature: Signature,
    pub productions: Vec<Production>,
    pub sorts: Vec<SortFacts>,
    /// Synonyms are in here too.
    pub sort_names: FxHashMap<String, Sort>,
    /// Regular expressions named by `syntax lexical`.
    pub lexicals: FxHashMap<String, String>,
    by_symbol: FxHashMap<Symbol, usize>,
    by_label: FxHashMap<String, Symbol>,
    subsorts: Vec<(Sort, Sort, Home)>,
    /// Groups from the highest priority to the lowest.
    priorities: Vec<(ModuleId, Vec<Group>)>,
    associativities: Vec<(ModuleId, Associativity, Group)>,
    /// For an overloaded symbol, the more specific ones, the most specific first.
    narrower: FxHashMap<Symbol, Vec<Symbol>>,
}

impl Default for Syntax {
    fn default() -> Syntax {
        let signature = Signature::default();
        let mut sorts = vec![SortFacts::default(); signature.sorts().len()];
        for (sort, hook, value) in [
            (Sort::INT, "INT.Int", Symbol::INT),
            (Sort::BOOL, "BOOL.Bool", Symbol::TRUE),
            (Sort::STRING, "STRING.String", Symbol::STRING),
            (Sort::BYTES, "BYTES.Bytes", Symbol::BYTES),
        ] {
            sorts[sort.index()] = SortFacts { hook: Some(hook.into()), value: Some(value), ..SortFacts::default() };
        }
        Syntax {
            sort_names: signature.sorts().map(|sort| (signature.sort_name(sort).into(), sort)).collect(),
            signature,
            productions: Vec::new(),
            sorts,
            lexicals: FxHashMap::default(),
            by_symbol: FxHashMap::default(),
            by_label: FxHashMap::default(),
            subsorts: Vec::new(),
            priorities: Vec::new(),
            associativities: Vec::new(),
            narrower: FxHashMap::default(),
        }
    }
}

impl std::ops::Index<Symbol> for Syntax {
    type Output = Production;

    fn index(&self, symbol: Symbol) -> &Production {
        &self.productions[self.by_symbol[&symbol]]
    }
}

impl Syntax {
    /// The sort of this name, which is added if it is new.
    pub fn sort(&mut self, name: &str) -> Sort {
        if let Some(&sort) = self.sort_names.get(name) {
            return sort;
        }
        let sort = self.signature.add_sort(name);
        self.sorts.push(SortFacts::default());
        self.sort_names.insert(name.into(), sort);
        sort
    }

    pub fn declare_sort(&mut self, name: &str, home: Home) -> Sort {
        let sort = self.sort(name);
        let homes = &mut self.sorts[sort.index()].homes;
        if !homes.contains(&home) {
            homes.push(home);
        }
        sort
    }

    pub fn find_sort(&self, name: &str) -> Option<Sort> {
        self.sort_names.get(name).copied()
    }

    /// Sorts such as `#LowerId` exist only while parsing; no term has one.
    pub fn is_lexical(&self, sort: Sort) -> bool {
        self.signature.sort_name(sort).starts_with('#')
    }

    pub fn add_subsort(&mut self, lower: Sort, upper: Sort, home: Home) {
        self.subsorts.push((lower, upper, home));
    }

    pub fn associate_left(&mut self, symbol: Symbol, home: Home) {
        self.associativities.push((home.module, Associativity::Left, Group::Symbols(vec![symbol])));
    }

    pub fn token_symbol(&mut self, sort: Sort) -> Symbol {
        let name = self.signature.sort_name(sort).into();
        let info = SymbolInfo { name, sort, form: Form::Token, notation: Notation::default() };
        *self.sorts[sort.index()].value.get_or_insert_with(|| self.signature.add_symbol(info))
    }

    /// The symbol of a sort's tokens, if it has any, and the hook of the sort, which says how they are read.
    pub fn tokens(&self, sort: Sort) -> Option<(Symbol, &str)> {
        let facts = &self.sorts[sort.index()];
        Some((facts.value.filter(|_| self.collection(sort).is_none())?, facts.hook.as_deref().unwrap_or_default()))
    }

    pub fn add_collection(&mut self, sort: Sort, kind: CollectionKind, [unit, element, concat]: [Symbol; 3]) -> Symbol {
        let form = Form::Collection(Collection { kind, unit, element, concat });
        let name = self.signature.sort_name(sort).into();
        let symbol = self.signature.add_symbol(SymbolInfo { name, sort, form, notation: Notation::default() });
        self.sorts[sort.index()].value = Some(symbol);
        symbol
    }

    /// Adds a production with a new symbol named `label`. With no `home`, no rule can write it.
    pub fn add_production(
        &mut self,
        label: &str,
        sort: Option<Sort>,
        items: Vec<Item>,
        attributes: Attributes,
        home: Option<Home>,
        span: &Span,
    ) -> &mut Production {
        let written = items.iter().map(|item| match item {
            Item::Terminal(text) | Item::Regex(text) => term::Item::Terminal(text.clone()),
            Item::Argument { sort, .. } => term::Item::Argument(sort.unwrap_or(Sort::ITEM)),
        });
        let notation = Notation { associative: attributes.has("assoc"), ..Notation::spaced(written.collect()) };
        let info =
            SymbolInfo { name: label.into(), sort: sort.unwrap_or(Sort::ITEM), form: Form::Constructor, notation };
        let symbol = self.signature.add_symbol(info);
        let index = self.productions.len();
        self.by_symbol.insert(symbol, index);
        self.by_label.entry(label.into()).or_insert(symbol);
        let homes = home.into_iter().collect();
        self.productions.push(Production {
            symbol,
            sort,
            items,
            role: Role::Plain,
            attributes,
            homes,
            span: span.clone(),
        });
        &mut self.productions[index]
    }

    /// The production of a symbol. Tokens and collections have none.
    pub fn production(&self, symbol: Symbol) -> Option<&Production> {
        self.by_symbol.get(&symbol).map(|&index| &self.productions[index])
    }

    pub fn has_attribute(&self, symbol: Symbol, key: &str) -> bool {
        self.production(symbol).is_some_and(|production| production.attributes.has(key))
    }

    /// Whether its production is a macro, so that it never stands in a state.
    pub fn is_only_macro(&self, symbol: Symbol) -> bool {
        self.has_attribute(symbol, "macro") || self.has_attribute(symbol, "macro-rec")
    }

    pub fn fresh_generator(&self, sort: Sort) -> Option<Symbol> {
        let generates =
            |production: &&Production| production.sort == Some(sort) && production.attributes.has("freshGenerator");
        self.productions.iter().find(generates).map(|production| production.symbol)
    }

    /// Outside a configuration, `$NAME` is a token: the key of that variable's value.
    pub fn as_configuration_token(&self, expr: &Expr) -> Option<Expr> {
        let name = &expr.as_variable().filter(|variable| variable.name.starts_with('$'))?.name;
        Some(Expr::token(self.sorts[self.find_sort("KConfigVar")?.index()].value?, name, expr.span()))
    }

    pub fn hook(&self, symbol: Symbol) -> Option<&str> {
        self.production(symbol)?.hook()
    }

    /// The symbol with this K label, as `symbol(..)`, `klabel(..)` or K's own naming gives it.
    pub fn labelled(&self, label: &str) -> Option<Symbol> {
        self.by_label.get(label).copied()
    }

    /// A symbol of K's notation or of the part of the library that is always loaded.
    pub fn builtin(&self, label: &str) -> Symbol {
        self.labelled(label).unwrap_or_else(|| panic!("the library declares `{label}`"))
    }

    /// The overloads of `symbol` that are more specific than it, the most specific first.
    pub fn narrower(&self, symbol: Symbol) -> &[Symbol] {
        self.narrower.get(&symbol).map_or(&[], Vec::as_slice)
    }

    /// Takes the overloads that K has found: each symbol with each that is narrower than it.
    pub fn set_overloads(&mut self, pairs: &[(Symbol, Symbol)]) {
        self.narrower.clear();
        pairs.iter().for_each(|&(wide, narrow)| self.narrower.entry(wide).or_default().push(narrow));
        let counts: FxHashMap<Symbol, usize> = self.narrower.iter().map(|(&wide, below)| (wide, below.len())).collect();
        self.narrower.values_mut().for_each(|below| below.sort_by_key(|symbol| counts.get(symbol)));
    }

    /// The one most specific overload of a constant, or else the constant.
    pub fn narrowest_constant(&self, symbol: Symbol) -> Symbol {
        match self.narrower(symbol) {
            [least, others @ ..] if others.iter().all(|other| self.narrower(*other).contains(least)) => *least,
            _ => symbol,
        }
    }

    /// 1 if a production of the symbol says `prefer`, -1 if one says `avoid`.
    pub fn preference(&self, symbol: Symbol) -> i8 {
        let productions = self.production(symbol).map_or(self.productions.as_slice(), std::slice::from_ref);
        let says =
            |key| productions.iter().any(|production| production.symbol == symbol && production.attributes.has(key));
        i8::from(says("prefer")) - i8::from(says("avoid"))
    }

    /// The `List{}` that a sort is, if it is one.
    pub fn list(&self, sort: Sort) -> Option<List> {
        let cons = self.sorts[sort.index()].cons?;
        let Role::ListCons { end, .. } = self[cons].role else { return None };
        Some(List { cons, end, element: self[cons].argument_sorts().next()?? })
    }

    /// The map, set or list that a sort is, if it is one.
    pub fn collection(&self, sort: Sort) -> Option<&Collection> {
        self.signature.collection(self.sorts[sort.index()].value?)
    }

    /// The sort that rules write inside a cell: `Bag` if it holds cells.
    pub fn cell_contents(&self, cell: Symbol) -> Sort {
        let own = self.signature[cell].notation.argument_sorts().next();
        let is_leaf = matches!(self.signature[cell].form, Form::Cell { holds_cells: false, .. });
        if is_leaf { own } else { self.find_sort("Bag") }.unwrap_or(Sort::K)
    }

    /// The sort that a term is known to have, by its head.
    pub fn sort_of(&self, expr: &Expr) -> Sort {
        match (expr.kind(), expr.args()) {
            (Kind::Apply(symbol), args) => match self.production(*symbol) {
                Some(production @ Production { sort: None, .. }) => {
                    let same = args.iter().zip(production.argument_sorts()).filter(|(_, sort)| sort.is_none());
                    self.common_sort(same.map(|(arg, _)| arg))
                }
                _ => self.signature[*symbol].sort,
            },
            (Kind::Token(symbol, _) | Kind::Instances(symbol), _) => self.signature[*symbol].sort,
            (Kind::Variable(variable), _) => variable.sort,
            (Kind::IsSort(_) | Kind::Matches, _) => Sort::BOOL,
            (Kind::Project(sort), _) => *sort,
            (Kind::And | Kind::Instance(_) | Kind::Coerce(_), [inner, ..]) | (Kind::Let, [_, _, inner]) => {
                self.sort_of(inner)
            }
            (Kind::Rewrite | Kind::Or, args) => self.common_sort(args.iter()),
            _ => Sort::K,
        }
    }

    fn common_sort<'a>(&self, exprs: impl Iterator<Item = &'a Expr>) -> Sort {
        let wider = |a, b| match (self.signature.is_subsort(a, b), self.signature.is_subsort(b, a)) {
            (true, _) => b,
            (_, true) => a,
            _ => Sort::ITEM,
        };
        exprs.map(|expr| term::with_stack(|| self.sort_of(expr))).reduce(wider).unwrap_or(Sort::K)
    }

    /// `left andBool right`, leaving out a side that is `true`.
    pub fn and(&self, left: Expr, right: Expr) -> Expr {
        match (left.is_true(), right.is_true()) {
            (true, _) => right,
            (_, true) => left,
            _ => Expr::apply(self.builtin("_andBool_"), vec![left.clone(), right], left.span()),
        }
    }

    pub fn not(&self, condition: Expr) -> Expr {
        Expr::apply(self.builtin("notBool_"), vec![condition.clone()], condition.span())
    }
}
