//! The fast machine: the lowered form, compiled.
//!
//! `compile` makes each rule into `code`, `link` joins rules into decision trees, and `execute` runs them.
//! `successors` lists the steps that are possible in a state, and a `Run` chooses among them.

mod code;
mod compile;
mod compiled;
mod execute;
mod focus;
mod link;
mod operand;
mod run;
mod successors;
mod trees;

use std::rc::Rc;
use std::sync::Arc;

use rustc_hash::FxHashMap;

pub use compiled::Compiled;
pub use run::{Run, Watcher};
pub use successors::{Fired, Successor};

use self::code::{Address, Body, Entry, Instruction, StepId};
use self::compiled::Purpose;
use self::execute::{Exit, Position, Processor};
use self::link::Code;
use self::trees::Tree;
use super::lowered::{Callee, Clause, Lowered, Meaning, Template};
use super::runtime::{Runtime, fault_in, renormalise};
use crate::hooks::{Hook, World};
use crate::k::{Definition, Expr, Kind, Rule};
use crate::term::{Symbol, Term, sequence, with_stack};
use crate::text::Diagnostic;

/// Evaluation has stopped; the machine holds the reason. Having no size keeps results in registers.
struct Halt;

pub struct Machine<'p> {
    pub runtime: Runtime<'p>,
    compiled: &'p Compiled<'p>,
    code: Code,
    processor: Processor,
    trees: FxHashMap<Tree, Address>,
    /// It spares most steps a look in `trees`.
    latest_tree: (Tree, Address),
    /// The code that calls a function from outside.
    callers: FxHashMap<Symbol, Address>,
}

/// Clauses, compiled to give the values of some of their terms wherever they match.
pub struct Query {
    cases: Vec<Rc<Body>>,
}

/// Where the instructions have paused.
#[derive(Clone, Copy)]
enum Pause {
    /// Going on builds the step's inputs; `next_match` leaves them unbuilt.
    Matched { step: StepId, next_match: Address },
    /// Values are in the registers from `first` to before `end`. None from `used` on holds a term.
    Built { step: Option<StepId>, first: usize, end: usize, used: usize },
    /// A call has returned, no rule is left, or an open state goes no further.
    Ended,
}

impl Query {
    /// Each clause takes `given` terms.
    pub fn new(
        lowered: &Lowered<'_>,
        clauses: &[Clause],
        given: usize,
        wanted: impl Fn(&Clause) -> Vec<Template>,
    ) -> Query {
        Query { cases: clauses.iter().map(|it| Rc::new(compile::query(lowered, it, given, &wanted(it)))).collect() }
    }

    /// One that only says whether a state matches a pattern.
    pub fn of_pattern(lowered: &Lowered<'_>, pattern: &Rule) -> Result<Query, Diagnostic> {
        Ok(Query::new(lowered, &lowered.state_pattern(pattern)?, 1, |_| Vec::new()))
    }
}

