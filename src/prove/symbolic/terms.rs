//! Converts between symbolic values and terms, for the engine, for printing and for traces.

use rustc_hash::FxHashMap;

use super::theory::Theory;
use super::value::{End, Head, Value};
use crate::hooks::Hook;
use crate::k::written_name;
use crate::prove::simplifier::Simplifier;
use crate::term::{
    CollectionKind, Form, Item, Notation, Signature, Sort, Symbol, SymbolInfo, Term, list, map, print, sequence,
    with_stack,
};

const SHOWN_BYTES: usize = 400;
const MAX_REMEMBERED: usize = 1 << 18;

pub fn from_term(simplifier: &Simplifier<'_>, term: &Term) -> Value {
    let (symbol, inner) = (term.symbol(), |term: &Term| with_stack(|| from_term(simplifier, term)));
    let info = &simplifier.theory.syntax.signature[symbol];
    match &info.form {
        _ if matches!(symbol, Symbol::DOT_K | Symbol::SEQUENCE) => {
            Value::sequence(&sequence::iter(term).map(inner).collect::<Vec<_>>())
        }
        Form::Collection(collection) => {
            let entry = |entry: map::Entry<'_>| match collection.kind {
                CollectionKind::Map => Value::entry(vec![inner(entry.key()), inner(entry.value())]),
                CollectionKind::Set => Value::entry(vec![inner(entry.key())]),
                _ => Value::entry(vec![inner(entry.value())]),
            };
            let entries = match collection.kind {
                CollectionKind::List => list::iter(term).map(|item| Value::entry(vec![inner(item)])).collect(),
                _ => map::iter(term).map(entry).collect(),
            };
            simplifier.collect(info.sort, entries)
        }
        form if *form == Form::Token || term.as_bool().is_some() || term.bytes().is_some() => {
            Value::literal(term.clone(), info.sort)
        }
        _ => Value::new(Head::Constructor(symbol), term.args().iter().map(inner).collect(), info.sort),
    }
}

/// The engine's term for a concrete value.
pub fn concrete_term(theory: &Theory<'_>, value: &Value) -> Term {
    data(theory, value, &mut |inner| with_stack(|| concrete_term(theory, inner))).unwrap_or(Term::DOT_K)
}

/// The term for a literal, constructor, computation or collection. `inner` gives those of its parts.
fn data(theory: &Theory<'_>, value: &Value, inner: &mut dyn FnMut(&Value) -> Term) -> Option<Term> {
    Some(match value.head() {
        Head::Literal(term) => term.clone(),
        Head::Constructor(symbol) => Term::apply(*symbol, value.args().iter().map(inner).collect::<Vec<_>>()),
        Head::Sequence => value.args().iter().rfold(Term::DOT_K, |rest, item| sequence::concat(inner(item), rest)),
        Head::Collection(symbol) | Head::Join(symbol) => {
            let collection = theory.syntax.signature.collection(*symbol)?;
            let runs = value.args().chunk_by(|left, right| left.is_entry() && right.is_entry());
            let terms = runs.map(|run| match run {
                [other] if !other.is_entry() => inner(other),
                entries => known_entries(*symbol, collection.kind, entries, inner),
            });
            terms.reduce(|left, right| Term::apply(collection.concat, [left, right])).unwrap_or(Term::constant(*symbol))
        }
        _ => return None,
    })
}

fn known_entries(
    symbol: Symbol,
    kind: CollectionKind,
    entries: &[Value],
    inner: &mut dyn FnMut(&Value) -> Term,
) -> Term {
    let firsts: Vec<Term> = entries.iter().map(|entry| inner(&entry.args()[0])).collect();
    if kind == CollectionKind::List {
        return list::from_items(symbol, &firsts);
    }
    let mut whole = map::empty(symbol);
    for ((first, entry), serial) in firsts.into_iter().zip(entries).zip(0..) {
        let own_key = || first.args().first()?.args().first().cloned();
        match kind {
            CollectionKind::Map => map::insert(&mut whole, first, inner(&entry.args()[1])),
            CollectionKind::Cells { keyed } => {
                map::insert(&mut whole, own_key().filter(|_| keyed).unwrap_or(Term::int(serial)), first)
            }
            _ => map::add(&mut whole, first),
        };
    }
    whole
}

/// Makes terms of any values, over the definition's symbols and those that it adds for unknowns and conditions.
pub struct Presenter<'t> {
    theory: &'t Theory<'t>,
    pub signature: Signature,
    added: FxHashMap<(String, Sort), Symbol>,
    /// Equal values get one term, so that consecutive states share what has not changed.
    terms: FxHashMap<Value, Term>,
}

