//! Terms from K's own tools, which KORE and KAST only spell differently.
//!
//! A reader builds each term as it is written, with [`Vocabulary`]. [`Configurations`] then turns
//! what is written `_Map_(..)`, `kseq(..)` or `<k>(..)` into real maps, computations and cells.

mod configuration;

use rustc_hash::FxHashMap;

pub use configuration::Configurations;

use crate::kore::{Head, Pattern, as_text, label};
use crate::source::symbols::{add_collection, add_symbol};
use crate::term::{
    Collection, CollectionKind, Form, Item, Notation, Signature, Sort, Symbol, Term, literal, with_stack,
};

/// What a written label stands for, where that is more than a constructor.
#[derive(Clone, Debug)]
enum Role {
    Cell {
        name: String,
        color: Option<String>,
    },
    /// The unit, element or concatenation of the collection with this symbol.
    Unit(Symbol),
    Element(Symbol),
    Concat(Symbol),
}

/// The symbols met so far, and the signature that they make up.
pub struct Vocabulary {
    pub signature: Signature,
    labels: FxHashMap<(String, usize), Symbol>,
    roles: FxHashMap<Symbol, Role>,
    /// By the name of their sort.
    collections: FxHashMap<String, Symbol>,
    tokens: FxHashMap<String, Symbol>,
    /// The collections of repeated cells, by the cell's name in lower case and without hyphens.
    repeated: FxHashMap<String, Symbol>,
    variable: Symbol,
    /// A set of constraints.
    pub conjunction: Symbol,
}

impl Default for Vocabulary {
    fn default() -> Vocabulary {
        let mut signature = Signature::default();
        let variable = add_symbol(&mut signature, "variable", Form::Token, Notation::default());
        let conjunction =
            add_collection(&mut signature, "constraints", CollectionKind::Set, ["#Top", "", "%1", "%n#And ", ""]);
        let (labels, roles, collections, tokens, repeated) = Default::default();
        Vocabulary { signature, labels, roles, collections, tokens, repeated, variable, conjunction }
    }
}

impl Vocabulary {
    /// The symbol for a label. One that is new is written as its name suggests.
    pub fn label(&mut self, name: &str, arity: usize) -> Symbol {
        let key = (name.to_owned(), arity);
        if let Some(&symbol) = self.labels.get(&key) {
            return symbol;
        }
        let mut notation = label::notation(name, &vec![Sort::ITEM; arity], None);
        notation.associative = is_associative(name);
        let role = self.role(name, arity);
        let symbol = add_symbol(&mut self.signature, name, Form::Constructor, notation);
        self.roles.extend(role.map(|role| (symbol, role)));
        self.labels.insert(key, symbol);
        symbol
    }

    pub fn apply(&mut self, name: &str, arguments: Vec<Term>) -> Term {
        Term::apply(self.label(name, arguments.len()), arguments)
    }

    pub fn is_known(&self, name: &str, arity: usize) -> bool {
        self.labels.contains_key(&(name.to_owned(), arity))
    }

    /// Sort parameters are dropped, as they are in traces.
    pub fn term(&mut self, pattern: &Pattern<'_>) -> Term {
        let args: Vec<Term> = pattern.args.iter().map(|arg| with_stack(|| self.term(arg))).collect();
        match &pattern.head {
            Head::Symbol(name) | Head::Connective(name) => self.apply(name, args),
            Head::Sequence => args
                .into_iter()
                .rev()
                .reduce(|rest, item| Term::apply(Symbol::SEQUENCE, [item, rest]))
                .unwrap_or(Term::DOT_K),
            Head::Variable(name) => self.variable(name),
            Head::Value(text) if pattern.sort() == "Bytes" => self.token("Bytes", text),
            Head::Value(text) => self.token(pattern.sort(), &as_text(text.clone())),
            Head::Token(written) => self.literal(pattern.sort(), written),
        }
    }

