//! `BYTES`. An array that nothing else refers to is changed in place.

use num_bigint::{BigInt, Sign};
use num_traits::{Signed, Zero};

use super::Implementation;
use super::call::{Call, Outcome, excerpt, undefined, wrong_sort};
use super::mint::{self, unsigned};
use super::value::{big, blob, check_bytes, clamped, integer, joined, latin1, narrowed, natural, raw, size};
use super::value::{hexadecimal, string, take, text};
use crate::term::{Symbol, Term, Wide};

pub fn lookup(name: &str) -> Option<Implementation> {
    Some(match name {
        "empty" => hook!(|_| bytes(&[])),
        "concat" => hook!(|_, left, right| joined(Symbol::BYTES, left, right)),
        "length" => hook!(|_, array| Ok(size(raw(array)?.len()))),
        "lengthMInt" => hook!(|call, array| mint::result(call, &raw(array)?.len().into())),
        "get" => hook!(|_, array, index| Ok(Term::int(get(array, index)?.into()))),
        "getMInt" => hook!(|call, array, index| mint::result(call, &get(array, &unsigned(index)?)?.into())),
        "substr" => hook!(|_, array, start, end| slice(array, start, end)),
        "substrMInt" => hook!(|_, array, start, end| slice(array, &unsigned(start)?, &unsigned(end)?)),
        "update" => hook!(|_, array, index, value| overwrite(array, index, &[byte(value)?])),
        "updateMInt" => {
            hook!(|_, array, index, value| overwrite(array, &unsigned(index)?, &[byte(&unsigned(value)?)?]))
        }
        "replaceAt" => hook!(|_, array, index, new| overwrite(array, index, raw(new)?)),
        "replaceAtMInt" => hook!(|_, array, index, new| overwrite(array, &unsigned(index)?, raw(new)?)),
        "memset" => hook!(|_, array, index, count, value| {
            let value = i8::try_from(clamped(value)?).map(i8::cast_unsigned).or_else(|_| byte(value))?;
            window(array, natural(index, "index")?, natural(count, "count")?)?.fill(value);
            Ok(take(array))
        }),
        "reverse" => hook!(|_, array| {
            window(array, 0, raw(array)?.len())?.reverse();
            Ok(take(array))
        }),
        "padLeft" => hook!(|_, array, len, value| pad(array, len, value, End::Front)),
        "padRight" => hook!(|_, array, len, value| pad(array, len, value, End::Back)),
        "padLeftMInt" => hook!(|_, array, len, value| pad(array, &unsigned(len)?, &unsigned(value)?, End::Front)),
        "padRightMInt" => hook!(|_, array, len, value| pad(array, &unsigned(len)?, &unsigned(value)?, End::Back)),
        "bytes2int" => hook!(|call, array, order, signedness| {
            let (array, is_big_endian, is_signed) =
                (raw(array)?, is_big_endian(call, order)?, is_signed(call, signedness)?);
            let wide = if is_big_endian { Wide::try_from_be_slice(array) } else { Wide::try_from_le_slice(array) };
            if let Some(number) = wide.filter(|_| !is_signed).and_then(|wide| Term::wide(&wide)) {
                return Ok(number);
            }
            big(&match (is_big_endian, is_signed) {
                (true, true) => BigInt::from_signed_bytes_be(array),
                (false, true) => BigInt::from_signed_bytes_le(array),
                (true, false) => BigInt::from_bytes_be(Sign::Plus, array),
                (false, false) => BigInt::from_bytes_le(Sign::Plus, array),
            })
        }),
        "int2bytes" => hook!(|call, len, number, order| {
            let (len, is_big_endian) = (natural(len, "length")?, is_big_endian(call, order)?);
            match number.as_wide() {
                Some(wide) => from_digits(&wide.to_le_bytes::<{ Wide::BYTES }>(), 0, len, is_big_endian),
                None => from_int(&integer(number)?, len, is_big_endian),
            }
        }),
        "int2fewestBytes" => hook!(|call, number, order, signedness| {
            if let Some(wide) = number.as_wide().filter(|_| is_signed(call, signedness) == Ok(false)) {
                let digits = wide.to_le_bytes::<{ Wide::BYTES }>();
                return from_digits(&digits, 0, wide.byte_len(), is_big_endian(call, order)?);
            }
            let number = integer(number)?;
            from_int(&number, fewest_bytes(&number, is_signed(call, signedness)?)?, is_big_endian(call, order)?)
        }),
        "bytes2string" => hook!(|_, array| latin1(raw(array)?)),
        "string2bytes" => hook!(|_, contents| bytes(&narrowed(text(contents)?))),
        "bytes2hex" => hook!(|_, array| hexadecimal(raw(array)?)),
        "encodeBytes" => hook!(|_, encoding, contents| encode(text(encoding)?, text(contents)?)),
        "decodeBytes" => hook!(|_, encoding, array| decode(text(encoding)?, raw(array)?)),
        _ => return None,
    })
}

