//! Turns terms as K's tools write them into states: cells, collections and computations.

use rustc_hash::{FxHashMap, FxHashSet};

use super::{Role, Vocabulary, folded};
use crate::source::symbols::{add_root, add_symbol, set_of};
use crate::term::{CollectionKind, Form, Notation, Sort, Symbol, Term, list, map, sequence, with_stack};
use crate::trace::tree::text_of;

/// Stands where a symbolic configuration has a variable for more cells or more entries.
const REST: &str = "...";
const NAME_BYTES: usize = 48;
const KNOWN_LIMIT: usize = 100_000;
/// Finding a value compares it whole, so doing that at every level of a deep term would be quadratic.
const KNOWN_DEPTH: usize = 64;

#[derive(Default)]
pub struct Configurations {
    pub vocabulary: Vocabulary,
    /// By name, number of arguments, and whether those are cells.
    cells: FxHashMap<(String, usize, bool), Symbol>,
    /// By their number of visible cells.
    roots: FxHashMap<usize, Symbol>,
    /// For each repeated cell without a key, its instances when they were last seen.
    unkeyed: FxHashMap<Symbol, Unkeyed>,
    /// The instances in the latest state: as written, the key, and as shown.
    instances: Vec<(Term, Term, Term)>,
    /// From written values to shown ones, so that states share what they have in common.
    known: FxHashMap<Term, Term>,
    depth: usize,
}

#[derive(Default)]
struct Unkeyed {
    instances: Vec<(Term, Term)>,
    created: i64,
}

impl Configurations {
    /// The state for a written configuration, with the cell `extra` after its own.
    pub fn state(&mut self, written: &Term, extra: Option<Term>) -> Term {
        self.instances.clear();
        if self.known.len() > KNOWN_LIMIT {
            self.known.clear();
        }
        let is_top = self.vocabulary.cell_name(written) == Some("generatedTop");
        let top = if is_top { written.args() } else { std::slice::from_ref(written) };
        let (counters, shown): (Vec<&Term>, Vec<&Term>) =
            top.iter().partition(|cell| self.vocabulary.cell_name(cell) == Some("generatedCounter"));
        let mut cells: Vec<Term> = shown.into_iter().map(|cell| self.inner_cell(cell)).collect();
        cells.extend(extra);
        let visible = cells.len();
        cells.extend(counters.into_iter().map(|cell| self.value(cell)));
        let root = self
            .roots
            .entry(visible)
            .or_insert_with(|| add_root(&mut self.vocabulary.signature, "generatedTop", visible));
        Term::apply(*root, cells)
    }

    /// What a written instance is called in the latest state: its `<id>`, or else its key.
    pub fn instance_name(&self, written: &Term) -> Option<String> {
        let signature = &self.vocabulary.signature;
        let (_, key, cell) = self.instances.iter().find(|instance| instance.0 == *written)?;
        let id = cell.args().iter().find(|inner| signature[inner.symbol()].name == "id");
        Some(text_of(signature, id.and_then(|id| id.args().first()).unwrap_or(key), NAME_BYTES))
    }

    /// A cell that holds one value.
    pub fn leaf(&mut self, name: &str, value: Term) -> Term {
        self.cell(name, None, false, vec![value])
    }

    pub fn value(&mut self, written: &Term) -> Term {
        // Cells are always gone through, to number and to list the instances in them.
        if self.vocabulary.is_structure(written) || self.depth > KNOWN_DEPTH {
            return self.convert(written);
        } else if let Some(known) = self.known.get(written) {
            return known.clone();
        }
        self.depth += 1;
        let value = self.convert(written);
        self.depth -= 1;
        self.known.insert(written.clone(), value.clone());
        value
    }

    /// A written term on one line, in about `limit` bytes.
    pub fn text(&mut self, written: &Term, limit: usize) -> String {
        let value = self.lone_value(written);
        text_of(&self.vocabulary.signature, &value, limit)
    }

    /// A value that is no part of a state, and so says nothing of which instance is which.
    pub fn lone_value(&mut self, written: &Term) -> Term {
        if self.known.len() > KNOWN_LIMIT {
            self.known.clear();
        }
        let of_states = (std::mem::take(&mut self.unkeyed), std::mem::take(&mut self.instances));
        let value = self.value(written);
        (self.unkeyed, self.instances) = of_states;
        value
    }

