//! Values as TLC and Apalache print them.

use crate::source::import::scanner::{Descent, Scanner};
use crate::source::import::values::{Values, integer, map_of};
use crate::source::symbols::set_of;
use crate::term::{Symbol, Term, list, map};
use crate::text::fault::{Fault, Parsed};
use crate::text::one_line;

/// A longer interval stays `a..b`; a shorter one is a set, so that it is compared with other sets by element.
const INTERVAL_LIMIT: i64 = 64;
/// TLC prints a set that it has not enumerated as an expression, with one of these in it.
const LAZY_SIGNS: [&str; 11] =
    ["SUBSET", "UNION", "\\X", "\\cup", "\\cap", "\\in", " \\ ", " -> ", ": ", "Seq(", "<Java Method"];
const ENDINGS: [&str; 7] = [",", "]", "}", ")", ">>", "@@", ":>"];

/// A text that ends in the start of one of these has been broken there.
const LONG_SIGNS: [&str; 6] = ["|->", "<<", ">>", ":>", "@@", ".."];

pub struct ValueParser<'a> {
    values: &'a mut Values,
    scanner: Scanner<'a>,
}

impl<'a> Descent<'a> for ValueParser<'a> {
    fn scanner(&mut self) -> &mut Scanner<'a> {
        &mut self.scanner
    }
}