enum End {
    Front,
    Back,
}

fn bytes(contents: &[u8]) -> Outcome {
    blob(Symbol::BYTES, contents)
}

fn byte(term: &Term) -> Outcome<u8> {
    u8::try_from(clamped(term)?).map_err(|_| undefined("the value is not between 0 and 255"))
}

fn within(array: &Term, start: usize, end: usize) -> Outcome<&[u8]> {
    let whole = raw(array)?;
    whole.get(start..end).ok_or_else(|| undefined(format!("{} bytes have no part from {start} to {end}", whole.len())))
}

fn window(array: &mut Term, start: usize, count: usize) -> Outcome<&mut [u8]> {
    within(array, start, start + count)?;
    let is_bytes = array.symbol() == Symbol::BYTES;
    Ok(&mut array.bytes_mut().filter(|_| is_bytes).ok_or_else(|| wrong_sort("Bytes"))?[start..start + count])
}

fn get(array: &Term, index: &Term) -> Outcome<u8> {
    let index = natural(index, "index")?;
    Ok(within(array, index, index + 1)?[0])
}

fn slice(array: &Term, start: &Term, end: &Term) -> Outcome {
    bytes(within(array, natural(start, "start")?, natural(end, "end")?)?)
}

fn overwrite(array: &mut Term, index: &Term, new: &[u8]) -> Outcome {
    window(array, natural(index, "index")?, new.len())?.copy_from_slice(new);
    Ok(take(array))
}

fn pad(array: &mut Term, len: &Term, value: &Term, end: End) -> Outcome {
    let (old, len) = (raw(array)?, check_bytes(natural(len, "length")?)?);
    if len <= old.len() {
        return Ok(take(array));
    }
    let mut padded = Term::filled(Symbol::BYTES, len, byte(value)?);
    let start = match end {
        End::Front => len - old.len(),
        End::Back => 0,
    };
    window(&mut padded, start, old.len())?.copy_from_slice(old);
    Ok(padded)
}

fn is_big_endian(call: &Call<'_>, order: &Term) -> Outcome<bool> {
    either(call, order, "bigEndianBytes", "littleEndianBytes").ok_or_else(|| wrong_sort("BE or LE"))
}

fn is_signed(call: &Call<'_>, signedness: &Term) -> Outcome<bool> {
    either(call, signedness, "signedBytes", "unsignedBytes").ok_or_else(|| wrong_sort("Signed or Unsigned"))
}

fn either(call: &Call<'_>, term: &Term, yes: &str, no: &str) -> Option<bool> {
    let label = &call.signature[term.symbol()].name;
    (label == yes || label == no).then_some(label == yes)
}

fn fewest_bytes(number: &BigInt, signed: bool) -> Outcome<usize> {
    match signed {
        _ if number.is_zero() => Ok(0),
        true => Ok(number.to_signed_bytes_le().len()),
        false if number.is_negative() => Err(undefined("a negative number has no unsigned form")),
        false => Ok(number.bits().div_ceil(8) as usize),
    }
}

/// The low `len` bytes of `number` in two's complement.
pub fn from_int(number: &BigInt, len: usize, big_endian: bool) -> Outcome {
    from_digits(&number.to_signed_bytes_le(), if number.is_negative() { 0xff } else { 0 }, len, big_endian)
}

/// `digits` start with the lowest, and `sign` follows them.
fn from_digits(digits: &[u8], sign: u8, len: usize, big_endian: bool) -> Outcome {
    let (mut array, kept) = (Term::filled(Symbol::BYTES, check_bytes(len)?, sign), len.min(digits.len()));
    let all = window(&mut array, 0, len)?;
    all[..kept].copy_from_slice(&digits[..kept]);
    if big_endian {
        all.reverse();
    }
    Ok(array)
}

