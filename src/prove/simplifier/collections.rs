//! Maps, sets, lists and repeated cells, of which only some entries may be known.

use super::{CeilKind, Simplifier};
use crate::hooks::Hook;
use crate::k::CellType;
use crate::prove::symbolic::value::{Head, Value};
use crate::term::{CollectionKind, Sort, Symbol, with_stack};

impl Simplifier<'_> {
    pub fn kind(&self, collection: &Value) -> Option<CollectionKind> {
        self.theory.collection(collection.sort()).map(|(_, kind)| kind)
    }

    pub fn is_table(&self, collection: &Value) -> bool {
        matches!(self.kind(collection), Some(CollectionKind::Map | CollectionKind::Set))
    }

    /// What no two entries of a collection of this kind share.
    pub fn key<'v>(&self, part: &'v Value, kind: Option<CollectionKind>) -> Option<&'v Value> {
        let first_of = |cell: &'v Value| cell.args().first().filter(|_| matches!(cell.head(), Head::Constructor(_)));
        let first = part.args().first().filter(|_| part.is_entry())?;
        match kind? {
            CollectionKind::Map | CollectionKind::Set => Some(first),
            CollectionKind::Cells { keyed: true } => first_of(first_of(first)?),
            CollectionKind::Cells { keyed: false } | CollectionKind::List => None,
        }
    }

    /// The collection of parts that are known to share no key.
    pub fn collect(&self, sort: Sort, parts: Vec<Value>) -> Value {
        let mut parts: Vec<Value> = parts.iter().flat_map(Value::parts).cloned().collect();
        match (self.theory.collection(sort), parts.as_slice()) {
            (_, [only]) if !only.is_entry() => only.clone(),
            (Some((symbol, kind)), _) => {
                if kind != CollectionKind::List {
                    parts.sort_by_key(|part| (!part.is_entry(), self.key(part, Some(kind)).unwrap_or(part).digest()));
                }
                Value::new(Head::Collection(symbol), parts, sort)
            }
            (None, _) => Value::sequence(&parts),
        }
    }

    /// Puts `parts` side by side; they are the values of `written`.
    pub fn join(&mut self, symbol: Symbol, written: &[Value], parts: Vec<Value>) -> Value {
        let sort = self.theory.sort_of(symbol);
        let kind = self.theory.collection(sort).map(|(_, kind)| kind);
        let parts: Vec<Value> = parts.into_iter().map(|part| self.as_part(part, sort)).collect();
        if self.theory.lowered.symbols.repeated(symbol).is_some_and(|cell| cell.kind == CellType::Set) {
            return self.set_of_cells(sort, &parts);
        } else if matches!(kind, Some(CollectionKind::List | CollectionKind::Cells { keyed: false })) {
            return self.collect(sort, parts);
        }
        let is_fresh = |part: &Value| self.key(part, kind).is_some_and(|key| has_marked_slot(key, '!'));
        // Fresh keys come last, so that all that is asked of them can be assumed.
        let mut parts: Vec<(bool, Value)> = written.iter().map(is_fresh).zip(parts).collect();
        parts.sort_by_key(|(is_fresh, _)| *is_fresh);
        let mut whole = self.collect(sort, Vec::new());
        for (is_fresh, part) in parts {
            let part = self.collect(sort, vec![part]);
            let is_apart = self.disjoint(&whole, &part);
            // A goal's sets are matched like a rule's, so their parts are apart.
            let is_goal = !self.is_running && written.iter().any(|part| has_marked_slot(part, '?'));
            if kind == Some(CollectionKind::Set) && !is_goal {
                whole = self.union(&whole, &part, &is_apart);
                self.add_ceil(is_apart, CeilKind::Apart);
            } else {
                whole = self.collect(sort, vec![whole, part]);
                self.add_ceil(is_apart, if is_fresh { CeilKind::Fresh } else { CeilKind::Defined });
            }
        }
        whole
    }

    /// Equal instances are one. Those that may or may not be equal are needed to differ, as no term says either.
    fn set_of_cells(&mut self, sort: Sort, parts: &[Value]) -> Value {
        let mut kept: Vec<Value> = Vec::new();
        for part in parts.iter().flat_map(Value::parts) {
            if kept.contains(part) {
                continue;
            }
            for other in kept.iter().filter(|other| other.is_entry() && part.is_entry()) {
                self.add_ceil(self.equal(&other.args()[0], &part.args()[0]).negated(), CeilKind::Defined);
            }
            kept.push(part.clone());
        }
        self.collect(sort, kept)
    }

    /// A term that stands for one repeated cell is a collection of that one.
    pub fn as_part(&self, part: Value, whole: Sort) -> Value {
        let is_cells = matches!(self.theory.collection(whole), Some((_, CollectionKind::Cells { .. })));
        if is_cells && !part.is_entry() && part.sort() != whole { Value::entry(vec![part]) } else { part }
    }

    pub fn union(&mut self, first: &Value, second: &Value, is_apart: &Value) -> Value {
        let sort = first.sort();
        let (closed, other) = if first.parts().iter().all(Value::is_entry) { (first, second) } else { (second, first) };
        match self.theory.hooked(Hook::SetUnion) {
            _ if self.holds(is_apart) => self.collect(sort, vec![first.clone(), second.clone()]),
            Some(union) if !closed.parts().iter().all(Value::is_entry) => {
                Value::new(Head::Call(union), vec![first.clone(), second.clone()], sort)
            }
            _ => self.overwrite(other, closed.parts()),
        }
    }

    /// A map or set with `entries` in place of any that have their keys.
    pub fn overwrite(&mut self, table: &Value, entries: &[Value]) -> Value {
        let rest = entries.iter().fold(table.clone(), |rest, entry| self.without(&rest, &entry.args()[0]));
        self.collect(table.sort(), [entries, &[rest]].concat())
    }

    pub fn disjoint(&self, first: &Value, second: &Value) -> Value {
        let kind = self.kind(first);
        let is_apart = |a: &Value, b: &Value| match (self.key(a, kind), self.key(b, kind)) {
            (Some(a), Some(b)) => self.equal(a, b).negated(),
            (Some(key), None) => self.contains(key, b).negated(),
            (None, Some(key)) => self.contains(key, a).negated(),
            (None, None) => {
                let mut both = vec![a.clone(), b.clone()];
                both.sort_by_key(Value::digest);
                Value::condition(Head::Disjoint, both)
            }
        };
        Value::all(first.parts().iter().flat_map(|a| second.parts().iter().map(move |b| is_apart(a, b))))
    }

    pub fn contains(&self, key: &Value, table: &Value) -> Value {
        with_stack(|| match (table.head(), table.args(), self.theory.hook_of(table)) {
            (Head::Entry, [own, ..], _) => self.equal(key, own),
            (Head::Collection(_), parts, _) if self.kind(table) == Some(CollectionKind::Cells { keyed: true }) => {
                Value::any(parts.iter().map(|part| match self.key(part, self.kind(table)) {
                    Some(own) => self.equal(key, own),
                    None => Value::condition(Head::Contains, vec![key.clone(), part.clone()]),
                }))
            }
            (Head::Collection(_), parts, _) | (_, parts, Hook::SetUnion | Hook::MapKeys | Hook::MapUpdateAll) => {
                Value::any(parts.iter().map(|part| self.contains(key, part)))
            }
            (_, parts, Hook::SetIntersection) => Value::all(parts.iter().map(|part| self.contains(key, part))),
            (_, [kept, removed], Hook::SetDifference | Hook::MapRemoveAll) => {
                Value::all([self.contains(key, kept), self.contains(key, removed).negated()])
            }
            (Head::Without, [inner, removed], _) => {
                Value::all([self.equal(key, removed).negated(), self.contains(key, inner)])
            }
            (Head::If, ..) => self.in_both_cases(table, |case| self.contains(key, case)),
            _ => Value::condition(Head::Contains, vec![key.clone(), table.clone()]),
        })
    }

    /// The places where a key may be among `parts`, each with the condition that it is there.
    pub fn places(&mut self, key: &Value, parts: &[Value]) -> Vec<(usize, Value)> {
        let mut places: Vec<(usize, Value)> = parts.iter().map(|part| self.contains(key, part)).enumerate().collect();
        match places.iter().find(|(_, is_there)| is_there.is_true()) {
            Some(certain) => return vec![certain.clone()],
            None => places.retain(|(_, is_there)| self.may_hold(is_there)),
        }
        places
    }

    /// The value under a key, given that there is one.
    pub fn lookup(&mut self, map: &Value, key: &Value) -> Value {
        let unresolved = || Value::new(Head::Lookup, vec![map.clone(), key.clone()], Sort::ITEM);
        match (map.head(), map.args()) {
            (Head::Entry, [_, value]) => value.clone(),
            (Head::Without, [inner, _]) => with_stack(|| self.lookup(inner, key)),
            (Head::Collection(_), parts) => {
                let places = self.places(key, parts).into_iter();
                let cases = places.map(|(place, is_there)| (is_there, self.lookup(&parts[place], key))).collect();
                self.first_of(cases).unwrap_or_else(unresolved)
            }
            _ => unresolved(),
        }
    }

    pub fn without(&mut self, table: &Value, key: &Value) -> Value {
        let (sort, parts) = (table.sort(), table.parts());
        let places = self.places(key, parts);
        let is_affected = |place: usize| places.iter().any(|(own, _)| *own == place);
        let mut kept: Vec<Value> =
            (0..parts.len()).filter(|&it| !is_affected(it)).map(|it| parts[it].clone()).collect();
        match places.as_slice() {
            [] => {}
            [(place, is_there)] if parts[*place].is_entry() && self.holds(is_there) => {}
            _ => {
                let affected = self.collect(sort, places.iter().map(|(place, _)| parts[*place].clone()).collect());
                kept.push(removal(&affected, key));
            }
        }
        self.collect(sort, kept)
    }
}

fn has_marked_slot(term: &Value, mark: char) -> bool {
    term.slots().iter().any(|slot| slot.name().is_some_and(|name| name.starts_with(mark)))
}

/// Keys are taken out in one fixed order, so that updates in any order give one term.
fn removal(table: &Value, key: &Value) -> Value {
    let args = match (table.head(), table.args()) {
        (Head::Without, [inner, last]) if last.digest() > key.digest() => {
            vec![with_stack(|| removal(inner, key)), last.clone()]
        }
        _ => vec![table.clone(), key.clone()],
    };
    Value::new(Head::Without, args, table.sort())
}
