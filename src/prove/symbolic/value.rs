//! Symbolic terms. Conditions are terms of sort `Bool`, and patterns are terms with slots.

use std::hash::{DefaultHasher, Hash, Hasher};
use std::rc::Rc;

use indexmap::IndexSet;
use rustc_hash::{FxHashMap, FxHashSet};

use crate::term::{Sort, Symbol, Term, with_stack};

/// An end of a list.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum End {
    Front,
    Back,
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Head {
    /// A number, truth value or token.
    Literal(Term),
    Constructor(Symbol),
    /// Any number of items but one. Those of sort `K` may stand for several, or none.
    Sequence,
    /// Entries, and terms that stand for more of them. No two parts of a map or set share a key.
    Collection(Symbol),
    /// A key and its value; or an element, or an instance of a cell.
    Entry,

    /// Stands for any value of its sort.
    Unknown(Rc<str>),
    /// A variable of a rule or claim, which matching fills.
    Slot(Rc<str>),
    /// A function, or a constructor whose own rules may yet apply.
    Call(Symbol),
    If,
    Project(Sort),
    /// An argument of a term that has this constructor.
    Field(Symbol, usize),
    /// A map and a key.
    Lookup,
    /// A map or set, and a key that is taken out if it is there.
    Without,
    /// The item at one end of a list that has some, and the list without that item.
    Item(End),
    OtherItems(End),

    Not,
    And,
    Or,
    Equal,
    /// A condition, then the unknowns that it binds.
    Exists,
    HasSort(Sort),
    MadeBy(Symbol),
    /// A key, and a map or set.
    Contains,
    Disjoint,
    /// That a list is not empty. The end is the one that a pattern looks at.
    HasItem(End),
    /// Whether the function has a value for these arguments.
    Defined(Symbol),

    // The heads below are gone once a term is evaluated.
    /// Collections and entries side by side.
    Join(Symbol),
    /// `#And` and `#as`.
    MlAnd,
    /// `#Or`.
    MlOr,
    /// A term, and a predicate that `#And` joins to it.
    Constrained,
    /// `#Ceil`.
    Ceil,
    Let,
    Matches,
    /// `isSort(..)`, which may have rules of its own.
    Test(Sort),
}

#[derive(Clone)]
pub struct Value(Rc<Node>);

struct Node {
    head: Head,
    args: Vec<Value>,
    sort: Sort,
    digest: u64,
    size: usize,
    is_concrete: bool,
    is_pattern: bool,
}

/// Values for slots or unknowns.
pub type Bindings = FxHashMap<Value, Value>;

impl Value {
    pub fn new(head: Head, args: Vec<Value>, sort: Sort) -> Value {
        let mut hasher = DefaultHasher::new();
        match &head {
            // Parts are ordered by digest, so it has to be wider than a term's own.
            Head::Literal(term) => (term.symbol(), term.bytes(), term.as_int()).hash(&mut hasher),
            Head::Unknown(name) => (name, sort).hash(&mut hasher),
            _ => (&head, &args).hash(&mut hasher),
        }
        let is_data = matches!(
            head,
            Head::Literal(_) | Head::Constructor(_) | Head::Sequence | Head::Collection(_) | Head::Entry
        );
        Value(Rc::new(Node {
            digest: hasher.finish(),
            size: args.iter().fold(1, |size: usize, arg| size.saturating_add(arg.size())),
            is_concrete: is_data && args.iter().all(Value::is_concrete),
            is_pattern: matches!(head, Head::Slot(_) | Head::MlAnd | Head::MlOr) || args.iter().any(Value::is_pattern),
            head,
            args,
            sort,
        }))
    }

    pub fn literal(term: Term, sort: Sort) -> Value {
        Value::new(Head::Literal(term), Vec::new(), sort)
    }

    pub fn int(number: i64) -> Value {
        Value::literal(Term::int(number), Sort::INT)
    }

    pub fn bool(truth: bool) -> Value {
        Value::literal(Term::bool(truth), Sort::BOOL)
    }

    pub fn condition(head: Head, args: Vec<Value>) -> Value {
        Value::new(head, args, Sort::BOOL)
    }

    pub fn entry(args: Vec<Value>) -> Value {
        Value::new(Head::Entry, args, Sort::ITEM)
    }

    pub fn sequence(parts: &[Value]) -> Value {
        let mut items: Vec<Value> = parts.iter().flat_map(Value::items).cloned().collect();
        if items.len() == 1 { items.remove(0) } else { Value::new(Head::Sequence, items, Sort::K) }
    }

    pub fn with_args(&self, args: Vec<Value>) -> Value {
        Value::new(self.head().clone(), args, self.sort())
    }

    pub fn head(&self) -> &Head {
        &self.0.head
    }

    pub fn args(&self) -> &[Value] {
        &self.0.args
    }

    /// A sort that every instance has.
    pub fn sort(&self) -> Sort {
        self.0.sort
    }

    pub fn digest(&self) -> u64 {
        self.0.digest
    }

    /// How many nodes it has when written out.
    pub fn size(&self) -> usize {
        self.0.size
    }

    /// Whether it is evaluated, and has nothing unknown in it.
    pub fn is_concrete(&self) -> bool {
        self.0.is_concrete
    }

    pub fn is_pattern(&self) -> bool {
        self.0.is_pattern
    }

    /// Whether its instances may have different heads.
    pub fn is_opaque(&self) -> bool {
        !matches!(self.head(), Head::Literal(_) | Head::Constructor(_) | Head::Collection(_) | Head::Entry)
    }

    pub fn is_entry(&self) -> bool {
        *self.head() == Head::Entry
    }

    pub fn is_slot(&self) -> bool {
        matches!(self.head(), Head::Slot(_))
    }

