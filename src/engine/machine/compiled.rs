//! A definition, lowered and compiled.

use std::cell::OnceCell;

use super::code::{Build, EquationCode, Front, FunctionCode, Place, StepCode};
use super::compile::{Compiler, Indexed};
use super::frame::{self, AFTER_FIRST, AFTER_SECOND, FEW_REGISTERS, FRONT_REGISTERS};
use crate::engine::lowered::{Callee, Change, Edit, Lowered, Step, Template, Turn};
use crate::k::Definition;
use crate::term::{Sort, Term};
use crate::text::Diagnostics;

/// It holds terms, so each thread compiles its own.
pub struct Compiled<'d> {
    pub lowered: Lowered<'d>,
    /// One for each of the lowered steps.
    pub(super) steps: Vec<StepCode>,
    /// The order in which a run tries the steps, and that in which a search lists them.
    pub(super) for_runs: Order,
    pub(super) for_searches: Order,
    /// Enough for any step.
    pub(super) registers: usize,
    /// Whether each state must be looked at: for functions, or since rules may set the counter of fresh values.
    pub(super) reads_state: bool,
    /// Each is compiled when it is first called.
    functions: Vec<OnceCell<FunctionCode>>,
}

/// Indexes of steps, those of a lower level first. A level is a tier in a run, and a priority in a search.
pub(super) struct Order {
    pub at_sites: Vec<usize>,
    pub threadless: Vec<usize>,
    /// The distinct levels of the steps at sites.
    pub site_levels: Vec<u32>,
}

impl Order {
    fn new(lowered: &Lowered<'_>, order: &[usize], level: impl Fn(&Step<'_>) -> u32) -> Order {
        let (at_sites, threadless): (Vec<usize>, Vec<usize>) =
            order.iter().partition(|&&index| lowered.steps[index].site.is_some());
        let mut site_levels: Vec<u32> = at_sites.iter().map(|&index| level(&lowered.steps[index])).collect();
        site_levels.dedup();
        Order { at_sites, threadless, site_levels }
    }
}

impl<'d> Compiled<'d> {
    pub fn new(definition: &'d Definition) -> Result<Compiled<'d>, Diagnostics> {
        let lowered = Lowered::new(definition)?;
        let mut by_priority: Vec<usize> = (0..lowered.steps.len()).collect();
        by_priority.sort_by_key(|&index| lowered.steps[index].rule.priority);
        let for_runs = Order::new(&lowered, &lowered.preference, |step| step.tier);
        let for_searches = Order::new(&lowered, &by_priority, |step| step.rule.priority);

        let sleepers: Vec<Sleeper<'_>> =
            for_runs.threadless.iter().map(|&index| Sleeper::new(&lowered, &lowered.steps[index])).collect();
        let mut registers = frame::cell_register(lowered.threads.levels.len()).0 as usize;
        let steps = lowered.steps.iter().map(|step| compile_step(&lowered, step, &sleepers, &mut registers)).collect();
        let counter = definition.configuration.fresh_counter();
        let reads_state = lowered.rule_ids().any(|rule| lowered.footprint(rule).writes.contains(&counter))
            || definition.equations.iter().any(|equation| equation.context.is_some());
        let functions = lowered.functions().map(|_| OnceCell::new()).collect();
        Ok(Compiled { lowered, steps, for_runs, for_searches, registers, reads_state, functions })
    }

    pub(super) fn function_count(&self) -> usize {
        self.functions.len()
    }

    pub(super) fn function(&self, callee: Callee) -> &FunctionCode {
        self.functions[self.lowered.function_index(callee)].get_or_init(|| compile_function(&self.lowered, callee))
    }
}

fn compile_function(lowered: &Lowered<'_>, callee: Callee) -> FunctionCode {
    let arity = lowered.arity(callee);
    let mut code = FunctionCode { equations: Vec::new(), registers: arity };
    for equation in &lowered.function(callee).equations {
        let mut compiler = Compiler::new(lowered, arity, Indexed::Arguments(arity as u32));
        compiler.plan(&equation.clause.plan);
        let result = compiler.recipe(&equation.clause.right);
        code.registers = code.registers.max(compiler.registers as usize);
        code.equations.push(EquationCode {
            guards: compiler.guards,
            instructions: compiler.instructions.into(),
            result,
        });
    }
    code
}

/// A threadless step. Once it has failed, it need not be tried again until a step writes a cell that it reads.
struct Sleeper<'l> {
    footprint: &'l crate::engine::lowered::Footprint,
    /// Whether it matches depends on more than its cells.
    is_restless: bool,
}

