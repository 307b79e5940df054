//! `STRING` and `BUFFER`. Strings are held as UTF-8, and indices count characters.

use super::call::{Outcome, excerpt, undefined, wrong_sort};
use super::value::{MAX_BYTES, big, blob, boolean, check_bytes, clamped, integer, joined, natural, raw, size};
use super::value::{string, text};
use super::{Call, Implementation, float, int, logic, unsupported};
use crate::term::{Form, Symbol, Term};

pub fn lookup(name: &str) -> Option<Implementation> {
    Some(match name {
        "concat" => hook!(|_, left, right| joined(Symbol::STRING, left, right)),
        "length" => hook!(|_, whole| Ok(size(length(raw(whole)?)))),
        "substr" => {
            hook!(|_, whole, start, end| substring(raw(whole)?, natural(start, "start")?, natural(end, "end")?))
        }
        "eq" => hook!(|_, a, b| Ok(Term::bool(raw(a)? == raw(b)?))),
        "ne" => hook!(|_, a, b| Ok(Term::bool(raw(a)? != raw(b)?))),
        "lt" => hook!(|_, a, b| Ok(Term::bool(raw(a)? < raw(b)?))),
        "le" => hook!(|_, a, b| Ok(Term::bool(raw(a)? <= raw(b)?))),
        "gt" => hook!(|_, a, b| Ok(Term::bool(raw(a)? > raw(b)?))),
        "ge" => hook!(|_, a, b| Ok(Term::bool(raw(a)? >= raw(b)?))),
        "find" => hook!(|_, whole, needle, from| {
            let needle = text(needle)?;
            find(text(whole)?, natural(from, "index")?, |rest| rest.find(needle))
        }),
        "findChar" => hook!(|_, whole, needles, from| {
            let needles = text(needles)?;
            find(text(whole)?, natural(from, "index")?, |rest| rest.find(|found| needles.contains(found)))
        }),
        "rfind" => hook!(|_, whole, needle, from| {
            let needle = text(needle)?;
            let end = natural(from, "index")? + length(needle.as_bytes());
            find_before(text(whole)?, end, |front| front.rfind(needle).filter(|_| !needle.is_empty()))
        }),
        "rfindChar" => hook!(|_, whole, needles, from| {
            let needles = text(needles)?;
            find_before(text(whole)?, natural(from, "index")? + 1, |front| front.rfind(|found| needles.contains(found)))
        }),
        "countAllOccurrences" => hook!(|_, whole, needle| Ok(size(occurrences(text(whole)?, text(needle)?)))),
        "replace" => hook!(|_, whole, old, new, times| replace(whole, old, new, natural(times, "count")?)),
        "replaceFirst" => hook!(|_, whole, old, new| replace(whole, old, new, 1)),
        "replaceAll" => hook!(|_, whole, old, new| replace(whole, old, new, MAX_BYTES)),
        "chr" => hook!(|call, code| match u32::try_from(clamped(code)?).ok().and_then(char::from_u32) {
            Some(character) => string(character.encode_utf8(&mut [0; 4])),
            None => Err(undefined(format!("no character has the code {}", call.show(code)))),
        }),
        "ord" => hook!(|_, single| match text(single)?.parse::<char>() {
            Ok(character) => Ok(Term::int(u32::from(character).into())),
            Err(_) => Err(undefined(format!("{} is not one character", excerpt(text(single)?)))),
        }),
        "bool2string" => hook!(|_, value| string(&boolean(value)?.to_string())),
        "string2bool" => hook!(|_, word| logic::parse(text(word)?)),
        "int2string" => hook!(|_, number| string(&decimal(number)?)),
        "string2int" => hook!(|_, digits| parse_int(text(digits)?, 10)),
        "base2string" => hook!(|_, number, radix| string(&integer(number)?.to_str_radix(base(radix)?))),
        "string2base" => hook!(|_, digits, radix| parse_int(text(digits)?, base(radix)?)),
        "float2string" | "token2string" => hook!(|_, token| string(text(token)?)),
        "string2float" => hook!(|call, digits| float::parse(call.token()?, text(digits)?)),
        "string2token" => hook!(|call, word| blob(call.token()?, raw(word)?)),
        "parseToken" => hook!(|call, sort, word| {
            let is_it = |info: &crate::term::SymbolInfo| {
                info.form == crate::term::Form::Token && sort.text() == Some(&info.name)
            };
            let found = call.signature.symbols().find(|&(symbol, info)| symbol > Symbol::SEQUENCE && is_it(info));
            blob(found.ok_or_else(|| undefined(format!("{} is no sort of tokens", call.show(sort))))?.0, raw(word)?)
        }),
        "freshToken" => hook!(|call, counter| blob(call.token()?, format!("_{}", decimal(counter)?).as_bytes())),
        "floatFormat" | "category" | "directionality" | "uuid" | "transcode" => unsupported,
        _ => return None,
    })
}

pub fn lookup_buffer(name: &str) -> Option<Implementation> {
    Some(match name {
        "empty" => hook!(|call| blob(call.token()?, &[])),
        "concat" => hook!(|_, buffer, more| joined(buffer.symbol(), buffer, more)),
        "toString" => hook!(|_, buffer| blob(Symbol::STRING, raw(buffer)?)),
        _ => return None,
    })
}

