//! `JSON`: between text and the terms of `JSON-SYNTAX`.

use std::fmt;

use serde::de::{Deserialize, Deserializer, MapAccess, Visitor};
use serde_json::value::RawValue;

use super::call::{Call, HookError, Outcome, refused, undefined};
use super::value::{check_bytes, integer, string, text};
use super::{Implementation, float, int};
use crate::term::{Symbol, Term, with_stack};

/// Each level of nesting reads its text again, so depth needs a limit.
const MAX_DEPTH: usize = 2000;

pub fn lookup(name: &str) -> Option<Implementation> {
    Some(match name {
        "string2json" => hook!(|call, source| read(call, parse(text(source)?)?, 0)),
        "json2string" => hook!(|call, value| {
            let mut out = String::new();
            write(call, value, &mut out)?;
            string(&out)
        }),
        _ => return None,
    })
}

fn parse<'a, T: Deserialize<'a>>(source: &'a str) -> Outcome<T> {
    serde_json::from_str(source).map_err(|error| undefined(format!("the string is not JSON: {error}")))
}

/// The members of an object, in order and with any repeated keys.
#[derive(Default)]
struct Members<'a>(Vec<(String, &'a RawValue)>);

impl<'a> Deserialize<'a> for Members<'a> {
    fn deserialize<D: Deserializer<'a>>(source: D) -> Result<Self, D::Error> {
        source.deserialize_map(Members::default())
    }
}

impl<'a> Visitor<'a> for Members<'a> {
    type Value = Self;

    fn expecting(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        out.write_str("an object")
    }

    fn visit_map<A: MapAccess<'a>>(mut self, mut object: A) -> Result<Self, A::Error> {
        while let Some(member) = object.next_entry()? {
            self.0.push(member);
        }
        Ok(self)
    }
}

/// Values stay raw until here, so that numbers of any size keep their digits.
fn read(call: &Call<'_>, value: &RawValue, depth: usize) -> Outcome {
    if depth > MAX_DEPTH {
        return Err(refused(format!("the JSON is nested deeper than kstep's limit of {MAX_DEPTH}")));
    }
    let inner = |value: &RawValue| with_stack(|| read(call, value, depth + 1));
    match value.get() {
        "null" => call.library.build("JSONnull", []),
        "true" => Ok(Term::TRUE),
        "false" => Ok(Term::FALSE),
        source if source.starts_with('"') => string(&parse::<String>(source)?),
        source if source.starts_with('[') => {
            enclose(call, "JSONList", parse::<Vec<&RawValue>>(source)?.into_iter().map(inner))
        }
        source if source.starts_with('{') => {
            let entry = |(key, value): (String, _)| call.library.build("JSONEntry", [string(&key)?, inner(value)?]);
            enclose(call, "JSONObject", parse::<Members<'_>>(source)?.0.into_iter().map(entry))
        }
        source if source.contains(['.', 'e', 'E']) => float::parse(call.library.float()?, source),
        source => Ok(Term::big(&int::parse(source, 10)?)),
    }
}

fn enclose(call: &Call<'_>, label: &str, items: impl DoubleEndedIterator<Item = Outcome>) -> Outcome {
    let cons = call.library.constructor("JSONs", 2)?;
    let empty = call.library.terminator(call.signature[cons].sort)?;
    call.library.build(label, [items.rev().try_fold(empty, |rest, item| Ok(Term::apply(cons, [item?, rest])))?])
}

fn write(call: &Call<'_>, value: &Term, out: &mut String) -> Outcome<()> {
    check_bytes(out.len())?;
    match (call.signature[value.symbol()].name.as_str(), value.args()) {
        _ if value.symbol() == Symbol::INT => out.push_str(&integer(value)?.to_string()),
        _ if value.symbol() == Symbol::STRING => out.push_str(&serde_json::Value::from(text(value)?).to_string()),
        (word @ ("true" | "false"), []) => out.push_str(word),
        ("JSONnull", []) => out.push_str("null"),
        ("JSONList", [items]) => write_all(call, items, ['[', ']'], out)?,
        ("JSONObject", [members]) => write_all(call, members, ['{', '}'], out)?,
        _ if value.bytes().is_some() && call.library.float() == Ok(value.symbol()) => {
            let digits = text(value)?.split(['f', 'p']).next().filter(|digits| digits.contains('.'));
            out.push_str(digits.ok_or_else(|| unwritable(call, value))?);
        }
        _ => return Err(unwritable(call, value)),
    }
    Ok(())
}

fn write_all(call: &Call<'_>, mut list: &Term, [open, close]: [char; 2], out: &mut String) -> Outcome<()> {
    out.push(open);
    while let Some([item, rest]) = call.library.open("JSONs", list) {
        let value = match (open, call.library.open("JSONEntry", item)) {
            ('{', Some([key, value])) if key.symbol() == Symbol::STRING => {
                write(call, key, out)?;
                out.push(':');
                value
            }
            ('{', _) => return Err(unwritable(call, item)),
            _ => item,
        };
        with_stack(|| write(call, value, out))?;
        out.extend(rest.is_node().then_some(','));
        list = rest;
    }
    if list.is_node() {
        return Err(unwritable(call, list));
    }
    out.push(close);
    Ok(())
}

fn unwritable(call: &Call<'_>, value: &Term) -> HookError {
    undefined(format!("{} cannot be written at this place in JSON", call.show(value)))
}

#[cfg(test)]
mod tests {
    use crate::hooks::fixture::check;

    #[test]
    fn text_becomes_terms_and_back() {
        check(
            r#"JSON.string2json(" [null, -1.5e0] ") => JSONList(JSONs(JSONnull, JSONs(-1.5, .JSONs)))
            JSON.string2json("123456789012345678901234567890") => 123456789012345678901234567890
            JSON.json2string(JSON.string2json("{\"b\": [true, {}], \"b\": 1}")) => "{\"b\":[true,{}],\"b\":1}"
            JSON.json2string(JSON.string2json("\"\\u000a\"")) => "\"\\n\""
            JSON.json2string(0.5f) => "0.500000000e0"
            JSON.json2string(Infinity) => undefined: Infinity
            JSON.json2string(JSONObject(JSONs(1, .JSONs))) => undefined: `1`
            JSON.string2json("[1,") => undefined: not JSON"#,
        );
    }

    #[test]
    fn deep_nesting_is_refused() {
        check(&format!(r#"JSON.string2json("{}{}") => refused: limit"#, "[".repeat(5000), "]".repeat(5000)));
    }
}
