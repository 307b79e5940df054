//! Values as TLC prints them.

use crate::source::import::fault::{Fault, Parsed};
use crate::source::import::values::{NESTING_LIMIT, Values, integer};
use crate::source::symbols::set_of;
use crate::term::{Symbol, Term, list, map, with_stack};
use crate::text::one_line;

/// A longer interval stays `a..b`; a shorter one is a set, so that it is compared with other sets by element.
const INTERVAL_LIMIT: i64 = 64;
/// TLC prints a set that it has not enumerated as an expression, with one of these in it.
const LAZY_SIGNS: [&str; 11] =
    ["SUBSET", "UNION", "\\X", "\\cup", "\\cap", "\\in", " \\ ", " -> ", ": ", "Seq(", "<Java Method"];
const ENDINGS: [&str; 7] = [",", "]", "}", ")", ">>", "@@", ":>"];

pub struct ValueParser<'a> {
    values: &'a Values,
    text: &'a str,
    offset: usize,
    depth: usize,
}

impl<'a> ValueParser<'a> {
    pub fn new(values: &'a Values, text: &'a str, offset: usize) -> ValueParser<'a> {
        ValueParser { values, text, offset, depth: 0 }
    }

    /// One value that takes up the rest of the text.
    pub fn whole(mut self) -> Parsed<Term> {
        let value = self.value()?;
        if self.rest().is_empty() { Ok(value) } else { Err(self.expected("the end of the value")) }
    }

    /// `(a, b)`
    pub fn arguments(mut self) -> Parsed<Vec<Term>> {
        self.expect("(")?;
        self.separated(",", ")", Self::value)
    }

    fn rest(&mut self) -> &'a str {
        let rest = self.text[self.offset..].trim_ascii_start();
        self.offset = self.text.len() - rest.len();
        rest
    }

    fn eat(&mut self, sign: &str) -> bool {
        let found = self.rest().starts_with(sign);
        self.offset += if found { sign.len() } else { 0 };
        found
    }

    fn expect(&mut self, sign: &str) -> Parsed<()> {
        if self.eat(sign) { Ok(()) } else { Err(self.expected(&format!("`{sign}`"))) }
    }

    fn expected(&self, wanted: &str) -> Fault {
        Fault::expected(self.text.as_bytes(), self.offset, wanted)
    }

    fn at_ending(&mut self) -> bool {
        let rest = self.rest();
        rest.is_empty() || ENDINGS.iter().any(|ending| rest.starts_with(ending))
    }

    fn separated<T>(&mut self, separator: &str, close: &str, item: fn(&mut Self) -> Parsed<T>) -> Parsed<Vec<T>> {
        let mut items = Vec::new();
        while !self.eat(close) {
            if !items.is_empty() && !self.eat(separator) {
                return Err(self.expected(&format!("`{separator}` or `{close}`")));
            }
            items.push(item(self)?);
        }
        Ok(items)
    }

    fn value(&mut self) -> Parsed<Term> {
        self.rest();
        let start = self.offset;
        if self.depth == NESTING_LIMIT {
            return Err(Fault::at(start, format!("values nest more than {NESTING_LIMIT} deep")));
        }
        self.depth += 1;
        let plain = with_stack(|| self.plain());
        self.depth -= 1;
        if plain.is_ok() && self.at_ending() {
            return plain;
        }
        // Only the text at which reading stopped may tell that this is an expression.
        let stop = plain.as_ref().map_or_else(Fault::offset, |_| self.offset);
        match self.lazy_set(start, stop) {
            Some(expression) => Ok(expression),
            None => plain,
        }
    }

    fn plain(&mut self) -> Parsed<Term> {
        let (values, start) = (self.values, self.offset);
        if self.eat("<<") {
            Ok(list::from_items(values.sequence, &self.separated(",", ">>", Self::value)?))
        } else if self.eat("{") {
            Ok(set_of(values.set, self.separated(",", "}", Self::value)?))
        } else if self.eat("[") {
            let field = |parser: &mut Self| {
                let name = parser.values.word(parser.word("the name of a field")?);
                parser.expect("|->").and_then(|()| Ok((name, parser.value()?)))
            };
            map_of(values.record, self.separated(",", "]", field)?, start)
        } else if self.eat("(") {
            let entry = |parser: &mut Self| {
                let key = parser.value()?;
                parser.expect(":>").and_then(|()| Ok((key, parser.value()?)))
            };
            map_of(values.function, self.separated("@@", ")", entry)?, start)
        } else if self.rest().starts_with('"') {
            self.string().map(|text| values.string(&text))
        } else {
            self.atom()
        }
    }

    fn word(&mut self, wanted: &str) -> Parsed<&'a str> {
        let rest = self.rest();
        let sign = usize::from(rest.starts_with('-'));
        let len = rest[sign..].find(|c: char| !c.is_alphanumeric() && c != '_').unwrap_or(rest.len() - sign);
        self.offset += sign + len;
        if len == 0 { Err(self.expected(wanted)) } else { Ok(&rest[..sign + len]) }
    }

    fn atom(&mut self) -> Parsed<Term> {
        let (start, word) = (self.offset, self.word("a value")?);
        let Some(number) = integer(word) else {
            return Ok(match word {
                "TRUE" | "FALSE" => self.values.boolean(word == "TRUE"),
                _ => self.values.word(word),
            });
        };
        if !self.eat("..") {
            return Ok(number);
        }
        let last = integer(self.word("the end of the interval")?);
        Ok(match (number.as_small(), last.and_then(|last| last.as_small())) {
            (Some(first), Some(last)) if last - first < INTERVAL_LIMIT => {
                set_of(self.values.set, (first..=last).map(Term::int))
            }
            _ => self.values.word(&self.text[start..self.offset]),
        })
    }

    fn string(&mut self) -> Parsed<String> {
        let (mut text, mut characters) = (String::new(), self.text[self.offset + 1..].chars());
        while let Some(character) = characters.next() {
            match character {
                '"' => {
                    self.offset = self.text.len() - characters.as_str().len();
                    return Ok(text);
                }
                '\\' => text.extend(characters.next().map(|escape| match escape {
                    'n' => '\n',
                    't' => '\t',
                    'r' => '\r',
                    'f' => '\x0c',
                    other => other,
                })),
                '\n' => return Err(Fault::at(self.offset, "this string is not closed on its line")),
                other => text.push(other),
            }
        }
        self.offset = self.text.len();
        Err(self.expected("`\"`"))
    }

    /// The text from `start` to the end of the value, if what is written around `stop` makes it a lazy set.
    fn lazy_set(&mut self, start: usize, stop: usize) -> Option<Term> {
        let from = start.max(self.text.floor_char_boundary(stop.saturating_sub("SUBSET ".len())));
        let near = &self.text[from..self.text.floor_char_boundary(stop + "<Java Method".len())];
        if !LAZY_SIGNS.iter().any(|sign| near.contains(sign)) {
            return None;
        }
        let (mut scan, mut open) = (ValueParser::new(self.values, self.text, start), 0_usize);
        while open > 0 || !scan.at_ending() {
            if ["<<", "[", "{", "("].iter().any(|bracket| scan.eat(bracket)) {
                open += 1;
            } else if [">>", "]", "}", ")"].iter().any(|bracket| scan.eat(bracket)) {
                open -= 1;
            } else if scan.rest().starts_with('"') {
                scan.string().ok()?;
            } else {
                scan.offset += scan.rest().chars().next()?.len_utf8();
            }
        }
        self.offset = Some(scan.offset).filter(|&end| end > start)?;
        Some(self.values.word(&one_line(&self.text[start..self.offset])))
    }
}