    pub fn is_unknown(&self) -> bool {
        matches!(self.head(), Head::Unknown(_))
    }

    /// Whether the solver knows all the values of its sort.
    pub fn is_arithmetic(&self) -> bool {
        matches!(self.sort(), Sort::INT | Sort::BOOL)
    }

    /// The name of an unknown or slot.
    pub fn name(&self) -> Option<&str> {
        if let Head::Unknown(name) | Head::Slot(name) = self.head() { Some(name) } else { None }
    }

    pub fn as_literal(&self) -> Option<&Term> {
        if let Head::Literal(term) = self.head() { Some(term) } else { None }
    }

    pub fn as_bool(&self) -> Option<bool> {
        self.as_literal()?.as_bool()
    }

    pub fn as_small(&self) -> Option<i64> {
        self.as_literal()?.as_small()
    }

    pub fn is_true(&self) -> bool {
        self.as_bool() == Some(true)
    }

    pub fn is_false(&self) -> bool {
        self.as_bool() == Some(false)
    }

    fn operands(&self, is_joint: bool) -> &[Value] {
        if is_joint { self.args() } else { std::slice::from_ref(self) }
    }

    pub fn items(&self) -> &[Value] {
        self.operands(*self.head() == Head::Sequence)
    }

    pub fn parts(&self) -> &[Value] {
        self.operands(matches!(self.head(), Head::Collection(_) | Head::Join(_)))
    }

    pub fn conjuncts(&self) -> &[Value] {
        if self.is_true() { &[] } else { self.operands(*self.head() == Head::And) }
    }

    /// Each distinct subterm that is not concrete, outer ones first, from left to right.
    pub fn open_subterms(&self) -> impl Iterator<Item = &Value> {
        let (mut pending, mut seen) = (vec![self], FxHashSet::default());
        std::iter::from_fn(move || {
            let next =
                std::iter::from_fn(|| pending.pop()).find(|value| !value.is_concrete() && seen.insert(*value))?;
            pending.extend(next.args().iter().rev());
            Some(next)
        })
    }

    /// The unknowns that no quantifier binds. The names of the others start with `#`.
    pub fn unknowns(&self) -> impl Iterator<Item = &Value> {
        self.open_subterms().filter(|inner| matches!(inner.head(), Head::Unknown(name) if !name.starts_with('#')))
    }

    pub fn mentions(&self, variable: &Value) -> bool {
        self.open_subterms().any(|inner| inner == variable)
    }

    /// The slots that no `#let` or `:=K` binds, in order of appearance.
    pub fn slots(&self) -> IndexSet<Value> {
        with_stack(|| match (self.head(), self.args()) {
            _ if !self.is_pattern() => IndexSet::new(),
            (Head::Slot(_), _) => [self.clone()].into(),
            (Head::Let | Head::Matches, [pattern, value, body @ ..]) => {
                let bound = pattern.slots();
                let free = body.iter().flat_map(Value::slots).filter(|slot| !bound.contains(slot));
                value.slots().into_iter().chain(free).collect()
            }
            (_, args) => args.iter().flat_map(Value::slots).collect(),
        })
    }

    pub fn is_bound_by(&self, bindings: &Bindings) -> bool {
        self.slots().iter().all(|slot| bindings.contains_key(slot))
    }

    pub fn negated(&self) -> Value {
        match (self.as_bool(), self.head()) {
            (Some(truth), _) => Value::bool(!truth),
            (_, Head::Not) => self.args()[0].clone(),
            (_, Head::Or) => Value::all(self.args().iter().map(|arg| with_stack(|| arg.negated()))),
            _ => Value::condition(Head::Not, vec![self.clone()]),
        }
    }

    pub fn all(conditions: impl IntoIterator<Item = Value>) -> Value {
        Value::connect(Head::And, true, conditions)
    }

    pub fn any(conditions: impl IntoIterator<Item = Value>) -> Value {
        Value::connect(Head::Or, false, conditions)
    }

    pub fn implies(&self, consequence: Value) -> Value {
        Value::any([self.negated(), consequence])
    }

    fn connect(head: Head, unit: bool, conditions: impl IntoIterator<Item = Value>) -> Value {
        let mut kept = IndexSet::new();
        for condition in conditions {
            match condition.as_bool() {
                Some(truth) if truth == unit => {}
                Some(_) => return condition,
                None => kept.extend(condition.operands(*condition.head() == head).iter().cloned()),
            }
        }
        match kept.len() {
            0 => Value::bool(unit),
            1 => kept[0].clone(),
            _ if kept.iter().any(|one| *one.head() == Head::Not && kept.contains(&one.args()[0])) => Value::bool(!unit),
            _ => Value::condition(head, kept.into_iter().collect()),
        }
    }

    pub fn exists(unknowns: &[Value], condition: Value) -> Value {
        let bound: Vec<Value> = unknowns.iter().filter(|unknown| condition.mentions(unknown)).cloned().collect();
        if bound.is_empty() { condition } else { Value::condition(Head::Exists, [vec![condition], bound].concat()) }
    }
}

impl Drop for Node {
    fn drop(&mut self) {
        if !self.args.is_empty() {
            with_stack(|| self.args.clear());
        }
    }
}

impl PartialEq for Value {
    fn eq(&self, other: &Value) -> bool {
        Rc::ptr_eq(&self.0, &other.0)
            || (self.digest() == other.digest()
                && self.head() == other.head()
                && with_stack(|| self.args() == other.args()))
    }
}

impl Eq for Value {}

impl Hash for Value {
    fn hash<H: Hasher>(&self, state: &mut H) {
        state.write_u64(self.digest());
    }
}
