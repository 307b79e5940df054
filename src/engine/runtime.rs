//! What evaluation has at hand besides the rules: the world, the state, and fresh values. Its errors are here too.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};

use super::lowered::{Callee, Hooked, Lowered, Template};
use super::shortage::out_of_memory;
use crate::hooks::{Call, HookError, World};
use crate::host::memory;
use crate::k::{Rule, written_name};
use crate::term::{Form, Sort, Symbol, Term, print, with_stack};
use crate::text::Diagnostic;

/// Calls that wait for another's value. A call that is a rule's whole result does not count.
const MAX_CALL_DEPTH: usize = 1_000_000;
/// Calls nested deeper than this may be what takes the memory.
const DEEP: usize = 1000;

pub struct Runtime<'p> {
    pub lowered: &'p Lowered<'p>,
    pub world: World,
    /// Once set, a function that is being evaluated gives up, and is named in the error.
    pub interrupt: Arc<AtomicBool>,
    /// How [`Runtime::show`] writes terms.
    pub style: print::Style,
    /// The state for functions that read it; set only where one may be called.
    pub(super) state: Option<Term>,
    /// How many fresh values the step being made has taken, and how many were taken before it.
    pub(super) fresh_taken: i64,
    pub(super) fresh_base: i64,
    /// Which argument of the root counts fresh values.
    counter: usize,
}

impl<'p> Runtime<'p> {
    pub fn new(lowered: &'p Lowered<'p>, world: World) -> Runtime<'p> {
        let configuration = &lowered.definition.configuration;
        Runtime {
            lowered,
            world,
            interrupt: Arc::default(),
            style: print::Style::EXACT,
            state: None,
            fresh_taken: 0,
            fresh_base: 0,
            counter: configuration.place(configuration.fresh_counter()),
        }
    }

    /// Sets the state that functions and fresh values are evaluated in.
    pub fn look_at(&mut self, state: &Term) {
        self.state = Some(state.clone());
        self.count_from(state);
    }

    fn fresh_counter(&self, state: &Term) -> i64 {
        state.args().get(self.counter).and_then(|cell| cell.args().first()?.as_small()).unwrap_or(0)
    }

    /// Has fresh values go on from those that `state` has used.
    pub(super) fn count_from(&mut self, state: &Term) {
        (self.fresh_base, self.fresh_taken) = (self.fresh_counter(state), 0);
    }

    /// The next number that no fresh value has used.
    pub(super) fn fresh_number(&mut self) -> Term {
        self.fresh_taken += 1;
        Term::int(self.fresh_base + self.fresh_taken - 1)
    }

    /// Adds the fresh values that the step has taken to the counter of the state that it gives.
    #[inline(never)]
    pub(super) fn count_fresh(&self, state: &mut Term) {
        let count = Term::int(self.fresh_counter(state) + self.fresh_taken);
        state.args_mut()[self.counter].args_mut()[0] = count;
    }

    pub(super) fn state(&self) -> Result<Term, Diagnostic> {
        self.state.clone().ok_or_else(|| Diagnostic::new("a function reads the configuration before there is one"))
    }

    /// The hook may take its arguments.
    #[inline]
    pub(super) fn hook(&mut self, hooked: &Hooked, args: &mut [Term]) -> Result<Term, HookError> {
        let (signature, library) = (&self.lowered.definition.syntax.signature, &self.lowered.library);
        let mut call =
            Call { signature, library, world: &mut self.world, symbol: hooked.symbol, result: hooked.result };
        (hooked.implementation)(&mut call, args)
    }

    /// Whether a call at this depth is not to be made.
    #[inline(always)]
    pub(super) fn must_give_up(&self, depth: usize) -> bool {
        depth > MAX_CALL_DEPTH || self.interrupt.load(Relaxed) || memory::is_short()
    }

    /// A term for a message.
    pub fn show(&self, term: &Term) -> String {
        show_in(self.lowered, term, self.style)
    }

    /// What a call comes to when none of its equations applies: a sort test is false, a constructor stays as it is,
    /// and a function has no value.
    #[inline]
    pub(super) fn without_equation(
        &self,
        callee: Callee,
        args: impl IntoIterator<Item = Term, IntoIter: ExactSizeIterator>,
    ) -> Result<Term, Diagnostic> {
        let Callee::Symbol(symbol) = callee else { return Ok(Term::FALSE) };
        let call = Term::apply(symbol, args);
        if self.lowered.symbols.is_function(symbol) { Err(self.undefined(&call)) } else { Ok(call) }
    }

    #[cold]
    fn undefined(&self, call: &Term) -> Diagnostic {
        let production = &self.lowered.definition.syntax[call.symbol()];
        let message = match production.hook() {
            Some(hook) if self.lowered.function(Callee::Symbol(call.symbol())).equations.is_empty() => {
                format!("kstep does not have the hook `{hook}`, which `{}` needs", production.shape())
            }
            _ => format!("no rule of the function matches `{}`", self.show(call)),
        };
        Diagnostic::at(&production.span, message)
    }

    #[cold]
    pub(super) fn given_up(&self, callee: Callee, depth: usize) -> Diagnostic {
        let production = match callee {
            Callee::Symbol(symbol) => self.lowered.definition.syntax.production(symbol),
            Callee::IsSort(_) => None,
        };
        let name = production.map_or("a sort test".into(), |production| format!("`{}`", production.shape()));
        let fault = if depth > MAX_CALL_DEPTH {
            Diagnostic::new(format!("calls of {name} are nested more than {MAX_CALL_DEPTH} deep; does it ever return?"))
        } else if memory::is_short() {
            let nesting = if depth > DEEP { format!(", {depth} calls deep") } else { String::new() };
            out_of_memory(format_args!(" while evaluating {name}{nesting}"))
        } else {
            Diagnostic::new(format!("interrupted while evaluating {name}"))
        };
        production.into_iter().fold(fault, |fault, production| fault.or_at(&production.span))
    }

    #[cold]
    pub(super) fn failed_hook(&self, hooked: &Hooked, error: &HookError) -> Diagnostic {
        Diagnostic::new(format!("`{}` failed: {error}", self.lowered.definition.syntax[hooked.symbol].shape()))
    }

    #[cold]
    pub(super) fn not_of_sort(&self, value: &Term, sort: Sort) -> Diagnostic {
        let sort = self.lowered.definition.syntax.signature.sort_name(sort);
        Diagnostic::new(format!("`{}` is not of sort {sort}", self.show(value)))
    }

    #[cold]
    pub(super) fn not_a_truth_value(&self, value: &Term) -> Diagnostic {
        Diagnostic::new(format!("`{}` is neither true nor false", self.show(value)))
    }
}