impl<'t> Presenter<'t> {
    pub fn new(theory: &'t Theory<'t>) -> Presenter<'t> {
        Presenter::extending(theory, theory.syntax.signature.clone())
    }

    /// Goes on from the signature that another has left.
    pub fn extending(theory: &'t Theory<'t>, signature: Signature) -> Presenter<'t> {
        let added = signature.symbols().skip(theory.syntax.signature.symbols().len());
        let added = added.map(|(symbol, info)| ((info.name.to_string(), info.sort), symbol)).collect();
        Presenter { theory, signature, added, terms: FxHashMap::default() }
    }

    /// A term on many lines, as `krun` prints it.
    pub fn krun(&mut self, value: &Value, sort: Sort) -> String {
        let term = self.term(value);
        print::krun(&self.signature, &term, sort)
    }

    pub fn inline(&mut self, value: &Value) -> String {
        let term = self.term(value);
        let (text, is_whole) = print::inline(&self.signature, &term, SHOWN_BYTES);
        if is_whole { text } else { text + " ..." }
    }

    pub fn term(&mut self, value: &Value) -> Term {
        if let Some(known) = self.terms.get(value) {
            return known.clone();
        }
        let theory = self.theory;
        let term =
            with_stack(|| data(theory, value, &mut |inner| self.term(inner)).unwrap_or_else(|| self.open(value)));
        if self.terms.len() >= MAX_REMEMBERED {
            self.terms.clear();
        }
        self.terms.insert(value.clone(), term.clone());
        term
    }

    fn open(&mut self, value: &Value) -> Term {
        let theory = self.theory;
        let (name_of, sort) = (|sort| theory.syntax.signature.sort_name(sort), value.sort());
        if let (Head::Not, [inner]) = (value.head(), value.args())
            && let Some(symbol) = theory.hooked(comparisons(inner)[1]).filter(|_| *inner.head() == Head::Equal)
        {
            return Term::apply(symbol, [self.term(&inner.args()[0]), self.term(&inner.args()[1])]);
        }
        let args: Vec<Term> = value.args().iter().map(|arg| self.term(arg)).collect();
        let is_set = |table: &Value| matches!(theory.collection(table.sort()), Some((_, CollectionKind::Set)));
        let (hook, name) = match value.head() {
            Head::Unknown(name) | Head::Slot(name) => {
                let symbol = self.symbol(name_of(sort), sort, Form::Token, Notation::default());
                let name = if value.is_slot() { written_name(name) } else { name };
                return Term::blob(symbol, format!("{name}:{}", name_of(sort)).as_bytes());
            }
            Head::Call(symbol) => return Term::apply(*symbol, args),
            Head::Defined(symbol) => return self.call("#Ceil", sort, vec![Term::apply(*symbol, args)]),
            Head::And | Head::Or => {
                let symbol = theory.syntax.builtin(if *value.head() == Head::And { "_andBool_" } else { "_orBool_" });
                return args.into_iter().reduce(|left, right| Term::apply(symbol, [left, right])).unwrap_or(Term::TRUE);
            }
            Head::Not => (Some(Hook::BoolNot), "not".into()),
            Head::If => (Some(Hook::KIte), "#if".into()),
            Head::Equal => (Some(comparisons(value)[0]), "#Equals".into()),
            Head::Lookup => (Some(Hook::MapLookup), "lookup".into()),
            Head::Contains => (Some(if is_set(&value.args()[1]) { Hook::SetIn } else { Hook::MapInKeys }), "in".into()),
            Head::Without => ((!is_set(value)).then_some(Hook::MapRemove), "#without".into()),
            Head::HasSort(sort) | Head::Test(sort) => (None, format!("is{}", name_of(*sort))),
            Head::Project(sort) => (None, format!("project:{}", name_of(*sort))),
            Head::MadeBy(symbol) => (None, format!("is`{}`", theory.syntax[*symbol].shape())),
            Head::HasItem(_) => (None, "#nonEmpty".into()),
            Head::Item(End::Front) => (None, "#first".into()),
            Head::Item(End::Back) => (None, "#last".into()),
            Head::OtherItems(End::Front) => (None, "#afterFirst".into()),
            Head::OtherItems(End::Back) => (None, "#beforeLast".into()),
            Head::Field(_, place) => (None, format!("#argument{}", place + 1)),
            other => (None, format!("#{other:?}")),
        };
        match hook.and_then(|hook| theory.hooked(hook)) {
            Some(symbol) => Term::apply(symbol, args),
            None => self.call(&name, sort, args),
        }
    }

    fn call(&mut self, name: &str, sort: Sort, args: Vec<Term>) -> Term {
        let terminal = |text: &str| Item::Terminal(text.into());
        let places = args.iter().flat_map(|_| [terminal(","), Item::Argument(Sort::ITEM)]).skip(1);
        let items = [terminal(name), terminal("(")].into_iter().chain(places).chain([terminal(")")]).collect();
        Term::apply(
            self.symbol(&format!("{name}/{}", args.len()), sort, Form::Constructor, Notation::spaced(items)),
            args,
        )
    }

    fn symbol(&mut self, name: &str, sort: Sort, form: Form, notation: Notation) -> Symbol {
        let info = SymbolInfo { name: name.into(), sort, form, notation };
        *self.added.entry((name.into(), sort)).or_insert_with(|| self.signature.add_symbol(info))
    }
}

/// A condition as matching logic writes it: its two sides, and whether they are to be equal.
pub fn as_equation(condition: &Value) -> ([Value; 2], bool) {
    match (condition.head(), condition.args()) {
        (Head::Equal, [left, right]) => ([left.clone(), right.clone()], true),
        (Head::Not, [inner]) if *inner.head() == Head::Equal => (as_equation(inner).0, false),
        (Head::Not, [inner]) => ([Value::bool(false), inner.clone()], true),
        _ => ([Value::bool(true), condition.clone()], true),
    }
}

/// The hooks that say that the sides of an equation are equal, and that they differ.
fn comparisons(equation: &Value) -> [Hook; 2] {
    match equation.args().iter().map(Value::sort).collect::<Vec<_>>()[..] {
        [Sort::INT, Sort::INT] => [Hook::IntEq, Hook::IntNe],
        [Sort::BOOL, Sort::BOOL] => [Hook::BoolEq, Hook::BoolNe],
        _ => [Hook::KEq, Hook::KNe],
    }
}
