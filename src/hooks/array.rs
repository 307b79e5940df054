//! `ARRAY`. As in K, a value is `arr(items, length, default)`, and only `in_keys` reads the length.

use super::call::{Call, Outcome, wrong_sort};
use super::list::{concat, overwrite, repeat};
use super::value::{clamped, natural, take};
use super::{Implementation, int};
use crate::term::{Term, list};

const ARRAY: &str = "Array:value";

pub fn lookup(name: &str) -> Option<Implementation> {
    Some(match name {
        "make" => hook!(|call, length, default| {
            call.library.build(ARRAY, [list::empty(call.library.list()?), take(length), take(default)])
        }),
        "lookup" => hook!(|call, array, index| {
            let [items, _, default] = parts(call, array)?;
            let written = usize::try_from(clamped(index)?).ok().and_then(|index| list::get(items, index));
            Ok(written.unwrap_or(default).clone())
        }),
        "in_keys" => hook!(|call, index, array| {
            let [_, length, _] = parts(call, array)?;
            Ok(Term::bool(clamped(index)? >= 0 && int::compare(index, length)?.is_lt()))
        }),
        "update" => hook!(|call, array, index, value| update(call, array, index, take(value))),
        "remove" => hook!(|call, array, index| {
            let [_, _, default] = parts(call, array)?.clone();
            update(call, array, index, default)
        }),
        "updateAll" => hook!(|call, array, index, new| update_all(call, array, index, call.list(new)?)),
        "fill" => hook!(|call, array, index, length, value| {
            update_all(call, array, index, &repeat(call.library.list()?, value, natural(length, "length")?)?)
        }),
        _ => return None,
    })
}

fn parts<'t>(call: &Call<'_>, array: &'t Term) -> Outcome<&'t [Term; 3]> {
    let parts = call.library.open(ARRAY, array).ok_or_else(|| wrong_sort("an Array"))?;
    call.list(&parts[0])?;
    Ok(parts)
}

/// The items of `array`, with defaults added until there are `len`.
fn items_up_to<'t>(call: &Call<'_>, array: &'t mut Term, len: usize) -> Outcome<&'t mut Term> {
    let [items, _, default] = parts(call, array)?;
    if list::len(items) < len {
        let longer = concat(items, &repeat(items.symbol(), default, len - list::len(items))?)?;
        array.args_mut()[0] = longer;
    }
    Ok(&mut array.args_mut()[0])
}

fn update(call: &Call<'_>, array: &mut Term, index: &Term, value: Term) -> Outcome {
    let index = natural(index, "index")?;
    if let Some(place) = list::get_mut(items_up_to(call, array, index + 1)?, index) {
        *place = value;
    }
    Ok(take(array))
}

fn update_all(call: &Call<'_>, array: &mut Term, index: &Term, new: &Term) -> Outcome {
    let index = natural(index, "index")?;
    let items = items_up_to(call, array, index + list::len(new))?;
    *items = overwrite(items, index, new)?;
    Ok(take(array))
}

#[cfg(test)]
mod tests {
    use crate::hooks::fixture::check;

    #[test]
    fn unwritten_places_hold_the_default() {
        check(
            "ARRAY.lookup(ARRAY.make(4, 9), -1) => 9
            ARRAY.update(ARRAY.make(4, 9), 2, 1) => Array:value(List(9, 9, 1), 4, 9)
            ARRAY.remove(Array:value(List(1, 2), 4, 9), 0) => Array:value(List(9, 2), 4, 9)
            ARRAY.fill(ARRAY.make(4, 9), 1, 2, 0) => Array:value(List(9, 0, 0), 4, 9)
            ARRAY.updateAll(Array:value(List(1, 2), 4, 9), 1, List(5, 6)) => Array:value(List(1, 5, 6), 4, 9)
            ARRAY.in_keys(3, ARRAY.make(4, 9)) => true
            ARRAY.in_keys(4, ARRAY.make(4, 9)) => false
            ARRAY.update(ARRAY.make(4, 9), 99999999999, 1) => refused: limit",
        );
    }
}