impl Call<'_> {
    /// The head for tokens of the function's sort.
    pub(super) fn token(&self) -> Outcome<Symbol> {
        let is_token = self.signature[self.result].form == Form::Token && self.result != Symbol::INT;
        if is_token { Ok(self.result) } else { Err(wrong_sort("a result sort with tokens")) }
    }
}

fn starts_character(byte: u8) -> bool {
    byte & 0xc0 != 0x80
}

fn length(text: &[u8]) -> usize {
    if text.is_ascii() { text.len() } else { text.iter().filter(|byte| starts_character(**byte)).count() }
}

/// Where the character numbered `index` starts, if the text has at least `index` of them.
fn offset(text: &[u8], index: usize) -> Option<usize> {
    if text.get(..index)?.is_ascii() {
        return Some(index);
    }
    (0..=text.len()).filter(|at| text.get(*at).is_none_or(|byte| starts_character(*byte))).nth(index)
}

fn substring(whole: &[u8], start: usize, end: usize) -> Outcome {
    let rest = offset(whole, start).map(|at| &whole[at..]);
    match rest.and_then(|rest| Some(&rest[..offset(rest, end.checked_sub(start)?)?])) {
        Some(part) => blob(Symbol::STRING, part),
        None => Err(undefined(format!("a string of length {} has no part from {start} to {end}", length(whole)))),
    }
}

fn position(whole: &str, found: Option<usize>) -> Outcome {
    Ok(found.map_or(Term::int(-1), |at| size(length(&whole.as_bytes()[..at]))))
}

fn find(whole: &str, from: usize, search: impl Fn(&str) -> Option<usize>) -> Outcome {
    let start = offset(whole.as_bytes(), from).filter(|start| *start < whole.len());
    position(whole, start.and_then(|start| Some(start + search(&whole[start..])?)))
}

fn find_before(whole: &str, end: usize, search: impl Fn(&str) -> Option<usize>) -> Outcome {
    position(whole, search(&whole[..offset(whole.as_bytes(), end).unwrap_or(whole.len())]))
}

/// Occurrences do not overlap. The empty string is found before each character, but not at the end.
fn occurrences(whole: &str, needle: &str) -> usize {
    whole.matches(needle).count() - usize::from(needle.is_empty())
}

fn replace(whole: &Term, old: &Term, new: &Term, times: usize) -> Outcome {
    let (whole, old, new) = (text(whole)?, text(old)?, text(new)?);
    let times = times.min(occurrences(whole, old));
    check_bytes((whole.len() - times * old.len()).saturating_add(times.saturating_mul(new.len())))?;
    string(&whole.replacen(old, new, times))
}

fn decimal(number: &Term) -> Outcome<String> {
    number.as_small().map_or_else(|| Ok(integer(number)?.to_string()), |small| Ok(small.to_string()))
}

fn base(term: &Term) -> Outcome<u32> {
    match clamped(term)? {
        base @ 2..=36 => Ok(base as u32),
        _ => Err(undefined("the base is not between 2 and 36")),
    }
}

/// Like K, this skips white space, so a line can be converted with its ending.
fn parse_int(digits: &str, base: u32) -> Outcome {
    big(&int::parse(&digits.replace(|found: char| found.is_ascii_whitespace(), ""), base)?)
}

#[cfg(test)]
mod tests {
    use crate::hooks::fixture::check;

    #[test]
    fn indices_count_characters() {
        check(
            r#"STRING.length("aé酒") => 3
            STRING.substr("aé酒z", 1, 3) => "é酒"
            STRING.substr("aé", 2, 2) => ""
            STRING.substr("aé", 1, 3) => undefined: length 2
            STRING.substr("abc", 2, 1) => undefined: from 2 to 1
            STRING.find("酒ab酒ab", "ab", 2) => 4
            STRING.find("ab", "", 2) => -1
            STRING.rfind("酒ab酒ab", "ab", 3) => 1
            STRING.rfind("酒ab酒ab", "ab", 4) => 4
            STRING.findChar("a b\n", "\n ", 2) => 3
            STRING.rfindChar("a b c", " ", 2) => 1
            STRING.findChar("abc", "", 0) => -1
            STRING.ord(STRING.chr(37202)) => 37202
            STRING.chr(55296) => undefined: 55296
            STRING.lt("z", "é") => true"#,
        );
    }

    #[test]
    fn replacing() {
        check(
            r#"STRING.replaceAll("a-b-c", "-", "+=") => "a+=b+=c"
            STRING.replaceFirst("a-b-c", "-", "") => "ab-c"
            STRING.replace("aaaa", "a", "b", 3) => "bbba"
            STRING.replace("a", "a", "b", -1) => undefined: negative
            STRING.replaceAll("ab", "", "-") => "-a-b"
            STRING.countAllOccurrences("aaaaa", "aa") => 2"#,
        );
    }

    #[test]
    fn conversions() {
        check(
            r#"STRING.string2int("+12\n") => 12
            STRING.string2int("") => undefined: not an integer
            STRING.string2int("+-1") => undefined: not an integer
            STRING.string2base("-fF", 16) => -255
            STRING.base2string(-255, 16) => "-ff"
            STRING.base2string(1, 1) => undefined: base
            STRING.string2bool("True") => undefined: neither
            STRING.freshToken(3) => '_3
            STRING.token2string('x) => "x"
            BUFFER.toString(BUFFER.concat(BUFFER.concat(BUFFER.empty(), "a"), "b")) => "ab"
            STRING.uuid() => refused: does not support"#,
        );
    }
}
