//! `INT`: integers of any size, with a quick path for those that fit a word.

use std::cmp::Ordering;

use num_bigint::BigInt;
use num_integer::Integer;
use num_traits::{Euclid, One, Signed, Zero};

use super::Implementation;
use super::call::{Outcome, excerpt, undefined, wrong_sort};
use super::value::{big, check_bits, integer, natural, size, take};
use crate::term::{Term, Wide};

pub fn lookup(name: &str) -> Option<Implementation> {
    Some(match name {
        "add" => hook!(|_, a, b| binary(a, b, i64::checked_add, Wide::checked_add, |a, b| a + b)),
        "sub" => hook!(|_, a, b| difference(a, b)),
        "mul" => hook!(|_, a, b| binary(a, b, i64::checked_mul, Wide::checked_mul, |a, b| a * b)),
        "tdiv" => hook!(|_, a, b| binary(a, divisor(b)?, i64::checked_div, Wide::checked_div, |a, b| a / b)),
        "tmod" => hook!(|_, a, b| remainder(a, b)),
        "ediv" => {
            hook!(|_, a, b| binary(a, divisor(b)?, i64::checked_div_euclid, Wide::checked_div, |a, b| a.div_euclid(&b)))
        }
        "emod" => {
            hook!(|_, a, b| binary(a, divisor(b)?, i64::checked_rem_euclid, wide_remainder, |a, b| a.rem_euclid(&b)))
        }
        "divides" => hook!(|_, a, b| Ok(Term::bool(remainder(b, a)? == Term::int(0)))),
        "and" => hook!(|_, a, b| binary(a, b, |a, b| Some(a & b), |a, b| Some(a & b), |a, b| a & b)),
        "or" => hook!(|_, a, b| binary(a, b, |a, b| Some(a | b), |a, b| Some(a | b), |a, b| a | b)),
        "xor" => hook!(|_, a, b| binary(a, b, |a, b| Some(a ^ b), |a, b| Some(a ^ b), |a, b| a ^ b)),
        "not" => hook!(|_, a| difference(&Term::int(-1), a)),
        "neg" => hook!(|_, a| difference(&Term::int(0), a)),
        "abs" => hook!(|_, a| a.as_small().map_or_else(|| big(&integer(a)?.abs()), |a| Ok(Term::int(a.abs())))),
        "eq" => hook!(|_, a, b| Ok(Term::bool(compare(a, b)?.is_eq()))),
        "ne" => hook!(|_, a, b| Ok(Term::bool(compare(a, b)?.is_ne()))),
        "lt" => hook!(|_, a, b| Ok(Term::bool(compare(a, b)?.is_lt()))),
        "le" => hook!(|_, a, b| Ok(Term::bool(compare(a, b)?.is_le()))),
        "gt" => hook!(|_, a, b| Ok(Term::bool(compare(a, b)?.is_gt()))),
        "ge" => hook!(|_, a, b| Ok(Term::bool(compare(a, b)?.is_ge()))),
        "min" => hook!(|_, a, b| Ok(take(if compare(a, b)?.is_le() { a } else { b }))),
        "max" => hook!(|_, a, b| Ok(take(if compare(a, b)?.is_ge() { a } else { b }))),
        "shl" => hook!(|_, a, by| shift_left(a, natural(by, "shift")?)),
        "shr" => hook!(|_, a, by| shift_right(a, natural(by, "shift")?)),
        "pow" => hook!(|_, base, exponent| match (base.as_small(), exponent.as_small()) {
            (Some(2), Some(by @ 0..)) => shift_left(&Term::int(1), by as usize),
            _ => big(&power(&integer(base)?, &integer(exponent)?)?),
        }),
        "powmod" => hook!(|_, a, b, modulus| power_modulo(integer(a)?, integer(b)?, integer(divisor(modulus)?)?.abs())),
        "log2" => hook!(|_, a| match a.as_wide().filter(|it| !it.is_zero()) {
            Some(wide) => Ok(size(wide.bit_len() - 1)),
            None => Ok(size(positive(a)?.bits() as usize - 1)),
        }),
        "gcd" => hook!(|_, a, b| match integer(a)?.gcd(&integer(b)?) {
            zero if zero.is_zero() => Err(undefined("0 and 0 have no greatest common divisor")),
            common => big(&common),
        }),
        "bitRange" => hook!(|_, a, index, length| bit_range(a, index, length, false)),
        "signExtendBitRange" => hook!(|_, a, index, length| bit_range(a, index, length, true)),
        "fresh" => hook!(|_, counter| Ok(take(counter))),
        "rand" => hook!(|call, bound| big(&call.world.random.below(positive(bound)?.magnitude()).into())),
        "srand" => hook!(|call, seed| {
            call.world.random = super::random::Random::seeded(integer(seed)?);
            Ok(Term::DOT_K)
        }),
        _ => return None,
    })
}

