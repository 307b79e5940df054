//! Builds the grammar and scanner of programs, or of rules, from the productions that a module sees.

use super::Purpose;
use super::grammar::{Action, Grammar};
use super::scanner::{Scanner, TokenKind};
use super::slots::{Category, Draft, Edge, Piece};
use crate::k::expr::Expr;
use crate::k::modules::Scope;
use crate::k::syntax::{Item, Production, Role, SortOrder, Syntax};
use crate::term::Sort;
use crate::text::Diagnostic;

/// Each argument that may be empty doubles the rules of a production.
const MAX_EMPTY_ARGUMENTS: usize = 12;

pub(super) struct Builder<'a> {
    pub syntax: &'a Syntax,
    pub scope: &'a Scope,
    pub productions: Vec<&'a Production>,
    pub scanner: Scanner,
    pub purpose: Purpose,
    pub order: &'a SortOrder,
    pub drafts: Vec<Draft>,
    /// Whether the definition's priorities and associativity hold.
    pub is_ranked: bool,
    /// Productions that match empty text, each as its sort and the term that it then gives.
    empty: Vec<(Sort, Expr)>,
}

/// A production with some of its arguments left empty.
#[derive(Clone, Default)]
struct Variant {
    pieces: Vec<Piece>,
    empty: Vec<Option<Expr>>,
}

impl Variant {
    fn with_empty(&self, term: &Expr) -> Variant {
        let mut variant = self.clone();
        variant.empty.push(Some(term.clone()));
        variant
    }
}

