//! Unbounded integers: unboxed when they fit, little-endian two's complement bytes otherwise.

use num_bigint::BigInt;
use num_traits::ToPrimitive;

use super::{Symbol, Term};

impl Term {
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
        match self.as_small() {
            Some(small) => Some(small.into()),
            None if self.symbol() == Symbol::INT => self.bytes().map(BigInt::from_signed_bytes_le),
            None => None,
        }
    }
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