impl<'p> Machine<'p> {
    pub fn new(compiled: &'p Compiled<'p>, world: World) -> Machine<'p> {
        let code = Code::new(compiled.lowered.symbols.count(), compiled.focus.first_free().index());
        let processor = Processor {
            registers: vec![Term::DOT_K; code.registers],
            callers: Vec::new(),
            entries: vec![Address::UNLINKED; compiled.entry_count()],
            position: Position { address: Address::STOP, base: 0 },
            next_step: Address::STOP,
            steps_left: 0,
            watched: Vec::new(),
            is_searching: false,
            fault: None,
        };
        let (trees, callers) = Default::default();
        let (runtime, no_steps) = (Runtime::new(&compiled.lowered, world), Tree::Tiers(Purpose::WholeState, 0, 0));
        Machine { runtime, compiled, code, processor, trees, latest_tree: (no_steps, Address::NO_MATCH), callers }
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
        self.processor.fault = Some(fault);
        Halt
    }

    /// Takes the reason for a halt, and makes the machine fit for use again.
    #[cold]
    fn take_fault(&mut self) -> Diagnostic {
        self.processor.registers = vec![Term::DOT_K; self.code.registers];
        (self.processor.callers, self.runtime.fresh_taken) = (Vec::new(), 0);
        self.processor.fault.take().unwrap_or_else(|| Diagnostic::new("evaluation stopped"))
    }

    /// The step whose code is being run.
    fn current_step(&self) -> Option<StepId> {
        let outermost = self.processor.callers.first().map(|caller| Address(caller.address.0 - 1));
        self.code.step_at(outermost.unwrap_or(self.processor.position.address))
    }

    /// The reason for a halt, as a fault of the rule that was being applied.
    #[cold]
    fn fault_in_step(&mut self) -> Diagnostic {
        match (self.current_step(), self.take_fault()) {
            (Some(step), fault) => fault_in(self.lowered().steps[step.index()].rule, fault),
            (None, fault) => fault,
        }
    }

    /// Runs the code at `address` in the first frame.
    #[inline(always)]
    fn start(&mut self, address: Address) -> Result<Pause, Halt> {
        self.run_from(Position { address, base: 0 })
    }

    /// Goes on after the values that were built.
    fn resume(&mut self) -> Result<Pause, Halt> {
        self.start(Address(self.processor.position.address.0 + 1))
    }

    fn make_room(&mut self, base: u32) {
        let needed = base as usize + self.code.registers;
        if self.processor.registers.len() < needed {
            self.processor.registers.resize(needed + needed / 4, Term::DOT_K);
        }
    }

    #[inline(always)]
    fn run_from(&mut self, mut position: Position) -> Result<Pause, Halt> {
        loop {
            self.make_room(position.base);
            self.processor.position = position;
            let exit = self.processor.execute(&self.code.instructions, self.code.registers, &mut self.runtime);
            position = self.processor.position;
            position.address = match (exit, &self.code.instructions[position.address.index()]) {
                (Exit::Pause, &Instruction::Built { step, first, count, used }) => {
                    return Ok(Pause::Built {
                        step,
                        first: first.index(),
                        end: (first.0 + count) as usize,
                        used: used.index(),
                    });
                }
                (Exit::Pause, &Instruction::Matched { step, otherwise }) => {
                    return Ok(Pause::Matched { step, next_match: otherwise });
                }
                (Exit::Pause, &Instruction::Renormalise(register)) => self.renormalise(position, register.0)?,
                (Exit::Pause, _) => return Ok(Pause::Ended),
                (Exit::Unlinked, _) => {
                    self.code.grow(position.address, &self.processor.registers[position.base as usize..])
                }
                (Exit::Entering(entry), _) => self.enter(entry)?,
                (Exit::Fault, _) => return Err(Halt),
            };
        }
    }

    #[cold]
    fn enter(&mut self, entry: Entry) -> Result<Address, Halt> {
        let (slot, depth) = (entry.slot as usize, self.processor.callers.len());
        if self.runtime.must_give_up(depth) && !self.lowered().function(entry.callee).equations.is_empty() {
            return Err(self.halt(self.runtime.given_up(entry.callee, depth)));
        } else if self.processor.entries[slot] == Address::UNLINKED {
            self.processor.entries[slot] = self.code.link(self.compiled.function(entry));
        }
        Ok(self.processor.entries[slot])
    }

    /// Gives the address to go on at.
    #[inline(never)]
    fn renormalise(&mut self, position: Position, register: u32) -> Result<Address, Halt> {
        let (base, next) = (position.base + register, Address(position.address.0 + 1));
        let term = self.processor.registers[base as usize].take();
        // It stands among the callers, so that a fault is still known for one of this step.
        self.processor.callers.push(Position { address: next, ..position });
        self.processor.registers[base as usize] = self.renormalised(&term, base)?;
        self.processor.callers.pop();
        Ok(next)
    }

    fn renormalised(&mut self, term: &Term, base: u32) -> Result<Term, Halt> {
        with_stack(|| renormalise(self.lowered(), term, &mut |symbol, args| self.apply_at(base, symbol, args)))
    }

    /// Applies a constructor, function or hook to values, in a frame that starts at `base`.
    fn apply_at(&mut self, base: u32, symbol: Symbol, mut args: Vec<Term>) -> Result<Term, Halt> {
        let lowered = self.lowered();
        match lowered.symbols.meaning(symbol) {
            Meaning::Free => Ok(Term::apply(symbol, args)),
            Meaning::Hook(hooked) => match self.runtime.hook(&hooked, &mut args) {
                Ok(value) if lowered.disturbs(&hooked) => self.renormalised(&value, base),
                Ok(value) => Ok(value),
                Err(error) => Err(self.halt(self.runtime.failed_hook(&hooked, &error))),
            },
            Meaning::Normalised | Meaning::Function => {
                let link = || self.code.link([&Rc::new(compile::function::caller(lowered, Callee::Symbol(symbol)))]);
                let address = *self.callers.entry(symbol).or_insert_with(link);
                self.make_room(base);
                self.processor.registers[base as usize..]
                    .iter_mut()
                    .zip(args)
                    .for_each(|(register, arg)| *register = arg);
                self.processor.callers.push(Position { address: Address::STOP, base });
                self.run_from(Position { address, base })?;
                Ok(self.processor.registers[base as usize].take())
            }
        }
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
        self.apply_at(0, symbol, args).map_err(|Halt| self.take_fault())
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
        let (mut found, address) = (Vec::new(), self.code.link(&query.cases));
        self.make_room(0);
        self.processor.registers.iter_mut().zip(given).for_each(|(register, term)| *register = term.clone());
        let mut pause = self.start(address);
        while let Ok(Pause::Built { first, end, .. }) = pause {
            found.push(self.processor.registers[first..end].iter_mut().map(Term::take).collect());
            pause = if found.len() < limit { self.resume() } else { Ok(Pause::Ended) };
        }
        let used = query.cases.iter().map(|case| case.registers).max().unwrap_or(0);
        self.processor.registers.iter_mut().take(used.max(given.len())).for_each(|register| *register = Term::DOT_K);
        pause.map(|_| found).map_err(|Halt| self.take_fault())
    }

    /// Whether a state matches the pattern that a query was made of.
    pub fn is_matched(&mut self, query: &Query, state: &Term) -> Result<bool, Diagnostic> {
        self.runtime.look_at(state);
        Ok(!self.query(query, std::slice::from_ref(state), 1)?.is_empty())
    }
}