    fn convert(&mut self, written: &Term) -> Term {
        with_stack(|| match self.vocabulary.roles.get(&written.symbol()).cloned() {
            Some(Role::Cell { name, color }) => {
                let holds_cells = written.args().len() != 1 || self.vocabulary.is_structure(&written.args()[0]);
                let inner = |arg| if holds_cells { self.inner_cell(arg) } else { self.value(arg) };
                let contents = written.args().iter().map(inner).collect();
                self.cell(&name, color, holds_cells, contents)
            }
            Some(Role::Unit(symbol) | Role::Element(symbol) | Role::Concat(symbol)) => self.collection(symbol, written),
            None if written.args().is_empty() => written.clone(),
            None => {
                let args: Vec<Term> = written.args().iter().map(|arg| self.operand(arg)).collect();
                match written.symbol() {
                    Symbol::SEQUENCE => args.into_iter().rfold(Term::DOT_K, |rest, item| sequence::concat(item, rest)),
                    symbol => Term::apply(symbol, args),
                }
            }
        })
    }

    /// A cell of one value that is passed to a function, as a key is, stays on its line.
    fn operand(&mut self, written: &Term) -> Term {
        match written.args() {
            [inner] if self.vocabulary.cell_name(written).is_some() && !self.vocabulary.is_structure(inner) => {
                Term::apply(written.symbol(), [self.value(inner)])
            }
            _ => self.value(written),
        }
    }

    fn cell(&mut self, name: &str, color: Option<String>, holds_cells: bool, contents: Vec<Term>) -> Term {
        let symbol = *self.cells.entry((name.into(), contents.len(), holds_cells)).or_insert_with(|| {
            let notation = Notation::cell(name, &vec![Sort::ITEM; contents.len()]);
            add_symbol(&mut self.vocabulary.signature, name, Form::Cell { holds_cells, color }, notation)
        });
        Term::apply(symbol, contents)
    }

    /// What stands among the cells inside another.
    fn inner_cell(&mut self, written: &Term) -> Term {
        // pyk leaves out the collection around a repeated cell's only instance.
        let repeated = self.vocabulary.cell_name(written).and_then(|name| self.vocabulary.repeated.get(&folded(name)));
        if let Some(&collection) = repeated {
            return self.collection(collection, written);
        }
        let value = self.value(written);
        if self.vocabulary.is_structure(written) { value } else { self.leaf(REST, value) }
    }