fn map_of(symbol: Symbol, entries: Vec<(Term, Term)>, start: usize) -> Parsed<Term> {
    let mut built = map::empty(symbol);
    let distinct = entries.into_iter().all(|(key, value)| map::insert(&mut built, key, value));
    if distinct { Ok(built) } else { Err(Fault::at(start, "this has two values for one key")) }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::source::import::values::Dialect;
    use crate::term::print;

    fn reprinted(text: &str) -> Parsed<String> {
        let values = Values::new(Dialect::Tla);
        ValueParser::new(&values, text, 0).whole().map(|value| print::inline(&values.signature, &value, 999).0)
    }

    #[test]
    fn values_print_as_they_were_written() {
        for text in [
            r#"<<-1, "a \"b\" \\ >>", TRUE, m1, <<>>, {}>>"#,
            "[at |-> {{1}, {2, 3}}, by |-> (<<1, 2>> :> [x |-> 1] @@ <<2, 1>> :> <<0>>)]",
            "(p :> 123456789012345678901234567890)",
            "<<0..1000, SUBSET {1, 2}, [{1, 2} -> Nat], [a: {1}], {1} \\X {2}, Seq({1}), Nat \\ {0}>>",
        ] {
            assert_eq!(reprinted(text).unwrap(), text);
        }
    }

    #[test]
    fn wrapping_and_short_intervals_do_not_matter() {
        assert_eq!(
            reprinted("<< [ a |->\n     -1..1,\n   b |-> 2..1 ] >>").unwrap(),
            "<<[a |-> {-1, 0, 1}, b |-> {}]>>"
        );
    }

    #[test]
    fn faults_are_placed() {
        for (text, offset) in [("{1 2}", 3), ("[a |-> ]", 7), ("<<1,, 2>>", 4), ("(1 :> 2 @@ 1 :> 3)", 0), ("1 }", 2)] {
            assert_eq!(reprinted(text).unwrap_err().offset(), offset, "{text}");
        }
        assert!(reprinted("{<<1, 2").unwrap_err().ran_out());
        assert!(reprinted(&"{".repeat(100_000)).unwrap_err().message().contains("nest"));
    }
}
