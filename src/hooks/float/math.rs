//! Operations on floats. Each result is exact, or close enough to be rounded into the format given.

use std::f64::consts::FRAC_PI_4;

use dashu_float::round::mode::HalfEven;
use dashu_float::{Context, FBig, FpResult, Repr};
use dashu_int::IBig;
use dashu_int::ops::UnsignedAbs;

use super::number::{Format, Number, nearest};
use crate::hooks::call::{Outcome, refused};

/// A power of `e` with more bits than this in its exponent is outside every format.
const MAX_LOG_BITS: isize = 36;
const MAX_ROOT_BITS: usize = 1 << 20;

type Approximation = FpResult<FBig<HalfEven, 2>>;

/// A function of the library, and the processor's version for its special cases.
pub struct Function(pub fn(&Context<HalfEven>, &Repr<2>) -> Approximation, pub fn(f64) -> f64);

fn context(format: Format) -> Context<HalfEven> {
    Context::new(2 * format.precision + 64)
}

fn repr(number: &Number) -> Repr<2> {
    match number {
        Number::Regular { digits, exponent } => Repr::new(digits.clone(), *exponent),
        Number::Special(_) => Repr::zero(),
    }
}

fn accept(result: Approximation) -> Outcome<Number> {
    let value = result.map_err(|error| refused(format!("the float cannot be computed: {error:?}")))?.value();
    let (digits, exponent) = value.into_repr().into_parts();
    Ok(Number::new(digits, exponent))
}

/// The answer to a special case, which is never a regular number other than one.
fn special(value: f64) -> Number {
    if value.abs() == 1.0 { Number::new(IBig::from(value as i8), 0) } else { Number::Special(value) }
}

pub fn add(left: Number, right: Number, _: Format) -> Outcome<Number> {
    Ok(match (left.aligned(&right), left, right) {
        (Some((left, right, exponent)), ..) => Number::new(left + right, exponent),
        (_, Number::Special(left), Number::Special(right)) => Number::Special(left + right),
        (_, Number::Special(0.0), other) | (_, other, Number::Special(0.0)) => other,
        (_, left, right) => Number::Special(left.stand_in() + right.stand_in()),
    })
}

pub fn subtract(left: Number, right: Number, format: Format) -> Outcome<Number> {
    add(left, negate(right), format)
}

pub fn negate(number: Number) -> Number {
    let negative = number.is_negative();
    number.with_sign(!negative)
}

pub fn multiply(left: Number, right: Number, _: Format) -> Outcome<Number> {
    Ok(match (left, right) {
        (Number::Regular { digits, exponent }, Number::Regular { digits: by, exponent: more }) => {
            Number::new(digits * by, exponent + more)
        }
        (left, right) => Number::Special(left.stand_in() * right.stand_in()),
    })
}

pub fn divide(left: Number, right: Number, format: Format) -> Outcome<Number> {
    Ok(match (left, right) {
        (Number::Regular { digits, exponent }, Number::Regular { digits: by, exponent: less }) => {
            format.quotient(&digits, &by).scaled(exponent - less)
        }
        (left, right) => Number::Special(left.stand_in() / right.stand_in()),
    })
}

/// IEEE 754's remainder, which is from the nearest multiple and so may have either sign.
pub fn remainder(left: Number, right: Number, _: Format) -> Outcome<Number> {
    let Some((above, below, exponent)) = left.aligned(&right) else {
        return Ok(if (left.stand_in() % right.stand_in()).is_nan() { Number::NAN } else { left });
    };
    let (above, below) = (above.unsigned_abs(), below.unsigned_abs());
    let multiple = nearest(above.clone(), &below) * below;
    let rest = Number::new(IBig::from(above) - IBig::from(multiple), exponent);
    Ok(if left.is_negative() { negate(rest) } else { rest })
}

pub fn minimum(left: Number, right: Number, _: Format) -> Outcome<Number> {
    let keeps_left = match left.compare(&right) {
        Some(order) => order.is_lt() || (order.is_eq() && left.is_negative()),
        None => right.stand_in().is_nan(),
    };
    Ok(if keeps_left { left } else { right })
}

