//! The fast machine: the lowered form, compiled.
//!
//! `compile` and `recipe` make the `code` that `matcher` and `evaluate` run in a `frame`. The `index` gives the few
//! rules worth trying. `successors` lists the steps that are possible in a state, and a `Run` chooses among them.

mod code;
mod compile;
mod compiled;
mod evaluate;
mod frame;
mod index;
mod matcher;
mod recipe;
mod run;
mod successors;

use std::sync::Arc;

pub use compiled::Compiled;
pub use run::Run;
pub use successors::{Fired, Successor};

use self::code::{Build, EquationCode, Instruction, Register, StepCode};
use self::compile::{Compiler, Indexed};
use self::evaluate::Entered;
use self::frame::Frame;
use self::index::{Index, Tree};
use super::lowered::{Clause, Lowered, Template};
use super::runtime::Runtime;
use crate::hooks::{Hook, World};
use crate::k::{Definition, Expr, Kind, Rule};
use crate::term::{Keeper, Symbol, Term, sequence, with_stack};
use crate::text::Diagnostic;

/// Evaluation has stopped; the machine holds the reason. Having no size keeps results in registers.
struct Halt;

pub struct Machine<'p> {
    pub runtime: Runtime<'p>,
    compiled: &'p Compiled<'p>,
    steps: Index<'p, StepCode>,
    /// Over the steps at sites, in each of their two orders.
    run_tree: Tree,
    search_tree: Tree,
    equations: Index<'p, EquationCode>,
    /// For each function, once it has been called.
    entered: Vec<Option<Entered>>,
    /// Values on their way into a node, a call or the state.
    stack: Vec<Term>,
    /// How many calls wait for another's value.
    depth: usize,
    fault: Option<Diagnostic>,
}

/// Clauses, compiled to give the values of some of their terms wherever they match.
pub struct Query {
    cases: Vec<(Box<[Instruction]>, Vec<Build>)>,
    registers: usize,
}

impl Query {
    /// Each clause takes `given` terms.
    pub fn new(
        lowered: &Lowered<'_>,
        clauses: &[Clause],
        given: usize,
        wanted: impl Fn(&Clause) -> Vec<Template>,
    ) -> Query {
        let mut query = Query { cases: Vec::new(), registers: given };
        for clause in clauses {
            let mut compiler = Compiler::new(lowered, given, Indexed::Nothing);
            compiler.plan(&clause.plan);
            let recipes = wanted(clause).iter().map(|template| compiler.recipe(template)).collect();
            query.registers = query.registers.max(compiler.registers as usize);
            query.cases.push((compiler.instructions.into(), recipes));
        }
        query
    }

    /// One that only says whether a state matches a pattern.
    pub fn of_pattern(lowered: &Lowered<'_>, pattern: &Rule) -> Result<Query, Diagnostic> {
        Ok(Query::new(lowered, &lowered.state_pattern(pattern)?, 1, |_| Vec::new()))
    }
}