    /// The elements of a written collection in order, and among them whatever else is joined in.
    fn members<'t>(&self, symbol: Symbol, written: &'t Term) -> Vec<(&'t Term, bool)> {
        let (mut members, mut pending) = (Vec::new(), vec![written]);
        while let Some(term) = pending.pop() {
            match self.vocabulary.roles.get(&term.symbol()) {
                Some(&Role::Unit(of)) if of == symbol => {}
                Some(&Role::Concat(of)) if of == symbol => pending.extend(term.args().iter().rev()),
                role => members.push((term, matches!(role, Some(&Role::Element(of)) if of == symbol))),
            }
        }
        members
    }

    fn collection(&mut self, symbol: Symbol, written: &Term) -> Term {
        let members = self.members(symbol, written);
        let kind = self.vocabulary.parts(symbol).kind;
        if let CollectionKind::Cells { keyed } = kind {
            return self.repeated_cells(symbol, keyed, &members);
        }
        let mut runs = Vec::new();
        let same_run = |a: &(_, bool), b: &(_, bool)| kind == CollectionKind::Map || (a.1 && b.1);
        for run in members.chunk_by(same_run) {
            let mut firsts = || run.iter().map(|(element, _)| self.value(&element.args()[0])).collect::<Vec<_>>();
            runs.push(match (kind, run) {
                (CollectionKind::Map, _) => self.map(symbol, run),
                (_, [(other, false)]) => self.value(other),
                (CollectionKind::List, _) => list::from_items(symbol, &firsts()),
                _ => set_of(symbol, firsts()),
            });
        }
        let concat = self.vocabulary.parts(symbol).concat;
        runs.into_iter().reduce(|left, right| Term::apply(concat, [left, right])).unwrap_or(Term::constant(symbol))
    }

    /// A symbolic remainder goes under a key of its own, so that the rest is still compared by key.
    fn map(&mut self, symbol: Symbol, members: &[(&Term, bool)]) -> Term {
        let mut built = map::empty(symbol);
        for &(member, is_element) in members {
            let (key, value) = match member.args() {
                [key, value] if is_element => (Some(self.value(key)), self.value(value)),
                _ => (None, self.value(member)),
            };
            match key {
                Some(key) if map::get(&built, &key).is_none() => map::insert(&mut built, key, value),
                Some(key) => {
                    let repeated = Term::apply(self.vocabulary.parts(symbol).element, [key, value]);
                    self.add_rest(&mut built, repeated)
                }
                None => self.add_rest(&mut built, value),
            };
        }
        built
    }

    fn add_rest(&mut self, built: &mut Term, value: Term) -> bool {
        // An instance is labelled by its cell and its key, and the cell is called `...` already.
        let name = if self.vocabulary.holds_instances(built.symbol()) { "rest" } else { REST };
        let mut key = self.vocabulary.verbatim(REST, name);
        if map::get(built, &key).is_some() {
            key = self.vocabulary.verbatim(REST, &format!("{name}{}", map::len(built)));
        }
        map::insert(built, key, value)
    }

    fn repeated_cells(&mut self, symbol: Symbol, keyed: bool, members: &[(&Term, bool)]) -> Term {
        let (mut instances, mut others) = (Vec::new(), Vec::new());
        for &(member, is_element) in members {
            let written = member.args().last().filter(|_| is_element).unwrap_or(member);
            let is_cell = self.vocabulary.cell_name(written).is_some();
            if is_cell { &mut instances } else { &mut others }.push((written, self.value(written)));
        }
        let cells: Vec<Term> = instances.iter().map(|(_, cell)| cell.clone()).collect();
        let keys =
            if keyed { cells.iter().map(|cell| self.key_of(cell)).collect() } else { self.identify(symbol, cells) };
        let mut built = map::empty(symbol);
        for ((written, cell), key) in instances.into_iter().zip(keys) {
            self.instances.push((written.clone(), key.clone(), cell.clone()));
            match map::get(&built, &key) {
                None => map::insert(&mut built, key, cell),
                Some(_) => self.add_rest(&mut built, cell),
            };
        }
        for (_, other) in others {
            let cell = self.leaf(REST, other);
            self.add_rest(&mut built, cell);
        }
        built
    }

    /// K keys an instance by its first cell.
    fn key_of(&self, instance: &Term) -> Term {
        let first = instance.args().first().unwrap_or(instance);
        let is_cell = matches!(self.vocabulary.signature[first.symbol()].form, Form::Cell { .. });
        first.args().first().filter(|_| is_cell).unwrap_or(first).clone()
    }

    /// Numbers instances in order of creation. K records no identity for them, so one is taken to
    /// be the earlier instance with the same `<id>`, or an equal one, or else one that is left over.
    fn identify(&mut self, symbol: Symbol, cells: Vec<Term>) -> Vec<Term> {
        let signature = &self.vocabulary.signature;
        let id = |cell: &Term| cell.args().iter().find(|inner| signature[inner.symbol()].name == "id").cloned();
        let memory = self.unkeyed.entry(symbol).or_default();
        let mut earlier: FxHashMap<Term, Vec<Term>> = FxHashMap::default();
        for (key, cell) in memory.instances.iter().rev() {
            earlier.entry(id(cell).unwrap_or(cell.clone())).or_default().push(key.clone());
        }
        let found: Vec<Option<Term>> =
            cells.iter().map(|cell| earlier.get_mut(&id(cell).unwrap_or(cell.clone()))?.pop()).collect();
        let taken: FxHashSet<&Term> = found.iter().flatten().collect();
        let mut left_over = memory.instances.iter().filter(|(key, cell)| !taken.contains(key) && id(cell).is_none());
        let mut keys = Vec::new();
        for key in &found {
            keys.push(key.clone().or_else(|| left_over.next().map(|(key, _)| key.clone())).unwrap_or_else(|| {
                memory.created += 1;
                Term::int(memory.created - 1)
            }));
        }
        memory.instances = keys.iter().cloned().zip(cells).collect();
        keys
    }
}