pub fn maximum(left: Number, right: Number, format: Format) -> Outcome<Number> {
    minimum(negate(left), negate(right), format).map(negate)
}

pub fn floor(number: Number) -> Number {
    match number {
        Number::Regular { digits, exponent: exponent @ ..0 } => Number::new(digits >> exponent.unsigned_abs(), 0),
        whole => whole,
    }
}

pub fn ceiling(number: Number) -> Number {
    negate(floor(negate(number)))
}

pub fn apply(function: Function, number: &Number, format: Format) -> Outcome<Number> {
    let (Function(precise, quick), stand_in) = (function, number.stand_in());
    if let Number::Regular { .. } = number
        && !quick(stand_in).is_nan()
    {
        return accept(precise(&context(format), &repr(number)));
    }
    Ok(special(quick(stand_in)))
}

pub fn exp(number: &Number, format: Format) -> Outcome<Number> {
    match number.leading_exponent() {
        Some(MAX_LOG_BITS..) => Ok(Number::Special((number.stand_in() * f64::INFINITY).exp())),
        _ => apply(Function(|context, x| context.exp(x, None), f64::exp), number, format),
    }
}

pub fn log(number: &Number, format: Format) -> Outcome<Number> {
    apply(Function(|context, x| context.ln(x, None), f64::ln), number, format)
}

pub fn acos(number: &Number, format: Format) -> Outcome<Number> {
    match number {
        Number::Special(0.0) => atan2(special(1.0), Number::Special(0.0), format),
        _ => apply(Function(|context, x| context.acos(x, None), f64::acos), number, format),
    }
}

pub fn atan(number: &Number, format: Format) -> Outcome<Number> {
    atan2(number.clone(), special(1.0), format)
}

pub fn atan2(y: Number, x: Number, format: Format) -> Outcome<Number> {
    if let (Number::Regular { .. }, Number::Regular { .. }) = (&y, &x) {
        return accept(context(format).atan2(&repr(&y), &repr(&x), None));
    }
    let angle = y.stand_in().atan2(x.stand_in());
    if angle == 0.0 || angle.is_nan() {
        return Ok(Number::Special(angle));
    }
    let eighths_of_a_turn = Number::new(IBig::from((angle / FRAC_PI_4).round() as i8), 0);
    multiply(eighths_of_a_turn, atan(&special(1.0), format)?, format)
}

pub fn power(base: Number, exponent: Number, format: Format) -> Outcome<Number> {
    let outline = base.stand_in().powf(exponent.stand_in());
    let is_regular = base.leading_exponent().and(exponent.leading_exponent()).is_some();
    if !is_regular || outline.is_nan() || base.stand_in().abs() == 1.0 {
        return Ok(special(outline));
    }
    let size = base.with_sign(false);
    let logarithm = multiply(log(&size, Format::SINGLE)?, exponent.clone(), format)?;
    let result = match logarithm.leading_exponent() {
        Some(MAX_LOG_BITS..) => exp(&logarithm, format)?,
        _ => accept(context(format).powf(&repr(&size), &repr(&exponent), None))?,
    };
    Ok(result.with_sign(outline < 0.0))
}

pub fn root(number: &Number, degree: usize, format: Format) -> Outcome<Number> {
    let (is_odd, negative) = (degree % 2 == 1, number.is_negative());
    let size = match number.clone().with_sign(false) {
        _ if degree == 0 || (!is_odd && number.stand_in() < 0.0) => Number::NAN,
        special @ Number::Special(_) => special,
        _ if degree.saturating_mul(format.precision) > MAX_ROOT_BITS => {
            return Err(refused(format!("the degree times the precision passes kstep's limit of {MAX_ROOT_BITS}")));
        }
        size => accept(context(format).nth_root(degree, &repr(&size)))?,
    };
    Ok(size.with_sign(negative && is_odd))
}