impl<'p> Machine<'p> {
    pub fn new(compiled: &'p Compiled<'p>, world: World) -> Machine<'p> {
        let symbols = compiled.lowered.symbols.count();
        let mut steps = Index::new(symbols);
        let [run_tree, search_tree] = [&compiled.for_runs, &compiled.for_searches]
            .map(|order| steps.add_tree(order.at_sites.iter().map(|&index| &compiled.steps[index])));
        Machine {
            runtime: Runtime::new(&compiled.lowered, world),
            compiled,
            steps,
            run_tree,
            search_tree,
            equations: Index::new(symbols),
            entered: vec![None; compiled.function_count()],
            stack: Vec::new(),
            depth: 0,
            fault: None,
        }
    }

    pub fn compiled(&self) -> &'p Compiled<'p> {
        self.compiled
    }

    pub fn lowered(&self) -> &'p Lowered<'p> {
        self.runtime.lowered
    }

    pub fn definition(&self) -> &'p Definition {
        self.runtime.lowered.definition
    }

    #[cold]
    fn halt(&mut self, fault: Diagnostic) -> Halt {
        self.fault = Some(fault);
        Halt
    }

    /// Takes the reason for a halt, and makes the machine fit for use again.
    #[cold]
    fn take_fault(&mut self) -> Diagnostic {
        self.stack.clear();
        (self.depth, self.runtime.fresh_taken) = (0, 0);
        self.fault.take().unwrap_or_else(|| Diagnostic::new("evaluation stopped"))
    }

    /// The first state, given the value of each configuration variable.
    pub fn initial(&mut self, variables: &[(Arc<str>, Expr)]) -> Result<Term, Diagnostic> {
        (self.runtime.state, self.runtime.fresh_base, self.runtime.fresh_taken) = (None, 0, 0);
        let names: Vec<&str> = variables.iter().map(|(name, _)| &**name).collect();
        let values = variables.iter().map(|(_, value)| self.ground(value)).collect::<Result<Vec<Term>, _>>()?;
        let mut state = self.evaluate(&self.definition().initial, &names, &values)?;
        self.runtime.count_fresh(&mut state);
        Ok(state)
    }

    /// The value of a term without variables, such as a program. It may be of any depth.
    pub fn ground(&mut self, expr: &Expr) -> Result<Term, Diagnostic> {
        let symbols = &self.lowered().symbols;
        let is_lazy = |symbol: Symbol| symbols.hooked(symbol).is_some_and(|hooked| hooked.hook == Hook::KIte);
        let mut args =
            || expr.args().iter().map(|arg| with_stack(|| self.ground(arg))).collect::<Result<Vec<Term>, _>>();
        match expr.kind() {
            Kind::Token(symbol, text) => symbols.literal(*symbol, text, expr),
            Kind::Sequence => Ok(sequence::join(args()?)),
            Kind::Apply(symbol) if !is_lazy(*symbol) => {
                let args = args()?;
                self.apply(*symbol, args).map_err(|fault| fault.or_at(expr.span()))
            }
            _ => self.evaluate(expr, &[], &[]),
        }
    }

    /// Applies a constructor, function or hook to values.
    pub fn apply(&mut self, symbol: Symbol, args: Vec<Term>) -> Result<Term, Diagnostic> {
        self.apply_symbol(symbol, args).map_err(|Halt| self.take_fault())
    }

    /// The value of `expr`, where the variables `names` have `values`.
    fn evaluate(&mut self, expr: &Expr, names: &[&str], values: &[Term]) -> Result<Term, Diagnostic> {
        let clause = self.lowered().expression(expr, names)?;
        let query = Query::new(self.lowered(), &[clause], values.len(), |clause| vec![clause.right.clone()]);
        let found = self.query(&query, values, 1).map_err(|fault| fault.or_at(expr.span()))?;
        found.into_iter().flatten().next().ok_or_else(|| Diagnostic::at(expr.span(), "this has no value"))
    }

    /// For up to `limit` ways in which `given` match, the values of the wanted terms.
    pub fn query(&mut self, query: &Query, given: &[Term], limit: usize) -> Result<Vec<Vec<Term>>, Diagnostic> {
        let (mut found, keeper) = (Vec::new(), Keeper::default());
        let outcome = Frame::with(query.registers, &keeper, |frame| {
            given.iter().zip(0..).for_each(|(term, register)| frame.set(Register(register), term.borrowed()));
            for (instructions, recipes) in &query.cases {
                let mut collect = |machine: &mut Self| {
                    found.push(recipes.iter().map(|recipe| machine.build(recipe, frame)).collect::<Result<_, Halt>>()?);
                    Ok(found.len() >= limit)
                };
                if self.matches(instructions, frame, &mut collect)? {
                    break;
                }
            }
            Ok(())
        });
        outcome.map(|()| found).map_err(|Halt| self.take_fault())
    }

    /// Whether a state matches the pattern that a query was made of.
    pub fn is_matched(&mut self, query: &Query, state: &Term) -> Result<bool, Diagnostic> {
        self.runtime.look_at(state);
        Ok(!self.query(query, std::slice::from_ref(state), 1)?.is_empty())
    }
}
