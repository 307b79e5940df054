//! Macros and aliases: rules that are applied to the text of rules and programs, before anything runs.

use std::sync::Arc;

use rustc_hash::{FxHashMap, FxHashSet};

use super::expr::{Expr, Kind};
use super::rule::Draft;
use super::syntax::Syntax;
use crate::term::{Sort, Symbol, with_stack};
use crate::text::Diagnostic;

/// Macros that add more terms to a text than this are taken never to end.
const SPARE_TERMS: usize = 500_000;
const TERMS_PER_WRITTEN_TERM: usize = 50;

#[derive(Clone, Debug)]
pub struct Macro {
    pub left: Expr,
    pub right: Expr,
    /// It applies within its own expansion.
    pub recursive: bool,
    pub priority: u32,
}

impl Macro {
    pub fn new(draft: &Draft, kind: &str) -> Result<Macro, Diagnostic> {
        if !draft.requires.is_true() {
            return Err(Diagnostic::at(draft.requires.span(), "a macro cannot have a side condition"));
        }
        let (recursive, priority) = (kind.ends_with("-rec"), draft.heading.priority()?);
        Ok(Macro { left: draft.body.before(), right: draft.body.after(), recursive, priority })
    }
}

#[derive(Clone, Debug, Default)]
pub struct Macros {
    all: Vec<Macro>,
    /// Indexes by the head of the left side; those for tokens are under none.
    by_head: FxHashMap<Option<Symbol>, Vec<usize>>,
}

type Bindings = FxHashMap<Arc<str>, Expr>;

impl Macros {
    pub fn new(mut all: Vec<Macro>, syntax: &Syntax) -> Macros {
        all.sort_by_key(|rule| rule.priority);
        let mut by_head: FxHashMap<Option<Symbol>, Vec<usize>> = FxHashMap::default();
        for (index, rule) in all.iter().enumerate() {
            let overloads = rule.left.symbol().map_or(&[][..], |symbol| syntax.narrower(symbol));
            for head in overloads.iter().copied().map(Some).chain([rule.left.symbol()]) {
                by_head.entry(head).or_default().push(index);
            }
        }
        Macros { all, by_head }
    }

    pub fn expand(&self, expr: &Expr, syntax: &Syntax) -> Result<Expr, Diagnostic> {
        if self.all.is_empty() {
            return Ok(expr.clone());
        }
        let limit = SPARE_TERMS.saturating_add(expr.size().saturating_mul(TERMS_PER_WRITTEN_TERM));
        Expansion { macros: self, syntax, active: FxHashSet::default(), made_up: 0, built: 0, limit }.expand(expr)
    }

    /// Expands again, but only the terms that can be nothing other than macros.
    pub fn expand_leftovers(&self, expr: &Expr, syntax: &Syntax) -> Result<Expr, Diagnostic> {
        match expr.symbol() {
            Some(symbol) if syntax.is_only_macro(symbol) => self.expand(expr, syntax),
            _ => expr.try_map_args(|arg| self.expand_leftovers(arg, syntax)),
        }
    }
}

struct Expansion<'a> {
    macros: &'a Macros,
    syntax: &'a Syntax,
    /// The macros whose expansions are being expanded.
    active: FxHashSet<usize>,
    made_up: usize,
    /// The size of all the right sides so far. The limit holds for this, and for each result.
    built: usize,
    limit: usize,
}