pub fn show(lowered: &Lowered<'_>, term: &Term) -> String {
    show_in(lowered, term, print::Style::EXACT)
}

fn show_in(lowered: &Lowered<'_>, term: &Term, style: print::Style) -> String {
    let (text, is_whole) = print::styled(&lowered.definition.syntax.signature, term, 200, style);
    if is_whole { text } else { text + " ..." }
}

/// Why a run cannot build a variable that has no value, or a connective.
pub fn only_for_proofs(lowered: &Lowered<'_>, template: &Template) -> String {
    let (source, span) = (template.source(), template.source().span());
    match (source.as_variable(), source.symbol()) {
        (Some(variable), _) => format!(
            "only a proof, or a run with unknowns, can leave `{}` at {span} unknown",
            written_name(&variable.name)
        ),
        (_, Some(symbol)) => {
            format!(
                "only a proof, or a run with unknowns, can use `{}`, at {span}",
                lowered.definition.syntax.signature[symbol].name
            )
        }
        _ => format!("only a proof can use the term at {span}"),
    }
}

/// Why a `#let` has no value.
pub fn unmatched_let(pattern: &Template) -> String {
    format!("the value does not match the pattern at {}", pattern.source().span())
}

/// A fault, as one of the rule that was being applied.
#[cold]
pub fn fault_in(rule: &Rule, fault: Diagnostic) -> Diagnostic {
    match fault.place {
        Some(_) => fault.note(format!("it was called by the rule at {}", rule.heading.span)),
        None => fault.or_at(&rule.heading.span),
    }
}

/// Applies each constructor of `term` again, from the inside out.
pub fn renormalise<E>(
    lowered: &Lowered<'_>,
    term: &Term,
    apply: &mut impl FnMut(Symbol, Vec<Term>) -> Result<Term, E>,
) -> Result<Term, E> {
    let symbol = term.symbol();
    let is_collection = matches!(lowered.definition.syntax.signature[symbol].form, Form::Collection(_));
    if term.args().is_empty() || is_collection || lowered.symbols.is_function(symbol) {
        return Ok(term.clone());
    }
    let args = term.args().iter().map(|arg| with_stack(|| renormalise(lowered, arg, apply)));
    let args = args.collect::<Result<_, E>>()?;
    apply(symbol, args)
}
