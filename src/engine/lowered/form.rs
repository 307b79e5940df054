//! The lowered form of a rule: its terms as templates, its left side as a plan, and its effect as edits.

use std::hash::{Hash, Hasher};
use std::rc::Rc;
use std::sync::Arc;

use super::symbols::{Callee, Heads};
use crate::hooks::Hook;
use crate::k::{CellId, Expr, Rule, written_name};
use crate::term::{CollectionKind, Sort, Symbol, Term, with_stack};

/// An index among the definition's rules that make steps. A trace numbers its rules alike.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct RuleId(pub u32);

impl RuleId {
    pub fn index(self) -> usize {
        self.0 as usize
    }
}

/// An index among the variables of one clause. The first ones are given: the state, or a call's arguments.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct VariableId(pub usize);

impl VariableId {
    /// The state that a step starts from, or the term that a query is about.
    pub const SUBJECT: VariableId = VariableId(0);
}

#[derive(Clone, Debug)]
pub struct Variable {
    /// None for one that lowering adds, to hold a map, a key or an entry.
    pub name: Option<Arc<str>>,
    pub sort: Sort,
}

impl Variable {
    /// What the source calls it, unless that is `_` or starts so.
    pub fn shown_name(&self) -> Option<&str> {
        self.name.as_deref().map(written_name).filter(|name| !name.starts_with('_'))
    }
}

/// A term with variables, in which the meaning of every symbol is settled. Equality ignores the source.
#[derive(Clone)]
pub struct Template(Rc<Node>);

struct Node {
    op: Op,
    args: Vec<Template>,
    sort: Sort,
    source: Expr,
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Op {
    Variable(VariableId),
    Literal(Term),
    Construct(Symbol),
    /// A constructor that has overloads, or rules that apply anywhere.
    Normalise(Symbol),
    Call(Callee),
    Hook(Hook, Symbol),
    /// Any number of computations, joined by `~>`.
    Sequence,
    /// Entries or instances, and other collections with this head, side by side.
    Collection(Symbol, CollectionKind),
    /// In a collection: a key and its value, or an element.
    Entry,
    /// In a collection: one instance of a repeated cell. If the left side has it too, this variable holds its key.
    Instance(Option<VariableId>),
    HasSort(Sort),
    Project(Sort),

    // These four evaluate a later argument only if the first leaves the result open.
    If,
    AndThen,
    OrElse,
    Implies,

    /// `#let` and `#fun`: a pattern, a value and a body.
    Let(Binder),
    /// `:=K`: a pattern and a value.
    Matches(Binder),
    /// `#And` and `#as`. As a term, it stands for the name.
    And,
    /// `#Or`. It is left only in claims, and in the patterns of binders.
    Or,
    /// Another connective of matching logic, which only a proof can use.
    Connective(Symbol),
}

/// How the pattern of a `#let` or `:=K` is matched.
#[derive(Clone)]
pub struct Binder {
    /// It takes the value.
    pub subject: VariableId,
    /// One for each case of `#Or`.
    pub plans: Rc<[Vec<Goal>]>,
}

/// One thing that must hold for a clause to apply. A plan is a list of them, each after those that bind what it needs.
#[derive(Clone)]
pub struct Goal {
    pub test: Test,
    /// The innermost cell that it looks into.
    pub cell: Option<CellId>,
}

#[derive(Clone)]
pub enum Test {
    Match {
        subject: Path,
        pattern: Pattern,
    },
    /// Takes an entry of a map, of a set or of a repeated cell, other than those under the keys `taken`.
    Entry {
        map: VariableId,
        find: Find,
        taken: Vec<VariableId>,
        key: VariableId,
        value: VariableId,
        source: Expr,
    },
    /// Binds what is left of a map without the keys `taken`.
    Rest {
        map: VariableId,
        taken: Vec<VariableId>,
        rest: VariableId,
    },
    /// `List [ Index <- Item ]`.
    Item {
        list: VariableId,
        index: Template,
        item: VariableId,
        source: Expr,
    },
    /// A call on the left side, whose arguments are known by now.
    Equal {
        subject: VariableId,
        value: Template,
    },
    /// Binds the state, for an equation that reads the configuration.
    State(VariableId),
    Require(Template),
    /// Binds what `generator` makes of the next unused number.
    Fresh {
        variable: VariableId,
        generator: Symbol,
    },
    /// A run that comes this far cannot go on.
    Refuse(Rc<str>),
}

#[derive(Clone)]
pub enum Find {
    /// It is the instance that the thread lies in, at this level of the way to `<k>`.
    Site(usize),
    Key(Template),
    /// Each entry is tried in turn, with the rest of the plan.
    Search,
}

/// A variable's value, or the subterm that these arguments lead to.
#[derive(Clone, Debug)]
pub struct Path {
    pub variable: VariableId,
    pub arguments: Vec<usize>,
}

/// What can be matched without a search, and without evaluating anything.
#[derive(Clone)]
pub struct Pattern {
    pub shape: Shape,
    pub source: Expr,
}

#[derive(Clone)]
pub enum Shape {
    /// There are heads to test only if the place admits a wider sort than the variable's.
    Bind(VariableId, Option<Heads>),
    /// A variable that has its value already.
    Same(VariableId),
    Literal(Term),
    /// Where there are fewer patterns than arguments, later goals look at the others.
    Constructor(Heads, Vec<Pattern>),
    /// The first items of a computation, and a pattern for the rest if there may be more.
    Sequence(Vec<Pattern>, Option<Box<Pattern>>),
    List {
        symbol: Symbol,
        front: Vec<Pattern>,
        rest: Option<Box<Pattern>>,
        back: Vec<Pattern>,
    },
    /// A map, set or repeated cell, with exactly so many entries if that is said. Later goals take them.
    Map {
        symbol: Symbol,
        size: Option<usize>,
    },
    And(Vec<Pattern>),
    /// It matches no term, and so never gives these variables their values.
    Nothing(Vec<VariableId>),
}

/// A change to the state. Its numbers are indexes among the step's inputs.
#[derive(Clone, Debug)]
pub struct Edit {
    pub path: Box<[Turn]>,
    pub change: Change,
}

/// One step down from a cell or a map.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Turn {
    Argument(usize),
    /// The value under the key that is this input.
    Key(usize),
}

