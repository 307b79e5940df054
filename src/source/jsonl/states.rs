//! Turns JSON states and RFC 7386 patches into terms that share all they can with the state before.
//!
//! An object is a cell for each key. One that is large, or lies inside an array, is a map.

use std::borrow::Cow;

use indexmap::IndexMap;
use num_bigint::BigInt;
use rustc_hash::FxBuildHasher;
use serde::Deserialize;
use serde_json::value::RawValue;

use super::vocabulary::Vocabulary;
use crate::term::{Signature, Term, list, map};

/// A step copies the cells beside the ones that it changes, so objects with more keys become maps.
const MAX_CELLS: usize = 256;
const MAX_ROOT_CELLS: usize = 4096;
const MAX_DEPTH: usize = 150;
/// Reading an integer takes time in the square of its length, so longer ones stay text.
const MAX_DIGITS: usize = 10_000;
/// The cell that holds a state which is not itself cells.
const WHOLE_STATE: &str = "state";

#[derive(Clone, Copy, PartialEq)]
pub enum Update {
    Replace,
    Patch,
}

/// Borrowed unless it has escapes.
#[derive(Deserialize, PartialEq, Eq, Hash)]
struct Key<'j>(#[serde(borrow)] Cow<'j, str>);

impl std::borrow::Borrow<str> for Key<'_> {
    fn borrow(&self) -> &str {
        &self.0
    }
}

type Members<'j> = IndexMap<Key<'j>, &'j RawValue, FxBuildHasher>;

/// What is wrong with a value.
type Outcome<T> = Result<T, String>;

fn parse<'j, T: Deserialize<'j>>(json: &'j RawValue) -> Outcome<T> {
    serde_json::from_str(json.get()).map_err(|error| cause(&error))
}

/// The parser's complaint without its place.
pub fn cause(error: &serde_json::Error) -> String {
    let text = error.to_string();
    text.rsplit_once(" at line ").map_or(text.as_str(), |(cause, _)| cause).to_owned()
}

fn members(json: &RawValue, depth: usize) -> Outcome<Option<Members<'_>>> {
    if depth > MAX_DEPTH {
        return Err(format!("the state nests deeper than the limit of {MAX_DEPTH} levels"));
    }
    json.get().starts_with('{').then(|| parse(json)).transpose()
}

fn removes(json: &RawValue, update: Update) -> bool {
    update == Update::Patch && json.get() == "null"
}

/// `new`, or else `old` if that has the same head and shares every argument.
fn reuse(old: Option<&Term>, new: Term) -> Term {
    let same = |old: &&Term| {
        (old.symbol(), old.args().len(), old.bytes()) == (new.symbol(), new.args().len(), new.bytes())
            && old.is_node()
            && old.args().iter().zip(new.args()).all(|(left, right)| left.is(right))
    };
    old.filter(same).cloned().unwrap_or(new)
}

#[derive(Default)]
pub struct States {
    vocabulary: Vocabulary,
    latest: Option<Term>,
}

impl States {
    pub fn signature(&self) -> &Signature {
        &self.vocabulary.signature
    }

    pub fn advance(&mut self, json: &RawValue, update: Update) -> Outcome<Term> {
        let old = self.latest.take();
        let state = self.cell(None, old.as_ref(), json, update, 0)?;
        Ok(self.latest.insert(state).clone())
    }

    /// The cell `name`, or without one the root, that takes the place of `old`.
    fn cell(
        &mut self,
        name: Option<&str>,
        old: Option<&Term>,
        json: &RawValue,
        update: Update,
        depth: usize,
    ) -> Outcome<Term> {
        let old_cells = old.and_then(|old| self.vocabulary.cells_of(old));
        let old_leaf = old.filter(|_| old_cells.is_none()).map(|old| if name.is_some() { old } else { &old.args()[0] });
        let old_value = old_leaf.map(|leaf| &leaf.args()[0]);
        // A map stays one, since a change of form shows as a change of everything.
        let was_map = old_value.is_some_and(|value| value.symbol() == self.vocabulary.map);
        let value = match members(json, depth)? {
            Some(members) if was_map => self.map(old_value, members, update, depth)?,
            Some(members) => {
                let old_cells = old_cells.unwrap_or_default();
                let limit = if name.is_some() { MAX_CELLS } else { MAX_ROOT_CELLS };
                if self.fits_cells(old_cells, &members, update, limit) {
                    let cells = self.cells(old_cells, members, update, depth)?;
                    return Ok(reuse(old, self.vocabulary.group(name, cells)));
                }
                self.map(Some(&self.cells_as_map(old_cells)), members, update, depth)?
            }
            None => self.value(old_value, json, update, depth)?,
        };
        let leaf = reuse(old_leaf, self.vocabulary.leaf(name.unwrap_or(WHOLE_STATE), value));
        Ok(if name.is_some() { leaf } else { Term::apply(self.vocabulary.wrapper, [leaf]) })
    }

