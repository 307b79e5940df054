//! Where the `<k>` cells of a state are. Each is a site: one for each thread, or a single one.

use super::code::Register;
use super::frame::Frame;
use crate::k::{CellId, Definition, Multiplicity};
use crate::term::{Symbol, Term, map};

// Entering a site fills these registers for all its rules.
pub const ROOT: Register = 0;
pub const COMPUTATION: Register = 1;
pub const FIRST: Register = 2;
pub const AFTER_FIRST: Register = 3;
pub const SECOND: Register = 4;
pub const AFTER_SECOND: Register = 5;
/// Two for each level follow: its cell, and its key if it is repeated.
const LEVELS: Register = 6;

/// One cell on the way from the root to `<k>`.
#[derive(Clone, Copy)]
pub struct Level {
    pub cell: CellId,
    pub argument: usize,
    pub repeated: bool,
    optional: bool,
}

#[derive(Default)]
pub struct Route {
    /// Empty if there is no `<k>` cell, or it is inside a list of cells.
    pub levels: Vec<Level>,
    /// The innermost repeated level, whose instances are the threads.
    pub thread_level: Option<usize>,
    /// Which argument of a thread is its `<id>` cell.
    id_argument: Option<usize>,
}

#[inline]
pub const fn cell_register(level: usize) -> Register {
    LEVELS + 2 * level as Register
}

#[inline]
pub const fn key_register(level: usize) -> Register {
    cell_register(level) + 1
}

#[inline(always)]
pub fn split(frame: Frame<'_>, computation: &Term, first: Register, rest: Register) {
    match computation.args() {
        [head, tail] if computation.symbol() == Symbol::SEQUENCE => {
            frame.set(first, head);
            frame.set(rest, tail);
        }
        _ => {
            frame.set(first, computation);
            frame.set(rest, &Term::DOT_K);
        }
    }
}

/// Fills the registers for the top of a computation.
#[inline(always)]
pub fn open(frame: Frame<'_>, computation: &Term) {
    frame.set(COMPUTATION, computation);
    split(frame, computation, FIRST, AFTER_FIRST);
    split(frame, &frame.get(AFTER_FIRST), SECOND, AFTER_SECOND);
}

impl Route {
    pub fn new(definition: &Definition) -> Route {
        let configuration = &definition.configuration;
        let level = |cell: CellId| Level {
            cell,
            argument: configuration.place(cell),
            repeated: configuration.is_repeated(cell),
            optional: matches!(configuration[cell].multiplicity, Multiplicity::Optional { .. }),
        };
        let cells = configuration.main_cell().into_iter().flat_map(|main| configuration.ancestry(main));
        let mut levels: Vec<Level> = cells.filter(|&cell| cell != configuration.root()).map(level).collect();
        levels.reverse();
        if levels.iter().any(|level| configuration.is_listed(level.cell)) {
            return Route::default();
        }
        let thread_level = levels.iter().rposition(|level| level.repeated);
        let is_id = |&child: &CellId| {
            configuration[child].name == "id"
                && configuration.children(child).is_empty()
                && !configuration.is_repeated(child)
        };
        let id_argument =
            thread_level.and_then(|level| configuration.children(levels[level].cell).iter().position(is_id));
        Route { levels, thread_level, id_argument }
    }

    /// The first register that rules may use for themselves.
    pub fn free_register(&self) -> Register {
        cell_register(self.levels.len())
    }

    /// Whether the cell of the level before `level`, and all below it, are always there.
    pub fn is_certain_from(&self, level: usize) -> bool {
        self.levels[level - 1..].iter().all(|level| !level.optional)
    }

    pub fn sites(&self, state: &Term) -> usize {
        if self.levels.is_empty() { 0 } else { self.sites_below(state, 0) }
    }

    fn sites_below(&self, mut cell: &Term, from: usize) -> usize {
        for (index, level) in
            self.levels.iter().enumerate().take(self.thread_level.map_or(0, |last| last + 1)).skip(from)
        {
            match cell.args().get(level.argument) {
                None => return 0,
                Some(threads) if Some(index) == self.thread_level => return map::len(threads),
                Some(instances) if level.repeated => {
                    return map::iter(instances).map(|entry| self.sites_below(entry.value(), index + 1)).sum();
                }
                Some(inner) => cell = inner,
            }
        }
        1
    }

    /// Fills the registers for a site. Fails if an optional cell on the way is absent.
    #[inline(always)]
    pub fn enter(&self, frame: Frame<'_>, state: &Term, mut site: usize) -> Option<()> {
        let mut cell = state;
        for (index, level) in self.levels.iter().enumerate() {
            cell = cell.args().get(level.argument)?;
            if level.repeated {
                let entry = self.instance(cell, index, &mut site)?;
                frame.set(key_register(index), entry.key());
                cell = entry.value();
            }
            frame.set(cell_register(index), cell);
        }
        cell.args().first().map(|computation| open(frame, computation))
    }

    /// The contents of `<k>`, for changing, if the state has exactly one.
    #[inline(always)]
    pub fn only_computation<'t>(&self, state: &'t mut Term) -> Option<&'t mut Term> {
        let mut cell = state;
        for level in &self.levels {
            cell = cell.args_mut().get_mut(level.argument)?;
            if level.repeated {
                cell = map::only_value(cell)?;
            }
        }
        cell.args_mut().first_mut().filter(|_| !self.levels.is_empty())
    }

    /// The instance that holds a site; `site` becomes its index within that instance.
    fn instance<'t>(&self, instances: &'t Term, level: usize, site: &mut usize) -> Option<map::Entry<'t>> {
        if Some(level) == self.thread_level {
            return map::nth(instances, *site);
        }
        map::iter(instances).find(|entry| {
            site.checked_sub(self.sites_below(entry.value(), level + 1)).map(|rest| *site = rest).is_none()
        })
    }

    /// The name of the thread that was entered last: its `<id>`, or else its key.
    #[inline(always)]
    pub fn thread_name(&self, frame: Frame<'_>) -> Option<Term> {
        let level = self.thread_level?;
        let thread = frame.get(cell_register(level));
        let id = self.id_argument.and_then(|argument| thread.args().get(argument)?.args().first());
        Some(id.map_or_else(|| Term::clone(&frame.get(key_register(level))), Term::clone))
    }
}
