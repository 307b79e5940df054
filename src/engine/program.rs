//! A definition, compiled. It holds terms, so each thread compiles its own.

use super::code::{Equation, Heads, Step};
use super::compile::{Compiler, alternatives};
use super::footprint::Footprint;
use super::hooks::Library;
use super::symbols::{Meaning, Symbols, head_of};
use super::threads::Route;
use crate::k::{Definition, Kind, Rule};
use crate::term::Symbol;
use crate::text::{Diagnostic, Diagnostics};

/// The equations of one symbol or sort test, in the order in which they are tried.
#[derive(Default)]
pub(super) struct Function {
    pub equations: Vec<Equation>,
    pub registers: usize,
    /// For a constructor: its narrower overloads, each with the heads that its arguments need.
    pub overloads: Vec<(Symbol, Vec<Heads>)>,
    /// For a sort test: the heads that pass without any equation.
    pub members: Option<Heads>,
}

pub struct Program<'d> {
    pub definition: &'d Definition,
    /// One for each of the definition's rules.
    pub footprints: Vec<Footprint>,
    pub(super) symbols: Symbols<'d>,
    pub(super) library: Library,
    /// Whether a term that a hook rebuilds may need constructors' rules applied again.
    pub(super) renormalises: bool,
    pub(super) functions: Vec<Function>,
    pub(super) route: Route,
    /// The steps that run at a site, and those that do not, each by priority and then as written.
    pub(super) at_sites: Vec<Step>,
    pub(super) threadless: Vec<Step>,
    /// The distinct priorities of the steps at sites, in ascending order.
    pub(super) site_priorities: Vec<u32>,
    pub(super) registers: usize,
    /// Which argument of the root counts fresh values.
    pub(super) counter: usize,
    /// Whether the machine must be shown each state: for functions, or since rules may set the counter.
    pub(super) reads_state: bool,
}