impl Expansion<'_> {
    fn expand(&mut self, expr: &Expr) -> Result<Expr, Diagnostic> {
        let expr = expr.try_map_args(|arg| self.expand(arg))?;
        self.apply(expr)
    }

    /// Applies a macro at the top of a term whose arguments are expanded.
    fn apply(&mut self, expr: Expr) -> Result<Expr, Diagnostic> {
        let candidates =
            self.macros.by_head.get(&expr.symbol()).filter(|_| matches!(expr.kind(), Kind::Apply(_) | Kind::Token(..)));
        for &index in candidates.into_iter().flatten() {
            let (rule, mut bindings) = (&self.macros.all[index], Bindings::default());
            if (rule.recursive || !self.active.contains(&index)) && self.matches(&rule.left, &expr, &mut bindings) {
                self.built += rule.right.size();
                self.check_size(self.built, rule)?;
                self.active.insert(index);
                let result = with_stack(|| self.instantiate(&rule.right, &mut bindings))?;
                self.active.remove(&index);
                return self.check_size(result.size(), rule).map(|()| result);
            }
        }
        Ok(expr)
    }

    fn check_size(&self, size: usize, rule: &Macro) -> Result<(), Diagnostic> {
        if size <= self.limit {
            return Ok(());
        }
        let message = format!("this macro expands to more than {} terms; does it ever end?", self.limit);
        Err(Diagnostic::at(rule.left.span(), message))
    }

    /// Builds and expands a right side. What its variables stand for is expanded already.
    fn instantiate(&mut self, template: &Expr, bindings: &mut Bindings) -> Result<Expr, Diagnostic> {
        let Some(variable) = template.as_variable() else {
            let built = template.try_map_args(|arg| self.instantiate(arg, bindings))?;
            return self.apply(built);
        };
        // A variable that the left side lacks matches anything, and is a new one at each use.
        let new = || {
            self.made_up += 1;
            let name = if variable.name.starts_with('!') { "!" } else { "" };
            Expr::variable(
                &format!("{name}_{}.{}", template.span().range.start, self.made_up),
                variable.sort,
                template.span(),
            )
        };
        Ok(bindings.entry(variable.name.clone()).or_insert_with(new).clone())
    }

    fn matches(&self, pattern: &Expr, subject: &Expr, bindings: &mut Bindings) -> bool {
        match (pattern.kind(), subject.kind()) {
            (Kind::Variable(variable), _) => {
                self.has_sort(subject, variable.sort)
                    && bindings.entry(variable.name.clone()).or_insert_with(|| subject.clone()) == subject
            }
            (Kind::And, _) => pattern.args().iter().all(|part| self.matches(part, subject, bindings)),
            (Kind::Apply(own), Kind::Apply(other)) if own != other && !self.overlap(*own, *other) => false,
            (Kind::Apply(own), Kind::Apply(_)) if !self.has_sort(subject, self.syntax.signature[*own].sort) => false,
            (own, other) => {
                (own == other || matches!((own, other), (Kind::Apply(_), Kind::Apply(_))))
                    && pattern.args().len() == subject.args().len()
                    && pattern
                        .args()
                        .iter()
                        .zip(subject.args())
                        .all(|(pattern, subject)| with_stack(|| self.matches(pattern, subject, bindings)))
            }
        }
    }

    fn overlap(&self, one: Symbol, other: Symbol) -> bool {
        self.syntax.narrower(one).contains(&other) || self.syntax.narrower(other).contains(&one)
    }

    /// An overloaded term has the sort of any overload that its arguments fit.
    fn has_sort(&self, expr: &Expr, sort: Sort) -> bool {
        let fits = |&symbol: &Symbol| {
            let info = &self.syntax.signature[symbol];
            self.syntax.signature.is_subsort(info.sort, sort)
                && expr
                    .args()
                    .iter()
                    .zip(info.notation.argument_sorts())
                    .all(|(arg, sort)| with_stack(|| self.has_sort(arg, sort)))
        };
        self.syntax.signature.is_subsort(self.syntax.sort_of(expr), sort)
            || expr.symbol().is_some_and(|symbol| self.syntax.narrower(symbol).iter().any(fits))
    }
}

/// A macro that is left in a term would never turn into what it stands for.
pub fn check_expanded(expr: &Expr, syntax: &Syntax) -> Result<(), Diagnostic> {
    match expr.subterms().find(|expr| expr.symbol().is_some_and(|symbol| syntax.is_only_macro(symbol))) {
        Some(left_over) => Err(Diagnostic::at(left_over.span(), "this is a macro, and none of its rules applies here")),
        None => Ok(()),
    }
}
