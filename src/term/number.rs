//! Unbounded integers: unboxed when they fit, little-endian two's complement bytes otherwise.

use std::cmp::Ordering;

use num_bigint::BigInt;
use num_traits::ToPrimitive;

use super::{Symbol, Term};

/// A natural number that needs no allocation. It has room for the product of two 256-bit words.
pub type Wide = ruint::Uint<576, 9>;

impl Term {
    #[inline]
    pub fn wide(value: &Wide) -> Option<Term> {
        match value.bit_len() {
            0..63 => Term::small(value.as_limbs()[0] as i64),
            // The sign takes a bit.
            bits => Some(Term::blob(Symbol::INT, value.to_le_bytes::<{ Wide::BYTES }>().get(..bits / 8 + 1)?)),
        }
    }

    /// None for a negative or a very large integer, and for any other term.
    #[inline]
    pub fn as_wide(&self) -> Option<Wide> {
        if let Some(small) = self.as_small() {
            return u64::try_from(small).ok().map(Wide::from);
        }
        let (bytes, mut all) = (self.integer_bytes().filter(|bytes| !is_negative(bytes))?, [0; Wide::BYTES]);
        all.get_mut(..bytes.len())?.copy_from_slice(bytes);
        Some(Wide::from_limbs(std::array::from_fn(|index| u64::from_le_bytes(all.as_chunks().0[index]))))
    }

    /// None unless both are integers.
    pub fn integer_order(&self, other: &Term) -> Option<Ordering> {
        let against_small = |big: &[u8]| if is_negative(big) { Ordering::Less } else { Ordering::Greater };
        Some(match (self.as_small(), other.as_small()) {
            (Some(left), Some(right)) => left.cmp(&right),
            (None, Some(_)) => against_small(self.integer_bytes()?),
            (Some(_), None) => against_small(other.integer_bytes()?).reverse(),
            (None, None) => {
                let (left, right) = (self.integer_bytes()?, other.integer_bytes()?);
                // Each has the fewest bytes that hold it.
                let size =
                    |bytes: &[u8]| if is_negative(bytes) { -(bytes.len() as isize) } else { bytes.len() as isize };
                size(left).cmp(&size(right)).then_with(|| left.iter().rev().cmp(right.iter().rev()))
            }
        })
    }

    #[inline]
    fn integer_bytes(&self) -> Option<&[u8]> {
        self.bytes().filter(|_| self.symbol() == Symbol::INT)
    }

    #[inline(always)]
    pub fn int(value: i64) -> Term {
        Term::small(value).unwrap_or_else(|| Term::big(&value.into()))
    }

    pub fn big(value: &BigInt) -> Term {
        let small = value.to_i64().and_then(Term::small);
        small.unwrap_or_else(|| Term::blob(Symbol::INT, &value.to_signed_bytes_le()))
    }

    /// The value of an integer of any size. Try [`Term::as_small`] first where speed counts.
    pub fn as_int(&self) -> Option<BigInt> {
        self.as_small().map(BigInt::from).or_else(|| self.integer_bytes().map(BigInt::from_signed_bytes_le))
    }
}

fn is_negative(bytes: &[u8]) -> bool {
    bytes.last().is_some_and(|&top| top >= 0x80)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_integer_has_one_form() {
        for value in [0, -1, i64::MAX, i64::MIN, i64::MAX / 2, i64::MAX / 2 + 1, i64::MIN / 2 - 1] {
            assert_eq!(Term::int(value), Term::big(&value.into()));
            assert_eq!(Term::int(value).as_int(), Some(value.into()));
        }
    }
}
