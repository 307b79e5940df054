//! Floats as text. The canonical form is the one that krun prints, such as `0.15000000000000000e1`:
//! it has enough digits to name one number of its format, so it can serve as the value.

use std::f64::consts::{LOG2_10, LOG10_2};

use dashu_int::ops::UnsignedAbs;
use dashu_int::{IBig, UBig};

use super::number::{Format, MAX_MAGNITUDE, Number, nearest, out_of_range};
use crate::hooks::call::{Outcome, excerpt, undefined};

pub fn read(written: &str) -> Outcome<(Number, Format)> {
    let malformed = || undefined(format!("{} is not a float", excerpt(written)));
    let (body, format) = match written.split_once(['p', 'P']) {
        Some((body, suffix)) => {
            let (precision, exponent_bits) = suffix.split_once(['x', 'X']).ok_or_else(malformed)?;
            let (precision, exponent_bits) = whole(precision).zip(whole(exponent_bits)).ok_or_else(malformed)?;
            (body, Format::new(precision, exponent_bits)?)
        }
        None => match written.strip_suffix(['f', 'F']) {
            Some(body) => (body, Format::SINGLE),
            None => (written.strip_suffix(['d', 'D']).unwrap_or(written), Format::DOUBLE),
        },
    };
    let size = match body.strip_prefix(['+', '-']).unwrap_or(body) {
        "NaN" => Number::NAN,
        "Infinity" => Number::Special(f64::INFINITY),
        unsigned => {
            let (digits, power) = digits_and_power(unsigned).ok_or_else(malformed)?;
            scale(&digits, power, format)?
        }
    };
    Ok((size.with_sign(body.starts_with('-')), format))
}

/// A number with a sign perhaps, or a huge one in place of any that is larger still.
fn whole(written: &str) -> Option<i64> {
    let digits = written.strip_prefix(['+', '-']).unwrap_or(written);
    let is_plain = !digits.is_empty() && digits.bytes().all(|byte| byte.is_ascii_digit());
    let size = is_plain.then(|| digits.parse().unwrap_or(i64::MAX).min(1 << 40))?;
    Some(if written.starts_with('-') { -size } else { size })
}

/// The digits of a decimal without leading zeros, and the power of ten that they are multiplied by.
fn digits_and_power(written: &str) -> Option<(String, i64)> {
    let (mantissa, power) = written.split_once(['e', 'E']).unwrap_or((written, "0"));
    let (integral, fraction) = mantissa.split_once('.').unwrap_or((mantissa, ""));
    let digits = [integral, fraction].concat();
    let is_plain = !digits.is_empty() && digits.bytes().all(|byte| byte.is_ascii_digit());
    is_plain.then_some((digits.trim_start_matches('0').into(), whole(power)? - fraction.len() as i64))
}

fn scale(digits: &str, power: i64, format: Format) -> Outcome<Number> {
    // Within 4 of the exponent of the leading bit, which spares computing a power that is far out of range.
    let estimate = ((digits.len() as i64 + power) as f64 * LOG2_10) as isize;
    match digits.parse::<IBig>() {
        Err(_) => Ok(Number::Special(0.0)),
        _ if estimate < format.min_exponent() - 8 => Ok(Number::Special(0.0)),
        _ if estimate > format.max_exponent() + 8 => Ok(Number::Special(f64::INFINITY)),
        _ if estimate.abs() > MAX_MAGNITUDE + 8 => Err(out_of_range()),
        Ok(digits) => {
            let factor = IBig::from(10).pow(power.unsigned_abs() as usize);
            format.round(if power < 0 { format.quotient(&digits, &factor) } else { Number::new(digits * factor, 0) })
        }
    }
}

pub fn write(number: &Number, format: Format) -> String {
    let sign = if number.is_negative() { "-" } else { "" };
    let count = 1 + (format.precision as f64 * LOG10_2).ceil() as usize;
    let body = match number {
        Number::Special(value) if value.is_nan() => "NaN".into(),
        Number::Special(value) if value.is_infinite() => "Infinity".into(),
        Number::Special(_) => format!("0.{}e0", "0".repeat(count)),
        Number::Regular { digits, exponent } => {
            let mut power = (number.leading_exponent().unwrap_or(0) as f64 * LOG10_2).floor() as isize;
            loop {
                let shown = shifted(digits.unsigned_abs(), *exponent, count as isize - power).to_string();
                if shown.len() <= count {
                    break format!("0.{shown}e{power}");
                }
                power += 1;
            }
        }
    };
    match format {
        Format::DOUBLE => format!("{sign}{body}"),
        Format::SINGLE => format!("{sign}{body}f"),
        Format { precision, exponent_bits } => format!("{sign}{body}p{precision}x{exponent_bits}"),
    }
}

/// The whole number nearest to `digits` times these powers of two and ten.
fn shifted(digits: UBig, twos: isize, tens: isize) -> UBig {
    let factor = |twos: isize, tens: isize| UBig::from(10u8).pow(tens.max(0) as usize) << twos.max(0) as usize;
    nearest(digits * factor(twos, tens), &factor(-twos, -tens))
}

/// What [`write`] gives for a double, without big numbers.
pub fn write_double(value: f64) -> String {
    if value == 0.0 || !value.is_finite() {
        return write(&Number::Special(value), Format::DOUBLE);
    }
    let scientific = format!("{:.16e}", value.abs());
    let power = scientific[19..].parse().unwrap_or(0) + 1;
    format!("{}0.{}{}e{power}", if value < 0.0 { "-" } else { "" }, &scientific[..1], &scientific[2..18])
}
