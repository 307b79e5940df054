//! Binary floats of any format, and rounding into a format.

use std::cmp::Ordering;

use dashu_int::ops::{BitTest, DivRem, UnsignedAbs};
use dashu_int::{IBig, UBig};

use crate::hooks::call::{Outcome, refused};

const MAX_PRECISION: i64 = 1 << 14;
const MAX_EXPONENT_BITS: i64 = 32;
/// Arithmetic is exact before it rounds, so its cost grows with the exponent.
pub const MAX_MAGNITUDE: isize = 1 << 19;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Format {
    pub precision: usize,
    pub exponent_bits: u32,
}

#[derive(Clone, Debug, PartialEq)]
pub enum Number {
    /// A zero, an infinity or NaN, which are alike in every format.
    Special(f64),
    /// `digits`, which is not zero, times two to the `exponent`.
    Regular { digits: IBig, exponent: isize },
}

impl Format {
    pub const SINGLE: Format = Format { precision: 24, exponent_bits: 8 };
    pub const DOUBLE: Format = Format { precision: 53, exponent_bits: 11 };

    pub fn new(precision: i64, exponent_bits: i64) -> Outcome<Format> {
        if !(1..=MAX_PRECISION).contains(&precision) || !(2..=MAX_EXPONENT_BITS).contains(&exponent_bits) {
            return Err(refused(format!(
                "a float needs 1 to {MAX_PRECISION} bits of precision and 2 to {MAX_EXPONENT_BITS} of exponent"
            )));
        }
        Ok(Format { precision: precision as usize, exponent_bits: exponent_bits as u32 })
    }

    /// The exponent of the leading bit of the largest number.
    pub fn max_exponent(self) -> isize {
        ((1i64 << (self.exponent_bits - 1)) - 1) as isize
    }

    /// The exponent of the smallest subnormal number.
    pub fn min_exponent(self) -> isize {
        2 - self.max_exponent() - self.precision as isize
    }

    /// The nearest number of this format, with ties to even.
    pub fn round(self, number: Number) -> Outcome<Number> {
        let (negative, Some(leading)) = (number.is_negative(), number.leading_exponent()) else { return Ok(number) };
        let rounded = match leading {
            _ if leading < self.min_exponent() - 1 => Number::Special(0.0).with_sign(negative),
            _ => number.to_multiple((leading + 1 - self.precision as isize).max(self.min_exponent())),
        };
        match rounded.leading_exponent() {
            Some(leading) if leading > self.max_exponent() => Ok(Number::Special(f64::INFINITY).with_sign(negative)),
            Some(leading) if leading.abs() > MAX_MAGNITUDE => Err(out_of_range()),
            _ => Ok(rounded),
        }
    }

    /// `above / below` to enough bits for [`Format::round`]; the last says whether any were lost.
    pub fn quotient(self, above: &IBig, below: &IBig) -> Number {
        let negative = above.sign() != below.sign();
        let (above, below) = (above.unsigned_abs(), below.unsigned_abs());
        let shift = (self.precision + 2 + below.bit_len()).saturating_sub(above.bit_len());
        let (quotient, remainder) = (above << shift).div_rem(below);
        let digits = (quotient << 1) + u8::from(!remainder.is_zero());
        Number::new(digits.into(), -(shift as isize) - 1).with_sign(negative)
    }
}

pub fn out_of_range() -> crate::hooks::HookError {
    refused(format!("the float's exponent would pass kstep's limit of {MAX_MAGNITUDE}"))
}

/// The whole number nearest to `above / below`, with ties to even.
pub fn nearest(above: UBig, below: &UBig) -> UBig {
    let (quotient, remainder) = above.div_rem(below);
    let up = match (remainder << 1).cmp(below) {
        Ordering::Equal => quotient.bit(0),
        order => order.is_gt(),
    };
    quotient + u8::from(up)
}

impl Number {
    pub const NAN: Number = Number::Special(f64::NAN);

    /// Drops trailing zeros, so that each number has one form.
    pub fn new(digits: IBig, exponent: isize) -> Number {
        match digits.trailing_zeros() {
            Some(zeros) => Number::Regular { digits: digits >> zeros, exponent: exponent + zeros as isize },
            None => Number::Special(0.0),
        }
    }

    pub fn is_negative(&self) -> bool {
        match self {
            Number::Special(value) => value.is_sign_negative() && !value.is_nan(),
            Number::Regular { digits, .. } => *digits < IBig::ZERO,
        }
    }

    pub fn with_sign(self, negative: bool) -> Number {
        match self {
            _ if self.is_negative() == negative => self,
            Number::Special(value) => Number::Special(-value),
            Number::Regular { digits, exponent } => Number::Regular { digits: -digits, exponent },
        }
    }

    /// This number times two to the `power`.
    pub fn scaled(self, power: isize) -> Number {
        match self {
            Number::Regular { digits, exponent } => Number::Regular { digits, exponent: exponent + power },
            special => special,
        }
    }

    /// The exponent of the leading bit of a regular number.
    pub fn leading_exponent(&self) -> Option<isize> {
        let Number::Regular { digits, exponent } = self else { return None };
        Some(exponent + digits.unsigned_abs().bit_len() as isize - 1)
    }

    /// The nearest multiple of two to the `unit`, with ties to even.
    pub fn to_multiple(&self, unit: isize) -> Number {
        match self {
            Number::Regular { digits, exponent } if *exponent < unit => {
                let count = nearest(digits.unsigned_abs(), &(UBig::ONE << (unit - exponent) as usize));
                Number::new(count.into(), unit).with_sign(self.is_negative())
            }
            _ => self.clone(),
        }
    }

    /// A double that IEEE 754's special cases treat like this number: it has the same sign, is on the
    /// same side of one, and is odd, even or not whole alike. So the processor can decide those cases.
    pub fn stand_in(&self) -> f64 {
        let size = match self {
            Number::Special(value) => return *value,
            Number::Regular { exponent, .. } => match (self.leading_exponent(), exponent) {
                (Some(..0), _) => 0.5,
                (Some(0), 0) => 1.0,
                (_, ..0) => 1.5,
                (_, 0) => 3.0,
                _ => 2.0,
            },
        };
        if self.is_negative() { -size } else { size }
    }

    /// The digits of two regular numbers over one exponent.
    pub fn aligned(&self, other: &Number) -> Option<(IBig, IBig, isize)> {
        let (Number::Regular { digits: left, exponent: a }, Number::Regular { digits: right, exponent: b }) =
            (self, other)
        else {
            return None;
        };
        let exponent = *a.min(b);
        Some((left << (a - exponent) as usize, right << (b - exponent) as usize, exponent))
    }

    pub fn compare(&self, other: &Number) -> Option<Ordering> {
        match self.aligned(other) {
            Some((left, right, _)) => Some(left.cmp(&right)),
            None => self.stand_in().partial_cmp(&other.stand_in()),
        }
    }
}
