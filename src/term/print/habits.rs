//! What people leave out when they write a term: spaces inside brackets, the ends of lists, and freezers' names.

use std::fmt::Write;

use num_bigint::{BigInt, Sign};

use crate::term::{Form, Item, Signature, Sort, Symbol, SymbolInfo};

const FREEZER: &str = "#freezer";

fn terminal(items: &[Item], index: usize) -> Option<&str> {
    if let Item::Terminal(text) = items.get(index)? { Some(text) } else { None }
}

/// Whether no space is written before the item at `index`.
pub fn clings(items: &[Item], index: usize) -> bool {
    let Some(earlier) = index.checked_sub(1) else { return false };
    let (previous, own) = (terminal(items, earlier), terminal(items, index));
    let is_sign = |text: &str| text.len() <= 2 && text.chars().all(|sign| "-+!~*&@'`".contains(sign));
    // A keyword keeps its space, as in `if (x) …`; what ends with its brackets is a call.
    let is_call = || {
        let rest = items[index..].iter().rev().find(|item| !matches!(item, Item::Terminal(text) if text == ";"));
        matches!(rest, Some(Item::Terminal(text)) if text.starts_with([')', ']']))
    };
    let is_angled = || ["<", ">"].iter().all(|&sign| (0..items.len()).any(|at| terminal(items, at) == Some(sign)));
    match (previous, own) {
        (Some("<"), _) | (_, Some(">")) if is_angled() => true,
        (Some(previous), _) if previous.ends_with(['(', '[']) => true,
        (Some("."), _) | (_, Some(".")) | (Some("{"), Some("}")) => true,
        (_, Some(own)) if own.starts_with([')', ']', ',', ';']) => true,
        (None, Some("(" | "[" | "()")) => true,
        (Some(word), Some("(" | "[" | "()")) => word.ends_with(|last: char| last.is_alphanumeric()) && is_call(),
        (Some(sign), None) | (None, Some(sign)) => items.len() == 2 && is_sign(sign),
        _ => false,
    }
}

/// Whether an infix term stands beside a sign that clings to it, and would seem to take only its first word.
pub fn is_under_sign(signature: &Signature, inner: Symbol, parent: Option<(Symbol, usize)>) -> bool {
    let items = |symbol: Symbol| signature[symbol].notation.items.as_slice();
    let is_infix =
        matches!(items(inner), [Item::Argument(_), Item::Terminal(_), Item::Argument(_)]) && !clings(items(inner), 1);
    let is_sign = |outer: &[Item]| matches!(outer, [Item::Terminal(_), Item::Argument(_)]) && clings(outer, 1);
    is_infix && parent.is_some_and(|(outer, _)| is_sign(items(outer)))
}

pub fn opens(items: &[Item], index: usize) -> bool {
    terminal(items, index).is_some_and(|text| text.ends_with(['(', '[', '{']))
}

pub fn closes(items: &[Item], index: usize) -> bool {
    terminal(items, index).is_some_and(|text| text.starts_with([')', ']', '}']))
}

/// Whether it is the constant that ends a list, such as `.Ids`.
pub fn is_list_end(signature: &Signature, symbol: Symbol) -> bool {
    let info = &signature[symbol];
    let names_its_sort = |text: &str| text.strip_prefix('.') == Some(signature.sort_name(info.sort));
    match info.notation.items.as_slice() {
        [Item::Terminal(text)] if info.form == Form::Constructor && symbol != Symbol::DOT_K => {
            info.name.starts_with(".List{") || names_its_sort(text)
        }
        _ => false,
    }
}

/// Whether these are the items of a list's production, or of a sequence of statements.
pub fn is_joiner(items: &[Item]) -> bool {
    match items {
        [Item::Argument(_), Item::Argument(_)] => true,
        [Item::Argument(_), Item::Terminal(text), Item::Argument(_)] => matches!(text.as_str(), "" | "," | ";" | "|"),
        _ => false,
    }
}

/// Whether an empty list can go unwritten as the item at `index`, and leave the rest readable.
pub fn can_be_blank(items: &[Item], index: usize) -> bool {
    let is_argument = |index: usize| matches!(items.get(index), Some(Item::Argument(_)));
    let earlier = index.wrapping_sub(1);
    (opens(items, earlier) && closes(items, index + 1)) || is_argument(earlier) || is_argument(index + 1)
}

pub fn is_freezer(info: &SymbolInfo) -> bool {
    info.name.starts_with(FREEZER) || !info.notation.stencil.is_empty()
}

/// For a freezer that is known only by its name, as in `#freezer_+_1`: the items of the production that it
/// stands for, and which of the arguments is the hole.
pub fn frozen_syntax(info: &SymbolInfo) -> Option<(Vec<Item>, usize)> {
    let name = terminal(&info.notation.items, 0)?.strip_prefix(FREEZER).filter(|_| info.notation.stencil.is_empty())?;
    let name = name.strip_suffix('(').unwrap_or(name);
    let syntax = name.trim_end_matches(|last: char| last.is_ascii_digit());
    let (hole, arity) = (name[syntax.len()..].parse().ok()?, info.notation.argument_sorts().count() + 1);
    let as_call = format!("{syntax}({})", vec!["_"; arity].join(","));
    let syntax = if syntax.contains('_') { syntax } else { &as_call };
    let part = |text: &str| {
        let terminal = (!text.is_empty()).then(|| Item::Terminal(text.into()));
        [Item::Argument(Sort::K)].into_iter().chain(terminal)
    };
    let fits = hole < arity && syntax.matches('_').count() == arity;
    fits.then(|| (syntax.split('_').flat_map(part).skip(1).collect(), hole))
}

/// Digits are the same either way, and so are left alone.
pub fn hexadecimal(number: &BigInt) -> String {
    let sign = if number.sign() == Sign::Minus { "-" } else { "" };
    if number.magnitude() < &10u8.into() { number.to_string() } else { format!("{sign}0x{:x}", number.magnitude()) }
}

pub fn hexadecimal_bytes(bytes: &[u8]) -> String {
    bytes.iter().fold(String::from("0x"), |mut text, byte| {
        let _ = write!(text, "{byte:02x}");
        text
    })
}