/// Uses the first of three forms of an operation that has room for the numbers.
#[inline(always)]
fn binary(
    left: &Term,
    right: &Term,
    quick: impl Fn(i64, i64) -> Option<i64>,
    wide: impl Fn(Wide, Wide) -> Option<Wide>,
    general: fn(BigInt, BigInt) -> BigInt,
) -> Outcome {
    if let Some(result) = left.as_small().zip(right.as_small()).and_then(|(left, right)| quick(left, right)) {
        return Ok(Term::int(result));
    }
    let result = || Term::wide(&wide(left.as_wide()?, right.as_wide()?)?);
    result().map_or_else(|| big(&general(integer(left)?, integer(right)?)), Ok)
}

fn difference(left: &Term, right: &Term) -> Outcome {
    binary(left, right, i64::checked_sub, Wide::checked_sub, |a, b| a - b)
}

fn remainder(left: &Term, right: &Term) -> Outcome {
    binary(left, divisor(right)?, i64::checked_rem, wide_remainder, |a, b| a % b)
}

/// Most are taken to cut a number to a machine word.
#[inline(always)]
fn wide_remainder(left: Wide, right: Wide) -> Option<Wide> {
    let mask = right.checked_sub(Wide::ONE)?;
    if (right & mask).is_zero() { Some(left & mask) } else { left.checked_rem(right) }
}

#[inline]
pub fn compare(left: &Term, right: &Term) -> Outcome<Ordering> {
    left.integer_order(right).ok_or_else(|| wrong_sort("an Int"))
}

fn divisor(term: &Term) -> Outcome<&Term> {
    if term.as_small() == Some(0) { Err(undefined("division by zero")) } else { Ok(term) }
}

fn positive(term: &Term) -> Outcome<BigInt> {
    Some(integer(term)?).filter(BigInt::is_positive).ok_or_else(|| undefined("the argument is not positive"))
}

fn shift_left(term: &Term, by: usize) -> Outcome {
    match term.as_small() {
        Some(0) => Ok(Term::int(0)),
        Some(small) if by < 63 && small << by >> by == small => Ok(Term::int(small << by)),
        _ => {
            check_bits(by as u64)?;
            let wide = || Term::wide(&term.as_wide().filter(|it| it.bit_len() + by <= Wide::BITS)?.wrapping_shl(by));
            wide().map_or_else(|| big(&(integer(term)? << by)), Ok)
        }
    }
}

fn shift_right(term: &Term, by: usize) -> Outcome {
    match term.as_small() {
        Some(small) => Ok(Term::int(small >> by.min(63))),
        None => {
            let wide = || Term::wide(&term.as_wide()?.wrapping_shr(by));
            wide().map_or_else(|| big(&(integer(term)? >> by)), Ok)
        }
    }
}

pub fn power(base: &BigInt, exponent: &BigInt) -> Outcome<BigInt> {
    if exponent.is_negative() {
        return Err(undefined("the exponent is negative"));
    }
    if base.bits() <= 1 && !exponent.is_zero() {
        return Ok(if exponent.is_even() { base.abs() } else { base.clone() });
    }
    let exponent = u32::try_from(exponent).unwrap_or(u32::MAX);
    check_bits(base.bits().saturating_sub(1).saturating_mul(exponent.into()))?;
    Ok(base.pow(exponent))
}

fn power_modulo(base: BigInt, exponent: BigInt, modulus: BigInt) -> Outcome {
    let base = if exponent.is_negative() { base.modinv(&modulus) } else { Some(base) };
    let base = base.ok_or_else(|| undefined("the base has no inverse for this modulus"))?;
    big(&base.modpow(&exponent.abs(), &modulus))
}

fn bit_range(term: &Term, index: &Term, length: &Term, signed: bool) -> Outcome {
    let shifted = integer(term)? >> natural(index, "index")?;
    let length = natural(length, "length")? as u64;
    if shifted.bits() < length && (signed || !shifted.is_negative()) {
        return big(&shifted);
    }
    check_bits(length)?;
    let bits = low_bits(&shifted, length);
    big(&if signed { sign_extended(bits, length) } else { bits })
}

/// `value` modulo two to the `width`.
pub fn low_bits(value: &BigInt, width: u64) -> BigInt {
    value & ((BigInt::one() << width) - 1)
}

