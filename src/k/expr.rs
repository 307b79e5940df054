//! Terms as rules and programs write them: with variables, rewrites and places in the source.

use std::hash::{Hash, Hasher};
use std::sync::Arc;

use crate::term::{Sort, Symbol, with_stack};
use crate::text::Span;

/// A shared tree. Equality and hashing ignore places.
#[derive(Clone)]
pub struct Expr(Arc<Node>);

struct Node {
    kind: Kind,
    args: Vec<Expr>,
    span: Span,
    size: usize,
}

/// A name that starts with `_` is unused or made up; `!` is fresh, `?` existential, `$` a configuration variable.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Variable {
    pub name: Arc<str>,
    pub sort: Sort,
}

/// What the source calls a variable: those that it leaves nameless are all `_`.
pub fn written_name(name: &str) -> &str {
    let (prefix, rest) = name.split_at(usize::from(name.starts_with(['!', '?', '@'])));
    let is_nameless = rest.strip_prefix('_').is_some_and(|rest| !rest.starts_with(char::is_alphabetic));
    if is_nameless { &name[..=prefix.len()] } else { name }
}

/// An index into the cells of a configuration.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct CellId(pub usize);

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Kind {
    /// A constructor, function or complete cell.
    Apply(Symbol),
    /// A token's symbol and its text as written.
    Token(Symbol, Arc<str>),
    Variable(Variable),
    /// Any number of items joined by `~>`.
    Sequence,
    /// Two patterns that both match: `#as` and `#And`.
    And,
    /// `#Or`.
    Or,
    /// `#let` and `#fun`: a pattern, a value, and a body in which the pattern's variables are bound.
    Let,
    /// `:=K`: a pattern and a value.
    Matches,
    IsSort(Sort),
    /// `{E}:>Sort`.
    Project(Sort),
    /// The collection of a repeated cell: [`Kind::Instance`]s, and terms for further ones.
    Instances(Symbol),
    /// One instance. The same tag on both sides of a rule is the same instance, changed in place.
    Instance(u32),

    // The kinds below are gone from a loaded definition's rules.
    Rewrite,
    /// A cell as written, perhaps with `...` before or after its contents.
    Cell {
        cell: CellId,
        open_before: bool,
        open_after: bool,
    },
    /// Any number of cells side by side.
    Bag,
    /// `[[ rewrite ]] cells`.
    WithConfiguration,
    /// A body, its `requires` and its `ensures`.
    Sentence,
    /// A term in a place of this sort, which may turn out to stand for a list of one.
    Coerce(Sort),
}

impl Expr {
    pub fn new(kind: Kind, args: Vec<Expr>, span: &Span) -> Expr {
        let size = args.iter().map(Expr::size).fold(1, usize::saturating_add);
        Expr(Arc::new(Node { kind, args, span: span.clone(), size }))
    }

    pub fn apply(symbol: Symbol, args: Vec<Expr>, span: &Span) -> Expr {
        Expr::new(Kind::Apply(symbol), args, span)
    }

    pub fn variable(name: &str, sort: Sort, span: &Span) -> Expr {
        Expr::new(Kind::Variable(Variable { name: name.into(), sort }), Vec::new(), span)
    }

    pub fn token(symbol: Symbol, text: &str, span: &Span) -> Expr {
        Expr::new(Kind::Token(symbol, text.into()), Vec::new(), span)
    }

    pub fn bool(value: bool, span: &Span) -> Expr {
        Expr::apply(if value { Symbol::TRUE } else { Symbol::FALSE }, Vec::new(), span)
    }

    /// A node that is associative, with the nodes of its own kind among `parts` opened up.
    pub fn flat(kind: Kind, parts: impl IntoIterator<Item = Expr>, span: &Span) -> Expr {
        let mut args = Vec::new();
        for part in parts {
            if *part.kind() == kind { args.extend_from_slice(part.args()) } else { args.push(part) }
        }
        Expr::new(kind, args, span)
    }

    pub fn kind(&self) -> &Kind {
        &self.0.kind
    }

    pub fn args(&self) -> &[Expr] {
        &self.0.args
    }

    pub fn span(&self) -> &Span {
        &self.0.span
    }

    /// The number of its subterms, with a shared one counted at each place.
    pub fn size(&self) -> usize {
        self.0.size
    }

    pub fn symbol(&self) -> Option<Symbol> {
        if let Kind::Apply(symbol) = self.kind() { Some(*symbol) } else { None }
    }

    /// Whether it is a `!X` or `?X`, whose value a rule makes up.
    pub fn is_fresh(&self) -> bool {
        self.as_variable().is_some_and(|variable| variable.name.starts_with(['!', '?']))
    }

    pub fn as_variable(&self) -> Option<&Variable> {
        if let Kind::Variable(variable) = self.kind() { Some(variable) } else { None }
    }

    pub fn is_named(&self, name: &str) -> bool {
        self.as_variable().is_some_and(|variable| &*variable.name == name)
    }

    pub fn is_true(&self) -> bool {
        self.symbol() == Some(Symbol::TRUE)
    }

