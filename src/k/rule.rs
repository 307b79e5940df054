//! Rules: as they are parsed or generated, and as the engine gets them.

use rustc_hash::FxHashSet;

use super::cells::Configuration;
use super::expr::{Expr, Kind, written_name};
use super::macros::Macros;
use super::outer::Attributes;
use super::syntax::{Production, Role, Syntax};
use crate::term::Sort;
use crate::text::{Diagnostic, Span};

const DEFAULT_PRIORITY: u32 = 50;
const OWISE_PRIORITY: u32 = 200;
/// K's attribute for an equation that passes a call on to a narrower overload.
pub(super) const OVERLOAD: &str = "symbol-overload";

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Origin {
    Labelled,
    Written,
    /// Made from an attribute, a context or a stream cell.
    Generated,
}

/// What a rule is called and where it comes from.
#[derive(Clone, Debug)]
pub struct Heading {
    /// Its label, or else its place or a name made from the production that it serves.
    pub name: String,
    pub module: String,
    pub origin: Origin,
    pub attributes: Attributes,
    /// The sentence, or the production that it was made from.
    pub span: Span,
}

impl Heading {
    pub fn generated(name: String, module: &str, attributes: Attributes, span: &Span) -> Heading {
        Heading { name, module: module.into(), origin: Origin::Generated, attributes, span: span.clone() }
    }

    /// Lower numbers go first.
    pub fn priority(&self) -> Result<u32, Diagnostic> {
        match self.attributes.argument("priority").or(self.attributes.argument("simplification")) {
            Some(number) => number
                .parse()
                .map_err(|_| Diagnostic::at(&self.span, format!("a priority is a number, not `{number}`"))),
            None => Ok(if self.attributes.has("owise") { OWISE_PRIORITY } else { DEFAULT_PRIORITY }),
        }
    }
}

/// A rule as it is written: with local rewrites, and only the cells that it mentions.
#[derive(Clone, Debug)]
pub struct Draft {
    pub heading: Heading,
    pub body: Expr,
    pub requires: Expr,
    pub ensures: Expr,
}

/// A rule with no cell left out, and no macro or rewrite left in.
#[derive(Clone, Debug)]
pub struct Rule {
    pub heading: Heading,
    pub priority: u32,
    /// A whole configuration in a step; the call in an equation.
    pub left: Expr,
    /// What the rule does not change is equal to its part of `left`.
    pub right: Expr,
    pub requires: Expr,
    pub ensures: Expr,
    /// In an equation that reads the configuration, the pattern for that.
    pub context: Option<Expr>,
}

impl Draft {
    pub fn new(heading: Heading, body: Expr, requires: Expr) -> Draft {
        Draft { ensures: Expr::bool(true, body.span()), heading, body, requires }
    }

    /// Those of its body and of its conditions.
    pub fn subterms(&self) -> impl Iterator<Item = &Expr> {
        [&self.body, &self.requires, &self.ensures].into_iter().flat_map(Expr::subterms)
    }

    /// What the rule rewrites, at its outermost.
    pub fn head(&self) -> &Expr {
        let mut head = &self.body;
        while let (Kind::WithConfiguration | Kind::Rewrite | Kind::And | Kind::Or, [first, ..]) =
            (head.kind(), head.args())
        {
            head = first;
        }
        head
    }

    /// Whether it defines a function or applies anywhere, rather than being a step.
    pub fn is_equation(&self, syntax: &Syntax) -> bool {
        ["anywhere", "simplification"].iter().any(|key| self.heading.attributes.has(key))
            || matches!(self.head().kind(), Kind::IsSort(_))
            || self.head().symbol().is_some_and(|symbol| syntax.has_attribute(symbol, "function"))
    }

