//! Turns the terms of one rule into templates: numbers its variables, and settles what each symbol does.

use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::form::{Binder, Op, Template, Variable, VariableId};
use super::plan::Planner;
use super::symbols::{Callee, Meaning, Symbols};
use crate::hooks::Hook;
use crate::k::{Expr, Kind};
use crate::term::{Collection, CollectionKind, Sort, Symbol, Term, with_stack};
use crate::text::Diagnostic;

const MAX_ALTERNATIVES: usize = 4096;
const MAX_DEPTH: usize = 10_000;

/// The terms without `#Or` that `expr` stands for.
pub fn alternatives(expr: &Expr) -> Result<Vec<Expr>, Diagnostic> {
    if !expr.subterms().any(|inner| *inner.kind() == Kind::Or) {
        return Ok(vec![expr.clone()]);
    }
    let too_many = || Diagnostic::at(expr.span(), format!("`#Or` gives this more than {MAX_ALTERNATIVES} cases"));
    expr.alternatives(MAX_ALTERNATIVES).ok_or_else(too_many)
}

/// Refuses a term that a run could not build.
pub fn check_buildable(template: &Template) -> Result<(), Diagnostic> {
    let mut pending = vec![(template, 0)];
    while let Some((template, depth)) = pending.pop() {
        let span = template.source().span();
        // A term of constructors alone is made once, and may be of any depth.
        let is_constant = matches!(template.op(), Op::Construct(_) | Op::Literal(_) | Op::Sequence);
        if *template.op() == Op::Or {
            return Err(Diagnostic::at(span, "kstep cannot build this here; it can only be matched"));
        } else if depth > MAX_DEPTH && !is_constant {
            return Err(Diagnostic::at(span, format!("a rule's terms can nest {MAX_DEPTH} deep at most")));
        }
        let patterns = usize::from(matches!(template.op(), Op::Let(_) | Op::Matches(_)));
        pending.extend(template.args()[patterns..].iter().map(|arg| (arg, depth + 1)));
    }
    Ok(())
}

pub struct Translator<'l> {
    symbols: &'l Symbols<'l>,
    pub variables: Vec<Variable>,
    names: FxHashMap<Arc<str>, VariableId>,
    /// The variable for the key of each instance that a pattern has matched, by its tag.
    keys: FxHashMap<u32, VariableId>,
    is_in_pattern: bool,
}

