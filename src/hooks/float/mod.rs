//! `FLOAT`. A result has the format of the first argument, unless the function names one.

mod decimal;
mod math;
mod number;

use std::cmp::Ordering;

use dashu_int::IBig;
use num_bigint::BigInt;
use num_traits::Zero;

use super::call::{Call, Outcome, undefined};
use super::value::{big, blob, clamped, integer, natural, size, text};
use super::{Implementation, unsupported};
use crate::term::{Symbol, Term};
use math::Function;
use number::{Format, Number};

pub fn lookup(name: &str) -> Option<Implementation> {
    Some(match name {
        "add" => hook!(|_, a, b| arithmetic(a, b, |a, b| a + b, math::add)),
        "sub" => hook!(|_, a, b| arithmetic(a, b, |a, b| a - b, math::subtract)),
        "mul" => hook!(|_, a, b| arithmetic(a, b, |a, b| a * b, math::multiply)),
        "div" => hook!(|_, a, b| arithmetic(a, b, |a, b| a / b, math::divide)),
        "rem" => hook!(|_, a, b| binary(a, b, math::remainder)),
        "pow" => hook!(|_, a, b| binary(a, b, math::power)),
        "min" => hook!(|_, a, b| binary(a, b, math::minimum)),
        "max" => hook!(|_, a, b| binary(a, b, math::maximum)),
        "atan2" => hook!(|_, y, x| binary(y, x, math::atan2)),
        "eq" => hook!(|_, a, b| Ok(Term::bool(compare(a, b)?.is_some_and(Ordering::is_eq)))),
        "ne" => hook!(|_, a, b| Ok(Term::bool(compare(a, b)?.is_none_or(Ordering::is_ne)))),
        "lt" => hook!(|_, a, b| Ok(Term::bool(compare(a, b)?.is_some_and(Ordering::is_lt)))),
        "le" => hook!(|_, a, b| Ok(Term::bool(compare(a, b)?.is_some_and(Ordering::is_le)))),
        "gt" => hook!(|_, a, b| Ok(Term::bool(compare(a, b)?.is_some_and(Ordering::is_gt)))),
        "ge" => hook!(|_, a, b| Ok(Term::bool(compare(a, b)?.is_some_and(Ordering::is_ge)))),
        "neg" => hook!(|_, a| exact(a, math::negate)),
        "abs" => hook!(|_, a| exact(a, |number| number.with_sign(false))),
        "floor" => hook!(|_, a| exact(a, math::floor)),
        "ceil" => hook!(|_, a| exact(a, math::ceiling)),
        "trunc" => hook!(|_, a| exact(a, |a| if a.is_negative() { math::ceiling(a) } else { math::floor(a) })),
        "sqrt" => hook!(|_, a| root(a, 2)),
        "root" => hook!(|_, a, degree| root(a, natural(degree, "degree")?)),
        "exp" => hook!(|_, a| unary(a, math::exp)),
        "log" => hook!(|_, a| unary(a, math::log)),
        "acos" => hook!(|_, a| unary(a, math::acos)),
        "atan" => hook!(|_, a| unary(a, math::atan)),
        "sin" => hook!(|_, a| apply(a, Function(|context, x| context.sin(x, None), f64::sin))),
        "cos" => hook!(|_, a| apply(a, Function(|context, x| context.cos(x, None), f64::cos))),
        "tan" => hook!(|_, a| apply(a, Function(|context, x| context.tan(x, None), f64::tan))),
        "asin" => hook!(|_, a| apply(a, Function(|context, x| context.asin(x, None), f64::asin))),
        "isNaN" => hook!(|_, a| Ok(Term::bool(read(a)?.0.stand_in().is_nan()))),
        "isInfinite" => hook!(|_, a| Ok(Term::bool(read(a)?.0.stand_in().is_infinite()))),
        "sign" => hook!(|_, a| Ok(Term::bool(read(a)?.0.is_negative()))),
        "precision" => hook!(|_, a| Ok(size(read(a)?.1.precision))),
        "exponentBits" => hook!(|_, a| Ok(Term::int(read(a)?.1.exponent_bits.into()))),
        "exponent" => hook!(|_, a| exponent(a)),
        "float2int" => hook!(|call, a| match read(a)?.0.to_multiple(0) {
            Number::Regular { digits, exponent } =>
                big(&(BigInt::from_signed_bytes_le(&digits.to_le_bytes()) << exponent)),
            Number::Special(0.0) => Ok(Term::int(0)),
            Number::Special(_) => Err(undefined(format!("{} is not finite", call.show(a)))),
        }),
        "round" => {
            hook!(|_, a, precision, exponent_bits| build(a.symbol(), read(a)?.0, format(precision, exponent_bits)?))
        }
        "int2float" => hook!(|call, whole, precision, exponent_bits| {
            from_ratio(call, &integer(whole)?, &1.into(), precision, exponent_bits)
        }),
        "rat2float" => hook!(|call, above, below, precision, exponent_bits| {
            from_ratio(call, &integer(above)?, &integer(below)?, precision, exponent_bits)
        }),
        "minValue" => hook!(|call, precision, exponent_bits| {
            let format = format(precision, exponent_bits)?;
            build(call.token()?, Number::new(IBig::ONE, format.min_exponent()), format)
        }),
        "maxValue" => hook!(|call, precision, exponent_bits| {
            let format = format(precision, exponent_bits)?;
            let unit = format.max_exponent() + 1 - format.precision as isize;
            build(call.token()?, Number::new((IBig::ONE << format.precision) - 1, unit), format)
        }),
        "significand" => unsupported,
        _ => return None,
    })
}