    /// Which kind of macro the rule or the production at its head says that it is, if any.
    pub fn macro_kind(&self, syntax: &Syntax) -> Option<&'static str> {
        let (Kind::Apply(head) | Kind::Token(head, _)) = self.head().kind() else {
            return self.heading.attributes.macro_kind();
        };
        let is_head = |production: &&Production| {
            production.symbol == *head
                && (production.role != Role::Token || production.shape() == self.head().span().text())
        };
        let productions = syntax.production(*head).map_or(syntax.productions.as_slice(), std::slice::from_ref);
        let of_head = productions.iter().filter(is_head).find_map(|production| production.attributes.macro_kind());
        self.heading.attributes.macro_kind().or(of_head.filter(|_| !self.heading.attributes.has("simplification")))
    }

    /// The equation that undoes this rule, unless it would have to make up a variable's value.
    pub fn reversed(&self) -> Option<Draft> {
        let (before, after) = (self.body.before(), self.body.after());
        before.variables().all(|needed| after.variables().any(|kept| kept == needed)).then_some(())?;
        let heading =
            Heading { attributes: self.heading.attributes.clone().with("anywhere", ""), ..self.heading.clone() };
        Some(Draft::new(
            heading,
            Expr::new(Kind::Rewrite, vec![after, before], self.body.span()),
            self.requires.clone(),
        ))
    }

    pub fn resolve(&self, configuration: &Configuration, macros: &Macros, syntax: &Syntax) -> Result<Rule, Diagnostic> {
        let span = self.body.span();
        let body = match (self.body.kind(), self.body.args(), self.is_equation(syntax)) {
            (Kind::WithConfiguration, [call, cells], true) => {
                self.body.with_args(vec![call.clone(), configuration.whole(cells, syntax)?])
            }
            (Kind::WithConfiguration, ..) => {
                return Err(Diagnostic::at(span, "only a function's rule can be written `[[ .. ]]`"));
            }
            (.., true) => self.body.clone(),
            (.., false) => configuration.whole(&self.body, syntax)?,
        };
        let sentence = Expr::new(Kind::Sentence, vec![body, self.requires.clone(), self.ensures.clone()], span);
        let [before, after] = configuration.resolve(&macros.expand(&sentence, syntax)?, syntax)?;
        // A rewrite inside a macro's argument may have kept it from matching.
        let (before, after) = (macros.expand_leftovers(&before, syntax)?, macros.expand_leftovers(&after, syntax)?);
        let (left, right, context) = match (before.args()[0].kind(), before.args()[0].args(), &after.args()[0]) {
            (Kind::WithConfiguration, [call, cells], after) => {
                (call.clone(), after.args()[0].clone(), Some(cells.clone()))
            }
            (.., after) => (before.args()[0].clone(), after.clone(), None),
        };
        let (requires, ensures) = (before.args()[1].clone(), before.args()[2].clone());
        Ok(Rule {
            heading: self.heading.clone(),
            priority: self.heading.priority()?,
            left,
            right,
            requires,
            ensures,
            context,
        })
    }
}

impl Rule {
    pub fn is_heating_or_cooling(&self) -> bool {
        ["heat", "cool"].iter().any(|key| self.heading.attributes.has(key))
    }

    /// Whether it only passes a call on to a narrower overload of its function.
    pub fn is_overload(&self) -> bool {
        self.heading.attributes.has(OVERLOAD)
    }

    /// Older K found an item in the middle of a computation, or at its end. K 7 only never matches there.
    pub fn check_computations(&self) -> Result<(), Diagnostic> {
        let sequences = self.left.subterms().filter(|expr| *expr.kind() == Kind::Sequence);
        let is_dots = |item: &&Expr| item.as_variable().is_some_and(|variable| variable.name.starts_with("_."));
        match sequences.flat_map(|sequence| sequence.args().iter().rev().skip(1)).find(is_dots) {
            Some(dots) => Err(Diagnostic::at(
                dots.span(),
                "a computation is matched from its start, so `...` cannot stand before it",
            )),
            None => Ok(()),
        }
    }

    /// Checks that the rule can be run: that matching gives a value to every variable that it needs.
    pub fn check_variables(&self, syntax: &Syntax) -> Result<(), Diagnostic> {
        let bound: FxHashSet<&str> =
            self.context.iter().chain([&self.left]).flat_map(Expr::variables).map(|it| &*it.name).collect();
        let is_bound = |name: &str| bound.contains(name);
        for used in [&self.right, &self.requires].into_iter().flat_map(Expr::free_variables) {
            let Some(variable) = used.as_variable().filter(|variable| !is_bound(&variable.name)) else { continue };
            let name = written_name(&variable.name).split('.').next().unwrap_or_default();
            if name.starts_with('!') && syntax.fresh_generator(variable.sort).is_none() {
                let sort = syntax.signature.sort_name(variable.sort);
                let error = Diagnostic::at(used.span(), format!("no `freshGenerator` makes values of sort {sort}"));
                return Err(if variable.sort == Sort::K {
                    error.note(format!("give it a sort, as in `{name}:Int`"))
                } else {
                    error
                });
            } else if name.starts_with('$') {
                return Err(Diagnostic::at(
                    used.span(),
                    format!("this needs a value for the cell that starts as `{name}`"),
                ));
            } else if !name.starts_with(['!', '?']) {
                let mut matched: Vec<&str> =
                    bound.iter().map(|it| written_name(it)).filter(|it| !it.contains(['_', '.'])).collect();
                matched.sort_unstable();
                let mend = match matched.is_empty() {
                    true => format!("match it on the left side, or write `!{name}:Int` for a fresh number"),
                    false => format!("the left side has {}; `!{name}:Int` would be a fresh number", matched.join(", ")),
                };
                let message = format!("`{name}` has no value here: the left side does not match it");
                return Err(Diagnostic::at(used.span(), message).note(mend));
            }
        }
        Ok(())
    }
}