impl<'d> Program<'d> {
    pub fn compile(definition: &'d Definition) -> Result<Program<'d>, Diagnostics> {
        let (syntax, symbols, route) = (&definition.syntax, Symbols::new(definition), Route::new(definition));
        let binders = syntax
            .productions
            .iter()
            .filter(|production| production.attributes.has("binder"))
            .map(|production| production.symbol);
        let variables = syntax
            .sorts
            .iter()
            .filter(|facts| facts.hook.as_deref() == Some("KVAR.KVar"))
            .filter_map(|facts| facts.value);
        let (configuration, footprints) = (&definition.configuration, Footprint::of_rules(definition));
        let counter = configuration.fresh_counter();
        let sets_counter = footprints.iter().any(|footprint| footprint.writes.contains(&counter));
        let mut program = Program {
            definition,
            footprints,
            counter: configuration.place(counter),
            reads_state: sets_counter || definition.equations.iter().any(|equation| equation.context.is_some()),
            library: Library::new(&syntax.signature, binders.collect(), variables.collect()),
            renormalises: symbols.has_normalised(),
            functions: functions(&symbols),
            registers: route.free_register().into(),
            symbols,
            route,
            at_sites: Vec::new(),
            threadless: Vec::new(),
            site_priorities: Vec::new(),
        };
        let mut equations: Vec<&Rule> = definition.equations.iter().collect();
        equations.sort_by_key(|equation| equation.priority);
        let mut errors: Vec<Diagnostic> =
            equations.into_iter().filter_map(|equation| program.add_equation(equation).err()).collect();
        errors.extend((0..definition.rules.len()).filter_map(|index| program.add_step(index).err()));
        program.order_steps();
        if errors.is_empty() { Ok(program) } else { Err(Diagnostics(errors)) }
    }

    fn add_equation(&mut self, rule: &Rule) -> Result<(), Diagnostic> {
        for left in alternatives(&rule.left)? {
            let head = head_of(&left);
            let functions: Vec<usize> = match *head.kind() {
                Kind::IsSort(sort) => self.symbols.predicate(sort).into_iter().collect(),
                Kind::Apply(symbol) => self
                    .definition
                    .syntax
                    .narrower(symbol)
                    .iter()
                    .chain([&symbol])
                    .map(|symbol| symbol.index())
                    .collect(),
                _ => {
                    return Err(Diagnostic::at(head.span(), "a rule that applies anywhere must rewrite a constructor"));
                }
            };
            for index in functions {
                let mut compiler = Compiler::new(&self.symbols, head.args().len());
                let function = &mut self.functions[index];
                function.equations.push(compiler.equation(rule, &left)?);
                function.registers = function.registers.max(compiler.registers.into());
            }
        }
        Ok(())
    }

    fn add_step(&mut self, index: usize) -> Result<(), Diagnostic> {
        let rule = &self.definition.rules[index];
        // An `#Or` that the rule leaves alone must stay the same case on both sides.
        let both = crate::k::Expr::new(Kind::Rewrite, vec![rule.left.clone(), rule.right.clone()], rule.left.span());
        for case in alternatives(&both)? {
            let mut compiler = Compiler::new(&self.symbols, self.route.free_register().into());
            let (step, is_at_site) = compiler.step(index, [&case.args()[0], &case.args()[1]], &self.route)?;
            self.registers = self.registers.max(compiler.registers.into());
            if is_at_site { self.at_sites.push(step) } else { self.threadless.push(step) }
        }
        Ok(())
    }

    fn order_steps(&mut self) {
        self.at_sites.sort_by_key(|step| step.priority);
        self.threadless.sort_by_key(|step| step.priority);
        self.site_priorities = self.at_sites.iter().map(|step| step.priority).collect();
        self.site_priorities.dedup();
        let footprints = &self.footprints;
        let sleeper = |rule: usize| (&footprints[rule], has_calls(&self.definition.rules[rule], &self.symbols));
        let sleepers: Vec<(&Footprint, bool)> =
            self.threadless.iter().map(|step| sleeper(step.rule as usize)).collect();
        let counter = self.definition.configuration.fresh_counter();
        for step in self.at_sites.iter_mut().chain(&mut self.threadless) {
            let own = &footprints[step.rule as usize];
            let is_woken = |(other, has_calls): &(&Footprint, bool)| {
                (other.reaches_out && *has_calls)
                    || !other.reads.is_disjoint(&own.writes)
                    || other.reads.contains(&counter)
            };
            step.wakes =
                (0..).zip(&sleepers).filter(|(_, sleeper)| is_woken(sleeper)).map(|(index, _)| index).collect();
            if own.reaches_out || own.makes_fresh || !step.wakes.is_empty() {
                step.front = None;
            }
        }
    }
}

/// Whether deciding that a rule matches may call a function that is not a pure hook.
fn has_calls(rule: &Rule, symbols: &Symbols<'_>) -> bool {
    let is_call = |kind: &Kind| match *kind {
        Kind::Apply(symbol) => {
            matches!(symbols.meaning(symbol), Meaning::Function)
                || symbols.definition.syntax.has_attribute(symbol, "impure")
        }
        Kind::IsSort(sort) => symbols.predicate(sort).is_some(),
        _ => false,
    };
    rule.left.subterms().chain(rule.requires.subterms()).any(|expr| is_call(expr.kind()))
}

/// A function for each symbol and then for each sort test with rules, all without equations yet.
fn functions(symbols: &Symbols<'_>) -> Vec<Function> {
    let syntax = &symbols.definition.syntax;
    let overload = |&narrow: &Symbol| {
        (narrow, syntax.signature[narrow].notation.argument_sorts().map(|sort| symbols.of_sort(sort)).collect())
    };
    let of_symbol = |(symbol, info): (Symbol, &crate::term::SymbolInfo)| {
        let registers = info.notation.argument_sorts().count();
        let is_settled = registers == 0 && syntax.narrowest_constant(symbol) == symbol;
        let overloads = syntax
            .narrower(symbol)
            .iter()
            .filter(|_| !is_settled && !symbols.is_function(symbol))
            .map(overload)
            .collect();
        Function { overloads, registers, ..Function::default() }
    };
    let of_sort = |&sort| Function { members: Some(symbols.of_sort(sort)), registers: 1, ..Function::default() };
    syntax.signature.symbols().map(of_symbol).chain(symbols.predicates.iter().map(of_sort)).collect()
}