pub fn parse(symbol: Symbol, written: &str) -> Outcome {
    let (number, format) = decimal::read(written)?;
    build(symbol, number, format)
}

pub fn from_ratio(call: &Call<'_>, above: &BigInt, below: &BigInt, precision: &Term, exponent_bits: &Term) -> Outcome {
    if below.is_zero() {
        return Err(undefined("division by zero"));
    }
    let [above, below] = [above, below].map(|whole| IBig::from_le_bytes(&whole.to_signed_bytes_le()));
    let format = format(precision, exponent_bits)?;
    build(call.token()?, format.quotient(&above, &below), format)
}

fn format(precision: &Term, exponent_bits: &Term) -> Outcome<Format> {
    Format::new(clamped(precision)?, clamped(exponent_bits)?)
}

fn read(term: &Term) -> Outcome<(Number, Format)> {
    decimal::read(text(term)?)
}

fn build(symbol: Symbol, number: Number, format: Format) -> Outcome {
    blob(symbol, decimal::write(&format.round(number)?, format).as_bytes())
}

/// Only doubles have no suffix, so only they parse.
fn double(term: &Term) -> Option<f64> {
    text(term).ok()?.parse().ok()
}

fn build_double(symbol: Symbol, value: f64) -> Outcome {
    blob(symbol, decimal::write_double(value).as_bytes())
}

type Binary = fn(Number, Number, Format) -> Outcome<Number>;

fn arithmetic(left: &Term, right: &Term, quick: fn(f64, f64) -> f64, general: Binary) -> Outcome {
    match double(left).zip(double(right)) {
        Some((a, b)) => build_double(left.symbol(), quick(a, b)),
        None => binary(left, right, general),
    }
}

fn binary(left: &Term, right: &Term, work: Binary) -> Outcome {
    let (number, format) = read(left)?;
    build(left.symbol(), work(number, read(right)?.0, format)?, format)
}

fn unary(term: &Term, work: impl FnOnce(&Number, Format) -> Outcome<Number>) -> Outcome {
    let (number, format) = read(term)?;
    build(term.symbol(), work(&number, format)?, format)
}

fn exact(term: &Term, work: fn(Number) -> Number) -> Outcome {
    unary(term, |number, _| Ok(work(number.clone())))
}

fn apply(term: &Term, function: Function) -> Outcome {
    unary(term, |number, format| math::apply(function, number, format))
}

fn root(term: &Term, degree: usize) -> Outcome {
    match double(term) {
        Some(value) if degree == 2 && value > 0.0 => build_double(term.symbol(), value.sqrt()),
        _ => unary(term, |number, format| math::root(number, degree, format)),
    }
}

fn compare(left: &Term, right: &Term) -> Outcome<Option<Ordering>> {
    match double(left).zip(double(right)) {
        Some((left, right)) => Ok(left.partial_cmp(&right)),
        None => Ok(read(left)?.0.compare(&read(right)?.0)),
    }
}