fn encode(encoding: &str, contents: &str) -> Outcome {
    let wide = contents.chars().map(u32::from);
    bytes(&match encoding {
        "UTF-8" => contents.into(),
        "UTF-16LE" => contents.encode_utf16().flat_map(u16::to_le_bytes).collect::<Vec<u8>>(),
        "UTF-16BE" => contents.encode_utf16().flat_map(u16::to_be_bytes).collect(),
        "UTF-32LE" => wide.flat_map(u32::to_le_bytes).collect(),
        "UTF-32BE" => wide.flat_map(u32::to_be_bytes).collect(),
        _ => return Err(undefined(format!("{} is not an encoding that K knows", excerpt(encoding)))),
    })
}

fn decode(encoding: &str, array: &[u8]) -> Outcome {
    fn units<const N: usize, Unit>(array: &[u8], read: fn([u8; N]) -> Unit) -> Option<Vec<Unit>> {
        let (chunks, rest) = array.as_chunks();
        rest.is_empty().then(|| chunks.iter().copied().map(read).collect())
    }
    let from_utf16 = |units: Vec<u16>| String::from_utf16(&units).ok();
    let from_utf32 = |units: Vec<u32>| units.into_iter().map(char::from_u32).collect::<Option<String>>();
    let contents = match encoding {
        "UTF-8" => String::from_utf8(array.into()).ok(),
        "UTF-16LE" => units(array, u16::from_le_bytes).and_then(from_utf16),
        "UTF-16BE" => units(array, u16::from_be_bytes).and_then(from_utf16),
        "UTF-32LE" => units(array, u32::from_le_bytes).and_then(from_utf32),
        "UTF-32BE" => units(array, u32::from_be_bytes).and_then(from_utf32),
        _ => return Err(undefined(format!("{} is not an encoding that K knows", excerpt(encoding)))),
    };
    string(&contents.ok_or_else(|| undefined(format!("the bytes are not {encoding}")))?)
}

#[cfg(test)]
mod tests {
    use crate::hooks::fixture::{Fixture, check};
    use crate::term::Term;

    #[test]
    fn editing() {
        check(
            r#"BYTES.update(b"abc", 1, 0) => b"a\x00c"
            BYTES.update(b"abc", 1, 256) => undefined: 255
            BYTES.get(b"abc", 3) => undefined: 3 bytes
            BYTES.replaceAt(b"abcd", 2, b"xy") => b"abxy"
            BYTES.replaceAt(b"abcd", 3, b"xy") => undefined: from 3 to 5
            BYTES.memset(b"abcd", 1, 2, -1) => b"a\xff\xffd"
            BYTES.padLeft(b"a", 3, 48) => b"00a"
            BYTES.padRight(b"abc", 2, 48) => b"abc"
            BYTES.padRight(b"", 99999999999, 0) => refused: limit
            BYTES.substrMInt(b"abcd", 1p64, 3p64) => b"bc"
            BYTES.reverse(b"abc") => b"cba""#,
        );
    }

    #[test]
    fn other_owners_keep_the_old_bytes() {
        let mut k = Fixture::new();
        let [old, expected, new] = k.terms(r#"b"ab"; b"ab"; b"\x00b""#).try_into().unwrap();
        assert_eq!(k.call("BYTES.update", &mut [old.clone(), Term::int(0), Term::int(0)]), Ok(new));
        assert_eq!(old, expected);
    }

    #[test]
    fn conversions() {
        check(
            r#"BYTES.bytes2int(b"\xff\x00", bigEndianBytes, signedBytes) => -256
            BYTES.bytes2int(b"\xff\x00", littleEndianBytes, unsignedBytes) => 255
            BYTES.int2bytes(3, -2, bigEndianBytes) => b"\xff\xff\xfe"
            BYTES.int2bytes(1, 258, littleEndianBytes) => b"\x02"
            BYTES.int2fewestBytes(128, bigEndianBytes, signedBytes) => b"\x00\x80"
            BYTES.int2fewestBytes(-128, bigEndianBytes, signedBytes) => b"\x80"
            BYTES.int2fewestBytes(0, bigEndianBytes, unsignedBytes) => b""
            BYTES.bytes2string(b"\x80a") => "\x80a"
            BYTES.string2bytes("\x80a") => b"\x80a"
            BYTES.bytes2hex(b"\x0a\xff") => "0aff"
            BYTES.encodeBytes("UTF-16BE", "酒") => b"\x91\x52"
            BYTES.decodeBytes("UTF-32LE", b"\x52\x91\x00\x00") => "酒"
            BYTES.decodeBytes("UTF-8", b"\xff") => undefined: not UTF-8"#,
        );
    }
}