impl<'a> ValueParser<'a> {
    pub fn new(values: &'a mut Values, text: &'a str, offset: usize) -> ValueParser<'a> {
        ValueParser { values, scanner: Scanner::new(text, offset) }
    }

    /// One value that takes up the rest of the text.
    pub fn whole(mut self) -> Parsed<Term> {
        let text = self.scanner.text;
        let value = self.value().and_then(|value| self.scanner.finish().map(|()| value));
        value.map_err(|fault| {
            let rest = &text[fault.offset()..];
            let broken = LONG_SIGNS.iter().find(|sign| !rest.is_empty() && sign[..sign.len() - 1].starts_with(rest));
            broken.map_or(fault, |sign| Fault::expected(text.as_bytes(), text.len(), &format!("the rest of `{sign}`")))
        })
    }

    /// `(a, b)`
    pub fn arguments(mut self) -> Parsed<Vec<Term>> {
        self.scanner.expect("(")?;
        self.listed(")", Self::value)
    }

    /// An operand, or a function written `a :> 1 @@ b :> 2`. Apalache puts no brackets around that.
    fn value(&mut self) -> Parsed<Term> {
        self.scanner.rest();
        let (start, mut operand) = (self.scanner.offset, self.operand()?);
        if ![":>", "@@"].iter().any(|sign| self.scanner.rest().starts_with(sign)) {
            return Ok(operand);
        }
        let mut entries = Vec::new();
        loop {
            if operand.symbol() == self.values.function && !self.scanner.rest().starts_with(":>") {
                entries.extend(map::iter(&operand).map(|entry| (entry.key().clone(), entry.value().clone())));
            } else {
                self.scanner.expect(":>")?;
                entries.push((operand, self.operand()?));
            }
            if !self.scanner.eat("@@") {
                return map_of(self.values.function, entries, start);
            }
            operand = self.operand()?;
        }
    }

    fn operand(&mut self) -> Parsed<Term> {
        self.scanner.rest();
        let start = self.scanner.offset;
        let plain = self.nested(Self::plain);
        if plain.is_ok() && at_ending(&mut self.scanner) {
            return plain;
        }
        // Only the text at which reading stopped may tell that this is an expression.
        let stop = plain.as_ref().map_or_else(Fault::offset, |_| self.scanner.offset);
        match self.lazy_set(start, stop) {
            Some(expression) => Ok(expression),
            None => plain,
        }
    }

    fn plain(&mut self) -> Parsed<Term> {
        let start = self.scanner.offset;
        if self.scanner.eat("<<") {
            Ok(list::from_items(self.values.sequence, &self.listed(">>", Self::value)?))
        } else if self.scanner.eat("{") {
            Ok(set_of(self.values.set, self.listed("}", Self::value)?))
        } else if self.scanner.eat("[") {
            map_of(self.values.record, self.listed("]", Self::field)?, start)
        } else if self.scanner.eat("(") {
            let inner = self.value()?;
            self.scanner.expect(")")?;
            let is_expression = inner.symbol() != Symbol::STRING && inner.text().is_some_and(|it| it.contains(' '));
            Ok(if is_expression { self.verbatim(start) } else { inner })
        } else if self.scanner.rest().starts_with('"') {
            string(&mut self.scanner).map(|text| self.values.string(&text))
        } else {
            self.atom()
        }
    }

    /// TLC prints the name of a field bare even if it came from JSON, and is no identifier.
    fn field(&mut self) -> Parsed<(Term, Term)> {
        let rest = self.scanner.rest();
        let len = rest.find(['|', '[', ']', '{', '}', '"', '\n']).unwrap_or(rest.len());
        let name = if len == rest.len() || rest[len..].starts_with(['|', '\n']) {
            self.scanner.offset += len;
            rest[..len].trim_end()
        } else {
            self.word("the name of a field")?
        };
        self.scanner.expect("|->")?;
        Ok((self.values.word(name), self.value()?))
    }

    fn word(&mut self, wanted: &str) -> Parsed<&'a str> {
        self.scanner.word(wanted, |character| character.is_alphanumeric() || matches!(character, '_' | '!' | '$'))
    }

    fn atom(&mut self) -> Parsed<Term> {
        let (start, word) = (self.scanner.offset, self.word("a value")?);
        let Some(number) = integer(word) else {
            return match word.rsplit('!').next().unwrap_or(word) {
                "TRUE" | "FALSE" => Ok(self.values.boolean(word == "TRUE")),
                operator @ ("SetAsFun" | "Variant") if self.scanner.eat("(") => self.application(operator, start),
                _ => Ok(self.values.word(word)),
            };
        };
        if !self.scanner.eat("..") {
            return Ok(number);
        }
        let last = integer(self.word("the end of the interval")?);
        Ok(match (number.as_small(), last.and_then(|last| last.as_small())) {
            (Some(first), Some(last)) if last - first < INTERVAL_LIMIT => {
                set_of(self.values.set, (first..=last).map(Term::int))
            }
            _ => self.verbatim(start),
        })
    }

    /// One of the two operators that Apalache writes values with, after its bracket.
    fn application(&mut self, operator: &str, start: usize) -> Parsed<Term> {
        let arguments = self.listed(")", Self::value)?;
        let values = &mut *self.values;
        let misapplied = || Fault::at(start, format!("`{operator}` does not take these arguments"));
        match (operator, &arguments[..]) {
            ("Variant", [tag, payload]) => {
                let tag = values.word(&values.as_string(tag).ok_or_else(misapplied)?);
                Ok(values.variant(tag, payload.clone()))
            }
            ("SetAsFun", [pairs]) if pairs.symbol() == values.set => {
                let entry = |pair: &Term| {
                    let is_pair = pair.symbol() == values.sequence && list::len(pair) == 2;
                    let mut parts = list::iter(Some(pair).filter(|_| is_pair)?).cloned();
                    parts.next().zip(parts.next())
                };
                let entries: Option<Vec<_>> = map::iter(pairs).map(|pair| entry(pair.key())).collect();
                map_of(values.function, entries.ok_or_else(misapplied)?, start)
            }
            _ => Err(misapplied()),
        }
    }

    /// The text from `start` to the end of the value, if what is written around `stop` makes it a lazy set.
    fn lazy_set(&mut self, start: usize, stop: usize) -> Option<Term> {
        let text = self.scanner.text;
        let from = start.max(text.floor_char_boundary(stop.saturating_sub("SUBSET ".len())));
        let near = text.get(from..text.floor_char_boundary(stop + "<Java Method".len()))?;
        if !LAZY_SIGNS.iter().any(|sign| near.contains(sign)) {
            return None;
        }
        let (mut scan, mut open) = (Scanner::new(text, start), 0_usize);
        while open > 0 || !at_ending(&mut scan) {
            if ["<<", "[", "{", "("].iter().any(|bracket| scan.eat(bracket)) {
                open += 1;
            } else if [">>", "]", "}", ")"].iter().any(|bracket| scan.eat(bracket)) {
                open -= 1;
            } else if scan.rest().starts_with('"') {
                string(&mut scan).ok()?;
            } else {
                scan.offset += scan.rest().chars().next()?.len_utf8();
            }
        }
        self.scanner.offset = Some(scan.offset).filter(|&end| end > start)?;
        Some(self.verbatim(start))
    }

    /// What has been read since `start`, as a value that is not taken apart.
    fn verbatim(&self, start: usize) -> Term {
        self.values.word(&one_line(&self.scanner.text[start..self.scanner.offset]))
    }
}

