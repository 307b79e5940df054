//! The working state of the engine, and the ways into it from terms of the source.

use std::sync::Arc;
use std::sync::atomic::AtomicBool;

use super::code::Build;
use super::compile::{Compiler, alternatives};
use super::frame::Frame;
use super::hooks::World;
use super::index::Index;
use super::program::Program;
use crate::k::{Expr, Kind};
use crate::term::{Symbol, Term, print, sequence, with_stack};
use crate::text::Diagnostic;

/// Evaluation has stopped; the machine holds the reason. Having no size keeps results in registers.
pub(super) struct Halt;

/// Variables by name, with their values.
pub type Bindings = Vec<(Arc<str>, Term)>;

pub struct Machine<'p> {
    pub program: &'p Program<'p>,
    pub world: World,
    /// Once set, a function that is being evaluated gives up, and is named in the error.
    pub interrupt: Arc<AtomicBool>,
    pub(super) index: Index<'p>,
    /// Arguments and temporaries, which registers may point into.
    pub(super) stack: Vec<Term>,
    /// The state for functions that read it; set only where one may be called.
    pub(super) state: Option<Term>,
    /// How many fresh values the step being made has taken, and how many were taken before it.
    pub(super) fresh_taken: i64,
    pub(super) fresh_base: i64,
    pub(super) depth: usize,
    pub(super) fault: Option<Diagnostic>,
}

impl<'p> Machine<'p> {
    pub fn new(program: &'p Program<'p>, world: World) -> Machine<'p> {
        let index = Index::new(&program.at_sites, program.symbols.count());
        let (interrupt, stack) = Default::default();
        Machine {
            program,
            world,
            interrupt,
            index,
            stack,
            state: None,
            fresh_taken: 0,
            fresh_base: 0,
            depth: 0,
            fault: None,
        }
    }

    #[cold]
    pub(super) fn halt(&mut self, message: impl Into<String>) -> Halt {
        self.fault = Some(Diagnostic::new(message));
        Halt
    }

    /// Takes the reason for a halt, and makes the machine fit for use again.
    #[cold]
    pub(super) fn take_fault(&mut self) -> Diagnostic {
        self.stack.clear();
        (self.depth, self.fresh_taken) = (0, 0);
        self.fault.take().unwrap_or_else(|| Diagnostic::new("evaluation stopped"))
    }

    /// A term for a message.
    pub fn show(&self, term: &Term) -> String {
        let (text, is_whole) = print::inline(&self.program.definition.syntax.signature, term, 200);
        if is_whole { text } else { text + " ..." }
    }

    /// Sets the state that functions and fresh values are evaluated in.
    pub fn look_at(&mut self, state: &Term) {
        self.state = Some(state.clone());
        self.begin(state);
    }

    /// The first state, given the value of each configuration variable.
    pub fn initial(&mut self, variables: &[(Arc<str>, Expr)]) -> Result<Term, Diagnostic> {
        (self.state, self.fresh_base, self.fresh_taken) = (None, 0, 0);
        let values = variables
            .iter()
            .map(|(name, value)| Ok((name.clone(), self.ground(value)?)))
            .collect::<Result<Bindings, Diagnostic>>()?;
        let mut state = self.evaluate(&self.program.definition.initial, &values)?;
        self.count_fresh(&mut state);
        Ok(state)
    }

    /// The value of a term without variables, such as a program. It may be of any depth.
    pub fn ground(&mut self, expr: &Expr) -> Result<Term, Diagnostic> {
        let syntax = &self.program.definition.syntax;
        let mut args =
            || expr.args().iter().map(|arg| with_stack(|| self.ground(arg))).collect::<Result<Vec<Term>, _>>();
        match expr.kind() {
            Kind::Token(symbol, text) => self.program.symbols.literal(*symbol, text, expr),
            Kind::Sequence => Ok(args()?.into_iter().rfold(Term::DOT_K, |rest, item| sequence::concat(item, rest))),
            Kind::Apply(symbol) if syntax.hook(*symbol) != Some("KEQUAL.ite") => {
                let args = args()?;
                self.apply(*symbol, args).map_err(|fault| fault.or_at(expr.span()))
            }
            _ => self.evaluate(expr, &[]),
        }
    }

    /// Applies a constructor, function or hook to values.
    pub fn apply(&mut self, symbol: Symbol, args: Vec<Term>) -> Result<Term, Diagnostic> {
        let base = self.stack.len();
        self.stack.extend(args);
        self.apply_on_stack(symbol, base).map_err(|Halt| self.take_fault())
    }

    pub fn evaluate(&mut self, expr: &Expr, bindings: &[(Arc<str>, Term)]) -> Result<Term, Diagnostic> {
        let anything = Expr::variable("_.any", crate::term::Sort::K, expr.span());
        let query = Query {
            pattern: &anything,
            condition: &Expr::bool(true, expr.span()),
            wanted: std::slice::from_ref(expr),
            given: bindings,
        };
        let found = self.query(&query, &Term::DOT_K, 1).map_err(|fault| fault.or_at(expr.span()))?;
        found.into_iter().flatten().next().ok_or_else(|| Diagnostic::at(expr.span(), "this has no value"))
    }

    /// For up to `limit` ways in which `subject` matches, the values of the wanted terms.
    pub fn query(&mut self, query: &Query<'_>, subject: &Term, limit: usize) -> Result<Vec<Vec<Term>>, Diagnostic> {
        let prepared = self.prepare(query)?;
        self.run_query(&prepared, subject, limit)
    }

    /// Compiles a query once, for use on many terms.
    pub fn prepare(&self, query: &Query<'_>) -> Result<Prepared, Diagnostic> {
        let given: Vec<Term> = query.given.iter().map(|(_, value)| value.clone()).collect();
        let mut prepared = Prepared { cases: Vec::new(), registers: 1 + given.len(), given };
        for pattern in alternatives(query.pattern)? {
            let mut compiler = Compiler::new(&self.program.symbols, 1 + query.given.len());
            query.given.iter().enumerate().for_each(|(index, (name, _))| compiler.given(name, 1 + index));
            prepared.cases.push(compiler.query(&pattern, query.condition, query.wanted)?);
            prepared.registers = prepared.registers.max(compiler.registers.into());
        }
        Ok(prepared)
    }

    pub fn run_query(&mut self, query: &Prepared, subject: &Term, limit: usize) -> Result<Vec<Vec<Term>>, Diagnostic> {
        let (mut found, base) = (Vec::new(), self.stack.len());
        let outcome = Frame::with(query.registers, |frame| {
            [subject].into_iter().chain(&query.given).zip(0..).for_each(|(term, register)| frame.set(register, term));
            for (ops, recipes) in &query.cases {
                let mut collect = |machine: &mut Self| {
                    found.push(recipes.iter().map(|recipe| machine.build(recipe, frame)).collect::<Result<_, Halt>>()?);
                    Ok(found.len() >= limit)
                };
                if self.matches(ops, frame, &mut collect)? {
                    break;
                }
            }
            Ok(())
        });
        self.stack.truncate(base);
        outcome.map(|()| found).map_err(|Halt| self.take_fault())
    }
}

/// A pattern with a condition, and the terms over its variables whose values are wanted.
pub struct Query<'a> {
    pub pattern: &'a Expr,
    pub condition: &'a Expr,
    pub wanted: &'a [Expr],
    /// Variables that have values already.
    pub given: &'a [(Arc<str>, Term)],
}

pub struct Prepared {
    cases: Vec<(Box<[super::code::Op]>, Vec<Build>)>,
    given: Vec<Term>,
    registers: usize,
}
