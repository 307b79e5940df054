//! Values as Quint prints them.

use crate::source::import::scanner::{Descent, Scanner};
use crate::source::import::values::{Values, integer, map_of};
use crate::source::symbols::set_of;
use crate::term::{Term, list};
use crate::text::fault::{Fault, Parsed};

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
    /// The names and values in the record that `text` starts with.
    pub fn state(values: &'a mut Values, text: &'a str) -> Parsed<Vec<(Term, Term)>> {
        let mut parser = ValueParser { values, scanner: Scanner::new(text, 0) };
        parser.scanner.expect("{")?;
        parser.listed("}", Self::field)
    }

    fn value(&mut self) -> Parsed<Term> {
        self.nested(Self::plain)
    }

    fn plain(&mut self) -> Parsed<Term> {
        let (rest, start) = (self.scanner.rest(), self.scanner.offset);
        if self.scanner.eat("[") {
            Ok(list::from_items(self.values.sequence, &self.listed("]", Self::value)?))
        } else if self.scanner.eat("(") {
            Ok(list::from_items(self.values.tuple, &self.listed(")", Self::value)?))
        } else if self.scanner.eat("{") {
            map_of(self.values.record, self.listed("}", Self::field)?, start)
        } else if let Some(quoted) = rest.strip_prefix('"') {
            // Quint's strings have no escapes.
            let (text, _) = quoted.split_once('"').ok_or_else(|| Fault::at(start, "this string is not closed"))?;
            self.scanner.offset += text.len() + 2;
            Ok(self.values.string(text))
        } else {
            self.named(start)
        }
    }

    fn named(&mut self, start: usize) -> Parsed<Term> {
        let name = self.name("a value")?;
        if !self.scanner.eat("(") {
            let boolean = name.parse().ok().map(|truth| self.values.boolean(truth));
            return Ok(integer(name).or(boolean).unwrap_or_else(|| self.values.word(name)));
        }
        match name {
            "Set" => Ok(set_of(self.values.set, self.listed(")", Self::value)?)),
            "Map" => map_of(self.values.function, self.listed(")", Self::entry)?, start),
            tag => {
                let payload = self.value()?;
                self.scanner.expect(")").map(|()| self.values.variant(self.values.word(tag), payload))
            }
        }
    }

    /// With the modules that qualify it, as in `bank::cash`.
    fn name(&mut self, wanted: &str) -> Parsed<&'a str> {
        let (rest, start) = (self.scanner.rest(), self.scanner.offset);
        loop {
            self.scanner.word(wanted, |character| character.is_alphanumeric() || character == '_')?;
            let len = self.scanner.offset - start;
            if !rest[len..].starts_with("::") {
                return Ok(&rest[..len]);
            }
            self.scanner.offset += "::".len();
        }
    }

    fn field(&mut self) -> Parsed<(Term, Term)> {
        let name = self.name("the name of a field")?;
        self.scanner.expect(":")?;
        Ok((self.values.word(name), self.value()?))
    }

    fn entry(&mut self) -> Parsed<(Term, Term)> {
        let key = self.value()?;
        self.scanner.expect("->")?;
        Ok((key, self.value()?))
    }
}