impl<'l> Translator<'l> {
    /// The first `given` variables get their values from the caller.
    pub fn new(symbols: &'l Symbols<'l>, given: usize) -> Translator<'l> {
        let variables = vec![Variable { name: None, sort: Sort::K }; given];
        Translator { symbols, variables, names: FxHashMap::default(), keys: FxHashMap::default(), is_in_pattern: false }
    }

    fn add_variable(&mut self, name: Option<&Arc<str>>, sort: Sort) -> VariableId {
        let id = VariableId(self.variables.len());
        self.variables.push(Variable { name: name.cloned(), sort });
        self.names.extend(name.map(|name| (name.clone(), id)));
        id
    }

    pub fn pattern(&mut self, expr: &Expr) -> Result<Template, Diagnostic> {
        let outer = std::mem::replace(&mut self.is_in_pattern, true);
        let template = self.term(expr);
        self.is_in_pattern = outer;
        template
    }

    fn terms(&mut self, exprs: &[Expr]) -> Result<Vec<Template>, Diagnostic> {
        exprs.iter().map(|expr| with_stack(|| self.term(expr))).collect()
    }

    pub fn term(&mut self, expr: &Expr) -> Result<Template, Diagnostic> {
        let syntax = &self.symbols.definition.syntax;
        let sort = syntax.sort_of(expr);
        let op = match expr.kind() {
            Kind::Variable(variable) => Op::Variable(match self.names.get(&variable.name) {
                Some(&id) => id,
                None => self.add_variable(Some(&variable.name), variable.sort),
            }),
            Kind::Token(symbol, text) => Op::Literal(self.symbols.literal(*symbol, text, expr)?),
            Kind::Apply(symbol) => match self.collection_made_by(*symbol, sort) {
                Some((head, collection)) => return self.collection(head, collection, expr),
                None => self.application(*symbol),
            },
            Kind::Instances(head) => {
                let collection = syntax.signature.collection(*head).expect("instances are kept in a collection");
                return self.collection(*head, collection, expr);
            }
            Kind::Instance(tag) => {
                if self.is_in_pattern && !self.keys.contains_key(tag) {
                    let key = self.add_variable(None, Sort::ITEM);
                    self.keys.insert(*tag, key);
                }
                Op::Instance(self.keys.get(tag).copied())
            }
            Kind::Let | Kind::Matches => return self.binder(expr),
            Kind::IsSort(sort) if self.symbols.is_tested_by_equations(*sort) => Op::Call(Callee::IsSort(*sort)),
            Kind::IsSort(sort) => Op::HasSort(*sort),
            Kind::Project(sort) => Op::Project(*sort),
            Kind::Sequence => Op::Sequence,
            Kind::And => Op::And,
            Kind::Or => Op::Or,
            _ => return Err(Diagnostic::at(expr.span(), "kstep cannot build this here; it can only be matched")),
        };
        Ok(Template::new(op, self.terms(expr.args())?, sort, expr))
    }

    fn application(&self, symbol: Symbol) -> Op {
        match self.symbols.meaning(symbol) {
            _ if matches!(symbol, Symbol::TRUE | Symbol::FALSE) => Op::Literal(Term::constant(symbol)),
            _ if self.symbols.definition.syntax.has_attribute(symbol, "logic") => Op::Connective(symbol),
            Meaning::Free => Op::Construct(symbol),
            Meaning::Normalised => Op::Normalise(symbol),
            Meaning::Function => Op::Call(Callee::Symbol(symbol)),
            Meaning::Hook(hooked) => match hooked.hook {
                Hook::KIte => Op::If,
                Hook::BoolAnd => Op::AndThen,
                Hook::BoolOr => Op::OrElse,
                Hook::BoolImplies => Op::Implies,
                hook => Op::Hook(hook, symbol),
            },
        }
    }

    /// The collection of `sort` and the head of its values, if `symbol` is its unit, element or concatenation.
    fn collection_made_by(&self, symbol: Symbol, sort: Sort) -> Option<(Symbol, &'l Collection)> {
        let syntax = &self.symbols.definition.syntax;
        let (head, collection) = (syntax.sorts[sort.index()].value?, syntax.collection(sort)?);
        [collection.unit, collection.element, collection.concat].contains(&symbol).then_some((head, collection))
    }

    fn collection(&mut self, head: Symbol, collection: &Collection, expr: &Expr) -> Result<Template, Diagnostic> {
        let (mut parts, mut pending) = (Vec::new(), vec![expr]);
        while let Some(part) = pending.pop() {
            match *part.kind() {
                Kind::Apply(symbol) if symbol == collection.unit => {}
                Kind::Apply(symbol) if symbol == collection.element => {
                    parts.push(Template::new(Op::Entry, self.terms(part.args())?, Sort::ITEM, part));
                }
                Kind::Apply(symbol) if symbol == collection.concat => pending.extend(part.args().iter().rev()),
                Kind::Instances(_) => pending.extend(part.args().iter().rev()),
                _ => parts.push(with_stack(|| self.term(part))?),
            }
        }
        let sort = self.symbols.definition.syntax.signature[head].sort;
        // Among cells, a part that is no entry may be one instance rather than a collection of them.
        let is_cells = matches!(collection.kind, CollectionKind::Cells { .. });
        match parts.as_slice() {
            [only] if !only.is_entry() && (only.sort() == sort || !is_cells) => Ok(parts.remove(0)),
            _ => Ok(Template::new(Op::Collection(head, collection.kind), parts, sort, expr)),
        }
    }

    /// The variables of the pattern are new ones, which hide any of the same name.
    fn binder(&mut self, expr: &Expr) -> Result<Template, Diagnostic> {
        let was_in_pattern = std::mem::replace(&mut self.is_in_pattern, false);
        let (written, value) = (&expr.args()[0], with_stack(|| self.term(&expr.args()[1]))?);
        let subject = self.add_variable(None, Sort::K);
        let mut hidden: Vec<(&Arc<str>, Option<VariableId>)> = Vec::new();
        for variable in written.variables() {
            if hidden.iter().all(|(name, _)| **name != variable.name) {
                hidden.push((&variable.name, self.names.remove(&variable.name)));
            }
        }
        let mut args = vec![self.pattern(written)?, value];
        let mut plans = Vec::new();
        for case in alternatives(written)? {
            let case = self.pattern(&case)?;
            let mut planner = Planner::new(self.symbols, &mut self.variables);
            planner.argument(subject, &case, Sort::K);
            plans.push(planner.finish()?);
        }
        args.extend(self.terms(&expr.args()[2..])?);
        for (name, outer) in hidden {
            match outer {
                Some(id) => self.names.insert(name.clone(), id),
                None => self.names.remove(name),
            };
        }
        self.is_in_pattern = was_in_pattern;
        let binder = Binder { subject, plans: plans.into() };
        let op = if *expr.kind() == Kind::Let { Op::Let(binder) } else { Op::Matches(binder) };
        Ok(Template::new(op, args, self.symbols.definition.syntax.sort_of(expr), expr))
    }
}