#[derive(Clone, Copy, Debug)]
pub enum Change {
    Set {
        value: usize,
    },
    Put {
        key: usize,
        value: usize,
    },
    Remove {
        key: usize,
    },
    /// Adds a map's entries, whose keys must be new; or a set's.
    Join {
        entries: usize,
    },
    AddInstance {
        value: usize,
    },
    /// The instance under this key has changed, and is one with any other that it now equals.
    Merge {
        key: usize,
    },
}

/// One case of a rule's `#Or`s.
pub struct Clause {
    pub variables: Vec<Variable>,
    pub left: Template,
    /// The cells that an equation reads.
    pub context: Option<Template>,
    pub requires: Template,
    pub right: Template,
    pub ensures: Template,
    /// All that `left`, `context` and `requires` ask, and the fresh values. Claims and simplifications have none.
    pub plan: Vec<Goal>,
}

pub struct Equation<'d> {
    pub rule: &'d Rule,
    pub clause: Clause,
}

pub struct Step<'d> {
    pub id: RuleId,
    pub rule: &'d Rule,
    pub clause: Clause,
    /// If it runs at a `<k>` cell: the variables for the keys of the repeated cells around that, outermost first.
    pub site: Option<Vec<VariableId>>,
    /// A run takes a step of the lowest tier that has any. Threads take turns within a tier.
    pub tier: u32,
    /// All are built before the first edit.
    pub inputs: Vec<Template>,
    pub edits: Vec<Edit>,
}

/// The equations of a symbol or of a sort test.
#[derive(Default)]
pub struct Function<'d> {
    /// In the order in which they are tried.
    pub equations: Vec<Rc<Equation<'d>>>,
    /// For a constructor whose equations do not narrow it: its narrower overloads, the narrowest first, each with
    /// the heads that its arguments need.
    pub overloads: Vec<(Symbol, Vec<Heads>)>,
}

impl Template {
    pub fn new(op: Op, args: Vec<Template>, sort: Sort, source: &Expr) -> Template {
        Template(Rc::new(Node { op, args, sort, source: source.clone() }))
    }

    /// Whether the two are one place of a rule, rather than only equal.
    pub fn is(&self, other: &Template) -> bool {
        Rc::ptr_eq(&self.0, &other.0)
    }

    pub fn op(&self) -> &Op {
        &self.0.op
    }

    pub fn args(&self) -> &[Template] {
        &self.0.args
    }

    pub fn sort(&self) -> Sort {
        self.0.sort
    }

    /// The term as the rule has it, with its place.
    pub fn source(&self) -> &Expr {
        &self.0.source
    }

    pub fn as_variable(&self) -> Option<VariableId> {
        if let Op::Variable(variable) = self.op() { Some(*variable) } else { None }
    }

    pub fn constructor(&self) -> Option<Symbol> {
        if let Op::Construct(symbol) | Op::Normalise(symbol) = self.op() { Some(*symbol) } else { None }
    }

    pub fn hook(&self) -> Option<Hook> {
        if let Op::Hook(hook, _) = self.op() { Some(*hook) } else { None }
    }

    pub fn is_true(&self) -> bool {
        matches!(self.op(), Op::Literal(value) if value.is(&Term::TRUE))
    }

    pub fn is_entry(&self) -> bool {
        matches!(self.op(), Op::Entry | Op::Instance(_))
    }

    /// What stands side by side in a collection. Any other term is its own only part.
    pub fn parts(&self) -> &[Template] {
        if matches!(self.op(), Op::Collection(..)) { self.args() } else { std::slice::from_ref(self) }
    }

    /// The same for a computation.
    pub fn items(&self) -> &[Template] {
        if *self.op() == Op::Sequence { self.args() } else { std::slice::from_ref(self) }
    }

