//! Turns the templates of a lowered rule into symbolic terms, and matching logic's connectives into conditions.

use super::value::{Head, Value};
use crate::engine::lowered::{Callee, Op, Template};
use crate::hooks::Hook;
use crate::k::{Expr, Kind, Syntax, written_name};
use crate::term::{Sort, Symbol, with_stack};
use crate::text::Diagnostic;

pub struct Translator<'p> {
    pub syntax: &'p Syntax,
    /// On a rule's right side `term #as Name` stands for the name. On a claim's, it says that the two are equal.
    pub is_claim: bool,
}

/// The name of the connective that a term is made by.
fn connective<'s>(syntax: &'s Syntax, expr: &Expr) -> Option<&'s str> {
    expr.symbol().filter(|&symbol| syntax.has_attribute(symbol, "logic")).map(|symbol| &*syntax.signature[symbol].name)
}

/// The variables that `#Exists` and `#Forall` bind in a term.
pub fn quantified<'e>(syntax: &'e Syntax, expr: &'e Expr) -> impl Iterator<Item = &'e Expr> {
    let quantifiers = expr.subterms().filter(|inner| matches!(connective(syntax, inner), Some("#Exists" | "#Forall")));
    quantifiers.map(|quantifier| &quantifier.args()[0])
}

/// A side of a rule is split into cases at each `#Or`, which would change the meaning of one under a connective.
pub fn check_disjunctions(syntax: &Syntax, side: &Expr) -> Result<(), Diagnostic> {
    if !side.subterms().any(|inner| *inner.kind() == Kind::Or) {
        return Ok(());
    }
    let mut inside = side.subterms().filter(|inner| connective(syntax, inner).is_some()).flat_map(Expr::subterms);
    match inside.find(|inner| *inner.kind() == Kind::Or) {
        Some(or) => Err(Diagnostic::at(or.span(), "kstep takes `#Or` under another connective only in a condition")),
        None => Ok(()),
    }
}

fn not(condition: Value) -> Value {
    Value::condition(Head::Not, vec![condition])
}

fn constrained(term: Value, predicate: Value) -> Value {
    let sort = term.sort();
    Value::new(Head::Constrained, vec![term, predicate], sort)
}

fn join(symbol: Symbol, parts: &[Value], sort: Sort) -> Value {
    Value::new(Head::Join(symbol), parts.iter().flat_map(Value::parts).cloned().collect(), sort)
}

fn replaced(term: &Value, old: &Value, new: &Value) -> Value {
    match term.is_pattern() {
        _ if term == old => new.clone(),
        true => term.with_args(term.args().iter().map(|arg| with_stack(|| replaced(arg, old, new))).collect()),
        false => term.clone(),
    }
}

