//! `RAT`. A rational is an Int when it is whole, and otherwise a fraction in lowest terms.

use std::cmp::Ordering;

use num_bigint::BigInt;
use num_integer::Integer;
use num_traits::{One, Signed, Zero};

use super::call::{Call, Outcome, undefined};
use super::value::{big, integer, take};
use super::{Implementation, float, int};
use crate::term::Term;

const FRACTION: &str = "Rat:fraction";

/// A numerator and a denominator.
type Ratio = (BigInt, BigInt);

pub fn lookup(name: &str) -> Option<Implementation> {
    Some(match name {
        "add" => hook!(|call, x, y| binary(call, x, y, |(a, b), (c, d)| (a * &d + c * &b, b * d))),
        "sub" => hook!(|call, x, y| binary(call, x, y, |(a, b), (c, d)| (a * &d - c * &b, b * d))),
        "mul" => hook!(|call, x, y| binary(call, x, y, |(a, b), (c, d)| (a * c, b * d))),
        "div" => hook!(|call, x, y| binary(call, x, y, |(a, b), (c, d)| (a * d, b * c))),
        "pow" => hook!(|call, base, exponent| {
            let ((above, below), exponent) = (read(call, base)?, integer(exponent)?);
            // K gives 0 for every power of 0 but the zeroth.
            let inverts = exponent.is_negative() && !above.is_zero();
            let (above, below) = (int::power(&above, &exponent.abs())?, int::power(&below, &exponent.abs())?);
            build(call, if inverts { (below, above) } else { (above, below) })
        }),
        "eq" => hook!(|call, x, y| Ok(Term::bool(compare(call, x, y)?.is_eq()))),
        "ne" => hook!(|call, x, y| Ok(Term::bool(compare(call, x, y)?.is_ne()))),
        "lt" => hook!(|call, x, y| Ok(Term::bool(compare(call, x, y)?.is_lt()))),
        "le" => hook!(|call, x, y| Ok(Term::bool(compare(call, x, y)?.is_le()))),
        "gt" => hook!(|call, x, y| Ok(Term::bool(compare(call, x, y)?.is_gt()))),
        "ge" => hook!(|call, x, y| Ok(Term::bool(compare(call, x, y)?.is_ge()))),
        "min" => hook!(|call, x, y| Ok(take(if compare(call, x, y)?.is_le() { x } else { y }))),
        "max" => hook!(|call, x, y| Ok(take(if compare(call, x, y)?.is_ge() { x } else { y }))),
        "toFloat" => hook!(|call, x, precision, exponent_bits| {
            let (above, below) = read(call, x)?;
            float::from_ratio(call, &above, &below, precision, exponent_bits)
        }),
        _ => return None,
    })
}

fn read(call: &Call<'_>, term: &Term) -> Outcome<Ratio> {
    match call.library.open(FRACTION, term) {
        Some([above, below]) => Ok((integer(above)?, integer(below)?)),
        None => Ok((integer(term)?, BigInt::one())),
    }
}

fn build(call: &Call<'_>, (above, below): Ratio) -> Outcome {
    if below.is_zero() {
        return Err(undefined("division by zero"));
    }
    let common = above.gcd(&below) * below.signum();
    let (above, below) = (big(&(above / &common))?, below / common);
    if below.is_one() { Ok(above) } else { call.library.build(FRACTION, [above, big(&below)?]) }
}

fn binary(call: &Call<'_>, left: &Term, right: &Term, work: fn(Ratio, Ratio) -> Ratio) -> Outcome {
    build(call, work(read(call, left)?, read(call, right)?))
}

fn compare(call: &Call<'_>, left: &Term, right: &Term) -> Outcome<Ordering> {
    let ((a, b), (c, d)) = (read(call, left)?, read(call, right)?);
    Ok((a * d).cmp(&(c * b)))
}

#[cfg(test)]
mod tests {
    use crate::hooks::fixture::check;

    #[test]
    fn results_are_in_lowest_terms() {
        check(
            "RAT.div(6, -4) => Rat:fraction(-3, 2)
            RAT.div(0, -4) => 0
            RAT.div(1, 0) => undefined: division by zero
            RAT.add(RAT.div(1, 3), RAT.div(2, 3)) => 1
            RAT.sub(RAT.div(1, 2), RAT.div(1, 3)) => Rat:fraction(1, 6)
            RAT.pow(RAT.div(-2, 3), -3) => Rat:fraction(-27, 8)
            RAT.pow(0, -1) => 0
            RAT.lt(RAT.div(-1, 2), RAT.div(-1, 3)) => true
            RAT.toFloat(RAT.div(1, 10), 24, 8) => 0.1f",
        );
    }
}
