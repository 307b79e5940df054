//! The computation that most rules look at, and the registers that hold it during a step.
//!
//! That is `<k>`, unless there are no threads and more rules read another cell, as they read `<instrs>` in WebAssembly.
//! While a state has only one such computation it can be *open*: taken apart into those registers, where steps change
//! it in place without going down from the root.

use super::operand::Register;
use crate::engine::lowered::{Lowered, Step};
use crate::k::{CellId, Multiplicity};
use crate::term::{Sort, Term, map, sequence};

pub const STATE: Register = Register(0);
pub const FIRST: Register = Register(1);
pub const REST: Register = Register(2);
/// It is empty in an open state.
pub const COMPUTATION: Register = Register(3);

/// The register of the instance of the `nth` repeated cell on the way.
pub const fn instance_register(nth: usize) -> Register {
    COMPUTATION.plus(1 + 2 * nth)
}

pub const fn key_register(nth: usize) -> Register {
    instance_register(nth).plus(1)
}

/// The register that a leg of the way starts from.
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
        let mut set = |register: Register, term: &Term| others[register.index() - 1] = term.clone();
        let computation = match self.legs.as_slice() {
            [] => None,
            [leg] => descend(state, leg),
            _ => {
                let mut nth = 0;
                lowered.threads.descend(state, site, |_, key, cell| {
                    if let Some(key) = key {
                        set(instance_register(nth), cell);
                        set(key_register(nth), key);
                        nth += 1;
                    }
                })
            }
        };
        let Some(computation) = computation else { return false };
        let (first, rest) = sequence::split(computation);
        [(FIRST, first), (REST, rest), (COMPUTATION, computation)].into_iter().for_each(|(to, term)| set(to, term));
        true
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

    /// Takes the state in `frame` apart. It must be alone.
    pub fn open(&self, frame: &mut [Term]) {
        for nth in 0..self.legs.len() - 1 {
            let [key, instance] = self.end_of_leg(nth, frame).args_mut() else { unreachable!("there is one instance") };
            (frame[key_register(nth).index()], frame[instance_register(nth).index()]) = (key.clone(), instance.take());
        }
        let computation = self.end_of_leg(self.legs.len() - 1, frame).take();
        let (first, rest) = sequence::split(&computation);
        (frame[FIRST.index()], frame[REST.index()]) = (first.clone(), rest.clone());
    }

    /// Puts an open state together again.
    pub fn close(&self, frame: &mut [Term]) {
        let computation = sequence::concat(frame[FIRST.index()].take(), frame[REST.index()].take());
        *self.end_of_leg(self.legs.len() - 1, frame) = computation;
        for nth in (0..self.legs.len() - 1).rev() {
            let instance = frame[instance_register(nth).index()].take();
            self.end_of_leg(nth, frame).args_mut()[1] = instance;
        }
    }

    fn end_of_leg<'t>(&self, leg: usize, frame: &'t mut [Term]) -> &'t mut Term {
        self.legs[leg].iter().fold(&mut frame[holder(leg).index()], |cell, &index| &mut cell.args_mut()[index])
    }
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
