//! Turns what K's own tools write, in KORE or KAST, into terms over a definition's symbols.

use std::sync::Arc;

use super::cells::Configuration;
use super::expr::{CellId, Expr, Kind};
use super::syntax::Syntax;
use crate::kore::{Head, Labels, Pattern};
use crate::term::{Collection, CollectionKind, Form, Sort, Symbol, with_stack};
use crate::text::{Diagnostic, SourceFile, Span};

/// What is being read.
#[derive(Clone, Copy, PartialEq)]
pub enum Part {
    /// A program or a state. It has no variables, and its sorts are checked, since the engine trusts them.
    Value,
    /// What a rule matches.
    Left,
    /// What a rule builds.
    Right,
}

pub struct Translator<'a> {
    syntax: &'a Syntax,
    configuration: &'a Configuration,
    labels: &'a Labels<'a>,
    /// The text that patterns are read from.
    file: &'a Arc<SourceFile>,
    /// The place of every term, if that is not where it stands in `file`.
    pub place: Option<Span>,
    pub part: Part,
    /// How many instances have been tagged, and how many roots matched.
    instances: u32,
    roots: u32,
}

impl<'a> Translator<'a> {
    pub fn new(
        syntax: &'a Syntax,
        configuration: &'a Configuration,
        labels: &'a Labels<'a>,
        file: &'a Arc<SourceFile>,
    ) -> Translator<'a> {
        Translator { syntax, configuration, labels, file, place: None, part: Part::Value, instances: 0, roots: 0 }
    }

    pub fn expr(&mut self, pattern: &Pattern<'_>) -> Result<Expr, Diagnostic> {
        let own = self.file.span(pattern.offset..pattern.offset + 1);
        let span = self.place.clone().unwrap_or_else(|| own.clone());
        let parts = if pattern.head == Head::Sequence { pattern.operands() } else { pattern.args.iter().collect() };
        let args = parts.into_iter().map(|part| with_stack(|| self.expr(part))).collect::<Result<_, _>>()?;
        self.node(pattern, args, &span).map_err(|cause| Diagnostic::at(&own, cause))
    }

    fn node(&mut self, pattern: &Pattern<'_>, mut args: Vec<Expr>, span: &Span) -> Result<Expr, String> {
        match &pattern.head {
            Head::Sequence if args.len() == 1 => Ok(args.remove(0)),
            Head::Sequence => Ok(Expr::flat(Kind::Sequence, args, span)),
            Head::Value(_) | Head::Token(_) => {
                let (symbol, hook) = self.tokens(pattern.sort())?;
                self.token(symbol, &pattern.literal(hook).unwrap_or_default(), span)
            }
            Head::Symbol(label) => self.application(label, pattern.sorts.first().map(AsRef::as_ref), args, span),
            Head::Variable(name) | Head::Connective(name) if self.part == Part::Value => {
                Err(format!("a run starts from a term without variables or conditions, and this has `{name}`"))
            }
            Head::Variable(name) => Ok(self.variable(name, self.labels.sort(pattern.sort())?, span)),
            Head::Connective(name) => Ok(match &**name {
                "\\and" | "\\or" if args.len() == 1 => args.remove(0),
                "\\or" if !args.is_empty() => Expr::new(Kind::Or, args, span),
                "\\and" => {
                    let both = |first, second| Expr::new(Kind::And, vec![first, second], span);
                    args.into_iter().reduce(both).ok_or("this `\\and` joins nothing")?
                }
                _ => Expr::apply(
                    self.syntax.labelled(name).ok_or(format!("kstep does not support `{name}`"))?,
                    args,
                    span,
                ),
            }),
        }
    }

    /// The symbol of the tokens of the sort with this name, and the hook of the sort.
    pub fn tokens(&self, sort: &str) -> Result<(Symbol, &'a str), String> {
        self.syntax.tokens(self.labels.sort(sort)?).ok_or_else(|| format!("the sort {sort} has no tokens"))
    }

    fn token(&self, symbol: Symbol, written: &str, span: &Span) -> Result<Expr, String> {
        match symbol {
            Symbol::TRUE => {
                written.parse().map(|value| Expr::bool(value, span)).map_err(|_| format!("`{written}` is no Bool"))
            }
            _ => Ok(Expr::token(symbol, written, span)),
        }
    }

    /// `kompile` names what a rule leaves nameless. The engine knows it by the names that kstep gives it.
    fn variable(&self, name: &str, sort: Sort, span: &Span) -> Expr {
        let numbered = |stem: &str| name.strip_prefix(stem).filter(|number| number.parse::<u32>().is_ok());
        let is_cells = || self.configuration.ids().any(|id| self.configuration.slot_sort(id, self.syntax) == sort);
        let name = match (numbered("_DotVar").or(numbered("DotVar")), numbered("_Gen").or(numbered("_"))) {
            (Some(number), _) => format!("_.{number}"),
            (_, Some(_)) if is_cells() => format!("_.{name}"),
            (_, Some(_)) => format!("_{name}"),
            _ => name.into(),
        };
        Expr::variable(&name, sort, span)
    }

    /// `parameter` is the first sort that the label is applied to.
    pub fn application(
        &mut self,
        label: &str,
        parameter: Option<&str>,
        args: Vec<Expr>,
        span: &Span,
    ) -> Result<Expr, String> {
        let sorts: Vec<Sort> = args.iter().map(|arg| self.syntax.sort_of(arg)).collect();
        let symbol = match self.labels.symbol(label, parameter, &sorts) {
            Ok(symbol) => symbol,
            Err(unknown) => return self.about_sort(label, args, span).ok_or(unknown),
        };
        if symbol == self.configuration[self.configuration.root()].symbol {
            return self.root(args, span);
        }
        let declared: Vec<Sort> = self.syntax[symbol].argument_sorts().map(|sort| sort.unwrap_or(Sort::K)).collect();
        // `kompile` has checked the sorts in rules. But a damaged one must not give the engine a state of another shape.
        let holds_cells = matches!(self.syntax.signature[symbol].form, Form::Cell { holds_cells: true, .. });
        let is_checked = self.part == Part::Value || (holds_cells && !sorts.contains(&Sort::K));
        let given = if is_checked || declared.len() != sorts.len() { &sorts } else { &declared };
        if let Some(cause) = self.labels.misfit(symbol, &declared, given) {
            return Err(cause);
        }
        let args = args.into_iter().zip(declared).map(|(arg, sort)| self.in_place(arg, sort)).collect();
        Ok(self.apply(symbol, args, span))
    }

    /// The test of a sort or the projection to it, which K makes functions.
    fn about_sort(&self, label: &str, args: Vec<Expr>, span: &Span) -> Option<Expr> {
        let sort = |prefix: &str| self.labels.find_sort(label.strip_prefix(prefix)?);
        let kind = sort("is").map(Kind::IsSort).or(sort("project:").map(Kind::Project));
        kind.filter(|_| args.len() == 1).map(|kind| Expr::new(kind, args, span))
    }

    fn apply(&mut self, symbol: Symbol, mut args: Vec<Expr>, span: &Span) -> Expr {
        let sort = self.syntax.signature[symbol].sort;
        let is_cells = |collection: &&Collection| matches!(collection.kind, CollectionKind::Cells { .. });
        let (Some(head), Some(collection)) =
            (self.syntax.sorts[sort.index()].value, self.syntax.collection(sort).filter(is_cells))
        else {
            return Expr::apply(symbol, args, span);
        };
        if symbol == collection.element
            && let Some(instance) = args.pop()
        {
            self.instances += 1;
            let instance = self.with_key(instance, args.pop());
            args = vec![Expr::new(Kind::Instance(self.instances), vec![instance], span)];
        } else if symbol != collection.unit && symbol != collection.concat {
            return Expr::apply(symbol, args, span);
        }
        Expr::flat(Kind::Instances(head), args, span)
    }

    /// K writes the key of an instance before it, and kstep only inside it. A pattern may ask more of the former.
    fn with_key(&self, instance: Expr, key: Option<Expr>) -> Expr {
        let cell = self.configuration.ids().find(|&id| self.configuration[id].sort == self.syntax.sort_of(&instance));
        let is_call = |key: &Expr| key.symbol().is_some_and(|symbol| self.syntax.has_attribute(symbol, "function"));
        let says_more = |key: &Expr| self.part == Part::Left && instance.args().first() != Some(key) && !is_call(key);
        let (Some(key), Some(cell)) = (key.filter(says_more), cell) else { return instance };
        let others = self.configuration.children(cell).iter().skip(1).map(|&child| {
            let name = format!("_.{}.{}", self.instances, self.configuration[child].name);
            Expr::variable(&name, self.configuration.slot_sort(child, self.syntax), key.span())
        });
        let keyed =
            Expr::apply(self.configuration[cell].symbol, [key.clone()].into_iter().chain(others).collect(), key.span());
        Expr::new(Kind::And, vec![keyed, instance], key.span())
    }

    /// One instance of a repeated cell stands for a collection of one, where that is wanted.
    fn in_place(&mut self, expr: Expr, wanted: Sort) -> Expr {
        let own = self.syntax.sort_of(&expr);
        let is_instance = |id: CellId| self.configuration[id].sort == own && self.configuration.is_repeated(id);
        match self.syntax.collection(wanted) {
            Some(collection) if own != wanted && self.configuration.ids().any(is_instance) => {
                let span = expr.span().clone();
                self.apply(collection.element, vec![expr], &span)
            }
            _ => expr,
        }
    }

    /// The root around `cells`, with the counters that they lack.
    pub fn root(&mut self, mut cells: Vec<Expr>, span: &Span) -> Result<Expr, String> {
        let (configuration, syntax, mut args) = (self.configuration, self.syntax, Vec::new());
        self.roots += u32::from(self.part == Part::Left);
        for &child in configuration.children(configuration.root()) {
            let (cell, slot) = (&configuration[child], configuration.slot_sort(child, syntax));
            args.push(match cells.iter().position(|given| syntax.signature.is_subsort(syntax.sort_of(given), slot)) {
                Some(place) => self.in_place(cells.remove(place), slot),
                None if !configuration.is_counter(child) => {
                    return Err(format!("the state lacks the cell `<{}>`", cell.name));
                }
                None if self.roots == 0 => Expr::apply(cell.symbol, vec![Expr::token(Symbol::INT, "0", span)], span),
                None => {
                    let root = if self.part == Part::Left { self.roots } else { 1 };
                    Expr::variable(&format!("_.{root}.{}", cell.name), slot, span)
                }
            });
        }
        match cells.first().map(|extra| syntax.signature.sort_name(syntax.sort_of(extra))) {
            Some(sort) => Err(format!("the configuration has no place at its top for this term of sort {sort}")),
            None => Ok(Expr::apply(configuration[configuration.root()].symbol, args, span)),
        }
    }
}
