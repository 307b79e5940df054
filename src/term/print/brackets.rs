//! Where a term needs brackets in order to be read back as itself.

use crate::term::{Form, Item, Signature, Sort, Symbol};

/// What surrounds a term.
#[derive(Clone, Copy, Default)]
pub struct Place {
    /// The symbol that it is an argument of, and which item of that symbol it is.
    pub parent: Option<(Symbol, usize)>,
    /// The nearest symbols to the left and right, which might be read as taking part of it.
    pub left: Option<Symbol>,
    pub right: Option<Symbol>,
}

pub fn item_sort(signature: &Signature, symbol: Symbol, item: usize) -> Sort {
    match signature[symbol].notation.items.get(item) {
        Some(Item::Argument(sort)) => *sort,
        _ => Sort::ITEM,
    }
}

/// Whether sorts, priorities or associativity bar `inner` from being item `item` of `outer`.
fn barred(signature: &Signature, outer: Symbol, item: usize, inner: Symbol) -> bool {
    let notation = &signature[outer].notation;
    let has = |symbols: &[Symbol]| symbols.binary_search(&inner).is_ok();
    !signature.is_subsort(signature[inner].sort, item_sort(signature, outer, item))
        || has(&notation.looser)
        || (item == 0 && has(&notation.barred_first))
        || (item + 1 == notation.items.len() && has(&notation.barred_last))
}

pub fn needs_brackets(signature: &Signature, inner: Symbol, place: Place, is_inline: bool) -> bool {
    let Some((outer, item)) = place.parent else { return false };
    let items = |symbol: Symbol| signature[symbol].notation.items.as_slice();
    let is_terminal = |item: Option<&Item>| matches!(item, Some(Item::Terminal(_)));
    let enclosed = is_terminal(items(outer).get(item + 1)) && is_terminal(items(outer).get(item.wrapping_sub(1)));
    let structural = matches!(signature[outer].form, Form::Cell { .. } | Form::Root { .. })
        || matches!(signature[inner].form, Form::Cell { .. });
    // `HOLE` stands in places of every sort, and a single word is never misread.
    let is_word = is_inline && matches!(items(inner), [Item::Terminal(_)]);
    if enclosed || structural || is_word || (inner == outer && signature[inner].notation.associative) {
        return false;
    }
    let (opens_left, opens_right) =
        (|symbol| is_argument(items(symbol).first()), |symbol| is_argument(items(symbol).last()));
    // For `krun`, only a computation could be taken into a place of sort K.
    let could_take = |item: usize, other: Symbol| {
        !barred(signature, inner, item, other)
            && (item_sort(signature, inner, item) != Sort::K || signature[other].sort == Sort::K)
    };
    let could_swallow_right =
        |right| opens_right(inner) && opens_left(right) && could_take(items(inner).len() - 1, right);
    let could_swallow_left = |left| opens_left(inner) && opens_right(left) && could_take(0, left);
    barred(signature, outer, item, inner)
        || place.right.is_some_and(could_swallow_right)
        || place.left.is_some_and(could_swallow_left)
}

pub fn is_argument(item: Option<&Item>) -> bool {
    matches!(item, Some(Item::Argument(_)))
}