/// The exponent field of IEEE 754's encoding, less its bias.
fn exponent(term: &Term) -> Outcome {
    let (number, format) = read(term)?;
    let exponent = match number.leading_exponent() {
        Some(leading) => leading.max(-format.max_exponent()),
        None if number.stand_in() == 0.0 => -format.max_exponent(),
        None => format.max_exponent() + 1,
    };
    Ok(Term::int(exponent as i64))
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;
    use crate::hooks::fixture::check;

    #[test]
    fn floats_are_written_as_krun_writes_them() {
        check(
            r#"STRING.float2string(1.5) => "0.15000000000000000e1"
            STRING.float2string(-0.1) => "-0.10000000000000001e0"
            STRING.float2string(-0.0f) => "-0.000000000e0f"
            STRING.float2string(1000.0p11x5) => "0.10000e4p11x5"
            STRING.float2string(1.0e99999999999999999999f) => "Infinityf"
            FLOAT.mul(2.98023223876953125e-8, 1.0) => 2.98023223876953125e-8
            STRING.string2float("1.5x") => undefined: not a float
            STRING.string2float("1p0x8") => refused: precision"#,
        );
    }

    #[test]
    fn formats_round_overflow_and_underflow() {
        check(
            "FLOAT.round(2049.0, 11, 5) => 2048.0p11x5
            FLOAT.round(65520.0, 11, 5) => Infinityp11x5
            FLOAT.maxValue(11, 5) => 65504.0p11x5
            FLOAT.minValue(53, 11) => 5.0e-324
            FLOAT.div(FLOAT.minValue(24, 8), -2.0f) => -0.0f
            FLOAT.float2int(2.5) => 2
            FLOAT.float2int(-1.0e20) => -100000000000000000000
            FLOAT.float2int(NaN) => undefined: not finite
            FLOAT.int2float(-16777217, 24, 8) => -16777216.0f
            FLOAT.exponent(0.0) => -1023
            FLOAT.exponent(12.0) => 3
            FLOAT.maxValue(24, 32) => refused: limit",
        );
    }

    #[test]
    fn functions_and_their_special_cases() {
        check(
            "FLOAT.sqrt(2.0p113x15) => 1.41421356237309504880168872420969807857p113x15
            FLOAT.root(-27.0, 3) => -3.0
            FLOAT.sqrt(-1.0) => NaN
            FLOAT.exp(1.0) => 2.718281828459045
            FLOAT.exp(1.0e10) => Infinity
            FLOAT.exp(-1.0e300) => 0.0
            FLOAT.log(0.0) => -Infinity
            FLOAT.log(1.0) => 0.0
            FLOAT.sin(1.0e22) => -0.8522008497671888
            FLOAT.cos(0.0) => 1.0
            FLOAT.acos(0.0) => 1.5707963267948966
            FLOAT.acos(-1.0) => 3.141592653589793
            FLOAT.asin(1.5) => NaN
            FLOAT.atan2(-0.0, -1.0) => -3.141592653589793
            FLOAT.pow(-2.0, 3.0) => -8.0
            FLOAT.pow(6.25, 0.5) => 2.5
            FLOAT.pow(-2.0, 0.5) => NaN
            FLOAT.pow(0.5, 1.0e300) => 0.0
            FLOAT.pow(3.0, 1.0e9) => Infinity
            FLOAT.pow(NaN, 0.0) => 1.0
            FLOAT.pow(3.0, 108.0) => 3.381391913522726342930221472392241170198527451848561e51
            FLOAT.sin(1.0e-9000p53x20) => 1.0e-9000p53x20
            FLOAT.cos(1.0e-9000p53x20) => 1.0p53x20
            FLOAT.exp(1.0e-9000p53x20) => 1.0p53x20
            FLOAT.atan(1.0e9000p53x20) => 1.5707963267948966p53x20
            FLOAT.exp(1.0e8p53x32) => refused: limit
            FLOAT.rem(5.0, 3.0) => -1.0
            FLOAT.rem(-4.0, 2.0) => -0.0
            FLOAT.ceil(-0.5) => -0.0
            FLOAT.floor(-0.5) => -1.0
            FLOAT.max(NaN, 1.0) => 1.0
            FLOAT.min(0.0, -0.0) => -0.0
            FLOAT.ne(NaNf, NaNf) => true
            FLOAT.eq(0.0f, -0.0) => true",
        );
    }

    fn term(value: f64) -> Term {
        build_double(Symbol(50), value).unwrap()
    }

    fn any_double() -> impl Strategy<Value = f64> {
        prop_oneof![proptest::num::f64::ANY, -4.0..4.0, (-9..9).prop_map(|halves| f64::from(halves) / 2.0)]
    }

    proptest! {
        #[test]
        fn the_general_path_agrees_with_the_processor(a in any_double(), b in any_double()) {
            let cases: [(Binary, f64); 4] =
                [(math::add, a + b), (math::subtract, a - b), (math::multiply, a * b), (math::divide, a / b)];
            for (work, expected) in cases {
                prop_assert_eq!(binary(&term(a), &term(b), work), Ok(term(expected)));
            }
            prop_assert_eq!(read(&term(a)).unwrap().0.compare(&read(&term(b)).unwrap().0), a.partial_cmp(&b));
        }

        #[test]
        fn functions_are_close_to_the_processors(a in any_double(), b in any_double()) {
            let mut k = crate::hooks::fixture::Fixture::new();
            let of_one = [
                ("exp", a.exp()), ("log", a.ln()), ("sin", a.sin()), ("cos", a.cos()), ("tan", a.tan()),
                ("asin", a.asin()), ("acos", a.acos()), ("atan", a.atan()), ("trunc", a.trunc()),
            ];
            let of_two = [("pow", a.powf(b)), ("atan2", a.atan2(b))];
            for (arity, cases) in [(1, &of_one[..]), (2, &of_two)] {
                for (name, expected) in cases {
                    let result = k.call(&format!("FLOAT.{name}"), &mut [term(a), term(b)][..arity]).unwrap();
                    let found = double(&result).unwrap();
                    let is_close = found.to_bits().abs_diff(expected.to_bits()) <= 2;
                    // A processor's `pow` treats signalling NaNs, which K lacks, in its own way.
                    let has_nan = (found.is_nan() && expected.is_nan()) || (*name == "pow" && (a + b).is_nan());
                    prop_assert!(is_close || has_nan, "{name}: {found}, not {expected}");
                }
            }
        }
    }
}
