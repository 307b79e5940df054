//! The symbols of one definition that hooks build or look for.

use rustc_hash::{FxHashMap, FxHashSet};

use super::call::{Outcome, refused};
use crate::term::{CollectionKind, Form, Signature, Sort, Symbol, Term, map, with_stack};

/// What `KREFLECTION` needs to know of a definition, beyond its signature.
#[derive(Clone, Debug, Default)]
pub struct Reflection {
    /// For each sort that has tokens, their symbol and the hook of the sort.
    pub tokens: FxHashMap<Sort, (Symbol, String)>,
    pub functions: FxHashSet<Symbol>,
    pub kompiled_directory: String,
}

#[derive(Clone, Debug, Default)]
pub struct Library {
    pub reflection: Reflection,
    /// Each constructor and its number of arguments, by label.
    constructors: FxHashMap<String, (Symbol, usize)>,
    /// The constant of each sort whose label starts with a dot, as that of an empty list does.
    terminators: FxHashMap<Sort, Symbol>,
    float: Option<Symbol>,
    list: Option<Symbol>,
    binders: Vec<Symbol>,
    variables: Vec<Symbol>,
    /// The heads of the collections that keep their cells under numbers, which K does not have.
    numbered: Vec<Symbol>,
    /// For each symbol, whether its terms are equal just when their arguments are.
    structured: Vec<bool>,
}

impl Library {
    /// `binders` have the `binder` attribute; `variables` are the token symbols of `KVAR.KVar` sorts.
    pub fn new(signature: &Signature, binders: Vec<Symbol>, variables: Vec<Symbol>) -> Library {
        let mut library = Library { binders, variables, ..Library::default() };
        for (symbol, info) in signature.symbols() {
            library.structured.push(match &info.form {
                Form::Collection(collection) => {
                    collection.kind != CollectionKind::List && collection.kind != CollectionKind::Set
                }
                form => !matches!(form, Form::Token),
            });
            match (&info.form, signature.sort_name(info.sort)) {
                (Form::Token, "Float") => library.float = Some(symbol),
                (Form::Collection(collection), "List") if collection.kind == CollectionKind::List => {
                    library.list = Some(symbol);
                }
                (Form::Collection(collection), _) if collection.kind == CollectionKind::Cells { keyed: false } => {
                    library.numbered.push(symbol);
                }
                (Form::Constructor, _) => {
                    let arity = info.notation.argument_sorts().count();
                    library.constructors.entry(info.name.clone()).or_insert((symbol, arity));
                    if arity == 0 && info.name.starts_with('.') {
                        library.terminators.entry(info.sort).or_insert(symbol);
                    }
                }
                _ => {}
            }
        }
        library
    }

    /// K's equality, for `==K` and for a variable that is matched twice.
    #[inline(always)]
    pub fn are_equal(&self, left: &Term, right: &Term) -> bool {
        left == right || (!self.numbered.is_empty() && self.are_equal_unnumbered(left, right))
    }

    #[inline(never)]
    fn are_equal_unnumbered(&self, left: &Term, right: &Term) -> bool {
        if left.is(right) || left.symbol() != right.symbol() {
            return left.is(right);
        }
        let equal = |left: &Term, right: &Term| with_stack(|| self.are_equal_unnumbered(left, right));
        if self.numbered.contains(&left.symbol()) {
            let mut others: Vec<&Term> = map::iter(right).map(map::Entry::value).collect();
            let mut take =
                |instance: &Term| others.iter().position(|other| equal(instance, other)).map(|at| others.remove(at));
            return map::len(left) == map::len(right) && map::iter(left).all(|entry| take(entry.value()).is_some());
        }
        let has_equal_arguments = || left.args().iter().zip(right.args()).all(|(left, right)| equal(left, right));
        match self.structured.get(left.symbol().index()) {
            Some(true) => left.args().len() == right.args().len() && has_equal_arguments(),
            _ => left == right,
        }
    }

    /// The constructor with this label, applied.
    pub(super) fn build<const N: usize>(&self, label: &str, arguments: [Term; N]) -> Outcome {
        Ok(Term::apply(self.constructor(label, N)?, arguments))
    }

    pub(super) fn constructor(&self, label: &str, arity: usize) -> Outcome<Symbol> {
        match self.constructors.get(label) {
            Some(&(symbol, declared)) if declared == arity => Ok(symbol),
            _ => Err(refused(format!("the hook needs a production with `symbol({label})` and {arity} arguments"))),
        }
    }

    /// The arguments of `term`, if its head has this label.
    pub(super) fn open<'t, const N: usize>(&self, label: &str, term: &'t Term) -> Option<&'t [Term; N]> {
        self.constructors.get(label).filter(|(symbol, _)| *symbol == term.symbol())?;
        term.args().try_into().ok()
    }

    /// The empty list of a sort declared with `List{..}`.
    pub(super) fn terminator(&self, sort: Sort) -> Outcome {
        let symbol = self.terminators.get(&sort).ok_or_else(|| refused("the hook needs a sort declared as a list"))?;
        Ok(Term::constant(*symbol))
    }

    pub(super) fn float(&self) -> Outcome<Symbol> {
        self.float.ok_or_else(|| refused("the hook needs the sort Float: import FLOAT-SYNTAX"))
    }

    pub(super) fn list(&self) -> Outcome<Symbol> {
        self.list.ok_or_else(|| refused("the hook needs the sort List: import LIST"))
    }

    pub(super) fn has_binders(&self) -> bool {
        !self.binders.is_empty()
    }

    pub(super) fn is_variable(&self, term: &Term) -> bool {
        self.variables.contains(&term.symbol())
    }

    /// The variable that `term` binds in its last argument, if it is a binder.
    pub(super) fn bound_by<'t>(&self, term: &'t Term) -> Option<&'t Term> {
        match term.args() {
            [variable, .., _] if self.binders.contains(&term.symbol()) && self.is_variable(variable) => Some(variable),
            _ => None,
        }
    }
}
