//! What a thread is: an instance of the innermost repeated cell around `<k>`.
//!
//! Each `<k>` cell of a state is a site, where rules run. There is one for each thread, or a single one.

use super::form::{Op, Template, VariableId};
use crate::k::{CellId, CellType, Configuration, Multiplicity};
use crate::term::{Term, map, sequence};

/// One cell on the way from the root to `<k>`.
#[derive(Clone, Copy)]
pub struct Level {
    pub cell: CellId,
    /// Which argument of the cell around it.
    pub argument: usize,
    pub repeated: bool,
    optional: bool,
}

#[derive(Default)]
pub struct Threads {
    /// Empty if there is no `<k>` cell, or it is inside a list of cells.
    pub levels: Vec<Level>,
    /// The level whose instances are the threads.
    pub thread_level: Option<usize>,
    /// Whether two threads that become equal are one.
    pub merge: bool,
    /// Which argument of a thread is its `<id>` cell.
    pub id_argument: Option<usize>,
}

pub struct Site {
    pub index: usize,
    pub thread: Option<Term>,
    /// The key of each repeated cell on the way to it.
    pub keys: Vec<Term>,
    pub computation: Term,
}

impl Site {
    /// The first item of the computation.
    pub fn front(&self) -> &Term {
        sequence::iter(&self.computation).next().unwrap_or(&self.computation)
    }
}

impl Threads {
    pub fn new(configuration: &Configuration) -> Threads {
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
            return Threads::default();
        }
        let thread_level = levels.iter().rposition(|level| level.repeated);
        let thread = thread_level.map(|level| levels[level].cell);
        let is_id = |&child: &CellId| {
            configuration[child].name == "id"
                && configuration.children(child).is_empty()
                && !configuration.is_repeated(child)
        };
        let id_argument = thread.and_then(|thread| configuration.children(thread).iter().position(is_id));
        let merge = thread.and_then(|thread| configuration.cell_type(thread)) == Some(CellType::Set);
        Threads { levels, thread_level, merge, id_argument }
    }

    /// The repeated cell whose instances are the threads.
    pub fn cell(&self) -> Option<CellId> {
        self.thread_level.map(|level| self.levels[level].cell)
    }

    /// Whether the cell of the level before `level`, and all below it, are always there.
    pub fn is_certain_from(&self, level: usize) -> bool {
        self.levels[level - 1..].iter().all(|level| !level.optional)
    }

    /// If a step with this left side runs at a site: each repeated level, and the key of the instance that it takes.
    /// Without threads, only rules that look into `<k>` do.
    pub fn site_of(&self, left: &Template) -> Option<Vec<(usize, VariableId)>> {
        let (mut cell, mut keys) = (left, Vec::new());
        for (index, level) in self.levels.iter().enumerate() {
            if cell.constructor().is_none() || cell.args().is_empty() {
                // A site needs its optional cells, so a rule that leaves them open cannot depend on one.
                let is_in_thread = self.thread_level.is_some_and(|threads| threads < index);
                return (is_in_thread && self.is_certain_from(index)).then_some(keys);
            }
            cell = cell.args().get(level.argument)?;
            if level.repeated {
                let instances = cell.parts().iter().filter_map(|part| match *part.op() {
                    Op::Instance(key) => Some((key?, &part.args()[0])),
                    _ => None,
                });
                let inner = self.levels.get(index + 1).map_or(0, |inner| inner.argument);
                let leaves_open = |instance: &Template| instance.args().get(inner).is_none_or(is_variable);
                let (key, instance) = instances.min_by_key(|(_, instance)| leaves_open(instance))?;
                keys.push((index, key));
                cell = instance;
            }
        }
        let looks_inside = !self.levels.is_empty() && cell.constructor().is_some() && cell.args().len() == 1;
        (looks_inside || (self.thread_level.is_some() && self.is_certain_from(self.levels.len()))).then_some(keys)
    }

    /// How many sites a state has, counting those whose optional cells are absent.
    pub fn count(&self, state: &Term) -> usize {
        if self.levels.is_empty() { 0 } else { self.count_below(state, 0) }
    }

    fn count_below(&self, mut cell: &Term, from: usize) -> usize {
        let repeated_levels = self.thread_level.map_or(0, |last| last + 1);
        for (index, level) in self.levels.iter().enumerate().take(repeated_levels).skip(from) {
            match cell.args().get(level.argument) {
                None => return 0,
                Some(threads) if Some(index) == self.thread_level => return map::len(threads),
                Some(instances) if level.repeated => {
                    return map::iter(instances).map(|entry| self.count_below(entry.value(), index + 1)).sum();
                }
                Some(inner) => cell = inner,
            }
        }
        1
    }

    /// Goes down to a site, and gives the contents of its `<k>`; none if an optional cell on the way is absent.
    /// `visit` gets each level with its cell, and its key if it is repeated.
    #[inline(always)]
    pub fn descend<'t>(
        &self,
        state: &'t Term,
        mut site: usize,
        mut visit: impl FnMut(usize, Option<&'t Term>, &'t Term),
    ) -> Option<&'t Term> {
        let mut cell = state;
        for (index, level) in self.levels.iter().enumerate() {
            cell = cell.args().get(level.argument)?;
            let mut key = None;
            if level.repeated {
                let entry = self.instance(cell, index, &mut site)?;
                (key, cell) = (Some(entry.key()), entry.value());
            }
            visit(index, key, cell);
        }
        cell.args().first()
    }

    /// The instance that holds a site; `site` becomes its index within that instance.
    fn instance<'t>(&self, instances: &'t Term, level: usize, site: &mut usize) -> Option<map::Entry<'t>> {
        if Some(level) == self.thread_level {
            return map::nth(instances, *site);
        }
        for entry in map::iter(instances) {
            match site.checked_sub(self.count_below(entry.value(), level + 1)) {
                Some(further) => *site = further,
                None => return Some(entry),
            }
        }
        None
    }

    pub fn sites(&self, state: &Term) -> Vec<Site> {
        let site = |index: usize| {
            let (mut keys, mut thread) = (Vec::new(), None);
            let computation = self.descend(state, index, |_, key, cell| {
                keys.extend(key.cloned());
                thread = key.map(|key| self.name(key, cell)).or(thread.take());
            })?;
            Some(Site { index, thread, keys, computation: computation.clone() })
        };
        (0..self.count(state)).filter_map(site).collect()
    }

    /// A thread is named by its `<id>`, or else by its key.
    #[inline(always)]
    pub fn name(&self, key: &Term, thread: &Term) -> Term {
        let id = self.id_argument.and_then(|argument| thread.args().get(argument)?.args().first());
        id.unwrap_or(key).clone()
    }
}

fn is_variable(template: &Template) -> bool {
    template.as_variable().is_some()
}
