//! `LIST`.

use super::call::{Call, HookError, Outcome, undefined};
use super::value::{check_items, clamped, natural, size, take};
use super::{Implementation, mint};
use crate::term::{CollectionKind, Symbol, Term, list};

pub fn lookup(name: &str) -> Option<Implementation> {
    Some(match name {
        "unit" => hook!(|call| Ok(list::empty(call.expect(call.result, CollectionKind::List)?))),
        "element" => hook!(|call, item| Ok(list::single(call.expect(call.result, CollectionKind::List)?, take(item)))),
        "concat" => hook!(|call, left, right| concat(call.list(left)?, call.list(right)?)),
        "push" => hook!(|call, item, rest| concat(&list::single(call.list(rest)?.symbol(), take(item)), rest)),
        "size" => hook!(|call, items| Ok(size(list::len(call.list(items)?)))),
        "sizeMInt" => hook!(|call, items| mint::result(call, &list::len(call.list(items)?).into())),
        "in" => hook!(|call, item, items| Ok(Term::bool(list::iter(call.list(items)?).any(|other| other == item)))),
        "in_keys" => hook!(|call, index, items| {
            Ok(Term::bool((0..list::len(call.list(items)?) as i64).contains(&clamped(index)?)))
        }),
        "get" | "lookup" => hook!(|call, items, index| get(call, items, index)),
        "getMInt" => hook!(|call, items, index| get(call, items, &mint::signed(index)?)),
        "update" => hook!(|call, items, index, value| update(call, items, index, value)),
        "updateMInt" => hook!(|call, items, index, value| update(call, items, &mint::unsigned(index)?, value)),
        "updateAll" => {
            hook!(|call, items, index, new| overwrite(call.list(items)?, natural(index, "index")?, call.list(new)?))
        }
        "fill" => hook!(|call, items, index, length, value| {
            let new = repeat(call.list(items)?.symbol(), value, natural(length, "length")?)?;
            overwrite(items, natural(index, "index")?, &new)
        }),
        "make" => hook!(|call, length, value| {
            repeat(call.expect(call.result, CollectionKind::List)?, value, natural(length, "length")?)
        }),
        "range" => hook!(|call, items, front, back| {
            let (front, back, len) = (natural(front, "count")?, natural(back, "count")?, list::len(call.list(items)?));
            if front + back > len {
                return Err(undefined(format!("a list of {len} items is too short to drop that many")));
            }
            Ok(list::slice(items, front, len - back))
        }),
        _ => return None,
    })
}

pub fn concat(left: &Term, right: &Term) -> Outcome {
    check_items(list::len(left) + list::len(right))?;
    Ok(list::concat(left, right))
}

/// Built by doubling, so that it takes little time and memory however long it is.
pub fn repeat(symbol: Symbol, item: &Term, count: usize) -> Outcome {
    if check_items(count)? == 0 {
        return Ok(list::empty(symbol));
    }
    let half = repeat(symbol, item, count / 2)?;
    let even = list::concat(&half, &half);
    Ok(if count % 2 == 1 { list::concat(&even, &list::single(symbol, item.clone())) } else { even })
}

/// `items`, with those from `start` on replaced by `new`.
pub fn overwrite(items: &Term, start: usize, new: &Term) -> Outcome {
    let (len, end) = (list::len(items), start + list::len(new));
    if end > len && end > start {
        return Err(undefined(format!("the new items run past the end of a list of {len}")));
    }
    concat(&concat(&list::slice(items, 0, start), new)?, &list::slice(items, end, len))
}

fn get(call: &Call<'_>, items: &Term, index: &Term) -> Outcome {
    let (len, signed) = (list::len(call.list(items)?), clamped(index)?);
    let from_front = usize::try_from(if signed < 0 { signed + len as i64 } else { signed }).ok();
    from_front.and_then(|at| list::get(items, at)).cloned().ok_or_else(|| outside(call, index, len))
}

fn update(call: &Call<'_>, items: &mut Term, index: &Term, value: &mut Term) -> Outcome {
    let len = list::len(call.list(items)?);
    *list::get_mut(items, natural(index, "index")?).ok_or_else(|| outside(call, index, len))? = take(value);
    Ok(take(items))
}

fn outside(call: &Call<'_>, index: &Term, len: usize) -> HookError {
    undefined(format!("the index {} is outside a list of {len} items", call.show(index)))
}

#[cfg(test)]
mod tests {
    use crate::hooks::fixture::check;

    #[test]
    fn indexing() {
        check(
            "LIST.get(List(5, 6, 7), -1) => 7
            LIST.get(List(5, 6, 7), 3) => undefined: `3` is outside a list of 3
            LIST.get(List(5, 6, 7), -4) => undefined: outside
            LIST.getMInt(List(5, 6, 7), 1p64) => 6
            LIST.update(List(5, 6), 1, 0) => List(5, 0)
            LIST.update(List(5, 6), 2, 0) => undefined: outside
            LIST.range(List(1, 2, 3, 4), 1, 2) => List(2)
            LIST.range(List(1), 1, 1) => undefined: too short",
        );
    }

    #[test]
    fn building() {
        check(
            "LIST.push(1, List(2)) => List(1, 2)
            LIST.make(5, 0) => List(0, 0, 0, 0, 0)
            LIST.size(LIST.make(200000001, 0)) => 200000001
            LIST.make(99999999999, 0) => refused: limit
            LIST.fill(List(1, 2, 3, 4), 1, 2, 0) => List(1, 0, 0, 4)
            LIST.fill(List(1), 5, 0, 0) => List(1)
            LIST.updateAll(List(1, 2, 3), 1, List(8, 9)) => List(1, 8, 9)
            LIST.updateAll(List(1, 2), 1, List(8, 9)) => undefined: past the end",
        );
    }
}