    /// This node over other arguments; itself if they are the same.
    pub fn with_args(&self, args: Vec<Expr>) -> Expr {
        let same = |(old, new): (&Expr, &Expr)| Arc::ptr_eq(&old.0, &new.0);
        if args.len() == self.args().len() && self.args().iter().zip(&args).all(same) {
            self.clone()
        } else if matches!(self.kind(), Kind::Sequence | Kind::Bag | Kind::Instances(_)) {
            Expr::flat(self.kind().clone(), args, self.span())
        } else {
            Expr::new(self.kind().clone(), args, self.span())
        }
    }

    pub fn map_args(&self, change: impl FnMut(&Expr) -> Expr) -> Expr {
        with_stack(|| self.with_args(self.args().iter().map(change).collect()))
    }

    pub fn try_map_args<E>(&self, change: impl FnMut(&Expr) -> Result<Expr, E>) -> Result<Expr, E> {
        with_stack(|| Ok(self.with_args(self.args().iter().map(change).collect::<Result<_, E>>()?)))
    }

    /// Replaces the outermost subterms for which `replacement` gives something.
    pub fn replace(&self, replacement: &mut impl FnMut(&Expr) -> Option<Expr>) -> Expr {
        replacement(self).unwrap_or_else(|| self.map_args(|arg| arg.replace(replacement)))
    }

    /// Every subterm, outer ones first, from left to right.
    pub fn subterms(&self) -> impl Iterator<Item = &Expr> {
        let mut pending = vec![self];
        std::iter::from_fn(move || pending.pop().inspect(|expr| pending.extend(expr.args().iter().rev())))
    }

    /// Every occurrence of a variable.
    pub fn variables(&self) -> impl Iterator<Item = &Variable> {
        self.subterms().filter_map(Expr::as_variable)
    }

    /// The occurrences of variables that no `#let` or `:=K` around them binds.
    pub fn free_variables(&self) -> Vec<&Expr> {
        with_stack(|| match (self.kind(), self.args()) {
            (Kind::Variable(_), _) => vec![self],
            (Kind::Matches, [_, value]) => value.free_variables(),
            (Kind::Let, [pattern, value, body]) => {
                let unbound = |used: &&Expr| !pattern.variables().any(|bound| used.is_named(&bound.name));
                value.free_variables().into_iter().chain(body.free_variables().into_iter().filter(unbound)).collect()
            }
            (_, args) => args.iter().flat_map(Expr::free_variables).collect(),
        })
    }

    /// The term before its rewrites.
    pub fn before(&self) -> Expr {
        self.replace(&mut |expr| (*expr.kind() == Kind::Rewrite).then(|| expr.args()[0].before()))
    }

    /// The term after its rewrites. Of `pattern #as X`, that is `X` unless the pattern is rewritten.
    pub fn after(&self) -> Expr {
        self.replace(&mut |expr| match (expr.kind(), expr.args()) {
            (Kind::Rewrite, [_, after]) => Some(after.clone()),
            (Kind::And, [pattern, _]) if pattern.has_rewrite() => Some(pattern.after()),
            (Kind::And, [name, other] | [other, name]) if name.as_variable().is_some() && !other.has_rewrite() => {
                Some(name.clone())
            }
            _ => None,
        })
    }

    pub fn has_rewrite(&self) -> bool {
        self.subterms().any(|expr| *expr.kind() == Kind::Rewrite)
    }

    /// The terms without `#Or` that this one stands for; none if there are more than `limit`.
    pub fn alternatives(&self, limit: usize) -> Option<Vec<Expr>> {
        if matches!(self.kind(), Kind::Let | Kind::Matches) || self.args().is_empty() {
            return Some(vec![self.clone()]);
        }
        let each = self.args().iter().map(|arg| with_stack(|| arg.alternatives(limit)));
        let each: Vec<Vec<Expr>> = each.collect::<Option<_>>()?;
        if *self.kind() == Kind::Or {
            return Some(each.concat());
        }
        let mut combinations = vec![Vec::new()];
        for options in each {
            (combinations.len() * options.len() <= limit).then_some(())?;
            let extend = |start: &Vec<Expr>| -> Vec<Vec<Expr>> {
                options.iter().map(|option| [start.as_slice(), std::slice::from_ref(option)].concat()).collect()
            };
            combinations = combinations.iter().flat_map(extend).collect();
        }
        Some(combinations.into_iter().map(|args| self.with_args(args)).collect())
    }
}

impl Drop for Node {
    fn drop(&mut self) {
        if !self.args.is_empty() {
            with_stack(|| self.args.clear());
        }
    }
}

impl PartialEq for Expr {
    fn eq(&self, other: &Expr) -> bool {
        Arc::ptr_eq(&self.0, &other.0)
            || (self.size() == other.size()
                && self.kind() == other.kind()
                && with_stack(|| self.args() == other.args()))
    }
}

impl Eq for Expr {}

impl Hash for Expr {
    fn hash<H: Hasher>(&self, state: &mut H) {
        // The size and two levels tell most terms apart, and keep hashing a deep term cheap.
        (self.size(), self.kind()).hash(state);
        self.args().iter().for_each(|arg| arg.kind().hash(state));
    }
}

impl std::fmt::Debug for Expr {
    fn fmt(&self, out: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        with_stack(|| write!(out, "{:?}{:?}", self.kind(), self.args()))
    }
}
