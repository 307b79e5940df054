//! `MINT`. A machine integer is held as K prints it: its unsigned value, `p`, and its width.

use num_bigint::{BigInt, Sign};
use num_traits::{One, Zero};

use super::call::{Call, Outcome, excerpt, refused, undefined, wrong_sort};
use super::int::{self, low_bits, sign_extended};
use super::value::{big, blob, clamped, integer, raw, text};
use super::{Implementation, bytes};
use crate::term::{Symbol, Term};

const MAX_WIDTH: u64 = 1 << 16;

pub fn lookup(name: &str) -> Option<Implementation> {
    use Reading::{Signed, Unsigned};
    Some(match name {
        "not" => hook!(|_, a| binary(Unsigned, a, a, |a, _, _| Ok(!a))),
        "neg" => hook!(|_, a| binary(Unsigned, a, a, |a, _, _| Ok(-a))),
        "add" => hook!(|_, a, b| binary(Unsigned, a, b, |a, b, _| Ok(a + b))),
        "sub" => hook!(|_, a, b| binary(Unsigned, a, b, |a, b, _| Ok(a - b))),
        "mul" => hook!(|_, a, b| binary(Unsigned, a, b, |a, b, _| Ok(a * b))),
        "pow" => hook!(|_, a, b| binary(Unsigned, a, b, |a, b, width| Ok(a.modpow(&b, &(BigInt::one() << width))))),
        "sdiv" => hook!(|_, a, b| binary(Signed, a, b, |a, b, _| Ok(a / divisor(b)?))),
        "udiv" => hook!(|_, a, b| binary(Unsigned, a, b, |a, b, _| Ok(a / divisor(b)?))),
        "srem" => hook!(|_, a, b| binary(Signed, a, b, |a, b, _| Ok(a % divisor(b)?))),
        "urem" => hook!(|_, a, b| binary(Unsigned, a, b, |a, b, _| Ok(a % divisor(b)?))),
        "and" => hook!(|_, a, b| binary(Unsigned, a, b, |a, b, _| Ok(a & b))),
        "or" => hook!(|_, a, b| binary(Unsigned, a, b, |a, b, _| Ok(a | b))),
        "xor" => hook!(|_, a, b| binary(Unsigned, a, b, |a, b, _| Ok(a ^ b))),
        "shl" => hook!(|_, a, b| binary(Unsigned, a, b, |a, b, width| Ok(a << shift(&b, width)))),
        "lshr" => hook!(|_, a, b| binary(Unsigned, a, b, |a, b, width| Ok(a >> shift(&b, width)))),
        "ashr" => hook!(|_, a, b| binary(Signed, a, b, |a, b, width| Ok(a >> shift(&b, width)))),
        "smin" => hook!(|_, a, b| binary(Signed, a, b, |a, b, _| Ok(a.min(b)))),
        "smax" => hook!(|_, a, b| binary(Signed, a, b, |a, b, _| Ok(a.max(b)))),
        "umin" => hook!(|_, a, b| binary(Unsigned, a, b, |a, b, _| Ok(a.min(b)))),
        "umax" => hook!(|_, a, b| binary(Unsigned, a, b, |a, b, _| Ok(a.max(b)))),
        "eq" => hook!(|_, a, b| Ok(Term::bool(Unsigned.of(a)? == Unsigned.of(b)?))),
        "ne" => hook!(|_, a, b| Ok(Term::bool(Unsigned.of(a)? != Unsigned.of(b)?))),
        "slt" => hook!(|_, a, b| Ok(Term::bool(Signed.of(a)? < Signed.of(b)?))),
        "sle" => hook!(|_, a, b| Ok(Term::bool(Signed.of(a)? <= Signed.of(b)?))),
        "sgt" => hook!(|_, a, b| Ok(Term::bool(Signed.of(a)? > Signed.of(b)?))),
        "sge" => hook!(|_, a, b| Ok(Term::bool(Signed.of(a)? >= Signed.of(b)?))),
        "ult" => hook!(|_, a, b| Ok(Term::bool(Unsigned.of(a)? < Unsigned.of(b)?))),
        "ule" => hook!(|_, a, b| Ok(Term::bool(Unsigned.of(a)? <= Unsigned.of(b)?))),
        "ugt" => hook!(|_, a, b| Ok(Term::bool(Unsigned.of(a)? > Unsigned.of(b)?))),
        "uge" => hook!(|_, a, b| Ok(Term::bool(Unsigned.of(a)? >= Unsigned.of(b)?))),
        "svalue" => hook!(|_, a| signed(a)),
        "uvalue" => hook!(|_, a| unsigned(a)),
        "bitwidth" => hook!(|_, a| Ok(Term::int(split(text(a)?)?.1 as i64))),
        "integer" => hook!(|call, number| result(call, &integer(number)?)),
        "round" => hook!(|call, a| result(call, &Unsigned.of(a)?)),
        "sext" => hook!(|call, a| result(call, &Signed.of(a)?)),
        "bytes2MInt" => hook!(|call, array| result(call, &BigInt::from_bytes_be(Sign::Plus, raw(array)?))),
        "MInt2bytes" => hook!(|_, a| {
            let (value, width) = split(text(a)?)?;
            bytes::from_int(&value, width.div_ceil(8) as usize, true)
        }),
        "sminValue" => hook!(|_, width| big(Signed.range(width)?.start())),
        "smaxValue" => hook!(|_, width| big(Signed.range(width)?.end())),
        "uminValue" => hook!(|_, width| big(Unsigned.range(width)?.start())),
        "umaxValue" => hook!(|_, width| big(Unsigned.range(width)?.end())),
        "soverflow" => hook!(|_, width, number| Ok(Term::bool(!Signed.range(width)?.contains(&integer(number)?)))),
        "uoverflow" => hook!(|_, width, number| Ok(Term::bool(!Unsigned.range(width)?.contains(&integer(number)?)))),
        _ => return None,
    })
}

