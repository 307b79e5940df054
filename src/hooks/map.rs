//! `MAP` and `SET`, which share a representation.

use super::Implementation;
use super::call::{Call, Outcome, undefined};
use super::value::{size, take};
use crate::term::{CollectionKind, Term, list, map};

pub fn lookup_map(name: &str) -> Option<Implementation> {
    Some(match name {
        "unit" => hook!(|call| Ok(map::empty(call.expect(call.result, CollectionKind::Map)?))),
        "element" => hook!(|call, key, value| {
            Ok(map::single(call.expect(call.result, CollectionKind::Map)?, take(key), take(value)))
        }),
        "concat" => hook!(|call, left, right| disjoint_union(call, left, right)),
        "lookup" => hook!(|call, map, key| match map::get(call.map(map)?, key) {
            Some(value) => Ok(value.clone()),
            None => Err(undefined(format!("the map has no key {}", call.show(key)))),
        }),
        "lookupOrDefault" => {
            hook!(|call, map, key, default| Ok(map::get(call.map(map)?, key).unwrap_or(default).clone()))
        }
        "in_keys" => hook!(|call, key, map| Ok(Term::bool(map::get(call.map(map)?, key).is_some()))),
        "update" => hook!(|call, map, key, value| {
            call.map(map)?;
            map::insert(map, take(key), take(value));
            Ok(take(map))
        }),
        "updateAll" => hook!(|call, map, updates| {
            call.map(map)?;
            for entry in map::iter(call.map(updates)?) {
                map::insert(map, entry.key().clone(), entry.value().clone());
            }
            Ok(take(map))
        }),
        "remove" => hook!(|call, map, key| {
            call.map(map)?;
            Ok(without(map, [&*key].into_iter()))
        }),
        "removeAll" => hook!(|call, map, set| {
            call.map(map)?;
            Ok(without(map, keys(call.set(set)?)))
        }),
        "difference" => hook!(|call, left, right| {
            let shared: Vec<Term> = common(call.map(left)?, call.map(right)?).cloned().collect();
            Ok(without(left, shared.iter()))
        }),
        "inclusion" => hook!(|call, left, right| Ok(includes(call.map(right)?, call.map(left)?))),
        "size" => hook!(|call, map| Ok(size(map::len(call.map(map)?)))),
        "choice" => hook!(|call, map| choice(call.map(map)?)),
        "keys" => hook!(|call, map| call.set_of(keys(call.map(map)?).cloned())),
        "keys_list" => hook!(|call, map| call.list_of(keys(call.map(map)?).cloned())),
        "values" => hook!(|call, map| call.list_of(map::iter(call.map(map)?).map(|entry| entry.value().clone()))),
        _ => return None,
    })
}

pub fn lookup_set(name: &str) -> Option<Implementation> {
    Some(match name {
        "unit" => hook!(|call| Ok(map::empty(call.expect(call.result, CollectionKind::Set)?))),
        "element" => hook!(|call, item| Ok(map::element(call.expect(call.result, CollectionKind::Set)?, take(item)))),
        "concat" | "union" => hook!(|call, left, right| {
            call.set(right)?;
            let (mut larger, smaller) = larger_first(call.set(left)?.symbol() == right.symbol(), left, right);
            for item in keys(&smaller) {
                map::add(&mut larger, item.clone());
            }
            Ok(larger)
        }),
        "in" => hook!(|call, item, set| Ok(Term::bool(map::get(call.set(set)?, item).is_some()))),
        "remove" => hook!(|call, set, item| {
            call.set(set)?;
            Ok(without(set, [&*item].into_iter()))
        }),
        "difference" => hook!(|call, left, right| {
            let shared: Vec<Term> = common(call.set(left)?, call.set(right)?).cloned().collect();
            Ok(without(left, shared.iter()))
        }),
        "intersection" => hook!(|call, left, right| call.set_of(common(call.set(left)?, call.set(right)?).cloned())),
        "inclusion" => hook!(|call, left, right| Ok(includes(call.set(right)?, call.set(left)?))),
        "size" => hook!(|call, set| Ok(size(map::len(call.set(set)?)))),
        "choice" => hook!(|call, set| choice(call.set(set)?)),
        "set2list" => hook!(|call, set| call.list_of(keys(call.set(set)?).cloned())),
        "list2set" => hook!(|call, items| call.set_of(list::iter(call.list(items)?).cloned())),
        _ => return None,
    })
}

