//! Reads arguments as Rust values, and keeps results within the limits on size.

use num_bigint::BigInt;
use num_traits::Signed;

use super::call::{Call, HookError, Outcome, refused, undefined, wrong_sort};
use crate::host::memory;
use crate::term::{CollectionKind, Symbol, Term};

pub const MAX_INT_BITS: u64 = 1 << 24;
/// The limit on a string, a token or a byte array.
pub const MAX_BYTES: usize = 1 << 28;
/// The limit on a list or an array.
pub const MAX_ITEMS: usize = 1 << 28;

/// Takes an argument away from the caller, so that it can be changed in place if nobody else has it.
#[inline]
pub fn take(term: &mut Term) -> Term {
    term.take()
}

#[inline]
pub fn boolean(term: &Term) -> Outcome<bool> {
    term.as_bool().ok_or_else(|| wrong_sort("a Bool"))
}

pub fn integer(term: &Term) -> Outcome<BigInt> {
    term.as_int().ok_or_else(|| wrong_sort("an Int"))
}

/// An integer, or the nearest that fits. Such a number is past every limit anyway.
#[inline]
pub fn clamped(term: &Term) -> Outcome<i64> {
    match term.as_small() {
        Some(small) => Ok(small),
        None => Ok(if integer(term)?.is_negative() { i64::MIN / 2 } else { i64::MAX / 2 }),
    }
}

/// An index, length or count, as `role` says. Two of these can be added without overflow.
#[inline]
pub fn natural(term: &Term, role: &str) -> Outcome<usize> {
    let value = u64::try_from(clamped(term)?).map_err(|_| undefined(format!("the {role} is negative")))?;
    Ok(usize::try_from(value).unwrap_or(usize::MAX).min(usize::MAX / 2))
}

/// The contents of a string, a token or a byte array.
#[inline]
pub fn raw(term: &Term) -> Outcome<&[u8]> {
    term.bytes().filter(|_| term.symbol() != Symbol::INT).ok_or_else(|| wrong_sort("a String, Bytes or a token"))
}

pub fn text(term: &Term) -> Outcome<&str> {
    std::str::from_utf8(raw(term)?).map_err(|_| wrong_sort("a String"))
}

#[inline]
pub fn size(value: usize) -> Term {
    Term::int(value as i64)
}

pub fn check_bits(bits: u64) -> Outcome<()> {
    if bits > MAX_INT_BITS { Err(too_large(MAX_INT_BITS, "bits")) } else { Ok(()) }
}

pub fn check_bytes(len: usize) -> Outcome<usize> {
    if len > MAX_BYTES { Err(too_large(MAX_BYTES as u64, "bytes")) } else { check_room(len).map(|()| len) }
}

pub fn check_items(len: usize) -> Outcome<usize> {
    if len > MAX_ITEMS { Err(too_large(MAX_ITEMS as u64, "items")) } else { Ok(len) }
}

#[inline]
fn check_room(bytes: usize) -> Outcome<()> {
    if memory::has_room_for(bytes) { Ok(()) } else { Err(refused(memory::shortage().to_string())) }
}

fn too_large(limit: u64, unit: &str) -> HookError {
    refused(format!("the result would pass kstep's limit of {limit} {unit}"))
}

pub fn big(value: &BigInt) -> Outcome {
    check_bits(value.bits())?;
    Ok(Term::big(value))
}

pub fn blob(symbol: Symbol, bytes: &[u8]) -> Outcome {
    check_bytes(bytes.len())?;
    Ok(Term::blob(symbol, bytes))
}

pub fn string(text: &str) -> Outcome {
    blob(Symbol::STRING, text.as_bytes())
}

/// The string with two digits for each byte.
pub fn hexadecimal(bytes: &[u8]) -> Outcome {
    check_bytes(bytes.len() * 2)?;
    let digits = bytes.iter().flat_map(|byte| [byte >> 4, byte & 15]);
    string(&digits.filter_map(|digit| char::from_digit(digit.into(), 16)).collect::<String>())
}

/// The contents of `left` and then of `right`.
pub fn joined(symbol: Symbol, left: &Term, right: &Term) -> Outcome {
    let (first, second) = (raw(left)?, raw(right)?);
    let mut both = smallvec::SmallVec::<[u8; 128]>::with_capacity(check_bytes(first.len() + second.len())?);
    both.extend_from_slice(first);
    both.extend_from_slice(second);
    Ok(Term::blob(symbol, &both))
}

/// The string with one character for each byte, which is how K reads bytes as text.
pub fn latin1(bytes: &[u8]) -> Outcome {
    string(&encoding_rs::mem::decode_latin1(bytes))
}

/// The bytes that K holds for a string: one for a character up to U+00FF, and UTF-8 for the rest.
pub fn narrowed(text: &str) -> Vec<u8> {
    let mut bytes = Vec::with_capacity(text.len());
    for character in text.chars() {
        match u8::try_from(character) {
            Ok(byte) => bytes.push(byte),
            Err(_) => bytes.extend(character.encode_utf8(&mut [0; 4]).bytes()),
        }
    }
    bytes
}

impl Call<'_> {
    /// Fails unless terms with this head are of `kind`. Repeated cells count as maps.
    #[inline]
    pub(super) fn expect(&self, symbol: Symbol, kind: CollectionKind) -> Outcome<Symbol> {
        match (self.signature.collection(symbol).map(|collection| collection.kind), kind) {
            (Some(found), _) if found == kind => Ok(symbol),
            (Some(CollectionKind::Cells { .. }), CollectionKind::Map) => Ok(symbol),
            (_, CollectionKind::List) => Err(wrong_sort("a List")),
            (_, CollectionKind::Set) => Err(wrong_sort("a Set")),
            _ => Err(wrong_sort("a Map")),
        }
    }

    #[inline]
    pub(super) fn map<'t>(&self, term: &'t Term) -> Outcome<&'t Term> {
        self.expect(term.symbol(), CollectionKind::Map).map(|_| term)
    }

    #[inline]
    pub(super) fn set<'t>(&self, term: &'t Term) -> Outcome<&'t Term> {
        self.expect(term.symbol(), CollectionKind::Set).map(|_| term)
    }

    #[inline]
    pub(super) fn list<'t>(&self, term: &'t Term) -> Outcome<&'t Term> {
        self.expect(term.symbol(), CollectionKind::List).map(|_| term)
    }

    /// A list of the function's sort.
    pub(super) fn list_of(&self, items: impl Iterator<Item = Term>) -> Outcome {
        let symbol = self.expect(self.result, CollectionKind::List)?;
        Ok(crate::term::list::from_items(symbol, &items.collect::<Vec<_>>()))
    }

    /// A set of the function's sort.
    pub(super) fn set_of(&self, items: impl Iterator<Item = Term>) -> Outcome {
        let mut set = crate::term::map::empty(self.expect(self.result, CollectionKind::Set)?);
        for item in items {
            crate::term::map::add(&mut set, item);
        }
        Ok(set)
    }
}