#[derive(Clone, Copy)]
enum Reading {
    Signed,
    Unsigned,
}

impl Reading {
    fn with_width(self, term: &Term) -> Outcome<(BigInt, u64)> {
        let (bits, width) = split(text(term)?)?;
        match self {
            Reading::Signed => Ok((sign_extended(bits, width), width)),
            Reading::Unsigned => Ok((bits, width)),
        }
    }

    fn of(self, term: &Term) -> Outcome<BigInt> {
        Ok(self.with_width(term)?.0)
    }

    fn range(self, width: &Term) -> Outcome<std::ops::RangeInclusive<BigInt>> {
        let count = BigInt::one() << checked_width(clamped(width)?.try_into().unwrap_or(0))?;
        let least: BigInt = match self {
            Reading::Signed => -(&count >> 1u32),
            Reading::Unsigned => BigInt::ZERO,
        };
        Ok(least.clone()..=least + count - 1)
    }
}

fn checked_width(width: u64) -> Outcome<u64> {
    match width {
        1..=MAX_WIDTH => Ok(width),
        _ => Err(refused(format!("the width of a machine integer must be between 1 and {MAX_WIDTH}"))),
    }
}

fn split(written: &str) -> Outcome<(BigInt, u64)> {
    let parts = written.split_once(['p', 'P']).and_then(|(value, width)| Some((value, width.parse().ok()?)));
    let (value, width) = parts.ok_or_else(|| refused(format!("{} is not a machine integer", excerpt(written))))?;
    let width = checked_width(width)?;
    Ok((low_bits(&int::parse(value, 10)?, width), width))
}

fn build(symbol: Symbol, value: &BigInt, width: u64) -> Outcome {
    blob(symbol, format!("{}p{width}", low_bits(value, width)).as_bytes())
}

pub fn parse(symbol: Symbol, written: &str) -> Outcome {
    let (value, width) = split(written)?;
    build(symbol, &value, width)
}

/// `value` in the function's sort, whose name gives the width, as in `MInt{8}`.
pub fn result(call: &Call<'_>, value: &BigInt) -> Outcome {
    let symbol = call.token()?;
    let sort = call.signature.sort_name(call.signature[symbol].sort);
    let width = sort.split(['{', '}']).nth(1).and_then(|digits| digits.trim().parse().ok());
    build(symbol, value, checked_width(width.ok_or_else(|| wrong_sort("a result sort of known width"))?)?)
}

pub fn signed(term: &Term) -> Outcome {
    big(&Reading::Signed.of(term)?)
}

pub fn unsigned(term: &Term) -> Outcome {
    big(&Reading::Unsigned.of(term)?)
}

fn binary(reading: Reading, left: &Term, right: &Term, work: fn(BigInt, BigInt, u64) -> Outcome<BigInt>) -> Outcome {
    let (value, width) = reading.with_width(left)?;
    build(left.symbol(), &work(value, reading.of(right)?, width)?, width)
}

fn divisor(value: BigInt) -> Outcome<BigInt> {
    if value.is_zero() { Err(undefined("division by zero")) } else { Ok(value) }
}

/// Shifting by the width or more leaves none of the bits.
fn shift(by: &BigInt, width: u64) -> u64 {
    u64::try_from(by).unwrap_or(width).min(width)
}

#[cfg(test)]
mod tests {
    use crate::hooks::fixture::check;

    #[test]
    fn arithmetic_wraps() {
        check(
            "MINT.add(200p8, 100p8) => 44p8
            MINT.neg(1p8) => 255p8
            MINT.sdiv(-7p8, 2p8) => -3p8
            MINT.udiv(-7p8, 2p8) => 124p8
            MINT.srem(1p8, 0p8) => undefined: division by zero
            MINT.pow(3p8, 200p8) => 161p8
            MINT.ashr(128p8, 2p8) => 224p8
            MINT.shl(1p8, 200p8) => 0p8
            MINT.slt(200p8, 1p8) => true
            MINT.ult(200p8, 1p8) => false",
        );
    }

    #[test]
    fn conversions() {
        check(
            r#"MINT.svalue(200p8) => -56
            MINT.integer(-1) => 255p8
            MINT.sext(15p4) => 255p8
            MINT.round(15p4) => 15p8
            MINT.MInt2bytes(258p32) => b"\x00\x00\x01\x02"
            MINT.sminValue(8) => -128
            MINT.umaxValue(8) => 255
            MINT.soverflow(8, 128) => true
            MINT.umaxValue(99999999999) => refused: width"#,
        );
    }
}