impl<'a> Builder<'a> {
    pub fn new(syntax: &'a Syntax, scope: &'a Scope, order: &'a SortOrder, purpose: Purpose) -> Builder<'a> {
        let productions = syntax.productions.iter().filter(|production| scope.sees_any(&production.homes)).collect();
        let (scanner, drafts, empty) = Default::default();
        Builder { syntax, scope, productions, scanner, purpose, order, drafts, is_ranked: true, empty }
    }

    /// The grammar, its scanner, and what empty input means.
    pub fn build(mut self, start: Sort) -> Result<(Grammar, Scanner, Option<Expr>), Diagnostic> {
        let whole = vec![Piece::Slot(Category::Sort(start), None), Piece::Token(TokenKind::END)];
        self.add(Category::Nothing, whole, Action::Start);
        self.layout()?;
        self.find_empty();
        let (older, current): (Vec<_>, Vec<_>) =
            self.productions.iter().partition(|production| production.attributes.has("older"));
        current.into_iter().try_for_each(|production| self.production(production))?;
        if self.purpose != Purpose::Programs {
            // An old keyword must not take a word from a definition that uses it.
            if !self.scanner.has_literal("when") || self.purpose != Purpose::Rules {
                older.into_iter().try_for_each(|production| self.production(production))?;
            }
            self.add_notation();
        }
        // Empty text is no term of sort K, unless it is all that a cell holds.
        let declared = self.empty.first().filter(|_| start == Sort::K && self.purpose != Purpose::Programs);
        let nothing = self.empty_term(start).or(declared.map(|(_, term)| term.clone()));
        let (rules, slots) = self.fill_slots();
        Ok((Grammar::new(rules, slots, self.scanner.kinds()), self.scanner, nothing))
    }

    /// The grammar as it would be without the definition's priorities. It has the same kinds of token.
    pub fn unranked(self, start: Sort) -> Option<Grammar> {
        Builder { is_ranked: false, ..self }.build(start).ok().map(|(grammar, ..)| grammar)
    }

    pub fn add(&mut self, category: Category, pieces: Vec<Piece>, action: Action) {
        self.drafts.push(Draft { category, pieces, action });
    }

    fn is_layout(&self, production: &Production) -> bool {
        production.sort.is_some_and(|sort| self.syntax.signature.sort_name(sort) == "#Layout")
    }

    /// Programs use the definition's `#Layout` if it has one. Rules always use K's comments too.
    fn layout(&mut self) -> Result<(), Diagnostic> {
        let mut layout: Vec<&Production> =
            self.productions.iter().copied().filter(|production| self.is_layout(production)).collect();
        if layout.is_empty() || self.purpose != Purpose::Programs {
            let is_default = |production: &&Production| self.is_layout(production) && production.span.is_builtin();
            layout.extend(self.syntax.productions.iter().filter(is_default));
        }
        for production in layout {
            match production.items.as_slice() {
                [Item::Regex(regex)] => drop(self.regex(regex, production, None)?),
                _ => return Err(Diagnostic::at(&production.span, "`#Layout` takes only regular expressions")),
            }
        }
        Ok(())
    }

    fn regex(
        &mut self,
        regex: &str,
        production: &Production,
        name: Option<&str>,
    ) -> Result<Option<TokenKind>, Diagnostic> {
        let fault = |cause| Diagnostic::at(&production.span, format!("bad regular expression: {cause}"));
        let precedence = production.attributes.argument("prec").map_or(Ok(0), str::parse);
        let precedence = precedence.map_err(|_| Diagnostic::at(&production.span, "`prec` takes a number"))?;
        self.scanner.pattern(regex, precedence, name, &self.syntax.lexicals).map_err(fault)
    }

    fn find_empty(&mut self) {
        let mut candidates = self.productions.clone();
        loop {
            let mut found = Vec::new();
            candidates.retain(|production| {
                production.sort.zip(self.as_empty(production)).map(|entry| found.push(entry)).is_none()
            });
            if found.is_empty() {
                return;
            }
            self.empty.extend(found);
        }
    }

    fn as_empty(&self, production: &Production) -> Option<Expr> {
        let argument =
            |item: &Item| if let Item::Argument { sort, .. } = item { self.empty_term((*sort)?) } else { None };
        match production.role {
            Role::ListCons { end, may_be_empty: true } if self.purpose == Purpose::Programs => {
                Some(Expr::apply(end, Vec::new(), &production.span))
            }
            Role::Plain => {
                let written =
                    production.items.iter().filter(|item| !matches!(item, Item::Terminal(text) if text.is_empty()));
                Some(Expr::apply(production.symbol, written.map(argument).collect::<Option<_>>()?, &production.span))
            }
            _ => None,
        }
    }

    pub fn empty_term(&self, sort: Sort) -> Option<Expr> {
        let fits = |(own, _): &&(Sort, Expr)| self.order.within(*own, sort) && !self.order.within(Sort::ITEM, sort);
        self.empty.iter().filter(fits).min_by_key(|(own, _)| *own != sort).map(|(_, term)| term.clone())
    }

    fn is_skipped(&self, production: &Production) -> bool {
        let in_program = self.purpose == Purpose::Programs;
        let parenthesised = |sort| [Item::terminal("("), Item::argument(sort), Item::terminal(")")];
        match production.role {
            // K's own parentheses do the same for every sort.
            Role::Bracket => !in_program && production.sort.is_some_and(|sort| production.items == parenthesised(sort)),
            Role::ListEnd => in_program,
            Role::Cell(_) => !in_program,
            _ => self.is_layout(production),
        }
    }

    fn production(&mut self, production: &Production) -> Result<(), Diagnostic> {
        if self.is_skipped(production) {
            return Ok(());
        }
        let mut variants = vec![Variant::default()];
        for (index, item) in production.items.iter().enumerate() {
            let (piece, empty) = match (item, &production.role) {
                (Item::Terminal(text), _) if text.is_empty() => continue,
                (Item::Terminal(text), _) => (Piece::Token(self.scanner.literal(text)), None),
                (Item::Regex(regex), _) => {
                    let name = self.syntax.signature[production.symbol].name.as_str();
                    let name = if name.starts_with('#') { "a name" } else { name };
                    (Piece::Token(self.regex(regex, production, Some(name))?.unwrap_or(TokenKind::END)), None)
                }
                (Item::Argument { sort: Some(sort), .. }, Role::Token) => {
                    (Piece::Slot(Category::Spelling(*sort), None), None)
                }
                (Item::Argument { .. }, Role::ListCons { end, .. })
                    if self.purpose == Purpose::Programs && index > 0 =>
                {
                    // A program's list ends with its last element, without a separator.
                    for variant in &variants {
                        let mut last = variant.with_empty(&Expr::apply(*end, Vec::new(), &production.span));
                        last.pieces.retain(|piece| matches!(piece, Piece::Slot(..)));
                        self.add_variant(production, last);
                    }
                    (Piece::Slot(Category::Tail(production.symbol), None), None)
                }
                (Item::Argument { sort, .. }, _) => {
                    let category = sort.map_or(Category::Any, Category::Sort);
                    (Piece::Slot(category, Edge::of(production, index)), sort.and_then(|sort| self.empty_term(sort)))
                }
            };
            let without: Vec<Variant> =
                empty.iter().flat_map(|term| variants.iter().map(|variant| variant.with_empty(term))).collect();
            for variant in &mut variants {
                variant.pieces.push(piece);
                variant.empty.extend(matches!(piece, Piece::Slot(..)).then_some(None));
            }
            variants.extend(without);
            if variants.len() > 1 << MAX_EMPTY_ARGUMENTS {
                let message = format!("more than {MAX_EMPTY_ARGUMENTS} parts of this production can be empty");
                return Err(Diagnostic::at(&production.span, message));
            }
        }
        variants.into_iter().for_each(|variant| self.add_variant(production, variant));
        Ok(())
    }

    fn add_variant(&mut self, production: &Production, Variant { pieces, empty }: Variant) {
        // `S ::= S S` with one side empty would read every `S` in endless ways.
        let is_idle = match (pieces.as_slice(), production.sort, &production.role) {
            ([Piece::Slot(Category::Sort(inner), _)], Some(own), Role::Plain) => {
                empty.len() > 1 && self.order.within(own, *inner)
            }
            ([Piece::Slot(Category::Tail(_), _)] | [], ..) => true,
            _ => false,
        };
        let symbol = production.symbol;
        let action =
            if production.role == Role::Token { Action::Token(symbol) } else { Action::Production { symbol, empty } };
        if !is_idle {
            self.add(production.sort.map_or(Category::Any, Category::Sort), pieces, action);
        }
    }
}