fn at_ending(scanner: &mut Scanner<'_>) -> bool {
    let rest = scanner.rest();
    rest.is_empty() || ENDINGS.iter().any(|ending| rest.starts_with(ending))
}

fn string(scanner: &mut Scanner<'_>) -> Parsed<String> {
    let (mut text, mut characters) = (String::new(), scanner.text[scanner.offset + 1..].chars());
    while let Some(character) = characters.next() {
        match character {
            '"' => {
                scanner.offset = scanner.text.len() - characters.as_str().len();
                return Ok(text);
            }
            '\\' => text.extend(characters.next().map(|escape| match escape {
                'n' => '\n',
                't' => '\t',
                'r' => '\r',
                'f' => '\x0c',
                other => other,
            })),
            '\n' => return Err(Fault::at(scanner.offset, "this string is not closed on its line")),
            other => text.push(other),
        }
    }
    scanner.offset = scanner.text.len();
    Err(scanner.expected("`\"`"))
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::source::import::values::Dialect;
    use crate::term::print;

    fn reprinted(text: &str) -> Parsed<String> {
        let mut values = Values::new(Dialect::Tla);
        let value = ValueParser::new(&mut values, text, 0).whole();
        value.map(|value| print::inline(&values.signature, &value, 999).0)
    }

    #[test]
    fn values_print_as_they_were_written() {
        for text in [
            r#"<<-1, "a \"b\" \\ >>", TRUE, m1, <<>>, {}>>"#,
            "[at |-> {{1}, {2, 3}}, by |-> (<<1, 2>> :> [x |-> 1] @@ <<2, 1>> :> <<0>>)]",
            "[10.0.0.1:80 |-> {-3, -2, 0, 10}, left pump |-> (-2 :> 1 @@ -1 :> 1), pump-1 |-> ({1} \\X {2})]",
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
    fn apalaches_forms_are_the_same_values() {
        for (written, shown) in [
            (r#"SetAsFun({ <<"a", <<1>>>>, <<"b", <<>>>> })"#, r#"("a" :> <<1>> @@ "b" :> <<>>)"#),
            ("Apalache!SetAsFun({})", "<<>>"),
            (
                "[f |-> 1 :> (2 :> 3) @@ 4 :> (-5), g |-> (1 :> 2) @@ (3 :> 4)]",
                "[f |-> (1 :> (2 :> 3) @@ 4 :> -5), g |-> (1 :> 2 @@ 3 :> 4)]",
            ),
            (r#"<<Variant("Up", 2), Variant("Off", [tag |-> "UNIT"])>>"#, "<<Up(2), Off>>"),
        ] {
            assert_eq!(reprinted(written).unwrap(), shown);
        }
        assert_eq!(reprinted("SetAsFun({1})").unwrap_err().message(), "`SetAsFun` does not take these arguments");
    }

    #[test]
    fn faults_are_placed() {
        for (text, offset) in [("{1 2}", 3), ("[a |-> ]", 7), ("<<1,, 2>>", 4), ("(1 :> 2 @@ 1 :> 3)", 1), ("1 }", 2)] {
            assert_eq!(reprinted(text).unwrap_err().offset(), offset, "{text}");
        }
        assert!(reprinted("{<<1, 2").unwrap_err().ran_out());
        assert!(reprinted(&"{".repeat(100_000)).unwrap_err().message().contains("nest"));
    }
}
