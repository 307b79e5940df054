//! The computation that most rules look at, and the registers that hold it during a step.
//!
//! That is `<k>`, unless there are no threads and more rules read another cell, as they read `<instrs>` in WebAssembly.
//! A state can be *open* at one such computation: taken apart into those registers, where steps change it in place
//! without going down from the root.

use super::operand::Register;
use crate::engine::lowered::{Lowered, Step};
use crate::k::{CellId, Multiplicity};
use crate::term::{Sort, Term, map, sequence};

pub const STATE: Register = Register(0);
pub const FIRST: Register = Register(1);
pub const REST: Register = Register(2);
/// It is empty in an open state that nobody watches.
pub const COMPUTATION: Register = Register(3);

/// The register of the instance of the `nth` repeated cell on the way.
#[inline(always)]
pub const fn instance_register(nth: usize) -> Register {
    COMPUTATION.plus(1 + 2 * nth)
}

#[inline(always)]
pub const fn key_register(nth: usize) -> Register {
    instance_register(nth).plus(1)
}

/// The register that a leg of the way starts from.
#[inline(always)]
pub const fn holder(leg: usize) -> Register {
    if leg == 0 { STATE } else { instance_register(leg - 1) }
}

pub struct Focus {
    /// The way there, as arguments. Each leg but the last leads to the instances of a repeated cell.
    pub legs: Vec<Vec<usize>>,
    /// None if the focus is `<k>`.
    other_cell: Option<CellId>,
}

impl Focus {
    pub fn new(lowered: &Lowered<'_>) -> Focus {
        let (configuration, other_cell) = (&lowered.definition.configuration, busier_cell(lowered));
        let mut way: Vec<CellId> = lowered.threads.levels.iter().map(|level| level.cell).collect();
        if let Some(cell) = other_cell {
            way = configuration.ancestry(cell).filter(|&cell| cell != configuration.root()).collect();
            way.reverse();
        }
        let (mut legs, mut leg) = (Vec::new(), Vec::new());
        for &cell in &way {
            leg.push(configuration.place(cell));
            if configuration.is_repeated(cell) {
                legs.push(std::mem::take(&mut leg));
            }
        }
        leg.push(0);
        legs.extend((!way.is_empty()).then_some(leg));
        Focus { legs, other_cell }
    }

    pub fn is_main(&self) -> bool {
        self.other_cell.is_none()
    }

    /// Whether a step's code expects the registers to be filled.
    pub fn is_used_by(&self, lowered: &Lowered<'_>, step: &Step<'_>) -> bool {
        self.other_cell.map_or(step.site.is_some(), |cell| lowered.footprint(step.id).reads.contains(&cell))
    }

    /// The first register that a step has to itself.
    #[inline(always)]
    pub fn first_free(&self) -> Register {
        instance_register(self.legs.len().saturating_sub(1))
    }

    /// Fills the registers for a site of the state in `frame`. Fails if an optional cell on the way is absent.
    #[inline(always)]
    pub fn enter(&self, lowered: &Lowered<'_>, frame: &mut [Term], site: usize) -> bool {
        let Some((state, others)) = frame.split_first_mut() else { return false };
        let computation = match self.legs.as_slice() {
            [] => None,
            [leg] => descend(state, leg),
            // Threads are rarely inside another repeated cell.
            [outer, inner] => {
                let Some(thread) = descend(state, outer).and_then(|threads| map::nth(threads, site)) else {
                    return false;
                };
                fill(others, instance_register(0), thread.value());
                fill(others, key_register(0), thread.key());
                descend(thread.value(), inner)
            }
            _ => enter_nested(lowered, state, site, others),
        };
        let Some(computation) = computation else { return false };
        let (first, rest) = sequence::split(computation);
        fill(others, FIRST, first);
        fill(others, REST, rest);
        fill(others, COMPUTATION, computation);
        true
    }

    /// How many sites a state has. Without threads it counts as one.
    #[inline(always)]
    pub fn count(&self, lowered: &Lowered<'_>, state: &Term) -> usize {
        match self.legs.as_slice() {
            [] | [_] => 1,
            [outer, _] => descend(state, outer).map_or(0, map::len),
            _ => lowered.threads.count(state),
        }
    }