impl<'l> Sleeper<'l> {
    fn new(lowered: &'l Lowered<'_>, step: &Step<'_>) -> Sleeper<'l> {
        let (footprint, effects) = (lowered.footprint(step.id), lowered.effects_of_matching(&step.clause));
        let reads_counter = footprint.reads.contains(&lowered.definition.configuration.fresh_counter());
        Sleeper { footprint, is_restless: effects.reaches_out || effects.makes_fresh || reads_counter }
    }
}

fn compile_step(lowered: &Lowered<'_>, step: &Step<'_>, sleepers: &[Sleeper<'_>], registers: &mut usize) -> StepCode {
    let writes = &lowered.footprint(step.id).writes;
    let is_woken = |sleeper: &Sleeper<'_>| sleeper.is_restless || !sleeper.footprint.reads.is_disjoint(writes);
    let wakes: Box<[usize]> = (0..sleepers.len()).filter(|&turn| is_woken(&sleepers[turn])).collect();

    let mut compiler = Compiler::for_step(lowered, step.site.is_some());
    compiler.plan(&step.clause.plan);
    let front = only_new_computation(lowered, step).and_then(|input| {
        let (recipe, input) = (compiler.recipe(&step.inputs[input]), &step.inputs[input]);
        let effects = lowered.effects_of_matching(&step.clause) | lowered.effects(&step.clause.right);
        let is_alone = !effects.reaches_out && !effects.makes_fresh && wakes.is_empty();
        let most_registers = if compiler.reads_cells { FRONT_REGISTERS } else { FEW_REGISTERS };
        let sees_own_cell =
            [input, &step.clause.requires].into_iter().any(|template| holds_main_cell(lowered, template));
        as_front(recipe, compiler.reads_cells)
            .filter(|_| is_alone && !sees_own_cell && compiler.registers as usize <= most_registers)
    });
    let inputs = step.inputs.iter().map(|input| compiler.recipe(input)).collect();
    *registers = (*registers).max(compiler.registers as usize);
    StepCode {
        rule: step.id,
        priority: step.rule.priority,
        tier: step.tier,
        guards: compiler.guards,
        instructions: compiler.instructions.into(),
        inputs,
        edits: step.edits.as_slice().into(),
        front,
        wakes,
    }
}

/// The input that the step puts in its own `<k>`, if it changes nothing else. One thread cannot merge with another.
fn only_new_computation(lowered: &Lowered<'_>, step: &Step<'_>) -> Option<usize> {
    let mut edits = step.edits.iter().filter(|edit| !matches!(edit.change, Change::Merge { .. }));
    let (Some(&Edit { ref path, change: Change::Set { value } }), None) = (edits.next(), edits.next()) else {
        return None;
    };
    let (mut keys, mut levels) = (step.site.as_ref()?.iter(), lowered.threads.levels.iter());
    let mut is_on_the_way = |turn: &Turn| match *turn {
        Turn::Argument(argument) => levels.next().is_some_and(|level| level.argument == argument),
        Turn::Key(key) => step.inputs[key].as_variable() == keys.next().copied(),
    };
    let (&Turn::Argument(0), to_cell) = path.split_last()? else { return None };
    (to_cell.iter().all(&mut is_on_the_way) && levels.next().is_none()).then_some(value)
}

/// Whether `<k>` may be inside the value of a term.
fn holds_main_cell(lowered: &Lowered<'_>, template: &Template) -> bool {
    let (configuration, signature) = (&lowered.definition.configuration, &lowered.definition.syntax.signature);
    let around = || lowered.threads.levels.iter().map(|level| level.cell).chain([configuration.root()]);
    // A variable among cells has their sort, so one of sort `K` or `KItem` has matched inside a leaf.
    let is_around = |sort: Sort| {
        !signature.is_subsort(Sort::ITEM, sort)
            && around().any(|cell| signature.is_subsort(configuration[cell].sort, sort))
    };
    template.subterms().any(|inner| is_around(inner.sort()))
}

/// A new computation as a change at the front of the old one, if it is that.
fn as_front(computation: Build, reads_cells: bool) -> Option<Front> {
    let mut items = if let Build::Sequence(items) = computation { items.into_vec() } else { vec![computation] };
    let two = match items.pop()? {
        Build::Place(place) if place == Place::whole(AFTER_FIRST) => false,
        Build::Place(place) if place == Place::whole(AFTER_SECOND) => true,
        _ => return None,
    };
    let first = if items.is_empty() { Build::Constant(Term::DOT_K) } else { items.remove(0) };
    let second = if items.len() > 1 { Some(Build::Sequence(items.into())) } else { items.pop() };
    Some(Front { two, reads_cells, first, second })
}