/// What `width` bits mean in two's complement.
pub fn sign_extended(bits: BigInt, width: u64) -> BigInt {
    if width > 0 && bits.bit(width - 1) { bits - (BigInt::one() << width) } else { bits }
}

/// A sign, perhaps, and digits in a base from 2 to 36.
pub fn parse(text: &str, base: u32) -> Outcome<BigInt> {
    let digits = text.strip_prefix(['+', '-']).unwrap_or(text);
    check_bits(digits.len() as u64 * u64::from(base.ilog2()))?;
    let is_plain = digits.chars().all(|digit| digit.is_digit(base));
    let value = is_plain.then(|| BigInt::parse_bytes(text.as_bytes(), base)).flatten();
    value.ok_or_else(|| undefined(format!("{} is not an integer in base {base}", excerpt(text))))
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::hooks::fixture::{Fixture, check};

    #[test]
    fn every_size_of_number_gives_what_the_general_operation_does() {
        let near = |bits: u32| [-1, 0, 1].map(|offset: i32| (BigInt::one() << bits) + offset);
        let sizes = [0, 7, 61, 62, 63, 64, 71, 72, 255, 256, 288, 512, 567, 568, 574, 575, 576, 700];
        let numbers: Vec<BigInt> = sizes.into_iter().flat_map(near).flat_map(|it| [-it.clone(), it]).collect();
        let mut k = Fixture::new();
        let mut check = |name: &str, args: &[&BigInt], expected: Term| {
            let mut terms: Vec<Term> = args.iter().map(|it| Term::big(it)).collect();
            assert_eq!(k.call(&format!("INT.{name}"), &mut terms), Ok(expected), "{name}{args:?}");
        };
        for a in &numbers {
            for b in &numbers {
                let mut results = vec![("add", a + b), ("sub", a - b), ("mul", a * b), ("and", a & b), ("xor", a ^ b)];
                if !b.is_zero() {
                    results.extend([
                        ("tdiv", a / b),
                        ("tmod", a % b),
                        ("ediv", a.div_euclid(b)),
                        ("emod", a.rem_euclid(b)),
                    ]);
                }
                results.iter().for_each(|(name, expected)| check(name, &[a, b], Term::big(expected)));
                check("lt", &[a, b], Term::bool(a < b));
            }
            for by in sizes {
                check("shl", &[a, &by.into()], Term::big(&(a << by)));
                check("shr", &[a, &by.into()], Term::big(&(a >> by)));
            }
        }
    }

    #[test]
    fn division_rounds_in_two_ways() {
        check(
            "INT.tdiv(-7, 2) => -3
            INT.tmod(-7, 2) => -1
            INT.ediv(-7, 2) => -4
            INT.ediv(-7, -2) => 4
            INT.emod(-7, -2) => 1
            INT.emod(-100000000000000000001, -10) => 9
            INT.divides(3, 12) => true
            INT.tdiv(1, 0) => undefined: division by zero
            INT.divides(0, 1) => undefined: division by zero",
        );
    }

    #[test]
    fn results_outgrow_a_word_and_return() {
        check(
            "INT.add(4611686018427387903, 1) => 4611686018427387904
            INT.mul(4294967296, -4294967296) => -18446744073709551616
            INT.sub(18446744073709551616, 18446744073709551615) => 1
            INT.abs(-4611686018427387904) => 4611686018427387904
            INT.shl(3, 62) => 13835058055282163712
            INT.shr(-18446744073709551616, 99999999999999999999) => -1
            INT.and(-1, 18446744073709551616) => 18446744073709551616
            INT.lt(-18446744073709551616, 0) => true
            INT.not(5) => -6",
        );
    }

    #[test]
    fn powers_and_bits() {
        check(
            "INT.pow(2, 70) => 1180591620717411303424
            INT.pow(0, 0) => 1
            INT.pow(-1, 99999999999999999999) => -1
            INT.pow(2, -1) => undefined: negative
            INT.pow(2, 99999999999) => refused: limit
            INT.shl(1, 99999999999) => refused: limit
            INT.powmod(-2, 3, 5) => 2
            INT.powmod(3, -1, 7) => 5
            INT.powmod(2, -1, 4) => undefined: inverse
            INT.log2(1024) => 10
            INT.log2(0) => undefined: positive
            INT.gcd(-12, 18) => 6
            INT.bitRange(-1, 4, 8) => 255
            INT.bitRange(5, 0, 99999999999) => 5
            INT.signExtendBitRange(240, 4, 4) => -1
            INT.signExtendBitRange(112, 4, 4) => 7",
        );
    }
}