    /// A value of `sort`. Strings and bytes come without their quotes.
    pub fn token(&mut self, sort: &str, text: &str) -> Term {
        let builtin = match sort {
            "Int" => text.parse().ok().map(|value| Term::big(&value)),
            "Bool" => text.parse().ok().map(Term::bool),
            "String" => Some(Term::string(text)),
            "Bytes" => {
                let bytes: Option<Vec<u8>> = text.chars().map(|character| u8::try_from(character).ok()).collect();
                Some(Term::blob(Symbol::BYTES, bytes.as_deref().unwrap_or(text.as_bytes())))
            }
            _ => None,
        };
        builtin.unwrap_or_else(|| self.verbatim(sort, text))
    }

    /// A value of `sort` as K source writes it.
    pub fn literal(&mut self, sort: &str, written: &str) -> Term {
        let unquoted = match sort {
            "String" => literal::unquote(written).map(|text| Term::string(&text)),
            "Bytes" => literal::unquote_bytes(written).map(|bytes| Term::blob(Symbol::BYTES, &bytes)),
            _ => return self.token(sort, written),
        };
        unquoted.unwrap_or_else(|_| self.verbatim(sort, written))
    }

    /// A token that is shown just as `text`.
    pub fn verbatim(&mut self, sort: &str, text: &str) -> Term {
        if !self.tokens.contains_key(sort) {
            self.tokens.insert(sort.into(), add_symbol(&mut self.signature, sort, Form::Token, Notation::default()));
        }
        Term::blob(self.tokens[sort], text.as_bytes())
    }

    pub fn variable(&self, name: &str) -> Term {
        Term::blob(self.variable, name.as_bytes())
    }

    pub fn is_variable(&self, term: &Term) -> bool {
        term.symbol() == self.variable
    }

    /// The K label at the head of a term.
    pub fn head(&self, term: &Term) -> &str {
        &self.signature[term.symbol()].name
    }

    /// The name of the cell that a written term is, if it is one.
    pub fn cell_name(&self, term: &Term) -> Option<&str> {
        match self.roles.get(&term.symbol())? {
            Role::Cell { name, .. } => Some(name),
            _ => None,
        }
    }

    /// Whether a written term wraps one instance of a repeated cell, which is its last argument.
    pub fn wraps_instance(&self, term: &Term) -> bool {
        matches!(self.roles.get(&term.symbol()), Some(&Role::Element(collection)) if self.holds_instances(collection))
    }

    /// Whether a written term is a cell, a collection of cells, or the absence of an optional cell.
    pub fn is_structure(&self, written: &Term) -> bool {
        match self.roles.get(&written.symbol()) {
            Some(Role::Cell { .. }) => true,
            Some(&(Role::Unit(of) | Role::Element(of) | Role::Concat(of))) => self.holds_instances(of),
            None => {
                let label = self.head(written);
                !written.is_node() && label.starts_with('.') && label.ends_with("Cell")
            }
        }
    }