impl Translator<'_> {
    pub fn pattern(&self, template: &Template) -> Result<Value, Diagnostic> {
        self.translate(template, true)
    }

    pub fn term(&self, template: &Template) -> Result<Value, Diagnostic> {
        self.translate(template, false)
    }

    fn connective_of(&self, template: &Template) -> Option<&str> {
        if let Op::Connective(symbol) = template.op() { Some(&self.syntax.signature[*symbol].name) } else { None }
    }

    /// Whether it matches either every term or none.
    pub fn is_predicate(&self, template: &Template) -> bool {
        let all = |parts: &[Template]| parts.iter().all(|part| with_stack(|| self.is_predicate(part)));
        match (self.connective_of(template), template.op()) {
            (Some("#Exists" | "#Forall"), _) => all(&template.args()[1..]),
            (Some("#Not" | "#Implies"), _) | (None, Op::And | Op::Or) => all(template.args()),
            (connective, _) => connective.is_some(),
        }
    }

    /// The left side of a simplification of a predicate.
    pub fn predicate_pattern(&self, template: &Template) -> Result<Value, Diagnostic> {
        let condition = self.condition(template)?;
        Ok(match (condition.head(), condition.args().first().map(Value::head)) {
            (Head::Ceil, Some(&Head::Call(function))) => {
                Value::condition(Head::Defined(function), condition.args()[0].args().to_vec())
            }
            _ => condition,
        })
    }

    /// A truth value, a predicate, or connectives over both.
    pub fn condition(&self, template: &Template) -> Result<Value, Diagnostic> {
        let inner = |part: &Template| with_stack(|| self.condition(part));
        let side = |part: &Template| if self.is_predicate(part) { inner(part) } else { self.pattern(part) };
        let each = || template.args().iter().map(inner).collect::<Result<Vec<Value>, Diagnostic>>();
        Ok(match (self.connective_of(template), template.args()) {
            (None, _) if *template.op() == Op::And => Value::condition(Head::And, each()?),
            (None, _) if *template.op() == Op::Or => Value::condition(Head::Or, each()?),
            (None, _) => self.term(template)?,
            (Some("#Top"), _) => Value::bool(true),
            (Some("#Bottom"), _) => Value::bool(false),
            (Some("#Not"), [part]) => not(inner(part)?),
            (Some("#Implies"), [first, second]) => Value::condition(Head::Or, vec![not(inner(first)?), inner(second)?]),
            (Some("#Equals"), [left, right]) => Value::condition(Head::Equal, vec![side(left)?, side(right)?]),
            (Some("#Ceil" | "#Floor"), [part]) if self.is_predicate(part) => inner(part)?,
            (Some("#Ceil"), [part]) => Value::condition(Head::Ceil, vec![self.term(part)?]),
            (Some("#Exists"), [variable, body]) => self.exists(variable, &inner(body)?)?,
            (Some("#Forall"), [variable, body]) => not(self.exists(variable, &not(inner(body)?))?),
            _ => return Err(self.unsupported(template)),
        })
    }

    fn exists(&self, variable: &Template, body: &Value) -> Result<Value, Diagnostic> {
        let slot = self.term(variable)?;
        let Some(name) = slot.name().filter(|_| slot.is_arithmetic()) else {
            let message = "kstep can quantify only over a variable of sort Int or Bool";
            return Err(Diagnostic::at(variable.source().span(), message));
        };
        let bound = Value::new(Head::Unknown(format!("#{}'", written_name(name)).into()), Vec::new(), slot.sort());
        Ok(Value::exists(std::slice::from_ref(&bound), replaced(body, &slot, &bound)))
    }

    fn unsupported(&self, template: &Template) -> Diagnostic {
        let name = self.connective_of(template).unwrap_or_default();
        Diagnostic::at(template.source().span(), format!("kstep takes `{name}` only of conditions, not of terms"))
    }

    /// A predicate that stands for a term: any term if it holds, and else none.
    fn any_term(&self, template: &Template) -> Result<Value, Diagnostic> {
        let predicate = self.condition(template)?;
        let head = match predicate.is_false() {
            true => Head::Unknown("#Bottom".into()),
            false => Head::Slot(format!("?_.top{}", template.source().span().range.start).into()),
        };
        Ok(constrained(Value::new(head, Vec::new(), template.sort()), predicate))
    }

    /// `#And` and `#as`.
    fn conjunction(&self, template: &Template, is_pattern: bool) -> Result<Value, Diagnostic> {
        let part = |part: &Template| with_stack(|| self.translate(part, is_pattern));
        let is_alias = !self.is_claim && template.args().iter().any(|part| part.as_variable().is_some());
        Ok(match template.args() {
            [term, predicate] | [predicate, term] if self.is_predicate(predicate) => {
                constrained(part(term)?, self.condition(predicate)?)
            }
            [first, second] if !is_pattern && !is_alias => {
                let first = part(first)?;
                constrained(first.clone(), Value::condition(Head::Equal, vec![first, part(second)?]))
            }
            parts => Value::new(Head::MlAnd, parts.iter().map(part).collect::<Result<_, _>>()?, template.sort()),
        })
    }

    fn translate(&self, template: &Template, is_pattern: bool) -> Result<Value, Diagnostic> {
        match template.op() {
            Op::Connective(_) | Op::And | Op::Or if self.is_predicate(template) => return self.any_term(template),
            Op::Connective(_) => return Err(self.unsupported(template)),
            Op::And => return self.conjunction(template, is_pattern),
            _ => {}
        }
        let is_binder = matches!(template.op(), Op::Let(_) | Op::Matches(_));
        let argument = |(place, arg): (usize, &Template)| {
            with_stack(|| self.translate(arg, if is_binder { place == 0 } else { is_pattern }))
        };
        let mut args: Vec<Value> = template.args().iter().enumerate().map(argument).collect::<Result<_, _>>()?;
        let (sort, source) = (template.sort(), template.source());
        let head = match *template.op() {
            Op::Literal(ref value) => Head::Literal(value.clone()),
            Op::Variable(_) => Head::Slot(source.as_variable().map_or("_", |variable| &variable.name).into()),
            Op::Sequence => return Ok(Value::sequence(&args)),
            Op::Collection(symbol, _) => return Ok(join(symbol, &args, sort)),
            Op::Entry | Op::Instance(_) => return Ok(Value::entry(args)),
            Op::Construct(symbol) => Head::Constructor(symbol),
            Op::Normalise(symbol) | Op::Call(Callee::Symbol(symbol)) => Head::Call(symbol),
            Op::HasSort(sort) | Op::Call(Callee::IsSort(sort)) => Head::Test(sort),
            Op::Project(sort) => Head::Project(sort),
            Op::If => Head::If,
            Op::AndThen => Head::And,
            Op::OrElse => Head::Or,
            Op::Implies => return Ok(Value::condition(Head::Or, vec![not(args.remove(0)), args.remove(0)])),
            Op::Hook(hook, symbol) => match (hook, hook.as_equality()) {
                (_, Some(true)) => Head::Equal,
                (Hook::BoolXor, _) | (_, Some(false)) => return Ok(not(Value::condition(Head::Equal, args))),
                (Hook::BoolNot, _) => Head::Not,
                (Hook::MapInKeys | Hook::SetIn, _) => Head::Contains,
                (Hook::MapLookup, _) => Head::Lookup,
                (Hook::MapRemove, _) => Head::Without,
                _ => Head::Call(symbol),
            },
            Op::Let(_) => Head::Let,
            Op::Matches(_) => Head::Matches,
            Op::Or => Head::MlOr,
            Op::And | Op::Connective(_) => unreachable!("they are translated above"),
        };
        Ok(Value::new(head, args, sort))
    }
}
