//! The values of TLA+, Quint and Promela as terms, which print as each language writes them.

use rustc_hash::FxHashMap;

use crate::source::symbols::{add_collection, add_root, add_symbol, enclosed};
use crate::term::{CollectionKind, Form, Notation, Signature, Sort, Symbol, Term, literal, map};
use crate::text::fault::{Fault, Parsed};
use crate::trace::tree::shape::COUNTED_FROM_ONE;

/// Far above what a model checker writes, and low enough that dropping a parser's memory is safe.
pub const NESTING_LIMIT: usize = 1000;

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Dialect {
    Tla,
    Quint,
    /// Written as Quint is, but for arrays, which are kept as functions.
    Promela,
}

pub struct Values {
    pub signature: Signature,
    pub set: Symbol,
    pub sequence: Symbol,
    pub tuple: Symbol,
    pub record: Symbol,
    pub function: Symbol,
    /// A variant that holds a collection is a map from its tag, so that it is compared by key.
    variant: Symbol,
    word: Symbol,
    booleans: [Term; 2],
    tags: FxHashMap<Term, Symbol>,
    variables: FxHashMap<Term, Symbol>,
    roots: FxHashMap<usize, Symbol>,
}

impl Values {
    pub fn new(dialect: Dialect) -> Values {
        use CollectionKind::{List, Map, Set};
        let mut signature = Signature::default();
        let mut add = |name, kind, [tla, quint]: [[&str; 5]; 2]| {
            add_collection(&mut signature, name, kind, if dialect == Dialect::Tla { tla } else { quint })
        };
        let angled = ["<<>>", "<<", "%1", ", ", ">>"];
        let set = add("set", Set, [["{}", "{", "%1", ", ", "}"], ["Set()", "Set(", "%1", ", ", ")"]]);
        // Quint counts a list's items from 0 and a tuple's from 1; TLA+ counts both from 1.
        let name = if dialect == Dialect::Tla { COUNTED_FROM_ONE } else { "sequence" };
        let sequence = add(name, List, [angled, ["[]", "[", "%1", ", ", "]"]]);
        let tuple = add(COUNTED_FROM_ONE, List, [angled, ["()", "(", "%1", ", ", ")"]]);
        let record = add("record", Map, [["[]", "[", "%1 |-> %2", ", ", "]"], ["{}", "{ ", "%1: %2", ", ", " }"]]);
        let mapped = match dialect {
            Dialect::Promela => ["[]", "[", "%2", ", ", "]"],
            _ => ["Map()", "Map(", "%1 -> %2", ", ", ")"],
        };
        let function = add("function", Map, [["<<>>", "(", "%1 :> %2", " @@ ", ")"], mapped]);
        let variant = add("variant", Map, [["", "", "%1(%2)", "", ""]; 2]);
        let word = add_symbol(&mut signature, "word", Form::Token, Notation::default());
        let booleans = match dialect {
            Dialect::Tla => ["FALSE", "TRUE"].map(|name| {
                Term::constant(add_symbol(&mut signature, name, Form::Constructor, Notation::terminal(name)))
            }),
            Dialect::Quint | Dialect::Promela => [Term::FALSE, Term::TRUE],
        };
        let (tags, variables, roots) = Default::default();
        Values { signature, set, sequence, tuple, record, function, variant, word, booleans, tags, variables, roots }
    }

    pub fn boolean(&self, value: bool) -> Term {
        self.booleans[usize::from(value)].clone()
    }

    /// Text that is shown as it is: a field's name, a model value, or a value that is not taken apart.
    pub fn word(&self, text: &str) -> Term {
        Term::blob(self.word, text.as_bytes())
    }

    /// K's strings print with escapes for all but ASCII; these languages' do not.
    pub fn string(&self, text: &str) -> Term {
        if text.is_ascii() { Term::string(text) } else { self.word(&literal::quote(text.chars(), false)) }
    }

    /// The text of a value made by [`Values::string`].
    pub fn as_string(&self, value: &Term) -> Option<String> {
        let text = value.text()?;
        if value.symbol() == Symbol::STRING { Some(text.into()) } else { literal::unquote(text).ok() }
    }

    /// `tag` is a word. An empty tuple or record, or either of Apalache's unit values, is no payload.
    pub fn variant(&mut self, tag: Term, payload: Term) -> Term {
        let is_unit = [self.tuple, self.record].iter().any(|&symbol| payload.is(&Term::constant(symbol)))
            || payload.text() == Some("U_OF_UNIT")
            || payload == map::single(self.record, self.word("tag"), self.string("UNIT"));
        if is_unit {
            return tag;
        } else if self.signature.collection(payload.symbol()).is_some() {
            return map::single(self.variant, tag, payload);
        }
        let symbol = *self.tags.entry(tag).or_insert_with_key(|tag| {
            let name = tag.text().unwrap_or_default();
            let notation = enclosed(&[&format!("{name}("), ")"]);
            add_symbol(&mut self.signature, name, Form::Constructor, notation)
        });
        Term::apply(symbol, [payload])
    }

    /// The tag and the payload of a variant that has one.
    pub fn payload<'t>(&'t self, value: &'t Term) -> Option<(&'t str, &'t Term)> {
        let info = &self.signature[value.symbol()];
        match value.args() {
            [tag, payload] if value.symbol() == self.variant => Some((tag.text()?, payload)),
            [payload] if info.form == Form::Constructor => Some((&info.name, payload)),
            _ => None,
        }
    }

    /// The cell for the variable whose name is the word `name`.
    pub fn variable(&mut self, name: &Term, value: Term) -> Term {
        if !self.variables.contains_key(name) {
            let (text, form) = (name.text().unwrap_or_default(), Form::Cell { holds_cells: false, color: None });
            let symbol = add_symbol(&mut self.signature, text, form, Notation::cell(text, &[Sort::ITEM]));
            self.variables.insert(name.clone(), symbol);
        }
        Term::apply(self.variables[name], [value])
    }

    pub fn state(&mut self, cells: &[Term]) -> Term {
        let root =
            *self.roots.entry(cells.len()).or_insert_with(|| add_root(&mut self.signature, "state", cells.len()));
        Term::apply(root, cells.iter().cloned())
    }
}

/// A record or a function. `start` is where its text starts.
pub fn map_of(symbol: Symbol, entries: Vec<(Term, Term)>, start: usize) -> Parsed<Term> {
    let mut built = map::empty(symbol);
    let distinct = entries.into_iter().all(|(key, value)| map::insert(&mut built, key, value));
    if distinct { Ok(built) } else { Err(Fault::at(start, "this has two values for one key")) }
}

/// An integer of any size, if `digits` is one.
pub fn integer(digits: &str) -> Option<Term> {
    let big = || digits.parse().ok().filter(|_| !digits.contains('_')).map(|value| Term::big(&value));
    digits.parse().ok().map(Term::int).or_else(big)
}