    /// Of `pattern #as Name`, the name; and the pattern.
    pub fn alias(&self) -> Option<(&Template, &Template)> {
        match (self.op(), self.args()) {
            (Op::And, [pattern, name]) if name.as_variable().is_some() => Some((name, pattern)),
            (Op::And, [name, pattern]) => Some((name, pattern)),
            _ => None,
        }
    }

    /// The pattern without the names that `#as` gives it.
    pub fn unnamed(&self) -> &Template {
        self.alias().map_or(self, |(_, pattern)| pattern.unnamed())
    }

    /// The pattern of the key that an entry is stored under, where it has one.
    pub fn key(&self, kind: CollectionKind) -> Option<&Template> {
        fn first_inside(cell: &Template) -> Option<&Template> {
            cell.constructor().and(cell.args().first())
        }
        let first = self.args().first().filter(|_| self.is_entry())?;
        match kind {
            CollectionKind::Map | CollectionKind::Set => Some(first),
            CollectionKind::Cells { keyed: true } => first_inside(first_inside(first)?),
            CollectionKind::Cells { keyed: false } | CollectionKind::List => None,
        }
    }

    /// Every subterm, outer ones first, from left to right.
    pub fn subterms(&self) -> impl Iterator<Item = &Template> {
        let mut pending = vec![self];
        std::iter::from_fn(move || pending.pop().inspect(|template| pending.extend(template.args().iter().rev())))
    }

    /// Every occurrence of a variable.
    pub fn variables(&self) -> impl Iterator<Item = VariableId> {
        self.subterms().filter_map(Template::as_variable)
    }

    /// The occurrences of variables that no binder inside it binds.
    pub fn free_variables(&self) -> impl Iterator<Item = VariableId> {
        let binders = self.subterms().filter(|inner| matches!(inner.op(), Op::Let(_) | Op::Matches(_)));
        let bound: Vec<VariableId> = binders.flat_map(|binder| binder.args()[0].variables()).collect();
        self.variables().filter(move |variable| !bound.contains(variable))
    }
}

impl Clause {
    /// Whether its left side is free of patterns that match no term.
    pub fn can_match(&self) -> bool {
        let patterns = self.plan.iter().filter_map(|goal| match &goal.test {
            Test::Match { pattern, .. } => Some(pattern),
            _ => None,
        });
        let mut pending: Vec<&Pattern> = patterns.collect();
        let mut all = std::iter::from_fn(|| pending.pop().inspect(|pattern| pending.extend(pattern.inner())));
        !all.any(|pattern| matches!(pattern.shape, Shape::Nothing(_)))
    }

    pub fn templates(&self) -> impl Iterator<Item = &Template> {
        [&self.left, &self.requires, &self.right].into_iter().chain(&self.context)
    }
}

impl Pattern {
    /// The patterns directly inside it.
    pub fn inner(&self) -> impl Iterator<Item = &Pattern> {
        let (front, rest, back): (&[Pattern], Option<&Pattern>, &[Pattern]) = match &self.shape {
            Shape::Constructor(_, inner) | Shape::And(inner) => (inner, None, &[]),
            Shape::Sequence(items, rest) => (items, rest.as_deref(), &[]),
            Shape::List { front, rest, back, .. } => (front, rest.as_deref(), back),
            Shape::Bind(..) | Shape::Same(_) | Shape::Literal(_) | Shape::Map { .. } | Shape::Nothing(_) => {
                (&[], None, &[])
            }
        };
        front.iter().chain(rest).chain(back)
    }
}

impl Path {
    pub fn of(variable: VariableId) -> Path {
        Path { variable, arguments: Vec::new() }
    }

    pub fn argument(&self, index: usize) -> Path {
        Path { variable: self.variable, arguments: [self.arguments.as_slice(), &[index]].concat() }
    }
}

impl Drop for Node {
    fn drop(&mut self) {
        if !self.args.is_empty() {
            with_stack(|| self.args.clear());
        }
    }
}

impl Drop for Pattern {
    fn drop(&mut self) {
        if let Shape::Constructor(_, inner) | Shape::Sequence(inner, _) | Shape::List { front: inner, .. } =
            &mut self.shape
        {
            with_stack(|| inner.clear());
        }
    }
}

impl PartialEq for Template {
    fn eq(&self, other: &Template) -> bool {
        self.op() == other.op() && with_stack(|| self.args() == other.args())
    }
}

impl Eq for Template {}

impl Hash for Template {
    fn hash<H: Hasher>(&self, state: &mut H) {
        // Two levels tell most terms apart, and keep hashing a deep one cheap.
        self.op().hash(state);
        self.args().iter().for_each(|arg| arg.op().hash(state));
    }
}

/// No two binders of a clause have the same subject.
impl PartialEq for Binder {
    fn eq(&self, other: &Binder) -> bool {
        self.subject == other.subject
    }
}

impl Eq for Binder {}

impl Hash for Binder {
    fn hash<H: Hasher>(&self, state: &mut H) {
        self.subject.hash(state);
    }
}

impl std::fmt::Debug for Binder {
    fn fmt(&self, out: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        self.subject.fmt(out)
    }
}