fn keys(map: &Term) -> impl Iterator<Item = &Term> {
    map::iter(map).map(map::Entry::key)
}

/// Takes both, so that the smaller can be put into the larger. Two of different sorts keep their order.
fn larger_first(same_sort: bool, left: &mut Term, right: &mut Term) -> (Term, Term) {
    if same_sort && map::len(left) < map::len(right) { (take(right), take(left)) } else { (take(left), take(right)) }
}

fn disjoint_union(call: &Call<'_>, left: &mut Term, right: &mut Term) -> Outcome {
    let (mut larger, smaller) = larger_first(call.map(left)?.symbol() == call.map(right)?.symbol(), left, right);
    for entry in map::iter(&smaller) {
        if !map::insert(&mut larger, entry.key().clone(), entry.value().clone()) {
            return Err(undefined(format!("both maps have the key {}", call.show(entry.key()))));
        }
    }
    Ok(larger)
}

fn without<'a>(map: &mut Term, keys: impl Iterator<Item = &'a Term>) -> Term {
    for key in keys {
        map::remove(map, key);
    }
    take(map)
}

/// The keys that have the same value in both.
fn common<'a>(left: &'a Term, right: &'a Term) -> impl Iterator<Item = &'a Term> {
    let (smaller, larger) = if map::len(left) <= map::len(right) { (left, right) } else { (right, left) };
    map::iter(smaller).filter(|entry| map::get(larger, entry.key()) == Some(entry.value())).map(map::Entry::key)
}

fn includes(whole: &Term, part: &Term) -> Term {
    Term::bool(map::iter(part).all(|entry| map::get(whole, entry.key()) == Some(entry.value())))
}

fn choice(map: &Term) -> Outcome {
    keys(map).next().cloned().ok_or_else(|| undefined("an empty collection has nothing to choose"))
}

#[cfg(test)]
mod tests {
    use crate::hooks::fixture::check;

    #[test]
    fn maps() {
        check(
            "MAP.concat(Map(1, 2), Map(3, 4, 5, 6)) => Map(1, 2, 3, 4, 5, 6)
            MAP.concat(Map(1, 2), Map(1, 2)) => undefined: the key `1`
            MAP.lookup(Map(1, 2), 7) => undefined: no key `7`
            MAP.lookupOrDefault(Map(1, 2), 7, 0) => 0
            MAP.update(Map(1, 2), 1, 3) => Map(1, 3)
            MAP.updateAll(Map(1, 2), Map(1, 3, 4, 5)) => Map(1, 3, 4, 5)
            MAP.difference(Map(1, 2, 3, 4), Map(1, 2, 3, 5)) => Map(3, 4)
            MAP.removeAll(Map(1, 2, 3, 4), Set(3, 9)) => Map(1, 2)
            MAP.remove(Map(1, 2), 1) => .Map
            MAP.inclusion(Map(1, 2), Map(1, 3, 2, 2)) => false
            MAP.keys(Map(1, 2, 3, 4)) => Set(1, 3)
            MAP.values(Map(3, 4, 1, 2)) => List(2, 4)
            MAP.choice(.Map) => undefined: empty
            MAP.size(List(1)) => refused: a Map",
        );
    }

    #[test]
    fn sets() {
        check(
            "SET.concat(Set(1, 2), Set(2, 3, 4)) => Set(1, 2, 3, 4)
            SET.difference(Set(1, 2), Set(2, 3, 4)) => Set(1)
            SET.intersection(Set(1, 2), Set(2, 3, 4)) => Set(2)
            SET.inclusion(.Set, Set(1)) => true
            SET.in(2, Set(1)) => false
            SET.list2set(List(2, 1, 2)) => Set(1, 2)
            SET.set2list(Set(2, 1)) => List(1, 2)",
        );
    }
}
