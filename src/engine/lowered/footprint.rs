//! Which cells a rule reads and writes.

use std::collections::BTreeSet;

use super::form::{Clause, Op, Template};
use crate::k::{CellId, Definition, Multiplicity};
use crate::term::Sort;

/// A cell that holds cells counts only when the rule depends on, or changes, whether it is there at all.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Footprint {
    pub reads: BTreeSet<CellId>,
    pub writes: BTreeSet<CellId>,
}

/// A rule's cells, kept apart for each thread that it matches.
#[derive(Default)]
pub struct ByThread {
    /// It includes a thread's cells where the rule takes threads wholesale.
    pub outside: Footprint,
    /// Each instance as the left side has it.
    pub threads: Vec<(Template, Footprint)>,
    pub adds_thread: bool,
}

struct Walk<'a> {
    definition: &'a Definition,
    /// How often each variable stands in the clause.
    uses: Vec<usize>,
    footprint: Footprint,
    /// The repeated cell whose instances are kept apart, in `apart`.
    thread: Option<CellId>,
    apart: ByThread,
}

impl Footprint {
    /// The cells of a step or of a pattern, or those that an equation reads. What functions read is left aside.
    pub fn of(definition: &Definition, clause: &Clause) -> Footprint {
        Footprint::by_thread(definition, clause, None).outside
    }

    pub fn by_thread(definition: &Definition, clause: &Clause, thread: Option<CellId>) -> ByThread {
        let [left, right] = clause.context.as_ref().map_or([&clause.left, &clause.right], |context| [context; 2]);
        let mut uses = vec![0; clause.variables.len()];
        for variable in clause.templates().chain(&clause.context).flat_map(Template::variables) {
            uses[variable.0] += 1;
        }
        let mut walk = Walk { definition, uses, footprint: Footprint::default(), thread, apart: ByThread::default() };
        walk.cell(definition.configuration.root(), left, Some(right));
        ByThread { outside: walk.footprint, ..walk.apart }
    }

    pub fn add(&mut self, other: &Footprint) {
        self.reads.extend(&other.reads);
        self.writes.extend(&other.writes);
    }
}

impl Walk<'_> {
    /// Whether `pattern` is a variable that takes anything and is used for nothing but staying or being replaced.
    fn is_blank(&self, pattern: &Template, after: Option<&Template>, sort: Sort) -> bool {
        pattern.as_variable().is_some_and(|variable| {
            self.definition.syntax.signature.is_subsort(sort, pattern.sort())
                && self.uses[variable.0] == 1 + usize::from(after == Some(pattern))
        })
    }

    /// Counts a cell and all inside it.
    fn whole(&mut self, id: CellId, read: bool, written: bool) {
        if read || written {
            self.footprint.reads.extend(read.then_some(id));
            self.footprint.writes.extend(written.then_some(id));
            self.definition.configuration.children(id).iter().for_each(|&child| self.whole(child, read, written));
        }
    }

    /// There is no right side where an instance is removed.
    fn cell(&mut self, id: CellId, left: &Template, right: Option<&Template>) {
        let (configuration, syntax) = (&self.definition.configuration, &self.definition.syntax);
        let cell = &configuration[id];
        if left.constructor() != Some(cell.symbol) {
            return self.whole(id, !self.is_blank(left, right, left.sort()), right != Some(left));
        }
        let right = right.filter(|right| right.op() == left.op());
        self.whole(id, false, right.is_none());
        if cell.multiplicity != Multiplicity::One {
            self.footprint.reads.insert(id);
        }
        for (index, before) in left.args().iter().enumerate() {
            let after = right.map(|right| &right.args()[index]);
            match configuration.children(id).get(index) {
                Some(&child) if configuration.is_repeated(child) => self.instances(child, before, after),
                Some(&child) => self.cell(child, before, after),
                None => {
                    let is_read = !self.is_blank(before, after, syntax.cell_contents(cell.symbol));
                    self.whole(id, is_read, after != Some(before));
                }
            }
        }
    }

    fn instances(&mut self, id: CellId, left: &Template, right: Option<&Template>) {
        let mut added: Vec<&Template> = right.into_iter().flat_map(Template::parts).collect();
        if left.parts().iter().all(|part| part.as_variable().is_none()) {
            self.footprint.reads.insert(id);
        }
        for before in left.parts() {
            let is_instance = matches!(before.op(), Op::Instance(_));
            let is_same = |after: &&Template| if is_instance { after.op() == before.op() } else { *after == before };
            let after = added.iter().position(is_same).map(|place| added.remove(place));
            if !is_instance {
                self.whole(id, !self.is_blank(before, after, before.sort()), after.is_none());
                continue;
            }
            let outside = (self.thread == Some(id)).then(|| std::mem::take(&mut self.footprint));
            self.cell(id, &before.args()[0], after.map(|after| &after.args()[0]));
            if let Some(outside) = outside {
                self.apart.threads.push((before.clone(), std::mem::replace(&mut self.footprint, outside)));
            }
        }
        if self.thread == Some(id) && added.iter().all(|part| matches!(part.op(), Op::Instance(_))) {
            self.apart.adds_thread |= !added.is_empty();
        } else {
            self.whole(id, false, !added.is_empty());
        }
    }
}