    fn fits_cells(&self, old: &[Term], members: &Members<'_>, update: Update, limit: usize) -> bool {
        let staying = || members.iter().filter(|(_, json)| !removes(json, update));
        let unmentioned = || old.iter().filter(|cell| !members.contains_key(self.vocabulary.name_of(cell))).count();
        let small = old.len() + members.len() <= limit
            || staying().count() + if update == Update::Patch { unmentioned() } else { 0 } <= limit;
        small && staying().all(|(key, _)| self.vocabulary.admits(&key.0))
    }

    /// Keys keep the order in which they first came, whatever order a line gives them in.
    fn cells(&mut self, old: &[Term], members: Members<'_>, update: Update, depth: usize) -> Outcome<Vec<Term>> {
        let mut cells = Vec::with_capacity(old.len().max(members.len()));
        let mut is_new = vec![true; members.len()];
        for cell in old {
            match members.get_full(self.vocabulary.name_of(cell)) {
                Some((index, key, json)) => {
                    is_new[index] = false;
                    if !removes(json, update) {
                        cells.push(self.cell(Some(&key.0), Some(cell), json, update, depth + 1)?);
                    }
                }
                None if update == Update::Patch => cells.push(cell.clone()),
                None => {}
            }
        }
        for ((key, json), _) in members.iter().zip(is_new).filter(|((_, json), new)| *new && !removes(json, update)) {
            cells.push(self.cell(Some(&key.0), None, json, update, depth + 1)?);
        }
        Ok(cells)
    }

    fn cells_as_map(&self, cells: &[Term]) -> Term {
        let entry = |cell: &Term| {
            let inner = self.vocabulary.cells_of(cell);
            let value = inner.map_or_else(|| cell.args()[0].clone(), |inner| self.cells_as_map(inner));
            map::single(self.vocabulary.map, self.key(self.vocabulary.name_of(cell)), value)
        };
        map::from_entries(self.vocabulary.map, cells.iter().map(entry).collect())
    }

    fn key(&self, name: &str) -> Term {
        Term::blob(self.vocabulary.key, name.as_bytes())
    }

    fn value(&self, old: Option<&Term>, json: &RawValue, update: Update, depth: usize) -> Outcome<Term> {
        if let Some(members) = members(json, depth)? {
            return self.map(old, members, update, depth);
        }
        let text = json.get();
        let is_integer = text.len() <= MAX_DIGITS && text.bytes().all(|byte| byte == b'-' || byte.is_ascii_digit());
        let term = match text {
            "true" => Term::TRUE,
            "false" => Term::FALSE,
            _ if text.starts_with('[') => return self.list(old, &parse::<Vec<&RawValue>>(json)?, depth),
            _ if text.starts_with('"') => self.vocabulary.string(&parse::<Key<'_>>(json)?.0),
            _ if is_integer => match text.parse() {
                Ok(small) => Term::int(small),
                Err(_) => Term::big(&text.parse::<BigInt>().map_err(|error| error.to_string())?),
            },
            _ => Term::blob(self.vocabulary.literal, text.as_bytes()),
        };
        Ok(if term.is_node() { reuse(old, term) } else { term })
    }

    fn map(&self, old: Option<&Term>, members: Members<'_>, update: Update, depth: usize) -> Outcome<Term> {
        let empty = map::empty(self.vocabulary.map);
        let old = old.filter(|old| old.symbol() == empty.symbol()).unwrap_or(&empty);
        let mut new = old.clone();
        for (name, json) in &members {
            let key = self.key(&name.0);
            let old_value = map::get(old, &key);
            if removes(json, update) {
                map::remove(&mut new, &key);
                continue;
            }
            let value = self.value(old_value, json, update, depth + 1)?;
            if !old_value.is_some_and(|old| old.is(&value)) {
                map::insert(&mut new, key, value);
            }
        }
        if update == Update::Replace && map::len(&new) > members.len() {
            let keys = map::iter(old).map(map::Entry::key);
            for key in keys.filter(|key| !members.contains_key(key.text().unwrap_or_default())) {
                map::remove(&mut new, key);
            }
        }
        Ok(new)
    }

    /// Keeps the old list's equal start and end, so that a growing log costs little to store.
    fn list(&self, old: Option<&Term>, items: &[&RawValue], depth: usize) -> Outcome<Term> {
        let empty = list::empty(self.vocabulary.list);
        let old = old.filter(|old| old.symbol() == empty.symbol()).unwrap_or(&empty);
        let old_items: Vec<&Term> = list::iter(old).collect();
        let item = |(index, json): (usize, &&RawValue)| {
            self.value(old_items.get(index).copied(), json, Update::Replace, depth + 1)
        };
        let items: Vec<Term> = items.iter().enumerate().map(item).collect::<Outcome<_>>()?;
        let start = old_items.iter().zip(&items).take_while(|(old, new)| old.is(new)).count();
        let ends = old_items[start..].iter().rev().zip(items[start..].iter().rev());
        let end = ends.take_while(|(old, new)| **old == *new).count();
        let middle = list::from_items(self.vocabulary.list, &items[start..items.len() - end]);
        let front = list::concat(&list::slice(old, 0, start), &middle);
        Ok(list::concat(&front, &list::slice(old, old_items.len() - end, old_items.len())))
    }
}
