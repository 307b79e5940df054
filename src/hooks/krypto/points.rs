//! The terms that both curves share: a point is a constructor of integers, and all zeros is the point at infinity.

use num_bigint::{BigInt, Sign};

use crate::hooks::call::{Call, Outcome, undefined, wrong_sort};
use crate::hooks::value::integer;
use crate::term::{Term, list};

pub fn coordinates(point: &Term, count: usize) -> Outcome<Vec<BigInt>> {
    if point.args().len() != count {
        return Err(wrong_sort(if count == 2 { "a G1Point" } else { "a G2Point" }));
    }
    point.args().iter().map(integer).collect()
}

/// A coordinate from its bytes, the most significant first.
pub fn coordinate(bytes: &[u8]) -> Term {
    Term::big(&BigInt::from_bytes_be(Sign::Plus, bytes))
}

/// The magnitude of `number` in `N` bytes, the most significant first, if it fits.
pub fn magnitude<const N: usize>(number: &BigInt) -> Option<[u8; N]> {
    let (digits, mut bytes) = (number.magnitude().to_bytes_be(), [0; N]);
    bytes[N.checked_sub(digits.len())?..].copy_from_slice(&digits);
    Some(bytes)
}

pub fn zipped<'t>(
    call: &Call<'_>,
    left: &'t Term,
    right: &'t Term,
) -> Outcome<impl Iterator<Item = (&'t Term, &'t Term)> + use<'t>> {
    let lengths = (list::len(call.list(left)?), list::len(call.list(right)?));
    if lengths.0 != lengths.1 {
        return Err(undefined(format!("the lists differ in length: {} and {}", lengths.0, lengths.1)));
    }
    Ok(list::iter(left).zip(list::iter(right)))
}