    /// The value of the first cell, if a written term is an instance of a repeated cell that is keyed by that.
    pub fn key_of_instance<'t>(&self, written: &'t Term) -> Option<&'t Term> {
        let collection = *self.repeated.get(&folded(self.cell_name(written)?))?;
        let is_keyed = self.parts(collection).kind == CollectionKind::Cells { keyed: true };
        written.args().first().filter(|_| is_keyed)?.args().first()
    }

    /// Replaces what was guessed from a label by what its declaration says.
    pub fn describe(&mut self, symbol: Symbol, sort: Sort, notation: Notation) {
        if let Some(&Role::Concat(collection)) = self.roles.get(&symbol) {
            let Collection { unit, element, concat, .. } = *self.parts(collection);
            [unit, element, concat].into_iter().for_each(|part| self.signature[part].sort = sort);
        }
        self.signature[symbol].sort = sort;
        self.signature[symbol].notation = notation;
    }

    pub fn set_color(&mut self, cell: Symbol, new: &str) {
        if let Some(Role::Cell { color, .. }) = self.roles.get_mut(&cell) {
            *color = Some(new.into());
        }
    }

    fn parts(&self, collection: Symbol) -> &Collection {
        self.signature.collection(collection).expect("roles name only collections")
    }

    fn holds_instances(&self, collection: Symbol) -> bool {
        matches!(self.parts(collection).kind, CollectionKind::Cells { .. })
    }

    fn role(&mut self, label: &str, arity: usize) -> Option<Role> {
        let between = |start: &str, end: &str| label.strip_prefix(start)?.strip_suffix(end);
        if let Some(name) = label::cell_name(label) {
            return Some(Role::Cell { name: name.into(), color: None });
        }
        match (label, arity) {
            ("_|->_", 2) => self.collection("Map").map(Role::Element),
            ("MapItem", _) => None,
            (_, 0) => self.collection(between(".", "")?).map(Role::Unit),
            (_, 2) if label.starts_with('_') => self.collection(between("_", "_")?).map(Role::Concat),
            _ => {
                let sort = between("", "Item").filter(|sort| arity == 1 + usize::from(sort.ends_with("Map")))?;
                self.collection(sort).map(Role::Element)
            }
        }
    }

    /// The collection whose sort has this name: `Map`, `Set`, `List`, or one such as `ThreadCellMap`.
    fn collection(&mut self, sort: &str) -> Option<Symbol> {
        if let Some(&symbol) = self.collections.get(sort) {
            return Some(symbol);
        }
        let cell = ["CellMap", "CellSet", "CellList"].iter().find_map(|suffix| sort.strip_suffix(suffix));
        let (kind, element, arity) = match (sort, cell) {
            ("Map", _) => (CollectionKind::Map, "_|->_".into(), 2),
            ("Set", _) => (CollectionKind::Set, "SetItem".into(), 1),
            ("List", _) => (CollectionKind::List, "ListItem".into(), 1),
            (_, Some(_)) => (CollectionKind::Cells { keyed: sort.ends_with("Map") }, format!("{sort}Item"), 1),
            _ => return None,
        };
        let signature = &mut self.signature;
        let mut add = |name: &str, notation| add_symbol(signature, name, Form::Constructor, notation);
        let unit = add(&format!(".{sort}"), Notation::terminal(&format!(".{sort}")));
        let lines = Notation::formatted(vec![Item::Argument(Sort::ITEM); 2], "%1%n%2").unwrap_or_default();
        let concat = add(&format!("_{sort}_"), Notation { associative: true, ..lines });
        let notation = Notation { looser: vec![concat], ..label::notation(&element, &vec![Sort::ITEM; arity], None) };
        let form = Form::Collection(Collection { kind, unit, element: add(&element, notation), concat });
        let symbol = add_symbol(signature, sort, form, Notation::default());
        self.repeated.extend(cell.map(|cell| (folded(cell), symbol)));
        self.collections.insert(sort.into(), symbol);
        Some(symbol)
    }
}

/// From each variable to its value.
pub type Substitution = FxHashMap<Term, Term>;

pub fn substitute(pattern: &Term, values: &Substitution) -> Term {
    match (values.get(pattern), pattern.args()) {
        (Some(value), _) => value.clone(),
        (None, []) => pattern.clone(),
        (None, args) => with_stack(|| Term::apply(pattern.symbol(), args.iter().map(|arg| substitute(arg, values)))),
    }
}

/// A sort's name has its cell's name in camel case.
fn folded(name: &str) -> String {
    name.replace('-', "").to_lowercase()
}

/// Whether nesting the label in itself needs no brackets: logic, and the cons of a syntactic list.
fn is_associative(label: &str) -> bool {
    let is_cons = match label.rsplitn(5, '_').collect::<Vec<_>>()[..] {
        [rest, item, sort, _module, syntax] => rest == sort && item != sort && syntax.matches('_').count() == 2,
        _ => false,
    };
    is_cons || matches!(label, "%n#And " | "#Or" | "_andBool_" | "_orBool_")
}