    /// Whether a state has exactly one site, and so can be opened.
    #[inline]
    pub fn is_alone(&self, state: &Term) -> bool {
        let Some((last, earlier)) = self.legs.split_last() else { return false };
        let only = |cell, leg: &Vec<usize>| {
            let instances = descend(cell, leg).filter(|instances| map::len(instances) == 1)?;
            map::nth(instances, 0).map(map::Entry::value)
        };
        earlier.iter().try_fold(state, only).and_then(|cell| descend(cell, last)).is_some()
    }

    /// Whether any thread's site can be opened, and not only that of a thread that is alone.
    pub fn opens_any_thread(&self, lowered: &Lowered<'_>) -> bool {
        self.legs.len() == 2 && !lowered.threads.merge && lowered.threads.is_certain_from(1)
    }

    /// Takes the state in `frame` apart at a site.
    #[inline(always)]
    pub fn open(&self, frame: &mut [Term], site: usize, is_watched: bool) {
        for nth in 0..self.legs.len() - 1 {
            let (key, instance) = map::nth_mut(self.end_of_leg(nth, frame), site).expect("the site is there");
            (frame[key_register(nth).index()], frame[instance_register(nth).index()]) = (key.clone(), instance.take());
        }
        let computation = self.end_of_leg(self.legs.len() - 1, frame).take();
        frame[COMPUTATION.index()] = if is_watched { computation.clone() } else { Term::DOT_K };
        (frame[FIRST.index()], frame[REST.index()]) = sequence::pop(computation);
    }

    /// Puts an open state together again.
    #[inline(always)]
    pub fn close(&self, frame: &mut [Term], site: usize) {
        let (first, rest, whole) =
            (frame[FIRST.index()].take(), frame[REST.index()].take(), frame[COMPUTATION.index()].take());
        let computation = if whole.is(&Term::DOT_K) { sequence::concat(first, rest) } else { whole };
        *self.end_of_leg(self.legs.len() - 1, frame) = computation;
        for nth in (0..self.legs.len() - 1).rev() {
            let instance = frame[instance_register(nth).index()].take();
            *map::nth_mut(self.end_of_leg(nth, frame), site).expect("no step in place removes a thread").1 = instance;
        }
    }

    #[inline(always)]
    fn end_of_leg<'t>(&self, leg: usize, frame: &'t mut [Term]) -> &'t mut Term {
        self.legs[leg].iter().fold(&mut frame[holder(leg).index()], |cell, &index| &mut cell.args_mut()[index])
    }
}

/// `others` are the registers after that of the state.
#[inline(always)]
fn fill(others: &mut [Term], register: Register, term: &Term) {
    others[register.index() - 1] = term.clone();
}

#[inline(never)]
fn enter_nested<'t>(lowered: &Lowered<'_>, state: &'t Term, site: usize, others: &mut [Term]) -> Option<&'t Term> {
    let mut nth = 0;
    lowered.threads.descend(state, site, |_, key, cell| {
        if let Some(key) = key {
            fill(others, instance_register(nth), cell);
            fill(others, key_register(nth), key);
            nth += 1;
        }
    })
}

#[inline(always)]
fn descend<'t>(cell: &'t Term, leg: &[usize]) -> Option<&'t Term> {
    leg.iter().try_fold(cell, |cell, &index| cell.args().get(index))
}

/// The cell of sort `K` that is always there and is read by the most rules, if that is not `<k>`.
fn busier_cell(lowered: &Lowered<'_>) -> Option<CellId> {
    let (definition, configuration) = (lowered.definition, &lowered.definition.configuration);
    let is_certain =
        |cell: CellId| configuration.ancestry(cell).all(|it| configuration[it].multiplicity == Multiplicity::One);
    let main = lowered.threads.levels.last().map(|level| level.cell);
    if !main.is_none_or(is_certain) {
        return None;
    }
    let holds_computation = |&cell: &CellId| {
        configuration.children(cell).is_empty()
            && definition.syntax.signature[configuration[cell].symbol].notation.argument_sorts().eq([Sort::K])
    };
    let readers =
        |cell: CellId| lowered.rule_ids().filter(|&rule| lowered.footprint(rule).reads.contains(&cell)).count();
    let cells = configuration.in_use().filter(holds_computation).filter(|&cell| is_certain(cell));
    cells.max_by_key(|&cell| readers(cell)).filter(|&cell| readers(cell) > main.map_or(0, readers))
}
