//! Which of two rules goes first.
//!
//! K says only that a lower priority number does. Real definitions also rely on what its LLVM backend picks among
//! rules of one priority, so that is followed: `tree` finds the winner of each pair that can match one term.

mod spelling;
mod tree;

use std::cmp::Reverse;
use std::collections::BinaryHeap;
use std::rc::Rc;

use self::tree::Contender;
use super::form::{Equation, Step, Template};
use super::symbols::Symbols;
use super::threads::Threads;
use crate::k::Rule;
use crate::term::Sort;

/// The backend's priorities for a cooling rule, and for another whose computation starts with a variable.
const COOL: u32 = 150;
const COOL_LIKE: u32 = 100;

/// Gives each step its tier, and the order in which a run tries the steps.
pub fn of_steps(symbols: &Symbols<'_>, threads: &Threads, steps: &mut [Step<'_>]) -> Vec<usize> {
    let mut order: Vec<usize> = (0..steps.len()).collect();
    if !symbols.definition.age.has_older_meaning() {
        let contenders: Vec<Contender<'_>> = steps.iter().map(|step| contender(symbols, step)).collect();
        order = in_order(symbols, &contenders);
    }
    // With one order for all threads, a thread that always has a step of an early rule would starve the others.
    if threads.thread_level.is_some() || symbols.definition.age.has_older_meaning() {
        order.sort_by_key(|&index| steps[index].tier);
    } else {
        order.iter().zip(0..).for_each(|(&index, tier)| steps[index].tier = tier);
    }
    order
}

/// The items that a step matches in each `<k>` cell.
fn computations<'t>(symbols: &Symbols<'_>, step: &'t Step<'_>) -> Vec<&'t [Template]> {
    let configuration = &symbols.definition.configuration;
    let main = configuration.main_cell().map(|cell| configuration[cell].symbol);
    let cells = step.clause.left.subterms().filter(|cell| main.is_some() && cell.constructor() == main);
    cells.filter_map(|cell| Some(cell.args().first()?.items())).collect()
}

/// The priority that the backend gives a step when it runs, rather than searches.
pub fn priority_in_runs(symbols: &Symbols<'_>, step: &Step<'_>) -> u32 {
    let starts_with_variable = |items: &&[Template]| items.len() > 1 && items[0].as_variable().is_some();
    let attributes = &step.rule.heading.attributes;
    if attributes.has("owise") {
        step.rule.priority
    } else if attributes.has("cool") {
        COOL
    } else if computations(symbols, step).iter().any(starts_with_variable) {
        COOL_LIKE
    } else {
        step.rule.priority
    }
}

fn contender<'t>(symbols: &Symbols<'_>, step: &'t Step<'_>) -> Contender<'t> {
    let (left, telling) = (&step.clause.left, if let [only] = computations(symbols, step)[..] { only } else { &[] });
    Contender {
        rule: step.rule,
        priority: priority_in_runs(symbols, step),
        patterns: vec![(left, left.sort())],
        telling,
    }
}

pub fn of_equations<'d>(symbols: &Symbols<'_>, equations: &mut Vec<Rc<Equation<'d>>>) {
    // The library's own equations are written for the order in which they stand.
    let is_builtin = |rule: &Rule| rule.heading.span.is_builtin();
    if equations.len() < 2
        || symbols.definition.age.has_older_meaning()
        || equations.iter().all(|it| is_builtin(it.rule))
    {
        return equations.sort_by_key(|equation| (equation.rule.priority, !equation.rule.is_overload()));
    }
    let contenders: Vec<Contender<'_>> =
        equations.iter().map(|equation| equation_contender(symbols, equation)).collect();
    *equations = in_order(symbols, &contenders).into_iter().map(|index| equations[index].clone()).collect();
}

fn equation_contender<'t>(symbols: &Symbols<'_>, Equation { rule, clause }: &'t Equation<'_>) -> Contender<'t> {
    let (args, head) = (clause.left.args(), clause.left.source().symbol());
    let sort_at = |place: usize| head.map_or(Sort::K, |head| symbols.definition.argument_sort(head, place));
    let patterns = args.iter().enumerate().map(|(place, arg)| (arg, sort_at(place)));
    let context = clause.context.iter().map(|cells| (cells, cells.sort()));
    Contender { rule, priority: rule.priority, patterns: patterns.chain(context).collect(), telling: args }
}

/// The indexes of `contenders` by priority, each after those that beat it, and otherwise as they are written.
fn in_order(symbols: &Symbols<'_>, contenders: &[Contender<'_>]) -> Vec<usize> {
    let (mut losers, mut defeats) = (vec![Vec::new(); contenders.len()], vec![0_usize; contenders.len()]);
    for (winner, loser) in tree::wins(symbols, contenders) {
        losers[winner].push(loser);
        defeats[loser] += 1;
    }
    // Wins can go round in a circle. The rule with the fewest defeats then goes first.
    let entry = |index: usize, defeats: &[usize]| Reverse((contenders[index].priority, defeats[index], index));
    let mut waiting: BinaryHeap<_> = (0..contenders.len()).map(|index| entry(index, &defeats)).collect();
    let (mut order, mut is_placed) = (Vec::new(), vec![false; contenders.len()]);
    while let Some(Reverse((_, _, next))) = waiting.pop() {
        if !std::mem::replace(&mut is_placed[next], true) {
            order.push(next);
            for &loser in &losers[next] {
                defeats[loser] -= 1;
                waiting.push(entry(loser, &defeats));
            }
        }
    }
    order
}
