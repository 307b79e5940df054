//! A model's variables, of which SPIN prints only those that a step has written.

use indexmap::{IndexMap, IndexSet};
use rustc_hash::{FxHashMap, FxHashSet};

use crate::source::import::behaviour::Behaviour;
use crate::source::import::values::{Values, integer};
use crate::term::{Term, list, map};

const UNKNOWN: &str = "?";
/// No name that SPIN prints has nearly so many fields and indices.
const MOST_PARTS: usize = 64;

/// A value that SPIN printed.
pub struct Write {
    /// The process of a local variable, and otherwise empty.
    pub owner: String,
    /// With its indices and fields: `slots[0].who`.
    pub name: String,
    pub value: Term,
}

impl Write {
    pub fn variable(values: &Values, owner: &str, name: &str, value: &str) -> Write {
        Write { owner: owner.replace(':', ""), name: name.into(), value: scalar(values, value) }
    }

    /// `messages` is as in `[ask,0][ask,1]`.
    pub fn queue(values: &Values, owner: &str, name: &str, messages: &str) -> Write {
        let message = |text: &str| match &text.split(',').map(|it| scalar(values, it.trim())).collect::<Vec<_>>()[..] {
            [field] => field.clone(),
            fields => list::from_items(values.tuple, fields),
        };
        let messages: Vec<Term> = messages.split(['[', ']']).filter(|it| !it.trim().is_empty()).map(message).collect();
        Write { value: list::from_items(values.sequence, &messages), ..Write::variable(values, owner, name, "") }
    }
}

fn scalar(values: &Values, text: &str) -> Term {
    integer(text).unwrap_or_else(|| values.word(text))
}

/// A cell for each global variable, and one for each process that has local ones.
#[derive(Default)]
pub struct Variables {
    cells: IndexMap<String, Term>,
    /// What each process starts with.
    births: FxHashMap<String, Vec<Write>>,
}

impl Variables {
    /// Starts with every variable that is ever printed, so that the last step does not seem to create those that
    /// only the final state lists. `reused` are the processes whose names stand for more than one.
    pub fn new<'w>(
        values: &Values,
        written: impl Iterator<Item = &'w Write>,
        last: &'w [Write],
        reused: &FxHashSet<String>,
    ) -> Variables {
        let written: IndexSet<(&str, &str)> = written.map(|write| (&*write.owner, &*write.name)).collect();
        // Whether the trail was replayed with `-l`, and with `-g`.
        let tracks = [false, true].map(|global| written.iter().any(|(owner, _)| owner.is_empty() == global));
        let is_constant = |write: &Write| {
            tracks[usize::from(write.owner.is_empty())]
                && !written.contains(&(&*write.owner, &*write.name))
                && !reused.contains(&write.owner)
        };
        let listed = last.iter().map(|write| (&*write.owner, &*write.name, is_constant(write).then_some(&write.value)));
        let mut variables = Variables::default();
        for (owner, name, value) in listed.chain(written.iter().map(|&(owner, name)| (owner, name, None))) {
            let value = value.cloned().unwrap_or_else(|| values.word(UNKNOWN));
            let write = Write { owner: owner.into(), name: name.into(), value };
            match owner {
                "" => variables.write(values, &write),
                _ => variables.births.entry(owner.into()).or_default().push(write),
            }
        }
        variables
    }

    /// Gives a process its cell, if it has none yet.
    pub fn start(&mut self, values: &Values, process: &str) {
        if self.cells.contains_key(process) {
            return;
        }
        for write in self.births.get(process).into_iter().flatten() {
            store(&mut self.cells, values, write);
        }
    }

    pub fn end(&mut self, process: &str) {
        self.cells.shift_remove(process);
    }

    pub fn write(&mut self, values: &Values, write: &Write) {
        self.start(values, &write.owner);
        store(&mut self.cells, values, write);
    }

    pub fn assign_all(&self, behaviour: &mut Behaviour<'_>) {
        for (name, value) in &self.cells {
            behaviour.assign(&behaviour.values.word(name), value);
        }
    }
}

fn store(cells: &mut IndexMap<String, Term>, values: &Values, write: &Write) {
    let parts = write.name.splitn(MOST_PARTS, ['.', '[']).map(|part| part.trim_end_matches(']'));
    let path: Vec<&str> = [&*write.owner].into_iter().chain(parts).filter(|part| !part.is_empty()).collect();
    if let Some((name, inside)) = path.split_first() {
        let value = updated(values, cells.get(*name), inside, &write.value);
        cells.insert((*name).into(), value);
    }
}

/// `whole` with `value` at `path`. A number in it is an index, and a name is a field.
fn updated(values: &Values, whole: Option<&Term>, path: &[&str], value: &Term) -> Term {
    let Some((part, inside)) = path.split_first() else { return value.clone() };
    let key = scalar(values, part);
    let symbol = if key.as_small().is_some() { values.function } else { values.record };
    let mut entries = whole.filter(|whole| whole.symbol() == symbol).cloned().unwrap_or_else(|| map::empty(symbol));
    let entry = updated(values, map::get(&entries, &key), inside, value);
    map::insert(&mut entries, key, entry);
    entries
}
