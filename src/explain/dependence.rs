//! The parts of a term that something later depends on.

use rustc_hash::FxHashMap;

use crate::term::{CollectionKind, Signature, Symbol, Term, list, map, sequence, with_stack};

/// It has the shape of its term. That of a computation is that of its first item, with `later` for the others.
#[derive(Clone, Default)]
pub struct Dependence {
    pub head: bool,
    pub whole: bool,
    /// By the index of an argument or of a list's item, or by a map's key. Even an empty one needs its key there.
    pub parts: FxHashMap<Term, Dependence>,
    /// By the index of an item of the computation, from 1.
    pub later: Vec<(usize, Dependence)>,
}

pub fn index(place: usize) -> Term {
    Term::int(place as i64)
}

impl Dependence {
    pub fn head() -> Dependence {
        let mut need = Dependence::default();
        need.head = true;
        need
    }

    pub fn whole() -> Dependence {
        let mut need = Dependence::head();
        need.whole = true;
        need
    }

    /// All of a value. Entries and items are listed, so that each is no longer needed before it was written.
    pub fn all_of(signature: &Signature, value: &Term) -> Dependence {
        let mut need = Dependence::default();
        match signature.collection(value.symbol()).map(|collection| collection.kind) {
            Some(CollectionKind::List) => {
                need.parts = (0..list::len(value)).map(|at| (index(at), Dependence::whole())).collect()
            }
            Some(_) => need.parts = map::iter(value).map(|entry| (entry.key().clone(), Dependence::whole())).collect(),
            None if value.symbol() == Symbol::SEQUENCE => {
                (0..sequence::iter(value).count()).for_each(|place| need.add_item(place, Dependence::whole()));
            }
            None => need = Dependence::whole(),
        }
        need
    }

    pub fn is_empty(&self) -> bool {
        !self.head && self.parts.is_empty() && self.later.is_empty()
    }

    pub fn add(&mut self, mut other: Dependence) {
        (self.head, self.whole) = (self.head || other.head, self.whole || other.whole);
        if self.parts.len() < other.parts.len() {
            std::mem::swap(&mut self.parts, &mut other.parts);
        }
        other.parts.drain().for_each(|(key, part)| with_stack(|| self.parts.entry(key).or_default().add(part)));
        other.later.drain(..).for_each(|(place, item)| self.add_item(place, item));
    }

    /// Takes what is needed of an entry, if even its presence is.
    pub fn take_entry(&mut self, key: &Term) -> Option<Dependence> {
        let part = self.parts.remove(key);
        if self.whole { Some(Dependence::whole()) } else { part }
    }

    pub fn add_entry(&mut self, key: Term, part: Dependence) {
        self.parts.entry(key).or_default().add(part);
    }

    pub fn take_argument(&mut self, place: usize) -> Dependence {
        self.take_entry(&index(place)).unwrap_or_default()
    }

    pub fn add_argument(&mut self, place: usize, part: Dependence) {
        if !part.is_empty() {
            self.add_entry(index(place), part);
        }
    }

    /// Adds the needs of a computation that starts at the item `place` of this one.
    pub fn add_item(&mut self, place: usize, mut item: Dependence) {
        for (offset, later) in std::mem::take(&mut item.later) {
            self.add_item(place + offset, later);
        }
        match self.later.iter_mut().find(|(own, _)| *own == place) {
            _ if item.is_empty() => {}
            _ if place == 0 => self.add(item),
            Some((_, own)) => own.add(item),
            None => self.later.push((place, item)),
        }
    }

    /// Takes the needs of the first `count` items of a computation, and leaves those of the rest.
    pub fn take_items(&mut self, count: usize) -> Dependence {
        if count == 0 {
            return Dependence::default();
        }
        let mut front = std::mem::take(self);
        let rest: Vec<_> = front.later.extract_if(.., |(place, _)| *place >= count).collect();
        rest.into_iter().for_each(|(place, item)| self.add_item(place - count, item));
        front
    }

    /// The same for a list.
    pub fn take_list_items(&mut self, count: usize) -> Dependence {
        let mut front = if self.whole && count > 0 { Dependence::whole() } else { Dependence::default() };
        for (key, part) in std::mem::take(&mut self.parts) {
            let place = key.as_small().unwrap_or(0) as usize;
            if place < count { front.add_entry(key, part) } else { self.add_entry(index(place - count), part) }
        }
        front
    }

    /// Adds the needs of a list that starts at the item `place` of this one.
    pub fn add_list(&mut self, place: usize, mut items: Dependence) {
        self.whole |= items.whole;
        self.head |= items.whole;
        for (key, part) in items.parts.drain() {
            self.add_entry(index(place + key.as_small().unwrap_or(0) as usize), part);
        }
    }
}

impl Drop for Dependence {
    fn drop(&mut self) {
        if !self.parts.is_empty() {
            with_stack(|| self.parts.clear());
        }
    }
}
